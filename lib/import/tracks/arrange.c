/* Puts fixes in order. The order of a file's rows changes nothing, but for the order of its clips. */
#include "import/tracks/fixes.h"

#include "base/algorithms/order.h"
#include "base/limits.h"
#include "base/text/text.h"

#include <jansson.h>
#include <stdlib.h>
#include <string.h>

static const double clip_pause = 10;        /* s at least between two clips */
static const double usual_max_gap = 1;      /* s */
static const double gap_in_intervals = 2.5; /* so that one missing row is always bridged */
static const double same_place = 1;         /* m within which two rows of one time are repeats */

struct span {
    double first, last, shift; /* s */
};

/* Each clip moves by whole seconds, so that its rows stay on any grid that they were on. */
static bool line_up_clips(struct kerb_fixes *fixes)
{
    struct span *clips = NULL;
    if (!KERB_ALLOCATE(clips, fixes->clip_count + 1))
        return false;
    for (uint32_t i = 0; i <= fixes->clip_count; i++)
        clips[i] = (struct span){INFINITY, -INFINITY, 0};
    for (const struct kerb_fix *fix = fixes->all.items; fix < KERB_END_OF(fixes->all); fix++) {
        struct span *clip = &clips[fixes->subjects.items[fix->subject].clip];
        *clip = (struct span){kerb_min(clip->first, fix->time), kerb_max(clip->last, fix->time), 0};
    }
    double end = -INFINITY;
    for (struct span *clip = clips; clip <= clips + fixes->clip_count; clip++) {
        if (isfinite(end) && isfinite(clip->first))
            clip->shift = ceil(end + clip_pause - clip->first);
        end = kerb_max(end, clip->last + clip->shift);
    }
    for (struct kerb_fix *fix = fixes->all.items; fix < KERB_END_OF(fixes->all); fix++)
        fix->time += clips[fixes->subjects.items[fix->subject].clip].shift;
    free(clips);
    return true;
}

static int compare_fixes(const void *left, const void *right)
{
    const struct kerb_fix *a = left;
    const struct kerb_fix *b = right;
    if (a->subject != b->subject)
        return a->subject < b->subject ? -1 : 1;
    return a->time != b->time ? kerb_compare_doubles(&a->time, &b->time)
                              : (a->line > b->line) - (a->line < b->line);
}

static bool sort_fixes(struct kerb_fixes *fixes, struct kerb_warnings *warnings, struct kerb_error *error)
{
    struct kerb_fix *all = fixes->all.items;
    qsort(all, fixes->all.count, sizeof *all, compare_fixes);
    for (uint32_t i = 0; i < fixes->subjects.count; i++)
        fixes->subjects.items[i].count = 0;
    uint32_t kept = 0;
    for (uint32_t i = 0; i < fixes->all.count; i++) {
        struct kerb_subject *subject = &fixes->subjects.items[all[i].subject];
        const char *file = fixes->files.items[subject->file];
        if (subject->count == 0)
            subject->first = kept;
        if (subject->count == 0 || all[i].time - all[kept - 1].time >= KERB_SAME_TIME) {
            all[kept++] = all[i];
            subject->count++;
        } else if (kerb_distance(all[i].at, all[kept - 1].at) > same_place) {
            return KERB_FAIL(error,
                             "%s: lines %u and %u put \"%.*s\" in two places at one time: give each agent an "
                             "id of its own, or each recording a value in a column named clip",
                             file, all[kept - 1].line, all[i].line, KERB_QUOTED(subject->id));
        } else {
            kerb_warn(warnings, "a row repeats an agent and a time, and is left out", "%s: line %u", file,
                      all[i].line);
        }
    }
    fixes->all.count = kept;
    return true;
}

/* The median, to the microsecond; 0 if no subject has two fixes. */
static bool find_interval(const struct kerb_fixes *fixes, double *interval)
{
    double *steps = NULL;
    if (!KERB_ALLOCATE(steps, fixes->all.count))
        return false;
    uint32_t count = 0;
    for (const struct kerb_fix *fix = fixes->all.items + 1; fix < KERB_END_OF(fixes->all); fix++)
        if (fix->subject == fix[-1].subject)
            steps[count++] = fix->time - fix[-1].time;
    qsort(steps, count, sizeof *steps, kerb_compare_doubles);
    *interval = count ? round(steps[(count - 1) / 2] * 1e6) / 1e6 : 0;
    free(steps);
    return true;
}

