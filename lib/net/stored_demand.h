/* The demand that travels in a stream. It refers to the graph and not to lanes, so it outlasts cellify, and
 * whatever is random about it is drawn only when a run is made. Rows may share the runs that they name. */
#ifndef KERB_NET_STORED_DEMAND_H
#define KERB_NET_STORED_DEMAND_H

#include "base/stream/schema.h"
#include "geom/plane.h"

/* A type has the parameters of its class, or of the run's type with its name, except for its own values. */
struct kerb_stored_type {
    char *name; /* owned; not empty */
    uint32_t first_value, value_count;
    uint8_t kind; /* enum kerb_kind, which may be KERB_PEDESTRIAN */
};

struct kerb_type_value {
    char *parameter; /* owned; its name after the type's, such as "length" or "headway_spread" */
    double value;
};

/* A run of these is a distribution. */
struct kerb_type_share {
    uint32_t type;
    float weight; /* above 0 */
};

enum {
    KERB_ROUTE_FIXED = 1,        /* its arcs are the whole way, and not only places to pass */
    KERB_ROUTE_RANDOM_START = 2, /* anywhere along its first arc */
    KERB_ROUTE_RANDOM_GOAL = 4,
    KERB_ROUTE_WAYSIDE = 8, /* with no calls, a type that has a dwell time halts at every stop on the way */
    /* It is a habit, which the driver gives up where it cannot be driven. Any points between its ends are
     * then no waypoints, but pairs that mark stretches of road in the direction of travel. */
    KERB_ROUTE_USUAL_WAY = 16
};

/* A way by arcs or by points; a run of these is a distribution. Positions are those of a vehicle's front, in
 * m from the tail of an arc along its centre line. */
struct kerb_stored_route {
    uint32_t first_arc, arc_count; /* in `arcs`, where KERB_NONE is a road that is gone */
    /* Unless it is fixed, it begins on any one of its first so many arcs, ends on any one of its last so
     * many, and passes those between in order. */
    uint32_t start_count, goal_count;
    uint32_t first_point, point_count; /* two or more, in place of arcs: its ends, and waypoints between */
    uint32_t first_call, call_count;   /* of all who take it; their times count from each one's departure */
    float start, goal;                 /* beyond an arc's end is at its end */
    float weight;                      /* above 0 */
    uint8_t flags;                     /* KERB_ROUTE_* */
};

/* A halt on the way, at a stop or at any place. */
struct kerb_stored_call {
    double until;   /* s before which the vehicle does not leave; 0 if there is no timetable */
    float dwell;    /* s for which it stands at least */
    uint32_t stop;  /* or KERB_NONE, and then the next three say where */
    uint32_t arc;   /* KERB_NONE if the road is gone */
    float position; /* of its front, m along the arc */
    uint8_t lane;   /* from the kerb */
    uint8_t bay;    /* 1: it leaves the lane, even if the stop has no bay */
    uint32_t point; /* with no stop: one more than the row of `points` that its centre halts by, or 0 */
};

enum kerb_spacing {
    KERB_ONE_TRIP,    /* at `begin`, with the flow's own id; the others add ".0", ".1" and so on */
    KERB_EVEN_FLOW,   /* at `begin` and after each period */
    KERB_SECOND_FLOW, /* in each second, with a chance of 1 s over the period */
    KERB_POISSON_FLOW,
    KERB_SPACING_COUNT
};

/* A departure lane that is no number from the kerb. */
enum {
    KERB_ANY_LANE = 255,    /* the one that suits the route and has room */
    KERB_RANDOM_LANE = 254, /* drawn from those that are open to the vehicle */
    KERB_FIRST_LANE = 253   /* the nearest to the kerb of those */
};

/* A departure speed that is no number of m/s. Any speed is lessened to what the road and the traffic allow.
 */
#define KERB_USUAL_SPEED (-1.0F)  /* from rest, unless it comes in at the map's border */
#define KERB_RANDOM_SPEED (-2.0F) /* up to the limit */

/* One trip, or many alike. */
struct kerb_flow {
    char *id;                          /* owned; not empty */
    double begin, end;                 /* s; none departs at or after the end, unless it is one trip */
    double period;                     /* s between departures, on average */
    uint32_t count;                    /* the most that depart */
    uint32_t first_share, share_count; /* one or more `type_shares` */
    uint32_t first_route, route_count; /* one or more */
    /* After those of its route. Their times are for one who departs at `begin`, and as much later as any
     * other does. */
    uint32_t first_call, call_count;
    float depart_speed;  /* m/s, or KERB_*_SPEED */
    float speed;         /* desired, m/s; 0 leaves it to the type */
    uint8_t depart_lane; /* from the kerb, or KERB_*_LANE */
    uint8_t spacing;     /* enum kerb_spacing */
    int64_t group;       /* the same for pedestrians who keep together; 0 for none */
};

/* All zeros is none. */
struct kerb_stored_demand {
    double end; /* s at which a run stops unless it is told otherwise; 0 for when every trip is over */
    struct KERB_ARRAY(struct kerb_stored_type) types;
    struct KERB_ARRAY(struct kerb_type_value) type_values;
    struct KERB_ARRAY(struct kerb_type_share) type_shares;
    struct KERB_ARRAY(struct kerb_stored_route) routes;
    struct kerb_indices arcs;
    struct KERB_ARRAY(struct kerb_vec) points; /* m */
    struct KERB_ARRAY(struct kerb_stored_call) calls;
    struct KERB_ARRAY(struct kerb_flow) flows;
};

struct kerb_graph;

extern const struct kerb_schema kerb_stored_demand_schema; /* of a struct kerb_stored_demand */

static inline bool kerb_stored_demand_is_empty(const struct kerb_stored_demand *demand)
{
    return demand->flows.count == 0 && demand->types.count == 0 && demand->end == 0;
}

/* How many trips a flow makes; on average, if they are random. */
double kerb_flow_size(const struct kerb_flow *flow);

bool kerb_stored_demand_check(const struct kerb_graph *graph, struct kerb_error *error);
void kerb_stored_demand_free(struct kerb_stored_demand *demand);

#endif
