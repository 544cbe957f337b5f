/* Sorting. */
#ifndef KERB_BASE_ALGORITHMS_ORDER_H
#define KERB_BASE_ALGORITHMS_ORDER_H

#include "base/array.h"

/* For qsort. */
int kerb_compare_doubles(const void *left, const void *right);
/* Likewise, for items that begin with an int64_t. */
int kerb_compare_ids(const void *left, const void *right);

/* Replaces each key by its position in ascending order, in linear time. Equal keys keep their order. False if
 * memory ran out, which leaves them as they were. */
bool kerb_rank_keys(uint32_t *keys, uint32_t count);

#endif
