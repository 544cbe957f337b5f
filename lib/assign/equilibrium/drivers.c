#include "assign/equilibrium/drivers.h"

#include <stdlib.h>
#include <string.h>

bool kerb_driver_route_set(struct kerb_driver_route *own, const struct kerb_route *route)
{
    if (!KERB_RESIZE(own->legs, route->leg_count))
        return false;
    own->start = route->start;
    own->goal = route->goal;
    memcpy(own->legs.items, route->legs, route->leg_count * sizeof *route->legs);
    return true;
}

/* Whether all the trips that a flow can make are on roads, and so among a trial's `trips`. */
static bool keeps_to_roads(const struct kerb_stored_demand *stored, const struct kerb_flow *flow)
{
    for (uint32_t i = 0; i < flow->share_count; i++)
        if (stored->types.items[stored->type_shares.items[flow->first_share + i].type].kind ==
            KERB_PEDESTRIAN)
            return false;
    for (uint32_t i = 0; flow->route_count > 1 && i < flow->route_count; i++)
        if (stored->routes.items[flow->first_route + i].arc_count == 0)
            return false;
    return true;
}

/* A round trip, which ends on the road where it began, would shrink to nothing. */
static bool may_choose(const struct kerb_stored_demand *stored, const struct kerb_trip *trip)
{
    const struct kerb_stored_route *route = &stored->routes.items[trip->route];
    bool has_waypoints = trip->fixed && !(route->flags & (KERB_ROUTE_FIXED | KERB_ROUTE_USUAL_WAY));
    return trip->form == KERB_TRIP_ROUTED && trip->kind != KERB_BICYCLE && trip->call_count == 0 &&
           !has_waypoints && trip->start.link != trip->goal.link &&
           (stored->end == 0 || trip->depart <= stored->end);
}

/* A point on the middle of a street may be served from either side. */
static bool find_ends(struct kerb_snapper *snapper, const struct kerb_trip *trip, bool is_start,
                      struct kerb_driver_ends *ends)
{
    *ends = (struct kerb_driver_ends){{is_start ? trip->start : trip->goal}, 1};
    if (snapper->draft->graph->demand.routes.items[trip->route].arc_count > 0)
        return true;
    const struct kerb_candidates *found =
        kerb_snap_point(snapper, trip, is_start ? trip->from : trip->to, is_start, false);
    for (uint32_t i = 0; found && i < found->count && ends->count < KERB_DRIVER_ENDS; i++)
        if (found->items[i].link != ends->spots[0].link)
            ends->spots[ends->count++] =
                kerb_lane_spot(snapper->draft->network, found->items[i].lane, found->items[i].position);
    return found != NULL;
}

/* Marks the flows that have drivers. */
static bool enlist(struct kerb_route_choosers *drivers, kerb_trip_test *admits, bool *split)
{
    const struct kerb_world *world = drivers->fitting->world;
    const struct kerb_stored_demand *stored = &world->graph.demand;
    struct kerb_demand *demand = &drivers->first.demand;
    struct kerb_draft draft = {.graph = &world->graph, .network = &world->network, .demand = demand};
    struct kerb_lane_index index = {0};
    struct kerb_snapper snapper = {.draft = &draft, .index = &index};
    bool ok = stored->points.count == 0 || kerb_lane_index_build(&index, &world->network);
    for (uint32_t i = 0; ok && i < demand->trips.count; i++) {
        const struct kerb_trip *trip = &demand->trips.items[i];
        if (!admits(stored, trip) ||
            !(split[trip->flow] || keeps_to_roads(stored, &stored->flows.items[trip->flow])))
            continue;
        split[trip->flow] = true;
        ok = KERB_PUSH(drivers->all, (struct kerb_route_chooser){.trip = trip});
        struct kerb_route_chooser *driver = ok ? &drivers->all.items[drivers->all.count - 1] : NULL;
        struct kerb_route route = {trip->start, trip->goal, demand->legs.items + trip->first_leg,
                                   trip->leg_count, 0};
        ok = ok && find_ends(&snapper, trip, true, &driver->starts) &&
             find_ends(&snapper, trip, false, &driver->goals) &&
             kerb_driver_route_set(&driver->taken, &route);
    }
    kerb_snapper_free(&snapper);
    kerb_lane_index_free(&index);
    return ok;
}

/* Adds a row for one trip of a flow, with the type and the route that it has drawn. */
static bool single_out(struct kerb_stored_demand *stored, const struct kerb_demand *demand,
                       const struct kerb_trip *trip, uint32_t share)
{
    struct kerb_flow *own =
        kerb_store_trip(stored, kerb_trip_id(demand, trip), trip->depart, share, trip->route);
    if (own) {
        const struct kerb_flow *flow = &stored->flows.items[trip->flow];
        own->depart_lane = flow->depart_lane;
        own->depart_speed = flow->depart_speed;
        own->speed = flow->speed;
    }
    return own != NULL;
}

