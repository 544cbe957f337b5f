/* Routes that change on the way: drawn at random, round a jam, or after a missed turn. The legs that a
 * vehicle has places on never change. */
#include "route/wander.h"
#include "sim/lane/stages.h"

#include <stdlib.h>
#include <string.h>

static const double review_interval = 60; /* s */
static const double notable_delay = 30;   /* s on the rest of the route */
static const double least_saving = 15;    /* s, and a tenth of the rest of the trip */
static const double committed = 120;      /* m before a junction, within which a driver keeps to the lane */
static const double longest_detour = 45;  /* s that a driver accepts rather than turn from the wrong lane */
enum {
    LEGS_AHEAD = 8,
    LEGS_FORGOTTEN = 4, /* at once */
    FEWEST_LEGS = 18,   /* that there is room for, which one who turns at random seldom outgrows */

    MOST_EXITS = 16,
    MOST_MISSED_TURNS = 2
};

/* Gives a vehicle its first `kept` legs in an array of its own, with room for `more` after them. */
static bool own_route(struct kerb_traffic *traffic, struct vehicle *vehicle, uint32_t kept, uint32_t more)
{
    struct kerb_indices own = {vehicle->leg_capacity ? vehicle->legs : NULL,
                               .capacity = vehicle->leg_capacity};
    size_t wanted = (size_t)kept + more + 1;
    if (wanted < FEWEST_LEGS)
        wanted = FEWEST_LEGS;
    if (!got_memory(traffic, KERB_RESERVE(own, wanted)))
        return false;
    if (!vehicle->leg_capacity)
        memcpy(own.items, vehicle->legs, kept * sizeof *vehicle->legs);
    vehicle->legs = own.items;
    vehicle->leg_capacity = own.capacity;
    vehicle->leg_count = kept;
    return true;
}

bool kerb_route_extend(struct kerb_traffic *traffic, struct vehicle *vehicle, uint32_t kept,
                       const uint32_t *legs, uint32_t count)
{
    if (!own_route(traffic, vehicle, kept, count))
        return false;
    for (uint32_t i = 0; i < count; i++)
        vehicle->legs[vehicle->leg_count++] = legs[i];
    return true;
}

static void forget_past_legs(struct kerb_traffic *traffic, struct vehicle *vehicle)
{
    uint32_t past = place_at(traffic, vehicle->first)->leg;
    if (!vehicle->leg_capacity || past < LEGS_FORGOTTEN)
        return;
    vehicle->leg_count -= past;
    memmove(vehicle->legs, vehicle->legs + past, vehicle->leg_count * sizeof *vehicle->legs);
    for (uint32_t index = vehicle->first; index != KERB_NONE; index = place_at(traffic, index)->next)
        place_at(traffic, index)->leg -= past;
    if (vehicle->ghost != KERB_NONE)
        place_at(traffic, vehicle->ghost)->leg -= past;
}

void kerb_route_wander(struct kerb_traffic *traffic, struct vehicle *vehicle, uint32_t count)
{
    if (vehicle->ends || vehicle->leg_count >= count ||
        !own_route(traffic, vehicle, vehicle->leg_count, count - vehicle->leg_count))
        return;
    while (!vehicle->ends && vehicle->leg_count < count) {
        uint32_t leg = kerb_wander(traffic->router, traffic->network, vehicle->kind,
                                   vehicle->legs[vehicle->leg_count - 1],
                                   random_for(traffic, vehicle->trip, DRAW_TURN, vehicle->turns_drawn++));
        vehicle->ends = leg == KERB_NONE;
        if (!vehicle->ends)
            vehicle->legs[vehicle->leg_count++] = leg;
    }
}

void kerb_route_replace(struct kerb_traffic *traffic, uint32_t slot, const uint32_t *legs, uint32_t count)
{
    struct vehicle *vehicle = &traffic->vehicles[slot];
    if (!kerb_route_extend(traffic, vehicle, place_at(traffic, vehicle->last)->leg + 1, legs, count))
        return;
    traffic->turnings[slot] = (struct turning){0};
    vehicle->ends = !vehicle->wanders;
    kerb_route_wander(traffic, vehicle, vehicle->leg_count + LEGS_AHEAD);
    forget_past_legs(traffic, vehicle);
    kerb_lane_plan(traffic, slot);
}

