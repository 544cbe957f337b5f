/* Roads lie at their true height. Paint and areas are lifted a little, so that no two faces share a plane. */
#include "export/exchange/mesh.h"

#include "export/exchange/figure.h"
#include "export/exchange/relief.h"
#include "export/exchange/ribbons.h"

#define GEOS_USE_ONLY_R_API
#include <geos_c.h>
#include <stdlib.h>

static const double PAINT_LIFT = 0.03;   /* m */
static const double AREA_LIFT = 0.015;   /* m */
static const double OBSTACLE_HEIGHT = 1; /* m */
static const double USUAL_BUILDING = 8;  /* m high, where the map does not say */
static const double HEADROOM = 4.5;      /* m under a roof or a raised building */
static const double NEAR_ORIGIN = 10000; /* m */
static const double KILOMETRE = 1000;    /* m */
static const double GROUND_REACH =
    50; /* m within which a building first looks for a road to stand level with */
static const double FARTHEST_GROUND = 5000; /* m */

const struct kerb_finish kerb_finishes[KERB_MATERIAL_COUNT] = {
    {"road", {0.09, 0.09, 0.1}, false},        {"marking", {0.9, 0.9, 0.9}, false},
    {"area", {0.45, 0.42, 0.36}, false},       {"obstacle", {0.2, 0.25, 0.18}, false},
    {"building", {0.65, 0.58, 0.5}, false},    {"terrain", {0.2, 0.27, 0.12}, false},
    {"walkway", {0.5, 0.49, 0.46}, false},     {"bus_lane", {0.35, 0.07, 0.05}, false},
    {"cycle_lane", {0.06, 0.25, 0.12}, false}, {"car", {0.05, 0.25, 0.7}, false},
    {"truck", {0.75, 0.75, 0.7}, false},       {"bus", {0.05, 0.45, 0.2}, false},
    {"bicycle", {0.5, 0.1, 0.6}, false},       {"pedestrian", {0.8, 0.3, 0.05}, false},
    {"glass", {0.02, 0.04, 0.06}, false},      {"tyre", {0.01, 0.01, 0.01}, false},
    {"spoke", {0.7, 0.7, 0.7}, false},         {"brake_light", {1, 0, 0}, true},
    {"indicator", {1, 0.45, 0}, true}};

struct kerb_vec kerb_mesh_origin_near(struct kerb_vec point)
{
    if (kerb_norm(point) < NEAR_ORIGIN)
        return (struct kerb_vec){0, 0};
    return (struct kerb_vec){round(point.x / KILOMETRE) * KILOMETRE, round(point.y / KILOMETRE) * KILOMETRE};
}

bool kerb_mesh_origin(const struct kerb_world *world, struct kerb_vec *origin)
{
    const struct kerb_graph *graph = &world->graph;
    struct kerb_box box = KERB_EMPTY_BOX;
    for (uint32_t i = 0; i < graph->points.count; i++)
        kerb_box_include(&box, kerb_plan(graph->points.items[i]), 0);
    for (uint32_t i = 0; i < graph->scene.corners.count; i++)
        kerb_box_include(&box, graph->scene.corners.items[i], 0);
    bool any = box.west <= box.east;
    *origin =
        kerb_mesh_origin_near(any ? (struct kerb_vec){(box.west + box.east) / 2, (box.south + box.north) / 2}
                                  : (struct kerb_vec){0, 0});
    return any;
}

bool kerb_mesh_add_face(struct kerb_mesh *mesh, const struct kerb_point *points, uint32_t count,
                        struct kerb_vec origin)
{
    uint32_t first = mesh->vertices.count;
    bool ok = true;
    for (uint32_t i = 0; ok && i < count; i++)
        ok = KERB_PUSH(mesh->vertices, kerb_mesh_vertex_of(points[i], origin)) &&
             (i < 2 || (KERB_PUSH(mesh->corners, first) && KERB_PUSH(mesh->corners, first + i - 1) &&
                        KERB_PUSH(mesh->corners, first + i)));
    return ok;
}

