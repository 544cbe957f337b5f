/* Lets vehicles into junctions. A vehicle asks once everyone ahead has a grant. It gets one if the junction's
 * rules let it enter, for which this finds the room at the far end and the gap among its rivals. It is never
 * taken back. */
#include "sim/lane/stages.h"

static const double standstill = 0.5; /* m/s */
static const double full_stop = 0.1;  /* m/s, at a stop sign */

static const double long_wait = 20;     /* s without room, after which the whole passage is kept clear */
static const double platoon_drag = 1.3; /* how much longer than alone a driver may take to a signal */
static const double rank_step = 1e-6;

/* One vehicle's asking, whose passage is the zone's. */
struct request {
    struct kerb_request asked;
    struct zone *zone;
    struct kerb_traffic *traffic;
    struct vehicle *vehicle;
    uint32_t slot;
    struct required_changes required; /* on the last lane of the passage */
    bool swept;                       /* it is blocked by someone who stands in its sweep */
    double least;                     /* the rank that it must be above */
    double rank;                      /* that it gets */
    const struct stride *first, *end;
};

/* Lists the strides to the next hold, or to the end of the trip. */
static enum verdict lay_passage(struct request *request)
{
    struct kerb_traffic *traffic = request->traffic;
    struct vehicle *vehicle = request->vehicle;
    struct zone *zone = request->zone;
    const struct place *last = place_at(traffic, vehicle->last);
    struct stride stride = {.lane = last->lane, .origin = last->origin};
    uint8_t margins = last->margins;
    zone->passage.count = 0;
    for (uint32_t leg = last->leg; !stride.holds; leg++) {
        const struct lane *lane = lane_at(traffic, stride.lane);
        if (!vehicle->route.ends)
            kerb_itinerary_wander(traffic->core, &vehicle->route, leg + 3);
        if (leg + 1 == vehicle->route.leg_count || lane->flags & LANE_GATED)
            break;
        stride.junction = lane->junction;
        if (!zone->whole && !zone_covers(zone, traffic->roads.junctions[stride.junction].reach))
            return REFERRED;
        stride.path = kerb_choose_path(traffic, vehicle, stride.lane, leg);
        if (stride.path == KERB_NONE)
            return REFUSED;
        const struct path *path = path_at(traffic, stride.path);
        __builtin_prefetch(traffic->junctions->foes.all + traffic->junctions->foes.firsts[stride.path]);
        __builtin_prefetch(traffic->roads.paces + lane_at(traffic, path->to_lane)->first_pace);
        /* Announcing a path changes holds, so the driver asks again. */
        if (vehicle->size > KERB_SMALL && kerb_clearance_on(traffic, stride.path) < vehicle->size) {
            if (!zone->whole)
                return REFERRED;
            kerb_clearance_announce(traffic, vehicle, leg);
            return REFUSED;
        }
        stride.start = stride.origin + ticks_of(lane->length);
        stride.origin = stride.start + path->length;
        stride.lane = path->to_lane;
        stride.margins_before = margins;
        margins = lane_at(traffic, stride.lane)->margins;
        stride.holds = !kerb_stretch_is_empty(hold_of(traffic, vehicle, stride.lane));
        request->asked.controls |= path->flags;
        if (!kerb_got_memory(traffic->core, KERB_PUSH(zone->passage, stride)))
            return REFUSED;
    }
    request->first = zone->passage.items;
    request->end = request->first + zone->passage.count;
    request->asked.path_count = zone->passage.count;
    request->asked.transit = transit_of(vehicle, last->lane, stride.lane);
    if (request->asked.controls & KERB_PATH_CHANGES_REGION && !zone->whole)
        return REFERRED;
    return zone->passage.count > 0 ? DONE : REFUSED;
}

/* Whether a vehicle may join a queue ahead of this place, if their conflicts allow. */
static bool may_be_passed(const struct request *request, const struct stride *stride,
                          const struct place *place)
{
    if (has_reached(request->traffic, place->vehicle, place->start) || place->vehicle == request->slot ||
        request->required.count || place->size != request->vehicle->size ||
        place->margins != lane_at(request->traffic, stride->lane)->margins)
        return false;
    /* One that is already granted the way on must not be held up by a vehicle that is not. */
    return !stride->holds || place->next == KERB_NONE;
}

