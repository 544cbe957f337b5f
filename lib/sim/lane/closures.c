/* Vehicles in lanes and the closed stretches of road. */
#include "sim/lane/stages.h"

/* How far a place's vehicle is from each end of a closure, m. Empty if it does not concern it, or is behind.
 */
static struct kerb_stretch distances_to(const struct kerb_traffic *traffic, const struct place *place,
                                        const struct kerb_closure *closure)
{
    struct kerb_stretch stretch = closure->stretches[traffic->vehicles[place->vehicle].size];
    double position = position_of(traffic, place);
    if (closure->shape != place->lane) {
        if (closure->shape - traffic->network->lanes.count != place->path)
            return KERB_EMPTY_STRETCH;
        position += metres_between(place->start, place->origin);
    }
    /* The place that a vehicle keeps in its old lane during a change may be a little out. */
    double slack = traffic->vehicles[place->vehicle].ghost == KERB_NONE ? 0 : 1;
    if (kerb_stretch_is_empty(stretch) || position > stretch.to + slack)
        return KERB_EMPTY_STRETCH;
    return (struct kerb_stretch){(float)(stretch.from - position), (float)(stretch.to + slack - position)};
}

void kerb_lanes_heed(struct kerb_engine *engine, uint32_t lane)
{
    struct kerb_traffic *traffic = (struct kerb_traffic *)engine;
    for (uint32_t index = lane_at(traffic, lane)->head; index != KERB_NONE;
         index = place_at(traffic, index)->behind)
        kerb_outlook_refresh(traffic, place_at(traffic, index)->vehicle);
}

struct kerb_threat kerb_lanes_threat(struct kerb_engine *engine, const struct kerb_closure *closure)
{
    const struct kerb_traffic *traffic = (struct kerb_traffic *)engine;
    struct kerb_threat threat = {.seconds = INFINITY};
    for (uint32_t index = lane_at(traffic, kerb_lane_entered(traffic->network, closure->shape))->head;
         index != KERB_NONE; index = place_at(traffic, index)->behind) {
        uint32_t slot = place_at(traffic, index)->vehicle;
        struct kerb_stretch distances = distances_to(traffic, place_at(traffic, index), closure);
        if (kerb_stretch_is_empty(distances))
            continue;
        threat.unstoppable |= !can_stop_within(traffic, slot, distances.from);
        threat.sudden |= distances.from < braking_distance(traffic, slot, 0);
        threat.seconds =
            kerb_min(threat.seconds, kerb_max(distances.from, 0) / kerb_max(speed_of(traffic, slot), 0.01));
    }
    return threat;
}

double kerb_closure_ahead(const struct kerb_traffic *traffic, const struct place *place)
{
    const double margin = 0.002; /* m, more than a tick */
    double nearest = INFINITY;
    for (const struct kerb_listed_closure *closure =
             kerb_closures_first(&traffic->core->closures, place->lane);
         closure; closure = kerb_closures_next(&traffic->core->closures, closure)) {
        struct kerb_stretch distances = distances_to(traffic, place, &closure->where);
        if (!kerb_stretch_is_empty(distances) && can_stop_within(traffic, place->vehicle, distances.from))
            nearest = kerb_min(nearest, distances.from - margin);
    }
    return nearest;
}
