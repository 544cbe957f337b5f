/* Makes trips of the stream's flows. A flow's times are drawn for its id, and a trip's type and route for its
 * own, so that none depends on any other. */
#include "base/limits.h"
#include "demand/draft.h"
#include "net/stops.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

struct expansion {
    struct kerb_draft *draft;
    const struct kerb_stored_demand *stored;
    double *type_weights, *route_weights; /* for each row and one more: the sum of those before it */
    uint32_t first_point;                 /* of the stream's, among the demand's waypoints */
    uint64_t calls;                       /* so far */
};

static bool sum_weights(struct expansion *work)
{
    const struct kerb_stored_demand *stored = work->stored;
    if (!KERB_ALLOCATE(work->type_weights, (size_t)stored->type_shares.count + 1) ||
        !KERB_ALLOCATE(work->route_weights, (size_t)stored->routes.count + 1))
        return false;
    for (uint32_t i = 0; i < stored->type_shares.count; i++)
        work->type_weights[i + 1] = work->type_weights[i] + stored->type_shares.items[i].weight;
    for (uint32_t i = 0; i < stored->routes.count; i++)
        work->route_weights[i + 1] = work->route_weights[i] + stored->routes.items[i].weight;
    return true;
}

/* One of a run of rows, in proportion to its weight. */
static uint32_t draw_row(const double *sums, uint32_t first, uint32_t count, struct kerb_random *random)
{
    double drawn = sums[first] + kerb_random_unit(random) * (sums[first + count] - sums[first]);
    for (; count > 1; count -= count / 2)
        first += sums[first + count / 2] <= drawn ? count / 2 : 0;
    return first;
}

/* Where it begins and ends, roughly if it goes by arcs. */
static void set_ends(const struct expansion *work, const struct kerb_stored_route *route,
                     struct kerb_trip *trip, struct kerb_trip_extras *extras)
{
    const struct kerb_stored_demand *stored = work->stored;
    extras->usual_way = route->flags & KERB_ROUTE_USUAL_WAY;
    if (route->point_count > 0) {
        trip->from = stored->points.items[route->first_point];
        trip->to = stored->points.items[route->first_point + route->point_count - 1];
        extras->first_via = work->first_point + route->first_point + 1;
        extras->via_count = route->point_count - 2;
        return;
    }
    uint32_t first = stored->arcs.items[route->first_arc];
    uint32_t last = stored->arcs.items[route->first_arc + route->arc_count - 1];
    if (first != KERB_NONE)
        trip->from = kerb_arc_point(work->draft->graph, first, route->start).at;
    if (last != KERB_NONE)
        trip->to = kerb_arc_point(work->draft->graph, last, route->goal).at;
}

static bool add_trip(struct expansion *work, const struct kerb_flow *flow, const char *id, double depart,
                     struct kerb_error *error)
{
    struct kerb_draft *draft = work->draft;
    const struct kerb_stored_demand *stored = work->stored;
    struct kerb_random random =
        kerb_random_for(draft->settings->seed, kerb_random_key(id), KERB_DRAW_CHOICES);
    uint32_t type =
        stored->type_shares.items[draw_row(work->type_weights, flow->first_share, flow->share_count, &random)]
            .type;
    struct kerb_trip_extras extras = {
        .group_key = (uint64_t)flow->group,
        .flow = flow,
        .route = &stored->routes
                      .items[draw_row(work->route_weights, flow->first_route, flow->route_count, &random)]};
    struct kerb_trip trip = {.depart = depart,
                             .start = {KERB_NONE, 0},
                             .goal = {KERB_NONE, 0},
                             .lane = KERB_NONE,
                             .type = draft->stored_types[type],
                             .flow = (uint32_t)(flow - stored->flows.items),
                             .route = (uint32_t)(extras.route - stored->routes.items),
                             .speed = flow->speed,
                             .kind = stored->types.items[type].kind,
                             .form = KERB_TRIP_ROUTED};
    if (trip.kind == KERB_PEDESTRIAN && trip.speed == 0)
        trip.speed = (float)fmin(fmax(kerb_stored_value(stored, type, "desired_speed"), 0), KERB_FASTEST);
    set_ends(work, extras.route, &trip, &extras);
    work->calls += extras.route->call_count + flow->call_count;
    if (work->calls > KERB_MOST_CALLS)
        return KERB_FAIL(
            error, "the stream's demand makes over %d calls at stops, which is the most that a run can have",
            KERB_MOST_CALLS);
    return kerb_draft_reserve(draft, 1, "the stream's demand", error) &&
           ((kerb_draft_name(draft, &trip, id) && KERB_PUSH(draft->demand->trips, trip) &&
             KERB_PUSH(draft->extras, extras)) ||
            KERB_NO_MEMORY(error));
}

