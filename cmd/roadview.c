/* roadview: from any stream to a picture, or to a page that plays it; and from a study to its report. */
#include "base/limits.h"
#include "export/page/page.h"
#include "export/report/report.h"
#include "export/track_csv.h"
#include "export/view/canvas.h"
#include "shared/study.h"

#include <string.h>

static bool run(struct tool *tool, const struct kerb_view_settings *settings)
{
    bool page = settings->format == KERB_VIEW_HTML;
    struct kerb_output *output = tool_open(tool, tool->output, TOOL_BINARY);
    struct kerb_error *error = &tool->error;
    struct kerb_track_reader *reader = NULL;
    struct kerb_run_summary summary = {0};
    struct kerb_frames frames = kerb_page_frames(settings);
    if (!output ||
        !kerb_track_open(&reader, tool->input,
                         kerb_view_needs_tracks(settings) ? KERB_NEED_TRACKS : KERB_NEED_NOTHING, error))
        return false;
    const char *name = kerb_track_name(reader);
    bool ok = kerb_run_summary_start(&summary, kerb_track_world(reader), settings, error) ||
              KERB_FAIL_WITHIN(error, "%s", name);
    for (bool more = ok; more;) {
        struct kerb_event event;
        ok = kerb_track_next(reader, &event, error) &&
             (kerb_run_summary_add(&summary, &event, error) || KERB_FAIL_WITHIN(error, "%s", name)) &&
             (!page || kerb_frames_add(&frames, &summary, &event) || KERB_NO_MEMORY(error));
        more = ok && event.type != KERB_EVENT_END;
        /* In a pipe, the tool upstream has the line. */
        if (more && event.type == KERB_EVENT_FRAME && tool->input)
            tool_progress(tool, "read %.0f s", event.time);
    }
    if (ok && summary.frame_count == 0 && (!isnan(settings->at) || kerb_track_resolution(reader) > 0))
        kerb_warn(&tool->warnings, "no traffic is drawn", "%s has no frames", name);
    if (ok && summary.traces_cut && !page)
        kerb_warn(&tool->warnings, "later traces are left out", "choose fewer times, with --from and --to");
    ok = ok && (page ? kerb_page_write(&summary, &frames, output, &tool->warnings, error)
                     : kerb_picture_write(&summary, output, error));
    kerb_release_fonts();
    kerb_frames_free(&frames);
    kerb_run_summary_free(&summary);
    kerb_track_close(reader);
    return ok;
}

/* What is asked for beyond the settings of a view. */
struct request {
    struct kerb_words shown, hidden, kinds, routes, junctions;
    struct tool_runs runs;
    double warm_up;
};

/* Whether it draws what trajstat measures, and not the frames themselves. */
static bool is_study(const struct request *request, const struct kerb_view_settings *settings)
{
    return tool_compares(&request->runs) || settings->chart == KERB_CHART_TURNS;
}

static bool run_study(struct tool *tool, const struct request *request,
                      const struct kerb_view_settings *settings)
{
    struct kerb_output *output = tool_open(tool, tool->output, TOOL_BINARY);
    struct kerb_study study = {0};
    const struct kerb_report_order order = {settings, request->warm_up, request->routes, request->junctions};
    bool ok = output && tool_open_study(tool, &request->runs, true, &study) &&
              kerb_study_show(&study, &order, output, &tool->warnings, &tool->error);
    kerb_release_fonts();
    kerb_study_free(&study);
    return ok;
}

