#include "models/wayfinding/ground.h"

#include <stdlib.h>

/* The first of each pair is for a pedestrian, and the second for a vehicle. All in m. */
static const double cell_sizes[] = {0.15, 0.5};
static const double reaches[] = {2, 4};
static const double slack[] = {0.01, 0.2}; /* on each side, in the narrowest gap */
static const double elbow_room[] = {0.3, 1.4};

static const double sharing_distance = 8; /* m between goals that use one field, on a large surface */
static const double kept_bytes = 2e8;
static const double indifference = 0.3; /* m that a way may lose to have one waypoint fewer */

enum {
    LARGE_RASTER = 50000, /* cells */
    MOST_FIELDS = 1024,
    PLACING_DIRECTIONS = 16,
    EASING_ROUNDS = 8
};

bool kerb_ground_create(struct kerb_ground *ground, const struct kerb_scene *surfaces,
                        const struct kerb_zone *surface, double half_width, bool on_foot)
{
    double radius = half_width + slack[!on_foot];
    *ground = (struct kerb_ground){.surfaces = surfaces,
                                   .surface = surface,
                                   .radius = radius,
                                   .comfort = radius + kerb_min(elbow_room[!on_foot], 1.5 * radius),
                                   .cell_size = kerb_min(cell_sizes[!on_foot], 0.75 * radius)};
    return kerb_walls_build(&ground->walls, surfaces, surface, 2 * radius, reaches[!on_foot]);
}

void kerb_ground_free(struct kerb_ground *ground)
{
    for (uint32_t i = 0; i < ground->fields.count; i++)
        kerb_field_free(&ground->fields.items[i].field);
    free(ground->fields.items);
    free(ground->cells.items);
    kerb_patches_free(&ground->patches);
    kerb_raster_free(&ground->raster);
    kerb_walls_free(&ground->walls);
    *ground = (struct kerb_ground){0};
}

/* Moves the point away from the walls until it is `wanted` from them or midway between them, and returns its
 * distance then. No step is longer than that distance, so none crosses a wall. */
static double ease(const struct kerb_walls *walls, struct kerb_vec *point, double wanted)
{
    struct kerb_vec away;
    double distance = kerb_walls_distance(walls, *point, &away);
    double most = wanted;
    for (int i = 0; i < EASING_ROUNDS && distance < wanted; i++) {
        double step = kerb_min(kerb_min(wanted - distance + 1e-6, 0.99 * distance), most);
        struct kerb_vec moved = kerb_along(*point, away, step);
        struct kerb_vec next_away;
        double next = kerb_walls_distance(walls, moved, &next_away);
        if (next > distance) {
            *point = moved;
            distance = next;
            away = next_away;
        } else {
            most = step / 2;
        }
    }
    return distance;
}

bool kerb_ground_place(const struct kerb_ground *ground, struct kerb_vec *point, double most)
{
    const struct kerb_walls *walls = &ground->walls;
    bool inside = kerb_zone_contains(ground->surfaces, ground->surface, *point);
    double distance = kerb_walls_distance(walls, *point, NULL);
    if (inside && distance >= ground->radius)
        return true;
    bool sighted = inside && distance > 1e-3;
    double pitch = ground->radius / 2;
    for (int ring = !sighted; ring * pitch <= most; ring++) {
        for (int i = 0; i < (ring ? PLACING_DIRECTIONS : 1); i++) {
            struct kerb_vec tried =
                kerb_along(*point, kerb_facing(2 * KERB_PI * i / PLACING_DIRECTIONS), ring * pitch);
            if (ease(walls, &tried, ground->radius) >= ground->radius &&
                (sighted ? kerb_walls_clear(walls, *point, tried, 0)
                         : kerb_zone_contains(ground->surfaces, ground->surface, tried))) {
                *point = tried;
                return true;
            }
        }
    }
    return false;
}

