/* Every number that a user may set about vehicles, their drivers and pedestrians. */
#ifndef KERB_MODELS_PARAMETERS_PARAMETERS_H
#define KERB_MODELS_PARAMETERS_PARAMETERS_H

#include "base/array.h"
#include "base/error.h"
#include "base/kind.h"
#include "base/limits.h"
#include "base/random.h"
#include "geom/rig.h"
#include "models/parameters/movement.h"

#include <stddef.h>
#include <stdio.h>

/* A quantity that differs between drivers: uniform within mean - spread to mean + spread, and never outside
 * the parameter's range. */
struct kerb_trait {
    double mean, spread;
    double least, most; /* the parameter's range */
};

/* One driver's value. Near an end of the range the spread narrows on both sides, so the mean stays true.
 * Takes one number from `random`, whatever the spread. */
double kerb_trait_draw(const struct kerb_trait *trait, struct kerb_random *random);

/* No driver's value is further than this from the mean. */
double kerb_trait_reach(const struct kerb_trait *trait);

/* The first types are named after the classes, and have their numbers. These follow. */
enum {
    KERB_VAN = KERB_VEHICLE_KIND_COUNT,
    KERB_ARTICULATED_TRUCK,
    KERB_ARTICULATED_BUS,
    KERB_BUILT_IN_TYPE_COUNT
};

#define KERB_USUAL_HEADWAY 1.1 /* s: the time gap of the car that follow-up times are given for */

/* A type of vehicle: its size, and how it is driven. */
struct kerb_vehicle_parameters {
    double length, width;                              /* m */
    double hitch, trailer_overhang, trailer_wheelbase; /* m, as in struct kerb_rig */
    double articulation;                               /* degrees at most */
    double power;                                      /* W/kg at the wheels */
    double share;                                      /* of generated trips, relative to the other types' */
    double dwell;     /* s at each stop on its way, if its trip lists none; 0 to pass them all */
    double fast_lane; /* 1 if it may pass in the furthest from the kerb of three lanes or more */
    struct kerb_trait desired_speed; /* m/s, where the limit allows */
    struct kerb_trait limit_factor;  /* the multiple of the speed limit that the driver keeps to */
    struct kerb_trait min_gap;       /* m, at a standstill */
    struct kerb_trait acceleration;  /* m/s2 */
    struct kerb_trait braking;       /* m/s2, comfortable */
    struct kerb_trait headway;       /* s */
    struct kerb_trait cornering;     /* m/s2, sideways */
    struct kerb_trait politeness;    /* the weight of others' gain in a change of lane */
    struct kerb_trait patience;      /* s at a give-way line before someone lets the driver in */
    struct kerb_trait caution;       /* r: the multiple of each critical gap that the driver needs */
    char name[KERB_LONGEST_TYPE_NAME + 1];
    uint8_t kind; /* enum kerb_kind: its class, which says where it may go */
};

struct kerb_change_parameters {
    double free;            /* 1 allows changes of lane for speed */
    double imperative;      /* 1 allows changes for which a follower gives up speed */
    double duration;        /* s, at 20 m/s */
    double interval;        /* s between one driver's decisions */
    double kerb_bias;       /* m/s2 in favour of the lane nearer the kerb */
    double gap_weight;      /* w1: the share of the desired gap that a free change needs */
    double courtesy_weight; /* w2: the weight of politeness in that gap */
    double large_gain;      /* m/s2, for which a change is imperative */
    double growing_clone;   /* 1 judges a change as if the vehicle grew from a point in the new lane */
    double cut_in_blend;    /* 1 judges a change by accelerations that have the cut-in heuristic in them */
    double density_bias;    /* m2/s2: the gain for each vehicle a metre by which the other lane is sparser */
    double kerbside_passing_speed; /* m/s above which a vehicle is not passed on its kerb side */
    double queue_passing_speed; /* m/s by which a driver is faster than a queue in the next lane, at most */
    double route_distance, route_time; /* m and s ahead, for each change, from which the route matters */
    double zip_limit;              /* m/s of speed limit above which a queue weaves as if its lane ended */
    double least_headway;          /* the share of a driver's own that will do round a change */
    double relaxation;             /* s in which that grows back to the whole */
    struct kerb_trait threshold;   /* m/s2 of gain that makes a change worth while */
    struct kerb_trait rest;        /* s after a change before the next free one */
    struct kerb_trait yield_speed; /* Dv: m/s that a follower gives up */
    struct kerb_trait yield_time;  /* s within which it must be able to */
};

