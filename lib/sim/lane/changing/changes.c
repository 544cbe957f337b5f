/* Changes of lane. Drivers decide side by side on the old state; their changes then begin one after another,
 * each checked again. Until a change is over the vehicle has an occupancy in both lanes. */
#include "sim/lane/changing/changes.h"
#include "sim/lane/changing/change_waits.h"
#include "sim/lane/changing/courtesy.h"
#include "sim/lane/changing/gaps.h"
#include "sim/lane/driving/lane_plan.h"
#include "sim/lane/driving/required_changes.h"
#include "sim/lane/driving/speeds.h"
#include "sim/lane/state/partition_tree.h"
#include "sim/lane/state/queues.h"

#include <stdlib.h>

static const double route_distance = 120; /* m before a turn at which its lane is sought, for each change */
static const double route_seconds = 12;   /* and as much more as is driven in this time */
static const double usual_escape = 30; /* m from the last point for a change to the line, for each change */
static const double large_gain = 1.5;  /* m/s2, for which a driver presses in */
static const double urgent_interval = 0.5; /* s */
static const float longest_stand = 10;     /* s at the last point, before the driver gives up */
static const float longest_asking = 25;    /* s */
static const float dropping_back = 2.5F;   /* m/s */
static const float standstill = 0.1F;      /* m/s */
enum {
    DECIDING_TOGETHER = 256 /* slots, which are neighbours in memory */
};

static double route_range(const struct kerb_lane_engine *traffic, uint32_t slot, uint32_t changes)
{
    return changes * (route_distance + route_seconds * speed_of(traffic, slot));
}

/* The sides on which a lane suits the route well enough for now, as kerb_glance_aside takes them. */
static unsigned open_sides(const struct kerb_lane_engine *traffic, uint32_t slot, const struct lane *lane,
                           double remaining)
{
    const struct lane_plan *plan = &traffic->vehicles[slot].plan;
    const struct kerb_itinerary *route = &traffic->vehicles[slot].route;
    unsigned sides = 0;
    for (int away = 0; away <= (traffic->vehicles[slot].route.kind != KERB_BICYCLE); away++) {
        int other = lane->number + 2 * away - 1;
        if (other >= 0 && other < lane->lane_count &&
            (!route->lane_bound || kerb_open_lanes(traffic->network, route->kind, lane->link) >> other & 1) &&
            (plan->costs[other] <= plan->costs[lane->number] ||
             remaining >= 1.5 * route_range(traffic, slot, (uint32_t)abs(other - plan->best))))
            sides |= 1U << away;
    }
    return sides;
}

static struct intent for_speed(const struct kerb_lane_engine *traffic, uint32_t slot, uint32_t lane,
                               unsigned sides)
{
    const struct kerb_change_parameters *change = &traffic->core->parameters->change;
    struct intent intent = {0};
    double best = traffic->vehicles[slot].threshold;
    for (sides = sides ? kerb_glance_aside(traffic, slot, sides) : 0; sides; sides &= sides - 1) {
        int side = sides & 1 ? -1 : 1;
        struct appraisal appraisal = kerb_appraise_lane(traffic, slot, lane + (uint32_t)side, 0);
        double gain = appraisal.gain - side * change->kerb_bias;
        bool presses = !appraisal.safe && appraisal.tolerable && change->imperative > 0 && gain > large_gain;
        if ((appraisal.safe || presses) && gain > best) {
            best = gain;
            intent = (struct intent){.side = (int8_t)side, .imperative = presses};
        }
    }
    return intent;
}

static struct intent decide(const struct kerb_lane_engine *traffic, uint32_t slot,
                            const struct occupancy *occupancy)
{
    const struct vehicle *vehicle = &traffic->vehicles[slot];
    const struct lane_plan *plan = &vehicle->plan;
    const struct lane *lane = lane_at(traffic, occupancy->lane);
    uint8_t changes = (uint8_t)abs(plan->best - lane->number);
    double remaining = storage_at(traffic, occupancy).to - position_of(traffic, occupancy);
    /* The other lane's storage may end long before this one's, and with it the chance to change. */
    if (plan->waits)
        remaining =
            kerb_min(remaining, plan->change_by - position_of(traffic, occupancy) + changes * usual_escape);
    if (changes && remaining < route_range(traffic, slot, changes)) {
        bool urgent = plan->wrong || plan->costs[lane->number] > plan->costs[plan->best] + 4;
        return (struct intent){
            .side = plan->best > lane->number ? 1 : -1,
            .changes = changes,
            .imperative = urgent &&
                          (traffic->core->parameters->change.imperative > 0 || plan->required.count) &&
                          remaining < 0.6 * route_range(traffic, slot, changes),
        };
    }
    if (traffic->core->parameters->change.free > 0 && step_has_come(traffic, vehicle->rested_step))
        return for_speed(traffic, slot, occupancy->lane, open_sides(traffic, slot, lane, remaining));
    return (struct intent){0};
}

