#include "net/division.h"

#include "base/limits.h"
#include "base/text/text.h"

#include <stdlib.h>

struct division {
    struct kerb_graph *graph;
    const uint32_t *first_parts;
    struct kerb_indices arcs; /* of the routes, anew */
    uint32_t *places;         /* for each old one and one more, where its parts begin among those */
};

static uint32_t part_count(const struct division *work, uint32_t arc)
{
    return arc == KERB_NONE ? 0 : work->first_parts[arc / 2 + 1] - work->first_parts[arc / 2];
}

/* The new arc that is so many parts along an old one. */
static uint32_t part_of(const struct division *work, uint32_t arc, uint32_t number)
{
    uint32_t count = part_count(work, arc);
    if (count == 0)
        return KERB_NONE;
    return kerb_arc(work->first_parts[arc / 2] + (arc % 2 == KERB_FORWARD ? number : count - 1 - number),
                    arc % 2);
}

/* The number of the part that a position on an old arc lies in. It leaves the position on that part. */
static uint32_t locate(const struct division *work, uint32_t arc, float *position)
{
    uint32_t number = 0;
    for (; number + 1 < part_count(work, arc); number++) {
        float length =
            (float)kerb_edge_length(work->graph, &work->graph->edges.items[part_of(work, arc, number) / 2]);
        if (*position <= length)
            break;
        *position -= *position < KERB_LONGEST_EDGE ? length : 0;
    }
    return number;
}

static bool move_stops(const struct division *work, struct kerb_warnings *warnings)
{
    struct kerb_graph *graph = work->graph;
    uint32_t *numbers = NULL;
    if (!KERB_ALLOCATE(numbers, graph->stops.count))
        return false;
    uint32_t kept = 0;
    for (uint32_t i = 0; i < graph->stops.count; i++) {
        struct kerb_stop stop = graph->stops.items[i];
        float length = stop.to - stop.from;
        stop.arc = part_of(work, stop.arc, locate(work, stop.arc, &stop.to));
        stop.from = fmaxf(stop.to - length, 0);
        numbers[i] = stop.arc == KERB_NONE ? KERB_NONE : kept;
        if (stop.arc != KERB_NONE) {
            graph->stops.items[kept++] = stop;
            continue;
        }
        kerb_warn(warnings, "a bus stop is gone with its road", "\"%.*s\"",
                  KERB_QUOTED(stop.id ? stop.id : ""));
        free(stop.id);
        free(stop.name);
    }
    graph->stops.count = kept;
    for (uint32_t i = 0; i < graph->demand.calls.count; i++) {
        struct kerb_stored_call *call = &graph->demand.calls.items[i];
        bool at_stop = call->stop != KERB_NONE;
        call->arc = at_stop ? KERB_NONE : part_of(work, call->arc, locate(work, call->arc, &call->position));
        call->stop = at_stop ? numbers[call->stop] : KERB_NONE;
    }
    free(numbers);
    return true;
}

/* A fixed route takes every part, so routes go on sharing their arcs. */
static bool list_parts(struct division *work)
{
    const struct kerb_indices *old = &work->graph->demand.arcs;
    if (!KERB_ALLOCATE(work->places, (size_t)old->count + 1))
        return false;
    for (uint32_t i = 0; i < old->count; i++) {
        for (uint32_t part = 0; part == 0 || part < part_count(work, old->items[i]); part++)
            if (!KERB_PUSH(work->arcs, part_of(work, old->items[i], part)))
                return false;
        work->places[i + 1] = work->arcs.count;
    }
    return true;
}

static void move_fixed_route(const struct division *work, struct kerb_stored_route *route)
{
    const uint32_t *old = work->graph->demand.arcs.items;
    uint32_t last = route->first_arc + route->arc_count - 1;
    uint32_t first = work->places[route->first_arc] + locate(work, old[route->first_arc], &route->start);
    last = work->places[last] + locate(work, old[last], &route->goal);
    route->first_arc = first;
    route->arc_count = last > first ? last - first + 1 : 1;
}

