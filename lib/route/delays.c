#include "route/tables.h"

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
    return KERB_ALLOCATE(delays->of_turns, (size_t)delays->turn_count * interval_count);
}

void kerb_delays_free(struct kerb_delays *delays)
{
    free(delays->of_turns);
    *delays = (struct kerb_delays){0};
}

void kerb_delays_commit(struct kerb_delays *delays)
{
    for (uint32_t turn = 0; turn < delays->turn_count; turn++) {
        float *row = kerb_delays_of_turn(delays, turn);
        float least = 0;
        for (uint32_t i = 0; i < delays->interval_count; i++) {
            row[i] = fminf(fmaxf(row[i], least), (float)KERB_DEAREST_TURN / KERB_COSTS_PER_SECOND);
            least = fmaxf(row[i] - (float)delays->interval, 0);
        }
    }
}

static double turn_delay(const struct kerb_delays *delays, uint32_t turn, double time)
{
    const float *row = kerb_delays_of_turn(delays, turn);
    uint32_t last = delays->interval_count - 1;
    double place = last > 0 ? (time - delays->begin) / delays->interval - 0.5 : 0;
    if (!(place > 0 && place < last))
        return row[place > 0 ? last : 0];
    uint32_t before = (uint32_t)place;
    return row[before] + (place - before) * (row[before + 1] - row[before]);
}

bool kerb_router_close_link(struct kerb_router *router, struct kerb_link_closure closure)
{
    if ((!router->first_closure && !KERB_ALLOCATE(router->first_closure, router->network->links.count)) ||
        !KERB_PUSH(router->closures, (struct kerb_listed_closure){closure, 0}))
        return false;
    uint32_t *next = &router->first_closure[closure.link];
    while (*next && router->closures.items[*next - 1].closure.begin < closure.begin)
        next = &router->closures.items[*next - 1].next;
    router->closures.items[router->closures.count - 1].next = *next;
    *next = router->closures.count;
    return true;
}

double kerb_closure_wait(const struct kerb_router *router, enum kerb_kind kind, uint32_t link, double time)
{
    double opens = time;
    for (uint32_t i = router->first_closure ? router->first_closure[link] : 0; i;
         i = router->closures.items[i - 1].next) {
        const struct kerb_link_closure *closure = &router->closures.items[i - 1].closure;
        if ((closure->kinds & KERB_KIND_BIT(kind)) && closure->begin <= opens && opens < closure->end)
            opens = closure->end;
    }
    return opens - time;
}

uint32_t kerb_cost_after(const struct kerb_drive *drive, const struct kerb_route_turn *turn, uint32_t cost,
                         uint32_t behind)
{
    uint32_t after = cost + turn->cost - behind;
    if (drive->delays)
        after += kerb_cost_of(
            turn_delay(drive->delays, turn->number, drive->depart + (double)cost / KERB_COSTS_PER_SECOND));
    if (drive->surcharged)
        after += kerb_cost_of(drive->surcharged->surcharge(drive->surcharged->context, turn->link,
                                                           (float)after / KERB_COSTS_PER_SECOND));
    if (drive->router->first_closure && drive->router->first_closure[turn->link])
        after += kerb_cost_of(kerb_closure_wait(drive->router, drive->kind, turn->link,
                                                drive->depart + (double)after / KERB_COSTS_PER_SECOND));
    return kerb_cost_sum(after, 0);
}

double kerb_route_seconds(const struct kerb_router *router, enum kerb_kind kind,
                          const struct kerb_delays *delays, double depart, const struct kerb_route *route,
                          float *entered)
{
    const struct kerb_drive drive = {router, kind, delays, depart, NULL};
    const struct kerb_route_table *table = &router->tables[kind];
    uint32_t behind = kerb_cost_along(router, kind, route->start);
    uint32_t cost = 0;
    for (uint32_t i = 0; i < route->leg_count; i++) {
        if (i > 0) {
            const struct kerb_route_turn *turn =
                kerb_find_turn(table, route->legs[i - 1], kerb_leg_link(router, route->legs[i]));
            if (!turn)
                return INFINITY;
            cost = kerb_cost_after(&drive, turn, cost, behind);
            behind = 0;
        }
        if (entered)
            entered[i] = (float)cost / KERB_COSTS_PER_SECOND;
    }
    return ((double)cost + kerb_cost_along(router, kind, route->goal) - behind) / KERB_COSTS_PER_SECOND;
}
