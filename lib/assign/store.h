/* Adds types, routes and trips to a graph's stored demand. */
#ifndef KERB_ASSIGN_STORE_H
#define KERB_ASSIGN_STORE_H

#include "demand/course.h"
#include "net/world.h"

/* The row of `type_shares` for trips that all have one type. The stream's type of that name and class is used
 * if there is one, and otherwise one is added that has no values of its own, and so is the run's type of that
 * name. KERB_NONE if memory ran out. It looks through the types, so keep the answer. */
uint32_t kerb_store_type(struct kerb_stored_demand *demand, const char *name, enum kerb_kind kind);

/* Adds a route by two or more points, m: its ends, and waypoints between. Its row, or KERB_NONE if memory ran
 * out. */
uint32_t kerb_store_points(struct kerb_stored_demand *demand, const struct kerb_vec *points, uint32_t count);

/* Adds a fixed route along a router's legs, as a usual way. It begins and ends where the route has the centre
 * of a vehicle of that length, m. Its row is the last. KERB_CAUSE_NO_TURN if the graph has no arcs for one of
 * its turns, and then nothing is added. */
enum kerb_cause kerb_store_route(struct kerb_world *world, const struct kerb_arc_index *index,
                                 const struct kerb_router *router, enum kerb_kind kind, double length,
                                 const struct kerb_route *route);

/* The arc that a point of a link lies on, counted among the link's own, and the m from that arc's tail. */
struct kerb_arc_place {
    uint32_t number, arc;
    float position;
};

struct kerb_arc_place kerb_arc_place_of(const struct kerb_world *world, struct kerb_spot spot);

/* Adds one trip, with a copy of its id, no calls, and the usual lane and speeds. The caller may change the
 * flow until the next is added. NULL if memory ran out. */
struct kerb_flow *kerb_store_trip(struct kerb_stored_demand *demand, const char *id, double depart,
                                  uint32_t share, uint32_t route);

#endif
