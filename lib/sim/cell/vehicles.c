/* Vehicles set off and arrive. */
#include "demand/traits.h"
#include "sim/cell/state.h"

#include <stdlib.h>

static const uint32_t polite_wait = 10; /* s, after which a driver takes any free cell to set off in */

struct vehicle *kerb_cell_vehicle_add(struct kerb_cell_engine *cells, const struct kerb_itinerary *itinerary)
{
    struct kerb_core *core = cells->core;
    uint32_t trip = itinerary->trip;
    if (cells->free_trip_states.count == 0 &&
        !kerb_got_memory(cells->core, KERB_PUSH(cells->trip_states, (struct trip_state){0}) &&
                                          KERB_RESERVE(cells->free_trip_states, cells->trip_states.count) &&
                                          KERB_PUSH(cells->free_trip_states, cells->trip_states.count - 1)))
        return NULL;
    if (!kerb_got_memory(
            core,
            KERB_PUSH(cells->vehicles,
                      (struct vehicle){
                          .trip = trip,
                          .trip_state = cells->free_trip_states.items[cells->free_trip_states.count - 1]})))
        return NULL;
    cells->free_trip_states.count--;
    struct vehicle *vehicle = &cells->vehicles.items[cells->vehicles.count - 1];
    struct trip_state *trip_state = trip_state_of(cells, vehicle);
    const struct kerb_trip *asked = &cells->core->demand->trips.items[trip];
    struct kerb_traits driver = kerb_trip_traits(core->demand, core->parameters, asked, core->settings.seed);
    vehicle->desired_speed = driver.desired_speed / cells->network->cell_length;
    vehicle->limit_factor = driver.limit_factor;
    struct kerb_random random = kerb_itinerary_random(core, itinerary, KERB_DRAW_SLOWDOWNS, 0);
    vehicle->random_key = (uint32_t)kerb_random_bits(&random);
    *trip_state =
        (struct trip_state){.route = *itinerary,
                            .entered = core->now,
                            .size = (uint8_t)kerb_trip_size(core->demand, asked),
                            .approach = kerb_approach_of(driver.patience, driver.caution, driver.lag)};
    return vehicle;
}

void kerb_cell_vehicle_put(struct kerb_cell_engine *cells, struct vehicle *vehicle, uint32_t lane,
                           uint32_t cell)
{
    vehicle->strip = lane;
    vehicle->cell = cell;
    cells->taken[cell] = true;
    cells->strips[lane].load++;

    kerb_component_move(&cells->junctions->components,
                        transit_of(trip_state_of(cells, vehicle), KERB_NONE, lane));
    kerb_cell_vehicle_settle(cells, vehicle);
}

void kerb_cell_vehicle_remove(struct kerb_cell_engine *cells, uint32_t index)
{
    struct vehicle *vehicle = &cells->vehicles.items[index];
    cells->strips[vehicle->strip].load--;
    struct trip_state *trip_state = trip_state_of(cells, vehicle);
    kerb_component_move(&cells->junctions->components, transit_of(trip_state, vehicle->strip, KERB_NONE));
    kerb_itinerary_free(&trip_state->route);
    trip_state->route = (struct kerb_itinerary){0};
    cells->free_trip_states.items[cells->free_trip_states.count++] = vehicle->trip_state;
    *vehicle = cells->vehicles.items[--cells->vehicles.count];
}

static void arrive(struct kerb_cell_engine *cells, uint32_t index)
{
    const struct vehicle *vehicle = &cells->vehicles.items[index];
    kerb_trip_arrive(cells->core, vehicle->trip, cells->update - 1,
                     trip_state_of(cells, vehicle)->travelled +
                         centre_of(cells, vehicle->strip, vehicle->cell));
    cells->taken[vehicle->cell] = false;
    kerb_cell_vehicle_remove(cells, index);
}

static int by_falling_index(const void *a, const void *b)
{
    return (*(const uint32_t *)a < *(const uint32_t *)b) - (*(const uint32_t *)a > *(const uint32_t *)b);
}

