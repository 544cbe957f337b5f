#include "layout/signals/waves.h"

#include "geom/compass.h"

#include <stdlib.h>
#include <strings.h>

struct tracing {
    const struct kerb_network *network;
    struct kerb_wave *wave;
    struct kerb_vec direction;
    double speed;
    struct kerb_indices links; /* of the street */
    bool *ahead;               /* by link: it is one of those, and has not been passed */
    double seconds;
};

bool kerb_link_is_called(const struct kerb_graph *graph, const struct kerb_network *network, uint32_t link,
                         const char *street)
{
    const struct kerb_link *own = &network->links.items[link];
    for (uint32_t i = own->first_arc; !kerb_is_cycle_link(own) && i < own->first_arc + own->arc_count; i++)
        if (strcasecmp(kerb_graph_name(graph, graph->edges.items[network->link_arcs.items[i] / 2].name),
                       street) == 0)
            return true;
    return false;
}

static struct kerb_vec start_of(const struct kerb_network *network, uint32_t link)
{
    return kerb_plan(network->junctions.items[network->links.items[link].from].at);
}

static struct kerb_vec end_of(const struct kerb_network *network, uint32_t link)
{
    return kerb_plan(network->junctions.items[network->links.items[link].to].at);
}

static double seconds_along(const struct tracing *work, const struct kerb_lane *lane)
{
    if (work->speed > 0)
        return lane->shape.length / work->speed;
    double seconds = 0;
    double end = lane->shape.length;
    for (uint32_t i = lane->first_speed_limit + lane->speed_limit_count; i-- > lane->first_speed_limit;) {
        const struct kerb_speed_limit *limit = &work->network->speed_limits.items[i];
        seconds += kerb_max(end - limit->from, 0) / limit->speed_limit;
        end = kerb_min(end, limit->from);
    }
    return seconds;
}

/* Keeping to the street counts most, then to its main carriageway, and then going straight on. */
static int merit_of(const struct tracing *work, const struct kerb_connection *connection)
{
    const struct kerb_network *network = work->network;
    uint32_t exit = network->lanes.items[connection->to_lane].link;
    bool goes_on = connection->turn == KERB_TURN_STRAIGHT;
    bool for_cars = kerb_connection_access(network, connection) & KERB_KIND_BIT(KERB_CAR);
    bool keeps_to_it =
        work->ahead[exit] && (goes_on || kerb_dot(kerb_minus(end_of(network, exit), start_of(network, exit)),
                                                  work->direction) > 0);
    if (connection->turn == KERB_TURN_BACK || connection->flags & KERB_CONNECTION_LAST_RESORT)
        return -1;
    const struct kerb_link *road = &network->links.items[exit];
    int standing = 2 * (int)kerb_road_importance(road->road_class) - !!(road->flags & KERB_LINK_SLIP_ROAD);
    return 4 * keeps_to_it * standing + 2 * goes_on + for_cars;
}

/* NULL where the road ends. */
static const struct kerb_connection *way_on(const struct tracing *work, uint32_t link)
{
    const struct kerb_network *network = work->network;
    const struct kerb_link *own = &network->links.items[link];
    const struct kerb_connection *best = NULL;
    int most = -1;
    for (uint32_t number = own->first_lane; number < own->first_lane + own->lane_count; number++) {
        const struct kerb_lane *lane = &network->lanes.items[number];
        for (uint32_t i = lane->first_connection; i < lane->first_connection + lane->connection_count; i++) {
            if (merit_of(work, &network->connections.items[i]) > most) {
                best = &network->connections.items[i];
                most = merit_of(work, best);
            }
        }
    }
    return best;
}

static bool note_signal(struct tracing *work, uint32_t link, uint32_t signal)
{
    uint32_t controller = work->network->junctions.items[work->network->links.items[link].to].controller;
    for (uint32_t i = 0; i < work->wave->count; i++)
        if (work->wave->items[i].controller == controller)
            return true;
    return signal == KERB_NONE ||
           KERB_PUSH(*work->wave, (struct kerb_wave_point){controller, signal, work->seconds});
}

/* Drives from a link to the end of its piece of the street, where it leaves `link`. */
static bool drive(struct tracing *work, uint32_t *link)
{
    const struct kerb_network *network = work->network;
    for (;;) {
        const struct kerb_link *own = &network->links.items[*link];
        work->ahead[*link] = false;
        if (own->opposite != KERB_NONE)
            work->ahead[own->opposite] = false;
        work->seconds += seconds_along(work, &network->lanes.items[own->first_lane]);
        const struct kerb_connection *connection = way_on(work, *link);
        if (!connection)
            return true;
        if (!note_signal(work, *link, connection->signal))
            return false;
        work->seconds += connection->shape.length / (work->speed > 0 ? work->speed : connection->speed_limit);
        uint32_t next = network->lanes.items[connection->to_lane].link;
        if (!work->ahead[next])
            return true;
        *link = next;
    }
}

/* The link that heads the right way and begins furthest back, but not before `least`; or KERB_NONE. */
static uint32_t next_piece(const struct tracing *work, double least)
{
    uint32_t best = KERB_NONE;
    double first = INFINITY;
    for (const uint32_t *link = work->links.items; link < KERB_END_OF(work->links); link++) {
        struct kerb_vec start = start_of(work->network, *link);
        double along = kerb_dot(start, work->direction);
        if (work->ahead[*link] && along >= least && along < first &&
            kerb_heads_towards(kerb_minus(end_of(work->network, *link), start), work->direction)) {
            first = along;
            best = *link;
        }
    }
    return best;
}

bool kerb_wave_trace(struct kerb_wave *wave, const struct kerb_graph *graph,
                     const struct kerb_network *network, const char *street, struct kerb_vec direction,
                     double speed)
{
    const double overlap = 50; /* m by which a piece may begin before the last has ended */
    struct tracing work = {network, wave, direction, .speed = speed};
    bool ok = KERB_ALLOCATE(work.ahead, network->links.count);
    for (uint32_t i = 0; ok && i < network->links.count; i++) {
        work.ahead[i] = kerb_link_is_called(graph, network, i, street);
        ok = !work.ahead[i] || KERB_PUSH(work.links, i);
    }
    for (uint32_t link = ok && work.links.count ? next_piece(&work, -INFINITY) : KERB_NONE;
         ok && link != KERB_NONE;) {
        ok = drive(&work, &link);
        struct kerb_vec end = end_of(network, link);
        link = next_piece(&work, kerb_dot(end, direction) - overlap);
        if (link != KERB_NONE) {
            const struct kerb_lane *lane = &network->lanes.items[network->links.items[link].first_lane];
            work.seconds +=
                kerb_distance(end, start_of(network, link)) * seconds_along(&work, lane) / lane->shape.length;
        }
    }
    free(work.ahead);
    free(work.links.items);
    return ok;
}
