#include "base/text/text.h"
#include "public/handle.h"

#include <stdlib.h>
#include <string.h>

static const struct kerb_tabulator *const forms[] = {
    &kerb_agents_form,      &kerb_lanes_form,  &kerb_signals_form, &kerb_controllers_form, &kerb_links_form,
    &kerb_connections_form, &kerb_phases_form, &kerb_greens_form,  &kerb_tracks_form};
enum {
    FORM_COUNT = sizeof forms / sizeof(const struct kerb_tabulator *)
};

static void want(struct kerb_tabulation *table, const struct kerb_tabulator *form, uint32_t index)
{
    const struct kerb_column *column = &form->columns[index];
    if (kerb_tabulation_wants(table, index))
        return;
    table->wanted |= 1U << index;
    table->names[table->result.column_count] = column->name;
    table->sorts[table->result.column_count++] = column->sort;
    if (column->sort == 't')
        table->worded[table->text_count++] = (uint8_t)index;
    else
        table->numbered[table->number_count++] = (uint8_t)index;
}

static bool want_named(struct kerb_tabulation *table, const struct kerb_tabulator *form, const char *name,
                       struct kerb_error *error)
{
    bool all = strcmp(name, "all") == 0;
    if (all || strcmp(name, "default") == 0) {
        for (uint32_t i = 0; i < form->column_count; i++)
            if (all || form->columns[i].usual)
                want(table, form, i);
        return true;
    }
    const char *names[KERB_MOST_COLUMNS + 1] = {0};
    for (uint32_t i = 0; i < form->column_count; i++)
        names[i] = form->columns[i].name;
    int index;
    if (!kerb_choose_name("column", names, name, &index, error))
        return KERB_FAIL_WITHIN(error, "%s", form->name);
    want(table, form, (uint32_t)index);
    return true;
}

static bool select_columns(struct kerb_tabulation *table, const struct kerb_tabulator *form, const char *list,
                           struct kerb_error *error)
{
    table->result = (struct kerb_column_set){.names = table->names, .sorts = table->sorts};
    table->wanted = table->number_count = table->text_count = 0;
    table->failed = false;
    memset(table->sorts, 0, sizeof table->sorts);
    for (const char *at = list ? list : "default";; at++) {
        char name[KERB_QUOTED_BYTES] = "";
        at += strspn(at, " ");
        size_t length = strcspn(at, ",");
        memcpy(name, at, length < sizeof name ? length : sizeof name - 1);
        if (!want_named(table, form, name, error))
            return false;
        at += length;
        if (!*at)
            return true;
    }
}

void kerb_tabulation_begin(struct kerb_tabulation *table, size_t most_rows)
{
    table->row_room = (uint32_t)most_rows;
    table->failed = !KERB_RESERVE(table->numbers, most_rows * table->number_count + 1);
    for (uint32_t i = 0; i < table->text_count; i++)
        table->words[i].count = 0;
}

void kerb_tabulation_add(struct kerb_tabulation *table, const union kerb_value *row)
{
    if (table->failed)
        return;
    double *cell = table->numbers.items + table->result.row_count++;
    for (size_t i = 0; i < table->number_count; i++)
        cell[i * table->row_room] = row[table->numbered[i]].number;
    for (uint32_t i = 0; i < table->text_count && !table->failed; i++) {
        size_t size = strlen(row[table->worded[i]].text) + 1;
        table->failed = !KERB_RESERVE(table->words[i], table->words[i].count + size);
        if (!table->failed)
            memcpy(table->words[i].items + table->words[i].count, row[table->worded[i]].text, size);
        table->words[i].count += (uint32_t)size;
    }
}

