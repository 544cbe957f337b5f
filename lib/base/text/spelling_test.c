#include "base/text/spelling.h"

#include <criterion/criterion.h>
#include <string.h>

Test(spelling, counts_each_sort_of_slip_once)
{
    cr_assert_eq(kerb_spelling_distance("headway", "HeadWay"), 0);
    cr_assert_eq(kerb_spelling_distance("headway", "hedway"), 1);
    cr_assert_eq(kerb_spelling_distance("headway", "headways"), 1);
    cr_assert_eq(kerb_spelling_distance("headway", "heatway"), 1);
    cr_assert_eq(kerb_spelling_distance("headway", "haedway"), 1);
    cr_assert_eq(kerb_spelling_distance("kitten", "sitting"), 3);
}

Test(spelling, takes_empty_and_very_long_words)
{
    char word[300] = "";
    cr_assert_eq(kerb_spelling_distance(word, "bus"), 3);
    memset(word, 'x', sizeof word - 1);
    cr_assert_eq(kerb_spelling_distance(word, ""), 64);
}