void kerb_change_decide(struct kerb_lane_engine *traffic, uint32_t slot)
{
    struct vehicle *vehicle = &traffic->vehicles[slot];
    const struct occupancy *occupancy = occupancy_at(traffic, vehicle->last);
    const struct lane *lane = lane_at(traffic, occupancy->lane);
    if (lane->lane_count == 1 ||
        (storage_at(traffic, occupancy).to - position_of(traffic, occupancy) < shortest_change(vehicle) &&
         !vehicle->plan.waits && vehicle->plan.matched_speed == 0)) {
        MOTION_OF(traffic, slot, decide_at) = odometer_of(traffic, slot) + FAR_TICKS;
        return;
    }
    uint32_t interval = traffic->intervals.decide;
    /* Many decide by turns, so that steps are alike. A slot depends on all other trips, so few decide at
     * once. */
    uint32_t turn = traffic->partitioning.leaf_count > 1 ? slot / DECIDING_TOGETHER : 0;
    MOTION_OF(traffic, slot, decide_step) =
        traffic->core->steps + interval - (traffic->core->steps + turn) % interval;
    kerb_queue_leave_hint(traffic, vehicle->last);
    vehicle->intent = decide(traffic, slot, occupancy);
    /* One that stands in a queue has no room to pull out until it has begun to move. */
    if (!vehicle->intent.side && speed_of(traffic, slot) < standstill)
        MOTION_OF(traffic, slot, decide_at) = odometer_of(traffic, slot) + TICKS_PER_METRE / 8;
}

static void begin_change(struct partition *partition, uint32_t slot, uint32_t lane,
                         const struct appraisal *appraisal, struct required_changes required)
{
    struct kerb_lane_engine *traffic = partition->traffic;
    struct vehicle *vehicle = &traffic->vehicles[slot];
    uint32_t odometer = odometer_of(traffic, slot);
    uint32_t index = kerb_queue_join(partition, slot, lane, odometer - ticks_of(appraisal->position),
                                     appraisal->neighbours.ahead);
    struct occupancy *shadow = occupancy_at(traffic, vehicle->last);
    occupancy_at(traffic, index)->leg = shadow->leg;
    shadow->shadow = true;
    shadow->next = index;
    vehicle->shadow = vehicle->last;
    vehicle->first = vehicle->occupancy = vehicle->last = index;
    vehicle->change_from = odometer;
    vehicle->change_to = odometer + ticks_of(appraisal->length);
    traffic->sample_caches[slot] = (struct sample_cache){0};
    struct kerb_random random =
        kerb_itinerary_random(traffic->core, &vehicle->route, KERB_DRAW_REST, traffic->core->steps);
    vehicle->rested_step =
        traffic->core->steps +
        kerb_steps_in(traffic->core, traffic->core->parameters->change.duration +
                                         kerb_trait_draw(&traffic->core->parameters->change.rest, &random));
    kerb_approach_end(traffic->core, &vehicle->approach, shadow->lane, vehicle->trip);
    if (appraisal->neighbours.behind != KERB_NONE)
        traffic->vehicles[occupancy_at(traffic, appraisal->neighbours.behind)->vehicle].courteous = false;
    if (vehicle->plan.required.count)
        release_lane(traffic, lane, vehicle->trip);
    kerb_lane_plan_with(traffic, slot, required);
    kerb_speeds_read(traffic, slot);
    partition->tally.lane_changes++;
    partition->tally.imperative_changes += !appraisal->safe;
}

static bool is_at_hand(const struct partition *partition, uint32_t occupancy)
{
    const struct kerb_lane_engine *traffic = partition->traffic;
    return occupancy == KERB_NONE ||
           partition_contains(partition,
                              traffic->vehicles[occupancy_at(traffic, occupancy)->vehicle].partition);
}

