/* The heights of footways, which maps do not give. One on the ground follows the terrain, and near a road
 * takes that road's height. A footbridge or subway runs evenly from end to end, but for the headroom that
 * roads need. */
#include "net/walk/laying.h"

#include <stdlib.h>

static const double road_influence = 24; /* m from a lane */
static const double farthest_road = 2e3; /* m, where there is no terrain */
static const double bridge_height = 5.5; /* m above a road */
static const double subway_depth = 3;    /* m below one */
static const double ramp_grade = 0.5;
static const double ramp_step = 1; /* m between the places at which a line is tried for roads */

static double terrain_height(const struct kerb_design *design, struct kerb_vec at)
{
    if (design->relief.count == 0)
        return NAN;
    const struct kerb_relief *relief = design->relief.items;
    struct kerb_vec cell = {(at.x - relief->west) / relief->spacing,
                            (at.y - relief->south) / relief->spacing};
    double sum = 0;
    for (int i = 0; i < 4; i++) {
        struct kerb_vec corner = {floor(cell.x) + (i & 1), floor(cell.y) + (i >> 1)};
        sum += (1 - fabs(corner.x - cell.x)) * (1 - fabs(corner.y - cell.y)) *
               kerb_design_ground(design, kerb_along((struct kerb_vec){relief->west, relief->south}, corner,
                                                     relief->spacing));
    }
    return sum;
}

/* The height and level of a shape's point that is nearest to `at`, and the m to it. */
static double nearest_on(const struct kerb_network *network, const struct kerb_shape *shape,
                         struct kerb_vec at, struct kerb_station *nearest)
{
    double least = INFINITY;
    double position = 0;
    const struct kerb_station *a = network->stations.items + shape->first_station;
    for (const struct kerb_station *last = a + shape->station_count - 1; a < last; a++) {
        struct kerb_vec from = {a[0].x, a[0].y};
        struct kerb_vec to = {a[1].x, a[1].y};
        double share = kerb_nearest_share(from, to, at);
        double distance = kerb_distance(at, kerb_between(from, to, share));
        position = distance < least ? a[0].position + share * (a[1].position - a[0].position) : position;
        least = kerb_min(least, distance);
    }
    *nearest = kerb_shape_at(network, shape, position);
    return least;
}

struct mean {
    double sum, weight;
};

/* Adds the lanes of one level within `reach` m. Each weighs 1 at half of that, and ever more towards it. */
static void weigh_lanes(struct kerb_walkways *walkways, struct kerb_vec at, double level, double reach,
                        struct mean *mean)
{
    const struct kerb_network *network = &walkways->world->network;
    struct kerb_box box = kerb_strip_box(&(struct kerb_strip){at, at, .radius = reach});
    struct kerb_indices shapes = {0};
    walkways->failed |= !kerb_grid_find(&walkways->sweeps.shape_grid, &box, &shapes);
    for (uint32_t i = 0; i < shapes.count; i++) {
        if (shapes.items[i] >= network->lanes.count)
            continue;
        struct kerb_station nearest;
        double distance = nearest_on(network, &network->lanes.items[shapes.items[i]].shape, at, &nearest);
        double closeness = reach / kerb_max(distance, 1) - 1;
        if (closeness > 0 && fabs(nearest.level - level) < KERB_LEVEL_GAP)
            *mean = (struct mean){mean->sum + closeness * closeness * nearest.z,
                                  mean->weight + closeness * closeness};
    }
    free(shapes.items);
}

/* `base` is the height away from all roads, or is not finite if that is unknown. */
static double height_among_roads(struct kerb_walkways *walkways, struct kerb_vec at, double level,
                                 double base)
{
    struct mean mean = isfinite(base) ? (struct mean){base, 1} : (struct mean){0};
    double reach = road_influence;
    do {
        weigh_lanes(walkways, at, level, reach, &mean);
        reach *= 2;
    } while (mean.weight == 0 && reach < farthest_road);
    return mean.weight > 0 ? mean.sum / mean.weight : 0;
}

static double ground_height(struct kerb_walkways *walkways, struct kerb_vec at)
{
    return height_among_roads(walkways, at, 0, terrain_height(&walkways->world->graph.design, at));
}

double kerb_trail_height(struct kerb_walkways *walkways, uint32_t line, double along, struct kerb_vec at)
{
    const struct kerb_map_lines *lines = &walkways->lines;
    struct kerb_footway footway = kerb_map_line(lines, line);
    if (!walkways->hilly)
        return 0;
    if (footway.level == 0)
        return ground_height(walkways, at);
    double first = ground_height(walkways, kerb_map_line_place(lines, line, 0));
    double last = ground_height(walkways, kerb_map_line_place(lines, line, footway.point_count - 1));
    double share = along / kerb_max(kerb_map_line_length(lines, line, footway.point_count - 1), ramp_step);
    return height_among_roads(walkways, at, footway.level, first + share * (last - first));
}

/* The least height above the roads on lower levels at a place, or the most beneath those on higher ones,
 * times `up`, which is 1 or -1. */
static double height_to_clear(struct kerb_walkways *walkways, struct kerb_vec place, int8_t level, double up,
                              struct kerb_swept_list *swept)
{
    const struct kerb_network *network = &walkways->world->network;
    struct kerb_strip strip = {place, place, 0, up > 0 ? 0 : (float)level + 1, up > 0 ? (float)level - 1 : 0};
    double needed = -INFINITY;
    swept->count = 0;
    (void)kerb_sweeps_list(&walkways->sweeps, &strip, swept);
    for (uint32_t i = 0; i < swept->count; i++) {
        struct kerb_station road;
        (void)nearest_on(network, kerb_shape_numbered(network, swept->items[i].shape), place, &road);
        needed = kerb_max(needed, up * road.z + (up > 0 ? bridge_height : subway_depth));
    }
    return needed;
}

double kerb_trail_clear_roads(struct kerb_walkways *walkways, uint32_t line, struct kerb_vec at, double z)
{
    const struct kerb_map_lines *lines = &walkways->lines;
    const double longest_ramp = bridge_height / ramp_grade;
    struct kerb_footway footway = kerb_map_line(lines, line);
    double up = footway.level > 0 ? 1 : -1;
    double lift = 0;
    struct kerb_swept_list swept = {0};
    for (uint32_t i = 1; footway.level != 0 && i < footway.point_count; i++) {
        struct kerb_vec from = kerb_map_line_place(lines, line, i - 1);
        struct kerb_vec run = kerb_minus(kerb_map_line_place(lines, line, i), from);
        double abreast = kerb_dot(kerb_unit(run), kerb_minus(at, from));
        double first = kerb_max(abreast - longest_ramp, 0);
        for (int step = 0; first + step * ramp_step <= kerb_min(abreast + longest_ramp, kerb_norm(run));
             step++) {
            struct kerb_vec place = kerb_along(from, kerb_unit(run), first + step * ramp_step);
            double share = 1 - kerb_distance(place, at) / longest_ramp;
            if (share > 0)
                lift = kerb_max(
                    lift, share * (height_to_clear(walkways, place, footway.level, up, &swept) - up * z));
        }
    }
    free(swept.items);
    return z + up * lift;
}
