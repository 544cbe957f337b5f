/* What the parts of the table reader share: table_header.c finds the columns, table_units.c their units, and
 * table.c reads rows. */
#ifndef KERB_BASE_TABLE_TABLE_STATE_H
#define KERB_BASE_TABLE_TABLE_STATE_H

#include "base/array.h"
#include "base/table/table.h"
#include "base/text/decimal.h"
#include "base/text/text.h"

#include <csv.h>

/* What sets a unit apart from the name before it. */
#define UNIT_OPENERS "([/"

struct row {
    struct KERB_ARRAY(char) bytes;
    struct kerb_indices cells; /* offsets into bytes */
    unsigned long line;
    uint32_t filled; /* one more than the last cell that is not empty */
    bool complete, too_wide, out_of_memory;
};

/* Where a way of writing numbers was first seen. */
struct sighting {
    unsigned long line; /* 0 if it was not */
    uint32_t column;
    char text[KERB_DECIMAL_SIZE];
    bool decimal; /* some number shows that the mark is not between thousands */
};

struct kerb_table {
    struct kerb_text *text;
    struct kerb_warnings *warnings;
    const char *const *names;
    uint32_t name_count;
    const struct kerb_table_form *form; /* or NULL */
    uint32_t *places;                   /* for each name, its cell or KERB_NONE */
    struct csv_parser parser;
    unsigned char delimiter; /* a space for runs of blanks */
    struct KERB_ARRAY(char) squeezed, preamble;
    struct row header, row; /* where the columns go by order, the header is a copy of the first row */
    struct row units;       /* empty if there is no such row */
    bool row_waiting;       /* the first row was read in looking for a header or for units */
    struct sighting point, comma;
};

static inline const char *cell_at(const struct row *row, uint32_t cell)
{
    return cell < row->cells.count ? row->bytes.items + row->cells.items[cell] : "";
}

static inline bool goes_by_order(const struct kerb_table *table)
{
    return table->form && table->form->order_count > 0;
}

/* False unless the line is a whole row with this delimiter, which the table then keeps. */
bool kerb_table_split(struct kerb_table *table, const struct kerb_line *line, unsigned char delimiter,
                      struct row *row);

/* Says that the row has too many cells. Always false. */
bool kerb_table_refuse_width(const struct kerb_table *table, const struct row *row, struct kerb_error *error);

/* Reads up to the first row, and fills in the places. */
bool kerb_table_find_columns(struct kerb_table *table, struct kerb_error *error);

/* Takes the next row for the columns' units, or else leaves it waiting. */
bool kerb_table_find_units(struct kerb_table *table, struct kerb_error *error);

#endif
