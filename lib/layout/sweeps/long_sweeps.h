/* Storage and conflicts among long vehicles, which are found from a stored network when a run has any. */
#ifndef KERB_LAYOUT_SWEEPS_LONG_SWEEPS_H
#define KERB_LAYOUT_SWEEPS_LONG_SWEEPS_H

#include "net/network.h"

/* Adds a body unless one that is there can stand for it. False if memory ran out. */
bool kerb_long_rigs_add(struct kerb_long_rigs *rigs, struct kerb_rig rig, enum kerb_kind kind);

/* Fills in the rest once the rigs have been added, the same for any count of threads. False if memory ran
 * out. */
bool kerb_long_sweeps_find(struct kerb_long_sweeps *sweeps, const struct kerb_network *network, int threads);

void kerb_long_sweeps_free(struct kerb_long_sweeps *sweeps);

#endif
