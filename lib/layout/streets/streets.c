/* Chains the graph's open edges into streets, and gives each a smooth line. */
#include "base/random.h"
#include "geom/polyline.h"
#include "layout/batches.h"
#include "layout/layout.h"

#include <stdlib.h>

static const double knot_spacing = 2;    /* m */
static const double mapping_noise = 0.2; /* m */
static const double corner_cut = 0.9;    /* m that a line may stray to make a bend gentler */
static const double least_radius = 5.5;  /* m, at the inner edge */
static const double shortest_stub = 10;  /* m: a dead end this short lies inside its junction */
static const double shortest_spur = 50;  /* m: a cycleway that leads nowhere sooner is not worth a junction */
static const double least_cycle_radius = 2.5; /* m, at the inner edge */
static const double level_ramp = 15;          /* m over which a bridge's approach comes down */
enum {
    RAMP_ROUNDS = 3,
    BATCH_STREETS = 128,
    LONGEST_RING = 64, /* edges */

    SHAPING_FLAGS = KERB_EDGE_ROUNDABOUT | KERB_EDGE_SINGLE_TRACK
};

/* The nearest bridge or tunnel along the roads. */
struct ramp {
    double level, distance;
};

struct vertex_notes {
    uint32_t node; /* or KERB_NONE */
    bool pinned;   /* a restriction needs a junction here */
    /* For each way through, a hash of the closures that end here less that of those that begin. */
    uint64_t closures[2];
    struct ramp ramp;
};

struct chaining {
    struct layout *layout;
    const struct kerb_graph *graph;
    uint32_t *tails;            /* by arc: its first vertex, or KERB_NONE if its edge is not used */
    struct kerb_groups leaving; /* by vertex, the used arcs */
    struct vertex_notes *vertices;
    bool *chained; /* by edge */
};

/* One thread's batch of streets. Their knots are counted from the batch's first. */
struct smoothing {
    uint32_t first, end;
    struct knots knots;
    struct kerb_polyline line, scratch;
};

static uint8_t open_to(const struct kerb_graph *graph, uint32_t arc)
{
    const struct kerb_direction *direction = kerb_arc_direction(graph, arc);
    return direction->lanes || direction->cycle_lane ? direction->access & KERB_VEHICLE_KINDS : 0;
}

static uint8_t open_lanes(const struct kerb_graph *graph, uint32_t arc)
{
    return open_to(graph, arc) ? kerb_arc_direction(graph, arc)->lanes : 0;
}

static uint32_t degree(const struct chaining *work, uint32_t vertex)
{
    return work->leaving.first[vertex + 1] - work->leaving.first[vertex];
}

static bool is_stub(const struct chaining *work, uint32_t arc)
{
    return work->tails[arc] != KERB_NONE && degree(work, work->tails[arc]) > 2 &&
           degree(work, kerb_arc_head(work->graph, arc)) == 1 &&
           kerb_edge_length(work->graph, &work->graph->edges.items[arc / 2]) < shortest_stub;
}

/* Drops the cycleway that begins with an arc at a dead end, if it is short. */
static void drop_spur(struct chaining *work, uint32_t start)
{
    const struct kerb_graph *graph = work->graph;
    uint32_t arcs[LONGEST_RING];
    uint32_t count = 0;
    double length = 0;
    for (uint32_t arc = start; count < LONGEST_RING && length < shortest_spur;) {
        const struct kerb_edge *edge = &graph->edges.items[arc / 2];
        if (edge->road_class != KERB_CYCLEWAY)
            break;
        length += kerb_edge_length(graph, edge);
        arcs[count++] = arc;
        uint32_t vertex = kerb_arc_head(graph, arc);
        if (degree(work, vertex) != 2)
            break;
        const uint32_t *onward = work->leaving.members + work->leaving.first[vertex];
        arc = onward[onward[0] == (arc ^ 1)];
    }
    for (uint32_t i = 0; length < shortest_spur && i < count; i++)
        work->tails[arcs[i]] = work->tails[arcs[i] ^ 1] = KERB_NONE;
}

static bool is_wanted(const struct kerb_cellify_settings *settings, const struct kerb_edge *edge)
{
    return (settings->driveways || !(edge->flags & KERB_EDGE_DRIVEWAY)) &&
           (!settings->no_cycleways || edge->road_class != KERB_CYCLEWAY);
}

