/* The cases by which a model is judged: in each, one agent is simulated from its observed state while all
 * others replay. A case's error is the length of its vector of residuals, and has no unit.
 *
 * In an area a case is a window of 1.5 s, and its residuals are the miss over the distance really moved. In
 * lanes it is a run behind one leader, and its error is the root mean square error of the gap over the mean
 * gap. Constant once prepared, so any number of threads may use it. */
#ifndef KERB_CALIB_REPLAY_H
#define KERB_CALIB_REPLAY_H

#include "calib/recording.h"
#include "models/wayfinding/course.h"

#include "models/parameters/parameters.h"

enum kerb_fitted_model {
    KERB_FIT_SHARED,
    KERB_FIT_SOCIAL, /* as shared, for pedestrians only */
    KERB_FIT_STEERING,
    KERB_FIT_IDM,
    KERB_FIT_IDM_RELAXED,
    KERB_FIT_GIPPS,
    KERB_FIT_STOPPING,
    KERB_FIT_IDM_PLUS,
    KERB_FIT_COUNT
};

/* Where an agent's desired speed comes from in an area. */
enum kerb_pace_rule {
    KERB_PACE_BLEND, /* between the next two, as the parameter pace_blend says */
    KERB_PACE_MEAN,  /* of its track, while it moves */
    KERB_PACE_MAX,
    KERB_PACE_FITTED, /* the parameter, for all of a kind */
    KERB_PACE_COUNT
};

/* Each is ended by NULL. */
extern const char *const kerb_fitted_model_names[KERB_FIT_COUNT + 1];
extern const char *const kerb_pace_rule_names[KERB_PACE_COUNT + 1];

static inline bool kerb_fits_lanes(int model)
{
    return model >= KERB_FIT_IDM;
}

enum {
    KERB_WINDOW_LEAD = 4,  /* ticks into a track at which the first window starts */
    KERB_WINDOW_TICKS = 15 /* from each window's start to its end, which is the next one's start */
};

struct kerb_replay_settings {
    int model;            /* enum kerb_fitted_model */
    int pace;             /* enum kerb_pace_rule */
    int side;             /* enum kerb_side; negative for that of the scene or the stream */
    double velocity_span; /* s of its past from which a velocity is taken; NaN for what the noise calls for */
    double step;          /* s, in lanes; NaN for that of the run that made the tracks, or else a tick */
    const struct kerb_world *scene; /* borrowed; NULL for the stream's own */
};

struct kerb_case {
    uint32_t pose;  /* where it starts */
    uint32_t ticks; /* that it lasts */
    uint32_t residual_count;
    bool scored; /* a window in which the agent hardly moves is predicted, but does not count */

    struct kerb_ground *ground; /* of a window; NULL on open ground */
    struct kerb_course course;  /* from its start to its agent's goal */

    uint32_t leader; /* of a run: the leader's pose at the start */
    float mean_gap;  /* m */
};

/* What is worked out once for each pose. */
struct kerb_trace_point {
    struct kerb_vec velocity; /* m/s, from the past alone */
    struct kerb_vec facing;
    double position; /* m along its own track; only in lanes */
    float gap;       /* m to the leader, likewise */
    float limit;     /* m/s, likewise; infinite if unknown */
};

struct kerb_track_pace {
    float mean, top; /* m/s; the mean is while it moves */
};

struct kerb_replay {
    const struct kerb_recording *recording; /* borrowed */
    struct kerb_replay_settings settings;   /* with nothing left to choose */
    uint32_t span_ticks, step_ticks;
    struct KERB_ARRAY(struct kerb_case) cases;     /* piece by piece, in order of time */
    struct kerb_trace_point *points;               /* for each pose */
    struct kerb_track_pace *paces;                 /* for each piece */
    struct KERB_ARRAY(struct kerb_ground) grounds; /* for each surface and kind; zeros until needed */
};

/* `parameters` gives the sizes of bodies. The caller frees the replay either way. */
bool kerb_replay_prepare(struct kerb_replay *replay, const struct kerb_recording *recording,
                         const struct kerb_replay_settings *settings,
                         const struct kerb_parameters *parameters, struct kerb_warnings *warnings,
                         struct kerb_error *error);
void kerb_replay_free(struct kerb_replay *replay);

enum kerb_forecaster {
    KERB_BY_MODEL,
    KERB_BY_MODEL_ALONE, /* with nobody else about */
    KERB_BY_CONSTANT_VELOCITY
};

/* Fills in `residuals`, unless that is NULL. */
double kerb_case_error(const struct kerb_replay *replay, const struct kerb_case *trial,
                       const struct kerb_parameters *parameters, enum kerb_forecaster forecaster,
                       float *residuals);

static inline const struct kerb_piece *kerb_case_piece(const struct kerb_replay *replay,
                                                       const struct kerb_case *trial)
{
    return &replay->recording->pieces.items[replay->recording->poses.items[trial->pose].piece];
}

/* m/s, in an area. */
double kerb_desired_speed(const struct kerb_replay *replay, uint32_t piece,
                          const struct kerb_parameters *parameters);

/* Writes id,t,x,y for each window: its start, and where the model has the agent at its end. */
void kerb_replay_write_predictions(const struct kerb_replay *replay, const struct kerb_parameters *parameters,
                                   FILE *file);

/* The parts of a replay. Those that return a bool are false if memory ran out. */
bool kerb_windows_find(struct kerb_replay *replay, const struct kerb_parameters *parameters,
                       struct kerb_warnings *warnings);
struct kerb_vec kerb_window_predict(const struct kerb_replay *replay, const struct kerb_case *window,
                                    const struct kerb_parameters *parameters,
                                    enum kerb_forecaster forecaster);
bool kerb_runs_find(struct kerb_replay *replay);

/* Drives a run, or a part of one, from `speed`. Returns the sum of the squared errors of the gap over the
 * mean gap. `advances`, unless NULL, gets the m covered by each tick, from the first. */
double kerb_run_drive(const struct kerb_replay *replay, const struct kerb_case *run,
                      const struct kerb_parameters *parameters, enum kerb_forecaster forecaster, float speed,
                      float *advances);

/* The surface of a scene on which an agent is at a place; KERB_NONE if there is none. */
uint32_t kerb_surface_under(const struct kerb_scene *surfaces, struct kerb_vec at, enum kerb_kind kind);

#endif
