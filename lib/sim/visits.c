#include "sim/visits.h"

#include "base/table/cell.h"

#include <stdlib.h>
#include <string.h>

struct row {
    struct kerb_visit visit;
    const char *id;
};

static int by_time(const void *left, const void *right)
{
    const struct row *a = left;
    const struct row *b = right;
    if (a->visit.arrived != b->visit.arrived)
        return a->visit.arrived < b->visit.arrived ? -1 : 1;
    return strcmp(a->id, b->id);
}

static bool write_row(const struct kerb_core *core, const struct row *row, struct kerb_output *output,
                      struct kerb_error *error)
{
    const struct kerb_call *call = &core->demand->calls.items[row->visit.call];
    const struct kerb_stop *stop =
        call->stop == KERB_NONE ? NULL : &core->world->graph.stops.items[call->stop];
    const char *texts[] = {row->id, stop && stop->id ? stop->id : "", stop && stop->name ? stop->name : ""};
    double planned = call->until > 0 ? call->until : NAN;
    const double times[] = {row->visit.arrived, row->visit.ready, planned, row->visit.ready - planned};
    size_t room = KERB_COUNT_OF(times) * (size_t)KERB_NUMBER_ROOM;
    for (uint32_t i = 0; i < KERB_COUNT_OF(texts); i++)
        room += KERB_TEXT_ROOM(strlen(texts[i])) + 1;
    char *line = malloc(room);
    if (!line)
        return KERB_NO_MEMORY(error);
    char *at = line;
    for (uint32_t i = 0; i < KERB_COUNT_OF(texts); i++) {
        at = kerb_cell_put_text(at, texts[i]);
        *at++ = ',';
    }
    for (uint32_t i = 0; i < KERB_COUNT_OF(times); i++) {
        at = isnan(times[i]) ? at : kerb_cell_put_number(at, times[i], 2);
        *at++ = i + 1 < KERB_COUNT_OF(times) ? ',' : '\n';
    }
    bool ok = kerb_output_write(output, line, (size_t)(at - line), error);
    free(line);
    return ok;
}

bool kerb_visits_write(const struct kerb_core *core, struct kerb_output *output, struct kerb_error *error)
{
    static const char header[] = "id,stop,name,arrive_s,ready_s,timetable_s,late_s\n";
    struct row *rows;
    if (!KERB_ALLOCATE(rows, core->visits.count))
        return KERB_NO_MEMORY(error);
    for (uint32_t i = 0; i < core->visits.count; i++)
        rows[i] =
            (struct row){core->visits.items[i], kerb_trip_name(core->demand, core->visits.items[i].trip)};
    qsort(rows, core->visits.count, sizeof *rows, by_time);
    bool ok = kerb_output_write(output, header, strlen(header), error);
    for (uint32_t i = 0; ok && i < core->visits.count; i++)
        ok = write_row(core, &rows[i], output, error);
    free(rows);
    return ok && kerb_output_flush(output, error);
}
