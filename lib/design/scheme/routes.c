/* Mends the stored demand after a scheme. A fixed route that passes a rebuilt junction keeps all its other
 * roads as waypoints. One that meets a closure or a ban keeps only its ends and its stops. An end on a road
 * that is closed moves along the route to the nearest that is open. */
#include "design/scheme/editor.h"
#include "net/stops.h"

#include <stdlib.h>
#include <string.h>

struct mending {
    struct editor *editor;
    struct kerb_graph *graph;
    uint8_t *kinds;           /* by route: of those who take it */
    struct kerb_groups bans;  /* the restrictions, by their first arc */
    struct kerb_groups turns; /* the given turns, by the edge that they leave */
    uint32_t diverted;
};

static bool survey(struct mending *work)
{
    const struct kerb_graph *graph = work->graph;
    const struct kerb_stored_demand *demand = &graph->demand;
    uint32_t *keys = NULL;
    bool ok = KERB_ALLOCATE(work->kinds, demand->routes.count) &&
              KERB_ALLOCATE(keys, (size_t)graph->restrictions.count + graph->given.turns.count);
    for (const struct kerb_flow *flow = demand->flows.items; ok && flow < KERB_END_OF(demand->flows);
         flow++) {
        unsigned kinds = 0;
        for (uint32_t i = flow->first_share; i < flow->first_share + flow->share_count; i++)
            kinds |= KERB_KIND_BIT(demand->types.items[demand->type_shares.items[i].type].kind);
        for (uint32_t i = flow->first_route; i < flow->first_route + flow->route_count; i++)
            work->kinds[i] |= (uint8_t)(kinds & KERB_VEHICLE_KINDS);
    }
    for (uint32_t i = 0; ok && i < graph->restrictions.count; i++)
        keys[i] = graph->restrictions.items[i].only
                      ? KERB_NONE
                      : graph->restriction_arcs.items[graph->restrictions.items[i].first_arc];
    ok = ok && kerb_groups_build(&work->bans, keys, graph->restrictions.count, 2 * graph->edges.count);
    for (uint32_t i = 0; ok && i < graph->given.turns.count; i++)
        keys[i] = graph->given.lanes.items[graph->given.turns.items[i].from_lane].edge;
    ok = ok && kerb_groups_build(&work->turns, keys, graph->given.turns.count, graph->edges.count);
    free(keys);
    return ok;
}

static bool admits(const struct mending *work, uint32_t arc, unsigned kinds)
{
    return arc != KERB_NONE && !(kinds & ~kinds_on(work->editor, arc));
}

/* For two or more arcs, of which the first two join. */
static bool is_banned(const struct mending *work, const uint32_t *arcs, uint32_t count, unsigned kinds)
{
    const struct kerb_graph *graph = work->graph;
    for (uint32_t i = work->bans.first[*arcs]; i < work->bans.first[*arcs + 1]; i++) {
        const struct kerb_restriction *ban = &graph->restrictions.items[work->bans.members[i]];
        if (ban->kinds & kinds && ban->arc_count <= count &&
            memcmp(arcs, graph->restriction_arcs.items + ban->first_arc, ban->arc_count * sizeof *arcs) == 0)
            return true;
    }
    for (uint32_t i = work->turns.first[*arcs / 2]; i < work->turns.first[*arcs / 2 + 1]; i++) {
        const struct kerb_given_turn *turn = &graph->given.turns.items[work->turns.members[i]];
        if (graph->given.lanes.items[turn->to_lane].edge == arcs[1] / 2)
            kinds &= ~(unsigned)turn->access;
    }
    return work->editor->has_given_lanes && kinds;
}

enum state {
    WHOLE,
    BROKEN, /* where a junction has been rebuilt */
    BLOCKED
};

