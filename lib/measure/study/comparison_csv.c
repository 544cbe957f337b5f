/* Writes a comparison as CSV, and warns of what could mislead in it. */
#include "measure/study/comparison.h"

#include <stdlib.h>
#include <string.h>

enum {
    LONLAT_DECIMALS = 7,
    LEAST_MEAN_DECIMALS = 2, /* a mean of counts has a fraction */
    MOST_EXTRA_COLUMNS = 11
};

struct writer {
    const struct kerb_comparison *comparison;
    struct kerb_comparison_form form;
    struct kerb_atlas *atlas;
    struct kerb_sheet sheet;
    struct kerb_heading *headings;
    struct kerb_value *cells;
    uint32_t count;     /* of the columns that are filled */
    uint32_t key_count; /* of those that each line of a row repeats */

    uint32_t only[2];         /* rows that exist only before, and only after */
    uint64_t judged, unclear; /* changes that differ between runs, and those of them whose intervals hold 0 */
    double fewest_needed;
};

static void put(struct writer *writer, const char *name, struct kerb_value value, int decimals)
{
    writer->headings[writer->count] = (struct kerb_heading){name, KERB_NOTE, decimals};
    writer->cells[writer->count++] = value;
}

/* With a `row` of KERB_NONE, only the headings mean anything. */
static void put_keys(struct writer *writer, uint32_t row)
{
    const struct kerb_comparison *comparison = writer->comparison;
    const struct kerb_sheet *sheet = comparison->sheets;
    struct kerb_vec at = {NAN, NAN};
    writer->count = 0;
    for (uint32_t i = 0; i < sheet->column_count; i++) {
        if (!kerb_sheet_is_key(sheet, i) && sheet->headings[i].role != KERB_LABEL)
            continue;
        put(writer, sheet->headings[i].name,
            row == KERB_NONE ? KERB_NUMBER(NAN) : kerb_comparison_cell(comparison, row, i, KERB_NONE),
            sheet->headings[i].decimals);
        if (sheet->place != KERB_NONE && i == sheet->place + 1)
            at = (struct kerb_vec){writer->cells[writer->count - 2].number,
                                   writer->cells[writer->count - 1].number};
    }
    if (writer->atlas && sheet->place != KERB_NONE) {
        if (!isfinite(at.x + at.y) || !kerb_atlas_to_lonlat(writer->atlas, &at))
            at = (struct kerb_vec){NAN, NAN};
        put(writer, "lon", KERB_NUMBER(at.x), LONLAT_DECIMALS);
        put(writer, "lat", KERB_NUMBER(at.y), LONLAT_DECIMALS);
    }
    writer->key_count = writer->count;
}

static void put_change(struct writer *writer, const struct kerb_heading *quantity,
                       const struct kerb_change *change, const char *only)
{
    int decimals = quantity->decimals;
    if (writer->comparison->study->runs.count > 2 && decimals < LEAST_MEAN_DECIMALS)
        decimals = LEAST_MEAN_DECIMALS;
    writer->count = writer->key_count;
    put(writer, "quantity", KERB_TEXT(quantity->name), 0);
    put(writer, "before", KERB_NUMBER(change->before), decimals);
    put(writer, "after", KERB_NUMBER(change->after), decimals);
    put(writer, "change", KERB_NUMBER(change->change), decimals);
    put(writer, "change_percent", KERB_NUMBER(100 * change->change / fabs(change->before)), 1);
    if (writer->comparison->sheets->presence != KERB_ALWAYS_PRESENT)
        put(writer, "only", KERB_TEXT(only), 0);
    if (!writer->form.intervals)
        return;
    put(writer, "change_low", KERB_NUMBER(change->low), decimals);
    put(writer, "change_high", KERB_NUMBER(change->high), decimals);
    put(writer, "runs_needed", KERB_NUMBER(change->runs_needed), 0);
}

static bool write_row(struct writer *writer, uint32_t row, struct kerb_error *error)
{
    static const char *const sides[] = {"before", "after"};
    const struct kerb_comparison *comparison = writer->comparison;
    const char *only = "";
    for (uint32_t side = 0; side < KERB_COUNT_OF(sides); side++) {
        if (!kerb_comparison_exists(comparison, row, 1 - side)) {
            only = sides[side];
            writer->only[side]++;
        }
    }
    put_keys(writer, row);
    for (uint32_t i = 0; i < comparison->sheets->column_count; i++) {
        if (comparison->sheets->headings[i].role < KERB_SUM)
            continue;
        struct kerb_change change = kerb_comparison_change(comparison, row, i, 1);
        writer->judged += change.low < change.high || kerb_change_is_clear(&change);
        writer->unclear += isnan(change.runs_needed) ? 0 : 1;
        writer->fewest_needed = fmin(writer->fewest_needed, change.runs_needed);
        put_change(writer, &comparison->sheets->headings[i], &change, only);
        if (!kerb_sheet_add(&writer->sheet, writer->cells, error))
            return false;
    }
    return true;
}

static void warn(const struct writer *writer, struct kerb_warnings *warnings)
{
    const struct kerb_alternative *sides = writer->comparison->study->alternatives.items;
    if (writer->only[0] + writer->only[1] > 0)
        kerb_warn(warnings, "some rows are of things that one side lacks: see the column 'only'",
                  "%u only before, %u only after", writer->only[0], writer->only[1]);
    if (writer->form.intervals && (sides[0].run_count < 2 || sides[1].run_count < 2))
        kerb_warn(warnings, "one run cannot tell a change from noise: more seeds are needed on each side",
                  "%u before, %u after", sides[0].run_count, sides[1].run_count);
    if (writer->unclear > 0)
        kerb_warn(warnings,
                  isfinite(writer->fewest_needed)
                      ? "some changes are within the noise: more seeds are needed to settle them, as "
                        "runs_needed says"
                      : "some changes are within the noise, and too small for more seeds to settle",
                  "%llu of %llu, from %u and %u %s runs", (unsigned long long)writer->unclear,
                  (unsigned long long)writer->judged, sides[0].run_count, sides[1].run_count,
                  sides[1].pairs ? "paired" : "independent");
}

bool kerb_comparison_write(const struct kerb_comparison *comparison, struct kerb_comparison_form form,
                           struct kerb_output *output, struct kerb_warnings *warnings,
                           struct kerb_error *error)
{
    struct writer writer = {comparison, form, .sheet.output = output, .fewest_needed = INFINITY};
    size_t room = (size_t)comparison->sheets->column_count + MOST_EXTRA_COLUMNS;
    bool ok = ((KERB_ALLOCATE(writer.headings, room) && KERB_ALLOCATE(writer.cells, room)) ||
               KERB_NO_MEMORY(error)) &&
              (!form.lonlat ||
               (writer.atlas = kerb_atlas_open(kerb_study_world(comparison->study, 0)->graph.crs, error)));
    if (ok) {
        put_keys(&writer, KERB_NONE);
        put_change(&writer, comparison->sheets->headings, &(struct kerb_change){0}, "");
        ok = kerb_sheet_start(&writer.sheet, writer.headings, writer.count, error);
    }
    for (uint32_t row = 0; ok && row < comparison->row_count; row++)
        ok = write_row(&writer, row, error);
    if (ok)
        warn(&writer, warnings);
    kerb_atlas_close(writer.atlas);
    kerb_sheet_free(&writer.sheet);
    free(writer.headings);
    free(writer.cells);
    return ok;
}
