/* Fits a course to one vehicle. It sets off and stands within a lane's storage, in a lane from which it can
 * drive the rest; so its start and its calls go to the nearest such places on its route. Only a brief call
 * that is far from any is made before the storage begins, in the way of others. */
#include "demand/course.h"
#include "net/stops.h"
#include "route/lanes.h"

#include <stdlib.h>
#include <string.h>

static const double next_lane_metres =
    15; /* along the road, that are as far from a stop as the next lane or link is */
static const double in_the_way_metres = 8; /* likewise, as standing outside the storage is */
static const double brief_call = 60;       /* s */
static const double same_place = 1;        /* m by which a call may lie behind the one before */
static const double farthest_call = 500;   /* m that a call is moved at most */
static const double run_on = 0.5;          /* m from a trip's last call to its goal, at least */

struct fitting {
    const struct kerb_trip_course *course;
    const struct kerb_draft *draft;
    struct kerb_trip *trip;
    struct kerb_route *route;
    uint32_t first; /* the course's leg on which the trip sets off */
};

/* A point of the course. */
struct place {
    uint32_t leg;
    double position; /* m along the kerbside lane */
};

static const struct kerb_link *link_of(const struct fitting *work, uint32_t leg)
{
    return &work->draft->network->links
                .items[kerb_leg_link(work->draft->router, work->course->legs.items[leg])];
}

static double length_of(const struct fitting *work, uint32_t leg)
{
    return work->draft->network->lanes.items[link_of(work, leg)->first_lane].shape.length;
}

static unsigned leaving_lanes(const struct fitting *work, uint32_t leg)
{
    const struct kerb_indices *legs = &work->course->legs;
    return kerb_route_lanes(work->draft->router, work->trip->kind, legs->items + leg, legs->count - leg,
                            UINT8_MAX);
}

/* The last position along the kerbside lane from which a vehicle in a lane can still get into one of
 * `leaving`. */
static double last_chance(const struct kerb_draft *draft, enum kerb_kind kind, uint32_t lane,
                          unsigned leaving)
{
    if (leaving & kerb_lane_bit(draft->network, lane))
        return INFINITY;
    uint32_t kerbside = draft->network->links.items[draft->network->lanes.items[lane].link].first_lane;
    double last = -INFINITY;
    for (; leaving && kerb_lanes_matter(draft->router, kind); leaving &= leaving - 1) {
        struct kerb_stretch window =
            kerb_change_window(draft->router, kind, lane, kerbside + (uint32_t)__builtin_ctz(leaving));
        last = kerb_stretch_is_empty(window) ? last : kerb_max(last, window.to - KERB_CHANGE_MARGIN);
    }
    return last;
}

/* A lane's storage, in m along the kerbside lane. */
static struct kerb_stretch storage_abreast(const struct kerb_draft *draft, const struct kerb_trip *trip,
                                           uint32_t lane, enum kerb_size among)
{
    struct kerb_stretch storage = kerb_lane_storage(draft->network, &draft->demand->long_sweeps, lane,
                                                    kerb_trip_size(draft->demand, trip), among);
    if (kerb_stretch_is_empty(storage))
        return storage;
    return (struct kerb_stretch){kerb_lane_spot(draft->network, lane, storage.from).position,
                                 kerb_lane_spot(draft->network, lane, storage.to).position};
}

static bool find_start(struct fitting *work, double position)
{
    const struct kerb_draft *draft = work->draft;
    for (; work->first < work->course->legs.count; work->first++) {
        uint32_t link = kerb_leg_link(draft->router, work->course->legs.items[work->first]);
        unsigned lanes = kerb_starting_lanes(draft->demand, draft->network, work->trip, link) &
                         leaving_lanes(work, work->first);
        if (!lanes)
            continue;
        struct kerb_stretch storage = storage_abreast(
            draft, work->trip, link_of(work, work->first)->first_lane + (uint32_t)__builtin_ctz(lanes),
            KERB_SMALL);
        work->route->start = (struct kerb_spot){
            link, (float)kerb_clamp(work->first == 0 ? position : 0, storage.from, storage.to)};
        return true;
    }
    return false;
}

