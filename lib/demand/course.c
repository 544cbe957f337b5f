/* Finds a course: link by link along a fixed route, or else by a search past its waypoints. */
#include "demand/course.h"

#include "route/lanes.h"

#include <stdlib.h>

void kerb_course_free(struct kerb_trip_course *course)
{
    free(course->legs.items);
    free(course->entering.items);
    free(course->calls.items);
    free(course->spots.items);
    free(course->waypoints.items);
    free(course->stages.items);
}

struct finding {
    struct kerb_trip_course *course;
    const struct kerb_draft *draft;
    const struct kerb_trip *trip;
    const struct kerb_trip_extras *asked;
    bool widely; /* points may go to any road within reach, as the nearest have no way */
    bool afresh; /* its usual way cannot be driven, and is forgotten */
};

static struct kerb_waypoint spots_since(const struct kerb_trip_course *course, uint32_t first)
{
    return (struct kerb_waypoint){first, course->spots.count - first};
}

static enum kerb_cause add_stop(const struct finding *work, uint32_t stop)
{
    const struct kerb_stop *own = &work->draft->graph->stops.items[stop];
    return kerb_course_add_arc(work->course, work->trip->kind, own->arc, own->to,
                               KERB_UPSTREAM | KERB_DOWNSTREAM);
}

static enum kerb_cause add_point(const struct finding *work, struct kerb_vec point, enum kerb_cause if_none)
{
    uint32_t first = work->course->spots.count;
    if (!kerb_course_add_point(work->course, work->trip, point, if_none == KERB_CAUSE_START_TOO_FAR,
                               work->widely))
        return KERB_CAUSE_NO_MEMORY;
    return work->course->spots.count > first ? KERB_ROUTABLE : if_none;
}

/* Any of the stops with one name will do. Each spot notes its own. */
static enum kerb_cause add_namesakes(const struct finding *work, const struct kerb_halt *halt)
{
    struct kerb_trip_course *course = work->course;
    enum kerb_cause cause = KERB_CAUSE_ROAD_CLOSED;
    for (uint32_t i = 0; i < halt->stop_count && cause != KERB_CAUSE_NO_MEMORY; i++) {
        uint32_t first = course->spots.count;
        uint32_t stop = work->draft->named_stops.items[halt->first_stop + i].stop;
        enum kerb_cause own = add_stop(work, stop);
        cause = own <= KERB_CAUSE_NO_MEMORY ? own : cause;
        for (; first < course->spots.count; first++)
            course->spots.items[first].stop = stop + 1;
    }
    return cause;
}

static enum kerb_cause add_listed_call(const struct finding *work, const struct kerb_halt *halt)
{
    struct kerb_trip_course *course = work->course;
    uint32_t first = course->spots.count;
    enum kerb_cause cause =
        halt->stop_count > 0
            ? add_namesakes(work, halt)
            : add_point(work, work->draft->demand->vias.items[halt->point], KERB_CAUSE_WAYPOINT_TOO_FAR);
    struct kerb_course_call call = {{halt->until, halt->dwell, .stop = KERB_NONE, .bay = halt->parked},
                                    spots_since(course, first),
                                    .by_front = halt->stop_count > 0};
    return KERB_PUSH(course->calls, call) ? cause : KERB_CAUSE_NO_MEMORY;
}

static enum kerb_cause add_stored_call(const struct finding *work, uint32_t index, enum kerb_timing timing)
{
    struct kerb_trip_course *course = work->course;
    const struct kerb_stored_call *asked = &work->draft->graph->demand.calls.items[index];
    uint32_t first = course->spots.count;
    bool by_point = asked->stop == KERB_NONE && asked->point;
    enum kerb_cause cause = KERB_ROUTABLE;
    if (by_point)
        cause = add_point(work, work->draft->graph->demand.points.items[asked->point - 1],
                          KERB_CAUSE_WAYPOINT_TOO_FAR);
    else if (asked->stop != KERB_NONE)
        cause = add_stop(work, asked->stop);
    else
        cause = kerb_course_add_arc(course, work->trip->kind, asked->arc, asked->position,
                                    KERB_UPSTREAM | KERB_DOWNSTREAM);
    struct kerb_course_call call = {*asked, spots_since(course, first), !by_point, timing};
    return KERB_PUSH(course->calls, call) ? cause : KERB_CAUSE_NO_MEMORY;
}

static enum kerb_cause add_calls(const struct finding *work)
{
    const struct kerb_trip_extras *asked = work->asked;
    enum kerb_cause cause = KERB_ROUTABLE;
    for (uint32_t i = 0; !cause && i < asked->halt_count; i++)
        cause = add_listed_call(work, &work->draft->halts.items[asked->first_halt + i]);
    for (uint32_t i = 0; !cause && asked->route && i < asked->route->call_count; i++)
        cause = add_stored_call(work, asked->route->first_call + i, KERB_FROM_DEPARTURE);
    for (uint32_t i = 0; !cause && asked->route && i < asked->flow->call_count; i++)
        cause = add_stored_call(work, asked->flow->first_call + i, KERB_WITH_THE_FLOW);
    return cause;
}

