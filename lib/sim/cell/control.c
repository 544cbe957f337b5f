/* What a caller can change in the cell engine between steps. The moves of this second have been made, so a
 * change shows from the next. */
#include "sim/core/control.h"
#include "sim/cell/state.h"

static uint32_t locate(struct kerb_engine *engine, struct kerb_whereabouts *all)
{
    const struct kerb_cell_engine *cells = (struct kerb_cell_engine *)engine;
    for (uint32_t i = 0; i < cells->vehicles.count; i++) {
        const struct vehicle *vehicle = &cells->vehicles.items[i];
        const struct trip_state *state = trip_state_of(cells, vehicle);
        all[i] = (struct kerb_whereabouts){&state->route, engine,     i,
                                           state->leg,    state->leg, lane_of(cells, vehicle)};
    }
    return cells->vehicles.count;
}

static bool hold_trips(struct kerb_engine *engine, uint32_t count)
{
    struct kerb_precedence *precedence = &((struct kerb_cell_engine *)engine)->precedence;
    kerb_precedence_free(precedence);
    return kerb_precedence_create(precedence, count);
}

static void set_desired_speed(const struct kerb_whereabouts *found, float speed)
{
    struct kerb_cell_engine *cells = (struct kerb_cell_engine *)found->engine;
    cells->vehicles.items[found->place].desired_speed = speed / cells->network->cell_length;
    kerb_cell_vehicle_settle(cells, &cells->vehicles.items[found->place]);
}

static void set_limit(struct kerb_engine *engine, uint32_t lane, float speed)
{
    kerb_strips_limit((struct kerb_cell_engine *)engine, lane, speed);
}

/* Drivers in cells look at the lights in every second, but at the limit only as they come to a strip. */
static void alert(struct kerb_engine *engine, uint32_t lane)
{
    struct kerb_cell_engine *cells = (struct kerb_cell_engine *)engine;
    for (uint32_t i = 0; cells->strips[lane].load > 0 && i < cells->vehicles.count; i++)
        if (cells->vehicles.items[i].strip == lane)
            kerb_cell_vehicle_settle(cells, &cells->vehicles.items[i]);
}

/* Only one that has yet to come to its lane is sure to have room for a change. */
static bool reroute(const struct kerb_whereabouts *found, const struct kerb_itinerary *itinerary)
{
    struct kerb_cell_engine *cells = (struct kerb_cell_engine *)found->engine;
    struct vehicle *vehicle = &cells->vehicles.items[found->place];
    struct trip_state *state = trip_state_of(cells, vehicle);
    if (itinerary->lane_bound) {
        unsigned lanes = is_lane(cells, vehicle->strip)
                             ? kerb_itinerary_leaving(cells->core, itinerary, state->leg)
                             : kerb_itinerary_entering(cells->core, itinerary, state->leg);
        if (!(lanes & kerb_lane_bit(cells->network, found->lane)))
            return false;
    }
    kerb_itinerary_free(&state->route);
    state->route = *itinerary;
    kerb_cell_vehicle_settle(cells, vehicle);
    return true;
}

const struct kerb_control_calls kerb_cells_control = {locate,    hold_trips, set_desired_speed,
                                                      set_limit, alert,      reroute};
