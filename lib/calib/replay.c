/* What windows and runs have in common. */
#include "calib/replay.h"

#include "base/c_locale.h"
#include "base/limits.h"
#include "base/table/cell.h"

#include <stdlib.h>
#include <string.h>

const char *const kerb_fitted_model_names[KERB_FIT_COUNT + 1] = {
    "shared", "social", "steering", "idm", "idm-relaxed", "gipps", "stopping", "idm-plus", NULL};
const char *const kerb_pace_rule_names[KERB_PACE_COUNT + 1] = {"blend", "mean", "max", "fit", NULL};

static const double velocity_noise = 0.03;  /* m/s that a velocity may owe to noise in the places */
static const double coarse_interval = 0.25; /* s */

static uint32_t ticks_of(double seconds)
{
    return (uint32_t)kerb_clamp(round(seconds * KERB_TICKS_PER_SECOND), 1, KERB_WINDOW_TICKS);
}

/* From the provenance, if the tracks are simrun's. */
static double step_of_run(const struct kerb_world *world)
{
    static const char flag[] = "--step ";
    const struct kerb_record *last =
        world->provenance.count ? &world->provenance.items[world->provenance.count - 1] : NULL;
    const char *found = last && last->tool && last->settings && strcmp(last->tool, "simrun") == 0
                            ? strstr(last->settings, flag)
                            : NULL;
    double step = found ? kerb_strtod(found + strlen(flag), NULL) : 0;
    return step > 0 ? step : KERB_TICK;
}

static bool settle(struct kerb_replay *replay)
{
    struct kerb_replay_settings *settings = &replay->settings;
    const struct kerb_world *own = kerb_track_world(replay->recording->reader);
    settings->scene = settings->scene ? settings->scene : own;
    settings->side = settings->side >= 0 ? settings->side : settings->scene->graph.side;
    if (isnan(settings->velocity_span)) {
        double noise = 0;
        if (!kerb_recording_noise(replay->recording, &noise))
            return false;
        settings->velocity_span = kerb_min(sqrt(2) * noise / velocity_noise, KERB_WINDOW_LEAD * KERB_TICK);
    }
    replay->span_ticks = ticks_of(settings->velocity_span);
    replay->step_ticks = ticks_of(isnan(settings->step) ? step_of_run(own) : settings->step);
    settings->velocity_span = (double)replay->span_ticks / KERB_TICKS_PER_SECOND;
    settings->step = (double)replay->step_ticks / KERB_TICKS_PER_SECOND;
    return true;
}

bool kerb_replay_prepare(struct kerb_replay *replay, const struct kerb_recording *recording,
                         const struct kerb_replay_settings *settings,
                         const struct kerb_parameters *parameters, struct kerb_warnings *warnings,
                         struct kerb_error *error)
{
    *replay = (struct kerb_replay){.recording = recording, .settings = *settings};
    if (!settle(replay) || !KERB_ALLOCATE(replay->points, recording->poses.count))
        return KERB_NO_MEMORY(error);
    for (uint32_t i = 0; i < recording->poses.count; i++)
        replay->points[i] =
            (struct kerb_trace_point){kerb_recording_velocity(recording, i, replay->span_ticks),
                                      .facing = kerb_facing(recording->poses.items[i].heading)};
    bool lanes = kerb_fits_lanes(settings->model);
    if (!lanes && kerb_track_interval(recording->reader) > coarse_interval)
        kerb_warn(warnings, "the frames are too far apart to show how agents react: record with --every 0.1",
                  "%g s", kerb_track_interval(recording->reader));
    if (!(lanes ? kerb_runs_find(replay) : kerb_windows_find(replay, parameters, warnings)))
        return KERB_NO_MEMORY(error);
    for (uint32_t i = 0; i < replay->cases.count; i++)
        if (replay->cases.items[i].scored)
            return true;
    return KERB_FAIL(
        error, "%s: %s", kerb_track_name(recording->reader),
        lanes ? "no vehicle follows another for 5 s: check the kinds and the units, or give --model shared"
              : "no agent of this model's kinds is tracked for 2 s while it moves: check the kinds and the "
                "units");
}

