#include "sim/core/drive_fixture.h"

#include <criterion/criterion.h>

TestSuite(departure_queue, .fini = kerb_forget_drive);

static uint32_t most_lines;

static void count_lines(struct kerb_core *core)
{
    most_lines = (uint32_t)kerb_max(most_lines, core->departures.lines.count);
}

Test(departure_queue, a_backlog_at_one_point_is_one_line_that_sets_off_in_order_and_holds_up_no_other)
{
    kerb_lay("n1 0 0\nn2 900 0\nw1 1 2: highway=primary\n", KERB_DRIVE_RIGHT);
    const enum kerb_driver_model models[] = {KERB_MODEL_IDM, KERB_MODEL_NASCH};
    for (uint32_t i = 0; i < KERB_COUNT_OF(models); i++) {
        most_lines = 0;
        kerb_add_trips(KERB_CAR, (struct kerb_vec){50, -2}, (struct kerb_vec){800, -2}, 0, 60, 0);
        kerb_add_trips(KERB_CAR, (struct kerb_vec){800, 2}, (struct kerb_vec){50, 2}, 5, 1, 0);
        kerb_drive((struct kerb_drive){.model = models[i], .meddle = count_lines});
        cr_expect_eq(most_lines, 1);
        for (int trip = 1; trip < 60; trip++)
            cr_expect_gt(driven.journals[trip].departed, driven.journals[trip - 1].departed);
        cr_expect_eq(driven.journals[60].departed, 5);
    }
}