static bool serves(const struct kerb_ground *ground, const struct kerb_goal *kept,
                   const struct kerb_goal *goal)
{
    if (kept->zone || goal->zone)
        return kept->zone == goal->zone;
    double distance = kerb_distance(kept->at, goal->at);
    return distance == 0 || (ground->raster.cells.count > LARGE_RASTER && distance < sharing_distance &&
                             kerb_walls_clear(&ground->walls, kept->at, goal->at, 0.99 * ground->radius));
}

static bool has_raster(struct kerb_ground *ground)
{
    return ground->raster.walls || kerb_raster_build(&ground->raster, &ground->walls,
                                                     kerb_zone_box(ground->surfaces, ground->surface),
                                                     kerb_zone_area(ground->surfaces, ground->surface),
                                                     ground->cell_size, ground->radius);
}

bool kerb_ground_refill(struct kerb_ground *ground)
{
    bool ok = true;
    for (uint32_t i = 0; ok && i < ground->fields.count; i++)
        ok = has_raster(ground) && kerb_field_fill(&ground->fields.items[i].field, &ground->raster,
                                                   &ground->fields.items[i].goal, ground->radius);
    return ok;
}

const struct kerb_field *kerb_ground_field(struct kerb_ground *ground, const struct kerb_goal *goal)
{
    if (!has_raster(ground))
        return NULL;
    uint32_t chosen = 0;
    for (uint32_t i = 0; i < ground->fields.count; i++) {
        struct kerb_kept_field *kept = &ground->fields.items[i];
        if (serves(ground, &kept->goal, goal)) {
            kept->used = ++ground->uses;
            return &kept->field;
        }
        chosen = kept->used < ground->fields.items[chosen].used ? i : chosen;
    }
    double bytes = 2.0 * sizeof(uint32_t) * ground->raster.cells.count * ground->fields.count;
    if (bytes < kept_bytes && ground->fields.count < MOST_FIELDS) {
        chosen = ground->fields.count;
        if (!KERB_RESIZE(ground->fields, (size_t)chosen + 1))
            return NULL;
    }
    struct kerb_kept_field *kept = &ground->fields.items[chosen];
    kerb_field_free(&kept->field);
    *kept = (struct kerb_kept_field){.goal = *goal, .used = ++ground->uses};
    return kerb_field_fill(&kept->field, &ground->raster, goal, ground->radius) ? &kept->field : NULL;
}

/* A path that is being pulled taut. */
struct slack_path {
    const struct kerb_ground *ground;
    const struct kerb_vec *points;
    double *room;  /* m from each point to a wall */
    double *costs; /* m from the start to each point, with delays; NULL if queues are not heeded */
};

static double cost_between(const struct kerb_ground *ground, struct kerb_vec from, struct kerb_vec to)
{
    return kerb_distance(from, to) + kerb_patches_delay(&ground->patches, from, to);
}

/* Whether the straight line between two points of the path keeps about as far from the walls as the path
 * does, and is no slower. */
static bool is_short_cut(const struct slack_path *path, uint32_t from, uint32_t to)
{
    const struct kerb_ground *ground = path->ground;
    double least = ground->comfort;
    for (uint32_t i = from; i <= to; i++)
        least = kerb_min(least, path->room[i]);
    return kerb_walls_clear(&ground->walls, path->points[from], path->points[to], 0.9 * least) &&
           (!path->costs || cost_between(ground, path->points[from], path->points[to]) <=
                                path->costs[to] - path->costs[from] + indifference);
}

