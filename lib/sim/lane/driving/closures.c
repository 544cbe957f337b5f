/* Vehicles in lanes and the closed stretches of road. */
#include "sim/lane/driving/closures.h"
#include "sim/lane/driving/look_ahead.h"
#include "sim/lane/driving/passes.h"

/* How far an occupancy's vehicle is from each end of a closure, m. Empty if it does not concern it, or is
 * behind. */
static struct kerb_stretch distances_to(const struct kerb_lane_engine *traffic,
                                        const struct occupancy *occupancy, const struct kerb_closure *closure)
{
    struct kerb_stretch stretch = closure->stretches[traffic->vehicles[occupancy->vehicle].size];
    double position = position_of(traffic, occupancy);
    if (closure->shape != occupancy->lane) {
        if (closure->shape - traffic->network->lanes.count != occupancy->connection)
            return KERB_EMPTY_STRETCH;
        position += metres_between(occupancy->start, occupancy->origin);
    }
    /* The occupancy that a vehicle keeps in its old lane during a change may be a little out. */
    double slack = traffic->vehicles[occupancy->vehicle].shadow == KERB_NONE ? 0 : 1;
    if (kerb_stretch_is_empty(stretch) || position > stretch.to + slack)
        return KERB_EMPTY_STRETCH;
    return (struct kerb_stretch){(float)(stretch.from - position), (float)(stretch.to + slack - position)};
}

void kerb_lanes_heed(struct kerb_engine *engine, uint32_t lane)
{
    struct kerb_lane_engine *traffic = (struct kerb_lane_engine *)engine;
    for (uint32_t index = lane_at(traffic, lane)->head; index != KERB_NONE;
         index = occupancy_at(traffic, index)->behind)
        kerb_look_ahead_refresh(traffic, occupancy_at(traffic, index)->vehicle);
}

struct kerb_threat kerb_lanes_threat(struct kerb_engine *engine, const struct kerb_closure *closure)
{
    const struct kerb_lane_engine *traffic = (struct kerb_lane_engine *)engine;
    struct kerb_threat threat = {.seconds = INFINITY};
    if (kerb_closure_in_pass(traffic, closure, OWN_SIDE) || kerb_closure_in_pass(traffic, closure, FAR_SIDE))
        return (struct kerb_threat){0, .sudden = true, .unstoppable = true};
    for (uint32_t i = 0; i < traffic->parked.count; i++) {
        const struct kerb_traveller *parked = &traffic->parked.items[i].traveller;
        float position = (float)parked->position;
        if (parked->lane == closure->shape &&
            kerb_closure_meets(closure, (struct kerb_stretch){position, position}))
            return (struct kerb_threat){0, .sudden = true, .unstoppable = true};
    }
    for (uint32_t index = lane_at(traffic, kerb_lane_entered(traffic->network, closure->shape))->head;
         index != KERB_NONE; index = occupancy_at(traffic, index)->behind) {
        uint32_t slot = occupancy_at(traffic, index)->vehicle;
        struct kerb_stretch distances = distances_to(traffic, occupancy_at(traffic, index), closure);
        if (kerb_stretch_is_empty(distances))
            continue;
        threat.unstoppable |= !can_stop_within(traffic, slot, distances.from);
        threat.sudden |= distances.from < braking_distance(traffic, slot, 0);
        threat.seconds =
            kerb_min(threat.seconds, kerb_max(distances.from, 0) / kerb_max(speed_of(traffic, slot), 0.01));
    }
    return threat;
}

double kerb_closure_ahead(const struct kerb_lane_engine *traffic, const struct occupancy *occupancy)
{
    const double margin = 0.002; /* m, more than a tick */
    double nearest = INFINITY;
    for (const struct kerb_listed_closure *closure =
             kerb_closures_first(&traffic->core->closures, occupancy->lane);
         closure; closure = kerb_closures_next(&traffic->core->closures, closure)) {
        struct kerb_stretch distances = distances_to(traffic, occupancy, &closure->where);
        if (!kerb_stretch_is_empty(distances) &&
            can_stop_within(traffic, occupancy->vehicle, distances.from) &&
            !kerb_closure_in_pass(traffic, &closure->where, OWN_SIDE))
            nearest = kerb_min(nearest, distances.from - margin);
    }
    return nearest;
}