static bool choose_edges(struct chaining *work)
{
    const struct kerb_graph *graph = work->graph;
    uint32_t arc_count = 2 * graph->edges.count;
    for (uint32_t arc = 0; arc < arc_count; arc++) {
        bool used = is_wanted(work->layout->settings, &graph->edges.items[arc / 2]) &&
                    (open_to(graph, arc) || open_to(graph, arc ^ 1));
        work->tails[arc] = used ? kerb_arc_tail(graph, arc) : KERB_NONE;
    }
    if (!kerb_groups_build(&work->leaving, work->tails, arc_count, graph->vertices.count))
        return false;
    for (uint32_t arc = 0; arc < arc_count; arc++) {
        if (is_stub(work, arc))
            work->tails[arc] = work->tails[arc ^ 1] = KERB_NONE;
        else if (work->tails[arc] != KERB_NONE && degree(work, work->tails[arc]) == 1)
            drop_spur(work, arc);
    }
    kerb_groups_free(&work->leaving);
    return kerb_groups_build(&work->leaving, work->tails, arc_count, graph->vertices.count);
}

static void pin_restrictions(struct chaining *work)
{
    const struct kerb_graph *graph = work->graph;
    for (uint32_t i = 0; i < graph->restrictions.count; i++) {
        const struct kerb_restriction *restriction = &graph->restrictions.items[i];
        const uint32_t *arcs = graph->restriction_arcs.items + restriction->first_arc;
        uint32_t last = arcs[restriction->arc_count - 1];
        if (!restriction->only && arcs[0] != (last ^ 1) && work->tails[arcs[0]] != KERB_NONE &&
            work->tails[last] != KERB_NONE)
            work->vertices[kerb_arc_head(graph, arcs[0])].pinned = true;
    }
}

/* A closure holds for whole links, so a street ends where the closures along it change. */
static void pin_closures(struct chaining *work)
{
    const struct kerb_scheme *scheme = &work->graph->scheme;
    for (uint32_t i = 0; i < scheme->closures.count; i++) {
        const struct kerb_timed_closure *closure = &scheme->closures.items[i];
        uint64_t mark = kerb_random_for((uint64_t)closure->begin, (uint64_t)closure->end,
                                        (uint64_t)closure->lanes << KERB_MAX_LANES | closure->kinds)
                            .state;
        if (work->tails[closure->arc] == KERB_NONE)
            continue;
        for (int end = 0; end < 2; end++) {
            uint32_t arm = closure->arc ^ (uint32_t)end;
            uint32_t vertex = work->tails[arm];
            bool is_first = work->leaving.members[work->leaving.first[vertex]] == arm;
            work->vertices[vertex].closures[is_first == end] += end ? mark : -mark;
        }
    }
}

static double ramp_level(struct ramp ramp, double further)
{
    return ramp.level * kerb_max(1 - (ramp.distance + further) / level_ramp, 0);
}

static double further_from_ground(double a, double b)
{
    return fabs(a) >= fabs(b) ? a : b;
}

static void spread_ramps(struct chaining *work)
{
    for (int round = 0; round < RAMP_ROUNDS; round++) {
        for (uint32_t arc = 0; arc < 2 * work->graph->edges.count; arc++) {
            const struct kerb_edge *edge = &work->graph->edges.items[arc / 2];
            if (work->tails[arc] == KERB_NONE)
                continue;
            struct ramp offer = work->vertices[work->tails[arc]].ramp;
            if (offer.level != 0)
                offer.distance += kerb_edge_length(work->graph, edge);
            if (abs(edge->level) >= fabs(ramp_level(offer, 0)))
                offer = (struct ramp){edge->level, 0};
            struct ramp *ramp = &work->vertices[kerb_arc_head(work->graph, arc)].ramp;
            if (fabs(ramp_level(offer, 0)) > fabs(ramp_level(*ramp, 0)))
                *ramp = offer;
        }
    }
}

