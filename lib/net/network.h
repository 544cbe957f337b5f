/* The lane network: everything about a graph that traffic needs and that never changes while it runs.
 *
 * A link is one direction of a street between two junctions, with lanes side by side. A connection leads
 * through a junction from the end of one lane to the start of another. A vehicle's centre lies on one lane or
 * connection, and its body points along it. In a lane's queue storage a body touches nothing but its own
 * queue. Everywhere else belongs to the sweep of a connection, and any two sweeps that could touch have a
 * conflict. */
#ifndef KERB_NET_NETWORK_H
#define KERB_NET_NETWORK_H

#include "geom/rig.h"
#include "net/graph.h"

/* A vehicle has the smallest size that contains it, m. A network stores where bodies of the first two can
 * touch. The sweeps of long ones depend on their trailers, and are found for the run that has them. */
enum kerb_size {
    KERB_SMALL,
    KERB_LARGE,
    KERB_LONG,
    KERB_SIZE_COUNT,
    KERB_STORED_SIZES = KERB_LONG
};
#define KERB_SMALL_LENGTH 5.0
#define KERB_SMALL_WIDTH 2.0
#define KERB_LARGE_LENGTH 12.0
#define KERB_LARGE_WIDTH 2.55
#define KERB_LONG_LENGTH 18.75

/* On a lane or connection that only bicycles may use, this body stands for every size, m. */
#define KERB_CYCLE_LENGTH 2.6
#define KERB_CYCLE_WIDTH 0.9

/* The least gap between two vehicles in one queue, m. */
#define KERB_LEAST_GAP 1.0

/* A point of a lane or connection. Between two stations every member is linear. */
struct kerb_station {
    double x, y;    /* m */
    float z;        /* m */
    float heading;  /* rad anticlockwise from +x; not wrapped, so it is continuous along one shape */
    float position; /* m from the shape's start: 0 first, then strictly rising */
    float level;    /* as an edge's level, but ramping from one to the next */
};

struct kerb_shape {
    uint32_t first_station, station_count; /* two or more */
    uint32_t cell_count;                   /* equal cells, one or more; the last leads to what follows */
    float length;                          /* m; the last station's position */
};

enum {
    KERB_JUNCTION_TERMINAL = 1, /* only one street meets it */
    KERB_JUNCTION_BORDER = 2,   /* and that street goes on beyond the map */
    KERB_JUNCTION_ROUNDABOUT = 4,
    KERB_JUNCTION_JOINT = 8 /* two streets meet end to end */
};

/* One or more vertices that traffic crosses in one go. */
struct kerb_junction {
    struct kerb_point at;
    uint32_t vertex; /* the lowest of its vertices, or KERB_NONE if it is within an edge */
    uint32_t first_connection, connection_count; /* every connection belongs to one junction, in order */
    uint32_t controller;                         /* or KERB_NONE */
    uint8_t flags;                               /* KERB_JUNCTION_* */
};

enum {
    KERB_LINK_ROUNDABOUT = 1,
    KERB_LINK_SLIP_ROAD = 2,
    KERB_LINK_SINGLE_TRACK = 4,
    KERB_LINK_CYCLE_LANE = 8 /* it runs beside the motor lanes of its street, which are links of their own */
};

struct kerb_link {
    uint32_t from, to;               /* junctions */
    uint32_t first_lane, lane_count; /* from the kerb outwards; all have as many stations, abreast */
    uint32_t first_arc, arc_count;   /* in link_arcs: the graph's arcs that it follows, one or more */
    uint32_t opposite;               /* the link back along the same street, or KERB_NONE */
    uint32_t name;                   /* offset into the graph's names */
    float lane_width;                /* m, of the lanes that have no width of their own */
    uint8_t road_class;              /* enum kerb_road_class */
    uint8_t flags;                   /* KERB_LINK_* */
    uint8_t access, local;           /* as in struct kerb_direction: `access` is the union of its lanes' */
    float cycle_widths[2];           /* by enum kerb_flank: m of cycle lane beyond its street's motor lanes */
};

/* Large vehicles swing wide, so everyone waits further back in traffic that has them. */
enum kerb_storage_case {
    KERB_STORAGE_SMALL_ALONE,
    KERB_STORAGE_SMALL_AMONG_LARGE,
    KERB_STORAGE_LARGE,
    KERB_STORAGE_CASE_COUNT
};

/* Positions of a vehicle's centre, m. Empty if from > to. */
struct kerb_stretch {
    float from, to;
};

struct kerb_lane {
    struct kerb_shape shape;
    uint32_t link;
    uint32_t first_connection, connection_count;   /* those that leave it; none if the road ends */
    uint32_t first_speed_limit, speed_limit_count; /* one or more; the first starts at 0 */
    /* Where a vehicle may stand, start and change lane. Each case's lies within the one before. */
    struct kerb_stretch storage[KERB_STORAGE_CASE_COUNT];
    uint8_t access; /* the kinds that may drive in it */
    float width;    /* m; 0 if it is its link's `lane_width` */
};

