#include "assign/listed.h"

#include "assign/store.h"
#include "base/limits.h"

#include <stdlib.h>

struct listing {
    struct kerb_draft *draft;
    struct kerb_stored_demand *stored;
    uint32_t *shares; /* for each of the demand's types and then pedestrians: one more than its row, or 0 */
    uint32_t first_call; /* the stored one of the draft's first halt */
};

/* A point that the map's projection could not hold stays off the map. */
static bool add_point(struct kerb_stored_demand *stored, struct kerb_vec point)
{
    bool held = fabs(point.x) <= KERB_FARTHEST && fabs(point.y) <= KERB_FARTHEST;
    return KERB_PUSH(stored->points, held ? point : (struct kerb_vec){KERB_FARTHEST, KERB_FARTHEST});
}

static bool add_calls(const struct listing *listing)
{
    const struct kerb_draft *draft = listing->draft;
    for (uint32_t i = 0; i < draft->halts.count; i++) {
        const struct kerb_halt *halt = &draft->halts.items[i];
        struct kerb_stored_call call = {halt->until, halt->dwell, KERB_NONE, KERB_NONE, .bay = halt->parked};
        if (halt->stop_count > 0)
            call.stop = draft->named_stops.items[halt->first_stop].stop;
        else if (add_point(listing->stored, draft->demand->vias.items[halt->point]))
            call.point = listing->stored->points.count;
        else
            return false;
        if (!KERB_PUSH(listing->stored->calls, call))
            return false;
    }
    return true;
}

static uint32_t share_of(const struct listing *listing, const struct kerb_trip *trip)
{
    const struct kerb_demand *demand = listing->draft->demand;
    bool on_foot = trip->kind == KERB_PEDESTRIAN;
    uint32_t *known = &listing->shares[on_foot ? demand->types.count : trip->type];
    if (!*known)
        *known = 1 + kerb_store_type(listing->stored,
                                     on_foot ? kerb_kind_name(KERB_PEDESTRIAN)
                                             : kerb_trip_vehicle(demand, trip)->name,
                                     trip->kind);
    return *known - 1;
}

static bool add_trip(const struct listing *listing, const struct kerb_trip *trip,
                     const struct kerb_trip_extras *extras)
{
    const struct kerb_demand *demand = listing->draft->demand;
    struct kerb_stored_demand *stored = listing->stored;
    struct kerb_stored_route route = {.first_point = stored->points.count,
                                      .point_count = extras->via_count + 2,
                                      .weight = 1,
                                      .flags = KERB_ROUTE_WAYSIDE |
                                               (extras->usual_way ? KERB_ROUTE_USUAL_WAY : 0)};
    uint32_t share = share_of(listing, trip);
    bool ok = share != KERB_NONE && add_point(stored, trip->from);
    for (uint32_t i = 0; ok && i < extras->via_count; i++)
        ok = add_point(stored, demand->vias.items[extras->first_via + i]);
    struct kerb_flow *flow = ok && add_point(stored, trip->to) && KERB_PUSH(stored->routes, route)
                                 ? kerb_store_trip(stored, kerb_trip_id(demand, trip), trip->depart, share,
                                                   stored->routes.count - 1)
                                 : NULL;
    if (!flow)
        return false;
    flow->speed = trip->speed;
    flow->group = (int64_t)extras->group_key;
    flow->first_call = extras->halt_count > 0 ? listing->first_call + extras->first_halt : 0;
    flow->call_count = extras->halt_count;
    return true;
}

static bool has_namesakes(const struct kerb_draft *draft)
{
    for (uint32_t i = 0; i < draft->halts.count; i++)
        if (draft->halts.items[i].stop_count > 1)
            return true;
    return false;
}

/* Of several stops with one name, a stored call has the one that suits the trip's route. */
static bool choose_namesakes(const struct listing *listing, struct kerb_error *error)
{
    struct kerb_draft *draft = listing->draft;
    const struct kerb_demand *demand = draft->demand;
    struct kerb_router *router = NULL;
    draft->warnings = NULL;
    bool ok = kerb_draft_take_area_trips(draft) || KERB_NO_MEMORY(error);
    draft->listed_count = demand->trips.count;
    ok = ok && kerb_draft_make_router(draft, &router, error) &&
         (kerb_draft_route_trips(draft) || KERB_NO_MEMORY(error));
    for (uint32_t i = 0; ok && i < demand->trips.count; i++) {
        const struct kerb_trip *trip = &demand->trips.items[i];
        for (uint32_t call = 0; call < trip->call_count; call++)
            listing->stored->calls.items[listing->first_call + draft->extras.items[i].first_halt + call]
                .stop = demand->calls.items[trip->first_call + call].stop;
    }
    kerb_router_free(router);
    return ok;
}

static bool store_trips(struct kerb_draft *draft, struct kerb_stored_demand *stored, struct kerb_error *error)
{
    const struct kerb_demand *demand = draft->demand;
    struct listing listing = {draft, stored, NULL, stored->calls.count};
    bool ok = KERB_ALLOCATE(listing.shares, (size_t)demand->types.count + 1) && add_calls(&listing);
    for (uint32_t i = 0; ok && i < demand->trips.count; i++)
        ok = add_trip(&listing, &demand->trips.items[i], &draft->extras.items[i]);
    free(listing.shares);
    return (ok || KERB_NO_MEMORY(error)) && (!has_namesakes(draft) || choose_namesakes(&listing, error));
}

bool kerb_fit_listed_trips(struct kerb_fitting *fitting, const char *path, struct kerb_error *error)
{
    struct kerb_world *world = fitting->world;
    struct kerb_demand_settings settings = {
        .path = path, .seed = (uint64_t)fitting->run.seed, .threads = kerb_fitting_threads(fitting)};
    struct kerb_demand demand = {0};
    struct kerb_draft draft = {.settings = &settings,
                               .graph = &world->graph,
                               .network = &world->network,
                               .parameters = fitting->parameters,
                               .demand = &demand,
                               .warnings = fitting->warnings};
    uint32_t before = world->graph.demand.flows.count;
    kerb_fitting_progress(fitting, "reading the trips");
    bool ok = kerb_draft_take_types(&draft, error) && kerb_draft_read_trips(&draft, error) &&
              store_trips(&draft, &world->graph.demand, error) &&
              kerb_fitting_report(
                  fitting, "demand",
                  json_pack("{sI}", "trips", (json_int_t)world->graph.demand.flows.count - before), error);
    kerb_draft_free(&draft);
    kerb_demand_free(&demand);
    return ok;
}