/* Moves `at` on to where the course next passes one of a call's spots, and gives that spot. One just behind
 * on the same leg counts only if the course does not come round to it. */
static const struct kerb_passing *meet(const struct fitting *work, const struct kerb_course_call *call,
                                       struct place *at)
{
    const struct kerb_trip_course *course = work->course;
    const struct kerb_passing *spots = course->spots.items + call->where.first_spot;
    const struct kerb_passing *behind = NULL;
    for (uint32_t leg = at->leg; leg < course->legs.count; leg++) {
        uint32_t link = kerb_leg_link(work->draft->router, course->legs.items[leg]);
        for (const struct kerb_passing *own = spots; own < spots + call->where.spot_count; own++) {
            if (own->spot.link != link)
                continue;
            if (leg > at->leg || own->spot.position + same_place >= at->position) {
                *at = (struct place){leg, own->spot.position};
                return own;
            }
            behind = own;
        }
    }
    return behind;
}

/* The search for where to stand. */
struct standing {
    struct place earliest;
    uint32_t wished_leg, lane_number;
    bool brief;
    double least; /* m from the wished place to the best so far */
    struct place place;
    uint32_t lane;
};

/* `wished` is measured along the leg's link, and may lie off either end. */
static void consider_leg(const struct fitting *work, uint32_t leg, double wished, struct standing *standing)
{
    const struct kerb_draft *draft = work->draft;
    const struct kerb_link *road = link_of(work, leg);
    enum kerb_kind kind = work->trip->kind;
    uint32_t link = (uint32_t)(road - draft->network->links.items);
    unsigned reached = kerb_lanes_reached(draft->router, kind, link, work->course->entering.items[leg]);
    if (!kerb_lanes_matter(draft->router, kind))
        reached = kerb_open_lanes(draft->network, kind, link);
    unsigned leaving = leaving_lanes(work, leg);
    double half_length = kerb_trip_vehicle(draft->demand, work->trip)->length / 2;
    for (uint32_t i = 0; i < road->lane_count; i++) {
        uint32_t lane = road->first_lane + i;
        struct kerb_stretch storage = storage_abreast(
            draft, work->trip, lane, draft->demand->long_sweeps.storage ? KERB_LONG : KERB_LARGE);
        double earliest = leg == standing->earliest.leg ? standing->earliest.position : 0;
        double latest = last_chance(draft, kind, lane, leaving);
        double aside =
            next_lane_metres * (abs((int)i - (int)standing->lane_number) + (leg != standing->wished_leg));
        bool stores = !kerb_stretch_is_empty(storage);
        const struct {
            bool allowed;
            double from, to, metres;
        } stretches[] = {{stores, storage.from, storage.to, aside},
                         {standing->brief, half_length,
                          stores ? storage.from : length_of(work, leg) - half_length,
                          aside + in_the_way_metres}};
        for (uint32_t k = 0; reached >> i & 1 && k < KERB_COUNT_OF(stretches); k++) {
            double from = kerb_max(stretches[k].from, earliest);
            double to = kerb_min(stretches[k].to, latest);
            double position = kerb_min(kerb_max(wished, from), to);
            if (stretches[k].allowed && from <= to &&
                fabs(position - wished) + stretches[k].metres < standing->least) {
                standing->least = fabs(position - wished) + stretches[k].metres;
                standing->place = (struct place){leg, position};
                standing->lane = lane;
            }
        }
    }
}

static bool find_standing(const struct fitting *work, struct place wished, struct standing *standing)
{
    double position = wished.position;
    for (uint32_t leg = wished.leg; leg < work->course->legs.count && -position < standing->least; leg++) {
        if (leg >= standing->earliest.leg)
            consider_leg(work, leg, position, standing);
        position -= length_of(work, leg);
    }
    double distance = wished.position;
    for (uint32_t leg = wished.leg; leg > standing->earliest.leg && distance < standing->least; leg--) {
        distance += length_of(work, leg - 1);
        consider_leg(work, leg - 1, distance, standing);
    }
    return standing->lane != KERB_NONE;
}