void kerb_replay_free(struct kerb_replay *replay)
{
    for (uint32_t i = 0; i < replay->cases.count; i++)
        free(replay->cases.items[i].course.items);
    for (uint32_t i = 0; i < replay->grounds.count; i++)
        kerb_ground_free(&replay->grounds.items[i]);
    free(replay->grounds.items);
    free(replay->cases.items);
    free(replay->points);
    free(replay->paces);
    *replay = (struct kerb_replay){0};
}

double kerb_case_error(const struct kerb_replay *replay, const struct kerb_case *trial,
                       const struct kerb_parameters *parameters, enum kerb_forecaster forecaster,
                       float *residuals)
{
    const struct kerb_posture *start = &replay->recording->poses.items[trial->pose];
    if (kerb_fits_lanes(replay->settings.model)) {
        double squares = kerb_run_drive(replay, trial, parameters, forecaster, start->speed, residuals);
        const struct kerb_trace_point *points = replay->points + trial->pose;
        for (uint32_t i = 0; residuals && i < trial->ticks; i++)
            residuals[i] = (float)((points[i + 1].position - points->position - residuals[i]) /
                                   (trial->mean_gap * sqrt(trial->ticks)));
        return sqrt(squares / trial->ticks);
    }
    struct kerb_vec end = start[trial->ticks].at;
    struct kerb_vec miss =
        kerb_scaled(kerb_minus(kerb_window_predict(replay, trial, parameters, forecaster), end),
                    1 / kerb_distance(start->at, end));
    if (residuals) {
        residuals[0] = (float)miss.x;
        residuals[1] = (float)miss.y;
    }
    return kerb_norm(miss);
}

static void write_prediction(const struct kerb_piece *piece, uint32_t pose, struct kerb_vec end, FILE *file)
{
    const int decimals = 4;
    char row[KERB_TEXT_ROOM(KERB_LONGEST_ID) + 4 * KERB_NUMBER_ROOM];
    char *at = kerb_cell_put_text(row, piece->id);
    const double numbers[] = {(double)(piece->first_tick + pose - piece->first) / KERB_TICKS_PER_SECOND,
                              end.x, end.y};
    for (uint32_t i = 0; i < KERB_COUNT_OF(numbers); i++) {
        *at++ = ',';
        at = kerb_cell_put_number(at, numbers[i], i ? decimals : 1);
    }
    *at++ = '\n';
    (void)fwrite(row, 1, (size_t)(at - row), file);
}

/* The road ahead is the agent's own future, so each window goes straight on. */
static void write_windows_of_run(const struct kerb_replay *replay, const struct kerb_case *run,
                                 const struct kerb_parameters *parameters, FILE *file)
{
    const struct kerb_piece *piece = kerb_case_piece(replay, run);
    const struct kerb_posture *poses = replay->recording->poses.items;
    for (uint32_t pose = piece->first + KERB_WINDOW_LEAD; pose + KERB_WINDOW_TICKS <= run->pose + run->ticks;
         pose += KERB_WINDOW_TICKS) {
        if (pose < run->pose)
            continue;
        struct kerb_case window = {pose, KERB_WINDOW_TICKS, .leader = run->leader + pose - run->pose,
                                   .mean_gap = run->mean_gap};
        struct kerb_vec velocity = replay->points[pose].velocity;
        struct kerb_vec ahead =
            kerb_norm(velocity) > 0 ? velocity : kerb_minus(poses[window.leader].at, poses[pose].at);
        float advances[KERB_WINDOW_TICKS];
        (void)kerb_run_drive(replay, &window, parameters, KERB_BY_MODEL, (float)kerb_norm(velocity),
                             advances);
        write_prediction(piece, pose,
                         kerb_along(poses[pose].at, kerb_unit(ahead), advances[KERB_WINDOW_TICKS - 1]), file);
    }
}

void kerb_replay_write_predictions(const struct kerb_replay *replay, const struct kerb_parameters *parameters,
                                   FILE *file)
{
    (void)fputs("id,t,x,y\n", file);
    for (uint32_t i = 0; i < replay->cases.count; i++) {
        const struct kerb_case *trial = &replay->cases.items[i];
        if (kerb_fits_lanes(replay->settings.model))
            write_windows_of_run(replay, trial, parameters, file);
        else
            write_prediction(kerb_case_piece(replay, trial), trial->pose,
                             kerb_window_predict(replay, trial, parameters, KERB_BY_MODEL), file);
    }
}
