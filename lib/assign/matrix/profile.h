/* How a matrix's trips are spread over time. */
#ifndef KERB_ASSIGN_MATRIX_PROFILE_H
#define KERB_ASSIGN_MATRIX_PROFILE_H

#include "base/array.h"
#include "base/kind.h"
#include "base/table/table.h"

struct kerb_matrix_period {
    double begin, end; /* s */
};

/* Reads a row's period from the column `begin` and the one after it. */
bool kerb_period_read(struct kerb_table *table, uint32_t begin, struct kerb_matrix_period *period,
                      struct kerb_error *error);

struct kerb_profile_step {
    struct kerb_matrix_period period;
    double share;
    double before; /* the sum of the earlier shares */
    unsigned long line;
};

/* All zeros is none, and spreads trips evenly. */
struct kerb_day_profile {
    /* In order of time, for each kind, and last for the kinds that have none. */
    struct kerb_profile_steps KERB_ARRAY(struct kerb_profile_step) steps[KERB_KIND_COUNT + 1];
};

/* Free the profile even after a failure. */
bool kerb_day_profile_read(struct kerb_day_profile *profile, const char *path, struct kerb_warnings *warnings,
                           struct kerb_error *error);
void kerb_day_profile_free(struct kerb_day_profile *profile);

/* From the start of a kind's first step to the end of its last. False if it has none. */
bool kerb_day_profile_span(const struct kerb_day_profile *profile, enum kerb_kind kind,
                           struct kerb_matrix_period *span);

/* The share of a period's trips that depart in a part of it. Here and below, a period to which the profile
 * gives nothing has its trips evenly. */
double kerb_day_profile_share(const struct kerb_day_profile *profile, enum kerb_kind kind,
                              struct kerb_matrix_period whole, struct kerb_matrix_period part);

/* The time by which a share of a period's trips have departed, s. */
double kerb_day_profile_time(const struct kerb_day_profile *profile, enum kerb_kind kind,
                             struct kerb_matrix_period period, double share);

#endif
