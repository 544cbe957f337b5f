#include "layout/ground/polygons.h"

#include <stdio.h>
#include <stdlib.h>

static const double grain = 1e-4; /* m: corners are put on this grid, so that no hairline parts two pieces */
static const double mitre_limit = 2; /* a corner sharper than 60 degrees is cut off when a piece is grown */
static const double hair = 0.005;    /* m */
static const double index_cell = 32; /* m */

enum {
    ARC_SEGMENTS = 2 /* in a quarter of a circle */
};

static void note_complaint(const char *message, void *context)
{
    struct kerb_workshop *shop = context;
    (void)snprintf(shop->complaint, sizeof shop->complaint, "%s", message);
}

bool kerb_workshop_open(struct kerb_workshop *shop)
{
    *shop = (struct kerb_workshop){.geos = GEOS_init_r()};
    if (shop->geos)
        GEOSContext_setErrorMessageHandler_r(shop->geos, note_complaint, shop);
    return shop->geos != NULL;
}

bool kerb_workshop_close(struct kerb_workshop *shop, bool ok, struct kerb_error *error)
{
    for (uint32_t i = 0; i < shop->made.count; i++)
        GEOSGeom_destroy_r(shop->geos, (GEOSGeometry *)shop->made.items[i]);
    free(shop->made.items);
    if (shop->geos)
        GEOS_finish_r(shop->geos);
    return ok || (*shop->complaint ? KERB_FAIL(error, "the areas cannot be joined: %s", shop->complaint)
                                   : KERB_NO_MEMORY(error));
}

static bool push(struct kerb_polygon_list *pieces, kerb_polygons piece)
{
    /* NOLINTNEXTLINE(bugprone-sizeof-expression): the items are pointers */
    return piece && KERB_PUSH(*pieces, piece);
}

static kerb_polygons keep(struct kerb_workshop *shop, GEOSGeometry *made)
{
    if (push(&shop->made, made))
        return made;
    if (made)
        GEOSGeom_destroy_r(shop->geos, made);
    return NULL;
}

static kerb_polygons nothing(struct kerb_workshop *shop)
{
    return keep(shop, GEOSGeom_createEmptyPolygon_r(shop->geos));
}

/* Keeps a result less any lines and points in it. */
static kerb_polygons keep_solid(struct kerb_workshop *shop, GEOSGeometry *made)
{
    kerb_polygons piece = keep(shop, made);
    int type = piece ? GEOSGeomTypeId_r(shop->geos, piece) : GEOS_POLYGON;
    return type == GEOS_POLYGON || type == GEOS_MULTIPOLYGON
               ? piece
               : keep(shop, GEOSBuffer_r(shop->geos, piece, 0, 1));
}

static GEOSCoordSequence *sequence_of(const struct kerb_workshop *shop, const struct kerb_vec *points,
                                      uint32_t count, bool closed)
{
    GEOSCoordSequence *sequence = GEOSCoordSeq_create_r(shop->geos, count + closed, 2);
    for (uint32_t i = 0; sequence && i < count + closed; i++)
        GEOSCoordSeq_setXY_r(shop->geos, sequence, i, round(points[i % count].x / grain) * grain,
                             round(points[i % count].y / grain) * grain);
    return sequence;
}

static const GEOSGeometry *line_of(struct kerb_workshop *shop, const struct kerb_vec *points, uint32_t count)
{
    GEOSCoordSequence *sequence = sequence_of(shop, points, count, false);
    return sequence ? keep(shop, GEOSGeom_createLineString_r(shop->geos, sequence)) : NULL;
}

