#include "measure/study/comparison.h"

#include <stdlib.h>
#include <string.h>

/* A row of one run. */
struct entry {
    const char *key;
    uint32_t run, row;
};

static int compare_entries(const void *first, const void *second)
{
    const struct entry *a = first;
    const struct entry *b = second;
    int order = strcmp(a->key, b->key);
    if (order == 0)
        order = (a->run > b->run) - (a->run < b->run);
    return order ? order : (a->row > b->row) - (a->row < b->row);
}

/* Gives the rows of all runs, one run after another, numbers that are equal where they are to be joined. A
 * run's second row with one key goes with the other runs' second. */
static bool number_rows(const struct kerb_comparison *comparison, const size_t *firsts, uint32_t *numbers)
{
    uint32_t runs = comparison->study->runs.count;
    struct entry *entries;
    if (!KERB_ALLOCATE(entries, firsts[runs]))
        return false;
    for (uint32_t run = 0; run < runs; run++) {
        const struct kerb_sheet *sheet = &comparison->sheets[run];
        for (uint32_t row = 0; row < sheet->held.count; row++)
            entries[firsts[run] + row] =
                (struct entry){sheet->texts.items + sheet->held.items[row].key, run, row};
    }
    qsort(entries, firsts[runs], sizeof *entries, compare_entries);
    for (uint32_t i = 0, first_of_key = 0, first_of_run = 0; i < firsts[runs]; i++) {
        if (strcmp(entries[i].key, entries[first_of_key].key) != 0)
            first_of_key = first_of_run = i;
        else if (entries[i].run != entries[first_of_run].run)
            first_of_run = i;
        numbers[firsts[entries[i].run] + entries[i].row] = first_of_key + i - first_of_run;
    }
    free(entries);
    return true;
}

/* `joined` is by number: one more than its row, or 0. */
static bool place_rows(struct kerb_comparison *comparison, const uint32_t *numbers, uint32_t *joined)
{
    uint32_t runs = comparison->study->runs.count;
    for (uint32_t run = 0; run < runs; run++) {
        for (uint32_t row = 0; row < comparison->sheets[run].held.count; row++) {
            uint32_t *place = &joined[*numbers++];
            for (uint32_t i = 0; *place == 0 && i < runs; i++)
                if (!KERB_PUSH(comparison->held, KERB_NONE))
                    return false;
            *place = *place ? *place : ++comparison->row_count;
            comparison->held.items[(size_t)(*place - 1) * runs + run] = row;
            comparison->seconds = fmax(comparison->seconds, comparison->sheets[run].held.items[row].seconds);
        }
    }
    return true;
}

bool kerb_comparison_join(struct kerb_comparison *comparison, const struct kerb_study *study,
                          uint32_t measure, struct kerb_error *error)
{
    uint32_t runs = study->runs.count;
    *comparison =
        (struct kerb_comparison){.study = study, .sheets = study->sheets.items + (size_t)measure * runs};
    size_t *firsts = NULL;
    uint32_t *numbers = NULL;
    uint32_t *joined = NULL;
    bool ok = KERB_ALLOCATE(firsts, (size_t)runs + 1) && KERB_ALLOCATE(comparison->values, runs);
    for (uint32_t run = 0; ok && run < runs; run++)
        firsts[run + 1] = firsts[run] + comparison->sheets[run].held.count;
    ok = ok && firsts[runs] < KERB_NONE && KERB_ALLOCATE(numbers, firsts[runs]) &&
         KERB_ALLOCATE(joined, firsts[runs]) && number_rows(comparison, firsts, numbers) &&
         place_rows(comparison, numbers, joined);
    free(firsts);
    free(numbers);
    free(joined);
    return ok || KERB_NO_MEMORY(error);
}

void kerb_comparison_free(struct kerb_comparison *comparison)
{
    free(comparison->held.items);
    free(comparison->values);
    *comparison = (struct kerb_comparison){0};
}

uint32_t kerb_comparison_column(const struct kerb_comparison *comparison, const char *name)
{
    const struct kerb_sheet *sheet = comparison->sheets;
    uint32_t column = 0;
    while (column + 1 < sheet->column_count && strcmp(sheet->headings[column].name, name) != 0)
        column++;
    return column;
}

