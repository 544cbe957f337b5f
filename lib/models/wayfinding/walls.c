#include "models/wayfinding/walls.h"

#include <stdlib.h>

static const double most_cells = 1e6;
static const double hair = 1e-6; /* m, or a sine */

void kerb_walls_free(struct kerb_walls *walls)
{
    free(walls->all.items);
    kerb_groups_free(&walls->cells);
    *walls = (struct kerb_walls){0};
}

static struct kerb_wall wall_between(struct kerb_vec from, struct kerb_vec to)
{
    struct kerb_outline line = {kerb_between(from, to, 0.5), kerb_unit(kerb_minus(to, from)),
                                kerb_distance(from, to) / 2, 0};
    return (struct kerb_wall){.line = line, .from = from, .to = to, .before = line.facing};
}

static bool add_ring(struct kerb_walls *walls, const struct kerb_scene *scene, const struct kerb_ring *ring,
                     bool hole)
{
    bool reversed = (kerb_ring_area(scene, ring) > 0) == hole;
    uint32_t count = ring->corner_count;
    for (uint32_t i = 0; i < count; i++) {
        struct kerb_vec corners[3];
        for (uint32_t j = 0; j < 3; j++)
            corners[j] = kerb_ring_corner(scene, ring, reversed ? count + 2 - i - j : i + j);
        struct kerb_wall wall = wall_between(corners[1], corners[2]);
        wall.before = kerb_unit(kerb_minus(corners[1], corners[0]));
        if (!KERB_PUSH(walls->all, wall))
            return false;
    }
    return true;
}

bool kerb_wall_span(const struct kerb_wall *wall, double y, double distance, double *west, double *east)
{
    *west = INFINITY;
    *east = -INFINITY;
    const struct kerb_vec ends[] = {wall->from, wall->to};
    for (int i = 0; i < 2; i++) {
        double squared = distance * distance - (y - ends[i].y) * (y - ends[i].y);
        if (squared >= 0) {
            *west = kerb_min(*west, ends[i].x - sqrt(squared));
            *east = kerb_max(*east, ends[i].x + sqrt(squared));
        }
        struct kerb_vec shift = kerb_scaled(kerb_left_of(wall->line.facing), i ? distance : -distance);
        if ((wall->from.y + shift.y > y) != (wall->to.y + shift.y > y)) {
            double share = (y - shift.y - wall->from.y) / (wall->to.y - wall->from.y);
            double x = kerb_between(wall->from, wall->to, share).x + shift.x;
            *west = kerb_min(*west, x);
            *east = kerb_max(*east, x);
        }
    }
    return *west <= *east;
}

static uint32_t cell_along(const struct kerb_walls *walls, double metres, uint32_t count)
{
    return (uint32_t)kerb_clamp(metres * walls->per_metre, 0, count - 1);
}

static bool index_walls(struct kerb_walls *walls)
{
    double size = 1 / walls->per_metre;
    double reach = walls->reach + size / 2;
    struct kerb_indices cells = {0};
    struct kerb_indices owners = {0};
    bool ok = true;
    for (uint32_t i = 0; ok && i < walls->all.count; i++) {
        const struct kerb_wall *wall = &walls->all.items[i];
        double south = kerb_min(wall->from.y, wall->to.y) - reach - walls->origin.y;
        double north = kerb_max(wall->from.y, wall->to.y) + reach - walls->origin.y;
        for (uint32_t row = cell_along(walls, south, walls->rows);
             row <= cell_along(walls, north, walls->rows); row++) {
            double west;
            double east;
            if (!kerb_wall_span(wall, walls->origin.y + (row + 0.5) * size, reach, &west, &east))
                continue;
            uint32_t last = cell_along(walls, east - walls->origin.x, walls->columns);
            for (uint32_t column = cell_along(walls, west - walls->origin.x, walls->columns);
                 ok && column <= last; column++)
                ok = KERB_PUSH(cells, row * walls->columns + column) && KERB_PUSH(owners, i);
        }
    }
    kerb_groups_free(&walls->cells);
    ok = ok && kerb_groups_build(&walls->cells, cells.items, cells.count, walls->columns * walls->rows);
    for (uint32_t i = 0; ok && i < owners.count; i++)
        walls->cells.members[i] = owners.items[walls->cells.members[i]];
    free(cells.items);
    free(owners.items);
    return ok;
}

