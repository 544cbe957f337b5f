#include "base/text/clock.h"

#include <criterion/criterion.h>

Test(clock, reads_times_as_people_type_them)
{
    const struct {
        const char *text;
        double seconds;
    } times[] = {
        {"08:15", 29700},     {"8:15:00", 29700},           {"8:15:00 AM", 29700}, {"8:15pm", 72900},
        {"12:05 a.m.", 300},  {"12:05 PM", 43500},          {"25:00", 90000},      {"0:00:01.5", 1.5},
        {"0:00:01,25", 1.25}, {"1:00\xe2\x80\xafPM", 46800}};
    for (size_t i = 0; i < sizeof times / sizeof *times; i++) {
        double seconds = -1;
        cr_expect(kerb_clock_parse(times[i].text, &seconds) && seconds == times[i].seconds, "%s",
                  times[i].text);
    }
}

Test(clock, refuses_what_is_no_time)
{
    const char *texts[] = {"",      "815",    "8:5",      "8:60",    "8:15:60",   "8:15:",     ":15",
                           "-8:15", "8:15.5", "13:00 pm", "0:30 am", "8:15 soon", "1:02:03:04"};
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++)
        cr_expect_not(kerb_clock_parse(texts[i], &(double){0}), "%s", texts[i]);
}

Test(clock, reads_dates_that_exist)
{
    const char *same[] = {"2024-02-29", "2024/02/29", "20240229"};
    for (size_t i = 0; i < sizeof same / sizeof *same; i++) {
        int32_t day = 0;
        cr_expect(kerb_date_parse(same[i], &day) && day == 19782, "%s", same[i]);
    }
    cr_expect_str_eq(kerb_date_text(19782).text, "2024-02-29");
    const char *wrong[] = {"", "2023-02-29", "2024-13-01", "2024-02/29", "01/02/2024", "202402291", "2024-2"};
    for (size_t i = 0; i < sizeof wrong / sizeof *wrong; i++)
        cr_expect_not(kerb_date_parse(wrong[i], &(int32_t){0}), "%s", wrong[i]);
}

Test(clock, reads_instants_with_their_offsets)
{
    const char *same[] = {"1970-01-02 08:15:00.5",      "1970-01-02T08:15:00.5Z",
                          "1970-01-02 8:15:00,5 UTC",   "1970-01-02T10:15:00.5+02:00",
                          "1970-01-01T22:45:00.5-0930", "1970-01-02 09:15:00.5 +01"};
    for (size_t i = 0; i < sizeof same / sizeof *same; i++) {
        double seconds = 0;
        cr_expect(kerb_instant_parse(same[i], &seconds) && seconds == 116100.5, "%s", same[i]);
    }
    const char *wrong[] = {"1970-01-02", "1970-01-02T", "1970-01-02T08:15+2", "1970-01-02T08:15Zulu"};
    for (size_t i = 0; i < sizeof wrong / sizeof *wrong; i++)
        cr_expect_not(kerb_instant_parse(wrong[i], &(double){0}), "%s", wrong[i]);
}
