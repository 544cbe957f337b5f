#include "base/files/sample_fixture.h"
#include "base/random.h"
#include "base/text/decimal.h"

#include <criterion/criterion.h>
#include <math.h>

static double parsed(const char *text, char mark)
{
    double value = NAN;
    struct kerb_error error;
    cr_assert(kerb_decimal_parse(text, mark, &value, &error), "%s", error.message);
    return value;
}

static void expect_refusal(const char *text, const char *cause)
{
    double value = 0;
    struct kerb_error error;
    cr_assert_not(kerb_decimal_parse(text, '.', &value, &error), "%s", text);
    kerb_expect_part(error.message, cause);
}

Test(decimal, reads_plain_numbers)
{
    cr_expect_eq(parsed("+1.5E2", '.'), 150);
    cr_expect_eq(parsed("-,25", ','), -0.25);
    cr_expect_eq(parsed("−3.", '.'), -3);
    cr_expect_not(signbit(parsed("-0", '.')));
}

Test(decimal, refuses_all_else_with_advice)
{
    expect_refusal("", "missing");
    expect_refusal("nan", "\"nan\" is not a number");
    expect_refusal("inf", "not a number");
    expect_refusal("0x10", "not a number");
    expect_refusal("1e", "not a number");
    expect_refusal("1-2", "not a number");
    expect_refusal("1e999", "too large");
    expect_refusal("1,5", "decimal point");
    expect_refusal("1,234.5", "thousands");
    expect_refusal("50 km/h", "without a unit");
}

Test(decimal, writes_few_digits_that_read_back)
{
    cr_expect_str_eq(kerb_decimal_of(0.1).text, "0.1");
    cr_expect_str_eq(kerb_decimal_of_float(3.3F).text, "3.3");
    struct kerb_random random = {1};
    for (int i = 0; i < 2000; i++) {
        double value = ldexp(kerb_random_unit(&random), i % 60 - 30);
        cr_assert_eq(parsed(kerb_decimal_of(value).text, '.'), value);
        cr_assert_eq((float)parsed(kerb_decimal_of_float((float)value).text, '.'), (float)value);
    }
}
