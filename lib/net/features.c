#include "net/features.h"

#include "base/text/text.h"

#include <stdlib.h>

enum {
    LANE_ACCESS,
    CYCLE_LANES,
    LANE_RULES,
    SCHEME,
    FEATURE_COUNT
};

static const char *const NAMES[FEATURE_COUNT] = {"lane_access", "cycle_lanes", "lane_rules", "scheme"};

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

static bool has_scheme(const struct kerb_graph *graph)
{
    bool any = graph->scheme.closures.count > 0 || graph->scheme.settings.count > 0;
    for (uint32_t i = 0; !any && i < graph->vertices.count; i++)
        any = graph->vertices.items[i].flags & KERB_VERTEX_REDESIGNED;
    return any;
}

bool kerb_features_write(const struct kerb_world *world, struct kerb_stream_writer *writer,
                         struct kerb_error *error)
{
    const bool needed[FEATURE_COUNT] = {
        [LANE_ACCESS] = kerb_graph_has_closed_lanes(&world->graph) ||
                        (world->has_network && kerb_network_has_closed_lanes(&world->network)),
        [CYCLE_LANES] = kerb_graph_has_cycle_lanes(&world->graph),
        [LANE_RULES] = kerb_graph_has_lane_rules(&world->graph),
        [SCHEME] = has_scheme(&world->graph),
    };
    struct feature rows[FEATURE_COUNT];
    struct features features = {{rows, 0, FEATURE_COUNT}};
    for (int i = 0; i < FEATURE_COUNT; i++)
        if (needed[i])
            rows[features.rows.count++].name = (char *)NAMES[i];
    return kerb_schema_write(&kerb_features_schema, &features, writer, error);
}

static bool is_known(const char *name)
{
    for (int i = 0; i < FEATURE_COUNT; i++)
        if (strcmp(name, NAMES[i]) == 0)
            return true;
    return false;
}

bool kerb_features_read(const struct kerb_stream_reader *reader, struct kerb_error *error)
{
    struct features features = {0};
    bool sound = kerb_schema_read(&TABLE, &features, reader, error);
    for (uint32_t i = 0; sound && i < features.rows.count; i++) {
        const char *name = features.rows.items[i].name ? features.rows.items[i].name : "";
        sound = is_known(name) ||
                KERB_FAIL(error, "this release lacks the feature \"%.*s\": use a newer Kerb",
                          KERB_QUOTED(name)) ||
                kerb_stream_blame(reader, error);
    }
    kerb_schema_clear(&kerb_features_schema, &features);
    free(features.rows.items);
    return sound;
}