double kerb_route_seconds(const struct kerb_traffic *traffic, const struct vehicle *vehicle)
{
    double seconds = 0;
    for (uint32_t leg = place_at(traffic, vehicle->last)->leg + 1; leg < vehicle->leg_count; leg++)
        seconds +=
            kerb_leg_seconds(traffic->router, vehicle->kind, vehicle->legs[leg - 1], vehicle->legs[leg]) +
            traffic->jams.delays[link_on_route(traffic, vehicle, leg)];
    return seconds;
}

static uint32_t list_proper_exits(const struct kerb_traffic *traffic, const struct lane *lane,
                                  uint32_t *exits)
{
    uint32_t count = 0;
    for (const struct path *path = path_at(traffic, lane->first_path);
         path < path_at(traffic, lane->first_path + lane->path_count) && count < MOST_EXITS; path++)
        if (!(path->flags & KERB_PATH_LAST_RESORT) && (count == 0 || exits[count - 1] != path->to_link))
            exits[count++] = path->to_link;
    return count;
}

static bool passes(const struct kerb_traffic *traffic, const struct kerb_found *found, uint32_t link)
{
    for (uint32_t i = 0; i < found->leg_count; i++)
        if (kerb_leg_link(traffic->router, found->legs[i]) == link)
            return true;
    return false;
}

/* Takes the quickest way on from the last place if that takes less than `seconds`. One that comes back to the
 * same link is of no use: on a small roundabout, the driver would wait for the very room that they stand in.
 */
static bool take_detour(struct zone *zone, uint32_t slot, bool keep_lane, double seconds)
{
    struct kerb_traffic *traffic = zone->traffic;
    struct kerb_search *search = kerb_zone_search(zone);
    const struct vehicle *vehicle = &traffic->vehicles[slot];
    const struct place *last = place_at(traffic, vehicle->last);
    uint32_t exits[MOST_EXITS];
    struct kerb_detour detour = {
        .kind = vehicle->kind,
        .leg = vehicle->legs[last->leg],
        .goal = link_on_route(traffic, vehicle, vehicle->leg_count - 1),
        .delays = traffic->jams.delays,
        .exits = keep_lane ? exits : NULL,
        .exit_count = list_proper_exits(traffic, lane_at(traffic, last->lane), exits),
        .limit = seconds,
    };
    struct kerb_found found;
    if (!search || seconds <= 0 || (keep_lane && detour.exit_count == 0) ||
        !kerb_route_detour(traffic->router, search, &detour, &found) ||
        passes(traffic, &found, lane_at(traffic, last->lane)->link))
        return false;
    kerb_route_replace(traffic, slot, found.legs, found.leg_count);
    return true;
}

void kerb_route_review(struct zone *zone, uint32_t slot)
{
    struct kerb_traffic *traffic = zone->traffic;
    struct vehicle *vehicle = &traffic->vehicles[slot];
    const struct place *last = place_at(traffic, vehicle->last);
    if (vehicle->wanders) {
        forget_past_legs(traffic, vehicle);
        kerb_route_wander(traffic, vehicle, last->leg + LEGS_AHEAD);
        return;
    }
    if (traffic->jams.delayed.count == 0 || traffic->parameters->reroute == 0 ||
        traffic->now - vehicle->reviewed < review_interval)
        return;
    vehicle->reviewed = traffic->now;
    double delay = 0;
    for (uint32_t leg = last->leg + 1; leg + 1 < vehicle->leg_count; leg++)
        delay += traffic->jams.delays[link_on_route(traffic, vehicle, leg)];
    if (delay < notable_delay)
        return;
    double seconds = kerb_route_seconds(traffic, vehicle);
    double saving = least_saving + seconds / 10;
    bool keep_lane = hold_of(traffic, vehicle, last->lane).to - position_of(traffic, last) < committed;
    if (delay > saving)
        zone->tally.reroutes += take_detour(zone, slot, keep_lane, seconds - saving);
}

void kerb_route_miss_turn(struct zone *zone, uint32_t slot)
{
    struct kerb_traffic *traffic = zone->traffic;
    struct vehicle *vehicle = &traffic->vehicles[slot];
    if (!vehicle->wanders && vehicle->missed_turns < MOST_MISSED_TURNS &&
        take_detour(zone, slot, true, kerb_route_seconds(traffic, vehicle) + longest_detour)) {
        vehicle->missed_turns++;
        zone->tally.missed_turns++;
    }
    vehicle->plan.wrong = false;
}
