/* A vehicle's route over a surface: poses that it can steer through, in reverse where it must, with its whole
 * body clear of the walls. */
#ifndef KERB_MODELS_WAYFINDING_COURSE_H
#define KERB_MODELS_WAYFINDING_COURSE_H

#include "models/wayfinding/ground.h"

/* m/s. A vehicle that backs is seen to move against its heading, so it does so slowly. */
#define KERB_REVERSING_SPEED 0.9

/* m that a vehicle keeps from a wall in a manoeuvre; it keeps twice that from another. */
#define KERB_TIGHT_MARGIN 0.02

/* m/s2 with which a driver brakes for what is known in advance. */
#define KERB_EASY_BRAKING 2.0

enum {
    KERB_RIGHT,
    KERB_LEFT
};

/* The curvature and the gear hold from this pose to the next. */
struct kerb_course_point {
    struct kerb_vec at, facing;
    double position; /* m travelled */
    float curvature; /* 1/m, positive with the wheels to the left */
    float speed;     /* m/s at most */
    float room[2];   /* m by which it may stray to each side, looking the way that it travels */
    uint32_t leg;    /* the waypoints of its trip that lie behind */
    int8_t gear;     /* 1 or -1 */
    float spare;     /* m of width that is left for a vehicle to pass it in */
    float bend;      /* rad by which the course turns near here, either way */
};

struct kerb_course KERB_ARRAY(struct kerb_course_point);

struct kerb_outlines KERB_ARRAY(struct kerb_outline);

struct kerb_course_request {
    struct kerb_ground *ground;
    struct kerb_outline start;
    double curvature;                      /* 1/m at most */
    const struct kerb_goal *goal;          /* or NULL, to get clear of `to_leave` */
    double reach;                          /* m from the goal at which the course may end */
    const struct kerb_outlines *obstacles; /* besides the walls; may be NULL */
    const struct kerb_outlines *to_leave;
    double kerb_side; /* -1 where traffic keeps right, 1 where left */
    uint32_t budget;  /* poses that the search may try */
    uint32_t leg;
};

/* Carries the course on from the start, which is its last pose if it has any. If there is no way, it is left
 * as it was and `found` is cleared. False if memory ran out. */
bool kerb_course_extend(struct kerb_course *course, const struct kerb_course_request *request, bool *found);

/* Fills in each point's room and speed. `cornering` is in m/s2. The areas of `scene` give speed limits. */
void kerb_course_survey(struct kerb_course *course, const struct kerb_walls *walls,
                        const struct kerb_scene *scene, const struct kerb_outline *body, double cornering);

/* Makes a course of straight lines through two or more points on open ground. False if memory ran out. */
bool kerb_course_through(struct kerb_course *course, const struct kerb_vec *points, uint32_t count);

/* Where a point lies beside a course. */
struct kerb_bearing {
    uint32_t point;            /* the start of the nearest piece */
    double position;           /* m along; beyond the ends, along their tangents */
    double left;               /* m */
    struct kerb_vec direction; /* of travel there */
};

/* Among the pieces that start at points `first` up to `end`, of which there is one at least. */
struct kerb_bearing kerb_course_bearing(const struct kerb_course *course, uint32_t first, uint32_t end,
                                        struct kerb_vec at);

/* The first point after `first` that is at or beyond `position`, or has another gear, or is the last. */
uint32_t kerb_course_window(const struct kerb_course *course, uint32_t first, double position);

#endif
