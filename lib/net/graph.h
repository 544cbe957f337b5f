/* The road graph: centre lines with what a map says about them, before there are lanes.
 * Coordinates are metres in the graph's CRS. An edge meets others only at its two vertices. */
#ifndef KERB_NET_GRAPH_H
#define KERB_NET_GRAPH_H

#include "base/array.h"
#include "base/kind.h"
#include "geom/plane.h"
#include "net/design.h"
#include "net/given.h"
#include "net/scene.h"
#include "net/scheme.h"
#include "net/source_ids.h"
#include "net/stored_demand.h"

enum {
    KERB_MAX_LANES = 8 /* in one direction */
};

enum kerb_side {
    KERB_DRIVE_RIGHT,
    KERB_DRIVE_LEFT
};

/* From the most important down. */
enum kerb_road_class {
    KERB_MOTORWAY,
    KERB_TRUNK,
    KERB_PRIMARY,
    KERB_SECONDARY,
    KERB_TERTIARY,
    KERB_UNCLASSIFIED,
    KERB_RESIDENTIAL,
    KERB_LIVING_STREET,
    KERB_SERVICE,
    KERB_CYCLEWAY,
    KERB_ROAD_CLASS_COUNT
};

/* What traffic meets at the vertex where it leaves an edge. */
enum kerb_control {
    KERB_CONTROL_NONE,
    KERB_CONTROL_GIVE_WAY,
    KERB_CONTROL_STOP,
    KERB_CONTROL_SIGNAL,   /* signals that govern the junction */
    KERB_CONTROL_CROSSING, /* signals for people crossing, between junctions */
    KERB_CONTROL_COUNT
};

/* The arrows painted on a lane, as bits. */
enum {
    KERB_ARROW_SHARP_LEFT = 1,
    KERB_ARROW_LEFT = 2,
    KERB_ARROW_SLIGHT_LEFT = 4,
    KERB_ARROW_THROUGH = 8,
    KERB_ARROW_SLIGHT_RIGHT = 16,
    KERB_ARROW_RIGHT = 32,
    KERB_ARROW_SHARP_RIGHT = 64,
    KERB_ARROW_REVERSE = 128
};

enum {
    KERB_VERTEX_MINI_ROUNDABOUT = 1,
    KERB_VERTEX_BORDER = 2,    /* the road goes on, but the map does not */
    KERB_VERTEX_REDESIGNED = 4 /* it has given lanes, but its right of way and signals follow from its arcs */
};

struct kerb_vertex {
    struct kerb_point at;
    int64_t source_id; /* its id in the source, such as an OSM node; 0 if none */
    uint8_t flags;     /* KERB_VERTEX_* */
    uint8_t barred;    /* the kinds that a barrier here stops */
};

/* The two sides of a lane. */
enum kerb_flank {
    KERB_NEARSIDE, /* towards the kerb */
    KERB_OFFSIDE
};

/* What bicycles have to themselves, at the kerb. */
enum kerb_cycle_lane {
    KERB_NO_CYCLE_LANE,
    KERB_CYCLE_UNMARKED, /* the edge of a one-way street that they may ride against */
    KERB_CYCLE_PAINTED,
    KERB_CYCLE_TRACK, /* behind a kerb or posts */
    KERB_CYCLE_LANE_COUNT
};

/* One direction of travel along an edge. A cycle lane is not among its `lanes`, so that against a one-way it
 * may have that alone. */
struct kerb_direction {
    float speed_limit;              /* m/s; above 0 wherever there is a lane or a cycle lane */
    uint8_t lanes;                  /* 0 against a one-way */
    uint8_t access;                 /* the kinds that may use some lane; none on a closed road */
    uint8_t local;                  /* those of them that may only start or end here, not pass through */
    uint8_t control;                /* enum kerb_control */
    uint8_t arrows[KERB_MAX_LANES]; /* KERB_ARROW_* for each lane, from the driver's left; 0 if unmarked */
    /* For each kind in `access`, the lanes that it may not use: a bit for each, from the driver's left. */
    uint8_t closed_lanes[KERB_VEHICLE_KIND_COUNT];
    /* The lanes that a solid line bounds on their left, and on their right; and those that are marked as
     * about to end. Bits are as above. */
    uint8_t solid_left, solid_right, ending;
    uint8_t cycle_lane;                         /* enum kerb_cycle_lane */
    float cycle_width;                          /* m; above 0 if there is a cycle lane */
    float kind_limits[KERB_VEHICLE_KIND_COUNT]; /* m/s, where lower than `speed_limit`; else 0, as for cars */
};

/* The set of a road's first `count` lanes. A set of lanes has a bit for each. */
static inline unsigned kerb_all_lanes(uint32_t count)
{
    return (1U << count) - 1;
}

enum {
    KERB_EDGE_ROUNDABOUT = 1,
    KERB_EDGE_SLIP_ROAD = 2,
    KERB_EDGE_BRIDGE = 4,
    KERB_EDGE_TUNNEL = 8,
    KERB_EDGE_SINGLE_TRACK = 16, /* both directions have one lane, and it is the same one */
    KERB_EDGE_DRIVEWAY = 32,     /* a driveway, parking aisle or the like */
    KERB_EDGE_GUESSED_SPEED = 64 /* the map gives no limit */
};

