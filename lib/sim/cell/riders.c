/* Riders come and go: by setting off and arriving, and through gates. */
#include "sim/cell/state.h"

#include <stdlib.h>

static const uint32_t polite_wait = 10; /* s, after which a driver takes any free cell to set off in */

/* Returns it with no cell yet, or NULL if memory ran out. */
static struct rider *add_rider(struct kerb_cell_traffic *cells, uint32_t trip)
{
    if (cells->free_errands.count == 0 &&
        !kept_memory(cells, KERB_PUSH(cells->errands, (struct errand){0}) &&
                                KERB_RESERVE(cells->free_errands, cells->errands.count) &&
                                KERB_PUSH(cells->free_errands, cells->errands.count - 1)))
        return NULL;
    if (!kept_memory(
            cells,
            KERB_PUSH(cells->riders,
                      (struct rider){.trip = trip,
                                     .errand = cells->free_errands.items[cells->free_errands.count - 1]})))
        return NULL;
    cells->free_errands.count--;
    struct rider *rider = &cells->riders.items[cells->riders.count - 1];
    struct errand *errand = errand_of(cells, rider);
    const struct kerb_trip *asked = &cells->demand->trips.items[trip];
    struct kerb_traits driver = kerb_traits_draw(cells->parameters, asked, trip, cells->seed);
    rider->desired_speed = driver.desired_speed / cells->network->cell_length;
    rider->limit_factor = driver.limit_factor;
    rider->standing = KERB_NONE;
    struct kerb_random random = kerb_random_for(cells->seed, trip, UINT32_MAX);
    rider->luck = (uint32_t)kerb_random_bits(&random);
    bool routed = asked->form == KERB_TRIP_ROUTED;
    *errand = (struct errand){
        .legs = routed ? cells->demand->legs.items + asked->first_leg : &asked->start.link,
        .leg_count = routed ? asked->leg_count : 1,
        .entered = cells->update,
        .patience = driver.patience,
        .kind = asked->kind,
        .wanders = !routed,
        .ends = routed,
        .departed = cells->update - 1,
        .own_legs = errand->own_legs,
    };
    return rider;
}

static void seat(struct kerb_cell_traffic *cells, struct rider *rider, uint32_t lane, uint32_t cell)
{
    rider->strip = lane;
    rider->cell = cell;
    cells->taken[cell] = true;
    cells->strips[lane].load++;
    cells->tally.running++;
    kerb_district_move(&cells->districts, (struct kerb_transit){rider->trip, KERB_NONE, lane}, 1);
    kerb_rider_settle(cells, rider);
}

/* The last rider takes its place. */
static void remove_rider(struct kerb_cell_traffic *cells, uint32_t index)
{
    struct rider *rider = &cells->riders.items[index];
    cells->strips[rider->strip].load--;
    cells->tally.running--;
    kerb_district_move(&cells->districts, (struct kerb_transit){rider->trip, rider->strip, KERB_NONE}, 1);
    cells->free_errands.items[cells->free_errands.count++] = rider->errand;
    *rider = cells->riders.items[--cells->riders.count];
}

static void arrive(struct kerb_cell_traffic *cells, uint32_t index)
{
    const struct rider *rider = &cells->riders.items[index];
    const struct errand *errand = errand_of(cells, rider);
    double now = cells->update - 1;
    kept_memory(cells, KERB_PUSH(cells->events,
                                 (struct kerb_traffic_event){
                                     now, errand->travelled + centre_of(cells, rider->strip, rider->cell),
                                     rider->trip, true}));
    cells->taken[rider->cell] = false;
    cells->tally.arrived++;
    cells->tally.trip_seconds += now - errand->departed;
    remove_rider(cells, index);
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
           !kerb_closures_near(&cells->closures, lane, position, position);
}

