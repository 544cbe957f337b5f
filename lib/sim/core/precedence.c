#include "sim/core/precedence.h"

#include <stdlib.h>

bool kerb_precedence_create(struct kerb_precedence *precedence, uint32_t trip_count)
{
    *precedence = (struct kerb_precedence){.first_word = UINT32_MAX};
    return KERB_ALLOCATE(precedence->words, trip_count / 64 + 1) &&
           KERB_ALLOCATE(precedence->items, trip_count);
}

void kerb_precedence_free(struct kerb_precedence *precedence)
{
    free(precedence->words);
    free(precedence->items);
}

void kerb_precedence_list(struct kerb_precedence *precedence, uint32_t *items)
{
    for (uint32_t word = precedence->first_word; word < precedence->end_word; word++) {
        for (uint64_t bits = precedence->words[word]; bits; bits &= bits - 1)
            *items++ = precedence->items[word * 64 + (uint32_t)__builtin_ctzll(bits)];
        precedence->words[word] = 0;
    }
    precedence->first_word = UINT32_MAX;
    precedence->end_word = 0;
}
