/* Which ends of lanes a large vehicle sweeps on each connection: those where a smaller one could otherwise be
 * standing. */
#ifndef KERB_SIM_LANE_JUNCTIONS_SWEPT_ENDS_H
#define KERB_SIM_LANE_JUNCTIONS_SWEPT_ENDS_H

#include "sim/lane/state/roads.h"

struct swept_end {
    uint32_t lane, connection;
    uint8_t end;  /* enum lane_end */
    uint8_t size; /* that sweeps it */
};

struct swept_ends {
    struct KERB_ARRAY(struct swept_end) all; /* by connection */
    uint32_t *firsts;                        /* by connection, and one more */
    struct kerb_groups of_lanes;
};

/* False if memory ran out; they must still be freed. */
bool kerb_swept_ends_find(struct swept_ends *ends, const struct kerb_junctions *junctions);
void kerb_swept_ends_free(struct swept_ends *ends);

#endif
