/* What sort of movement each connection is, and which traffic a driver looks at before taking it. All is
 * read from the network's signs, signals and priorities. */
#ifndef KERB_SIM_JUNCTION_MOVEMENTS_H
#define KERB_SIM_JUNCTION_MOVEMENTS_H

#include "sim/junction/foes.h"

/* The traffic of one lane that a driver gives way to. */
struct kerb_stream {
    uint32_t lane;
    uint32_t connections; /* a bit for each of the lane's that counts */
};

/* The way by which traffic comes to a lane with nothing to stop for. */
struct kerb_feeder {
    uint32_t connection; /* or KERB_NONE */
    uint32_t lane;       /* that it leaves */
    float length;        /* m, its own */
};

struct kerb_movements {
    uint8_t *kinds;     /* by connection: enum kerb_movement */
    uint8_t *unopposed; /* likewise: the one whose follow-up time holds while nobody has to give way */
    uint32_t *firsts;   /* by connection, and one more: in `streams` */
    struct KERB_ARRAY(struct kerb_stream) streams;
    struct kerb_feeder *feeders; /* by lane */
};

/* False if memory ran out; they must still be freed. */
bool kerb_movements_create(struct kerb_movements *movements, const struct kerb_core *core,
                           const struct kerb_foes *foes);
void kerb_movements_free(struct kerb_movements *movements);

/* `first` is the first connection of the stream's lane. */
static inline bool kerb_stream_has(struct kerb_stream stream, uint32_t first, uint32_t connection)
{
    return connection - first < 32 && stream.connections >> (connection - first) & 1;
}

#endif