/* Makes a waypoint of the spots from `first` on. */
static enum kerb_cause end_waypoint(struct kerb_trip_course *course, uint32_t first, enum kerb_cause cause)
{
    return KERB_PUSH(course->waypoints, spots_since(course, first)) ? cause : KERB_CAUSE_NO_MEMORY;
}

/* Without waypoints of its own, a trip goes by its stops. */
static enum kerb_cause go_by_calls(struct kerb_trip_course *course)
{
    for (uint32_t i = 0; course->waypoints.count == i + 1 && i < course->calls.count; i++)
        if (!KERB_PUSH(course->waypoints, course->calls.items[i].where))
            return KERB_CAUSE_NO_MEMORY;
    return KERB_ROUTABLE;
}

static enum kerb_cause list_usual_way(const struct finding *work)
{
    struct kerb_trip_course *course = work->course;
    for (uint32_t i = 0; !work->afresh && i < work->asked->via_count; i += 2) {
        uint32_t first = course->spots.count;
        if (!kerb_course_add_stretch(course, work->trip,
                                     work->draft->demand->vias.items + work->asked->first_via + i) ||
            (course->spots.count > first && end_waypoint(course, first, KERB_ROUTABLE)))
            return KERB_CAUSE_NO_MEMORY;
        course->diverted |= course->spots.count == first;
    }
    return KERB_ROUTABLE;
}

static enum kerb_cause list_points(const struct finding *work)
{
    struct kerb_trip_course *course = work->course;
    uint32_t first = course->spots.count;
    enum kerb_cause cause =
        end_waypoint(course, first, add_point(work, work->trip->from, KERB_CAUSE_START_TOO_FAR));
    if (!cause && work->asked->usual_way)
        cause = list_usual_way(work);
    for (uint32_t i = 0; !cause && !work->asked->usual_way && i < work->asked->via_count; i++) {
        first = course->spots.count;
        cause = add_point(work, work->draft->demand->vias.items[work->asked->first_via + i],
                          KERB_CAUSE_WAYPOINT_TOO_FAR);
        cause = kerb_course_add_other_sides(course, work->trip->kind, first)
                    ? end_waypoint(course, first, cause)
                    : KERB_CAUSE_NO_MEMORY;
    }
    if (!cause && (!work->asked->usual_way || work->afresh))
        cause = go_by_calls(course);
    first = course->spots.count;
    return cause ? cause
                 : end_waypoint(course, first, add_point(work, work->trip->to, KERB_CAUSE_GOAL_TOO_FAR));
}

/* The positions of a route's ends on two of its arcs. */
static struct kerb_stretch draw_ends(const struct finding *work, uint32_t first, uint32_t last)
{
    const struct kerb_graph *graph = work->draft->graph;
    const struct kerb_stored_route *route = work->asked->route;
    struct kerb_stretch ends = {route->start, route->goal};
    if (!(route->flags & (KERB_ROUTE_RANDOM_START | KERB_ROUTE_RANDOM_GOAL)) || first == KERB_NONE ||
        last == KERB_NONE)
        return ends;
    struct kerb_random random = kerb_random_for(
        work->draft->settings->seed, kerb_trip_key(work->draft->demand, work->trip), KERB_DRAW_ENDS);
    double start_share = kerb_random_unit(&random);
    double goal_share = kerb_random_unit(&random);
    double last_length = kerb_edge_length(graph, &graph->edges.items[last / 2]);
    bool one_road = first == last && route->arc_count <= 2;
    if (route->flags & KERB_ROUTE_RANDOM_GOAL) {
        double least =
            one_road && !(route->flags & KERB_ROUTE_RANDOM_START) ? kerb_min(ends.from, last_length) : 0;
        ends.to = (float)(least + goal_share * (last_length - least));
    }
    if (route->flags & KERB_ROUTE_RANDOM_START)
        ends.from =
            (float)(start_share * (one_road ? kerb_min(ends.to, last_length)
                                            : kerb_edge_length(graph, &graph->edges.items[first / 2])));
    return ends;
}

/* A waypoint on any one of some arcs. It fails only if all of them do. */
static enum kerb_cause add_arcs(const struct finding *work, const uint32_t *arcs, uint32_t count,
                                double position, unsigned ways)
{
    uint32_t first = work->course->spots.count;
    enum kerb_cause cause = KERB_ROUTABLE;
    for (uint32_t i = 0; i < count && cause != KERB_CAUSE_NO_MEMORY; i++)
        cause = kerb_course_add_arc(work->course, work->trip->kind, arcs[i], position, ways);
    bool found = work->course->spots.count > first && cause != KERB_CAUSE_NO_MEMORY;
    return end_waypoint(work->course, first, found ? KERB_ROUTABLE : cause);
}