static double leaving_time(const struct kerb_course_call *call, const struct kerb_trip *trip,
                           const struct kerb_trip_extras *extras)
{
    if (call->asked.until == 0 || call->timing == KERB_BY_THE_CLOCK)
        return call->asked.until;
    return call->asked.until + trip->depart - (call->timing == KERB_WITH_THE_FLOW ? extras->flow->begin : 0);
}

static enum kerb_cause place_calls(const struct fitting *work, const struct kerb_trip_extras *extras,
                                   struct kerb_calls *calls, struct place *last)
{
    const struct kerb_draft *draft = work->draft;
    const struct kerb_trip_course *course = work->course;
    struct place asked = {0, course->start.position};
    for (uint32_t i = 0; i < course->calls.count; i++) {
        const struct kerb_course_call *call = &course->calls.items[i];
        const struct kerb_passing *spot = meet(work, call, &asked);
        if (!spot)
            return KERB_CAUSE_STOP_OFF_ROUTE;
        uint32_t stop = spot->stop ? spot->stop - 1 : call->asked.stop;
        const struct kerb_stop *kerb = stop == KERB_NONE ? NULL : &draft->graph->stops.items[stop];
        double behind_front = call->by_front ? kerb_trip_vehicle(draft->demand, work->trip)->length / 2 : 0;
        struct standing standing = {*last,
                                    asked.leg,
                                    kerb ? kerb->lane : call->asked.lane,
                                    call->asked.until == 0 && call->asked.dwell <= brief_call,
                                    farthest_call,
                                    .lane = KERB_NONE};
        if (!find_standing(work, (struct place){asked.leg, spot->spot.position - behind_front}, &standing))
            return KERB_CAUSE_NO_ROOM_TO_STOP;
        *last = standing.place;
        double position = kerb_lane_abreast(draft->network, link_of(work, last->leg)->first_lane,
                                            last->position, standing.lane);
        struct kerb_call made = {.until = leaving_time(call, work->trip, extras),
                                 .dwell = call->asked.dwell,
                                 .leg = last->leg - work->first,
                                 .lane = standing.lane,
                                 .position = (float)position,
                                 .stop = stop,
                                 .bay = call->asked.bay || (kerb && kerb->bay)};
        if (!KERB_PUSH(*calls, made))
            return KERB_CAUSE_NO_MEMORY;
    }
    return KERB_ROUTABLE;
}

bool kerb_course_lead_in(struct kerb_trip_course *course, const struct kerb_trip *trip)
{
    const struct kerb_draft *draft = course->snapper->draft;
    const struct kerb_network *network = draft->network;
    struct kerb_indices *legs = &course->legs;
    if (legs->count == 0 || course->calls.count > 0)
        return false;
    uint32_t first = kerb_leg_link(draft->router, legs->items[0]);
    struct kerb_spot best = {KERB_NONE, 0};
    for (uint32_t i = 0; i < network->links.count; i++) {
        const struct kerb_link *link = &network->links.items[i];
        if (link->to == network->links.items[first].from &&
            network->lanes.items[link->first_lane].shape.length > best.position &&
            kerb_leg_after(draft->router, trip->kind, i, first) == legs->items[0])
            best = (struct kerb_spot){i, network->lanes.items[link->first_lane].shape.length};
    }
    if (best.link == KERB_NONE || !KERB_PUSH(*legs, best.link))
        return false;
    memmove(legs->items + 1, legs->items, (legs->count - 1) * sizeof *legs->items);
    legs->items[0] = best.link;
    course->start = best;
    return true;
}

