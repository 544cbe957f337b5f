#include "route/hierarchy/hierarchy.h"

#include <stdlib.h>

struct contraction {
    struct kerb_hierarchy *hierarchy;
    const struct kerb_ranked_edge *edges;
    struct kerb_groups edges_of_lists;
    uint32_t *listed_in; /* for each node, 1 more than the last list to have an arc up to it */
    uint32_t *arcs;      /* for each node, that arc */
    /* The arcs that come from below to each list's node, and that its own arcs can continue, as a chain. */
    uint32_t *last_below; /* for each list, 1 more than an arc; 0 for none */
    struct kerb_indices next_below;
    uint32_t *roots; /* for each node, an ancestor or itself */
};

static uint32_t list_of_edge(struct kerb_ranked_edge edge)
{
    if (edge.from == edge.to)
        return KERB_NONE;
    return edge.from < edge.to ? 2 * edge.from + KERB_RISING : 2 * edge.to + KERB_FALLING;
}

static uint32_t top_of_edge(struct kerb_ranked_edge edge)
{
    return edge.from < edge.to ? edge.to : edge.from;
}

static void adopt(const struct contraction *work, uint32_t parent, uint32_t descendant)
{
    uint32_t *roots = work->roots;
    while (roots[descendant] != descendant)
        descendant = roots[descendant] = roots[roots[descendant]];
    if (descendant != parent)
        roots[descendant] = work->hierarchy->parents[descendant] = parent;
}

static inline void add_arc(const struct contraction *work, uint32_t list, uint32_t top)
{
    struct kerb_indices *tops = &work->hierarchy->tops;
    if (work->listed_in[top] != list + 1) {
        work->listed_in[top] = list + 1;
        tops->items[tops->count++] = top;
    }
}

/* Adds an arc for each path that goes by a lower node. */
static bool add_shortcuts(const struct contraction *work, uint32_t list)
{
    struct kerb_hierarchy *hierarchy = work->hierarchy;
    const uint32_t *tops = hierarchy->tops.items;
    for (uint32_t below = work->last_below[list]; below; below = work->next_below.items[below - 1]) {
        uint32_t onward = hierarchy->lists.items[below - 1] ^ 1;
        struct kerb_fan fan = {below - 1, hierarchy->first_arc[onward + 1], hierarchy->first_arc[onward + 1]};
        adopt(work, list / 2, onward / 2);
        while (fan.first > hierarchy->first_arc[onward] && tops[fan.first - 1] > list / 2)
            add_arc(work, list, tops[--fan.first]);
        hierarchy->weighing_work += fan.end - fan.first;
        if (fan.first < fan.end && !KERB_PUSH(hierarchy->fans, fan))
            return false;
    }
    return true;
}

/* Arcs are found in falling runs, and few lists are long. */
static void sort_tops(uint32_t *tops, uint32_t count)
{
    static const uint32_t gaps[] = {132, 23, 4, 1};
    for (uint32_t i = 0; i < KERB_COUNT_OF(gaps); i++) {
        for (uint32_t next = gaps[i]; next < count; next++) {
            uint32_t top = tops[next];
            uint32_t at = next;
            for (; at >= gaps[i] && tops[at - gaps[i]] > top; at -= gaps[i])
                tops[at] = tops[at - gaps[i]];
            tops[at] = top;
        }
    }
}

static bool fill_list(struct contraction *work, uint32_t list)
{
    struct kerb_hierarchy *hierarchy = work->hierarchy;
    const struct kerb_groups *own = &work->edges_of_lists;
    uint32_t first = hierarchy->tops.count;
    if (!KERB_RESERVE(hierarchy->tops, (size_t)first + hierarchy->node_count) || !add_shortcuts(work, list))
        return false;
    for (uint32_t i = own->first[list]; i < own->first[list + 1]; i++)
        add_arc(work, list, top_of_edge(work->edges[own->members[i]]));
    sort_tops(hierarchy->tops.items + first, hierarchy->tops.count - first);
    for (uint32_t arc = first; arc < hierarchy->tops.count; arc++) {
        uint32_t top = hierarchy->tops.items[arc];
        uint32_t *last = &work->last_below[2 * top + (~list & 1)];
        if (!KERB_PUSH(hierarchy->lists, list) || !KERB_PUSH(work->next_below, *last))
            return false;
        *last = arc + 1;
        work->arcs[top] = arc;
    }
    for (uint32_t i = own->first[list]; i < own->first[list + 1]; i++)
        hierarchy->arcs_of_edges[own->members[i]] = work->arcs[top_of_edge(work->edges[own->members[i]])];
    hierarchy->first_arc[list + 1] = hierarchy->tops.count;
    hierarchy->first_fan[list + 1] = hierarchy->fans.count;
    return true;
}

/* `above` has room for each node. */
static void measure_climbs(struct kerb_hierarchy *hierarchy, uint32_t *above)
{
    for (size_t node = hierarchy->node_count; node-- > 0;) {
        uint32_t parent = hierarchy->parents[node];
        above[node] = hierarchy->first_arc[2 * node + 2] - hierarchy->first_arc[2 * node] +
                      (parent == KERB_NONE ? 0 : above[parent]);
        hierarchy->climbing_work += (double)above[node] / hierarchy->node_count;
    }
}

