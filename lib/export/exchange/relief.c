#include "export/exchange/relief.h"

#include "design/plan/segments.h"
#include "design/strokes/place.h"

static const double sinking = 0.3; /* m: so that the ground does not show through the roads */

bool kerb_mesh_add_relief(struct kerb_mesh *mesh, const struct kerb_design *design, struct kerb_vec origin)
{
    const struct kerb_relief *relief = design->relief.items;
    const float *heights = design->heights.items;
    bool ok = true;
    for (uint32_t i = 0; ok && i < design->heights.count; i++) {
        uint32_t row = i / relief->columns;
        uint32_t column = i % relief->columns;
        struct kerb_point point = {relief->west + column * relief->spacing,
                                   relief->south + row * relief->spacing,
                                   isfinite(heights[i]) ? heights[i] - sinking : 0};
        ok = KERB_PUSH(mesh->vertices, kerb_mesh_vertex_of(point, origin));
        if (row == 0 || column == 0)
            continue;
        uint32_t below = i - relief->columns;
        const uint32_t corners[] = {below - 1, below, i, below - 1, i, i - 1};
        bool known = isfinite(heights[below - 1] + heights[below] + heights[i] + heights[i - 1]);
        for (uint32_t j = 0; ok && known && j < KERB_COUNT_OF(corners); j++)
            ok = KERB_PUSH(mesh->corners, corners[j]);
    }
    return ok;
}

static void tilt_vertex(const struct kerb_graph *graph, const struct kerb_segments *sides,
                        struct kerb_point *vertex)
{
    const double same_road = 1.5; /* m up or down, and beyond its edge */
    struct kerb_point was = *vertex;
    double nearest = INFINITY;
    for (uint32_t i = 0; i < sides->found.count; i++) {
        const struct kerb_segment *side = &sides->list.items[sides->found.items[i]];
        const struct kerb_point *points = graph->points.items + side->side;
        const struct kerb_section *sections = graph->design.sections.items + side->side;
        double share = kerb_nearest_share(side->from, side->to, kerb_plan(was));
        struct kerb_vec offset = kerb_minus(kerb_plan(was), kerb_between(side->from, side->to, share));
        double camber = sections[0].camber + share * (sections[1].camber - sections[0].camber);
        double height = points[0].z + share * (points[1].z - points[0].z) +
                        camber * kerb_cross(kerb_unit(kerb_minus(side->to, side->from)), offset);
        if (kerb_norm(offset) <
                kerb_min(nearest, kerb_edge_width(&graph->edges.items[side->line]) + same_road) &&
            fabs(height - was.z) < same_road) {
            nearest = kerb_norm(offset);
            vertex->z = camber != 0 ? height : was.z;
        }
    }
}

bool kerb_surface_tilt(struct kerb_surface *surface, const struct kerb_graph *graph)
{
    struct kerb_segments sides = {0}; /* each numbered by the graph's point at its start */
    double widest = 0;
    bool ok = true;
    for (uint32_t i = 0; graph->design.sections.count && i < graph->edges.count; i++) {
        const struct kerb_edge *edge = &graph->edges.items[i];
        if (kerb_design_stroke(&graph->design, i) == KERB_NONE)
            continue;
        widest = kerb_max(widest, kerb_edge_width(edge));
        for (uint32_t j = edge->first_point; ok && j + 1 < edge->first_point + edge->point_count; j++)
            ok =
                kerb_segments_add(&sides, (struct kerb_segment){kerb_plan(graph->points.items[j]),
                                                                kerb_plan(graph->points.items[j + 1]), i, j});
    }
    ok = ok && kerb_segments_index(&sides);
    for (uint32_t i = 0; ok && sides.list.count > 0 && i < surface->vertices.count; i++) {
        struct kerb_point *vertex = &surface->vertices.items[i];
        ok = kerb_segments_near(&sides, kerb_plan(*vertex), kerb_plan(*vertex), widest);
        tilt_vertex(graph, &sides, vertex);
    }
    kerb_segments_free(&sides);
    return ok;
}
