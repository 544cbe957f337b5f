#include "net/world.h"

#include "base/limits.h"
#include "base/version.h"
#include "net/check.h"
#include "net/features.h"
#include "net/mistake.h"
#include "net/stops.h"
#include "net/stream_tables.h"

#include <stdlib.h>

static const struct kerb_schema_column PROVENANCE[] = {
    {"tool", KERB_MEMBER(kerb_record, tool)},
    {"version", KERB_MEMBER(kerb_record, version)},
    {"settings", KERB_MEMBER(kerb_record, settings)},
};

static const struct kerb_schema_table PROVENANCE_TABLE = {"provenance", KERB_COLUMNS(PROVENANCE),
                                                          KERB_ROWS(kerb_world, provenance)};

const struct kerb_schema kerb_provenance_schema = {&PROVENANCE_TABLE, 1, 0};

/* The length of a table, given ahead of it so that a reader need allocate only once. */
struct entry {
    char *table;
    uint32_t row_count;
};

struct contents {
    struct KERB_ARRAY(struct entry) entries;
};

static const struct kerb_schema_column CONTENTS[] = {
    {"table", KERB_MEMBER(entry, table)},
    {"row_count", KERB_MEMBER(entry, row_count)},
};

static const struct kerb_schema_table CONTENTS_TABLE = {"contents", KERB_COLUMNS(CONTENTS),
                                                        KERB_ROWS(contents, entries)};

const struct kerb_schema kerb_contents_schema = {&CONTENTS_TABLE, 1, KERB_CHUNK_FROM_NETWORK};

/* One of a world's owners of tables, while it is read. */
struct part {
    const struct kerb_schema *schema;
    void *owner;
    bool begun; /* its own row, which comes before its other tables, has been read */
};

enum {
    PROVENANCE_PART,
    BACKDROP_PART,
    FOOTWAYS_PART,
    GRAPH_PART,
    IDS_PART,
    GIVEN_PART,
    DESIGN_PART,
    STOPS_PART,
    DEMAND_PART,
    SCHEME_PART,
    NETWORK_PART,
    PART_COUNT
};

static bool keep_foreign(struct kerb_world *world, const struct kerb_chunk *chunk, struct kerb_error *error)
{
    struct kerb_chunk copy = *chunk;
    if (!KERB_ALLOCATE(copy.bytes, chunk->size) || !KERB_PUSH(world->foreign, copy)) {
        free(copy.bytes);
        return KERB_NO_MEMORY(error);
    }
    memcpy(copy.bytes, chunk->bytes, chunk->size);
    return true;
}

static bool take_contents(const struct part *parts, const struct kerb_stream_reader *reader,
                          struct kerb_error *error)
{
    struct contents contents = {0};
    bool sound = kerb_schema_read(&CONTENTS_TABLE, &contents, reader, error);
    for (uint32_t i = 0; sound && i < contents.entries.count; i++) {
        const struct entry *entry = &contents.entries.items[i];
        for (const struct part *part = parts; entry->table && part < parts + PART_COUNT; part++) {
            const struct kerb_schema_table *table = kerb_schema_find(part->schema, entry->table);
            if (table)
                kerb_schema_expect(table, part->owner, entry->row_count);
        }
    }
    kerb_schema_clear(&kerb_contents_schema, &contents);
    free(contents.entries.items);
    return sound;
}

/* Adds the chunk last read to the world, and the memory that this takes to `bytes`. */
static bool take_chunk(struct kerb_world *world, struct part *parts, const struct kerb_stream_reader *reader,
                       uint64_t *bytes, struct kerb_error *error)
{
    *bytes += reader->chunk.size;
    if (kerb_stream_at(reader, CONTENTS_TABLE.name))
        return take_contents(parts, reader, error);
    if (kerb_stream_at(reader, KERB_FEATURES_CHUNK))
        return kerb_features_read(reader, error);
    for (struct part *part = parts; part < parts + PART_COUNT; part++) {
        const struct kerb_schema_table *table = kerb_schema_find(part->schema, reader->chunk.name);
        if (!table)
            continue;
        if (part->begun == (table->row_size == 0))
            return KERB_FAIL(error, "it is out of order") || kerb_stream_blame(reader, error);
        part->begun = true;
        uint32_t before = kerb_schema_row_count(table, part->owner);
        if (!kerb_schema_read(table, part->owner, reader, error))
            return false;
        *bytes += (kerb_schema_row_count(table, part->owner) - before) * table->row_size;
        return true;
    }
    return kerb_stream_may_skip(reader, error) && keep_foreign(world, &reader->chunk, error);
}

