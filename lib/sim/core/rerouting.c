#include "sim/core/rerouting.h"

static const double notable_delay = 30;  /* s on the rest of the route */
static const double least_saving = 15;   /* s, and a tenth of the rest of the trip */
static const double committed = 120;     /* m before a junction, within which a driver keeps to the lane */
static const double longest_detour = 45; /* s that a driver accepts rather than turn from the wrong lane */
enum {
    MOST_EXITS = 16,
    MOST_MISSED_TURNS = 2
};

static uint32_t list_proper_exits(const struct kerb_network *network, enum kerb_kind kind, uint32_t index,
                                  uint32_t *exits)
{
    const struct kerb_lane *lane = &network->lanes.items[index];
    uint32_t count = 0;
    for (uint32_t i = 0; i < lane->connection_count && count < MOST_EXITS; i++) {
        const struct kerb_connection *connection = &network->connections.items[lane->first_connection + i];
        uint32_t link = network->lanes.items[connection->to_lane].link;
        if (!(connection->flags & KERB_CONNECTION_LAST_RESORT) &&
            kerb_connection_access(network, connection) & KERB_KIND_BIT(kind) &&
            (count == 0 || exits[count - 1] != link))
            exits[count++] = link;
    }
    return count;
}

static bool passes(const struct kerb_router *router, const struct kerb_found *found, uint32_t link)
{
    for (uint32_t i = 0; i < found->leg_count; i++)
        if (kerb_leg_link(router, found->legs[i]) == link)
            return true;
    return false;
}

/* Takes the quickest way on if that takes less than `seconds`. One that comes back to the same link is of no
 * use: on a small roundabout, the driver would wait for the very room that they stand in. */
static bool take_detour(const struct kerb_rerouting *driver, bool keep_lane, double seconds, double share)
{
    struct kerb_core *core = driver->core;
    struct kerb_itinerary *itinerary = driver->itinerary;
    uint32_t exits[MOST_EXITS];
    struct kerb_detour detour = {
        .kind = itinerary->kind,
        .leg = itinerary->legs[driver->leg],
        .goal = kerb_itinerary_link(core, itinerary, itinerary->leg_count - 1),
        .delays = kerb_jams_delays(&core->jams),
        .exits = keep_lane ? exits : NULL,
        .exit_count = list_proper_exits(core->network, itinerary->kind, driver->lane, exits),
        .limit = seconds,
        .lanes = kerb_lane_bit(core->network, driver->lane),
        .now = core->now,
    };
    struct kerb_timekeeping clock;
    if (core->roadworks.any) {
        clock = kerb_timekeeping_at(core, itinerary, driver->leg, share);
        detour.surcharge = kerb_closure_surcharge;
        detour.context = &clock;
    }
    struct kerb_found found;
    return driver->search && seconds > 0 && (!keep_lane || detour.exit_count > 0) &&
           kerb_route_detour(core->router, driver->search, &detour, &found) &&
           !passes(core->router, &found, kerb_itinerary_link(core, itinerary, driver->leg)) &&
           kerb_trip_fits(core->demand, &core->demand->trips.items[itinerary->trip], core->network,
                          core->router, found.legs, found.leg_count) &&
           kerb_itinerary_replace(core, itinerary, driver->leg, found.legs, found.leg_count);
}

bool kerb_reroute_round_jams(const struct kerb_rerouting *driver, double to_line)
{
    const struct kerb_core *core = driver->core;
    if (core->demand->trips.items[driver->itinerary->trip].fixed)
        return false;
    double delay = 0;
    for (uint32_t leg = driver->leg + 1; leg + 1 < driver->itinerary->leg_count; leg++)
        delay += core->jams.delays[kerb_itinerary_link(core, driver->itinerary, leg)];
    if (delay < notable_delay)
        return false;
    double seconds = kerb_itinerary_seconds(core, driver->itinerary, driver->leg);
    double saving = least_saving + seconds / 10;
    bool taken =
        delay > saving && take_detour(driver, to_line < committed, seconds - saving, to_line < committed);
    driver->tally->reroutes += taken;
    return taken;
}

/* One who turns at random draws again. */
static bool wander_elsewhere(const struct kerb_rerouting *driver, double share)
{
    const int most_draws = 8;
    struct kerb_core *core = driver->core;
    uint8_t lane = (uint8_t)kerb_lane_bit(core->network, driver->lane);
    for (int i = 0; i < most_draws; i++) {
        driver->itinerary->last_lanes = (struct kerb_wander_lanes){lane, lane};
        if (!kerb_itinerary_replace(core, driver->itinerary, driver->leg, NULL, 0))
            return false;
        struct kerb_timekeeping clock = kerb_timekeeping_at(core, driver->itinerary, driver->leg, share);
        if (!kerb_closure_on_route(&clock, driver->itinerary, driver->leg))
            break;
    }
    return true;
}

/* A vehicle gives up its calls only for a closure that it could not have known of. */
static bool go_round(const struct kerb_rerouting *driver, const struct kerb_posted_closure *closure,
                     double share)
{
    struct kerb_core *core = driver->core;
    struct kerb_itinerary *itinerary = driver->itinerary;
    if (itinerary->wanders)
        return wander_elsewhere(driver, share);
    if (itinerary->calls_left && closure->announced < core->trips.departed.items[itinerary->trip])
        return false;
    return take_detour(driver, false, KERB_PROHIBITIVE, share);
}

bool kerb_reroute_round_closures(const struct kerb_rerouting *driver, double share)
{
    const double search_interval = 10; /* s */
    struct kerb_core *core = driver->core;
    struct kerb_itinerary *itinerary = driver->itinerary;
    kerb_itinerary_wander(core, itinerary, driver->leg + KERB_LEGS_AHEAD);
    struct kerb_timekeeping clock = kerb_timekeeping_at(core, itinerary, driver->leg, share);
    const struct kerb_posted_closure *closure = kerb_closure_on_route(&clock, itinerary, driver->leg);
    bool taken = false;
    if (closure && (!itinerary->plight || core->now - itinerary->reviewed >= search_interval)) {
        itinerary->reviewed = (float)core->now;
        taken = go_round(driver, closure, share);
    }
    if (taken) {
        clock = kerb_timekeeping_at(core, itinerary, driver->leg, share);
        closure = kerb_closure_on_route(&clock, itinerary, driver->leg);
        driver->tally->reroutes += !closure && !itinerary->wanders;
    }
    itinerary->plight =
        closure ? (uint8_t)kerb_plight_at(core, itinerary, driver->leg, closure) : KERB_NO_PLIGHT;
    return taken;
}

bool kerb_reroute_after_missed_turn(const struct kerb_rerouting *driver)
{
    struct kerb_itinerary *itinerary = driver->itinerary;
    if (itinerary->wanders || itinerary->calls_left || itinerary->missed_turns >= MOST_MISSED_TURNS ||
        driver->core->demand->trips.items[itinerary->trip].fixed ||
        !take_detour(driver, true,
                     kerb_itinerary_seconds(driver->core, itinerary, driver->leg) + longest_detour, 1))
        return false;
    itinerary->missed_turns++;
    driver->tally->missed_turns++;
    return true;
}
