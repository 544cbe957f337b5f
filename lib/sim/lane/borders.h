/* Where vehicles in lanes meet the rest of a run: people crossing, and parts of the network that another
 * model drives. All of it is called between steps. */
#ifndef KERB_SIM_LANE_BORDERS_H
#define KERB_SIM_LANE_BORDERS_H

#include "sim/core/closure.h"
#include "sim/lane/traffic.h"

/* One that has yet to be let into a junction is always able to stop before whatever lies beyond its hold. */
struct kerb_threat kerb_traffic_threat(const struct kerb_traffic *traffic,
                                       const struct kerb_closure *closure);

/* Every vehicle that can stop short of the closure does, until it is reopened. So once no threat to it is
 * unstoppable, it stays empty. Returns its number, or KERB_NONE if memory ran out, which the next step
 * reports. */
uint32_t kerb_traffic_close(struct kerb_traffic *traffic, const struct kerb_closure *closure);
void kerb_traffic_reopen(struct kerb_traffic *traffic, uint32_t index);

/* The vehicles that passed an exit gate in the last step. Their legs last until the next step, or until a
 * traveller is taken in. */
const struct kerb_traveller *kerb_traffic_leavers(const struct kerb_traffic *traffic, uint32_t *count);

/* Keeps the fronts of vehicles on a lane with an exit gate behind `position`, which may lie beyond the lane's
 * end. It is INFINITY at first. Moving it back suddenly makes them brake as hard as it takes. */
void kerb_traffic_set_limit(struct kerb_traffic *traffic, uint32_t lane, double position);

/* The rear of the hindmost vehicle on a lane, m, and its speed. INFINITY if there is none. */
double kerb_traffic_hindmost(const struct kerb_traffic *traffic, uint32_t lane, double *speed);

/* Puts a traveller on its lane, behind all who are there, no faster than is safe. Its position must be within
 * the lane's hold. False if it does not fit. */
bool kerb_traffic_take(struct kerb_traffic *traffic, const struct kerb_traveller *traveller);

#endif