/* Closes up the columns of numbers, and joins those of texts. False if memory ran out. */
static bool finish(struct kerb_tabulation *table)
{
    struct kerb_column_set *result = &table->result;
    size_t rows = result->row_count;
    for (uint32_t i = 0; i < table->text_count; i++)
        result->character_count += table->words[i].count;
    if (table->failed || !KERB_RESERVE(table->characters, result->character_count + 1) ||
        !KERB_RESERVE(table->texts, rows * table->text_count + 1))
        return false;
    for (size_t i = 1; i < table->number_count && rows < table->row_room; i++)
        memmove(table->numbers.items + i * rows, table->numbers.items + i * table->row_room,
                rows * sizeof(double));
    char *at = table->characters.items;
    for (size_t i = 0; i < table->text_count && rows > 0; i++) {
        memcpy(at, table->words[i].items, table->words[i].count);
        for (size_t row = 0; row < rows; row++, at += strlen(at) + 1)
            table->texts.items[i * rows + row] = at;
    }
    result->numbers = table->numbers.items;
    result->texts = table->texts.items;
    result->characters = table->characters.items;
    return true;
}

void kerb_tabulation_free(struct kerb_tabulation *table)
{
    for (int i = 0; i < KERB_MOST_COLUMNS; i++)
        free(table->words[i].items);
    free(table->numbers.items);
    free(table->characters.items);
    free(table->texts.items);
    free(table->detections.items);
    free(table->links.items);
}

static const struct kerb_column_set *make_table(struct kerb *kerb, const struct kerb_tabulator *form,
                                                const char *names)
{
    bool ok = select_columns(&kerb->table, form, names, &kerb->error) && form->fill(kerb, &kerb->table) &&
              (finish(&kerb->table) || KERB_NO_MEMORY(&kerb->error));
    return kerb_leave_simulation(kerb, ok) ? &kerb->table.result : NULL;
}

const struct kerb_column_set *kerb_table(struct kerb *kerb, const char *name, const char *names)
{
    const char *tables[FORM_COUNT + 1] = {0};
    for (uint32_t i = 0; i < FORM_COUNT; i++)
        tables[i] = forms[i]->name;
    int index;
    if (!kerb_is_given(kerb, name, "the table") ||
        !kerb_choose_name("table", tables, name, &index, &kerb->error) ||
        (forms[index] != &kerb_tracks_form && !kerb_has_simulation(kerb)))
        return NULL;
    kerb_enter(kerb);
    return make_table(kerb, forms[index], names);
}

static bool fill_route(struct kerb *kerb, struct kerb_tabulation *table)
{
    (void)kerb;
    kerb_tabulation_begin(table, table->links.count);
    for (uint32_t i = 0; i < table->links.count; i++)
        kerb_tabulation_add(table, &(union kerb_value){table->links.items[i]});
    return true;
}

const struct kerb_column_set *kerb_route(struct kerb *kerb, const char *id)
{
    static const struct kerb_column link = {"link", 'i', true};
    static const struct kerb_tabulator form = {"route", &link, 1, fill_route};
    if (!kerb_has_simulation(kerb) || !kerb_is_given(kerb, id, "the id") ||
        !kerb_control_get_route(&kerb->stepped->run.sim->control, id, &kerb->table.links, &kerb->error))
        return NULL;
    kerb_enter(kerb);
    return make_table(kerb, &form, NULL);
}

/* The cells before a column among those of its sort, or SIZE_MAX. */
static size_t offset_of(const struct kerb_column_set *columns, const char *name, bool text)
{
    size_t offset = 0;
    for (size_t i = 0; columns && name && i < columns->column_count; i++) {
        if ((columns->sorts[i] == 't') != text)
            continue;
        if (strcmp(columns->names[i], name) == 0)
            return offset;
        offset += columns->row_count;
    }
    return SIZE_MAX;
}

const double *kerb_numbers(const struct kerb_column_set *columns, const char *name)
{
    size_t offset = offset_of(columns, name, false);
    return offset == SIZE_MAX ? NULL : columns->numbers + offset;
}

const char *const *kerb_texts(const struct kerb_column_set *columns, const char *name)
{
    size_t offset = offset_of(columns, name, true);
    return offset == SIZE_MAX ? NULL : columns->texts + offset;
}
