/* The driver of a trip, who is the same in every model of traffic. */
#ifndef KERB_DEMAND_TRAITS_H
#define KERB_DEMAND_TRAITS_H

#include "demand/demand.h"

/* As in struct kerb_vehicle_parameters and struct kerb_change_parameters. */
struct kerb_traits {
    float desired_speed, limit_factor, min_gap, acceleration, braking, headway, cornering, politeness,
        patience, threshold, caution;
    float lag; /* s by which its follow-up times are longer than those of the usual car */
};

/* The same for one id, type and seed, whatever other trips there are. */
struct kerb_traits kerb_trip_traits(const struct kerb_demand *demand,
                                    const struct kerb_parameters *parameters, const struct kerb_trip *trip,
                                    uint64_t seed);

#endif
