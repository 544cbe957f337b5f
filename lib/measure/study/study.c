/* Runs are read side by side, each into its own sheets and warnings, so threads change nothing. */
#include "measure/study/study.h"

#include <dirent.h>
#include <errno.h>
#include <inttypes.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

bool kerb_path_is_folder(const char *path)
{
    struct stat status;
    return !kerb_path_is_standard(path) && stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

/* `folder` is NULL, or that in which `path` lies. */
static bool add_run(struct kerb_study *study, const char *folder, const char *path, struct kerb_error *error)
{
    bool standard = !folder && kerb_path_is_standard(path);
    for (uint32_t i = 0; standard && i < study->runs.count; i++)
        if (!study->runs.items[i].path)
            return KERB_FAIL(error, "only one run can come from standard input");
    if (!KERB_RESIZE(study->runs, (size_t)study->runs.count + 1))
        return KERB_NO_MEMORY(error);
    if (standard)
        return true;
    folder = folder ? folder : "";
    size_t size = strlen(folder) + strlen(path) + sizeof "/";
    char *whole = study->runs.items[study->runs.count - 1].path = malloc(size);
    if (whole)
        (void)snprintf(whole, size, "%s%s%s", folder, *folder && folder[strlen(folder) - 1] != '/' ? "/" : "",
                       path);
    return whole || KERB_NO_MEMORY(error);
}

static int is_run(const struct dirent *entry)
{
    const char *dot = strrchr(entry->d_name, '.');
    return entry->d_name[0] != '.' && dot && strcmp(dot, ".traj") == 0;
}

/* Shorter names first, so that seed 2 comes before seed 10 in any locale. */
static int compare_entries(const struct dirent **a, const struct dirent **b)
{
    size_t first = strlen((*a)->d_name);
    size_t second = strlen((*b)->d_name);
    return first == second ? strcmp((*a)->d_name, (*b)->d_name) : (first > second) - (first < second);
}

static bool add_folder(struct kerb_study *study, const char *folder, struct kerb_error *error)
{
    struct dirent **entries;
    int count = scandir(folder, &entries, is_run, compare_entries);
    if (count < 0)
        return KERB_FAIL(error, "%s: cannot open: %s", folder, strerror(errno));
    bool ok = count > 0 || KERB_FAIL(error, "%s: has no files that end in .traj", folder);
    for (int i = 0; i < count; i++) {
        ok = ok && add_run(study, folder, entries[i]->d_name, error);
        free(entries[i]);
    }
    free(entries);
    return ok;
}

/* The last part of a path. */
static char *name_of_folder(const char *path)
{
    size_t end = strlen(path);
    while (end > 1 && path[end - 1] == '/')
        end--;
    size_t start = end;
    while (start > 0 && path[start - 1] != '/')
        start--;
    return strndup(path + start, end - start);
}

bool kerb_study_add(struct kerb_study *study, const char *name, const char *const *paths, uint32_t count,
                    struct kerb_error *error)
{
    if (study->alternatives.count == KERB_MOST_NETWORKS)
        return KERB_FAIL(error, "there are more alternatives than the limit of %d", KERB_MOST_NETWORKS - 1);
    if (!KERB_PUSH(study->alternatives, (struct kerb_alternative){.first_run = study->runs.count}))
        return KERB_NO_MEMORY(error);
    struct kerb_alternative *alternative = &study->alternatives.items[study->alternatives.count - 1];
    alternative->name = count == 1 && kerb_path_is_folder(*paths) ? name_of_folder(*paths) : strdup(name);
    bool ok = alternative->name || KERB_NO_MEMORY(error);
    for (uint32_t i = 0; ok && i < count; i++)
        ok = kerb_path_is_folder(paths[i]) ? add_folder(study, paths[i], error)
                                           : add_run(study, NULL, paths[i], error);
    alternative->run_count = study->runs.count - alternative->first_run;
    return ok;
}

/* The seed is among the settings of the tool that made the trajectories, which is the last. */
static bool open_run(struct kerb_study_run *run, struct kerb_error *error)
{
    static const char flag[] = "--seed ";
    if (!kerb_track_open(&run->reader, run->path, KERB_NEED_TRACKS, error))
        return false;
    const struct kerb_world *world = kerb_track_world(run->reader);
    const char *settings =
        world->provenance.count ? world->provenance.items[world->provenance.count - 1].settings : NULL;
    for (const char *at = settings; at && (at = strstr(at, flag)); at++) {
        char *end;
        run->seed = strtoll(at + strlen(flag), &end, 10);
        run->has_seed = end > at + strlen(flag);
    }
    return true;
}

bool kerb_study_open(struct kerb_study *study, struct kerb_error *error)
{
    const struct kerb_world *worlds[KERB_MOST_NETWORKS];
    for (uint32_t i = 0; i < study->alternatives.count; i++) {
        struct kerb_study_run *run = &study->runs.items[study->alternatives.items[i].first_run];
        if (!open_run(run, error))
            return false;
        worlds[i] = kerb_track_world(run->reader);
    }
    return kerb_matching_build(&study->matching, worlds, study->alternatives.count, error);
}

static uint32_t alternative_of(const struct kerb_study *study, uint32_t run)
{
    uint32_t alternative = 0;
    while (alternative + 1 < study->alternatives.count &&
           study->alternatives.items[alternative + 1].first_run <= run)
        alternative++;
    return alternative;
}

/* The first run of an alternative that has the seed of another run, or KERB_NONE. */
static uint32_t find_seed(const struct kerb_study *study, uint32_t alternative,
                          const struct kerb_study_run *like)
{
    const struct kerb_alternative *own = &study->alternatives.items[alternative];
    for (uint32_t i = own->first_run; like->has_seed && i < own->first_run + own->run_count; i++)
        if (study->runs.items[i].has_seed && study->runs.items[i].seed == like->seed)
            return i;
    return KERB_NONE;
}

static struct kerb_comparand comparand_of(struct kerb_study *study, uint32_t index)
{
    struct kerb_study_run *run = &study->runs.items[index];
    uint32_t alternative = alternative_of(study, index);
    struct kerb_comparand comparand = {.matching = &study->matching, .network = alternative};
    if (alternative == 0) {
        comparand.record = study->alternatives.count > 1 ? &run->trips : NULL;
        return comparand;
    }
    uint32_t base = find_seed(study, 0, run);
    comparand.same_seed = base != KERB_NONE;
    if (base == KERB_NONE)
        base = (index - study->alternatives.items[alternative].first_run) %
               study->alternatives.items[0].run_count;
    comparand.base_trips = &study->runs.items[base].trips;
    return comparand;
}

static bool read_run(struct kerb_study *study, uint32_t index, const struct kerb_measure_settings *measures,
                     uint32_t count, struct kerb_meter **meters)
{
    struct kerb_study_run *run = &study->runs.items[index];
    struct kerb_comparand comparand = comparand_of(study, index);
    bool ok = true;
    for (uint32_t i = 0; ok && i < count; i++) {
        struct kerb_measure_settings settings = measures[i];
        settings.comparand = comparand;
        ok = kerb_meter_create(&meters[i], run->reader, &settings,
                               &study->sheets.items[i * study->runs.count + index], run->warnings,
                               &run->error);
        comparand.record = NULL;
        comparand.base_trips = NULL;
    }
    for (bool more = ok; more;) {
        struct kerb_event event;
        ok = kerb_track_next(run->reader, &event, &run->error);
        for (uint32_t i = 0; ok && i < count; i++)
            ok = kerb_meter_add(meters[i], &event, &run->error);
        more = ok && event.type != KERB_EVENT_END;
    }
    kerb_trip_book_sort(&run->trips);
    return ok;
}

static bool measure_run(struct kerb_study *study, uint32_t index,
                        const struct kerb_measure_settings *measures, uint32_t count)
{
    struct kerb_study_run *run = &study->runs.items[index];
    uint32_t alternative = alternative_of(study, index);
    const struct kerb_study_run *first = &study->runs.items[study->alternatives.items[alternative].first_run];
    struct kerb_meter **meters = NULL;
    bool ok =
        ((meters = kerb_allocate(count, sizeof(struct kerb_meter *))) && KERB_ALLOCATE(run->warnings, 1)) ||
        KERB_NO_MEMORY(&run->error);
    if (ok && run != first)
        ok = open_run(run, &run->error) &&
             (kerb_network_fingerprint(kerb_track_world(run->reader)) ==
                  kerb_network_fingerprint(kerb_study_world(study, alternative)) ||
              KERB_FAIL(&run->error,
                        "%s: is not on the network of %s: the runs of one side differ only by seed",
                        kerb_track_name(run->reader), kerb_track_name(first->reader)));
    ok = ok && read_run(study, index, measures, count, meters);
    for (uint32_t i = 0; meters && i < count; i++)
        kerb_meter_free(meters[i]);
    free(meters);
    if (run != first) {
        kerb_track_close(run->reader);
        run->reader = NULL;
    }
    return ok;
}

/* Passes on the runs' warnings, and the error of the first that failed. */
static bool gather_news(struct kerb_study *study, uint32_t from, uint32_t to, struct kerb_warnings *warnings,
                        struct kerb_error *error)
{
    for (struct kerb_study_run *run = study->runs.items + from; run < study->runs.items + to; run++) {
        for (uint32_t i = 0; run->warnings && i < run->warnings->count; i++)
            for (uint64_t j = 0; j < run->warnings->items[i].count; j++)
                kerb_warn(warnings, run->warnings->items[i].what, "%s", run->warnings->items[i].example);
        if (*run->error.message) {
            *error = run->error;
            return false;
        }
    }
    return true;
}

static int threads_for(const struct kerb_study *study, uint32_t runs)
{
    return (int)kerb_clamp(runs, 1, study->threads ? study->threads : omp_get_max_threads());
}

static void measure_runs(struct kerb_study *study, uint32_t from, uint32_t to,
                         const struct kerb_measure_settings *measures, uint32_t count)
{
    uint32_t done = from;
#pragma omp parallel for schedule(dynamic) num_threads(threads_for(study, to - from))
    for (uint32_t i = from; i < to; i++) {
        if (measure_run(study, i, measures, count))
            *study->runs.items[i].error.message = '\0';
        uint32_t so_far;
#pragma omp atomic capture
        so_far = ++done;
        if (study->progress && omp_get_thread_num() == 0)
            study->progress(study->context, so_far, study->runs.count);
    }
}

static void warn_of_repeated_seeds(const struct kerb_study *study, struct kerb_warnings *warnings)
{
    for (uint32_t i = 0; i < study->runs.count; i++) {
        const struct kerb_study_run *run = &study->runs.items[i];
        if (run->has_seed && find_seed(study, alternative_of(study, i), run) != i)
            kerb_warn(warnings,
                      "runs of one side have the same seed, which hides noise: give each its own --seed",
                      "%s has seed %" PRId64 " again", run->path ? run->path : "standard input", run->seed);
    }
}

static bool pair_runs(struct kerb_study *study, uint32_t which)
{
    struct kerb_alternative *alternative = &study->alternatives.items[which];
    uint32_t count = study->alternatives.items[0].run_count;
    if (alternative->run_count != count)
        return true;
    if (!KERB_ALLOCATE(alternative->pairs, count))
        return false;
    for (uint32_t i = 0; alternative->pairs && i < count; i++) {
        alternative->pairs[i] = find_seed(study, which, &study->runs.items[i]);
        if (alternative->pairs[i] == KERB_NONE || find_seed(study, 0, &study->runs.items[i]) != i) {
            free(alternative->pairs);
            alternative->pairs = NULL;
        }
    }
    return true;
}

/* The base's runs come first, since the others look their trips up in them. */
bool kerb_study_measure(struct kerb_study *study, const struct kerb_measure_settings *measures,
                        uint32_t count, struct kerb_warnings *warnings, struct kerb_error *error)
{
    const uint32_t bounds[] = {0, study->alternatives.items[0].run_count, study->runs.count};
    if (!KERB_RESIZE(study->sheets, (size_t)count * study->runs.count))
        return KERB_NO_MEMORY(error);
    for (uint32_t i = 0; i + 1 < KERB_COUNT_OF(bounds); i++) {
        measure_runs(study, bounds[i], bounds[i + 1], measures, count);
        if (!gather_news(study, bounds[i], bounds[i + 1], warnings, error))
            return false;
    }
    warn_of_repeated_seeds(study, warnings);
    for (uint32_t i = 1; i < study->alternatives.count; i++)
        if (!pair_runs(study, i))
            return KERB_NO_MEMORY(error);
    return true;
}

void kerb_study_free(struct kerb_study *study)
{
    kerb_matching_free(&study->matching);
    for (uint32_t i = 0; i < study->sheets.count; i++)
        kerb_sheet_free(&study->sheets.items[i]);
    for (uint32_t i = 0; i < study->runs.count; i++) {
        kerb_track_close(study->runs.items[i].reader);
        free(study->runs.items[i].path);
        free(study->runs.items[i].trips.items);
        free(study->runs.items[i].warnings);
    }
    for (uint32_t i = 0; i < study->alternatives.count; i++) {
        free(study->alternatives.items[i].name);
        free(study->alternatives.items[i].pairs);
    }
    free(study->sheets.items);
    free(study->runs.items);
    free(study->alternatives.items);
    *study = (struct kerb_study){0};
}
