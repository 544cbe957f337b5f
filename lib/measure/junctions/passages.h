/* Follows vehicles through junctions, and charges the time that they lose to the movement that caused it.
 *
 * Control delay is the time beyond that at the speed limit: from 100 m before the line, or before the back of
 * its queue, until the vehicle has left the junction and stops gaining speed. A roundabout is one junction.
 */
#ifndef KERB_MEASURE_JUNCTIONS_PASSAGES_H
#define KERB_MEASURE_JUNCTIONS_PASSAGES_H

#include "measure/junctions/queues.h"
#include "track/stride.h"

/* A vehicle that has made a movement, or more delay for one that was counted before. */
struct kerb_junction_passage {
    double time;       /* s: when it left `from` */
    uint32_t from, to; /* links. One is on a roundabout's ring if the trip began or ended there */
    uint32_t vehicles; /* 1 or 0 */
    double delay;      /* s */
};

struct kerb_passages {
    const struct kerb_queues *queues;
    float *beyond; /* by link: m from its end to the line, where its road goes on through joints */
    struct KERB_ARRAY(struct kerb_passing_driver) drivers; /* by agent */
    struct KERB_ARRAY(struct kerb_junction_passage) made;  /* for the caller to take */
};

/* Each is false if memory ran out. The caller frees the passages whatever the result. */
bool kerb_passages_start(struct kerb_passages *passages, const struct kerb_queues *queues);

/* Takes each event after the queues and the strider have. Only vehicles of the set `kinds` are followed. */
bool kerb_passages_add(struct kerb_passages *passages, const struct kerb_event *event,
                       const struct kerb_strider *strider, unsigned kinds);
void kerb_passages_free(struct kerb_passages *passages);

static inline bool kerb_link_is_ring(const struct kerb_network *network, uint32_t link)
{
    return network->links.items[link].flags & KERB_LINK_ROUNDABOUT;
}

#endif
