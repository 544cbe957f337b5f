/* Signal plans as text that people edit, as formats/plans.md specifies it. */
#ifndef KERB_LAYOUT_PLANS_H
#define KERB_LAYOUT_PLANS_H

#include "base/error.h"
#include "layout/timing.h"

#include <stdio.h>

/* Writes every controller's plan. Reading the result changes nothing. */
bool kerb_plans_write(FILE *file, const struct kerb_graph *graph, const struct kerb_network *network,
                      struct kerb_error *error);

/* Replaces the plans of the controllers that the graph's scheme has, and then those of a file, unless `path`
 * is NULL; after a failure, none. The network needs its conflicts and signals, and its priorities must be
 * decided afterwards. Then the `timings` that this adds are to be applied. */
bool kerb_plans_read(const char *path, const struct kerb_graph *graph, struct kerb_network *network,
                     struct kerb_timings *timings, struct kerb_warnings *warnings, struct kerb_error *error);

/* Judges a line of a plan as far as can be done without the network. */
bool kerb_plan_setting_check(const struct kerb_junction_setting *setting, struct kerb_error *error);

#endif
