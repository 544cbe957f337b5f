#include "sim/core/drive_fixture.h"
#include "sim/territory.h"

#include <criterion/criterion.h>

TestSuite(focus, .fini = kerb_forget_drive);

static const struct kerb_focus middle = {{-300, -300, 300, 300}, INFINITY};
static int passed[2];
static double queue_reach;

static void watch_borders(const struct kerb_core *core, const struct kerb_sample *sample,
                          const struct kerb_sample *before)
{
    (void)core;
    for (int i = 0; before && driven.end > 200 && i < 2; i++)
        passed[i] += before->x < (i ? 400 : -400) && sample->x >= (i ? 400 : -400);
    if (before && sample->speed < 0.1 && sample->x > -1400)
        queue_reach = kerb_min(queue_reach, sample->x);
}

#define AVENUE(at_0, at_700)                                                                                 \
    "n1 -1500 0\nn2 -700 0\nn3 0 0: " at_0 "\nn4 700 0: " at_700                                             \
    "\nn5 1500 0\nn6 -700 50\nn7 0 50\nn8 700 50\nw1 1 2 3 4 5: highway=primary, oneway=yes, maxspeed=65\n"  \
    "w2 2 6: highway=primary\nw3 3 7: highway=primary\nw4 4 8: highway=primary\n"

static void drive_along(const struct kerb_focus *focus, double interval, double end)
{
    kerb_add_trips(KERB_CAR, (struct kerb_vec){-1480, 0}, (struct kerb_vec){1480, 0}, 0,
                   (int)(900 / interval), interval);
    passed[0] = passed[1] = 0;
    queue_reach = INFINITY;
    kerb_drive((struct kerb_drive){.focus = focus, .step = 0.25, .end = end, .watch = watch_borders});
}

Test(focus, the_flow_across_its_borders_is_that_of_the_full_model)
{
    kerb_lay(AVENUE("", ""), KERB_DRIVE_RIGHT);
    for (int interval = 3; interval < 10; interval += 5) {
        drive_along(NULL, interval, 900);
        const int full[] = {passed[0], passed[1]};
        drive_along(&middle, interval, 900);
        for (int i = 0; i < 2; i++)
            cr_expect_float_eq((double)passed[i] / full[i], 1, 0.1, "%d against %d", passed[i], full[i]);
    }
}

Test(focus, a_queue_in_cells_reaches_back_through_the_focus_and_out_again_and_then_drains)
{
    kerb_lay(AVENUE("", "highway=stop, stop=all"), KERB_DRIVE_RIGHT);
    drive_along(&middle, 1.5, 0);
    cr_expect_lt(queue_reach, -400);
}

Test(focus, it_is_a_box_or_a_circle_in_degrees_or_metres)
{
    kerb_lay(AVENUE("", ""), KERB_DRIVE_RIGHT);
    struct kerb_focus focus;
    struct kerb_error error;
    cr_assert(kerb_focus_parse(&focus, "0.001,0,50", &imported.graph, &error));
    cr_expect(fabs(focus.box.west - 61.3) < 0.1 && fabs(focus.box.north - 50) < 0.1 && focus.radius == 50);
    cr_assert(kerb_focus_parse(&focus, "-1,-2,3,4", &(struct kerb_graph){0}, &error));
    cr_expect(focus.box.west == -1 && focus.box.south == -2 && focus.box.east == 3 && focus.box.north == 4);
    const char *const bad[] = {"", "1,2", "1,2,0", "3,2,1,4", "1,2,3,4,5", "1,2,x"};
    for (uint32_t i = 0; i < KERB_COUNT_OF(bad); i++)
        cr_expect_not(kerb_focus_parse(&focus, bad[i], &imported.graph, &error), "%s", bad[i]);
}
