/* Trips that have more than two points to go by: a route of arcs, waypoints, or stops. A course is such a
 * trip's way over the links. It is found once for all the trips of a flow, and then fitted to each vehicle.
 */
#ifndef KERB_DEMAND_COURSE_H
#define KERB_DEMAND_COURSE_H

#include "demand/snap.h"

/* How the graph's arcs lie on the network. Constant once built, so threads share it. */
struct kerb_arc_index {
    struct kerb_groups links, cycle_links; /* by arc: those of motor vehicles, and of bicycles */
    struct kerb_groups arcs;               /* by the vertex that they leave */
};

bool kerb_arc_index_build(struct kerb_arc_index *index, const struct kerb_graph *graph,
                          const struct kerb_network *network);
void kerb_arc_index_free(struct kerb_arc_index *index);

static inline const struct kerb_groups *kerb_arc_links_for(const struct kerb_arc_index *index,
                                                           enum kerb_kind kind)
{
    return kind == KERB_BICYCLE ? &index->cycle_links : &index->links;
}

static inline uint32_t kerb_link_last_arc(const struct kerb_network *network, uint32_t link)
{
    const struct kerb_link *road = &network->links.items[link];
    return network->link_arcs.items[road->first_arc + road->arc_count - 1];
}

/* A place that a course must pass, at any one of some spots. */
struct kerb_waypoint {
    uint32_t first_spot, spot_count;
};

/* The penalty for each metre that a place is moved, s: so much that the nearest road with a way wins. */
#define KERB_SECONDS_A_METRE 100.0

/* The best way found to a spot, through a spot of each waypoint before. */
struct kerb_passing {
    struct kerb_spot spot;
    double penalty;                /* s that count against using this spot */
    uint32_t stop;                 /* one more than the stop that it is, among several of one name; or 0 */
    double seconds;                /* to the start of its link; infinite if there is no way */
    uint32_t before;               /* the spot that it comes from */
    uint32_t first_leg, leg_count; /* from there, among the course's `stages` */
    uint32_t leg;                  /* on which it arrives */
    unsigned lanes;                /* by which it can leave that */
};

/* What a call's time counts from. */
enum kerb_timing {
    KERB_BY_THE_CLOCK,
    KERB_FROM_DEPARTURE,
    KERB_WITH_THE_FLOW /* the clock, for a trip that is due as its flow begins */
};

struct kerb_course_call {
    struct kerb_stored_call asked;
    struct kerb_waypoint where;
    bool by_front; /* its spots are those of a vehicle's front, and not of its centre */
    enum kerb_timing timing;
};

/* One thread's. Set the first two members, and leave the rest zero. */
struct kerb_trip_course {
    struct kerb_snapper *snapper;
    const struct kerb_arc_index *index;

    const struct kerb_trip_extras *asked; /* what it was last found for, if that may serve again */
    uint32_t build;
    enum kerb_cause cause;
    struct kerb_indices legs;
    struct KERB_ARRAY(uint8_t) entering; /* for each leg, the lanes by which it can be entered */
    struct kerb_spot start, goal;
    bool by_front;
    bool diverted; /* from its usual way */
    struct KERB_ARRAY(struct kerb_course_call) calls;

    struct KERB_ARRAY(struct kerb_passing) spots;
    struct KERB_ARRAY(struct kerb_waypoint) waypoints;
    struct kerb_indices stages;
};

void kerb_course_free(struct kerb_trip_course *course);

static inline bool kerb_needs_course(const struct kerb_trip_extras *extras)
{
    return extras->via_count > 0 || extras->usual_way || extras->halt_count > 0 ||
           (extras->route &&
            extras->route->arc_count + extras->route->call_count + extras->flow->call_count > 0);
}

/* Finds the course of a listed trip. */
enum kerb_cause kerb_course_find(struct kerb_trip_course *course, const struct kerb_trip *trip,
                                 const struct kerb_trip_extras *extras);

/* Gives the trip its part of the course: from the first place with room to set off, to its goal or its last
 * call. Appends its calls. */
enum kerb_cause kerb_course_fit(const struct kerb_trip_course *course, struct kerb_trip *trip,
                                const struct kerb_trip_extras *extras, struct kerb_route *route,
                                struct kerb_calls *calls);

/* Sets the lane and the speed with which one of a flow sets off, on a route that it has been given. */
void kerb_set_departure(const struct kerb_draft *draft, const struct kerb_flow *flow,
                        const struct kerb_route *route, struct kerb_trip *trip);

/* What waypoints.c does for course.c. Each of the first four adds spots to the course's last. */

/* Which way to look from an arc within a junction, for the nearest links. */
enum {
    KERB_UPSTREAM = 1,
    KERB_DOWNSTREAM = 2
};

enum kerb_cause kerb_course_add_arc(struct kerb_trip_course *course, enum kerb_kind kind, uint32_t arc,
                                    double position, unsigned ways);

/* With `widely`, all the roads within reach count, the nearer for more. False if memory ran out. */
bool kerb_course_add_point(struct kerb_trip_course *course, const struct kerb_trip *trip,
                           struct kerb_vec point, bool is_start, bool widely);
/* The nearest road that runs beside two points, from the first to the second, if there is one. */
bool kerb_course_add_stretch(struct kerb_trip_course *course, const struct kerb_trip *trip,
                             const struct kerb_vec *points);
bool kerb_course_add_other_sides(struct kerb_trip_course *course, enum kerb_kind kind, uint32_t first_spot);

/* Finds the quickest legs past the course's waypoints, and its ends. */
enum kerb_cause kerb_course_search(struct kerb_trip_course *course, const struct kerb_trip *trip);

/* For a course that lies wholly among junctions, with nowhere to set off: begins it a link earlier, on the
 * longest that leads there. False if there is none, or the course has calls. */
bool kerb_course_lead_in(struct kerb_trip_course *course, const struct kerb_trip *trip);

#endif
