/* Finds what a run's long vehicles sweep, and makes the router, whose routes depend on that. Sweeping a whole
 * town takes longer than many runs do, so where every long vehicle keeps to a course, only the links of those
 * are swept. */
#include "base/limits.h"
#include "demand/course.h"
#include "layout/sweeps/long_sweeps.h"

#include <stdlib.h>

static bool is_long(const struct kerb_demand *demand, const struct kerb_trip *trip)
{
    return trip->form != KERB_TRIP_UNROUTABLE && kerb_trip_size(demand, trip) == KERB_LONG;
}

bool kerb_demand_has_long_trip(const struct kerb_demand *demand)
{
    for (uint32_t i = 0; i < demand->trips.count; i++)
        if (is_long(demand, &demand->trips.items[i]))
            return true;
    for (uint32_t i = 0; i < demand->expected.count; i++)
        if (kerb_vehicle_size(&demand->types.items[demand->expected.items[i]]) == KERB_LONG)
            return true;
    return false;
}

static void enlist(struct kerb_fleet *fleet, const struct kerb_vehicle_parameters *vehicle)
{
    enum kerb_size size = kerb_vehicle_size(vehicle);
    fleet->kinds |= KERB_KIND_BIT(vehicle->kind);
    fleet->lengths[vehicle->kind] = fmaxf(fleet->lengths[vehicle->kind], (float)vehicle->length);
    fleet->sizes[vehicle->kind] = size > fleet->sizes[vehicle->kind] ? size : fleet->sizes[vehicle->kind];
    fleet->among = size > fleet->among ? size : fleet->among;
}

/* Room for changes of lane is judged as if each class had its own type, and some vehicles were large. So a
 * listed trip changes no other's route unless its type is larger than that, when it could otherwise be
 * trapped. */
static struct kerb_fleet fleet_of(const struct kerb_draft *draft)
{
    const struct kerb_demand *demand = draft->demand;
    struct kerb_fleet fleet = {.among = KERB_LARGE, .sweeps = &demand->long_sweeps};
    for (enum kerb_kind kind = KERB_CAR; kind < KERB_VEHICLE_KIND_COUNT; kind++)
        if (kerb_vehicle_size(&demand->types.items[kind]) != KERB_LONG)
            enlist(&fleet, &demand->types.items[kind]);
    fleet.kinds = 0;
    for (uint32_t i = 0; i < demand->trips.count; i++)
        if (demand->trips.items[i].form != KERB_TRIP_UNROUTABLE)
            enlist(&fleet, kerb_trip_vehicle(demand, &demand->trips.items[i]));
    for (uint32_t i = 0; i < draft->generated_types.count; i++)
        enlist(&fleet, &demand->types.items[draft->generated_types.items[i]]);
    for (uint32_t i = 0; i < demand->expected.count; i++)
        enlist(&fleet, &demand->types.items[demand->expected.items[i]]);
    return fleet;
}

static bool make_router(struct kerb_draft *draft, struct kerb_router **router, struct kerb_error *error)
{
    struct kerb_fleet fleet = fleet_of(draft);
    kerb_router_free(*router);
    bool ok = kerb_router_create(router, draft->network, &fleet, error);
    draft->router = *router;
    return ok;
}

static bool has_only_stored_trips(const struct kerb_draft *draft)
{
    return draft->settings->stored && !draft->settings->path && draft->generated_types.count == 0 &&
           draft->demand->expected.count == 0;
}

/* Types that no trip has are swept too, or one more trip could change where all the others stand. The
 * stream's trips can have only the stream's types. */
static bool list_rigs(const struct kerb_draft *draft, struct kerb_error *error)
{
    struct kerb_demand *demand = draft->demand;
    uint32_t own_types = kerb_type_count(draft->parameters);
    for (uint32_t type = has_only_stored_trips(draft) ? own_types : 0; type < demand->types.count; type++) {
        const struct kerb_vehicle_parameters *vehicle = &demand->types.items[type];
        if (kerb_vehicle_size(vehicle) == KERB_LONG &&
            !kerb_long_rigs_add(&demand->long_sweeps.rigs, kerb_vehicle_rig(vehicle), vehicle->kind))
            return KERB_NO_MEMORY(error);
        if (demand->long_sweeps.rigs.count > own_types + KERB_MOST_STORED_RIGS)
            return KERB_FAIL(error, "the stream's long vehicles bend in over %d ways, which is the limit",
                             KERB_MOST_STORED_RIGS);
    }
    return true;
}

static bool all_keep_to_courses(const struct kerb_draft *draft)
{
    for (uint32_t i = 0; i < draft->demand->trips.count; i++) {
        const struct kerb_trip_extras *extras = &draft->extras.items[i];
        const struct kerb_stored_route *route = extras->route;
        bool fixed = route->flags & KERB_ROUTE_FIXED ||
                     route->arc_count > route->start_count + route->goal_count ||
                     route->call_count + extras->flow->call_count > 0;
        if (is_long(draft->demand, &draft->demand->trips.items[i]) && (route->arc_count == 0 || !fixed))
            return false;
    }
    return true;
}

