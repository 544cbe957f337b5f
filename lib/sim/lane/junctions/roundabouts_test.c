#include "sim/core/drive_fixture.h"

#include <criterion/criterion.h>

TestSuite(roundabouts, .fini = kerb_forget_drive);

static const struct kerb_vec even_arms[] = {{180, 0}, {0, 180}, {-180, 0}, {0, -180}};

/* Cars an hour, when 30 queue on each arm for each other arm. */
static double saturate(const struct kerb_vec *arms, uint32_t partition_size)
{
    for (int i = 0; i < 12; i++)
        kerb_add_trips(KERB_CAR, arms[i % 4], arms[(i + 1 + i / 4) % 4], i / 4.0, 30, 3);
    kerb_drive((struct kerb_drive){.partition_size = partition_size});
    return 12 * 30 * 3600 / driven.end;
}

Test(roundabouts, two_cars_do_not_lock_one_that_has_room_for_two)
{
    kerb_lay("n1 200 0\nn2 100 173\nn3 -200 0\nn4 -100 -173\n"
             "n11 9 0\nn12 7.8 4.5\nn13 4.5 7.8\nn14 0 9\nn15 -4.5 7.8\nn16 -7.8 4.5\n"
             "n17 -9 0\nn18 -7.8 -4.5\nn19 -4.5 -7.8\nn20 0 -9\nn21 4.5 -7.8\nn22 7.8 -4.5\n"
             "w1 1 11: highway=tertiary\nw2 2 13: highway=tertiary\nw3 3 17: highway=tertiary\n"
             "w4 4 19: highway=tertiary\n"
             "w5 11 12 13 14 15 16 17 18 19 20 21 22 11: highway=tertiary, junction=roundabout\n",
             KERB_DRIVE_RIGHT);
    double flow = saturate((struct kerb_vec[]){{180, 0}, {90, 156}, {-180, 0}, {-90, -156}}, 0);
    cr_expect_eq(driven.tally.driving.gridlocks_undone, 0);
    cr_expect_gt(flow, 1100, "%g", flow);
}

Test(roundabouts, one_lane_of_two_does_not_fill_up_even_across_partitions)
{
    kerb_lay_roundabout(16, 2, KERB_DRIVE_RIGHT);
    for (uint32_t partition_size = 0; partition_size <= 8; partition_size += 8) {
        double flow = saturate(even_arms, partition_size);
        cr_expect_eq(driven.tally.driving.gridlocks_undone, 0);
        cr_expect_gt(flow, 2400, "%g", flow);
    }
}

/* Each entry then passes as much as goes round past it, which by the Manual's curve is 686 an hour. */
Test(roundabouts, one_lane_with_a_queue_on_every_arm_passes_what_the_manual_says)
{
    const struct kerb_vec ends[] = {{110, 0}, {0, 110}, {-110, 0}, {0, -110}};
    for (int radius = 8; radius < 30; radius += 9) {
        kerb_lay_roundabout(radius, 1, radius == 17 ? KERB_DRIVE_LEFT : KERB_DRIVE_RIGHT);
        for (int i = 0; i < 12; i++)
            kerb_add_trips(KERB_CAR, ends[i % 4], ends[(i + 1 + i / 4) % 4], i / 4.0, 60, 9);
        kerb_drive((struct kerb_drive){.end = 560});
        int count = 0;
        for (int trip = 0; trip < 720; trip++)
            count += driven.journals[trip].arrived > 60;
        cr_expect_float_eq(count * 3600 / 500.0 / (4 * 686), 1, 0.15, "%d at %d m", count, radius);
    }
}

/* On the arms there is no room to change lane, so those who start in the wrong one enter in it. */
Test(roundabouts, nobody_goes_round_again_to_wait_for_their_own_place)
{
    for (int radius = 15; radius < 22; radius += 2) {
        kerb_lay_roundabout(radius, 2, KERB_DRIVE_RIGHT);
        saturate((struct kerb_vec[]){{42, 0}, {0, 42}, {-42, 0}, {0, -42}}, 0);
        cr_expect_eq(driven.tally.driving.gridlocks_undone + driven.tally.driving.missed_turns, 0, "%d m",
                     radius);
    }
}
