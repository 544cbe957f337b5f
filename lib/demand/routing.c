/* Routes all trips in parallel. Each batch of trips keeps its own legs, and the batches are joined in order,
 * so the result is the same whichever thread took which. */
#include "base/text/text.h"
#include "demand/course.h"
#include "net/towing.h"

#include <stdlib.h>
#include <string.h>

enum {
    BATCH_SIZE = 128
};

/* m. Trips are routed tile by tile, so that one search finds the last one's roads in the cache. */
static const double tile_size = 500;

struct batch {
    struct kerb_indices legs;
    struct kerb_calls calls;
};

struct routing {
    struct kerb_draft *draft;
    struct kerb_lane_index index;
    struct kerb_arc_index arcs;
    struct kerb_groups tiles; /* of the trips to be routed */
    uint32_t trip_count, batch_count;
    struct batch *batches;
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
    if (kerb_trip_size(demand, trip) != KERB_LONG)
        return true;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t link = kerb_leg_link(router, legs[i]);
        if ((demand->swept_links && !demand->swept_links[link]) ||
            (network->shared_links.count > 0 &&
             !kerb_long_fits_gates(network, &demand->long_sweeps, trip->kind, link)))
            return false;
    }
    return true;
}

static enum kerb_cause find_route(struct kerb_trip_course *course, uint32_t number, struct kerb_route *route,
                                  struct kerb_calls *calls)
{
    const struct kerb_draft *draft = course->snapper->draft;
    struct kerb_trip *trip = &draft->demand->trips.items[number];
    if (number >= draft->listed_count) {
        struct kerb_build build = kerb_draft_build(draft, trip->type);
        struct kerb_journey journey = {.starts = {trip->start}, .goals = {trip->goal}};
        journey.start_count = add_other_side(draft, build, journey.starts);
        journey.goal_count = add_other_side(draft, build, journey.goals);
        return kerb_draft_find_route(draft, course->snapper->search, trip, &journey, route)
                   ? KERB_ROUTABLE
                   : KERB_CAUSE_NO_WAY;
    }
    const struct kerb_trip_extras *extras = &draft->extras.items[number];
    enum kerb_cause cause = kerb_needs_course(extras) ? kerb_course_find(course, trip, extras)
                                                      : kerb_snap_trip(course->snapper, trip, route);
    if (!cause && kerb_needs_course(extras))
        cause = kerb_course_fit(course, trip, extras, route, calls);
    const int most_lead_ins = 8;
    for (int i = 0;
         i < most_lead_ins && cause == KERB_CAUSE_NO_ROOM_TO_START && kerb_course_lead_in(course, trip); i++)
        cause = kerb_course_fit(course, trip, extras, route, calls);
    if (!cause && extras->flow)
        kerb_set_departure(draft, extras->flow, route, trip);
    return cause;
}

static enum kerb_cause route_trip(struct kerb_trip_course *course, uint32_t number, struct batch *batch)
{
    const struct kerb_draft *draft = course->snapper->draft;
    struct kerb_trip *trip = &draft->demand->trips.items[number];
    struct kerb_indices *legs = &batch->legs;
    struct kerb_route route;
    enum kerb_cause cause = find_route(course, number, &route, &batch->calls);
    if (cause)
        return cause;
    if (!kerb_trip_fits(draft->demand, trip, draft->network, draft->router, route.legs, route.leg_count))
        return KERB_CAUSE_NO_ROOM_AT_GATE;
    /* The trips of a flow come one after another, and share their legs. */
    bool known =
        legs->count >= route.leg_count && memcmp(legs->items + legs->count - route.leg_count, route.legs,
                                                 route.leg_count * sizeof *route.legs) == 0;
    if (!known && !append_legs(legs, route.legs, route.leg_count))
        return KERB_CAUSE_NO_MEMORY;
    trip->start = route.start;
    trip->goal = route.goal;
    trip->first_leg = legs->count - route.leg_count;
    trip->leg_count = route.leg_count;
    return KERB_ROUTABLE;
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
    struct kerb_trip_course course = {.snapper = &snapper, .index = &routing->arcs};
#pragma omp for schedule(dynamic)
    for (uint32_t batch = 0; batch < routing->batch_count; batch++) {
        for (uint32_t i = batch * BATCH_SIZE; i < batch_end(routing, batch); i++) {
            uint32_t trip = routing->tiles.members[i];
            routing->draft->demand->trips.items[trip].cause =
                (uint8_t)(snapper.search ? route_trip(&course, trip, &routing->batches[batch])
                                         : KERB_CAUSE_NO_MEMORY);
        }
    }
    kerb_course_free(&course);
    kerb_search_free(snapper.search);
    kerb_snapper_free(&snapper);
}

