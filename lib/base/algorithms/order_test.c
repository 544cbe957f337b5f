#include "base/algorithms/order.h"

#include <criterion/criterion.h>

Test(order, keys_become_their_positions_and_ties_keep_their_order)
{
    uint32_t keys[] = {UINT32_MAX, 7, 0x01000000, 7, 0, 0x0100, 7};
    const uint32_t ranks[] = {6, 1, 5, 2, 0, 4, 3};
    cr_assert(kerb_rank_keys(keys, KERB_COUNT_OF(keys)));
    cr_expect_arr_eq(keys, ranks, sizeof ranks);
}

Test(order, equal_keys_and_none_are_in_order_already)
{
    uint32_t keys[] = {9, 9, 9};
    const uint32_t ranks[] = {0, 1, 2};
    cr_assert(kerb_rank_keys(keys, 0) && kerb_rank_keys(keys, KERB_COUNT_OF(keys)));
    cr_expect_arr_eq(keys, ranks, sizeof ranks);
}
