/* Makes a one-way street of each given edge, and a junction of each vertex. */
#include "layout/batches.h"
#include "layout/given/given.h"

#include <stdlib.h>

static const double least_radius = 3;            /* m, at the inner edge */
static const double shortest_line = 0.1;         /* m */
static const double narrowest_lane = 3;          /* m, in which two large vehicles still pass */
static const double narrowest_cycle_lane = 1.25; /* m, likewise for two bicycles */

struct tracing {
    struct kerb_polyline line, scratch;
    struct knots knots;
    uint32_t first, end;
};

/* The width that a lane is laid with, which lets whoever may use it stand beside another. */
static double laid_width(const struct kerb_graph *graph, uint32_t edge, uint32_t lane)
{
    unsigned motor = 0;
    for (enum kerb_kind kind = KERB_CAR; kind <= KERB_BUS; kind++)
        motor |= kerb_arc_open_lanes(graph, kerb_arc(edge, KERB_FORWARD), kind);
    double width = graph->given.lanes.items[graph->given.edges.items[edge].first_lane + lane].width;
    return kerb_max(width, motor >> lane & 1 ? narrowest_lane : narrowest_cycle_lane);
}

/* A street is taken to be as many of its widest lanes, with its offside edge where it truly is. Sets the
 * places of its lanes, and returns the m from the edge's line to the street's, away from the kerb. */
static double place_lanes(struct layout *layout, uint32_t edge)
{
    const struct kerb_graph *graph = layout->graph;
    struct street *street = &layout->streets.items[edge];
    uint32_t count = street->lanes[KERB_FORWARD];
    const struct kerb_given_lane *lanes = given_lane(layout, first_given_lane(layout, edge));
    double offsets[KERB_MAX_LANES] = {0};
    double outside = lanes[count - 1].offset + lanes[count - 1].width / 2;
    double reached = outside;
    for (uint32_t i = count; i-- > 0;) {
        double width = laid_width(graph, edge, i);
        offsets[i] = kerb_min(lanes[i].offset, reached - width / 2);
        reached = offsets[i] - width / 2;
        street->lane_width = fmaxf(street->lane_width, (float)width);
    }
    double middle = outside - count * (double)street->lane_width / 2;
    for (uint32_t i = 0; i < count; i++)
        layout->lane_places[first_given_lane(layout, edge) + i] =
            (float)((offsets[i] - middle) / street->lane_width);
    return middle;
}

static bool trace_line(const struct layout *layout, const struct kerb_edge *edge, double left,
                       struct tracing *work)
{
    const struct kerb_point *points = layout->graph->points.items + edge->first_point;
    struct kerb_polyline *line = &work->line;
    line->count = 0;
    for (uint32_t i = 1; i + 1 < edge->point_count; i++)
        if (!KERB_PUSH(*line, kerb_plan(points[i])))
            return false;
    if (kerb_polyline_length(line) < shortest_line) {
        struct kerb_vec run = kerb_minus(kerb_plan(points[edge->point_count - 1]), kerb_plan(points[0]));
        line->items[1] = kerb_along(line->items[0], kerb_facing(kerb_heading(run)), shortest_line);
        line->count = 2;
    }
    double radius = least_radius + (double)edge->directions[KERB_FORWARD].lanes * edge->lane_width / 2;
    if (!kerb_smooth_street(line, &work->scratch, radius, false))
        return false;
    struct kerb_vec before = line->items[0];
    for (uint32_t i = 0; i < line->count; i++) {
        struct kerb_vec tangent = kerb_unit(kerb_minus(line->items[i + (i + 1 < line->count)], before));
        before = line->items[i];
        line->items[i] = kerb_along(before, kerb_left_of(tangent), left);
    }
    return true;
}

/* Each knot has the height that lies equally far along the edge's own line. */
static void drape(const struct kerb_point *points, uint32_t count, struct knot *knots, uint32_t knot_count)
{
    double length = 0;
    for (uint32_t i = 1; i < count; i++)
        length += kerb_distance(kerb_plan(points[i - 1]), kerb_plan(points[i]));
    double start = 0;
    for (uint32_t side = 1, next = 0; side < count; side++) {
        double run = kerb_distance(kerb_plan(points[side - 1]), kerb_plan(points[side]));
        for (; next < knot_count; next++) {
            double along = length * next / (knot_count - 1) - start;
            if (along > run && side + 1 < count)
                break;
            double share = run > 0 ? kerb_clamp(along / run, 0, 1) : 0;
            knots[next].z = (float)(points[side - 1].z + share * (points[side].z - points[side - 1].z));
        }
        start += run;
    }
}