void kerb_cell_vehicles_arrive(struct kerb_cell_engine *cells)
{
    if (cells->arrivals.count > 1)
        qsort(cells->arrivals.items, cells->arrivals.count, sizeof *cells->arrivals.items, by_falling_index);
    for (uint32_t i = 0; i < cells->arrivals.count; i++)
        arrive(cells, cells->arrivals.items[i]);
    cells->arrivals.count = 0;
}

/* The nearest free cell of a lane, for a vehicle that is there from the start; or KERB_NONE. */
static uint32_t berth_near(const struct kerb_cell_engine *cells, uint32_t lane, uint32_t cell)
{
    const struct strip *strip = &cells->strips[lane];
    for (uint32_t i = 0; i < 2 * strip->cell_count; i++) {
        uint32_t near = i % 2 ? cell + (i + 1) / 2 : cell - i / 2;
        if (near - strip->first_cell < strip->cell_count && !is_taken(cells, near))
            return near;
    }
    return KERB_NONE;
}

static bool is_open(const struct kerb_cell_engine *cells, uint32_t lane, uint32_t cell, bool polite)
{
    const struct strip *strip = &cells->strips[lane];
    for (uint32_t back = 0; back <= 2 * (uint32_t)polite && back <= cell - strip->first_cell; back++)
        if (is_taken(cells, cell - back))
            return false;
    double position = centre_of(cells, lane, cell);
    return has_room(cells, lane) && cell < strip->first_cell + strip->clear_cells &&
           !kerb_closures_near(&cells->core->closures, lane, position, position);
}

bool kerb_cells_insert(struct kerb_engine *engine, uint32_t number)
{
    struct kerb_cell_engine *cells = (struct kerb_cell_engine *)engine;
    const struct kerb_trip *trip = &cells->core->demand->trips.items[number];
    const struct kerb_link *link = &cells->network->links.items[trip->start.link];
    double now = cells->update - 1;
    if (!cells->updating || trip->depart > now)
        return false;
    uint32_t lane = trip->form == KERB_TRIP_PLACED ? trip->lane : link->first_lane;
    double furthest =
        has_gate(cells, lane) ? cells->gates[lane] + kerb_landing(cells->network) / 2 : INFINITY;
    uint32_t cell = cell_at(cells, lane, kerb_min(trip->start.position, furthest));
    if (trip->form == KERB_TRIP_PLACED) {
        cell = berth_near(cells, lane, cell);
    } else {
        uint32_t kerbside = cell;
        unsigned lanes = kerb_lanes_to_start_in(cells->core, number);
        while (lane < link->first_lane + link->lane_count &&
               !(lanes >> (lane - link->first_lane) & 1 &&
                 is_open(cells, lane, cell = cell_beside(cells, link->first_lane, kerbside, lane),
                         now < trip->depart + polite_wait)))
            lane++;
        if (lane == link->first_lane + link->lane_count ||
            !kerb_component_admits(&cells->junctions->components,
                                   (struct kerb_transit){number, KERB_NONE, lane,
                                                         .size = kerb_trip_size(cells->core->demand, trip)},
                                   INFINITY))
            return false;
    }
    struct kerb_itinerary itinerary = kerb_itinerary_of(cells->core, number);
    struct vehicle *vehicle = cell == KERB_NONE ? NULL : kerb_cell_vehicle_add(cells, &itinerary);
    if (!vehicle)
        return false;
    trip_state_of(cells, vehicle)->travelled = -centre_of(cells, lane, cell);
    kerb_cell_vehicle_put(cells, vehicle, lane, cell);
    double fastest = kerb_trip_entry_speed(cells->network, cells->core->parameters, trip);
    vehicle->speed = (uint8_t)kerb_min(fastest / cells->strips[lane].cell_length, vehicle->top_speed);
    kerb_trip_depart(cells->core, number, now);
    return true;
}
