/* libcsv splits the cells. It is fed one line at a time, so a row is complete as soon as it says so. */
#include "base/table/table_state.h"

#include "base/c_locale.h"
#include "base/limits.h"
#include "base/table/cell.h"
#include "base/text/clock.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

enum {
    GROUP_DIGITS = 3
};

struct label {
    char text[KERB_QUOTED_BYTES];
};

static void take_cell(void *bytes, size_t size, void *context)
{
    struct row *row = context;
    uint32_t start = row->bytes.count;
    row->too_wide |= row->cells.count == KERB_MOST_CSV_CELLS;
    if (row->too_wide)
        return;
    if (!KERB_RESIZE(row->bytes, start + size + 1) || !KERB_PUSH(row->cells, start)) {
        row->out_of_memory = true;
        return;
    }
    if (size > 0)
        memcpy(row->bytes.items + start, bytes, size);
    const char *trimmed = kerb_cell_unguarded(kerb_text_trim(row->bytes.items + start));
    row->cells.items[row->cells.count - 1] = (uint32_t)(trimmed - row->bytes.items);
    row->filled = *trimmed ? row->cells.count : row->filled;
}

static void end_row(int terminator, void *context)
{
    (void)terminator;
    ((struct row *)context)->complete = true;
}

static void begin_row(struct row *row, unsigned long line)
{
    row->bytes.count = row->cells.count = row->filled = 0;
    row->line = line;
    row->complete = row->too_wide = false;
}

static void restart_parser(struct kerb_table *table, unsigned char delimiter)
{
    csv_free(&table->parser);
    (void)csv_init(&table->parser, CSV_STRICT | CSV_REPALL_NL);
    csv_set_delim(&table->parser, delimiter);
    table->delimiter = delimiter;
}

/* Leaves one space for each run of blanks between cells. A unit in brackets stays with its name. */
static bool squeeze(struct kerb_table *table, struct kerb_line *line)
{
    if (!KERB_RESERVE(table->squeezed, line->length + 1))
        return false;
    const char *from = line->text + strspn(line->text, " \t");
    if (from[0] == '#' && (from[1] == ' ' || from[1] == '\t'))
        from++;
    char *to = table->squeezed.items;
    for (bool quoted = false; *from; from++) {
        quoted ^= *from == '"';
        if (quoted || (*from != ' ' && *from != '\t'))
            *to++ = *from;
        else if (to > table->squeezed.items && !strchr(" \t([", from[1]))
            *to++ = ' ';
    }
    *line = (struct kerb_line){table->squeezed.items, (size_t)(to - table->squeezed.items), line->number};
    return true;
}

static bool feed(struct kerb_table *table, const struct kerb_line *given, struct row *row)
{
    struct kerb_line line = *given;
    row->out_of_memory |= table->delimiter == ' ' && !squeeze(table, &line);
    return csv_parse(&table->parser, line.text, line.length, take_cell, end_row, row) == line.length &&
           csv_parse(&table->parser, "\n", 1, take_cell, end_row, row) == 1 && !row->too_wide &&
           !row->out_of_memory;
}

bool kerb_table_split(struct kerb_table *table, const struct kerb_line *line, unsigned char delimiter,
                      struct row *row)
{
    restart_parser(table, delimiter);
    begin_row(row, line->number);
    return feed(table, line, row) && row->complete;
}

bool kerb_table_refuse_width(const struct kerb_table *table, const struct row *row, struct kerb_error *error)
{
    return KERB_FAIL(error,
                     "%s: line %lu: the row has more cells than the limit of %d: check the file's line ends",
                     kerb_table_name(table), row->line, KERB_MOST_CSV_CELLS);
}

bool kerb_table_open(struct kerb_table **table, const char *path, const char *const *names,
                     uint32_t name_count, struct kerb_warnings *warnings, struct kerb_error *error)
{
    struct kerb_input *input;
    *table = NULL;
    return kerb_input_open(&input, path, error) &&
           kerb_table_adopt(table, input, names, name_count, warnings, error);
}

bool kerb_table_adopt(struct kerb_table **table, struct kerb_input *input, const char *const *names,
                      uint32_t name_count, struct kerb_warnings *warnings, struct kerb_error *error)
{
    return kerb_table_adopt_as(table, input, names, name_count, NULL, warnings, error);
}

