#include "sim/core/precedence.h"

#include <criterion/criterion.h>

Test(precedence, lists_by_trip_and_then_forgets)
{
    struct kerb_precedence precedence;
    cr_assert(kerb_precedence_create(&precedence, 1000));
    const uint32_t trips[] = {999, 64, 0, 63};
    for (uint32_t i = 0; i < KERB_COUNT_OF(trips); i++)
        kerb_precedence_note(&precedence, trips[i], i);
    uint32_t items[4];
    kerb_precedence_list(&precedence, items);
    cr_expect_arr_eq(items, ((uint32_t[]){2, 3, 1, 0}), sizeof items);
    kerb_precedence_note(&precedence, 65, 7);
    kerb_precedence_list(&precedence, items);
    cr_expect_arr_eq(items, ((uint32_t[]){7, 3, 1, 0}), sizeof items);
    kerb_precedence_free(&precedence);
}
