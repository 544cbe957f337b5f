/* Calls in cells. There are no bays, so a vehicle stands in its lane. */
#include "sim/cell/state.h"

uint32_t kerb_call_cell(const struct kerb_cell_engine *cells, const struct vehicle *vehicle, uint32_t lane,
                        uint32_t ahead)
{
    const struct trip_state *trip_state = trip_state_of(cells, vehicle);
    const struct kerb_call *call = kerb_call_due(cells->core, &trip_state->route, trip_state->leg + ahead);
    if (!call || !is_lane(cells, lane))
        return KERB_NONE;
    double position = kerb_call_position(cells->core, call, trip_state->leg + ahead, lane);
    if (has_gate(cells, lane) &&
        kerb_max(position, 0) + 2 * cells->strips[lane].cell_length > cells->gates[lane])
        return KERB_NONE;
    return lesser(cell_at(cells, lane, position),
                  ahead == 0 && lane == vehicle->strip ? vehicle->last_cell : KERB_NONE);
}

bool kerb_cell_vehicle_dwells(struct kerb_cell_engine *cells, struct vehicle *vehicle)
{
    struct trip_state *trip_state = trip_state_of(cells, vehicle);
    double now = cells->update - 1;
    if (trip_state->leave_at > 0 && now >= trip_state->leave_at) {
        trip_state->leave_at = 0;
        trip_state->route.calls_left--;
        kerb_cell_vehicle_settle(cells, vehicle);
    }
    if (trip_state->leave_at == 0 && vehicle->cell >= kerb_call_cell(cells, vehicle, vehicle->strip, 0)) {
        trip_state->leave_at =
            kerb_max(kerb_call_begin(cells->core, &trip_state->route, now, false), now + 1);
        trip_state->entered += trip_state->leave_at - now; /* it is no jam */
    }
    return trip_state->leave_at > 0;
}
