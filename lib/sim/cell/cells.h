/* Vehicles in cells, by the rule of Nagel and Schreckenberg: once a second, all at once, each speeds up by
 * one cell a second, slows to the free cells ahead, slows by one more at random, and moves. No cell ever
 * holds two. Each move is worked out at the start of its second, and vehicles are shown part of the way
 * through it. */
#ifndef KERB_SIM_CELL_CELLS_H
#define KERB_SIM_CELL_CELLS_H

#include "sim/core/closure.h"
#include "sim/lane/traffic.h"

/* The m of lane beyond a gate within which a vehicle in cells is handed over. */
static inline double kerb_landing(const struct kerb_network *network)
{
    return 3.0 * kerb_max(network->cell_length, 6);
}

struct kerb_cell_traffic;

/* With nobody on the road yet. Of the settings it takes the seed and the territory. NULL if memory ran out.
 */
struct kerb_cell_traffic *kerb_cells_create(const struct kerb_scenario *scenario,
                                            const struct kerb_traffic_settings *settings);
void kerb_cells_free(struct kerb_cell_traffic *cells);

/* Ends the last second's moves, and works out those from `second`, which counts up from 0. False if memory
 * ran out. */
bool kerb_cells_update(struct kerb_cell_traffic *cells, uint32_t second);

const struct kerb_tally *kerb_cells_tally(const struct kerb_cell_traffic *cells);

/* Those of the last update. */
const struct kerb_traffic_event *kerb_cells_events(const struct kerb_cell_traffic *cells, uint32_t *count);

/* As kerb_traffic_sample, at a time within the current second. If `raw`, each is at the centre of the cell
 * that it had at the start of that second. */
uint32_t kerb_cells_sample(const struct kerb_cell_traffic *cells, double time, bool raw,
                           struct kerb_sample *samples);

const struct kerb_signals *kerb_cells_signals(const struct kerb_cell_traffic *cells);
const struct kerb_jams *kerb_cells_jams(const struct kerb_cell_traffic *cells);

/* As those of sim/lane/borders.h. A closure holds from the next update. */
struct kerb_threat kerb_cells_threat(struct kerb_cell_traffic *cells, const struct kerb_closure *closure);
uint32_t kerb_cells_close(struct kerb_cell_traffic *cells, const struct kerb_closure *closure);
void kerb_cells_reopen(struct kerb_cell_traffic *cells, uint32_t index);

/* Before an update: offers `take` each vehicle that has passed an exit gate, the foremost of a lane first.
 * One that is refused stays, and so do those behind it. */
void kerb_cells_hand_over(struct kerb_cell_traffic *cells,
                          bool (*take)(void *context, const struct kerb_traveller *traveller), void *context);

/* Keeps the centres of vehicles on a lane with an exit gate behind `position`, which moves on by `advance` m
 * during the next update. */
void kerb_cells_set_limit(struct kerb_cell_traffic *cells, uint32_t lane, double position, double advance);

/* Where the first taken cell of a lane begins, m, by the end of the current second; or INFINITY. */
double kerb_cells_hindmost(const struct kerb_cell_traffic *cells, uint32_t lane);

/* Puts a traveller, which is behind all who are on its lane, in a cell. False if memory ran out. */
bool kerb_cells_take(struct kerb_cell_traffic *cells, const struct kerb_traveller *traveller, double time);

#endif
