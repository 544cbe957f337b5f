/* Trajectories: agents depart, appear in frames and arrive. They follow their world in one stream.
 *
 * An agent has a number from its departure to its arrival, after which another may take it. Numbers are
 * small, so an array indexed by them follows how many agents are abroad and not the length of the run. */
#ifndef KERB_TRACK_TRACK_H
#define KERB_TRACK_TRACK_H

#include "net/world.h"

struct kerb_agent {
    const char *id;        /* the user's own */
    double depart;         /* s: when it entered */
    float wait;            /* s that it had waited to enter */
    float length, width;   /* m */
    uint8_t kind;          /* enum kerb_kind */
    const char *type;      /* its name. A writer takes NULL as that of its kind */
    float hitch, overhang; /* m, as in struct kerb_rig: 0 unless it is articulated */
};

enum {
    KERB_LIGHT_LEFT = 1, /* indicators */
    KERB_LIGHT_RIGHT = 2,
    KERB_LIGHT_BRAKE = 4
};

struct kerb_sample {
    double x, y;       /* m: the body's centre; if it is bent, that of its outline, as geom/rig.h fits it */
    float z;           /* m */
    float heading;     /* rad anticlockwise from +x; any turn when written, 0 to 2 pi when read */
    float speed;       /* m/s */
    float accel;       /* m/s2, forwards */
    float position;    /* m along the lane or connection; 0 on neither */
    float wheel_angle; /* rad, positive to the left */

    uint32_t lane;  /* a lane; or the network's count of lanes plus a connection; or KERB_NONE, on neither */
    uint32_t agent; /* its number */
    uint8_t lights; /* KERB_LIGHT_* */
    /* The body keeps to the middle of its lane or connection, and its pose (x, y, z, heading and wheel angle)
     * has not been worked out. That is the cheapest to write. A reader works it out, and never sets this. */
    bool unposed;
    float articulation; /* rad by which the leading unit points left of the trailer: part of the pose */
};

enum kerb_colour {
    KERB_COLOUR_RED,
    KERB_COLOUR_AMBER,
    KERB_COLOUR_GREEN,
    KERB_COLOUR_COUNT
};

struct kerb_frame {
    double time;                       /* s; later than the frame before */
    const struct kerb_sample *samples; /* at most one of each agent, in any order; a steady one is cheapest */
    uint32_t sample_count;
    const uint8_t
        *colours; /* enum kerb_colour for each of the network's signals; a writer takes NULL as no change */
};

const char *kerb_colour_name(enum kerb_colour colour);

/* Replaces an agent's id and type with copies, which are released by freeing the id. If memory ran out it is
 * false, and that is NULL. */
bool kerb_agent_keep_names(struct kerb_agent *agent);

static inline struct kerb_rig kerb_agent_rig(const struct kerb_agent *agent)
{
    return (struct kerb_rig){agent->length, agent->width, agent->hitch, agent->overhang, 0, 0};
}

static inline struct kerb_stance kerb_sample_stance(const struct kerb_rig *rig,
                                                    const struct kerb_sample *sample)
{
    return kerb_rig_stance(rig, (struct kerb_vec){sample->x, sample->y}, sample->heading,
                           sample->articulation);
}

#endif
