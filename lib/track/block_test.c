/* The specifications must list every table and column of the codec, in order, and no others. */
#include "track/block.h"

#include "base/files/memory_fixture.h"
#include "base/limits.h"
#include "net/features.h"
#include "net/stops.h"
#include "net/stream_tables.h"

#include <criterion/criterion.h>
#include <stdlib.h>

/* Prints the names between backquotes in a row's first cell, each with the type in its second. */
static void list_row(char *row, FILE *list)
{
    char *place;
    char *names = strtok_r(row, "|", &place);
    const char *type = strtok_r(NULL, "| ", &place);
    for (const char *name = strtok_r(names, "`, ", &place); name; name = strtok_r(NULL, "`, ", &place))
        (void)fprintf(list, "%s %s\n", name, type);
}

static void list_page(const char *path, FILE *list)
{
    struct kerb_error error;
    struct kerb_input *input;
    char *page = NULL;
    size_t size;
    kerb_expect_success(kerb_input_open(&input, path, &error) &&
                            kerb_input_read_all(input, KERB_LARGEST_CHUNK, &page, &size, &error),
                        &error);
    char *place;
    for (char *line = strtok_r(page, "\n", &place); line; line = strtok_r(NULL, "\n", &place)) {
        if (strncmp(line, "### `", 5) == 0)
            (void)fprintf(list, "%s\n", line);
        else if (strncmp(line, "| `", 3) == 0)
            list_row(line, list);
    }
    free(page);
    kerb_input_close(input);
}

static void list_table(const struct kerb_schema_table *table, FILE *list)
{
    cr_assert(strlen(table->name) <= KERB_CHUNK_NAME_SIZE && table->column_count <= KERB_MAX_SCHEMA_COLUMNS);
    (void)fprintf(list, "### `%s`\n", table->name);
    for (uint32_t i = 0; i < table->column_count; i++) {
        enum kerb_type type = table->columns[i].type;
        const char *number = type < KERB_TYPE_F32 ? "int" : "real";
        (void)fprintf(list, "%s %s\n", table->columns[i].name, type == KERB_TYPE_TEXT ? "text" : number);
    }
}

Test(formats, describe_every_table_and_column)
{
    const struct kerb_schema *schemas[] = {
        &kerb_provenance_schema, &kerb_contents_schema,     &kerb_features_schema,      &kerb_graph_schema,
        &kerb_source_ids_schema, &kerb_given_schema,        &kerb_backdrop_schema,      &kerb_footways_schema,
        &kerb_design_schema,     &kerb_stops_schema,        &kerb_stored_demand_schema, &kerb_scheme_schema,
        &kerb_network_schema,    &kerb_track_header_schema, &kerb_block_schema};
    struct kerb_memory coded;
    struct kerb_memory described;
    kerb_memory_open(&coded);
    kerb_memory_open(&described);
    for (size_t i = 0; i < sizeof schemas / sizeof(const struct kerb_schema *); i++)
        for (uint32_t table = 0; table < schemas[i]->table_count; table++)
            list_table(&schemas[i]->tables[table], coded.output.file);
    list_page("formats/stream.md", described.output.file);
    list_page("formats/tracks.md", described.output.file);
    cr_assert(fflush(coded.output.file) == 0 && fflush(described.output.file) == 0);
    size_t same = 0;
    while (coded.bytes[same] && coded.bytes[same] == described.bytes[same])
        same++;
    cr_assert_str_eq(coded.bytes, described.bytes, "the codec has:\n%.80s\nwhere formats/ has:\n%.80s",
                     coded.bytes + same, described.bytes + same);
    kerb_memory_free(&coded);
    kerb_memory_free(&described);
}