kerb_polygons kerb_polygons_within(struct kerb_workshop *shop, const struct kerb_vec *corners, uint32_t count,
                                   bool *simple)
{
    if (count < 3)
        return nothing(shop);
    GEOSCoordSequence *sequence = sequence_of(shop, corners, count, true);
    GEOSGeometry *ring = sequence ? GEOSGeom_createLinearRing_r(shop->geos, sequence) : NULL;
    kerb_polygons polygon = ring ? keep(shop, GEOSGeom_createPolygon_r(shop->geos, ring, NULL, 0)) : NULL;
    if (!polygon || GEOSisValid_r(shop->geos, polygon) == 1)
        return polygon;
    if (simple)
        *simple = false;
    return keep_solid(shop, GEOSMakeValid_r(shop->geos, polygon));
}

kerb_polygons kerb_polygons_of_zone(struct kerb_workshop *shop, const struct kerb_scene *scene,
                                    const struct kerb_zone *zone, bool *simple)
{
    kerb_polygons piece = NULL;
    for (uint32_t i = 0; i < zone->ring_count; i++) {
        const struct kerb_ring *ring = &scene->rings.items[zone->first_ring + i];
        kerb_polygons filled =
            kerb_polygons_within(shop, scene->corners.items + ring->first_corner, ring->corner_count, simple);
        piece = i == 0 ? filled : kerb_polygons_minus(shop, piece, filled);
    }
    return piece;
}

kerb_polygons kerb_polygons_hull(struct kerb_workshop *shop, const struct kerb_vec *points, uint32_t count)
{
    if (count < 3)
        return nothing(shop);
    const GEOSGeometry *line = line_of(shop, points, count);
    return line ? keep_solid(shop, GEOSConvexHull_r(shop->geos, line)) : NULL;
}

kerb_polygons kerb_polygons_disc(struct kerb_workshop *shop, struct kerb_vec centre, double radius)
{
    struct kerb_vec corners[4 * ARC_SEGMENTS];
    for (uint32_t i = 0; i < KERB_COUNT_OF(corners); i++)
        corners[i] = kerb_along(centre, kerb_facing(2 * KERB_PI * i / KERB_COUNT_OF(corners)), radius);
    return kerb_polygons_within(shop, corners, KERB_COUNT_OF(corners), NULL);
}

kerb_polygons kerb_polygons_strip(struct kerb_workshop *shop, const struct kerb_vec *points, uint32_t count,
                                  double reach, bool beyond)
{
    if (count < 2)
        return nothing(shop);
    const GEOSGeometry *line = line_of(shop, points, count);
    return line ? keep(shop, GEOSBufferWithStyle_r(shop->geos, line, reach, ARC_SEGMENTS,
                                                   beyond ? GEOSBUF_CAP_SQUARE : GEOSBUF_CAP_FLAT,
                                                   GEOSBUF_JOIN_ROUND, 1))
                : NULL;
}

kerb_polygons kerb_polygons_plus(struct kerb_workshop *shop, kerb_polygons a, kerb_polygons b)
{
    return a && b ? keep_solid(shop, GEOSUnion_r(shop->geos, a, b)) : NULL;
}

kerb_polygons kerb_polygons_minus(struct kerb_workshop *shop, kerb_polygons from, kerb_polygons taken)
{
    return from && taken ? keep_solid(shop, GEOSDifference_r(shop->geos, from, taken)) : NULL;
}

kerb_polygons kerb_polygons_grown(struct kerb_workshop *shop, kerb_polygons piece, double distance)
{
    return piece ? keep(shop, GEOSBufferWithStyle_r(shop->geos, piece, distance, 1, GEOSBUF_CAP_FLAT,
                                                    GEOSBUF_JOIN_MITRE, mitre_limit))
                 : NULL;
}

kerb_polygons kerb_polygons_surroundings(struct kerb_workshop *shop, kerb_polygons piece, double reach)
{
    return piece ? keep(shop, GEOSBuffer_r(shop->geos, piece, reach, ARC_SEGMENTS)) : NULL;
}

kerb_polygons kerb_polygons_simplified(struct kerb_workshop *shop, kerb_polygons piece, double tolerance)
{
    return piece ? keep_solid(shop, GEOSTopologyPreserveSimplify_r(shop->geos, piece, tolerance)) : NULL;
}

