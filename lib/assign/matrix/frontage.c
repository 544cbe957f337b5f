#include "assign/matrix/frontage.h"

#include "demand/draft.h"

#include <stdlib.h>

static const double spacing = 15;        /* m between doorsteps */
static const double building_reach = 50; /* m from a building to those that serve it */
static const double storey = 3;          /* m */
static const double usual_storeys = 2;
static const double floor_a_metre = 3; /* m2 of floor that draw as many trips as a metre of street */
static const double cut_off = 0.1;     /* the factor for a road that through traffic cannot reach and leave */

/* clang-format off */
static const double class_weights[KERB_ROAD_CLASS_COUNT] = {
    [KERB_PRIMARY] = 0.5, [KERB_SECONDARY] = 0.8, [KERB_TERTIARY] = 1, [KERB_UNCLASSIFIED] = 0.5,
    [KERB_RESIDENTIAL] = 1, [KERB_LIVING_STREET] = 1, [KERB_SERVICE] = 0.3, [KERB_CYCLEWAY] = 0.1};
/* clang-format on */

/* The middle of the street, abreast of a position on a link's kerbside lane. */
static struct kerb_vec middle_of(const struct kerb_network *network, const struct kerb_link *road,
                                 struct kerb_spot spot, enum kerb_side side)
{
    uint32_t outermost = road->first_lane + road->lane_count - 1;
    struct kerb_station station =
        kerb_shape_at(network, &network->lanes.items[outermost].shape,
                      kerb_lane_abreast(network, road->first_lane, spot.position, outermost));
    double aside = road->flags & KERB_LINK_SINGLE_TRACK ? 0 : kerb_lane_width(network, outermost) / 2;
    return kerb_along((struct kerb_vec){station.x, station.y}, kerb_left_of(kerb_facing(station.heading)),
                      side == KERB_DRIVE_RIGHT ? aside : -aside);
}

static bool line_link(struct kerb_frontage *frontage, const struct kerb_world *world, enum kerb_kind kind,
                      uint32_t link, double factor)
{
    const struct kerb_network *network = &world->network;
    const struct kerb_link *road = &network->links.items[link];
    unsigned open = kerb_open_lanes(network, kind, link);
    if (!open)
        return true;
    uint32_t lane = road->first_lane + (uint32_t)__builtin_ctz(open);
    bool large = kind == KERB_TRUCK || kind == KERB_BUS;
    struct kerb_stretch storage =
        network->lanes.items[lane].storage[large ? KERB_STORAGE_LARGE : KERB_STORAGE_SMALL_AMONG_LARGE];
    if (kerb_stretch_is_empty(storage))
        return true;
    double length = (double)storage.to - storage.from;
    uint32_t count = (uint32_t)(length / spacing) + 1;
    bool two_way = road->opposite != KERB_NONE;
    /* A street counts once, whichever ways it runs. */
    double weight = road->flags & (KERB_LINK_ROUNDABOUT | KERB_LINK_SLIP_ROAD)
                        ? 0
                        : factor * class_weights[road->road_class] * network->lanes.items[lane].shape.length /
                              count / (two_way ? 2 : 1);
    for (uint32_t i = 0; i < count; i++) {
        double position = storage.from + length * (i + 0.5) / count;
        struct kerb_station station = kerb_shape_at(network, &network->lanes.items[lane].shape, position);
        struct kerb_doorstep step = {{station.x, station.y},
                                     .ahead = kerb_facing(station.heading),
                                     .spot = kerb_lane_spot(network, lane, position),
                                     .weight = station.level == 0 ? weight : 0};
        step.middle = two_way ? middle_of(network, road, step.spot, world->graph.side) : step.at;
        if (!KERB_PUSH(frontage->doorsteps, step) ||
            !KERB_PUSH(frontage->boxes, (struct kerb_box){step.at.x, step.at.y, step.at.x, step.at.y}))
            return false;
    }
    return true;
}

