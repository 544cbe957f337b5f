/* sketch2road: from drawn strokes to a road graph. */
#include "base/files/input.h"
#include "design/ground/profile.h"
#include "design/read/drawing.h"
#include "design/scene.h"
#include "design/strokes/lay.h"
#include "import/tags/side.h"
#include "net/world.h"
#include "shared/tool.h"

#include <stdlib.h>

struct settings {
    const char *into;
    int side;
    double tolerance, snap, square;
    struct kerb_placing placing;
    struct kerb_page_placing page;
};

/* The drawing may have no strokes. */
static bool add_roads(struct tool *tool, const struct settings *settings, struct kerb_world *world,
                      const struct kerb_features *features)
{
    const struct kerb_stroke usual = {.tolerance = (float)settings->tolerance,
                                      .snap = (float)settings->snap,
                                      .square = (float)settings->square};
    const struct kerb_plan_settings plan = KERB_PLAN_DEFAULTS;
    struct kerb_graph *graph = &world->graph;
    kerb_settle_strokes(&graph->design);
    struct kerb_patterns patterns = {0};
    bool ok = kerb_sketch_read(graph, features, &usual, &patterns, &tool->warnings, &tool->error) &&
              (patterns.count == 0 ||
               (kerb_lay_strokes(graph, &patterns, &plan, &tool->warnings, &tool->error) &&
                kerb_profile_join(graph, &tool->error)) ||
               KERB_FAIL_WITHIN(&tool->error, "%s", features->name));
    free(patterns.items);
    return ok;
}

static bool draw(struct tool *tool, const struct settings *settings, struct kerb_world *world)
{
    struct kerb_features features = {0};
    uint32_t strokes_before = world->graph.design.strokes.count;
    uint32_t zones_before = world->graph.scene.zones.count;
    bool ok = kerb_drawing_read(&features, tool->input, &settings->page, &tool->warnings, &tool->error) &&
              kerb_features_place(&features, &settings->placing, &world->graph.crs, &tool->error) &&
              kerb_scene_take(&world->graph.scene, &features, &tool->warnings, &tool->error) &&
              add_roads(tool, settings, world, &features);
    bool drew =
        world->graph.design.strokes.count > strokes_before || world->graph.scene.zones.count > zones_before;
    if (ok && !drew)
        ok = KERB_FAIL(&tool->error,
                       "%s: it has nothing to lay: draw each road as a line of 5 m or more, "
                       "and each area as a polygon whose role is area",
                       features.name);
    kerb_features_free(&features);
    return ok;
}

static bool run(struct tool *tool, const struct settings *settings)
{
    struct kerb_output *output = tool_open(tool, tool->output, TOOL_BINARY);
    struct kerb_world world = {0};
    if (!output ||
        (settings->into && !kerb_world_read(&world, settings->into, KERB_NEED_GRAPH, &tool->error)))
        return false;
    kerb_world_graph_changed(&world, &tool->warnings);
    if (settings->side != KERB_SIDE_UNKNOWN)
        world.graph.side = (uint8_t)settings->side;
    bool ok = draw(tool, settings, &world) &&
              kerb_world_record(&world, "sketch2road", tool->settings, &tool->error) &&
              kerb_world_write(&world, output, false, &tool->error);
    kerb_world_free(&world);
    return ok;
}

int main(int argc, char **argv)
{
    struct settings settings = {
        .side = KERB_SIDE_UNKNOWN, .tolerance = 0.5, .snap = 15, .square = 0.3, .page.scale = 1};
    const struct kerb_option options[] = {
        {"into", "NET", "join the strokes to this graph or network", .text = &settings.into},
        {"metres", NULL, "the coordinates are local metres, or those of --into",
         .flag = &settings.placing.metres},
        {"source-crs", "CRS", "the CRS of the coordinates, if not as the file says",
         .text = &settings.placing.source_crs},
        {"scale", "M", "the ground under a millimetre or pixel of SVG", .number = &settings.page.scale,
         .low = 1e-6, .high = 1e6},
        {"origin", "X,Y", "where the bottom left of its page lies", .number = settings.page.origin,
         .low = -1e8, .high = 1e8, .count = 2},
        {"snap", "M", "the distance within which an end joins a road", .number = &settings.snap, .low = 0,
         .high = 200},
        {"square", "SHARE", "how far a T-junction is turned towards a right angle",
         .number = &settings.square, .low = 0, .high = 1},
        {"tolerance", "M", "how far, roughly, a road may stray to be simpler", .number = &settings.tolerance,
         .low = 0.05, .high = 100},
        {"side", NULL, "the side that traffic keeps to, if not the right or that of --into",
         .choice = &settings.side, .choices = kerb_side_names},
    };
    const struct kerb_command command = {
        "sketch2road", "Turns drawn strokes into roads, joined to each other and to a network.",
        "sketch2road --into town.road bypass.geojson | cellify -o after.road", options,
        .option_count = KERB_COUNT_OF(options)};
    struct tool tool;
    tool_start(&tool, &command, argc, argv);
    if (settings.placing.metres && settings.placing.source_crs)
        tool_misuse(&tool, "local metres have no CRS: give --metres or --source-crs, not both");
    if (settings.into && kerb_path_is_standard(settings.into) && kerb_path_is_standard(tool.input))
        tool_misuse(&tool, "the sketch and --into cannot both come from standard input");
    settings.placing.centre = !settings.into;
    return tool_finish(&tool, run(&tool, &settings));
}
