/* What stands in the way of people on the ground: buildings, barriers such as walls and fences, the gates
 * that close a road to them, and sketched obstacles. Posts are left out, since people step round those. */
#ifndef KERB_NET_WALK_OBSTACLES_H
#define KERB_NET_WALK_OBSTACLES_H

#include "net/walk/sweeps.h"
#include "net/world.h"

/* As bits. */
enum {
    KERB_OBSTACLE_BUILDING = 1,
    KERB_OBSTACLE_BARRIER = 2,
    KERB_OBSTACLE_GATE = 4,
    KERB_OBSTACLE_SKETCHED = 8,
    KERB_SOLID_OBSTACLES = KERB_OBSTACLE_BUILDING | KERB_OBSTACLE_SKETCHED,
    KERB_ALL_OBSTACLES = 15,
    /* With these, the gap leaves out the building that the start, or the end, is in or at. */
    KERB_OUT_OF_BUILDING = 16,
    KERB_INTO_BUILDING = 32
};

struct kerb_walk_obstacle {
    uint32_t source;      /* a building, a piece of furniture, an arc that leaves a gate, or a zone */
    uint32_t first_point; /* among the corners of buildings, or the points of furniture */
    uint32_t first_ring;
    uint8_t kind; /* KERB_OBSTACLE_*; 0 for a gateway through barriers */
};

struct kerb_walk_obstacle_side {
    struct kerb_vec from, to;
};

/* One thread uses it at a time. */
struct kerb_walk_obstacles {
    const struct kerb_world *world;
    struct KERB_ARRAY(struct kerb_walk_obstacle) all;
    struct KERB_ARRAY(struct kerb_box) boxes; /* of those */
    struct kerb_grid grid;
    struct kerb_indices found;
    struct KERB_ARRAY(struct kerb_walk_obstacle_side) sides; /* of one of those */
    bool failed;                                             /* memory ran out in a query */
};

/* The world must outlast them. False if memory ran out. The caller frees them either way. */
bool kerb_walk_obstacles_open(struct kerb_walk_obstacles *obstacles, const struct kerb_world *world);
void kerb_walk_obstacles_free(struct kerb_walk_obstacles *obstacles);

/* m from the strip's line to the nearest obstacle of some kinds, or its radius if that is less or if it is
 * off the ground. 0 within a solid one. */
double kerb_walk_obstacles_gap(struct kerb_walk_obstacles *obstacles, const struct kerb_strip *strip,
                               unsigned kinds);

/* The share of the strip's line, from 0 to 1, at which it first meets a side of one; infinite if it meets
 * none. */
double kerb_walk_obstacles_hit(struct kerb_walk_obstacles *obstacles, const struct kerb_strip *strip,
                               unsigned kinds);

#endif
