/* The record of a calibration's tasks, as JSON. A shard is a checkpoint of some of them, and every result is
 * a function of a full one. So it makes no difference where, when or in how many goes the tasks were done. */
#ifndef KERB_CALIB_CHECKPOINT_H
#define KERB_CALIB_CHECKPOINT_H

#include "base/files/output.h"
#include "calib/members.h"
#include "calib/search.h"

struct kerb_work_settings {
    uint32_t shard, shard_count; /* this run does the tasks whose numbers leave `shard` over */
    int threads;                 /* 0 for all cores */
    double budget;               /* s for which to search; may be infinite */
    const char *checkpoint_path; /* a path, or NULL */
    void (*progress)(void *context, uint32_t done, uint32_t count, uint64_t evaluations); /* or NULL */
    void *progress_context;
};

/* Does the tasks that the file at `checkpoint_path` lacks. The caller releases `checkpoint`; it is NULL after
 * a failure. */
bool kerb_work(json_t **checkpoint, const struct kerb_plan *plan, const struct kerb_work_settings *settings,
               struct kerb_warnings *warnings, struct kerb_error *error);

/* With no task begun. NULL if memory ran out. */
json_t *kerb_checkpoint_start(const struct kerb_plan *plan, uint32_t shard, uint32_t shard_count);

bool kerb_checkpoint_read(json_t **checkpoint, const char *path, struct kerb_error *error);
bool kerb_checkpoint_write(const json_t *checkpoint, struct kerb_output *output, struct kerb_error *error);

/* The key of the first thing in which two checkpoints' calibrations differ, or NULL. */
const char *kerb_checkpoint_difference(const json_t *a, const json_t *b);

/* Reads every shard of one calibration, once each. No paths is standard input. */
bool kerb_checkpoint_merge(json_t **checkpoint, const struct kerb_words *paths, struct kerb_error *error);

/* The report of a full checkpoint, which the caller releases. What is doubtful in it is counted in
 * `warnings`. */
bool kerb_report_make(json_t **report, const json_t *checkpoint, struct kerb_warnings *warnings,
                      struct kerb_error *error);
/* Adds a warning about `subject`, which may be empty, to both. False if memory ran out. */
bool kerb_report_warn(json_t *report, struct kerb_warnings *warnings, const char *what, const char *subject);
bool kerb_report_write(const json_t *report, struct kerb_output *output, struct kerb_error *error);

/* The parameters that a report arrives at, and the file of those that were fitted or are not the defaults. */
bool kerb_report_parameters(const json_t *report, struct kerb_parameters *parameters,
                            struct kerb_error *error);
bool kerb_report_write_parameters(const json_t *report, struct kerb_output *output, struct kerb_error *error);

#endif
