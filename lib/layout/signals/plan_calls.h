/* What follows from a controller's phases and its junction's conflicts, and so is not in a plan file. */
#ifndef KERB_LAYOUT_SIGNALS_PLAN_CALLS_H
#define KERB_LAYOUT_SIGNALS_PLAN_CALLS_H

#include "layout/signals/plan_names.h"

/* For one signal, sets of its controller's signals that govern traffic from other links. */
struct kerb_foe_groups {
    uint32_t meeting;  /* with a connection that meets one of its own */
    uint32_t crossing; /* where both connections go straight on, and into different links */
};

/* One for each signal of the network. The caller frees it. NULL if memory ran out. */
struct kerb_foe_groups *kerb_find_foe_groups(const struct kerb_network *network);

/* Sets the calls of one controller's phases, given its groups and their foes. Every group that is ever green
 * calls some phase, and every phase with a green is called. */
void kerb_choose_calls(struct kerb_phase *phases, uint32_t phase_count,
                       const struct kerb_signal_group *groups, const struct kerb_foe_groups *foes,
                       uint32_t signal_count);

#endif
