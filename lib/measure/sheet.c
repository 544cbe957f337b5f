/* Users' text reaches a file only through kerb_cell_put_text. */
#include "measure/sheet.h"

#include "base/c_locale.h"
#include "base/table/cell.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum {
    LONLAT_DECIMALS = 7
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

bool kerb_sheet_is_key(const struct kerb_sheet *sheet, uint32_t column)
{
    enum kerb_column_role role = sheet->headings[column].role;
    return role == KERB_KEY || (role == KERB_PERIOD && sheet->by_interval);
}

static bool has_lonlat(const struct kerb_sheet *sheet)
{
    return sheet->atlas && sheet->place != KERB_NONE;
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
        if (!append(sheet, KERB_TEXT(sheet->headings[i].name), 0))
            return false;
    return (!has_lonlat(sheet) ||
            (append(sheet, KERB_TEXT("lon"), 0) && append(sheet, KERB_TEXT("lat"), 0))) &&
           (leading == sheet->column_count || append(sheet, KERB_TEXT(sheet->headings[leading].name), 0));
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
    if (!sheet->output)
        return true;
    return append_headings(sheet) ? end_line(sheet, sheet->output, error) : KERB_NO_MEMORY(error);
}

static bool append_lonlat(struct kerb_sheet *sheet, const struct kerb_value *values)
{
    struct kerb_vec at = {values[sheet->place].number, values[sheet->place + 1].number};
    if (!isfinite(at.x + at.y) || !kerb_atlas_to_lonlat(sheet->atlas, &at))
        at = (struct kerb_vec){NAN, NAN};
    return append(sheet, KERB_NUMBER(at.x), LONLAT_DECIMALS) &&
           append(sheet, KERB_NUMBER(at.y), LONLAT_DECIMALS);
}

static bool keep_text(struct kerb_sheet *sheet, const char *text, size_t length, uint32_t *offset)
{
    *offset = sheet->texts.count;
    if (!KERB_RESIZE(sheet->texts, *offset + length + 1))
        return false;
    memcpy(sheet->texts.items + *offset, text, length);
    return true;
}

/* An interval is known by its number, since its start is cut to the run's first frame. */
static bool hold_row(struct kerb_sheet *sheet, const struct kerb_value *values)
{
    char hidden[64];
    (void)snprintf(hidden, sizeof hidden, "%" PRId64 " %" PRIx64, sheet->interval, sheet->subject.identity);
    bool ok = append(sheet, KERB_TEXT(hidden), 0);
    for (uint32_t i = 0; ok && i < sheet->column_count; i++) {
        struct kerb_held_cell cell = {values[i].number, KERB_NONE};
        ok = (sheet->headings[i].role != KERB_KEY || append(sheet, values[i], sheet->headings[i].decimals)) &&
             (!values[i].text || keep_text(sheet, values[i].text, strlen(values[i].text), &cell.text)) &&
             KERB_PUSH(sheet->cells, cell);
    }
    struct kerb_held_row row = {.subject = sheet->subject, .seconds = sheet->seconds};
    ok =
        ok && keep_text(sheet, sheet->line.items, sheet->line.count, &row.key) && KERB_PUSH(sheet->held, row);
    sheet->line.count = 0;
    sheet->subject = (struct kerb_row_subject){0};
    return ok;
}

bool kerb_sheet_add(struct kerb_sheet *sheet, const struct kerb_value *values, struct kerb_error *error)
{
    sheet->row_count++;
    if (!sheet->output)
        return hold_row(sheet, values) || KERB_NO_MEMORY(error);
    bool ok = true;
    uint32_t leading = leading_columns(sheet);
    for (uint32_t i = 0; ok && i < leading; i++)
        ok = append(sheet, values[i], sheet->headings[i].decimals);
    if (!ok || (has_lonlat(sheet) && !append_lonlat(sheet, values)) ||
        (leading < sheet->column_count && !append(sheet, values[leading], 0)))
        return KERB_NO_MEMORY(error);
    return end_line(sheet, sheet->output, error);
}

struct kerb_value kerb_sheet_cell(const struct kerb_sheet *sheet, uint32_t row, uint32_t column)
{
    const struct kerb_held_cell *cell = &sheet->cells.items[(size_t)row * sheet->column_count + column];
    return (struct kerb_value){cell->text == KERB_NONE ? NULL : sheet->texts.items + cell->text,
                               cell->number};
}

void kerb_sheet_free(struct kerb_sheet *sheet)
{
    free(sheet->line.items);
    free(sheet->held.items);
    free(sheet->cells.items);
    free(sheet->texts.items);
    *sheet = (struct kerb_sheet){0};
}