/* Drops back behind a vehicle alongside, and has one further back leave a gap. */
static enum outcome make_a_gap(struct partition *partition, uint32_t slot, const struct appraisal *appraisal,
                               double interval)
{
    struct kerb_lane_engine *traffic = partition->traffic;
    struct vehicle *vehicle = &traffic->vehicles[slot];
    if (unless_gone(traffic, appraisal->neighbours.ahead) != KERB_NONE) {
        const struct occupancy *ahead = occupancy_at(traffic, appraisal->neighbours.ahead);
        double gap =
            position_of(traffic, ahead) - appraisal->position - vehicle->half_length - half_length_of(ahead);
        float speed = speed_of(traffic, ahead->vehicle);
        if (speed > 2 * dropping_back &&
            gap < vehicle->standing_gap + speed * kerb_max(traffic->core->settings.step, 0.5))
            vehicle->plan.matched_speed = speed - dropping_back;
    }
    uint32_t helper =
        kerb_find_helper(traffic, appraisal->neighbours.behind, appraisal->position - vehicle->half_length,
                         speed_of(traffic, slot), vehicle->plan.wrong);
    if (!is_at_hand(partition, helper))
        return DEFERRED;
    /* Holding back is no help while those behind the helper need the room that is ahead of it. */
    if (helper == KERB_NONE ||
        (vehicle->plan.required.count &&
         !kerb_queue_admits(traffic, helper, appraisal->position - vehicle->half_length)))
        return DONE;
    const struct occupancy *occupancy = occupancy_at(traffic, helper);
    struct vehicle *other = &traffic->vehicles[occupancy->vehicle];
    uint32_t origin = odometer_of(traffic, slot) - ticks_of(appraisal->position);
    /* It leaves a little more than usual, since a change needs more than a standing gap. */
    uint32_t offset = occupancy->origin - origin - ticks_of(vehicle->half_length + other->half_length + 0.5);
    kerb_hold_back(partition, occupancy->vehicle, slot, offset, 2.5 * interval);
    vehicle->plan.asked += (float)interval;
    return DONE;
}

/* Whether the route can be driven on from the lane beside, and what that will need. A step towards the lane
 * that is required has had its stop all along. */
static bool leaves_a_way(const struct kerb_lane_engine *traffic, uint32_t slot, int side,
                         const struct appraisal *appraisal, struct required_changes *required)
{
    const struct vehicle *vehicle = &traffic->vehicles[slot];
    const struct occupancy *occupancy = occupancy_at(traffic, vehicle->last);
    *required = vehicle->plan.required;
    if (traffic->core->lanes_matter && kerb_required_in_the_way(traffic, vehicle, side, appraisal))
        return false;
    if (required->count * side > 0) {
        required->count = (int8_t)(required->count - side);
        required->stop +=
            (float)(kerb_change_length(traffic->core->router, vehicle->route.kind) + KERB_CHANGE_MARGIN);
        return true;
    }
    return !vehicle->route.lane_bound ||
           kerb_required_find(traffic, vehicle, occupancy->lane + (uint32_t)side, occupancy->leg,
                              appraisal->position + appraisal->length + braking_distance(traffic, slot, 0),
                              required);
}

static enum outcome carry_out(struct partition *partition, uint32_t slot, struct intent intent)
{
    struct kerb_lane_engine *traffic = partition->traffic;
    struct vehicle *vehicle = &traffic->vehicles[slot];
    struct lane_plan *plan = &vehicle->plan;
    uint32_t lane = occupancy_at(traffic, vehicle->last)->lane + (intent.side > 0 ? 1 : UINT32_MAX);
    struct appraisal appraisal = kerb_appraise_lane(traffic, slot, lane, intent.changes);
    struct required_changes required;
    if ((appraisal.safe || (intent.imperative && appraisal.tolerable)) &&
        leaves_a_way(traffic, slot, intent.side, &appraisal, &required)) {
        if (!is_at_hand(partition, appraisal.neighbours.behind) || !kerb_partition_reserve(partition, 1, 0))
            return partition->is_root ? DONE : DEFERRED;
        begin_change(partition, slot, lane, &appraisal, required);
        return DONE;
    }
    if (!intent.changes)
        return DONE;
    uint32_t steps =
        (uint32_t)kerb_min(kerb_steps_in(traffic->core, urgent_interval), traffic->intervals.decide);
    MOTION_OF(traffic, slot, decide_step) = traffic->core->steps + steps;
    plan->matched_speed = 0;
    if (intent.imperative && appraisal.length > 0 && (plan->asked < longest_asking || plan->required.count) &&
        make_a_gap(partition, slot, &appraisal, steps * traffic->core->settings.step) == DEFERRED)
        return DEFERRED;
    if (plan->required.count) {
        kerb_required_review(traffic, slot);
        return speed_of(traffic, slot) < standstill
                   ? kerb_required_wait(partition, slot, lane, steps * traffic->core->settings.step)
                   : DONE;
    }
    if (plan->waits && position_of(traffic, occupancy_at(traffic, vehicle->last)) > plan->change_by - 1) {
        plan->waited += (float)(steps * traffic->core->settings.step);
        if (plan->waited > longest_stand) {
            plan->waits = false;
            plan->change_by = -INFINITY;
        }
    }
    return DONE;
}

enum outcome kerb_change_make(struct partition *partition, uint32_t slot)
{
    struct vehicle *vehicle = &partition->traffic->vehicles[slot];
    if (vehicle->first == vehicle->last && vehicle->shadow == KERB_NONE &&
        !occupancy_at(partition->traffic, vehicle->last)->uses_connection &&
        carry_out(partition, slot, vehicle->intent) == DEFERRED)
        return DEFERRED;
    vehicle->intent.side = 0;
    return DONE;
}
