/* A junction's surface is what its connections sweep, with the slivers between them closed: it is grown by a
 * few metres and shrunk again, which also rounds the kerbs. Only gaps large enough to be islands stay
 * open. */
#include "export/paving.h"

#define GEOS_USE_ONLY_R_API
#include <geos_c.h>
#include <stdlib.h>

static const double closing = 2.5;                /* m: gaps narrower than twice this are paved */
static const double least_island = 50;            /* m2 */
static const double tolerance = 0.04;             /* m by which an outline may be simplified */
static const double tongue = 0.3;                 /* m that a junction reaches under its lanes */
static const double least_turn = KERB_DEGREES(9); /* between the stations of a connection that are used */

enum {
    QUADRANT_SEGMENTS = 5
};

struct work {
    const struct kerb_paving *paving;
    GEOSContextHandle_t geos;
    const struct kerb_junction *junction;
    GEOSGeometry **strips; /* with room for a junction's connections */
    unsigned strip_count;
    struct KERB_ARRAY(struct kerb_vec) right, left; /* from the junction's centre, which keeps precision */
};

static bool add_section(struct work *work, struct kerb_station station, double half_width, double ahead)
{
    station.x += ahead * cosf(station.heading) - work->junction->at.x;
    station.y += ahead * sinf(station.heading) - work->junction->at.y;
    return KERB_PUSH(work->right, kerb_plan(kerb_beside(&station, -half_width))) &&
           KERB_PUSH(work->left, kerb_plan(kerb_beside(&station, half_width)));
}

static bool close_strip(struct work *work)
{
    while (work->left.count > 0)
        if (!KERB_PUSH(work->right, work->left.items[--work->left.count]))
            return false;
    struct kerb_vec first = work->right.items[0];
    if (!KERB_PUSH(work->right, first))
        return false;
    GEOSCoordSequence *points =
        GEOSCoordSeq_copyFromBuffer_r(work->geos, (const double *)work->right.items, work->right.count, 0, 0);
    GEOSGeometry *ring = points ? GEOSGeom_createLinearRing_r(work->geos, points) : NULL;
    GEOSGeometry *strip = ring ? GEOSGeom_createPolygon_r(work->geos, ring, NULL, 0) : NULL;
    if (strip)
        work->strips[work->strip_count++] = strip;
    work->right.count = 0;
    return strip != NULL;
}

static bool sweep_connection(struct work *work, const struct kerb_connection *connection)
{
    const struct kerb_network *network = work->paving->network;
    const struct kerb_station *stations = network->stations.items + connection->shape.first_station;
    uint32_t last = connection->shape.station_count - 1;
    double start = kerb_lane_half_width(network, connection->from_lane,
                                        network->lanes.items[connection->from_lane].shape.station_count - 1);
    double end = kerb_lane_half_width(network, connection->to_lane, 0);
    bool ok = add_section(work, stations[0], start, -tongue);
    for (uint32_t i = 1, used = 0; ok && i < last; i++) {
        if (fabsf(stations[i + 1].heading - stations[used].heading) < least_turn)
            continue;
        double share = stations[i].position / connection->shape.length;
        ok = add_section(work, stations[i], start + share * (end - start), 0);
        used = i;
    }
    return ok && add_section(work, stations[last], end, tongue) && close_strip(work);
}

/* Weighs the connections' stations so that the nearest decides, and edges meet their lanes. */
static double height_at(const struct work *work, struct kerb_vec at)
{
    const struct kerb_network *network = work->paving->network;
    double sum = 0;
    double weights = 0;
    for (uint32_t i = 0; i < work->junction->connection_count; i++) {
        const struct kerb_shape *shape =
            &network->connections.items[work->junction->first_connection + i].shape;
        for (uint32_t k = 0; k < shape->station_count; k++) {
            const struct kerb_station *station = &network->stations.items[shape->first_station + k];
            struct kerb_vec offset = {station->x - at.x, station->y - at.y};
            double squared = kerb_dot(offset, offset) + tolerance;
            double weight = 1 / (squared * squared * squared);
            sum += weight * station->z;
            weights += weight;
        }
    }
    return sum / weights;
}