struct kerb_junction_parameters {
    double gap_margin; /* s of every critical gap that is a margin; the gaps as given have 1 */
    double impatience, roundabout_impatience; /* the most of a critical gap that waiting takes off */
    double impatience_time;                   /* s of waiting that do so */
    double rolling_stop;  /* m/s at which one who has queued for a stop sign may cross the line */
    double headway_share; /* of the time gap, that a driver keeps through a controlled junction */
};

struct kerb_passing_parameters {
    double allowed;           /* 1 allows passing across the centre line */
    double slow_speed;        /* m/s: the most that a vehicle which is passed would do */
    double clearance;         /* m beside a bicycle */
    double vehicle_clearance; /* m beside a motor vehicle */
    double margin;            /* s between the end of a pass and oncoming traffic */
};

/* In an open area trucks and buses feel and exert the forces of cars. */
enum kerb_mode {
    KERB_ON_FOOT,
    KERB_BY_BICYCLE,
    KERB_BY_MOTOR,
    KERB_MODE_COUNT
};

/* A force of strength * exp(-gap / range). */
struct kerb_repulsion {
    double strength; /* A, m/s2 */
    double range;    /* B, m */
};

/* What pedestrians, cyclists and drivers in an open area have alike. */
struct kerb_mover_parameters {
    struct kerb_trait desired_speed; /* m/s */
    double relaxation;               /* tau, s */
    double start_rate;               /* 1/s added to 1 / tau at a standstill, and none at the desired speed */
    double pace_blend; /* only for calibration: from a measured mean speed, 0, to the greatest, 1 */
    double anisotropy; /* lambda: the weight of what is straight behind */
    struct kerb_repulsion from[KERB_MODE_COUNT]; /* what it feels from each mode */
    struct kerb_repulsion from_wall;
    double alignment;        /* 1/s: how fast it takes up the velocity of those who move with it */
    double alignment_range;  /* m */
    double alignment_speed;  /* m/s: the difference of velocity at which another hardly counts as such */
    double conflict_weight;  /* of the force that clears a conflict with or between vehicles */
    double conflict_horizon; /* s */
    double conflict_margin;  /* m added to the summed radii */
    double yielding;         /* 1/s: how hard it slows for one who will cross its path first */
    double yield_lead;       /* s by which it must be first to be as likely to go as to give way */
    double yield_doubt;      /* s: the scale of the logistic curve between the two */
    double yield_horizon;    /* s ahead at which a crossing counts for 1 / e */
    double yield_margin;     /* m beside a vehicle that count as its path */
};

struct kerb_walker_parameters {
    double radius;       /* m */
    double core;         /* m that two centres keep apart, whatever the forces */
    double reach;        /* m beyond which another pedestrian has no effect */
    double contact;      /* k, 1/s2 */
    double friction;     /* kappa, 1/(m s) */
    double noise;        /* the variance of X */
    double agitation;    /* m/s2 of random force over a second */
    double headway;      /* s; 0 for no limit on speed */
    double standstill;   /* m between centres at which the headway allows no speed */
    double prospect;     /* s ahead at which that distance is judged */
    double shuffle;      /* m/s that the headway allows however near the person ahead */
    double file_width;   /* m to either side within which another counts as ahead */
    double anticipation; /* the weight of stepping aside from other pedestrians */
    double horizon;      /* s over which they are foreseen */
    double berth;        /* m between centres at which to pass */
    double response;     /* s over which the acceleration follows the forces; not under Gear */
    double turning;      /* a factor on the drive across its heading */
    double homing;       /* over the time left to its aim, it adds to the rate of that drive */
    double detour;       /* m ahead within which a slow vehicle is walked round */
    double wary_share;   /* of people, who stand and wait for a gap between vehicles */
    double wary_gap;     /* s from having crossed to the next vehicle, that they need */
    double queue_weight; /* of the time lost in queues, in choosing a way */
    double group_pull;   /* m/s2 */
    double patience;     /* s without progress before pressing on */
    double gear;         /* 1 for Gear's predictor-corrector, 0 for semi-implicit Euler */
};