bool kerb_hierarchy_build(struct kerb_hierarchy *hierarchy, uint32_t node_count,
                          const struct kerb_ranked_edge *edges, uint32_t edge_count, size_t most_arcs)
{
    *hierarchy = (struct kerb_hierarchy){.node_count = node_count, .edge_count = edge_count};
    struct contraction work = {hierarchy, .edges = edges};
    uint32_t list_count = 2 * node_count;
    bool ok = KERB_ALLOCATE(hierarchy->parents, node_count) &&
              KERB_ALLOCATE(hierarchy->first_arc, (size_t)list_count + 1) &&
              KERB_ALLOCATE(hierarchy->first_fan, (size_t)list_count + 1) &&
              KERB_ALLOCATE(hierarchy->arcs_of_edges, edge_count) &&
              KERB_ALLOCATE(work.listed_in, node_count) && KERB_ALLOCATE(work.arcs, node_count) &&
              KERB_ALLOCATE(work.last_below, list_count) && KERB_ALLOCATE(work.roots, node_count);
    for (uint32_t edge = 0; ok && edge < edge_count; edge++)
        hierarchy->arcs_of_edges[edge] = list_of_edge(edges[edge]);
    ok = ok && kerb_groups_build(&work.edges_of_lists, hierarchy->arcs_of_edges, edge_count, list_count);
    for (uint32_t node = 0; ok && node < node_count; node++) {
        hierarchy->parents[node] = KERB_NONE;
        work.roots[node] = node;
        ok = fill_list(&work, 2 * node + KERB_RISING) && fill_list(&work, 2 * node + KERB_FALLING) &&
             hierarchy->tops.count <= most_arcs;
    }
    if (ok)
        measure_climbs(hierarchy, work.arcs);
    kerb_groups_free(&work.edges_of_lists);
    free(work.listed_in);
    free(work.arcs);
    free(work.last_below);
    free(work.next_below.items);
    free(work.roots);
    return ok;
}

void kerb_hierarchy_free(struct kerb_hierarchy *hierarchy)
{
    free(hierarchy->parents);
    free(hierarchy->first_arc);
    free(hierarchy->first_fan);
    free(hierarchy->tops.items);
    free(hierarchy->lists.items);
    free(hierarchy->fans.items);
    free(hierarchy->arcs_of_edges);
    *hierarchy = (struct kerb_hierarchy){0};
}

/* Lowers the costs of a list's arcs to those of paths by lower nodes. `least` has room for each node. */
static void weigh_list(const struct kerb_hierarchy *hierarchy, uint32_t list, uint64_t *restrict costs,
                       uint64_t *restrict least)
{
    const uint32_t *tops = hierarchy->tops.items;
    for (uint32_t arc = hierarchy->first_arc[list]; arc < hierarchy->first_arc[list + 1]; arc++)
        least[tops[arc]] = costs[arc];
    for (uint32_t i = hierarchy->first_fan[list]; i < hierarchy->first_fan[list + 1]; i++) {
        struct kerb_fan fan = hierarchy->fans.items[i];
        uint64_t first = costs[fan.arc];
        for (size_t arc = fan.first; arc < fan.end; arc++) {
            uint64_t cost = first + costs[arc];
            least[tops[arc]] = cost < least[tops[arc]] ? cost : least[tops[arc]];
        }
    }
    for (uint32_t arc = hierarchy->first_arc[list]; arc < hierarchy->first_arc[list + 1]; arc++)
        costs[arc] = least[tops[arc]];
}

bool kerb_weigh(struct kerb_weights *weights, const struct kerb_hierarchy *hierarchy, const uint64_t *costs)
{
    uint32_t arc_count = hierarchy->tops.count;
    uint64_t *least = NULL;
    weights->hierarchy = hierarchy;
    weights->contents.count = 0;
    if (!KERB_RESIZE(weights->costs, arc_count) || !KERB_RESIZE(weights->contents, arc_count) ||
        !KERB_ALLOCATE(least, hierarchy->node_count))
        return false;
    uint64_t *of_arcs = weights->costs.items;
    for (uint32_t arc = 0; arc < arc_count; arc++)
        of_arcs[arc] = KERB_NO_PATH;
    for (uint32_t edge = 0; edge < hierarchy->edge_count; edge++) {
        uint32_t arc = hierarchy->arcs_of_edges[edge];
        if (arc != KERB_NONE && costs[edge] < of_arcs[arc])
            of_arcs[arc] = costs[edge];
    }
    for (uint32_t list = 0; list < 2 * hierarchy->node_count; list++)
        if (hierarchy->first_fan[list] < hierarchy->first_fan[list + 1])
            weigh_list(hierarchy, list, of_arcs, least);
    free(least);
    return true;
}

void kerb_weights_free(struct kerb_weights *weights)
{
    free(weights->costs.items);
    free((void *)weights->contents.items);
    *weights = (struct kerb_weights){0};
}
