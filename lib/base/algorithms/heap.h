/* A binary heap of nodes by cost, then by index. Its owner provides room for every push. */
#ifndef KERB_BASE_ALGORITHMS_HEAP_H
#define KERB_BASE_ALGORITHMS_HEAP_H

#include <stddef.h>
#include <stdint.h>

struct kerb_heap {
    uint64_t *keys; /* the cost above the node */
    size_t count;
};

struct kerb_heap_entry {
    uint32_t cost, node;
};

static inline void kerb_heap_rise(struct kerb_heap *heap, size_t hole, uint64_t key)
{
    for (; hole > 0 && heap->keys[(hole - 1) / 2] > key; hole = (hole - 1) / 2)
        heap->keys[hole] = heap->keys[(hole - 1) / 2];
    heap->keys[hole] = key;
}

static inline void kerb_heap_push(struct kerb_heap *heap, uint32_t cost, uint32_t node)
{
    kerb_heap_rise(heap, heap->count++, (uint64_t)cost << 32 | node);
}

/* The hole sinks to a leaf before the last key rises from there, which spares a branch that is hard to
 * predict. The last key is still in place meanwhile, so an only child has something to be compared with. */
static inline struct kerb_heap_entry kerb_heap_pop(struct kerb_heap *heap)
{
    uint64_t *keys = heap->keys;
    uint64_t least = keys[0];
    size_t count = --heap->count;
    uint64_t last = keys[count];
    size_t hole = 0;
    for (size_t child = 1; child < count; child = 2 * hole + 1) {
        child += keys[child + 1] < keys[child];
        keys[hole] = keys[child];
        hole = child;
    }
    kerb_heap_rise(heap, hole, last);
    return (struct kerb_heap_entry){(uint32_t)(least >> 32), (uint32_t)least};
}

/* As a push and then a pop, but the key itself comes back if nothing costs less. */
static inline struct kerb_heap_entry kerb_heap_exchange(struct kerb_heap *heap, uint64_t key)
{
    uint64_t *keys = heap->keys;
    uint64_t least = key;
    if (heap->count > 0 && keys[0] >> 32 < key >> 32) {
        least = keys[0];
        size_t hole = 0;
        for (size_t child = 1; child < heap->count; child = 2 * hole + 1) {
            child += child + 1 < heap->count && keys[child + 1] < keys[child];
            if (keys[child] >= key)
                break;
            keys[hole] = keys[child];
            hole = child;
        }
        keys[hole] = key;
    }
    return (struct kerb_heap_entry){(uint32_t)(least >> 32), (uint32_t)least};
}

#endif
