/* Finds the delimiter and the place of each wanted column, from the header or else from the first row. */
#include "base/limits.h"
#include "base/table/table_state.h"
#include "base/text/spelling.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

enum {
    FEWEST_KNOWN_NAMES = 2,
    MOST_SLIPS = 3 /* in a name that is still taken for a misspelling */
};

/* Compares `wanted` with the first `length` bytes of `name`. */
static bool is_same_name(const char *name, size_t length, const char *wanted)
{
    static const char ignored[] = " _-#";
    for (const char *end = name + length;; name++, wanted++) {
        name += strspn(name, ignored);
        wanted += strspn(wanted, ignored);
        if (name >= end || *wanted == '\0')
            return name >= end && *wanted == '\0';
        if (strncasecmp(name, wanted, 1) != 0)
            return false;
    }
}

/* `rank` is lower for a name that has the better claim to the column. */
static uint32_t rank_name(const struct kerb_table *table, const char *name, uint32_t *rank)
{
    const struct kerb_table_form *form = table->form;
    size_t length = form ? strcspn(name, UNIT_OPENERS) : strlen(name);
    for (*rank = 0; form && *rank < form->alias_count; ++*rank) {
        const struct kerb_table_alias *alias = &form->aliases[*rank];
        if (is_same_name(name, length, alias->name) || is_same_name(name, strlen(name), alias->name))
            return alias->column;
    }
    for (uint32_t column = 0; column < table->name_count; column++)
        if (is_same_name(name, length, table->names[column]))
            return column;
    return KERB_NONE;
}

static uint32_t column_named(const struct kerb_table *table, const char *name)
{
    uint32_t rank = 0;
    return rank_name(table, name, &rank);
}

static bool has_own_headings(const struct kerb_table *table)
{
    return table->form && table->form->is_heading;
}

static uint32_t count_names(const struct kerb_table *table)
{
    const struct row *header = &table->header;
    /* Some programs write the header as a comment, but other comments only mention columns. */
    if (*cell_at(header, 0) == '#' && cell_at(header, 0)[1] &&
        column_named(table, cell_at(header, 0)) == KERB_NONE)
        return 0;
    const struct kerb_table_form *form = table->form;
    uint32_t known = 0;
    for (uint32_t cell = 0; cell < header->filled; cell++)
        known +=
            (column_named(table, cell_at(header, cell)) != KERB_NONE ? 1U : 0U) +
            (form && form->is_heading && form->is_heading(form->context, cell_at(header, cell)) ? 1U : 0U);
    return known;
}

/* Among the first cells of the line that is being tried. */
static uint32_t count_numbers(const struct kerb_table *table, uint32_t cell_count)
{
    uint32_t count = 0;
    for (uint32_t cell = 0; cell < cell_count; cell++) {
        const char *text = cell_at(&table->header, cell);
        double value = 0;
        struct kerb_error unused;
        count += kerb_decimal_parse(text, strchr(text, ',') ? ',' : '.', &value, &unused);
    }
    return count;
}

/* How much the line looks like the header, or like the first row where that is what is sought. */
static uint32_t try_line(struct kerb_table *table, const struct kerb_line *line, unsigned char delimiter)
{
    if (!kerb_table_split(table, line, delimiter, &table->header))
        return 0;
    if (goes_by_order(table))
        return line->text[0] == '#' ? 0 : count_numbers(table, table->form->order_count);
    /* Short names turn up in prose, so a form asks for more of them, and for yet more between blanks. */
    uint32_t doubt = (table->form && !has_own_headings(table) ? 1U : 0U) + (delimiter == ' ' ? 1U : 0U);
    uint32_t known = count_names(table);
    return known >= FEWEST_KNOWN_NAMES + doubt ? known : 0;
}

static bool is_header(struct kerb_table *table, const struct kerb_line *line)
{
    /* A row with decimal commas splits at those too, so by order the comma is tried last. */
    const char *delimiters = goes_by_order(table) ? ";| \t," : ",;\t| ";
    unsigned char best = 0;
    uint32_t most = FEWEST_KNOWN_NAMES - 1;
    for (const unsigned char *delimiter = (const unsigned char *)delimiters; *delimiter; delimiter++) {
        uint32_t known = *delimiter != ' ' || (table->form && !has_own_headings(table))
                             ? try_line(table, line, *delimiter)
                             : 0;
        if (table->header.too_wide)
            return false;
        if (known > most) {
            most = known;
            best = *delimiter;
        }
    }
    return best != 0 && try_line(table, line, best) == most;
}

static bool keep_in_preamble(struct kerb_table *table, const struct kerb_line *line)
{
    uint32_t used = table->preamble.count ? table->preamble.count - 1 : 0;
    if (!KERB_RESIZE(table->preamble, used + line->length + 2))
        return false;
    memcpy(table->preamble.items + used, line->text, line->length);
    table->preamble.items[used + line->length] = '\n';
    return true;
}

/* Of the lines that were tried, the widest with no number in it: a header, perhaps, with other names. */
struct stranger {
    char text[3 * KERB_QUOTED_BYTES];
    unsigned long line;
    uint32_t width;
};

static void note_stranger(struct kerb_table *table, const struct kerb_line *line, struct stranger *stranger)
{
    const struct row *cells = &table->header;
    for (const char *delimiter = ",;\t|"; *delimiter && !goes_by_order(table); delimiter++) {
        if (!kerb_table_split(table, line, (unsigned char)*delimiter, &table->header) ||
            cells->filled <= stranger->width || count_numbers(table, cells->filled) > 0)
            continue;
        *stranger = (struct stranger){"", line->number, cells->filled};
        for (size_t cell = 0, used = 0; cell < cells->filled && used + 3 < sizeof stranger->text; cell++) {
            const char *name = cell_at(cells, (uint32_t)cell);
            used += (size_t)snprintf(stranger->text + used, sizeof stranger->text - used, "%s%.*s",
                                     cell > 0 ? "," : "",
                                     kerb_text_clip(name, (int)(sizeof stranger->text - used - 2)), name);
        }
    }
}

