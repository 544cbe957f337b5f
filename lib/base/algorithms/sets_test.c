#include "base/algorithms/sets.h"

#include <criterion/criterion.h>
#include <stdlib.h>

Test(sets, are_named_by_their_lowest_member)
{
    uint32_t *sets = kerb_sets_new(6);
    cr_assert(sets);
    kerb_sets_join(sets, 4, 5);
    kerb_sets_join(sets, 3, 1);
    kerb_sets_join(sets, 5, 3);
    kerb_sets_join(sets, 1, 4);
    const uint32_t expected[] = {0, 1, 2, 1, 1, 1};
    for (uint32_t i = 0; i < KERB_COUNT_OF(expected); i++)
        cr_expect_eq(kerb_sets_find(sets, i), expected[i]);
    free(sets);
}