bool kerb_table_adopt_as(struct kerb_table **table, struct kerb_input *input, const char *const *names,
                         uint32_t name_count, const struct kerb_table_form *form,
                         struct kerb_warnings *warnings, struct kerb_error *error)
{
    struct kerb_table *made = NULL;
    *table = NULL;
    if (!KERB_ALLOCATE(made, 1)) {
        kerb_input_close(input);
        return KERB_NO_MEMORY(error);
    }
    made->warnings = warnings;
    made->names = names;
    made->name_count = name_count;
    made->form = form;
    (void)csv_init(&made->parser, 0);
    if (kerb_text_adopt(&made->text, input, warnings, error) && kerb_table_find_columns(made, error) &&
        kerb_table_find_units(made, error)) {
        *table = made;
        return true;
    }
    kerb_table_close(made);
    return false;
}

void kerb_table_close(struct kerb_table *table)
{
    if (!table)
        return;
    kerb_text_close(table->text);
    csv_free(&table->parser);
    free(table->places);
    free(table->squeezed.items);
    free(table->preamble.items);
    const struct row rows[] = {table->header, table->row, table->units};
    for (uint32_t i = 0; i < KERB_COUNT_OF(rows); i++) {
        free(rows[i].bytes.items);
        free(rows[i].cells.items);
    }
    free(table);
}

const char *kerb_table_name(const struct kerb_table *table)
{
    return kerb_text_name(table->text);
}

bool kerb_table_has(const struct kerb_table *table, uint32_t column)
{
    return kerb_table_cell(table, column) != KERB_NONE;
}

uint32_t kerb_table_width(const struct kerb_table *table)
{
    return table->header.filled;
}

uint32_t kerb_table_cell(const struct kerb_table *table, uint32_t column)
{
    return column < table->name_count ? table->places[column] : column - table->name_count;
}

/* What messages call a column. */
static struct label label_of(const struct kerb_table *table, uint32_t column)
{
    struct label label;
    if (column < table->name_count)
        (void)snprintf(label.text, sizeof label.text, "%s", table->names[column]);
    else
        (void)snprintf(label.text, sizeof label.text, "%u", kerb_table_cell(table, column) + 1);
    return label;
}

/* "#12,..." is a row whose first cell starts with a hash, and "# 12,..." is a comment. */
static bool is_comment(const struct kerb_table *table, const char *line)
{
    return line[0] == '#' && (line[1] == ' ' || table->delimiter == ' ' || !strchr(line, table->delimiter));
}

/* Leaves the row incomplete at the end of the file. */
static bool read_row(struct kerb_table *table, struct kerb_error *error)
{
    struct row *row = &table->row;
    struct kerb_line line;
    do {
        if (!kerb_text_next(table->text, &line, error))
            return false;
    } while (line.text && is_comment(table, line.text));
    begin_row(row, line.number);
    if (!line.text)
        return true;
    for (size_t size = line.length; line.text && feed(table, &line, row); size += line.length + 1) {
        if (row->complete)
            return true;
        if (size > KERB_LONGEST_LINE)
            return KERB_FAIL(
                error, "%s: line %lu: the row is longer than the limit of %d MiB: close its quotation mark",
                kerb_table_name(table), row->line, KERB_LONGEST_LINE / KERB_MEBIBYTE);
        if (!kerb_text_next(table->text, &line, error))
            return false;
    }
    if (row->too_wide)
        return kerb_table_refuse_width(table, row, error);
    if (line.text && csv_error(&table->parser) != CSV_EPARSE)
        return KERB_NO_MEMORY(error);
    return KERB_FAIL(
        error, "%s: line %lu, column %u: %s", kerb_table_name(table), row->line, row->cells.count + 1,
        line.number > row->line
            ? "a quotation mark is not closed"
            : "a quotation mark is out of place: quote the whole cell, and double each mark inside it");
}

static bool repeats_header(const struct kerb_table *table)
{
    for (uint32_t cell = 0; cell < table->header.filled; cell++)
        if (strcmp(cell_at(&table->row, cell), cell_at(&table->header, cell)) != 0)
            return false;
    return true;
}

/* Spreadsheets use semicolons where the comma is the decimal mark, so the delimiter vouches for one of the
 * two. */
static bool check_marks(const struct kerb_table *table, struct kerb_error *error)
{
    bool semicolons = table->delimiter == ';';
    const struct sighting *other = semicolons ? &table->point : &table->comma;
    if (other->line == 0 || other->decimal)
        return true;
    return KERB_FAIL(
        error,
        "%s: line %lu, column %s: the %s in \"%s\" could mark decimals or thousands: write a decimal %s, "
        "or leave it out",
        kerb_table_name(table), other->line, label_of(table, other->column).text,
        semicolons ? "point" : "comma", other->text, semicolons ? "comma" : "point");
}

