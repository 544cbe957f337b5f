#include "base/algorithms/order.h"

#include <stdlib.h>

enum {
    DIGIT_BITS = 8,
    DIGITS = 1 << DIGIT_BITS,
    KEY_SHIFT = 32 /* an entry is a key above its index */
};

int kerb_compare_doubles(const void *left, const void *right)
{
    double a = *(const double *)left;
    double b = *(const double *)right;
    return (a > b) - (a < b);
}

int kerb_compare_ids(const void *left, const void *right)
{
    int64_t a = *(const int64_t *)left;
    int64_t b = *(const int64_t *)right;
    return (a > b) - (a < b);
}

static void sort_by_digit(const uint64_t *from, uint64_t *to, uint32_t count, int shift)
{
    uint32_t starts[DIGITS + 1] = {0};
    for (uint32_t i = 0; i < count; i++)
        starts[(from[i] >> shift) % DIGITS + 1]++;
    for (int digit = 0; digit < DIGITS; digit++)
        starts[digit + 1] += starts[digit];
    for (uint32_t i = 0; i < count; i++)
        to[starts[(from[i] >> shift) % DIGITS]++] = from[i];
}

bool kerb_rank_keys(uint32_t *keys, uint32_t count)
{
    uint64_t *entries;
    if (!KERB_ALLOCATE(entries, 2 * (size_t)count))
        return false;
    uint64_t *halves[2] = {entries, entries + count};
    uint32_t differing = 0;
    for (uint32_t i = 0; i < count; i++) {
        entries[i] = (uint64_t)keys[i] << KEY_SHIFT | i;
        differing |= keys[i] ^ keys[0];
    }
    int sorted = 0;
    for (int shift = 0; shift < KEY_SHIFT; shift += DIGIT_BITS) {
        if ((differing >> shift) % DIGITS == 0)
            continue;
        sort_by_digit(halves[sorted], halves[!sorted], count, KEY_SHIFT + shift);
        sorted = !sorted;
    }
    for (uint32_t i = 0; i < count; i++)
        keys[(uint32_t)halves[sorted][i]] = i;
    free(entries);
    return true;
}
