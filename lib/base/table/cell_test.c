#include "base/table/cell.h"

#include "base/array.h"
#include "base/random.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

Test(cell, writes_numbers_as_printf_does)
{
    struct kerb_random random = {11};
    for (int i = 0; i < 100000; i++) {
        int decimals = i % (KERB_MOST_DECIMALS + 1);
        int64_t steps = (int64_t)kerb_random_bits(&random) / (INT64_C(1) << (15 + i % 48));
        double value = (double)steps / pow(10, decimals);
        char text[KERB_NUMBER_ROOM];
        char expected[KERB_NUMBER_ROOM];
        *kerb_cell_put_number(text, value, decimals) = '\0';
        (void)snprintf(expected, sizeof expected, "%.*f", decimals, value);
        if (strcmp(text, expected) != 0)
            cr_assert_fail("%s is not %s", text, expected);
    }
    char text[KERB_NUMBER_ROOM];
    *kerb_cell_put_number(text, -0.004, 2) = '\0';
    cr_assert_str_eq(text, "0.00");
    *kerb_cell_put_number(text, -1e12, 6) = '\0';
    cr_assert_str_eq(text, "-1000000000000.000000");
}

Test(cell, writes_measures_as_other_numbers)
{
    struct kerb_random random = {5};
    for (int i = 0; i < 100000; i++) {
        double edge = copysign(pow(10, i % 9 - 2), i % 2 - 0.5);
        double value = edge * (i % 5 ? kerb_random_unit(&random) : 1) + (i % 7 - 3) * 0.004;
        int decimals = i % 11 ? 2 : 3;
        char text[KERB_NUMBER_ROOM];
        char expected[KERB_NUMBER_ROOM];
        *kerb_cell_put_measure(text, value, decimals) = '\0';
        *kerb_cell_put_number(expected, value, decimals) = '\0';
        if (strcmp(text, expected) != 0)
            cr_assert_fail("%s is not %s", text, expected);
    }
}

Test(cell, keeps_text_as_text)
{
    static const char *const cases[][2] = {
        {"plain 1", "plain 1"},
        {"", ""},
        {"a,b", "\"a,b\""},
        {"say \"hi\"", "\"say \"\"hi\"\"\""},
        {"two\nlines", "\"two\nlines\""},
        {" padded", "\" padded\""},
        {"=1+1", "'=1+1"},
        {"@sum", "'@sum"},
        {"-2+3", "'-2+3"},
        {"'=1", "''=1"},
        {"=a,b", "\"'=a,b\""},
        {"-12.5", "-12.5"},
        {"'tis", "'tis"},
    };
    for (uint32_t i = 0; i < KERB_COUNT_OF(cases); i++) {
        char text[64];
        *kerb_cell_put_text(text, cases[i][0]) = '\0';
        cr_assert_str_eq(text, cases[i][1]);
    }
}
