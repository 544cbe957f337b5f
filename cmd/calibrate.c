/* calibrate: measured trajectories to parameters. */
#include "base/files/input.h"
#include "base/limits.h"
#include "calib/balance.h"
#include "calib/pictures.h"
#include "calib/validation.h"
#include "export/view/settings.h"
#include "shared/tool.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum output {
    MAIN,
    REPORT,
    PREDICTIONS,
    VALIDATION,
    HEAT_MAP,
    OUTPUT_COUNT
};

static const char *const side_names[] = {[KERB_DRIVE_RIGHT] = "right", [KERB_DRIVE_LEFT] = "left", NULL};

struct settings {
    struct kerb_replay_settings replay;
    struct kerb_fit_settings plan;
    struct kerb_work_settings work;
    struct kerb_words presets, files;
    const char *paths[OUTPUT_COUNT]; /* NULL for one that is not wanted */
    int formats[OUTPUT_COUNT];       /* of the pictures */
    const char *scene, *shard, *lock;
    int64_t threads;
    bool merge;
};

struct job {
    struct kerb_parameters start;
    struct kerb_world scene;
    struct kerb_recording recording;
    struct kerb_replay replay;
    struct kerb_plan plan;
    json_t *checkpoint, *report;
};

static bool is_file(const char *path)
{
    struct stat status;
    return !kerb_path_is_standard(path) && (stat(path, &status) != 0 || S_ISREG(status.st_mode));
}

/* Outputs are tried now and opened for good only at the end, so that a run which is killed leaves nothing. */
static bool claim_outputs(struct tool *tool, const struct settings *settings)
{
    struct kerb_output tried[OUTPUT_COUNT + 1] = {0};
    bool ok = true;
    for (int i = 0; ok && i <= OUTPUT_COUNT; i++) {
        const char *path = i < OUTPUT_COUNT ? settings->paths[i] : settings->work.checkpoint_path;
        ok = !is_file(path) || kerb_output_open(&tried[i], path, &tool->error);
        for (int other = 0; ok && other < i; other++)
            if (tried[i].target && tried[other].target && kerb_output_same_target(&tried[other], &tried[i]))
                ok = KERB_FAIL(&tool->error, "two outputs would both go to %s", path);
    }
    ok = ok && (!settings->lock || tool_lock(tool, settings->lock, "")) &&
         (!tried[MAIN].target || tool_lock(tool, tried[MAIN].target, ".lock")) &&
         (!tried[OUTPUT_COUNT].target || tool_lock(tool, tried[OUTPUT_COUNT].target, ".lock"));
    for (int i = 0; i <= OUTPUT_COUNT; i++)
        kerb_output_close(&tried[i]);
    return ok;
}

static void show_progress(void *tool, uint32_t done, uint32_t count, uint64_t evaluations)
{
    tool_progress(tool, "%u of %u searches done, %" PRIu64 " evaluations", done, count, evaluations);
}

static bool read_scene(struct tool *tool, struct settings *settings, struct job *job)
{
    if (!kerb_world_read(&job->scene, settings->scene, KERB_NEED_NETWORK, &tool->error))
        return false;
    const char *own = kerb_track_world(job->recording.reader)->graph.crs;
    if (own && job->scene.graph.crs && strcmp(own, job->scene.graph.crs) != 0)
        return KERB_FAIL(&tool->error, "%s: the tracks are in another CRS: give csv2traj --crs '%s'",
                         settings->scene, job->scene.graph.crs);
    settings->replay.scene = &job->scene;
    return job->scene.network.surfaces.zones.count > 0 ||
           KERB_FAIL(
               &tool->error,
               "%s: it has no open areas: draw polygons for sketch2road, or give cellify --shared-street",
               settings->scene);
}

