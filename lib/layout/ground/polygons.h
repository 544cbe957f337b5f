/* Pieces of the plane as values, over GEOS. A piece is zero or more polygons, never changes, and lasts as
 * long as the workshop that made it. NULL stands for a failure, and every function passes it on, so that a
 * chain of them needs one check at its end. */
#ifndef KERB_LAYOUT_GROUND_POLYGONS_H
#define KERB_LAYOUT_GROUND_POLYGONS_H

#include "base/error.h"
#include "geom/polyline.h"
#include "net/scene.h"

#define GEOS_USE_ONLY_R_API
#include <geos_c.h>

typedef const GEOSGeometry *kerb_polygons;

struct kerb_polygon_list KERB_ARRAY(kerb_polygons);

struct kerb_workshop {
    GEOSContextHandle_t geos;
    char complaint[256]; /* GEOS's last */
    struct kerb_polygon_list made;
};

/* It must not move while it is open. False if memory ran out. */
bool kerb_workshop_open(struct kerb_workshop *shop);

/* Returns `ok`. If that is false, the error says why. */
bool kerb_workshop_close(struct kerb_workshop *shop, bool ok, struct kerb_error *error);

/* What a ring encloses, even if it crosses itself; that clears `simple`, which may be NULL. */
kerb_polygons kerb_polygons_within(struct kerb_workshop *shop, const struct kerb_vec *corners, uint32_t count,
                                   bool *simple);
kerb_polygons kerb_polygons_of_zone(struct kerb_workshop *shop, const struct kerb_scene *scene,
                                    const struct kerb_zone *zone, bool *simple);
kerb_polygons kerb_polygons_hull(struct kerb_workshop *shop, const struct kerb_vec *points, uint32_t count);
kerb_polygons kerb_polygons_disc(struct kerb_workshop *shop, struct kerb_vec centre, double radius);

/* The ground within `reach` m to either side of a line. Its ends are cut square, at the line's ends or, with
 * `beyond`, as far past them. */
kerb_polygons kerb_polygons_strip(struct kerb_workshop *shop, const struct kerb_vec *points, uint32_t count,
                                  double reach, bool beyond);

kerb_polygons kerb_polygons_plus(struct kerb_workshop *shop, kerb_polygons a, kerb_polygons b);
kerb_polygons kerb_polygons_minus(struct kerb_workshop *shop, kerb_polygons from, kerb_polygons taken);

/* With every edge moved out by `distance` m, or in if that is negative. Corners stay corners. */
kerb_polygons kerb_polygons_grown(struct kerb_workshop *shop, kerb_polygons piece, double distance);

/* All that lies within `reach` m of it. */
kerb_polygons kerb_polygons_surroundings(struct kerb_workshop *shop, kerb_polygons piece, double reach);

/* Less all that is narrower than `width` m, and the tips of sharp corners. */
kerb_polygons kerb_polygons_without_slivers(struct kerb_workshop *shop, kerb_polygons piece, double width);

/* With every slit, notch and hole filled that is narrower than `width` m. */
kerb_polygons kerb_polygons_without_slits(struct kerb_workshop *shop, kerb_polygons piece, double width);

/* Less each corner whose loss moves an edge by under `tolerance` m. */
kerb_polygons kerb_polygons_simplified(struct kerb_workshop *shop, kerb_polygons piece, double tolerance);

/* Its polygons, and the rings of a polygon with the outline first. */
uint32_t kerb_polygons_part_count(const struct kerb_workshop *shop, kerb_polygons piece);
kerb_polygons kerb_polygons_part(const struct kerb_workshop *shop, kerb_polygons piece, uint32_t index);
uint32_t kerb_polygons_ring_count(const struct kerb_workshop *shop, kerb_polygons polygon);

/* Replaces `corners` with those of a ring, the first again at the end. False if memory ran out. */
bool kerb_polygons_ring(const struct kerb_workshop *shop, kerb_polygons polygon, uint32_t index,
                        struct kerb_polyline *corners);

double kerb_polygons_area(const struct kerb_workshop *shop, kerb_polygons piece); /* m2 */
struct kerb_box kerb_polygons_box(const struct kerb_workshop *shop, kerb_polygons piece);

/* A point inside a piece that is not empty. */
struct kerb_vec kerb_polygons_point(struct kerb_workshop *shop, kerb_polygons piece);

/* Adds a polygon to a scene as a zone like `pattern`. False on failure. */
bool kerb_polygons_store(const struct kerb_workshop *shop, kerb_polygons polygon, struct kerb_zone pattern,
                         struct kerb_scene *scene);

/* Pieces that are gathered first, and then joined or looked up. All zeros is an empty one. */
struct kerb_pile {
    struct kerb_polygon_list pieces;
    struct KERB_ARRAY(struct kerb_box) boxes;
    struct kerb_grid grid; /* made by the first look-up, after which nothing is added */
    struct kerb_indices found;
    bool failed; /* a NULL was added, or memory ran out: all that is made from it is NULL */
};

void kerb_pile_add(const struct kerb_workshop *shop, struct kerb_pile *pile, kerb_polygons piece);
void kerb_pile_free(struct kerb_pile *pile);

/* Joins them all, and frees the pile. */
kerb_polygons kerb_pile_join(struct kerb_workshop *shop, struct kerb_pile *pile);

/* Joins those that meet a piece. That is far quicker than to join a whole town's. */
kerb_polygons kerb_pile_meeting(struct kerb_workshop *shop, struct kerb_pile *pile, kerb_polygons piece);

/* A piece less all of a pile. */
kerb_polygons kerb_polygons_clear_of(struct kerb_workshop *shop, kerb_polygons piece, struct kerb_pile *pile);

/* Whether any meets a piece. A failure shows in the pile. */
bool kerb_pile_meets(const struct kerb_workshop *shop, struct kerb_pile *pile, kerb_polygons piece);

#endif
