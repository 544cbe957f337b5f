#include "route/lanes.h"
#include "sim/core/core.h"

#include <stdlib.h>
#include <string.h>

enum {
    LEGS_FORGOTTEN = 4, /* at once */
    FEWEST_LEGS = 18    /* that there is room for, which one who turns at random seldom outgrows */
};

struct kerb_random kerb_itinerary_random(const struct kerb_core *core, const struct kerb_itinerary *itinerary,
                                         enum kerb_draw draw, uint32_t occasion)
{
    return kerb_random_for(core->settings.seed, itinerary->key, (uint64_t)occasion * KERB_DRAW_COUNT + draw);
}

static uint32_t *first_legs(const struct kerb_core *core, uint32_t number)
{
    const struct kerb_demand *demand = core->demand;
    const struct kerb_diversion *diversion = kerb_diversion_of(&core->diversions, number);
    struct kerb_trip *trip = &demand->trips.items[number];
    if (diversion)
        return diversion->legs.items;
    return trip->form == KERB_TRIP_ROUTED ? demand->legs.items + trip->first_leg : &trip->start.link;
}

/* One that turns at random takes a first turn that it can make without a change of lane. */
static uint8_t first_lanes(const struct kerb_core *core, const struct kerb_trip *trip)
{
    if (trip->form == KERB_TRIP_PLACED)
        return (uint8_t)kerb_lane_bit(core->network, trip->lane);
    return (uint8_t)kerb_starting_lanes(core->demand, core->network, trip, trip->start.link);
}

struct kerb_itinerary kerb_itinerary_of(const struct kerb_core *core, uint32_t trip)
{
    const struct kerb_trip *asked = &core->demand->trips.items[trip];
    bool routed = asked->form == KERB_TRIP_ROUTED;
    uint32_t *legs = first_legs(core, trip);
    const struct kerb_diversion *diversion = kerb_diversion_of(&core->diversions, trip);
    uint32_t leg_count = diversion ? diversion->legs.count : asked->leg_count;
    uint32_t call_count = diversion ? diversion->calls.count : asked->call_count;
    return (struct kerb_itinerary){
        .legs = legs,
        .leg_count = routed ? leg_count : 1,
        .wanders = !routed,
        .ends = routed,
        .kind = asked->kind,
        .last_lanes = {UINT8_MAX, routed ? 0 : first_lanes(core, asked)},
        .lane_bound = routed ? kerb_lanes_differ_along(core->router, asked->kind, legs, leg_count)
                             : kerb_lanes_differ(core->router, asked->kind),
        .reviewed = -INFINITY,
        .calls_left = routed ? call_count : 0,
        .key = kerb_trip_key(core->demand, asked),
        .trip = trip,
    };
}

void kerb_itinerary_free(struct kerb_itinerary *itinerary)
{
    if (itinerary->leg_capacity)
        free(itinerary->legs);
    itinerary->leg_capacity = 0;
}

void kerb_itinerary_archive(const struct kerb_core *core, struct kerb_itinerary *itinerary,
                            struct kerb_archive *archive)
{
    if (itinerary->leg_capacity)
        kerb_archive_owned_array(archive, &itinerary->legs, &itinerary->leg_count, &itinerary->leg_capacity,
                                 sizeof *itinerary->legs);
    else if (itinerary->leg_count)
        itinerary->legs = first_legs(core, itinerary->trip);
}

/* Puts its first `kept` legs in an array of its own, with room for `more` after them. */
static bool own_legs(struct kerb_core *core, struct kerb_itinerary *itinerary, uint32_t kept, uint32_t more)
{
    struct kerb_indices own = {itinerary->leg_capacity ? itinerary->legs : NULL,
                               .capacity = itinerary->leg_capacity};
    size_t wanted = (size_t)kept + more + 1;
    if (!kerb_got_memory(core, KERB_RESERVE(own, wanted < FEWEST_LEGS ? FEWEST_LEGS : wanted)))
        return false;
    if (!itinerary->leg_capacity)
        memcpy(own.items, itinerary->legs, kept * sizeof *itinerary->legs);
    itinerary->legs = own.items;
    itinerary->leg_capacity = own.capacity;
    itinerary->leg_count = kept;
    return true;
}

