/* tripfit: from a lane network to the same network with demand. */
#include "assign/counts/fit.h"
#include "assign/counts/plot.h"
#include "assign/equilibrium/equilibrium.h"
#include "assign/gtfs/buses.h"
#include "assign/listed.h"
#include "assign/matrix/matrix.h"
#include "assign/tidying.h"
#include "assign/trip_list.h"
#include "base/files/input.h"
#include "base/limits.h"
#include "base/text/clock.h"
#include "export/view/canvas.h"
#include "shared/heap.h"
#include "shared/tool.h"

#include <string.h>

struct settings {
    struct kerb_run_settings run;
    const char *demand, *gtfs, *date;
    struct kerb_words counts;
    struct kerb_matrix_settings matrix;
    double from, to; /* s, or NaN */
    int64_t rounds;  /* negative for no assignment */
    double gap;      /* at which that stops, or NaN */
    bool replace;
    const char *report, *trips, *plot;
    int plot_format; /* enum kerb_view_format */
};

static const double usual_gap = 0.01;

/* Those of simrun's options that say how the traffic is simulated. */
static const char *const run_options[] = {"model", "preset", "params",   "set",
                                          "step",  "seed",   "compress", "threads"};

static void show_progress(void *tool, const char *line)
{
    tool_progress(tool, "%s", line);
}

static bool is_standard(const char *path)
{
    return path && kerb_path_is_standard(path);
}

static void check_matrix_usage(struct tool *tool, const struct kerb_matrix_settings *matrix)
{
    const struct kerb_zones_source *zones = &matrix->zones;
    if (!matrix->path != !zones->path)
        tool_misuse(tool, "--matrix and --zones need each other");
    if (!matrix->path && (zones->key || zones->placing.source_crs || zones->placing.metres ||
                          matrix->profile || !isnan(matrix->scale)))
        tool_misuse(tool, "--zone-id, --source-crs, --metres, --profile and --scale need --matrix");
    if (zones->placing.metres && zones->placing.source_crs)
        tool_misuse(tool, "local metres have no CRS: give --metres or --source-crs, not both");
}

/* False if the date is none. */
static bool query_of(const struct settings *settings, struct kerb_timetable_query *query)
{
    *query =
        (struct kerb_timetable_query){settings->gtfs, .from = fmax(settings->from, 0), .to = settings->to};
    if (isnan(query->to))
        query->to = KERB_DAY * (floor(query->from / KERB_DAY) + 1);
    return settings->date && kerb_date_parse(settings->date, &query->date);
}

static void check_period_usage(struct tool *tool, const struct settings *settings)
{
    struct kerb_timetable_query query;
    if (!settings->gtfs != !settings->date)
        tool_misuse(tool, "--gtfs and --date need each other");
    if (!query_of(settings, &query) && settings->date)
        tool_misuse(tool, "--date: give a day that exists, as YYYY-MM-DD");
    if (query.to <= query.from)
        tool_misuse(tool, "--to must be after --from: past midnight, count on from 24:00");
    if (settings->gtfs && query.to > KERB_MOST_TIMETABLE_DAYS * KERB_DAY)
        tool_misuse(tool, "a timetable is read for at most %d days from --date", KERB_MOST_TIMETABLE_DAYS);
}

static void check_plot_usage(struct tool *tool, struct settings *settings)
{
    if (settings->plot && settings->counts.count == 0)
        tool_misuse(tool, "--plot shows the fit to --counts, and needs them");
    if (settings->plot && (!kerb_view_format_of(settings->plot, &settings->plot_format) ||
                           settings->plot_format == KERB_VIEW_HTML))
        tool_misuse(tool, "%s: a picture's name ends in .png, .svg or .pdf", settings->plot);
}

static void check_usage(struct tool *tool, const struct settings *settings)
{
    const char *const files[] = {settings->demand, settings->matrix.path, settings->matrix.zones.path,
                                 settings->matrix.profile, settings->gtfs};
    unsigned from_input = kerb_path_is_standard(tool->input);
    for (uint32_t i = 0; i < KERB_COUNT_OF(files); i++)
        from_input += is_standard(files[i]);
    for (uint32_t i = 0; i < settings->run.files.count; i++)
        from_input += is_standard(settings->run.files.items[i]);
    for (uint32_t i = 0; i < settings->counts.count; i++)
        from_input += is_standard(settings->counts.items[i]);
    if (from_input > 1)
        tool_misuse(tool, "only one of the network and the other files can come from standard input");
    check_matrix_usage(tool, &settings->matrix);
    check_period_usage(tool, settings);
    if (!isnan(settings->gap) && settings->rounds < 0)
        tool_misuse(tool, "--gap says when --assign stops, and needs it");
}