static bool depart(struct kerb_cell_traffic *cells, uint32_t index)
{
    const struct kerb_trip *trip = &cells->demand->trips.items[index];
    const struct kerb_link *link = &cells->network->links.items[trip->start.link];
    double now = cells->update - 1;
    uint32_t lane = trip->form == KERB_TRIP_PLACED ? trip->lane : link->first_lane;
    double furthest = has_gate(cells, lane)
                          ? cells->territory->exit_gates[lane] + kerb_landing(cells->network) / 2
                          : INFINITY;
    uint32_t cell = cell_at(cells, lane, kerb_min(trip->start.position, furthest));
    if (trip->form == KERB_TRIP_PLACED) {
        cell = berth_near(cells, lane, cell);
    } else {
        uint32_t kerbside = cell;
        while (lane < link->first_lane + link->lane_count &&
               !is_open(cells, lane, cell = cell_beside(cells, link->first_lane, kerbside, lane),
                        now < trip->depart + polite_wait))
            lane++;
        if (lane == link->first_lane + link->lane_count ||
            !kerb_district_admits(&cells->districts, (struct kerb_transit){index, KERB_NONE, lane}, INFINITY,
                                  now))
            return false;
    }
    struct rider *rider = cell == KERB_NONE ? NULL : add_rider(cells, index);
    if (!rider)
        return false;
    errand_of(cells, rider)->travelled = -centre_of(cells, lane, cell);
    seat(cells, rider, lane, cell);
    rider->speed = trip->form == KERB_TRIP_INFLOW ? rider->top_speed : 0;
    cells->tally.waiting--;
    kept_memory(cells, KERB_PUSH(cells->events, (struct kerb_traffic_event){now, 0, index, false}));
    return true;
}

void kerb_riders_admit(struct kerb_cell_traffic *cells)
{
    const struct kerb_demand *demand = cells->demand;
    uint32_t kept = 0;
    for (uint32_t i = 0; i < cells->overdue.count; i++)
        if (!depart(cells, cells->overdue.items[i]))
            cells->overdue.items[kept++] = cells->overdue.items[i];
    cells->overdue.count = kept;
    for (; cells->next_trip < demand->trips.count &&
           demand->trips.items[cells->next_trip].depart <= cells->update - 1;
         cells->next_trip++) {
        uint32_t trip = cells->next_trip;
        if (demand->trips.items[trip].form != KERB_TRIP_UNROUTABLE &&
            kerb_starts_in(cells->territory, trip) && !depart(cells, trip))
            kept_memory(cells, KERB_PUSH(cells->overdue, trip));
    }
}

/* Lists the riders that are past a gate, from the highest cell down. */
static void list_leavers(struct kerb_cell_traffic *cells)
{
    struct kerb_indices *leavers = &cells->listed;
    leavers->count = 0;
    for (uint32_t i = 0; i < cells->riders.count; i++) {
        const struct rider *rider = &cells->riders.items[i];
        if (rider->plain_until != 0 || !is_lane(cells, rider->strip) || !has_gate(cells, rider->strip) ||
            rider->last_cell <
                cells->strips[rider->strip].first_cell + cells->strips[rider->strip].cell_count ||
            centre_of(cells, rider->strip, rider->cell) < cells->territory->exit_gates[rider->strip] ||
            !kept_memory(cells, KERB_PUSH(*leavers, i)))
            continue;
        uint32_t at = leavers->count - 1;
        for (; at > 0 && cells->riders.items[leavers->items[at - 1]].cell < rider->cell; at--)
            leavers->items[at] = leavers->items[at - 1];
        leavers->items[at] = i;
    }
}

