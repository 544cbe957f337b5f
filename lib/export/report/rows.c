/* Reads a comparison's rows by the names that trajstat(1) gives their columns. */
#include "export/report/parts.h"

#include "base/text/text.h"
#include "measure/junctions/movements.h"

#include <string.h>

double kerb_row_number(const struct kerb_comparison *table, uint32_t row, const char *column,
                       uint32_t alternative)
{
    return kerb_comparison_cell(table, row, kerb_comparison_column(table, column), alternative).number;
}

const char *kerb_row_text(const struct kerb_comparison *table, uint32_t row, const char *column,
                          uint32_t alternative)
{
    const char *text =
        kerb_comparison_cell(table, row, kerb_comparison_column(table, column), alternative).text;
    return text ? text : "";
}

double kerb_row_mean(const struct kerb_comparison *table, uint32_t row, const char *column,
                     uint32_t alternative)
{
    return kerb_comparison_mean(table, row, kerb_comparison_column(table, column), alternative);
}

struct kerb_vec kerb_row_place(const struct kerb_comparison *table, uint32_t row)
{
    return (struct kerb_vec){kerb_row_number(table, row, "x_m", KERB_NONE),
                             kerb_row_number(table, row, "y_m", KERB_NONE)};
}

bool kerb_row_is_at(const struct kerb_comparison *table, uint32_t row, struct kerb_vec place)
{
    return kerb_distance(kerb_row_place(table, row), place) == 0;
}

const char *kerb_row_level(const struct kerb_comparison *table, uint32_t row, uint32_t alternative)
{
    const char *name = kerb_row_text(table, row, "control", alternative);
    for (enum kerb_junction_control control = 0; control < KERB_JUNCTION_CONTROL_COUNT; control++)
        if (strcmp(name, kerb_junction_control_names[control]) == 0)
            return kerb_level_of_service(control, kerb_row_mean(table, row, "mean_delay_s", alternative));
    return "";
}

bool kerb_find_junction_row(const struct kerb_comparison *table, const char *id, struct kerb_vec *place,
                            struct kerb_error *error)
{
    for (uint32_t row = 0; row < table->row_count; row++) {
        if (strcmp(kerb_row_text(table, row, "junction", KERB_NONE), id) == 0) {
            *place = kerb_row_place(table, row);
            return true;
        }
    }
    return KERB_FAIL(error,
                     "no junction with traffic is called '%.*s': trajstat --measure junctions lists them",
                     KERB_QUOTED(id));
}