static bool add_ring(struct work *work, const GEOSGeometry *ring, bool anticlockwise)
{
    struct kerb_surface *surface = work->paving->surface;
    const GEOSCoordSequence *points = GEOSGeom_getCoordSeq_r(work->geos, ring);
    unsigned count = 0;
    char is_anticlockwise = 0;
    if (!points || !GEOSCoordSeq_getSize_r(work->geos, points, &count) ||
        !GEOSCoordSeq_isCCW_r(work->geos, points, &is_anticlockwise) ||
        !KERB_PUSH(surface->rings, (struct kerb_vertex_span){surface->vertices.count, count - 1}))
        return false;
    for (unsigned i = 1; i < count; i++) {
        struct kerb_vec at = {0, 0};
        GEOSCoordSeq_getXY_r(work->geos, points, (bool)is_anticlockwise == anticlockwise ? i : count - i,
                             &at.x, &at.y);
        at = (struct kerb_vec){at.x + work->junction->at.x, at.y + work->junction->at.y};
        if (!KERB_PUSH(surface->vertices, (struct kerb_point){at.x, at.y, height_at(work, at)}))
            return false;
    }
    return true;
}

/* The triangles have no vertices but the polygon's, which start at `first`. */
static bool add_triangle(struct work *work, const GEOSGeometry *triangle, uint32_t first)
{
    struct kerb_surface *surface = work->paving->surface;
    const GEOSCoordSequence *points =
        GEOSGeom_getCoordSeq_r(work->geos, GEOSGetExteriorRing_r(work->geos, triangle));
    struct kerb_vec at[3] = {{0, 0}};
    for (unsigned i = 0; i < 3; i++)
        GEOSCoordSeq_getXY_r(work->geos, points, i, &at[i].x, &at[i].y);
    double area = kerb_cross(kerb_minus(at[1], at[0]), kerb_minus(at[2], at[0]));
    for (unsigned i = 0; area != 0 && i < 3; i++) {
        struct kerb_vec corner = kerb_along(at[area > 0 ? i : 2 - i], kerb_plan(work->junction->at), 1);
        uint32_t vertex = first;
        while (vertex + 1 < surface->vertices.count &&
               kerb_distance(kerb_plan(surface->vertices.items[vertex]), corner) > 0)
            vertex++;
        if (!KERB_PUSH(surface->corners, vertex))
            return false;
    }
    return true;
}

/* A copy of the polygon without its small holes. NULL on failure. */
static GEOSGeometry *fill_holes(struct work *work, const GEOSGeometry *polygon)
{
    GEOSGeometry **islands = NULL;
    unsigned kept = 0;
    int count = GEOSGetNumInteriorRings_r(work->geos, polygon);
    if (count < 0 || !(islands = calloc((size_t)count + 1, sizeof(GEOSGeometry *))))
        return NULL;
    for (int i = 0; i < count; i++) {
        const GEOSGeometry *ring = GEOSGetInteriorRingN_r(work->geos, polygon, i);
        GEOSGeometry *hole =
            GEOSGeom_createPolygon_r(work->geos, GEOSGeom_clone_r(work->geos, ring), NULL, 0);
        double area = 0;
        if (hole && GEOSArea_r(work->geos, hole, &area) && area >= least_island)
            islands[kept++] = GEOSGeom_clone_r(work->geos, ring);
        GEOSGeom_destroy_r(work->geos, hole);
    }
    GEOSGeometry *filled = GEOSGeom_createPolygon_r(
        work->geos, GEOSGeom_clone_r(work->geos, GEOSGetExteriorRing_r(work->geos, polygon)), islands, kept);
    free(islands);
    return filled;
}

static bool add_polygon(struct work *work, const GEOSGeometry *whole)
{
    if (GEOSisEmpty_r(work->geos, whole))
        return true;
    uint32_t first = work->paving->surface->vertices.count;
    GEOSGeometry *polygon = fill_holes(work, whole);
    bool ok = polygon && add_ring(work, GEOSGetExteriorRing_r(work->geos, polygon), true);
    for (int i = 0; ok && i < GEOSGetNumInteriorRings_r(work->geos, polygon); i++)
        ok = add_ring(work, GEOSGetInteriorRingN_r(work->geos, polygon, i), false);
    if (ok && work->paving->settings.triangles) {
        GEOSGeometry *triangles = GEOSConstrainedDelaunayTriangulation_r(work->geos, polygon);
        for (int i = 0; ok && triangles && i < GEOSGetNumGeometries_r(work->geos, triangles); i++)
            ok = add_triangle(work, GEOSGetGeometryN_r(work->geos, triangles, i), first);
        GEOSGeom_destroy_r(work->geos, triangles);
    }
    GEOSGeom_destroy_r(work->geos, polygon);
    return ok;
}

