/* Hands riders to the lanes at the exit gates, and takes vehicles from them. */
#include "sim/cell/state.h"

/* Lists the riders that are past a gate, from the highest cell down. */
static void list_leavers(struct kerb_cell_traffic *cells)
{
    struct kerb_indices *leavers = &cells->listed;
    leavers->count = 0;
    for (uint32_t i = 0; i < cells->riders.count; i++) {
        const struct rider *rider = &cells->riders.items[i];
        if (rider->plain_until != 0 || rider->bound || !is_lane(cells, rider->strip) ||
            !has_gate(cells, rider->strip) ||
            rider->last_cell <
                cells->strips[rider->strip].first_cell + cells->strips[rider->strip].cell_count ||
            centre_of(cells, rider->strip, rider->cell) < cells->gates[rider->strip] ||
            !kerb_got_memory(cells->core, KERB_PUSH(*leavers, i)))
            continue;
        uint32_t at = leavers->count - 1;
        for (; at > 0 && cells->riders.items[leavers->items[at - 1]].cell < rider->cell; at--)
            leavers->items[at] = leavers->items[at - 1];
        leavers->items[at] = i;
    }
}

void kerb_riders_leave(struct kerb_cell_traffic *cells)
{
    list_leavers(cells);
    for (uint32_t i = 0; i < cells->listed.count; i++) {
        struct rider *rider = &cells->riders.items[cells->listed.items[i]];
        struct errand *errand = errand_of(cells, rider);
        const struct strip *strip = &cells->strips[rider->strip];
        uint32_t beyond = strip->first_cell + strip->cell_count - rider->cell - 1;
        bool foremost = free_from(cells, rider->cell + 1, beyond) == beyond;
        double position = centre_of(cells, rider->strip, rider->cell);
        struct kerb_traveller traveller = {
            errand->route,
            errand->leg,
            rider->strip,
            position,
            rider->speed * (double)shape_of(cells, rider->strip)->length / strip->cell_count,
            errand->travelled + position,
        };
        if (foremost && kerb_hand_to(cells->core, KERB_LANES, &traveller)) {
            errand->route.leg_capacity = 0;
            cells->taken[rider->cell] = false;
            rider->trip = KERB_NONE;
        }
    }
    for (uint32_t i = cells->riders.count; cells->listed.count > 0 && i-- > 0;) {
        if (cells->riders.items[i].trip != KERB_NONE)
            continue;
        kerb_rider_remove(cells, i);
        for (uint32_t k = 0; k < cells->arrivals.count; k++)
            if (cells->arrivals.items[k] == cells->riders.count)
                cells->arrivals.items[k] = i;
    }
}

static uint32_t cells_before(const struct kerb_cell_traffic *cells, uint32_t lane, double position)
{
    const struct strip *strip = &cells->strips[lane];
    double limit = kerb_min(position, cells->gates[lane] + kerb_landing(cells->network));
    return (uint32_t)kerb_clamp(limit / strip->cell_length + 0.5, 0, strip->cell_count);
}

void kerb_cell_gates_heed(struct kerb_cell_traffic *cells)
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
static double hindmost_on(const struct kerb_cell_traffic *cells, uint32_t lane)
{
    const struct strip *strip = &cells->strips[lane];
    for (uint32_t i = 0; strip->load > 0 && i < strip->cell_count; i++)
        if (is_taken(cells, strip->first_cell + i))
            return i * (double)shape_of(cells, lane)->length / strip->cell_count;
    return INFINITY;
}

struct kerb_room kerb_cells_room(const struct kerb_engine *engine, uint32_t lane)
{
    return (struct kerb_room){hindmost_on((const struct kerb_cell_traffic *)engine, lane) - KERB_LEAST_GAP,
                              0};
}

/* It goes on at its own speed for what is left of the second, as far as the cells are free. */
bool kerb_cells_take(struct kerb_engine *engine, const struct kerb_traveller *traveller)
{
    struct kerb_cell_traffic *cells = (struct kerb_cell_traffic *)engine;
    struct rider *rider = KERB_RESERVE(cells->arrivals, (size_t)cells->arrivals.count + 1)
                              ? kerb_rider_add(cells, &traveller->itinerary)
                              : NULL;
    if (!rider)
        return false;
    uint32_t lane = traveller->lane;
    double left = kerb_max(cells->update - cells->core->now, 0);
    double hindmost = hindmost_on(cells, lane);
    struct errand *errand = errand_of(cells, rider);
    double furthest =
        kerb_min(hindmost - cells->network->cell_length / 2,
                 kerb_closures_beyond(&cells->core->closures, lane, errand->size, traveller->position) -
                     SHORT_OF_CLOSURE);
    double reach =
        kerb_max(kerb_min(traveller->position + traveller->speed * left, furthest), traveller->position);
    cells->traces.current = false;
    errand->leg = traveller->leg;
    errand->travelled = traveller->travelled - traveller->position;
    errand->trail_update = cells->update;
    errand->trail[0] = lane;
    errand->trail_count = 1;
    errand->old_lane = KERB_NONE;
    errand->from = (float)traveller->position;
    errand->delay = (float)(1 - left);
    errand->offset_cell = cell_at(cells, lane, kerb_min(reach, hindmost - cells->network->cell_length / 2));
    errand->offset = (float)(reach - centre_of(cells, lane, errand->offset_cell));
    kerb_rider_seat(cells, rider, lane, errand->offset_cell);
    rider->speed = (uint8_t)kerb_min(traveller->speed / cells->network->cell_length + 0.5, rider->top_speed);
    if (rider->path == KERB_NONE && rider->cell >= rider->last_cell)
        cells->arrivals.items[cells->arrivals.count++] = cells->riders.count - 1;
    return true;
}
