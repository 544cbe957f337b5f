/* What the stages of cellify pass to one another. Each stage is false only when memory runs out. */
#ifndef KERB_LAYOUT_LAYOUT_H
#define KERB_LAYOUT_LAYOUT_H

#include "geom/curve.h"
#include "geom/polyline.h"
#include "layout/bodies.h"
#include "layout/cellify.h"

#define TURNING_RADIUS 4.5       /* m: about the least on which a car's centre turns */
#define CYCLE_TURNING_RADIUS 1.5 /* m, likewise */

/* A point of a street's smoothed line: the divider of a two-way street, the middle of a one-way. */
struct knot {
    struct kerb_vec at;
    float z;
    float camber; /* the rise in a metre to the left, along the street */
    float level;
    float spread; /* m between lane centres; more than the lane width on bends */
};

struct knots KERB_ARRAY(struct knot);

/* A place where streets end. */
struct node {
    struct kerb_point at;
    uint32_t vertex; /* or KERB_NONE where a street was cut */
    uint32_t junction;
    uint8_t flags;  /* KERB_VERTEX_* */
    uint8_t barred; /* kinds */
};

/* A run of edges with the same lanes and no junction between them. Pairs are indexed by direction, except
 * `nodes`, `setbacks` and `circles`, where 0 is the start and 1 the end: so nodes[d] is where direction d
 * begins. */
struct street {
    uint32_t nodes[2];
    uint32_t first_knot, knot_count; /* three or more, evenly spaced */
    uint32_t first_arc, arc_count;   /* in street_arcs; the pieces of a cut street have all of its arcs */
    uint32_t links[2];               /* or KERB_NONE */
    uint32_t cycle_links[2];         /* where there is a cycle lane, and the street is not internal */
    double length;                   /* m */
    double setbacks[2];              /* m of each end that belong to its junction */
    float circles[2];                /* m to the left of arriving traffic, at which it turns round */
    float lane_width;                /* m */
    float cycle_widths[2];           /* m; 0 where there is no cycle lane */
    bool cycle_tracks[2];            /* a kerb parts it from the motor lanes */
    uint8_t lanes[2], access[2], local[2]; /* the last two take in the cycle lanes */
    uint8_t controls[2];                   /* enum kerb_control, where each direction ends */
    uint8_t road_class;
    uint8_t flags; /* KERB_EDGE_*; single track only on the narrow parts between passing places */
    bool internal; /* wholly within one junction */
};

/* A course is a street in one direction, 2 * street + direction. */
struct course_ban {
    uint32_t first_course, course_count; /* in ban_courses */
    uint8_t kinds;
};

/* A way through a junction from one link to another. */
struct move {
    uint32_t from, to;                   /* links */
    uint32_t first_course, course_count; /* in move_courses: from's, those inside the junction, and to's */
    float angle;                         /* rad, positive away from the kerb */
    float order;   /* rad: the same with the exit's offset, which tells the branches of a fork apart */
    double length; /* m of the streets inside the junction */
    uint8_t access, local;
    uint8_t lanes;   /* a bit for each lane of `from` that it is properly made from */
    uint8_t control; /* enum kerb_control */
    uint8_t turn;    /* enum kerb_turn */
    bool mini;       /* it ends on a mini-roundabout */
    bool main;       /* it carries the road on */
    bool aside;      /* it leads off the motor lanes, and so has no say in how they are used */
    bool optional;   /* too tight to make unless some place cannot be reached or left without it */
    /* Where lanes are given, a move leads from one lane to one, and is a last resort if it is optional. */
    uint8_t target; /* the lane of `to` */
    uint32_t given; /* the turn that it is, or whose signal and right of way it shares */
};

/* The laying of surfaces, which runs beside the search for storage. */
struct paving_job {
    struct kerb_world *world; /* NULL if none are wanted */
    struct kerb_warnings *warnings;
    struct kerb_error error;
    bool failed;
};