/* Whoever must leave for one promise to be kept is bound by no other. */
static bool is_in_the_way(const struct kerb_traffic *traffic, const struct vehicle *vehicle)
{
    uint32_t lane = place_at(traffic, vehicle->last)->lane;
    return lane_excludes(traffic, lane, vehicle->trip) && promised_size(traffic, lane) > vehicle->size &&
           kerb_stretch_is_empty(
               hold_within(traffic, lane, promised_size(traffic, lane), lane_at(traffic, lane)->margins));
}

/* Whether the vehicle is sure to get through a lane's queue, or into its hold. Raises the least rank to that
 * of whoever it must stay behind. */
static bool may_join(struct request *request, const struct stride *stride)
{
    const struct kerb_traffic *traffic = request->traffic;
    const struct vehicle *vehicle = request->vehicle;
    uint32_t tail = lane_at(traffic, stride->lane)->tail;
    uint32_t fixed = tail;
    double more = 0; /* m: the most by which one that may be passed needs more room behind another */
    for (; fixed != KERB_NONE && may_be_passed(request, stride, place_at(traffic, fixed));
         fixed = place_at(traffic, fixed)->ahead) {
        const struct vehicle *other = &traffic->vehicles[place_at(traffic, fixed)->vehicle];
        more = kerb_max(more, other->half_length + other->standing_gap - vehicle->half_length -
                                  vehicle->standing_gap);
    }
    bool fits = !stride->holds && kerb_queue_drains(traffic, fixed, &request->least);
    if (stride->holds && fixed != tail) {
        /* The same vehicles can make a longer queue in another order. */
        more += kerb_max(vehicle->half_length - half_length_of(place_at(traffic, tail)), 0);
        fits = kerb_queue_has_room(traffic, stride->lane, vehicle, more, &request->least);
        fixed = fits ? fixed : tail;
    }
    if (fixed != KERB_NONE)
        request->least = kerb_max(request->least, place_at(traffic, fixed)->rank);
    return fits || (stride->holds && kerb_queue_has_room(traffic, stride->lane, vehicle, 0, &request->least));
}

static enum kerb_answer find_room(struct kerb_request *asked)
{
    struct request *request = (struct request *)asked;
    const struct kerb_traffic *traffic = request->traffic;
    const struct vehicle *vehicle = request->vehicle;
    asked->blocked_by = asked->transit.lane;
    if (vehicle->route.picky &&
        !kerb_required_find(traffic, vehicle, asked->transit.lane,
                            place_at(traffic, vehicle->last)->leg + asked->path_count, 0, &request->required))
        return KERB_NO_ROOM;
    for (const struct stride *stride = request->first; stride < request->end; stride++) {
        asked->blocked_by = stride->lane;
        if ((lane_excludes(traffic, stride->lane, vehicle->trip) && !is_in_the_way(traffic, vehicle)) ||
            (lane_at(traffic, stride->lane)->tail != KERB_NONE && !may_join(request, stride)))
            return KERB_NO_ROOM;
    }
    for (const struct stride *stride = request->first; vehicle->size > KERB_SMALL && stride < request->end;
         stride++) {
        enum verdict verdict =
            kerb_clearance_seek(request->zone, stride->path, vehicle->size, &asked->blocked_by);
        request->swept = verdict == REFUSED;
        if (verdict != DONE)
            return verdict == REFUSED ? KERB_NO_ROOM : KERB_DEFERRED;
    }
    return KERB_GO;
}

/* Above the least, and below every grant that this one goes ahead of. Within that, grants that will be over
 * sooner rank lower, which leaves later ones the most freedom. */
static double choose_rank(const struct request *request)
{
    const struct kerb_traffic *traffic = request->traffic;
    const struct zone *zone = request->zone;
    double least = request->least;
    double most = INFINITY;
    for (uint32_t i = 0; i < zone->rivals.count; i++)
        if (zone->rivals.items[i].rank > least)
            most = kerb_min(most, zone->rivals.items[i].rank);
    for (const struct stride *stride = request->first; stride < request->end; stride++)
        for (uint32_t index = lane_at(traffic, stride->lane)->tail;
             index != KERB_NONE && place_at(traffic, index)->rank > least;
             index = place_at(traffic, index)->ahead)
            most = kerb_min(most, place_at(traffic, index)->rank);
    const struct stride *last = request->end - 1;
    double over = traffic->core->now +
                  kerb_travel_time(traffic, request->slot, distance_to(traffic, request->slot, last->origin),
                                   speed_on(request->vehicle, path_at(traffic, last->path)));
    double rank = kerb_min(kerb_max(over, least + rank_step), least + (most - least) * 0.9);
    return rank > least && rank < most ? rank : NAN;
}

