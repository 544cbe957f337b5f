#include "layout/surfaces.h"

#include "geom/polyline.h"

#define GEOS_USE_ONLY_R_API
#include <geos_c.h>
#include <stdio.h>
#include <stdlib.h>

static const double grain = 1e-4; /* m: corners are put on this grid, so that no hairline parts two areas */
static const double least_area = 0.1; /* m2 of a surface */
static const double overhang = 0.6;   /* m beyond its lane that a vehicle may reach */
static const double level_gap = 0.5;  /* levels from the ground at which a lane is over or under a surface */
static const double index_cell = 64;  /* m */

struct shapes KERB_ARRAY(GEOSGeometry *);

struct paving {
    GEOSContextHandle_t geos;
    char complaint[256]; /* GEOS's last */
    struct kerb_world *world;
    struct kerb_warnings *warnings;
    struct kerb_box *boxes; /* of the areas */
    struct kerb_indices areas;
    struct kerb_grid grid;
    struct kerb_indices found;
    struct kerb_polyline corners;
    struct shapes built_up; /* what is closed to everyone */
    struct kerb_box *built_up_boxes;
    struct kerb_grid built_up_grid;
};

static void note_complaint(const char *message, void *context)
{
    struct paving *paving = context;
    (void)snprintf(paving->complaint, sizeof paving->complaint, "%s", message);
}

/* Each function that takes geometries consumes them, and passes a NULL on. */

static void release(const struct paving *paving, GEOSGeometry *shape)
{
    if (shape)
        GEOSGeom_destroy_r(paving->geos, shape);
}

static bool collect(const struct paving *paving, struct shapes *shapes, GEOSGeometry *shape)
{
    /* NOLINTNEXTLINE(bugprone-sizeof-expression): the items are pointers */
    if (shape && KERB_PUSH(*shapes, shape))
        return true;
    release(paving, shape);
    return false;
}

static GEOSGeometry *join(const struct paving *paving, struct shapes *shapes, bool ok)
{
    GEOSGeometry *all =
        GEOSGeom_createCollection_r(paving->geos, GEOS_GEOMETRYCOLLECTION, shapes->items, shapes->count);
    GEOSGeometry *joined = all && ok ? GEOSUnaryUnion_r(paving->geos, all) : NULL;
    release(paving, all);
    free(shapes->items);
    return joined;
}

static GEOSGeometry *subtract(const struct paving *paving, GEOSGeometry *from, GEOSGeometry *taken)
{
    GEOSGeometry *left = from && taken ? GEOSDifference_r(paving->geos, from, taken) : NULL;
    release(paving, from);
    release(paving, taken);
    return left;
}

static GEOSCoordSequence *sequence_of(const struct paving *paving, const struct kerb_vec *points,
                                      uint32_t count, bool closed)
{
    GEOSCoordSequence *sequence = GEOSCoordSeq_create_r(paving->geos, count + closed, 2);
    for (uint32_t i = 0; sequence && i < count + closed; i++)
        GEOSCoordSeq_setXY_r(paving->geos, sequence, i, round(points[i % count].x / grain) * grain,
                             round(points[i % count].y / grain) * grain);
    return sequence;
}

/* What a ring encloses, even if it crosses itself. */
static GEOSGeometry *fill(const struct paving *paving, const struct kerb_vec *corners, uint32_t count,
                          bool *valid)
{
    GEOSCoordSequence *sequence = sequence_of(paving, corners, count, true);
    GEOSGeometry *ring = sequence ? GEOSGeom_createLinearRing_r(paving->geos, sequence) : NULL;
    GEOSGeometry *polygon = ring ? GEOSGeom_createPolygon_r(paving->geos, ring, NULL, 0) : NULL;
    if (!polygon || GEOSisValid_r(paving->geos, polygon) == 1)
        return polygon;
    *valid = false;
    GEOSGeometry *mended = GEOSMakeValid_r(paving->geos, polygon);
    GEOSGeometry *solid = mended ? GEOSBuffer_r(paving->geos, mended, 0, 1) : NULL;
    release(paving, polygon);
    release(paving, mended);
    return solid;
}

