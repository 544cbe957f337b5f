/* How well a fit matches its counts, as formats/counts.md lays it out. Each is NULL if memory ran out. */
#ifndef KERB_ASSIGN_COUNTS_REPORT_H
#define KERB_ASSIGN_COUNTS_REPORT_H

#include "assign/counts/state.h"

json_t *kerb_round_describe(const struct kerb_fitted_round *round);

/* It also warns of the counts that are not met. `rounds` is an array of the above. With `predicts`, each site
 * is left out in turn. */
json_t *kerb_count_fit_describe(const struct kerb_count_fit *fit, const struct kerb_fitted_round *best,
                                json_t *rounds, bool predicts);

#endif