static bool load_parameters(struct tool *tool, const struct kerb_run_settings *run,
                            struct kerb_parameters *parameters)
{
    struct kerb_parameter_sources sources = {run->presets.items, run->files.items, run->assignments.items,
                                             run->presets.count, run->files.count, run->assignments.count};
    bool misused = false;
    bool ok = kerb_parameters_load(parameters, &sources, &misused, &tool->warnings, &tool->error);
    if (!ok && misused)
        tool_misuse(tool, "%s", tool->error.message);
    return ok;
}

static bool assign(struct kerb_fitting *fitting, const struct settings *settings, struct kerb_error *error)
{
    struct kerb_equilibrium_settings asked = {(uint32_t)settings->rounds,
                                              isnan(settings->gap) ? usual_gap : settings->gap};
    return settings->rounds < 0 || kerb_equilibrium_seek(fitting, &asked, error);
}

/* New routes take traffic away from the counts, so its numbers are then fitted again. */
static bool fit_counts(struct kerb_fitting *fitting, const struct settings *settings,
                       struct kerb_error *error)
{
    const struct kerb_count_files files = {settings->counts.items, settings->counts.count, settings->from,
                                           settings->to};
    struct kerb_counts counts;
    bool ok = kerb_counts_read(&counts, &files, fitting->world, fitting->warnings, error) &&
              (settings->rounds < 0 || (kerb_fit_counts(fitting, &counts, KERB_TELL_NOTHING, error) &&
                                        assign(fitting, settings, error))) &&
              kerb_fit_counts(fitting, &counts, settings->report ? KERB_TELL_ALL : KERB_TELL_FIT, error);
    kerb_counts_free(&counts);
    return ok;
}

/* Each stage sees the demand of those before it. */
static bool fit(struct kerb_fitting *fitting, const struct settings *settings, struct kerb_error *error)
{
    struct kerb_stored_demand *demand = &fitting->world->graph.demand;
    if (settings->replace)
        kerb_stored_trips_drop(demand);
    bool ok = kerb_fitting_report(fitting, "seed", json_integer(settings->run.seed), error);
    ok = ok && (!settings->demand || kerb_fit_listed_trips(fitting, settings->demand, error));
    ok = ok && (!settings->matrix.path ||
                kerb_add_matrix(fitting, &settings->matrix, settings->from, settings->to, error));
    struct kerb_timetable_query query;
    ok = ok && (!query_of(settings, &query) || kerb_add_buses(fitting, &query, error));
    ok = ok && kerb_stored_ids_check(demand, error) &&
         (settings->counts.count > 0 ? fit_counts : assign)(fitting, settings, error);
    return ok && kerb_stored_ids_check(demand, error) &&
           ((kerb_stored_routes_prune(demand) && kerb_stored_types_complete(demand, fitting->parameters)) ||
            KERB_NO_MEMORY(error));
}

/* Both tell of the trips as a run would make them. */
static bool write_tables(struct kerb_fitting *fitting, struct kerb_output *report, struct kerb_output *trips,
                         struct kerb_error *error)
{
    if (fitting->world->graph.demand.flows.count == 0)
        kerb_warn(fitting->warnings, "there is no demand, so simrun will make random trips",
                  "no input gave any trip");
    if (!report && !trips)
        return true;
    struct kerb_trial trial;
    kerb_fitting_progress(fitting, "finding routes");
    bool ok = kerb_trial_prepare(&trial, fitting, fitting->warnings, error) &&
              (json_object_update_new(fitting->report, kerb_trial_describe(&trial)) == 0 ||
               KERB_NO_MEMORY(error)) &&
              (!report || kerb_fitting_write_report(fitting, report, error)) &&
              (!trips || kerb_trip_list_write(fitting, &trial, trips, error));
    kerb_trial_free(&trial);
    return ok;
}

static bool open_if_named(struct tool *tool, const char *path, struct kerb_output **output)
{
    *output = path ? tool_open(tool, path, TOOL_TEXT) : NULL;
    return *output || !path;
}

