/* Balances a fit against a free run. A forecast gives each agent the speed of its own track, which already
 * owes something to the others, and is scored only where the agent moves. So it tells neither the speed that
 * agents would desire with nobody in the way, nor how long they wait. Those are found afterwards: the
 * observed trips, run freely, are to have the observed mean speed and share of standing. */
#ifndef KERB_CALIB_BALANCE_H
#define KERB_CALIB_BALANCE_H

#include "calib/checkpoint.h"

/* Changes some of the report's values, and adds "free_run" to it. */
bool kerb_balance(json_t *report, const json_t *checkpoint, int threads, struct kerb_warnings *warnings,
                  struct kerb_error *error);

#endif
