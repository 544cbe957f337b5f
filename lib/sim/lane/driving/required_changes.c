/* Changes of lane that a route cannot do without, where a turn is made from only some lanes. A driver who has
 * had no gap waits at a stop that leaves room for them all. Two who want each other's lanes would wait for
 * ever side by side, so each keeps its stop clear of those that are taken already, and nobody joins a lane
 * without having one. A stop never moves back, for the room of those behind was counted up to it. */
#include "sim/lane/driving/required_changes.h"
#include "route/lanes.h"

#include <stdlib.h>

static const double spare_gap = 0.5; /* m more than a standing gap, which a change needs */
static const double rounding = 0.05; /* m */

/* The road on which a vehicle may stand until it has made its changes, m along the kerbside lane. */
static struct kerb_stretch standing_room(const struct kerb_lane_engine *traffic,
                                         const struct vehicle *vehicle, struct required_changes required)
{
    double each = kerb_change_length(traffic->core->router, required.kind) + KERB_CHANGE_MARGIN;
    return (struct kerb_stretch){(float)(required.stop - vehicle->half_length - STOPPING_SHORT),
                                 (float)(required.stop + (abs(required.count) - 1) * each +
                                         vehicle->half_length + vehicle->standing_gap + spare_gap)};
}

/* Moves a stop back behind those of a lane's vehicles that must change the other way. False if it was clear.
 */
static bool give_way(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle, uint32_t lane,
                     struct required_changes *required)
{
    bool moved = false;
    for (uint32_t index = lane_at(traffic, lane)->head; index != KERB_NONE;
         index = occupancy_at(traffic, index)->behind) {
        const struct occupancy *occupancy = occupancy_at(traffic, index);
        if (occupancy->leaves || occupancy->shadow)
            continue;
        const struct vehicle *other = &traffic->vehicles[occupancy->vehicle];
        if (other == vehicle || other->plan.required.count * required->count >= 0)
            continue;
        struct kerb_stretch own = standing_room(traffic, vehicle, *required);
        struct kerb_stretch theirs = standing_room(traffic, other, other->plan.required);
        if (own.to > theirs.from + rounding && theirs.to > own.from + rounding) {
            required->stop -= own.to - theirs.from;
            moved = true;
        }
    }
    return moved;
}

/* The last stop for the changes from a lane to another that is no earlier than `earliest`. */
static bool find_stop(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle, uint32_t lane,
                      int count, double earliest, struct required_changes *required)
{
    const struct kerb_router *router = traffic->core->router;
    enum kerb_kind kind = vehicle->route.kind;
    uint32_t target = lane + (uint32_t)count;
    /* A taxi has a bus's lanes, but needs no more road than a car. */
    if (kind != KERB_CAR && kind != KERB_BICYCLE && vehicle->size == KERB_SMALL &&
        !kerb_stretch_is_empty(kerb_change_window(router, kind, lane, target)) &&
        kerb_shortest_change(2 * vehicle->half_length) <= kerb_change_length(router, KERB_CAR) &&
        !kerb_stretch_is_empty(kerb_change_window(router, KERB_CAR, lane, target)))
        kind = KERB_CAR;
    struct kerb_stretch window = kerb_change_window(router, kind, lane, target);
    uint32_t kerbside = kerbside_of(traffic, lane);
    *required = (struct required_changes){window.to, (int8_t)count, (uint8_t)kind};
    for (bool moved = true; moved;) {
        if (kerb_stretch_is_empty(window) || required->stop + rounding < kerb_max(window.from, earliest))
            return false;
        moved = false;
        for (uint32_t other = kerbside; other < kerbside + lane_at(traffic, lane)->lane_count; other++)
            moved |= give_way(traffic, vehicle, other, required);
    }
    return true;
}

/* Cells need no length of road for a change, so those who are bound for them leave it until then. */
unsigned kerb_lanes_to_leave_by(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle,
                                uint32_t leg)
{
    uint32_t kerbside = traffic->roads.links[link_on_route(traffic, vehicle, leg)].first_lane;
    if (lane_at(traffic, kerbside)->flags & LANE_GATED &&
        traffic->core->gates[KERB_LANES].beyond[kerbside] == KERB_CELLS)
        return kerb_itinerary_entering(traffic->core, &vehicle->route, leg);
    return kerb_itinerary_leaving(traffic->core, &vehicle->route, leg);
}

bool kerb_required_find(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle, uint32_t lane,
                        uint32_t leg, double earliest, struct required_changes *required)
{
    unsigned leaving = kerb_lanes_to_leave_by(traffic, vehicle, leg);
    int own = lane_at(traffic, lane)->number;
    *required = (struct required_changes){0};
    if (leaving >> own & 1)
        return true;
    earliest = kerb_lane_abreast(traffic->network, lane, earliest, kerbside_of(traffic, lane));
    for (int distance = 1; distance < lane_at(traffic, lane)->lane_count; distance++)
        for (int count = -distance; count <= distance; count += 2 * distance)
            if (own + count >= 0 && leaving >> (own + count) & 1 &&
                find_stop(traffic, vehicle, lane, count, earliest, required))
                return true;
    return false;
}

double kerb_required_stop(const struct kerb_lane_engine *traffic, uint32_t lane,
                          struct required_changes required)
{
    return kerb_lane_abreast(traffic->network, kerbside_of(traffic, lane), required.stop, lane);
}

void kerb_required_review(struct kerb_lane_engine *traffic, uint32_t slot)
{
    struct vehicle *vehicle = &traffic->vehicles[slot];
    struct lane_plan *plan = &vehicle->plan;
    uint32_t lane = occupancy_at(traffic, vehicle->last)->lane;
    struct required_changes later;
    if (!find_stop(traffic, vehicle, lane, plan->required.count, plan->required.stop + 2 * rounding, &later))
        return;
    plan->required = later;
    plan->change_by = (float)kerb_required_stop(traffic, lane, later);
}