/* A passage is narrowest at a corner that juts into it. */
static bool seal_gaps(struct kerb_walls *walls, double width)
{
    for (uint32_t i = 0, count = walls->all.count; i < count; i++) {
        struct kerb_wall wall = walls->all.items[i];
        if (kerb_cross(wall.before, wall.line.facing) > -hair)
            continue;
        walls->convex = false;
        struct kerb_wall_list near = kerb_walls_near(walls, wall.from);
        for (const uint32_t *other = near.begin; other != near.end; other++) {
            struct kerb_vec across = kerb_scaled(kerb_wall_offset(&walls->all.items[*other], wall.from), -1);
            double gap = kerb_norm(across);
            if (gap < hair || gap >= width || kerb_dot(across, wall.before) < -hair ||
                kerb_dot(across, wall.line.facing) > hair)
                continue;
            struct kerb_wall seal = wall_between(wall.from, kerb_along(wall.from, across, 1));
            seal.seal = true;
            if (!KERB_PUSH(walls->all, seal))
                return false;
        }
    }
    return true;
}

bool kerb_walls_build(struct kerb_walls *walls, const struct kerb_scene *scene,
                      const struct kerb_zone *surface, double width, double reach)
{
    struct kerb_box box = kerb_zone_box(scene, surface);
    struct kerb_vec extent = {box.east - box.west, box.north - box.south};
    double size =
        kerb_max(kerb_max(reach, sqrt(extent.x * extent.y / most_cells)), (extent.x + extent.y) / most_cells);
    *walls = (struct kerb_walls){.reach = reach,
                                 .convex = true,
                                 .origin = {box.west, box.south},
                                 .per_metre = 1 / size,
                                 .columns = (uint32_t)(extent.x / size) + 1,
                                 .rows = (uint32_t)(extent.y / size) + 1};
    for (uint32_t i = 0; i < surface->ring_count; i++)
        if (!add_ring(walls, scene, &scene->rings.items[surface->first_ring + i], i > 0))
            return false;
    uint32_t count = walls->all.count;
    return index_walls(walls) && seal_gaps(walls, width) && (walls->all.count == count || index_walls(walls));
}

double kerb_walls_distance(const struct kerb_walls *walls, struct kerb_vec point, struct kerb_vec *away)
{
    struct kerb_vec nearest = {walls->reach, 0};
    struct kerb_wall_list near = kerb_walls_near(walls, point);
    for (const uint32_t *index = near.begin; index != near.end; index++) {
        struct kerb_vec offset = kerb_wall_offset(&walls->all.items[*index], point);
        if (kerb_dot(offset, offset) < kerb_dot(nearest, nearest))
            nearest = offset;
    }
    if (away)
        *away = kerb_unit(nearest);
    return kerb_norm(nearest);
}

/* The share of the way from a to b at which the wall crosses, or infinity. */
static double crossing(const struct kerb_wall *wall, struct kerb_vec a, struct kerb_vec b)
{
    double left_a = kerb_cross(wall->line.facing, kerb_minus(a, wall->from));
    double left_b = kerb_cross(wall->line.facing, kerb_minus(b, wall->from));
    if ((left_a > 0) == (left_b > 0))
        return INFINITY;
    double share = left_a / (left_a - left_b);
    double along = kerb_dot(kerb_minus(kerb_between(a, b, share), wall->line.at), wall->line.facing);
    return fabs(along) <= wall->line.half_length + hair ? share : INFINITY;
}

