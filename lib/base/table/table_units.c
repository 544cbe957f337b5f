/* The units of columns, which stand after their names or in a row of their own under the header. */
#include "base/table/table_state.h"

#include <stdio.h>
#include <string.h>

/* Those that a table with no form is taken to be in, and others. Each has a blank on both sides. */
static const char own_units[] =
    " s sec seconds hh:mm hh:mm:ss m metres meters m/s m/s2 m/s^2 deg degrees \xc2\xb0 veh vehicles ";
static const char other_units[] = " ms min h cm mm km ft feet px km/h kph mph ft/s cm/s rad veh/h ";

static struct kerb_table_unit unit_from(const char *text)
{
    struct kerb_table_unit unit;
    (void)snprintf(unit.text, sizeof unit.text, "%.*s", (int)strcspn(text, ")]"), text);
    return unit;
}

static struct kerb_table_unit unit_in(const struct row *row, uint32_t cell)
{
    const char *text = cell_at(row, cell);
    struct kerb_table_unit unit = unit_from(text + strspn(text, "(["));
    return strcmp(unit.text, "-") == 0 ? unit_from("") : unit;
}

static bool is_among(struct kerb_table_unit unit, const char *units)
{
    char word[sizeof unit.text + 2];
    (void)snprintf(word, sizeof word, " %s ", unit.text);
    return strstr(units, word) != NULL;
}

static bool has_only_units(const struct kerb_table *table)
{
    uint32_t count = 0;
    for (uint32_t column = 0; column < table->name_count; column++) {
        struct kerb_table_unit unit = unit_in(&table->row, table->places[column]);
        if (*unit.text && !is_among(unit, own_units) && !is_among(unit, other_units))
            return false;
        count += *cell_at(&table->row, table->places[column]) != '\0';
    }
    /* A row of data may have a label that looks like a unit, but it has numbers too. */
    for (uint32_t cell = 0; cell < table->row.filled; cell++)
        if (strspn(cell_at(&table->row, cell), "0123456789") > 0 && !strchr(cell_at(&table->row, cell), '/'))
            return false;
    return count > 0;
}

bool kerb_table_find_units(struct kerb_table *table, struct kerb_error *error)
{
    bool found = false;
    if (!kerb_table_next(table, &found, error))
        return false;
    table->row_waiting = found && (goes_by_order(table) || !has_only_units(table));
    if (!found || table->row_waiting)
        return true;
    for (uint32_t column = 0; !table->form && column < table->name_count; column++) {
        struct kerb_table_unit unit = unit_in(&table->row, table->places[column]);
        if (is_among(unit, other_units))
            return KERB_TABLE_FAIL(table, column, error,
                                   "it is in %s: convert it to metres, seconds or degrees", unit.text);
    }
    table->units = table->row;
    table->row = (struct row){0};
    return true;
}

struct kerb_table_unit kerb_table_unit(const struct kerb_table *table, uint32_t column)
{
    const char *opener = strpbrk(kerb_table_heading(table, column), UNIT_OPENERS);
    return opener ? unit_from(opener + 1) : unit_in(&table->units, kerb_table_cell(table, column));
}
