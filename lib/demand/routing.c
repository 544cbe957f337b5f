/* Routes all trips in parallel. Each batch of trips keeps its own legs, and the batches are joined in order,
 * so the result is the same whichever thread took which. */
#include "base/text/text.h"
#include "demand/snap.h"
#include "net/towing.h"

#include <stdlib.h>
#include <string.h>

enum {
    BATCH_SIZE = 128
};

/* m. Trips are routed tile by tile, so that one search finds the last one's roads in the cache. */
static const double tile_size = 500;

static const char *const complaints[] = {
    [KERB_SNAP_START_TOO_FAR] =
        "a trip is unroutable: it starts over 100 m from any lane where its kind can start",
    [KERB_SNAP_GOAL_TOO_FAR] =
        "a trip is unroutable: it ends over 100 m from any road that is open to its kind",
    [KERB_SNAP_NO_WAY] = "a trip is unroutable: no legal way joins the roads within 100 m of its ends",
    [KERB_SNAP_NO_ROOM] =
        "a trip is unroutable: its route has no room for a long vehicle at the edge of a shared street",
};

struct routing {
    struct kerb_draft *draft;
    struct kerb_lane_index index;
    struct kerb_groups tiles; /* of the trips to be routed */
    uint32_t trip_count, batch_count;
    struct kerb_indices *batch_legs;
    uint8_t *outcomes; /* enum kerb_snap_outcome, for each trip */
};

static bool group_by_tile(struct routing *routing)
{
    const struct kerb_demand *demand = routing->draft->demand;
    uint32_t *keys = NULL;
    if (!KERB_ALLOCATE(keys, demand->trips.count))
        return false;
    for (uint32_t i = 0; i < demand->trips.count; i++) {
        const struct kerb_trip *trip = &demand->trips.items[i];
        keys[i] = KERB_NONE;
        if (trip->form == KERB_TRIP_ROUTED) {
            keys[i] = kerb_z_order(trip->from, tile_size);
            routing->trip_count++;
        }
    }
    routing->batch_count = (routing->trip_count + BATCH_SIZE - 1) / BATCH_SIZE;
    bool ok = kerb_groups_build(&routing->tiles, keys, demand->trips.count, KERB_Z_ORDER_COUNT);
    free(keys);
    return ok;
}

static bool append_legs(struct kerb_indices *legs, const uint32_t *more, uint32_t count)
{
    if (!KERB_RESERVE(*legs, (size_t)legs->count + count))
        return false;
    if (count > 0)
        memcpy(legs->items + legs->count, more, count * sizeof *more);
    legs->count += count;
    return true;
}

/* Adds the spot across the street from the first, if the vehicle can start there. A driver who may take
 * either side seldom has to turn round. */
static uint32_t add_other_side(const struct kerb_draft *draft, struct kerb_build build,
                               struct kerb_spot *spots)
{
    const struct kerb_network *network = draft->network;
    const struct kerb_link *link = &network->links.items[spots[0].link];
    uint32_t lane =
        link->opposite == KERB_NONE ? KERB_NONE : kerb_draft_starting_lane(draft, build, link->opposite);
    if (lane == KERB_NONE)
        return 1;
    double share = 1 - (double)spots[0].position / network->lanes.items[link->first_lane].shape.length;
    struct kerb_stretch storage = kerb_draft_storage(draft, build, lane);
    spots[1] = kerb_lane_spot(
        network, lane, kerb_clamp(share * network->lanes.items[lane].shape.length, storage.from, storage.to));
    return 2;
}

bool kerb_trip_fits(const struct kerb_demand *demand, const struct kerb_trip *trip,
                    const struct kerb_network *network, const struct kerb_router *router,
                    const uint32_t *legs, uint32_t count)
{
    if (network->shared_links.count == 0 || kerb_trip_size(demand, trip) != KERB_LONG)
        return true;
    for (uint32_t i = 0; i < count; i++)
        if (!kerb_long_fits_gates(network, &demand->long_sweeps, trip->kind, kerb_leg_link(router, legs[i])))
            return false;
    return true;
}

