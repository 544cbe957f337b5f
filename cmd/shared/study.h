/* The runs that --compare, --before and --after name, for the tools that compare. It is all inline, since
 * every tool links the other files of this folder. */
#ifndef KERB_CMD_STUDY_H
#define KERB_CMD_STUDY_H

#include "measure/study/comparison.h"
#include "tool.h"

struct tool_runs {
    const char *compare;
    struct kerb_words before, after;
    int64_t threads;
};

static inline bool tool_compares(const struct tool_runs *runs)
{
    return runs->compare || runs->before.count > 0;
}

/* Exits on bad usage. */
static inline void tool_check_runs(struct tool *tool, const struct tool_runs *runs)
{
    if (runs->compare && runs->before.count + runs->after.count > 0)
        tool_misuse(tool, "give --compare for one run a side, or --before and --after, but not both");
    if (runs->after.count > 0 && runs->before.count == 0)
        tool_misuse(tool, "--after needs --before");
    if (runs->after.count > 0 && tool->input)
        tool_misuse(
            tool, "%s: is on neither side: give --before or --after ahead of each run, or name their folder",
            tool->input);
    if (runs->compare && kerb_path_is_standard(runs->compare) && kerb_path_is_standard(tool->input))
        tool_misuse(tool, "only one of the two runs can come from standard input");
}

static inline void tool_show_runs_read(void *tool, uint32_t done, uint32_t count)
{
    if (count > 2)
        tool_progress(tool, "read %u of %u runs", done, count);
}

/* Without --after, the input is the run after; with nothing to compare it is the base. With `schemes`, and
 * only folders after, each is an alternative of its own. */
static inline bool tool_open_study(struct tool *tool, const struct tool_runs *runs, bool schemes,
                                   struct kerb_study *study)
{
    struct kerb_error *error = &tool->error;
    *study =
        (struct kerb_study){.threads = (int)runs->threads, .progress = tool_show_runs_read, .context = tool};
    const char *const *after = runs->after.count ? runs->after.items : &tool->input;
    uint32_t count = runs->after.count ? runs->after.count : 1;
    for (uint32_t i = 0; i < count; i++)
        schemes = schemes && kerb_path_is_folder(after[i]);
    bool ok =
        !tool_compares(runs) ||
        (runs->compare ? kerb_study_add(study, "before", &runs->compare, 1, error)
                       : kerb_study_add(study, "before", runs->before.items, runs->before.count, error));
    for (uint32_t i = 0; ok && i < count; i += schemes ? 1 : count)
        ok = kerb_study_add(study, tool_compares(runs) ? "after" : "", after + i, schemes ? 1 : count, error);
    return ok && kerb_study_open(study, error);
}

#endif
