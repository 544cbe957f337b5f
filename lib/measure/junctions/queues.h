/* The queue at each stop line, frame by frame. A vehicle joins when it is slow and close behind the line or
 * the queue, and leaves when it is twice as fast. A queue reaches back through junctions at which its road
 * has priority, and stays that of the line at its head. */
#ifndef KERB_MEASURE_JUNCTIONS_QUEUES_H
#define KERB_MEASURE_JUNCTIONS_QUEUES_H

#include "track/reader.h"

/* The part of a queue that is on one lane. Positions are m along it. */
struct kerb_lane_queue {
    double seen;      /* s: the last frame in which it had a vehicle; -INFINITY if none has */
    float back;       /* the rear of its last vehicle then */
    float fresh_back; /* the same in the frame in hand */
    uint32_t head;    /* the lane at whose line it begins */
    float line;       /* where that is, which may be beyond this lane's end */
    float length;     /* m of the whole queue that begins at this lane's line, in the latest frame */
};

struct kerb_queues {
    const struct kerb_network *network;
    double speed; /* m/s under which a vehicle joins */
    double time;  /* s: the latest frame; infinite before the first */
    double fresh; /* s: a queue that was seen since then is still there */
    struct kerb_lane_queue *lanes;
    struct kerb_indices heads;         /* the lanes whose `length` is above 0 */
    struct kerb_indices queuers;       /* by agent: the lane on which it is in a queue, or KERB_NONE */
    struct kerb_indices slow, touched; /* scratch: samples, and lanes */
};

/* Each is false if memory ran out. The caller frees the queues whatever the result. */
bool kerb_queues_start(struct kerb_queues *queues, const struct kerb_network *network, double speed);
bool kerb_queues_add(struct kerb_queues *queues, const struct kerb_event *event);
void kerb_queues_free(struct kerb_queues *queues);

/* Whether drivers pass with no signal, sign or gap to wait for. */
static inline bool kerb_connection_has_priority(const struct kerb_connection *connection)
{
    return connection->signal == KERB_NONE &&
           !(connection->flags & (KERB_CONNECTION_GIVES_WAY | KERB_CONNECTION_STOPS));
}

/* The back of the queue on a lane, m along it; infinite if it has none. */
static inline double kerb_queue_back(const struct kerb_queues *queues, uint32_t lane)
{
    return queues->lanes[lane].seen >= queues->fresh ? queues->lanes[lane].back : INFINITY;
}

#endif
