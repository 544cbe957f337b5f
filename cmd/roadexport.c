/* roadexport: any stream to another program's format. */
#include "export/exchange/exchange.h"
#include "export/track_csv.h"
#include "shared/tool.h"

#include <ctype.h>
#include <limits.h>
#include <string.h>

#define FORMAT(name) (1U << KERB_FORMAT_##name)

static void show_progress(void *tool, double time)
{
    tool_progress(tool, "%.0f s", time);
}

/* Opens the file beside the output that has this extension, in the letter case of the output's own. */
static struct kerb_output *open_companion(struct tool *tool, enum kerb_format format, const char *extension)
{
    enum kerb_format named;
    bool replaces = kerb_format_of_path(tool->output, &named) && named == format;
    size_t stem = replaces ? (size_t)(strrchr(tool->output, '.') - tool->output) : strlen(tool->output);
    char path[2 * PATH_MAX];
    (void)snprintf(path, sizeof path, "%.*s.%s", (int)stem, tool->output, extension);
    for (char *at = path + stem; replaces && isupper((unsigned char)tool->output[stem + 1]) && *at; at++)
        *at = (char)toupper(*at);
    return tool_open(tool, path, TOOL_BINARY);
}

static bool run(struct tool *tool, const struct kerb_export_settings *settings)
{
    struct kerb_output *outputs[KERB_MOST_FILES] = {
        tool_open(tool, tool->output, settings->format == KERB_FORMAT_GLB ? TOOL_BINARY : TOOL_TEXT)};
    bool sound = outputs[0] != NULL;
    const char *const *companions = kerb_format_companions(settings->format);
    for (int i = 0; sound && outputs[0]->target && companions[i]; i++) {
        outputs[i + 1] = open_companion(tool, settings->format, companions[i]);
        sound = outputs[i + 1] != NULL;
    }
    struct kerb_track_reader *reader = NULL;
    sound = sound && kerb_track_open(&reader, tool->input, kerb_export_need(settings), &tool->error) &&
            kerb_export(reader, settings, outputs, &tool->warnings, &tool->error);
    kerb_track_close(reader);
    return sound;
}

static enum kerb_format choose_format(struct tool *tool, int given)
{
    enum kerb_format format = KERB_FORMAT_GEOJSON;
    bool has_path = !kerb_path_is_standard(tool->output);
    bool named = has_path && kerb_format_of_path(tool->output, &format);
    if (given >= 0)
        format = (enum kerb_format)given;
    else if (has_path && !named)
        tool_misuse(tool,
                    "cannot tell the format of %s: end it in .geojson, .shp, .xodr, .glb, .obj, .fcd or "
                    ".csv, or give --format",
                    tool->output);
    enum kerb_format extension;
    if (format == KERB_FORMAT_SHP &&
        (!named || !kerb_format_of_path(tool->output, &extension) || extension != format))
        tool_misuse(tool, "a shapefile is five files: give -o NAME.shp");
    return format;
}

/* An option that would be ignored is refused. */
static void check_fit(struct tool *tool, const struct kerb_export_settings *settings)
{
    const unsigned gis = FORMAT(GEOJSON) | FORMAT(SHP);
    const unsigned moving = gis | FORMAT(GLB) | FORMAT(FCD);
    const struct {
        const char *option;
        bool given;
        unsigned formats;
    } rules[] = {{"layer", settings->layer != KERB_EXPORT_USUAL, gis},
                 {"metres", settings->metres, ~0U},
                 {"lonlat", settings->lonlat, gis | FORMAT(FCD) | FORMAT(CSV)},
                 {"lht", settings->lht, FORMAT(XODR)},
                 {"from", isfinite(settings->from), moving},
                 {"to", isfinite(settings->to), moving},
                 {"every", settings->every > 0, moving},
                 {"kind", settings->kinds != KERB_ALL_KINDS, moving}};
    for (uint32_t i = 0; i < KERB_COUNT_OF(rules); i++)
        if (rules[i].given && !(rules[i].formats & 1U << settings->format))
            tool_misuse(tool, "--%s does not go with this format, %s", rules[i].option,
                        kerb_format_names[settings->format]);
    if (settings->metres && settings->lonlat)
        tool_misuse(tool, "give --metres or --lonlat, not both");
    if (settings->from > settings->to)
        tool_misuse(tool, "--from %g is later than --to %g", settings->from, settings->to);
}

int main(int argc, char **argv)
{
    struct kerb_export_settings settings = {.from = -INFINITY, .to = INFINITY};
    int format = -1;
    int layer = KERB_EXPORT_USUAL;
    struct kerb_words kinds = {0};
    const struct kerb_option options[] = {
        {"format", NULL, "if not by the extension of -o; with neither, geojson", .choice = &format,
         .choices = kerb_format_names},
        {"layer", NULL, "what geojson or shp holds: a run's tracks, or else the roads", .choice = &layer,
         .choices = kerb_export_layer_names},
        {"metres", NULL, "geojson and shp in the network's CRS, not in degrees", .flag = &settings.metres},
        {"lonlat", NULL, "fcd in degrees; csv with the columns lon and lat", .flag = &settings.lonlat},
        {"lht", NULL, "xodr of left-hand traffic under the rule LHT, which netconvert does not read",
         .flag = &settings.lht},
        {"from", "TIME", "leave out earlier frames", .number = &settings.from, .low = -INFINITY,
         .high = INFINITY, .clock = true},
        {"to", "TIME", "leave out later frames", .number = &settings.to, .low = -INFINITY, .high = INFINITY,
         .clock = true},
        {"every", "SECONDS", "keep frames at least this far apart", .number = &settings.every, .low = 0,
         .high = 1e9},
        {"kind", "LIST", "keep only these of car, truck, bus, bicycle and pedestrian", .list = &kinds},
    };
    const struct kerb_command command = {"roadexport",
                                         "Writes a graph, a network or a run in another program's format.",
                                         "roadexport town.road -o town.xodr\n"
                                         "roadexport --layer lanes town.road -o lanes.shp\n"
                                         "simrun --trips 200 town.road | roadexport --to 120 -o run.glb",
                                         options, .option_count = KERB_COUNT_OF(options)};
    struct tool tool;
    tool_start(&tool, &command, argc, argv);

    struct kerb_csv_selection selection = {.kinds = kinds.count ? 0 : KERB_ALL_KINDS};
    for (uint32_t i = 0; i < kinds.count; i++)
        if (!kerb_csv_select_kinds(&selection, kinds.items[i], &tool.error))
            tool_misuse(&tool, "--kind: %s", tool.error.message);
    settings.kinds = selection.kinds;
    settings.format = choose_format(&tool, format);
    settings.layer = (enum kerb_export_layer)layer;
    /* In a pipe, the tool upstream has the line. */
    settings.progress = tool.input ? show_progress : NULL;
    settings.progress_context = &tool;
    check_fit(&tool, &settings);
    return tool_finish(&tool, run(&tool, &settings));
}
