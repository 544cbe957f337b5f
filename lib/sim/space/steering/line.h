/* The line that a vehicle steers: its guide, bent sideways wherever it goes round something. A vehicle leaves
 * its guide only over ground that it has reserved as far as where it is back. That ground was free when it
 * was reserved, and everyone else stops short of it, so whoever has left its guide gets back. */
#ifndef KERB_SIM_SPACE_STEERING_LINE_H
#define KERB_SIM_SPACE_STEERING_LINE_H

#include "sim/space/state/state.h"

/* m that a vehicle stops short of another, or of reserved ground. */
#define STANDING_GAP 1.5

/* m of its guide that a reservation takes in beyond its end, so that there is room to get there. */
#define LANDING_ROOM 2.0

static inline double stopping_distance(const struct vehicle *vehicle, double braking)
{
    return vehicle->driver.speed * vehicle->driver.speed / (2 * braking);
}

static inline bool has_reservation(const struct vehicle *vehicle)
{
    return vehicle->line.held_until > vehicle->driver.position;
}

static inline bool has_booking(const struct vehicle *vehicle)
{
    return vehicle->line.booked_until > vehicle->driver.position;
}

/* The position that it is sure to reach. */
static inline double committed_position(const struct vehicle *vehicle)
{
    return kerb_max(vehicle->driver.position, vehicle->line.held_until);
}

/* line.c */

/* The start of the piece of a course that has this position. */
uint32_t kerb_line_piece(const struct kerb_course *course, double position);

/* The position that lies `metres` further on along a course, which is longer than its positions where it is
 * bent. */
double kerb_line_advanced(const struct vehicle *vehicle, double position, double metres);

/* Where a vehicle is at a position of its course. */
struct pose kerb_line_pose(const struct vehicle *vehicle, double position);

/* Gives a pose the parts of a rig that bends. */
void kerb_pose_bend(struct pose *pose, const struct kerb_rig *rig, const struct kerb_stance *stance);

/* What it would be, as a rigid body, if it left its guide by these ramps. */
struct pose kerb_line_trial_pose(const struct vehicle *vehicle, const struct ramp *ramps, uint32_t count,
                                 double position);

/* Where ramps, in order, take a vehicle. */
struct aside {
    double offset;    /* m to the left */
    double slope;     /* of that */
    double curvature; /* 1/m, of that */
};

struct aside kerb_line_aside(const struct ramp *ramps, uint32_t count, double position);

/* The shortest ramp, from a position on, that bends by no more than `curvature`. */
struct ramp kerb_line_ramp(double from, struct aside start, double target, double curvature);

/* 1/m that a driver uses to move across at a speed. */
double kerb_line_easy_curvature(const struct kerb_space *space, const struct vehicle *vehicle, double speed);

/* Makes the course between two positions that of the guide and these ramps. */
void kerb_line_bend(const struct kerb_space *space, struct vehicle *vehicle, const struct ramp *ramps,
                    uint32_t count, double from, double to);

/* Makes a copy of the course its guide, with nothing reserved. */
void kerb_line_begin(struct kerb_space *space, struct vehicle *vehicle);

/* The walls of the open ground that a vehicle would have at a point, or NULL if there is none there. */
const struct kerb_walls *kerb_line_walls(struct kerb_space *space, const struct vehicle *vehicle,
                                         struct kerb_vec at);

/* reservations.c */

bool kerb_poses_meet(const struct pose *a, const struct pose *b, double margin);

/* The sweep is a list of poses to compare with, of which there is one at a time. */
void kerb_sweep_clear(struct kerb_space *space);
void kerb_sweep_add(struct kerb_space *space, const struct pose *pose);
void kerb_sweep_fill(struct kerb_space *space, const struct vehicle *vehicle, double from, double to);

/* The last position between these before a vehicle meets the sweep; below `from` if it does there, and
 * infinite if it does not. */
double kerb_sweep_meeting(const struct kerb_space *space, const struct vehicle *vehicle, double from,
                          double to);

/* Whether the sweep takes in ground that a vehicle is on, needs to stop in comfort, or has reserved. If that
 * one is coming towards `facing`, so does what it would cover in `seconds`. */
bool kerb_sweep_hinders(const struct kerb_space *space, const struct vehicle *other, struct kerb_vec facing,
                        double seconds);

/* Where a vehicle must stop short of the ground that others have reserved or booked. `holder` gets who has.
 */
double kerb_reservations_stop(struct kerb_space *space, const struct vehicle *vehicle,
                              const struct vehicle **holder);

/* Whether anyone has reserved ground that a vehicle would stand on. */
bool kerb_reservations_cover(struct kerb_space *space, const struct vehicle *newcomer);

/* Whether a vehicle stands on ground that another has booked. */
bool kerb_bookings_cover(struct kerb_space *space, const struct vehicle *vehicle);

/* swerves.c: looks for a better line, which is back on its guide by `limit`. It returns where the vehicle is
 * to stop, if it is hanging back for room to pull out. */
double kerb_swerves_steer(struct kerb_space *space, struct vehicle *vehicle,
                          const struct kerb_driver_view *view, double limit);

#endif
