/* How a rig moves along lanes and connections. The centre of its leading unit keeps to their middle and
 * points along it, like any rigid body, and the trailer follows. The vehicle's position is that of the middle
 * of its length, kerb_rig_lead further back. */
#ifndef KERB_NET_TOWING_H
#define KERB_NET_TOWING_H

#include "net/network.h"

/* A lane, or the network's count of lanes plus a connection. */
static inline const struct kerb_shape *kerb_shape_numbered(const struct kerb_network *network, uint32_t shape)
{
    uint32_t lanes = network->lanes.count;
    return shape < lanes ? &network->lanes.items[shape].shape
                         : &network->connections.items[shape - lanes].shape;
}

/* Groups the connections by the lane that they lead into. False if memory ran out. */
bool kerb_arriving_connections(const struct kerb_network *network, struct kerb_groups *arriving);

/* Whether a long vehicle passes each gate of a link within its storage. Elsewhere it could be in a junction
 * that no longer knows of it. */
bool kerb_long_fits_gates(const struct kerb_network *network, const struct kerb_long_sweeps *sweeps,
                          enum kerb_kind kind, uint32_t link);

/* The bends that a rig can have at one place, whichever way it came: rad, with the leading unit to the left.
 * Empty if least > most. */
struct kerb_bends {
    float least, most;
};

/* A rig on its way along one shape, with both of the extreme bends. Those between stay between. */
struct kerb_towing {
    const struct kerb_rig *rig;
    const struct kerb_station *segment, *last;
    double position; /* m along the shape, of the leading unit */
    double heading;  /* rad, likewise */
    double level;
    struct kerb_stance stances[2]; /* from the least bend and from the most */
};

/* Starts with `bends` at the start of a shape, and moves on to `position`. */
struct kerb_towing kerb_towing_from(const struct kerb_network *network, const struct kerb_rig *rig,
                                    uint32_t shape, struct kerb_bends bends, double position);

/* Takes one step towards `end`, within which the rig turns little. Beyond its end a shape goes straight on.
 * False if it is there. */
bool kerb_towing_step(struct kerb_towing *towing, double end);

struct kerb_bends kerb_towing_bends(const struct kerb_towing *towing);

/* The bends at the end of a shape, from those at its start. */
struct kerb_bends kerb_bends_after(const struct kerb_network *network, const struct kerb_rig *rig,
                                   uint32_t shape, struct kerb_bends bends);

/* Where a rig is when its middle is `position` m from the start of the first of some consecutive shapes,
 * which its leading unit entered with `bend`. A vehicle that sets off on a lane, or changes to it, counts as
 * having entered it straight. `curvature` gets that under the leading unit, 1/m to the left, unless it is
 * NULL. */
struct kerb_stance kerb_stance_along(const struct kerb_network *network, const struct kerb_rig *rig,
                                     const uint32_t *shapes, uint32_t count, double bend, double position,
                                     double *curvature);

/* Replaces a rig's map. False if memory ran out. The caller frees it either way. */
bool kerb_bend_map_build(struct kerb_long_rig *rig, const struct kerb_network *network, int threads);
void kerb_bend_map_free(struct kerb_bend_map *map);

static inline bool kerb_bends_are_empty(struct kerb_bends bends)
{
    return bends.least > bends.most;
}

#define KERB_NO_BENDS ((struct kerb_bends){1, -1})

#endif
