#include "net/source_ids.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum {
    DECIMAL = 10
};

static const struct kerb_schema_column IDS[] = {
    {"source_id", KERB_MEMBER(kerb_text_id, source_id)},
    {"id", KERB_MEMBER(kerb_text_id, text)},
};

static const struct kerb_schema_table TABLES[] = {
    {"vertex_ids", KERB_COLUMNS(IDS), KERB_ROWS(kerb_source_ids, vertices), .rare = true},
    {"edge_ids", KERB_COLUMNS(IDS), KERB_ROWS(kerb_source_ids, edges), .rare = true},
};

const struct kerb_schema kerb_source_ids_schema = {TABLES, KERB_COUNT_OF(TABLES), 0};

static int by_number(const void *number, const void *row)
{
    int64_t a = *(const int64_t *)number;
    int64_t b = ((const struct kerb_text_id *)row)->source_id;
    return (a > b) - (a < b);
}

const char *kerb_text_id(const struct kerb_text_ids *ids, int64_t number)
{
    const struct kerb_text_id *row =
        ids->count ? bsearch(&number, ids->items, ids->count, sizeof *ids->items, by_number) : NULL;
    return row ? row->text : NULL;
}

struct kerb_source_id kerb_source_id(const struct kerb_text_ids *ids, int64_t number)
{
    struct kerb_source_id id = {""};
    const char *text = kerb_text_id(ids, number);
    if (text)
        (void)snprintf(id.text, sizeof id.text, "%s", text);
    else if (number != 0)
        (void)snprintf(id.text, sizeof id.text, "%" PRId64, number);
    return id;
}

bool kerb_source_id_number(const char *id, int64_t *number)
{
    char *end = NULL;
    errno = 0;
    *number = strtoll(id, &end, DECIMAL);
    return *end == '\0' && errno == 0 && *number != 0;
}

bool kerb_source_id_is(const struct kerb_text_ids *ids, int64_t number, const char *id)
{
    const char *text = kerb_text_id(ids, number);
    int64_t written = 0;
    return text ? strcmp(text, id) == 0 : kerb_source_id_number(id, &written) && written == number;
}

bool kerb_text_id_add(struct kerb_text_ids *ids, int64_t number, const char *text)
{
    char *copy = strdup(text);
    if (copy && KERB_PUSH(*ids, (struct kerb_text_id){number, copy}))
        return true;
    free(copy);
    return false;
}

static bool check_table(const struct kerb_text_ids *ids, const char *noun, struct kerb_error *error)
{
    for (uint32_t i = 0; i < ids->count; i++) {
        const struct kerb_text_id *row = &ids->items[i];
        if (row->source_id == 0 || (i > 0 && row[-1].source_id >= row->source_id))
            return KERB_FAIL(error, "%s id %u is out of order, or has no number", noun, i);
        if (!row->text || !*row->text || strlen(row->text) > KERB_LONGEST_SOURCE_ID)
            return KERB_FAIL(error, "%s id %u does not have 1 to %d bytes", noun, i, KERB_LONGEST_SOURCE_ID);
    }
    return true;
}

bool kerb_source_ids_check(const struct kerb_source_ids *ids, struct kerb_error *error)
{
    return check_table(&ids->vertices, "vertex", error) && check_table(&ids->edges, "edge", error);
}

void kerb_source_ids_free(struct kerb_source_ids *ids)
{
    kerb_schema_clear(&kerb_source_ids_schema, ids);
    free(ids->vertices.items);
    free(ids->edges.items);
    *ids = (struct kerb_source_ids){0};
}
