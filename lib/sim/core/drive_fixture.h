/* Runs traffic on the network of layout/lanes_fixture.h. Every step is audited by geometry alone: the test
 * fails if two bodies touch, or if one jumps, brakes harder than it can, or is in a lane closed to it. Where
 * there are cells it fails if one jumps, or if two share a cell. */
#ifndef KERB_SIM_CORE_DRIVE_FIXTURE_H
#define KERB_SIM_CORE_DRIVE_FIXTURE_H

#include "layout/lanes_fixture.h"
#include "sim/core/core.h"

struct kerb_journal {
    double departed, arrived; /* s; NaN until it has */
    double longest_stand;     /* s */
    double standing;          /* s so far */
    struct kerb_sample last;
};

struct kerb_drive {
    const char *set;                    /* presets and NAME=VALUE, between spaces; or NULL */
    struct kerb_demand_settings demand; /* beside the trips that have been added */
    enum kerb_driver_model model;
    const struct kerb_focus *focus; /* or NULL */
    double step;                    /* s; 0 for half a second */
    double end;                     /* s; 0 to fail unless all arrive within a day */
    uint32_t partition_size;        /* as in a simulation's settings */
    int threads;                    /* 0 for one */
    bool plain;
    void (*meddle)(struct kerb_core *core); /* called between steps, unless NULL */
    /* Sees each sample, whose agent is the trip in order of departure, with the one before if there is one.
     */
    void (*watch)(const struct kerb_core *core, const struct kerb_sample *sample,
                  const struct kerb_sample *before);
};

/* The outcome of the latest run. */
struct kerb_driven {
    struct kerb_tally tally;
    struct kerb_journal *journals; /* by trip */
    double end;                    /* s; the time so far, while it runs */
    double longest_stand;          /* s */
    struct kerb_jam worst;
};

extern struct kerb_driven driven;

/* Adds `count` trips, `interval` s apart, to the next run. */
void kerb_add_trips(enum kerb_kind kind, struct kerb_vec from, struct kerb_vec to, double depart, int count,
                    double interval);

/* Lays a crooked grid with blocks of all sizes, streets of all sorts and some missing. */
void kerb_lay_random_town(uint64_t seed);

/* The first `count` seeds, unless KERB_TOWN_SEEDS=FIRST,COUNT asks for others. */
struct kerb_seeds {
    uint64_t first, end;
};

struct kerb_seeds kerb_town_seeds(uint64_t count);
void kerb_for_each_town(uint64_t count, void (*visit)(uint64_t seed));

/* The defaults, changed by presets and NAME=VALUE between spaces. `words` may be NULL. */
void kerb_set_parameters(struct kerb_parameters *parameters, const char *words);

/* A core on the network that has been laid, with no trips and no engines. It lasts until the drive is
 * forgotten. */
struct kerb_core *kerb_bare_core(void);

enum {
    KERB_BODY_PARTS = 3
};

/* The outline of a vehicle on the road, and its two units if it has them, each a centimetre short. Returns
 * how many parts there are. */
uint32_t kerb_body_parts(const struct kerb_demand *demand, const struct kerb_sample *sample,
                         struct kerb_rectangle parts[KERB_BODY_PARTS]);
bool kerb_bodies_touch(const struct kerb_demand *demand, const struct kerb_sample *a,
                       const struct kerb_sample *b);

/* The centre of a rigid body, or of the leading unit of an articulated one. */
struct kerb_vec kerb_guided_point(const struct kerb_demand *demand, const struct kerb_sample *sample);

/* What a signal shows, while a test is watching. */
enum kerb_colour kerb_colour_now(uint32_t signal);

/* For the fixtures: the simulation that is under way. */
extern struct kerb_sim *sim_under_test;

void kerb_drive(struct kerb_drive drive);
void kerb_forget_drive(void);

#endif