static GEOSGeometry *shape_of_zone(const struct paving *paving, const struct kerb_zone *zone, bool *valid)
{
    const struct kerb_scene *scene = &paving->world->graph.scene;
    GEOSGeometry *shape = NULL;
    for (uint32_t i = 0; i < zone->ring_count; i++) {
        const struct kerb_ring *ring = &scene->rings.items[zone->first_ring + i];
        GEOSGeometry *filled =
            fill(paving, scene->corners.items + ring->first_corner, ring->corner_count, valid);
        shape = i == 0 ? filled : subtract(paving, shape, filled);
    }
    return shape;
}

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

static bool add_buildings(struct paving *paving, struct shapes *shapes)
{
    const struct kerb_backdrop *backdrop = &paving->world->backdrop;
    const struct kerb_offset *offsets = backdrop->corners.items;
    const uint32_t *rings = backdrop->rings.items;
    for (uint32_t i = 0; i < backdrop->buildings.count; rings += backdrop->buildings.items[i++].ring_count) {
        const struct kerb_building *building = &backdrop->buildings.items[i];
        struct kerb_box box = KERB_EMPTY_BOX;
        paving->corners.count = 0;
        for (uint32_t ring = 0; ring < building->ring_count; ring++) {
            for (uint32_t j = 0; j < rings[ring]; j++) {
                if (!KERB_PUSH(paving->corners, kerb_building_corner(building, *offsets++)))
                    return false;
                kerb_box_include(&box, paving->corners.items[paving->corners.count - 1], 0);
            }
        }
        struct kerb_vec low = {box.west, box.south};
        struct kerb_vec high = {box.east, box.north};
        if (!kerb_building_is_grounded(building) ||
            !is_near_an_area(paving, kerb_between(low, high, 0.5), kerb_distance(low, high) / 2))
            continue;
        bool valid = true;
        GEOSGeometry *shape = fill(paving, paving->corners.items, rings[0], &valid);
        for (uint32_t ring = 1, first = rings[0]; shape && ring < building->ring_count;
             first += rings[ring++]) {
            GEOSGeometry *filled = fill(paving, paving->corners.items + first, rings[ring], &valid);
            GEOSGeometry *both = filled ? GEOSSymDifference_r(paving->geos, shape, filled) : NULL;
            release(paving, filled);
            release(paving, shape);
            shape = both;
        }
        if (!collect(paving, shapes, shape))
            return false;
    }
    return true;
}

/* Adds the ground under each stretch of a lane or connection that is near an area and on its level. */
static bool add_track(struct paving *paving, struct shapes *shapes, const struct kerb_shape *shape,
                      double width)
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
        GEOSCoordSequence *sequence =
            sequence_of(paving, paving->corners.items, paving->corners.count, false);
        GEOSGeometry *line = sequence ? GEOSGeom_createLineString_r(paving->geos, sequence) : NULL;
        GEOSGeometry *strip = line ? GEOSBufferWithStyle_r(paving->geos, line, reach, 1, GEOSBUF_CAP_SQUARE,
                                                           GEOSBUF_JOIN_ROUND, 1)
                                   : NULL;
        release(paving, line);
        paving->corners.count = 0;
        if (!collect(paving, shapes, strip))
            return false;
    }
    return true;
}

static struct kerb_box box_of(const struct paving *paving, const GEOSGeometry *shape)
{
    struct kerb_box box;
    return GEOSGeom_getExtent_r(paving->geos, shape, &box.west, &box.south, &box.east, &box.north)
               ? box
               : (struct kerb_box){0};
}

