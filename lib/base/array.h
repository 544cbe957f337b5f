/* Growable arrays with 32-bit indices. All zeros is an empty array; free `items` to release one.
 * The macros evaluate `array` more than once, and are false only when memory runs out. */
#ifndef KERB_BASE_ARRAY_H
#define KERB_BASE_ARRAY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The index of nothing. */
#define KERB_NONE UINT32_MAX

#define KERB_COUNT_OF(fixed) ((uint32_t)(sizeof(fixed) / sizeof *(fixed)))

/* The body of a struct: `struct KERB_ARRAY(int) numbers;` or `struct numbers KERB_ARRAY(int);`. */
#define KERB_ARRAY(type)                                                                                     \
    {                                                                                                        \
        type *items; /* NOLINT(bugprone-macro-parentheses): it is a type */                                  \
        uint32_t count;                                                                                      \
        uint32_t capacity;                                                                                   \
    }

struct kerb_indices KERB_ARRAY(uint32_t);

/* Makes room for `wanted` items in all. */
#define KERB_RESERVE(array, wanted)                                                                          \
    ((size_t)(wanted) <= (array).capacity ||                                                                 \
     kerb_array_grow(&(array).items, &(array).capacity, (wanted), sizeof *(array).items))

/* Just past the last item. An empty array may have no memory, and C forbids adding even 0 to NULL. */
#define KERB_END_OF(array) ((array).count ? (array).items + (array).count : (array).items)

/* Appends one item, which must not be read from the same array. */
#define KERB_PUSH(array, ...)                                                                                \
    (KERB_RESERVE(array, (size_t)(array).count + 1) &&                                                       \
     ((array).items[(array).count] = (__VA_ARGS__), (array).count++, true))

/* Sets the count. Items that this adds are zero. */
#define KERB_RESIZE(array, wanted)                                                                           \
    kerb_array_resize(&(array).items, &(array).count, &(array).capacity, (wanted), sizeof *(array).items)

/* Gives up the room beyond its items, which may move. */
#define KERB_SHRINK(array)                                                                                   \
    kerb_array_shrink(&(array).items, (array).count, &(array).capacity, sizeof *(array).items)

/* Points `pointer` at `count` zeroed items. No count gives NULL unless memory ran out. */
#define KERB_ALLOCATE(pointer, count) (((pointer) = kerb_allocate((count), sizeof *(pointer))) != NULL)

/* `items` is the address of the array's pointer, of whatever type. */
void kerb_array_shrink(void *items, uint32_t count, uint32_t *capacity, size_t item_size);
bool kerb_array_grow(void *items, uint32_t *capacity, size_t wanted, size_t item_size);
bool kerb_array_resize(void *items, uint32_t *count, uint32_t *capacity, size_t wanted, size_t item_size);
void *kerb_allocate(size_t count, size_t item_size);

/* Items grouped by a key: those of key k are members[first[k]] up to members[first[k + 1]], ascending. */
struct kerb_groups {
    uint32_t *first;
    uint32_t *members;
};

/* Groups the indices of `keys` by their value, which is below `key_count` or KERB_NONE to be left out. */
bool kerb_groups_build(struct kerb_groups *groups, const uint32_t *keys, uint32_t count, uint32_t key_count);
void kerb_groups_free(struct kerb_groups *groups);

#endif
