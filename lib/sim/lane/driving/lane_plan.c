/* Which lanes and connections suit a route. A cost of 1 is about the trouble of one unhurried change of
 * lane. */
#include "sim/lane/driving/lane_plan.h"
#include "sim/lane/driving/call_plan.h"
#include "sim/lane/driving/required_changes.h"
#include "sim/lane/driving/solid_lines.h"
#include "sim/lane/state/queues.h"

static const double horizon = 350; /* m of links beyond which lanes do not matter yet */
static const double stale = 130;   /* m by which costs may fall short of that, to be used again */
static const float full_lane_cost = 3;
/* One who must be in lane blocks the wrong one while waiting to change. So such a driver looks further, minds
 * a change more, joins the shorter queue, and waits longer for the right lane. */
static const double bound_horizon = 800; /* m */
static const float bound_change = 3;     /* times the cost */
static const float queued_cost = 0.5F;   /* of each vehicle in a lane */
static const double bound_wait = 90;     /* s */
static const float way_costs[] = {[WAY_NATURAL] = 0, [WAY_FANNING] = 0.1F,
                                  [WAY_DROPPED] = 8, [WAY_DROPPED | WAY_FANNING] = 8.1F,
                                  [WAY_WRONG] = 40,  [WAY_WRONG | WAY_FANNING] = 40.1F};
static const float closed_cost = 40;
static const double long_wait = 8; /* s, after which any lane with room is better than the right one */
enum {
    MOST_LEGS = 6,
    LONGEST_QUEUE = 64, /* that a driver tells from a longer one */
    DEAREST = UINT8_MAX
};

static inline bool may_take(const struct vehicle *vehicle, struct way way)
{
    return !vehicle->route.lane_bound || way.access & KERB_KIND_BIT(vehicle->route.kind);
}

static inline const union turn_entry *turn_of(const struct kerb_lane_engine *traffic, const struct link *link,
                                              uint32_t next)
{
    return turn_among(traffic->roads.turns.items + link->first_turn, next);
}

/* Given the cost of entering each lane beyond, which is infinite for one that a lane-bound vehicle must keep
 * out of. */
static inline float cost_of(const struct vehicle *vehicle, struct way way, const float *entering)
{
    return may_take(vehicle, way) ? entering[way.to] + way_costs[way.sort] : INFINITY;
}

/* The cost of leaving a link for the next by each of its lanes. */
static inline void leaving_costs(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle,
                                 const struct link *link, uint32_t next, const float *restrict entering,
                                 float *restrict leaving)
{
    for (uint32_t i = 0; i < KERB_MAX_LANES; i++)
        leaving[i] = DEAREST;
    const union turn_entry *turn = turn_of(traffic, link, next);
    for (const union turn_entry *entry = turn + 1; entry <= turn + turn->heading.count; entry++)
        leaving[entry->way.from] = lesser(leaving[entry->way.from], cost_of(vehicle, entry->way, entering));
}

static inline const struct link *link_ahead(const struct kerb_lane_engine *traffic,
                                            const struct vehicle *vehicle, uint32_t leg)
{
    return &traffic->roads.links[link_on_route(traffic, vehicle, leg)];
}

/* The cost of one change within a stretch of a link. */
static inline float change_cost(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle,
                                const struct link *link, struct kerb_stretch stretch)
{
    double room = stretch.to - stretch.from;
    if (room < 1.5 * shortest_change(vehicle))
        return INFINITY;
    /* At speed it is the wait for a gap that takes up the road. */
    double speed = lesser(lane_at(traffic, link->first_lane)->speed_limit, vehicle->desired_speed);
    double changes =
        kerb_max(room / kerb_max(1.5 * shortest_change(vehicle), speed * speed / (2 * EMERGENCY_BRAKING)), 1);
    return (float)(0.7 + 12 / changes) * (must_be_in_lane(traffic, vehicle) ? bound_change : 1);
}