static bool find_built_up(struct paving *paving)
{
    const struct kerb_network *network = &paving->world->network;
    struct shapes shapes = {0};
    bool ok = add_buildings(paving, &shapes);
    for (uint32_t i = 0; ok && i < network->lanes.count; i++) {
        const struct kerb_lane *lane = &network->lanes.items[i];
        double width = network->links.items[lane->link].lane_width;
        ok = add_track(paving, &shapes, &lane->shape, width);
        for (uint32_t j = 0; ok && j < lane->connection_count; j++)
            ok = add_track(paving, &shapes, &network->connections.items[lane->first_connection + j].shape,
                           width);
    }
    paving->built_up = shapes;
    ok = ok && KERB_ALLOCATE(paving->built_up_boxes, shapes.count);
    for (uint32_t i = 0; ok && i < shapes.count; i++)
        paving->built_up_boxes[i] = box_of(paving, shapes.items[i]);
    return ok && kerb_grid_build(&paving->built_up_grid, paving->built_up_boxes, shapes.count, index_cell);
}

/* What is built up within a polygon. Each polygon is dealt with alone, since joining a whole town's takes
 * long. */
static GEOSGeometry *built_up_in(struct paving *paving, const GEOSGeometry *polygon)
{
    struct kerb_box box = box_of(paving, polygon);
    struct shapes shapes = {0};
    const GEOSPreparedGeometry *prepared = GEOSPrepare_r(paving->geos, polygon);
    bool ok = prepared && kerb_grid_find(&paving->built_up_grid, &box, &paving->found);
    for (uint32_t i = 0; ok && i < paving->found.count; i++) {
        const GEOSGeometry *shape = paving->built_up.items[paving->found.items[i]];
        if (GEOSPreparedIntersects_r(paving->geos, prepared, shape))
            ok = collect(paving, &shapes, GEOSGeom_clone_r(paving->geos, shape));
    }
    if (prepared)
        GEOSPreparedGeom_destroy_r(paving->geos, prepared);
    return join(paving, &shapes, ok);
}

static GEOSGeometry *join_zones(const struct paving *paving, enum kerb_role role, unsigned kinds)
{
    const struct kerb_scene *scene = &paving->world->graph.scene;
    struct shapes shapes = {0};
    bool ok = true;
    for (uint32_t i = 0; ok && i < scene->zones.count; i++) {
        const struct kerb_zone *zone = &scene->zones.items[i];
        if (zone->role != role || !(zone->kinds & kinds))
            continue;
        bool valid = true;
        ok = collect(paving, &shapes, shape_of_zone(paving, zone, &valid));
        /* Once, with the first of its kinds; and only of what the user drew. */
        if (!valid && !zone->source_id && (zone->kinds & -zone->kinds & kinds))
            kerb_warn(paving->warnings, "a polygon crosses itself, and is taken as all that it encloses",
                      "the %s with a corner at %.1f, %.1f", kerb_role_name(role),
                      kerb_ring_corner(scene, &scene->rings.items[zone->first_ring], 0).x,
                      kerb_ring_corner(scene, &scene->rings.items[zone->first_ring], 0).y);
    }
    return join(paving, &shapes, ok);
}

static bool store_ring(struct paving *paving, const GEOSGeometry *ring)
{
    const GEOSCoordSequence *sequence = ring ? GEOSGeom_getCoordSeq_r(paving->geos, ring) : NULL;
    unsigned count = 0;
    if (!sequence || !GEOSCoordSeq_getSize_r(paving->geos, sequence, &count) ||
        !KERB_RESIZE(paving->corners, count))
        return false;
    for (unsigned i = 0; i < count; i++)
        GEOSCoordSeq_getXY_r(paving->geos, sequence, i, &paving->corners.items[i].x,
                             &paving->corners.items[i].y);
    return kerb_scene_add_ring(&paving->world->network.surfaces, paving->corners.items, count);
}

