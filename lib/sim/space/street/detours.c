/* Queues could wait for one another in a circle that runs through both lanes and shared streets. A driver who
 * has long had no room beyond a junction breaks it, by taking an exit that has. */
#include "sim/space/street/state.h"

#include <stdlib.h>

static const double patience = 45; /* s */

enum {
    MOST_EXITS = 16
};

static uint32_t list_open_exits(const struct kerb_streets *streets, const struct guest *guest,
                                uint32_t *exits)
{
    const struct kerb_network *network = streets->network;
    const struct kerb_lane *lane = &network->lanes.items[reach_at(guest, guest->reach)->shape];
    uint32_t planned = network->lanes.items[reach_at(guest, guest->reach + 2)->shape].link;
    uint32_t count = 0;
    for (uint32_t i = lane->first_path; i < lane->first_path + lane->path_count && count < MOST_EXITS; i++) {
        uint32_t to = network->paths.items[i].to_lane;
        uint32_t link = network->lanes.items[to].link;
        if (link != planned && (count == 0 || exits[count - 1] != link) &&
            kerb_turns_have_room(streets, guest, to, fabsf(kerb_lane_unshared(network, to).from)))
            exits[count++] = link;
    }
    return count;
}

/* Fills `legs`, from the present one. False if it has no other way. */
static bool find_detour(struct kerb_streets *streets, const struct guest *guest, struct kerb_indices *legs)
{
    const struct kerb_router *router = streets->scenario.router;
    uint32_t exits[MOST_EXITS];
    struct kerb_detour detour = {.kind = guest->kind,
                                 .leg = guest->legs.items[guest->reach / 2],
                                 .goal = kerb_leg_link(router, guest->legs.items[guest->legs.count - 1]),
                                 .exits = exits,
                                 .exit_count = list_open_exits(streets, guest, exits)};
    struct kerb_found found = {0};
    /* One that turns at random just draws again. */
    bool routed = streets->scenario.demand->trips.items[guest->traveller.trip].form == KERB_TRIP_ROUTED;
    if (detour.exit_count == 0 || (routed && !kerb_route_detour(router, streets->search, &detour, &found)))
        return false;
    streets->failed |= !KERB_PUSH(*legs, detour.leg);
    for (uint32_t i = 0; i < found.leg_count; i++)
        streets->failed |= !KERB_PUSH(*legs, found.legs[i]);
    return !streets->failed;
}

void kerb_detour_consider(struct kerb_streets *streets, struct guest *guest)
{
    if (guest->has_room || guest->held != guest->granted || guest->reach != guest->granted ||
        guest->driver.speed > 0 || streets->now - kerb_max(guest->asked, guest->looked_round) < patience)
        return;
    guest->looked_round = streets->now;
    struct kerb_indices legs = {0};
    if (find_detour(streets, guest, &legs)) {
        guest->traveller.lane = reach_at(guest, guest->reach)->shape;
        guest->traveller.position = guest->driver.position = position_on(guest, guest->reach);
        guest->traveller.legs = legs.items;
        guest->traveller.leg_count = legs.count;
        guest->traveller.ends =
            streets->scenario.demand->trips.items[guest->traveller.trip].form == KERB_TRIP_ROUTED;
        guest->reach = guest->granted = guest->held = guest->driver.point = 0;
        streets->failed |= !kerb_guest_plan(streets, guest);
        streets->tally.detours++;
    }
    free(legs.items);
}
