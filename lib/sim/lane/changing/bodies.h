/* The vehicles round one whose driver is weighing another lane, and how they would hinder each other. */
#ifndef KERB_SIM_LANE_CHANGING_BODIES_H
#define KERB_SIM_LANE_CHANGING_BODIES_H

#include "route/lanes.h"
#include "sim/lane/state/queues.h"

/* A vehicle on a lane. */
struct body {
    uint32_t slot;     /* or KERB_NONE */
    float front, rear; /* m ahead of the centre of the one that is changing */
    float speed;
};

static inline uint32_t lane_beside(uint32_t lane, int side)
{
    return side > 0 ? lane + 1 : lane - 1;
}

static inline struct body body_at(const struct kerb_lane_engine *traffic, uint32_t index, double origin)
{
    if (unless_gone(traffic, index) == KERB_NONE)
        return (struct body){.slot = KERB_NONE};
    const struct occupancy *occupancy = occupancy_at(traffic, index);
    float centre = (float)(position_of(traffic, occupancy) - origin);
    float half_length = (float)half_length_of(occupancy);
    return (struct body){occupancy->vehicle, centre + half_length, centre - half_length,
                         speed_of(traffic, occupancy->vehicle)};
}

static inline struct body own_body(const struct kerb_lane_engine *traffic, uint32_t slot)
{
    float half_length = traffic->vehicles[slot].half_length;
    return (struct body){slot, half_length, -half_length, speed_of(traffic, slot)};
}

/* What those in the new lane make of a vehicle as its change begins. */
static inline struct body clone_of(const struct kerb_lane_engine *traffic, struct body self)
{
    return traffic->core->parameters->change.growing_clone > 0 ? (struct body){self.slot, 0, 0, self.speed}
                                                               : self;
}

static inline struct idm_driver driver_of(const struct kerb_lane_engine *traffic, uint32_t slot)
{
    return (struct idm_driver){MOTION_OF(traffic, slot, min_gap), MOTION_OF(traffic, slot, acceleration),
                               braking_of(traffic, slot), MOTION_OF(traffic, slot, headway),
                               MOTION_OF(traffic, slot, caution)};
}

static inline struct idm_leader seen_from(const struct kerb_lane_engine *traffic, struct body follower,
                                          struct body leader)
{
    return (struct idm_leader){greater(leader.rear - follower.front, 0.1F), leader.speed,
                               traffic->motion.now[leader.slot].accel};
}

/* On an empty road, m/s2. */
static inline float urge_of(const struct kerb_lane_engine *traffic, const struct idm_driver *driver,
                            struct body body)
{
    return idm_free(driver, body.speed, MOTION_OF(traffic, body.slot, desired_speed));
}

/* Lanes are judged with the leader's term added to the urge, as under IDM, since IDM+ takes no notice of a
 * slow vehicle until it is near. */
static inline struct idm_form far_sighted(const struct kerb_lane_engine *traffic)
{
    struct idm_form form = traffic->motion.following.form;
    form.plus = false;
    return form;
}

/* What a leader takes from its follower's acceleration, m/s2, 0 or less. */
static inline float hindrance(const struct kerb_lane_engine *traffic, struct body follower,
                              struct body leader)
{
    if (follower.slot == KERB_NONE || leader.slot == KERB_NONE)
        return 0;
    struct idm_form form = far_sighted(traffic);
    struct idm_driver driver = driver_of(traffic, follower.slot);
    struct idm_leader ahead = seen_from(traffic, follower, leader);
    float taken = idm_follow(form, &driver, follower.speed, 0, ahead);
    if (traffic->core->parameters->change.cut_in_blend == 0)
        return taken;
    float urge = urge_of(traffic, &driver, follower);
    return lesser(idm_keep_cool(form, &driver, follower.speed, urge + taken, ahead) - urge, 0);
}

/* By how much a gap shrinks while a driver comes down in comfort to the speed of the vehicle ahead, m. */
static inline double closing_distance(const struct kerb_lane_engine *traffic, uint32_t slot, double speed)
{
    double closing = kerb_max(speed_of(traffic, slot) - speed, 0);
    return closing * (closing / braking_of(traffic, slot) + traffic->core->settings.step) / 2;
}

/* The length of an unhurried change, m. */
static inline double usual_change(const struct kerb_lane_engine *traffic, uint32_t slot)
{
    const double usual_speed = 20; /* m/s, at which a change takes the time in the parameters */
    double speed = speed_of(traffic, slot);
    return kerb_max(speed * traffic->core->parameters->change.duration *
                        sqrt(1.5 * usual_speed / (speed + usual_speed / 2)),
                    kerb_shortest_change(2 * traffic->vehicles[slot].half_length));
}

/* Whether a leader leaves room to finish a change, if it goes on as it is, or brakes to a stand. */
static inline bool lets_finish(const struct kerb_lane_engine *traffic, struct body self, struct body leader,
                               double length)
{
    if (leader.slot == KERB_NONE)
        return true;
    double run = leader.speed * length / kerb_max(self.speed, CRAWL / 2);
    double braking = -traffic->motion.now[leader.slot].accel;
    if (2 * braking * run > leader.speed * leader.speed)
        run = leader.speed * leader.speed / (2 * braking);
    return leader.rear - self.front + run >= length + MOTION_OF(traffic, self.slot, min_gap);
}

#endif