static bool take_chunks(struct kerb_world *world, struct kerb_stream_reader *reader, struct kerb_error *error)
{
    struct part parts[PART_COUNT] = {
        [PROVENANCE_PART] = {&kerb_provenance_schema, world, true},
        [BACKDROP_PART] = {&kerb_backdrop_schema, &world->backdrop, false},
        [FOOTWAYS_PART] = {&kerb_footways_schema, &world->footways, true},
        [GRAPH_PART] = {&kerb_graph_schema, &world->graph, false},
        [IDS_PART] = {&kerb_source_ids_schema, &world->graph.ids, true},
        [GIVEN_PART] = {&kerb_given_schema, &world->graph.given, true},
        [DESIGN_PART] = {&kerb_design_schema, &world->graph.design, true},
        [STOPS_PART] = {&kerb_stops_schema, &world->graph, true},
        [DEMAND_PART] = {&kerb_stored_demand_schema, &world->graph.demand, false},
        [SCHEME_PART] = {&kerb_scheme_schema, &world->graph.scheme, true},
        [NETWORK_PART] = {&kerb_network_schema, &world->network, false}};
    for (uint64_t bytes = 0; kerb_may_expand(kerb_input_stored_size(reader->input), (double)bytes);) {
        if (!kerb_stream_read(reader, error))
            return false;
        world->has_network = parts[NETWORK_PART].begun;
        if (reader->ended || kerb_stream_at(reader, KERB_TRACKS_CHUNK))
            return true;
        if (!take_chunk(world, parts, reader, &bytes, error))
            return false;
    }
    kerb_error_set(error, "the stream expands to over %d times its size, which no real one does",
                   KERB_MOST_EXPANSION);
    return kerb_stream_blame(reader, error);
}

static bool check(const struct kerb_world *world, struct kerb_error *error)
{
    return kerb_backdrop_check(&world->backdrop, error) && kerb_footways_check(&world->footways, error) &&
           kerb_graph_check(&world->graph, error) && kerb_design_check(&world->graph, error) &&
           kerb_given_check(&world->graph, error) && kerb_stops_check(&world->graph, error) &&
           kerb_stored_demand_check(&world->graph, error) &&
           kerb_scheme_check(&world->graph.scheme, world->graph.edges.count, error) &&
           (!world->has_network || kerb_network_check(&world->network, &world->graph, error));
}

/* What the stream lacks, or NULL. */
static const char *find_lack(const struct kerb_world *world, bool has_tracks, enum kerb_need need)
{
    if (need == KERB_NEED_NOTHING || (need == KERB_NEED_TRACKS && has_tracks))
        return NULL;
    if (has_tracks && world->graph.edges.count == 0 && world->graph.scene.zones.count == 0)
        return "these trajectories have no roads with them: start from a map, with osm2graph";
    if (need == KERB_NEED_TRACKS)
        return world->has_network
                   ? "this network has no trajectories yet: pipe it through simrun"
                   : "this road graph has no trajectories yet: pipe it through cellify and simrun";
    if (need == KERB_NEED_NETWORK && !world->has_network)
        return "this network has no lanes yet: pipe it through cellify";
    return NULL;
}

static bool decode(struct kerb_world *world, struct kerb_stream_reader *reader, enum kerb_need need,
                   struct kerb_error *error)
{
    const char *name = kerb_input_name(reader->input);
    if (!kerb_input_is_stream(reader->input))
        return kerb_explain_mistake(reader->input, need, error);
    if (!take_chunks(world, reader, error))
        return false;
    kerb_network_fill_access(&world->network);
    if (!check(world, error))
        return KERB_FAIL_WITHIN(error, "%s: is inconsistent", name);
    const char *lack = find_lack(world, !reader->ended, need);
    return !lack || KERB_FAIL(error, "%s: %s", name, lack);
}

bool kerb_world_decode(struct kerb_world *world, struct kerb_stream_reader *reader, enum kerb_need need,
                       struct kerb_error *error)
{
    *world = (struct kerb_world){0};
    if (decode(world, reader, need, error))
        return true;
    kerb_world_free(world);
    return false;
}

bool kerb_world_read(struct kerb_world *world, const char *path, enum kerb_need need,
                     struct kerb_error *error)
{
    *world = (struct kerb_world){0};
    struct kerb_stream_reader reader = {0};
    bool sound =
        kerb_input_open(&reader.input, path, error) && kerb_world_decode(world, &reader, need, error);
    while (sound && !reader.ended)
        sound = kerb_stream_read(&reader, error);
    kerb_input_close(reader.input);
    kerb_stream_reader_free(&reader);
    if (!sound)
        kerb_world_free(world);
    return sound;
}

/* Writes an owner's tables, after the lengths of those that take more than one chunk. */
static bool write_part(const struct kerb_schema *schema, const void *owner, struct kerb_stream_writer *writer,
                       struct kerb_error *error)
{
    struct contents contents = {0};
    bool sound = true;
    for (uint32_t i = 0; sound && i < schema->table_count; i++) {
        struct entry entry = {(char *)schema->tables[i].name,
                              kerb_schema_row_count(&schema->tables[i], owner)};
        sound =
            entry.row_count <= KERB_CHUNK_ROWS || KERB_PUSH(contents.entries, entry) || KERB_NO_MEMORY(error);
    }
    sound = sound && kerb_schema_write(&kerb_contents_schema, &contents, writer, error);
    free(contents.entries.items);
    return sound && kerb_schema_write(schema, owner, writer, error);
}