static bool search(struct tool *tool, struct settings *settings, struct job *job)
{
    struct kerb_track_reader *reader = NULL;
    settings->work.progress = show_progress;
    settings->work.progress_context = tool;
    return kerb_track_open(&reader, tool->input, KERB_NEED_TRACKS, &tool->error) &&
           kerb_recording_read(&job->recording, reader, &tool->error) &&
           (!settings->scene || read_scene(tool, settings, job)) &&
           kerb_replay_prepare(&job->replay, &job->recording, &settings->replay, &job->start, &tool->warnings,
                               &tool->error) &&
           kerb_plan_make(&job->plan, &job->replay, &job->start, &settings->plan, &tool->warnings,
                          &tool->error) &&
           kerb_work(&job->checkpoint, &job->plan, &settings->work, &tool->warnings, &tool->error);
}

static bool write_output(struct tool *tool, const struct settings *settings, const struct job *job,
                         enum output which, const struct kerb_parameters *fitted)
{
    struct kerb_output *output =
        tool_open(tool, settings->paths[which], which >= VALIDATION ? TOOL_BINARY : TOOL_TEXT);
    if (!output)
        return false;
    if (settings->shard)
        return kerb_checkpoint_write(job->checkpoint, output, &tool->error);
    if (which == PREDICTIONS) {
        kerb_replay_write_predictions(&job->replay, fitted, output->file);
        return true;
    }
    if (which >= VALIDATION)
        return (which == VALIDATION ? kerb_draw_validation : kerb_draw_grid)(
            job->report, settings->formats[which], output, &tool->error);
    return (which == REPORT || settings->plan.evaluate ? kerb_report_write : kerb_report_write_parameters)(
        job->report, output, &tool->error);
}

static bool calibrate(struct tool *tool, struct settings *settings, struct job *job)
{
    struct kerb_parameters fitted = job->start;
    bool ok =
        claim_outputs(tool, settings) &&
        (settings->merge ? kerb_checkpoint_merge(&job->checkpoint, &tool->arguments.inputs, &tool->error)
                         : search(tool, settings, job));
    if (ok && !settings->shard)
        ok = kerb_report_make(&job->report, job->checkpoint, &tool->warnings, &tool->error) &&
             kerb_balance(job->report, job->checkpoint, settings->work.threads, &tool->warnings,
                          &tool->error) &&
             kerb_report_parameters(job->report, &fitted, &tool->error) &&
             (!settings->paths[VALIDATION] ||
              kerb_validate(job->report, &job->plan, &fitted, settings->work.threads, &tool->error));
    for (enum output which = MAIN; ok && which < OUTPUT_COUNT; which++)
        ok = !settings->paths[which] || write_output(tool, settings, job, which, &fitted);
    return ok;
}

/* Shard 0 is shard N, so that either way of counting covers them all. */
static void parse_shard(struct tool *tool, struct settings *settings)
{
    const unsigned long most = 1000000;
    const char *text = settings->shard;
    char *slash = NULL;
    char *end = NULL;
    unsigned long number = strtoul(text, &slash, 10);
    unsigned long count = *slash == '/' ? strtoul(slash + 1, &end, 10) : 0;
    if (slash == text || count == 0 || *end || count > most || number > count)
        tool_misuse(tool, "--shard: \"%s\" is not I/N with I from 1 to N, as in 2/4", text);
    settings->work.shard = (uint32_t)((number + count - 1) % count);
    settings->work.shard_count = (uint32_t)count;
}

