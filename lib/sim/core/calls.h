/* The calls that vehicles make on their way, as buses do at stops. A vehicle makes a call in the engine that
 * has the place, and one that it has been carried past as soon as it can halt. */
#ifndef KERB_SIM_CORE_CALLS_H
#define KERB_SIM_CORE_CALLS_H

#include "demand/demand.h"
#include "sim/core/itinerary.h"

#define KERB_CALLING_SPEED 0.05 /* m/s below which a vehicle has halted for a call */

/* A call that has been begun. */
struct kerb_visit {
    double arrived, ready; /* s: when it halted, and from when it may leave */
    uint32_t trip, call;
};

struct kerb_visits KERB_ARRAY(struct kerb_visit);

/* A vehicle's next call if that is on a leg or before it, or else NULL. */
const struct kerb_call *kerb_call_due(const struct kerb_core *core, const struct kerb_itinerary *itinerary,
                                      uint32_t leg);

/* Where a call that is due is made, m along any lane of the leg; or minus infinity if it is overdue. */
double kerb_call_position(const struct kerb_core *core, const struct kerb_call *call, uint32_t leg,
                          uint32_t lane);

/* The m short of its place at which a vehicle that is held up can make a call, being at the stop already. */
double kerb_call_slack(const struct kerb_core *core, const struct kerb_call *call, double length);

/* Notes that a vehicle has halted for its next call, and returns when it may leave, s. It is then up to the
 * engine to count the call off. Only one thread may. */
double kerb_call_begin(struct kerb_core *core, const struct kerb_itinerary *itinerary, double time,
                       bool in_bay);

#endif
