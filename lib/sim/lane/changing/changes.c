/* Carries out changes of lane. Drivers have decided side by side on the old state; their changes begin one
 * after another, each checked again. Until a change is over the vehicle has an occupancy in both lanes. */
#include "sim/lane/changing/changes.h"
#include "sim/lane/changing/bodies.h"
#include "sim/lane/changing/change_waits.h"
#include "sim/lane/changing/courtesy.h"
#include "sim/lane/changing/desire.h"
#include "sim/lane/changing/gaps.h"
#include "sim/lane/driving/lane_plan.h"
#include "sim/lane/driving/relaxation.h"
#include "sim/lane/driving/required_changes.h"
#include "sim/lane/driving/speeds.h"
#include "sim/lane/state/partition_tree.h"
#include "sim/lane/state/queues.h"

static const double spare_headway = 0.2; /* s */
static const float longest_stand = 10;   /* s at the last point, before the driver gives up */
static const float longest_asking = 25;  /* s, at a stand */

/* Both who have a new leader make do with the gap that they find. */
static void accept_gaps(struct kerb_lane_engine *traffic, uint32_t slot, const struct appraisal *appraisal)
{
    struct body self = own_body(traffic, slot);
    struct body leader = body_at(traffic, appraisal->neighbours.ahead, appraisal->position);
    struct body follower = body_at(traffic, appraisal->neighbours.behind, appraisal->position);
    if (leader.slot != KERB_NONE)
        accept_gap(traffic, slot, leader.rear - self.front);
    if (follower.slot == KERB_NONE)
        return;
    accept_gap(traffic, follower.slot, self.rear - follower.front);
    traffic->vehicles[follower.slot].courteous = false;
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
    accept_gaps(traffic, slot, appraisal);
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

/* Has the first follower who is willing leave a gap in the lane beside, unless for someone nearer already. */
static enum outcome ask_for_a_gap(struct partition *partition, uint32_t slot, int side)
{
    struct kerb_lane_engine *traffic = partition->traffic;
    struct vehicle *vehicle = &traffic->vehicles[slot];
    const struct occupancy *own = occupancy_at(traffic, vehicle->last);
    uint32_t lane = lane_beside(own->lane, side);
    double position = position_of(traffic, own);
    if (position > 0)
        position = kerb_lane_abreast(traffic->network, own->lane, position, lane);
    double rear = position - vehicle->half_length;
    uint32_t helper = kerb_find_helper(
        traffic, kerb_queue_find_again(traffic, lane, position, &vehicle->beside[side > 0]).behind, rear,
        speed_of(traffic, slot), vehicle->plan.wrong);
    if (!is_at_hand(partition, helper))
        return DEFERRED;
    /* Holding back is no help while those behind the helper need the room that is ahead of it. */
    if (helper == KERB_NONE || (speed_of(traffic, slot) < CRAWL && !kerb_queue_admits(traffic, helper, rear)))
        return DONE;
    const struct occupancy *occupancy = occupancy_at(traffic, helper);
    struct vehicle *other = &traffic->vehicles[occupancy->vehicle];
    uint32_t origin = odometer_of(traffic, slot) - ticks_of(position);
    /* It leaves a little more than usual, since a change needs more than the gap that it would close up to.
     */
    uint32_t offset =
        occupancy->origin - origin -
        ticks_of(vehicle->half_length + other->half_length + 0.5 + spare_headway * speed_of(traffic, slot));
    double gap = gap_to(traffic, occupancy->vehicle, slot, offset);
    const struct courtesy *courtesy = &other->courtesy;
    if (is_courteous(traffic, other) && courtesy->other != KERB_NONE && courtesy->other != slot &&
        traffic->vehicles[courtesy->other].trip == courtesy->trip &&
        gap_to(traffic, occupancy->vehicle, courtesy->other, courtesy->offset) < gap)
        return DONE;
    double seconds = traffic->intervals.urge * traffic->core->settings.step;
    kerb_hold_back(partition, occupancy->vehicle, slot, offset, 2.5 * seconds);
    accept_gap(traffic, occupancy->vehicle, (float)gap);
    vehicle->plan.asked += speed_of(traffic, slot) < STANDSTILL ? (float)seconds : 0;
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
            (float)(kerb_change_length(traffic->core->router, required->kind) + KERB_CHANGE_MARGIN);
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
    uint32_t lane = lane_beside(occupancy_at(traffic, vehicle->last)->lane, intent.side);
    struct appraisal appraisal = kerb_appraise_lane(traffic, slot, intent);
    struct required_changes required;
    if ((appraisal.safe || appraisal.tolerable) &&
        leaves_a_way(traffic, slot, intent.side, &appraisal, &required)) {
        if (!is_at_hand(partition, appraisal.neighbours.behind) || !kerb_partition_reserve(partition, 1, 0))
            return partition->is_root ? DONE : DEFERRED;
        begin_change(partition, slot, lane, &appraisal, required);
        return DONE;
    }
    if (!intent.changes)
        return DONE;
    double seconds = traffic->intervals.urge * traffic->core->settings.step;
    float asked = plan->asked;
    if (intent.desire >= DESIRE_TO_ASK && appraisal.worth_asking &&
        (plan->asked < longest_asking || plan->required.count) &&
        ask_for_a_gap(partition, slot, intent.side) == DEFERRED)
        return DEFERRED;
    if (plan->required.count) {
        kerb_required_review(traffic, slot);
        return speed_of(traffic, slot) < STANDSTILL ? kerb_required_wait(partition, slot, lane, seconds)
                                                    : DONE;
    }
    if (plan->waits && position_of(traffic, occupancy_at(traffic, vehicle->last)) > plan->change_by - 1) {
        plan->waited += (float)seconds;
        /* A lane that ends runs into the other, so with nobody holding back there is nothing to wait for. */
        if (plan->waited > longest_stand ||
            (plan->merges && plan->asked == asked && speed_of(traffic, slot) < STANDSTILL)) {
            plan->waits = false;
            plan->change_by = -INFINITY;
        }
    }
    return DONE;
}

enum outcome kerb_change_make(struct partition *partition, uint32_t slot)
{
    struct vehicle *vehicle = &partition->traffic->vehicles[slot];
    enum outcome outcome = DONE;
    if (vehicle->first == vehicle->last && vehicle->shadow == KERB_NONE &&
        !occupancy_at(partition->traffic, vehicle->last)->uses_connection)
        outcome = carry_out(partition, slot, vehicle->intent);
    else if (vehicle->intent.desire >= DESIRE_TO_ASK && anticipates(partition->traffic, slot))
        outcome = ask_for_a_gap(partition, slot, vehicle->intent.side);
    if (outcome != DEFERRED)
        vehicle->intent.side = 0;
    return outcome;
}