static bool work(struct tool *tool, const struct settings *settings, const struct kerb_parameters *parameters)
{
    /* A table on standard output takes the place of the stream there. */
    bool only_table = (is_standard(settings->report) || is_standard(settings->trips)) && !tool->output;
    struct kerb_output *output = only_table ? NULL : tool_open(tool, tool->output, TOOL_BINARY);
    struct kerb_output *report = NULL;
    struct kerb_output *trips = NULL;
    struct kerb_output *plot = NULL;
    struct kerb_world world = {0};
    struct kerb_error *error = &tool->error;
    if ((!only_table && !output) || !open_if_named(tool, settings->report, &report) ||
        !open_if_named(tool, settings->trips, &trips) || !open_if_named(tool, settings->plot, &plot) ||
        !kerb_world_read(&world, tool->input, KERB_NEED_NETWORK, error))
        return false;
    struct kerb_fitting fitting = {&world,          parameters,    settings->run, json_object(),
                                   &tool->warnings, show_progress, tool};
    bool ok = (fitting.report || KERB_NO_MEMORY(error)) && fit(&fitting, settings, error) &&
              write_tables(&fitting, report, trips, error) &&
              (!plot || kerb_draw_count_fit(json_object_get(fitting.report, "counts"), settings->plot_format,
                                            plot, error)) &&
              (!output || (kerb_world_record(&world, "tripfit", tool->settings, error) &&
                           kerb_world_write(&world, output, settings->run.compress, error)));
    json_decref(fitting.report);
    kerb_world_free(&world);
    return ok;
}

/* Returns how many there are in all. */
static uint32_t list_options(struct settings *settings, struct kerb_option *options)
{
    const struct kerb_option own[] = {
        {"replace", NULL, "leave out the trips that the stream already has", .flag = &settings->replace},
        {"demand", "FILE", "trips from a CSV file", .text = &settings->demand},
        {"matrix", "FILE", "trips between zones, as a long or a square table",
         .text = &settings->matrix.path},
        {"zones", "FILE", "the zones of the matrix, as GeoJSON or a shapefile",
         .text = &settings->matrix.zones.path},
        {"zone-id", "NAME", "the property with their ids, if it is no usual one",
         .text = &settings->matrix.zones.key},
        {"source-crs", "CRS", "their CRS, if not as their file says",
         .text = &settings->matrix.zones.placing.source_crs},
        {"metres", NULL, "they are in the network's metres", .flag = &settings->matrix.zones.placing.metres},
        {"profile", "FILE", "the share of the matrix's trips in each interval",
         .text = &settings->matrix.profile},
        {"scale", "FACTOR", "multiply the matrix by this", .number = &settings->matrix.scale, .low = 1e-6,
         .high = 1e6},
        {"gtfs", "FILE", "buses from a timetable, zipped or in a folder", .text = &settings->gtfs},
        {"date", "YYYY-MM-DD", "the day of the timetable", .text = &settings->date},
        {"from", "TIME", "the start of the period", .number = &settings->from, .high = KERB_LATEST_DEPARTURE,
         .clock = true},
        {"to", "TIME", "its end", .number = &settings->to, .high = KERB_LATEST_DEPARTURE, .clock = true},
        {"counts", "FILE", "counts of links and turns to fit the demand to", .list = &settings->counts},
        {"assign", "N", "seek routes in equilibrium, in at most so many rounds", .integer = &settings->rounds,
         .low = 1, .high = 10000},
        {"gap", "SHARE", "the relative gap at which that stops, if not 0.01", .number = &settings->gap,
         .high = 1},
        {"report", "FILE", "write how well the demand fits, as JSON", .text = &settings->report,
         .incidental = true},
        {"plot", "FILE", "draw modelled against counted flow, as PNG, SVG or PDF", .text = &settings->plot,
         .incidental = true},
        {"write-trips", "FILE", "write the trips as CSV, for another network of the same place",
         .text = &settings->trips, .incidental = true},
    };
    struct kerb_option all[KERB_RUN_OPTION_COUNT];
    kerb_run_options(&settings->run, all);
    memcpy(options, own, sizeof own);
    uint32_t count = KERB_COUNT_OF(own);
    for (uint32_t i = 0; i < KERB_COUNT_OF(run_options); i++)
        for (uint32_t k = 0; k < KERB_RUN_OPTION_COUNT; k++)
            if (strcmp(all[k].name, run_options[i]) == 0)
                options[count++] = all[k];
    return count;
}

int main(int argc, char **argv)
{
    enum {
        MOST_OPTIONS = 48
    };
    struct settings settings = {
        kerb_default_run_settings(), .matrix.scale = NAN, .from = NAN, .to = NAN, .rounds = -1, .gap = NAN};
    struct kerb_option options[MOST_OPTIONS];
    const struct kerb_command command = {
        "tripfit",
        "Gives a network its demand, from counts, matrices and timetables, and finds routes for it.",
        "tripfit --report fit.json town.road -o loaded.road", options,
        .option_count = list_options(&settings, options)};
    struct tool tool;
    tool_start(&tool, &command, argc, argv);
    check_usage(&tool, &settings);
    check_plot_usage(&tool, &settings);
    tool_prepare_heap();
    struct kerb_parameters parameters = {0};
    bool ok = load_parameters(&tool, &settings.run, &parameters) && work(&tool, &settings, &parameters);
    kerb_parameters_free(&parameters);
    if (settings.plot)
        kerb_release_fonts();
    return tool_finish(&tool, ok);
}
