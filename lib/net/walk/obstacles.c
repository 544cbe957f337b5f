#include "net/walk/obstacles.h"

#include <stdlib.h>

static const double index_cell = 32; /* m */
static const double doorstep = 0.5;  /* m from a building */
static const double gate_wing = 3; /* m by which a gate reaches beyond the lanes, and so over the pavements */

static void add_side(struct kerb_walk_obstacles *obstacles, struct kerb_vec from, struct kerb_vec to)
{
    obstacles->failed |= !KERB_PUSH(obstacles->sides, (struct kerb_walk_obstacle_side){from, to});
}

static void trace_building(struct kerb_walk_obstacles *obstacles, const struct kerb_walk_obstacle *obstacle)
{
    const struct kerb_backdrop *backdrop = &obstacles->world->backdrop;
    const struct kerb_building *building = &backdrop->buildings.items[obstacle->source];
    const struct kerb_offset *corners = backdrop->corners.items + obstacle->first_point;
    for (uint32_t ring = 0; ring < building->ring_count; ring++) {
        uint32_t count = backdrop->rings.items[obstacle->first_ring + ring];
        for (uint32_t i = 0, before = count - 1; i < count; before = i++)
            add_side(obstacles, kerb_building_corner(building, corners[before]),
                     kerb_building_corner(building, corners[i]));
        corners += count;
    }
}

static void trace_furniture(struct kerb_walk_obstacles *obstacles, const struct kerb_walk_obstacle *obstacle)
{
    const struct kerb_backdrop *backdrop = &obstacles->world->backdrop;
    const struct kerb_furniture *piece = &backdrop->furniture.items[obstacle->source];
    const struct kerb_offset *points = backdrop->furniture_points.items + obstacle->first_point;
    uint32_t before = piece->form == KERB_FURNITURE_BED ? piece->point_count - 1 : 0;
    for (uint32_t i = 0; i < piece->point_count; before = i++)
        add_side(obstacles, kerb_furniture_point(piece, points[before]),
                 kerb_furniture_point(piece, points[i]));
}

static void trace_gate(struct kerb_walk_obstacles *obstacles, uint32_t arc)
{
    const struct kerb_graph *graph = &obstacles->world->graph;
    const struct kerb_edge *edge = &graph->edges.items[arc / 2];
    const struct kerb_point *end =
        graph->points.items + edge->first_point + (arc % 2 == KERB_FORWARD ? 0 : edge->point_count - 2);
    struct kerb_vec across = kerb_left_of(kerb_unit(kerb_minus(kerb_plan(end[1]), kerb_plan(end[0]))));
    double half =
        (edge->directions[0].lanes + edge->directions[1].lanes) * (double)edge->lane_width / 2 + gate_wing;
    struct kerb_vec at = kerb_plan(end[arc % 2]);
    add_side(obstacles, kerb_along(at, across, -half), kerb_along(at, across, half));
}

static void trace_zone(struct kerb_walk_obstacles *obstacles, const struct kerb_zone *zone)
{
    const struct kerb_scene *scene = &obstacles->world->graph.scene;
    for (uint32_t r = 0; r < zone->ring_count; r++) {
        const struct kerb_ring *ring = &scene->rings.items[zone->first_ring + r];
        for (uint32_t i = 0; i < ring->corner_count; i++)
            add_side(obstacles, kerb_ring_corner(scene, ring, i), kerb_ring_corner(scene, ring, i + 1));
    }
}

/* Fills obstacles->sides. */
static void trace(struct kerb_walk_obstacles *obstacles, const struct kerb_walk_obstacle *obstacle)
{
    obstacles->sides.count = 0;
    if (obstacle->kind == KERB_OBSTACLE_BUILDING)
        trace_building(obstacles, obstacle);
    else if (obstacle->kind == KERB_OBSTACLE_GATE)
        trace_gate(obstacles, obstacle->source);
    else if (obstacle->kind == KERB_OBSTACLE_SKETCHED)
        trace_zone(obstacles, &obstacles->world->graph.scene.zones.items[obstacle->source]);
    else
        trace_furniture(obstacles, obstacle);
}

static void add_obstacle(struct kerb_walk_obstacles *obstacles, struct kerb_walk_obstacle obstacle,
                         double reach)
{
    struct kerb_box box = KERB_EMPTY_BOX;
    trace(obstacles, &obstacle);
    for (uint32_t i = 0; i < obstacles->sides.count; i++) {
        kerb_box_include(&box, obstacles->sides.items[i].from, reach);
        kerb_box_include(&box, obstacles->sides.items[i].to, reach);
    }
    obstacles->failed |= !KERB_PUSH(obstacles->all, obstacle) || !KERB_PUSH(obstacles->boxes, box);
}