/* Whether a later file takes the track up where an earlier one left it, or the other way round. */
static bool continues(const struct kerb_fixes *fixes, const struct kerb_subject *a,
                      const struct kerb_subject *b, double max_gap)
{
    const double fastest = 70; /* m/s */
    const struct kerb_fix *end = &fixes->all.items[a->first + a->count - 1];
    const struct kerb_fix *start = &fixes->all.items[b->first];
    double pause = start->time - end->time;
    return a->kind == b->kind && a->clip == b->clip && pause > -KERB_SAME_TIME && pause <= max_gap &&
           kerb_distance(end->at, start->at) <= same_place + fastest * pause;
}

static bool rename_subject(struct kerb_subject *subject, json_t *taken)
{
    char id[KERB_LONGEST_ID];
    uint32_t number = subject->clip ? subject->clip : subject->file + 1;
    do
        (void)snprintf(id, sizeof id, "%s#%u", subject->id, number++);
    while (json_object_get(taken, id));
    char *copy = strdup(id);
    if (!copy)
        return false;
    free(subject->id);
    subject->id = copy;
    return json_object_set_new_nocheck(taken, id, json_integer(-1)) == 0;
}

/* `holders` has, for each id, the last subject that kept it. `heirs` gets the subject that each becomes. */
static bool settle_id(struct kerb_fixes *fixes, uint32_t index, json_t *holders, uint32_t *heirs,
                      double max_gap, struct kerb_warnings *warnings)
{
    struct kerb_subject *subject = &fixes->subjects.items[index];
    json_t *holder = json_object_get(holders, subject->id);
    uint32_t other = (uint32_t)json_integer_value(holder);
    heirs[index] = index;
    if (other == index || subject->count == 0)
        return true;
    const struct kerb_subject *earlier = &fixes->subjects.items[other];
    if (earlier->count > 0 &&
        (continues(fixes, earlier, subject, max_gap) || continues(fixes, subject, earlier, max_gap))) {
        heirs[index] = heirs[other];
        return json_integer_set(holder, index) == 0;
    }
    if (!rename_subject(subject, holders))
        return false;
    kerb_warn(warnings, "two agents in different files or clips have one id, and the later gains a number",
              "%.*s", KERB_QUOTED(subject->id));
    return true;
}

static bool settle_ids(struct kerb_fixes *fixes, double max_gap, bool *joined, struct kerb_warnings *warnings)
{
    json_t *holders = json_object();
    uint32_t *heirs = NULL;
    bool ok = holders && KERB_ALLOCATE(heirs, fixes->subjects.count);
    for (uint32_t i = fixes->subjects.count; ok && i-- > 0;)
        ok = json_object_set_new_nocheck(holders, fixes->subjects.items[i].id, json_integer(i)) == 0;
    for (uint32_t i = 0; ok && i < fixes->subjects.count; i++)
        ok = settle_id(fixes, i, holders, heirs, max_gap, warnings);
    for (struct kerb_fix *fix = fixes->all.items; ok && fix < KERB_END_OF(fixes->all); fix++) {
        *joined |= heirs[fix->subject] != fix->subject;
        fix->subject = heirs[fix->subject];
    }
    json_decref(holders);
    free(heirs);
    return ok;
}

bool kerb_fixes_arrange(struct kerb_fixes *fixes, double *max_gap, double *interval,
                        struct kerb_warnings *warnings, struct kerb_error *error)
{
    if (!line_up_clips(fixes))
        return KERB_NO_MEMORY(error);
    if (!sort_fixes(fixes, warnings, error))
        return false;
    if (!find_interval(fixes, interval))
        return KERB_NO_MEMORY(error);
    if (isnan(*max_gap))
        *max_gap = kerb_max(usual_max_gap, gap_in_intervals * *interval);
    *max_gap = kerb_max(*max_gap, *interval) + KERB_SAME_TIME;
    bool joined = false;
    if (!settle_ids(fixes, *max_gap, &joined, warnings))
        return KERB_NO_MEMORY(error);
    return !joined || sort_fixes(fixes, warnings, error);
}