static void check_study(struct tool *tool, const struct request *request,
                        const struct kerb_view_settings *settings)
{
    tool_check_runs(tool, &request->runs);
    bool compares = tool_compares(&request->runs);
    bool reports = compares && settings->format == KERB_VIEW_HTML;
    if (compares && settings->chart != KERB_CHART_MAP && settings->chart != KERB_CHART_TURNS)
        tool_misuse(tool, "--chart %s shows one run: a comparison has a map, or --chart turns",
                    kerb_chart_names[settings->chart]);
    if (compares &&
        (settings->road_tint == KERB_ROADS_BY_IDENTITY || settings->road_tint == KERB_ROADS_BY_LIMIT))
        tool_misuse(tool, "a map of a change has --roads flow, delay or speed");
    if (is_study(request, settings) &&
        (settings->heat != KERB_HEAT_NONE || settings->trails > 0 || !isnan(settings->at)))
        tool_misuse(tool, "--heat, --trails and --at are for a map of one run");
    if (request->routes.count > 0 && !reports)
        tool_misuse(tool, "--route is for a report: give --before and --after, and write html");
    if (request->junctions.count > (reports ? KERB_NONE : settings->chart == KERB_CHART_TURNS))
        tool_misuse(tool, "--junction is for a report, or once for --chart turns");
    if (request->warm_up > 0 && !is_study(request, settings))
        tool_misuse(tool, "--warm-up is for a comparison or --chart turns: give --from");
}

static void check(struct tool *tool, struct kerb_view_settings *settings)
{
    if (settings->format < 0 &&
        (!tool->output || strcmp(tool->output, "-") == 0 || !strchr(tool->output, '.')))
        settings->format = KERB_VIEW_PNG;
    if (settings->format < 0 && !kerb_view_format_of(tool->output, &settings->format))
        tool_misuse(tool, "%s: the name must end in .png, .svg, .pdf or .html, or give --format",
                    tool->output);
    if (!isnan(settings->centre[0]) + !isnan(settings->lonlat[0]) + (settings->street != NULL) > 1)
        tool_misuse(tool, "give only one of --centre, --lonlat and --street");
    if (fabs(settings->lonlat[1]) > 90)
        tool_misuse(tool, "--lonlat: a latitude is from -90 to 90: give longitude first");
    if (settings->from > settings->to)
        tool_misuse(tool, "--from %g is later than --to %g", settings->from, settings->to);
    if (settings->format == KERB_VIEW_HTML && settings->chart != KERB_CHART_MAP)
        tool_misuse(tool, "a page shows only the map: write --chart as png, svg or pdf");
    if (settings->reverse && settings->chart != KERB_CHART_TIME_SPACE)
        tool_misuse(tool, "--reverse is for --chart time-space");
    settings->size[0] = round(settings->size[0]);
    settings->size[1] = round(settings->size[1]);
}

static void apply_lists(struct tool *tool, const struct request *request, struct kerb_view_settings *settings)
{
    /* One moment's agents would hide the sums over all of them. */
    if ((settings->heat != KERB_HEAT_NONE || settings->road_tint >= KERB_ROADS_BY_SPEED) &&
        isnan(settings->at) && settings->format != KERB_VIEW_HTML)
        settings->layers &= ~(1U << KERB_LAYER_AGENTS | 1U << KERB_LAYER_SIGNALS);
    for (uint32_t i = 0; i < request->shown.count; i++)
        if (!kerb_view_switch_layers(settings, request->shown.items[i], true, &tool->error))
            tool_misuse(tool, "--show: %s", tool->error.message);
    for (uint32_t i = 0; i < request->hidden.count; i++)
        if (!kerb_view_switch_layers(settings, request->hidden.items[i], false, &tool->error))
            tool_misuse(tool, "--hide: %s", tool->error.message);
    struct kerb_csv_selection selection = {.kinds = request->kinds.count ? 0 : KERB_ALL_KINDS};
    for (uint32_t i = 0; i < request->kinds.count; i++)
        if (!kerb_csv_select_kinds(&selection, request->kinds.items[i], &tool->error))
            tool_misuse(tool, "--kind: %s", tool->error.message);
    settings->kinds = selection.kinds;
}

