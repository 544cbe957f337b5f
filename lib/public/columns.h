/* Tables, which are made a row at a time and handed out by column. */
#ifndef KERB_PUBLIC_COLUMNS_H
#define KERB_PUBLIC_COLUMNS_H

#include "public/kerb.h"
#include "sim/control/detectors.h"

enum {
    KERB_MOST_COLUMNS = 32
};

struct kerb_column {
    const char *name;
    char sort;  /* as in struct kerb_column_set */
    bool usual; /* it is given if none are named */
};

/* The columns that have been asked for, and what has been put in them. Start from zeros. */
struct kerb_tabulation {
    struct kerb_column_set result;
    const char *names[KERB_MOST_COLUMNS];
    char sorts[KERB_MOST_COLUMNS + 1];
    uint32_t wanted;                                                /* a bit for each of the table's */
    uint8_t numbered[KERB_MOST_COLUMNS], worded[KERB_MOST_COLUMNS]; /* those of each sort, in order */
    uint32_t number_count, text_count;
    uint32_t row_room; /* that `numbers` has in each column */
    struct KERB_ARRAY(double) numbers;
    struct KERB_ARRAY(char) words[KERB_MOST_COLUMNS]; /* of each column of texts */
    struct KERB_ARRAY(char) characters;
    struct KERB_ARRAY(const char *) texts;
    bool failed; /* memory ran out */

    /* For whoever fills it. */
    struct KERB_ARRAY(struct kerb_detection) detections;
    struct kerb_indices links;
};

/* A row has a value at the index of each of the table's columns that is wanted. */
union kerb_value {
    double number;
    const char *text;
};

struct kerb_tabulator {
    const char *name;
    const struct kerb_column *columns;
    uint32_t column_count;
    /* Calls kerb_tabulation_begin, and then kerb_tabulation_add for each row. */
    bool (*fill)(struct kerb *kerb, struct kerb_tabulation *table);
};

extern const struct kerb_tabulator kerb_agents_form, kerb_tracks_form, kerb_lanes_form, kerb_links_form,
    kerb_connections_form, kerb_signals_form, kerb_controllers_form, kerb_phases_form, kerb_greens_form;

/* Makes room for at most so many rows. */
void kerb_tabulation_begin(struct kerb_tabulation *table, size_t most_rows);
void kerb_tabulation_add(struct kerb_tabulation *table, const union kerb_value *row);
void kerb_tabulation_free(struct kerb_tabulation *table);

static inline bool kerb_tabulation_wants(const struct kerb_tabulation *table, unsigned column)
{
    return table->wanted >> column & 1;
}

/* For a whole number that may be KERB_NONE. */
static inline double kerb_row_or_none(uint32_t row)
{
    return row == KERB_NONE ? -1.0 : row;
}

#endif
