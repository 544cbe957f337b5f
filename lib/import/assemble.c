/* Cuts a survey's lines into edges, so that an edge meets others only at its vertices and no two edges lie on
 * one another. Vertices and edges are numbered in the order of the lines. */
#include "import/survey.h"

#include "net/roads.h"

#include <stdlib.h>
#include <string.h>

#define ARROW_REACH 25.0 /* m: junctions this near a way's end are one with the junction there */

static uint32_t road_count(const struct kerb_survey *survey, uint32_t node)
{
    uint32_t count;
    (void)kerb_node_roads(survey, node, &count);
    return count;
}

static bool is_vertex(const struct kerb_survey *survey, uint32_t node)
{
    const struct kerb_node *at = &survey->nodes.items[node];
    uint32_t count;
    const uint32_t *arms = kerb_node_arms(survey, node, &count);
    return count != 2 || arms[0] / 2 != arms[1] / 2 ||
           kerb_step_head(survey, arms[0]) == kerb_step_head(survey, arms[1]) ||
           (at->barred & KERB_VEHICLE_KINDS) || at->crossing || (at->marks & KERB_MARK_MINI_ROUNDABOUT);
}

/* Few files say exactly where they were cut, so roads that could not really end are taken to go on. */
static bool is_border(const struct kerb_survey *survey, uint32_t node)
{
    uint32_t count;
    const uint32_t *arms = kerb_node_arms(survey, node, &count);
    count = road_count(survey, node) ? road_count(survey, node) : count;
    uint16_t marks = survey->nodes.items[node].marks;
    bool in = false;
    bool out = false;
    bool street = false;
    for (uint32_t i = 0; i < count; i++) {
        const struct kerb_edge *line = kerb_step_line(survey, arms[i]);
        out = out || line->directions[arms[i] % 2].lanes;
        in = in || line->directions[arms[i] % 2 ^ 1].lanes;
        street = street || line->road_class < KERB_SERVICE;
    }
    if (count > 1 && in && out)
        return false;
    if (marks & KERB_MARK_CUT)
        return true;
    if (marks & KERB_MARK_DEAD_END)
        return false;
    return (marks & KERB_MARK_OUTSIDE) || (street && in != out) ||
           kerb_step_line(survey, arms[0])->road_class <= KERB_SECONDARY;
}

static bool add_vertices(struct kerb_survey *survey)
{
    struct kerb_graph *graph = survey->graph;
    for (uint32_t node = 0; node < survey->nodes.count; node++)
        survey->nodes.items[node].vertex = KERB_NONE;
    for (uint32_t visit = 0; visit < survey->visits.count; visit++) {
        uint32_t index = survey->visits.items[visit];
        struct kerb_node *node = &survey->nodes.items[index];
        if (node->vertex != KERB_NONE || !is_vertex(survey, index))
            continue;
        struct kerb_vertex vertex = {.at = node->at, .source_id = node->source_id, .barred = node->barred};
        if (node->marks & KERB_MARK_MINI_ROUNDABOUT)
            vertex.flags |= KERB_VERTEX_MINI_ROUNDABOUT;
        if (is_border(survey, index))
            vertex.flags |= KERB_VERTEX_BORDER;
        node->vertex = graph->vertices.count;
        if (!KERB_PUSH(graph->vertices, vertex))
            return false;
    }
    return true;
}

/* Arrows speak of the junction where their way ends, and not of the side roads before it. */
static bool arrows_apply(const struct kerb_survey *survey, uint32_t arrival)
{
    const struct kerb_edge *line = kerb_step_line(survey, arrival);
    uint32_t end = line->first_point + (arrival % 2 == KERB_FORWARD ? line->point_count - 1 : 0);
    bool junction = false;
    double distance = 0; /* from the first junction on */
    for (uint32_t step = arrival; kerb_step_end(step) != end && distance <= ARROW_REACH;) {
        junction = junction || road_count(survey, kerb_step_head(survey, step)) > 2;
        step = 2 * kerb_step_end(step) + step % 2;
        distance += junction ? kerb_norm(kerb_step_span(survey, step)) : 0;
    }
    return distance <= ARROW_REACH;
}

/* The part of a line between two visits, without its points. */
static struct kerb_edge cut_edge(const struct kerb_survey *survey, uint32_t first, uint32_t last)
{
    static const uint8_t unmarked[KERB_MAX_LANES];
    struct kerb_edge edge = survey->lines.items[survey->visit_lines[first]];
    edge.from = survey->nodes.items[survey->visits.items[first]].vertex;
    edge.to = survey->nodes.items[survey->visits.items[last]].vertex;
    edge.first_point = survey->graph->points.count;
    edge.point_count = last - first + 1;
    const uint32_t arrivals[] = {2 * (last - 1) + KERB_FORWARD, 2 * (first + 1) + KERB_BACKWARD};
    for (uint32_t way = KERB_FORWARD; way <= KERB_BACKWARD; way++) {
        struct kerb_direction *direction = &edge.directions[way];
        direction->control = survey->controls[arrivals[way]];
        if (memcmp(direction->arrows, unmarked, sizeof unmarked) != 0 && !arrows_apply(survey, arrivals[way]))
            memset(direction->arrows, 0, sizeof direction->arrows);
    }
    return edge;
}