/* The departure after one at `last`, or the first. */
static double next_departure(const struct kerb_flow *flow, uint32_t number, double last,
                             struct kerb_random *random)
{
    if (flow->spacing == KERB_EVEN_FLOW)
        return flow->begin + number * flow->period;
    double wait = -log1p(-kerb_random_unit(random)); /* exponential, with a mean of 1 */
    if (flow->spacing == KERB_POISSON_FLOW)
        return last + wait * flow->period;
    return last + (number > 0) + (flow->period > 1 ? floor(wait / -log1p(-1 / flow->period)) : 0);
}

static bool add_flow(struct expansion *work, const struct kerb_flow *flow, struct kerb_error *error)
{
    if (flow->spacing == KERB_ONE_TRIP)
        return add_trip(work, flow, flow->id, flow->begin, error);
    struct kerb_random random =
        kerb_random_for(work->draft->settings->seed, kerb_random_key(flow->id), KERB_DRAW_FLOW);
    uint32_t count = flow->spacing == KERB_EVEN_FLOW ? (uint32_t)kerb_flow_size(flow) : flow->count;
    double depart = flow->begin;
    for (uint32_t i = 0; i < count; i++) {
        depart = next_departure(flow, i, depart, &random);
        if (flow->spacing != KERB_EVEN_FLOW && !(depart < flow->end))
            break;
        char id[KERB_LONGEST_ID + 1];
        (void)snprintf(id, sizeof id, "%s.%" PRIu32, flow->id, i);
        if (!add_trip(work, flow, id, depart, error))
            return false;
    }
    return true;
}

static bool flow_has_chance(const struct kerb_stored_demand *stored, const struct kerb_flow *flow)
{
    return (flow->spacing != KERB_ONE_TRIP && flow->spacing != KERB_EVEN_FLOW) || flow->share_count > 1 ||
           flow->route_count > 1 || flow->depart_speed == KERB_RANDOM_SPEED ||
           flow->depart_lane == KERB_RANDOM_LANE ||
           stored->routes.items[flow->first_route].flags & (KERB_ROUTE_RANDOM_START | KERB_ROUTE_RANDOM_GOAL);
}

bool kerb_demand_has_chance(const struct kerb_demand_settings *settings, const struct kerb_graph *graph)
{
    bool chance = settings->trips > 0 || settings->walkers > 0 || settings->inflow > 0 ||
                  settings->density > 0 || graph->scene.zones.count > 0;
    for (uint32_t i = 0; settings->stored && !chance && i < graph->demand.flows.count; i++)
        chance = flow_has_chance(&graph->demand, &graph->demand.flows.items[i]);
    return chance;
}

bool kerb_draft_add_flows(struct kerb_draft *draft, struct kerb_error *error)
{
    const struct kerb_stored_demand *stored = &draft->graph->demand;
    struct expansion work = {draft, stored, .first_point = draft->demand->vias.count};
    double expected = 0;
    for (uint32_t i = 0; i < stored->flows.count; i++)
        expected += kerb_flow_size(&stored->flows.items[i]);
    bool ok = kerb_draft_reserve(draft, expected, "the stream's demand", error) &&
              (sum_weights(&work) || KERB_NO_MEMORY(error));
    for (uint32_t i = 0; ok && i < stored->points.count; i++)
        ok = KERB_PUSH(draft->demand->vias, stored->points.items[i]) || KERB_NO_MEMORY(error);
    for (uint32_t i = 0; ok && i < stored->flows.count; i++)
        ok = add_flow(&work, &stored->flows.items[i], error);
    free(work.type_weights);
    free(work.route_weights);
    return ok;
}
