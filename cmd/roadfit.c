/* roadfit: fits a graph's roads to regions and to the ground. */
#include "base/files/input.h"
#include "design/ground/camber.h"
#include "design/ground/profile.h"
#include "design/read/beside.h"
#include "design/review.h"
#include "design/strokes/lay.h"
#include "design/strokes/place.h"
#include "design/strokes/regions.h"
#include "geom/projection.h"
#include "net/world.h"
#include "shared/tool.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const double ground_margin = 250; /* m round the roads */

struct settings {
    struct kerb_words dems, region_files;
    struct kerb_heightmap_request dem;
    struct kerb_region_settings regions;
    struct kerb_plan_settings plan;
    struct kerb_profile_settings profile;
    struct kerb_cross_section shape;
    double steepest, camber, terrain_cell;
    int camber_model;
    const char *report, *terrain;
};

struct outputs {
    struct kerb_output *stream, *report, *terrain;
};

static bool has_extension(const char *path, const char *extension)
{
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, extension) == 0;
}

static bool fit_plan(struct tool *tool, struct settings *settings, struct kerb_graph *graph)
{
    if (settings->region_files.count > 0)
        kerb_regions_clear(&graph->design);
    settings->regions.reach = kerb_plan_reach(&settings->plan);
    for (uint32_t i = 0; i < settings->region_files.count; i++)
        if (!kerb_regions_read(graph, settings->region_files.items[i], &settings->regions, &tool->warnings,
                               &tool->error))
            return false;
    if (graph->design.strokes.count == 0 && settings->plan.least_radius > 0)
        kerb_warn(&tool->warnings, "mapped roads keep their plan",
                  "--min-radius is for strokes, and there are none");
    tool_progress(tool, "fitting the plan");
    return kerb_lay_strokes(graph, NULL, &settings->plan, &tool->warnings, &tool->error);
}

static bool read_terrain(struct tool *tool, struct settings *settings, const struct kerb_graph *graph,
                         struct kerb_terrain *terrain)
{
    struct kerb_heightmap_request *request = &settings->dem;
    request->crs = graph->crs;
    request->warnings = &tool->warnings;
    request->box = KERB_EMPTY_BOX;
    for (uint32_t i = 0; i < graph->points.count; i++)
        kerb_box_include(&request->box, kerb_plan(graph->points.items[i]), ground_margin);
    bool covered = false;
    for (uint32_t i = 0; i < settings->dems.count; i++)
        if (!kerb_dem_read(terrain, settings->dems.items[i], request, &tool->error))
            return false;
    for (uint32_t i = 0; !covered && i < graph->points.count; i++)
        covered = !isnan(kerb_terrain_height(terrain, kerb_plan(graph->points.items[i]), NULL));
    if (settings->dems.count == 0)
        return kerb_terrain_add_relief(terrain, &graph->design, &tool->error);
    return covered || KERB_FAIL(&tool->error,
                                "%s: the terrain does not cover the roads, which start at %s: give a --dem "
                                "that does, or check its CRS",
                                settings->dems.items[0],
                                kerb_place_label(graph, kerb_plan(graph->points.items[0])).text);
}

static bool fit_heights(struct tool *tool, struct settings *settings, struct kerb_graph *graph,
                        const struct kerb_terrain *terrain)
{
    struct kerb_design *design = &graph->design;
    enum kerb_profile_scope scope = design->relief.count ? KERB_PROFILE_UNSETTLED : KERB_PROFILE_ALL;
    if (!isnan(settings->steepest))
        settings->profile.steepest = settings->steepest;
    /* The town's own streets are as steep as they are, unless they are all that the limit can be meant for.
     */
    if (design->strokes.count == 0)
        settings->profile.steepest_mapped = settings->steepest;
    if (design->strokes.count == 0 && settings->dems.count == 0)
        kerb_warn(&tool->warnings, "there is nothing to fit", "give --dem, or add strokes with sketch2road");
    tool_progress(tool, "fitting the heights");
    if (!kerb_profile_fit(graph, terrain, settings->dems.count ? scope : KERB_PROFILE_NEW, &settings->profile,
                          &tool->warnings, &tool->error))
        return false;
    bool ok =
        kerb_camber_fit(graph, terrain, (enum kerb_camber_model)settings->camber_model, settings->camber) &&
        (settings->dems.count == 0 ||
         kerb_earthworks_relief(graph, terrain, settings->shape, &settings->dem.box));
    for (uint32_t i = kerb_settled_count(design); i < design->strokes.count; i++)
        design->strokes.items[i].stage = KERB_STROKE_FITTED;
    return ok || KERB_NO_MEMORY(&tool->error);
}