static void take_stride(const struct request *request, const struct stride *stride, double rank)
{
    struct kerb_traffic *traffic = request->traffic;
    struct vehicle *vehicle = request->vehicle;
    uint32_t ahead = lane_at(traffic, stride->lane)->tail;
    while (ahead != KERB_NONE && place_at(traffic, ahead)->rank > rank)
        ahead = place_at(traffic, ahead)->ahead;
    uint32_t index = kerb_queue_join(request->zone, request->slot, stride->lane, stride->origin, ahead);
    struct place *place = place_at(traffic, index);
    struct path *path = path_at(traffic, stride->path);
    place->path = stride->path;
    place->junction = stride->junction;
    place->start = stride->start;
    place->margins_before = stride->margins_before;
    place->leg = place_at(traffic, vehicle->last)->leg + 1;
    place->rank = rank;
    place->uses_path = path->bit != KERB_FAR_FOE;
    path->users += place->uses_path;
    traffic->roads.junctions[stride->junction].taken |= 1ULL << path->bit;
    kerb_queue_release(request->zone, vehicle->last);
    vehicle->last = place_at(traffic, vehicle->last)->next = index;
    redeem_lane(traffic, stride->lane, vehicle->trip);
}

static enum kerb_answer find_gap(struct kerb_request *asked, bool insists)
{
    struct request *request = (struct request *)asked;
    const struct kerb_traffic *traffic = request->traffic;
    struct zone *zone = request->zone;
    enum verdict verdict = DONE;
    if (asked->controls & KERB_PATH_CHANGES_RING)
        verdict = kerb_ring_admits(zone, request->vehicle, asked->transit.lane,
                                   place_at(traffic, request->vehicle->last)->leg + asked->path_count);
    if (verdict == DONE) {
        verdict = kerb_rivals_find(zone, request->slot, &request->least);
        verdict = verdict == REFUSED && insists ? DONE : verdict;
    }
    if (verdict != DONE)
        return verdict == REFUSED ? KERB_GIVE_WAY : KERB_DEFERRED;
    request->rank = choose_rank(request);
    if (isnan(request->rank))
        return KERB_GIVE_WAY;
    for (const struct rival *rival = zone->rivals.items; rival < zone->rivals.items + zone->rivals.count;
         rival++)
        if (rival->rank > request->least && !zone_holds(zone, traffic->vehicles[rival->slot].zone))
            return KERB_DEFERRED;
    if (!kerb_zone_reserve(zone, asked->path_count, zone->rivals.count))
        return zone->whole ? KERB_GIVE_WAY : KERB_DEFERRED;
    return KERB_GO;
}

static uint32_t path_of(const struct kerb_request *asked, uint32_t index)
{
    return ((const struct request *)asked)->first[index].path;
}

static double seconds_to(const struct kerb_request *asked, uint32_t index)
{
    const struct request *request = (const struct request *)asked;
    const struct stride *stride = &request->first[index];
    return platoon_drag *
           kerb_travel_time(request->traffic, request->slot,
                            distance_to(request->traffic, request->slot, stride->start),
                            speed_on(request->vehicle, path_at(request->traffic, stride->path)));
}

static const struct kerb_entry_calls entry_calls = {path_of, seconds_to, find_room, find_gap};

static void grant(const struct request *request)
{
    struct kerb_traffic *traffic = request->traffic;
    struct vehicle *vehicle = request->vehicle;
    kerb_entry_take(traffic->junctions, &entry_calls, &request->asked);
    if (vehicle->ghost != KERB_NONE)
        kerb_queue_release(request->zone, vehicle->ghost);
    for (const struct stride *stride = request->first; stride < request->end; stride++)
        take_stride(request, stride, request->rank);
    if (request->zone->rivals.count)
        kerb_rivals_bind(request->zone, request->slot, request->least);

    vehicle->plan.required = request->required;
    kerb_route_review(request->zone, request->slot);
    kerb_lane_plan(traffic, request->slot);
}

