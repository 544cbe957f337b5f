/* One pedestrian for one step, among others who are given. Whatever the forces, it never comes nearer than
 * its radius to a vehicle's claim. Nor does it to a wall, except that in a crush it turns its shoulders and
 * needs less. */
#ifndef KERB_MODELS_FORCES_WALKER_H
#define KERB_MODELS_FORCES_WALKER_H

#include "models/forces/model.h"
#include "models/wayfinding/walls.h"

/* What a pedestrian who is getting nowhere resorts to. */
enum kerb_resolve {
    KERB_AT_EASE,
    KERB_PRESSING, /* it heeds no force but those of other pedestrians, and those only in part */
    KERB_SQUEEZING /* it heeds no force, and passes through other pedestrians */
};

enum {
    KERB_GEAR_TERMS = 3
};

/* What whoever gives a pedestrian its aims keeps, to lead it round queues. */
struct kerb_queuing {
    float held_up; /* the share of its desired speed that it has lacked of late */
    uint16_t wait; /* surveys of the queues until it next weighs its way */
    bool avoiding; /* its way is the quickest, and not the shortest */
};

/* To start one, set its place, velocity, aim, speed and number, and leave the rest zero. */
struct kerb_walker {
    struct kerb_vec at, velocity;
    struct kerb_vec aim;               /* the point that it makes for */
    struct kerb_vec heading;           /* the direction in which it last wanted to go */
    struct kerb_vec pull;              /* m/s2 from its group and from attractions */
    float desired_speed;               /* m/s */
    uint32_t number;                   /* for its random draws */
    float crushed;                     /* s for which, of late, it has stood touching someone */
    uint8_t resolve;                   /* enum kerb_resolve */
    float history[KERB_GEAR_TERMS][2]; /* m: the second to fourth terms of Gear's series */
    struct kerb_queuing queuing;
};

/* m/s2. It matters under Gear's integrator, and to one whose acceleration lags behind the forces. */
static inline void kerb_walker_set_acceleration(struct kerb_walker *walker, struct kerb_vec accel,
                                                double step)
{
    walker->history[0][0] = (float)(accel.x * step * step / 2);
    walker->history[0][1] = (float)(accel.y * step * step / 2);
}

/* s: the longest that it may take over a change of course, so that it does not circle round its aim. */
static inline double kerb_walker_slack(const struct kerb_walker *walker, struct kerb_vec at)
{
    const double share = 0.25; /* of the time that it has left */
    return share * kerb_distance(at, walker->aim) / kerb_max(walker->desired_speed, 0.1);
}

struct kerb_walker_view {
    const struct kerb_walls *walls; /* NULL on open ground */
    const struct kerb_mark *marks;
    /* Indices into marks: those in sight, filled up to whole blocks with that of a KERB_NOBODY, and then
     * those behind walls. */
    const uint32_t *others;
    uint32_t seen_count, hidden_count;
    const struct kerb_sighting *vehicles;
    uint32_t vehicle_count;
};

static inline struct kerb_mark kerb_mark_of(const struct kerb_space_model *model, struct kerb_vec at,
                                            struct kerb_vec velocity)
{
    return (struct kerb_mark){(float)(at.x - model->origin.x), (float)(at.y - model->origin.y),
                              (float)velocity.x, (float)velocity.y};
}

/* How a pedestrian appears to others. One who is held up still shows by its stance where it means to go, so
 * that two who stand face to face step aside. */
static inline struct kerb_mark kerb_walker_mark(const struct kerb_space_model *model,
                                                const struct kerb_walker *walker, struct kerb_vec at,
                                                struct kerb_vec velocity)
{
    double lack = kerb_min(model->stance, walker->desired_speed) - kerb_dot(velocity, walker->heading);
    /* This is max(lack, 0) without a branch, which would be a toss-up in a crowd. */
    lack = (lack + fabs(lack)) / 2;
    return kerb_mark_of(model, at, kerb_along(velocity, walker->heading, kerb_min(lack, model->stance)));
}

/* A step in the making. */
struct kerb_walker_intent {
    struct kerb_body body; /* where the forces are taken */
    struct kerb_pair_query query;
    struct kerb_pair_sums sums;
    struct kerb_wall_list walls; /* near the body */
    bool making_way;
};

/* A step has three stages: these two, and between them the model's kernel, from `query` to `sums`. A crowd is
 * quicker if many take each stage in turn. `tick` counts steps, for the random draws. */
void kerb_walker_intend(const struct kerb_space_model *model, struct kerb_walker *walker,
                        const struct kerb_walker_view *view, uint64_t tick,
                        struct kerb_walker_intent *intent);
void kerb_walker_move(const struct kerb_space_model *model, struct kerb_walker *walker,
                      const struct kerb_walker_view *view, uint64_t tick,
                      const struct kerb_walker_intent *intent);

/* All three. */
void kerb_walker_step(const struct kerb_space_model *model, struct kerb_walker *walker,
                      const struct kerb_walker_view *view, uint64_t tick);

/* The rest of kerb_walker_intend, once the intent has its body. This sets the walker's heading. */
void kerb_walker_choose(const struct kerb_space_model *model, struct kerb_walker *walker,
                        const struct kerb_walker_view *view, uint64_t tick,
                        struct kerb_walker_intent *intent);

/* The sum of the forces on it, once the intent has its sums. */
struct kerb_vec kerb_walker_force(const struct kerb_space_model *model, const struct kerb_walker *walker,
                                  const struct kerb_walker_view *view, uint64_t tick,
                                  const struct kerb_walker_intent *intent);

/* m that a pedestrian keeps from a claim, beyond its radius. It is more than a vehicle needs to move off. */
#define KERB_WALKER_MARGIN 0.1

#endif
