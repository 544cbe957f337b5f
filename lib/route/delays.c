#include "route/aids.h"

#include <stdlib.h>

uint32_t kerb_turn_number(const struct kerb_network *network, uint32_t link, uint32_t next)
{
    const struct kerb_link *from = &network->links.items[link];
    for (uint32_t i = 0; i < from->lane_count; i++) {
        const struct kerb_lane *lane = &network->lanes.items[from->first_lane + i];
        for (uint32_t j = lane->first_connection; j < lane->first_connection + lane->connection_count; j++)
            if (network->lanes.items[network->connections.items[j].to_lane].link == next)
                return j;
    }
    return KERB_NONE;
}

bool kerb_delays_create(struct kerb_delays *delays, const struct kerb_router *router, double begin,
                        double interval, uint32_t interval_count)
{
    *delays = (struct kerb_delays){.begin = begin,
                                   .interval = interval,
                                   .interval_count = interval_count,
                                   .turn_count = router->network->connections.count};
    return KERB_ALLOCATE(delays->of_turns, (size_t)delays->turn_count * interval_count) &&
           KERB_ALLOCATE(delays->weighings, KERB_VEHICLE_KIND_COUNT);
}

bool kerb_delays_borrow(struct kerb_delays *delays, const float *of_links)
{
    *delays = (struct kerb_delays){.interval_count = 1, .of_links = of_links};
    return KERB_ALLOCATE(delays->weighings, KERB_VEHICLE_KIND_COUNT);
}

void kerb_delays_free(struct kerb_delays *delays)
{
    for (int kind = 0; delays->weighings && kind < KERB_VEHICLE_KIND_COUNT; kind++)
        kerb_weights_free(&delays->weighings[kind].weights);
    free(delays->weighings);
    free(delays->of_turns);
    *delays = (struct kerb_delays){0};
}

void kerb_delays_commit(struct kerb_delays *delays)
{
    for (int kind = 0; kind < KERB_VEHICLE_KIND_COUNT; kind++)
        kerb_weighing_expire(&delays->weighings[kind]);
    for (uint32_t turn = 0; turn < delays->turn_count; turn++) {
        float *row = kerb_delays_of_turn(delays, turn);
        float least = 0;
        for (uint32_t i = 0; i < delays->interval_count; i++) {
            row[i] = fminf(fmaxf(row[i], least), (float)KERB_DEAREST_TURN / KERB_COSTS_PER_SECOND);
            least = fmaxf(row[i] - (float)delays->interval, 0);
        }
    }
}

static double seconds_at(const struct kerb_delays *delays, uint32_t turn, double time)
{
    const float *row = kerb_delays_of_turn(delays, turn);
    uint32_t last = delays->interval_count - 1;
    double place = last > 0 ? (time - delays->begin) / delays->interval - 0.5 : 0;
    if (!(place > 0 && place < last))
        return row[place > 0 ? last : 0];
    uint32_t before = (uint32_t)place;
    return row[before] + (place - before) * ((double)row[before + 1] - row[before]);
}

uint32_t kerb_turn_delay(const struct kerb_delays *delays, const struct kerb_route_turn *turn, double time)
{
    return kerb_cost_of(seconds_at(delays, turn->number, time));
}

double kerb_route_seconds(const struct kerb_router *router, enum kerb_kind kind,
                          const struct kerb_delays *delays, double depart, const struct kerb_route *route,
                          float *entered)
{
    const struct kerb_pricing pricing = {router, &router->tables[kind], kind, delays, .depart = depart};
    uint64_t behind = kerb_price_along(&pricing, route->start);
    uint64_t price = 0;
    for (uint32_t i = 0; i < route->leg_count; i++) {
        if (i > 0) {
            const struct kerb_route_turn *turn =
                kerb_find_turn(pricing.table, route->legs[i - 1], kerb_leg_link(router, route->legs[i]));
            if (!turn || price >= KERB_NO_PATH)
                return INFINITY;
            price = kerb_price_after(&pricing, turn, price, behind);
            behind = 0;
        }
        if (entered)
            entered[i] = (float)kerb_seconds_of(price);
    }
    return kerb_seconds_of(price + kerb_price_along(&pricing, route->goal)) - kerb_seconds_of(behind);
}