static void check_combination(struct tool *tool, const struct settings *settings)
{
    const struct kerb_fit_settings *plan = &settings->plan;
    const char *const *paths = settings->paths;
    bool lanes = kerb_fits_lanes(settings->replay.model);
    const struct {
        bool broken;
        const char *rule;
    } rules[] = {
        {!settings->merge && tool->arguments.inputs.count > 1,
         "only --merge takes several files: csv2traj joins tracks"},
        {settings->merge && (settings->shard || plan->evaluate || settings->work.checkpoint_path),
         "--merge cannot go with --shard, --evaluate or --checkpoint"},
        {settings->merge && (paths[PREDICTIONS] || paths[VALIDATION]),
         "shards have no tracks: give the merged parameters to --evaluate for predictions or validation"},
        {settings->shard &&
             (plan->evaluate || paths[PREDICTIONS] || paths[VALIDATION] || paths[REPORT] || paths[HEAT_MAP]),
         "a shard has only its one output: ask --merge for the others"},
        {plan->evaluate && (plan->fit.count || plan->grid || plan->per_driver),
         "--evaluate fits nothing, so it cannot go with --fit, --grid or --per-driver"},
        {plan->per_driver && !settings->merge && (!lanes || plan->grid),
         "--per-driver is for a search with a model of lanes, such as --model idm"},
        {settings->scene && lanes, "--scene is for the models of areas"},
        {paths[VALIDATION] && settings->replay.model == KERB_FIT_STEERING,
         "steering walkers run freely only in a town, so --validate cannot run them: use simrun and "
         "trajstat"},
        {plan->grid == 1, "--grid needs at least 2 points"},
        {paths[HEAT_MAP] && !plan->grid && !settings->merge, "--heat-map draws a scan: give --grid too"},
        {settings->work.checkpoint_path && !is_file(settings->work.checkpoint_path),
         "--checkpoint must be a regular file"},
    };
    for (uint32_t i = 0; i < KERB_COUNT_OF(rules); i++)
        if (rules[i].broken)
            tool_misuse(tool, "%s", rules[i].rule);
}

static void check_usage(struct tool *tool, struct settings *settings)
{
    check_combination(tool, settings);
    if (settings->shard)
        parse_shard(tool, settings);
    if (!settings->merge && !kerb_plan_check(&settings->plan, settings->replay.model, &tool->error))
        tool_misuse(tool, "%s", tool->error.message);
    settings->work.threads = (int)settings->threads;
    settings->paths[MAIN] = tool->output ? tool->output : "-";
    for (int i = REPORT; i < OUTPUT_COUNT; i++) {
        const char *path = settings->paths[i];
        if (path && i >= VALIDATION &&
            (!kerb_view_format_of(path, &settings->formats[i]) || settings->formats[i] == KERB_VIEW_HTML))
            tool_misuse(tool, "%s: a picture's name ends in .png, .svg or .pdf", path);
        /* An evaluation's report gives way to whatever else is sent to standard output. */
        if (path && settings->plan.evaluate && !tool->output &&
            (kerb_path_is_standard(path) || strcmp(path, "/dev/stdout") == 0))
            settings->paths[MAIN] = NULL;
        else if (path && kerb_path_is_standard(path) && kerb_path_is_standard(tool->output))
            tool_misuse(tool, "two outputs would both go to standard output");
    }
}

static int run(struct tool *tool, struct settings *settings)
{
    check_usage(tool, settings);
    struct job job = {0};
    const struct kerb_words *held = &settings->plan.held;
    const struct kerb_parameter_sources sources = {
        settings->presets.items, settings->files.items, held->items,
        settings->presets.count, settings->files.count, held->count};
    bool misused = false;
    bool ok = kerb_parameters_load(&job.start, &sources, &misused, &tool->warnings, &tool->error);
    if (!ok && misused)
        tool_misuse(tool, "%s", tool->error.message);
    int status = tool_finish(tool, ok && calibrate(tool, settings, &job));
    if (settings->paths[VALIDATION] || settings->paths[HEAT_MAP])
        kerb_pictures_finish();
    json_decref(job.report);
    json_decref(job.checkpoint);
    kerb_plan_free(&job.plan);
    kerb_replay_free(&job.replay);
    kerb_recording_free(&job.recording);
    kerb_world_free(&job.scene);
    kerb_parameters_free(&job.start);
    return status;
}

static const struct settings defaults = {
    .replay = {.model = KERB_FIT_SHARED, .side = -1, .velocity_span = NAN, .step = NAN},
    .plan = {.holdout = 0.2, .sample = 5000, .starts = 2, .effort = 40, .bootstrap = 1000, .seed = 1},
    .work = {.shard_count = 1, .budget = INFINITY}};

static const char example[] =
    "csv2traj observed.csv | calibrate --model shared --report fit.json > site.ini\n"
    "calibrate --evaluate --params site.ini --validate check.png other-day.traj";