/* The edge already made of another step between the same two nodes as `step`, or KERB_NONE. */
static uint32_t find_twin(const struct kerb_survey *survey, uint32_t step, const uint32_t *visit_edges)
{
    uint32_t count;
    const uint32_t *arms = kerb_node_arms(survey, kerb_step_tail(survey, step), &count);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t start = arms[i] % 2 == KERB_FORWARD ? arms[i] / 2 : kerb_step_end(arms[i]);
        if (start < step / 2 && kerb_step_head(survey, arms[i]) == kerb_step_head(survey, step))
            return visit_edges[start];
    }
    return KERB_NONE;
}

/* Lets `kept` carry whatever `twin` would. */
static void absorb_twin(struct kerb_edge *kept, const struct kerb_edge *twin)
{
    /* A cycleway that is drawn on a road adds nothing to it. */
    if ((kept->road_class == KERB_CYCLEWAY) != (twin->road_class == KERB_CYCLEWAY)) {
        struct kerb_edge road = kept->road_class == KERB_CYCLEWAY ? *twin : *kept;
        if (road.from != kept->from) {
            road.directions[KERB_FORWARD] = twin->directions[KERB_BACKWARD];
            road.directions[KERB_BACKWARD] = twin->directions[KERB_FORWARD];
        }
        road.from = kept->from;
        road.to = kept->to;
        road.first_point = kept->first_point;
        *kept = road;
        return;
    }
    for (uint32_t way = KERB_FORWARD; way <= KERB_BACKWARD; way++) {
        struct kerb_direction *ours = &kept->directions[way];
        const struct kerb_direction *theirs = &twin->directions[kept->from == twin->from ? way : way ^ 1];
        struct kerb_direction merged = ours->lanes || (ours->cycle_lane && !theirs->lanes) ? *ours : *theirs;
        unsigned through =
            (unsigned)(ours->access & ~ours->local) | (unsigned)(theirs->access & ~theirs->local);
        merged.access = ours->access | theirs->access;
        merged.local = (uint8_t)(merged.access & ~through);
        merged.control = ours->control > theirs->control ? ours->control : theirs->control;
        /* A ring stays one-way. */
        if (ours->lanes || !(kept->flags & KERB_EDGE_ROUNDABOUT))
            *ours = merged;
    }
    if (twin->road_class < kept->road_class)
        kept->road_class = twin->road_class;
}

/* `visit_edges` gets the edge that starts at visit `first`. */
static bool add_edge(struct kerb_survey *survey, uint32_t first, uint32_t last, uint32_t *visit_edges)
{
    struct kerb_graph *graph = survey->graph;
    struct kerb_edge edge = cut_edge(survey, first, last);
    uint32_t twin = last == first + 1 ? find_twin(survey, 2 * first + KERB_FORWARD, visit_edges) : KERB_NONE;
    visit_edges[first] = twin != KERB_NONE ? twin : graph->edges.count;
    if (twin != KERB_NONE) {
        kerb_warn(survey->warnings, "roads drawn on top of each other are taken as one", "ids %s and %s",
                  kerb_edge_id(graph, twin).text, kerb_source_id(&graph->ids.edges, edge.source_id).text);
        absorb_twin(&graph->edges.items[twin], &edge);
        return true;
    }
    for (uint32_t visit = first; visit <= last; visit++) {
        if (!KERB_PUSH(graph->points, survey->nodes.items[survey->visits.items[visit]].at))
            return false;
    }
    return KERB_PUSH(graph->edges, edge);
}

static bool add_edges(struct kerb_survey *survey)
{
    uint32_t *visit_edges;
    bool ok = KERB_ALLOCATE(visit_edges, survey->visits.count);
    for (uint32_t i = 0; ok && i < survey->lines.count; i++) {
        const struct kerb_edge *line = &survey->lines.items[i];
        uint32_t first = line->first_point;
        for (uint32_t visit = first + 1; ok && visit < line->first_point + line->point_count; visit++) {
            if (survey->nodes.items[survey->visits.items[visit]].vertex == KERB_NONE)
                continue;
            ok = add_edge(survey, first, visit, visit_edges);
            first = visit;
        }
    }
    free(visit_edges);
    return ok;
}

bool kerb_survey_assemble(struct kerb_survey *survey)
{
    return add_vertices(survey) && add_edges(survey) && kerb_graph_trace_roads(survey->graph);
}
