/* osm2graph: from an OpenStreetMap extract to a road graph. */
#include "base/limits.h"
#include "import/osm/osm.h"
#include "net/world.h"
#include "shared/heap.h"
#include "shared/tool.h"

#include <inttypes.h>

static void show_progress(void *tool, uint64_t objects)
{
    tool_progress(tool, "read %" PRIu64 " nodes and ways", objects);
}

static bool run(struct tool *tool, struct kerb_osm_settings settings, bool buildings, bool footways,
                const char *credit)
{
    struct kerb_output *output = tool_open(tool, tool->output, TOOL_BINARY);
    struct kerb_input *input = NULL;
    struct kerb_world world = {.backdrop.credit = credit ? strdup(credit) : NULL};
    settings.credit = credit ? NULL : &world.backdrop.credit;
    settings.buildings = buildings ? &world.backdrop : NULL;
    settings.footways = footways ? &world.footways : NULL;
    enum kerb_side_source source;
    bool ok = output && (!credit || world.backdrop.credit || KERB_NO_MEMORY(&tool->error)) &&
              kerb_input_open(&input, tool->input, &tool->error) &&
              kerb_osm_import(input, &settings, &world.graph, &source, &tool->warnings, &tool->error);
    if (ok && source != KERB_SIDE_GIVEN)
        tool_say(tool, "%s", kerb_side_explanation(world.graph.side, source));
    ok = ok && kerb_world_record(&world, "osm2graph", tool->settings, &tool->error) &&
         kerb_world_write(&world, output, false, &tool->error);
    kerb_world_free(&world);
    kerb_input_close(input);
    return ok;
}

int main(int argc, char **argv)
{
    struct tool tool;
    struct kerb_osm_settings settings = {
        .side = KERB_SIDE_UNKNOWN, .progress = show_progress, .progress_context = &tool};
    bool no_buildings = false;
    bool no_footways = false;
    const char *credit = NULL;
    int64_t threads = 0;
    double bounds[] = {NAN, NAN, NAN, NAN};
    const struct kerb_option options[] = {
        {"side", NULL, "the side that traffic keeps to, if not as the map suggests", .choice = &settings.side,
         .choices = kerb_side_names},
        {"bbox", "W,S,E,N", "keep only the roads within these degrees", .number = bounds, .low = -180,
         .high = 180, .count = KERB_COUNT_OF(bounds)},
        {"crs", "CRS", "a projected CRS in metres, if not a transverse Mercator centred on the roads",
         .text = &settings.crs},
        {"no-buildings", NULL, "leave out the buildings and squares, which lanes do not need",
         .flag = &no_buildings},
        {"no-footways", NULL, "leave out footways, crossings and pavement tags, which only pedestrians use",
         .flag = &no_footways},
        {"credit", "TEXT", "whose data this is, if not OpenStreetMap's", .text = &credit},
        {"threads", "N", "the most threads to use, if not one a core", .integer = &threads, .low = 1,
         .high = KERB_MOST_THREADS, .incidental = true},
    };
    const struct kerb_command command = {
        "osm2graph", "Reads the roads of an OpenStreetMap extract: XML or PBF, plain, gzip or bzip2.",
        "osm2graph --side left town.osm.pbf | cellify -o town.road", options,
        .option_count = KERB_COUNT_OF(options)};
    tool_start(&tool, &command, argc, argv);

    struct kerb_box box = {bounds[0], bounds[1], bounds[2], bounds[3]};
    if (!isnan(box.west)) {
        /* West is above east only across the 180th meridian. */
        if (box.south < -90 || box.north > 90 || box.south >= box.north ||
            (box.west >= box.east && box.west - box.east <= 180))
            tool_misuse(&tool, "--bbox holds no area: give west,south,east,north in degrees");
        settings.box = &box;
    }
    settings.threads = (int)threads;
    tool_prepare_heap();
    return tool_finish(&tool, run(&tool, settings, !no_buildings, !no_footways, credit));
}
