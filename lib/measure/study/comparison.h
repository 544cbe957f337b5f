/* One measure of a study, with the rows of all its runs joined by what they are about. */
#ifndef KERB_MEASURE_STUDY_COMPARISON_H
#define KERB_MEASURE_STUDY_COMPARISON_H

#include "measure/study/intervals.h"
#include "measure/study/study.h"

struct kerb_comparison {
    const struct kerb_study *study;
    const struct kerb_sheet *sheets; /* by run */
    uint32_t row_count;              /* in the order in which the runs first have them */
    struct kerb_indices held;        /* by row, then by run: the row of its sheet, or KERB_NONE */
    double seconds;                  /* the longest time that a row covers */
    double *values;                  /* scratch, by run */
};

/* `measure` counts those that the study took. The caller frees the comparison whatever the result. */
bool kerb_comparison_join(struct kerb_comparison *comparison, const struct kerb_study *study,
                          uint32_t measure, struct kerb_error *error);
void kerb_comparison_free(struct kerb_comparison *comparison);

/* The column of that name, which must exist. */
uint32_t kerb_comparison_column(const struct kerb_comparison *comparison, const char *name);

/* A cell as the first run of an alternative that has the row gives it, or with KERB_NONE the first of all.
 * Where there is none it is NaN, with no text. */
struct kerb_value kerb_comparison_cell(const struct kerb_comparison *comparison, uint32_t row,
                                       uint32_t column, uint32_t alternative);

/* What the row is about, as struct kerb_row_subject has it. */
uint64_t kerb_comparison_identity(const struct kerb_comparison *comparison, uint32_t row);

/* Whether an alternative has that thing at all, used or not. */
bool kerb_comparison_exists(const struct kerb_comparison *comparison, uint32_t row, uint32_t alternative);

/* The mean over an alternative's runs, and the change from the base to it. */
double kerb_comparison_mean(const struct kerb_comparison *comparison, uint32_t row, uint32_t column,
                            uint32_t alternative);
struct kerb_change kerb_comparison_change(const struct kerb_comparison *comparison, uint32_t row,
                                          uint32_t column, uint32_t alternative);

struct kerb_comparison_form {
    bool intervals; /* it has change_low, change_high and runs_needed */
    bool lonlat;
};

/* Writes CSV of the change to the first alternative: the keys, and then quantity, before, after, change and
 * change_percent, for each compared column of each row. */
bool kerb_comparison_write(const struct kerb_comparison *comparison, struct kerb_comparison_form form,
                           struct kerb_output *output, struct kerb_warnings *warnings,
                           struct kerb_error *error);

#endif
