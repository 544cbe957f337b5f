#include "sim/core/scheduling.h"

#include "base/array.h"

#include <criterion/criterion.h>

static unsigned note_block(void *visits, uint32_t block)
{
    ((unsigned *)visits)[block]++;
    return 1U << block % 3;
}

Test(scheduling, each_block_is_done_once_by_any_number_of_threads)
{
    const int teams[] = {1, 2, 7, 70};
    const uint32_t counts[] = {0, 1, 5, 200};
    for (uint32_t i = 0; i < KERB_COUNT_OF(teams) * KERB_COUNT_OF(counts); i++) {
        unsigned visits[201] = {0};
        uint32_t count = counts[i % KERB_COUNT_OF(counts)];
        unsigned news = kerb_schedule_blocks(&(struct kerb_scheduler){0}, count,
                                             teams[i / KERB_COUNT_OF(counts)], note_block, visits);
        cr_assert_eq(news, count < 3 ? count : 7);
        for (uint32_t block = 0; block < KERB_COUNT_OF(visits); block++)
            cr_assert_eq(visits[block], block < count);
    }
}

Test(scheduling, it_outlasts_a_hiccup_once_it_has_paid)
{
    struct kerb_scheduler scheduler = {0};
    kerb_scheduler_weigh(&scheduler, 0, 0.1, 0.19);
    kerb_scheduler_weigh(&scheduler, 0.1, 0.11, 0.01);
    cr_expect_eq(scheduler.resume, 0);
}

Test(scheduling, it_pauses_ever_longer_while_threads_wait_for_cores_and_then_forgets)
{
    struct kerb_scheduler scheduler = {0};
    const double pauses[] = {0.04, 0.08, 0.16, 0.32, 0.64, 1.28, 2, 2};
    for (uint32_t i = 0; i < KERB_COUNT_OF(pauses); i++) {
        double ended = scheduler.resume + 0.01;
        kerb_scheduler_weigh(&scheduler, scheduler.resume, ended, 0.01);
        cr_assert_float_eq(scheduler.resume - ended, pauses[i], 1e-9);
    }
    kerb_scheduler_weigh(&scheduler, 10, 10.1, 0.19);
    cr_expect_eq(scheduler.pause, 0);
}
