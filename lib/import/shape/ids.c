#include "import/shape/ids.h"

#include "base/text/text.h"

#include <stdlib.h>
#include <string.h>

/* Leaves room above the numbers for those of the texts. */
static const int64_t highest_number = INT64_MAX - (4LL << 31);

enum form {
    ABSENT,
    NUMBER,
    TEXT
};

struct cell {
    enum form form;
    int64_t number;
    char text[KERB_MAX_TAG_LENGTH + 1];
};

static void read_cell(struct kerb_columns *columns, int record, int field, struct cell *cell)
{
    kerb_columns_text(columns, record, field, cell->text);
    if (kerb_source_id_number(cell->text, &cell->number) && cell->number <= highest_number)
        cell->form = NUMBER;
    else
        cell->form = cell->text[strspn(cell->text, "0")] ? TEXT : ABSENT;
}

static void raise_to(int64_t *highest, int64_t number)
{
    *highest = number > *highest ? number : *highest;
}

struct kerb_shape_ids kerb_shape_ids_survey(struct kerb_columns *columns, int record_count,
                                            struct kerb_graph *graph)
{
    struct kerb_shape_ids ids = {columns, .graph = graph};
    struct kerb_columns quiet = *columns; /* a doubtful text counts once, when it is read for good */
    quiet.encoding.warnings = NULL;
    for (int record = 0; record < record_count; record++) {
        struct cell cell;
        read_cell(&quiet, record, KERB_FIELD_ID, &cell);
        if (cell.form != TEXT)
            raise_to(&ids.highest_edge, cell.form == NUMBER ? cell.number : record + 1);
        for (int field = KERB_FIELD_FROM_ID; field <= KERB_FIELD_TO_ID; field++) {
            read_cell(&quiet, record, field, &cell);
            if (cell.form == NUMBER)
                raise_to(&ids.highest_vertex, cell.number);
        }
    }
    return ids;
}

/* Leaves `id` alone if the cell has none. `spare` is the number for a text. */
static bool read_id(struct kerb_columns *columns, int record, int field, struct kerb_text_ids *texts,
                    int64_t spare, int64_t *id)
{
    struct cell cell;
    read_cell(columns, record, field, &cell);
    if (cell.form != ABSENT)
        *id = cell.form == NUMBER ? cell.number : spare;
    if (cell.form != TEXT)
        return true;
    if (strlen(cell.text) > KERB_LONGEST_SOURCE_ID) {
        kerb_warn(columns->encoding.warnings, "an id is cut to 254 bytes", "record %d", record + 1);
        cell.text[kerb_text_clip(cell.text, KERB_LONGEST_SOURCE_ID)] = '\0';
    }
    return kerb_text_id_add(texts, spare, cell.text);
}

bool kerb_shape_ids_read(const struct kerb_shape_ids *ids, int record, struct kerb_record_ids *result)
{
    struct kerb_source_ids *texts = &ids->graph->ids;
    *result = (struct kerb_record_ids){.line = record + 1};
    bool ok = read_id(ids->columns, record, KERB_FIELD_ID, &texts->edges, ids->highest_edge + record + 1,
                      &result->line);
    for (int end = 0; ok && end < 2; end++)
        ok = read_id(ids->columns, record, KERB_FIELD_FROM_ID + end, &texts->vertices,
                     ids->highest_vertex + 2LL * record + end + 1, &result->ends[end]);
    return ok;
}

bool kerb_shape_ids_prune(const struct kerb_shape_ids *ids)
{
    const struct kerb_graph *graph = ids->graph;
    struct kerb_text_ids *texts = &ids->graph->ids.vertices;
    bool *used = NULL; /* by number, from the highest that is an id */
    if (texts->count == 0)
        return true;
    if (!KERB_ALLOCATE(used, (size_t)(texts->items[texts->count - 1].source_id - ids->highest_vertex) + 1))
        return false;
    for (uint32_t i = 0; i < graph->vertices.count; i++)
        if (graph->vertices.items[i].source_id > ids->highest_vertex)
            used[graph->vertices.items[i].source_id - ids->highest_vertex] = true;
    uint32_t kept = 0;
    for (uint32_t i = 0; i < texts->count; i++) {
        if (used[texts->items[i].source_id - ids->highest_vertex])
            texts->items[kept++] = texts->items[i];
        else
            free(texts->items[i].text);
    }
    texts->count = kept;
    free(used);
    return true;
}
