/* Hands vehicles to the lanes at the exit gates, and takes others from them. */
#include "sim/cell/state.h"

/* Lists the vehicles that are past a gate, from the highest cell down. */
static void list_leavers(struct kerb_cell_engine *cells)
{
    struct kerb_indices *leavers = &cells->listed;
    leavers->count = 0;
    for (uint32_t i = 0; i < cells->vehicles.count; i++) {
        const struct vehicle *vehicle = &cells->vehicles.items[i];
        if (vehicle->plain_until != 0 || vehicle->bound || !is_lane(cells, vehicle->strip) ||
            !has_gate(cells, vehicle->strip) ||
            vehicle->last_cell <
                cells->strips[vehicle->strip].first_cell + cells->strips[vehicle->strip].cell_count ||
            centre_of(cells, vehicle->strip, vehicle->cell) < cells->gates[vehicle->strip] ||
            !kerb_got_memory(cells->core, KERB_PUSH(*leavers, i)))
            continue;
        uint32_t at = leavers->count - 1;
        for (; at > 0 && cells->vehicles.items[leavers->items[at - 1]].cell < vehicle->cell; at--)
            leavers->items[at] = leavers->items[at - 1];
        leavers->items[at] = i;
    }
}

void kerb_cell_vehicles_leave(struct kerb_cell_engine *cells)
{
    list_leavers(cells);
    for (uint32_t i = 0; i < cells->listed.count; i++) {
        struct vehicle *vehicle = &cells->vehicles.items[cells->listed.items[i]];
        struct trip_state *trip_state = trip_state_of(cells, vehicle);
        const struct strip *strip = &cells->strips[vehicle->strip];
        uint32_t beyond = strip->first_cell + strip->cell_count - vehicle->cell - 1;
        bool foremost = free_from(cells, vehicle->cell + 1, beyond) == beyond;
        double position = centre_of(cells, vehicle->strip, vehicle->cell);
        struct kerb_traveller traveller = {
            trip_state->route,
            trip_state->leg,
            vehicle->strip,
            position,
            vehicle->speed * (double)strip->cell_length,
            .travelled = trip_state->travelled + position,
        };
        if (foremost && kerb_hand_to(cells->core, KERB_LANES, &traveller)) {
            trip_state->route.leg_capacity = 0;
            cells->taken[vehicle->cell] = false;
            vehicle->trip = KERB_NONE;
        }
    }
    for (uint32_t i = cells->vehicles.count; cells->listed.count > 0 && i-- > 0;) {
        if (cells->vehicles.items[i].trip != KERB_NONE)
            continue;
        kerb_cell_vehicle_remove(cells, i);
        for (uint32_t k = 0; k < cells->arrivals.count; k++)
            if (cells->arrivals.items[k] == cells->vehicles.count)
                cells->arrivals.items[k] = i;
    }
}

static uint32_t cells_before(const struct kerb_cell_engine *cells, uint32_t lane, double position)
{
    const struct strip *strip = &cells->strips[lane];
    double limit = kerb_min(position, cells->gates[lane] + kerb_landing(cells->network));
    return (uint32_t)kerb_clamp(limit / strip->cell_length + 0.5, 0, strip->cell_count);
}

void kerb_cell_gates_heed(struct kerb_cell_engine *cells)
{
    const double braking = 4; /* m/s that the vehicle beyond may lose in the second that a move takes */
    const struct kerb_indices *lanes = &cells->core->gates[KERB_CELLS].lanes;
    for (uint32_t i = 0; i < lanes->count; i++) {
        uint32_t lane = lanes->items[i];
        struct kerb_room room = kerb_room_beyond(cells->core, KERB_CELLS, lane);
        double furthest = room.limit - KERB_SMALL_LENGTH / 2;
        cells->strips[lane].clear_cells = cells_before(cells, lane, furthest);
        cells->strips[lane].open_cells =
            cells_before(cells, lane, furthest + kerb_max(room.speed - braking, 0));
    }
}

/* Where the first taken cell of a lane begins, m, by the end of the current second; or INFINITY. */
static double hindmost_on(const struct kerb_cell_engine *cells, uint32_t lane)
{
    const struct strip *strip = &cells->strips[lane];
    for (uint32_t i = 0; strip->load > 0 && i < strip->cell_count; i++)
        if (is_taken(cells, strip->first_cell + i))
            return i * (double)strip->cell_length;
    return INFINITY;
}

struct kerb_room kerb_cells_room(const struct kerb_engine *engine, uint32_t lane)
{
    return (struct kerb_room){hindmost_on((const struct kerb_cell_engine *)engine, lane) - KERB_LEAST_GAP, 0};
}

/* It goes on at its own speed for what is left of the second, as far as the cells are free. */
bool kerb_cells_take(struct kerb_engine *engine, const struct kerb_traveller *traveller)
{
    struct kerb_cell_engine *cells = (struct kerb_cell_engine *)engine;
    struct vehicle *vehicle = KERB_RESERVE(cells->arrivals, (size_t)cells->arrivals.count + 1)
                                  ? kerb_cell_vehicle_add(cells, &traveller->itinerary)
                                  : NULL;
    if (!vehicle)
        return false;
    uint32_t lane = traveller->lane;
    double left = kerb_max(cells->update - cells->core->now, 0);
    double hindmost = hindmost_on(cells, lane);
    struct trip_state *trip_state = trip_state_of(cells, vehicle);
    double furthest =
        kerb_min(hindmost - cells->network->cell_length / 2,
                 kerb_closures_beyond(&cells->core->closures, lane, trip_state->size, traveller->position) -
                     SHORT_OF_CLOSURE);
    double reach =
        kerb_max(kerb_min(traveller->position + traveller->speed * left, furthest), traveller->position);
    cells->traces.current = false;
    trip_state->leg = traveller->leg;
    trip_state->travelled = traveller->travelled - traveller->position;
    trip_state->trail_update = cells->update;
    trip_state->trail[0] = lane;
    trip_state->trail_count = 1;
    trip_state->old_lane = KERB_NONE;
    trip_state->from = (float)traveller->position;
    trip_state->delay = (float)(1 - left);
    trip_state->offset_cell =
        cell_at(cells, lane, kerb_min(reach, hindmost - cells->network->cell_length / 2));
    trip_state->offset = (float)(reach - centre_of(cells, lane, trip_state->offset_cell));
    kerb_cell_vehicle_put(cells, vehicle, lane, trip_state->offset_cell);
    vehicle->speed =
        (uint8_t)kerb_min(traveller->speed / cells->network->cell_length + 0.5, vehicle->top_speed);
    if (vehicle->connection == KERB_NONE && vehicle->cell >= vehicle->last_cell)
        cells->arrivals.items[cells->arrivals.count++] = cells->vehicles.count - 1;
    return true;
}