static const uint32_t *held_of(const struct kerb_comparison *comparison, uint32_t row)
{
    return comparison->held.items + (size_t)row * comparison->study->runs.count;
}

/* KERB_NONE if no run of the alternative has the row. */
static uint32_t first_run_with(const struct kerb_comparison *comparison, uint32_t row, uint32_t alternative)
{
    const struct kerb_study *study = comparison->study;
    struct kerb_alternative runs = {.run_count = study->runs.count};
    if (alternative != KERB_NONE)
        runs = study->alternatives.items[alternative];
    for (uint32_t run = runs.first_run; run < runs.first_run + runs.run_count; run++)
        if (held_of(comparison, row)[run] != KERB_NONE)
            return run;
    return KERB_NONE;
}

struct kerb_value kerb_comparison_cell(const struct kerb_comparison *comparison, uint32_t row,
                                       uint32_t column, uint32_t alternative)
{
    uint32_t run = first_run_with(comparison, row, alternative);
    return run == KERB_NONE
               ? KERB_NUMBER(NAN)
               : kerb_sheet_cell(&comparison->sheets[run], held_of(comparison, row)[run], column);
}

static struct kerb_row_subject subject_of(const struct kerb_comparison *comparison, uint32_t row)
{
    uint32_t run = first_run_with(comparison, row, KERB_NONE);
    return comparison->sheets[run].held.items[held_of(comparison, row)[run]].subject;
}

uint64_t kerb_comparison_identity(const struct kerb_comparison *comparison, uint32_t row)
{
    return subject_of(comparison, row).identity;
}

bool kerb_comparison_exists(const struct kerb_comparison *comparison, uint32_t row, uint32_t alternative)
{
    if (first_run_with(comparison, row, alternative) != KERB_NONE)
        return true;
    return comparison->sheets->presence != KERB_PRESENT_BY_ROWS &&
           !(subject_of(comparison, row).lacking >> alternative & 1);
}

/* The s over which the row's rates are taken: the longest that any run has for it. */
static double common_seconds(const struct kerb_comparison *comparison, uint32_t row)
{
    if (!comparison->sheets->by_interval)
        return comparison->seconds;
    const uint32_t *held = held_of(comparison, row);
    double seconds = 0;
    for (uint32_t run = 0; run < comparison->study->runs.count; run++)
        if (held[run] != KERB_NONE)
            seconds = fmax(seconds, comparison->sheets[run].held.items[held[run]].seconds);
    return seconds;
}

/* A run ends when its last trip does. Its roads are empty from then on, and its rates are taken over the same
 * time as the others', or a scheme that one straggler outlasts would seem to lower every flow. */
static struct kerb_run_values values_of(const struct kerb_comparison *comparison, uint32_t row,
                                        uint32_t column, uint32_t alternative)
{
    const struct kerb_alternative *own = &comparison->study->alternatives.items[alternative];
    enum kerb_column_role role = comparison->sheets->headings[column].role;
    double seconds = role == KERB_RATE ? common_seconds(comparison, row) : 0;
    double *values = comparison->values + own->first_run;
    for (uint32_t i = 0; i < own->run_count; i++) {
        uint32_t run = own->pairs ? own->pairs[i] : own->first_run + i;
        const struct kerb_sheet *sheet = &comparison->sheets[run];
        uint32_t held = held_of(comparison, row)[run];
        if (held == KERB_NONE) {
            values[i] = role == KERB_MEAN ? NAN : 0;
            continue;
        }
        values[i] = kerb_sheet_cell(sheet, held, column).number;
        if (seconds > 0 && sheet->emptied)
            values[i] *= sheet->held.items[held].seconds / seconds;
    }
    return (struct kerb_run_values){values, own->run_count};
}

double kerb_comparison_mean(const struct kerb_comparison *comparison, uint32_t row, uint32_t column,
                            uint32_t alternative)
{
    return kerb_change_between((struct kerb_run_values){0}, values_of(comparison, row, column, alternative),
                               false)
        .after;
}

struct kerb_change kerb_comparison_change(const struct kerb_comparison *comparison, uint32_t row,
                                          uint32_t column, uint32_t alternative)
{
    return kerb_change_between(values_of(comparison, row, column, 0),
                               values_of(comparison, row, column, alternative),
                               comparison->study->alternatives.items[alternative].pairs != NULL);
}