struct kerb_steering_parameters {
    double lock;             /* degrees of steering at most */
    double cornering;        /* m/s2 sideways at most */
    double reach;            /* m of gap at which social forces to and from it end, if they have not faded */
    double noise;            /* the variance of X */
    double view;             /* degrees to either side within which others are felt */
    double following;        /* the weight of the force from a vehicle ahead that goes the same way */
    double headway, min_gap; /* T, s; d_min, m */
    double braking_time;     /* tau', s */
    double acceleration_range, braking_range; /* B', B'', m */
    double response;                          /* s over which the acceleration follows the forces */
    double reflex;                            /* the share of the others' forces that acts without that lag */
    double stop_gap;                          /* m at which it plans to stop short of a vehicle */
    double yield_braking; /* m/s2 with which it plans to stop for another who is in the way */
    double passing_angle; /* degrees from head-on within which the driving side holds */
    double patience;      /* s at a crawl before people are asked to make way */
    double sidestep;      /* m by which it leaves its line to get past others */
    double berth;         /* m that it likes to leave beside them */
};

struct kerb_area_parameters {
    struct kerb_mover_parameters movers[KERB_MODE_COUNT];
    struct kerb_walker_parameters walker;
    struct kerb_steering_parameters bicycle, motor;
    double step;    /* s at most */
    double skin;    /* of the reach, by which lists of neighbours exceed it */
    double sources; /* a factor on every source's rate */
};

/* Of people who walk along streets. */
struct kerb_town_parameters {
    double caution;   /* times as long as a crossing takes, for which it must stay clear */
    double patience;  /* s at a kerb before drivers are asked to stop */
    double turn_rate; /* degrees a second, under the steering model */
    double climb;     /* m on the level that take as long as a metre of height adds */
};

/* A copy by assignment borrows the user's types and junction values, and must neither change nor free them.
 */
struct kerb_parameters {
    struct kerb_vehicle_parameters vehicles[KERB_BUILT_IN_TYPE_COUNT];
    struct KERB_ARRAY(struct kerb_vehicle_parameters) user_types; /* numbered on from those */
    struct json_t *junction_values; /* gaps for one junction each, as junction_values.h says; or NULL */
    struct kerb_change_parameters change;
    struct kerb_junction_parameters junction;
    struct kerb_gap_parameters gaps;
    struct kerb_passing_parameters passing;
    double coolness;        /* c: the weight of the cut-in heuristic */
    double relaxed_reach;   /* h: idm-relaxed ignores a departing leader beyond this many desired gaps */
    double dawdle_interval; /* s between two slowdowns under the stopping model; 0 for none */
    double cell_slowdown;   /* p: the chance each second that a vehicle in cells slows by one */
    double cell_top_speed;  /* cells a second on every road; 0 to follow the limits */
    double reroute;         /* 1 lets drivers go round jams */
    double demand_period;   /* s over which generated trips depart */
    double unevenness;      /* how unevenly placed vehicles stand, from 0 to 1 */
    double border_reach;    /* m from the border of the map within which a trip starts at speed */
    struct kerb_area_parameters area;
    struct kerb_town_parameters town;
};

/* Every set of parameters starts from here. */
struct kerb_parameters kerb_default_parameters(void);

/* Makes a copy that owns its types and junction values. False if memory ran out. */
bool kerb_parameters_copy(struct kerb_parameters *copy, const struct kerb_parameters *parameters);

/* Forgets the user's types and junction values, which are all that needs freeing. */
void kerb_parameters_free(struct kerb_parameters *parameters);

static inline uint32_t kerb_type_count(const struct kerb_parameters *parameters)
{
    return KERB_BUILT_IN_TYPE_COUNT + parameters->user_types.count;
}

static inline const struct kerb_vehicle_parameters *kerb_type_at(const struct kerb_parameters *parameters,
                                                                 uint32_t type)
{
    return type < KERB_BUILT_IN_TYPE_COUNT ? &parameters->vehicles[type]
                                           : &parameters->user_types.items[type - KERB_BUILT_IN_TYPE_COUNT];
}