static enum state state_of(const struct mending *work, const struct kerb_stored_route *route, unsigned kinds)
{
    const uint32_t *arcs = work->graph->demand.arcs.items + route->first_arc;
    enum state state = WHOLE;
    for (uint32_t i = 0; i < route->arc_count; i++) {
        bool is_last =
            !(route->flags & KERB_ROUTE_FIXED) || i + 1 == route->arc_count || arcs[i + 1] == KERB_NONE;
        if (arcs[i] != KERB_NONE && !admits(work, arcs[i], kinds))
            return BLOCKED;
        if (arcs[i] == KERB_NONE ||
            (!is_last && kerb_arc_head(work->graph, arcs[i]) != kerb_arc_tail(work->graph, arcs[i + 1])))
            state = BROKEN;
        else if (!is_last && is_banned(work, arcs + i, route->arc_count - i, kinds))
            return BLOCKED;
    }
    return state;
}

/* Appends those of a run of arcs that are open. */
static bool keep_open(struct mending *work, uint32_t first, uint32_t end, unsigned kinds)
{
    struct kerb_indices *arcs = &work->graph->demand.arcs;
    for (; first < end; first++) {
        uint32_t arc = arcs->items[first];
        if (admits(work, arc, kinds) && !KERB_PUSH(*arcs, arc))
            return false;
    }
    return true;
}

/* Gives a route its ends as points, which a run moves to the nearest open road. */
static bool go_by_points(struct mending *work, struct kerb_stored_route *route)
{
    struct kerb_stored_demand *demand = &work->graph->demand;
    uint32_t start = demand->arcs.items[route->first_arc];
    uint32_t goal = demand->arcs.items[route->first_arc + route->arc_count - 1];
    if (start == KERB_NONE || goal == KERB_NONE)
        return true;
    bool ok = KERB_PUSH(demand->points, kerb_arc_point(work->graph, start, route->start).at) &&
              KERB_PUSH(demand->points, kerb_arc_point(work->graph, goal, route->goal).at);
    *route = (struct kerb_stored_route){.first_point = demand->points.count - 2,
                                        .point_count = 2,
                                        .first_call = route->first_call,
                                        .call_count = route->call_count,
                                        .weight = route->weight,
                                        .flags = route->flags & KERB_ROUTE_WAYSIDE};
    work->diverted++;
    return ok;
}

bool kerb_rescue_routes(struct editor *editor, const bool *gone)
{
    struct mending work = {.editor = editor, .graph = editor->graph};
    const struct kerb_stored_demand *demand = &editor->graph->demand;
    for (struct kerb_stored_route *route = demand->routes.items; route < KERB_END_OF(demand->routes);
         route++) {
        uint32_t lost = 0;
        for (uint32_t end = 0; route->arc_count > 0 && end < 2; end++) {
            uint32_t arc = demand->arcs.items[route->first_arc + end * (route->arc_count - 1)];
            lost += arc != KERB_NONE && gone[arc / 2];
        }
        if (lost > (route->flags & KERB_ROUTE_FIXED ? 1U : 0U) &&
            !got_memory(editor, go_by_points(&work, route)))
            return false;
    }
    return true;
}

static bool mend_fixed(struct mending *work, struct kerb_stored_route *route, unsigned kinds,
                       enum state state)
{
    const uint32_t *arcs = work->graph->demand.arcs.items;
    uint32_t first = route->first_arc;
    uint32_t last = first + route->arc_count - 1;
    while (first < last && !admits(work, arcs[first], kinds))
        first++;
    while (last > first && !admits(work, arcs[last], kinds))
        last--;
    if (!admits(work, arcs[first], kinds))
        return go_by_points(work, route);
    route->start = first == route->first_arc ? route->start : 0;
    route->goal = last + 1 == route->first_arc + route->arc_count ? route->goal : (float)KERB_LONGEST_EDGE;
    route->flags &= (uint8_t)~KERB_ROUTE_FIXED;
    route->start_count = route->goal_count = 1;
    route->first_arc = work->graph->demand.arcs.count;
    work->diverted += state == BLOCKED;
    bool ok = keep_open(work, first, first + 1, kinds) &&
              (state == BLOCKED || keep_open(work, first + 1, last, kinds)) &&
              keep_open(work, last, last + 1, kinds);
    route->arc_count = work->graph->demand.arcs.count - route->first_arc;
    return ok;
}

