/* A driver makes for the lane of a call as for that of a turn, and waits a little for a gap. One who finds
 * none, or could not go on from that lane, halts abreast of the place. */
#include "sim/lane/driving/call_plan.h"
#include "sim/lane/driving/lane_plan.h"
#include "sim/lane/driving/required_changes.h"

#include <stdlib.h>

enum {
    LANE_COST = 8 /* for each lane from that of a call */
};

void kerb_call_costs(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle, uint32_t leg,
                     float *costs)
{
    const struct kerb_call *call = kerb_call_due(traffic->core, &vehicle->route, leg);
    for (int i = 0; call && call->leg == leg && i < KERB_MAX_LANES; i++)
        costs[i] = (float)(LANE_COST * abs(i - lane_at(traffic, call->lane)->number));
}

/* The nearest to the call's own, from which the route can be driven on. */
static uint32_t lane_to_call_in(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle,
                                const struct occupancy *occupancy, const struct kerb_call *call)
{
    double slack = kerb_call_slack(traffic->core, call, 0);
    uint32_t lane = call->leg == occupancy->leg ? call->lane : occupancy->lane;
    for (; vehicle->route.lane_bound; lane += lane < occupancy->lane ? 1 : UINT32_MAX) {
        struct required_changes required;
        double earliest = kerb_call_position(traffic->core, call, occupancy->leg, lane) - slack;
        if (kerb_required_find(traffic, vehicle, lane, occupancy->leg, kerb_max(earliest, 0), &required))
            break;
        if (lane == occupancy->lane)
            return kerbside_of(traffic, lane) + vehicle->plan.best;
    }
    return lane;
}

static void make_for_lane(struct kerb_lane_engine *traffic, uint32_t slot, const struct kerb_call *call)
{
    struct vehicle *vehicle = &traffic->vehicles[slot];
    struct lane_plan *plan = &vehicle->plan;
    const struct occupancy *occupancy = occupancy_at(traffic, vehicle->last);
    uint32_t lane = vehicle->calls & (CALL_BERTH | CALL_DWELLING)
                        ? occupancy->lane
                        : lane_to_call_in(traffic, vehicle, occupancy, call);
    plan->best = lane_at(traffic, lane)->number;
    for (int i = 0; i < KERB_MAX_LANES; i++)
        plan->costs[i] = (uint8_t)(LANE_COST * abs(i - plan->best));
    if (plan->required.count)
        return;
    plan->wrong = plan->waits = false;
    plan->change_by = -INFINITY;
    if (lane != occupancy->lane)
        kerb_plan_changes(traffic, slot, lane,
                          metres_between(occupancy->origin, call_of(traffic, vehicle)->at));
    plan->merges = false;
}

/* Where the vehicle can halt, m along an occupancy's lane. */
static double place_of(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle,
                       const struct occupancy *occupancy, double position)
{
    struct kerb_stretch storage = storage_at(traffic, occupancy);
    if (!kerb_stretch_is_empty(storage))
        position = kerb_min(position, storage.to);
    double speed = speed_of(traffic, occupancy->vehicle);
    position = kerb_max(position, position_of(traffic, occupancy) + speed * speed / (2 * FIRM_BRAKING));
    const struct occupancy *last = occupancy_at(traffic, vehicle->last);
    uint32_t end =
        vehicle->plan.required.count ? last->origin + ticks_of(vehicle->plan.change_by) : last->line;
    return kerb_min(position, metres_between(occupancy->origin, end));
}

void kerb_call_plan(struct kerb_lane_engine *traffic, uint32_t slot)
{
    struct vehicle *vehicle = &traffic->vehicles[slot];
    struct occupancy *last = occupancy_at(traffic, vehicle->last);
    const struct kerb_call *call = kerb_call_due(traffic->core, &vehicle->route, last->leg);
    if (!call) {
        vehicle->calls &= vehicle->calls & CALL_BERTH ? 0 : CALL_IN_BAY;
        return;
    }
    const struct occupancy *occupancy = occupancy_at(traffic, occupancy_under(traffic, slot));
    while (occupancy->leg < call->leg)
        occupancy = occupancy_at(traffic, occupancy->next);
    double position = kerb_call_position(traffic->core, call, occupancy->leg, occupancy->lane);
    if (position > gate_of(traffic, occupancy->lane))
        return;
    if (!(vehicle->calls & (CALL_BERTH | CALL_DWELLING)))
        call_of(traffic, vehicle)->at =
            occupancy->origin + ticks_of(place_of(traffic, vehicle, occupancy, position));
    vehicle->calls |= CALL_AHEAD;
    if (occupancy != last)
        return;
    last->final = false;
    make_for_lane(traffic, slot, call);
}
