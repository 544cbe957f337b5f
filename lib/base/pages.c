#define _DEFAULT_SOURCE /* madvise */
#include "base/pages.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

enum {
    HUGE_PAGE = 2 << 20 /* bytes */
};

void kerb_prefer_huge_pages(void *block, size_t size)
{
#ifdef MADV_HUGEPAGE
    size_t lead = (0 - (uintptr_t)block) % HUGE_PAGE;
    if (size >= lead + HUGE_PAGE)
        (void)madvise((char *)block + lead, (size - lead) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
#else
    (void)block;
    (void)size;
#endif
}

void kerb_return_free_pages(void)
{
#ifdef __GLIBC__
    (void)malloc_trim(0);
#endif
}

static bool move_to_lines(void *items, size_t before, size_t after, size_t item_size)
{
    if (after > SIZE_MAX / 2 / item_size)
        return false;
    size_t size = after * item_size;
    size_t alignment = size >= HUGE_PAGE / 2 ? HUGE_PAGE : KERB_CACHE_LINE;
    size_t rounded = (size / alignment + 1) * alignment;
    char *grown = aligned_alloc(alignment, rounded);
    if (!grown)
        return false;
    kerb_prefer_huge_pages(grown, rounded);
    void *block;
    memcpy(&block, items, sizeof block);
    if (before)
        memcpy(grown, block, before * item_size);
    free(block);
    memcpy(items, &grown, sizeof grown);
    return true;
}

bool kerb_lines_grow(void *items, size_t before, size_t after, size_t item_size)
{
    if (!move_to_lines(items, before, after, item_size))
        return false;
    char *block;
    memcpy(&block, items, sizeof block);
    memset(block + before * item_size, 0, (after - before) * item_size);
    return true;
}

bool kerb_lines_reserve(void *items, uint32_t *capacity, size_t wanted, size_t item_size)
{
    size_t grown = (size_t)*capacity + *capacity / 2 + KERB_CACHE_LINE;
    if (grown < wanted || grown >= UINT32_MAX)
        grown = wanted;
    if (grown >= UINT32_MAX || !move_to_lines(items, *capacity, grown, item_size))
        return false;
    *capacity = (uint32_t)grown;
    return true;
}