struct layout {
    const struct kerb_graph *graph;
    const struct kerb_cellify_settings *settings;
    struct kerb_network *network;
    const struct contact_kernels *contacts;
    struct paving_job paving;
    int threads;
    double offside; /* 1 if the side away from the kerb is the left, else -1 */
    struct KERB_ARRAY(struct node) nodes;
    struct KERB_ARRAY(struct street) streets;
    struct knots knots;
    struct kerb_indices street_arcs; /* the graph's arcs along each street's forward direction */
    uint32_t *arc_knots;             /* by street arc, the first knot on it or beyond it */
    struct kerb_groups arms;         /* by node, the courses that begin there, with lanes or not */
    struct kerb_vec *directions;     /* by course, the way that it sets out */
    struct KERB_ARRAY(struct course_ban) bans;
    struct kerb_indices ban_courses;
    struct kerb_groups bans_from;     /* by course, the bans that begin with it */
    struct kerb_indices link_courses; /* by link */
    struct kerb_stations lane_ends;   /* by lane, its first and last, while the network's stations may move */
    struct kerb_groups entries;       /* by junction, the links that end there */
    struct KERB_ARRAY(struct move)
        moves;             /* by entry, then from the kerb side outwards, with those aside last */
    uint32_t *first_moves; /* by link, and one more */
    struct kerb_indices move_courses;
    struct kerb_indices connection_moves; /* by connection */
    float *
        lane_places; /* by given lane: lane widths from its street's line to its centre, away from the kerb */
};

/* The stages, in order. */
bool kerb_layout_streets(struct layout *layout);
bool kerb_layout_arms(struct layout *layout); /* and again after the cuts */
bool kerb_layout_spacing(struct layout *layout);
bool kerb_layout_cuts(struct layout *layout);
bool kerb_layout_junctions(struct layout *layout);
bool kerb_layout_turning_circles(struct layout *layout);
bool kerb_layout_course_bans(struct layout *layout);
bool kerb_layout_lanes(struct layout *layout);
bool kerb_layout_lane_rules(struct layout *layout);
bool kerb_layout_fewer_knots(struct layout *layout); /* leaves only those by which connections are drawn */
bool kerb_layout_moves(struct layout *layout);
bool kerb_layout_link_bans(struct layout *layout);
bool kerb_layout_lane_use(struct layout *layout);
bool kerb_layout_connections(struct layout *layout); /* the last that has the streets and their nodes */
bool kerb_layout_storage(struct layout *layout);
bool kerb_layout_conflicts(struct layout *layout);
bool kerb_layout_signals(struct layout *layout);
void kerb_layout_priorities(struct layout *layout);

/* Those in layout/given, which take the place of some where a graph has lanes of its own. */
bool kerb_given_streets(struct layout *layout);
bool kerb_given_junctions(struct layout *layout);
bool kerb_given_flyovers(struct layout *layout);
bool kerb_given_moves(struct layout *layout);
bool kerb_given_setbacks(struct layout *layout);
bool kerb_given_lane_details(struct layout *layout);
bool kerb_given_signals(struct layout *layout); /* leaves a refusal in the paving job's error */
bool kerb_given_draw(const struct layout *layout, const struct move *move, struct kerb_pose start,
                     struct kerb_pose end, struct kerb_curve *curve);
/* Above 0 if the first has priority, below 0 if the second has, and else 0. */
int kerb_given_precedence(const struct layout *layout, const struct move *a, const struct move *b);

static inline bool has_given_lanes(const struct layout *layout)
{
    return layout->graph->given.edges.count > 0;
}

/* Leaves a line smooth and evenly spaced. A designed one has no noise or corners to lose. */
bool kerb_smooth_street(struct kerb_polyline *street, struct kerb_polyline *scratch, double radius,
                        bool designed);

/* Needs the lanes and connections, and changes nothing but the surfaces. */
void kerb_layout_pave(struct paving_job *job);

/* Replaces `curve` with the line of one of a move's connections. */
bool kerb_draw_connection(const struct layout *layout, const struct move *move, struct kerb_pose start,
                          struct kerb_pose end, struct kerb_curve *curve);

static inline const struct street *street_of(const struct layout *layout, uint32_t course)
{
    return &layout->streets.items[course / 2];
}

/* The node where a course begins. */
static inline uint32_t course_start(const struct layout *layout, uint32_t course)
{
    return street_of(layout, course)->nodes[course % 2];
}

/* A course's knots, counted from its start. */
static inline const struct knot *course_knot(const struct layout *layout, uint32_t course, uint32_t index)
{
    const struct street *street = street_of(layout, course);
    return &layout->knots.items[street->first_knot + (course % 2 ? street->knot_count - 1 - index : index)];
}

