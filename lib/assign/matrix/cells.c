/* The header decides the form. A long table names from, to and trips, and a square one names zones. */
#include "assign/matrix/cells.h"

#include "base/limits.h"
#include "base/text/decimal.h"
#include "base/text/text.h"
#include "models/parameters/types.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum column {
    FROM,
    TO,
    TRIPS,
    BEGIN,
    END,
    KIND,
    COLUMN_COUNT /* and the first of the cells by place */
};

static const char *const names[COLUMN_COUNT] = {"from", "to", "trips", "begin", "end", "kind"};

/* clang-format off */
static const struct kerb_table_alias aliases[] = {
    {"from", FROM}, {"origin", FROM}, {"from_zone", FROM}, {"origin_zone", FROM}, {"from_id", FROM},
    {"origin_id", FROM}, {"orig", FROM}, {"o", FROM},
    {"to", TO}, {"destination", TO}, {"to_zone", TO}, {"destination_zone", TO}, {"to_id", TO},
    {"destination_id", TO}, {"dest", TO}, {"d", TO},
    {"trips", TRIPS}, {"vehicles", TRIPS}, {"count", TRIPS}, {"flow", TRIPS}, {"volume", TRIPS},
    {"demand", TRIPS}, {"value", TRIPS},
    {"begin", BEGIN}, {"start", BEGIN}, {"start_time", BEGIN},
    {"end", END}, {"end_time", END},
    {"kind", KIND}, {"type", KIND}, {"class", KIND}, {"mode", KIND}};
/* clang-format on */

struct reading {
    struct kerb_matrix_cells *cells;
    const struct kerb_matrix_zones *zones;
    const struct kerb_parameters *parameters;
    struct kerb_table *table;
    bool square;
    uint32_t *headings;     /* for each cell of a square table's header, its zone or KERB_NONE */
    bool has[COLUMN_COUNT]; /* a zone of the same name does not count */
    uint32_t origin;        /* the column */
    bool hourly;
    struct kerb_warnings *warnings;
    struct kerb_error *error;
};

static bool is_zone(const void *zones, const char *heading)
{
    return kerb_zone_number(zones, heading) != KERB_NONE;
}

static bool is_among(const char *text, const char *const *words)
{
    while (*words && strcasecmp(text, *words) != 0)
        words++;
    return *words != NULL;
}

static bool is_total(const struct reading *self, const char *label)
{
    static const char *const words[] = {"total", "totals", "grand total", "sum", "all", NULL};
    return is_among(label, words) && !is_zone(self->zones, label);
}

static bool is_named(const struct reading *self, uint32_t cell)
{
    for (uint32_t column = 0; column < COLUMN_COUNT; column++)
        if (self->has[column] && kerb_table_cell(self->table, column) == cell)
            return true;
    return false;
}

static bool lay_out_long(struct reading *self)
{
    static const char *const rates[] = {"h", "hr", "hour", "veh/h", "veh/hr", "vph", "trips/h", NULL};
    static const char *const amounts[] = {"", "veh", "vehicles", NULL};
    const struct kerb_table *table = self->table;
    for (uint32_t column = FROM; column <= TRIPS; column++)
        if (!kerb_table_require(table, column, self->error))
            return false;
    for (uint32_t cell = 0; cell < kerb_table_width(table); cell++) {
        const char *heading = kerb_table_heading(table, COLUMN_COUNT + cell);
        if (*heading && !is_named(self, cell))
            kerb_warn(self->warnings, "a column has an unknown name, and is ignored", "\"%.*s\" in %s",
                      KERB_QUOTED(heading), kerb_table_name(table));
    }
    struct kerb_table_unit unit = kerb_table_unit(table, TRIPS);
    self->hourly = is_among(unit.text, rates);
    if (!self->hourly && !is_among(unit.text, amounts))
        kerb_warn(self->warnings, "the unit of a matrix is unknown, and its numbers are taken for vehicles",
                  "\"%s\" in %s", unit.text, kerb_table_name(table));
    return true;
}

static bool lay_out_square(struct reading *self)
{
    self->origin = self->has[FROM] ? FROM : COLUMN_COUNT;
    if (!self->has[FROM] && self->headings[0] != KERB_NONE)
        return KERB_FAIL(
            self->error,
            "%s: its first row is no header: the columns from,to,trips are needed, or for a square table an "
            "empty cell and then the zones",
            kerb_table_name(self->table));
    if (self->has[TO] && !self->has[FROM])
        kerb_warn(self->warnings,
                  "the rows of a square matrix are taken for origins, whatever its corner says", "%s",
                  kerb_table_name(self->table));
    return true;
}

static bool lay_out(struct reading *self)
{
    const struct kerb_table *table = self->table;
    if (!KERB_ALLOCATE(self->headings, kerb_table_width(table)))
        return KERB_NO_MEMORY(self->error);
    bool is_long = kerb_table_has(table, FROM) && kerb_table_has(table, TO) && kerb_table_has(table, TRIPS);
    for (uint32_t cell = 0; cell < kerb_table_width(table); cell++) {
        const char *heading = kerb_table_heading(table, COLUMN_COUNT + cell);
        self->headings[cell] = is_long ? KERB_NONE : kerb_zone_number(self->zones, heading);
        self->square |= self->headings[cell] != KERB_NONE;
    }
    for (uint32_t column = 0; column < COLUMN_COUNT; column++)
        self->has[column] =
            kerb_table_has(table, column) && self->headings[kerb_table_cell(table, column)] == KERB_NONE;
    for (uint32_t column = BEGIN; column <= END && (self->has[BEGIN] || self->has[END]); column++) {
        struct kerb_table_unit unit = kerb_table_unit(table, column);
        if (!kerb_table_require(table, column, self->error))
            return false;
        if (is_among(unit.text, (const char *const[]){"h", "min", "ms", NULL}))
            return KERB_FAIL(self->error, "%s: the column %s is in %s: write seconds or clock times",
                             kerb_table_name(table), names[column], unit.text);
    }
    return self->square ? lay_out_square(self) : lay_out_long(self);
}

