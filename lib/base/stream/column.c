/* The loops are written once over any type, and the compiler makes a copy of each for every type. */
#include "base/stream/column.h"

#include <float.h>
#include <limits.h>
#include <stdlib.h>

#define SPECIALISED static inline __attribute__((always_inline))

enum {
    VARINT_BITS = 7,
    VARINT_MORE = 1 << VARINT_BITS,
    LONGEST_VARINT = 10, /* bytes */
    WORD_BITS = 64,
    GROUP = 16 /* residuals that are tried for a byte each */
};

struct integer_range {
    int64_t low, high;
};

struct real_range {
    double low, high;
};

static bool has_range(const struct kerb_schema_column *column)
{
    return column->low != 0 || column->high != 0;
}

static struct integer_range integer_range(const struct kerb_schema_column *column)
{
    static const struct integer_range whole[] = {
        [KERB_TYPE_U8] = {0, UINT8_MAX},          [KERB_TYPE_I8] = {INT8_MIN, INT8_MAX},
        [KERB_TYPE_U16] = {0, UINT16_MAX},        [KERB_TYPE_U32] = {0, UINT32_MAX},
        [KERB_TYPE_I32] = {INT32_MIN, INT32_MAX}, [KERB_TYPE_I64] = {INT64_MIN, INT64_MAX}};
    return has_range(column) ? (struct integer_range){(int64_t)column->low, (int64_t)column->high}
                             : whole[column->type];
}

static struct real_range real_range(const struct kerb_schema_column *column)
{
    double largest = column->type == KERB_TYPE_F32 ? FLT_MAX : DBL_MAX;
    return has_range(column) ? (struct real_range){column->low, column->high}
                             : (struct real_range){-largest, largest};
}

static bool out_of_range(const struct kerb_cells *cells, uint32_t row, double value, struct kerb_error *error)
{
    const struct kerb_schema_column *column = cells->column;
    if (has_range(column))
        return KERB_FAIL(error, "row %u has %s %.12g, which is not between %g and %g", cells->first_row + row,
                         column->name, value, column->low, column->high);
    return KERB_FAIL(error, "row %u has %s %.12g, which is out of range", cells->first_row + row,
                     column->name, value);
}

static bool malformed(const struct kerb_cells *cells, struct kerb_error *error)
{
    return KERB_FAIL(error, "column %s does not hold one value of its type for each row",
                     cells->column->name);
}

SPECIALISED int64_t load_integer(enum kerb_type type, const void *cell)
{
    switch (type) {
    case KERB_TYPE_U8:
        return *(const uint8_t *)cell;
    case KERB_TYPE_I8:
        return *(const int8_t *)cell;
    case KERB_TYPE_U16:
        return *(const uint16_t *)cell;
    case KERB_TYPE_U32:
        return *(const uint32_t *)cell;
    case KERB_TYPE_I32:
        return *(const int32_t *)cell;
    default:
        return *(const int64_t *)cell;
    }
}

SPECIALISED void store_integer(enum kerb_type type, void *cell, int64_t value)
{
    if (type == KERB_TYPE_U8 || type == KERB_TYPE_I8)
        *(uint8_t *)cell = (uint8_t)value;
    else if (type == KERB_TYPE_U16)
        *(uint16_t *)cell = (uint16_t)value;
    else if (type == KERB_TYPE_U32 || type == KERB_TYPE_I32)
        *(uint32_t *)cell = (uint32_t)value;
    else
        *(int64_t *)cell = value;
}

SPECIALISED double load_real(enum kerb_type type, const void *cell)
{
    return type == KERB_TYPE_F32 ? *(const float *)cell : *(const double *)cell;
}

SPECIALISED void store_real(enum kerb_type type, void *cell, double value)
{
    if (type == KERB_TYPE_F32)
        *(float *)cell = (float)value;
    else
        *(double *)cell = value;
}

int64_t kerb_cell_integer(enum kerb_type type, const unsigned char *cell)
{
    return load_integer(type, cell);
}

double kerb_cell_real(enum kerb_type type, const unsigned char *cell)
{
    return load_real(type, cell);
}

char *kerb_cell_text(const unsigned char *cell)
{
    char *text;
    memcpy(&text, cell, sizeof text);
    return text;
}