static inline uint32_t arm_count(const struct layout *layout, uint32_t node)
{
    return layout->arms.first[node + 1] - layout->arms.first[node];
}

static inline const uint32_t *arms_of(const struct layout *layout, uint32_t node)
{
    return layout->arms.members + layout->arms.first[node];
}

static inline struct kerb_vec arm_direction(const struct layout *layout, uint32_t course)
{
    return layout->directions[course];
}

static inline bool is_cycleway(const struct layout *layout, uint32_t course)
{
    return street_of(layout, course)->road_class == KERB_CYCLEWAY;
}

/* The arms that are not cycleways. */
static inline uint32_t road_arm_count(const struct layout *layout, uint32_t node)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < arm_count(layout, node); i++)
        count += !is_cycleway(layout, arms_of(layout, node)[i]);
    return count;
}

/* Whether those who come against an arm can go no further. A cycleway takes no road on. */
static inline bool is_dead_end(const struct layout *layout, uint32_t arm)
{
    uint32_t node = course_start(layout, arm);
    return (is_cycleway(layout, arm) ? arm_count(layout, node) : road_arm_count(layout, node)) == 1;
}

static inline bool is_on_ring(const struct layout *layout, uint32_t node)
{
    for (uint32_t i = 0; i < arm_count(layout, node); i++)
        if (street_of(layout, arms_of(layout, node)[i])->flags & KERB_EDGE_ROUNDABOUT)
            return true;
    return false;
}

/* Whether one arm of a node carries on the line of another. */
static inline bool arms_align(const struct layout *layout, uint32_t arm, uint32_t other)
{
    const double cosine = -0.7; /* of 135 degrees */
    return kerb_dot(arm_direction(layout, arm), arm_direction(layout, other)) < cosine;
}

/* The index into street_arcs of the arc under one of a course's knots. */
static inline uint32_t knot_arc(const struct layout *layout, uint32_t course, const struct knot *knot)
{
    uint32_t arc = street_of(layout, course)->first_arc;
    for (uint32_t count = street_of(layout, course)->arc_count; count > 1; count -= count / 2)
        arc += layout->arc_knots[arc + count / 2] <= knot - layout->knots.items ? count / 2 : 0;
    return arc;
}

/* The graph's arc under a knot, in the course's direction. */
static inline uint32_t course_arc(const struct layout *layout, uint32_t course, const struct knot *knot)
{
    return layout->street_arcs.items[knot_arc(layout, course, knot)] ^ course % 2;
}

static inline bool is_two_way(const struct street *street)
{
    return street->lanes[KERB_FORWARD] && street->lanes[KERB_BACKWARD];
}

/* How many lanes lie to the left (`side` 1) or right (-1) of a street's line, looking forwards. */
static inline double lanes_to_side(const struct layout *layout, const struct street *street, double side)
{
    if (!is_two_way(street))
        return (street->lanes[KERB_FORWARD] + street->lanes[KERB_BACKWARD]) / 2.0;
    return street->lanes[side * layout->offside > 0 ? KERB_BACKWARD : KERB_FORWARD];
}

/* Likewise along a course. */
static inline double lanes_beside(const struct layout *layout, uint32_t course, double side)
{
    return lanes_to_side(layout, street_of(layout, course), course % 2 ? -side : side);
}

/* m that a direction's cycle lane takes beyond the motor lanes, where those are `spread` m apart. It keeps
 * clear of the overhang of large vehicles on a bend. */
static inline double cycle_room(const struct street *street, uint32_t direction, double spread)
{
    const double track_kerb = 0.5; /* m */
    const double overhang = 0.6;   /* of the widening */
    return street->cycle_widths[direction] > 0
               ? street->cycle_widths[direction] + (street->cycle_tracks[direction] ? track_kerb : 0) +
                     overhang * (spread - street->lane_width)
               : 0;
}

/* m from a course's line to the edge of its street on the left (`side` 1) or right (-1). */
static inline double width_beside(const struct layout *layout, uint32_t course, double side, double spread)
{
    return lanes_beside(layout, course, side) * spread +
           cycle_room(street_of(layout, course), side * layout->offside > 0 ? 1 - course % 2 : course % 2,
                      spread);
}

