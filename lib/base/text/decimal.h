/* Numbers in text files. What is written reads back to the same bits. */
#ifndef KERB_BASE_TEXT_DECIMAL_H
#define KERB_BASE_TEXT_DECIMAL_H

#include "base/error.h"

/* All of `text` must be one finite decimal number, perhaps with an exponent. `mark` is its decimal mark, '.'
 * or
 * ','. The error quotes the text. */
bool kerb_decimal_parse(const char *text, char mark, double *value, struct kerb_error *error);

enum {
    KERB_DECIMAL_SIZE = 32
};

struct kerb_decimal {
    char text[KERB_DECIMAL_SIZE];
};

/* Each uses no more digits than its type needs. */
struct kerb_decimal kerb_decimal_of(double value);
struct kerb_decimal kerb_decimal_of_float(float value);

#endif
