/* The edges of one surface, as a body of one width meets them. Every gap that is too narrow for the body is
 * closed by a seal, so that where a point can get to, the body can too. Constant once built. */
#ifndef KERB_MODELS_WAYFINDING_WALLS_H
#define KERB_MODELS_WAYFINDING_WALLS_H

#include "models/wayfinding/outline.h"
#include "net/scene.h"

struct kerb_wall {
    struct kerb_outline line; /* of no width, with the open ground on its left */
    struct kerb_vec from, to;
    struct kerb_vec before; /* the direction of the wall that ends at `from` */
    bool seal;              /* it is open on both sides, and exerts no force */
};

struct kerb_walls {
    struct KERB_ARRAY(struct kerb_wall) all;
    double reach; /* m within which a cell lists every wall */
    bool convex;  /* no wall can come between two points of the surface */
    struct kerb_vec origin;
    double per_metre; /* cells */
    uint32_t columns, rows;
    struct kerb_groups cells;
};

/* Indices into `all`. */
struct kerb_wall_list {
    const uint32_t *begin, *end;
};

/* `width` is the body's, and less than `reach`. False if memory ran out; the caller frees it either way. */
bool kerb_walls_build(struct kerb_walls *walls, const struct kerb_scene *scene,
                      const struct kerb_zone *surface, double width, double reach);
void kerb_walls_free(struct kerb_walls *walls);

/* Every wall within reach of the point, and perhaps others. `walls` may be NULL, for open ground. */
static inline struct kerb_wall_list kerb_walls_near(const struct kerb_walls *walls, struct kerb_vec point)
{
    if (!walls)
        return (struct kerb_wall_list){NULL, NULL};
    double column = kerb_clamp((point.x - walls->origin.x) * walls->per_metre, 0, walls->columns - 1);
    double row = kerb_clamp((point.y - walls->origin.y) * walls->per_metre, 0, walls->rows - 1);
    const uint32_t *first = walls->cells.first + (size_t)row * walls->columns + (size_t)column;
    return (struct kerb_wall_list){walls->cells.members + first[0], walls->cells.members + first[1]};
}

/* From the wall's nearest point to `point`. */
static inline struct kerb_vec kerb_wall_offset(const struct kerb_wall *wall, struct kerb_vec point)
{
    struct kerb_vec offset = kerb_minus(point, wall->from);
    double along = kerb_clamp(kerb_dot(offset, wall->line.facing), 0, 2 * wall->line.half_length);
    return kerb_along(offset, wall->line.facing, -along);
}

/* The stretch of the line at `y` that lies within `distance` of the wall. False if there is none. */
bool kerb_wall_span(const struct kerb_wall *wall, double y, double distance, double *west, double *east);

/* The distance to the nearest wall, or the reach if that is less. `away`, unless NULL, is set to the unit
 * vector from that wall. */
double kerb_walls_distance(const struct kerb_walls *walls, struct kerb_vec point, struct kerb_vec *away);

/* Whether no wall crosses the segment or comes within `clearance` of it, which is less than the reach. */
bool kerb_walls_clear(const struct kerb_walls *walls, struct kerb_vec a, struct kerb_vec b, double clearance);

/* Whether no wall comes within `margin` of the outline. */
bool kerb_walls_admit(const struct kerb_walls *walls, const struct kerb_outline *outline, double margin);

/* How far a ray along a unit vector goes before it meets a wall, up to `most`. */
double kerb_walls_room(const struct kerb_walls *walls, struct kerb_vec from, struct kerb_vec direction,
                       double most);

/* Whether the wall pushes a body at `point`, and then `offset` is from its nearest point. Only a point that
 * is in sight, and nearer than the boundary on either side of it, does. So a wall pushes alike however finely
 * it is drawn. */
bool kerb_wall_is_felt(const struct kerb_walls *walls, uint32_t index, struct kerb_vec point,
                       struct kerb_vec *offset);

#endif