static float cost_past_lines(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle,
                             const struct link *link, uint32_t lane, int side)
{
    return change_cost(traffic, vehicle, link,
                       kerb_broken_line(traffic, vehicle, link->first_lane + lane, side, 0));
}

/* Turns the cost of leaving a link by each lane into that of entering by it. */
static void allow_changes(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle,
                          const struct link *link, float *costs)
{
    float each = change_cost(traffic, vehicle, link, storage_of(traffic, vehicle, link->first_lane));
    if (isinf(each))
        return;
    bool lined = lane_at(traffic, link->first_lane)->flags & LANE_SOLID_LINES;
    for (uint32_t i = 1; i < link->lane_count; i++)
        costs[i] =
            lesser(costs[i], costs[i - 1] + (lined ? cost_past_lines(traffic, vehicle, link, i, -1) : each));
    for (uint32_t i = link->lane_count - 1; i-- > 0;)
        costs[i] =
            lesser(costs[i], costs[i + 1] + (lined ? cost_past_lines(traffic, vehicle, link, i, 1) : each));
}

/* The leg beyond which lanes do not matter from `leg` on. Sets `served` to the legs for which that will do.
 */
static uint32_t last_to_matter(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle,
                               uint32_t leg, uint32_t *served)
{
    double starts[MOST_LEGS + 1] = {0}; /* m */
    double reach = must_be_in_lane(traffic, vehicle) ? bound_horizon : horizon;
    uint32_t count = 0;
    for (; leg + count + 1 < vehicle->route.leg_count &&
           link_ahead(traffic, vehicle, leg + count)->lane_count > 1;
         count++) {
        double end =
            starts[count] + lane_at(traffic, link_ahead(traffic, vehicle, leg + count)->first_lane)->length;
        if (end > reach || count == MOST_LEGS) {
            for (*served = 1; *served <= count && end - starts[*served] > reach - stale;)
                ++*served;
            return leg + count;
        }
        starts[count + 1] = end;
    }
    *served = count + 1;
    return leg + count;
}

static inline void charge_closed_lanes(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle,
                                       uint32_t leg, float cost, float *costs)
{
    if (!traffic->core->roadworks.narrowed)
        return;
    for (unsigned closed =
             kerb_closed_lanes(traffic->core, vehicle->route.kind, link_on_route(traffic, vehicle, leg));
         closed; closed &= closed - 1)
        costs[__builtin_ctz(closed)] += cost;
}

static void note_costs(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle, uint32_t leg,
                       const float *costs, uint16_t *noted)
{
    unsigned entering =
        vehicle->route.lane_bound ? kerb_itinerary_entering(traffic->core, &vehicle->route, leg) : UINT8_MAX;
    for (uint32_t i = 0; i < KERB_MAX_LANES; i++)
        noted[i] =
            (uint16_t)(entering >> i & 1 ? lesser(costs[i] * KNOWN_UNIT, KNOWN_BARRED - 1) : KNOWN_BARRED);
}

/* The cost of entering each lane of a leg's link, less that of the best, and of as many legs after it as
 * `known` is to hold. */
static void find_entering_costs(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle,
                                uint32_t leg, struct known_costs *known, uint32_t most)
{
    uint32_t served;
    uint32_t end = last_to_matter(traffic, vehicle, leg, &served);
    *known = (struct known_costs){leg & 0x3FFFFFFFU, .count = (served < most ? served : most) & 3U};
    float costs[KERB_MAX_LANES] = {0};
    for (;;) {
        if (vehicle->route.calls_left)
            kerb_call_costs(traffic, vehicle, end, costs);
        charge_closed_lanes(traffic, vehicle, end, closed_cost, costs);
        if (end - leg < known->count)
            note_costs(traffic, vehicle, end, costs, known->costs[end - leg]);
        if (end-- == leg)
            return;
        const struct link *link = link_ahead(traffic, vehicle, end);
        float leaving[KERB_MAX_LANES];
        float least = INFINITY;
        leaving_costs(traffic, vehicle, link, link_on_route(traffic, vehicle, end + 1), costs, leaving);
        for (uint32_t i = 0; i < link->lane_count; i++)
            least = lesser(least, leaving[i]);
        for (uint32_t i = 0; i < link->lane_count; i++)
            costs[i] = leaving[i] - least;
        allow_changes(traffic, vehicle, link, costs);
    }
}

