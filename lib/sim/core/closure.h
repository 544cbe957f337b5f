/* Stretches of road that vehicles must keep out of for a while, as for people crossing. */
#ifndef KERB_SIM_CORE_CLOSURE_H
#define KERB_SIM_CORE_CLOSURE_H

#include "net/network.h"
#include "sim/core/archive.h"

/* Part of a lane or connection. */
struct kerb_closure {
    uint32_t shape; /* a lane, or the count of lanes plus a connection */
    /* The positions, within the shape, that the centre of a body of each size must keep out of. Each
     * holds those of the smaller sizes. */
    struct kerb_stretch stretches[KERB_SIZE_COUNT];
};

/* What the vehicles in a stretch, or bound for it, could do. */
struct kerb_threat {
    double seconds;   /* until the first is in it, at their present speeds */
    bool sudden;      /* one would have to brake harder than is comfortable */
    bool unstoppable; /* one is in it, or could not stop */
};

static inline struct kerb_threat kerb_threats_joined(struct kerb_threat a, struct kerb_threat b)
{
    return (struct kerb_threat){kerb_min(a.seconds, b.seconds), a.sudden || b.sudden,
                                a.unstoppable || b.unstoppable};
}

struct kerb_listed_closure {
    struct kerb_closure where;
    uint32_t next; /* of the same list, or the next free one, or KERB_NONE */
};

/* The lane that a shape is, or leads into. Its queue holds all who are on the shape, or are bound for it. */
static inline uint32_t kerb_lane_entered(const struct kerb_network *network, uint32_t shape)
{
    return shape < network->lanes.count ? shape
                                        : network->connections.items[shape - network->lanes.count].to_lane;
}

/* Those in force, in a list for each lane and the connections into it. Set the network, and leave the rest
 * zero. */
struct kerb_closures {
    const struct kerb_network *network;
    struct KERB_ARRAY(struct kerb_listed_closure) all;
    struct kerb_indices firsts; /* by lane; empty until there has been a closure */
    uint32_t first_free;
};

/* Returns its number, or KERB_NONE if memory ran out. */
uint32_t kerb_closures_add(struct kerb_closures *closures, const struct kerb_closure *closure);
void kerb_closures_remove(struct kerb_closures *closures, uint32_t index);
void kerb_closures_archive(struct kerb_closures *closures, struct kerb_archive *archive);
void kerb_closures_free(struct kerb_closures *closures);

/* Both give NULL at the end of a list. */
static inline const struct kerb_listed_closure *kerb_closures_first(const struct kerb_closures *closures,
                                                                    uint32_t lane)
{
    return closures->firsts.count && closures->firsts.items[lane] != KERB_NONE
               ? &closures->all.items[closures->firsts.items[lane]]
               : NULL;
}

static inline const struct kerb_listed_closure *kerb_closures_next(const struct kerb_closures *closures,
                                                                   const struct kerb_listed_closure *closure)
{
    return closure->next == KERB_NONE ? NULL : &closures->all.items[closure->next];
}

/* Whether a vehicle between two positions of a lane is too near one to set off or change lane. */
bool kerb_closures_near(const struct kerb_closures *closures, uint32_t lane, double from, double to);

/* Where the first one on a lane or connection begins, of those beyond `position`, m; or INFINITY. */
double kerb_closures_beyond(const struct kerb_closures *closures, uint32_t shape, enum kerb_size size,
                            double position);

#endif