static enum kerb_snap_outcome route_trip(struct kerb_snapper *snapper, uint32_t number,
                                         struct kerb_indices *legs)
{
    const struct kerb_draft *draft = snapper->draft;
    struct kerb_trip *trip = &draft->demand->trips.items[number];
    struct kerb_route route;
    if (number < draft->listed_count) {
        enum kerb_snap_outcome outcome = kerb_snap_trip(snapper, trip, &route);
        if (outcome != KERB_SNAP_ROUTED)
            return outcome;
    } else {
        struct kerb_build build = kerb_draft_build(draft, trip->type);
        struct kerb_journey journey = {.starts = {trip->start}, .goals = {trip->goal}};
        journey.start_count = add_other_side(draft, build, journey.starts);
        journey.goal_count = add_other_side(draft, build, journey.goals);
        if (!kerb_draft_find_route(draft, snapper->search, trip, &journey, &route))
            return KERB_SNAP_NO_WAY;
    }
    if (!kerb_trip_fits(draft->demand, trip, draft->network, draft->router, route.legs, route.leg_count))
        return KERB_SNAP_NO_ROOM;
    trip->start = route.start;
    trip->goal = route.goal;
    trip->first_leg = legs->count;
    trip->leg_count = route.leg_count;
    return append_legs(legs, route.legs, route.leg_count) ? KERB_SNAP_ROUTED : KERB_SNAP_NO_MEMORY;
}

static uint32_t batch_end(const struct routing *routing, uint32_t batch)
{
    return batch + 1 < routing->batch_count ? (batch + 1) * BATCH_SIZE : routing->trip_count;
}

/* Run by each thread. */
static void route_batches(const struct routing *routing)
{
    struct kerb_snapper snapper = {.draft = routing->draft,
                                   .index = &routing->index,
                                   .search = kerb_search_create(routing->draft->router)};
#pragma omp for schedule(dynamic)
    for (uint32_t batch = 0; batch < routing->batch_count; batch++) {
        for (uint32_t i = batch * BATCH_SIZE; i < batch_end(routing, batch); i++) {
            uint32_t trip = routing->tiles.members[i];
            routing->outcomes[trip] =
                (uint8_t)(snapper.search ? route_trip(&snapper, trip, &routing->batch_legs[batch])
                                         : KERB_SNAP_NO_MEMORY);
        }
    }
    kerb_search_free(snapper.search);
    kerb_snapper_free(&snapper);
}

static bool join_batches(const struct routing *routing)
{
    struct kerb_demand *demand = routing->draft->demand;
    for (uint32_t batch = 0; batch < routing->batch_count; batch++) {
        for (uint32_t i = batch * BATCH_SIZE; i < batch_end(routing, batch); i++)
            demand->trips.items[routing->tiles.members[i]].first_leg += demand->legs.count;
        struct kerb_indices *legs = &routing->batch_legs[batch];
        if (!append_legs(&demand->legs, legs->items, legs->count))
            return false;
        free(legs->items);
        legs->items = NULL;
    }
    return true;
}

static bool mark_unroutable(const struct routing *routing)
{
    struct kerb_demand *demand = routing->draft->demand;
    for (uint32_t i = 0; i < demand->trips.count; i++) {
        struct kerb_trip *trip = &demand->trips.items[i];
        if (routing->outcomes[i] == KERB_SNAP_NO_MEMORY)
            return false;
        if (routing->outcomes[i] == KERB_SNAP_ROUTED)
            continue;
        trip->form = KERB_TRIP_UNROUTABLE;
        trip->start = trip->goal = (struct kerb_spot){KERB_NONE, 0};
        kerb_warn(routing->draft->warnings, complaints[routing->outcomes[i]], "%s \"%.*s\"",
                  kerb_trip_vehicle(demand, trip)->name, KERB_QUOTED(kerb_trip_id(demand, trip)));
    }
    return true;
}

bool kerb_draft_route_trips(struct kerb_draft *draft)
{
    struct routing routing = {.draft = draft};
    bool ok = group_by_tile(&routing) && KERB_ALLOCATE(routing.batch_legs, routing.batch_count) &&
              KERB_ALLOCATE(routing.outcomes, draft->demand->trips.count) &&
              (draft->listed_count == 0 || kerb_lane_index_build(&routing.index, draft->network));
    if (ok) {
#pragma omp parallel num_threads(draft->settings->threads > 1 ? draft->settings->threads                     \
                                                              : 1) if (routing.batch_count > 1)
        route_batches(&routing);
    }
    ok = ok && join_batches(&routing) && mark_unroutable(&routing);
    for (uint32_t batch = 0; routing.batch_legs && batch < routing.batch_count; batch++)
        free(routing.batch_legs[batch].items);
    free(routing.batch_legs);
    free(routing.outcomes);
    kerb_groups_free(&routing.tiles);
    kerb_lane_index_free(&routing.index);
    return ok;
}