/* What binds some kinds on a stretch of a lane. Rules may overlap, and then all hold. */
struct kerb_lane_rule {
    uint32_t lane;
    struct kerb_stretch stretch; /* m along that lane */
    float speed_limit;           /* m/s; 0 if it sets none */
    uint8_t kinds;
    uint8_t solid; /* a bit for each enum kerb_flank on which they may not leave the lane */
};

struct kerb_lane_rules {
    const struct kerb_lane_rule *first, *end;
};

/* How fast a lane may be driven, from a position until the lane's next entry. */
struct kerb_speed_limit {
    float from;        /* m */
    float speed_limit; /* m/s, above 0 */
    float curvature;   /* 1/m, 0 or more: that of the bend as a driver feels it */
};

enum kerb_turn {
    KERB_TURN_STRAIGHT,
    KERB_TURN_LEFT,
    KERB_TURN_RIGHT,
    KERB_TURN_BACK,
    KERB_TURN_COUNT
};

enum {
    KERB_CONNECTION_LAST_RESORT = 1, /* from the wrong lane for this turn */
    KERB_CONNECTION_GIVES_WAY = 2,   /* to some other connection */
    KERB_CONNECTION_LOOKS = 4,       /* and drivers cannot see far enough to decide before they slow */
    KERB_CONNECTION_STOPS = 8        /* at a stop sign */
};

/* A turn may have connections from only some lanes of its link. A kind may take a connection if it and both
 * of its lanes admit the kind. */
struct kerb_connection {
    struct kerb_shape shape;
    uint32_t from_lane, to_lane;
    uint32_t signal;       /* or KERB_NONE */
    float speed_limit;     /* m/s, above 0 */
    float curvature;       /* as in struct kerb_speed_limit, at its sharpest */
    uint8_t turn;          /* enum kerb_turn */
    uint8_t flags;         /* KERB_CONNECTION_* */
    uint8_t access, local; /* as in struct kerb_direction, for the roads inside the junction */
};

/* Where bodies on two sweeps could touch. A sweep's positions are its connection's, and run back along the
 * lane before it (below 0) and on along the lane after it. Index 0 and 1 are the conflict's two
 * connections. */
struct kerb_overlap {
    struct kerb_stretch stretches[2]; /* both are empty if bodies of this size never touch */
    float leads[2]; /* m: they are also apart while this one's position exceeds the other's by more */
};

enum kerb_yielder {
    KERB_NEITHER_YIELDS,
    KERB_FIRST_YIELDS,
    KERB_SECOND_YIELDS,
    KERB_YIELDER_COUNT
};

struct kerb_conflict {
    uint32_t connections[2];                         /* ascending; equal for a connection and itself */
    struct kerb_overlap overlaps[KERB_STORED_SIZES]; /* by the larger size of the two vehicles */
    uint8_t yielder;                                 /* enum kerb_yielder */
};

/* A conflict between two vehicles of which at least one is long. A tractor is on a connection some metres
 * before the middle of its rig, so a stretch can begin before a short lane does. */
struct kerb_long_conflict {
    uint32_t connections[2];
    struct kerb_overlap overlap;
    uint8_t yielder;
};

/* The bends with which a rig can enter each lane and connection. */
struct kerb_bend_map {
    struct kerb_bends *entering, *leaving; /* by lane. A connection is entered as its lane is left */
};

/* The body of some long vehicles, and the set of their classes. */
struct kerb_long_rig {
    struct kerb_rig rig;
    unsigned kinds;
    struct kerb_bend_map map; /* owned; once the rig has been swept */
};

struct kerb_long_rigs KERB_ARRAY(struct kerb_long_rig);

/* What a run's long vehicles add to a network. All zeros if it has none. */
struct kerb_long_sweeps {
    struct kerb_long_rigs rigs;
    /* By lane and size: the storage among long vehicles, which lies within that among large ones, and within
     * that of any smaller size. */
    struct kerb_stretch (*storage)[KERB_SIZE_COUNT];
    struct KERB_ARRAY(struct kerb_long_conflict) conflicts;
};

enum {
    KERB_MAX_SIGNALS = 32 /* of one controller */
};

/* A signal is a group of connections that always show the same colour. Signals are numbered through the
 * network, controller after controller. */
struct kerb_controller {
    uint32_t junction;
    uint32_t first_signal, signal_count;
    uint32_t first_phase, phase_count; /* one or more, in the order of the cycle */
    float offset;                      /* s into the cycle at time 0 */
    uint8_t actuated;                  /* 1: greens follow the queues; 0: each lasts max_green */
};

