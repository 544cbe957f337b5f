/* Work on a run of items by several threads, whose results are kept in the order of the items. So the number
 * of threads changes nothing. */
#ifndef KERB_LAYOUT_BATCHES_H
#define KERB_LAYOUT_BATCHES_H

#include "base/array.h"

/* A batch has a `desk` to itself, which is zero at first and is used again for later ones. */
struct batches {
    uint32_t count, batch_size; /* items */
    size_t desk_size;           /* bytes */
    void *context;
    /* Leaves the results of the items from `first` up to `end` on the desk. */
    bool (*make)(void *context, void *desk, uint32_t first, uint32_t end);
    /* Takes them off it. One runs at a time, but beside the making of later batches. */
    bool (*keep)(void *context, void *desk);
    void (*clear)(void *desk);
};

/* False if memory ran out, or any `make` or `keep` was false. */
bool kerb_run_batches(const struct batches *batches, int threads);

/* Moves the items of one KERB_ARRAY to the end of another. */
#define KERB_MOVE_ALL(to, from)                                                                              \
    (KERB_RESERVE(to, (size_t)(to).count + (from).count) &&                                                  \
     (kerb_move_items((to).items, &(to).count, (from).items, &(from).count, sizeof *(to).items), true))

void kerb_move_items(void *to, uint32_t *to_count, const void *from, uint32_t *from_count, size_t item_size);

#endif
