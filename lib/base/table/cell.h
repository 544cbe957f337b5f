/* The cells of a CSV file, written straight into memory. Each function returns the end of what it wrote. */
#ifndef KERB_BASE_TABLE_CELL_H
#define KERB_BASE_TABLE_CELL_H

#include "base/bytes.h"

#include <limits.h>
#include <math.h>
#include <stddef.h>

enum {
    KERB_MOST_DECIMALS = 8,
    KERB_NUMBER_ROOM = 32 /* bytes that writing a number may touch */
};

/* A number with this many decimals, whose digits are at most 18 in all. Zero has no sign. */
char *kerb_cell_put_number(char *at, double value, int decimals);

/* The two digits of each number below 100, the first in the lower byte. */
extern const uint16_t kerb_digit_pairs[100];

/* As kerb_cell_put_number, and quicker if there are two decimals and at most five digits before them. */
static inline char *kerb_cell_put_measure(char *at, double value, int decimals)
{
    if (decimals != 2 || !(fabs(value) < 99999))
        return kerb_cell_put_number(at, value, decimals);
    int64_t steps = llrint(value * 100);
    *at = '-';
    at += steps < 0;
    uint32_t size = (uint32_t)(steps < 0 ? -steps : steps);
    uint32_t units = size / 100;
    uint32_t hundreds = size / 10000;
    uint32_t myriads = size / 1000000;
    uint64_t text = myriads | (uint64_t)kerb_digit_pairs[hundreds - 100 * myriads] << CHAR_BIT |
                    (uint64_t)kerb_digit_pairs[units - 100 * hundreds] << 3 * CHAR_BIT |
                    (uint64_t)kerb_digit_pairs[size - 100 * units] << 6 * CHAR_BIT;
    int zeros = __builtin_ctzll(text | UINT64_C(1) << 4 * CHAR_BIT) / CHAR_BIT;
    kerb_store64((unsigned char *)at, (text | UINT64_C(0x30302e3030303030)) >> zeros * CHAR_BIT);
    return at + sizeof text - zeros;
}

/* The most bytes that a text of this length becomes. */
#define KERB_TEXT_ROOM(length) (2 * (length) + 3)

/* Text, quoted if a reader could take it for anything else. Where a spreadsheet would see a formula, after
 * any apostrophes, it gains one more. */
char *kerb_cell_put_text(char *at, const char *text);

/* A cell's text without any apostrophe that it gained so. */
const char *kerb_cell_unguarded(const char *cell);

#endif