bool kerb_walk_obstacles_open(struct kerb_walk_obstacles *obstacles, const struct kerb_world *world)
{
    const struct kerb_backdrop *backdrop = &world->backdrop;
    *obstacles = (struct kerb_walk_obstacles){.world = world};
    for (uint32_t i = 0, ring = 0, corner = 0; i < backdrop->buildings.count; i++) {
        if (kerb_building_is_grounded(&backdrop->buildings.items[i]))
            add_obstacle(obstacles, (struct kerb_walk_obstacle){i, corner, ring, KERB_OBSTACLE_BUILDING}, 0);
        for (uint32_t k = 0; k < backdrop->buildings.items[i].ring_count; k++)
            corner += backdrop->rings.items[ring++];
    }
    for (uint32_t i = 0, point = 0; i < backdrop->furniture.count; i++) {
        const struct kerb_furniture *piece = &backdrop->furniture.items[i];
        if (piece->form == KERB_FURNITURE_GATEWAY)
            add_obstacle(obstacles, (struct kerb_walk_obstacle){i, .first_point = point}, piece->width / 2);
        else if (piece->form == KERB_FURNITURE_BARRIER || piece->form == KERB_FURNITURE_BED)
            add_obstacle(obstacles, (struct kerb_walk_obstacle){i, point, .kind = KERB_OBSTACLE_BARRIER}, 0);
        point += piece->point_count;
    }
    for (uint32_t arc = 0; arc < 2 * world->graph.edges.count; arc++)
        if (world->graph.vertices.items[kerb_arc_tail(&world->graph, arc)].barred &
            KERB_KIND_BIT(KERB_PEDESTRIAN))
            add_obstacle(obstacles, (struct kerb_walk_obstacle){arc, .kind = KERB_OBSTACLE_GATE}, 0);
    for (uint32_t i = 0; i < world->graph.scene.zones.count; i++) {
        const struct kerb_zone *zone = &world->graph.scene.zones.items[i];
        if (zone->role == KERB_ROLE_OBSTACLE && zone->kinds & KERB_KIND_BIT(KERB_PEDESTRIAN))
            add_obstacle(obstacles, (struct kerb_walk_obstacle){i, .kind = KERB_OBSTACLE_SKETCHED}, 0);
    }
    return !obstacles->failed &&
           kerb_grid_build(&obstacles->grid, obstacles->boxes.items, obstacles->boxes.count, index_cell);
}

void kerb_walk_obstacles_free(struct kerb_walk_obstacles *obstacles)
{
    kerb_grid_free(&obstacles->grid);
    free(obstacles->all.items);
    free(obstacles->boxes.items);
    free(obstacles->found.items);
    free(obstacles->sides.items);
    *obstacles = (struct kerb_walk_obstacles){0};
}

static void find(struct kerb_walk_obstacles *obstacles, const struct kerb_strip *strip, unsigned kinds)
{
    struct kerb_box box = kerb_strip_box(strip);
    obstacles->found.count = 0;
    if (kinds && strip->low < KERB_LEVEL_GAP && strip->high > -KERB_LEVEL_GAP)
        obstacles->failed |= !kerb_grid_find(&obstacles->grid, &box, &obstacles->found);
}

/* Whether a point of an obstacle is in one of the gateways that have been found. */
static bool is_opened(const struct kerb_walk_obstacles *obstacles, const struct kerb_walk_obstacle *obstacle,
                      struct kerb_vec point)
{
    for (uint32_t i = 0; obstacle->kind == KERB_OBSTACLE_BARRIER && i < obstacles->found.count; i++)
        if (obstacles->all.items[obstacles->found.items[i]].kind == 0 &&
            kerb_boxes_meet(&obstacles->boxes.items[obstacles->found.items[i]],
                            &(struct kerb_box){point.x, point.y, point.x, point.y}))
            return true;
    return false;
}

static double crossing_share(const struct kerb_strip *strip, const struct kerb_walk_obstacle_side *side)
{
    struct kerb_vec run = kerb_minus(strip->to, strip->from);
    struct kerb_vec along = kerb_minus(side->to, side->from);
    struct kerb_vec start = kerb_minus(side->from, strip->from);
    double area = kerb_cross(run, along);
    if (area == 0)
        return INFINITY;
    double share = kerb_cross(start, along) / area;
    return fabs(share - 0.5) <= 0.5 && fabs(kerb_cross(start, run) / area - 0.5) <= 0.5 ? share : INFINITY;
}