bool kerb_world_encode(const struct kerb_world *world, struct kerb_stream_writer *writer,
                       struct kerb_error *error)
{
    if (!check(world, error))
        return KERB_FAIL_WITHIN(error, "%s: will not write an inconsistent network", writer->output->name);
    if (!kerb_schema_write(&kerb_provenance_schema, world, writer, error) ||
        !kerb_features_write(world, writer, error) ||
        !write_part(&kerb_graph_schema, &world->graph, writer, error) ||
        !write_part(&kerb_source_ids_schema, &world->graph.ids, writer, error) ||
        !write_part(&kerb_given_schema, &world->graph.given, writer, error) ||
        !write_part(&kerb_design_schema, &world->graph.design, writer, error) ||
        !write_part(&kerb_stops_schema, &world->graph, writer, error) ||
        (!kerb_stored_demand_is_empty(&world->graph.demand) &&
         !write_part(&kerb_stored_demand_schema, &world->graph.demand, writer, error)) ||
        !write_part(&kerb_scheme_schema, &world->graph.scheme, writer, error) ||
        !write_part(&kerb_footways_schema, &world->footways, writer, error) ||
        (world->has_network && !write_part(&kerb_network_schema, &world->network, writer, error)))
        return false;
    if (!kerb_backdrop_is_empty(&world->backdrop) &&
        !write_part(&kerb_backdrop_schema, &world->backdrop, writer, error))
        return false;
    for (uint32_t i = 0; i < world->foreign.count; i++) {
        const struct kerb_chunk *chunk = &world->foreign.items[i];
        if (!kerb_stream_write(writer, chunk->name, chunk->flags, chunk->bytes, chunk->size, error))
            return false;
    }
    return true;
}

bool kerb_world_write(const struct kerb_world *world, struct kerb_output *output, bool compress,
                      struct kerb_error *error)
{
    struct kerb_stream_writer writer = {.output = output, .compress = compress};
    bool written = kerb_world_encode(world, &writer, error) && kerb_stream_write_end(&writer, error);
    kerb_stream_writer_free(&writer);
    return written;
}

bool kerb_world_record(struct kerb_world *world, const char *tool, const char *settings,
                       struct kerb_error *error)
{
    if (!KERB_RESIZE(world->provenance, (size_t)world->provenance.count + 1))
        return KERB_NO_MEMORY(error);
    struct kerb_record *record = &world->provenance.items[world->provenance.count - 1];
    *record = (struct kerb_record){strdup(tool), strdup(KERB_VERSION), strdup(settings)};
    return (record->tool && record->version && record->settings) || KERB_NO_MEMORY(error);
}

const char *kerb_world_credit(const struct kerb_world *world)
{
    if (world->backdrop.credit)
        return world->backdrop.credit;
    for (uint32_t i = 0; i < world->provenance.count; i++)
        if (world->provenance.items[i].tool && strcmp(world->provenance.items[i].tool, "osm2graph") == 0)
            return KERB_OSM_CREDIT;
    return "";
}

/* Drops the network, and the foreign chunks that have any of `flags`. */
static void drop_derived(struct kerb_world *world, uint32_t flags)
{
    kerb_network_free(&world->network);
    world->has_network = false;
    uint32_t kept = 0;
    for (uint32_t i = 0; i < world->foreign.count; i++) {
        if (world->foreign.items[i].flags & flags)
            free(world->foreign.items[i].bytes);
        else
            world->foreign.items[kept++] = world->foreign.items[i];
    }
    world->foreign.count = kept;
}

void kerb_world_drop_network(struct kerb_world *world)
{
    drop_derived(world, KERB_CHUNK_FROM_NETWORK);
}

void kerb_world_graph_changed(struct kerb_world *world, struct kerb_warnings *warnings)
{
    if (world->graph.given.edges.count > 0)
        kerb_warn(warnings,
                  "the graph's own lanes, right of way and signals are dropped, and cellify will lay others",
                  "%u lanes", world->graph.given.lanes.count);
    kerb_given_free(&world->graph.given);
    drop_derived(world, KERB_CHUNK_FROM_NETWORK | KERB_CHUNK_FROM_GRAPH);
}

void kerb_world_free(struct kerb_world *world)
{
    kerb_schema_clear(&kerb_provenance_schema, world);
    free(world->provenance.items);
    kerb_backdrop_free(&world->backdrop);
    kerb_footways_free(&world->footways);
    kerb_graph_free(&world->graph);
    kerb_network_free(&world->network);
    for (uint32_t i = 0; i < world->foreign.count; i++)
        free(world->foreign.items[i].bytes);
    free(world->foreign.items);
    *world = (struct kerb_world){0};
}
