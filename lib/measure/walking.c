#include "measure/walking.h"

#include <stdlib.h>

static const double bin_width = 0.075; /* m/s; the last bin takes all that is faster */
static const double free_share = 0.2; /* of its time on the move, in which a pedestrian is taken to be free */
static const double street_side = 6;  /* m beyond its lanes that belong to a street */
static const double path_side = 1;    /* m beyond its width that belong to a way for pedestrians */

enum {
    STANDING_BINS = 3
};

void kerb_gait_add(struct kerb_gait *gait, const struct kerb_stride *stride)
{
    double seconds = stride->end - stride->start;
    if (seconds <= 0)
        return;
    double metres = kerb_stride_length(stride);
    uint32_t bin = (uint32_t)kerb_min(metres / seconds / bin_width, KERB_GAIT_BINS - 1);
    gait->seconds[bin] += (float)seconds;
    gait->metres[bin] += (float)metres;
}

/* Its free speed is its mean in the bins that hold the fastest of its walking, with the bin below them, into
 * which a steady speed may spill. */
double kerb_gait_free_time(const struct kerb_gait *gait, double metres)
{
    double moving = 0;
    for (uint32_t bin = STANDING_BINS; bin < KERB_GAIT_BINS; bin++)
        moving += gait->seconds[bin];
    struct kerb_totals free = {0};
    bool enough = false;
    for (uint32_t bin = KERB_GAIT_BINS; bin-- > 0 && !enough;) {
        enough = free.seconds > 0 && free.seconds >= free_share * moving;
        free = (struct kerb_totals){free.seconds + gait->seconds[bin], free.metres + gait->metres[bin]};
    }
    return free.metres > 0 ? metres / kerb_mean_speed(free) : 0;
}

bool kerb_street_finder_open(struct kerb_street_finder *finder, const struct kerb_world *world)
{
    const struct kerb_network *network = &world->network;
    *finder = (struct kerb_street_finder){0};
    if (!kerb_map_lines_open(&finder->lines, world) ||
        !KERB_ALLOCATE(finder->links, 2 * (size_t)world->graph.edges.count))
        return false;
    for (uint32_t arc = 0; arc < 2 * world->graph.edges.count; arc++)
        finder->links[arc] = KERB_NONE;
    for (uint32_t link = 0; link < network->links.count; link++)
        for (uint32_t i = 0; i < network->links.items[link].arc_count; i++)
            finder->links[network->link_arcs.items[network->links.items[link].first_arc + i]] = link;
    return true;
}

void kerb_street_finder_free(struct kerb_street_finder *finder)
{
    kerb_map_lines_free(&finder->lines);
    free(finder->links);
    free(finder->found.items);
}

/* m from a line of the map, positive to its left. */
static double offset_from(const struct kerb_map_lines *lines, uint32_t line, uint32_t count,
                          struct kerb_vec point)
{
    double least = INFINITY;
    struct kerb_vec from = kerb_map_line_place(lines, line, 0);
    for (uint32_t i = 1; i < count; i++) {
        struct kerb_vec to = kerb_map_line_place(lines, line, i);
        double distance = kerb_distance(point, kerb_between(from, to, kerb_nearest_share(from, to, point)));
        if (distance < fabs(least))
            least = copysign(distance, kerb_cross(kerb_minus(to, from), kerb_minus(point, from)));
        from = to;
    }
    return least;
}

/* Nobody walks along a motorway, and those who are above a tunnel are many more than those in it. */
static uint32_t link_beside(const struct kerb_street_finder *finder, uint32_t line, double offset)
{
    const struct kerb_world *world = finder->lines.world;
    uint32_t index = line - world->footways.lines.count;
    const struct kerb_edge *edge = &world->graph.edges.items[index];
    if (edge->road_class == KERB_MOTORWAY || (edge->flags & KERB_EDGE_TUNNEL && edge->level < 0))
        return KERB_NONE;
    uint32_t arc = kerb_arc(index, (offset > 0) == (world->graph.side == KERB_DRIVE_LEFT) ? KERB_FORWARD
                                                                                          : KERB_BACKWARD);
    return finder->links[finder->links[arc] == KERB_NONE ? arc ^ 1 : arc];
}

uint32_t kerb_street_at(struct kerb_street_finder *finder, struct kerb_vec point)
{
    const struct kerb_map_lines *lines = &finder->lines;
    finder->failed |=
        !kerb_map_lines_near(lines, point, KERB_WIDEST_WALKWAY / 2 + street_side, &finder->found);
    uint32_t best = KERB_NONE;
    double least = INFINITY;
    for (uint32_t i = 0; i < finder->found.count; i++) {
        uint32_t line = finder->found.items[i];
        struct kerb_footway way = kerb_map_line(lines, line);
        bool path = kerb_map_line_is_path(lines, line);
        double reach = way.width / 2 + (path ? path_side : street_side);
        struct kerb_box box = kerb_box_grown((struct kerb_box){point.x, point.y, point.x, point.y}, reach);
        if ((path && !way.name) || !kerb_boxes_meet(&box, &lines->boxes[line]))
            continue;
        double offset = offset_from(lines, line, way.point_count, point);
        uint32_t street = path ? lines->world->network.links.count + line : link_beside(finder, line, offset);
        if (street != KERB_NONE && fabs(offset) <= reach && fabs(offset) - way.width / 2 < least) {
            least = fabs(offset) - way.width / 2;
            best = street;
        }
    }
    return best;
}
