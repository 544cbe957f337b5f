/* The calls of a trip that lists none, and whose type halts at every stop on its way. */
#include "demand/draft.h"
#include "net/stops.h"

#include <stdlib.h>

static const double same_stop = 30;          /* m along a link, within which a second stop is passed */
static const double clear_of_junction = 0.5; /* m into the storage */

struct wayside_stop {
    struct kerb_stop_place place;
    uint32_t stop;
};

struct wayside {
    struct KERB_ARRAY(struct wayside_stop) stops; /* by link, and then along it */
    uint32_t *firsts;                             /* by link, and one more */
};

static int along_links(const void *left, const void *right)
{
    const struct wayside_stop *a = left;
    const struct wayside_stop *b = right;
    if (a->place.link != b->place.link)
        return a->place.link < b->place.link ? -1 : 1;
    if (a->place.stretch.to != b->place.stretch.to)
        return a->place.stretch.to < b->place.stretch.to ? -1 : 1;
    return a->stop < b->stop ? -1 : 1;
}

static bool survey(struct wayside *wayside, const struct kerb_graph *graph,
                   const struct kerb_network *network)
{
    struct kerb_groups arc_links = {0};
    bool ok = kerb_arc_links_build(&arc_links, graph, network) &&
              KERB_ALLOCATE(wayside->firsts, (size_t)network->links.count + 1);
    for (struct wayside_stop stop = {.stop = 0}; ok && stop.stop < graph->stops.count; stop.stop++) {
        if (!kerb_stop_place(graph, network, &arc_links, stop.stop, &stop.place))
            continue;
        wayside->firsts[stop.place.link + 1]++;
        ok = KERB_PUSH(wayside->stops, stop);
    }
    kerb_groups_free(&arc_links);
    for (uint32_t i = 0; ok && i < network->links.count; i++)
        wayside->firsts[i + 1] += wayside->firsts[i];
    if (ok && wayside->stops.count > 1)
        qsort(wayside->stops.items, wayside->stops.count, sizeof *wayside->stops.items, along_links);
    return ok;
}

static bool serve_leg(struct kerb_draft *draft, const struct wayside *wayside, struct kerb_trip *trip,
                      uint32_t leg)
{
    struct kerb_demand *demand = draft->demand;
    const struct kerb_vehicle_parameters *vehicle = kerb_trip_vehicle(demand, trip);
    uint32_t link = kerb_leg_link(draft->router, demand->legs.items[trip->first_leg + leg]);
    double earliest = leg == 0 ? trip->start.position : -INFINITY;
    double latest = leg + 1 == trip->leg_count ? trip->goal.position : INFINITY;
    for (uint32_t i = wayside->firsts[link]; i < wayside->firsts[link + 1]; i++) {
        const struct wayside_stop *stop = &wayside->stops.items[i];
        uint32_t lane = stop->place.lane;
        struct kerb_stretch storage = kerb_lane_storage(draft->network, &demand->long_sweeps, lane,
                                                        kerb_vehicle_size(vehicle), KERB_LARGE);
        double position = kerb_max(stop->place.stretch.to - vehicle->length / 2, 0);
        if (!kerb_stretch_is_empty(storage))
            position = kerb_min(kerb_max(position, storage.from + clear_of_junction), storage.to);
        if (position < earliest || position > latest ||
            !(draft->network->lanes.items[lane].access & KERB_KIND_BIT(trip->kind)))
            continue;
        if (!KERB_PUSH(demand->calls,
                       (struct kerb_call){0, (float)vehicle->dwell, leg, lane, (float)position, stop->stop,
                                          draft->graph->stops.items[stop->stop].bay}))
            return false;
        trip->call_count++;
        earliest = position + same_stop;
    }
    return true;
}

bool kerb_draft_serve_stops(struct kerb_draft *draft)
{
    struct kerb_demand *demand = draft->demand;
    struct wayside wayside = {0};
    bool ok = true;
    for (uint32_t i = 0; ok && draft->graph->stops.count > 0 && i < demand->trips.count; i++) {
        struct kerb_trip *trip = &demand->trips.items[i];
        const struct kerb_stored_route *route = i < draft->listed_count ? draft->extras.items[i].route : NULL;
        if (trip->form != KERB_TRIP_ROUTED || trip->call_count > 0 ||
            (route && !(route->flags & KERB_ROUTE_WAYSIDE)) || kerb_trip_vehicle(demand, trip)->dwell == 0)
            continue;
        ok = wayside.firsts || survey(&wayside, draft->graph, draft->network);
        trip->first_call = demand->calls.count;
        for (uint32_t leg = 0; ok && wayside.stops.items && leg < trip->leg_count; leg++)
            ok = serve_leg(draft, &wayside, trip, leg);
    }
    free(wayside.stops.items);
    free(wayside.firsts);
    return ok;
}