void kerb_mesh_free(struct kerb_mesh *mesh)
{
    free(mesh->vertices.items);
    free(mesh->corners.items);
    *mesh = (struct kerb_mesh){0};
}

struct builder {
    struct kerb_mesh *meshes;
    const struct kerb_world *world;
    struct kerb_vec origin;
    struct kerb_warnings *warnings;
    GEOSContextHandle_t geos;
    struct kerb_vehicle_figure figure;
};

static bool add_surface(const struct builder *builder, const struct kerb_surface *surface)
{
    static const struct {
        enum kerb_material material;
        double lift; /* as a share of the paint's */
    } coats[] = {[KERB_PATCH_CARRIAGEWAY] = {KERB_MATERIAL_ROAD, 0},
                 [KERB_PATCH_JUNCTION] = {KERB_MATERIAL_ROAD, 0},
                 [KERB_PATCH_BUS_LANE] = {KERB_MATERIAL_BUS_LANE, 0.6},
                 [KERB_PATCH_CYCLE_LANE] = {KERB_MATERIAL_CYCLE_LANE, 0.7},
                 [KERB_PATCH_PAINT] = {KERB_MATERIAL_MARKING, 1}};
    uint32_t *numbers; /* by vertex of the surface: 1 + its place in the mesh, for the patch in hand */
    bool ok = KERB_ALLOCATE(numbers, surface->vertices.count);
    for (uint32_t i = 0; ok && i < surface->patches.count; i++) {
        const struct kerb_patch *patch = &surface->patches.items[i];
        const uint32_t *corners = surface->corners.items + patch->first_corner;
        struct kerb_mesh *mesh = &builder->meshes[coats[patch->type].material];
        for (uint32_t j = 0; ok && j < patch->corner_count; j++) {
            if (!numbers[corners[j]]) {
                struct kerb_point point = surface->vertices.items[corners[j]];
                point.z += coats[patch->type].lift * PAINT_LIFT;
                ok = KERB_PUSH(mesh->vertices, kerb_mesh_vertex_of(point, builder->origin));
                numbers[corners[j]] = mesh->vertices.count;
            }
            ok = ok && KERB_PUSH(mesh->corners, numbers[corners[j]] - 1);
        }
        for (uint32_t j = 0; j < patch->corner_count; j++)
            numbers[corners[j]] = 0;
    }
    free(numbers);
    return ok;
}

static GEOSGeometry *make_ring(const struct builder *builder, const struct kerb_figure_outline *ring)
{
    GEOSCoordSequence *points = GEOSCoordSeq_create_r(builder->geos, ring->count + 1, 2);
    for (uint32_t i = 0; points && i <= ring->count; i++) {
        struct kerb_point point = builder->figure.points.items[ring->first + i % ring->count];
        (void)GEOSCoordSeq_setXY_r(builder->geos, points, i, point.x, point.y);
    }
    return points ? GEOSGeom_createLinearRing_r(builder->geos, points) : NULL;
}

/* The triangles of an outline and its holes; NULL if they are not a sound polygon. */
static GEOSGeometry *triangulate(const struct builder *builder, const struct kerb_figure_outline *rings,
                                 uint32_t count)
{
    GEOSGeometry **made = calloc(count, sizeof(GEOSGeometry *));
    uint32_t done = 0;
    while (made && done < count && (made[done] = make_ring(builder, &rings[done])))
        done++;
    GEOSGeometry *polygon =
        made && done == count ? GEOSGeom_createPolygon_r(builder->geos, made[0], made + 1, count - 1) : NULL;
    for (uint32_t i = 0; done < count && i < done; i++)
        GEOSGeom_destroy_r(builder->geos, made[i]);
    free((void *)made);
    GEOSGeometry *triangles = polygon && GEOSisValid_r(builder->geos, polygon) == 1
                                  ? GEOSConstrainedDelaunayTriangulation_r(builder->geos, polygon)
                                  : NULL;
    if (polygon)
        GEOSGeom_destroy_r(builder->geos, polygon);
    return triangles;
}