static bool comes_within(const struct kerb_wall *wall, struct kerb_vec a, struct kerb_vec b, double clearance)
{
    double left_a = kerb_cross(wall->line.facing, kerb_minus(a, wall->from));
    double left_b = kerb_cross(wall->line.facing, kerb_minus(b, wall->from));
    if (kerb_min(left_a, left_b) > clearance || kerb_max(left_a, left_b) < -clearance)
        return false;
    if (crossing(wall, a, b) <= 1)
        return true;
    if (clearance <= 0)
        return false;
    const struct kerb_vec gaps[] = {
        kerb_wall_offset(wall, a), kerb_wall_offset(wall, b),
        kerb_minus(wall->from, kerb_between(a, b, kerb_nearest_share(a, b, wall->from))),
        kerb_minus(wall->to, kerb_between(a, b, kerb_nearest_share(a, b, wall->to)))};
    for (uint32_t i = 0; i < KERB_COUNT_OF(gaps); i++)
        if (kerb_dot(gaps[i], gaps[i]) < clearance * clearance)
            return true;
    return false;
}

/* How many pieces to cut a strip into, for the walls near their middles to be all that touch it. */
static uint32_t pieces_of(const struct kerb_walls *walls, double length, double half_width)
{
    double covered = 2 * sqrt(kerb_max(walls->reach * walls->reach - half_width * half_width, 0.01));
    return (uint32_t)kerb_min(length / covered, most_cells) + 1;
}

bool kerb_walls_clear(const struct kerb_walls *walls, struct kerb_vec a, struct kerb_vec b, double clearance)
{
    uint32_t count = walls ? pieces_of(walls, kerb_distance(a, b), clearance) : 0;
    for (uint32_t i = 0; i < count; i++) {
        struct kerb_wall_list near = kerb_walls_near(walls, kerb_between(a, b, (i + 0.5) / count));
        for (const uint32_t *index = near.begin; index != near.end; index++)
            if (comes_within(&walls->all.items[*index], a, b, clearance))
                return false;
    }
    return true;
}

bool kerb_walls_admit(const struct kerb_walls *walls, const struct kerb_outline *outline, double margin)
{
    double length = 2 * (outline->half_length + margin);
    uint32_t count = walls ? pieces_of(walls, length, outline->half_width + margin) : 0;
    for (uint32_t i = 0; i < count; i++) {
        struct kerb_wall_list near = kerb_walls_near(
            walls, kerb_along(outline->at, outline->facing, length * ((i + 0.5) / count - 0.5)));
        for (const uint32_t *index = near.begin; index != near.end; index++)
            if (kerb_outlines_meet(outline, &walls->all.items[*index].line, margin))
                return false;
    }
    return true;
}

double kerb_walls_room(const struct kerb_walls *walls, struct kerb_vec from, struct kerb_vec direction,
                       double most)
{
    struct kerb_vec to = kerb_along(from, direction, most);
    uint32_t count = walls ? pieces_of(walls, most, 0) : 0;
    double share = 1;
    for (uint32_t i = 0; i < count; i++) {
        struct kerb_wall_list near = kerb_walls_near(walls, kerb_between(from, to, (i + 0.5) / count));
        for (const uint32_t *index = near.begin; index != near.end; index++)
            share = kerb_min(share, crossing(&walls->all.items[*index], from, to));
    }
    return share * most;
}

bool kerb_wall_is_felt(const struct kerb_walls *walls, uint32_t index, struct kerb_vec point,
                       struct kerb_vec *offset)
{
    const struct kerb_wall *wall = &walls->all.items[index];
    struct kerb_vec from_start = kerb_minus(point, wall->from);
    double along = kerb_dot(from_start, wall->line.facing);
    bool at_corner = along < 0;
    if (wall->seal || along >= 2 * wall->line.half_length ||
        (at_corner ? kerb_dot(from_start, wall->before) < 0 : kerb_cross(wall->line.facing, from_start) <= 0))
        return false;
    *offset = kerb_wall_offset(wall, point);
    if (kerb_dot(*offset, *offset) >= walls->reach * walls->reach)
        return false;
    if (walls->convex)
        return true;
    struct kerb_vec short_of_it = kerb_along(point, *offset, -0.999);
    struct kerb_wall_list near = kerb_walls_near(walls, point);
    for (const uint32_t *other = near.begin; other != near.end; other++)
        if (!walls->all.items[*other].seal && crossing(&walls->all.items[*other], point, short_of_it) <= 1)
            return false;
    /* Seen from within its obstacle, a corner lies behind both of its walls. */
    return !at_corner || kerb_cross(wall->before, wall->line.facing) < 0;
}
