#include "net/features.h"

#include "base/text/text.h"

#include <stdlib.h>

static const char LANE_ACCESS[] = "lane_access";

struct feature {
    char *name;
};

struct features {
    struct KERB_ARRAY(struct feature) rows;
};

static const struct kerb_schema_column COLUMNS[] = {{"name", KERB_MEMBER(feature, name)}};
static const struct kerb_schema_table TABLE = {KERB_FEATURES_CHUNK, KERB_COLUMNS(COLUMNS),
                                               KERB_ROWS(features, rows)};
const struct kerb_schema kerb_features_schema = {&TABLE, 1, KERB_CHUNK_REQUIRED};

bool kerb_features_write(const struct kerb_world *world, struct kerb_stream_writer *writer,
                         struct kerb_error *error)
{
    struct feature lane_access = {(char *)LANE_ACCESS};
    bool needed = kerb_graph_has_closed_lanes(&world->graph) ||
                  (world->has_network && kerb_network_has_closed_lanes(&world->network));
    return !needed ||
           kerb_schema_write(&kerb_features_schema, &(struct features){{&lane_access, 1, 1}}, writer, error);
}

bool kerb_features_read(const struct kerb_stream_reader *reader, struct kerb_error *error)
{
    struct features features = {0};
    bool sound = kerb_schema_read(&TABLE, &features, reader, error);
    for (uint32_t i = 0; sound && i < features.rows.count; i++) {
        const char *name = features.rows.items[i].name ? features.rows.items[i].name : "";
        sound = strcmp(name, LANE_ACCESS) == 0 ||
                KERB_FAIL(error, "this release lacks the feature \"%.*s\": use a newer Kerb",
                          KERB_QUOTED(name)) ||
                kerb_stream_blame(reader, error);
    }
    kerb_schema_clear(&kerb_features_schema, &features);
    free(features.rows.items);
    return sound;
}
