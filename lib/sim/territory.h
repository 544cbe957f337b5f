/* Divides a network and its trips between the engines. Each junction belongs to lanes, inside the focus, or
 * to cells outside it, and a link from one to the other has a gate. So has a link into a shared street, which
 * always has lanes round it. */
#ifndef KERB_SIM_TERRITORY_H
#define KERB_SIM_TERRITORY_H

#include "sim/core/core.h"

/* From "W,S,E,N" or "X,Y,RADIUS". Places are longitude and latitude, or metres if the graph has no CRS. */
bool kerb_focus_parse(struct kerb_focus *focus, const char *text, const struct kerb_graph *graph,
                      struct kerb_error *error);

/* Fills the core's gates and its junctions' engines. The focus grows along links that are too short for a
 * gate. */
bool kerb_territories_divide(struct kerb_core *core, struct kerb_error *error);

/* After that: the engine in which a trip starts, or KERB_ENGINE_COUNT if it is unroutable. */
enum kerb_engine_name kerb_starting_engine(const struct kerb_core *core, uint32_t trip);

#endif