static bool carries_on(const struct kerb_graph *graph, uint32_t in, uint32_t out)
{
    const struct kerb_direction *before = kerb_arc_direction(graph, in);
    const struct kerb_direction *after = kerb_arc_direction(graph, out);
    if (open_lanes(graph, in) != open_lanes(graph, out) || open_to(graph, in) != open_to(graph, out))
        return false;
    for (enum kerb_kind kind = 0; kind < KERB_VEHICLE_KIND_COUNT; kind++)
        if (kerb_arc_open_lanes(graph, in, kind) != kerb_arc_open_lanes(graph, out, kind))
            return false;
    /* With nothing to give way to, that sign alone does not end a street. */
    return !open_lanes(graph, in) ||
           (before->local == after->local && before->control <= KERB_CONTROL_GIVE_WAY);
}

static bool is_designed(const struct kerb_graph *graph, uint32_t arc)
{
    return kerb_design_stroke(&graph->design, arc / 2) != KERB_NONE;
}

static bool street_runs_through(const struct chaining *work, uint32_t vertex)
{
    const struct kerb_graph *graph = work->graph;
    const struct kerb_vertex *at = &graph->vertices.items[vertex];
    if (degree(work, vertex) != 2 || work->vertices[vertex].pinned || at->barred & KERB_VEHICLE_KINDS ||
        at->flags & KERB_VERTEX_MINI_ROUNDABOUT || work->vertices[vertex].closures[0] ||
        work->vertices[vertex].closures[1])
        return false;
    const uint32_t *arcs = work->leaving.members + work->leaving.first[vertex];
    const struct kerb_edge *edges[] = {&graph->edges.items[arcs[0] / 2], &graph->edges.items[arcs[1] / 2]};
    return !((edges[0]->flags ^ edges[1]->flags) & SHAPING_FLAGS) &&
           (edges[0]->road_class == KERB_CYCLEWAY) == (edges[1]->road_class == KERB_CYCLEWAY) &&
           is_designed(graph, arcs[0]) == is_designed(graph, arcs[1]) &&
           carries_on(graph, arcs[0] ^ 1, arcs[1]) && carries_on(graph, arcs[1] ^ 1, arcs[0]);
}

static bool add_node(struct chaining *work, uint32_t vertex)
{
    const struct kerb_vertex *at = &work->graph->vertices.items[vertex];
    work->vertices[vertex].node = work->layout->nodes.count;
    return KERB_PUSH(work->layout->nodes,
                     (struct node){.at = at->at, .vertex = vertex, .flags = at->flags, .barred = at->barred});
}

static struct kerb_point arc_point(const struct kerb_graph *graph, uint32_t arc, uint32_t index)
{
    const struct kerb_edge *edge = &graph->edges.items[arc / 2];
    return graph->points.items[edge->first_point + (arc % 2 ? edge->point_count - 1 - index : index)];
}

/* At a share of the way to the arc's point `index` from the one before. */
static float arc_camber(const struct kerb_graph *graph, uint32_t arc, uint32_t index, double share)
{
    const struct kerb_edge *edge = &graph->edges.items[arc / 2];
    uint32_t point = edge->first_point + (arc % 2 ? edge->point_count - 1 - index : index);
    double before = kerb_design_camber(&graph->design, arc % 2 ? point + 1 : point - 1);
    return (float)((before + share * (kerb_design_camber(&graph->design, point) - before)) *
                   (arc % 2 ? -1 : 1));
}

/* Follows arcs to the next node, collecting them in street_arcs. */
static bool trace(struct chaining *work, uint32_t arc)
{
    for (;;) {
        work->chained[arc / 2] = true;
        if (!KERB_PUSH(work->layout->street_arcs, arc))
            return false;
        uint32_t vertex = kerb_arc_head(work->graph, arc);
        if (work->vertices[vertex].node != KERB_NONE)
            return true;
        const uint32_t *arcs = work->leaving.members + work->leaving.first[vertex];
        arc = arcs[arcs[0] == (arc ^ 1)];
    }
}

bool kerb_smooth_street(struct kerb_polyline *street, struct kerb_polyline *scratch, double radius,
                        bool designed)
{
    if (designed) {
        struct kerb_polyline exact = *street;
        *street = *scratch;
        *scratch = exact;
    } else {
        kerb_polyline_simplify(street, mapping_noise);
    }
    if ((!designed && !kerb_polyline_round(street, radius, corner_cut, scratch)) ||
        !kerb_polyline_resample(scratch, knot_spacing, street))
        return false;
    if (!kerb_polyline_ease(street, radius))
        return true;
    struct kerb_polyline eased = *street;
    *street = *scratch;
    *scratch = eased;
    return kerb_polyline_resample(scratch, knot_spacing, street);
}

