/* Starts each trip when it is due and its engine has room. Those who wait at one point of a road stand in one
 * line, of which only the first is tried, so a long backlog costs no more than a short one. */
#ifndef KERB_SIM_CORE_DEPARTURES_H
#define KERB_SIM_CORE_DEPARTURES_H

#include "sim/core/archive.h"

struct kerb_core;

struct kerb_departure_line {
    uint32_t first, last;  /* trips */
    uint32_t next_at_link; /* one more than another line's index, or 0 */
};

/* A trip that waits for a road to open. It stands in no line. */
struct kerb_postponement {
    double until; /* s */
    uint32_t trip;
};

struct kerb_departures {
    uint32_t next_on_road, next_off_road; /* in the demand's two lists: the first that is not yet due */
    struct kerb_indices added;            /* trips on roads that a caller has added, in order of departure */
    uint32_t next_added;
    struct KERB_ARRAY(struct kerb_departure_line) lines; /* in the order in which they formed */
    struct kerb_indices behind; /* by trip, while it waits: the next in its line, or KERB_NONE */
    uint32_t *first_at_links;   /* by link: one more than the index of a line there, or 0 */
    struct KERB_ARRAY(struct kerb_postponement) postponed; /* in the order in which they fell due */
    double next_release;                                   /* s: when the first of those asks again */
    bool closures_changed;                                 /* so that all of them do */
};

void kerb_departures_insert(struct kerb_core *core);

/* For a trip on roads that has joined the table late. False if memory ran out. */
bool kerb_departures_add(struct kerb_core *core, uint32_t trip);

/* Tells the survey of jams of those who wait to get on to a road. */
void kerb_departures_survey(struct kerb_core *core);

/* When the next trip that has a way is due, s: now if one is kept waiting, and INFINITY if there is none. */
double kerb_departures_next(const struct kerb_core *core);

void kerb_departures_archive(struct kerb_core *core, struct kerb_archive *archive);
void kerb_departures_free(struct kerb_departures *departures);

#endif
