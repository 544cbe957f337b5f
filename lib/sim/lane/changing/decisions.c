/* A driver wants another lane for the route, or failing that to keep out of the fast lane, or for speed. */
#include "sim/lane/changing/decisions.h"
#include "sim/lane/changing/desire.h"
#include "sim/lane/changing/gaps.h"
#include "sim/lane/changing/incentive.h"
#include "sim/lane/changing/speed_matching.h"
#include "sim/lane/driving/lane_plan.h"
#include "sim/lane/driving/solid_lines.h"

#include <stdlib.h>

static const double usual_escape = 30; /* m from the last point for a change to the line, for each change */
static const float slight_desire = 0.25F; /* to come back, with which a lane is still worth going to */
static const float clear_road = 5;        /* s to the leader, beyond which a driver looks aside less often */
enum {
    TURNS_SKIPPED = 4,      /* by such a driver */
    SMALL_TROUBLE = 4,      /* in a lane's cost, for which a driver takes a gap but troubles nobody */
    DECIDING_TOGETHER = 256 /* slots, which are neighbours in memory */
};

/* The sides on which a lane is not closed, nor soon to be. */
static unsigned sides_past_works(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle,
                                 const struct lane *lane, double remaining)
{
    const double warning_signs = 800; /* m before a closed lane */
    unsigned open = ~kerb_closed_lanes(traffic->core, vehicle->route.kind, lane->link);
    if (remaining < warning_signs)
        open =
            kerb_lanes_past_works(traffic->core, &vehicle->route, occupancy_at(traffic, vehicle->last)->leg,
                                  kerb_all_lanes(lane->lane_count));
    return (open << 1 >> lane->number & 1) | (open >> lane->number & 2);
}

/* The sides on which a lane suits the route well enough for now, as kerb_weigh_sides takes them. In a
 * queue there may be no coming back. */
static unsigned open_sides(const struct kerb_lane_engine *traffic, uint32_t slot, const struct lane *lane,
                           double remaining)
{
    const struct vehicle *vehicle = &traffic->vehicles[slot];
    const struct lane_plan *plan = &vehicle->plan;
    unsigned sides = 0;
    for (int away = 0; away <= (vehicle->route.kind != KERB_BICYCLE); away++) {
        int other = lane->number + 2 * away - 1;
        if (other >= 0 && other < lane->lane_count && !is_shunned(vehicle, lane, other) &&
            lane[2 * away - 1].access & KERB_KIND_BIT(vehicle->route.kind) &&
            (plan->costs[other] <= plan->costs[lane->number] ||
             (route_desire(traffic, slot, remaining, abs(other - plan->best)) < slight_desire &&
              (!must_be_in_lane(traffic, vehicle) || speed_of(traffic, slot) >= FLOWING))))
            sides |= 1U << away;
    }
    return sides && traffic->core->roadworks.narrowed
               ? sides & sides_past_works(traffic, vehicle, lane, remaining)
               : sides;
}

static struct intent for_speed(const struct kerb_lane_engine *traffic, uint32_t slot, unsigned sides)
{
    const struct kerb_change_parameters *change = &traffic->core->parameters->change;
    struct intent best = {0};
    float gains[2];
    for (sides = kerb_weigh_sides(traffic, slot, sides, gains); sides; sides &= sides - 1) {
        int away = !(sides & 1);
        bool presses = change->imperative > 0 && gains[away] > change->large_gain;
        struct intent intent = {.side = away ? 1 : -1, .desire = presses ? 1 : 0};
        if (best.side && gains[away] <= gains[0])
            continue;
        struct appraisal appraisal = kerb_appraise_lane(traffic, slot, intent);
        if (appraisal.safe || appraisal.tolerable)
            best = intent;
    }
    return best;
}

