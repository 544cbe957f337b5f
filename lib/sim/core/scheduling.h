/* Deals out blocks of work, each once. A thread takes the same run of blocks every time, so that their data
 * stay in its cache, and then helps with what is left of the others' runs.
 *
 * On a busy machine a thread that waits for a core holds up all the others. So once the threads have spent
 * too long waiting, one does all the work for a while. Either way gives the same result, so the clock decides
 * nothing else. */
#ifndef KERB_SIM_CORE_SCHEDULING_H
#define KERB_SIM_CORE_SCHEDULING_H

#include <stdint.h>

/* Start from zeros. Times are s of the wall clock. */
struct kerb_scheduler {
    double credit;        /* that threads have lately saved */
    double pause, resume; /* the length of the last spell on one thread, and its end */
};

/* `work` returns news as bits, and this returns all of them together. */
unsigned kerb_schedule_blocks(struct kerb_scheduler *scheduler, uint32_t block_count, int threads,
                              unsigned (*work)(void *context, uint32_t block), void *context);

/* Takes note of shared work that ran from `began` to `ended`, in which the threads were busy for so long in
 * all. */
void kerb_scheduler_weigh(struct kerb_scheduler *scheduler, double began, double ended, double busy);

#endif
