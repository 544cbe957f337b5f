/* The critical gaps and follow-up times of each connection, in a run that sets some for single junctions. A
 * roundabout is one junction, with all its entries. */
#ifndef KERB_SIM_JUNCTION_LOCAL_GAPS_H
#define KERB_SIM_JUNCTION_LOCAL_GAPS_H

#include "sim/junction/movements.h"

/* All zeros in a run that sets none. */
struct kerb_local_gaps {
    struct KERB_ARRAY(struct kerb_gap_parameters) sets; /* the first is the run's general one */
    uint32_t *of_connections;                           /* the index of each one's set */
};

/* Fails if the network lacks a junction that the parameters name. They must still be freed. */
bool kerb_local_gaps_create(struct kerb_local_gaps *gaps, const struct kerb_core *core,
                            const struct kerb_movements *movements, struct kerb_error *error);
void kerb_local_gaps_free(struct kerb_local_gaps *gaps);

#endif
