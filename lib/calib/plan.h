/* What is to be fitted. Others replay, so each kind of agent, or each driver, is a problem of its own: a
 * block. A task is one search of one block, and depends on no other task. */
#ifndef KERB_CALIB_PLAN_H
#define KERB_CALIB_PLAN_H

#include "base/text/options.h"
#include "calib/replay.h"

enum {
    KERB_MOST_FIT_PARAMETERS = 48,
    KERB_MOST_GRID = 200
};

struct kerb_fit_settings {
    struct kerb_words fit;  /* NAME or NAME=LOW:HIGH, between commas; none for the model's usual ones */
    struct kerb_words held; /* NAME=VALUE: left out of the usual ones */
    bool evaluate;          /* nothing is fitted */
    bool per_driver;
    double holdout;    /* the share of agents that the search does not see */
    int64_t sample;    /* cases of a block that it sees, at most */
    int64_t starts;    /* searches of each block */
    int64_t effort;    /* how long a search may go on; see calibrate(1) */
    int64_t grid;      /* points along each side of a scan; 0 for a search */
    int64_t bootstrap; /* resamplings */
    int64_t seed;
};

/* A parameter as the search sees it: scaled from 0 to 1, evenly at first and then by ratio. */
struct kerb_fit_parameter {
    struct kerb_parameter parameter;
    double low, high;
    double knee;  /* above `low`, where the one scale gives way to the other */
    double aloof; /* the scaled value with which others are heeded least; NaN if it is not about that */
    bool lag;     /* it is a response time */
};

double kerb_fit_parameter_value(const struct kerb_fit_parameter *fit_parameter, double scaled);
double kerb_fit_parameter_scaled(const struct kerb_fit_parameter *fit_parameter, double value);

struct kerb_block_plan {
    enum kerb_kind kind; /* in an area, cars stand for trucks and buses too */
    const char *driver;  /* its id, if the block is one driver's; borrowed */
    const struct kerb_fit_parameter *fit_parameters;
    uint32_t parameter_count;
    struct kerb_indices fitted, held_out; /* cases, with each agent's together and the agents shuffled */
};

struct kerb_plan {
    const struct kerb_replay *replay; /* borrowed */
    struct kerb_fit_settings settings;
    struct kerb_parameters start;
    struct KERB_ARRAY(struct kerb_fit_parameter) fit_parameters[KERB_KIND_COUNT];
    struct KERB_ARRAY(struct kerb_block_plan) blocks;
    uint32_t rounds; /* tasks of each block. Task t is round t / blocks of block t % blocks */
};

/* Whether each name in `fit` is a parameter, with a sound range. An error is one of usage. */
bool kerb_plan_check(const struct kerb_fit_settings *settings, int model, struct kerb_error *error);

/* The caller frees the plan either way. */
bool kerb_plan_make(struct kerb_plan *plan, const struct kerb_replay *replay,
                    const struct kerb_parameters *start, const struct kerb_fit_settings *settings,
                    struct kerb_warnings *warnings, struct kerb_error *error);
void kerb_plan_free(struct kerb_plan *plan);

/* Names the parameter that is a kind's desired speed in an area. */
void kerb_name_desired_speed(char name[KERB_PARAMETER_NAME_SIZE], enum kerb_kind kind);

/* Whether --set gave the parameter its value. */
bool kerb_plan_holds(const struct kerb_plan *plan, const char *name);

/* Chooses the parameters to fit for every kind, from settings that passed the check. */
bool kerb_plan_choose_fit_parameters(struct kerb_plan *plan, struct kerb_error *error);

/* The starting parameters, with those that the block fits at these scaled values. */
struct kerb_parameters kerb_plan_parameters(const struct kerb_plan *plan, const struct kerb_block_plan *block,
                                            const double *scaled_values);

/* Whether the case at `index` of a block's list is the first of its agent's. */
bool kerb_starts_agent(const struct kerb_replay *replay, const struct kerb_indices *cases, uint32_t index);

/* The mean over some cases, which is the same for any number of threads. */
double kerb_mean_error(const struct kerb_replay *replay, const uint32_t *cases, uint32_t count,
                       const struct kerb_parameters *parameters, enum kerb_forecaster forecaster,
                       int threads);

/* What each use of random numbers draws from. */
enum kerb_calibration_draw {
    KERB_DRAW_SHUFFLE,
    KERB_DRAW_SEARCH,
    KERB_DRAW_BOOTSTRAP
};

#endif