enum kerb_cause kerb_course_fit(const struct kerb_trip_course *course, struct kerb_trip *trip,
                                const struct kerb_trip_extras *extras, struct kerb_route *route,
                                struct kerb_calls *calls)
{
    const struct kerb_draft *draft = course->snapper->draft;
    struct fitting work = {course, draft, trip, route, 0};
    double behind_front = course->by_front ? kerb_trip_vehicle(draft->demand, trip)->length / 2 : 0;
    if (!find_start(&work, course->start.position - behind_front))
        return KERB_CAUSE_NO_ROOM_TO_START;
    struct place last = {work.first, route->start.position};
    uint32_t first_call = calls->count;
    enum kerb_cause cause = place_calls(&work, extras, calls, &last);
    if (cause) {
        calls->count = first_call;
        return cause;
    }
    double goal = kerb_max(course->goal.position - behind_front, 0);
    if (last.leg + 1 == course->legs.count)
        goal = kerb_min(kerb_max(goal, last.position + run_on), length_of(&work, last.leg));
    route->goal = (struct kerb_spot){course->goal.link, (float)goal};
    route->legs = course->legs.items + work.first;
    route->leg_count = course->legs.count - work.first;
    trip->first_call = first_call;
    trip->call_count = calls->count - first_call;
    trip->fixed = trip->call_count > 0 || extras->usual_way || course->waypoints.count != 2;
    trip->habitual = extras->usual_way;
    trip->diverted = course->diverted;
    /* One that calls on its first road sets off in that lane, as there may be no room to change. */
    if (trip->call_count > 0 && calls->items[first_call].leg == 0)
        trip->depart_lanes = (uint8_t)kerb_lane_bit(draft->network, calls->items[first_call].lane);
    return KERB_ROUTABLE;
}

/* The lanes in which a trip can set off where it starts, and drive its route from. */
static unsigned usable_lanes(const struct kerb_draft *draft, const struct kerb_trip *trip,
                             const struct kerb_route *route)
{
    const struct kerb_link *road = &draft->network->links.items[route->start.link];
    unsigned lanes = kerb_starting_lanes(draft->demand, draft->network, trip, route->start.link);
    unsigned leaving = kerb_route_lanes(draft->router, trip->kind, route->legs, route->leg_count, UINT8_MAX);
    for (uint32_t i = 0; i < road->lane_count; i++) {
        struct kerb_stretch storage = storage_abreast(draft, trip, road->first_lane + i, KERB_LARGE);
        double start =
            kerb_stretch_is_empty(storage) ? INFINITY : kerb_max(route->start.position, storage.from);
        if (start > last_chance(draft, trip->kind, road->first_lane + i, leaving))
            lanes &= ~(1U << i);
    }
    return lanes;
}

void kerb_set_departure(const struct kerb_draft *draft, const struct kerb_flow *flow,
                        const struct kerb_route *route, struct kerb_trip *trip)
{
    const struct kerb_network *network = draft->network;
    struct kerb_random random =
        kerb_random_for(draft->settings->seed, kerb_trip_key(draft->demand, trip), KERB_DRAW_DEPARTURE);
    const struct kerb_lane *kerbside =
        &network->lanes.items[network->links.items[route->start.link].first_lane];
    double drawn =
        kerb_random_unit(&random) * network->speed_limits.items[kerbside->first_speed_limit].speed_limit;
    trip->has_depart_speed = flow->depart_speed >= 0 || flow->depart_speed == KERB_RANDOM_SPEED;
    trip->depart_speed =
        flow->depart_speed == KERB_RANDOM_SPEED ? (float)drawn : fmaxf(flow->depart_speed, 0);
    /* A trip by points has been routed from all the lanes that it can start in, as a row of a file is. */
    if (trip->depart_lanes || (flow->depart_lane == KERB_ANY_LANE &&
                               draft->graph->demand.routes.items[trip->route].point_count > 0))
        return;
    unsigned lanes = usable_lanes(draft, trip, route);
    if (flow->depart_lane == KERB_ANY_LANE) {
        if (kerb_lanes_matter(draft->router, trip->kind))
            trip->depart_lanes = (uint8_t)(lanes & kerb_route_lanes(draft->router, trip->kind, route->legs,
                                                                    route->leg_count, UINT8_MAX));
        return;
    }
    if (flow->depart_lane == KERB_RANDOM_LANE)
        for (uint32_t left = kerb_random_below(&random, (uint32_t)__builtin_popcount(lanes)); left > 0;
             left--)
            lanes &= lanes - 1;
    trip->depart_lanes =
        (uint8_t)(lanes & (flow->depart_lane < KERB_MAX_LANES ? 1U << flow->depart_lane : -lanes));
}