/* It grows back a hair less than it shrank, or each edge would cross its old self at random. */
kerb_polygons kerb_polygons_without_slivers(struct kerb_workshop *shop, kerb_polygons piece, double width)
{
    kerb_polygons body =
        kerb_polygons_grown(shop, kerb_polygons_grown(shop, piece, -width / 2), width / 2 - hair);
    return body ? kerb_polygons_simplified(
                      shop, keep_solid(shop, GEOSIntersection_r(shop->geos, piece, body)), hair)
                : NULL;
}

kerb_polygons kerb_polygons_without_slits(struct kerb_workshop *shop, kerb_polygons piece, double width)
{
    return kerb_polygons_plus(
        shop, piece,
        kerb_polygons_grown(shop, kerb_polygons_grown(shop, piece, width / 2), -width / 2 - hair));
}

uint32_t kerb_polygons_part_count(const struct kerb_workshop *shop, kerb_polygons piece)
{
    return piece && GEOSisEmpty_r(shop->geos, piece) == 0
               ? (uint32_t)GEOSGetNumGeometries_r(shop->geos, piece)
               : 0;
}

kerb_polygons kerb_polygons_part(const struct kerb_workshop *shop, kerb_polygons piece, uint32_t index)
{
    return GEOSGetGeometryN_r(shop->geos, piece, (int)index);
}

uint32_t kerb_polygons_ring_count(const struct kerb_workshop *shop, kerb_polygons polygon)
{
    return (uint32_t)(1 + GEOSGetNumInteriorRings_r(shop->geos, polygon));
}

bool kerb_polygons_ring(const struct kerb_workshop *shop, kerb_polygons polygon, uint32_t index,
                        struct kerb_polyline *corners)
{
    const GEOSGeometry *ring = index == 0 ? GEOSGetExteriorRing_r(shop->geos, polygon)
                                          : GEOSGetInteriorRingN_r(shop->geos, polygon, (int)index - 1);
    const GEOSCoordSequence *sequence = ring ? GEOSGeom_getCoordSeq_r(shop->geos, ring) : NULL;
    unsigned count = 0;
    if (!sequence || !GEOSCoordSeq_getSize_r(shop->geos, sequence, &count) || !KERB_RESIZE(*corners, count))
        return false;
    for (unsigned i = 0; i < count; i++)
        GEOSCoordSeq_getXY_r(shop->geos, sequence, i, &corners->items[i].x, &corners->items[i].y);
    return true;
}

double kerb_polygons_area(const struct kerb_workshop *shop, kerb_polygons piece)
{
    double area = 0;
    return piece && GEOSArea_r(shop->geos, piece, &area) ? area : 0;
}

struct kerb_box kerb_polygons_box(const struct kerb_workshop *shop, kerb_polygons piece)
{
    struct kerb_box box;
    return kerb_polygons_part_count(shop, piece) > 0 &&
                   GEOSGeom_getExtent_r(shop->geos, piece, &box.west, &box.south, &box.east, &box.north)
               ? box
               : KERB_EMPTY_BOX;
}

struct kerb_vec kerb_polygons_point(struct kerb_workshop *shop, kerb_polygons piece)
{
    const GEOSGeometry *point = keep(shop, GEOSPointOnSurface_r(shop->geos, piece));
    struct kerb_vec at = {0};
    if (point && GEOSGeomGetX_r(shop->geos, point, &at.x))
        GEOSGeomGetY_r(shop->geos, point, &at.y);
    return at;
}

bool kerb_polygons_store(const struct kerb_workshop *shop, kerb_polygons polygon, struct kerb_zone pattern,
                         struct kerb_scene *scene)
{
    struct kerb_polyline corners = {0};
    bool ok = kerb_scene_add_zone(scene, pattern);
    for (uint32_t i = 0; ok && i < kerb_polygons_ring_count(shop, polygon); i++)
        ok = kerb_polygons_ring(shop, polygon, i, &corners) &&
             kerb_scene_add_ring(scene, corners.items, corners.count);
    free(corners.items);
    return ok;
}