struct kerb_phase {
    uint32_t green;             /* a bit for each of the controller's signals; none while people cross */
    uint32_t calls;             /* those of them whose queues ask for this phase; none: it always runs */
    float min_green, max_green; /* s */
    float amber, all_red;       /* s, after the green */
    uint32_t late_amber;        /* the signals that show amber for as long as this phase is green */
};

/* Where buses stand beside a lane, out of its traffic. net/bays.h has its shape. */
struct kerb_bay {
    uint32_t lane, stop;
    struct kerb_stretch stretch; /* m along the lane, at which it has its whole depth */
    float offset;                /* m to the left, from the lane's middle to its own */
};

/* Three or more links that the kinds may not drive one after another. */
struct kerb_ban {
    uint32_t first_link, link_count; /* in ban_links */
    uint8_t kinds;
};

/* A link that lies wholly or partly in a shared street. One with neither gate lies wholly in it. The
 * connections that follow a link are in it if the link's end is. Gates are m along the kerbside lane, or
 * KERB_NO_GATE. */
struct kerb_shared_link {
    uint32_t link;
    float leave;  /* from here to its end, vehicles are out of their lanes */
    float rejoin; /* and likewise from its start to here, which is before `leave` */
};
#define KERB_NO_GATE (-1.0F)

/* m between a gate and the street's open ground. Nobody walks there. */
#define KERB_APRON 9.0

/* m by which vehicles leave their lanes sooner in a run with long ones, whose fronts would otherwise be past
 * the apron. */
#define KERB_LONG_APRON ((KERB_LONG_LENGTH - KERB_LARGE_LENGTH) / 2)

/* m of storage beyond where vehicles rejoin a lane, in which they have no crossing to stop for. */
#define KERB_RUN_OUT 6.0

struct kerb_network {
    float cell_length; /* m, as asked for */
    uint32_t signal_count;
    struct KERB_ARRAY(struct kerb_junction) junctions;
    struct KERB_ARRAY(struct kerb_link) links;
    struct kerb_indices link_arcs;
    struct KERB_ARRAY(struct kerb_lane) lanes;
    struct KERB_ARRAY(struct kerb_connection) connections;
    struct kerb_stations KERB_ARRAY(struct kerb_station) stations;
    struct KERB_ARRAY(struct kerb_speed_limit) speed_limits;
    struct KERB_ARRAY(struct kerb_lane_rule) lane_rules; /* by rising lane */
    struct kerb_conflicts KERB_ARRAY(struct kerb_conflict) conflicts;
    struct KERB_ARRAY(struct kerb_controller) controllers;
    struct KERB_ARRAY(struct kerb_phase) phases;
    struct kerb_bays KERB_ARRAY(struct kerb_bay) bays; /* by rising lane */
    struct KERB_ARRAY(struct kerb_ban) bans;
    struct kerb_indices ban_links;
    struct kerb_scene surfaces; /* areas, each in one piece; no two that admit one kind overlap */
    struct KERB_ARRAY(struct kerb_shared_link) shared_links; /* by rising link */
    struct kerb_scene shared_grounds; /* the open ground of shared streets, which overlaps no surface */
};

void kerb_network_free(struct kerb_network *network);

static inline bool kerb_stretch_is_empty(struct kerb_stretch stretch)
{
    return stretch.from > stretch.to;
}

#define KERB_EMPTY_STRETCH ((struct kerb_stretch){1, 0})

/* Where a vehicle of one size may stand on a lane while vehicles up to another size pass by. */
static inline struct kerb_stretch kerb_lane_storage(const struct kerb_network *network,
                                                    const struct kerb_long_sweeps *sweeps, uint32_t lane,
                                                    enum kerb_size size, enum kerb_size among)
{
    if (size == KERB_LONG || among == KERB_LONG)
        return sweeps->storage[lane][size];
    return network->lanes.items[lane].storage[size == KERB_LARGE    ? KERB_STORAGE_LARGE
                                              : among == KERB_LARGE ? KERB_STORAGE_SMALL_AMONG_LARGE
                                                                    : KERB_STORAGE_SMALL_ALONE];
}

/* m by which a signal's stop line may be set back from the end of its lane: a large vehicle that turns into
 * the street reaches half its length into it. */
#define KERB_LONGEST_SETBACK (KERB_LARGE_LENGTH / 2 + 1)

/* Where the nose of a lane's queue stands, and so where its stop or give-way line is, m along it. */
static inline float kerb_stop_line(const struct kerb_lane *lane)
{
    struct kerb_stretch storage = lane->storage[KERB_STORAGE_SMALL_ALONE];
    const float half_length = (float)KERB_SMALL_LENGTH / 2;
    return kerb_stretch_is_empty(storage) || storage.to >= lane->shape.length - half_length
               ? lane->shape.length
               : storage.to + half_length;
}

