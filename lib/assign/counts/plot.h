/* The picture of a fit to counts. */
#ifndef KERB_ASSIGN_COUNTS_PLOT_H
#define KERB_ASSIGN_COUNTS_PLOT_H

#include "base/files/output.h"

#include <jansson.h>

/* Modelled against counted flow, from a report's "counts". `format` is an enum kerb_view_format other than
 * HTML. */
bool kerb_draw_count_fit(const json_t *report, int format, struct kerb_output *output,
                         struct kerb_error *error);

#endif