static bool add_knots(struct layout *layout, uint32_t index, struct tracing *work)
{
    const struct kerb_edge *edge = &layout->graph->edges.items[index];
    struct street *street = &layout->streets.items[index];
    if (!trace_line(layout, edge, layout->offside * place_lanes(layout, index), work) ||
        !KERB_RESERVE(work->knots, (size_t)work->knots.count + work->line.count))
        return false;
    street->length = kerb_max(kerb_polyline_length(&work->line), shortest_line);
    street->first_knot = work->knots.count;
    street->knot_count = work->line.count;
    struct knot *knots = work->knots.items + work->knots.count;
    work->knots.count += work->line.count;
    for (uint32_t i = 0; i < street->knot_count; i++)
        knots[i] = (struct knot){.at = work->line.items[i], .spread = street->lane_width};
    drape(layout->graph->points.items + edge->first_point + 1, edge->point_count - 2, knots,
          street->knot_count);
    return true;
}

static bool trace_streets(void *context, void *desk, uint32_t first, uint32_t end)
{
    struct tracing *work = desk;
    work->first = first;
    work->end = end;
    for (uint32_t i = first; i < end; i++)
        if (!add_knots(context, i, work))
            return false;
    return true;
}

static bool keep_streets(void *context, void *desk)
{
    struct layout *layout = context;
    struct tracing *work = desk;
    for (uint32_t i = work->first; i < work->end; i++)
        layout->arc_knots[i] = layout->streets.items[i].first_knot += layout->knots.count;
    return KERB_MOVE_ALL(layout->knots, work->knots);
}

static void clear_tracing(void *desk)
{
    struct tracing *work = desk;
    free(work->line.items);
    free(work->scratch.items);
    free(work->knots.items);
}

bool kerb_given_streets(struct layout *layout)
{
    const uint32_t batch_streets = 128;
    const struct kerb_graph *graph = layout->graph;
    uint32_t count = graph->edges.count;
    if (!KERB_RESIZE(layout->nodes, graph->vertices.count) || !KERB_RESIZE(layout->streets, count) ||
        !KERB_RESIZE(layout->street_arcs, count) || !KERB_ALLOCATE(layout->arc_knots, count) ||
        !KERB_ALLOCATE(layout->lane_places, graph->given.lanes.count))
        return false;
    for (uint32_t i = 0; i < graph->vertices.count; i++)
        layout->nodes.items[i] = (struct node){.at = graph->vertices.items[i].at, .vertex = i, .junction = i};
    for (uint32_t i = 0; i < count; i++) {
        const struct kerb_edge *edge = &graph->edges.items[i];
        const struct kerb_direction *direction = &edge->directions[KERB_FORWARD];
        layout->street_arcs.items[i] = kerb_arc(i, KERB_FORWARD);
        layout->streets.items[i] =
            (struct street){.nodes = {edge->from, edge->to},
                            .first_arc = i,
                            .arc_count = 1,
                            .links = {KERB_NONE, KERB_NONE},
                            .lanes = {direction->lanes},
                            .access = {direction->access & KERB_VEHICLE_KINDS},
                            .local = {direction->local & KERB_VEHICLE_KINDS},
                            .road_class = edge->road_class,
                            .flags = edge->flags & (KERB_EDGE_ROUNDABOUT | KERB_EDGE_SLIP_ROAD)};
    }
    struct batches batches = {count,         batch_streets, sizeof(struct tracing), layout,
                              trace_streets, keep_streets,  clear_tracing};
    return kerb_run_batches(&batches, layout->threads);
}

/* The two directions of a street are one road. */
static uint8_t junction_flags(const struct layout *layout, uint32_t node)
{
    uint32_t roads = 0;
    for (uint32_t i = 0; i < arm_count(layout, node); i++) {
        uint32_t arm = arms_of(layout, node)[i];
        roads += arm % 2 == KERB_FORWARD || layout->graph->given.edges.items[arm / 2].opposite == KERB_NONE;
    }
    return (roads == 1 ? KERB_JUNCTION_TERMINAL : 0) | (roads == 2 ? KERB_JUNCTION_JOINT : 0) |
           (is_on_ring(layout, node) ? KERB_JUNCTION_ROUNDABOUT : 0);
}

bool kerb_given_junctions(struct layout *layout)
{
    if (!KERB_RESIZE(layout->network->junctions, layout->nodes.count))
        return false;
    for (uint32_t i = 0; i < layout->nodes.count; i++)
        layout->network->junctions.items[i] = (struct kerb_junction){.at = layout->nodes.items[i].at,
                                                                     .vertex = i,
                                                                     .controller = KERB_NONE,
                                                                     .flags = junction_flags(layout, i)};
    return true;
}

bool kerb_given_lane_details(struct layout *layout)
{
    struct kerb_network *network = layout->network;
    for (uint32_t i = 0; i < network->links.count; i++)
        network->links.items[i].opposite = layout->graph->given.edges.items[i].opposite;
    for (uint32_t i = 0; i < network->lanes.count; i++) {
        struct kerb_lane *lane = &network->lanes.items[i];
        const struct kerb_link *link = &network->links.items[lane->link];
        float width = (float)laid_width(layout->graph, lane->link, i - link->first_lane);
        lane->width = width == link->lane_width ? 0 : width;
        for (uint32_t k = 0; k < lane->speed_limit_count; k++)
            network->speed_limits.items[lane->first_speed_limit + k].speed_limit =
                given_lane(layout, i)->speed_limit;
    }
    return true;
}