static bool refuse_headless(const struct kerb_table *table, bool blank, const struct stranger *stranger,
                            struct kerb_error *error)
{
    char names[sizeof error->message / 2] = "";
    for (uint32_t i = 0; i < table->name_count; i++)
        (void)snprintf(names + strlen(names), sizeof names - strlen(names), "%s%s", i > 0 ? "," : "",
                       table->names[i]);
    if (table->form)
        kerb_error_set(error, "%s", blank ? "the file is blank" : table->form->headless);
    else if (stranger->line)
        kerb_error_set(error, "rename them, from among %s", names);
    else
        kerb_error_set(error, "%s: start with a line that names the columns, between commas, from among %s",
                       blank ? "the file is blank" : "there is no header", names);
    if (stranger->line)
        kerb_error_prefix(error, "line %lu: the columns \"%s\" are not those that are needed", stranger->line,
                          stranger->text);
    return KERB_FAIL_WITHIN(error, "%s", kerb_table_name(table));
}

static bool find_header(struct kerb_table *table, struct kerb_error *error)
{
    struct kerb_line line;
    bool blank = true;
    size_t size = 0;
    struct stranger stranger = {.width = 1};
    do {
        if (!kerb_text_next(table->text, &line, error))
            return false;
        if (line.text && is_header(table, &line)) {
            table->row_waiting = goes_by_order(table);
            return !table->row_waiting || kerb_table_split(table, &line, table->delimiter, &table->row) ||
                   KERB_NO_MEMORY(error);
        }
        if (table->header.too_wide)
            return kerb_table_refuse_width(table, &table->header, error);
        size += line.length;
        if (line.text)
            note_stranger(table, &line, &stranger);
        if (table->header.out_of_memory || (line.text && table->form && !keep_in_preamble(table, &line)))
            return KERB_NO_MEMORY(error);
        blank = blank && (!line.text || *kerb_text_trim(line.text) == '\0');
    } while (line.text && line.number < KERB_MOST_TITLE_LINES && size <= KERB_LONGEST_LINE);
    return refuse_headless(table, blank, &stranger, error);
}

static bool place_by_name(struct kerb_table *table, uint32_t cell, struct kerb_error *error)
{
    const char *name = cell_at(&table->header, cell);
    uint32_t rank = 0;
    uint32_t column = rank_name(table, name, &rank);
    if (column == KERB_NONE) {
        if (*name && !table->form)
            kerb_warn(table->warnings, "a column has an unknown name, and is ignored", "\"%.*s\" in %s",
                      KERB_QUOTED(name), kerb_table_name(table));
        return true;
    }
    uint32_t rival = KERB_NONE;
    if (table->places[column] != KERB_NONE)
        (void)rank_name(table, cell_at(&table->header, table->places[column]), &rival);
    if (rank == rival)
        return KERB_FAIL(error, "%s: line %lu: columns %u and %u are both named %s: rename or remove one",
                         kerb_table_name(table), table->header.line, table->places[column] + 1, cell + 1,
                         table->names[column]);
    if (rank < rival)
        table->places[column] = cell;
    return true;
}

bool kerb_table_find_columns(struct kerb_table *table, struct kerb_error *error)
{
    if (!find_header(table, error))
        return false;
    if (!KERB_ALLOCATE(table->places, table->name_count))
        return KERB_NO_MEMORY(error);
    for (uint32_t column = 0; column < table->name_count; column++)
        table->places[column] = KERB_NONE;
    if (goes_by_order(table)) {
        for (uint32_t cell = 0; cell < table->form->order_count; cell++) {
            uint32_t column = column_named(table, table->form->order[cell]);
            if (column != KERB_NONE)
                table->places[column] = cell;
        }
        return true;
    }
    for (uint32_t cell = 0; cell < table->header.filled; cell++)
        if (!place_by_name(table, cell, error))
            return false;
    return true;
}

const char *kerb_table_preamble(const struct kerb_table *table)
{
    return table->preamble.count ? table->preamble.items : "";
}

const char *kerb_table_heading(const struct kerb_table *table, uint32_t column)
{
    if (!kerb_table_has(table, column))
        return "";
    uint32_t cell = kerb_table_cell(table, column);
    return goes_by_order(table) ? table->form->order[cell] : cell_at(&table->header, cell);
}

bool kerb_table_require(const struct kerb_table *table, uint32_t column, struct kerb_error *error)
{
    if (kerb_table_has(table, column))
        return true;
    const char *wanted = table->names[column];
    const char *nearest = NULL;
    uint32_t least = MOST_SLIPS + 1;
    for (uint32_t cell = 0; cell < table->header.filled; cell++) {
        const char *name = cell_at(&table->header, cell);
        uint32_t slips =
            strncasecmp(name, wanted, strlen(wanted)) == 0 ? 1 : kerb_spelling_distance(name, wanted);
        if (slips < least && slips < strlen(wanted) && column_named(table, name) == KERB_NONE) {
            least = slips;
            nearest = name;
        }
    }
    if (nearest)
        kerb_error_set(error, "there is no column %s: rename \"%.*s\" if that is it", wanted,
                       KERB_QUOTED(nearest));
    else
        kerb_error_set(error, "there is no column %s: add it", wanted);
    return KERB_FAIL_WITHIN(error, "%s: line %lu", kerb_table_name(table), table->header.line);
}
