#include "demand/turning_flows.h"

#include "route/delays.h"

static const double hour = 3600;         /* s */
static const double shortest_peak = 300; /* s */
static const double car_units[KERB_VEHICLE_KIND_COUNT] = {
    [KERB_CAR] = 1, [KERB_TRUCK] = 2, [KERB_BUS] = 2, [KERB_BICYCLE] = 0.2};

static void count(const struct kerb_demand *demand, const struct kerb_router *router,
                  const struct kerb_network *network, float *flows)
{
    const struct kerb_trip *trips = demand->trips.items;
    uint32_t total = demand->trips.count;
    uint32_t first = 0;
    uint32_t end = 0;
    for (uint32_t from = 0, to = 0; from < total; from++) {
        while (to < total && trips[to].depart < trips[from].depart + hour)
            to++;
        if (to - from > end - first) {
            first = from;
            end = to;
        }
    }
    double span = total > 1 ? (trips[total - 1].depart - trips[0].depart) * total / (total - 1) : hour;
    double scale = hour / kerb_clamp(span, shortest_peak, hour);
    for (uint32_t number = first; number < end; number++) {
        const struct kerb_trip *trip = &trips[number];
        for (uint32_t i = 1; trip->form == KERB_TRIP_ROUTED && i < trip->leg_count; i++) {
            const uint32_t *leg = demand->legs.items + trip->first_leg + i;
            uint32_t turn =
                kerb_turn_number(network, kerb_leg_link(router, leg[-1]), kerb_leg_link(router, *leg));
            flows[turn] += (float)(scale * car_units[trip->kind]);
        }
    }
}

bool kerb_count_turning_flows(const void *settings, const struct kerb_graph *graph,
                              const struct kerb_network *network, float *flows,
                              struct kerb_warnings *warnings, struct kerb_error *error)
{
    struct kerb_demand_settings own = *(const struct kerb_demand_settings *)settings;
    own.stored = !own.path;
    if (own.stored && graph->demand.flows.count == 0)
        return KERB_FAIL(error, "splits need a demand, and this stream has none: give cellify --demand FILE");
    const struct kerb_parameters parameters = kerb_default_parameters();
    struct kerb_demand demand;
    struct kerb_router *router;
    if (!kerb_demand_create(&demand, &router, &own, graph, network, &parameters, warnings, error))
        return false;
    count(&demand, router, network, flows);
    kerb_demand_free(&demand);
    kerb_router_free(router);
    return true;
}
