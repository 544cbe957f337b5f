#include "sim/core/drive_fixture.h"

#include <criterion/criterion.h>

TestSuite(gridlock, .fini = kerb_forget_drive);

Test(gridlock, queues_round_a_block_are_undone_by_taking_another_exit)
{
    /* Four one-way streets enclose a block. Everyone drives along three of its sides. An outer ring leads
     * back. */
    kerb_lay(
        "n1 -20 -20\nn2 20 -20\nn3 20 20\nn4 -20 20\nn11 -300 -20\nn12 300 -20\nn13 20 -300\nn14 20 300\nn15 "
        "300 20\nn16 -300 20\nn17 -20 300\nn18 -20 -300\n"
        "w1 11 1 2 12: highway=residential, oneway=yes\nw2 13 2 3 14: highway=residential, oneway=yes\nw3 15 "
        "3 4 16: highway=residential, oneway=yes\nw4 17 4 1 18: highway=residential, oneway=yes\n"
        "w5 11 18 13 12 15 14 17 16 11: highway=living_street\n",
        KERB_DRIVE_RIGHT);
    const struct kerb_vec ends[][2] = {{{-120, -20}, {-120, 20}},
                                       {{20, -120}, {-20, -120}},
                                       {{120, 20}, {120, -20}},
                                       {{-20, 120}, {20, 120}}};
    for (int i = 0; i < 4; i++)
        kerb_add_trips(KERB_CAR, ends[i][0], ends[i][1], 0, 60, 2);
    kerb_drive((struct kerb_drive){.set = "route.reroute=0 car.patience=2"});
    cr_expect_gt(driven.tally.driving.gridlocks_undone, 0);
    cr_expect_lt(driven.longest_stand, 300, "%g", driven.longest_stand);
}

static bool spans_both; /* a circle of waiting lanes has ended in both engines at once */

static void look_for_a_circle(struct kerb_core *core)
{
    for (uint32_t start = 0; start < laid.lanes.count; start++) {
        unsigned engines = 0;
        uint32_t lane = start;
        for (uint32_t hops = 0; hops < laid.lanes.count && core->waits[lane].waiting; hops++) {
            engines |= 1U << core->junction_engines[laid.links.items[laid.lanes.items[lane].link].to];
            lane = core->waits[lane].blocked_by;
            spans_both |= lane == start && engines == (1U << KERB_LANES | 1U << KERB_CELLS);
        }
    }
}

Test(gridlock, so_are_those_that_run_through_both_lanes_and_cells)
{
    kerb_lay(
        "n1 -45 -20\nn2 45 -20\nn3 45 20\nn4 -45 20\nn11 -600 -20\nn12 600 -20\nn13 45 -600\nn14 45 600\n"
        "n15 600 20\nn16 -600 20\nn17 -45 600\nn18 -45 -600\n"
        "w1 11 1 2 12: highway=residential, oneway=yes\nw2 13 2 3 14: highway=residential, oneway=yes\n"
        "w3 15 3 4 16: highway=residential, oneway=yes\nw4 17 4 1 18: highway=residential, oneway=yes\n"
        "w5 11 18 13 12 15 14 17 16 11: highway=living_street\n",
        KERB_DRIVE_RIGHT);
    const struct kerb_vec ends[][2] = {{{-150, -20}, {-150, 20}},
                                       {{45, -120}, {-45, -120}},
                                       {{150, 20}, {150, -20}},
                                       {{-45, 120}, {45, 120}}};
    for (int i = 0; i < 4; i++)
        kerb_add_trips(KERB_CAR, ends[i][0], ends[i][1], 0, 90, 2);
    kerb_drive((struct kerb_drive){.set = "route.reroute=0 car.patience=2",
                                   .focus = &(struct kerb_focus){{-200, -200, -30, 200}, INFINITY},
                                   .meddle = look_for_a_circle});
    cr_expect(spans_both);
    cr_expect_gt(driven.tally.driving.gridlocks_undone, 0);
}
