/* One task: a search of a block's parameters, or a row of its grid, and the judging of what it found. */
#ifndef KERB_CALIB_SEARCH_H
#define KERB_CALIB_SEARCH_H

#include "calib/plan.h"

#include <jansson.h>

/* The objective at each point that a task has tried, and the points that each tangent led to, in order. The
 * search is a function of these, so with them it is taken up again, at little cost, where it stopped. */
struct kerb_trail KERB_ARRAY(double);

struct kerb_task {
    const struct kerb_plan *plan;
    uint32_t number;
    int threads;
    struct kerb_trail trail; /* may start with values from an earlier run; the caller frees it */
    /* Called after each new evaluation. False stops the search at the best so far. */
    bool (*go_on)(void *context, const struct kerb_task *task);
    void *context;

    double scaled_values[KERB_MOST_FIT_PARAMETERS]; /* of the best point */
    double objective;                               /* there */
    uint32_t evaluations;
    bool complete;
};

/* False if memory ran out. */
bool kerb_task_search(struct kerb_task *task);

/* The task's result, as formats/calibration.md has it. NULL if memory ran out. */
json_t *kerb_task_assess(const struct kerb_task *task);

/* How sure the scaled value of a parameter is. */
struct kerb_uncertainty {
    double low, high; /* the middle 95 % of the bootstrap */
    bool undetermined;
};

/* Fills in an uncertainty for each of the block's parameters. False if memory ran out. */
bool kerb_uncertainty_find(const struct kerb_plan *plan, const struct kerb_block_plan *block,
                           const double *scaled_values, int threads, struct kerb_uncertainty *uncertainties);

/* Sorts one or more values, and gives the ends of their middle 95 %. */
void kerb_middle_of(double *values, uint32_t count, double *low, double *high);

/* To some significant digits, so that a file shows no more than is known. */
double kerb_rounded(double value, int digits);

#endif
