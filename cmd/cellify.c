/* cellify: from a road graph to lanes, junctions and signals. */
#include "layout/cellify.h"
#include "base/files/input.h"
#include "base/limits.h"
#include "demand/turning_flows.h"
#include "design/read/polygons.h"
#include "layout/plans.h"
#include "layout/shared_street.h"
#include "shared/heap.h"
#include "shared/tool.h"

#include <stdlib.h>

struct settings {
    struct kerb_cellify_settings cellify;
    struct kerb_demand_settings demand;
    struct kerb_words shared_streets;
    double shared_speed; /* km/h */
    const char *write_plans;
    int64_t threads;
    bool compress;
};

static bool share_streets(struct tool *tool, const struct settings *settings, struct kerb_world *world)
{
    const double kmh = 3.6;
    const struct kerb_words *given = &settings->shared_streets;
    struct KERB_ARRAY(const char *) words = {0};
    struct kerb_scene polygons = {0};
    bool ok = true;
    for (uint32_t i = 0; ok && i < given->count; i++)
        ok = kerb_names_geojson(given->items[i])
                 ? kerb_polygons_read(given->items[i], &world->graph.crs, &polygons, &tool->warnings,
                                      &tool->error)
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
    struct settings settings = {.cellify = KERB_CELLIFY_DEFAULTS, .demand.seed = 1, .shared_speed = 20};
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
        {"demand", "FILE", "the trips by which a plan's splits are set, in place of the stream's own",
         .text = &settings.demand.path},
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
    if (settings.demand.path && kerb_path_is_standard(settings.demand.path) &&
        kerb_path_is_standard(tool.input))
        tool_misuse(&tool, "the graph and --demand cannot both come from standard input");
    settings.cellify.threads = settings.demand.threads = (int)settings.threads;
    settings.cellify.flows = (struct kerb_flow_source){kerb_count_turning_flows, &settings.demand};
    tool_prepare_heap();
    return tool_finish(&tool, run(&tool, &settings));
}
