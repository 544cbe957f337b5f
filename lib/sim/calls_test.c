/* Buses that call at stops, in every engine. */
#include "sim/core/outing_fixture.h"

#include <criterion/criterion.h>

TestSuite(calls, .fini = kerb_forget_town);

/* A street 800 m long. A bus that goes east halts with its front 2 m beyond the pole, so its centre is at
 * x = -4. */
#define STREET(stop, way)                                                                                    \
    "n1 -400 0\nn2 400 0\nn3 0 -9: highway=bus_stop, " stop "\nw1 1 2: highway=secondary, maxspeed=50, " way \
    "\n"
#define BUS "bus,0,-380,-2,380,-2,bus\n"
#define CARS "a,4,-390,-2,380,-2,car\nb,8,-390,-2,380,-2,car\nc,12,-390,-2,380,-2,car\n"

/* Of the first bus. */
static struct {
    double seconds; /* that it has stood near the stop */
    struct kerb_vec at;
    uint32_t passed; /* a bit for each trip that has been ahead of it while it stood */
    bool standing;
} seen;

static void watch(const struct kerb_core *core, enum kerb_kind kind, const struct kerb_sample *sample)
{
    if (kind == KERB_BUS && sample->agent == 0) {
        seen.standing = sample->speed < 0.1 && fabs(sample->x) < 30;
        seen.seconds += seen.standing * core->settings.step;
        seen.at = seen.standing ? (struct kerb_vec){sample->x, sample->y} : seen.at;
    } else if (kind != KERB_PEDESTRIAN && seen.standing && sample->x > seen.at.x &&
               cosf(sample->heading) > 0) {
        seen.passed |= 1U << sample->agent % 32;
    }
}

static void go(const char *set, const char *trips)
{
    kerb_go_out((struct kerb_outing){set, trips, .watch = watch});
}

Test(calls, a_bus_stands_at_the_stop_for_its_time_and_traffic_queues_behind)
{
    kerb_lay_town(STREET("name=Mill", "lanes=2"));
    go("bus.dwell=30 passing.allowed=0", BUS CARS);
    cr_expect_float_eq(seen.seconds, 30, 1);
    cr_expect_float_eq(seen.at.x, -4, 0.3);
    cr_expect_eq(seen.passed, 0);
}

Test(calls, it_passes_the_stop_of_the_other_direction_and_any_if_it_has_no_dwell)
{
    kerb_lay_town(STREET("name=Mill", "lanes=2"));
    go(NULL, "bus,0,380,2,-380,2,bus\n");
    go("bus.dwell=0", BUS);
    cr_expect_eq(seen.seconds, 0);
}

Test(calls, cars_pass_it_across_the_centre_line_where_nothing_is_coming)
{
    kerb_lay_town(STREET("name=Mill", "lanes=2"));
    go("bus.dwell=60", BUS CARS);
    cr_expect_eq(seen.passed, 0xE);
    cr_expect_float_eq(seen.seconds, 60, 6);
}

Test(calls, they_pass_it_in_the_next_lane)
{
    kerb_lay_town(STREET("name=Mill", "lanes=4"));
    go("bus.dwell=60", BUS CARS);
    cr_expect_eq(seen.passed, 0xE);
    cr_expect_lt(seen.at.y, -4);
}

Test(calls, in_a_bay_it_holds_up_nobody_and_is_let_out_into_a_stream)
{
    kerb_lay_town(STREET("bus_bay=yes", "lanes=2, width=7"));
    cr_assert_eq(laid.bays.count, 1);
    kerb_go_out((struct kerb_outing){
        "bus.dwell=60 passing.allowed=0 demand.period=200", BUS, {.inflow = 1200}, .watch = watch});
    cr_expect_float_eq(seen.at.y, -5, 0.05);
    cr_expect_float_eq(seen.at.x, -4, 0.3);
    cr_expect_geq(__builtin_popcount(seen.passed), 12);
    cr_expect(seen.seconds >= 60 && seen.seconds < 75, "%g s", seen.seconds);
}

Test(calls, a_second_bus_halts_beside_a_bay_that_is_taken)
{
    kerb_lay_town(STREET("bus_bay=yes", "lanes=2"));
    go("bus.dwell=40", BUS "second,5,-390,-2,380,-2,bus\n" CARS);
    cr_expect_gt(whole_tally.trips.seconds, 2 * (55 + 40) + 3 * 55);
}

Test(calls, a_car_that_halts_is_passed_too)
{
    kerb_lay_town(STREET("name=Mill", "lanes=2"));
    go("van.dwell=300", "van,0,-380,-2,380,-2,van\n" CARS);
    cr_expect_float_eq(whole_tally.trips.seconds, 300 + 4 * 65, 40);
}

Test(calls, people_keep_clear_of_a_bus_in_a_bay)
{
    kerb_lay_town(STREET("bus_bay=yes", "lanes=2"));
    go("bus.dwell=40",
       BUS "a,0,-60,-5,60,-5,pedestrian\nb,30,-4,-8,-4,8,pedestrian\nc,40,-8,8,0,-8,pedestrian\n"
           "d,55,20,-6,-20,-6,pedestrian\n");
    cr_expect_eq(whole_tally.walks.arrived, 4);
}

Test(calls, a_bus_calls_in_cells_too)
{
    kerb_lay_town(STREET("name=Mill", "lanes=4"));
    kerb_go_out((struct kerb_outing){"bus.dwell=30", BUS CARS, .model = KERB_MODEL_NASCH, .watch = watch});
    cr_expect_float_eq(seen.seconds, 31, 2.5);
    cr_expect_float_eq(seen.at.x, -4, 7.5);
}

Test(calls, and_in_a_shared_street)
{
    kerb_lay_town(STREET("bus_bay=yes", "lanes=2, name=High Street"));
    cr_assert(kerb_share_street("High Street"));
    go("bus.dwell=30", BUS CARS);
    cr_expect_float_eq(seen.seconds, 30, 1.5);
    cr_expect_float_eq(seen.at.x, -4, 1.5);
}