static bool write_terrain(struct tool *tool, const struct settings *settings, struct kerb_earthworks *works,
                          struct kerb_output *output)
{
    struct kerb_dem_source source;
    if (!kerb_earthworks_source(works, settings->terrain_cell, &source, &tool->error))
        return KERB_FAIL_WITHIN(&tool->error, "%s", output->name);
    tool_progress(tool, "writing %u by %u cells of terrain", source.columns, source.rows);
    if (!has_extension(settings->terrain, ".asc"))
        return kerb_dem_write_geotiff(&source, output, &tool->error);
    if (!kerb_dem_write_ascii(&source, output, &tool->error))
        return false;
    if (!source.crs)
        return true;
    bool exists;
    char *path = kerb_path_beside(settings->terrain, "prj", &exists);
    char *wkt = path || KERB_NO_MEMORY(&tool->error)
                    ? kerb_crs_rewrite(source.crs, KERB_CRS_ESRI, &tool->error)
                    : NULL;
    struct kerb_output *beside = wkt ? tool_open(tool, path, TOOL_TEXT) : NULL;
    bool ok = beside && kerb_output_write(beside, wkt, strlen(wkt), &tool->error);
    free(path);
    free(wkt);
    return ok;
}

static bool account(struct tool *tool, const struct settings *settings, const struct kerb_graph *graph,
                    const struct kerb_terrain *terrain, const struct outputs *outputs)
{
    struct kerb_earthworks works;
    struct kerb_review review = {0};
    bool sketched = graph->design.strokes.count > 0;
    tool_progress(tool, "measuring the roads");
    bool ok =
        (kerb_earthworks_open(&works, graph, terrain, settings->shape, sketched) ||
         KERB_NO_MEMORY(&tool->error)) &&
        kerb_review_roads(&review, graph, outputs->report && terrain->count ? &works : NULL, &tool->warnings,
                          &tool->error) &&
        (!outputs->report ||
         kerb_review_write(&review, graph, sketched ? settings->profile.steepest : settings->steepest,
                           sketched ? settings->plan.least_radius : 0, outputs->report, &tool->error)) &&
        (!outputs->terrain || write_terrain(tool, settings, &works, outputs->terrain));
    kerb_earthworks_close(&works);
    free(review.items);
    return ok;
}

static bool open_outputs(struct tool *tool, const struct settings *settings, struct outputs *outputs)
{
    /* A report on standard output takes the place of the graph there. */
    bool only_report = settings->report && kerb_path_is_standard(settings->report) && !tool->output;
    outputs->stream = only_report ? NULL : tool_open(tool, tool->output, TOOL_BINARY);
    if (!only_report && !outputs->stream)
        return false;
    outputs->report = settings->report ? tool_open(tool, settings->report, TOOL_TEXT) : NULL;
    if (settings->report && !outputs->report)
        return false;
    outputs->terrain = settings->terrain ? tool_open(tool, settings->terrain, TOOL_BINARY) : NULL;
    return !settings->terrain || outputs->terrain;
}

static bool run(struct tool *tool, struct settings *settings)
{
    struct outputs outputs;
    struct kerb_world world;
    if (!open_outputs(tool, settings, &outputs) ||
        !kerb_world_read(&world, tool->input, KERB_NEED_GRAPH, &tool->error))
        return false;
    kerb_world_graph_changed(&world, &tool->warnings);
    struct kerb_graph *graph = &world.graph;
    struct kerb_terrain terrain = {0};
    if (graph->edges.count == 0)
        kerb_warn(&tool->warnings, "there is nothing to fit", "the graph has no roads");
    bool ok = graph->edges.count == 0
                  ? !(outputs.report || outputs.terrain) ||
                        KERB_FAIL(&tool->error, "the graph has no roads to report on")
                  : fit_plan(tool, settings, graph) && read_terrain(tool, settings, graph, &terrain) &&
                        fit_heights(tool, settings, graph, &terrain) &&
                        account(tool, settings, graph, &terrain, &outputs);
    ok = ok && kerb_world_record(&world, "roadfit", tool->settings, &tool->error) &&
         (!outputs.stream || kerb_world_write(&world, outputs.stream, false, &tool->error));
    kerb_terrain_free(&terrain);
    kerb_world_free(&world);
    return ok;
}

static void check_usage(struct tool *tool, const struct settings *settings)
{
    const char *terrain = settings->terrain;
    if (terrain && settings->dems.count == 0)
        tool_misuse(tool, "--terrain writes the ground of --dem as the roads leave it: give --dem too");
    if (terrain && !has_extension(terrain, ".tif") && !has_extension(terrain, ".tiff") &&
        !has_extension(terrain, ".asc"))
        tool_misuse(tool, "--terrain must end in .tif or .asc");
    if (settings->regions.placing.metres && settings->regions.placing.source_crs)
        tool_misuse(tool, "local metres have no CRS: give --metres or --regions-crs, not both");
    for (uint32_t i = 0; i < settings->region_files.count; i++)
        if (kerb_path_is_standard(settings->region_files.items[i]) && kerb_path_is_standard(tool->input))
            tool_misuse(tool, "the graph and --regions cannot both come from standard input");
}