/* Takes the strips. NULL on failure. */
static GEOSGeometry *merge_strips(struct work *work)
{
    const double mitre_limit = 2; /* square corners, which shrink back exactly and are few to work on */
    GEOSContextHandle_t geos = work->geos;
    GEOSGeometry *all =
        GEOSGeom_createCollection_r(geos, GEOS_GEOMETRYCOLLECTION, work->strips, work->strip_count);
    work->strip_count = 0;
    GEOSGeometry *grown = all ? GEOSBufferWithStyle_r(geos, all, closing, QUADRANT_SEGMENTS, GEOSBUF_CAP_FLAT,
                                                      GEOSBUF_JOIN_MITRE, mitre_limit)
                              : NULL;
    GEOSGeometry *shrunk = grown ? GEOSBuffer_r(geos, grown, tolerance - closing, QUADRANT_SEGMENTS) : NULL;
    GEOSGeometry *simple = shrunk ? GEOSSimplify_r(geos, shrunk, tolerance) : NULL;
    GEOSGeom_destroy_r(geos, all);
    GEOSGeom_destroy_r(geos, grown);
    GEOSGeom_destroy_r(geos, shrunk);
    return simple;
}

/* Returns the level there. */
static int include_lane_end(const struct kerb_network *network, uint32_t lane, bool at_end,
                            struct kerb_patch *patch)
{
    const struct kerb_lane *own = &network->lanes.items[lane];
    int8_t level = 0;
    (void)kerb_level_run(network, lane, at_end ? own->shape.station_count - 2 : 0, &level);
    patch->lowest_level = (int8_t)kerb_min(patch->lowest_level, level);
    patch->road_class = (uint8_t)kerb_min(patch->road_class, network->links.items[own->link].road_class);
    return level;
}

static bool pave_junction(struct work *work, uint32_t index)
{
    const struct kerb_network *network = work->paving->network;
    struct kerb_surface *surface = work->paving->surface;
    const struct kerb_junction *junction = work->junction = &network->junctions.items[index];
    struct kerb_patch patch = {.first_ring = surface->rings.count,
                               .first_corner = surface->corners.count,
                               .source = index,
                               .type = KERB_PATCH_JUNCTION,
                               .road_class = KERB_CYCLEWAY,
                               .lowest_level = INT8_MAX};
    bool wanted = false;
    for (uint32_t i = 0; !wanted && i < junction->connection_count; i++)
        wanted = kerb_shape_is_wanted(work->paving,
                                      &network->connections.items[junction->first_connection + i].shape);
    if (!wanted)
        return true;
    double levels = 0;
    for (uint32_t i = 0; i < junction->connection_count; i++) {
        const struct kerb_connection *connection =
            &network->connections.items[junction->first_connection + i];
        levels += include_lane_end(network, connection->from_lane, true, &patch);
        levels += include_lane_end(network, connection->to_lane, false, &patch);
        if (!sweep_connection(work, connection))
            return false;
    }
    /* The level of most of its lanes; in a tie, the one nearer the ground. */
    patch.level = (int8_t)lrint((1 - 1e-6) * levels / (2 * junction->connection_count));
    GEOSGeometry *merged = merge_strips(work);
    bool ok = merged != NULL;
    for (int i = 0; ok && i < GEOSGetNumGeometries_r(work->geos, merged); i++)
        ok = add_polygon(work, GEOSGetGeometryN_r(work->geos, merged, i));
    GEOSGeom_destroy_r(work->geos, merged);
    patch.ring_count = surface->rings.count - patch.first_ring;
    patch.corner_count = surface->corners.count - patch.first_corner;
    return ok && (patch.ring_count == 0 || KERB_PUSH(surface->patches, patch));
}

bool kerb_pave_junctions(const struct kerb_paving *paving)
{
    struct work work = {.paving = paving, .geos = GEOS_init_r()};
    if (!work.geos)
        return false;
    work.strips = calloc((size_t)paving->network->connections.count + 1, sizeof(GEOSGeometry *));
    bool ok = work.strips != NULL;
    for (uint32_t i = 0; ok && i < paving->network->junctions.count; i++)
        ok = pave_junction(&work, i);
    for (uint32_t i = 0; i < work.strip_count; i++)
        GEOSGeom_destroy_r(work.geos, work.strips[i]);
    GEOS_finish_r(work.geos);
    free(work.strips);
    free(work.right.items);
    free(work.left.items);
    return ok;
}
