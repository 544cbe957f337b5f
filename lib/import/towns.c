#include "import/towns.h"

#include "geom/grid.h"
#include "import/tags/rules.h"

#include <stdlib.h>

static const double reach = 300; /* m from signals, east to west and north to south */
static const double town_speed = KERB_KMH(50);

struct boxes KERB_ARRAY(struct kerb_box);

static bool list_signals(const struct kerb_graph *graph, struct boxes *boxes)
{
    for (uint32_t arc = 0; arc < 2 * graph->edges.count; arc++) {
        if (kerb_arc_direction(graph, arc)->control != KERB_CONTROL_SIGNAL)
            continue;
        struct kerb_box box = KERB_EMPTY_BOX;
        kerb_box_include(&box, kerb_plan(graph->vertices.items[kerb_arc_head(graph, arc)].at), reach);
        if (!KERB_PUSH(*boxes, box))
            return false;
    }
    return true;
}

/* Both ends must be near signals, so that a long road out of town keeps its speed. */
static bool slow_edge(const struct kerb_graph *graph, struct kerb_edge *edge, const struct kerb_grid *signals,
                      struct kerb_indices *near)
{
    for (int end = 0; end < 2; end++) {
        struct kerb_box point = KERB_EMPTY_BOX;
        kerb_box_include(&point, kerb_plan(graph->vertices.items[end ? edge->to : edge->from].at), 0);
        if (!kerb_grid_find(signals, &point, near))
            return false;
        if (near->count == 0)
            return true;
    }
    for (int way = KERB_FORWARD; way <= KERB_BACKWARD; way++)
        edge->directions[way].speed_limit = (float)kerb_min(edge->directions[way].speed_limit, town_speed);
    return true;
}

bool kerb_slow_town_roads(struct kerb_graph *graph)
{
    struct boxes boxes = {0};
    struct kerb_grid signals = {0};
    struct kerb_indices near = {0};
    bool ok = list_signals(graph, &boxes) && kerb_grid_build(&signals, boxes.items, boxes.count, reach);
    for (struct kerb_edge *edge = graph->edges.items; ok && edge < KERB_END_OF(graph->edges); edge++)
        if (edge->flags & KERB_EDGE_GUESSED_SPEED && edge->road_class > KERB_TRUNK &&
            edge->road_class <= KERB_TERTIARY)
            ok = slow_edge(graph, edge, &signals, &near);
    kerb_grid_free(&signals);
    free(boxes.items);
    free(near.items);
    return ok;
}