void kerb_pile_add(const struct kerb_workshop *shop, struct kerb_pile *pile, kerb_polygons piece)
{
    if (piece && kerb_polygons_part_count(shop, piece) == 0)
        return;
    pile->failed |= !push(&pile->pieces, piece) || !KERB_PUSH(pile->boxes, kerb_polygons_box(shop, piece));
}

void kerb_pile_free(struct kerb_pile *pile)
{
    kerb_grid_free(&pile->grid);
    free(pile->pieces.items);
    free(pile->boxes.items);
    free(pile->found.items);
    *pile = (struct kerb_pile){0};
}

kerb_polygons kerb_pile_join(struct kerb_workshop *shop, struct kerb_pile *pile)
{
    /* A collection owns its members, so it is made of copies. */
    GEOSGeometry **copies = (GEOSGeometry **)pile->pieces.items;
    uint32_t count = 0;
    while (count < pile->pieces.count && (copies[count] = GEOSGeom_clone_r(shop->geos, copies[count])))
        count++;
    GEOSGeometry *all = GEOSGeom_createCollection_r(shop->geos, GEOS_GEOMETRYCOLLECTION, copies, count);
    bool ok = all && !pile->failed && count == pile->pieces.count;
    kerb_polygons joined = ok ? keep_solid(shop, GEOSUnaryUnion_r(shop->geos, all)) : NULL;
    if (all)
        GEOSGeom_destroy_r(shop->geos, all);
    kerb_pile_free(pile);
    return joined;
}

/* Leaves in `found` those that meet a piece, or up to `most` of them. */
static void look_up(const struct kerb_workshop *shop, struct kerb_pile *pile, kerb_polygons piece,
                    uint32_t most)
{
    pile->found.count = 0;
    pile->failed |= !piece;
    if (pile->failed || pile->pieces.count == 0 || kerb_polygons_part_count(shop, piece) == 0)
        return;
    struct kerb_box box = kerb_polygons_box(shop, piece);
    const GEOSPreparedGeometry *prepared = GEOSPrepare_r(shop->geos, piece);
    pile->failed = !prepared ||
                   (!pile->grid.boxes &&
                    !kerb_grid_build(&pile->grid, pile->boxes.items, pile->boxes.count, index_cell)) ||
                   !kerb_grid_find(&pile->grid, &box, &pile->found);
    uint32_t count = 0;
    for (uint32_t i = 0; !pile->failed && i < pile->found.count && count < most; i++)
        if (GEOSPreparedIntersects_r(shop->geos, prepared, pile->pieces.items[pile->found.items[i]]))
            pile->found.items[count++] = pile->found.items[i];
    pile->found.count = count;
    if (prepared)
        GEOSPreparedGeom_destroy_r(shop->geos, prepared);
}

kerb_polygons kerb_pile_meeting(struct kerb_workshop *shop, struct kerb_pile *pile, kerb_polygons piece)
{
    look_up(shop, pile, piece, UINT32_MAX);
    struct kerb_pile met = {.failed = pile->failed};
    for (uint32_t i = 0; i < pile->found.count; i++)
        kerb_pile_add(shop, &met, pile->pieces.items[pile->found.items[i]]);
    return kerb_pile_join(shop, &met);
}

kerb_polygons kerb_polygons_clear_of(struct kerb_workshop *shop, kerb_polygons piece, struct kerb_pile *pile)
{
    kerb_polygons taken = kerb_pile_meeting(shop, pile, piece);
    return taken && kerb_polygons_part_count(shop, taken) == 0 ? piece
                                                               : kerb_polygons_minus(shop, piece, taken);
}

bool kerb_pile_meets(const struct kerb_workshop *shop, struct kerb_pile *pile, kerb_polygons piece)
{
    look_up(shop, pile, piece, 1);
    return pile->found.count > 0;
}
