/* One column of some rows, to bytes and back. No value outside the column's range passes either way. */
#ifndef KERB_BASE_STREAM_COLUMN_H
#define KERB_BASE_STREAM_COLUMN_H

#include "base/stream/schema.h"

enum kerb_encoding {
    KERB_ENCODING_ZEROS,
    KERB_ENCODING_INTEGERS,
    KERB_ENCODING_DIFFERENCES,
    KERB_ENCODING_FLOATS,
    KERB_ENCODING_DOUBLES,
    KERB_ENCODING_FLOAT_PLANES,
    KERB_ENCODING_DOUBLE_PLANES,
    KERB_ENCODING_TEXTS
};

struct kerb_cells {
    const struct kerb_schema_column *column;
    unsigned char *first; /* the member in the first row */
    size_t stride;        /* bytes from one row to the next */
    uint32_t count;
    uint32_t first_row; /* its number in the table, for messages */
};

struct kerb_encoded {
    enum kerb_encoding encoding;
    const unsigned char *bytes;
    size_t size;
};

/* Appends the cells to `bytes`. `encoding` comes in as the best for the column's type, and may be changed to
 * KERB_ENCODING_ZEROS. */
bool kerb_cells_encode(const struct kerb_cells *cells, enum kerb_encoding *encoding, struct kerb_bytes *bytes,
                       struct kerb_error *error);

/* The cells must be zero beforehand. */
bool kerb_cells_decode(const struct kerb_cells *cells, const struct kerb_encoded *encoded,
                       struct kerb_error *error);

/* Gives every cell the column's fallback. */
void kerb_cells_fill(const struct kerb_cells *cells);

int64_t kerb_cell_integer(enum kerb_type type, const unsigned char *cell);
double kerb_cell_real(enum kerb_type type, const unsigned char *cell);
char *kerb_cell_text(const unsigned char *cell);

#endif