/* Shares the floor area within an outline among the doorsteps near it. */
static bool add_building(struct kerb_frontage *frontage, const struct kerb_building *building,
                         const struct kerb_offset *corners, uint32_t count, struct kerb_indices *near)
{
    struct kerb_box box = KERB_EMPTY_BOX;
    struct kerb_vec first = kerb_building_corner(building, corners[0]);
    double area = 0;
    for (uint32_t i = 0; i < count; i++) {
        struct kerb_vec corner = kerb_building_corner(building, corners[i]);
        struct kerb_vec next = kerb_building_corner(building, corners[(i + 1) % count]);
        area += kerb_cross(kerb_minus(corner, first), kerb_minus(next, first)) / 2;
        kerb_box_include(&box, corner, building_reach);
    }
    if (!kerb_grid_find(&frontage->grid, &box, near))
        return false;
    uint32_t serving = 0;
    for (uint32_t i = 0; i < near->count; i++)
        if (frontage->doorsteps.items[near->items[i]].weight > 0)
            near->items[serving++] = near->items[i];
    double floor =
        fabs(area) * (building->height > 0 ? kerb_max(building->height / storey, 1) : usual_storeys);
    for (uint32_t i = 0; i < serving; i++)
        frontage->doorsteps.items[near->items[i]].weight += floor / floor_a_metre / serving;
    return true;
}

static bool add_buildings(struct kerb_frontage *frontage, const struct kerb_backdrop *backdrop)
{
    struct kerb_indices near = {0};
    bool ok = true;
    for (uint32_t i = 0, ring = 0, corner = 0; ok && i < backdrop->buildings.count; i++) {
        const struct kerb_building *building = &backdrop->buildings.items[i];
        ok = !kerb_building_is_grounded(building) ||
             add_building(frontage, building, backdrop->corners.items + corner, backdrop->rings.items[ring],
                          &near);
        for (uint32_t k = 0; k < building->ring_count; k++)
            corner += backdrop->rings.items[ring++];
    }
    free(near.items);
    return ok;
}

/* Marks the links that lead to the core, or with `forwards` those that it leads to. Bans are not heeded. */
static bool spread_from_core(bool *marks, const struct kerb_network *network,
                             const struct kerb_router *router, enum kerb_kind kind, bool forwards)
{
    uint32_t *sources = NULL; /* by connection */
    struct kerb_groups turns = {0};
    struct kerb_indices stack = {0};
    bool ok = KERB_ALLOCATE(sources, network->connections.count) && KERB_RESERVE(stack, network->links.count);
    for (uint32_t i = 0; ok && i < network->connections.count; i++) {
        const struct kerb_connection *turn = &network->connections.items[i];
        sources[i] = kerb_connection_access(network, turn) & KERB_KIND_BIT(kind)
                         ? network->lanes.items[forwards ? turn->from_lane : turn->to_lane].link
                         : KERB_NONE;
    }
    ok = ok && kerb_groups_build(&turns, sources, network->connections.count, network->links.count);
    for (uint32_t link = 0; ok && link < network->links.count; link++) {
        marks[link] = kerb_link_in_core(router, kind, link);
        if (marks[link])
            stack.items[stack.count++] = link;
    }
    while (ok && stack.count > 0) {
        uint32_t link = stack.items[--stack.count];
        for (uint32_t i = turns.first[link]; i < turns.first[link + 1]; i++) {
            const struct kerb_connection *turn = &network->connections.items[turns.members[i]];
            uint32_t next = network->lanes.items[forwards ? turn->to_lane : turn->from_lane].link;
            if (!marks[next])
                stack.items[stack.count++] = next;
            marks[next] = true;
        }
    }
    kerb_groups_free(&turns);
    free(sources);
    free(stack.items);
    return ok;
}

bool kerb_frontage_find(struct kerb_frontage *frontage, const struct kerb_world *world,
                        const struct kerb_router *router, enum kerb_kind kind)
{
    *frontage = (struct kerb_frontage){0};
    for (uint32_t way = 0; way < 2; way++)
        if (!KERB_ALLOCATE(frontage->joined[way], world->network.links.count) ||
            !spread_from_core(frontage->joined[way], &world->network, router, kind, way == 1))
            return false;
    for (uint32_t link = 0; link < world->network.links.count; link++)
        if (!line_link(frontage, world, kind, link,
                       frontage->joined[0][link] && frontage->joined[1][link] ? 1 : cut_off))
            return false;
    return kerb_grid_build(&frontage->grid, frontage->boxes.items, frontage->boxes.count,
                           2 * building_reach) &&
           add_buildings(frontage, &world->backdrop);
}

void kerb_frontage_free(struct kerb_frontage *frontage)
{
    kerb_grid_free(&frontage->grid);
    free(frontage->doorsteps.items);
    free(frontage->boxes.items);
    free(frontage->joined[0]);
    free(frontage->joined[1]);
}
