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