/* m between the strip's line and a side, and the point of the side where they are nearest. */
static double gap_to(const struct kerb_strip *strip, const struct kerb_walk_obstacle_side *side,
                     struct kerb_vec *nearest)
{
    double share = crossing_share(strip, side);
    if (share <= 1) {
        *nearest = kerb_between(strip->from, strip->to, share);
        return 0;
    }
    const struct kerb_vec points[] = {
        side->from, side->to,
        kerb_between(side->from, side->to, kerb_nearest_share(side->from, side->to, strip->from)),
        kerb_between(side->from, side->to, kerb_nearest_share(side->from, side->to, strip->to))};
    double least = INFINITY;
    *nearest = side->from;
    for (uint32_t i = 0; i < KERB_COUNT_OF(points); i++) {
        double gap =
            kerb_distance(points[i], kerb_between(strip->from, strip->to,
                                                  kerb_nearest_share(strip->from, strip->to, points[i])));
        *nearest = gap < least ? points[i] : *nearest;
        least = kerb_min(least, gap);
    }
    return least;
}

static bool is_near(const struct kerb_walk_obstacle_side *side, const struct kerb_box *box)
{
    struct kerb_box own = kerb_strip_box(&(struct kerb_strip){side->from, .to = side->to});
    return kerb_boxes_meet(&own, box);
}

static bool sides_enclose(const struct kerb_walk_obstacles *obstacles, struct kerb_vec point)
{
    bool inside = false;
    for (uint32_t i = 0; i < obstacles->sides.count; i++) {
        struct kerb_vec a = kerb_minus(obstacles->sides.items[i].from, point);
        struct kerb_vec b = kerb_minus(obstacles->sides.items[i].to, point);
        inside ^= (a.y > 0) != (b.y > 0) && (kerb_cross(a, b) > 0) == (b.y > 0);
    }
    return inside;
}

static bool is_at_building(const struct kerb_walk_obstacles *obstacles, struct kerb_vec point)
{
    struct kerb_vec nearest;
    for (uint32_t i = 0; i < obstacles->sides.count; i++)
        if (gap_to(&(struct kerb_strip){point, .to = point}, &obstacles->sides.items[i], &nearest) < doorstep)
            return true;
    return sides_enclose(obstacles, point);
}

double kerb_walk_obstacles_gap(struct kerb_walk_obstacles *obstacles, const struct kerb_strip *strip,
                               unsigned kinds)
{
    struct kerb_box box = kerb_strip_box(strip);
    double least = strip->radius;
    find(obstacles, strip, kinds);
    for (uint32_t i = 0; i < obstacles->found.count; i++) {
        const struct kerb_walk_obstacle *obstacle = &obstacles->all.items[obstacles->found.items[i]];
        if (!(obstacle->kind & kinds))
            continue;
        trace(obstacles, obstacle);
        bool building = obstacle->kind == KERB_OBSTACLE_BUILDING;
        if (building && ((kinds & KERB_OUT_OF_BUILDING && is_at_building(obstacles, strip->from)) ||
                         (kinds & KERB_INTO_BUILDING && is_at_building(obstacles, strip->to))))
            continue;
        if (obstacle->kind & KERB_SOLID_OBSTACLES && sides_enclose(obstacles, strip->from))
            return 0;
        for (uint32_t k = 0; k < obstacles->sides.count; k++) {
            struct kerb_vec nearest;
            const struct kerb_walk_obstacle_side *side = &obstacles->sides.items[k];
            double gap = is_near(side, &box) ? gap_to(strip, side, &nearest) : INFINITY;
            if (gap < least && !is_opened(obstacles, obstacle, nearest))
                least = gap;
        }
    }
    return least;
}

double kerb_walk_obstacles_hit(struct kerb_walk_obstacles *obstacles, const struct kerb_strip *strip,
                               unsigned kinds)
{
    double first = INFINITY;
    find(obstacles, strip, kinds);
    for (uint32_t i = 0; i < obstacles->found.count; i++) {
        const struct kerb_walk_obstacle *obstacle = &obstacles->all.items[obstacles->found.items[i]];
        if (!(obstacle->kind & kinds))
            continue;
        trace(obstacles, obstacle);
        for (uint32_t k = 0; k < obstacles->sides.count; k++) {
            double share = crossing_share(strip, &obstacles->sides.items[k]);
            if (share < first && !is_opened(obstacles, obstacle, kerb_between(strip->from, strip->to, share)))
                first = share;
        }
    }
    return first;
}
