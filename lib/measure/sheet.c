/* Users' text reaches a file only through kerb_cell_put_text. */
#include "measure/sheet.h"

#include "base/c_locale.h"
#include "base/table/cell.h"

#include <stdlib.h>
#include <string.h>

enum {
    LONLAT_DECIMALS = 7,
    PERCENT_DECIMALS = 1
};

static const double LARGEST_PLAIN = 1e9; /* a cell holds any smaller number, with all its decimals */

static char *put_number(char *at, double number, int decimals)
{
    if (!isfinite(number))
        return at;
    if (fabs(number) >= LARGEST_PLAIN)
        return at + kerb_snprintf(at, KERB_NUMBER_ROOM, "%.15g", number);
    return kerb_cell_put_number(at, number, decimals);
}

/* Appends a cell and a comma to the line. */
static bool append(struct kerb_sheet *sheet, struct kerb_value value, int decimals)
{
    size_t room = KERB_NUMBER_ROOM + (value.text ? KERB_TEXT_ROOM(strlen(value.text)) : 0);
    if (!KERB_RESERVE(sheet->line, sheet->line.count + room))
        return false;
    char *at = sheet->line.items + sheet->line.count;
    at = value.text ? kerb_cell_put_text(at, value.text) : put_number(at, value.number, decimals);
    *at++ = ',';
    sheet->line.count = (uint32_t)(at - sheet->line.items);
    return true;
}

static bool end_line(struct kerb_sheet *sheet, struct kerb_output *output, struct kerb_error *error)
{
    uint32_t length = sheet->line.count;
    sheet->line.items[length - 1] = '\n';
    sheet->line.count = 0;
    return kerb_output_write(output, sheet->line.items, length, error);
}

static bool is_key(const struct kerb_sheet *sheet, uint32_t column)
{
    enum kerb_column_role role = sheet->headings[column].role;
    return role == KERB_KEY || (role == KERB_PERIOD && sheet->by_interval);
}

static bool has_lonlat(const struct kerb_sheet *sheet)
{
    return sheet->atlas && sheet->place != KERB_NONE && (sheet->output || is_key(sheet, sheet->place));
}

/* The columns that come before any lon and lat. */
static uint32_t leading_columns(const struct kerb_sheet *sheet)
{
    return sheet->column_count - (sheet->headings[sheet->column_count - 1].role == KERB_SOURCE);
}

static bool append_headings(struct kerb_sheet *sheet)
{
    uint32_t leading = leading_columns(sheet);
    for (uint32_t i = 0; i < leading; i++)
        if ((sheet->output || is_key(sheet, i)) && !append(sheet, KERB_TEXT(sheet->headings[i].name), 0))
            return false;
    return (!has_lonlat(sheet) ||
            (append(sheet, KERB_TEXT("lon"), 0) && append(sheet, KERB_TEXT("lat"), 0))) &&
           (leading == sheet->column_count || !sheet->output ||
            append(sheet, KERB_TEXT(sheet->headings[leading].name), 0));
}

/* A held sheet keeps its header as the first of its keys. */
static bool hold_line(struct kerb_sheet *sheet)
{
    uint32_t start = sheet->keys.count;
    if (!KERB_RESIZE(sheet->keys, (size_t)start + sheet->line.count + 1))
        return false;
    memcpy(sheet->keys.items + start, sheet->line.items, sheet->line.count);
    sheet->line.count = 0;
    return true;
}

bool kerb_sheet_start(struct kerb_sheet *sheet, const struct kerb_heading *headings, uint32_t column_count,
                      struct kerb_error *error)
{
    sheet->headings = headings;
    sheet->column_count = column_count;
    sheet->place = KERB_NONE;
    for (uint32_t i = 0; i < column_count; i++)
        if (strcmp(headings[i].name, "x_m") == 0)
            sheet->place = i;
    if (!KERB_RESERVE(sheet->line, 1) || !append_headings(sheet))
        return KERB_NO_MEMORY(error);
    return sheet->output ? end_line(sheet, sheet->output, error) : hold_line(sheet) || KERB_NO_MEMORY(error);
}

static bool append_lonlat(struct kerb_sheet *sheet, const struct kerb_value *values)
{
    struct kerb_vec at = {values[sheet->place].number, values[sheet->place + 1].number};
    if (!isfinite(at.x + at.y) || !kerb_atlas_to_lonlat(sheet->atlas, &at))
        at = (struct kerb_vec){NAN, NAN};
    return append(sheet, KERB_NUMBER(at.x), LONLAT_DECIMALS) &&
           append(sheet, KERB_NUMBER(at.y), LONLAT_DECIMALS);
}

