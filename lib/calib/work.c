/* Does a run's tasks on all cores, and keeps the checkpoint. Threads meet only inside the one critical
 * section, and the checkpoint is always replaced whole. */
#include "calib/checkpoint.h"

#include <omp.h>
#include <stdlib.h>
#include <sys/stat.h>

static const double save_interval = 1; /* s */
static const double save_share = 0.02; /* of the time, at most */

struct work {
    const struct kerb_plan *plan;
    const struct kerb_work_settings *settings;
    json_t *kept;    /* what the checkpoint holds: complete results, and the trails of the rest */
    json_t *results; /* also has those of searches that the budget stopped */
    struct kerb_indices pending;
    int teams, team_size;
    double deadline, next_save; /* s on OpenMP's clock */
    uint32_t begun, done;
    uint64_t evaluations;
    bool failed;
    struct kerb_error *error;
};

struct shift {
    struct work *work;
    double deadline;
};

static bool save(struct work *work)
{
    if (!work->settings->checkpoint_path)
        return true;
    double start = omp_get_wtime();
    struct kerb_output output = {0};
    bool ok = kerb_output_open(&output, work->settings->checkpoint_path, work->error) &&
              kerb_checkpoint_write(work->kept, &output, work->error) &&
              kerb_output_commit(&output, work->error);
    kerb_output_close(&output);
    work->next_save = start + kerb_max(save_interval, (omp_get_wtime() - start) / save_share);
    return ok;
}

static bool note_value(struct work *work, const struct kerb_task *task)
{
    json_t *tasks = json_object_get(work->kept, "tasks");
    if (!json_is_array(json_array_get(tasks, task->number)) &&
        json_array_set_new(tasks, task->number, json_array()) != 0)
        return KERB_NO_MEMORY(work->error);
    json_t *trail = json_array_get(tasks, task->number);
    for (size_t i = json_array_size(trail); i < task->trail.count; i++)
        if (json_array_append_new(trail, json_real(task->trail.items[i])) != 0)
            return KERB_NO_MEMORY(work->error);
    work->evaluations++;
    if (work->settings->progress)
        work->settings->progress(work->settings->progress_context, work->done, work->pending.count,
                                 work->evaluations);
    return omp_get_wtime() < work->next_save || save(work);
}

static bool go_on(void *context, const struct kerb_task *task)
{
    const struct shift *shift = context;
    bool sound = false;
#pragma omp critical(kerb_work)
    {
        shift->work->failed = shift->work->failed || !note_value(shift->work, task);
        sound = !shift->work->failed;
    }
    return sound && omp_get_wtime() < shift->deadline;
}

/* Each task gets an equal part of the time that is left. */
static bool begin_task(struct work *work, struct kerb_task *task, struct shift *shift)
{
    double now = omp_get_wtime();
    double waves = ceil((double)(work->pending.count - work->begun++) / work->teams);
    *shift = (struct shift){work, now + (work->deadline - now) / waves};
    const json_t *trail = json_array_get(json_object_get(work->kept, "tasks"), task->number);
    for (size_t i = 0; i < json_array_size(trail); i++)
        if (!KERB_PUSH(task->trail, json_number_value(json_array_get(trail, i))))
            return false;
    return !work->failed;
}

static void end_task(struct work *work, const struct kerb_task *task, json_t *result)
{
    work->done++;
    if (!work->failed &&
        (!result || json_array_set(json_object_get(work->results, "tasks"), task->number, result) != 0 ||
         (task->complete && json_array_set(json_object_get(work->kept, "tasks"), task->number, result) != 0)))
        work->failed = !KERB_NO_MEMORY(work->error);
    json_decref(result);
}

