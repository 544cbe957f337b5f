#include "assign/border.h"

#include "demand/draft.h"

#include <stdlib.h>

/* clang-format off */
static const double class_weights[KERB_ROAD_CLASS_COUNT] = {
    [KERB_MOTORWAY] = 3, [KERB_TRUNK] = 2, [KERB_PRIMARY] = 1, [KERB_SECONDARY] = 0.5, [KERB_TERTIARY] = 0.2,
    [KERB_UNCLASSIFIED] = 0.05, [KERB_RESIDENTIAL] = 0.01, [KERB_LIVING_STREET] = 0.002,
    [KERB_SERVICE] = 0.002, [KERB_CYCLEWAY] = 0.2};
/* clang-format on */

/* The factor for a road that may simply end there, and for one that ends far inside the outline. */
static const double doubt = 0.1;
static const double margin = 300; /* m */

static void draw_outline(struct kerb_border *border, const struct kerb_network *network)
{
    for (uint32_t side = 0; side < KERB_OUTLINE_SIDES; side++) {
        struct kerb_vec normal = kerb_facing(2 * KERB_PI * side / KERB_OUTLINE_SIDES);
        double reach = -INFINITY;
        for (uint32_t i = 0; i < network->stations.count; i++)
            reach = kerb_max(reach, normal.x * network->stations.items[i].x +
                                        normal.y * network->stations.items[i].y);
        border->normals[side] = normal;
        border->reaches[side] = reach;
    }
}

double kerb_border_beyond(const struct kerb_border *border, struct kerb_vec point)
{
    double beyond = -INFINITY;
    for (uint32_t side = 0; side < KERB_OUTLINE_SIDES; side++)
        beyond = kerb_max(beyond, kerb_dot(border->normals[side], point) - border->reaches[side]);
    return beyond;
}

static bool add_gateway(struct kerb_border *border, const struct kerb_network *network, enum kerb_kind kind,
                        uint32_t link, enum kerb_way_through way, bool is_joined)
{
    const struct kerb_link *road = &network->links.items[link];
    unsigned flags = network->junctions.items[way == KERB_INWARDS ? road->from : road->to].flags;
    unsigned open = kerb_open_lanes(network, kind, link);
    if ((is_joined && !(flags & KERB_JUNCTION_TERMINAL)) || !open)
        return true;
    uint32_t lane = road->first_lane + (uint32_t)__builtin_ctz(open);
    struct kerb_stretch storage = network->lanes.items[lane].storage[KERB_STORAGE_SMALL_ALONE];
    if (kerb_stretch_is_empty(storage))
        storage = (struct kerb_stretch){0, network->lanes.items[lane].shape.length};
    double position = way == KERB_INWARDS ? storage.from : storage.to;
    struct kerb_vec at = kerb_lane_point(network, lane, position);
    double weight = class_weights[road->road_class] * __builtin_popcount(open) *
                    (flags & KERB_JUNCTION_BORDER || !is_joined ? 1 : doubt) *
                    (kerb_border_beyond(border, at) > -margin ? 1 : doubt);
    return KERB_PUSH(border->gateways[way],
                     (struct kerb_gateway){at, kerb_lane_spot(network, lane, position), weight});
}

bool kerb_border_find(struct kerb_border *border, const struct kerb_network *network, enum kerb_kind kind)
{
    *border = (struct kerb_border){0};
    draw_outline(border, network);
    bool(*joined)[2] = NULL; /* by link: whether any leads into it, and whether it leads into any */
    bool ok = KERB_ALLOCATE(joined, network->links.count);
    for (uint32_t i = 0; ok && i < network->connections.count; i++) {
        joined[network->lanes.items[network->connections.items[i].to_lane].link][KERB_INWARDS] = true;
        joined[network->lanes.items[network->connections.items[i].from_lane].link][KERB_OUTWARDS] = true;
    }
    for (uint32_t link = 0; ok && link < network->links.count; link++)
        for (enum kerb_way_through way = KERB_INWARDS; ok && way <= KERB_OUTWARDS; way++)
            ok = add_gateway(border, network, kind, link, way, joined[link][way]);
    free(joined);
    return ok;
}

void kerb_border_free(struct kerb_border *border)
{
    free(border->gateways[KERB_INWARDS].items);
    free(border->gateways[KERB_OUTWARDS].items);
}

bool kerb_fitting_router(const struct kerb_fitting *fitting, unsigned kinds, struct kerb_router **router,
                         struct kerb_error *error)
{
    struct kerb_fleet fleet = {.kinds = kinds, .among = KERB_LARGE};
    for (enum kerb_kind kind = KERB_CAR; kind < KERB_VEHICLE_KIND_COUNT; kind++) {
        const struct kerb_vehicle_parameters *vehicle = &fitting->parameters->vehicles[kind];
        fleet.lengths[kind] = (float)vehicle->length;
        fleet.sizes[kind] = kerb_vehicle_size(vehicle) == KERB_SMALL ? KERB_SMALL : KERB_LARGE;
    }
    return kerb_router_create(router, &fitting->world->network, &fleet, error);
}
