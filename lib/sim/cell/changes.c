/* Changes of lane in cells, after Rickert, Nagel, Schreckenberg and Latour: a vehicle moves to the cell
 * beside it if it is hindered, the other lane is better, and nobody is close behind there. Near a turn it
 * seeks its lane instead. One whose lane does not lead where it must go is bound to change, and waits for a
 * gap near the lane's end. Moves towards the kerb and away from it take alternate seconds, so that no two
 * meet in a cell. */
#include "sim/cell/state.h"

static uint32_t free_ahead(const struct kerb_cell_engine *cells, uint32_t lane, uint32_t cell, uint32_t most)
{
    uint32_t end = cells->strips[lane].first_cell + cells->strips[lane].open_cells;
    uint32_t free = free_from(cells, cell + 1, most);
    return cell + free + 1 >= end ? most : free;
}

static bool is_clear_behind(const struct kerb_cell_engine *cells, uint32_t lane, uint32_t cell,
                            uint32_t count)
{
    for (uint32_t back = 0; back <= count; back++)
        if (cell - back < cells->strips[lane].first_cell || back > cell || is_taken(cells, cell - back))
            return false;
    return true;
}

/* The lanes by which a vehicle can leave the link of a leg, and is not kept from by roadworks. It may end its
 * trip in any. */
static unsigned lanes_to_leave_by(const struct kerb_core *core, const struct kerb_itinerary *route,
                                  uint32_t leg)
{
    unsigned lanes = kerb_itinerary_leaving(core, route, leg);
    return core->roadworks.narrowed && !kerb_is_last_leg(route, leg)
               ? kerb_lanes_past_works(core, route, leg, lanes)
               : lanes;
}

/* Whether the route can be driven on from a lane of the vehicle's link. */
static bool leads_on(const struct kerb_cell_engine *cells, const struct vehicle *vehicle, uint32_t lane)
{
    const struct trip_state *trip_state = trip_state_of(cells, vehicle);
    return !trip_state->route.lane_bound ||
           lanes_to_leave_by(cells->core, &trip_state->route, trip_state->leg) &
               ~kerb_closed_lanes(cells->core, trip_state->route.kind, cells->strips[lane].link) &
               kerb_lane_bit(cells->network, lane);
}

int kerb_bound_side(const struct kerb_cell_engine *cells, const struct vehicle *vehicle, uint32_t lane,
                    uint32_t ahead)
{
    struct trip_state *trip_state = trip_state_of(cells, vehicle);
    kerb_itinerary_wander(cells->core, &trip_state->route, trip_state->leg + ahead + 2);
    unsigned leaving = lanes_to_leave_by(cells->core, &trip_state->route, trip_state->leg + ahead);
    unsigned inner = kerb_lane_bit(cells->network, lane);
    unsigned open = leaving & inner
                        ? 0
                        : kerb_open_lanes(cells->network, trip_state->route.kind, cells->strips[lane].link);
    for (unsigned outer = inner; inner | outer;) {
        inner = inner >> 1 & open;
        outer = outer << 1 & open;
        if ((inner | outer) & leaving)
            return inner & leaving ? -1 : 1;
    }
    return 0;
}

/* Two who want each other's lanes must not come to stand side by side, even where the cells are not abreast.
 */
uint32_t kerb_bound_stop(const struct kerb_cell_engine *cells, uint32_t lane, int side)
{
    const uint32_t stagger = 2;
    const struct strip *strip = &cells->strips[lane];
    uint32_t last = has_gate(cells, lane) ? cell_at(cells, lane, cells->gates[lane])
                                          : strip->first_cell + strip->cell_count - 1;
    return side > 0 ? last - lesser(last - strip->first_cell, stagger) : last;
}

/* The lane of a call that is to be made on the vehicle's link, or KERB_NONE. */
static uint32_t lane_of_call(const struct kerb_cell_engine *cells, const struct vehicle *vehicle)
{
    const struct trip_state *trip_state = trip_state_of(cells, vehicle);
    const struct kerb_call *call =
        cells->has_calls ? kerb_call_due(cells->core, &trip_state->route, trip_state->leg) : NULL;
    return call && call->leg == trip_state->leg ? call->lane : KERB_NONE;
}

static bool suits_route(struct kerb_cell_engine *cells, const struct vehicle *vehicle, uint32_t lane)
{
    if (lane_of_call(cells, vehicle) != KERB_NONE)
        return lane == lane_of_call(cells, vehicle);
    uint32_t connection = kerb_way_on(cells, vehicle, lane, 0);
    return connection == KERB_NONE || !(cells->strips[connection].flags & KERB_CONNECTION_LAST_RESORT);
}

static bool is_towards_route(struct kerb_cell_engine *cells, const struct vehicle *vehicle,
                             const struct kerb_link *link, uint32_t side)
{
    for (uint32_t lane = vehicle->strip + side;
         lane - link->first_lane < link->lane_count && leads_on(cells, vehicle, lane); lane += side)
        if (suits_route(cells, vehicle, lane))
            return true;
    return false;
}

static bool is_near_closure(const struct kerb_cell_engine *cells, const struct vehicle *vehicle,
                            uint32_t lane, uint32_t cell)
{
    double position = centre_of(cells, lane, cell);
    return kerb_closures_near(&cells->core->closures, lane, position,
                              position + vehicle->top_speed * (double)cells->strips[lane].cell_length);
}

