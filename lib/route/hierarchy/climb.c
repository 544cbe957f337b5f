#include "route/hierarchy/climb.h"

#include <stdlib.h>
#include <string.h>

/* An arc's contents are its first half above its second, or else this above the node that its edge leads to.
 */
#define EDGE UINT32_MAX

bool kerb_climb_create(struct kerb_climb *climb, uint32_t node_count)
{
    *climb = (struct kerb_climb){.node_count = node_count};
    return KERB_ALLOCATE(climb->footholds[0], node_count) && KERB_ALLOCATE(climb->footholds[1], node_count) &&
           KERB_ALLOCATE(climb->reached[0], node_count) && KERB_ALLOCATE(climb->reached[1], node_count) &&
           KERB_ALLOCATE(climb->stack, node_count);
}

void kerb_climb_free(struct kerb_climb *climb)
{
    for (int slope = 0; slope < 2; slope++) {
        free(climb->footholds[slope]);
        free(climb->reached[slope]);
    }
    free(climb->stack);
}

void kerb_climb_begin(struct kerb_climb *climb, const struct kerb_weights *weights, uint64_t limit)
{
    if (++climb->round == 0) {
        for (int slope = 0; slope < 2; slope++)
            memset(climb->footholds[slope], 0, climb->node_count * sizeof *climb->footholds[slope]);
        climb->round = 1;
    }
    climb->weights = weights;
    climb->limit = limit;
    climb->work = 0;
    climb->reached_counts[KERB_RISING] = climb->reached_counts[KERB_FALLING] = 0;
}

/* Lists a node and its ancestors, as far as they are new, with no cost yet. */
static void reach(struct kerb_climb *climb, enum kerb_slope slope, uint32_t node)
{
    const uint32_t *parents = climb->weights->hierarchy->parents;
    struct kerb_foothold *footholds = climb->footholds[slope];
    uint32_t count = 0;
    for (; node != KERB_NONE && footholds[node].round != climb->round; node = parents[node]) {
        footholds[node] = (struct kerb_foothold){KERB_NO_PATH, KERB_NONE, climb->round};
        climb->stack[count++] = node;
    }
    while (count > 0)
        climb->reached[slope][climb->reached_counts[slope]++] = climb->stack[--count];
}

void kerb_climb_add_end(struct kerb_climb *climb, enum kerb_slope slope, uint32_t node, uint64_t cost)
{
    reach(climb, slope, node);
    if (cost < climb->footholds[slope][node].cost)
        climb->footholds[slope][node].cost = cost;
}

static inline void follow_arcs(const struct kerb_climb *climb, enum kerb_slope slope, uint32_t node)
{
    const struct kerb_hierarchy *hierarchy = climb->weights->hierarchy;
    const uint32_t *tops = hierarchy->tops.items;
    const uint64_t *costs = climb->weights->costs.items;
    struct kerb_foothold *footholds = climb->footholds[slope];
    uint64_t here = footholds[node].cost;
    size_t end = hierarchy->first_arc[2 * node + slope + 1];
    for (size_t arc = hierarchy->first_arc[2 * node + slope]; arc < end; arc++) {
        struct kerb_foothold *above = &footholds[tops[arc]];
        if (here + costs[arc] < above->cost) {
            above->cost = here + costs[arc];
            above->arc = (uint32_t)arc;
        }
    }
}

void kerb_climb_aim(struct kerb_climb *climb)
{
    for (uint32_t i = climb->reached_counts[KERB_FALLING]; i-- > 0;) {
        uint32_t node = climb->reached[KERB_FALLING][i];
        if (climb->footholds[KERB_FALLING][node].cost < climb->limit)
            follow_arcs(climb, KERB_FALLING, node);
    }
}

/* By falling arcs alone. */
static uint64_t cost_down(const struct kerb_climb *climb, uint32_t node)
{
    const struct kerb_foothold *foothold = &climb->footholds[KERB_FALLING][node];
    return foothold->round == climb->round ? foothold->cost : KERB_NO_PATH;
}

