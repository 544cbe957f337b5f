#include "base/table/cell.h"

enum {
    GROUP = 8, /* digits that one word holds */
    GROUP_SIZE = 100000000
};

static const uint64_t ZEROS = UINT64_C(0x3030303030303030);

#define PAIRS(tens)                                                                                          \
    (tens), (tens) | 0x100, (tens) | 0x200, (tens) | 0x300, (tens) | 0x400, (tens) | 0x500, (tens) | 0x600,  \
        (tens) | 0x700, (tens) | 0x800, (tens) | 0x900

const uint16_t kerb_digit_pairs[100] = {PAIRS(0), PAIRS(1), PAIRS(2), PAIRS(3), PAIRS(4),
                                        PAIRS(5), PAIRS(6), PAIRS(7), PAIRS(8), PAIRS(9)};

/* The eight digits of a number, one to a byte and the first in the lowest. Each line halves every field of
 * the word at once, by multiplying with a reciprocal. */
static inline uint64_t spread_digits(uint32_t value)
{
    uint64_t fours = value / 10000 | (uint64_t)(value % 10000) << 32;
    uint64_t hundreds = (fours * 10486 >> 20) & UINT64_C(0x0000007f0000007f);
    uint64_t twos = hundreds | (fours - hundreds * 100) << 16;
    uint64_t tens = (twos * 103 >> 10) & UINT64_C(0x000f000f000f000f);
    return tens | (twos - tens * 10) << 8;
}

/* Writes the digits from `first` up to `end`, and may overwrite the bytes after them. */
static char *put_digits(char *at, uint64_t digits, int first, int end)
{
    kerb_store64((unsigned char *)at, (digits | ZEROS) >> first * CHAR_BIT);
    return at + end - first;
}

/* How many zeros lead, up to `most`. */
static int count_zeros(uint64_t digits, int most)
{
    return __builtin_ctzll(digits | UINT64_C(1) << most * CHAR_BIT) / CHAR_BIT;
}

static inline char *put_whole(char *at, uint64_t value)
{
    if (value < 100) { /* as most degrees are */
        *at = (char)('0' + value / 10);
        at += value >= 10;
        *at = (char)('0' + value % 10);
        return at + 1;
    }
    uint64_t groups[3];
    int count = 0;
    do
        groups[count++] = spread_digits((uint32_t)(value % GROUP_SIZE));
    while ((value /= GROUP_SIZE) > 0);
    count--;
    at = put_digits(at, groups[count], count_zeros(groups[count], GROUP - 1), GROUP);
    while (count-- > 0)
        at = put_digits(at, groups[count], 0, GROUP);
    return at;
}

char *kerb_cell_put_number(char *at, double value, int decimals)
{
    static const double scales[KERB_MOST_DECIMALS + 1] = {1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8};
    int64_t steps = llrint(value * scales[decimals]);
    *at = '-';
    at += steps < 0;
    uint64_t size = steps < 0 ? 0 - (uint64_t)steps : (uint64_t)steps;
    int point = GROUP - decimals;
    uint64_t digits;
    if (size < GROUP_SIZE && point > 0) {
        digits = size ? spread_digits((uint32_t)size) : 0;
        at = put_digits(at, digits, count_zeros(digits, point - 1), point);
    } else {
        digits = spread_digits((uint32_t)(size % GROUP_SIZE));
        at = put_digits(put_whole(at, size / GROUP_SIZE), digits, 0, point);
    }
    if (decimals == 0)
        return at;
    *at = '.';
    return put_digits(at + 1, digits, point, GROUP);
}

static bool looks_like_formula(const char *text)
{
    text += strspn(text, "' ");
    if (!*text || !strchr("=+-@\t\r", *text))
        return false;
    bool signed_number =
        (*text == '+' || *text == '-') && text[1] && !text[1 + strspn(text + 1, "0123456789.")];
    return !signed_number;
}

const char *kerb_cell_unguarded(const char *cell)
{
    return cell + (*cell == '\'' && looks_like_formula(cell));
}

char *kerb_cell_put_text(char *at, const char *text)
{
    size_t length = strlen(text);
    bool quoted = strpbrk(text, ",;\"\t\r\n") || (length && (strchr(" #", *text) || text[length - 1] == ' '));
    if (quoted)
        *at++ = '"';
    if (looks_like_formula(text))
        *at++ = '\'';
    for (; *text; text++) {
        if (*text == '"')
            *at++ = '"';
        *at++ = *text;
    }
    if (quoted)
        *at++ = '"';
    return at;
}
