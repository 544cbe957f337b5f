/* Landmarks for A* (Goldberg and Harrelson's ALT): the outermost links of a core in eight directions. Parts
 * never meet, so each has landmarks of its own in the same columns, and one sweep serves them all. */
#include "base/algorithms/heap.h"
#include "route/tables.h"

#include <stdlib.h>

static const struct kerb_vec directions[KERB_LANDMARK_COUNT] = {{1, 0},  {1, 1},   {0, 1},  {-1, 1},
                                                                {-1, 0}, {-1, -1}, {0, -1}, {1, -1}};

struct arc {
    uint32_t link, cost;
};

/* The turns between links, with or against the traffic. */
struct link_graph {
    uint32_t *first; /* for each link, and one more */
    struct arc *arcs;
};

struct survey {
    struct kerb_route_table *table;
    struct link_graph with, against;
    struct kerb_indices landmarks[KERB_LANDMARK_COUNT]; /* one for each part */
    uint32_t *columns;                                  /* a cost for each link, bearing after bearing */
};

static bool build_graph(struct link_graph *graph, const struct kerb_route_table *table, bool against)
{
    if (!KERB_ALLOCATE(graph->first, (size_t)table->link_count + 1) ||
        !KERB_ALLOCATE(graph->arcs, table->first_turn[table->link_count]))
        return false;
    for (uint32_t link = 0; link < table->link_count; link++)
        for (uint32_t i = table->first_turn[link]; i < table->first_turn[link + 1]; i++)
            graph->first[against ? table->turns.items[i].link : link]++;
    for (uint32_t link = 0; link < table->link_count; link++)
        graph->first[link + 1] += graph->first[link];
    for (uint32_t link = 0; link < table->link_count; link++) {
        for (uint32_t i = table->first_turn[link]; i < table->first_turn[link + 1]; i++) {
            const struct kerb_route_turn *turn = &table->turns.items[i];
            graph->arcs[--graph->first[against ? turn->link : link]] =
                (struct arc){against ? link : turn->link, turn->cost};
        }
    }
    return true;
}

static bool choose_landmarks(struct kerb_indices *landmarks, const struct kerb_route_table *table,
                             const struct kerb_vec *places, struct kerb_vec direction)
{
    if (!KERB_RESIZE(*landmarks, table->link_count))
        return false;
    uint32_t *of_part = landmarks->items;
    for (uint32_t link = 0; link < table->link_count; link++) {
        of_part[link] = KERB_NONE;
        uint32_t *best = &of_part[table->parts[link]];
        if ((table->reach[link] & KERB_REACH_PART_CORE) &&
            (*best == KERB_NONE || kerb_dot(kerb_minus(places[link], places[*best]), direction) > 0))
            *best = link;
    }
    landmarks->count = 0;
    for (uint32_t part = 0; part < table->link_count; part++)
        if (of_part[part] != KERB_NONE)
            landmarks->items[landmarks->count++] = of_part[part];
    return true;
}

static bool choose_all_landmarks(struct survey *survey, const struct kerb_network *network)
{
    struct kerb_vec *places = NULL;
    bool ok = KERB_ALLOCATE(places, network->links.count);
    for (uint32_t link = 0; ok && link < network->links.count; link++) {
        const struct kerb_lane *lane = &network->lanes.items[network->links.items[link].first_lane];
        const struct kerb_station *start = &network->stations.items[lane->shape.first_station];
        places[link] = (struct kerb_vec){start->x, start->y};
    }
    for (int i = 0; ok && i < KERB_LANDMARK_COUNT; i++)
        ok = choose_landmarks(&survey->landmarks[i], survey->table, places, directions[i]);
    free(places);
    return ok;
}

/* Fills one column by Dijkstra's algorithm. */
static bool sweep(const struct survey *survey, uint32_t bearing)
{
    uint32_t link_count = survey->table->link_count;
    const struct link_graph *graph = bearing < KERB_LANDMARK_COUNT ? &survey->against : &survey->with;
    const struct kerb_indices *landmarks = &survey->landmarks[bearing % KERB_LANDMARK_COUNT];
    uint32_t *costs = survey->columns + (size_t)bearing * link_count;
    struct kerb_heap heap = {.keys = malloc(((size_t)graph->first[link_count] + 1) * sizeof *heap.keys)};
    if (!heap.keys)
        return false;
    for (uint32_t link = 0; link < link_count; link++)
        costs[link] = KERB_UNREACHABLE;
    for (uint32_t i = 0; i < landmarks->count; i++) {
        costs[landmarks->items[i]] = 0;
        kerb_heap_push(&heap, 0, landmarks->items[i]);
        while (heap.count > 0) {
            struct kerb_heap_entry here = kerb_heap_pop(&heap);
            if (here.cost != costs[here.node])
                continue;
            for (uint32_t j = graph->first[here.node]; j < graph->first[here.node + 1]; j++) {
                struct arc arc = graph->arcs[j];
                uint32_t cost = kerb_cost_sum(here.cost, arc.cost);
                if (cost < costs[arc.link]) {
                    costs[arc.link] = cost;
                    kerb_heap_push(&heap, cost, arc.link);
                }
            }
        }
    }
    free(heap.keys);
    return true;
}

static bool take_bearings(const struct survey *survey, int threads)
{
    struct kerb_route_table *table = survey->table;
    bool ok = true;
#pragma omp parallel for num_threads(threads) schedule(dynamic) reduction(&& : ok)
    for (uint32_t bearing = 0; bearing < KERB_BEARING_COUNT; bearing++)
        ok = sweep(survey, bearing) && ok;
    table->bearings =
        aligned_alloc(sizeof *table->bearings, ((size_t)table->link_count + 1) * sizeof *table->bearings);
    if (!ok || !table->bearings)
        return false;
    for (uint32_t link = 0; link < table->link_count; link++) {
        for (size_t bearing = 0; bearing < KERB_BEARING_COUNT; bearing++) {
            int32_t cost = (int32_t)survey->columns[bearing * table->link_count + link];
            table->bearings[link].costs[bearing] = bearing < KERB_LANDMARK_COUNT ? cost : -cost;
        }
    }
    return true;
}

bool kerb_router_add_landmarks(struct kerb_router *router, enum kerb_kind kind, int threads)
{
    struct survey survey = {.table = &router->tables[kind]};
    bool ok = build_graph(&survey.with, survey.table, false) &&
              build_graph(&survey.against, survey.table, true) &&
              KERB_ALLOCATE(survey.columns, (size_t)KERB_BEARING_COUNT * survey.table->link_count) &&
              choose_all_landmarks(&survey, router->network) && take_bearings(&survey, threads);
    free(survey.with.first);
    free(survey.with.arcs);
    free(survey.against.first);
    free(survey.against.arcs);
    for (int i = 0; i < KERB_LANDMARK_COUNT; i++)
        free(survey.landmarks[i].items);
    free(survey.columns);
    return ok;
}