/* Makes knots of the line, each with the height and level found equally far along the mapped arcs. */
static void drape(const struct chaining *work, const struct street *street, double mapped_length,
                  struct smoothing *batch)
{
    const struct kerb_graph *graph = work->graph;
    struct layout *layout = work->layout;
    double step = mapped_length / (street->knot_count - 1);
    double arc_start = 0;
    uint32_t next = 0;
    uint32_t end_arc = street->first_arc + street->arc_count;
    for (uint32_t index = street->first_arc; index < end_arc; index++) {
        layout->arc_knots[index] = street->first_knot + next;
        uint32_t arc = layout->street_arcs.items[index];
        const struct kerb_edge *edge = &graph->edges.items[arc / 2];
        double arc_end = arc_start + kerb_edge_length(graph, edge);
        double start = arc_start;
        for (uint32_t side = 1; side < edge->point_count; side++) {
            struct kerb_point a = arc_point(graph, arc, side - 1);
            struct kerb_point b = arc_point(graph, arc, side);
            double length = kerb_distance(kerb_plan(a), kerb_plan(b));
            bool last = index + 1 == end_arc && side + 1 == edge->point_count;
            for (; next < street->knot_count && (last || next * step <= start + length); next++) {
                double ramps = further_from_ground(
                    ramp_level(work->vertices[kerb_arc_tail(graph, arc)].ramp, next * step - arc_start),
                    ramp_level(work->vertices[kerb_arc_head(graph, arc)].ramp, arc_end - next * step));
                batch->knots.items[street->first_knot + next] = (struct knot){
                    .at = batch->line.items[next],
                    .z = (float)(a.z + (b.z - a.z) * (length > 0 ? (next * step - start) / length : 0)),
                    .level = (float)further_from_ground(edge->level, ramps),
                    .camber = arc_camber(graph, arc, side, length > 0 ? (next * step - start) / length : 0),
                    .spread = street->lane_width,
                };
            }
            start += length;
        }
        arc_start = arc_end;
    }
}

/* The most lanes that fit round the roundabout of an arc, with the innermost still one that a car can steer.
 */
static uint8_t ring_capacity(const struct chaining *work, uint32_t start)
{
    const double least_circle = 2 * KERB_PI * 5; /* m */
    const double circle_a_lane = 2 * KERB_PI * 2.8;
    const struct kerb_graph *graph = work->graph;
    double length = 0;
    for (uint32_t arc = start, steps = 0;
         steps < LONGEST_RING && graph->edges.items[arc / 2].flags & KERB_EDGE_ROUNDABOUT; steps++) {
        length += kerb_edge_length(graph, &graph->edges.items[arc / 2]);
        uint32_t vertex = kerb_arc_head(graph, arc);
        uint32_t back = arc ^ 1;
        for (uint32_t i = work->leaving.first[vertex]; i < work->leaving.first[vertex + 1]; i++)
            if (work->leaving.members[i] != back &&
                graph->edges.items[work->leaving.members[i] / 2].flags & KERB_EDGE_ROUNDABOUT)
                arc = work->leaving.members[i];
        if (arc == start && vertex == work->tails[start])
            return (uint8_t)kerb_clamp(1 + (length - least_circle) / circle_a_lane, 1, KERB_MAX_LANES);
    }
    return KERB_MAX_LANES;
}

/* A street has a cycle lane from end to end if the map has one along most of it, so that one which begins
 * between two junctions makes no third. On a roundabout or a single track, bicycles ride with the rest. */