static bool add_lid(const struct builder *builder, struct kerb_mesh *mesh,
                    const struct kerb_figure_outline *rings, uint32_t count, double z)
{
    GEOSGeometry *triangles = triangulate(builder, rings, count);
    if (!triangles) {
        struct kerb_point at = builder->figure.points.items[rings->first];
        kerb_warn(builder->warnings, "an outline that crosses itself is left open", "at %.0f,%.0f", at.x,
                  at.y);
        return true;
    }
    bool ok = true;
    for (int i = 0; ok && i < GEOSGetNumGeometries_r(builder->geos, triangles); i++) {
        const GEOSCoordSequence *points = GEOSGeom_getCoordSeq_r(
            builder->geos,
            GEOSGetExteriorRing_r(builder->geos, GEOSGetGeometryN_r(builder->geos, triangles, i)));
        char anticlockwise = 1;
        (void)GEOSCoordSeq_isCCW_r(builder->geos, points, &anticlockwise);
        struct kerb_point face[3] = {{.z = z}, {.z = z}, {.z = z}};
        for (unsigned j = 0; j < 3; j++)
            (void)GEOSCoordSeq_getXY_r(builder->geos, points, anticlockwise ? j : 2 - j, &face[j].x,
                                       &face[j].y);
        ok = kerb_mesh_add_face(mesh, face, 3, builder->origin);
    }
    GEOSGeom_destroy_r(builder->geos, triangles);
    return ok;
}

/* The figure as a lid at `top`, with walls down to `bottom` if that is lower. */
static bool extrude(const struct builder *builder, enum kerb_material material, double bottom, double top)
{
    const struct kerb_vehicle_figure *figure = &builder->figure;
    const struct kerb_figure_outline *rings = figure->rings.items;
    struct kerb_mesh *mesh = &builder->meshes[material];
    bool ok = true;
    for (uint32_t i = 0, outline = 0; ok && i < figure->rings.count; i++) {
        for (uint32_t j = 0; ok && bottom < top && j < rings[i].count; j++) {
            struct kerb_point a = figure->points.items[rings[i].first + j];
            struct kerb_point b = figure->points.items[rings[i].first + (j + 1) % rings[i].count];
            const struct kerb_point wall[] = {
                {a.x, a.y, bottom}, {b.x, b.y, bottom}, {b.x, b.y, top}, {a.x, a.y, top}};
            ok = kerb_mesh_add_face(mesh, wall, KERB_COUNT_OF(wall), builder->origin);
        }
        if (ok && (i + 1 == figure->rings.count || !rings[i + 1].is_hole)) {
            ok = add_lid(builder, mesh, rings + outline, i + 1 - outline, top);
            outline = i + 1;
        }
    }
    return ok;
}

static bool add_zones(struct builder *builder, const struct kerb_scene *scene, enum kerb_role role)
{
    bool ok = true;
    for (uint32_t i = 0; ok && i < scene->zones.count; i++) {
        const struct kerb_zone *zone = &scene->zones.items[i];
        if (zone->role == role)
            ok = kerb_figure_of_zone(&builder->figure, scene, zone) &&
                 (role == KERB_ROLE_AREA
                      ? extrude(builder, KERB_MATERIAL_AREA, INFINITY, zone->z + AREA_LIFT)
                      : extrude(builder, KERB_MATERIAL_OBSTACLE, zone->z, zone->z + OBSTACLE_HEIGHT));
    }
    return ok;
}

