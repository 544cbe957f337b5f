/* The calls of the engine that have files of their own. */
#ifndef KERB_SIM_SPACE_STAGES_H
#define KERB_SIM_SPACE_STAGES_H

#include "sim/space/state/state.h"

/* arrivals.c */
uint32_t kerb_space_sample(const struct kerb_engine *engine, bool posed, struct kerb_sample *samples);
void kerb_space_remove_arrivals(struct kerb_space *space);

/* saving.c */
void kerb_space_archive(struct kerb_engine *engine, struct kerb_archive *archive);
/* Leaves nobody in it. */
void kerb_space_empty(struct kerb_space *space);

#endif
