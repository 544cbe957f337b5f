/* What the meter and its gauges share. A gauge is one measure: its columns and what it does with events. */
#ifndef KERB_MEASURE_GAUGE_H
#define KERB_MEASURE_GAUGE_H

#include "measure/measure.h"
#include "measure/walking.h"

#define KERB_HOUR 3600.0      /* s */
#define KERB_KILOMETRE 1000.0 /* m */

/* What is known of an agent's trip so far. */
struct kerb_trip_measures {
    bool abroad;
    bool moving;   /* it has got going since it last stood */
    bool on_lanes; /* some of it was */
    uint32_t sample_count, stops, lane_changes;
    double arrive;         /* s; NaN until then */
    double time, distance; /* s and m: to its arrival, or else to its last sample */
    double delay, stopped; /* s */
    double free_time,
        in_junctions;            /* s: that its way on lanes takes at the limits, and spent on connections */
    struct kerb_vec first, last; /* where it was seen */
    struct kerb_fuel_model engine;
    double fuel;   /* mL */
    bool stranger; /* the base has another trip by this id */
};

/* The times after `from` and up to `to`, s. */
struct kerb_period {
    double from, to;
};

static inline bool kerb_period_holds(struct kerb_period period, double time)
{
    return time > period.from && time <= period.to;
}

/* Two agents that are on course to collide, at the moment when that was nearest. */
struct kerb_near_miss {
    uint32_t agents[2];  /* numbers, ascending */
    uint32_t striker;    /* 0 or 1: the one that closes on the other faster */
    double time, ttc;    /* s */
    double start, end;   /* s: the first and last frames under the threshold */
    double speed, angle; /* m/s of one relative to the other; rad between their headings */
    struct kerb_vec at;  /* midway between them */
};

struct kerb_meter {
    const struct kerb_measure_settings *settings;
    const struct kerb_gauge *gauge;
    const struct kerb_world *world;
    const char *name; /* of the input */
    struct kerb_sheet *sheet;
    struct kerb_warnings *warnings;
    struct kerb_error *error;
    const struct kerb_agent *agents; /* by number */
    struct kerb_strider strider;
    struct kerb_places places;                             /* in metres */
    struct KERB_ARRAY(struct kerb_trip_measures) journeys; /* by number, for a gauge of trips */
    struct kerb_near_misses KERB_ARRAY(struct kerb_near_miss)
        misses;                                /* under way, in order of their agents */
    struct KERB_ARRAY(struct kerb_gait) gaits; /* by number, as far as pedestrians have had them */
    double began;                              /* s: the start of the first interval */
    double opened, latest; /* s: the start of the interval in hand, and the last frame; NaN before any */
    bool warming;          /* the warm-up has yet to begin, as nobody has departed */
    uint32_t abroad;       /* agents */
    const struct kerb_matching *matching;       /* the study's, or else `own_matching` */
    const struct kerb_matched_network *matched; /* the run's network in it */
    struct kerb_matching own_matching;
    struct kerb_measure_settings own_settings; /* what `settings` points at: the warm-up moves its `from` */
    void *state;                               /* the gauge's own, zeroed */
};

/* Any function may be NULL. Each that fails leaves the cause in meter->error. Only agents of the kinds asked
 * for are shown to them. */
struct kerb_gauge {
    const struct kerb_heading *headings;
    uint32_t column_count;
    size_t state_size;
    bool needs_lanes;
    enum kerb_row_presence presence;
    bool (*start)(struct kerb_meter *meter);
    /* Every event, of any kind of agent, before its strides and before any interval that it closes. */
    bool (*event)(struct kerb_meter *meter, const struct kerb_event *event);
    /* What falls within the period counts. A stride that spans intervals comes once for each. */
    bool (*stride)(struct kerb_meter *meter, const struct kerb_stride *stride, struct kerb_period period);
    /* Writes an interval's rows, and starts afresh. */
    bool (*close)(struct kerb_meter *meter, struct kerb_period interval);
    /* A trip that departed within the times asked for has ended, or the run has. */
    bool (*trip)(struct kerb_meter *meter, const struct kerb_agent *agent,
                 const struct kerb_trip_measures *journey);
    bool (*near_miss)(struct kerb_meter *meter, const struct kerb_near_miss *miss);
    bool (*finish)(struct kerb_meter *meter);
    void (*release)(struct kerb_meter *meter);
};

#define KERB_HEADINGS(list) .headings = (list), .column_count = KERB_COUNT_OF(list)

extern const struct kerb_gauge kerb_trips_gauge, kerb_summary_gauge, kerb_links_gauge, kerb_streets_gauge,
    kerb_flow_gauge, kerb_crossings_gauge, kerb_density_gauge, kerb_grid_gauge, kerb_sample_histogram_gauge,
    kerb_trip_histogram_gauge, kerb_lane_changes_gauge, kerb_near_misses_gauge, kerb_counts_gauge,
    kerb_turns_gauge, kerb_junctions_gauge, kerb_routes_gauge, kerb_energy_gauge;

static inline bool kerb_meter_wants(const struct kerb_meter *meter, uint32_t agent)
{
    return meter->settings->kinds & KERB_KIND_BIT(meter->agents[agent].kind);
}

static inline bool kerb_meter_covers(const struct kerb_meter *meter, double time)
{
    return time >= meter->settings->from && time <= meter->settings->to;
}

static inline struct kerb_period kerb_meter_period(const struct kerb_meter *meter)
{
    return (struct kerb_period){meter->settings->from, meter->settings->to};
}

/* The set of the study's networks that are not in another set. */
static inline uint32_t kerb_meter_lacking(const struct kerb_meter *meter, uint32_t networks)
{
    return (uint32_t)((UINT64_C(1) << meter->matching->networks.count) - 1) & ~networks;
}

/* Whether a sample at this speed is a new stop. `moving` says that the agent has got going since its last. */
bool kerb_comes_to_stand(const struct kerb_meter *meter, bool *moving, double speed);

/* NaN, and so an empty cell, if there is nothing to divide by. */
static inline double kerb_ratio(double amount, double base)
{
    return base > 0 ? amount / base : NAN;
}

/* Keeps meter->journeys, and hands each to the gauge as it ends. */
bool kerb_follow_journeys(struct kerb_meter *meter, const struct kerb_event *event);

/* Keeps meter->misses, likewise. */
bool kerb_follow_near_misses(struct kerb_meter *meter, const struct kerb_event *event);

/* The s until two bodies that keep their velocities touch: 0 if they do now, infinite if they never will. */
double kerb_time_to_collision(const struct kerb_sample samples[2], const struct kerb_agent bodies[2]);

/* Fills meter->places from the settings. */
bool kerb_project_places(struct kerb_meter *meter);

/* m2 */
double kerb_area_size(const struct kerb_polyline *area);

#endif