static const char *const camber_models[] = {
    [KERB_CAMBER_BANK] = "bank", [KERB_CAMBER_GROUND] = "ground", NULL};

static struct settings given = {.regions = KERB_REGION_DEFAULTS,
                                .plan = KERB_PLAN_DEFAULTS,
                                .profile = KERB_PROFILE_DEFAULTS,
                                .shape = KERB_CROSS_SECTION_DEFAULTS,
                                .steepest = NAN,
                                .camber = 0.07,
                                .terrain_cell = 1};

#define INFLUENCE .low = -1, .high = 1

static const struct kerb_option options[] = {
    {"dem", "FILE", "a tile of terrain: GeoTIFF, ESRI ASCII grid or SRTM .hgt", .list = &given.dems},
    {"dem-crs", "CRS", "the terrain's CRS, if not as its file says", .text = &given.dem.source_crs},
    {"dem-unit", "M", "the unit of its heights, if not as its file says", .number = &given.dem.scale,
     .low = 1e-6, .high = 1000},
    {"regions", "FILE", "regions: GeoJSON, shapefile, SVG, CSV or an OSM extract",
     .list = &given.region_files},
    {"metres", NULL, "the regions are in the network's metres", .flag = &given.regions.placing.metres},
    {"regions-crs", "CRS", "their CRS, if not as their file says", .text = &given.regions.placing.source_crs},
    {"scale", "M", "the ground under a millimetre or pixel of SVG", .number = &given.regions.page.scale,
     .low = 1e-6, .high = 1e6},
    {"origin", "X,Y", "where the bottom left of its page lies", .number = given.regions.page.origin,
     .low = -1e8, .high = 1e8, .count = 2},
    {"influence", "I", "of a region that gives none, from -1 (repel) to 1 (attract)",
     .number = &given.regions.influence, INFLUENCE},
    {"woods", "I", "the influence of an extract's woods", .number = &given.regions.woods, INFLUENCE},
    {"water", "I", "of its water", .number = &given.regions.water, INFLUENCE},
    {"buildings", "I", "of its buildings", .number = &given.regions.buildings, INFLUENCE},
    {"deviation", "W", "the price of leaving the sketch", .number = &given.plan.deviation, .low = 0,
     .high = 1000},
    {"rim", "SHARE", "of a polygon's influence that holds right to its edge", .number = &given.plan.rim,
     .low = 0, .high = 1},
    {"max-shift", "M", "the farthest from its sketch that a road may go, if not by its length",
     .number = &given.plan.most_shift, .low = 1, .high = 1e4},
    {"min-radius", "M", "the tightest bend, if not the tightest that a car can take",
     .number = &given.plan.least_radius, .low = 1, .high = 1e5},
    {"max-grade", "RATIO", "the steepest grade; for a new road 0.08 if not given", .number = &given.steepest,
     .low = 1e-3, .high = 1},
    {"max-end-gap", "M", "the most by which a free end may miss the ground",
     .number = &given.profile.loosest_end, .low = 0.1, .high = 1e4},
    {"earthworks", "W", "the weight on keeping to the ground", .number = &given.profile.earthworks,
     .low = 1e-4, .high = 1e4},
    {"grade", "W", "the weight on gentle grades", .number = &given.profile.grade, .low = 0, .high = 1e4},
    {"smoothness", "W", "the weight on gentle changes of grade", .number = &given.profile.smoothness,
     .low = 0, .high = 1e4},
    {"camber", "RATIO", "the steepest tilt across a road", .number = &given.camber, .low = 0, .high = 0.5},
    {"camber-model", NULL, "tilt into bends, or with the ground", .choice = &given.camber_model,
     .choices = camber_models},
    {"verge", "M", "level ground on each side of a road", .number = &given.shape.verge, .low = 0, .high = 50},
    {"batter", "M", "across a bank or cutting for each metre up or down", .number = &given.shape.batter,
     .low = 0.01, .high = 20},
    {"report", "FILE", "write each road's measures and shortfalls as JSON", .text = &given.report,
     .incidental = true},
    {"terrain", "FILE", "write the ground as the roads leave it: .tif or .asc", .text = &given.terrain,
     .incidental = true},
    {"terrain-cell", "M", "the size of its cells", .number = &given.terrain_cell, .low = 0.05, .high = 1000,
     .incidental = true},
};

int main(int argc, char **argv)
{
    const struct kerb_command command = {
        "roadfit", "Fits sketched roads round regions and to limits, and all roads to the ground.",
        "sketch2road --into town.road bypass.geojson |\n"
        "  roadfit --dem hills.tif --regions woods.shp --min-radius 60 | cellify -o after.road",
        options, .option_count = KERB_COUNT_OF(options)};
    struct tool tool;
    tool_start(&tool, &command, argc, argv);
    check_usage(&tool, &given);
    return tool_finish(&tool, run(&tool, &given));
}
