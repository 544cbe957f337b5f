/* Keeps every district from filling up. A district is a strongly connected part of the network, or a
 * roundabout. Queues in it can wait for one another in a circle, and only room within it keeps them moving,
 * so vehicles wait outside a district that is crowded. */
#ifndef KERB_SIM_JUNCTION_DISTRICTS_H
#define KERB_SIM_JUNCTION_DISTRICTS_H

#include "net/network.h"
#include "sim/junction/promise.h"

enum kerb_district_sort {
    KERB_REGION,
    KERB_RING,
    KERB_DISTRICT_SORTS
};

struct kerb_district {
    double room; /* for standing cars, before it is crowded */
    uint32_t link_count, vehicle_count;
    struct promise promise;
};

struct kerb_districts {
    const struct kerb_network *network;
    uint32_t (*of_lanes)[KERB_DISTRICT_SORTS]; /* KERB_NONE for a link that is on no circle with another */
    struct kerb_district *districts[KERB_DISTRICT_SORTS];
};

/* For traffic of a set of kinds. `capacity` gives the cars that can stand on a lane, and `crowded_ring` the
 * share of them that crowds a roundabout. False if memory ran out; they must still be freed. */
bool kerb_districts_create(struct kerb_districts *districts, const struct kerb_network *network,
                           unsigned kinds, double crowded_ring,
                           double (*capacity)(const struct kerb_lane *lane, const void *context),
                           const void *context);
void kerb_districts_free(struct kerb_districts *districts);

/* A vehicle's step from one lane to another. Either is KERB_NONE for off the road. */
struct kerb_transit {
    uint32_t trip;
    uint32_t from_lane, lane;
};

/* One that is kept out for long, since `waiting_since` s, is promised the next room. */
void kerb_district_turn_away(struct kerb_district *district, uint32_t trip, double waiting_since, double now);

/* It turns away whoever it does not admit. */
bool kerb_district_admits(struct kerb_districts *districts, struct kerb_transit transit, double waiting_since,
                          double now);

/* `size` is in standing cars. */
void kerb_district_move(struct kerb_districts *districts, struct kerb_transit transit, double size);

#endif