static inline struct kerb_rig kerb_vehicle_rig(const struct kerb_vehicle_parameters *vehicle)
{
    if (!(vehicle->hitch > 0))
        return (struct kerb_rig){.length = vehicle->length, .width = vehicle->width};
    return (struct kerb_rig){vehicle->length,
                             vehicle->width,
                             vehicle->hitch,
                             vehicle->trailer_overhang,
                             vehicle->trailer_wheelbase,
                             KERB_DEGREES(vehicle->articulation)};
}

/* What a user has asked for. Presets apply first, then files, then assignments, each in order. */
struct kerb_parameter_sources {
    const char *const *presets;
    const char *const *paths;       /* of parameter files; "-" is standard input */
    const char *const *assignments; /* NAME=VALUE */
    uint32_t preset_count, path_count, assignment_count;
};

/* Starts from the defaults. On failure, `misused` tells a bad preset or assignment from a bad file. */
bool kerb_parameters_load(struct kerb_parameters *parameters, const struct kerb_parameter_sources *sources,
                          bool *misused, struct kerb_warnings *warnings, struct kerb_error *error);

/* Each changes only the parameters that it names, and none if it fails. `presets` is one name, or several
 * between commas. */
bool kerb_parameters_apply_presets(struct kerb_parameters *parameters, const char *presets,
                                   struct kerb_error *error);
bool kerb_parameters_read(struct kerb_parameters *parameters, const char *path,
                          struct kerb_warnings *warnings, struct kerb_error *error);
bool kerb_parameters_assign(struct kerb_parameters *parameters, const char *assignment,
                            struct kerb_error *error);

/* Sets any number by its name, those of the user's types and of single junctions too. */
bool kerb_parameters_set(struct kerb_parameters *parameters, const char *name, double value,
                         struct kerb_error *error);

/* Writes a commented file of all the parameters, which reads back to the same bits. */
bool kerb_parameters_write(FILE *file, const struct kerb_parameters *parameters, struct kerb_error *error);

/* "NAME=VALUE" for each that is not at its default, between spaces. The caller frees it. NULL if memory ran
 * out. */
char *kerb_parameters_changes(const struct kerb_parameters *parameters);

enum kerb_parameter_form {
    KERB_PARAMETER_NUMBER,
    KERB_PARAMETER_SWITCH, /* 0 or 1 */
    KERB_PARAMETER_MEAN,   /* of a trait */
    KERB_PARAMETER_SPREAD  /* of the trait whose mean is the parameter before */
};

enum {
    KERB_PARAMETER_NAME_SIZE = KERB_LONGEST_TYPE_NAME + 32
};

/* The description of one number. */
struct kerb_parameter {
    char name[KERB_PARAMETER_NAME_SIZE]; /* SECTION.KEY */
    const char *unit;                    /* empty for a pure number */
    const char *help;
    double initial, least, most;
    size_t offset; /* in struct kerb_parameters; from its size on, in the user's types */
    enum kerb_parameter_form form;
};

/* Parameters are numbered from 0, section by section, with those of the user's types last. Those start from
 * the values of their class. False beyond the last. */
bool kerb_parameters_describe(const struct kerb_parameters *parameters, uint32_t number,
                              struct kerb_parameter *parameter);

/* By name, in any letter case. The error suggests the nearest name. */
bool kerb_parameters_find(const struct kerb_parameters *parameters, const char *name,
                          struct kerb_parameter *parameter, struct kerb_error *error);

/* The same among those that are built in. */
bool kerb_parameter_describe(uint32_t number, struct kerb_parameter *parameter);
bool kerb_parameter_find(const char *name, struct kerb_parameter *parameter, struct kerb_error *error);

/* Those of struct kerb_gap_parameters, which are numbered from 0 in its order. False beyond the last. */
bool kerb_gap_parameter_describe(uint32_t number, struct kerb_parameter *parameter);

double kerb_parameter_get(const struct kerb_parameters *parameters, const struct kerb_parameter *parameter);

/* Each refuses a value that is out of range. */
bool kerb_parameter_allows(const struct kerb_parameter *parameter, double value, struct kerb_error *error);
bool kerb_parameter_set(struct kerb_parameters *parameters, const struct kerb_parameter *parameter,
                        double value, struct kerb_error *error);

#endif
