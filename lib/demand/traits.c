#include "demand/traits.h"

enum {
    DRAW_DRIVER = 64 /* beyond what demand draws for */
};

struct kerb_traits kerb_trip_traits(const struct kerb_demand *demand,
                                    const struct kerb_parameters *parameters, const struct kerb_trip *trip,
                                    uint64_t seed)
{
    const struct kerb_vehicle_parameters *kind = kerb_trip_vehicle(demand, trip);
    struct kerb_random random = kerb_random_for(seed, kerb_trip_key(demand, trip), DRAW_DRIVER);
    struct kerb_traits driver;
    driver.desired_speed = (float)kerb_trait_draw(&kind->desired_speed, &random);
    driver.limit_factor = (float)kerb_trait_draw(&kind->limit_factor, &random);
    driver.min_gap = (float)kerb_trait_draw(&kind->min_gap, &random);
    driver.acceleration = (float)kerb_trait_draw(&kind->acceleration, &random);
    driver.braking = (float)kerb_trait_draw(&kind->braking, &random);
    driver.headway = (float)kerb_trait_draw(&kind->headway, &random);
    driver.cornering = (float)kerb_trait_draw(&kind->cornering, &random);
    driver.politeness = (float)kerb_trait_draw(&kind->politeness, &random);
    driver.patience = (float)kerb_trait_draw(&kind->patience, &random);
    driver.threshold = (float)kerb_trait_draw(&parameters->change.threshold, &random);
    driver.caution = (float)kerb_trait_draw(&kind->caution, &random);
    driver.lag = driver.headway - (float)KERB_USUAL_HEADWAY;
    if (trip->speed > 0)
        driver.desired_speed = trip->speed;
    return driver;
}
