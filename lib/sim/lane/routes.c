/* Routes that change on the way: drawn at random, round a jam, after a missed turn, or out of gridlock. The
 * legs that a vehicle has places on never change. */
#include "sim/core/rerouting.h"
#include "sim/lane/stages.h"

static struct kerb_rerouting rerouting_of(struct zone *zone, uint32_t slot)
{
    struct vehicle *vehicle = &zone->traffic->vehicles[slot];
    const struct place *last = place_at(zone->traffic, vehicle->last);
    return (struct kerb_rerouting){
        zone->traffic->core, kerb_zone_search(zone), &zone->tally, &vehicle->route, last->leg, last->lane};
}

static void forget_past_legs(struct kerb_traffic *traffic, struct vehicle *vehicle)
{
    uint32_t past = kerb_itinerary_forget(&vehicle->route, place_at(traffic, vehicle->first)->leg);
    for (uint32_t index = vehicle->ghost == KERB_NONE ? vehicle->first : vehicle->ghost;
         past && index != KERB_NONE; index = place_at(traffic, index)->next)
        place_at(traffic, index)->leg -= past;
}

static void follow_new_route(struct kerb_traffic *traffic, uint32_t slot)
{
    traffic->turnings[slot] = (struct turning){0};
    forget_past_legs(traffic, &traffic->vehicles[slot]);
    kerb_lane_plan(traffic, slot);
}

void kerb_route_review(struct zone *zone, uint32_t slot)
{
    struct kerb_traffic *traffic = zone->traffic;
    struct vehicle *vehicle = &traffic->vehicles[slot];
    const struct place *last = place_at(traffic, vehicle->last);
    if (vehicle->route.wanders) {
        forget_past_legs(traffic, vehicle);
        kerb_itinerary_wander(traffic->core, &vehicle->route, last->leg + KERB_LEGS_AHEAD);
    } else if (kerb_review_is_due(traffic->core, &vehicle->route)) {
        struct kerb_rerouting driver = rerouting_of(zone, slot);
        if (kerb_reroute_round_jams(&driver, hold_at(traffic, last).to - position_of(traffic, last)))
            follow_new_route(traffic, slot);
    }
}

void kerb_route_miss_turn(struct zone *zone, uint32_t slot)
{
    struct kerb_rerouting driver = rerouting_of(zone, slot);
    if (kerb_reroute_after_missed_turn(&driver))
        follow_new_route(zone->traffic, slot);
    struct lane_plan *plan = &zone->traffic->vehicles[slot].plan;
    plan->wrong = plan->required.count != 0;
}

struct escaper {
    struct zone *zone;
    const struct vehicle *vehicle;
};

static enum kerb_prospect prospect_of(void *context, uint32_t path)
{
    const struct escaper *escaper = context;
    const struct kerb_traffic *traffic = escaper->zone->traffic;
    const struct vehicle *vehicle = escaper->vehicle;
    uint32_t lane = path_at(traffic, path)->to_lane;
    uint32_t in_the_way;
    double rank = 0;
    if (vehicle->size > KERB_SMALL &&
        kerb_clearance_seek(escaper->zone, path, vehicle->size, &in_the_way) != DONE)
        return KERB_FULL;
    if (kerb_stretch_is_empty(hold_of(traffic, vehicle, lane)))
        return kerb_queue_drains(traffic, lane_at(traffic, lane)->tail, &rank) ? KERB_WAY_THROUGH : KERB_FULL;
    return kerb_queue_has_room(traffic, lane, vehicle, 0, &rank) ? KERB_ROOM_TO_STAND : KERB_FULL;
}

enum verdict kerb_route_escape(struct zone *zone, uint32_t slot)
{
    struct kerb_traffic *traffic = zone->traffic;
    struct vehicle *vehicle = &traffic->vehicles[slot];
    uint32_t lane = place_at(traffic, vehicle->last)->lane;
    if (!kerb_gridlock_look_is_due(traffic->core, lane, vehicle->approach.blocked_since))
        return REFUSED;
    if (!zone->whole)
        return REFERRED;
    struct kerb_rerouting driver = rerouting_of(zone, slot);
    if (kerb_gridlock_escape(&driver, vehicle->approach.blocked_since, prospect_of,
                             &(struct escaper){zone, vehicle})) {
        follow_new_route(traffic, slot);
        vehicle->plan = (struct lane_plan){.best = lane_at(traffic, lane)->number, .change_by = -INFINITY};
    }
    return REFUSED;
}