static void describe_cycle_lane(const struct chaining *work, struct street *street, uint32_t direction)
{
    const struct kerb_graph *graph = work->graph;
    const uint32_t *arcs = work->layout->street_arcs.items + street->first_arc;
    float width = 0;
    for (uint32_t i = 0; i < street->arc_count; i++)
        if (kerb_arc_direction(graph, arcs[i] ^ direction)->cycle_lane)
            width = fmaxf(width, kerb_arc_direction(graph, arcs[i] ^ direction)->cycle_width);
    if (width == 0 || !(street->access[direction] & KERB_KIND_BIT(KERB_BICYCLE)))
        return;
    double lengths[KERB_CYCLE_LANE_COUNT] = {0};
    for (uint32_t i = 0; i < street->arc_count; i++)
        lengths[kerb_arc_direction(graph, arcs[i] ^ direction)->cycle_lane] +=
            kerb_edge_length(graph, &graph->edges.items[arcs[i] / 2]);
    bool mostly = lengths[KERB_CYCLE_PAINTED] + lengths[KERB_CYCLE_TRACK] >= lengths[KERB_NO_CYCLE_LANE];
    if (street->lanes[direction] &&
        (!mostly || street->flags & SHAPING_FLAGS || !(street->access[direction] & KERB_MOTOR_KINDS)))
        return;
    street->cycle_widths[direction] = width;
    street->cycle_tracks[direction] = lengths[KERB_CYCLE_TRACK] > lengths[KERB_CYCLE_PAINTED];
}

static struct street describe(const struct chaining *work, uint32_t first_arc)
{
    const struct kerb_graph *graph = work->graph;
    const struct kerb_indices *arcs = &work->layout->street_arcs;
    struct street street = {.first_arc = first_arc,
                            .arc_count = arcs->count - first_arc,
                            .road_class = KERB_ROAD_CLASS_COUNT,
                            .flags = UINT8_MAX,
                            .links = {KERB_NONE, KERB_NONE}};
    for (uint32_t i = first_arc; i < arcs->count; i++) {
        const struct kerb_edge *edge = &graph->edges.items[arcs->items[i] / 2];
        street.lane_width = fmaxf(street.lane_width, edge->lane_width);
        street.road_class = edge->road_class < street.road_class ? edge->road_class : street.road_class;
        street.flags &= edge->flags;
    }
    const uint32_t arriving[2] = {arcs->items[arcs->count - 1], arcs->items[first_arc] ^ 1};
    for (uint32_t d = 0; d < 2; d++) {
        street.nodes[1 - d] = work->vertices[kerb_arc_head(graph, arriving[d])].node;
        street.lanes[d] = (uint8_t)kerb_min(open_lanes(graph, arriving[d]), ring_capacity(work, arriving[d]));
        street.access[d] = open_to(graph, arriving[d]);
        street.local[d] = kerb_arc_direction(graph, arriving[d])->local & street.access[d];
        street.controls[d] =
            street.access[d] ? kerb_arc_direction(graph, arriving[d])->control : KERB_CONTROL_NONE;
        describe_cycle_lane(work, &street, d);
        if (!street.lanes[d])
            street.access[d] &= KERB_KIND_BIT(KERB_BICYCLE);
    }
    return street;
}

static bool add_street(struct chaining *work, uint32_t arc)
{
    uint32_t first_arc = work->layout->street_arcs.count;
    return trace(work, arc) && KERB_PUSH(work->layout->streets, describe(work, first_arc));
}

static bool add_streets(struct chaining *work)
{
    const struct kerb_graph *graph = work->graph;
    for (uint32_t vertex = 0; vertex < graph->vertices.count; vertex++) {
        work->vertices[vertex].node = KERB_NONE;
        if (degree(work, vertex) && !street_runs_through(work, vertex) && !add_node(work, vertex))
            return false;
    }
    /* What the first pass leaves are rings that meet nothing, each of which needs a node somewhere. */
    for (int pass = 0; pass < 2; pass++) {
        for (uint32_t arc = 0; arc < 2 * graph->edges.count; arc++) {
            uint32_t vertex = work->tails[arc];
            if (vertex == KERB_NONE || work->chained[arc / 2])
                continue;
            if (pass == 1 && !add_node(work, vertex))
                return false;
            if (work->vertices[vertex].node != KERB_NONE && !add_street(work, arc))
                return false;
        }
    }
    return true;
}

