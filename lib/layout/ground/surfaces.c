#include "layout/surfaces.h"

#include "layout/ground/obstacles.h"

#include <stdlib.h>

static const double least_area = 0.1; /* m2 of a surface */
static const double overhang = 0.6;   /* m beyond its lane that a vehicle may reach */
static const double level_gap = 0.5;  /* levels from the ground at which a lane is over or under a surface */
static const double index_cell = 64;  /* m */

struct paving {
    struct kerb_workshop shop;
    struct kerb_world *world;
    struct kerb_warnings *warnings;
    struct kerb_box *boxes; /* of the areas */
    struct kerb_indices areas;
    struct kerb_grid grid;
    struct kerb_indices found;
    struct kerb_polyline corners;
    struct kerb_obstacles obstacles;
    struct kerb_pile roads; /* the ground under lanes and connections, and shared streets */
};

/* Whether an area comes within `reach` of the point. Memory that runs out here makes it true, which is safe.
 */
static bool is_near_an_area(struct paving *paving, struct kerb_vec point, double reach)
{
    const struct kerb_scene *scene = &paving->world->graph.scene;
    struct kerb_box box = KERB_EMPTY_BOX;
    kerb_box_include(&box, point, reach);
    if (!kerb_grid_find(&paving->grid, &box, &paving->found))
        return true;
    for (uint32_t i = 0; i < paving->found.count; i++) {
        const struct kerb_zone *area = &scene->zones.items[paving->areas.items[paving->found.items[i]]];
        if (kerb_distance(point, kerb_zone_nearest(scene, area, point)) <= reach)
            return true;
    }
    return false;
}

/* Adds the ground under each stretch of a lane or connection that is near an area and on its level. */
static bool add_track(struct paving *paving, const struct kerb_shape *shape, double width)
{
    const struct kerb_station *stations = paving->world->network.stations.items + shape->first_station;
    double reach = kerb_max(width, KERB_LARGE_WIDTH) / 2 + overhang;
    struct kerb_box box = KERB_EMPTY_BOX;
    /* No point of a shape is further from its start than its length. */
    kerb_box_include(&box, (struct kerb_vec){stations[0].x, stations[0].y}, shape->length + reach);
    if (!kerb_grid_find(&paving->grid, &box, &paving->found))
        return false;
    if (paving->found.count == 0)
        return true;
    paving->corners.count = 0;
    for (uint32_t i = 0; i < shape->station_count; i++) {
        struct kerb_vec at = {stations[i].x, stations[i].y};
        bool goes_on = i + 1 < shape->station_count &&
                       kerb_min(fabsf(stations[i].level), fabsf(stations[i + 1].level)) < level_gap;
        if (goes_on) {
            struct kerb_vec next = {stations[i + 1].x, stations[i + 1].y};
            goes_on =
                is_near_an_area(paving, kerb_between(at, next, 0.5), reach + kerb_distance(at, next) / 2);
        }
        if ((goes_on || paving->corners.count > 0) && !KERB_PUSH(paving->corners, at))
            return false;
        if (goes_on || paving->corners.count == 0)
            continue;
        kerb_polyline_simplify(&paving->corners, overhang / 4);
        kerb_pile_add(
            &paving->shop, &paving->roads,
            kerb_polygons_strip(&paving->shop, paving->corners.items, paving->corners.count, reach, true));
        paving->corners.count = 0;
    }
    return true;
}

static bool add_roads(struct paving *paving)
{
    const struct kerb_network *network = &paving->world->network;
    bool ok = true;
    for (uint32_t i = 0; ok && i < network->lanes.count; i++) {
        const struct kerb_lane *lane = &network->lanes.items[i];
        double width = network->links.items[lane->link].lane_width;
        ok = add_track(paving, &lane->shape, width);
        for (uint32_t j = 0; ok && j < lane->connection_count; j++)
            ok = add_track(paving, &network->connections.items[lane->first_connection + j].shape, width);
    }
    const struct kerb_scene *grounds = &network->shared_grounds;
    for (uint32_t i = 0; i < grounds->zones.count; i++)
        kerb_pile_add(&paving->shop, &paving->roads,
                      kerb_polygons_of_zone(&paving->shop, grounds, &grounds->zones.items[i], NULL));
    return ok;
}

static kerb_polygons join_zones(struct paving *paving, enum kerb_role role, unsigned kinds)
{
    const struct kerb_scene *scene = &paving->world->graph.scene;
    struct kerb_pile pile = {0};
    for (uint32_t i = 0; i < scene->zones.count; i++) {
        const struct kerb_zone *zone = &scene->zones.items[i];
        if (zone->role != role || !(zone->kinds & kinds))
            continue;
        bool simple = true;
        kerb_pile_add(&paving->shop, &pile, kerb_polygons_of_zone(&paving->shop, scene, zone, &simple));
        /* Once, with the first of its kinds; and only of what the user drew. */
        if (!simple && !zone->source_id && (zone->kinds & -zone->kinds & kinds))
            kerb_warn(paving->warnings, "a polygon crosses itself, and is taken as all that it encloses",
                      "the %s with a corner at %.1f, %.1f", kerb_role_name(role),
                      kerb_ring_corner(scene, &scene->rings.items[zone->first_ring], 0).x,
                      kerb_ring_corner(scene, &scene->rings.items[zone->first_ring], 0).y);
    }
    return kerb_pile_join(&paving->shop, &pile);
}