/* What has to be worked out is kept in `keep`, unless that is NULL. */
static inline void entering_costs(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle,
                                  uint32_t leg, float *costs, struct known_costs *keep)
{
    struct known_costs passing;
    const struct known_costs *known = &vehicle->known;
    if (leg - known->first_leg >= known->count) {
        known = keep ? keep : &passing;
        find_entering_costs(traffic, vehicle, leg, keep ? keep : &passing, keep ? KNOWN_LEGS : 1);
    }
    const uint16_t *noted = known->costs[(leg - known->first_leg) & 3U];
    for (uint32_t i = 0; i < KERB_MAX_LANES; i++)
        costs[i] = noted[i] == KNOWN_BARRED ? INFINITY : (float)noted[i] / KNOWN_UNIT;
}

void kerb_lane_costs(const struct kerb_lane_engine *traffic, uint32_t slot, uint32_t leg, float *costs)
{
    struct vehicle *vehicle = &traffic->vehicles[slot];
    const struct link *link = link_ahead(traffic, vehicle, leg);
    for (uint32_t i = 0; i < link->lane_count; i++)
        costs[i] = 0;
    if (link->lane_count == 1 || leg + 1 == vehicle->route.leg_count)
        return;
    float entering[KERB_MAX_LANES];
    entering_costs(traffic, vehicle, leg + 1, entering, vehicle->route.wanders ? NULL : &vehicle->known);
    leaving_costs(traffic, vehicle, link, link_on_route(traffic, vehicle, leg + 1), entering, costs);
}

/* What the traffic in a lane adds to the cost of entering it. */
static float queueing_cost(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle,
                           uint32_t lane)
{
    bool bound = must_be_in_lane(traffic, vehicle);
    float cost = bound ? queued_cost * lesser(lane_at(traffic, lane)->queued, LONGEST_QUEUE) : 0;
    double rank = 0;
    if (kerb_stretch_is_empty(storage_of(traffic, vehicle, lane)) ||
        kerb_queue_has_room(traffic, lane, vehicle, 0, &rank))
        return cost;
    bool weary = traffic->core->now - vehicle->approach.blocked_since > (bound ? bound_wait : long_wait);
    return cost + (weary ? DEAREST : full_lane_cost);
}

uint32_t kerb_choose_connection(const struct kerb_lane_engine *traffic, struct vehicle *vehicle,
                                uint32_t lane, uint32_t leg)
{
    uint32_t link = link_on_route(traffic, vehicle, leg + 1);
    const struct lane *from = lane_at(traffic, lane);
    uint32_t choices = 0;
    uint32_t only = KERB_NONE;
    for (uint32_t index = from->first_connection; index < from->first_connection + from->connection_count;
         index++) {
        bool leads = connection_at(traffic, index)->to_link == link;
        choices += leads;
        only = leads ? index : only;
    }
    if (choices < 2)
        return only;
    const struct link *next = &traffic->roads.links[link];
    float costs[KERB_MAX_LANES];
    entering_costs(
        traffic, vehicle, leg + 1, costs,
        !vehicle->route.wanders && leg == occupancy_at(traffic, vehicle->last)->leg ? &vehicle->known : NULL);
    charge_closed_lanes(traffic, vehicle, leg + 1, 2 * DEAREST, costs);
    const union turn_entry *turn = turn_of(traffic, &traffic->roads.links[from->link], link);
    uint32_t best = KERB_NONE;
    float least = INFINITY;
    for (const union turn_entry *entry = turn + 1; entry <= turn + turn->heading.count; entry++) {
        float cost = entry->way.from == from->number ? cost_of(vehicle, entry->way, costs) : INFINITY;
        if (cost < least)
            cost += queueing_cost(traffic, vehicle, next->first_lane + entry->way.to);
        best = cost < least ? entry->way.connection : best;
        least = lesser(cost, least);
    }
    return best;
}