static bool read_kind(const struct reading *self, struct kerb_matrix_cell *cell)
{
    const char *text = self->has[KIND] ? kerb_table_text(self->table, KIND) : "";
    enum kerb_kind kind = KERB_CAR;
    if (!*text || kerb_kind_parse(text, &kind)) {
        cell->type = kind == KERB_PEDESTRIAN ? KERB_NONE : kind;
    } else {
        cell->type = kerb_type_named(self->parameters, text);
        if (cell->type == KERB_NONE)
            return KERB_TABLE_FAIL(
                self->table, KIND, self->error,
                "\"%.*s\" is not a kind: write car, truck, bus, bicycle, pedestrian or a type of vehicle",
                KERB_QUOTED(text));
        kind = kerb_type_at(self->parameters, cell->type)->kind;
    }
    cell->kind = (uint8_t)kind;
    return true;
}

static bool find_zone(const struct reading *self, uint32_t column, const char *id, uint32_t *zone)
{
    *zone = kerb_zone_number(self->zones, id);
    return *zone != KERB_NONE ||
           KERB_TABLE_FAIL(
               self->table, column, self->error,
               "%s has no zone \"%.*s\": its ids are such as \"%.*s\", and --zone-id picks others",
               self->zones->name, KERB_QUOTED(id), KERB_QUOTED(self->zones->ids.items[0]));
}

/* Completes the cell from the rest of its row, if it has any trips. */
static bool add_cell(struct reading *self, uint32_t column, uint32_t to_column, const char *to)
{
    struct kerb_table *table = self->table;
    struct kerb_matrix_cell cell = {.period = {NAN, NAN}, .hourly = self->hourly};
    if (!kerb_table_number(table, column, &cell.trips, self->error))
        return false;
    if (cell.trips < 0 || cell.trips > KERB_MOST_TRIPS)
        return KERB_TABLE_FAIL(table, column, self->error, "%.15g is no number of trips: give 0 to %d",
                               cell.trips, KERB_MOST_TRIPS);
    if (cell.trips == 0 || is_total(self, to))
        return true;
    if (self->cells->count == KERB_MOST_MATRIX_CELLS)
        return KERB_TABLE_FAIL(table, column, self->error, "more cells have trips than the limit of %d",
                               KERB_MOST_MATRIX_CELLS);
    bool timed = self->has[BEGIN] && (*kerb_table_text(table, BEGIN) || *kerb_table_text(table, END));
    return find_zone(self, self->origin, kerb_table_text(table, self->origin), &cell.from) &&
           find_zone(self, to_column, to, &cell.to) && read_kind(self, &cell) &&
           (!timed || kerb_period_read(table, BEGIN, &cell.period, self->error)) &&
           (KERB_PUSH(*self->cells, cell) || KERB_NO_MEMORY(self->error));
}

/* A column of text, such as the zones' names, is passed over. One of numbers must be a zone's. */
static bool holds_trips(const struct reading *self, uint32_t cell)
{
    static const char *const nothing[] = {"", "-", "\xe2\x80\x93", "\xe2\x80\x94", "x", NULL};
    const char *text = kerb_table_text(self->table, COLUMN_COUNT + cell);
    if (self->headings[cell] != KERB_NONE)
        return !is_among(text, nothing);
    double number = 0;
    struct kerb_error unused;
    return cell > kerb_table_cell(self->table, self->origin) && !is_named(self, cell) &&
           kerb_decimal_parse(text, strchr(text, ',') ? ',' : '.', &number, &unused);
}

static bool read_row(struct reading *self)
{
    const struct kerb_table *table = self->table;
    const char *origin = kerb_table_text(table, self->origin);
    if (is_total(self, origin))
        return true;
    if (!self->square)
        return add_cell(self, TRIPS, TO, kerb_table_text(table, TO));
    for (uint32_t cell = 0; cell < kerb_table_width(table); cell++) {
        uint32_t column = COLUMN_COUNT + cell;
        if (self->headings[cell] != KERB_NONE && !kerb_table_reaches(table, column) &&
            is_zone(self->zones, origin))
            return KERB_TABLE_FAIL(table, column, self->error,
                                   "the row ends before this column: give it a cell for each zone");
        if (holds_trips(self, cell) && !add_cell(self, column, column, kerb_table_heading(table, column)))
            return false;
    }
    return true;
}

bool kerb_matrix_read(struct kerb_matrix_cells *cells, const char *path,
                      const struct kerb_matrix_zones *zones, const struct kerb_parameters *parameters,
                      struct kerb_warnings *warnings, struct kerb_error *error)
{
    const struct kerb_table_form form = {
        aliases, KERB_COUNT_OF(aliases),
        .headless = "a matrix needs a header with from,to,trips, or one with the ids of its zones",
        .is_heading = is_zone, .context = zones};
    struct reading self = {cells, zones, parameters, .origin = FROM, .warnings = warnings, .error = error};
    struct kerb_input *input = NULL;
    bool ok = kerb_input_open(&input, path, error) &&
              kerb_table_adopt_as(&self.table, input, names, COLUMN_COUNT, &form, warnings, error) &&
              lay_out(&self);
    for (bool found = true; ok && found;)
        ok = kerb_table_next(self.table, &found, error) && (!found || read_row(&self));
    ok = ok && (cells->count > 0 || KERB_FAIL(error, "%s: it has no trips", kerb_table_name(self.table)));
    kerb_table_close(self.table);
    free(self.headings);
    return ok;
}
