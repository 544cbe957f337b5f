/* Fits a world's stored demand to traffic counts, as tripfit(1) describes. */
#ifndef KERB_ASSIGN_COUNTS_FIT_H
#define KERB_ASSIGN_COUNTS_FIT_H

#include "assign/fitting.h"
#include "measure/counts/counts.h"

enum kerb_count_findings {
    KERB_TELL_NOTHING, /* for a fit that another will follow */
    KERB_TELL_FIT,     /* warnings, and the report's key "counts" */
    KERB_TELL_ALL      /* with the errors at sites that are left out, which take a fit each */
};

/* The stored trips are the prior, and keep their routes. For a kind that has none, the map gives one. */
bool kerb_fit_counts(struct kerb_fitting *fitting, const struct kerb_counts *counts,
                     enum kerb_count_findings findings, struct kerb_error *error);

#endif
