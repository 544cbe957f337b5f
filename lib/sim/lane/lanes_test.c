#include "sim/core/drive_fixture.h"

#include <criterion/criterion.h>

TestSuite(lane_engine, .fini = kerb_forget_drive);

enum {

    TOWNS = 6
};

Test(lane_engine, on_random_towns_under_heavy_load_nothing_touches_and_all_arrive)
{
    static const char *const fleets[] = {"demand.period=200", "mixed demand.period=300",
                                         "mixed animation demand.period=300"};
    const double steps[] = {0.5, 1, 0.2};
    struct kerb_seeds seeds = kerb_town_seeds(TOWNS);
    for (uint64_t seed = seeds.first; seed < seeds.end; seed++) {
        kerb_lay_random_town(seed);
        kerb_drive((struct kerb_drive){.set = fleets[seed % 3],
                                       .step = steps[seed / 3 % 3],
                                       .model = (enum kerb_driver_model)(seed % KERB_MODEL_NASCH),
                                       .demand = {.trips = 200, .seed = seed}});
        cr_expect_eq(driven.tally.trips.arrived, 200, "in town %d", (int)seed);
    }
}
