/* The fuel that a vehicle burns, from the power that it needs, by Biggs and Akcelik's (1986) model:
 *
 *     R = rolling + drag v^2 + M a + M g grade                        kN
 *     rate = idle + efficiency R v + (surge M a^2 v if a > 0)         mL/s, or only `idle` if R <= 0
 *
 * trajstat(1) says where the values come from. */
#ifndef KERB_MEASURE_FUEL_H
#define KERB_MEASURE_FUEL_H

#include "track/stride.h"

struct kerb_fuel_model {
    double mass;       /* t; 0 if it has no engine */
    double rolling;    /* kN a tonne */
    double drag;       /* kN per (m/s)^2 */
    double idle;       /* mL/s */
    double efficiency; /* mL/kJ */
    double surge;      /* mL per kJ and m/s2 */
    double carbon;     /* g of CO2 a mL */
};

/* The mass of the vehicles of one type or kind. */
struct kerb_vehicle_mass {
    const char *name; /* borrowed, and not ended by a zero */
    size_t length;
    double tonnes;
};

struct kerb_vehicle_masses KERB_ARRAY(struct kerb_vehicle_mass);

/* Appends NAME=KG. */
bool kerb_vehicle_masses_add(struct kerb_vehicle_masses *masses, const char *text, struct kerb_error *error);

/* A mass that is given for the agent's type goes before one for its kind. */
struct kerb_fuel_model kerb_fuel_model_of(const struct kerb_agent *agent,
                                          const struct kerb_vehicle_masses *masses);

/* mL over a stride, at its mean speed, acceleration and grade. */
double kerb_fuel_used(const struct kerb_fuel_model *model, const struct kerb_stride *stride);

#endif
