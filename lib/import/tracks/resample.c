/* Places between two fixes lie on the line between them. Nothing is smoothed, and nothing is made up beyond a
 * track's ends or in a long hole. */
#include "import/tracks/fixes.h"

#include "base/limits.h"
#include "base/text/text.h"

#include <stdlib.h>

static const double motion_reach = 0.2;  /* s to either side, over which speed and acceleration are taken */
static const double turning_speed = 0.3; /* m/s, below which a change of place says nothing of the heading */

/* m/s that a kind does not keep up over a whole track. */
static const double too_fast[KERB_KIND_COUNT] = {100, 60, 60, 25, 7};

static float blend(float a, float b, double share)
{
    return (float)(a + share * (b - a));
}

static struct kerb_fix fix_at(const struct kerb_fix *before, const struct kerb_fix *after, double time)
{
    struct kerb_fix fix = after->time - time < KERB_SAME_TIME ? *after : *before;
    if (fabs(fix.time - time) >= KERB_SAME_TIME) {
        double share = (time - before->time) / (after->time - before->time);
        fix.at = kerb_between(before->at, after->at, share);
        fix.z = blend(before->z, after->z, share);
        fix.heading += (float)(share * kerb_wrap(after->heading - before->heading));
        fix.speed = blend(before->speed, after->speed, share);
        fix.accel = blend(before->accel, after->accel, share);
    }
    fix.time = time;
    return fix;
}

/* The fixes that lie `motion_reach` to either side of one, or its neighbours, or the ends. */
static void reach_round(const struct kerb_fix *run, uint32_t count, uint32_t middle, uint32_t *from,
                        uint32_t *to)
{
    for (*from = middle; *from > 0 && run[middle].time - run[*from].time < motion_reach - KERB_SAME_TIME;)
        --*from;
    for (*to = middle; *to + 1 < count && run[*to].time - run[middle].time < motion_reach - KERB_SAME_TIME;)
        ++*to;
}

static void derive_motion(struct kerb_fix *run, uint32_t count)
{
    uint32_t from = 0;
    uint32_t to = 0;
    float heading = NAN;
    for (uint32_t i = 0; i < count; i++) {
        reach_round(run, count, i, &from, &to);
        struct kerb_vec move = kerb_minus(run[to].at, run[from].at);
        double speed = to > from ? kerb_norm(move) / (run[to].time - run[from].time) : 0;
        heading = speed >= turning_speed ? (float)kerb_heading(move) : heading;
        run[i].speed = isnan(run[i].speed) ? (float)speed : run[i].speed;
        run[i].heading = isnan(run[i].heading) ? heading : run[i].heading;
    }
    heading = (float)kerb_heading(kerb_minus(run[count - 1].at, run[0].at));
    for (uint32_t i = count; i-- > 0;) {
        heading = run[i].heading = isnan(run[i].heading) ? heading : run[i].heading;
        reach_round(run, count, i, &from, &to);
        if (isnan(run[i].accel))
            run[i].accel =
                to > from ? (float)((run[to].speed - run[from].speed) / (run[to].time - run[from].time)) : 0;
    }
}

/* Appends what becomes of a stretch without long holes. */
static bool add_run(struct kerb_fixes *made, const struct kerb_fix *run, uint32_t count, double every,
                    struct kerb_error *error)
{
    double first = every > 0 ? ceil((run[0].time - KERB_SAME_TIME / 2) / every) : 0;
    double wanted = every > 0 ? floor((run[count - 1].time + KERB_SAME_TIME / 2) / every) - first + 1 : count;
    uint32_t start = made->all.count;
    if (start + wanted > KERB_MOST_MEASURED_SAMPLES)
        return KERB_FAIL(error,
                         "there would be over %d samples: check the unit of time, or give a longer --every",
                         KERB_MOST_MEASURED_SAMPLES);
    if (!KERB_RESIZE(made->all, start + (size_t)wanted))
        return KERB_NO_MEMORY(error);
    for (uint32_t i = 0, after = 0; i < wanted; i++) {
        /* Dividing gives the nearest number to a decimal time, as multiplying does not. */
        double time = every > 0 ? (first + i) / (1 / every) : round(run[i].time * 1e6) / 1e6;
        while (after + 1 < count && run[after].time < time - KERB_SAME_TIME / 2)
            after++;
        made->all.items[start + i] = fix_at(&run[after ? after - 1 : 0], &run[after], time);
    }
    if (wanted > 0)
        derive_motion(made->all.items + start, (uint32_t)wanted);
    return true;
}

static bool add_subject(struct kerb_fixes *made, const struct kerb_fix *all, struct kerb_subject *subject,
                        double every, double max_gap, struct kerb_warnings *warnings,
                        struct kerb_error *error)
{
    const struct kerb_fix *own = all + subject->first;
    uint32_t count = subject->count;
    subject->first = made->all.count;
    for (uint32_t start = 0, end = 1; end <= count; end++) {
        if (end < count && own[end].time - own[end - 1].time <= max_gap)
            continue;
        if (end < count)
            kerb_warn(warnings, "a track has a hole longer than --max-gap, which is left open",
                      "\"%.*s\" after %.10g s", KERB_QUOTED(subject->id), own[end - 1].time);
        if (!add_run(made, own + start, end - start, every, error))
            return false;
        start = end;
    }
    subject->count = made->all.count - subject->first;
    if (count > 0 && subject->count == 0)
        kerb_warn(warnings, "a track lies wholly between two frames, and is left out", "\"%.*s\"",
                  KERB_QUOTED(subject->id));
    double speed =
        count > 1 ? kerb_distance(own[0].at, own[count - 1].at) / (own[count - 1].time - own[0].time) : 0;
    if (speed > too_fast[subject->kind])
        kerb_warn(warnings, "an agent is too fast for its kind: check --unit, --fps and --kind",
                  "\"%.*s\", a %s at %.3g m/s", KERB_QUOTED(subject->id), kerb_kind_name(subject->kind),
                  speed);
    return true;
}

bool kerb_fixes_resample(struct kerb_fixes *fixes, double every, double max_gap,
                         struct kerb_warnings *warnings, struct kerb_error *error)
{
    struct kerb_fixes made = {0};
    bool ok = true;
    for (uint32_t i = 0; ok && i < fixes->subjects.count; i++)
        ok = add_subject(&made, fixes->all.items, &fixes->subjects.items[i], every, max_gap, warnings, error);
    free(fixes->all.items);
    fixes->all = made.all;
    return ok;
}
