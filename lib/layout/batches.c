#include "layout/batches.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum {
    MOST_DESKS = 32 /* and so the most batches that are begun and not yet kept */
};

/* A batch that is made out of turn waits on its desk while its thread goes on at another. So on a busy
 * machine a thread that loses its core for a while holds nobody up. */
struct office {
    const struct batches *batches;
    omp_lock_t lock;
    uint32_t count, begun, kept; /* batches */
    void *made[MOST_DESKS];      /* by batch, round and round; NULL until it is made */
    void *vacant[MOST_DESKS];
    uint32_t vacant_count;
    bool failed;
};

/* A desk for the next batch, or NULL if there is no more to do. */
static void *begin_batch(struct office *office, uint32_t *batch)
{
    const struct timespec pause = {.tv_nsec = 100000};
    omp_set_lock(&office->lock);
    while (!office->failed && office->begun < office->count && office->begun - office->kept == MOST_DESKS) {
        omp_unset_lock(&office->lock);
        (void)nanosleep(&pause, NULL);
        omp_set_lock(&office->lock);
    }
    void *desk = NULL;
    if (!office->failed && office->begun < office->count) {
        desk = office->vacant_count > 0 ? office->vacant[--office->vacant_count]
                                        : kerb_allocate(1, office->batches->desk_size);
        office->failed = !desk;
        *batch = office->begun;
        office->begun += desk != NULL;
    }
    omp_unset_lock(&office->lock);
    return desk;
}

/* Keeps every batch whose turn has now come. */
static void end_batch(struct office *office, uint32_t batch, void *desk, bool made)
{
    omp_set_lock(&office->lock);
    office->failed |= !made;
    office->made[batch % MOST_DESKS] = desk;
    while ((desk = office->made[office->kept % MOST_DESKS])) {
        office->failed = office->failed || !office->batches->keep(office->batches->context, desk);
        office->made[office->kept++ % MOST_DESKS] = NULL;
        office->vacant[office->vacant_count++] = desk;
    }
    omp_unset_lock(&office->lock);
}

bool kerb_run_batches(const struct batches *batches, int threads)
{
    uint32_t size = batches->batch_size;
    uint32_t count = batches->count / size + (batches->count % size > 0);
    struct office office = {.batches = batches, .count = count};
    omp_init_lock(&office.lock);
#pragma omp parallel num_threads(threads) if (count > 1)
    {
        uint32_t batch = 0;
        for (void *desk; (desk = begin_batch(&office, &batch));)
            end_batch(&office, batch, desk,
                      batches->make(batches->context, desk, batch * size,
                                    batch + 1 < count ? (batch + 1) * size : batches->count));
    }
    omp_destroy_lock(&office.lock);
    for (uint32_t i = 0; i < office.vacant_count; i++) {
        batches->clear(office.vacant[i]);
        free(office.vacant[i]);
    }
    return !office.failed;
}

void kerb_move_items(void *to, uint32_t *to_count, const void *from, uint32_t *from_count, size_t item_size)
{
    if (*from_count > 0)
        memcpy((char *)to + *to_count * item_size, from, *from_count * item_size);
    *to_count += *from_count;
    *from_count = 0;
}