/* Whether a street bends too tightly at a knot, which is not an end, for large vehicles to pass or queue. */
bool kerb_is_pinched(const struct layout *layout, const struct street *street, uint32_t knot);

/* The direction of a street's line at one of its knots, forwards. */
static inline struct kerb_vec street_tangent(const struct layout *layout, const struct street *street,
                                             uint32_t index)
{
    const struct knot *knot = &layout->knots.items[street->first_knot + index];
    return kerb_unit(kerb_minus(knot[index + 1 < street->knot_count].at, knot[-(index > 0)].at));
}

static inline uint8_t link_control(const struct layout *layout, uint32_t link)
{
    uint32_t course = layout->link_courses.items[link];
    return street_of(layout, course)->controls[course % 2];
}

static inline struct kerb_pose pose_of(const struct kerb_station *station)
{
    return (struct kerb_pose){{station->x, station->y}, station->heading};
}

static inline const struct kerb_station *lane_start(const struct layout *layout, uint32_t lane)
{
    return &layout->lane_ends.items[2 * (size_t)lane];
}

static inline const struct kerb_station *lane_end(const struct layout *layout, uint32_t lane)
{
    return lane_start(layout, lane) + 1;
}

/* For the stages after the connections. */
static inline float final_heading(const struct kerb_network *network, uint32_t lane)
{
    const struct kerb_shape *shape = &network->lanes.items[lane].shape;
    return network->stations.items[shape->first_station + shape->station_count - 1].heading;
}

static inline uint32_t entry_of(const struct kerb_network *network, const struct kerb_connection *connection)
{
    return network->lanes.items[connection->from_lane].link;
}

/* How far the start of lane `to` lies from the line of the end of lane `from`, m away from the kerb. */
static inline double lateral_shift(const struct layout *layout, uint32_t from, uint32_t to)
{
    struct kerb_pose a = pose_of(lane_end(layout, from));
    struct kerb_pose b = pose_of(lane_start(layout, to));
    return layout->offside *
           kerb_cross(kerb_facing(a.heading + kerb_wrap(b.heading - a.heading) / 2), kerb_minus(b.at, a.at));
}

/* The lane of a set, which is not empty, that is nearest to one of another; of two, that nearer the kerb. */
static inline uint32_t nearest_lane(unsigned among, unsigned to)
{
    while (!(among & to))
        to |= to << 1 | to >> 1;
    return (uint32_t)__builtin_ctz(among & to);
}

/* Some lanes of a link, side by side. */
struct lane_span {
    uint32_t first, count;
};

static inline unsigned span_lanes(struct lane_span span)
{
    return kerb_all_lanes(span.count) << span.first;
}

/* A link's lanes less those at its sides that are kept from cars, unless all are. */
static inline struct lane_span general_lanes(const struct kerb_network *network, uint32_t link)
{
    unsigned open = kerb_open_lanes(network, KERB_CAR, link);
    if (!open)
        return (struct lane_span){0, network->links.items[link].lane_count};
    uint32_t first = (uint32_t)__builtin_ctz(open);
    return (struct lane_span){first, 32 - (uint32_t)__builtin_clz(open) - first};
}

/* Whether two links are the motor lanes or the cycle lane of one course. */
static inline bool run_together(const struct kerb_network *network, const struct kerb_link *a,
                                const struct kerb_link *b)
{
    return a->to == b->to && network->link_arcs.items[a->first_arc + a->arc_count - 1] ==
                                 network->link_arcs.items[b->first_arc + b->arc_count - 1];
}

/* A link's moves run up to the first of the next link's. */
static inline const struct move *first_move(const struct layout *layout, uint32_t link)
{
    return layout->moves.items ? layout->moves.items + layout->first_moves[link] : NULL;
}

static inline const struct move *move_of(const struct layout *layout, uint32_t connection)
{
    return &layout->moves.items[layout->connection_moves.items[connection]];
}

/* Whether an enum kerb_turn leads across oncoming traffic. */
static inline bool turns_across(const struct layout *layout, uint8_t turn)
{
    return turn == KERB_TURN_BACK || turn == (layout->offside > 0 ? KERB_TURN_LEFT : KERB_TURN_RIGHT);
}

#endif