/* Drops the waypoints that are closed or gone. */
static bool mend_open(struct mending *work, struct kerb_stored_route *route, unsigned kinds)
{
    uint32_t first = route->first_arc;
    uint32_t end = first + route->arc_count;
    struct kerb_indices *arcs = &work->graph->demand.arcs;
    bool starts = false;
    bool ends = false;
    for (uint32_t i = first; i < end; i++) {
        starts |= i < first + route->start_count && admits(work, arcs->items[i], kinds);
        ends |= i >= end - route->goal_count && admits(work, arcs->items[i], kinds);
    }
    if (!starts || !ends)
        return go_by_points(work, route);
    route->first_arc = arcs->count;
    for (uint32_t i = first; i < end; i++) {
        uint32_t arc = arcs->items[i];
        bool is_end = i < first + route->start_count || i >= end - route->goal_count;
        if ((is_end || admits(work, arc, kinds)) && !KERB_PUSH(*arcs, arc))
            return false;
    }
    route->arc_count = arcs->count - route->first_arc;
    return true;
}

static void close_up(uint32_t *first, uint32_t *count, const uint32_t *places)
{
    uint32_t end = *count ? places[*first + *count] : 0;
    *first = *count ? places[*first] : 0;
    *count = end - *first;
}

static bool drop_lost_calls(struct mending *work)
{
    struct kerb_graph *graph = work->graph;
    struct kerb_stored_demand *demand = &graph->demand;
    uint32_t *places; /* by call and one more: how many before it are kept */
    if (!KERB_ALLOCATE(places, (size_t)demand->calls.count + 1))
        return false;
    for (uint32_t i = 0; i < demand->calls.count; i++) {
        struct kerb_stored_call call = demand->calls.items[i];
        const struct kerb_stop *stop = call.stop == KERB_NONE ? NULL : &graph->stops.items[call.stop];
        bool kept = stop ? admits(work, stop->arc, KERB_KIND_BIT(KERB_BUS))
                         : call.arc != KERB_NONE && kinds_on(work->editor, call.arc);
        demand->calls.items[places[i]] = call;
        places[i + 1] = places[i] + kept;
        if (!kept)
            kerb_warn(work->editor->warnings,
                      "a stored trip no longer calls where the road is closed or gone", "%.*s",
                      KERB_QUOTED(stop && stop->id ? stop->id : "a halt"));
    }
    for (uint32_t i = 0; i < demand->routes.count; i++)
        close_up(&demand->routes.items[i].first_call, &demand->routes.items[i].call_count, places);
    for (uint32_t i = 0; i < demand->flows.count; i++)
        close_up(&demand->flows.items[i].first_call, &demand->flows.items[i].call_count, places);
    demand->calls.count = places[demand->calls.count];
    free(places);
    return true;
}

bool kerb_mend_routes(struct editor *editor)
{
    struct mending work = {.editor = editor, .graph = editor->graph};
    struct kerb_stored_demand *demand = &editor->graph->demand;
    if (demand->flows.count == 0 || !(editor->reshaped || editor->obstructed))
        return true;
    bool ok = survey(&work) && drop_lost_calls(&work);
    for (uint32_t i = 0; ok && i < demand->routes.count; i++) {
        struct kerb_stored_route *route = &demand->routes.items[i];
        enum state state = work.kinds[i] && route->arc_count ? state_of(&work, route, work.kinds[i]) : WHOLE;
        if (state != WHOLE)
            ok = route->flags & KERB_ROUTE_FIXED ? mend_fixed(&work, route, work.kinds[i], state)
                                                 : mend_open(&work, route, work.kinds[i]);
    }
    if (ok && work.diverted) {
        (void)snprintf(editor->report, sizeof editor->report,
                       "%u stored %s closed or banned on the way, and will be found anew", work.diverted,
                       work.diverted > 1 ? "routes are" : "route is");
        editor->calls->report(editor->calls->context, editor->report);
    }
    free(work.kinds);
    kerb_groups_free(&work.bans);
    kerb_groups_free(&work.turns);
    return got_memory(editor, ok);
}
