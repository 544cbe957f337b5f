/* Which lanes a kind of vehicle can follow a route by. A turn may be made from only some lanes, and a link
 * may have no room for the changes to them. Sets of lanes have a bit for each lane of one link, from the
 * kerb.
 *
 * The router gives only routes that these rules allow, so a driver who keeps to them is never trapped. */
#ifndef KERB_ROUTE_LANES_H
#define KERB_ROUTE_LANES_H

#include "route/router.h"

/* The least length of road that a vehicle needs to change lane, m. */
static inline double kerb_shortest_change(double vehicle_length)
{
    return kerb_max(2.5 * vehicle_length, 11.25);
}

/* What a change of lane asks of the road. */
#define KERB_CHANGE_MARGIN 1.5     /* m to spare before and after it */
#define KERB_CHANGE_DRIFT 0.7      /* m by which the two lanes may differ in length over it */
#define KERB_CHANGE_SLOPE 0.35     /* m sideways for each m of its length */
#define KERB_CHANGE_RADIUS 33.2929 /* m of the tightest bend */

/* False if the kind may use every lane and connection of each link and turn that it may use at all, and lanes
 * do not matter. Then nothing below need be asked. */
bool kerb_lanes_differ(const struct kerb_router *router, enum kerb_kind kind);

/* The same, for the links of one route alone. */
bool kerb_lanes_differ_along(const struct kerb_router *router, enum kerb_kind kind, const uint32_t *legs,
                             uint32_t count);

/* False if every lane that is open to the kind makes every turn of its link. Then any open lane serves any
 * route. */
bool kerb_lanes_matter(const struct kerb_router *router, enum kerb_kind kind);

/* The lanes by which a vehicle can leave a link that it enters by one of `lanes`. */
unsigned kerb_lanes_reached(const struct kerb_router *router, enum kerb_kind kind, uint32_t link,
                            unsigned lanes);

/* The lanes by which it can enter a link so as to leave by one of `lanes`. */
unsigned kerb_lanes_reaching(const struct kerb_router *router, enum kerb_kind kind, uint32_t link,
                             unsigned lanes);

/* The lanes of link `next` into which `lanes` of `link` have connections for the kind. */
unsigned kerb_lanes_after(const struct kerb_network *network, enum kerb_kind kind, uint32_t link,
                          unsigned lanes, uint32_t next);

/* The lanes by which to leave the first of `count` legs, so that the rest can be driven, and the last entered
 * by one of `last_lanes`. It looks only as far as the first link on which any lane can be reached from any
 * other. */
unsigned kerb_route_lanes(const struct kerb_router *router, enum kerb_kind kind, const uint32_t *legs,
                          uint32_t count, unsigned last_lanes);

/* The length of road that is allowed for each change that a route needs, m. */
double kerb_change_length(const struct kerb_router *router, enum kerb_kind kind);

/* Where the changes from `lane` to `target`, another lane of its link, may begin, so that each fits the road
 * if it begins KERB_CHANGE_MARGIN after the last. In m along the kerbside lane; empty if there is no room, or
 * a closed lane in the way. */
struct kerb_stretch kerb_change_window(const struct kerb_router *router, enum kerb_kind kind, uint32_t lane,
                                       uint32_t target);

#endif
