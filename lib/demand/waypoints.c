/* The spots at which a course may pass a place, and the quickest way past one spot of each place in turn.
 * Each stage goes on from the leg and the lanes in which the last has ended, so bans and lanes hold
 * throughout. */
#include "base/limits.h"
#include "demand/course.h"
#include "net/stops.h"
#include "route/lanes.h"

#include <stdlib.h>

enum {
    MOST_INNER_ARCS = 64 /* of one junction, that are looked through */
};

bool kerb_arc_index_build(struct kerb_arc_index *index, const struct kerb_graph *graph,
                          const struct kerb_network *network)
{
    uint32_t *tails = NULL;
    bool ok = KERB_ALLOCATE(tails, (size_t)2 * graph->edges.count);
    for (uint32_t arc = 0; ok && arc < 2 * graph->edges.count; arc++)
        tails[arc] = kerb_arc_tail(graph, arc);
    ok = ok && kerb_groups_build(&index->arcs, tails, 2 * graph->edges.count, graph->vertices.count) &&
         kerb_arc_links_build(&index->links, graph, network) &&
         kerb_arc_cycle_links_build(&index->cycle_links, graph, network);
    free(tails);
    return ok;
}

void kerb_arc_index_free(struct kerb_arc_index *index)
{
    kerb_groups_free(&index->links);
    kerb_groups_free(&index->cycle_links);
    kerb_groups_free(&index->arcs);
}

static float kerbside_length(const struct kerb_network *network, uint32_t link)
{
    return network->lanes.items[network->links.items[link].first_lane].shape.length;
}

static bool add_spot(struct kerb_trip_course *course, struct kerb_spot spot, double penalty)
{
    return KERB_PUSH(course->spots, (struct kerb_passing){spot, penalty, .seconds = INFINITY});
}

static bool is_listed(const uint32_t *arcs, uint32_t count, uint32_t arc)
{
    while (count > 0 && arcs[count - 1] != arc)
        count--;
    return count > 0;
}

/* Adds the near ends of the links that lead to an arc within a junction, or away from it. */
static bool add_links_about(struct kerb_trip_course *course, enum kerb_kind kind, uint32_t arc, bool upstream)
{
    const struct kerb_draft *draft = course->snapper->draft;
    const struct kerb_groups *links = kerb_arc_links_for(course->index, kind);
    const struct kerb_groups *leaving = &course->index->arcs;
    uint32_t met[MOST_INNER_ARCS] = {arc};
    for (uint32_t done = 0, count = 1; done < count; done++) {
        uint32_t first = links->first[met[done]];
        uint32_t end = links->first[met[done] + 1];
        if (first < end) {
            uint32_t link = links->members[upstream ? end - 1 : first];
            if (!add_spot(course,
                          (struct kerb_spot){link, upstream ? kerbside_length(draft->network, link) : 0}, 0))
                return false;
            continue;
        }
        uint32_t vertex = kerb_arc_head(draft->graph, met[done] ^ upstream);
        for (uint32_t i = leaving->first[vertex]; i < leaving->first[vertex + 1] && count < MOST_INNER_ARCS;
             i++) {
            uint32_t next = leaving->members[i] ^ upstream;
            if (kerb_arc_open_lanes(draft->graph, next, kind) && next != (met[done] ^ 1) &&
                !is_listed(met, count, next))
                met[count++] = next;
        }
    }
    return true;
}

/* For an arc that some link follows. */
static struct kerb_spot spot_on(const struct kerb_trip_course *course, enum kerb_kind kind, uint32_t arc,
                                double position)
{
    const struct kerb_draft *draft = course->snapper->draft;
    const struct kerb_network *network = draft->network;
    const struct kerb_groups *links = kerb_arc_links_for(course->index, kind);
    uint32_t first = links->members[links->first[arc]];
    uint32_t last = links->members[links->first[arc + 1] - 1];
    if (position == 0 && network->link_arcs.items[network->links.items[first].first_arc] == arc)
        return (struct kerb_spot){first, 0};
    if (position >= KERB_LONGEST_EDGE && kerb_link_last_arc(network, last) == arc)
        return (struct kerb_spot){last, kerbside_length(network, last)};
    struct kerb_arc_point point = kerb_arc_point(draft->graph, arc, position);
    uint32_t link = kerb_arc_link_at(network, links, arc, point);
    return (struct kerb_spot){
        link, (float)kerb_lane_match(network, network->links.items[link].first_lane, point).position};
}

