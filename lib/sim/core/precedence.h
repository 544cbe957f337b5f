/* Puts vehicles that decide in the same step into the order of their trips. Their order in memory depends on
 * all the trips that have come and gone, but this one only on the vehicles themselves, so a trip changes only
 * those that it meets. It takes time in proportion to their number. */
#ifndef KERB_SIM_CORE_PRECEDENCE_H
#define KERB_SIM_CORE_PRECEDENCE_H

#include "base/array.h"

struct kerb_precedence {
    uint64_t *words; /* a bit for each trip that has been noted */
    uint32_t *items; /* by trip: what was noted for it */
    uint32_t first_word, end_word;
};

/* False if memory ran out; it must still be freed. */
bool kerb_precedence_create(struct kerb_precedence *precedence, uint32_t trip_count);
void kerb_precedence_free(struct kerb_precedence *precedence);

static inline void kerb_precedence_note(struct kerb_precedence *precedence, uint32_t trip, uint32_t item)
{
    uint32_t word = trip / 64;
    precedence->words[word] |= UINT64_C(1) << trip % 64;
    precedence->items[trip] = item;
    precedence->first_word = word < precedence->first_word ? word : precedence->first_word;
    precedence->end_word = word >= precedence->end_word ? word + 1 : precedence->end_word;
}

/* Fills `items` with all that have been noted, and forgets them. */
void kerb_precedence_list(struct kerb_precedence *precedence, uint32_t *items);

#endif