enum {
    KERB_FORWARD,
    KERB_BACKWARD
};

struct kerb_edge {
    uint32_t from, to;                   /* vertices; equal on a loop */
    uint32_t first_point, point_count;   /* two or more, from the one vertex to the other inclusive */
    uint32_t road;                       /* the continuous road that it is part of, below road_count */
    uint32_t name;                       /* offset into names; 0 is the empty name */
    int64_t source_id;                   /* its id in the source, such as an OSM way; 0 if none */
    float lane_width;                    /* m */
    uint8_t road_class;                  /* enum kerb_road_class */
    uint8_t flags;                       /* KERB_EDGE_* */
    int8_t level;                        /* 0 on the ground, above it on bridges, below it in tunnels */
    struct kerb_direction directions[2]; /* KERB_FORWARD, KERB_BACKWARD */
};

/* An arc is an edge in one direction: 2 * edge + KERB_FORWARD or KERB_BACKWARD. */
static inline uint32_t kerb_arc(uint32_t edge, uint32_t direction)
{
    return 2 * edge + direction;
}

/* A sequence of two or more arcs, each starting where the one before ends. */
struct kerb_restriction {
    uint32_t first_arc, arc_count; /* in restriction_arcs */
    uint8_t kinds;                 /* the kinds that it binds */
    uint8_t only;                  /* 0: the whole sequence is banned; 1: from its first arc, all else is */
};

/* A bus stop. net/stops.h finds it on the lanes. */
struct kerb_stop {
    uint32_t arc;
    float from, to;  /* m from the arc's tail along its centre line; a bus halts with its front at `to` */
    uint8_t lane;    /* from the kerb */
    uint8_t bay;     /* 1: a bus leaves the lane while it stands here */
    char *id, *name; /* owned, or NULL: what the source calls it, and what passengers do */
};

struct kerb_graph {
    char *crs;    /* owned; a definition that PROJ reads, or NULL for local metres */
    uint8_t side; /* enum kerb_side */
    uint32_t road_count;
    struct KERB_ARRAY(struct kerb_vertex) vertices;
    struct KERB_ARRAY(struct kerb_edge) edges;
    struct KERB_ARRAY(struct kerb_point) points;
    struct KERB_ARRAY(struct kerb_restriction) restrictions;
    struct kerb_indices restriction_arcs;
    struct KERB_ARRAY(char) names; /* UTF-8 strings, each ended by a zero; the first is empty */
    struct kerb_source_ids ids;
    struct kerb_given given;
    struct kerb_design design;
    struct kerb_scene scene;
    struct KERB_ARRAY(struct kerb_stop) stops;
    struct kerb_stored_demand demand;
    struct kerb_scheme scheme;
};

void kerb_graph_free(struct kerb_graph *graph);

const char *kerb_road_class_name(enum kerb_road_class road_class);

/* From 9 for a motorway down to 1 for a service road or a cycleway. */
static inline uint32_t kerb_road_importance(enum kerb_road_class road_class)
{
    return road_class < KERB_SERVICE ? KERB_SERVICE + 1 - road_class : 1;
}

static inline const char *kerb_graph_name(const struct kerb_graph *graph, uint32_t name)
{
    return name ? graph->names.items + name : "";
}

static inline const struct kerb_direction *kerb_arc_direction(const struct kerb_graph *graph, uint32_t arc)
{
    return &graph->edges.items[arc / 2].directions[arc % 2];
}

/* The vertex that an arc leaves, and the one that it reaches. */
static inline uint32_t kerb_arc_tail(const struct kerb_graph *graph, uint32_t arc)
{
    return arc % 2 == KERB_FORWARD ? graph->edges.items[arc / 2].from : graph->edges.items[arc / 2].to;
}

static inline uint32_t kerb_arc_head(const struct kerb_graph *graph, uint32_t arc)
{
    return kerb_arc_tail(graph, arc ^ 1);
}

/* Turns a set of an arc's lanes that is counted from the driver's left into one with bit 0 at the kerb. */
unsigned kerb_arc_lanes_from_kerb(const struct kerb_graph *graph, uint32_t arc, unsigned from_left);

/* The lanes of an arc that a kind of vehicle may use, with bit 0 for the one at the kerb. */
unsigned kerb_arc_open_lanes(const struct kerb_graph *graph, uint32_t arc, enum kerb_kind kind);

/* How many of them are open to buses and to no other motor vehicle. */
uint32_t kerb_arc_bus_lanes(const struct kerb_graph *graph, uint32_t arc);

/* Whether any lane is closed to a kind that may use its road. */
bool kerb_graph_has_closed_lanes(const struct kerb_graph *graph);

bool kerb_graph_has_cycle_lanes(const struct kerb_graph *graph);

/* Whether it has any solid line, lane that is marked as ending, or limit for one kind. */
bool kerb_graph_has_lane_rules(const struct kerb_graph *graph);

/* What the source calls a vertex, which may be KERB_NONE, and an edge. */
struct kerb_source_id kerb_vertex_id(const struct kerb_graph *graph, uint32_t vertex);
struct kerb_source_id kerb_edge_id(const struct kerb_graph *graph, uint32_t edge);

/* An edge's length in plan, m. */
double kerb_edge_length(const struct kerb_graph *graph, const struct kerb_edge *edge);

#endif
