#include "layout/ground/obstacles.h"

#include <stdlib.h>

static const double post_spacing = 1.5; /* m in a row */

struct gathering {
    struct kerb_obstacles *obstacles;
    struct kerb_workshop *shop;
    const struct kerb_grid *wanted;
    struct kerb_indices found;
    struct kerb_polyline points; /* of one piece of furniture */
    struct kerb_pile strips, gateways;
    bool failed;
};

static bool is_wanted(struct gathering *self, double reach)
{
    struct kerb_box box = KERB_EMPTY_BOX;
    for (uint32_t i = 0; i < self->points.count; i++)
        kerb_box_include(&box, self->points.items[i], reach);
    self->failed = self->failed || !kerb_grid_find(self->wanted, &box, &self->found);
    return !self->failed && self->found.count > 0;
}

/* Each is what lies within an odd number of its rings. */
static void add_buildings(struct gathering *self, const struct kerb_backdrop *backdrop)
{
    struct kerb_workshop *shop = self->shop;
    struct kerb_scene footprints = {0};
    self->failed |= !kerb_backdrop_footprints(backdrop, self->wanted, &footprints);
    for (uint32_t i = 0; !self->failed && i < footprints.zones.count; i++) {
        const struct kerb_zone *zone = &footprints.zones.items[i];
        kerb_polygons solid = NULL;
        for (uint32_t k = 0; k < zone->ring_count; k++) {
            const struct kerb_ring *ring = &footprints.rings.items[zone->first_ring + k];
            kerb_polygons filled = kerb_polygons_within(shop, footprints.corners.items + ring->first_corner,
                                                        ring->corner_count, NULL);
            solid = k == 0 ? filled
                           : kerb_polygons_plus(shop, kerb_polygons_minus(shop, solid, filled),
                                                kerb_polygons_minus(shop, filled, solid));
        }
        kerb_pile_add(shop, &self->obstacles->buildings, solid);
    }
    kerb_scene_free(&footprints);
}

static void add_row(struct gathering *self, double radius)
{
    const double longest = 1000; /* m: anything more is a misplaced point */
    struct kerb_polyline even = {0};
    double length = kerb_polyline_length(&self->points);
    if (length > 0 && length < longest)
        self->failed |= !kerb_polyline_resample(&self->points, post_spacing, &even);
    /* A short row has only its ends, or nobody could pass. */
    uint32_t stride = length < 2 * post_spacing && even.count == 3 ? 2 : 1;
    for (uint32_t i = 0; i < even.count; i += stride)
        kerb_pile_add(self->shop, &self->obstacles->posts,
                      kerb_polygons_disc(self->shop, even.items[i], radius));
    free(even.items);
}

static void add_piece(struct gathering *self, const struct kerb_furniture *piece)
{
    struct kerb_workshop *shop = self->shop;
    const struct kerb_vec *points = self->points.items;
    double radius = piece->width / 2;
    if (piece->form == KERB_FURNITURE_ROW)
        add_row(self, radius);
    else if (piece->form == KERB_FURNITURE_BARRIER)
        kerb_pile_add(shop, &self->strips,
                      kerb_polygons_strip(shop, points, piece->point_count, radius, false));
    else if (piece->form == KERB_FURNITURE_BED)
        kerb_pile_add(shop, &self->obstacles->barriers,
                      kerb_polygons_within(shop, points, piece->point_count, NULL));
    else
        kerb_pile_add(shop, piece->form == KERB_FURNITURE_POST ? &self->obstacles->posts : &self->gateways,
                      kerb_polygons_disc(shop, points[0], radius));
}

static void add_furniture(struct gathering *self, const struct kerb_backdrop *backdrop)
{
    const struct kerb_offset *offsets = backdrop->furniture_points.items;
    for (uint32_t i = 0; i < backdrop->furniture.count; i++) {
        const struct kerb_furniture *piece = &backdrop->furniture.items[i];
        self->points.count = 0;
        for (uint32_t k = 0; k < piece->point_count; k++)
            self->failed |= !KERB_PUSH(self->points, kerb_furniture_point(piece, *offsets++));
        if (is_wanted(self, piece->width / 2))
            add_piece(self, piece);
    }
    for (uint32_t i = 0; i < self->strips.pieces.count; i++) {
        kerb_polygons strip = self->strips.pieces.items[i];
        kerb_pile_add(
            self->shop, &self->obstacles->barriers,
            kerb_polygons_minus(self->shop, strip, kerb_pile_meeting(self->shop, &self->gateways, strip)));
    }
}

void kerb_obstacles_gather(struct kerb_obstacles *obstacles, struct kerb_workshop *shop,
                           const struct kerb_backdrop *backdrop, const struct kerb_grid *wanted)
{
    *obstacles = (struct kerb_obstacles){0};
    struct gathering self = {obstacles, shop, .wanted = wanted};
    add_buildings(&self, backdrop);
    add_furniture(&self, backdrop);
    obstacles->buildings.failed |= self.failed || self.strips.failed;
    kerb_pile_free(&self.strips);
    kerb_pile_free(&self.gateways);
    free(self.found.items);
    free(self.points.items);
}

void kerb_obstacles_free(struct kerb_obstacles *obstacles)
{
    kerb_pile_free(&obstacles->buildings);
    kerb_pile_free(&obstacles->barriers);
    kerb_pile_free(&obstacles->posts);
}
