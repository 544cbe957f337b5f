/* Prints the updates a second of the bare model, which the engine's rate is a share of: the IDM with its
 * heuristic for a ring of cars, each behind the next in memory, and nothing else. */
#include "models/following/idm.h"

#include <omp.h>
#include <stdio.h>

enum {
    CARS = 40000,
    STEPS = 2000
};

struct ring {
    float gaps[CARS], speeds[CARS + 1], accels[CARS + 1]; /* the last car follows a copy of the first */
    float desired_speeds[CARS], headways[CARS];
};

static void advance(struct ring *ring, float seconds)
{
    const struct idm_form form = {.coolness = 0.99F, .plus = true};
    ring->speeds[CARS] = ring->speeds[0];
    ring->accels[CARS] = ring->accels[0];
    for (uint32_t i = 0; i < CARS; i += WIDE) {
        struct idm_driver driver = {wide_of(2), wide_of(1.5F), wide_of(1.5F), wide_load(ring->headways + i),
                                    wide_of(1 / 3.0F)};
        struct idm_leader leader = {wide_load(ring->gaps + i), wide_load(ring->speeds + i + 1),
                                    wide_load(ring->accels + i + 1)};
        wide speed = wide_load(ring->speeds + i);
        wide unhindered = idm_free(&driver, speed, wide_load(ring->desired_speeds + i));
        wide accel =
            idm_keep_cool(form, &driver, speed, idm_follow(form, &driver, speed, unhindered, leader), leader);
        wide_store(ring->gaps + i, leader.gap + (leader.speed - speed) * seconds);
        wide_store(ring->speeds + i, wide_max(speed + accel * seconds, wide_of(0)));
        wide_store(ring->accels + i, accel);
    }
}

int main(void)
{
    static struct ring ring;
    for (uint32_t i = 0; i < CARS; i++) {
        ring.gaps[i] = 15.5F;
        ring.desired_speeds[i] = 30 + (float)(i % 7);
        ring.headways[i] = 1 + 0.1F * (float)(i % 5);
    }
    double began = omp_get_wtime();
    for (int step = 0; step < STEPS; step++)
        advance(&ring, 0.04F);
    double rate = (double)CARS * STEPS / (omp_get_wtime() - began);
    return printf("{\"rate\": %.0f, \"speed\": %g}\n", rate, ring.speeds[0]) < 0;
}
