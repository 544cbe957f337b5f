#define _GNU_SOURCE /* timegm */
#include "base/text/clock.h"

#include "base/c_locale.h"
#include "base/text/decimal.h"
#include "base/text/text.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <time.h>

enum {
    FIRST_YEAR = 1900 /* of a struct tm */
};

static const char digits[] = "0123456789";
static const double sixty = 60;
static const double half_day = 12; /* hours */

/* A colon, two digits and, `with_decimals`, any that follow a mark. It leaves `at` after them. */
static bool read_sixtieths(const char **at, bool with_decimals, double *value)
{
    const char *number = *at + 1;
    if (**at != ':' || strspn(number, digits) != 2)
        return false;
    char mark = number[2] == ',' ? ',' : '.';
    size_t length = with_decimals && number[2] == mark ? 3 + strspn(number + 3, digits) : 2;
    char text[2 * KERB_DECIMAL_SIZE];
    struct kerb_error unused;
    (void)snprintf(text, sizeof text, "%.*s", (int)(length < sizeof text ? length : sizeof text), number);
    *at = number + length;
    return kerb_decimal_parse(text, mark, value, &unused) && *value < sixty;
}

/* Some programs put a narrow space ahead of these. */
static bool read_half(const char *text, double *hours)
{
    static const char *const spaces[] = {" ", KERB_NO_BREAK_SPACE, "\xe2\x80\xaf"};
    for (size_t i = 0; i < sizeof spaces / sizeof *spaces; i++)
        text += strncmp(text, spaces[i], strlen(spaces[i])) == 0 ? strlen(spaces[i]) : 0;
    bool morning = strcasecmp(text, "am") == 0 || strcasecmp(text, "a.m.") == 0;
    bool afternoon = strcasecmp(text, "pm") == 0 || strcasecmp(text, "p.m.") == 0;
    if (!(morning || afternoon) || *hours < 1 || *hours > half_day)
        return false;
    *hours += half_day * (afternoon - (*hours == half_day));
    return true;
}

bool kerb_clock_parse(const char *text, double *seconds)
{
    const char *at = text + strspn(text, digits);
    double hours = kerb_strtod(text, NULL);
    double minutes = 0;
    double rest = 0;
    if (at == text || !read_sixtieths(&at, false, &minutes) ||
        (*at == ':' && !read_sixtieths(&at, true, &rest)) || (*at && !read_half(at, &hours)))
        return false;
    *seconds = (hours * sixty + minutes) * sixty + rest;
    return true;
}

/* So many digits, after `mark` unless that is zero. It leaves `at` after them. */
static bool read_digits(const char **at, char mark, size_t count, int *value)
{
    const char *number = *at + (mark != '\0');
    if ((mark && **at != mark) || strspn(number, digits) < count)
        return false;
    *value = 0;
    for (*at = number; *at < number + count; ++*at)
        *value = 10 * *value + **at - '0';
    return true;
}

static bool read_date(const char **at, int32_t *day)
{
    int year = 0;
    int month = 0;
    int of_month = 0;
    if (!read_digits(at, '\0', 4, &year))
        return false;
    char mark = (char)(**at == '-' || **at == '/' ? **at : '\0');
    if (!read_digits(at, mark, 2, &month) || !read_digits(at, mark, 2, &of_month))
        return false;
    struct tm date = {.tm_year = year - FIRST_YEAR, .tm_mon = month - 1, .tm_mday = of_month};
    *day = (int32_t)(timegm(&date) / KERB_DAY);
    /* timegm turns 30 February into a day of March. */
    return date.tm_mon == month - 1 && date.tm_mday == of_month;
}

bool kerb_date_parse(const char *text, int32_t *day)
{
    return read_date(&text, day) && !*text;
}

struct kerb_date_text kerb_date_text(int32_t day)
{
    struct kerb_date_text written = {""};
    struct tm date;
    if (gmtime_r(&(time_t){(time_t)day * KERB_DAY}, &date))
        (void)strftime(written.text, sizeof written.text, "%Y-%m-%d", &date);
    return written;
}

/* s by which the clock is ahead of UTC. */
static bool read_offset(const char *text, double *offset)
{
    int hours = 0;
    int minutes = 0;
    const char *at = text;
    if (!*text || strcasecmp(text, "Z") == 0 || strcasecmp(text, "UTC") == 0)
        return true;
    if (!strchr("+-", *text) || !read_digits(&at, *text, 2, &hours) ||
        (*at && !read_digits(&at, *at == ':' ? ':' : '\0', 2, &minutes)))
        return false;
    *offset = (*text == '-' ? -sixty : sixty) * (hours * sixty + minutes);
    return !*at;
}

bool kerb_instant_parse(const char *text, double *seconds)
{
    int32_t day = 0;
    if (!read_date(&text, &day) || !*text || !strchr("Tt ", *text++))
        return false;
    char clock[2 * KERB_DECIMAL_SIZE];
    size_t length = strcspn(text, "+-ZzUu");
    double offset = 0;
    if (length >= sizeof clock || !read_offset(text + length, &offset))
        return false;
    (void)snprintf(clock, sizeof clock, "%.*s", (int)length, text);
    if (!kerb_clock_parse(kerb_text_trim(clock), seconds))
        return false;
    *seconds += (double)day * KERB_DAY - offset;
    return true;
}
