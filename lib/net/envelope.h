/* The ground that a rig sweeps on its way, as rectangles that slide without turning. Each is grown to contain
 * one of its units, or its outline, at every position of a stretch and with every bend that it can have
 * there. */
#ifndef KERB_NET_ENVELOPE_H
#define KERB_NET_ENVELOPE_H

#include "net/towing.h"

struct kerb_slide {
    struct kerb_rectangle body; /* at `position`; it moves a metre along its facing for each metre of that */
    float position, reach;      /* m: of the rig's middle, and by how much that may differ either way */
    float level;
    float junction; /* the one that it is in or near, or NaN */
};

struct kerb_slides KERB_ARRAY(struct kerb_slide);

enum {
    KERB_MOST_WAY_SHAPES = 3
};

/* Consecutive lanes and connections, numbered as for kerb_shape_numbered. Beyond the last, it goes straight
 * on. */
struct kerb_way {
    uint32_t shapes[KERB_MOST_WAY_SHAPES];
    uint32_t count;
    float start;               /* m: the position that the start of the first shape has */
    struct kerb_bends bends;   /* with which the leading unit enters that shape */
    struct kerb_bends leaving; /* and leaves it, if there is a second */
};

/* The way along a lane; or, from 0 at the start of a connection, along that and the lanes either side. Its
 * bends are empty if the rig never gets there. With no rig it is for a rigid body that may go
 * anywhere. */
struct kerb_way kerb_way_of(const struct kerb_network *network, const struct kerb_long_rig *rig,
                            uint32_t shape);

/* The positions on that way that belong to the shape. A connection has the rig from when its leading unit
 * enters until its whole length is on the next lane. */
struct kerb_stretch kerb_own_stretch(const struct kerb_network *network, const struct kerb_rig *rig,
                                     uint32_t shape);

/* rad through which a body may turn within one slide. Fewer slides cover more ground. */
struct kerb_fineness {
    float on_lanes, on_connections;
};

/* Appends slides, by rising position, for a stretch of the middle's positions. False if memory ran out. */
bool kerb_envelope_add(struct kerb_slides *slides, const struct kerb_network *network,
                       const struct kerb_rig *rig, const struct kerb_way *way, struct kerb_stretch stretch,
                       struct kerb_fineness fineness);

#endif
