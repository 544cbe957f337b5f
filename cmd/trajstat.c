/* trajstat: trajectories to measures, as CSV. */
#include "base/limits.h"
#include "export/track_csv.h"
#include "shared/study.h"

/* The options as given, before they are checked against each other. */
struct request {
    int measure, quantity; /* -1 if not given */
    double interval, cell, bin;
    struct kerb_words lines, areas, routes, masses, kinds, counts;
    struct tool_runs runs;
};

static bool measure(struct tool *tool, const struct kerb_measure_settings *settings,
                    struct kerb_output *output)
{
    struct kerb_sheet sheet = {.output = output};
    struct kerb_track_reader *reader = NULL;
    struct kerb_meter *meter = NULL;
    bool sound = kerb_track_open(&reader, tool->input, KERB_NEED_TRACKS, &tool->error) &&
                 kerb_meter_create(&meter, reader, settings, &sheet, &tool->warnings, &tool->error);
    for (bool more = sound; more;) {
        struct kerb_event event;
        sound = kerb_track_next(reader, &event, &tool->error) && kerb_meter_add(meter, &event, &tool->error);
        more = sound && event.type != KERB_EVENT_END;
        /* In a pipe, the tool upstream has the line. */
        if (more && event.type == KERB_EVENT_FRAME && tool->input)
            tool_progress(tool, "%.0f s", event.time);
    }
    kerb_meter_free(meter);
    kerb_track_close(reader);
    kerb_sheet_free(&sheet);
    return sound;
}

static bool compare(struct tool *tool, const struct tool_runs *runs,
                    const struct kerb_measure_settings *settings, struct kerb_output *output)
{
    struct kerb_study study = {0};
    struct kerb_comparison comparison = {0};
    bool sound =
        tool_open_study(tool, runs, false, &study) &&
        kerb_study_measure(&study, settings, 1, &tool->warnings, &tool->error) &&
        kerb_comparison_join(&comparison, &study, 0, &tool->error) &&
        kerb_comparison_write(&comparison, (struct kerb_comparison_form){!runs->compare, settings->lonlat},
                              output, &tool->warnings, &tool->error);
    kerb_comparison_free(&comparison);
    kerb_study_free(&study);
    return sound;
}

static enum kerb_measure choose_measure(const struct request *request)
{
    if (request->measure >= 0)
        return (enum kerb_measure)request->measure;
    if (request->counts.count)
        return KERB_MEASURE_SITES;
    if (request->lines.count)
        return KERB_MEASURE_FLOW;
    if (request->areas.count)
        return KERB_MEASURE_DENSITY;
    if (request->routes.count)
        return KERB_MEASURE_ROUTES;
    if (!isnan(request->cell))
        return KERB_MEASURE_GRID;
    if (request->quantity >= 0 || !isnan(request->bin))
        return KERB_MEASURE_HISTOGRAM;
    if (!isnan(request->interval))
        return KERB_MEASURE_LINKS;
    return tool_compares(&request->runs) ? KERB_MEASURE_SUMMARY : KERB_MEASURE_TRIPS;
}

/* An option that would be ignored is refused. */
static bool check_fit(const struct request *request, const struct kerb_measure_settings *settings,
                      struct kerb_error *error)
{
    enum kerb_measure measure = settings->measure;
    const struct {
        const char *option;
        bool given, fits, needed;
    } rules[] = {
        {"line", request->lines.count > 0, measure == KERB_MEASURE_FLOW || measure == KERB_MEASURE_CROSSINGS,
         true},
        {"counts", request->counts.count > 0, measure == KERB_MEASURE_SITES, true},
        {"area", request->areas.count > 0, measure == KERB_MEASURE_DENSITY, true},
        {"cell", !isnan(request->cell), measure == KERB_MEASURE_GRID, false},
        {"of", request->quantity >= 0, measure == KERB_MEASURE_HISTOGRAM, false},
        {"bin", !isnan(request->bin), measure == KERB_MEASURE_HISTOGRAM, false},
        {"interval", !isnan(request->interval), kerb_measure_has_intervals(settings), false},
        {"route", request->routes.count > 0, measure == KERB_MEASURE_ROUTES, true},
        {"mass", request->masses.count > 0, measure == KERB_MEASURE_ENERGY || measure == KERB_MEASURE_SUMMARY,
         false},
        {request->runs.compare ? "compare" : "before", tool_compares(&request->runs),
         kerb_measure_can_be_compared(measure), false},
    };
    for (uint32_t i = 0; i < KERB_COUNT_OF(rules); i++) {
        if (rules[i].given && !rules[i].fits)
            return KERB_FAIL(error, "--%s does not go with this measure, %s", rules[i].option,
                             kerb_measure_names[measure]);
        if (!rules[i].given && rules[i].fits && rules[i].needed)
            return KERB_FAIL(error, "--measure %s needs --%s", kerb_measure_names[measure], rules[i].option);
    }
    return settings->from <= settings->to ||
           KERB_FAIL(error, "--from %g is later than --to %g", settings->from, settings->to);
}

