#include "assign/matrix/profile.h"

#include "base/algorithms/order.h"
#include "base/limits.h"
#include "base/text/text.h"
#include "geom/plane.h"

#include <stdlib.h>
#include <strings.h>

enum column {
    BEGIN,
    END,
    SHARE,
    KIND,
    COLUMN_COUNT
};

static const char *const names[COLUMN_COUNT] = {"begin", "end", "share", "kind"};

bool kerb_period_read(struct kerb_table *table, uint32_t begin, struct kerb_matrix_period *period,
                      struct kerb_error *error)
{
    if (!kerb_table_time(table, begin, &period->begin, error) ||
        !kerb_table_time(table, begin + 1, &period->end, error))
        return false;
    return period->end > period->begin ||
           KERB_TABLE_FAIL(table, begin + 1, error,
                           "%.*s is not after the beginning: past midnight, count on from 24:00",
                           KERB_QUOTED(kerb_table_text(table, begin + 1)));
}

static bool read_step(struct kerb_day_profile *profile, struct kerb_table *table, struct kerb_error *error)
{
    struct kerb_profile_step step = {.line = kerb_table_line(table)};
    enum kerb_kind kind = KERB_KIND_COUNT;
    const char *text = kerb_table_text(table, KIND);
    if (strcasecmp(kerb_table_text(table, BEGIN), "total") == 0)
        return true;
    if (!kerb_period_read(table, BEGIN, &step.period, error) ||
        !kerb_table_number(table, SHARE, &step.share, error))
        return false;
    if (step.share < 0 || step.share > KERB_MOST_TRIPS)
        return KERB_TABLE_FAIL(table, SHARE, error, "give a number from 0 to %d", KERB_MOST_TRIPS);
    if (*text && !kerb_kind_parse(text, &kind))
        return KERB_TABLE_FAIL(table, KIND, error,
                               "\"%.*s\" is not a kind: write car, truck, bus, bicycle or pedestrian",
                               KERB_QUOTED(text));
    if (profile->steps[kind].count == KERB_MOST_INTERVALS)
        return KERB_TABLE_FAIL(table, BEGIN, error, "there are more intervals than the limit of %d",
                               KERB_MOST_INTERVALS);
    return KERB_PUSH(profile->steps[kind], step) || KERB_NO_MEMORY(error);
}

static bool sum_steps(struct kerb_profile_steps *steps, const char *name, struct kerb_error *error)
{
    if (steps->count == 0)
        return true;
    qsort(steps->items, steps->count, sizeof *steps->items, kerb_compare_doubles);
    struct kerb_profile_step *step = steps->items;
    for (; step + 1 < KERB_END_OF(*steps); step++) {
        if (step[1].period.begin < step->period.end)
            return KERB_FAIL(error, "%s: the intervals of lines %lu and %lu overlap", name, step->line,
                             step[1].line);
        step[1].before = step->before + step->share;
    }
    return step->before + step->share > 0 ||
           KERB_FAIL(error, "%s: line %lu: every share of this kind is 0", name, steps->items->line);
}

bool kerb_day_profile_read(struct kerb_day_profile *profile, const char *path, struct kerb_warnings *warnings,
                           struct kerb_error *error)
{
    struct kerb_table *table = NULL;
    bool ok = kerb_table_open(&table, path, names, COLUMN_COUNT, warnings, error);
    for (uint32_t column = 0; ok && column < KIND; column++)
        ok = kerb_table_require(table, column, error);
    for (bool found = true; ok && found;)
        ok = kerb_table_next(table, &found, error) && (!found || read_step(profile, table, error));
    uint32_t count = 0;
    for (uint32_t i = 0; ok && i < KERB_COUNT_OF(profile->steps); i++) {
        ok = sum_steps(&profile->steps[i], kerb_table_name(table), error);
        count += profile->steps[i].count;
    }
    ok = ok && (count > 0 || KERB_FAIL(error, "%s: it has no rows", kerb_table_name(table)));
    kerb_table_close(table);
    return ok;
}

void kerb_day_profile_free(struct kerb_day_profile *profile)
{
    for (uint32_t i = 0; i < KERB_COUNT_OF(profile->steps); i++)
        free(profile->steps[i].items);
}

static const struct kerb_profile_steps *steps_of(const struct kerb_day_profile *profile, enum kerb_kind kind)
{
    return &profile->steps[profile->steps[kind].count > 0 ? kind : KERB_KIND_COUNT];
}

bool kerb_day_profile_span(const struct kerb_day_profile *profile, enum kerb_kind kind,
                           struct kerb_matrix_period *span)
{
    const struct kerb_profile_steps *steps = steps_of(profile, kind);
    if (steps->count > 0)
        *span = (struct kerb_matrix_period){steps->items->period.begin,
                                            steps->items[steps->count - 1].period.end};
    return steps->count > 0;
}

/* The sum of the shares up to a time. */
static double sum_until(const struct kerb_profile_steps *steps, double time)
{
    if (steps->count == 0)
        return 0;
    const struct kerb_profile_step *step = steps->items;
    for (uint32_t count = steps->count; count > 1; count -= count / 2)
        step += step[count / 2].period.begin <= time ? count / 2 : 0;
    return step->before +
           step->share *
               kerb_clamp((time - step->period.begin) / (step->period.end - step->period.begin), 0, 1);
}

double kerb_day_profile_share(const struct kerb_day_profile *profile, enum kerb_kind kind,
                              struct kerb_matrix_period whole, struct kerb_matrix_period part)
{
    const struct kerb_profile_steps *steps = steps_of(profile, kind);
    double sum = sum_until(steps, whole.end) - sum_until(steps, whole.begin);
    return sum > 0 ? (sum_until(steps, part.end) - sum_until(steps, part.begin)) / sum
                   : (part.end - part.begin) / (whole.end - whole.begin);
}

double kerb_day_profile_time(const struct kerb_day_profile *profile, enum kerb_kind kind,
                             struct kerb_matrix_period period, double share)
{
    const struct kerb_profile_steps *steps = steps_of(profile, kind);
    double first = sum_until(steps, period.begin);
    double sum = sum_until(steps, period.end) - first;
    if (!(sum > 0))
        return period.begin + share * (period.end - period.begin);
    double wanted = first + share * sum;
    const struct kerb_profile_step *step = steps->items;
    for (uint32_t count = steps->count; count > 1; count -= count / 2)
        step += step[count / 2].before <= wanted ? count / 2 : 0;
    double within = step->share > 0 ? (wanted - step->before) / step->share : 0;
    return kerb_clamp(step->period.begin + within * (step->period.end - step->period.begin), period.begin,
                      period.end);
}