/* Whether all who are ahead will go on, in both lanes during a change. */
static bool is_next(struct request *request)
{
    const struct kerb_traffic *traffic = request->traffic;
    const struct vehicle *vehicle = request->vehicle;
    const struct place *last = place_at(traffic, vehicle->last);
    request->least = last->rank;
    if (last->ahead != KERB_NONE && !kerb_queue_drains(traffic, last->ahead, &request->least))
        return false;
    if (vehicle->ghost == KERB_NONE || vehicle->first != vehicle->last ||
        place_at(traffic, vehicle->ghost)->ahead == KERB_NONE)
        return true;
    const struct place *ghost = place_at(traffic, vehicle->ghost);
    const struct place *ahead = place_at(traffic, ghost->ahead);
    double needed = metres_between(ghost->origin, vehicle->change_to) + vehicle->half_length +
                    vehicle->standing_gap + KERB_LEAST_GAP;
    return position_of(traffic, ahead) - half_length_of(ahead) > needed ||
           kerb_queue_drains(traffic, ghost->ahead, &request->least);
}

/* For one that stands at its line with no room. Claiming lanes would keep whoever is in its sweep from
 * leaving. */
static enum verdict wait_for_room(const struct request *request)
{
    struct kerb_traffic *traffic = request->traffic;
    double since = request->vehicle->approach.blocked_since;
    for (const struct stride *stride = request->first; !request->swept && stride < request->end; stride++)
        if (traffic->core->now - since >
            (stride->lane == request->asked.blocked_by ? KERB_ZIP_WAIT : long_wait))
            claim_lane(traffic, stride->lane, request->vehicle->trip, since);
    return kerb_route_escape(request->zone, request->slot);
}

static enum verdict ask(struct request *request, int32_t distance)
{
    struct kerb_traffic *traffic = request->traffic;
    struct vehicle *vehicle = request->vehicle;
    if (!is_next(request))
        return REFUSED;
    if (vehicle->plan.wrong)
        kerb_route_miss_turn(request->zone, request->slot);
    enum verdict verdict = lay_passage(request);
    if (verdict != DONE)
        return verdict;
    struct kerb_request *asked = &request->asked;
    asked->distance = (float)distance / TICKS_PER_METRE;
    asked->standing =
        speed_of(traffic, request->slot) < (asked->controls & KERB_PATH_STOPS ? full_stop : standstill) &&
        asked->distance <= KERB_AT_THE_LINE;
    vehicle->gives_way = asked->controls & KERB_PATH_GIVES_WAY;
    vehicle->sees_late = asked->controls & (KERB_PATH_LOOKS | KERB_PATH_STOPS);
    enum kerb_answer answer = kerb_entry_ask(traffic->junctions, &entry_calls, asked);
    vehicle->at_red = answer == KERB_AT_RED;
    if (vehicle->at_red)
        vehicle->green_step =
            traffic->core->steps + (uint32_t)(asked->red_for / traffic->core->settings.step);
    else
        vehicle->ask_within =
            vehicle->sees_late ? (int32_t)ticks_of(kerb_decision_distance(asked->controls)) : INT32_MAX;
    if (answer == KERB_GO) {
        grant(request);
        return DONE;
    }
    if (answer == KERB_NO_ROOM && asked->standing)
        return wait_for_room(request);
    return answer == KERB_DEFERRED ? REFERRED : REFUSED;
}

enum verdict kerb_grants_seek(struct zone *zone, uint32_t slot)
{
    struct kerb_traffic *traffic = zone->traffic;
    struct vehicle *vehicle = &traffic->vehicles[slot];
    uint32_t before = vehicle->last;
    enum verdict verdict = DONE;
    vehicle->at_red = false;
    while (verdict == DONE) {
        const struct place *last = place_at(traffic, vehicle->last);
        int32_t distance = (int32_t)(last->line - odometer_of(traffic, slot));
        if (distance > vehicle->ask_within || last->final || !is_within_notice(traffic, last) ||
            is_courteous(traffic, vehicle) || vehicle->plan.waits ||
            position_of(traffic, last) <= vehicle->plan.change_by)
            break;
        struct kerb_request asked = {&vehicle->approach, &vehicle->held_up, .entered = &vehicle->entered};
        verdict = ask(&(struct request){asked, zone, traffic, vehicle, .slot = slot}, distance);
    }
    if (vehicle->last != before)
        kerb_speeds_read_on(traffic, slot, before);
    return verdict == REFERRED ? REFERRED : DONE;
}