bool kerb_table_next(struct kerb_table *table, bool *found, struct kerb_error *error)
{
    const struct row *row = &table->row;
    *found = table->row_waiting;
    table->row_waiting = false;
    if (*found)
        return true;
    do {
        if (!read_row(table, error))
            return false;
        if (!row->complete)
            return check_marks(table, error);
    } while (row->filled == 0 || (!goes_by_order(table) && repeats_header(table)));
    /* Without a header to go by, or with nothing to show an empty cell, a cell too few shifts the rest. */
    if ((goes_by_order(table) || table->delimiter == ' ') && row->cells.count != table->header.cells.count)
        return KERB_FAIL(error,
                         "%s: line %lu: the row has %u cells, and line %lu has %u: mend it, or remove it if "
                         "the file is cut short",
                         kerb_table_name(table), row->line, row->cells.count, table->header.line,
                         table->header.cells.count);
    if (!goes_by_order(table) && row->filled > table->header.filled)
        return KERB_FAIL(error, "%s: line %lu: the row has %u cells, and the header names %u: %s",
                         kerb_table_name(table), row->line, row->filled, table->header.filled,
                         table->delimiter == ','
                             ? "write decimal points, and quote any text with a comma in it"
                             : "name every column, and quote any text with the delimiter in it");
    *found = true;
    return true;
}

unsigned long kerb_table_line(const struct kerb_table *table)
{
    return table->row.line;
}

bool kerb_table_reaches(const struct kerb_table *table, uint32_t column)
{
    return kerb_table_cell(table, column) < table->row.cells.count;
}

const char *kerb_table_text(const struct kerb_table *table, uint32_t column)
{
    return cell_at(&table->row, kerb_table_cell(table, column));
}

/* Whether a number with one mark also reads as a whole number with its thousands marked. */
static bool could_be_grouped(const char *text)
{
    static const char digits[] = "0123456789";
    text += strcspn(text, ".,0123456789");
    size_t before = strspn(text, digits);
    const char *after = text + before + 1;
    return *text != '0' && before >= 1 && before <= GROUP_DIGITS && strspn(after, digits) == GROUP_DIGITS &&
           after[GROUP_DIGITS] == '\0';
}

bool kerb_table_number(struct kerb_table *table, uint32_t column, double *value, struct kerb_error *error)
{
    const char *text = kerb_table_text(table, column);
    const char *mark = strpbrk(text, ".,");
    bool comma = mark && *mark == ',';
    struct kerb_error cause;
    if (!kerb_decimal_parse(text, comma ? ',' : '.', value, &cause))
        return KERB_TABLE_FAIL(table, column, error, "%s", cause.message);
    if (!mark)
        return true;
    struct sighting *same = comma ? &table->comma : &table->point;
    const struct sighting *other = comma ? &table->point : &table->comma;
    if (other->line != 0)
        return KERB_TABLE_FAIL(
            table, column, error,
            "\"%s\" here and \"%s\" on line %lu mix commas and points: keep to one decimal mark, "
            "with nothing between thousands",
            text, other->text, other->line);
    if (same->line == 0) {
        *same = (struct sighting){.line = table->row.line, .column = column};
        (void)snprintf(same->text, sizeof same->text, "%s", text);
    }
    same->decimal = same->decimal || !could_be_grouped(text);
    return true;
}

bool kerb_table_time(struct kerb_table *table, uint32_t column, double *seconds, struct kerb_error *error)
{
    const char *text = kerb_table_text(table, column);
    if (!strchr(text, ':')) {
        if (!kerb_table_number(table, column, seconds, error))
            return false;
    } else if (!kerb_clock_parse(text, seconds)) {
        return KERB_TABLE_FAIL(table, column, error,
                               "\"%.*s\" is not a time: write seconds from the start of the run, "
                               "H:MM or H:MM:SS",
                               KERB_QUOTED(text));
    }
    return (*seconds >= 0 && *seconds <= KERB_LATEST_DEPARTURE) ||
           KERB_TABLE_FAIL(table, column, error,
                           "%.*s is out of range: count seconds from the start of the run, 0 to %.0f",
                           KERB_QUOTED(text), (double)KERB_LATEST_DEPARTURE);
}

void kerb_table_blame(const struct kerb_table *table, uint32_t column, struct kerb_error *error,
                      const char *format, ...)
{
    va_list values;
    va_start(values, format);
    (void)kerb_vsnprintf(error->message, sizeof error->message, format, values);
    va_end(values);
    kerb_error_prefix(error, "%s: line %lu, column %s", kerb_table_name(table), table->row.line,
                      label_of(table, column).text);
}
