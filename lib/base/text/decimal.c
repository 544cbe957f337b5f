/* The C library converts. Only plain decimals reach it, so "nan", "0x10" and "1,5" never pass for numbers. */
#include "base/text/decimal.h"

#include "base/c_locale.h"
#include "base/text/text.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    LONGEST_NUMBER = 127 /* bytes */
};

/* Copies `text` as strtod wants it. False if it has anything that no decimal has. */
static bool make_plain(const char *text, char mark, char plain[LONGEST_NUMBER + 1])
{
    static const char minus_sign[] = "\xe2\x88\x92";
    size_t length = 0;
    for (; *text && length < LONGEST_NUMBER; text++) {
        if (*text == mark) {
            plain[length++] = '.';
        } else if (strchr("0123456789+-eE", *text)) {
            plain[length++] = *text;
        } else if (strncmp(text, minus_sign, strlen(minus_sign)) == 0) {
            plain[length++] = '-';
            text += strlen(minus_sign) - 1;
        } else {
            return false;
        }
    }
    plain[length] = '\0';
    return *text == '\0';
}

static const char *advice_for(const char *text, char mark)
{
    if (text[strspn(text, "0123456789+-., '")] != '\0')
        return strchr("0123456789+-.", *text) ? ": write digits alone, without a unit or blanks" : "";
    const char *first = strpbrk(text, "., '");
    if (!first)
        return "";
    if (*first == ',' && mark == '.' && !strpbrk(first + 1, "., '"))
        return ": write a decimal point, not a comma";
    return ": leave out the separators between thousands";
}

bool kerb_decimal_parse(const char *text, char mark, double *value, struct kerb_error *error)
{
    char plain[LONGEST_NUMBER + 1];
    char *end = plain;
    if (*text == '\0')
        return KERB_FAIL(error, "a number is missing");
    if (make_plain(text, mark, plain))
        *value = kerb_strtod(plain, &end) + 0.0; /* the sum makes -0 plain 0 */
    if (end == plain || *end != '\0')
        return KERB_FAIL(error, "\"%.*s\" is not a number%s", KERB_QUOTED(text), advice_for(text, mark));
    return isfinite(*value) || KERB_FAIL(error, "%.*s is too large a number", KERB_QUOTED(text));
}

struct kerb_decimal kerb_decimal_of(double value)
{
    struct kerb_decimal decimal;
    for (int digits = DBL_DIG; digits <= DBL_DECIMAL_DIG; digits++) {
        (void)kerb_snprintf(decimal.text, sizeof decimal.text, "%.*g", digits, value);
        if (kerb_strtod(decimal.text, NULL) == value)
            break;
    }
    return decimal;
}

struct kerb_decimal kerb_decimal_of_float(float value)
{
    struct kerb_decimal decimal;
    for (int digits = FLT_DIG; digits <= FLT_DECIMAL_DIG; digits++) {
        (void)kerb_snprintf(decimal.text, sizeof decimal.text, "%.*g", digits, (double)value);
        if ((float)kerb_strtod(decimal.text, NULL) == value)
            break;
    }
    return decimal;
}
