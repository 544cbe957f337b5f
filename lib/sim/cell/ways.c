/* Which way a vehicle goes: its next connection, a way round a jam, or another exit out of gridlock. */
#include "sim/cell/state.h"
#include "sim/core/rerouting.h"

static bool is_much_emptier(const struct kerb_cell_engine *cells, uint32_t connection, uint32_t other)
{
    const struct strip *into = &cells->strips[cells->strips[connection].next];
    uint32_t lane = cells->strips[other].next;
    if (has_room(cells, lane) != has_room(cells, cells->strips[connection].next))
        return !has_room(cells, lane);
    return cells->strips[lane].load > into->load + (into->cell_count > 1);
}

/* Of a lane's connections into a leg's link, the natural one, unless another leads to a much emptier lane. */
static inline __attribute__((always_inline)) uint32_t best_connection(const struct kerb_cell_engine *cells,
                                                                      const struct kerb_itinerary *route,
                                                                      uint32_t lane, uint32_t leg,
                                                                      bool lane_bound, unsigned entering)
{
    uint32_t link = kerb_itinerary_link(cells->core, route, leg);
    const struct strip *own = &cells->strips[lane];
    uint32_t best = KERB_NONE;
    for (uint32_t connection = own->next; connection < own->next + own->connection_count; connection++)
        if (cells->signposts[connection].link == link &&
            (!lane_bound ||
             kerb_itinerary_allows(cells->core, route, connection - cells->network->lanes.count, entering)) &&
            (best == KERB_NONE || is_much_emptier(cells, connection, best)))
            best = connection;
    return best;
}

/* Kept apart, so that it costs other vehicles nothing. */
static __attribute__((noinline)) uint32_t best_lane_bound_connection(const struct kerb_cell_engine *cells,
                                                                     const struct kerb_itinerary *route,
                                                                     uint32_t lane, uint32_t leg)
{
    unsigned entering = kerb_itinerary_entering(cells->core, route, leg);
    unsigned closed =
        kerb_closed_lanes(cells->core, route->kind, kerb_itinerary_link(cells->core, route, leg));
    uint32_t best = best_connection(cells, route, lane, leg, true, entering & ~closed);
    return best == KERB_NONE && closed ? best_connection(cells, route, lane, leg, true, entering) : best;
}

uint32_t kerb_way_on(struct kerb_cell_engine *cells, const struct vehicle *vehicle, uint32_t lane,
                     uint32_t ahead)
{
    struct trip_state *trip_state = trip_state_of(cells, vehicle);
    uint32_t leg = trip_state->leg + ahead;
    if (cells->core->roadworks.narrowed) {
        trip_state->route.lane_bound = true;
        if (kerb_bound_side(cells, vehicle, lane, ahead))
            return KERB_NONE;
    }
    if (!trip_state->route.ends)
        kerb_itinerary_wander(cells->core, &trip_state->route, leg + 2 + trip_state->route.lane_bound);
    if (leg + 1 == trip_state->route.leg_count || has_gate(cells, lane))
        return KERB_NONE;
    return trip_state->route.lane_bound ? best_lane_bound_connection(cells, &trip_state->route, lane, leg + 1)
                                        : best_connection(cells, &trip_state->route, lane, leg + 1, false, 0);
}

static struct kerb_rerouting rerouting_of(const struct kerb_cell_engine *cells, const struct vehicle *vehicle)
{
    struct kerb_core *core = cells->core;
    struct trip_state *trip_state = trip_state_of(cells, vehicle);
    return (struct kerb_rerouting){
        core, core->search, &core->tally.driving, &trip_state->route, trip_state->leg, vehicle->strip};
}

static bool divert(const struct kerb_cell_engine *cells, const struct vehicle *vehicle, double share)
{
    struct kerb_rerouting driver = rerouting_of(cells, vehicle);
    return kerb_reroute_round_closures(&driver, share);
}

void kerb_cells_replan(struct kerb_engine *engine, uint32_t link)
{
    struct kerb_cell_engine *cells = (struct kerb_cell_engine *)engine;
    for (uint32_t i = 0; i < cells->vehicles.count; i++) {
        struct vehicle *vehicle = &cells->vehicles.items[i];
        if (is_lane(cells, vehicle->strip) && cells->strips[vehicle->strip].link == link)
            kerb_cell_vehicle_settle(cells, vehicle);
    }
}

void kerb_way_review(struct kerb_cell_engine *cells, struct vehicle *vehicle)
{
    struct trip_state *trip_state = trip_state_of(cells, vehicle);
    if (cells->core->roadworks.any)
        (void)divert(cells, vehicle, 0);
    if (trip_state->route.wanders) {
        trip_state->leg -= kerb_itinerary_forget(&trip_state->route, trip_state->leg);
    } else if (kerb_review_is_due(cells->core, &trip_state->route)) {
        struct kerb_rerouting driver = rerouting_of(cells, vehicle);
        (void)kerb_reroute_round_jams(&driver, cells->strips[vehicle->strip].length);
    }
}

static enum kerb_prospect prospect_of(void *context, uint32_t connection)
{
    const struct kerb_cell_engine *cells = context;
    return has_room(cells, cells->network->connections.items[connection].to_lane) ? KERB_ROOM_TO_STAND
                                                                                  : KERB_FULL;
}

static void mark_circle(struct kerb_cell_engine *cells, uint32_t first)
{
    const double unlocking_time = 180; /* s, for room to pass through a few signals */
    uint32_t lane = first;
    do {
        cells->unlockings[lane].until = cells->core->now + unlocking_time;
        lane = cells->core->waits[lane].blocked_by;
    } while (lane != first);
}

void kerb_way_escape(struct kerb_cell_engine *cells, struct vehicle *vehicle)
{
    if (cells->core->roadworks.any && divert(cells, vehicle, 1)) {
        kerb_cell_vehicle_settle(cells, vehicle);
        return;
    }
    if (has_room(cells, cells->strips[vehicle->connection].next))
        return;
    double blocked_since = trip_state_of(cells, vehicle)->approach.blocked_since;
    struct kerb_rerouting driver = rerouting_of(cells, vehicle);
    if (!kerb_gridlock_look_is_due(cells->core, vehicle->strip, blocked_since))
        return;
    if (kerb_is_in_circle(cells->core->waits, vehicle->strip))
        mark_circle(cells, vehicle->strip);
    if (kerb_gridlock_escape(&driver, blocked_since, prospect_of, cells))
        kerb_cell_vehicle_settle(cells, vehicle);
}

void kerb_way_wait_to_change(struct kerb_cell_engine *cells, struct vehicle *vehicle)
{
    const double longest_stand = 10; /* s, after which a driver looks for another way */
    struct kerb_core *core = cells->core;
    struct trip_state *trip_state = trip_state_of(cells, vehicle);
    trip_state->held_up = true;
    double since = trip_state->approach.blocked_since =
        kerb_min(trip_state->approach.blocked_since, core->now);
    kerb_wait_begin(&core->waits[vehicle->strip], vehicle->trip, lane_beside(vehicle));
    struct kerb_rerouting driver = rerouting_of(cells, vehicle);
    if ((round(core->now - since) == longest_stand && kerb_reroute_after_missed_turn(&driver)) ||
        (!has_gate(cells, vehicle->strip) && kerb_gridlock_look_is_due(core, vehicle->strip, since) &&
         kerb_gridlock_escape(&driver, since, prospect_of, cells)))
        kerb_cell_vehicle_settle(cells, vehicle);
}
