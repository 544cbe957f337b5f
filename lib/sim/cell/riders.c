/* Riders set off and arrive. */
#include "demand/traits.h"
#include "sim/cell/state.h"

#include <stdlib.h>

static const uint32_t polite_wait = 10; /* s, after which a driver takes any free cell to set off in */

struct rider *kerb_rider_add(struct kerb_cell_traffic *cells, const struct kerb_itinerary *itinerary)
{
    struct kerb_core *core = cells->core;
    uint32_t trip = itinerary->trip;
    if (cells->free_errands.count == 0 &&
        !kerb_got_memory(cells->core, KERB_PUSH(cells->errands, (struct errand){0}) &&
                                          KERB_RESERVE(cells->free_errands, cells->errands.count) &&
                                          KERB_PUSH(cells->free_errands, cells->errands.count - 1)))
        return NULL;
    if (!kerb_got_memory(
            core,
            KERB_PUSH(cells->riders,
                      (struct rider){.trip = trip,
                                     .errand = cells->free_errands.items[cells->free_errands.count - 1]})))
        return NULL;
    cells->free_errands.count--;
    struct rider *rider = &cells->riders.items[cells->riders.count - 1];
    struct errand *errand = errand_of(cells, rider);
    const struct kerb_trip *asked = &cells->core->demand->trips.items[trip];
    struct kerb_traits driver = kerb_trip_traits(core->demand, core->parameters, asked, core->settings.seed);
    rider->desired_speed = driver.desired_speed / cells->network->cell_length;
    rider->limit_factor = driver.limit_factor;
    struct kerb_random random = kerb_itinerary_random(core, itinerary, KERB_DRAW_SLOWDOWNS, 0);
    rider->luck = (uint32_t)kerb_random_bits(&random);
    *errand = (struct errand){.route = *itinerary,
                              .entered = core->now,
                              .size = (uint8_t)kerb_trip_size(core->demand, asked),
                              .approach = kerb_approach_of(driver.patience)};
    return rider;
}

void kerb_rider_seat(struct kerb_cell_traffic *cells, struct rider *rider, uint32_t lane, uint32_t cell)
{
    rider->strip = lane;
    rider->cell = cell;
    cells->taken[cell] = true;
    cells->strips[lane].load++;

    kerb_district_move(&cells->junctions->districts, transit_of(errand_of(cells, rider), KERB_NONE, lane));
    kerb_rider_settle(cells, rider);
}

void kerb_rider_remove(struct kerb_cell_traffic *cells, uint32_t index)
{
    struct rider *rider = &cells->riders.items[index];
    cells->strips[rider->strip].load--;
    struct errand *errand = errand_of(cells, rider);
    kerb_district_move(&cells->junctions->districts, transit_of(errand, rider->strip, KERB_NONE));
    kerb_itinerary_free(&errand->route);
    errand->route = (struct kerb_itinerary){0};
    cells->free_errands.items[cells->free_errands.count++] = rider->errand;
    *rider = cells->riders.items[--cells->riders.count];
}

static void arrive(struct kerb_cell_traffic *cells, uint32_t index)
{
    const struct rider *rider = &cells->riders.items[index];
    kerb_trip_arrive(cells->core, rider->trip, cells->update - 1,
                     errand_of(cells, rider)->travelled + centre_of(cells, rider->strip, rider->cell));
    cells->taken[rider->cell] = false;
    kerb_rider_remove(cells, index);
}

static int by_falling_index(const void *a, const void *b)
{
    return (*(const uint32_t *)a < *(const uint32_t *)b) - (*(const uint32_t *)a > *(const uint32_t *)b);
}

void kerb_riders_arrive(struct kerb_cell_traffic *cells)
{
    if (cells->arrivals.count > 1)
        qsort(cells->arrivals.items, cells->arrivals.count, sizeof *cells->arrivals.items, by_falling_index);
    for (uint32_t i = 0; i < cells->arrivals.count; i++)
        arrive(cells, cells->arrivals.items[i]);
    cells->arrivals.count = 0;
}

/* The nearest free cell of a lane, for a vehicle that is there from the start; or KERB_NONE. */
static uint32_t berth_near(const struct kerb_cell_traffic *cells, uint32_t lane, uint32_t cell)
{
    const struct strip *strip = &cells->strips[lane];
    for (uint32_t i = 0; i < 2 * strip->cell_count; i++) {
        uint32_t near = i % 2 ? cell + (i + 1) / 2 : cell - i / 2;
        if (near - strip->first_cell < strip->cell_count && !is_taken(cells, near))
            return near;
    }
    return KERB_NONE;
}

static bool is_open(const struct kerb_cell_traffic *cells, uint32_t lane, uint32_t cell, bool polite)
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
    struct kerb_cell_traffic *cells = (struct kerb_cell_traffic *)engine;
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
            !kerb_district_admits(&cells->junctions->districts,
                                  (struct kerb_transit){number, KERB_NONE, lane,
                                                        .size = kerb_trip_size(cells->core->demand, trip)},
                                  INFINITY))
            return false;
    }
    struct kerb_itinerary itinerary = kerb_itinerary_of(cells->core, number);
    struct rider *rider = cell == KERB_NONE ? NULL : kerb_rider_add(cells, &itinerary);
    if (!rider)
        return false;
    errand_of(cells, rider)->travelled = -centre_of(cells, lane, cell);
    kerb_rider_seat(cells, rider, lane, cell);
    rider->speed = trip->form == KERB_TRIP_INFLOW ? rider->top_speed : 0;
    kerb_trip_depart(cells->core, number, now);
    return true;
}