int main(int argc, char **argv)
{
    struct kerb_view_settings settings = kerb_view_defaults();
    struct request request = {0};
    settings.format = -1;
    const struct kerb_option options[] = {
        {"format", NULL, "what to write, if not as -o's extension says, or else PNG",
         .choice = &settings.format, .choices = kerb_view_format_names},
        {"size", "W,H", "the picture's size in pixels", .number = settings.size, .low = 100,
         .high = KERB_LONGEST_PICTURE_SIDE, .count = 2},
        {"title", "TEXT", "a heading", .text = &settings.title},
        {"centre", "X,Y", "look at this point, in the stream's metres", .number = settings.centre,
         .low = -1e9, .high = 1e9, .count = 2},
        {"lonlat", "LON,LAT", "look at this point, in degrees", .number = settings.lonlat, .low = -180,
         .high = 180, .count = 2},
        {"street", "NAME", "look at this street, or chart it", .text = &settings.street},
        {"radius", "M", "how far to see from the centre", .number = &settings.radius, .low = 1, .high = 1e7},
        {"at", "TIME", "the moment to draw, if not the busiest", .number = &settings.at, .low = -1e12,
         .high = 1e12, .clock = true},
        {"from", "TIME", "count or play nothing earlier", .number = &settings.from, .low = -INFINITY,
         .high = INFINITY, .clock = true},
        {"to", "TIME", "count or play nothing later", .number = &settings.to, .low = -INFINITY,
         .high = INFINITY, .clock = true},
        {"kind", "LIST", "keep only these of car, truck, bus, bicycle and pedestrian",
         .list = &request.kinds},
        {"trails", "SECONDS", "draw where agents have been for so long", .number = &settings.trails,
         .high = 1e9},
        {"roads", NULL, "what colours the roads", .choice = &settings.road_tint,
         .choices = kerb_road_tint_names},
        {"agents", NULL, "what colours the agents", .choice = &settings.agent_tint,
         .choices = kerb_agent_tint_names},
        {"heat", NULL, "lay a heat map over the ground", .choice = &settings.heat,
         .choices = kerb_heat_measure_names},
        {"cell", "M", "the side of its squares, if not to suit the place", .number = &settings.square,
         .low = 0.1, .high = 1e5},
        {"show", "LIST", "add layers: paths has each junction's connections, priorities and signals",
         .list = &request.shown},
        {"hide", "LIST",
         "leave out any of terrain, regions, buildings, areas, roads, markings, sketch, names, signals, "
         "heat, agents and legend",
         .list = &request.hidden},
        {"chart", NULL, "the map, a time-space diagram, a histogram, a long section, or a junction's turns",
         .choice = &settings.chart, .choices = kerb_chart_names},
        {"reverse", NULL, "chart the street's other direction", .flag = &settings.reverse},
        {"junction", "NODE", "chart or report the turns at the junction that the map calls so",
         .list = &request.junctions},
        {"compare", "BEFORE", "draw the change from this run to the input, or as html report it",
         .text = &request.runs.compare},
        {"before", "FILE", "the same from a run of the base, or a folder of them",
         .list = &request.runs.before},
        {"after", "FILE", "a run of the scheme, in place of the input; or a folder for each scheme",
         .list = &request.runs.after},
        {"route", "STREET|LON,LAT...", "report journey times along a street, or past points",
         .list = &request.routes},
        {"warm-up", "TIME", "leave so long at the start out of a comparison", .number = &request.warm_up,
         .high = 1e9, .clock = true},
        {"threads", "N", "the most runs to read at once, if not one a core", .integer = &request.runs.threads,
         .low = 1, .high = KERB_MOST_THREADS},
        {"max-size", "MB", "thin a page to fit this", .number = &settings.megabytes, .low = 0.05,
         .high = 400},
    };
    const struct kerb_command command = {
        "roadview",
        "Draws a graph, a network or a run as PNG, SVG or PDF, or writes a page that plays it.",
        "simrun --trips 200 town.road | roadview -o run.html\n"
        "roadview --street 'High Street' --radius 80 --at 300 run.traj -o street.png\n"
        "roadview --roads flow run.traj -o flow.pdf\n"
        "roadview --before before.traj --after after.traj -o report.html",
        options,
        .option_count = KERB_COUNT_OF(options),
        .instead_of_input = &request.runs.after};
    struct tool tool;
    tool_start(&tool, &command, argc, argv);
    check(&tool, &settings);
    check_study(&tool, &request, &settings);
    apply_lists(&tool, &request, &settings);
    return tool_finish(&tool, is_study(&request, &settings) ? run_study(&tool, &request, &settings)
                                                            : run(&tool, &settings));
}
