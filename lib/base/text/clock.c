#include "base/text/clock.h"

#include "base/c_locale.h"
#include "base/text/decimal.h"
#include "base/text/text.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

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
