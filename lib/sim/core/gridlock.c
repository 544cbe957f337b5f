#include "base/text/text.h"
#include "route/lanes.h"
#include "sim/core/rerouting.h"

#include <stdlib.h>

static const double first_look = 12;     /* s without room */
static const double look_interval = 6;   /* s */
static const double long_wait = 45;      /* s */
static const double hopeless_wait = 150; /* s, after which even drivers who never reroute look for a way */
static const double local_penalty = 600; /* s */
enum {
    LONGEST_CIRCLE = 4096,
    DEEPEST_PASSAGE = 10,
    MOST_TRIES = 200,
    MOST_SEARCHES = 12
};

bool kerb_waits_lead_to(const struct kerb_wait *waits, uint32_t from, uint32_t lane)
{
    uint32_t marker = KERB_NONE; /* moved on at each power of two, to notice a circle of others */
    for (uint32_t hops = 1; from != lane && from != marker && hops < LONGEST_CIRCLE && waits[from].waiting;
         hops++) {
        if ((hops & (hops - 1)) == 0)
            marker = from;
        from = waits[from].blocked_by;
    }
    return from == lane;
}

bool kerb_is_in_circle(const struct kerb_wait *waits, uint32_t lane)
{
    return waits[lane].waiting && kerb_waits_lead_to(waits, waits[lane].blocked_by, lane);
}

/* The search for a passage with room at its end. */
struct escape {
    const struct kerb_rerouting *driver;
    uint32_t goal; /* link, or KERB_NONE */
    struct escape_step {
        uint32_t lane, leg;
        uint32_t tried; /* connections */
        double seconds; /* from the start of the driver's link to the start of this one */
    } steps[DEEPEST_PASSAGE + 1];
    struct kerb_indices legs;       /* of the best route so far */
    double best;                    /* s that it takes */
    struct kerb_wander_lanes lanes; /* at the end of its passage */
    uint32_t searches;
};

static void consider(struct escape *escape, uint32_t depth)
{
    struct kerb_core *core = escape->driver->core;
    const struct escape_step *end = &escape->steps[depth];
    enum kerb_kind kind = escape->driver->itinerary->kind;
    unsigned entering = kerb_lane_bit(core->network, end->lane);
    unsigned leaving =
        kerb_lanes_reached(core->router, kind, core->network->lanes.items[end->lane].link, entering);
    struct kerb_found found = {0};
    struct kerb_detour detour = {.kind = kind,
                                 .leg = end->leg,
                                 .goal = escape->goal,
                                 .delays = kerb_jams_delays(&core->jams),
                                 .limit = escape->best - end->seconds,
                                 .lanes = leaving};
    struct kerb_timekeeping clock = {core, kind, -end->seconds};
    if (core->roadworks.any) {
        detour.surcharge = kerb_closure_surcharge;
        detour.context = &clock;
    }
    if (escape->goal != KERB_NONE && core->network->lanes.items[end->lane].link != escape->goal &&
        (escape->searches++ >= MOST_SEARCHES ||
         !kerb_route_detour(core->router, escape->driver->search, &detour, &found)))
        return;
    const struct kerb_trip *trip = &core->demand->trips.items[escape->driver->itinerary->trip];
    bool fits = kerb_trip_fits(core->demand, trip, core->network, core->router, found.legs, found.leg_count);
    for (uint32_t i = 1; fits && i <= depth; i++)
        fits = kerb_trip_fits(core->demand, trip, core->network, core->router, &escape->steps[i].leg, 1);
    if (!fits || end->seconds + found.seconds >= escape->best ||
        !kerb_got_memory(core, KERB_RESIZE(escape->legs, (size_t)depth + found.leg_count)))
        return;
    escape->best = end->seconds + found.seconds;
    escape->lanes = (struct kerb_wander_lanes){(uint8_t)entering, (uint8_t)leaving};
    for (uint32_t i = 0; i < depth; i++)
        escape->legs.items[i] = escape->steps[i + 1].leg;
    for (uint32_t i = 0; i < found.leg_count; i++)
        escape->legs.items[depth + i] = found.legs[i];
}

/* Fills in the step after the one at `depth`. False if the driver may not take the connection, or has been
 * there. */