static void free_batch(struct batch *batch)
{
    free(batch->legs.items);
    free(batch->calls.items);
    *batch = (struct batch){0};
}

static bool join_batches(const struct routing *routing)
{
    struct kerb_demand *demand = routing->draft->demand;
    for (uint32_t batch = 0; batch < routing->batch_count; batch++) {
        for (uint32_t i = batch * BATCH_SIZE; i < batch_end(routing, batch); i++) {
            demand->trips.items[routing->tiles.members[i]].first_leg += demand->legs.count;
            demand->trips.items[routing->tiles.members[i]].first_call += demand->calls.count;
        }
        struct batch *own = &routing->batches[batch];
        for (uint32_t i = 0; i < own->calls.count; i++)
            if (!KERB_PUSH(demand->calls, own->calls.items[i]))
                return false;
        if (!append_legs(&demand->legs, own->legs.items, own->legs.count))
            return false;
        free_batch(own);
    }
    return true;
}

static bool mark_unroutable(const struct routing *routing)
{
    struct kerb_demand *demand = routing->draft->demand;
    for (uint32_t i = 0; i < demand->trips.count; i++) {
        struct kerb_trip *trip = &demand->trips.items[i];
        if (trip->cause == KERB_CAUSE_NO_MEMORY)
            return false;
        if (trip->cause == KERB_ROUTABLE)
            continue;
        trip->form = KERB_TRIP_UNROUTABLE;
        trip->start = trip->goal = (struct kerb_spot){KERB_NONE, 0};
        trip->call_count = 0;
        kerb_warn(routing->draft->warnings, kerb_cause_warning(trip->cause), "%s \"%.*s\"",
                  kerb_trip_vehicle(demand, trip)->name, KERB_QUOTED(kerb_trip_id(demand, trip)));
    }
    return true;
}

/* Builds only what some listed trip needs. */
static bool build_indices(struct routing *routing)
{
    const struct kerb_draft *draft = routing->draft;
    bool by_points = false;
    bool by_course = false;
    for (uint32_t i = 0; i < draft->listed_count; i++) {
        const struct kerb_trip_extras *extras = &draft->extras.items[i];
        by_points |= !extras->route || extras->route->point_count > 0;
        by_course |= kerb_needs_course(extras);
    }
    return (!by_points || kerb_lane_index_build(&routing->index, draft->network)) &&
           (!by_course || kerb_arc_index_build(&routing->arcs, draft->graph, draft->network));
}

/* A trip with a route of arcs may need no search at all. */
static void announce_searches(const struct kerb_draft *draft)
{
    uint32_t counts[KERB_VEHICLE_KIND_COUNT] = {0};
    for (uint32_t i = 0; i < draft->demand->trips.count; i++) {
        const struct kerb_trip *trip = &draft->demand->trips.items[i];
        const struct kerb_stored_route *route = i < draft->listed_count ? draft->extras.items[i].route : NULL;
        if (trip->form == KERB_TRIP_ROUTED &&
            (!route || route->arc_count <= route->start_count + route->goal_count))
            counts[trip->kind]++;
    }
    for (enum kerb_kind kind = KERB_CAR; kind < KERB_VEHICLE_KIND_COUNT; kind++)
        kerb_router_expect(draft->router, kind, counts[kind]);
}

bool kerb_draft_route_trips(struct kerb_draft *draft)
{
    struct routing routing = {.draft = draft};
    bool ok = group_by_tile(&routing) && KERB_ALLOCATE(routing.batches, routing.batch_count) &&
              build_indices(&routing);
    if (ok) {
        announce_searches(draft);
#pragma omp parallel num_threads(draft->settings->threads > 1 ? draft->settings->threads                     \
                                                              : 1) if (routing.batch_count > 1)
        route_batches(&routing);
    }
    ok = ok && join_batches(&routing) && mark_unroutable(&routing);
    for (uint32_t batch = 0; routing.batches && batch < routing.batch_count; batch++)
        free_batch(&routing.batches[batch]);
    free(routing.batches);
    kerb_groups_free(&routing.tiles);
    kerb_lane_index_free(&routing.index);
    kerb_arc_index_free(&routing.arcs);
    return ok;
}
