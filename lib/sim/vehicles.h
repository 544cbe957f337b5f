/* All the vehicles on a network's roads: in lanes, in cells, or in lanes within a focus and in cells outside
 * it. The functions are those of sim/lane/traffic.h, for the whole. */
#ifndef KERB_SIM_VEHICLES_H
#define KERB_SIM_VEHICLES_H

#include "sim/core/closure.h"
#include "sim/focus.h"

struct kerb_detail {
    const struct kerb_focus *focus; /* or NULL */
    bool raw_cells;                 /* show vehicles in cells at the cells' centres */
};

struct kerb_vehicles;

/* Any territory in the settings is all but the shared streets. They always have lanes round them, which under
 * KERB_MODEL_NASCH follow the IDM. NULL on failure. */
struct kerb_vehicles *kerb_vehicles_create(const struct kerb_scenario *scenario,
                                           const struct kerb_traffic_settings *settings,
                                           struct kerb_detail detail, struct kerb_error *error);
void kerb_vehicles_free(struct kerb_vehicles *vehicles);

/* Those in lanes, or NULL if all are in cells. */
struct kerb_traffic *kerb_vehicles_in_lanes(const struct kerb_vehicles *vehicles);

bool kerb_vehicles_step(struct kerb_vehicles *vehicles, struct kerb_error *error);
double kerb_vehicles_time(const struct kerb_vehicles *vehicles);
struct kerb_tally kerb_vehicles_tally(const struct kerb_vehicles *vehicles);
const struct kerb_traffic_event *kerb_vehicles_events(const struct kerb_vehicles *vehicles, uint32_t *count);
uint32_t kerb_vehicles_sample(const struct kerb_vehicles *vehicles, bool posed, struct kerb_sample *samples);
enum kerb_colour kerb_vehicles_colour(const struct kerb_vehicles *vehicles, uint32_t signal);
uint32_t kerb_vehicles_worst_jams(const struct kerb_vehicles *vehicles, struct kerb_jam *jams, uint32_t most);

/* The numbers that a closure has with each model, or KERB_NONE. */
struct kerb_closed {
    uint32_t in_lanes, in_cells;
};

/* As those of sim/lane/borders.h. */
struct kerb_threat kerb_vehicles_threat(struct kerb_vehicles *vehicles, const struct kerb_closure *closure);
struct kerb_closed kerb_vehicles_close(struct kerb_vehicles *vehicles, const struct kerb_closure *closure);
void kerb_vehicles_reopen(struct kerb_vehicles *vehicles, struct kerb_closed closed);

#endif
