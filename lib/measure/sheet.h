/* Where a measure's rows go: straight out as CSV, or into memory to be set beside those of another run. */
#ifndef KERB_MEASURE_SHEET_H
#define KERB_MEASURE_SHEET_H

#include "base/array.h"
#include "base/files/output.h"
#include "geom/atlas.h"

/* What a column is to a comparison. */
enum kerb_column_role {
    KERB_KEY,    /* says which row this is */
    KERB_PERIOD, /* a key if the run is cut into intervals, and otherwise a note */
    KERB_NOTE,   /* left out */
    KERB_SOURCE, /* likewise, and written last, after any lon and lat */
    KERB_SUM,    /* compared; 0 in a run that lacks the row */
    KERB_MEAN    /* compared; empty in a run that lacks the row */
};

/* The name has the unit. A column named x_m is followed by y_m, and with an atlas the row gains lon, lat. */
struct kerb_heading {
    const char *name;
    enum kerb_column_role role;
    int decimals;
};

/* Text, or if that is NULL a number. One that is not finite is an empty cell. */
struct kerb_value {
    const char *text;
    double number;
};

#define KERB_TEXT(words) ((struct kerb_value){(words), 0})
#define KERB_NUMBER(value) ((struct kerb_value){NULL, (double)(value)})

struct kerb_held_row {
    size_t key; /* an offset into keys */
    bool matched;
};

/* Start with all zeros and, unless the rows are to be held, an output. */
struct kerb_sheet {
    struct kerb_output *output; /* borrowed */
    struct kerb_atlas *atlas;   /* lent by the meter, or NULL */
    bool by_interval;
    const struct kerb_heading *headings;
    uint32_t column_count;
    uint32_t place; /* the column x_m, or KERB_NONE */
    uint64_t row_count;
    struct KERB_ARRAY(char) line;

    struct KERB_ARRAY(struct kerb_held_row) held;
    struct KERB_ARRAY(char) keys;      /* as CSV, each cell followed by a comma and each row by a zero */
    struct KERB_ARRAY(double) numbers; /* column_count for each held row */
};

bool kerb_sheet_start(struct kerb_sheet *sheet, const struct kerb_heading *headings, uint32_t column_count,
                      struct kerb_error *error);

/* One value for each column. */
bool kerb_sheet_add(struct kerb_sheet *sheet, const struct kerb_value *values, struct kerb_error *error);

/* Writes the keys, then quantity, before, after, change and change_percent, for each compared column of each
 * row that either sheet holds. Both must have the same headings. Rows with one key are paired in order. */
bool kerb_sheet_compare(const struct kerb_sheet *before, struct kerb_sheet *after, struct kerb_output *output,
                        struct kerb_error *error);

void kerb_sheet_free(struct kerb_sheet *sheet);

#endif
