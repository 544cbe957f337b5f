/* What a free run needs of the tracks: their trips, their ground and how fast they went. A checkpoint carries
 * it as JSON, because shards are merged without the tracks. */
#ifndef KERB_CALIB_SITE_H
#define KERB_CALIB_SITE_H

#include "calib/free_run.h"
#include "calib/plan.h"
#include "models/forces/model.h"

#include <jansson.h>

/* JSON's null if the plan calls for no balancing, and NULL if memory ran out. */
json_t *kerb_recorded_site_describe(const struct kerb_plan *plan);

struct kerb_recorded_site {
    struct kerb_world scene;                 /* only its areas and surfaces */
    struct kerb_free_trips at_rest, as_seen; /* the same trips under other names, by how they enter */
};

/* Start from zeros. False if memory ran out; the caller frees it either way. */
bool kerb_recorded_site_read(struct kerb_recorded_site *site, const json_t *described);
void kerb_recorded_site_free(struct kerb_recorded_site *site);

/* The kind that stands for a mode. */
static inline enum kerb_kind kerb_kind_for(int mode)
{
    const enum kerb_kind kinds[KERB_MODE_COUNT] = {KERB_PEDESTRIAN, KERB_BICYCLE, KERB_CAR};
    return kinds[mode];
}

/* m/s below which an agent counts as standing. */
#define KERB_STANDING_SPEED 0.2

struct kerb_speed_tally {
    double arrivals;
    double samples, speeds, standing;
};

/* Takes two places that are KERB_MEASURING_TICKS apart. */
void kerb_speed_tally_add(struct kerb_speed_tally *tally, struct kerb_vec from, struct kerb_vec to);

/* The mean "speed", and the share of the time spent "standing". NULL if memory ran out. */
json_t *kerb_speed_tally_describe(const struct kerb_speed_tally *tally);

#endif
