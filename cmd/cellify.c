/* cellify: from a road graph to lanes, junctions and signals. */
#include "layout/cellify.h"
#include "base/files/input.h"
#include "base/limits.h"
#include "base/text/text.h"
#include "design/read/geojson.h"
#include "layout/plans.h"
#include "layout/shared_street.h"
#include "shared/heap.h"
#include "shared/tool.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

struct settings {
    struct kerb_cellify_settings cellify;
    struct kerb_words shared_streets;
    double shared_speed; /* km/h */
    const char *write_plans;
    int64_t threads;
    bool compress;
};

static bool names_a_file(const char *word)
{
    const char *ending = strrchr(word, '.');
    return ending && (strcasecmp(ending, ".geojson") == 0 || strcasecmp(ending, ".json") == 0);
}

static bool read_geojson(struct tool *tool, const char *path, struct kerb_features *features)
{
    struct kerb_text *text = NULL;
    char *whole = NULL;
    size_t size;
    features->name = strdup(path);
    bool ok = (features->name || KERB_NO_MEMORY(&tool->error)) &&
              kerb_text_open(&text, path, &tool->warnings, &tool->error) &&
              kerb_text_read_all(text, KERB_LARGEST_DOCUMENT, &whole, &size, &tool->error) &&
              kerb_geojson_parse(features, whole, size, &tool->warnings, &tool->error);
    free(whole);
    kerb_text_close(text);
    return ok;
}

static bool read_polygons(struct tool *tool, const char *path, struct kerb_graph *graph,
                          struct kerb_scene *polygons)
{
    struct kerb_features features = {0};
    uint32_t before = polygons->zones.count;
    bool ok = read_geojson(tool, path, &features) &&
              kerb_features_place(&features, &(struct kerb_placing){0}, &graph->crs, &tool->error);
    for (uint32_t i = 0; ok && i < features.list.count; i++) {
        const struct kerb_feature *feature = &features.list.items[i];
        if (feature->geometry != KERB_GEOMETRY_POLYGON)
            continue;
        ok = kerb_scene_add_zone(polygons, (struct kerb_zone){0});
        for (uint32_t k = feature->first_part; ok && k < feature->first_part + feature->part_count; k++)
            ok = kerb_scene_add_ring(polygons, features.points.items + features.parts.items[k].first_point,
                                     features.parts.items[k].point_count);
        if (ok || KERB_NO_MEMORY(&tool->error))
            (void)kerb_scene_drop_empty(polygons);
    }
    kerb_features_free(&features);
    return ok && (polygons->zones.count > before ||
                  KERB_FAIL(&tool->error, "%s: it has no polygon: draw one round the street", path));
}

static bool share_streets(struct tool *tool, const struct settings *settings, struct kerb_world *world)
{
    const double kmh = 3.6;
    const struct kerb_words *given = &settings->shared_streets;
    struct KERB_ARRAY(const char *) words = {0};
    struct kerb_scene polygons = {0};
    bool ok = true;
    for (uint32_t i = 0; ok && i < given->count; i++)
        ok = names_a_file(given->items[i])
                 ? read_polygons(tool, given->items[i], &world->graph, &polygons)
                 : KERB_PUSH(words, given->items[i]) || KERB_NO_MEMORY(&tool->error);
    struct kerb_street_choice choice = {words.items, words.count, &polygons, settings->shared_speed / kmh};
    ok = ok && (given->count == 0 || kerb_share_streets(world, &choice, &tool->warnings, &tool->error));
    free(words.items);
    kerb_scene_free(&polygons);
    return ok;
}

static bool run(struct tool *tool, const struct settings *settings)
{
    /* Plans on standard output take the place of the network there. */
    bool only_plans = settings->write_plans && kerb_path_is_standard(settings->write_plans) && !tool->output;
    struct kerb_output *output = only_plans ? NULL : tool_open(tool, tool->output, TOOL_BINARY);
    if (!only_plans && !output)
        return false;
    struct kerb_output *plans =
        settings->write_plans ? tool_open(tool, settings->write_plans, TOOL_TEXT) : NULL;
    struct kerb_world world = {0};
    if ((settings->write_plans && !plans) ||
        !kerb_world_read(&world, tool->input, KERB_NEED_GRAPH, &tool->error))
        return false;
    tool_progress(tool, "laying lanes along %u edges", world.graph.edges.count);
    bool ok = kerb_cellify_world(&world, &settings->cellify, &tool->warnings, &tool->error) &&
              share_streets(tool, settings, &world) &&
              (!plans || kerb_plans_write(plans->file, &world.graph, &world.network, &tool->error) ||
               KERB_FAIL_WITHIN(&tool->error, "%s", plans->name)) &&
              kerb_world_record(&world, "cellify", tool->settings, &tool->error) &&
              (!output || kerb_world_write(&world, output, settings->compress, &tool->error));
    kerb_world_free(&world);
    return ok;
}

int main(int argc, char **argv)
{
    struct settings settings = {.cellify = KERB_CELLIFY_DEFAULTS, .shared_speed = 20};
    const struct kerb_option options[] = {
        {"cell", "M", "the length of a cell", .number = &settings.cellify.cell_length, .low = 1,
         .high = 1000},
        {"shared-street", "NAME",
         "make a street shared: by its name, a way's id, or polygons in FILE.geojson",
         .list = &settings.shared_streets},
        {"shared-speed", "KM_PER_H", "the speed limit in shared streets", .number = &settings.shared_speed,
         .low = 3, .high = 50},
        {"driveways", NULL, "give lanes to driveways and parking aisles too",
         .flag = &settings.cellify.driveways},
        {"no-cycleways", NULL, "give no lanes to cycleways, but keep the cycle lanes of roads",
         .flag = &settings.cellify.no_cycleways},
        {"fixed-time", NULL, "make signals keep to a cycle, whatever the queues",
         .flag = &settings.cellify.fixed_time},
        {"plans", "FILE", "read signal plans, in place of the ones that would be made",
         .text = &settings.cellify.plans},
        {"write-plans", "FILE", "write the signal plans as text to edit", .text = &settings.write_plans,
         .incidental = true},
        {"compress", NULL, "deflate the stream", .flag = &settings.compress, .incidental = true},
        {"threads", "N", "the most threads to use, if not one a core", .integer = &settings.threads, .low = 1,
         .high = KERB_MOST_THREADS, .incidental = true},
        {"no-avx2", NULL, "use plain instructions only; the result is the same",
         .flag = &settings.cellify.plain, .incidental = true},
    };
    const struct kerb_command command = {
        "cellify",
        "Lays lanes, connections, priorities, signals and cells on a road graph, and joins its areas.",
        "osm2graph town.osm.pbf | cellify -o town.road", options, .option_count = KERB_COUNT_OF(options)};
    struct tool tool;
    tool_start(&tool, &command, argc, argv);
    if (settings.cellify.plans && kerb_path_is_standard(settings.cellify.plans) &&
        kerb_path_is_standard(tool.input))
        tool_misuse(&tool, "the graph and --plans cannot both come from standard input");
    settings.cellify.threads = (int)settings.threads;
    tool_prepare_heap();
    return tool_finish(&tool, run(&tool, &settings));
}