enum kerb_cause kerb_course_add_arc(struct kerb_trip_course *course, enum kerb_kind kind, uint32_t arc,
                                    double position, unsigned ways)
{
    const struct kerb_draft *draft = course->snapper->draft;
    if (arc == KERB_NONE)
        return KERB_CAUSE_ROAD_GONE;
    if (!kerb_arc_open_lanes(draft->graph, arc, kind))
        return KERB_CAUSE_ROAD_CLOSED;
    bool ok = true;
    if (course->index->links.first[arc] < course->index->links.first[arc + 1]) {
        ok = add_spot(course, spot_on(course, kind, arc, position), 0);
    } else {
        ok = (!(ways & KERB_UPSTREAM) || add_links_about(course, kind, arc, true)) &&
             (!(ways & KERB_DOWNSTREAM) || add_links_about(course, kind, arc, false));
    }
    return ok ? KERB_ROUTABLE : KERB_CAUSE_NO_MEMORY;
}

bool kerb_course_add_point(struct kerb_trip_course *course, const struct kerb_trip *trip,
                           struct kerb_vec point, bool is_start, bool widely)
{
    const struct kerb_candidates *found = kerb_snap_point(course->snapper, trip, point, is_start, widely);
    for (uint32_t i = 0; found && i < found->count && i < KERB_MAX_SPOTS; i++) {
        const struct kerb_candidate *own = &found->items[i];
        if (!add_spot(course, kerb_lane_spot(course->snapper->draft->network, own->lane, own->position),
                      widely ? own->distance * KERB_SECONDS_A_METRE : 0))
            return false;
    }
    return found != NULL;
}

bool kerb_course_add_stretch(struct kerb_trip_course *course, const struct kerb_trip *trip,
                             const struct kerb_vec *points)
{
    const double reach = 12;         /* m by which another network may have moved the lane */
    const double least_cosine = 0.7; /* of the angle by which it may have turned it */
    const struct kerb_network *network = course->snapper->draft->network;
    struct kerb_vec ahead = kerb_minus(points[1], points[0]);
    for (int widely = 0; widely <= 1; widely++) {
        const struct kerb_candidates *found =
            kerb_snap_point(course->snapper, trip, kerb_between(points[0], points[1], 0.5), false, widely);
        if (!found)
            return false;
        for (const struct kerb_candidate *own = found->items;
             found->count > 0 && own < KERB_END_OF(*found) && own->distance <= reach; own++) {
            double heading =
                kerb_shape_at(network, &network->lanes.items[own->lane].shape, own->position).heading;
            if (kerb_dot(ahead, (struct kerb_vec){cos(heading), sin(heading)}) >
                least_cosine * kerb_norm(ahead))
                return add_spot(course, kerb_lane_spot(network, own->lane, own->position), 0);
        }
    }
    return true;
}

bool kerb_course_add_other_sides(struct kerb_trip_course *course, enum kerb_kind kind, uint32_t first_spot)
{
    const struct kerb_network *network = course->snapper->draft->network;
    for (uint32_t i = first_spot, end = course->spots.count; i < end; i++) {
        struct kerb_passing own = course->spots.items[i];
        uint32_t opposite = network->links.items[own.spot.link].opposite;
        if (opposite == KERB_NONE || !kerb_open_lanes(network, kind, opposite))
            continue;
        float share = 1 - own.spot.position / kerbside_length(network, own.spot.link);
        if (!add_spot(course, (struct kerb_spot){opposite, share * kerbside_length(network, opposite)},
                      own.penalty))
            return false;
    }
    return true;
}

/* The time from the start of a spot's link, s. */
static double seconds_along(const struct kerb_network *network, struct kerb_spot spot)
{
    const struct kerb_lane *lane = &network->lanes.items[network->links.items[spot.link].first_lane];
    return spot.position / network->speed_limits.items[lane->first_speed_limit].speed_limit;
}

