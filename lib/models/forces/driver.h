/* One vehicle for one step, among others who are given. Its centre moves along its heading, within its
 * steering limit. A move is made only if the claim that it leads to is free. Otherwise the vehicle brakes in
 * a straight line, which stays within the claim that it had. So, whatever the forces, it touches nothing that
 * keeps out of claims. */
#ifndef KERB_MODELS_FORCES_DRIVER_H
#define KERB_MODELS_FORCES_DRIVER_H

#include "models/forces/model.h"
#include "models/wayfinding/course.h"

enum kerb_hindrance {
    KERB_UNHINDERED,
    KERB_BY_WALL,
    KERB_BY_WALKER,
    KERB_BY_VEHICLE
};

struct kerb_driver {
    struct kerb_presence presence;
    double desired_speed; /* m/s */
    double speed;         /* m/s, in either gear */
    double accel;         /* m/s2, of that speed */
    double pedal;         /* m/s2 that the forces have come to ask, for one whose response takes time */
    double curvature;     /* 1/m */
    double offset;        /* m to the left of its course, where it means to be */
    double crawl;         /* s, of late, at a crawl that only people or forces explain */

    const struct kerb_course *course; /* borrowed */
    uint32_t point;                   /* the start of the piece that it is on */
    double position;                  /* m along */

    /* Its owner may set these between steps. */
    double stop_at; /* a position not to pass; infinite if none */
    double
        manoeuvre_until; /* before this position the course allows for vehicles that stand, and is kept to */
    bool keeps_side;     /* to leave room for what will come the other way */

    enum kerb_hindrance hindrance; /* what held it back in the last step */
    const struct kerb_presence *hinderer;
};

/* A pedestrian as a driver sees one. */
struct kerb_passer {
    struct kerb_vec at, velocity;
    bool hidden;
};

struct kerb_driver_view {
    const struct kerb_walls *walls; /* NULL on open ground */
    const struct kerb_passer *walkers;
    const struct kerb_sighting *vehicles;
    uint32_t walker_count, vehicle_count;
};

/* A vehicle at the start of its course, moving along its heading. */
struct kerb_driver kerb_driver_start(struct kerb_outline outline, enum kerb_mode mode, double speed,
                                     double desired_speed, const struct kerb_course *course);

/* Puts it at the start of a new course, or of the old one changed. */
void kerb_driver_restart(struct kerb_driver *driver, const struct kerb_course *course);

/* 1/m: the tightest turn at a speed, from min(lock, atan(2l a / v^2)) with a wheelbase of 2l. */
double kerb_steering_limit(const struct kerb_steering_parameters *steering, double half_length, double speed);

/* m/s2 along the heading, behind a vehicle going the same way. `closing` is in m/s. */
double kerb_following_force(const struct kerb_steering_parameters *steering, double relaxation,
                            double desired_speed, double speed, double closing, double gap);

/* m from its centre within which a pedestrian and the vehicle matter to each other. Other vehicles do for
 * twice as far. */
double kerb_driver_range(const struct kerb_space_model *model, const struct kerb_driver *driver);

void kerb_driver_step(const struct kerb_space_model *model, struct kerb_driver *driver,
                      const struct kerb_driver_view *view);

/* The parts of that step, for one who keeps exactly to a line. */
struct kerb_move {
    double length; /* m */
    double speed;  /* m/s after it */
};

/* The move nearest to `accel` that `hindrance_to` allows, or else the hardest braking. It notes what hinders.
 */
struct kerb_move
kerb_driver_choose_move(const struct kerb_space_model *model, struct kerb_driver *driver, double accel,
                        enum kerb_hindrance (*hindrance_to)(void *context, struct kerb_move move),
                        void *context);
bool kerb_driver_meets_walker(const struct kerb_space_model *model, const struct kerb_outline *claim,
                              const struct kerb_driver_view *view);
/* After a move: one who has crawled for long presses. */
void kerb_driver_keep_patience(const struct kerb_space_model *model, struct kerb_driver *driver);

/* Has pedestrians leave the ground round it, and just ahead in a gear. */
void kerb_presence_press(struct kerb_presence *presence, double gear);

static inline double kerb_driver_gear(const struct kerb_driver *driver)
{
    return driver->course->items[driver->point].gear;
}

/* What the forces and the rules ask of a vehicle. */
struct kerb_intent {
    double accel;  /* m/s2 */
    double pedal;  /* the same, before safety has its say */
    double offset; /* m to the left of the course */
    enum kerb_hindrance hindrance;
    const struct kerb_presence *hinderer;
};

struct kerb_intent kerb_driver_intent(const struct kerb_space_model *model, const struct kerb_driver *driver,
                                      const struct kerb_bearing *bearing,
                                      const struct kerb_driver_view *view);

/* m in which an error in following the course is put right. */
static inline double kerb_driver_settling(const struct kerb_driver *driver)
{
    return driver->presence.body.outline.half_length + 0.4 * driver->speed;
}

#endif