static enum kerb_cause list_arcs(const struct finding *work)
{
    const struct kerb_stored_route *route = work->asked->route;
    const uint32_t *arcs = work->draft->graph->demand.arcs.items + route->first_arc;
    uint32_t goal_count = work->afresh ? 1 : route->goal_count;
    const uint32_t *goals = arcs + route->arc_count - goal_count;
    struct kerb_stretch ends = draw_ends(work, arcs[0], goals[0]);
    enum kerb_cause cause =
        add_arcs(work, arcs, work->afresh ? 1 : route->start_count, ends.from, KERB_DOWNSTREAM);
    /* A waypoint is a whole road, so one that the trip is already on asks for nothing. */
    for (const uint32_t *arc = arcs + route->start_count; !cause && !work->afresh && arc < goals; arc++)
        cause = add_arcs(work, arc, 1, *arc == arcs[0] ? ends.from : 0, KERB_DOWNSTREAM);
    cause = cause ? cause : go_by_calls(work->course);
    return cause ? cause : add_arcs(work, goals, goal_count, ends.to, KERB_UPSTREAM);
}

/* Lists the links of a fixed route in the course's legs. */
static enum kerb_cause list_links(const struct finding *work, const uint32_t *arcs, uint32_t count)
{
    const struct kerb_graph *graph = work->draft->graph;
    const struct kerb_groups *links = kerb_arc_links_for(work->course->index, work->trip->kind);
    struct kerb_indices *legs = &work->course->legs;
    uint32_t unfinished = KERB_NONE; /* a link that goes on beyond the last arc */
    for (uint32_t i = 0; i < count; i++) {
        if (arcs[i] == KERB_NONE)
            return KERB_CAUSE_ROAD_GONE;
        if (!kerb_arc_open_lanes(graph, arcs[i], work->trip->kind))
            return KERB_CAUSE_ROAD_CLOSED;
        uint32_t next = links->first[arcs[i]];
        uint32_t end = links->first[arcs[i] + 1];
        if ((i > 0 && kerb_arc_head(graph, arcs[i - 1]) != kerb_arc_tail(graph, arcs[i])) ||
            (unfinished != KERB_NONE && (next == end || links->members[next++] != unfinished)))
            return KERB_CAUSE_NO_TURN;
        for (; next < end; next++)
            if (!KERB_PUSH(*legs, links->members[next]))
                return KERB_CAUSE_NO_MEMORY;
        uint32_t last = links->first[arcs[i]] < end ? links->members[end - 1] : KERB_NONE;
        unfinished =
            last == KERB_NONE || kerb_link_last_arc(work->draft->network, last) == arcs[i] ? KERB_NONE : last;
    }
    return legs->count > 0 ? KERB_ROUTABLE : KERB_CAUSE_NO_ROOM_TO_START;
}

/* The spot of a position on an arc; it keeps `otherwise` if no link follows the arc. */
static enum kerb_cause find_end(const struct finding *work, uint32_t arc, double position,
                                struct kerb_spot *otherwise)
{
    uint32_t first = work->course->spots.count;
    enum kerb_cause cause = kerb_course_add_arc(work->course, work->trip->kind, arc, position, 0);
    if (work->course->spots.count > first)
        *otherwise = work->course->spots.items[first].spot;
    return cause;
}

static enum kerb_cause follow_arcs(const struct finding *work)
{
    struct kerb_trip_course *course = work->course;
    const struct kerb_network *network = work->draft->network;
    const struct kerb_stored_route *route = work->asked->route;
    const uint32_t *arcs = work->draft->graph->demand.arcs.items + route->first_arc;
    enum kerb_cause cause = list_links(work, arcs, route->arc_count);
    if (cause)
        return cause;
    uint32_t *legs = course->legs.items;
    uint32_t count = course->legs.count;
    struct kerb_stretch ends = draw_ends(work, arcs[0], arcs[route->arc_count - 1]);
    course->start = (struct kerb_spot){legs[0], 0};
    course->goal = (struct kerb_spot){
        legs[count - 1], network->lanes.items[network->links.items[legs[count - 1]].first_lane].shape.length};
    if (find_end(work, arcs[0], ends.from, &course->start) ||
        find_end(work, arcs[route->arc_count - 1], ends.to, &course->goal))
        return KERB_CAUSE_NO_MEMORY;
    /* An arc may have several links, and an end lie on any. */
    uint32_t first = 0;
    while (first + 1 < count && legs[first] != course->start.link)
        first++;
    while (count > first + 1 && legs[count - 1] != course->goal.link)
        count--;
    if (legs[count - 1] != course->goal.link)
        course->goal = course->start;
    legs[0] = legs[first];
    course->legs.count = count - first;
    for (uint32_t i = 1; i < course->legs.count; i++) {
        legs[i] = kerb_leg_after(work->draft->router, work->trip->kind, legs[i - 1], legs[first + i]);
        if (legs[i] == KERB_NONE)
            return KERB_CAUSE_NO_TURN;
    }
    return KERB_ROUTABLE;
}

