/* Disjoint sets of indices. `parents` holds one index for each member, and a set is named by its lowest. */
#ifndef KERB_BASE_ALGORITHMS_SETS_H
#define KERB_BASE_ALGORITHMS_SETS_H

#include "base/array.h"

/* `count` sets of one member each. The caller frees it. NULL if memory ran out. */
static inline uint32_t *kerb_sets_new(uint32_t count)
{
    uint32_t *parents = kerb_allocate(count, sizeof *parents);
    for (uint32_t i = 0; parents && i < count; i++)
        parents[i] = i;
    return parents;
}

static inline uint32_t kerb_sets_find(uint32_t *parents, uint32_t member)
{
    while (parents[member] != member) {
        parents[member] = parents[parents[member]];
        member = parents[member];
    }
    return member;
}

static inline void kerb_sets_join(uint32_t *parents, uint32_t a, uint32_t b)
{
    a = kerb_sets_find(parents, a);
    b = kerb_sets_find(parents, b);
    parents[a > b ? a : b] = a < b ? a : b;
}

#endif