/* Sets `settled` for a driver who is in the right lane, and has no other that would do. */
static struct intent decide(const struct kerb_lane_engine *traffic, uint32_t slot,
                            const struct occupancy *occupancy, bool *settled)
{
    const struct kerb_change_parameters *change = &traffic->core->parameters->change;
    const struct vehicle *vehicle = &traffic->vehicles[slot];
    const struct lane_plan *plan = &vehicle->plan;
    const struct lane *lane = lane_at(traffic, occupancy->lane);
    uint8_t changes = (uint8_t)abs(plan->best - lane->number);
    double remaining = storage_at(traffic, occupancy).to - position_of(traffic, occupancy);
    if (vehicle->calls & CALL_AHEAD) {
        if (!changes || vehicle->calls & CALL_DWELLING)
            return (struct intent){0};
        remaining = kerb_min(remaining, distance_to(traffic, slot, call_of(traffic, vehicle)->at));
    }
    /* The other lane's storage may end long before this one's, and with it the chance to change. */
    if (plan->waits)
        remaining =
            kerb_min(remaining, plan->change_by - position_of(traffic, occupancy) + changes * usual_escape);
    if (lane->flags & LANE_SOLID_LINES)
        remaining = kerb_min(remaining, kerb_road_to_solid_line(traffic, vehicle));
    float desire = changes ? route_desire(traffic, slot, remaining, changes) : 0;
    bool costly = plan->costs[lane->number] > plan->costs[plan->best] + SMALL_TROUBLE;
    /* Once the other lane's queue stands there is no getting in, so one who must cannot bide their time. */
    if (changes && (plan->required.count || (costly && must_be_in_lane(traffic, vehicle))) &&
        (remaining < changes * change->route_distance || speed_of(traffic, slot) < FLOWING))
        desire = 1;
    if (desire >= DESIRE_TO_CHANGE) {
        bool urgent = (plan->wrong || costly) && (change->imperative > 0 || plan->required.count);
        return (struct intent){plan->best > lane->number ? 1 : -1, changes,
                               urgent ? desire : DESIRE_TO_CHANGE};
    }
    if (change->free == 0 || !has_reached(traffic, slot, plan->choose_from) ||
        !step_has_come(traffic, vehicle->rested_step))
        return (struct intent){0};
    unsigned sides = open_sides(traffic, slot, lane, remaining);
    *settled = !sides && !changes;
    if (sides && is_shunned(vehicle, lane, lane->number))
        return (struct intent){.side = -1, .desire = DESIRE_TO_CHANGE};
    return sides ? for_speed(traffic, slot, sides) : (struct intent){0};
}

/* Whether a driver who has come to where a change can begin has still the road for one. */
static bool has_a_choice(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle)
{
    const struct occupancy *occupancy = occupancy_at(traffic, vehicle->last);
    return lane_at(traffic, occupancy->lane)->lane_count > 1 &&
           (storage_at(traffic, occupancy).to - position_of(traffic, occupancy) >= shortest_change(vehicle) ||
            vehicle->plan.waits);
}

/* Whether nothing ahead, in its lane or in those that it must not pass, can concern a driver for a while. */
static bool is_at_ease(const struct kerb_lane_engine *traffic, uint32_t slot, float most_accel)
{
    uint32_t leader = MOTION_OF(traffic, slot, leaders[0].slot);
    return most_accel > FIRM_BRAKING &&
           (leader == slot || has_reached(traffic, leader, MOTION_OF(traffic, slot, leaders[0].until)) ||
            gap_to(traffic, slot, leader, MOTION_OF(traffic, slot, leaders[0].offset)) >
                clear_road * (speed_of(traffic, slot) + CRAWL));
}

/* Many decide by turns, so that steps are alike. A slot depends on all other trips, so few decide at once. */
static uint32_t steps_to_next_turn(const struct kerb_lane_engine *traffic, uint32_t slot)
{
    uint32_t turn = traffic->partitioning.leaf_count > 1 ? slot / DECIDING_TOGETHER : 0;
    return traffic->intervals.decide - (traffic->core->steps + turn) % traffic->intervals.decide;
}

void kerb_change_decide(struct kerb_lane_engine *traffic, uint32_t slot)
{
    struct vehicle *vehicle = &traffic->vehicles[slot];
    bool early = !has_reached(traffic, slot, vehicle->plan.choose_from);
    bool chooses = (!early || anticipates(traffic, slot)) && has_a_choice(traffic, vehicle);
    bool minds_passing = minds_passing_rule(traffic, slot);
    bool settled = false;
    if (chooses) {
        kerb_queue_leave_hint(traffic, vehicle->last);
        vehicle->intent = decide(traffic, slot, occupancy_at(traffic, vehicle->last), &settled);
    }
    bool for_route = chooses && vehicle->intent.changes;
    uint32_t steps = for_route ? traffic->intervals.urge : steps_to_next_turn(traffic, slot);
    float most = INFINITY;
    if (for_route && vehicle->intent.desire >= DESIRE_TO_MATCH)
        most = kerb_match_speed(traffic, slot, steps * traffic->core->settings.step);
    else if (minds_passing)
        most = kerb_pass_with_care(traffic, slot, steps * traffic->core->settings.step);
    if (!for_route && !early && ((settled && !minds_passing) || is_at_ease(traffic, slot, most)))
        steps += TURNS_SKIPPED * traffic->intervals.decide;
    MOTION_OF(traffic, slot, decide_step) = traffic->core->steps + steps;
    MOTION_OF(traffic, slot, most_accel) = most;
    if (!chooses && !minds_passing)
        MOTION_OF(traffic, slot, decide_at) =
            early ? vehicle->plan.choose_from : odometer_of(traffic, slot) + FAR_TICKS;
    /* One that stands in a queue has no room to pull out until it has begun to move. */
    else if (!vehicle->intent.side && speed_of(traffic, slot) < STANDSTILL)
        MOTION_OF(traffic, slot, decide_at) = odometer_of(traffic, slot) + TICKS_PER_METRE / 8;
}
