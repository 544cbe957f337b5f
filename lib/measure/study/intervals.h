/* Whether a change between two sets of runs is more than the noise of their seeds. */
#ifndef KERB_MEASURE_STUDY_INTERVALS_H
#define KERB_MEASURE_STUDY_INTERVALS_H

#include <stdbool.h>
#include <stdint.h>

enum {
    KERB_MOST_RUNS_NEEDED = 1000
};

/* Each is NaN where the runs cannot tell. */
struct kerb_change {
    double before, after; /* means */
    double change;
    double low, high; /* its 95 % interval */
    /* If that holds 0: the runs a side with which a change of this size and spread would clear it. Infinite
     * if that is over KERB_MOST_RUNS_NEEDED, and NaN if the runs do not differ at all. */
    double runs_needed;
};

/* One value for each run, which is NaN in a run that has none. */
struct kerb_run_values {
    const double *items;
    uint32_t count;
};

/* Student's interval of the differences if the runs are `paired`, in which case they are as many and in the
 * same order. Otherwise Welch's. */
struct kerb_change kerb_change_between(struct kerb_run_values before, struct kerb_run_values after,
                                       bool paired);

static inline bool kerb_change_is_clear(const struct kerb_change *change)
{
    return change->low > 0 || change->high < 0;
}

/* The 97.5th percentile of Student's t, for 1 degree of freedom or more. A fraction of one is dropped. */
double kerb_student_t(double freedom);

#endif
