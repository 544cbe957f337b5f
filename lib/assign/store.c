#include "assign/store.h"

#include "net/stops.h"

#include <stdlib.h>
#include <string.h>

enum {
    MOST_INNER_ARCS = 256 /* of one junction, that are looked through */
};

uint32_t kerb_store_type(struct kerb_stored_demand *demand, const char *name, enum kerb_kind kind)
{
    uint32_t type = 0;
    while (type < demand->types.count &&
           (demand->types.items[type].kind != kind || strcmp(demand->types.items[type].name, name) != 0))
        type++;
    if (type == demand->types.count) {
        struct kerb_stored_type added = {strdup(name), .kind = (uint8_t)kind};
        if (!added.name || !KERB_PUSH(demand->types, added)) {
            free(added.name);
            return KERB_NONE;
        }
    }
    for (uint32_t share = 0; share < demand->type_shares.count; share++)
        if (demand->type_shares.items[share].type == type)
            return share;
    return KERB_PUSH(demand->type_shares, (struct kerb_type_share){type, 1}) ? demand->type_shares.count - 1
                                                                             : KERB_NONE;
}

uint32_t kerb_store_points(struct kerb_stored_demand *demand, const struct kerb_vec *points, uint32_t count)
{
    struct kerb_stored_route route = {.first_point = demand->points.count, .point_count = count, .weight = 1};
    for (uint32_t i = 0; i < count; i++)
        if (!KERB_PUSH(demand->points, points[i]))
            return KERB_NONE;
    return KERB_PUSH(demand->routes, route) ? demand->routes.count - 1 : KERB_NONE;
}

struct kerb_flow *kerb_store_trip(struct kerb_stored_demand *demand, const char *id, double depart,
                                  uint32_t share, uint32_t route)
{
    struct kerb_flow flow = {.id = strdup(id),
                             .begin = depart,
                             .end = depart,
                             .count = 1,
                             .first_share = share,
                             .share_count = 1,
                             .first_route = route,
                             .route_count = 1,
                             .depart_speed = KERB_USUAL_SPEED,
                             .depart_lane = KERB_ANY_LANE,
                             .spacing = KERB_ONE_TRIP};
    if (flow.id && KERB_PUSH(demand->flows, flow))
        return &demand->flows.items[demand->flows.count - 1];
    free(flow.id);
    return NULL;
}

struct kerb_arc_place kerb_arc_place_of(const struct kerb_world *world, struct kerb_spot spot)
{
    const struct kerb_network *network = &world->network;
    const struct kerb_link *link = &network->links.items[spot.link];
    struct kerb_station station =
        kerb_shape_at(network, &network->lanes.items[link->first_lane].shape, spot.position);
    struct kerb_vec point = {station.x, station.y};
    struct kerb_arc_place best = {0};
    double least = INFINITY;
    for (uint32_t i = 0; i < link->arc_count; i++) {
        uint32_t arc = network->link_arcs.items[link->first_arc + i];
        double position = kerb_arc_position(&world->graph, arc, point);
        double distance = kerb_distance(kerb_arc_point(&world->graph, arc, position).at, point);
        if (distance < least) {
            least = distance;
            best = (struct kerb_arc_place){i, arc, (float)position};
        }
    }
    return best;
}

struct inner_arc {
    uint32_t arc;
    uint32_t next; /* among those that have been met, the one that follows it */
};

static bool has_met(const struct inner_arc *met, uint32_t count, uint32_t arc)
{
    while (count > 0 && met[count - 1].arc != arc)
        count--;
    return count > 0;
}

/* Adds the fewest arcs that lead through a junction from one arc to another. The search runs backwards, so
 * that its trail is in the order of travel. */
