/* What measures need to know of pedestrians, who have neither a speed limit nor a lane. */
#ifndef KERB_MEASURE_WALKING_H
#define KERB_MEASURE_WALKING_H

#include "net/walk/lines.h"
#include "track/totals.h"

enum {
    KERB_GAIT_BINS = 40
};

/* How long a pedestrian has walked at each speed. All zeros is ready. */
struct kerb_gait {
    float seconds[KERB_GAIT_BINS], metres[KERB_GAIT_BINS];
};

void kerb_gait_add(struct kerb_gait *gait, const struct kerb_stride *stride);

/* The s that so many m take it with nothing in its way. */
double kerb_gait_free_time(const struct kerb_gait *gait, double metres);

/* Finds the street that a pedestrian is in. */
struct kerb_street_finder {
    struct kerb_map_lines lines;
    uint32_t *links; /* by arc: the link that follows it, or KERB_NONE */
    struct kerb_indices found;
    bool failed; /* memory ran out in a query */
};

/* The world must outlast it. False if memory ran out. The caller frees it either way. */
bool kerb_street_finder_open(struct kerb_street_finder *finder, const struct kerb_world *world);
void kerb_street_finder_free(struct kerb_street_finder *finder);

/* The link on whose side of a street the point lies; or the count of links plus the line of a named way for
 * pedestrians; or KERB_NONE. */
uint32_t kerb_street_at(struct kerb_street_finder *finder, struct kerb_vec point);

#endif