/* The station at or before `position`, counted from the shape's first and never its last. */
uint32_t kerb_shape_segment(const struct kerb_network *network, const struct kerb_shape *shape,
                            double position);

/* The point at `position`, which is clamped to the shape. */
struct kerb_station kerb_shape_at(const struct kerb_network *network, const struct kerb_shape *shape,
                                  double position);

/* The position on `other`, a lane of the same link, that is abreast of `position` on `own`. */
double kerb_lane_abreast(const struct kerb_network *network, uint32_t own, double position, uint32_t other);

/* The kinds that may take a connection. */
static inline unsigned kerb_connection_access(const struct kerb_network *network,
                                              const struct kerb_connection *connection)
{
    return connection->access & network->lanes.items[connection->from_lane].access &
           network->lanes.items[connection->to_lane].access;
}

/* The lanes of a link that a kind may use, with bit 0 for the one at the kerb. */
static inline unsigned kerb_open_lanes(const struct kerb_network *network, enum kerb_kind kind, uint32_t link)
{
    const struct kerb_link *road = &network->links.items[link];
    unsigned open = 0;
    for (uint32_t i = 0; i < road->lane_count; i++)
        open |= ((unsigned)network->lanes.items[road->first_lane + i].access >> kind & 1U) << i;
    return open;
}

/* The set of one lane. */
static inline unsigned kerb_lane_bit(const struct kerb_network *network, uint32_t lane)
{
    return 1U << (lane - network->links.items[network->lanes.items[lane].link].first_lane);
}

/* Whether any lane is closed to a kind that may use its link. */
bool kerb_network_has_closed_lanes(const struct kerb_network *network);

static inline float kerb_lane_width(const struct kerb_network *network, uint32_t lane)
{
    const struct kerb_lane *own = &network->lanes.items[lane];
    return own->width > 0 ? own->width : network->links.items[own->link].lane_width;
}

static inline bool kerb_is_for_bicycles(unsigned access)
{
    return (access & KERB_VEHICLE_KINDS) == KERB_KIND_BIT(KERB_BICYCLE);
}

/* Whether only bicycles drive on a lane or a connection. Those are numbered lanes first. */
static inline bool kerb_shape_is_for_bicycles(const struct kerb_network *network, uint32_t shape)
{
    return kerb_is_for_bicycles(
        shape < network->lanes.count
            ? network->lanes.items[shape].access
            : kerb_connection_access(network, &network->connections.items[shape - network->lanes.count]));
}

/* Whether it is a cycle lane or a cycleway. */
static inline bool kerb_is_cycle_link(const struct kerb_link *link)
{
    return link->flags & KERB_LINK_CYCLE_LANE || link->road_class == KERB_CYCLEWAY;
}

/* Whether a connection begins or ends in a lane that is kept for buses or bicycles. In traffic that has none
 * of them it makes no difference to anyone. */
bool kerb_connection_is_set_apart(const struct kerb_network *network,
                                  const struct kerb_connection *connection);

struct kerb_lane_rules kerb_rules_of_lane(const struct kerb_network *network, uint32_t lane);

/* Whether a solid line keeps any of some kinds from leaving a lane on one flank, anywhere in a stretch. */
bool kerb_line_is_solid(const struct kerb_network *network, uint32_t lane, enum kerb_flank flank,
                        unsigned kinds, struct kerb_stretch stretch);

/* The lowest limit that a rule sets for a kind at a position, m/s; infinite if none does. */
float kerb_kind_limit(const struct kerb_network *network, uint32_t lane, enum kerb_kind kind,
                      double position);

/* The source's id for a link, which is that of the edge where it ends, and for a junction or its controller,
 * which is that of its vertex. */
struct kerb_source_id kerb_link_id(const struct kerb_graph *graph, const struct kerb_network *network,
                                   uint32_t link);
struct kerb_source_id kerb_junction_id(const struct kerb_graph *graph, const struct kerb_network *network,
                                       uint32_t junction);

/* NULL if no part of the link is in a shared street. */
const struct kerb_shared_link *kerb_shared_link_of(const struct kerb_network *network, uint32_t link);

/* The gates of a lane, m along it. Its start is shared up to `from`, and its end from `to`; each is infinite,
 * outwards, where that end is not. On a lane that is shared throughout they are infinite inwards. */
struct kerb_stretch kerb_lane_unshared(const struct kerb_network *network, uint32_t lane);

static inline bool kerb_connection_is_shared(const struct kerb_network *network, uint32_t connection)
{
    return kerb_lane_unshared(network, network->connections.items[connection].from_lane).to < INFINITY;
}

#endif
