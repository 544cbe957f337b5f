/* The column `stops` of the demand CSV. */
#ifndef KERB_DEMAND_HALTS_H
#define KERB_DEMAND_HALTS_H

#include "demand/draft.h"

/* Appends the halts of a cell to the draft's, and any points among them to the demand's waypoints. The error
 * gives only the cause. */
bool kerb_draft_read_halts(struct kerb_draft *draft, const char *cell, const struct kerb_trip *trip,
                           struct kerb_error *error);

#endif