static enum kerb_cause cross_junction(struct kerb_graph *graph, const struct kerb_arc_index *index,
                                      enum kerb_kind kind, uint32_t from, uint32_t to)
{
    struct inner_arc met[MOST_INNER_ARCS] = {{to, KERB_NONE}};
    for (uint32_t done = 0, count = 1; done < count; done++) {
        uint32_t vertex = kerb_arc_tail(graph, met[done].arc);
        if (vertex == kerb_arc_head(graph, from)) {
            for (uint32_t i = done; i != 0; i = met[i].next)
                if (!KERB_PUSH(graph->demand.arcs, met[i].arc))
                    return KERB_CAUSE_NO_MEMORY;
            return KERB_ROUTABLE;
        }
        for (uint32_t i = index->arcs.first[vertex]; i < index->arcs.first[vertex + 1]; i++) {
            uint32_t arc = index->arcs.members[i] ^ 1;
            if (count < MOST_INNER_ARCS && index->links.first[arc] == index->links.first[arc + 1] &&
                kerb_arc_open_lanes(graph, arc, kind) && !has_met(met, count, arc))
                met[count++] = (struct inner_arc){arc, done};
        }
    }
    return KERB_CAUSE_NO_TURN;
}

/* Whether a link goes on along the arc on which the one before has ended, past a junction within it. */
static bool shares_arc(const struct kerb_network *network, uint32_t before, uint32_t link)
{
    const struct kerb_link *road = &network->links.items[link];
    return network->link_arcs.items[road->first_arc] == kerb_link_last_arc(network, before) &&
           network->junctions.items[road->from].vertex == KERB_NONE;
}

static enum kerb_cause add_arcs(struct kerb_world *world, const struct kerb_arc_index *index,
                                const struct kerb_router *router, enum kerb_kind kind,
                                const struct kerb_route *route, const struct kerb_arc_place *ends)
{
    const struct kerb_network *network = &world->network;
    uint32_t before = KERB_NONE;
    for (uint32_t leg = 0; leg < route->leg_count; leg++) {
        uint32_t link = kerb_leg_link(router, route->legs[leg]);
        const uint32_t *arcs = network->link_arcs.items + network->links.items[link].first_arc;
        uint32_t first = leg == 0 ? ends[0].number : shares_arc(network, before, link);
        uint32_t end =
            leg + 1 == route->leg_count ? ends[1].number + 1 : network->links.items[link].arc_count;
        enum kerb_cause cause =
            leg > 0 && first == 0
                ? cross_junction(&world->graph, index, kind, kerb_link_last_arc(network, before), arcs[0])
                : KERB_ROUTABLE;
        if (cause)
            return cause;
        for (uint32_t i = first; i < end; i++)
            if (!KERB_PUSH(world->graph.demand.arcs, arcs[i]))
                return KERB_CAUSE_NO_MEMORY;
        before = link;
    }
    return KERB_ROUTABLE;
}

enum kerb_cause kerb_store_route(struct kerb_world *world, const struct kerb_arc_index *index,
                                 const struct kerb_router *router, enum kerb_kind kind, double length,
                                 const struct kerb_route *route)
{
    struct kerb_stored_demand *demand = &world->graph.demand;
    float to_front = (float)length / 2;
    struct kerb_arc_place ends[] = {
        kerb_arc_place_of(world, (struct kerb_spot){route->start.link, route->start.position + to_front}),
        kerb_arc_place_of(world, (struct kerb_spot){route->goal.link, route->goal.position + to_front})};
    if (route->leg_count == 1 && ends[1].number < ends[0].number)
        ends[1] = ends[0];
    struct kerb_stored_route stored = {.first_arc = demand->arcs.count,
                                       .start = ends[0].position,
                                       .goal = ends[1].position,
                                       .weight = 1,
                                       .flags = KERB_ROUTE_FIXED | KERB_ROUTE_USUAL_WAY};
    enum kerb_cause cause = add_arcs(world, index, router, kind, route, ends);
    stored.arc_count = demand->arcs.count - stored.first_arc;
    if (!cause && !KERB_PUSH(demand->routes, stored))
        cause = KERB_CAUSE_NO_MEMORY;
    if (cause)
        demand->arcs.count = stored.first_arc;
    return cause;
}
