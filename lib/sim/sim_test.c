#include "sim/core/drive_fixture.h"

#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>

TestSuite(sim, .fini = kerb_forget_drive);

enum {
    TRIPS = 240
};

/* Two like grids of streets, 5 km apart, with no road between them. */
static void lay_two_towns(void)
{
    char map[4000] = "";
    for (int town = 0; town < 2; town++) {
        for (int i = 0; i < 9; i++)
            (void)snprintf(map + strlen(map), sizeof map - strlen(map), "n%d %d %d: %s\n", 10 * town + i + 1,
                           5000 * town + i % 3 * 160, i / 3 * 140, i == 4 ? "highway=traffic_signals" : "");
        for (int i = 0, first = 10 * town + 1; i < 3; i++)
            (void)snprintf(map + strlen(map), sizeof map - strlen(map),
                           "w%d %d %d %d: highway=%s\nw%d %d %d %d: highway=residential\n", first + i,
                           first + 3 * i, first + 3 * i + 1, first + 3 * i + 2,
                           i == 1 ? "primary, lanes=4" : "tertiary", first + 3 + i, first + i, first + i + 3,
                           first + i + 6);
    }
    kerb_lay(map, KERB_DRIVE_RIGHT);
}

static void add_town_trips(enum kerb_kind kind, double west, int count, double first_departure)
{
    struct kerb_random random = {1};
    for (int i = 0; i < count; i++) {
        struct kerb_vec from = {west + 20 + 280 * kerb_random_unit(&random),
                                140 * kerb_random_below(&random, 3)};
        struct kerb_vec to = {west + 160 * kerb_random_below(&random, 3),
                              20 + 240 * kerb_random_unit(&random)};
        kerb_add_trips(kind, from, to, first_departure + i, 1, 0);
    }
}

static double arrivals[TRIPS]; /* by id */

static void note_arrivals(struct kerb_core *core)
{
    for (uint32_t i = 0; i < core->trips.events.count; i++) {
        const struct kerb_trip_event *event = &core->trips.events.items[i];
        long id = strtol(kerb_trip_name(core->demand, event->trip), NULL, 10);
        if (event->news == KERB_ARRIVED && id < TRIPS)
            arrivals[id] = event->time;
    }
}

Test(sim, a_trip_changes_only_those_that_it_meets)
{
    const enum kerb_driver_model models[] = {KERB_MODEL_IDM, KERB_MODEL_STOPPING, KERB_MODEL_NASCH};
    lay_two_towns();
    for (uint32_t i = 0; i < KERB_COUNT_OF(models); i++) {
        struct kerb_drive drive = {.model = models[i], .end = 2500, .meddle = note_arrivals};
        add_town_trips(KERB_CAR, 0, TRIPS, 0);
        kerb_drive(drive);
        cr_assert_eq(driven.tally.trips.arrived, TRIPS);
        double alone[TRIPS];
        memcpy(alone, arrivals, sizeof alone);
        memset(arrivals, 0, sizeof arrivals);
        double end = driven.end;

        add_town_trips(KERB_CAR, 0, TRIPS, 0);
        add_town_trips(KERB_CAR, 5000, 400, 0.25);
        add_town_trips(KERB_TRUCK, 5000, 30, 0);
        add_town_trips(KERB_CAR, 90000, 1, 0); /* unroutable */
        add_town_trips(KERB_BUS, 0, 1, end + 1);
        kerb_drive(drive);
        cr_expect(driven.tally.trips.unroutable == 1 && driven.tally.trips.arrived == TRIPS + 431);
        for (int id = 0; id < TRIPS; id++)
            cr_assert_eq(arrivals[id], alone[id], "trip %d under model %d", id, models[i]);
    }
}
