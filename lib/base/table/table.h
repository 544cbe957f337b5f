/* CSV files with a header, as people and spreadsheets save them, read row by row in constant memory.
 *
 * The file is decoded as base/text/text.h says. The header is the first line that has two of the wanted
 * names, and it decides the delimiter: comma, semicolon, tab or bar. Titles above it, blank rows, comments
 * and repeats of the header are passed over, and so is a row of units under it. Every error begins with the
 * file's name, and has the line and column if there are any. */
#ifndef KERB_BASE_TABLE_TABLE_H
#define KERB_BASE_TABLE_TABLE_H

#include "base/files/input.h"

struct kerb_table;

/* Below, a column is an index into `names`, which must outlive the table. Letter case, blanks, hyphens and
 * underscores in a name do not count. A column that is not wanted is counted in `warnings`. */
bool kerb_table_open(struct kerb_table **table, const char *path, const char *const *names,
                     uint32_t name_count, struct kerb_warnings *warnings, struct kerb_error *error);

/* The same for an input from which nothing has been read. It closes the input, even after a failure. */
bool kerb_table_adopt(struct kerb_table **table, struct kerb_input *input, const char *const *names,
                      uint32_t name_count, struct kerb_warnings *warnings, struct kerb_error *error);

struct kerb_table_alias {
    const char *name;
    uint32_t column;
};

/* Tables that other programs write. Their cells may also lie between blanks, a name may have a unit after it,
 * as in "x (cm)" or "x/cm", and columns that are not wanted pass without a warning. */
struct kerb_table_form {
    const struct kerb_table_alias *aliases; /* of two in one header the earlier wins, and any beats `names` */
    uint32_t alias_count;
    const char *const *order; /* names for the first cells of each row, in place of any header */
    uint32_t order_count;
    const char *headless; /* what to say if neither a header nor such a row is found */
    /* For a table whose headings are data, as a square matrix's are. Those that it accepts count as wanted
     * names in finding the header. Cells then never lie between blanks. */
    bool (*is_heading)(const void *context, const char *heading);
    const void *context;
};

/* The form must outlive the table. */
bool kerb_table_adopt_as(struct kerb_table **table, struct kerb_input *input, const char *const *names,
                         uint32_t name_count, const struct kerb_table_form *form,
                         struct kerb_warnings *warnings, struct kerb_error *error);

/* The lines above the header or the first row of a table with a form. */
const char *kerb_table_preamble(const struct kerb_table *table);

/* A column's name as the file has it, and the unit in that or under it. Each is empty if there is none. */
struct kerb_table_unit {
    char text[16];
};

const char *kerb_table_heading(const struct kerb_table *table, uint32_t column);
struct kerb_table_unit kerb_table_unit(const struct kerb_table *table, uint32_t column);

/* `table` may be NULL. */
void kerb_table_close(struct kerb_table *table);

const char *kerb_table_name(const struct kerb_table *table);

bool kerb_table_has(const struct kerb_table *table, uint32_t column);

/* The cells of the header. Whatever its name, each is also a column, numbered from `name_count` on. */
uint32_t kerb_table_width(const struct kerb_table *table);

/* The cell that a column is, or KERB_NONE. */
uint32_t kerb_table_cell(const struct kerb_table *table, uint32_t column);

/* Fails if the header lacks the column, and points out one that it has with a similar name. */
bool kerb_table_require(const struct kerb_table *table, uint32_t column, struct kerb_error *error);

/* Moves to the next row, or clears `found`. Read to the end: only there is it known whether "1,200" was
 * clear. */
bool kerb_table_next(struct kerb_table *table, bool *found, struct kerb_error *error);

/* The line on which the row starts. */
unsigned long kerb_table_line(const struct kerb_table *table);

/* Whether the row goes on as far as the column, though its cell may be empty. */
bool kerb_table_reaches(const struct kerb_table *table, uint32_t column);

/* The row's cell, trimmed and with no guard against formulas; empty if there is none. It lasts until the next
 * row. */
const char *kerb_table_text(const struct kerb_table *table, uint32_t column);

/* A finite number. A file may have decimal points or decimal commas, but not both. */
bool kerb_table_number(struct kerb_table *table, uint32_t column, double *value, struct kerb_error *error);

/* A time of the run, s: a number or a clock time, from 0 to KERB_LATEST_DEPARTURE. */
bool kerb_table_time(struct kerb_table *table, uint32_t column, double *seconds, struct kerb_error *error);

/* Sets an error about the row's cell. */
void kerb_table_blame(const struct kerb_table *table, uint32_t column, struct kerb_error *error,
                      const char *format, ...) KERB_PRINTF(4, 5);

#define KERB_TABLE_FAIL(...) (kerb_table_blame(__VA_ARGS__), false)

#endif