/* Keeps those of the path's points whose neighbours in `way` have no short cut between them. */
static bool pull_taut(struct kerb_ground *ground, bool heeding_queues, struct kerb_polyline *way)
{
    struct kerb_vec *points = ground->cells.items;
    uint32_t last = ground->cells.count - 1;
    struct slack_path path = {.ground = ground, .points = points};
    bool ok = KERB_ALLOCATE(path.room, last + 1) &&
              (!heeding_queues || KERB_ALLOCATE(path.costs, last + 1)) && KERB_PUSH(*way, points[0]);
    for (uint32_t i = 0; ok && i <= last; i++) {
        path.room[i] = i == 0 || i == last ? kerb_walls_distance(&ground->walls, points[i], NULL)
                                           : ease(&ground->walls, &points[i], ground->comfort);
        if (heeding_queues && i > 0)
            path.costs[i] = path.costs[i - 1] + cost_between(ground, points[i - 1], points[i]);
    }
    for (uint32_t from = 0; ok && from < last;) {
        uint32_t to = is_short_cut(&path, from, last) ? last : from + 1;
        uint32_t stride = 1;
        for (; to + stride < last && is_short_cut(&path, from, to + stride); stride *= 2)
            to += stride;
        for (; stride > 0; stride /= 2)
            if (to + stride < last && is_short_cut(&path, from, to + stride))
                to += stride;
        ok = KERB_PUSH(*way, points[to]);
        from = to;
    }
    free(path.room);
    free(path.costs);
    return ok;
}

/* Makes a way of the cells that lead from `from` to the goal, if there are any. */
static bool finish_way(struct kerb_ground *ground, struct kerb_vec from, const struct kerb_goal *goal,
                       bool heeding_queues, struct kerb_polyline *way)
{
    struct kerb_polyline *path = &ground->cells;
    if (path->count == 0)
        return true;
    struct kerb_vec to = goal->zone ? path->items[path->count - 1] : goal->at;
    if (goal->zone)
        (void)ease(&ground->walls, &to, ground->radius);
    path->items[0] = from;
    return KERB_PUSH(*path, to) && pull_taut(ground, heeding_queues, way);
}

bool kerb_ground_find_way(struct kerb_ground *ground, struct kerb_vec from, const struct kerb_goal *goal,
                          struct kerb_polyline *way)
{
    way->count = 0;
    struct kerb_vec to = kerb_goal_nearest(goal, from);
    double room = kerb_min(ground->comfort, kerb_min(kerb_walls_distance(&ground->walls, from, NULL),
                                                     kerb_walls_distance(&ground->walls, to, NULL)));
    if (room > ground->radius / 2 && kerb_walls_clear(&ground->walls, from, to, 0.9 * room))
        return KERB_PUSH(*way, from) && KERB_PUSH(*way, to);
    const struct kerb_field *field = kerb_ground_field(ground, goal);
    return field && kerb_field_descend(field, &ground->raster, from, &ground->cells) &&
           finish_way(ground, from, goal, false, way);
}

struct kerb_patches *kerb_ground_patches(struct kerb_ground *ground)
{
    bool ok = ground->patches.raster ||
              (has_raster(ground) && kerb_patches_build(&ground->patches, &ground->raster));
    return ok ? &ground->patches : NULL;
}

double kerb_ground_delay(const struct kerb_ground *ground, const struct kerb_polyline *way)
{
    double delay = 0;
    for (uint32_t i = 1; i < way->count; i++)
        delay += kerb_patches_delay(&ground->patches, way->items[i - 1], way->items[i]);
    return delay;
}

bool kerb_ground_find_quicker_way(struct kerb_ground *ground, struct kerb_vec from,
                                  const struct kerb_goal *goal, double most, struct kerb_polyline *way)
{
    struct kerb_patches *patches = &ground->patches;
    way->count = 0;
    if (!patches->searching || !serves(ground, &patches->goal, goal))
        kerb_patches_aim(patches, goal, ground->radius);
    double further = goal->zone ? 0 : kerb_distance(from, goal->at) - kerb_distance(from, patches->goal.at);
    if (!kerb_patches_find_path(patches, from, most - further, &ground->cells) ||
        !finish_way(ground, from, goal, true, way))
        return false;
    if (kerb_polyline_length(way) + kerb_ground_delay(ground, way) > most)
        way->count = 0;
    return true;
}
