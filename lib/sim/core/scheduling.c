#include "sim/core/scheduling.h"

#include "base/pages.h"
#include "geom/plane.h"

#include <omp.h>

/* Shared work takes longer in all, as its data pass between caches, so fewer busy threads than this gain
 * nothing. */
static const double fewest_busy = 1.25;
static const double most_credit = 0.01, most_debt = 0.001; /* s */
static const double first_pause = 0.04, longest_pause = 2; /* s; it doubles while threads do not pay */

enum {
    MOST_RUNS = 64 /* further threads share runs */
};

struct run {
    _Alignas(KERB_CACHE_LINE) uint32_t next;
    uint32_t end;
};

static uint32_t take_from(struct run *run)
{
    uint32_t block = 0;
#pragma omp atomic capture
    block = run->next++;
    return block;
}

void kerb_scheduler_weigh(struct kerb_scheduler *scheduler, double began, double ended, double busy)
{
    scheduler->credit += busy - fewest_busy * (ended - began);
    if (scheduler->credit > most_credit) {
        *scheduler = (struct kerb_scheduler){.credit = most_credit};
    } else if (scheduler->credit < -most_debt) {
        double pause = kerb_clamp(2 * scheduler->pause, first_pause, longest_pause);
        *scheduler = (struct kerb_scheduler){.pause = pause, .resume = ended + pause};
    }
}

unsigned kerb_schedule_blocks(struct kerb_scheduler *scheduler, uint32_t block_count, int threads,
                              unsigned (*work)(void *context, uint32_t block), void *context)
{
    unsigned news = 0;
    double began = threads > 1 ? omp_get_wtime() : 0;
    if (threads <= 1 || began < scheduler->resume) {
        for (uint32_t block = 0; block < block_count; block++)
            news |= work(context, block);
        return news;
    }
    struct run runs[MOST_RUNS];
    uint64_t count = threads < MOST_RUNS ? (uint64_t)threads : MOST_RUNS;
    for (uint64_t i = 0; i < count; i++)
        runs[i] =
            (struct run){(uint32_t)(block_count * i / count), (uint32_t)(block_count * (i + 1) / count)};
    double busy = 0;
#pragma omp parallel num_threads(threads) reduction(| : news) reduction(+ : busy)
    {
        double joined = omp_get_wtime();
        for (uint64_t i = 0; i < count; i++) {
            struct run *run = &runs[(i + (uint64_t)omp_get_thread_num()) % count];
            for (uint32_t block = take_from(run); block < run->end; block = take_from(run))
                news |= work(context, block);
        }
        busy += omp_get_wtime() - joined;
    }
    kerb_scheduler_weigh(scheduler, began, omp_get_wtime(), busy);
    return news;
}