/* Looks for two arcs by a lower node that cost as much as the arc does. */
static uint64_t find_contents(const struct kerb_weights *weights, uint32_t arc)
{
    const struct kerb_hierarchy *hierarchy = weights->hierarchy;
    const uint32_t *tops = hierarchy->tops.items;
    const uint64_t *costs = weights->costs.items;
    uint32_t list = hierarchy->lists.items[arc];
    bool rises = list % 2 == KERB_RISING;
    for (uint32_t i = hierarchy->first_fan[list]; i < hierarchy->first_fan[list + 1]; i++) {
        struct kerb_fan fan = hierarchy->fans.items[i];
        if (costs[fan.arc] >= costs[arc])
            continue;
        uint32_t other = fan.first;
        for (uint32_t count = fan.end - fan.first; count > 1; count -= count / 2)
            other += tops[other + count / 2] <= tops[arc] ? count / 2 : 0;
        if (tops[other] == tops[arc] && costs[fan.arc] + costs[other] == costs[arc])
            return rises ? (uint64_t)fan.arc << 32 | other : (uint64_t)other << 32 | fan.arc;
    }
    return (uint64_t)EDGE << 32 | (rises ? tops[arc] : list / 2);
}

/* Empties a stack of arcs, and lists the node at the end of each edge that they stand for. */
static uint32_t *unpack(const struct kerb_climb *climb, uint32_t count, uint32_t *path)
{
    while (count > 0) {
        uint32_t arc = climb->stack[--count];
        _Atomic uint64_t *known = &climb->weights->contents.items[arc];
        uint64_t contents = atomic_load_explicit(known, memory_order_relaxed);
        if (contents == 0) {
            contents = find_contents(climb->weights, arc);
            atomic_store_explicit(known, contents, memory_order_relaxed);
        }
        if (contents >> 32 == EDGE) {
            *path++ = (uint32_t)contents;
            continue;
        }
        __builtin_prefetch((const void *)&climb->weights->contents.items[(uint32_t)contents]);
        climb->stack[count++] = (uint32_t)contents;
        climb->stack[count++] = (uint32_t)(contents >> 32);
    }
    return path;
}

static uint32_t list_path(const struct kerb_climb *climb, uint32_t summit, uint32_t *path)
{
    const uint32_t *lists = climb->weights->hierarchy->lists.items;
    uint32_t count = 0;
    uint32_t node = summit;
    for (uint32_t arc; (arc = climb->footholds[KERB_RISING][node].arc) != KERB_NONE; node = lists[arc] / 2)
        climb->stack[count++] = arc;
    path[0] = node;
    uint32_t *end = unpack(climb, count, path + 1);
    for (node = summit; (climb->stack[0] = climb->footholds[KERB_FALLING][node].arc) != KERB_NONE;) {
        end = unpack(climb, 1, end);
        node = end[-1];
    }
    return (uint32_t)(end - path);
}

uint64_t kerb_climb_meet(struct kerb_climb *climb, uint32_t *path, uint32_t *count)
{
    uint64_t best = climb->limit;
    uint32_t summit = KERB_NONE;
    for (uint32_t i = climb->reached_counts[KERB_RISING]; i-- > 0;) {
        uint32_t node = climb->reached[KERB_RISING][i];
        uint64_t cost = climb->footholds[KERB_RISING][node].cost;
        if (cost >= best)
            continue;
        if (cost + cost_down(climb, node) < best) {
            best = cost + cost_down(climb, node);
            summit = node;
        }
        follow_arcs(climb, KERB_RISING, node);
    }
    *count = summit == KERB_NONE ? 0 : list_path(climb, summit, path);
    return best;
}

/* The footholds of the rising slope keep the answers. */
uint64_t kerb_climb_cost_from(struct kerb_climb *climb, uint32_t node)
{
    const struct kerb_hierarchy *hierarchy = climb->weights->hierarchy;
    const uint32_t *tops = hierarchy->tops.items;
    const uint64_t *costs = climb->weights->costs.items;
    struct kerb_foothold *known = climb->footholds[KERB_RISING];
    uint32_t next = climb->reached_counts[KERB_RISING];
    reach(climb, KERB_RISING, node);
    for (; next < climb->reached_counts[KERB_RISING]; next++) {
        size_t from = climb->reached[KERB_RISING][next];
        uint64_t least = cost_down(climb, (uint32_t)from);
        for (size_t arc = hierarchy->first_arc[2 * from]; arc < hierarchy->first_arc[2 * from + 1]; arc++) {
            uint64_t cost = costs[arc] + known[tops[arc]].cost;
            least = cost < least ? cost : least;
        }
        known[from].cost = least;
        climb->work += hierarchy->first_arc[2 * from + 1] - hierarchy->first_arc[2 * from];
    }
    return known[node].cost;
}