int main(int argc, char **argv)
{
    struct settings settings = defaults;
    struct kerb_fit_settings *plan = &settings.plan;
    struct kerb_replay_settings *replay = &settings.replay;
    /* clang-format off */
    const struct kerb_option options[] = {
        {"model", NULL, "the model to fit", .choice = &replay->model, .choices = kerb_fitted_model_names},
        {"preset", "NAME", "start from a named set of parameters", .list = &settings.presets},
        {"params", "FILE", "start from a parameter file", .list = &settings.files},
        {"set", "NAME=VALUE", "hold a parameter at a value", .list = &plan->held},
        {"fit", "LIST", "fit only these, each as NAME or NAME=LOW:HIGH", .list = &plan->fit},
        {"per-driver", NULL, "fit each driver apart, in lanes", .flag = &plan->per_driver},
        {"evaluate", NULL, "fit nothing, and write the report", .flag = &plan->evaluate},
        {"report", "FILE", "write errors, intervals and warnings as JSON", .text = &settings.paths[REPORT]},
        {"predictions", "FILE", "write each 1.5 s window's forecast as CSV", .text = &settings.paths[PREDICTIONS]},
        {"validate", "PICTURE", "run the observed demand freely, and compare", .text = &settings.paths[VALIDATION]},
        {"scene", "FILE", "a cellified scene, whose walls the agents keep within", .text = &settings.scene},
        {"side", NULL, "the driving side, if not the stream's", .choice = &replay->side, .choices = side_names},
        {"desired-speed", NULL, "in areas: from each track's mean and greatest speed, or one for all",
         .choice = &replay->pace, .choices = kerb_pace_rule_names},
        {"velocity-span", "S", "the past that gives a velocity, if not chosen by the noise",
         .number = &replay->velocity_span, .low = KERB_TICK, .high = KERB_WINDOW_LEAD * KERB_TICK},
        {"step", "S", "the time step in lanes, if not 0.1 or that of simrun's tracks", .number = &replay->step,
         .low = KERB_TICK, .high = 1},
        {"holdout", "SHARE", "the share of agents kept for judging", .number = &plan->holdout, .high = 0.9},
        {"sample", "N", "the most windows or runs of a kind to fit", .integer = &plan->sample, .low = 1, .high = 1e6},
        {"starts", "N", "searches for each kind", .integer = &plan->starts, .low = 1, .high = 1000},
        {"effort", "N", "how long a search may go on", .integer = &plan->effort, .low = 1, .high = 1e5},
        {"bootstrap", "N", "resamplings for the intervals", .integer = &plan->bootstrap, .low = 40, .high = 1e6},
        {"grid", "N", "scan two parameters on N by N points", .integer = &plan->grid, .low = 1, .high = KERB_MOST_GRID},
        {"heat-map", "PICTURE", "draw that scan", .text = &settings.paths[HEAT_MAP]},
        {"seed", "N", "the seed of all random draws", .integer = &plan->seed, .high = 1e15},
        {"threads", "N", "the threads to use, if not all cores", .integer = &settings.threads, .low = 1, .high = KERB_MOST_THREADS},
        {"budget", "S", "stop searching then, and write the best so far", .number = &settings.work.budget, .high = 1e9},
        {"checkpoint", "FILE", "keep progress there, and resume from it", .text = &settings.work.checkpoint_path},
        {"lock", "FILE", "refuse to run while another run holds this", .text = &settings.lock},
        {"shard", "I/N", "do one part in N of the work, and write it for --merge", .text = &settings.shard},
        {"merge", NULL, "the files are shards: write their result", .flag = &settings.merge},
    };
    /* clang-format on */
    const struct kerb_command command = {"calibrate",
                                         "Fits a model's parameters to measured trajectories.",
                                         example,
                                         options,
                                         .option_count = KERB_COUNT_OF(options),
                                         .many_inputs = true};
    struct tool tool;
    tool_start(&tool, &command, argc, argv);
    return run(&tool, &settings);
}