static enum kerb_cause follow_lanes(const struct finding *work)
{
    struct kerb_trip_course *course = work->course;
    const struct kerb_router *router = work->draft->router;
    enum kerb_kind kind = work->trip->kind;
    if (!KERB_RESIZE(course->entering, course->legs.count))
        return KERB_CAUSE_NO_MEMORY;
    uint32_t link = course->start.link;
    unsigned lanes = kerb_open_lanes(work->draft->network, kind, link);
    course->entering.items[0] = (uint8_t)lanes;
    for (uint32_t i = 1; lanes && i < course->legs.count; i++) {
        uint32_t next = kerb_leg_link(router, course->legs.items[i]);
        lanes = kerb_lanes_after(work->draft->network, kind, link,
                                 kerb_lanes_reached(router, kind, link, lanes), next);
        course->entering.items[i] = (uint8_t)lanes;
        link = next;
    }
    return lanes ? KERB_ROUTABLE : KERB_CAUSE_NO_ROOM_TO_CHANGE;
}

static enum kerb_cause find(const struct finding *work)
{
    struct kerb_trip_course *course = work->course;
    const struct kerb_stored_route *route = work->asked->route;
    course->legs.count = course->calls.count = course->spots.count = course->waypoints.count = 0;
    course->by_front = route && route->arc_count > 0;
    course->diverted = work->afresh && (course->by_front || work->asked->via_count > 0);
    struct finding of_calls = *work;
    of_calls.widely |= work->asked->usual_way && !work->afresh && !course->by_front;
    enum kerb_cause cause = add_calls(&of_calls);
    if (cause)
        return cause;
    if (course->by_front && route->flags & KERB_ROUTE_FIXED && !work->afresh) {
        cause = follow_arcs(work);
    } else {
        cause = course->by_front ? list_arcs(work) : list_points(work);
        cause = cause ? cause : kerb_course_search(course, work->trip);
    }
    return cause ? cause : follow_lanes(work);
}

/* Leaves each call only the nearest of its spots that the rest of the course passes. False if one has none.
 */
static bool put_calls_on_the_way(const struct finding *work)
{
    const double reach = 50; /* m; a spot keeps clear of junctions, which may be long */
    struct kerb_trip_course *course = work->course;
    uint32_t first_leg = 0;
    for (uint32_t call = 0; call < course->calls.count; call++) {
        struct kerb_waypoint asked = course->calls.items[call].where;
        double least = reach * KERB_SECONDS_A_METRE;
        uint32_t nearest = KERB_NONE;
        for (uint32_t leg = first_leg; leg < course->legs.count; leg++) {
            uint32_t link = kerb_leg_link(work->draft->router, course->legs.items[leg]);
            for (uint32_t i = asked.first_spot; i < asked.first_spot + asked.spot_count; i++) {
                if (course->spots.items[i].spot.link != link || course->spots.items[i].penalty >= least)
                    continue;
                least = course->spots.items[i].penalty;
                nearest = i;
                first_leg = leg;
            }
        }
        if (nearest == KERB_NONE)
            return false;
        course->calls.items[call].where = (struct kerb_waypoint){nearest, 1};
    }
    return true;
}

enum kerb_cause kerb_course_find(struct kerb_trip_course *course, const struct kerb_trip *trip,
                                 const struct kerb_trip_extras *extras)
{
    struct finding work = {course, course->snapper->draft, trip, extras, false, false};
    uint32_t build = kerb_build_of(kerb_trip_vehicle(work.draft->demand, trip));
    const struct kerb_trip_extras *last = course->asked;
    if (last && last->route == extras->route && last->flow == extras->flow && course->build == build)
        return course->cause;
    course->cause = find(&work);
    work.afresh = extras->usual_way && course->cause != KERB_CAUSE_NO_MEMORY &&
                  (course->cause || (!course->by_front && !put_calls_on_the_way(&work)));
    if (work.afresh)
        course->cause = find(&work);
    work.widely = true;
    if (course->cause == KERB_CAUSE_NO_WAY_THROUGH && !course->by_front)
        course->cause = find(&work);
    bool serves_again =
        extras->route && !(extras->route->flags & (KERB_ROUTE_RANDOM_START | KERB_ROUTE_RANDOM_GOAL));
    course->asked = serves_again ? extras : NULL;
    course->build = build;
    return course->cause;
}