/* Writes each encoder's bytes from `at`, and returns their end; or NULL, with the row at fault in `row`. */
SPECIALISED unsigned char *encode_integers(struct kerb_cells cells, enum kerb_type type, bool differences,
                                           unsigned char *at, uint32_t *row)
{
    struct integer_range range = integer_range(cells.column);
    uint64_t keep = differences ? UINT64_MAX : 0;
    uint64_t previous = 0;
    for (uint32_t i = 0; i < cells.count; i++, cells.first += cells.stride) {
        int64_t value = load_integer(type, cells.first);
        if (value < range.low || value > range.high) {
            *row = i;
            return NULL;
        }
        uint64_t change = (uint64_t)value - previous;
        previous = (uint64_t)value & keep;
        uint64_t folded = change << 1 ^ (0 - (change >> (WORD_BITS - 1)));
        for (; folded >> 2 * VARINT_BITS != 0; folded >>= VARINT_BITS)
            *at++ = (unsigned char)(folded | VARINT_MORE);
        /* One byte or two is a toss-up, so it is not left to a branch. */
        unsigned more = folded >= VARINT_MORE;
        at[0] = (unsigned char)(folded | more << VARINT_BITS);
        at[1] = (unsigned char)(folded >> VARINT_BITS);
        at += 1 + more;
    }
    return at;
}

/* Writes a byte for each of a group, and says whether that was enough for all. */
SPECIALISED bool encode_small(const unsigned char *first, size_t stride, unsigned char *at)
{
    unsigned char bytes[GROUP];
    uint32_t folded[GROUP];
    uint32_t all = 0;
#pragma GCC unroll 16
    for (size_t i = 0; i < GROUP; i++)
        memcpy(&folded[i], first + i * stride, sizeof *folded);
    for (size_t i = 0; i < GROUP; i++) {
        folded[i] = folded[i] << 1 ^ (0 - (folded[i] >> (WORD_BITS / 2 - 1)));
        all |= folded[i];
        bytes[i] = (unsigned char)folded[i];
    }
    memcpy(at, bytes, GROUP);
    return all < VARINT_MORE;
}

/* As encode_integers, for 32-bit numbers that are mostly small. */
static unsigned char *encode_residuals(struct kerb_cells cells, unsigned char *at, uint32_t *row)
{
    struct integer_range range = integer_range(cells.column);
    bool allows_small = range.low <= -VARINT_MORE / 2 && range.high >= VARINT_MORE / 2;
    for (uint32_t done = 0, count = cells.count; done < count; done += GROUP) {
        struct kerb_cells group = {cells.column, cells.first + done * cells.stride, cells.stride,
                                   count - done < GROUP ? count - done : GROUP, 0};
        at = allows_small && group.count == GROUP && encode_small(group.first, group.stride, at)
                 ? at + GROUP
                 : encode_integers(group, KERB_TYPE_I32, false, at, row);
        if (!at) {
            *row += done;
            break;
        }
    }
    return at;
}

SPECIALISED unsigned char *encode_reals(struct kerb_cells cells, enum kerb_type type, bool planes,
                                        unsigned char *at, uint32_t *row)
{
    struct real_range range = real_range(cells.column);
    size_t width = type == KERB_TYPE_F32 ? sizeof(float) : sizeof(double);
    uint64_t previous = 0;
    for (uint32_t i = 0; i < cells.count; i++, cells.first += cells.stride) {
        double value = load_real(type, cells.first);
        if (!(value >= range.low && value <= range.high)) {
            *row = i;
            return NULL;
        }
        uint32_t narrow = 0;
        uint64_t bits = 0;
        memcpy(type == KERB_TYPE_F32 ? (void *)&narrow : &bits, cells.first, width);
        bits |= narrow;
        if (planes) {
            for (size_t plane = 0; plane < width; plane++)
                at[plane * cells.count + i] = (unsigned char)((bits ^ previous) >> plane * CHAR_BIT);
            previous = bits;
        } else if (type == KERB_TYPE_F32) {
            kerb_store32(at + i * width, narrow);
        } else {
            kerb_store64(at + i * width, bits);
        }
    }
    return at + cells.count * width;
}