static bool step_along(struct escape *escape, uint32_t depth, const struct kerb_connection *connection)
{
    const struct kerb_core *core = escape->driver->core;
    enum kerb_kind kind = escape->driver->itinerary->kind;
    struct escape_step *step = &escape->steps[depth];
    uint32_t link = core->network->lanes.items[connection->to_lane].link;
    uint32_t leg = kerb_leg_after(core->router, kind, step->leg, link);
    bool visited = connection->to_lane == core->waits[escape->driver->lane].blocked_by;
    for (uint32_t i = 1; i <= depth; i++)
        visited |= escape->steps[i].lane == connection->to_lane;
    if (leg == KERB_NONE || visited || kerb_road_is_closed(core, kind, link) ||
        !(kerb_connection_access(core->network, connection) & KERB_KIND_BIT(kind)))
        return false;
    bool local = (connection->local | core->network->links.items[link].local) & KERB_KIND_BIT(kind);
    step[1] = (struct escape_step){connection->to_lane, leg, 0,
                                   step->seconds + kerb_leg_seconds(core->router, kind, step->leg, leg) +
                                       core->jams.delays[link] + local * local_penalty};
    return true;
}

static void search_passages(struct escape *escape,
                            enum kerb_prospect (*prospect)(void *context, uint32_t connection), void *context)
{
    const struct kerb_network *network = escape->driver->core->network;
    for (uint32_t depth = 0, tries = 0; tries < MOST_TRIES; tries++) {
        struct escape_step *step = &escape->steps[depth];
        const struct kerb_lane *lane = &network->lanes.items[step->lane];
        if (step->tried == lane->connection_count) {
            if (depth-- == 0)
                return;
            continue;
        }
        uint32_t connection = lane->first_connection + step->tried++;
        enum kerb_prospect found = step_along(escape, depth, &network->connections.items[connection])
                                       ? prospect(context, connection)
                                       : KERB_FULL;
        if (found == KERB_ROOM_TO_STAND)
            consider(escape, depth + 1);
        else if (found == KERB_WAY_THROUGH && depth + 1 < DEEPEST_PASSAGE)
            depth++;
    }
}

bool kerb_gridlock_look_is_due(const struct kerb_core *core, uint32_t lane, double blocked_since)
{
    return core->now - blocked_since >= first_look && (float)core->now >= core->waits[lane].next_look;
}

bool kerb_gridlock_escape(const struct kerb_rerouting *driver, double blocked_since,
                          enum kerb_prospect (*prospect)(void *context, uint32_t connection), void *context)
{
    struct kerb_core *core = driver->core;
    struct kerb_itinerary *itinerary = driver->itinerary;
    double waited = core->now - blocked_since;
    core->waits[driver->lane].next_look = (float)(core->now + look_interval);
    bool locked = kerb_is_in_circle(core->waits, driver->lane);
    /* A fixed route is left only where the vehicle would otherwise never arrive, and never with calls to
     * make. One that is only a habit is left as by a driver who never reroutes. */
    const struct kerb_trip *trip = &core->demand->trips.items[itinerary->trip];
    bool bound = trip->fixed && (!trip->habitual || itinerary->calls_left);
    if (bound && (!locked || waited < hopeless_wait || itinerary->calls_left))
        return false;
    bool reroutes = core->parameters->reroute > 0 && !itinerary->calls_left && !trip->fixed;
    if (!locked && waited < (reroutes ? long_wait : hopeless_wait))
        return false;
    /* The longer a wait has been, the longer it is likely to go on. A circle never ends, but whoever in it
     * loses least by leaving should go first. */
    double limit = kerb_itinerary_seconds(core, itinerary, driver->leg) +
                   (locked || waited > hopeless_wait ? waited * waited / 4 : waited);
    struct escape escape = {
        .driver = driver,
        .goal =
            itinerary->wanders ? KERB_NONE : kerb_itinerary_link(core, itinerary, itinerary->leg_count - 1),
        .steps = {{.lane = driver->lane, .leg = itinerary->legs[driver->leg]}},
        .best = limit,
    };
    search_passages(&escape, prospect, context);
    if (escape.best < limit)
        itinerary->last_lanes = escape.lanes;
    bool found = escape.best < limit &&
                 kerb_itinerary_replace(core, itinerary, driver->leg, escape.legs.items, escape.legs.count);
    free(escape.legs.items);
    if (!found)
        return false;
    if (bound)
        kerb_warn(core->warnings, "a vehicle left its fixed route, as the only way out of gridlock",
                  "\"%.*s\" at %g s", KERB_QUOTED(kerb_trip_id(core->demand, trip)), core->now);
    itinerary->reviewed = (float)core->now;
    driver->tally->gridlocks_undone += locked;
    driver->tally->reroutes += !locked;
    return true;
}
