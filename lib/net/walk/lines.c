#include "net/walk/lines.h"

#include <stdlib.h>

static const double index_cell = 96; /* m */

/* NULL for a footway. */
static const struct kerb_edge *edge_of(const struct kerb_map_lines *lines, uint32_t line)
{
    uint32_t footways = lines->world->footways.lines.count;
    return line < footways ? NULL : &lines->world->graph.edges.items[line - footways];
}

bool kerb_map_lines_open(struct kerb_map_lines *lines, const struct kerb_world *world)
{
    const struct kerb_footways *footways = &world->footways;
    *lines = (struct kerb_map_lines){world, .count = footways->lines.count + world->graph.edges.count};
    if (!KERB_ALLOCATE(lines->first_points, footways->lines.count) ||
        !KERB_ALLOCATE(lines->laned, world->graph.edges.count) || !KERB_ALLOCATE(lines->boxes, lines->count))
        return false;
    for (uint32_t i = 1; i < footways->lines.count; i++)
        lines->first_points[i] = lines->first_points[i - 1] + footways->lines.items[i - 1].point_count;
    for (uint32_t i = 0; i < world->network.link_arcs.count; i++)
        lines->laned[world->network.link_arcs.items[i] / 2] = true;
    for (uint32_t line = 0; line < lines->count; line++) {
        lines->boxes[line] = KERB_EMPTY_BOX;
        for (uint32_t i = kerb_map_line(lines, line).point_count; i-- > 0;)
            kerb_box_include(&lines->boxes[line], kerb_map_line_place(lines, line, i), 0);
    }
    return kerb_grid_build(&lines->grid, lines->boxes, lines->count, index_cell);
}

void kerb_map_lines_free(struct kerb_map_lines *lines)
{
    kerb_grid_free(&lines->grid);
    free(lines->first_points);
    free(lines->laned);
    free(lines->boxes);
    *lines = (struct kerb_map_lines){0};
}

bool kerb_map_line_is_path(const struct kerb_map_lines *lines, uint32_t line)
{
    const struct kerb_edge *edge = edge_of(lines, line);
    return !edge || (!lines->laned[edge - lines->world->graph.edges.items] && kerb_edge_admits_walkers(edge));
}

struct kerb_footway kerb_map_line(const struct kerb_map_lines *lines, uint32_t line)
{
    const struct kerb_edge *edge = edge_of(lines, line);
    if (!edge)
        return lines->world->footways.lines.items[line];
    int lanes =
        edge->flags & KERB_EDGE_SINGLE_TRACK ? 1 : edge->directions[0].lanes + edge->directions[1].lanes;
    return (struct kerb_footway){
        edge->point_count, edge->level, edge->flags & KERB_EDGE_TUNNEL ? KERB_FOOTWAY_PASSAGE : 0,
        .width = (float)kerb_clamp((double)edge->lane_width * lanes, KERB_USUAL_FOOTWAY, KERB_WIDEST_WALKWAY),
        .name = edge->name ? lines->world->graph.names.items + edge->name : NULL};
}

uint32_t kerb_map_line_first_point(const struct kerb_map_lines *lines, uint32_t line)
{
    const struct kerb_edge *edge = edge_of(lines, line);
    return edge ? lines->world->footways.points.count + edge->first_point : lines->first_points[line];
}

struct kerb_foot_point kerb_map_line_point(const struct kerb_map_lines *lines, uint32_t line, uint32_t index)
{
    const struct kerb_graph *graph = &lines->world->graph;
    const struct kerb_edge *edge = edge_of(lines, line);
    if (!edge)
        return lines->world->footways.points.items[lines->first_points[line] + index];
    struct kerb_point at = graph->points.items[edge->first_point + index];
    bool barred =
        (index == 0 || index == edge->point_count - 1) &&
        graph->vertices.items[index ? edge->to : edge->from].barred & KERB_KIND_BIT(KERB_PEDESTRIAN);
    return (struct kerb_foot_point){llrint(at.x * 100), llrint(at.y * 100), barred};
}

double kerb_map_line_length(const struct kerb_map_lines *lines, uint32_t line, uint32_t last)
{
    double length = 0;
    for (uint32_t i = 0; i < last; i++)
        length += kerb_distance(kerb_map_line_place(lines, line, i), kerb_map_line_place(lines, line, i + 1));
    return length;
}

bool kerb_map_lines_near(const struct kerb_map_lines *lines, struct kerb_vec point, double reach,
                         struct kerb_indices *found)
{
    struct kerb_box box = KERB_EMPTY_BOX;
    kerb_box_include(&box, point, reach);
    return kerb_grid_find(&lines->grid, &box, found);
}