/* The height of the relief, or else of the nearest point of a road, or else 0. */
static bool find_ground(const struct kerb_graph *graph, const struct kerb_grid *grid, struct kerb_vec at,
                        double *z)
{
    *z = kerb_design_ground(&graph->design, at);
    if (isfinite(*z))
        return true;
    struct kerb_indices near = {0};
    bool ok = true;
    for (int doubling = 0; ok && near.count == 0 && ldexp(GROUND_REACH, doubling) < FARTHEST_GROUND;
         doubling++) {
        struct kerb_box box = KERB_EMPTY_BOX;
        kerb_box_include(&box, at, ldexp(GROUND_REACH, doubling));
        ok = kerb_grid_find(grid, &box, &near);
    }
    double least = INFINITY;
    *z = 0;
    for (uint32_t i = 0; i < near.count; i++) {
        struct kerb_point point = graph->points.items[near.items[i]];
        if (kerb_distance(kerb_plan(point), at) < least) {
            least = kerb_distance(kerb_plan(point), at);
            *z = point.z;
        }
    }
    free(near.items);
    return ok;
}

static bool add_buildings(struct builder *builder)
{
    const struct kerb_graph *graph = &builder->world->graph;
    const struct kerb_backdrop *backdrop = &builder->world->backdrop;
    struct kerb_box *boxes;
    struct kerb_grid grid = {0};
    bool ok = KERB_ALLOCATE(boxes, graph->points.count);
    for (uint32_t i = 0; ok && i < graph->points.count; i++) {
        boxes[i] = KERB_EMPTY_BOX;
        kerb_box_include(&boxes[i], kerb_plan(graph->points.items[i]), 0);
    }
    ok = ok && kerb_grid_build(&grid, boxes, graph->points.count, GROUND_REACH);
    for (struct kerb_building_cursor cursor = {0}; ok && cursor.building < backdrop->buildings.count;) {
        const struct kerb_building *building = &backdrop->buildings.items[cursor.building];
        double height = building->height > 0 ? building->height : USUAL_BUILDING;
        double underside = building->level > 0 ? kerb_min(HEADROOM, height) : 0;
        double ground;
        ok = kerb_figure_of_building(&builder->figure, backdrop, &cursor) &&
             find_ground(graph, &grid, kerb_plan(builder->figure.points.items[0]), &ground) &&
             (building->level < 0 ||
              extrude(builder, KERB_MATERIAL_BUILDING, ground + underside, ground + height));
    }
    kerb_grid_free(&grid);
    free(boxes);
    return ok;
}

bool kerb_mesh_scenery(struct kerb_mesh meshes[KERB_SCENERY_COUNT], const struct kerb_world *world,
                       struct kerb_vec origin, struct kerb_warnings *warnings, struct kerb_error *error)
{
    struct builder builder = {meshes, world, origin, warnings, .geos = GEOS_init_r()};
    struct kerb_surface surface = {0};
    const struct kerb_scene *areas = world->has_network ? &world->network.surfaces : &world->graph.scene;
    bool ok =
        !world->has_network || kerb_surface_build(&surface, &world->graph, &world->network,
                                                  (struct kerb_surface_settings){.triangles = true}, error);
    ok = ok && ((builder.geos && kerb_surface_tilt(&surface, &world->graph) &&
                 kerb_mesh_add_relief(&meshes[KERB_MATERIAL_TERRAIN], &world->graph.design, origin) &&
                 add_surface(&builder, &surface) &&
                 kerb_mesh_add_walkways(&meshes[KERB_MATERIAL_WALKWAY], world, origin) &&
                 add_zones(&builder, areas, KERB_ROLE_AREA) &&
                 add_zones(&builder, &world->graph.scene, KERB_ROLE_OBSTACLE) && add_buildings(&builder)) ||
                KERB_NO_MEMORY(error));
    kerb_surface_free(&surface);
    kerb_figure_free(&builder.figure);
    if (builder.geos)
        GEOS_finish_r(builder.geos);
    return ok;
}
