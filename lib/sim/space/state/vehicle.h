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

/* A smooth move sideways, between two positions. Offsets are m to the left of a guide. */
struct ramp {
    double from, to;
    double offset, slope; /* at its start */
    double target, end_slope;
};

enum {
    SWERVE_RAMPS = 2, /* out and back */
    RIG_PARTS = 3     /* the straight outline that tracks have, the leading unit and the trailer */
};

/* Where a vehicle is, or would be, at one position. */
struct pose {
    struct kerb_outline parts[RIG_PARTS];
    uint32_t count;
    double berth; /* m that it keeps from others. On its guide it needs none */
    bool aloft;   /* on a bridge or in a tunnel */
    /* Only of a trial. */
    double offset;          /* m to the left of the guide */
    double bend, curvature; /* 1/m, of the guide and of its own line */
};

/* How a vehicle's course departs from its guide. The two have the same points and positions. */
struct steering {
    struct kerb_course guide; /* owned */
    struct ramp swerve[SWERVE_RAMPS];
    double held_until;      /* the position up to which it has reserved the ground */
    double booked_until;    /* that up to which it has long been waiting to */
    double push;            /* m to the left that forces would move one in a shared street */
    double hang_back;       /* the position that leaves it room to pull out from behind a slower vehicle */
    double hang_back_speed; /* m/s at which that moves on */
};

/* What is known of a point of a course through a shared street. */
struct note {
    struct kerb_vec trailing; /* the direction of a trailer, when its leading unit is here */
    bool grounded;
    bool secluded; /* so far into a tunnel or on to a bridge that it meets nobody on foot */
};

/* A stretch that takes a vehicle off its guide, round obstacles. */
struct detour {
    double wait, end; /* the positions at which it may stand before and after */
};

/* A lane or connection of a course through a shared street. Lanes have the even indices. */
struct segment {
    uint32_t shape; /* a lane, or the count of lanes plus a connection */
    double origin;  /* the course's position at its start */
};

/* A vehicle's way through a shared street. All zeros within an area. */
struct passage {
    struct KERB_ARRAY(struct segment) segments; /* owned; a lane first and last */
    struct KERB_ARRAY(struct note) notes;       /* owned; by point */
    struct KERB_ARRAY(struct detour) detours;   /* owned */
    struct kerb_traveller traveller;            /* as it was at the first segment */
    double end;                                 /* the position at which it rejoins its lane, or arrives */
    bool arrives;
    uint8_t size;  /* enum kerb_size */
    uint32_t type; /* of vehicle */
    struct kerb_rig rig;
    struct kerb_presence units[RIG_PARTS - 1]; /* of a rig that bends */
    uint32_t unit_count;

    uint32_t segment;  /* the one that it is on */
    uint32_t reserved; /* the furthest lane that it may drive to */
    uint32_t held;     /* the first segment whose connection it may still hold */
    double asked;      /* s: when it first asked for its next turn; infinite if it has not */
    struct kerb_approach approach;
    bool held_up;        /* that has a time */
    bool has_room;       /* beyond that junction, and nothing else forbids it */
    uint32_t awaited;    /* a lane that it is first in line for, and has found no room in; or KERB_NONE */
    uint32_t detour;     /* the first that it has yet to take */
    double detour_asked; /* s, as `asked` */
    double detour_end;   /* the position up to which it is on the last that it took */
    double limit;        /* the position of the rear of the hindmost in the lane that it will rejoin */
    double call_at;      /* the position of its next call, if that is on its course; else infinite */
    double leave_at;     /* s, while it stands there; else 0 */
    uint32_t guard;      /* the closure that keeps its place in the lane ahead, or KERB_NONE */
};

struct vehicle {
    struct kerb_driver driver;  /* first, so that a presence leads back to its vehicle */
    struct kerb_course course;  /* owned */
    struct kerb_ground *ground; /* NULL in a shared street */
    uint32_t trip;
    uint32_t leg;
    double distance; /* m driven */
    struct steering line;
    struct narrows narrows;
    struct passage street;

    double best;        /* the position at which it last made progress */
    double stalled;     /* s since */
    uint32_t blocker;   /* the trip of the vehicle that holds it back, or KERB_NONE */
    uint32_t yields_to; /* the trip that it has drawn back for, or KERB_NONE */
    uint32_t attempts;  /* to get free, since it last got far */
    bool gone;          /* it has arrived, or rejoined its lane */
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

/* Where another in a shared street is on a vehicle's course, if it is on one of the same lanes or
 * connections, or has just left one. NAN if not. */
double position_in_file(const struct vehicle *viewer, const struct vehicle *seen);

#endif