static bool add_knots(const struct chaining *work, struct street *street, struct smoothing *batch)
{
    const uint32_t *arcs = work->layout->street_arcs.items + street->first_arc;
    batch->line.count = 0;
    for (const uint32_t *arc = arcs; arc < arcs + street->arc_count; arc++)
        for (uint32_t i = arc > arcs; i < work->graph->edges.items[*arc / 2].point_count; i++)
            if (!KERB_PUSH(batch->line, kerb_plan(arc_point(work->graph, *arc, i))))
                return false;
    double mapped_length = kerb_polyline_length(&batch->line);
    if (!kerb_smooth_street(&batch->line, &batch->scratch,
                            (street->road_class == KERB_CYCLEWAY ? least_cycle_radius : least_radius) +
                                (double)(street->lanes[0] + street->lanes[1]) * street->lane_width / 2,
                            is_designed(work->graph, arcs[0])))
        return false;
    street->length = kerb_max(kerb_polyline_length(&batch->line), 0.01);
    street->first_knot = batch->knots.count;
    street->knot_count = batch->line.count;
    if (!KERB_RESERVE(batch->knots, (size_t)street->first_knot + street->knot_count))
        return false;
    batch->knots.count += street->knot_count;
    drape(work, street, mapped_length, batch);
    return true;
}

static bool smooth_streets(void *context, void *desk, uint32_t first, uint32_t end)
{
    const struct chaining *work = context;
    struct smoothing *batch = desk;
    batch->first = first;
    batch->end = end;
    for (uint32_t i = first; i < end; i++)
        if (!add_knots(work, &work->layout->streets.items[i], batch))
            return false;
    return true;
}

static bool keep_knots(void *context, void *desk)
{
    struct layout *layout = ((const struct chaining *)context)->layout;
    struct smoothing *batch = desk;
    for (uint32_t i = batch->first; i < batch->end; i++) {
        struct street *street = &layout->streets.items[i];
        street->first_knot += layout->knots.count;
        for (uint32_t arc = street->first_arc; arc < street->first_arc + street->arc_count; arc++)
            layout->arc_knots[arc] += layout->knots.count;
    }
    return KERB_MOVE_ALL(layout->knots, batch->knots);
}

static void clear_smoothing(void *desk)
{
    struct smoothing *batch = desk;
    free(batch->knots.items);
    free(batch->line.items);
    free(batch->scratch.items);
}

/* Makes room for all the knots at once, which spares copying them as they grow. */
static bool expect_knots(const struct chaining *work)
{
    double count = 0;
    for (uint32_t edge = 0; edge < work->graph->edges.count; edge++)
        if (work->tails[2 * (size_t)edge] != KERB_NONE)
            count += 3 + kerb_edge_length(work->graph, &work->graph->edges.items[edge]) / knot_spacing;
    return count < KERB_NONE && KERB_RESERVE(work->layout->knots, (size_t)count);
}

bool kerb_layout_streets(struct layout *layout)
{
    const struct kerb_graph *graph = layout->graph;
    struct chaining work = {.layout = layout, .graph = graph};
    bool ok = KERB_ALLOCATE(work.tails, 2 * (size_t)graph->edges.count) &&
              KERB_ALLOCATE(work.chained, graph->edges.count) &&
              KERB_ALLOCATE(work.vertices, graph->vertices.count) && choose_edges(&work) &&
              expect_knots(&work);
    if (ok) {
        pin_restrictions(&work);
        pin_closures(&work);
        spread_ramps(&work);
        ok = add_streets(&work) && KERB_ALLOCATE(layout->arc_knots, layout->street_arcs.count);
    }
    struct batches batches = {layout->streets.count, BATCH_STREETS, sizeof(struct smoothing), &work,
                              smooth_streets,        keep_knots,    clear_smoothing};
    ok = ok && kerb_run_batches(&batches, layout->threads);
    free(work.tails);
    free(work.chained);
    free(work.vertices);
    kerb_groups_free(&work.leaving);
    return ok;
}

bool kerb_layout_arms(struct layout *layout)
{
    uint32_t course_count = 2 * layout->streets.count;
    uint32_t *starts;
    free(layout->directions);
    if (!KERB_ALLOCATE(layout->directions, course_count) || !KERB_ALLOCATE(starts, course_count))
        return false;
    for (uint32_t course = 0; course < course_count; course++) {
        const uint32_t reach = 3; /* knots */
        uint32_t last = street_of(layout, course)->knot_count - 1;
        layout->directions[course] =
            kerb_unit(kerb_minus(course_knot(layout, course, last < reach ? last : reach)->at,
                                 course_knot(layout, course, 0)->at));
        starts[course] = course_start(layout, course);
    }
    kerb_groups_free(&layout->arms);
    bool ok = kerb_groups_build(&layout->arms, starts, course_count, layout->nodes.count);
    free(starts);
    return ok;
}