bool kerb_sheet_add(struct kerb_sheet *sheet, const struct kerb_value *values, struct kerb_error *error)
{
    sheet->row_count++;
    bool ok = true;
    uint32_t leading = leading_columns(sheet);
    for (uint32_t i = 0; ok && i < leading; i++)
        if (sheet->output || is_key(sheet, i))
            ok = append(sheet, values[i], sheet->headings[i].decimals);
    if (!ok || (has_lonlat(sheet) && !append_lonlat(sheet, values)) ||
        (leading < sheet->column_count && sheet->output && !append(sheet, values[leading], 0)))
        return KERB_NO_MEMORY(error);
    if (sheet->output)
        return end_line(sheet, sheet->output, error);
    for (uint32_t i = 0; ok && i < sheet->column_count; i++)
        ok = KERB_PUSH(sheet->numbers, values[i].number);
    return (ok && KERB_PUSH(sheet->held, (struct kerb_held_row){sheet->keys.count, false}) &&
            hold_line(sheet)) ||
           KERB_NO_MEMORY(error);
}

struct entry {
    const char *key;
    uint32_t row;
};

static int compare_entries(const void *first, const void *second)
{
    const struct entry *a = first;
    const struct entry *b = second;
    int order = strcmp(a->key, b->key);
    return order ? order : (a->row > b->row) - (a->row < b->row);
}

/* The first row with this key that has no match yet, or KERB_NONE. */
static uint32_t match(struct kerb_sheet *sheet, const struct entry *entries, const char *key)
{
    uint32_t low = 0;
    for (uint32_t high = sheet->held.count; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        int order = strcmp(entries[middle].key, key);
        if (order < 0 || (order == 0 && sheet->held.items[entries[middle].row].matched))
            low = middle + 1;
        else
            high = middle;
    }
    if (low == sheet->held.count || strcmp(entries[low].key, key) != 0)
        return KERB_NONE;
    sheet->held.items[entries[low].row].matched = true;
    return entries[low].row;
}

static double held_number(const struct kerb_sheet *sheet, uint32_t row, uint32_t column)
{
    if (row == KERB_NONE)
        return sheet->headings[column].role == KERB_SUM ? 0 : NAN;
    return sheet->numbers.items[(size_t)row * sheet->column_count + column];
}

static bool compare_rows(const struct kerb_sheet *before, uint32_t old_row, struct kerb_sheet *after,
                         uint32_t new_row, struct kerb_output *output, struct kerb_error *error)
{
    const char *key = old_row != KERB_NONE ? before->keys.items + before->held.items[old_row].key
                                           : after->keys.items + after->held.items[new_row].key;
    for (uint32_t i = 0; i < after->column_count; i++) {
        const struct kerb_heading *heading = &after->headings[i];
        if (heading->role != KERB_SUM && heading->role != KERB_MEAN)
            continue;
        double was = held_number(before, old_row, i);
        double is = held_number(after, new_row, i);
        if (!append(after, KERB_TEXT(heading->name), 0) ||
            !append(after, KERB_NUMBER(was), heading->decimals) ||
            !append(after, KERB_NUMBER(is), heading->decimals) ||
            !append(after, KERB_NUMBER(is - was), heading->decimals) ||
            !append(after, KERB_NUMBER(was != 0 ? 100 * (is - was) / fabs(was) : NAN), PERCENT_DECIMALS))
            return KERB_NO_MEMORY(error);
        if (!kerb_output_write(output, key, strlen(key), error) || !end_line(after, output, error))
            return false;
    }
    return true;
}

bool kerb_sheet_compare(const struct kerb_sheet *before, struct kerb_sheet *after, struct kerb_output *output,
                        struct kerb_error *error)
{
    struct entry *entries;
    if (!KERB_ALLOCATE(entries, after->held.count))
        return KERB_NO_MEMORY(error);
    for (uint32_t row = 0; row < after->held.count; row++)
        entries[row] = (struct entry){after->keys.items + after->held.items[row].key, row};
    qsort(entries, after->held.count, sizeof *entries, compare_entries);
    (void)fprintf(output->file, "%squantity,before,after,change,change_percent\n", after->keys.items);
    bool ok = true;
    for (uint32_t row = 0; ok && row < before->held.count; row++)
        ok = compare_rows(before, row, after,
                          match(after, entries, before->keys.items + before->held.items[row].key), output,
                          error);
    for (uint32_t row = 0; ok && row < after->held.count; row++)
        ok = after->held.items[row].matched || compare_rows(before, KERB_NONE, after, row, output, error);
    free(entries);
    return ok;
}

void kerb_sheet_free(struct kerb_sheet *sheet)
{
    free(sheet->line.items);
    free(sheet->held.items);
    free(sheet->keys.items);
    free(sheet->numbers.items);
    *sheet = (struct kerb_sheet){0};
}
