/* Tarjan's algorithm, without recursion, so that the longest road cannot overflow the call stack. */
#include "base/algorithms/components.h"

#include "base/array.h"

#include <stdlib.h>

struct visit {
    uint32_t order;    /* of discovery, from 1 */
    uint32_t low;      /* the earliest open node that it is known to reach */
    uint32_t next_arc; /* the next to follow */
    uint32_t caller;   /* the node that it was discovered from, or KERB_NONE */
};

struct walk {
    const uint32_t *first, *targets;
    uint32_t *component; /* KERB_NONE while a node is open */
    struct visit *visits;
    uint32_t *stack;
    uint32_t stack_count, discovered, closed;
};

static void discover(struct walk *walk, uint32_t found, uint32_t caller)
{
    uint32_t order = ++walk->discovered;
    walk->visits[found] = (struct visit){order, order, walk->first[found], caller};
    walk->component[found] = KERB_NONE;
    walk->stack[walk->stack_count++] = found;
}

static void close_component(struct walk *walk, uint32_t root)
{
    for (uint32_t node = KERB_NONE; node != root;) {
        node = walk->stack[--walk->stack_count];
        walk->component[node] = walk->closed;
    }
    walk->closed++;
}

static void walk_from(struct walk *walk, uint32_t node)
{
    discover(walk, node, KERB_NONE);
    while (node != KERB_NONE) {
        struct visit *visit = &walk->visits[node];
        if (visit->next_arc == walk->first[node + 1]) {
            if (visit->low == visit->order)
                close_component(walk, node);
            else if (visit->low < walk->visits[visit->caller].low)
                walk->visits[visit->caller].low = visit->low;
            node = visit->caller;
            continue;
        }
        uint32_t next = walk->targets[visit->next_arc++];
        if (walk->visits[next].order == 0) {
            discover(walk, next, node);
            node = next;
        } else if (walk->component[next] == KERB_NONE && walk->visits[next].order < visit->low) {
            visit->low = walk->visits[next].order;
        }
    }
}

bool kerb_find_components(uint32_t node_count, const uint32_t *first, const uint32_t *targets,
                          uint32_t *component, uint32_t *component_count)
{
    struct walk walk = {.first = first, .targets = targets};
    walk.component = component;
    bool ok = KERB_ALLOCATE(walk.visits, node_count) && KERB_ALLOCATE(walk.stack, node_count);
    for (uint32_t node = 0; ok && node < node_count; node++)
        if (walk.visits[node].order == 0)
            walk_from(&walk, node);
    *component_count = walk.closed;
    free(walk.visits);
    free(walk.stack);
    return ok;
}
