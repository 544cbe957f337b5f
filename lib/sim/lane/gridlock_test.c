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
