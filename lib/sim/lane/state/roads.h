/* The network as the lane engine keeps it: all that a junction is asked about, in as few cache lines as will
 * hold it. Lanes, connections and links keep the network's numbers. Junctions are numbered along a curve that
 * fills the map, so that a range of them is one patch of it. */
#ifndef KERB_SIM_LANE_STATE_ROADS_H
#define KERB_SIM_LANE_STATE_ROADS_H

#include "base/limits.h"
#include "sim/junction/junctions.h"
#include "sim/lane/kernel/motion.h"
#include "sim/lane/state/turns.h"

/* As struct kerb_speed_limit. A lane's last is followed by one that is never reached. */
struct speed_limit {
    uint32_t from; /* ticks */
    float speed_limit;
    float openness; /* sqrt(m): the root of the bend's radius */
};

enum {
    LANE_MIXED_LIMITS = 1,
    LANE_LEADS_ON = 2,        /* by a connection that is no last resort */
    LANE_SEES_LATE = 4,       /* on every connection out of it */
    LANE_PARALLEL = 8,        /* positions that are abreast on its link's lanes are about equal */
    LANE_GATED = 16,          /* vehicles leave for another engine on it */
    LANE_HINTED = 32,         /* it is long enough to need hints for finding an occupancy */
    LANE_SPACE_RESERVED = 64, /* its space reservation may be in force */
    LANE_SOLID_LINES = 128    /* there is one somewhere on its link */
};

/* Large vehicles swing wide, so where one is coming the others stand further back. A lane's margins are the
 * sizes of vehicle that are left room at its two ends, in two bits each. */
enum lane_end {
    LANE_START = 0,
    LANE_END = 2
};

enum {
    NO_MARGINS = 0
};

static inline enum kerb_size margin_at(uint8_t margins, enum lane_end end)
{
    return margins >> end & 3;
}

struct lane {
    uint32_t head, tail;         /* of its queue: occupancies, or KERB_NONE */
    uint32_t leavers;            /* occupancies with a reservation to leave */
    struct kerb_stretch storage; /* of a small vehicle with no margins */
    float swept_to; /* m beyond which no vehicle is in the sweep of the connection that it came by */
    float length;   /* m */
    uint32_t link;
    uint32_t junction; /* at its end, to whose partition it belongs */
    uint32_t first_connection, first_speed_limit;
    uint16_t connection_count;   /* no more are taken */
    uint16_t speed_limit_count;  /* more are, but searched from the first */
    float speed_limit, openness; /* the least along it */
    uint8_t number, lane_count;  /* in its link */
    uint8_t flags;               /* LANE_* */
    uint8_t margins;             /* that those who join it must leave */
    uint8_t cleared;             /* those of them that all who are on it do leave */
    uint8_t access;              /* the kinds that may use it */
    uint16_t queued;             /* occupancies */
};

enum {
    KERB_CONNECTION_ON_RING = 128 /* it leads to a lane of a roundabout */
};

struct connection {
    uint64_t foes; /* the bits of the connections that it has conflicts with */
    uint32_t to_lane, to_link;
    uint32_t length; /* ticks */
    float speed_limit, openness;
    uint16_t users;   /* vehicles that may yet be in its sweep */
    uint8_t bit : 6;  /* its number in its junction; KERB_FAR_FOE is always taken */
    uint8_t turn : 2; /* enum kerb_turn, as a driver signals it */
    uint8_t flags;
};

enum {
    SKEW_SPACING = 16 /* m */
};

struct link {
    uint32_t first_lane, lane_count;
    uint32_t first_skew; /* unless its lanes are parallel */
    uint32_t first_turn; /* in the roads' turns */
};

/* Junctions, both ends included. */
struct span {
    uint32_t low, high;
};

struct junction {
    uint64_t taken;    /* the bits of the connections that have users */
    struct span reach; /* whose state a reservation here may read or change */
};

struct roads {
    struct lane *lanes;
    struct connection *connections;
    struct link *links;
    struct junction *junctions;
    struct speed_limit *speed_limits;
    struct turn_entries turns;
    float
        *skews; /* m by which each lane is longer than the next one in, up to every SKEW_SPACING of a link */

    uint32_t *link_starts; /* m to each, with all links laid end to end by the junctions at their ends */
    uint32_t link_count;
};

/* False if memory ran out; they must still be freed. */
bool kerb_roads_create(struct roads *roads, const struct kerb_junctions *junctions);
void kerb_roads_free(struct roads *roads);

static inline uint32_t ticks_of(double metres)
{
    return (uint32_t)lrint(metres * TICKS_PER_METRE);
}

/* About the position that is abreast on the lane beside: 1 away from the kerb, or -1 towards it. */
static inline double roughly_abreast(const struct roads *roads, const struct lane *lane, double position,
                                     int side)
{
    if (lane->flags & LANE_PARALLEL)
        return position;
    double spacings = kerb_clamp(position, 0, lane->length) / SKEW_SPACING;
    const float *skews = roads->skews + roads->links[lane->link].first_skew + (uint32_t)spacings;
    return position + side * (skews[0] + (skews[1] - skews[0]) * (spacings - (uint32_t)spacings));
}

static inline struct span span_with(struct span span, uint32_t junction)
{
    return (struct span){junction < span.low ? junction : span.low,
                         junction > span.high ? junction : span.high};
}

#endif