/* Replaces the marked flows with their trips, after all the others. */
static bool split_flows(struct kerb_route_choosers *drivers, const bool *split)
{
    struct kerb_stored_demand *stored = &drivers->fitting->world->graph.demand;
    const struct kerb_demand *demand = &drivers->first.demand;
    uint32_t flow_count = stored->flows.count;
    uint32_t first_share = stored->type_shares.count;
    uint32_t *types = NULL;
    bool ok = KERB_ALLOCATE(types, demand->types.count);
    if (ok)
        kerb_trial_stored_types(&drivers->first, stored, types);
    for (uint32_t type = 0; ok && type < stored->types.count; type++)
        ok = KERB_PUSH(stored->type_shares, (struct kerb_type_share){type, 1});
    for (uint32_t i = 0, driver = 0; ok && i < demand->trips.count; i++) {
        const struct kerb_trip *trip = &demand->trips.items[i];
        if (driver < drivers->all.count && drivers->all.items[driver].trip == trip)
            drivers->all.items[driver++].flow = stored->flows.count;
        ok = !split[trip->flow] || single_out(stored, demand, trip, first_share + types[trip->type]);
    }
    free(types);
    uint32_t dropped = 0;
    for (uint32_t i = 0; i < stored->flows.count; i++) {
        if (i < flow_count && split[i]) {
            free(stored->flows.items[i].id);
            dropped++;
        } else {
            stored->flows.items[i - dropped] = stored->flows.items[i];
        }
    }
    stored->flows.count -= dropped;
    for (uint32_t i = 0; i < drivers->all.count; i++)
        drivers->all.items[i].flow -= dropped;
    return ok;
}

static bool index_by_flow(struct kerb_route_choosers *drivers)
{
    uint32_t count = drivers->fitting->world->graph.demand.flows.count;
    if (!KERB_ALLOCATE(drivers->of_flows, count))
        return false;
    for (uint32_t i = 0; i < count; i++)
        drivers->of_flows[i] = KERB_NONE;
    for (uint32_t i = 0; i < drivers->all.count; i++)
        drivers->of_flows[drivers->all.items[i].flow] = i;
    return true;
}

bool kerb_route_choosers_create(struct kerb_route_choosers *drivers, struct kerb_fitting *fitting,
                                struct kerb_error *error)
{
    return kerb_route_choosers_admit(drivers, fitting, may_choose, error);
}

bool kerb_route_choosers_admit(struct kerb_route_choosers *drivers, struct kerb_fitting *fitting,
                               kerb_trip_test *admits, struct kerb_error *error)
{
    const struct kerb_world *world = fitting->world;
    const struct kerb_stored_demand *stored = &world->graph.demand;
    *drivers = (struct kerb_route_choosers){fitting, .route_count = stored->routes.count,
                                            .arc_count = stored->arcs.count};
    bool *split = NULL;
    bool ok = kerb_trial_prepare(&drivers->first, fitting, NULL, error) &&
              ((KERB_ALLOCATE(split, stored->flows.count) && enlist(drivers, admits, split) &&
                split_flows(drivers, split) && index_by_flow(drivers) &&
                kerb_arc_index_build(&drivers->arcs, &world->graph, &world->network)) ||
               KERB_NO_MEMORY(error));
    free(split);
    return ok;
}

void kerb_route_choosers_free(struct kerb_route_choosers *drivers)
{
    for (uint32_t i = 0; i < drivers->all.count; i++) {
        free(drivers->all.items[i].taken.legs.items);
        free(drivers->all.items[i].quickest.legs.items);
        free(drivers->all.items[i].best.legs.items);
    }
    free(drivers->all.items);
    free(drivers->of_flows);
    kerb_arc_index_free(&drivers->arcs);
    kerb_trial_free(&drivers->first);
}

static bool store_routes(struct kerb_route_choosers *drivers)
{
    struct kerb_world *world = drivers->fitting->world;
    struct kerb_stored_demand *stored = &world->graph.demand;
    stored->routes.count = drivers->route_count;
    stored->arcs.count = drivers->arc_count;
    for (uint32_t i = 0; i < drivers->all.count; i++) {
        struct kerb_route_chooser *driver = &drivers->all.items[i];
        struct kerb_route route = kerb_driver_route_view(&driver->taken);
        enum kerb_cause cause =
            driver->withdrawn
                ? KERB_CAUSE_NO_TURN
                : kerb_store_route(world, &drivers->arcs, drivers->first.router, driver->trip->kind,
                                   kerb_trip_vehicle(&drivers->first.demand, driver->trip)->length, &route);
        if (cause == KERB_CAUSE_NO_MEMORY)
            return false;
        driver->withdrawn = cause != KERB_ROUTABLE;
        stored->flows.items[driver->flow].first_route =
            cause ? driver->trip->route : stored->routes.count - 1;
    }
    return true;
}

/* True if any more are. */
static bool withdraw_undrivable(struct kerb_route_choosers *drivers, const struct kerb_demand *demand)
{
    bool any = false;
    for (const struct kerb_trip *trip = demand->trips.items; trip < KERB_END_OF(demand->trips); trip++) {
        uint32_t driver = drivers->of_flows[trip->flow];
        if ((trip->form != KERB_TRIP_ROUTED || trip->diverted) && driver != KERB_NONE &&
            !drivers->all.items[driver].withdrawn)
            any = drivers->all.items[driver].withdrawn = true;
    }
    return any;
}

bool kerb_route_choosers_store(struct kerb_route_choosers *drivers, struct kerb_trial *trial,
                               struct kerb_error *error)
{
    *trial = (struct kerb_trial){0};
    do {
        kerb_trial_free(trial);
        if (!(store_routes(drivers) || KERB_NO_MEMORY(error)) ||
            !kerb_trial_prepare(trial, drivers->fitting, NULL, error))
            return false;
    } while (withdraw_undrivable(drivers, &trial->demand));
    return true;
}