double kerb_goal_position(const struct kerb_lane_engine *traffic, const struct occupancy *occupancy)
{
    const struct vehicle *vehicle = &traffic->vehicles[occupancy->vehicle];
    double gate = gate_of(traffic, occupancy->lane);
    if (!kerb_is_last_leg(&vehicle->route, occupancy->leg))
        return gate;
    struct kerb_stretch storage = storage_at(traffic, occupancy);
    /* Among its own size, what lies beyond that storage is swept by the connections out, for which it has no
     * reservation. */
    if (kerb_stretch_is_empty(storage))
        storage = storage_within(traffic, occupancy->lane, vehicle->size, NO_MARGINS);
    uint32_t kerbside = kerbside_of(traffic, occupancy->lane);
    double position = vehicle->route.wanders
                          ? lane_at(traffic, occupancy->lane)->length
                          : traffic->core->demand->trips.items[vehicle->trip].goal.position;
    if (!vehicle->route.wanders && occupancy->lane != kerbside)
        position = kerb_lane_abreast(traffic->network, kerbside, position, occupancy->lane);
    return kerb_min(
        kerb_stretch_is_empty(storage) ? position : kerb_clamp(position, storage.from, storage.to), gate);
}

/* The nearest of some lanes with a proper connection for the next turn, counted from the kerb. */
static uint32_t nearest_proper_lane(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle,
                                    const struct link *link, uint32_t next, uint32_t own, unsigned lanes)
{
    const union turn_entry *turn = turn_of(traffic, link, next);
    unsigned proper = 0;
    for (const union turn_entry *entry = turn + 1; entry <= turn + turn->heading.count; entry++)
        if (entry->way.sort <= WAY_FANNING && may_take(vehicle, entry->way))
            proper |= 1U << entry->way.from;
    for (uint32_t i = 0; i < 2 * link->lane_count; i++) {
        uint32_t index = i % 2 ? own - (i + 1) / 2 : own + i / 2;
        if (index < link->lane_count && (lanes & proper) >> index & 1)
            return index;
    }
    return own;
}

/* The lanes of a set that can be reached from one of them without leaving it. */
static unsigned lanes_around(unsigned lanes, uint32_t own)
{
    unsigned run = 1U << own;
    for (unsigned before = 0; run != before; run |= (run << 1 | run >> 1) & lanes)
        before = run;
    return run;
}

void kerb_plan_changes(struct kerb_lane_engine *traffic, uint32_t slot, uint32_t proper, double end)
{
    const double margin = 1.5; /* m */
    struct vehicle *vehicle = &traffic->vehicles[slot];
    const struct occupancy *occupancy = occupancy_at(traffic, vehicle->last);
    struct kerb_stretch own = storage_at(traffic, occupancy);
    struct kerb_stretch other = storage_of(traffic, vehicle, proper);
    double changes = fabs((double)proper - occupancy->lane);
    double last_start = kerb_min(kerb_min(own.to, end),
                                 kerb_lane_abreast(traffic->network, proper, other.to, occupancy->lane)) -
                        changes * (shortest_change(vehicle) + margin);
    double earliest = kerb_max(kerb_max(own.from, other.from) + margin, position_of(traffic, occupancy));
    if (vehicle->shadow != KERB_NONE && vehicle->first == vehicle->last)
        earliest = metres_between(occupancy->origin, vehicle->change_to) + 0.1;
    bool turns = lane_at(traffic, occupancy->lane)->flags & LANE_LEADS_ON;
    vehicle->plan.merges = !turns;
    vehicle->plan.zips = !turns || lane_at(traffic, occupancy->lane)->speed_limit >
                                       traffic->core->parameters->change.zip_limit;
    /* Two who want each other's lanes must not come to stand side by side. */
    double stagger = 2 * vehicle->half_length + 3 * vehicle->standing_gap + margin;
    if (proper > occupancy->lane && turns &&
        last_start - stagger >
            earliest + braking_distance(traffic, slot, 0) * (position_of(traffic, occupancy) >= 0))
        last_start -= stagger;
    vehicle->plan.wrong = true;
    if (anticipates(traffic, slot))
        MOTION_OF(traffic, slot, decide_at) = odometer_of(traffic, slot);
    vehicle->plan.change_by =
        !kerb_stretch_is_empty(other) && last_start >= earliest ? (float)last_start : -INFINITY;
    vehicle->plan.waits =
        vehicle->plan.change_by - position_of(traffic, occupancy) >= braking_distance(traffic, slot, 0);
}