static void do_task(struct work *work, uint32_t number)
{
    struct shift shift;
    struct kerb_task task = {work->plan, number, work->team_size, .go_on = go_on, .context = &shift};
    bool ok = false;
#pragma omp critical(kerb_work)
    ok = begin_task(work, &task, &shift);
    json_t *result = ok && kerb_task_search(&task) ? kerb_task_assess(&task) : NULL;
#pragma omp critical(kerb_work)
    end_task(work, &task, result);
    free(task.trail.items);
}

static bool is_finished(const json_t *checkpoint)
{
    const json_t *tasks = json_object_get(checkpoint, "tasks");
    for (size_t i = (size_t)kerb_json_number(checkpoint, "shard") - 1; i < json_array_size(tasks);
         i += (size_t)kerb_json_number(checkpoint, "shards"))
        if (!json_is_object(json_array_get(tasks, i)))
            return false;
    return true;
}

/* A file that is no checkpoint is left alone. That of another calibration is replaced: under cron, new tracks
 * come with every run. */
static bool resume(struct work *work, struct kerb_warnings *warnings)
{
    const char *path = work->settings->checkpoint_path;
    struct stat status;
    json_t *old = NULL;
    if (!path || stat(path, &status) != 0 || (S_ISREG(status.st_mode) && status.st_size == 0))
        return true;
    if (!kerb_checkpoint_read(&old, path, work->error))
        return KERB_FAIL_WITHIN(work->error, "--checkpoint");
    const char *difference = kerb_checkpoint_difference(work->kept, old);
    if (!difference && !json_equal(json_object_get(old, "shard"), json_object_get(work->kept, "shard")))
        difference = "shard";
    if (difference && strcmp(difference, "method") == 0)
        kerb_warn(warnings,
                  "the checkpoint is of a release that searched differently: this run starts afresh", "%s",
                  path);
    else if (difference && !is_finished(old))
        kerb_warn(warnings,
                  "the checkpoint is of another calibration, which had not finished: this one starts afresh",
                  "%s differs in its %s", path, difference);
    json_decref(difference ? old : work->kept);
    work->kept = difference ? work->kept : old;
    return true;
}

static bool list_pending(struct work *work)
{
    const struct kerb_work_settings *settings = work->settings;
    const json_t *tasks = json_object_get(work->kept, "tasks");
    for (uint32_t i = settings->shard; i < json_array_size(tasks); i += settings->shard_count) {
        json_t *task = json_array_get(tasks, i);
        if (json_is_object(task) ? json_array_set(json_object_get(work->results, "tasks"), i, task) != 0
                                 : !KERB_PUSH(work->pending, i))
            return KERB_NO_MEMORY(work->error);
    }
    /* Tasks side by side never wait for each other. Cores that are left over share each task's cases. */
    int threads = settings->threads > 0 ? settings->threads : omp_get_max_threads();
    work->teams = (int)kerb_clamp(work->pending.count, 1, threads);
    work->team_size = threads / work->teams;
    return true;
}

bool kerb_work(json_t **checkpoint, const struct kerb_plan *plan, const struct kerb_work_settings *settings,
               struct kerb_warnings *warnings, struct kerb_error *error)
{
    struct work work = {plan,
                        settings,
                        kerb_checkpoint_start(plan, settings->shard, settings->shard_count),
                        kerb_checkpoint_start(plan, settings->shard, settings->shard_count),
                        .deadline = omp_get_wtime() + settings->budget,
                        .error = error};
    bool ok = ((work.kept && work.results) || KERB_NO_MEMORY(error)) && resume(&work, warnings) &&
              list_pending(&work) && save(&work);
    if (ok) {
        omp_set_max_active_levels(2);
#pragma omp parallel for schedule(dynamic, 1) num_threads(work.teams)
        for (uint32_t i = 0; i < work.pending.count; i++)
            do_task(&work, work.pending.items[i]);
    }
    ok = ok && !work.failed && save(&work);
    json_decref(work.kept);
    free(work.pending.items);
    if (!ok)
        json_decref(work.results);
    *checkpoint = ok ? work.results : NULL;
    return ok;
}