static unsigned char *encode_numbers(struct kerb_cells cells, enum kerb_encoding encoding, unsigned char *at,
                                     uint32_t *row)
{
    bool differences = encoding == KERB_ENCODING_DIFFERENCES;
    switch (cells.column->type) {
    case KERB_TYPE_F32:
        return encode_reals(cells, KERB_TYPE_F32, encoding == KERB_ENCODING_FLOAT_PLANES, at, row);
    case KERB_TYPE_F64:
        return encode_reals(cells, KERB_TYPE_F64, encoding == KERB_ENCODING_DOUBLE_PLANES, at, row);
    case KERB_TYPE_U32:
        return encode_integers(cells, KERB_TYPE_U32, differences, at, row);
    case KERB_TYPE_I32:
        return differences ? encode_integers(cells, KERB_TYPE_I32, true, at, row)
                           : encode_residuals(cells, at, row);
    case KERB_TYPE_I64:
        return encode_integers(cells, KERB_TYPE_I64, differences, at, row);
    default:
        return encode_integers(cells, cells.column->type, differences, at, row);
    }
}

static bool encode_texts(const struct kerb_cells *cells, struct kerb_bytes *bytes)
{
    for (uint32_t i = 0; i < cells->count; i++) {
        const char *text = kerb_cell_text(cells->first + i * cells->stride);
        size_t size = text ? strlen(text) + 1 : 1;
        if (!KERB_RESERVE(*bytes, bytes->count + size))
            return false;
        memcpy(bytes->items + bytes->count, text ? text : "", size);
        bytes->count += (uint32_t)size;
    }
    return true;
}

bool kerb_cells_encode(const struct kerb_cells *cells, enum kerb_encoding *encoding, struct kerb_bytes *bytes,
                       struct kerb_error *error)
{
    enum kerb_type type = cells->column->type;
    if (type == KERB_TYPE_TEXT)
        return encode_texts(cells, bytes) || KERB_NO_MEMORY(error);
    if (!KERB_RESERVE(*bytes, bytes->count + (size_t)cells->count * LONGEST_VARINT + 1))
        return KERB_NO_MEMORY(error);
    unsigned char *start = bytes->items + bytes->count;
    uint32_t row = 0;
    const unsigned char *end = encode_numbers(*cells, *encoding, start, &row);
    if (!end) {
        const unsigned char *cell = cells->first + row * cells->stride;
        return out_of_range(cells, row,
                            type >= KERB_TYPE_F32 ? load_real(type, cell) : (double)load_integer(type, cell),
                            error);
    }
    size_t size = (size_t)(end - start);
    if (size == 0 || (start[0] == 0 && memcmp(start, start + 1, size - 1) == 0))
        *encoding = KERB_ENCODING_ZEROS;
    else
        bytes->count += (uint32_t)size;
    return true;
}

/* The byte after a varint, or NULL if it is not whole. */
SPECIALISED const unsigned char *read_varint(const unsigned char *at, const unsigned char *end,
                                             uint64_t *value)
{
    if (end - at >= 2 && (at[0] & at[1]) < VARINT_MORE) {
        unsigned more = at[0] >> VARINT_BITS;
        *value = (at[0] & (VARINT_MORE - 1U)) | (at[1] & (0U - more)) << VARINT_BITS;
        return at + 1 + more;
    }
    *value = 0;
    for (int shift = 0; at < end && shift < WORD_BITS; shift += VARINT_BITS) {
        *value |= (uint64_t)(*at & (VARINT_MORE - 1)) << shift;
        if (*at++ < VARINT_MORE)
            return at;
    }
    return NULL;
}

SPECIALISED bool decode_integers(const struct kerb_cells *cells, enum kerb_type type,
                                 const struct kerb_encoded *encoded, struct kerb_error *error)
{
    struct integer_range range = integer_range(cells->column);
    const unsigned char *at = encoded->bytes;
    const unsigned char *end = at + encoded->size;
    uint64_t keep = encoded->encoding == KERB_ENCODING_DIFFERENCES ? UINT64_MAX : 0;
    uint64_t previous = 0;
    struct kerb_cells rest = *cells;
    for (uint32_t i = 0; i < rest.count; i++, rest.first += rest.stride) {
        uint64_t folded;
        at = read_varint(at, end, &folded);
        if (!at)
            return malformed(cells, error);
        int64_t value = (int64_t)(previous + (folded >> 1 ^ (0 - (folded & 1))));
        previous = (uint64_t)value & keep;
        if (value < range.low || value > range.high)
            return out_of_range(cells, i, (double)value, error);
        store_integer(type, rest.first, value);
    }
    return at == end || malformed(cells, error);
}

