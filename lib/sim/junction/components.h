/* Keeps every component from filling up. A component is a strongly connected part of the network, or a
 * roundabout. Queues in it can wait for one another in a circle, and only room within it keeps them moving,
 * so vehicles wait outside a component that is crowded. */
#ifndef KERB_SIM_JUNCTION_COMPONENTS_H
#define KERB_SIM_JUNCTION_COMPONENTS_H

#include "sim/core/core.h"
#include "sim/junction/space_reservation.h"

#define KERB_CAR_SPACE 6.5 /* m that a standing car takes */

enum kerb_component_sort {
    KERB_REGION,
    KERB_RING,
    KERB_COMPONENT_SORTS
};

struct kerb_component {
    int64_t room; /* thousandths of a standing car, before it is crowded; whole, so that sums are exact in any
                     order */
    uint32_t link_count, vehicle_count, large_count;
    struct space_reservation space_reservation;
};

struct kerb_components {
    const struct kerb_core *core;
    uint32_t (*of_lanes)[KERB_COMPONENT_SORTS]; /* KERB_NONE for a link that is on no circle with another */
    bool *give_room;                            /* by lane: whether its region counts on it */
    struct KERB_ARRAY(struct kerb_component) components[KERB_COMPONENT_SORTS];
};

/* False if memory ran out; they must still be freed. */
bool kerb_components_create(struct kerb_components *components, const struct kerb_core *core);
void kerb_components_archive(struct kerb_components *components, struct kerb_archive *archive);
void kerb_components_free(struct kerb_components *components);

static inline double kerb_cars_in(struct kerb_stretch storage)
{
    return kerb_stretch_is_empty(storage) ? 0
                                          : 1 + floor((storage.to - storage.from) / (KERB_CAR_SPACE + 0.5));
}

/* Takes note that cars may now stand on another stretch of a lane. */
void kerb_components_resize(struct kerb_components *components, uint32_t lane, struct kerb_stretch before,
                            struct kerb_stretch after);

/* A vehicle's step from one lane to another. Either is KERB_NONE for off the road. */
struct kerb_transit {
    uint32_t trip;
    uint32_t from_lane, lane;
    enum kerb_size size;
    float bulk; /* the standing cars that would take as much room */
};

/* One that is kept out for long, since `waiting_since` s, has the next room reserved for it. */
void kerb_component_turn_away(struct kerb_component *component, uint32_t trip, double waiting_since,
                              double now);

/* It turns away whoever it does not admit. */
bool kerb_component_admits(struct kerb_components *components, struct kerb_transit transit,
                           double waiting_since);

void kerb_component_move(struct kerb_components *components, struct kerb_transit transit);

#endif
