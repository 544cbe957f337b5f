/* Each conflict as each of its two connections sees it: who could be touched, by what size of vehicle, and
 * who gives way. */
#ifndef KERB_SIM_JUNCTION_FOES_H
#define KERB_SIM_JUNCTION_FOES_H

#include "sim/core/core.h"

enum kerb_priority {
    KERB_EQUAL,
    KERB_YIELDS,
    KERB_PRECEDES
};

enum {
    KERB_FAR_FOE =
        63 /* in place of the number of a connection that is in another junction, or late in a large one */
};

struct kerb_foe {
    uint32_t conflict;  /* among the network's, or the long ones if that is its size */
    uint8_t side : 1;   /* the own connection's index in the conflict */
    bool elsewhere : 1; /* the other is in another junction */
    bool diverges : 1;  /* both leave one lane */
    uint8_t priority;   /* enum kerb_priority of the own connection */
    uint8_t size;       /* the least enum kerb_size that one of two vehicles must have for them to touch */
    uint8_t number;     /* of the other connection within the junction, or KERB_FAR_FOE */
};

/* Those that no vehicle of the demand is large enough for are left out, and so are those of bus lanes and
 * cycle lanes that it has nobody for. */
struct kerb_foes {
    uint32_t *firsts; /* by connection, and one more */
    struct kerb_foe *all;
    uint8_t *flags; /* by connection: its own, and what it takes to give way to a bus lane or cycle lane */
};

/* False if memory ran out; they must still be freed. */
bool kerb_foes_create(struct kerb_foes *foes, const struct kerb_core *core);
void kerb_foes_free(struct kerb_foes *foes);

/* A connection's number within its junction, as a foe has it. */
static inline uint8_t kerb_connection_number(const struct kerb_network *network, uint32_t connection)
{
    uint32_t junction =
        network->links.items[network->lanes.items[network->connections.items[connection].from_lane].link].to;
    return (uint8_t)kerb_min(connection - network->junctions.items[junction].first_connection, KERB_FAR_FOE);
}

/* `number` is that of the own connection. With it the conflict is seldom read, which is seldom in the
 * cache. */
static inline uint32_t kerb_foe_connection(const struct kerb_core *core, const struct kerb_foe *foe,
                                           uint32_t connection, uint32_t number)
{
    if (number != KERB_FAR_FOE && foe->number != KERB_FAR_FOE)
        return connection - number + foe->number;
    return foe->size == KERB_LONG
               ? core->demand->long_sweeps.conflicts.items[foe->conflict].connections[!foe->side]
               : core->network->conflicts.items[foe->conflict].connections[!foe->side];
}

/* Whether it is about two vehicles of which the larger has this size. */
static inline bool kerb_foe_concerns(const struct kerb_foe *foe, enum kerb_size size)
{
    return size == KERB_LONG ? foe->size == KERB_LONG : foe->size <= size;
}

/* For a size that it concerns. */
static inline const struct kerb_overlap *kerb_foe_overlap(const struct kerb_core *core,
                                                          const struct kerb_foe *foe, enum kerb_size size)
{
    return size == KERB_LONG ? &core->demand->long_sweeps.conflicts.items[foe->conflict].overlap
                             : &core->network->conflicts.items[foe->conflict].overlaps[size];
}

#endif
