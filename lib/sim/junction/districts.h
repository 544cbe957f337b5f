/* Keeps every district from filling up. A district is a strongly connected part of the network, or a
 * roundabout. Queues in it can wait for one another in a circle, and only room within it keeps them moving,
 * so vehicles wait outside a district that is crowded. */
#ifndef KERB_SIM_JUNCTION_DISTRICTS_H
#define KERB_SIM_JUNCTION_DISTRICTS_H

#include "sim/core/core.h"
#include "sim/junction/promise.h"

#define KERB_CAR_SPACE 6.5 /* m that a standing car takes */

enum kerb_district_sort {
    KERB_REGION,
    KERB_RING,
    KERB_DISTRICT_SORTS
};

struct kerb_district {
    int64_t room; /* thousandths of a standing car, before it is crowded; whole, so that sums are exact in any
                     order */
    uint32_t link_count, vehicle_count, large_count;
    struct promise promise;
};

struct kerb_districts {
    const struct kerb_core *core;
    uint32_t (*of_lanes)[KERB_DISTRICT_SORTS]; /* KERB_NONE for a link that is on no circle with another */
    bool *give_room;                           /* by lane: whether its region counts on it */
    struct KERB_ARRAY(struct kerb_district) districts[KERB_DISTRICT_SORTS];
};

/* False if memory ran out; they must still be freed. */
bool kerb_districts_create(struct kerb_districts *districts, const struct kerb_core *core);
void kerb_districts_archive(struct kerb_districts *districts, struct kerb_archive *archive);
void kerb_districts_free(struct kerb_districts *districts);

static inline double kerb_cars_in(struct kerb_stretch hold)
{
    return kerb_stretch_is_empty(hold) ? 0 : 1 + floor((hold.to - hold.from) / (KERB_CAR_SPACE + 0.5));
}

/* Takes note that cars may now stand on another stretch of a lane. */
void kerb_districts_resize(struct kerb_districts *districts, uint32_t lane, struct kerb_stretch before,
                           struct kerb_stretch after);

/* A vehicle's step from one lane to another. Either is KERB_NONE for off the road. */
struct kerb_transit {
    uint32_t trip;
    uint32_t from_lane, lane;
    enum kerb_size size;
    float bulk; /* the standing cars that would take as much room */
};

/* One that is kept out for long, since `waiting_since` s, is promised the next room. */
void kerb_district_turn_away(struct kerb_district *district, uint32_t trip, double waiting_since, double now);

/* It turns away whoever it does not admit. */
bool kerb_district_admits(struct kerb_districts *districts, struct kerb_transit transit,
                          double waiting_since);

void kerb_district_move(struct kerb_districts *districts, struct kerb_transit transit);

#endif