void kerb_cells_hand_over(struct kerb_cell_traffic *cells,
                          bool (*take)(void *context, const struct kerb_traveller *traveller), void *context)
{
    list_leavers(cells);
    for (uint32_t i = 0; i < cells->listed.count; i++) {
        struct rider *rider = &cells->riders.items[cells->listed.items[i]];
        const struct errand *errand = errand_of(cells, rider);
        const struct strip *strip = &cells->strips[rider->strip];
        uint32_t beyond = strip->first_cell + strip->cell_count - rider->cell - 1;
        bool foremost = free_from(cells, rider->cell + 1, beyond) == beyond;
        double position = centre_of(cells, rider->strip, rider->cell);
        struct kerb_traveller traveller = {
            rider->trip,
            rider->strip,
            errand->legs,
            errand->leg_count,
            errand->turns_drawn,
            errand->missed_turns,
            errand->ends,
            position,
            rider->speed * (double)shape_of(cells, rider->strip)->length / strip->cell_count,
            errand->departed,
            errand->travelled + position,
        };
        if (foremost && take(context, &traveller)) {
            cells->taken[rider->cell] = false;
            rider->trip = KERB_NONE;
        }
    }
    for (uint32_t i = cells->riders.count; cells->listed.count > 0 && i-- > 0;) {
        if (cells->riders.items[i].trip != KERB_NONE)
            continue;
        remove_rider(cells, i);
        for (uint32_t k = 0; k < cells->arrivals.count; k++)
            if (cells->arrivals.items[k] == cells->riders.count)
                cells->arrivals.items[k] = i;
    }
}

static uint32_t cells_before(const struct kerb_cell_traffic *cells, uint32_t lane, double position)
{
    const struct strip *strip = &cells->strips[lane];
    double limit = kerb_min(position, cells->territory->exit_gates[lane] + kerb_landing(cells->network));
    return (uint32_t)kerb_clamp(limit / strip->cell_length + 0.5, 0, strip->cell_count);
}

void kerb_cells_set_limit(struct kerb_cell_traffic *cells, uint32_t lane, double position, double advance)
{
    cells->strips[lane].clear_cells = cells_before(cells, lane, position);
    cells->strips[lane].open_cells = cells_before(cells, lane, position + advance);
}

double kerb_cells_hindmost(const struct kerb_cell_traffic *cells, uint32_t lane)
{
    const struct strip *strip = &cells->strips[lane];
    for (uint32_t i = 0; strip->load > 0 && i < strip->cell_count; i++)
        if (is_taken(cells, strip->first_cell + i))
            return i * (double)shape_of(cells, lane)->length / strip->cell_count;
    return INFINITY;
}

/* It goes on at its own speed for what is left of the second, as far as the cells are free. */
bool kerb_cells_take(struct kerb_cell_traffic *cells, const struct kerb_traveller *traveller, double time)
{
    struct rider *rider = add_rider(cells, traveller->trip);
    if (!rider || !kerb_way_adopt(cells, errand_of(cells, rider), 0, traveller->legs, traveller->leg_count))
        return false;
    uint32_t lane = traveller->lane;
    double left = cells->update - time;
    double hindmost = kerb_cells_hindmost(cells, lane);
    struct errand *errand = errand_of(cells, rider);
    double furthest =
        kerb_min(hindmost - cells->network->cell_length / 2,
                 kerb_closures_beyond(&cells->closures, lane, size_of(cells, errand), traveller->position) -
                     SHORT_OF_CLOSURE);
    double reach =
        kerb_max(kerb_min(traveller->position + traveller->speed * left, furthest), traveller->position);
    cells->traces.current = false;
    errand->turns_drawn = traveller->turns_drawn;
    errand->missed_turns = traveller->missed_turns;
    errand->ends = traveller->ends;
    errand->departed = traveller->departed;
    errand->travelled = traveller->travelled - traveller->position;
    errand->trail_update = cells->update;
    errand->trail[0] = lane;
    errand->trail_count = 1;
    errand->old_lane = KERB_NONE;
    errand->from = (float)traveller->position;
    errand->delay = (float)(1 - left);
    errand->offset_cell = cell_at(cells, lane, kerb_min(reach, hindmost - cells->network->cell_length / 2));
    errand->offset = (float)(reach - centre_of(cells, lane, errand->offset_cell));
    seat(cells, rider, lane, errand->offset_cell);
    rider->speed = (uint8_t)kerb_min(traveller->speed / cells->network->cell_length + 0.5, rider->top_speed);
    return rider->path != KERB_NONE || rider->cell < rider->last_cell ||
           kept_memory(cells, KERB_PUSH(cells->arrivals, cells->riders.count - 1));
}
