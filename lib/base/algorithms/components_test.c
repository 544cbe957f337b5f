#include "base/algorithms/components.h"
#include "base/array.h"
#include "base/random.h"

#include <criterion/criterion.h>
#include <stdlib.h>

enum {
    NODES = 24,
    MOST_ARCS = 3
};

static void close_transitively(bool reaches[NODES][NODES])
{
    for (int via = 0; via < NODES; via++)
        for (int from = 0; from < NODES; from++)
            for (int to = 0; to < NODES; to++)
                reaches[from][to] = reaches[from][to] || (reaches[from][via] && reaches[via][to]);
}

static void check_random_graph(uint64_t seed)
{
    struct kerb_random random = {seed};
    uint32_t first[NODES + 1] = {0};
    uint32_t targets[NODES * MOST_ARCS];
    bool reaches[NODES][NODES] = {{false}};
    for (uint32_t node = 0; node < NODES; node++) {
        reaches[node][node] = true;
        first[node + 1] = first[node] + kerb_random_below(&random, MOST_ARCS + 1);
        for (uint32_t i = first[node]; i < first[node + 1]; i++) {
            targets[i] = kerb_random_below(&random, NODES);
            reaches[node][targets[i]] = true;
        }
    }
    close_transitively(reaches);
    uint32_t component[NODES];
    uint32_t count = 0;
    cr_assert(kerb_find_components(NODES, first, targets, component, &count));
    for (uint32_t pair = 0; pair < NODES * NODES; pair++) {
        uint32_t a = pair / NODES;
        uint32_t b = pair % NODES;
        cr_assert_lt(component[a], count);
        cr_assert_eq(component[a] == component[b], reaches[a][b] && reaches[b][a]);
        cr_assert(!reaches[a][b] || component[a] >= component[b]);
    }
}

Test(components, agree_with_the_transitive_closure)
{
    for (uint64_t seed = 0; seed < 200; seed++)
        check_random_graph(seed);
}

Test(components, a_very_long_ring_is_one)
{
    const uint32_t length = 1000000;
    uint32_t *first = NULL;
    uint32_t *targets = NULL;
    uint32_t *component = NULL;
    cr_assert(KERB_ALLOCATE(first, length + 1) && KERB_ALLOCATE(targets, length) &&
              KERB_ALLOCATE(component, length));
    for (uint32_t node = 0; node < length; node++) {
        first[node + 1] = node + 1;
        targets[node] = (node + 1) % length;
    }
    uint32_t count = 0;
    cr_assert(kerb_find_components(length, first, targets, component, &count));
    cr_assert_eq(count, 1);
    free(first);
    free(targets);
    free(component);
}