static bool settle(const struct request *request, struct kerb_measure_settings *settings,
                   struct kerb_error *error)
{
    settings->measure = choose_measure(request);
    settings->quantity = request->quantity >= 0 ? (enum kerb_quantity)request->quantity : settings->quantity;
    settings->interval = isnan(request->interval) ? settings->interval : request->interval;
    settings->cell = isnan(request->cell) ? settings->cell : request->cell;
    settings->bin = isnan(request->bin) ? settings->bin : request->bin;
    settings->count_files = request->counts.items;
    settings->count_file_count = request->counts.count;
    struct kerb_csv_selection selection = {0};
    for (uint32_t i = 0; i < request->kinds.count; i++)
        if (!kerb_csv_select_kinds(&selection, request->kinds.items[i], error))
            return KERB_FAIL_WITHIN(error, "--kind");
    settings->kinds = selection.kinds ? selection.kinds : settings->kinds;
    for (uint32_t i = 0; i < request->lines.count; i++)
        if (!kerb_places_add_line(&settings->places, request->lines.items[i], error))
            return KERB_FAIL_WITHIN(error, "--line");
    for (uint32_t i = 0; i < request->areas.count; i++)
        if (!kerb_places_add_area(&settings->places, request->areas.items[i], error))
            return KERB_FAIL_WITHIN(error, "--area");
    for (uint32_t i = 0; i < request->routes.count; i++)
        if (!kerb_measure_add_route(settings, request->routes.items[i], error))
            return KERB_FAIL_WITHIN(error, "--route");
    for (uint32_t i = 0; i < request->masses.count; i++)
        if (!kerb_vehicle_masses_add(&settings->masses, request->masses.items[i], error))
            return KERB_FAIL_WITHIN(error, "--mass");
    return check_fit(request, settings, error);
}

int main(int argc, char **argv)
{
    struct kerb_measure_settings settings = kerb_measure_defaults();
    struct request request = {.measure = -1, .quantity = -1, .interval = NAN, .cell = NAN, .bin = NAN};
    const struct kerb_option options[] = {
        {"measure", NULL, "what to measure: trips, unless another option implies something else",
         .choice = &request.measure, .choices = kerb_measure_names},
        {"compare", "BEFORE", "set the measure of this earlier run beside the input's (implies summary)",
         .text = &request.runs.compare},
        {"before", "FILE",
         "a run of the base, or a folder of them: with --after, compares with 95 % intervals",
         .list = &request.runs.before},
        {"after", "FILE", "a run of the scheme, or a folder of them, in place of the input",
         .list = &request.runs.after},
        {"interval", "SECONDS", "a set of rows for each such time, not for the whole run (implies links)",
         .number = &request.interval, .low = 0.01, .high = 1e9, .clock = true},
        {"counts", "FILE", "set the run beside these traffic counts (implies counts)",
         .list = &request.counts},
        {"line", "X1,Y1,X2,Y2", "count who crosses this line (implies flow)", .list = &request.lines},
        {"area", "X,Y,X,Y...", "a box by two corners, or a polygon (implies density)",
         .list = &request.areas},
        {"route", "STREET|X,Y,X,Y...", "time journeys along a street, or past points (implies routes)",
         .list = &request.routes},
        {"lonlat", NULL, "lines, areas and routes are in degrees, and rows with x and y gain lon and lat",
         .flag = &settings.lonlat},
        {"cell", "M", "the side of a square, if not 10 (implies grid)", .number = &request.cell, .low = 0.05,
         .high = 1e6},
        {"of", NULL, "what to count, if not speed (implies histogram)", .choice = &request.quantity,
         .choices = kerb_quantity_names},
        {"bin", "WIDTH", "of a histogram's bins, in SI units", .number = &request.bin, .low = 0.001,
         .high = 1e9},
        {"stop-speed", "M_PER_S", "an agent stands when it is slower than this",
         .number = &settings.stop_speed, .low = 0.001, .high = 100},
        {"ttc", "SECONDS", "a shorter time to collision is a near miss", .number = &settings.ttc, .low = 0.01,
         .high = 30},
        {"queue-speed", "M_PER_S", "a vehicle joins a queue when it is slower than this",
         .number = &settings.queue_speed, .low = 0.01, .high = 100},
        {"mass", "NAME=KG", "of the vehicles of a type or kind, for their fuel", .list = &request.masses},
        {"warm-up", "TIME", "leave out so long at the start, while the roads fill",
         .number = &settings.warm_up, .high = 1e9, .clock = true},
        {"from", "TIME", "leave out what is earlier", .number = &settings.from, .low = -INFINITY,
         .high = INFINITY, .clock = true},
        {"to", "TIME", "leave out what is later", .number = &settings.to, .low = -INFINITY, .high = INFINITY,
         .clock = true},
        {"kind", "LIST", "keep only these of car, truck, bus, bicycle and pedestrian",
         .list = &request.kinds},
        {"threads", "N", "the most runs to read at once, if not one a core", .integer = &request.runs.threads,
         .low = 1, .high = KERB_MOST_THREADS},
    };
    const struct kerb_command command = {"trajstat",
                                         "Measures trajectories, and writes CSV.",
                                         "simrun --trips 200 town.road | trajstat > trips.csv\n"
                                         "trajstat --line 0,-10,0,10 --interval 300 run.traj\n"
                                         "trajstat --measure turns --warm-up 120 run.traj\n"
                                         "trajstat --measure streets --compare before.traj after.traj",
                                         options,
                                         .option_count = KERB_COUNT_OF(options),
                                         .instead_of_input = &request.runs.after};
    struct tool tool;
    tool_start(&tool, &command, argc, argv);
    tool_check_runs(&tool, &request.runs);
    for (uint32_t i = 0; i < request.counts.count; i++)
        if (kerb_path_is_standard(request.counts.items[i]) &&
            (kerb_path_is_standard(tool.input) || tool_compares(&request.runs)))
            tool_misuse(&tool, "the counts can come from standard input only for one run, in a file");
    if (!settle(&request, &settings, &tool.error)) {
        kerb_measure_settings_free(&settings);
        tool_misuse(&tool, "%s", tool.error.message);
    }
    struct kerb_output *output = tool_open(&tool, tool.output, TOOL_TEXT);
    bool sound = output && (tool_compares(&request.runs) ? compare(&tool, &request.runs, &settings, output)
                                                         : measure(&tool, &settings, output));
    kerb_measure_settings_free(&settings);
    return tool_finish(&tool, sound);
}