/* Any other takes one part of each arc: that of its end, or the middle one of a waypoint. */
static bool move_open_route(struct division *work, struct kerb_stored_route *route)
{
    const uint32_t *old = work->graph->demand.arcs.items + route->first_arc;
    struct kerb_stored_route moved = *route;
    moved.first_arc = work->arcs.count;
    for (uint32_t i = 0; i < route->arc_count; i++) {
        uint32_t part = part_count(work, old[i]) / 2;
        if (i < route->start_count) {
            moved.start = route->start;
            part = locate(work, old[i], &moved.start);
        } else if (i >= route->arc_count - route->goal_count) {
            moved.goal = route->goal;
            part = locate(work, old[i], &moved.goal);
        }
        if (!KERB_PUSH(work->arcs, part_of(work, old[i], part)))
            return false;
    }
    *route = moved;
    return true;
}

/* A restriction starts with the last part of its first edge, and ends with the first part of its last. */
static bool move_restrictions(const struct division *work)
{
    struct kerb_graph *graph = work->graph;
    struct kerb_indices next = {0};
    uint32_t kept = 0;
    bool ok = true;
    for (uint32_t index = 0; ok && index < graph->restrictions.count; index++) {
        struct kerb_restriction restriction = graph->restrictions.items[index];
        const uint32_t *arcs = graph->restriction_arcs.items + restriction.first_arc;
        bool whole = true;
        restriction.first_arc = next.count;
        for (uint32_t i = 0; whole && i < restriction.arc_count; i++) {
            uint32_t parts = part_count(work, arcs[i]);
            whole = parts > 0;
            for (uint32_t k = i == 0 ? parts - 1 : 0; ok && k < (i + 1 == restriction.arc_count ? 1 : parts);
                 k++)
                ok = KERB_PUSH(next, part_of(work, arcs[i], k));
        }
        restriction.arc_count = next.count - restriction.first_arc;
        if (whole)
            graph->restrictions.items[kept++] = restriction;
        else
            next.count = restriction.first_arc;
    }
    graph->restrictions.count = kept;
    free(graph->restriction_arcs.items);
    graph->restriction_arcs = next;
    return ok;
}

static bool move_closures(const struct division *work)
{
    struct kerb_scheme *scheme = &work->graph->scheme;
    struct kerb_scheme old = {.closures = scheme->closures};
    scheme->closures = (struct kerb_scheme){0}.closures;
    bool ok = true;
    for (uint32_t i = 0; i < old.closures.count; i++) {
        struct kerb_timed_closure closure = old.closures.items[i];
        for (uint32_t part = 0; ok && part < part_count(work, old.closures.items[i].arc); part++) {
            closure.arc = part_of(work, old.closures.items[i].arc, part);
            ok = KERB_PUSH(scheme->closures, closure);
        }
    }
    free(old.closures.items);
    return ok;
}

bool kerb_graph_follow_division(struct kerb_graph *graph, const uint32_t *first_parts,
                                struct kerb_warnings *warnings)
{
    struct division work = {.graph = graph, .first_parts = first_parts};
    bool ok =
        move_restrictions(&work) && move_closures(&work) && move_stops(&work, warnings) && list_parts(&work);
    for (uint32_t i = 0; ok && i < graph->demand.routes.count; i++) {
        struct kerb_stored_route *route = &graph->demand.routes.items[i];
        if (route->arc_count > 0 && route->flags & KERB_ROUTE_FIXED)
            move_fixed_route(&work, route);
        else if (route->arc_count > 0)
            ok = move_open_route(&work, route);
    }
    free(graph->demand.arcs.items);
    graph->demand.arcs = work.arcs;
    free(work.places);
    return ok;
}

bool kerb_graph_drop_loose_vertices(struct kerb_graph *graph)
{
    uint32_t *numbers; /* first whether each vertex has an edge, and then its new index */
    if (!KERB_ALLOCATE(numbers, graph->vertices.count))
        return false;
    for (uint32_t arc = 0; arc < 2 * graph->edges.count; arc++)
        numbers[kerb_arc_tail(graph, arc)] = 1;
    uint32_t kept = 0;
    for (uint32_t i = 0; i < graph->vertices.count; i++) {
        if (numbers[i] == 0)
            continue;
        graph->vertices.items[kept] = graph->vertices.items[i];
        numbers[i] = kept++;
    }
    graph->vertices.count = kept;
    for (uint32_t i = 0; i < graph->edges.count; i++) {
        graph->edges.items[i].from = numbers[graph->edges.items[i].from];
        graph->edges.items[i].to = numbers[graph->edges.items[i].to];
    }
    free(numbers);
    return true;
}
