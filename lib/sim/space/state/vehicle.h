/* A vehicle on open ground. Within an area its course is searched for; in a shared street it follows its
 * route. */
#ifndef KERB_SIM_SPACE_STATE_VEHICLE_H
#define KERB_SIM_SPACE_STATE_VEHICLE_H

#include "models/forces/driver.h"
#include "sim/junction/entry.h"

/* A stretch of a course on which vehicles cannot pass. */
struct narrows {
    uint32_t first, last; /* points; first is KERB_NONE if there are none ahead */
    uint32_t next;        /* the first point of the narrows after these, or KERB_NONE */
    uint32_t in_the_way;  /* the trip of a vehicle for which it has no room beyond, or KERB_NONE */
    bool reserved;
    double waiting_since; /* s; infinite if it is not waiting */
};

/* A lane or connection of a course through a shared street. Lanes have the even indices. */
struct segment {
    uint32_t shape; /* a lane, or the count of lanes plus a connection */
    double origin;  /* the course's position at its start */
};

/* A vehicle's way through a shared street. All zeros within an area. */
struct passage {
    struct KERB_ARRAY(struct segment) segments; /* owned; a lane first and last */
    struct kerb_traveller traveller;            /* as it was at the first segment */
    double end;                                 /* the position at which it rejoins its lane, or arrives */
    bool arrives;
    uint8_t size;  /* enum kerb_size */
    uint32_t type; /* of vehicle */

    uint32_t segment;  /* the one that it is on */
    uint32_t reserved; /* the furthest lane that it may drive to */
    uint32_t held;     /* the first segment whose connection it may still hold */
    double asked;      /* s: when it first asked for its next turn; infinite if it has not */
    struct kerb_approach approach;
    bool held_up;       /* that has a time */
    bool has_room;      /* beyond that junction, and nothing else forbids it */
    double stalled;     /* s for which another vehicle has stopped it */
    double shown_speed; /* m/s: the driver's, or that at which it is inching */
    double limit;       /* the position of the rear of the hindmost in the lane that it will rejoin */
    uint32_t guard;     /* the closure that keeps its place in the lane ahead, or KERB_NONE */
};

struct vehicle {
    struct kerb_driver driver;  /* first, so that a presence leads back to its vehicle */
    struct kerb_course course;  /* owned */
    struct kerb_ground *ground; /* NULL in a shared street */
    uint32_t trip;
    uint32_t leg;
    double distance; /* m driven */
    struct narrows narrows;
    struct passage street;

    double best;        /* the position at which it last made progress */
    double stalled;     /* s since */
    uint32_t blocker;   /* the trip of the vehicle that holds it back, or KERB_NONE */
    uint32_t yields_to; /* the trip that it has drawn back for, or KERB_NONE */
    uint32_t attempts;  /* to get free, since it last got far */
    bool gone;          /* it has arrived, or rejoined its lane */
};

/* The user's parameters, but with lock enough for the shared streets' tightest turn. */
struct steering {
    struct kerb_parameters parameters;
    struct kerb_space_model model;
};

static inline bool is_in_street(const struct vehicle *vehicle)
{
    return vehicle->street.segments.count > 0;
}

static inline const struct kerb_outline *outline_of(const struct vehicle *vehicle)
{
    return &vehicle->driver.presence.body.outline;
}

static inline double half_length_of(const struct vehicle *vehicle)
{
    return outline_of(vehicle)->half_length;
}

#endif
