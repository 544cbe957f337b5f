/* A study: the runs of a base and of its alternatives, each on one network and with any number of seeds.
 * Every run is read once, however many measures are taken of it. */
#ifndef KERB_MEASURE_STUDY_STUDY_H
#define KERB_MEASURE_STUDY_STUDY_H

#include "measure/measure.h"

struct kerb_study_run {
    char *path;                       /* NULL for standard input */
    struct kerb_track_reader *reader; /* only the first run of an alternative keeps it, for its world */
    bool has_seed;
    int64_t seed;
    struct kerb_trip_book trips; /* of a run of the base */
    struct kerb_warnings *warnings;
    struct kerb_error error; /* empty unless it failed */
};

struct kerb_alternative {
    char *name;
    uint32_t first_run, run_count;
    /* Once measured, where it has the base's seeds: for each of the base's runs, its own with that seed. */
    uint32_t *pairs;
};

/* Start with all zeros. The first alternative is the base. */
struct kerb_study {
    struct KERB_ARRAY(struct kerb_study_run) runs;
    struct KERB_ARRAY(struct kerb_alternative) alternatives;
    struct kerb_matching matching;
    struct KERB_ARRAY(struct kerb_sheet) sheets; /* by measure, then by run */
    int threads;                                 /* 0: one a core */
    /* If not NULL, told on the caller's thread how many runs have been read. */
    void (*progress)(void *context, uint32_t done, uint32_t count);
    void *context;
};

/* Adds an alternative of all the runs that the paths name. Each is a file, "-" or NULL for standard input, or
 * a folder, which stands for the files in it that end in .traj. One that is only a folder takes its name. */
bool kerb_study_add(struct kerb_study *study, const char *name, const char *const *paths, uint32_t count,
                    struct kerb_error *error);

bool kerb_path_is_folder(const char *path);

/* Reads the alternatives' networks, and matches them. */
bool kerb_study_open(struct kerb_study *study, struct kerb_error *error);

/* Takes each measure of each run. Trips are matched in the first measure, if that is one of trips. */
bool kerb_study_measure(struct kerb_study *study, const struct kerb_measure_settings *measures,
                        uint32_t count, struct kerb_warnings *warnings, struct kerb_error *error);
void kerb_study_free(struct kerb_study *study);

static inline const struct kerb_world *kerb_study_world(const struct kerb_study *study, uint32_t alternative)
{
    return study->matching.networks.items[alternative].world;
}

#endif