void kerb_itinerary_wander(struct kerb_core *core, struct kerb_itinerary *itinerary, uint32_t count)
{
    if (itinerary->ends || itinerary->leg_count >= count ||
        !own_legs(core, itinerary, itinerary->leg_count, count - itinerary->leg_count))
        return;
    while (!itinerary->ends && itinerary->leg_count < count) {
        uint32_t leg =
            kerb_wander(core->router, core->network, itinerary->kind,
                        itinerary->legs[itinerary->leg_count - 1], &itinerary->last_lanes,
                        kerb_itinerary_random(core, itinerary, KERB_DRAW_TURN, itinerary->turns_drawn++));
        itinerary->ends = leg == KERB_NONE;
        if (!itinerary->ends)
            itinerary->legs[itinerary->leg_count++] = leg;
    }
}

unsigned kerb_itinerary_leaving(const struct kerb_core *core, const struct kerb_itinerary *itinerary,
                                uint32_t leg)
{
    return kerb_route_lanes(core->router, itinerary->kind, itinerary->legs + leg, itinerary->leg_count - leg,
                            itinerary->ends ? UINT8_MAX : itinerary->last_lanes.entering);
}

unsigned kerb_itinerary_entering(const struct kerb_core *core, const struct kerb_itinerary *itinerary,
                                 uint32_t leg)
{
    return kerb_lanes_reaching(core->router, itinerary->kind, kerb_itinerary_link(core, itinerary, leg),
                               kerb_itinerary_leaving(core, itinerary, leg));
}

unsigned kerb_lanes_to_start_in(struct kerb_core *core, uint32_t trip)
{
    const struct kerb_trip *asked = &core->demand->trips.items[trip];
    unsigned lanes = UINT8_MAX;
    if (kerb_lanes_differ(core->router, asked->kind)) {
        struct kerb_itinerary itinerary = kerb_itinerary_of(core, trip);
        kerb_itinerary_wander(core, &itinerary, 2);
        lanes = kerb_itinerary_leaving(core, &itinerary, 0);
        kerb_itinerary_free(&itinerary);
    }
    unsigned open = lanes & ~kerb_closed_lanes(core, asked->kind, asked->start.link);
    lanes = open ? open : lanes;
    return lanes & asked->depart_lanes ? lanes & asked->depart_lanes : lanes;
}

bool kerb_itinerary_allows(const struct kerb_core *core, const struct kerb_itinerary *itinerary,
                           uint32_t connection, unsigned entering)
{
    const struct kerb_network *network = core->network;
    const struct kerb_connection *own = &network->connections.items[connection];
    return kerb_connection_access(network, own) & KERB_KIND_BIT(itinerary->kind) &&
           entering & kerb_lane_bit(network, own->to_lane);
}

bool kerb_itinerary_replace(struct kerb_core *core, struct kerb_itinerary *itinerary, uint32_t leg,
                            const uint32_t *legs, uint32_t count)
{
    if (!own_legs(core, itinerary, leg + 1, count))
        return false;
    for (uint32_t i = 0; i < count; i++)
        itinerary->legs[itinerary->leg_count++] = legs[i];
    itinerary->ends = !itinerary->wanders;
    itinerary->calls_left = 0;
    itinerary->lane_bound |= kerb_lanes_differ_along(core->router, itinerary->kind, legs, count);
    kerb_itinerary_wander(core, itinerary, itinerary->leg_count + KERB_LEGS_AHEAD);
    return true;
}

uint32_t kerb_itinerary_forget(struct kerb_itinerary *itinerary, uint32_t leg)
{
    if (!itinerary->leg_capacity || leg < LEGS_FORGOTTEN)
        return 0;
    itinerary->leg_count -= leg;
    memmove(itinerary->legs, itinerary->legs + leg, itinerary->leg_count * sizeof *itinerary->legs);
    return leg;
}

double kerb_itinerary_seconds(const struct kerb_core *core, const struct kerb_itinerary *itinerary,
                              uint32_t leg)
{
    double seconds = 0;
    while (++leg < itinerary->leg_count)
        seconds +=
            kerb_leg_seconds(core->router, itinerary->kind, itinerary->legs[leg - 1], itinerary->legs[leg]) +
            core->jams.delays[kerb_itinerary_link(core, itinerary, leg)];
    return seconds;
}
