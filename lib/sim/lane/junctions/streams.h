/* What a driver who gives way sees coming. */
#ifndef KERB_SIM_LANE_JUNCTIONS_STREAMS_H
#define KERB_SIM_LANE_JUNCTIONS_STREAMS_H

#include "sim/lane/state/partition_tree.h"

/* Has the gap of the vehicle in `slot` meet those of a stream. False if that reaches beyond the partition. */
bool kerb_stream_look(const struct partition *partition, uint32_t slot, struct kerb_stream stream,
                      struct kerb_gap *gap);

#endif
