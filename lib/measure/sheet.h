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
    KERB_LABEL,  /* shown among the keys, but it may differ between runs */
    KERB_NOTE,   /* left out */
    KERB_SOURCE, /* likewise, and written last, after any lon and lat */
    KERB_SUM,    /* compared, as are those below; 0 in a run that lacks the row */
    KERB_RATE,   /* a sum over the length of the interval */
    KERB_MEAN    /* empty in a run that lacks the row */
};

/* How a comparison knows that a row is of something that one side lacks altogether. */
enum kerb_row_presence {
    KERB_ALWAYS_PRESENT,
    KERB_PRESENT_BY_NETWORK, /* the row's subject says */
    KERB_PRESENT_BY_ROWS     /* no run of that side has the row */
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

/* What a row is about, beyond what its keys show. */
struct kerb_row_subject {
    uint64_t identity; /* rows are joined only if it is equal */
    uint32_t lacking;  /* the set of a study's networks that lack it */
};

struct kerb_held_row {
    uint32_t key; /* an offset into texts */
    struct kerb_row_subject subject;
    double seconds; /* of its interval */
};

struct kerb_held_cell {
    double number;
    uint32_t text; /* an offset into texts, or KERB_NONE */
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

    /* For rows that are held. */
    enum kerb_row_presence presence;
    struct kerb_row_subject subject; /* of the next row; all zeros after it */
    int64_t interval;                /* the number of the interval in hand */
    double seconds;                  /* and its length */
    bool emptied;                    /* the run ended because nobody was left */
    struct KERB_ARRAY(struct kerb_held_row) held;
    struct KERB_ARRAY(struct kerb_held_cell) cells; /* column_count for each held row */
    struct KERB_ARRAY(char) texts;                  /* each ended by a zero */
};

bool kerb_sheet_start(struct kerb_sheet *sheet, const struct kerb_heading *headings, uint32_t column_count,
                      struct kerb_error *error);

/* One value for each column. */
bool kerb_sheet_add(struct kerb_sheet *sheet, const struct kerb_value *values, struct kerb_error *error);

/* Of a held row. The text lasts until another row is added. */
struct kerb_value kerb_sheet_cell(const struct kerb_sheet *sheet, uint32_t row, uint32_t column);

bool kerb_sheet_is_key(const struct kerb_sheet *sheet, uint32_t column);

void kerb_sheet_free(struct kerb_sheet *sheet);

#endif
