/* One surface as one kind of body finds its way over it. The grid is made when a way first needs it, and the
 * distances to a goal are kept for all who go there. One thread uses a ground at a time; any may read its
 * walls. */
#ifndef KERB_MODELS_WAYFINDING_GROUND_H
#define KERB_MODELS_WAYFINDING_GROUND_H

#include "models/wayfinding/patches.h"

struct kerb_kept_field {
    struct kerb_goal goal;
    struct kerb_field field;
    uint64_t used; /* when last, by the ground's count */
};

struct kerb_ground {
    const struct kerb_scene *surfaces; /* borrowed */
    const struct kerb_zone *surface;
    double radius;    /* m: half the width that the body needs */
    double comfort;   /* m that a way keeps from walls where it can */
    double cell_size; /* m */
    struct kerb_walls walls;
    struct kerb_raster raster;
    struct kerb_patches patches; /* made when people first queue */
    struct KERB_ARRAY(struct kerb_kept_field) fields;
    uint64_t uses;
    struct kerb_polyline cells; /* scratch */
};

/* False if memory ran out. The caller frees it either way, and does not move it. */
bool kerb_ground_create(struct kerb_ground *ground, const struct kerb_scene *surfaces,
                        const struct kerb_zone *surface, double half_width, bool on_foot);
void kerb_ground_free(struct kerb_ground *ground);

/* Moves the point to the nearest place where the body has room, if there is one within `most` m that is not
 * across a wall. */
bool kerb_ground_place(const struct kerb_ground *ground, struct kerb_vec *point, double most);

/* The distances to the goal or to a point close by and in sight of it. They last until the next call on the
 * ground. NULL if memory ran out. */
const struct kerb_field *kerb_ground_field(struct kerb_ground *ground, const struct kerb_goal *goal);

/* Works out the distances to each goal that is kept, for a ground whose list of them has been put back. False
 * if memory ran out. */
bool kerb_ground_refill(struct kerb_ground *ground);

/* Replaces `way` with waypoints, each in sight of the one before, from `from` to the goal inclusive: none if
 * the body cannot get there. False if memory ran out. */
bool kerb_ground_find_way(struct kerb_ground *ground, struct kerb_vec from, const struct kerb_goal *goal,
                          struct kerb_polyline *way);

/* For a survey of its queues, which the two calls below go by. NULL if memory ran out. */
struct kerb_patches *kerb_ground_patches(struct kerb_ground *ground);

/* m that could be walked in the time that queues take from this way. */
double kerb_ground_delay(const struct kerb_ground *ground, const struct kerb_polyline *way);

/* As kerb_ground_find_way, for the way of least length and delay together: none if that is over `most` m.
 * Calls in a row for one goal share a search. */
bool kerb_ground_find_quicker_way(struct kerb_ground *ground, struct kerb_vec from,
                                  const struct kerb_goal *goal, double most, struct kerb_polyline *way);

#endif
