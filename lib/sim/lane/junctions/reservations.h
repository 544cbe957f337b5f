/* Lets vehicles into junctions. */
#ifndef KERB_SIM_LANE_JUNCTIONS_RESERVATIONS_H
#define KERB_SIM_LANE_JUNCTIONS_RESERVATIONS_H

#include "sim/lane/state/partition_tree.h"

/* Asks for as many passages as the vehicle is near enough to. */
enum outcome kerb_reservations_seek(struct partition *partition, uint32_t slot);

#endif