/* The height of an area that it was made from. */
static float height_of(const struct paving *paving, const GEOSGeometry *polygon, unsigned kinds)
{
    const struct kerb_scene *scene = &paving->world->graph.scene;
    GEOSGeometry *point = GEOSPointOnSurface_r(paving->geos, polygon);
    struct kerb_vec at = {0};
    bool known =
        point && GEOSGeomGetX_r(paving->geos, point, &at.x) && GEOSGeomGetY_r(paving->geos, point, &at.y);
    release(paving, point);
    for (uint32_t i = 0; known && i < paving->areas.count; i++) {
        const struct kerb_zone *zone = &scene->zones.items[paving->areas.items[i]];
        if (zone->z != 0 && (zone->kinds & kinds) && kerb_zone_contains(scene, zone, at))
            return zone->z;
    }
    return 0;
}

static bool store(struct paving *paving, const GEOSGeometry *polygon, unsigned kinds)
{
    double area = 0;
    if (!GEOSArea_r(paving->geos, polygon, &area) || area < least_area)
        return true;
    struct kerb_zone surface = {.z = height_of(paving, polygon, kinds), .kinds = (uint8_t)kinds};
    bool ok = kerb_scene_add_zone(&paving->world->network.surfaces, surface) &&
              store_ring(paving, GEOSGetExteriorRing_r(paving->geos, polygon));
    for (int i = 0; ok && i < GEOSGetNumInteriorRings_r(paving->geos, polygon); i++)
        ok = store_ring(paving, GEOSGetInteriorRingN_r(paving->geos, polygon, i));
    return ok;
}

static bool pave(struct paving *paving, unsigned kinds)
{
    GEOSGeometry *open = subtract(paving, join_zones(paving, KERB_ROLE_AREA, kinds),
                                  join_zones(paving, KERB_ROLE_OBSTACLE, kinds));
    bool ok = open != NULL;
    for (int i = 0; ok && i < GEOSGetNumGeometries_r(paving->geos, open); i++) {
        const GEOSGeometry *piece = GEOSGetGeometryN_r(paving->geos, open, i);
        GEOSGeometry *left =
            subtract(paving, GEOSGeom_clone_r(paving->geos, piece), built_up_in(paving, piece));
        ok = left != NULL;
        for (int j = 0; ok && j < GEOSGetNumGeometries_r(paving->geos, left); j++)
            ok = store(paving, GEOSGetGeometryN_r(paving->geos, left, j), kinds);
        release(paving, left);
    }
    release(paving, open);
    return ok;
}

/* The kinds that every area and obstacle treats as it does this one. */
static unsigned kinds_like(const struct kerb_scene *scene, enum kerb_kind kind)
{
    unsigned kinds = KERB_ALL_KINDS;
    for (const struct kerb_zone *zone = scene->zones.items; zone < scene->zones.items + scene->zones.count;
         zone++)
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
    ok = ok && find_built_up(paving);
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
    struct paving paving = {.geos = has_areas ? GEOS_init_r() : NULL, .world = world, .warnings = warnings};
    if (has_areas && !paving.geos)
        return KERB_NO_MEMORY(error);
    if (has_areas) {
        GEOSContext_setErrorMessageHandler_r(paving.geos, note_complaint, &paving);
        bool ok = pave_all(&paving);
        for (uint32_t i = 0; i < paving.built_up.count; i++)
            release(&paving, paving.built_up.items[i]);
        free(paving.built_up.items);
        free(paving.built_up_boxes);
        kerb_grid_free(&paving.built_up_grid);
        GEOS_finish_r(paving.geos);
        kerb_grid_free(&paving.grid);
        free(paving.boxes);
        free(paving.areas.items);
        free(paving.found.items);
        free(paving.corners.items);
        if (!ok)
            return *paving.complaint ? KERB_FAIL(error, "the areas cannot be joined: %s", paving.complaint)
                                     : KERB_NO_MEMORY(error);
    }
    if (world->network.links.count > 0 || world->network.surfaces.zones.count > 0)
        return true;
    return KERB_FAIL(error,
                     has_areas ? "nothing is left of the areas: obstacles cover them, or they enclose nothing"
                               : "there are no roads and no areas: draw a polygon whose role is area");
}
