/* Routes that change on the way: drawn at random, round a jam or a closure, after a missed turn, or out of
 * gridlock. The legs that a vehicle has occupancies on never change. */
#include "sim/lane/junctions/routes.h"
#include "sim/core/rerouting.h"
#include "sim/lane/driving/lane_plan.h"
#include "sim/lane/driving/look_ahead.h"
#include "sim/lane/junctions/clearance.h"
#include "sim/lane/state/partition_tree.h"
#include "sim/lane/state/queues.h"

static struct kerb_rerouting rerouting_of(struct partition *partition, uint32_t slot)
{
    struct vehicle *vehicle = &partition->traffic->vehicles[slot];
    const struct occupancy *last = occupancy_at(partition->traffic, vehicle->last);
    return (struct kerb_rerouting){partition->traffic->core,
                                   kerb_partition_search(partition),
                                   &partition->tally,
                                   &vehicle->route,
                                   last->leg,
                                   last->lane};
}

static void forget_past_legs(struct kerb_lane_engine *traffic, struct vehicle *vehicle)
{
    uint32_t past = kerb_itinerary_forget(&vehicle->route, occupancy_at(traffic, vehicle->first)->leg);
    for (uint32_t index = vehicle->shadow == KERB_NONE ? vehicle->first : vehicle->shadow;
         past && index != KERB_NONE; index = occupancy_at(traffic, index)->next)
        occupancy_at(traffic, index)->leg -= past;
}

static void follow_new_route(struct kerb_lane_engine *traffic, uint32_t slot)
{
    traffic->sample_caches[slot] = (struct sample_cache){0};
    traffic->vehicles[slot].known.count = 0;
    forget_past_legs(traffic, &traffic->vehicles[slot]);
    kerb_lane_plan(traffic, slot);
}

void kerb_route_review(struct partition *partition, uint32_t slot)
{
    struct kerb_lane_engine *traffic = partition->traffic;
    struct vehicle *vehicle = &traffic->vehicles[slot];
    const struct occupancy *last = occupancy_at(traffic, vehicle->last);
    if (vehicle->route.wanders) {
        forget_past_legs(traffic, vehicle);
        kerb_itinerary_wander(traffic->core, &vehicle->route, last->leg + KERB_LEGS_AHEAD);
    } else if (kerb_review_is_due(traffic->core, &vehicle->route)) {
        struct kerb_rerouting driver = rerouting_of(partition, slot);
        if (kerb_reroute_round_jams(&driver, storage_at(traffic, last).to - position_of(traffic, last)))
            follow_new_route(traffic, slot);
    }
}

bool kerb_route_divert(struct partition *partition, uint32_t slot)
{
    struct kerb_rerouting driver = rerouting_of(partition, slot);
    bool diverted = kerb_reroute_round_closures(&driver, 1);
    if (diverted)
        follow_new_route(partition->traffic, slot);
    return diverted;
}

void kerb_lanes_replan(struct kerb_engine *engine, uint32_t link)
{
    struct kerb_lane_engine *traffic = (struct kerb_lane_engine *)engine;
    const struct link *road = &traffic->roads.links[link];
    for (uint32_t lane = road->first_lane; lane < road->first_lane + road->lane_count; lane++) {
        for (uint32_t index = lane_at(traffic, lane)->head; index != KERB_NONE;
             index = occupancy_at(traffic, index)->behind) {
            uint32_t slot = occupancy_at(traffic, index)->vehicle;
            struct vehicle *vehicle = &traffic->vehicles[slot];
            if (vehicle->last != index || vehicle->calls || vehicle->halts & HALT_STANDING)
                continue;
            vehicle->known.count = 0;
            kerb_lane_plan(traffic, slot);
            kerb_look_ahead_refresh(traffic, slot);
        }
    }
}

void kerb_route_miss_turn(struct partition *partition, uint32_t slot)
{
    struct kerb_rerouting driver = rerouting_of(partition, slot);
    if (kerb_reroute_after_missed_turn(&driver))
        follow_new_route(partition->traffic, slot);
    struct lane_plan *plan = &partition->traffic->vehicles[slot].plan;
    plan->wrong = plan->required.count != 0;
}

struct escaper {
    struct partition *partition;
    const struct vehicle *vehicle;
};

static enum kerb_prospect prospect_of(void *context, uint32_t connection)
{
    const struct escaper *escaper = context;
    const struct kerb_lane_engine *traffic = escaper->partition->traffic;
    const struct vehicle *vehicle = escaper->vehicle;
    uint32_t lane = connection_at(traffic, connection)->to_lane;
    uint32_t in_the_way;
    double rank = 0;
    if (vehicle->size > KERB_SMALL &&
        kerb_clearance_seek(escaper->partition, connection, vehicle->size, &in_the_way) != DONE)
        return KERB_FULL;
    if (kerb_stretch_is_empty(storage_of(traffic, vehicle, lane)))
        return kerb_queue_drains(traffic, lane_at(traffic, lane)->tail, &rank) ? KERB_WAY_THROUGH : KERB_FULL;
    return kerb_queue_has_room(traffic, lane, vehicle, 0, &rank) ? KERB_ROOM_TO_STAND : KERB_FULL;
}

enum outcome kerb_route_escape(struct partition *partition, uint32_t slot)
{
    struct kerb_lane_engine *traffic = partition->traffic;
    struct vehicle *vehicle = &traffic->vehicles[slot];
    uint32_t lane = occupancy_at(traffic, vehicle->last)->lane;
    if (!kerb_gridlock_look_is_due(traffic->core, lane, vehicle->approach.blocked_since))
        return REFUSED;
    if (!partition->is_root)
        return DEFERRED;
    struct kerb_rerouting driver = rerouting_of(partition, slot);
    if (kerb_gridlock_escape(&driver, vehicle->approach.blocked_since, prospect_of,
                             &(struct escaper){partition, vehicle})) {
        follow_new_route(traffic, slot);
        vehicle->plan = (struct lane_plan){.best = lane_at(traffic, lane)->number,
                                           .change_by = -INFINITY,
                                           .choose_from = vehicle->plan.choose_from};
    }
    return REFUSED;
}