/* The height of an area that it was made from. */
static float height_of(struct paving *paving, kerb_polygons polygon, unsigned kinds)
{
    const struct kerb_scene *scene = &paving->world->graph.scene;
    struct kerb_vec at = kerb_polygons_point(&paving->shop, polygon);
    for (uint32_t i = 0; i < paving->areas.count; i++) {
        const struct kerb_zone *zone = &scene->zones.items[paving->areas.items[i]];
        if (zone->z != 0 && (zone->kinds & kinds) && kerb_zone_contains(scene, zone, at))
            return zone->z;
    }
    return 0;
}

/* Stores what is left of one polygon of open ground. */
static bool pave_polygon(struct paving *paving, kerb_polygons polygon, unsigned kinds)
{
    struct kerb_workshop *shop = &paving->shop;
    kerb_polygons left = kerb_polygons_clear_of(shop, polygon, &paving->obstacles.buildings);
    left = kerb_polygons_clear_of(shop, kerb_polygons_clear_of(shop, left, &paving->roads),
                                  &paving->obstacles.barriers);
    left = kerb_polygons_clear_of(shop, left, &paving->obstacles.posts);
    bool ok = left != NULL;
    for (uint32_t i = 0; ok && i < kerb_polygons_part_count(shop, left); i++) {
        kerb_polygons part = kerb_polygons_part(shop, left, i);
        ok = kerb_polygons_area(shop, part) < least_area ||
             kerb_polygons_store(
                 shop, part, (struct kerb_zone){.z = height_of(paving, part, kinds), .kinds = (uint8_t)kinds},
                 &paving->world->network.surfaces);
    }
    return ok;
}

static bool pave(struct paving *paving, unsigned kinds)
{
    kerb_polygons areas = join_zones(paving, KERB_ROLE_AREA, kinds);
    kerb_polygons open =
        kerb_polygons_minus(&paving->shop, areas, join_zones(paving, KERB_ROLE_OBSTACLE, kinds));
    bool ok = open != NULL;
    for (uint32_t i = 0; ok && i < kerb_polygons_part_count(&paving->shop, open); i++)
        ok = pave_polygon(paving, kerb_polygons_part(&paving->shop, open, i), kinds);
    return ok;
}

/* The kinds that every area and obstacle treats as it does this one. */
static unsigned kinds_like(const struct kerb_scene *scene, enum kerb_kind kind)
{
    unsigned kinds = KERB_ALL_KINDS;
    for (const struct kerb_zone *zone = scene->zones.items; zone < KERB_END_OF(scene->zones); zone++)
        if (zone->role == KERB_ROLE_AREA || zone->role == KERB_ROLE_OBSTACLE)
            kinds &= zone->kinds & KERB_KIND_BIT(kind) ? zone->kinds : ~(unsigned)zone->kinds;
    return kinds;
}

static bool pave_all(struct paving *paving)
{
    const struct kerb_scene *scene = &paving->world->graph.scene;
    bool ok = KERB_ALLOCATE(paving->boxes, scene->zones.count);
    for (uint32_t i = 0; ok && i < scene->zones.count; i++) {
        if (scene->zones.items[i].role == KERB_ROLE_AREA) {
            paving->boxes[paving->areas.count] = kerb_zone_box(scene, &scene->zones.items[i]);
            ok = KERB_PUSH(paving->areas, i);
        }
    }
    ok = ok && kerb_grid_build(&paving->grid, paving->boxes, paving->areas.count, index_cell);
    ok = ok && add_roads(paving);
    if (ok)
        kerb_obstacles_gather(&paving->obstacles, &paving->shop, &paving->world->backdrop, &paving->grid);
    unsigned done = 0;
    for (int kind = KERB_KIND_COUNT - 1; ok && kind >= 0; kind--) {
        unsigned kinds = kinds_like(scene, (enum kerb_kind)kind);
        ok = (done & kinds) || pave(paving, kinds);
        done |= kinds;
    }
    return ok;
}

bool kerb_lay_surfaces(struct kerb_world *world, struct kerb_warnings *warnings, struct kerb_error *error)
{
    bool has_areas = kerb_scene_has(&world->graph.scene, KERB_ROLE_AREA);
    kerb_scene_free(&world->network.surfaces);
    if (has_areas) {
        struct paving paving = {.world = world, .warnings = warnings};
        bool ok = kerb_workshop_open(&paving.shop) && pave_all(&paving);
        kerb_obstacles_free(&paving.obstacles);
        kerb_pile_free(&paving.roads);
        kerb_grid_free(&paving.grid);
        free(paving.boxes);
        free(paving.areas.items);
        free(paving.found.items);
        free(paving.corners.items);
        if (!kerb_workshop_close(&paving.shop, ok, error))
            return false;
    }
    if (world->network.links.count > 0 || world->network.surfaces.zones.count > 0)
        return true;
    return KERB_FAIL(error,
                     has_areas ? "nothing is left of the areas: obstacles cover them, or they enclose nothing"
                               : "there are no roads and no areas: draw a polygon whose role is area");
}