/* A driver looks at the other lanes from when a change could begin, or at once for the rule on passing. */
static void plan_decisions(struct kerb_lane_engine *traffic, struct vehicle *vehicle,
                           const struct occupancy *occupancy)
{
    const struct lane *lane = lane_at(traffic, occupancy->lane);
    struct kerb_stretch storage = storage_at(traffic, occupancy);
    uint32_t from = odometer_of(traffic, occupancy->vehicle) + FAR_TICKS;
    if (lane->lane_count > 1 && storage.to - storage.from >= shortest_change(vehicle)) {
        double cleared =
            occupancy->connection == KERB_NONE
                ? 0
                : metres_between(occupancy->origin, occupancy->start) + vehicle->half_length + KERB_LEAST_GAP;
        from = occupancy->origin + ticks_of(kerb_max(storage.from, cleared)) + 1;
        if (vehicle->shadow != KERB_NONE && vehicle->first == vehicle->last)
            from = vehicle->change_to;
    }
    vehicle->plan.choose_from = from;
    if (minds_passing_rule(traffic, occupancy->vehicle))
        from = odometer_of(traffic, occupancy->vehicle);
    else
        MOTION_OF(traffic, occupancy->vehicle, most_accel) = INFINITY;
    MOTION_OF(traffic, occupancy->vehicle, decide_at) = from;
    MOTION_OF(traffic, occupancy->vehicle, decide_step) = traffic->core->steps;
}

/* The vehicle's stop is known, so only a new route, which needs no change from its lane, makes a difference.
 */
void kerb_lane_plan(struct kerb_lane_engine *traffic, uint32_t slot)
{
    const struct vehicle *vehicle = &traffic->vehicles[slot];
    const struct occupancy *occupancy = occupancy_at(traffic, vehicle->last);
    bool still = vehicle->plan.required.count && !(kerb_lanes_to_leave_by(traffic, vehicle, occupancy->leg) >>
                                                       lane_at(traffic, occupancy->lane)->number &
                                                   1);
    kerb_lane_plan_with(traffic, slot, still ? vehicle->plan.required : (struct required_changes){0});
}

/* Takes from `lanes` those that are closed or lead into a closed one. True if the vehicle's own is among
 * them, and it now means to merge. */
static __attribute__((noinline)) bool plan_for_works(struct kerb_lane_engine *traffic, uint32_t slot,
                                                     unsigned *lanes)
{
    const double taper =
        40; /* m of a closed lane that a driver takes to leave it, beyond two braking distances */
    const float patience = 60; /* s more than for a turn, that a driver waits for a gap */
    struct vehicle *vehicle = &traffic->vehicles[slot];
    const struct occupancy *occupancy = occupancy_at(traffic, vehicle->last);
    const struct lane *lane = lane_at(traffic, occupancy->lane);
    unsigned own = 1U << lane->number;
    unsigned past = kerb_lanes_past_works(traffic->core, &vehicle->route, occupancy->leg,
                                          *lanes & kerb_all_lanes(lane->lane_count));
    if (past & own) {
        *lanes = lanes_around(past, lane->number);
        return false;
    }
    unsigned near = own;
    while (!(near & past))
        near |= near << 1 | near >> 1;
    bool is_closed = kerb_closed_lanes(traffic->core, vehicle->route.kind, lane->link) & own;
    vehicle->plan.best = (uint8_t)__builtin_ctz(near & past);
    kerb_plan_changes(traffic, slot, occupancy->lane - lane->number + vehicle->plan.best,
                      is_closed ? kerb_max(position_of(traffic, occupancy), 0) + taper +
                                      2 * braking_distance(traffic, slot, 0)
                                : INFINITY);
    vehicle->plan.zips = true;
    vehicle->plan.waited = -patience;
    return true;
}

