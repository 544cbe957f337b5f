/* Bus stops, and how places along the graph's arcs are found on the lanes that were laid over them. */
#ifndef KERB_NET_STOPS_H
#define KERB_NET_STOPS_H

#include "net/network.h"

extern const struct kerb_schema kerb_stops_schema; /* of a struct kerb_graph */

bool kerb_stops_check(const struct kerb_graph *graph, struct kerb_error *error);

/* Appends a stop, with copies of two texts that may be NULL. False if memory ran out. */
bool kerb_stop_add(struct kerb_graph *graph, struct kerb_stop stop, const char *id, const char *name);

/* The point of an arc's centre line that is so many m from its tail, or else its nearer end, and the heading
 * of travel there. */
struct kerb_arc_point {
    struct kerb_vec at, ahead; /* m, and a unit vector */
};

struct kerb_arc_point kerb_arc_point(const struct kerb_graph *graph, uint32_t arc, double position);

/* The m from an arc's tail at which its centre line is nearest to a point. */
double kerb_arc_position(const struct kerb_graph *graph, uint32_t arc, struct kerb_vec point);

/* Groups the links by the arcs that they follow, in the order of travel. An arc within a junction has none,
 * and one that has a junction within it has several. Where a cycle lane runs beside motor lanes, the first
 * has only those and the second only that. False if memory ran out. */
bool kerb_arc_links_build(struct kerb_groups *arc_links, const struct kerb_graph *graph,
                          const struct kerb_network *network);
bool kerb_arc_cycle_links_build(struct kerb_groups *arc_links, const struct kerb_graph *graph,
                                const struct kerb_network *network);

/* The point of a lane that is nearest to another, among those that head the same way if there are any. */
struct kerb_lane_match {
    double position; /* m along the lane */
    double distance; /* m from the other point */
};

struct kerb_lane_match kerb_lane_match(const struct kerb_network *network, uint32_t lane,
                                       struct kerb_arc_point point);

/* Of the links that follow an arc, the one nearest to a point of it; KERB_NONE if there is none. */
uint32_t kerb_arc_link_at(const struct kerb_network *network, const struct kerb_groups *arc_links,
                          uint32_t arc, struct kerb_arc_point point);

/* The lane of a link with a number from the kerb, or its outermost if it has too few. */
static inline uint32_t kerb_lane_numbered(const struct kerb_network *network, uint32_t link, uint32_t number)
{
    const struct kerb_link *road = &network->links.items[link];
    return road->first_lane + (number < road->lane_count ? number : road->lane_count - 1);
}

struct kerb_stop_place {
    uint32_t link, lane;
    struct kerb_stretch stretch; /* of the kerb, m along the lane; it is cut short where the lane ends */
};

/* False if no link follows the stop's arc. Buses then call at the nearest place on their route. */
bool kerb_stop_place(const struct kerb_graph *graph, const struct kerb_network *network,
                     const struct kerb_groups *arc_links, uint32_t stop, struct kerb_stop_place *place);

#endif