static void change_to(struct kerb_cell_engine *cells, struct vehicle *vehicle, uint32_t lane, uint32_t cell)
{
    struct trip_state *trip_state = trip_state_of(cells, vehicle);
    trip_state->trail_update = cells->update;
    trip_state->trail[0] = lane;
    trip_state->trail_count = 1;
    trip_state->old_lane = vehicle->strip;
    trip_state->from = (float)kerb_lane_abreast(cells->network, vehicle->strip,
                                                position_in(cells, vehicle, vehicle->cell), lane);
    trip_state->delay = 0;
    cells->strips[vehicle->strip].load--;
    cells->strips[lane].load++;
    cells->core->tally.driving.lane_changes++;
    kerb_approach_end(cells->core, &trip_state->approach, vehicle->strip, vehicle->trip);
    vehicle->strip = lane;
    vehicle->cell = cell;
    kerb_cell_vehicle_settle(cells, vehicle);
}

/* Far from its stop a bound vehicle is as careful as any. Near it, any free cell will do. At it, a lane that
 * counts as full will too, since its queue may be standing behind one who waits for this lane. */
static bool change_as_bound(struct kerb_cell_engine *cells, struct vehicle *vehicle)
{
    uint32_t lane = lane_beside(vehicle);
    uint32_t stop = kerb_bound_stop(cells, vehicle->strip, vehicle->bound);
    uint32_t cell = cell_beside(cells, vehicle->strip, vehicle->cell, lane);
    bool near = vehicle->cell + SEEKING_SECONDS * (uint32_t)vehicle->top_speed > stop;
    if ((vehicle->bound > 0) == cells->update % 2 &&
        cell < cells->strips[lane].first_cell + cells->strips[lane].open_cells &&
        (has_room(cells, lane) || vehicle->cell >= stop) &&
        is_clear_behind(cells, lane, cell, near ? 0 : vehicle->top_speed) &&
        !is_near_closure(cells, vehicle, vehicle->strip, vehicle->cell) &&
        !is_near_closure(cells, vehicle, lane, cell)) {
        kerb_approach_end(cells->core, &trip_state_of(cells, vehicle)->approach, vehicle->strip,
                          vehicle->trip);
        change_to(cells, vehicle, lane, cell);
        return true;
    }
    if (vehicle->cell >= stop && vehicle->speed == 0)
        kerb_way_wait_to_change(cells, vehicle);
    return false;
}

static bool is_at_solid_line(const struct kerb_cell_engine *cells, const struct vehicle *vehicle,
                             uint32_t lane)
{
    float position = (float)centre_of(cells, vehicle->strip, vehicle->cell);
    return kerb_line_is_solid(
        cells->network, vehicle->strip, lane > vehicle->strip ? KERB_OFFSIDE : KERB_NEARSIDE,
        KERB_KIND_BIT(trip_state_of(cells, vehicle)->route.kind), (struct kerb_stretch){position, position});
}

bool kerb_cell_vehicle_change_lane(struct kerb_cell_engine *cells, struct vehicle *vehicle)
{
    if (vehicle->bound)
        return change_as_bound(cells, vehicle);
    const struct strip *own = &cells->strips[vehicle->strip];
    uint32_t remaining = own->first_cell + own->cell_count - vehicle->cell;
    uint32_t wanted = vehicle->speed + (vehicle->speed < vehicle->top_speed ? 1U : 0U);
    uint32_t call_lane = lane_of_call(cells, vehicle);
    bool near = remaining < SEEKING_SECONDS * (uint32_t)vehicle->top_speed || call_lane != KERB_NONE;
    bool seeking = call_lane != KERB_NONE
                       ? call_lane != vehicle->strip
                       : near && vehicle->connection != KERB_NONE &&
                             cells->strips[vehicle->connection].flags & KERB_CONNECTION_LAST_RESORT;
    uint32_t free = seeking ? 0 : free_ahead(cells, vehicle->strip, vehicle->cell, wanted);
    const struct kerb_link *link = &cells->network->links.items[own->link];
    uint32_t side = cells->update % 2 ? 1 : UINT32_MAX;
    uint32_t lane = vehicle->strip + side;
    if (free == wanted || !(vehicle->sides >> cells->update % 2 & 1) ||
        (!seeking && cells->core->parameters->change.free == 0))
        return false;
    const struct strip *other = &cells->strips[lane];
    uint32_t cell = cell_beside(cells, vehicle->strip, vehicle->cell, lane);
    if (cell + 1 >= other->first_cell + other->open_cells ||
        (vehicle->connection == KERB_NONE && vehicle->cell + 2 >= vehicle->last_cell) ||
        !has_room(cells, lane) || !is_clear_behind(cells, lane, cell, seeking ? 0 : vehicle->top_speed) ||
        free_ahead(cells, lane, cell, wanted) <= free || !leads_on(cells, vehicle, lane) ||
        (seeking ? !is_towards_route(cells, vehicle, link, side)
                 : (near && !suits_route(cells, vehicle, lane)) || is_at_solid_line(cells, vehicle, lane)) ||
        is_near_closure(cells, vehicle, vehicle->strip, vehicle->cell) ||
        is_near_closure(cells, vehicle, lane, cell))
        return false;
    change_to(cells, vehicle, lane, cell);
    return true;
}