/* `width` is that of the stored numbers, which need not be the column's. */
SPECIALISED bool decode_reals(const struct kerb_cells *cells, size_t width, bool planes,
                              const struct kerb_encoded *encoded, struct kerb_error *error)
{
    if (encoded->size != cells->count * width)
        return malformed(cells, error);
    struct real_range range = real_range(cells->column);
    enum kerb_type type = cells->column->type;
    const unsigned char *at = encoded->bytes;
    uint64_t bits = 0;
    struct kerb_cells rest = *cells;
    for (uint32_t i = 0; i < rest.count; i++, rest.first += rest.stride) {
        if (planes)
            for (size_t plane = 0; plane < width; plane++)
                bits ^= (uint64_t)at[plane * rest.count + i] << plane * CHAR_BIT;
        else
            bits = width == sizeof(float) ? kerb_load32(at + i * width) : kerb_load64(at + i * width);
        union {
            uint32_t bits;
            float value;
        } narrow = {(uint32_t)bits};
        union {
            uint64_t bits;
            double value;
        } wide = {bits};
        double value = width == sizeof(float) ? narrow.value : wide.value;
        if (!(value >= range.low && value <= range.high))
            return out_of_range(cells, i, value, error);
        store_real(type, rest.first, value);
    }
    return true;
}

static bool decode_texts(const struct kerb_cells *cells, const struct kerb_encoded *encoded,
                         struct kerb_error *error)
{
    const char *at = (const char *)encoded->bytes;
    size_t left = encoded->size;
    for (uint32_t i = 0; i < cells->count; i++) {
        size_t length = strnlen(at, left);
        if (length == left)
            return malformed(cells, error);
        char *text = length ? strdup(at) : NULL;
        if (length && !text)
            return KERB_NO_MEMORY(error);
        *(char **)(void *)(cells->first + i * cells->stride) = text;
        at += length + 1;
        left -= length + 1;
    }
    return left == 0 || malformed(cells, error);
}

static bool decode_any_integers(const struct kerb_cells *cells, const struct kerb_encoded *encoded,
                                struct kerb_error *error)
{
    enum kerb_type type = cells->column->type;
    if (type == KERB_TYPE_U32 || type == KERB_TYPE_I32)
        return decode_integers(cells, KERB_TYPE_U32, encoded, error);
    if (type == KERB_TYPE_I64)
        return decode_integers(cells, KERB_TYPE_I64, encoded, error);
    return decode_integers(cells, type, encoded, error);
}

bool kerb_cells_decode(const struct kerb_cells *cells, const struct kerb_encoded *encoded,
                       struct kerb_error *error)
{
    const struct kerb_schema_column *column = cells->column;
    bool integer = column->type < KERB_TYPE_F32;
    bool real = column->type == KERB_TYPE_F32 || column->type == KERB_TYPE_F64;
    switch (encoded->encoding) {
    case KERB_ENCODING_ZEROS:
        if (column->low > 0 || column->high < 0)
            return out_of_range(cells, 0, 0, error);
        return encoded->size == 0 || malformed(cells, error);
    case KERB_ENCODING_INTEGERS:
    case KERB_ENCODING_DIFFERENCES:
        return integer ? decode_any_integers(cells, encoded, error) : malformed(cells, error);
    case KERB_ENCODING_FLOATS:
        return real ? decode_reals(cells, sizeof(float), false, encoded, error) : malformed(cells, error);
    case KERB_ENCODING_DOUBLES:
        return real ? decode_reals(cells, sizeof(double), false, encoded, error) : malformed(cells, error);
    case KERB_ENCODING_FLOAT_PLANES:
        return real ? decode_reals(cells, sizeof(float), true, encoded, error) : malformed(cells, error);
    case KERB_ENCODING_DOUBLE_PLANES:
        return real ? decode_reals(cells, sizeof(double), true, encoded, error) : malformed(cells, error);
    case KERB_ENCODING_TEXTS:
        return column->type == KERB_TYPE_TEXT ? decode_texts(cells, encoded, error) : malformed(cells, error);
    }
    return KERB_FAIL(error, "column %s has an encoding that this release does not know: use a newer Kerb",
                     column->name);
}

void kerb_cells_fill(const struct kerb_cells *cells)
{
    const struct kerb_schema_column *column = cells->column;
    for (uint32_t i = 0; i < cells->count; i++) {
        if (column->type < KERB_TYPE_F32)
            store_integer(column->type, cells->first + i * cells->stride, (int64_t)column->fallback);
        else if (column->type != KERB_TYPE_TEXT)
            store_real(column->type, cells->first + i * cells->stride, column->fallback);
    }
}
