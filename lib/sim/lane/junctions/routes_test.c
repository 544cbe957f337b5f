#include "sim/core/drive_fixture.h"

#include <criterion/criterion.h>

TestSuite(routes, .fini = kerb_forget_drive);

static int by_the_bypass;

static void watch_bypass(const struct kerb_core *core, const struct kerb_sample *sample,
                         const struct kerb_sample *before)
{
    (void)core;
    by_the_bypass += before && sample->y > 300 && before->x < 0 && sample->x >= 0;
}

/* The short way has a stop sign, which passes far fewer cars than come. */
static void overload(const char *set)
{
    kerb_lay("n1 -1200 0\nn2 -600 0\nn3 0 0: highway=stop, stop=all\nn4 600 0\nn5 900 0\nn6 -400 400\nn7 400 "
             "400\nn8 0 -100\nn9 -900 0\nn10 -900 -100\n"
             "w1 1 9 2 3 4 5: highway=primary, oneway=yes, maxspeed=50\nw2 2 6 7 4: highway=primary, "
             "oneway=yes, maxspeed=50\nw3 8 3: highway=primary\nw4 9 10: highway=residential\n",
             KERB_DRIVE_RIGHT);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){-1180, 0}, (struct kerb_vec){880, 0}, 0, 400, 2.5);
    by_the_bypass = 0;
    kerb_drive((struct kerb_drive){.set = set, .watch = watch_bypass});
}

Test(routes, drivers_go_round_a_jam_and_the_summary_knows_where_it_was)
{
    overload("route.reroute=0");
    double patient = driven.end;
    cr_expect_eq(by_the_bypass, 0);
    cr_expect(driven.worst.lost_seconds > 0 && laid.links.items + driven.worst.link == kerb_link_along(2, 3));
    overload("");
    cr_expect(by_the_bypass > 40 && driven.tally.driving.reroutes >= (uint64_t)by_the_bypass &&
                  driven.end < 0.9 * patient,
              "%d %g %g", by_the_bypass, driven.end, patient);
}

Test(routes, a_driver_who_cannot_reach_the_lane_misses_the_turn_and_goes_round)
{
    /* The street from node 6 joins at the kerb, 25 m before a left turn that only the third lane has. */
    kerb_lay("n1 -300 0\nn2 -38 0\nn3 0 0\nn4 60 0\nn5 300 0\nn6 -300 -40\nn7 0 60\nn8 60 60\nn9 0 300\n"
             "w1 1 2: highway=primary, oneway=yes, lanes=2\nw2 2 3 4 5: highway=primary, oneway=yes, "
             "lanes=3\nw3 6 2: highway=primary_link, oneway=yes\n"
             "w4 3 7 9: highway=primary, oneway=yes\nw5 4 8 7: highway=primary, oneway=yes\n",
             KERB_DRIVE_RIGHT);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){-280, -37}, (struct kerb_vec){0, 250}, 0, 1, 0);
    kerb_drive((struct kerb_drive){0});
    cr_expect_eq(driven.tally.driving.missed_turns, 1);
}
