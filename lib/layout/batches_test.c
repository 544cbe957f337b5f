#include "layout/batches.h"

#include <criterion/criterion.h>
#include <stdlib.h>
#include <time.h>

enum {
    COUNT = 1000,
    UNLUCKY = 777
};

static bool list_items(void *context, void *desk, uint32_t first, uint32_t end)
{
    (void)context;
    struct kerb_indices *items = desk;
    /* The other threads get as far ahead as they may. */
    if (first == 0)
        (void)nanosleep(&(struct timespec){.tv_nsec = 20000000}, NULL);
    for (uint32_t i = first; i < end; i++)
        if (i == UNLUCKY || !KERB_PUSH(*items, i))
            return false;
    return true;
}

static bool keep_items(void *context, void *desk)
{
    return KERB_MOVE_ALL(*(struct kerb_indices *)context, *(struct kerb_indices *)desk);
}

static void clear_items(void *desk)
{
    free(((struct kerb_indices *)desk)->items);
}

Test(batches, results_come_in_order_and_one_failure_fails_all)
{
    for (int threads = 1; threads <= 3; threads++) {
        struct kerb_indices all = {0};
        struct batches batches = {UNLUCKY, 5, sizeof all, &all, list_items, keep_items, clear_items};
        cr_assert(kerb_run_batches(&batches, threads));
        cr_assert_eq(all.count, UNLUCKY);
        for (uint32_t i = 0; i < all.count; i++)
            cr_assert_eq(all.items[i], i);
        batches.count = COUNT;
        cr_expect_not(kerb_run_batches(&batches, threads));
        free(all.items);
    }
}
