#include "sim/core/drive_fixture.h"

#include <criterion/criterion.h>
#include <stdlib.h>

TestSuite(partitions, .fini = kerb_forget_drive);

enum {
    TRIPS = 200,
    TINY_PARTITION = 6 /* vehicles, so that most junctions are near an edge */
};

static struct kerb_drive in_tiny_partitions(uint64_t seed)
{
    return (struct kerb_drive){.set = seed % 2 ? "mixed demand.period=200" : "demand.period=150",
                               .demand = {.trips = TRIPS, .seed = seed},
                               .partition_size = TINY_PARTITION};
}

Test(partitions, in_many_partitions_nothing_touches_and_all_arrive)
{
    for (uint64_t seed = 20; seed < 22; seed++) {
        kerb_lay_random_town(seed);
        kerb_drive(in_tiny_partitions(seed));
        cr_expect_eq(driven.tally.trips.arrived, TRIPS, "in town %d", (int)seed);
    }
}

Test(partitions, threads_and_instructions_change_nothing)
{
    kerb_lay_random_town(23);
    struct kerb_drive drive = in_tiny_partitions(23);
    drive.end = 250;
    kerb_drive(drive);
    struct kerb_driven alone = driven;
    driven.journals = NULL;
    drive.threads = 3;
    drive.plain = true;
    kerb_drive(drive);
    cr_expect_gt(alone.tally.trips.running, 8 * TINY_PARTITION);
    cr_expect_eq(driven.tally.updates, alone.tally.updates);
    cr_expect_eq(driven.tally.driving.lane_changes, alone.tally.driving.lane_changes);
    for (uint32_t trip = 0; trip < TRIPS; trip++) {
        const struct kerb_sample *last = &driven.journals[trip].last;
        cr_expect(last->x == alone.journals[trip].last.x && last->speed == alone.journals[trip].last.speed,
                  "trip %u differs", trip);
    }
    free(alone.journals);
}
