#include "net/network.h"

#include <stdlib.h>

void kerb_network_free(struct kerb_network *network)
{
    free(network->junctions.items);
    free(network->links.items);
    free(network->link_arcs.items);
    free(network->lanes.items);
    free(network->connections.items);
    free(network->stations.items);
    free(network->speed_limits.items);
    free(network->lane_rules.items);
    free(network->bays.items);
    free(network->conflicts.items);
    free(network->controllers.items);
    free(network->phases.items);
    free(network->bans.items);
    free(network->ban_links.items);
    kerb_scene_free(&network->surfaces);
    free(network->shared_links.items);
    kerb_scene_free(&network->shared_grounds);
    *network = (struct kerb_network){0};
}

uint32_t kerb_shape_segment(const struct kerb_network *network, const struct kerb_shape *shape,
                            double position)
{
    const struct kerb_station *stations = network->stations.items + shape->first_station;
    uint32_t low = 0;
    for (uint32_t count = shape->station_count - 1; count > 1; count -= count / 2)
        low += stations[low + count / 2].position <= position ? count / 2 : 0;
    return low;
}

static double share_of_segment(const struct kerb_station *start, double position)
{
    return kerb_clamp((position - start[0].position) / (start[1].position - start[0].position), 0, 1);
}

static double mix(double a, double b, double share)
{
    return a + (b - a) * share;
}

struct kerb_station kerb_shape_at(const struct kerb_network *network, const struct kerb_shape *shape,
                                  double position)
{
    const struct kerb_station *a =
        network->stations.items + shape->first_station + kerb_shape_segment(network, shape, position);
    const struct kerb_station *b = a + 1;
    double share = share_of_segment(a, position);
    return (struct kerb_station){
        .x = mix(a->x, b->x, share),
        .y = mix(a->y, b->y, share),
        .z = (float)mix(a->z, b->z, share),
        .heading = (float)mix(a->heading, b->heading, share),
        .position = (float)mix(a->position, b->position, share),
        .level = (float)mix(a->level, b->level, share),
    };
}

double kerb_lane_abreast(const struct kerb_network *network, uint32_t own, double position, uint32_t other)
{
    const struct kerb_shape *shape = &network->lanes.items[own].shape;
    const struct kerb_station *here = network->stations.items + shape->first_station;
    const struct kerb_station *there =
        network->stations.items + network->lanes.items[other].shape.first_station;
    /* Stations are seldom in the cache, and the search would wait for each in turn. */
    uint32_t likely = (uint32_t)(kerb_clamp(position / shape->length, 0, 1) * (shape->station_count - 1));
    __builtin_prefetch(here + likely);
    __builtin_prefetch(there + likely);
    __builtin_prefetch(here + shape->station_count / 4);
    __builtin_prefetch(here + shape->station_count * 3 / 4);
    uint32_t segment = kerb_shape_segment(network, shape, position);
    here += segment;
    there += segment;
    return mix(there[0].position, there[1].position, share_of_segment(here, position));
}

bool kerb_network_has_closed_lanes(const struct kerb_network *network)
{
    for (uint32_t i = 0; i < network->lanes.count; i++)
        if (network->lanes.items[i].access != network->links.items[network->lanes.items[i].link].access)
            return true;
    return false;
}

static bool lane_is_set_apart(const struct kerb_network *network, const struct kerb_lane *lane)
{
    const struct kerb_link *link = &network->links.items[lane->link];
    return kerb_is_cycle_link(link) || link->access & ~lane->access & KERB_KIND_BIT(KERB_CAR);
}

bool kerb_connection_is_set_apart(const struct kerb_network *network,
                                  const struct kerb_connection *connection)
{
    return !(connection->access & KERB_KIND_BIT(KERB_CAR)) &&
           (lane_is_set_apart(network, &network->lanes.items[connection->from_lane]) ||
            lane_is_set_apart(network, &network->lanes.items[connection->to_lane]));
}

struct kerb_lane_rules kerb_rules_of_lane(const struct kerb_network *network, uint32_t lane)
{
    const struct kerb_lane_rule *rules = network->lane_rules.items;
    uint32_t low = 0;
    for (uint32_t high = network->lane_rules.count; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        if (rules[middle].lane < lane)
            low = middle + 1;
        else
            high = middle;
    }
    uint32_t end = low;
    while (end < network->lane_rules.count && rules[end].lane == lane)
        end++;
    return low < end ? (struct kerb_lane_rules){rules + low, rules + end} : (struct kerb_lane_rules){0};
}

bool kerb_line_is_solid(const struct kerb_network *network, uint32_t lane, enum kerb_flank flank,
                        unsigned kinds, struct kerb_stretch stretch)
{
    struct kerb_lane_rules rules = kerb_rules_of_lane(network, lane);
    for (const struct kerb_lane_rule *rule = rules.first; rule != rules.end; rule++)
        if (rule->kinds & kinds && rule->solid >> flank & 1 && rule->stretch.from <= stretch.to &&
            rule->stretch.to >= stretch.from)
            return true;
    return false;
}

float kerb_kind_limit(const struct kerb_network *network, uint32_t lane, enum kerb_kind kind, double position)
{
    struct kerb_lane_rules rules = kerb_rules_of_lane(network, lane);
    float limit = INFINITY;
    for (const struct kerb_lane_rule *rule = rules.first; rule != rules.end; rule++)
        if (rule->kinds & KERB_KIND_BIT(kind) && rule->speed_limit > 0 && rule->stretch.from <= position &&
            position <= rule->stretch.to)
            limit = fminf(limit, rule->speed_limit);
    return limit;
}

struct kerb_source_id kerb_link_id(const struct kerb_graph *graph, const struct kerb_network *network,
                                   uint32_t link)
{
    const struct kerb_link *road = &network->links.items[link];
    return kerb_edge_id(graph, network->link_arcs.items[road->first_arc + road->arc_count - 1] / 2);
}

struct kerb_source_id kerb_junction_id(const struct kerb_graph *graph, const struct kerb_network *network,
                                       uint32_t junction)
{
    return kerb_vertex_id(graph, network->junctions.items[junction].vertex);
}

const struct kerb_shared_link *kerb_shared_link_of(const struct kerb_network *network, uint32_t link)
{
    for (uint32_t low = 0, high = network->shared_links.count; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        const struct kerb_shared_link *shared = &network->shared_links.items[middle];
        if (shared->link == link)
            return shared;
        if (shared->link < link)
            low = middle + 1;
        else
            high = middle;
    }
    return NULL;
}

struct kerb_stretch kerb_lane_unshared(const struct kerb_network *network, uint32_t lane)
{
    struct kerb_stretch unshared = {-INFINITY, INFINITY};
    uint32_t link = network->lanes.items[lane].link;
    const struct kerb_shared_link *shared = kerb_shared_link_of(network, link);
    if (!shared)
        return unshared;
    if (shared->leave < 0 && shared->rejoin < 0)
        return (struct kerb_stretch){INFINITY, -INFINITY};
    uint32_t kerbside = network->links.items[link].first_lane;
    if (shared->rejoin >= 0)
        unshared.from = (float)kerb_lane_abreast(network, kerbside, shared->rejoin, lane);
    if (shared->leave >= 0)
        unshared.to = (float)kerb_lane_abreast(network, kerbside, shared->leave, lane);
    return unshared;
}