static inline void plan_for_route(struct kerb_lane_engine *traffic, uint32_t slot,
                                  struct required_changes required)
{
    struct vehicle *vehicle = &traffic->vehicles[slot];
    struct occupancy *occupancy = occupancy_at(traffic, vehicle->last);
    const struct lane *lane = lane_at(traffic, occupancy->lane);
    uint32_t own = lane->number;
    struct lane_plan *plan = &vehicle->plan;
    *plan = (struct lane_plan){.best = (uint8_t)own, .change_by = -INFINITY};
    vehicle->gives_way = false;
    vehicle->answer = KERB_GO;
    vehicle->ask_within = lane->flags & LANE_SEES_LATE ? KERB_SIGHT_DISTANCE * TICKS_PER_METRE : INT32_MAX;
    occupancy->final =
        kerb_is_last_leg(&vehicle->route, occupancy->leg) || (lane->flags & LANE_GATED && !required.count);
    if (occupancy->final)
        occupancy->line = occupancy->origin + ticks_of(kerb_goal_position(traffic, occupancy));
    plan_decisions(traffic, vehicle, occupancy);
    if (lane->lane_count == 1 || occupancy->leg + 1 == vehicle->route.leg_count)
        return;
    const struct link *link = &traffic->roads.links[lane->link];
    float costs[KERB_MAX_LANES] = {0};
    kerb_lane_costs(traffic, slot, occupancy->leg, costs);
    for (uint32_t i = 0; i < link->lane_count; i++)
        plan->costs[i] = (uint8_t)kerb_min(costs[i] + 0.5, DEAREST);
    if (required.count) {
        plan->required = required;
        plan->best = (uint8_t)((int)own + required.count);
        plan->wrong = plan->waits = plan->zips = true;
        plan->change_by = (float)kerb_required_stop(traffic, occupancy->lane, required);
        return;
    }
    if (plan->costs[own] == 0 && !traffic->core->roadworks.narrowed)
        return; /* No lane is better, and this one has a proper connection. */
    unsigned lanes = vehicle->route.lane_bound
                         ? lanes_around(kerb_lanes_to_leave_by(traffic, vehicle, occupancy->leg), own)
                         : UINT8_MAX;
    if (traffic->core->roadworks.narrowed && plan_for_works(traffic, slot, &lanes))
        return;
    for (uint32_t i = 0; i < link->lane_count; i++)
        if (lanes >> i & 1 && plan->costs[i] + 0.5 * fabs((double)i - own) <
                                  plan->costs[plan->best] + 0.5 * fabs((double)plan->best - own))
            plan->best = (uint8_t)i;
    uint32_t proper = nearest_proper_lane(traffic, vehicle, link,
                                          link_on_route(traffic, vehicle, occupancy->leg + 1), own, lanes);
    if (proper == own)
        return;
    if ((proper > own) != (plan->best > own) || plan->best == own)
        plan->best = (uint8_t)proper;
    kerb_plan_changes(traffic, slot, link->first_lane + proper, INFINITY);
}

void kerb_lane_plan_with(struct kerb_lane_engine *traffic, uint32_t slot, struct required_changes required)
{
    plan_for_route(traffic, slot, required);
    if (traffic->vehicles[slot].route.calls_left || traffic->vehicles[slot].calls)
        kerb_call_plan(traffic, slot);
}