/* The network as the long vehicles use it: it shares all but its lanes, which are closed off their courses.
 */
struct corridors {
    struct kerb_network network;
    struct kerb_arc_index arcs;
    bool grown; /* since they were last swept */
};

static void open_link(const struct kerb_draft *draft, struct corridors *corridors, uint32_t link)
{
    const struct kerb_link *road = &draft->network->links.items[link];
    corridors->grown |= !draft->demand->swept_links[link];
    draft->demand->swept_links[link] = true;
    for (uint32_t lane = road->first_lane; lane < road->first_lane + road->lane_count; lane++)
        corridors->network.lanes.items[lane].access = draft->network->lanes.items[lane].access;
}

static bool open_courses(const struct kerb_draft *draft, struct corridors *corridors)
{
    struct kerb_snapper snapper = {.draft = draft, .search = kerb_search_create(draft->router)};
    struct kerb_trip_course course = {.snapper = &snapper, .index = &corridors->arcs};
    bool ok = snapper.search != NULL;
    corridors->grown = false;
    for (uint32_t i = 0; ok && i < draft->demand->trips.count; i++) {
        const struct kerb_trip *trip = &draft->demand->trips.items[i];
        if (!is_long(draft->demand, trip))
            continue;
        enum kerb_cause cause = kerb_course_find(&course, trip, &draft->extras.items[i]);
        ok = cause != KERB_CAUSE_NO_MEMORY;
        for (uint32_t leg = 0; !cause && leg < course.legs.count; leg++)
            open_link(draft, corridors, kerb_leg_link(draft->router, course.legs.items[leg]));
    }
    kerb_course_free(&course);
    kerb_search_free(snapper.search);
    return ok;
}

/* Closes every lane, and lets long vehicles stand wherever large ones can. */
static bool start_corridors(const struct kerb_draft *draft, struct corridors *corridors)
{
    const struct kerb_network *network = draft->network;
    struct kerb_long_sweeps *sweeps = &draft->demand->long_sweeps;
    if (!KERB_ALLOCATE(draft->demand->swept_links, network->links.count) ||
        !KERB_ALLOCATE(corridors->network.lanes.items, network->lanes.count) ||
        !KERB_ALLOCATE(sweeps->storage, network->lanes.count))
        return false;
    for (uint32_t i = 0; i < network->lanes.count; i++) {
        corridors->network.lanes.items[i] = network->lanes.items[i];
        corridors->network.lanes.items[i].access = 0;
        sweeps->storage[i][KERB_SMALL] = network->lanes.items[i].storage[KERB_STORAGE_SMALL_AMONG_LARGE];
        sweeps->storage[i][KERB_LARGE] = sweeps->storage[i][KERB_LONG] =
            network->lanes.items[i].storage[KERB_STORAGE_LARGE];
    }
    return kerb_arc_index_build(&corridors->arcs, draft->graph, network);
}

/* The sweeps may leave a course no room, and it then takes links that are not yet swept. So the two are found
 * in turn. */
static bool sweep_courses(struct kerb_draft *draft, struct kerb_router **router, struct kerb_error *error)
{
    struct kerb_long_sweeps *sweeps = &draft->demand->long_sweeps;
    struct corridors corridors = {.network = *draft->network};
    bool ok = start_corridors(draft, &corridors) || KERB_NO_MEMORY(error);
    while ((ok = ok && make_router(draft, router, error) &&
                 (open_courses(draft, &corridors) || KERB_NO_MEMORY(error))) &&
           corridors.grown) {
        free(sweeps->storage);
        sweeps->storage = NULL;
        sweeps->conflicts.count = 0;
        ok = kerb_long_sweeps_find(sweeps, &corridors.network, draft->settings->threads) ||
             KERB_NO_MEMORY(error);
    }
    free(corridors.network.lanes.items);
    kerb_arc_index_free(&corridors.arcs);
    return ok;
}

bool kerb_draft_make_router(struct kerb_draft *draft, struct kerb_router **router, struct kerb_error *error)
{
    if (draft->network->lanes.count == 0 ||
        (draft->largest_generated != KERB_LONG && !kerb_demand_has_long_trip(draft->demand)))
        return make_router(draft, router, error);
    if (!list_rigs(draft, error))
        return false;
    if (has_only_stored_trips(draft) && all_keep_to_courses(draft))
        return sweep_courses(draft, router, error);
    return (kerb_long_sweeps_find(&draft->demand->long_sweeps, draft->network, draft->settings->threads) ||
            KERB_NO_MEMORY(error)) &&
           make_router(draft, router, error);
}