/* Goes on to a spot from one of the waypoint before, if that is its quickest way yet. False if memory ran
 * out. */
static bool try_stage(struct kerb_trip_course *course, enum kerb_kind kind, uint32_t before,
                      struct kerb_passing *to)
{
    const struct kerb_draft *draft = course->snapper->draft;
    const struct kerb_passing *from = &course->spots.items[before];
    struct kerb_detour detour = {.kind = kind, .leg = from->leg, .goal = to->spot.link, .lanes = from->lanes};
    struct kerb_found found = {0};
    bool ahead = to->spot.link == from->spot.link && to->spot.position >= from->spot.position;
    if (!(from->seconds + to->penalty < to->seconds) ||
        (!ahead && !kerb_route_detour(draft->router, course->snapper->search, &detour, &found)) ||
        !(from->seconds + to->penalty + found.seconds < to->seconds))
        return true;
    *to = (struct kerb_passing){
        to->spot,   to->penalty,          to->stop,        from->seconds + to->penalty + found.seconds,
        before,     course->stages.count, found.leg_count, from->leg,
        from->lanes};
    for (uint32_t i = 0; i < found.leg_count; i++) {
        uint32_t link = kerb_leg_link(draft->router, found.legs[i]);
        unsigned entering =
            kerb_lanes_after(draft->network, kind, kerb_leg_link(draft->router, to->leg), to->lanes, link);
        to->lanes = kerb_lanes_reached(draft->router, kind, link, entering);
        to->leg = found.legs[i];
        if (!KERB_PUSH(course->stages, found.legs[i]))
            return false;
    }
    return true;
}

static void set_off(struct kerb_trip_course *course, const struct kerb_trip *trip, struct kerb_passing *start)
{
    const struct kerb_draft *draft = course->snapper->draft;
    unsigned lanes = kerb_starting_lanes(draft->demand, draft->network, trip, start->spot.link);
    start->lanes = lanes ? lanes : kerb_open_lanes(draft->network, trip->kind, start->spot.link);
    start->seconds = start->penalty - seconds_along(draft->network, start->spot);
    start->before = KERB_NONE;
    start->leg = start->spot.link;
}

static bool list_legs(struct kerb_trip_course *course, uint32_t last)
{
    const struct kerb_passing *spots = course->spots.items;
    size_t count = 1;
    for (uint32_t i = last; spots[i].before != KERB_NONE; i = spots[i].before)
        count += spots[i].leg_count;
    if (!KERB_RESIZE(course->legs, count))
        return false;
    course->goal = spots[last].spot;
    for (; spots[last].before != KERB_NONE; last = spots[last].before)
        for (uint32_t i = spots[last].leg_count; i-- > 0;)
            course->legs.items[--count] = course->stages.items[spots[last].first_leg + i];
    course->start = spots[last].spot;
    course->legs.items[0] = course->start.link;
    return true;
}

enum kerb_cause kerb_course_search(struct kerb_trip_course *course, const struct kerb_trip *trip)
{
    const struct kerb_waypoint *at = course->waypoints.items;
    struct kerb_passing *spots = course->spots.items;
    course->stages.count = 0;
    for (uint32_t i = at->first_spot; i < at->first_spot + at->spot_count; i++)
        set_off(course, trip, &spots[i]);
    for (; at + 1 < KERB_END_OF(course->waypoints); at++)
        for (uint32_t to = at[1].first_spot; to < at[1].first_spot + at[1].spot_count; to++)
            for (uint32_t from = at->first_spot; from < at->first_spot + at->spot_count; from++)
                if (!try_stage(course, trip->kind, from, &spots[to]))
                    return KERB_CAUSE_NO_MEMORY;
    uint32_t best = KERB_NONE;
    double least = INFINITY;
    for (uint32_t i = at->first_spot; i < at->first_spot + at->spot_count; i++) {
        double seconds = spots[i].seconds + seconds_along(course->snapper->draft->network, spots[i].spot);
        best = seconds < least ? i : best;
        least = kerb_min(seconds, least);
    }
    if (best == KERB_NONE)
        return KERB_CAUSE_NO_WAY_THROUGH;
    return list_legs(course, best) ? KERB_ROUTABLE : KERB_CAUSE_NO_MEMORY;
}
