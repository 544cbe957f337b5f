#include "route/wander.h"

static double appeal_of(const struct kerb_network *network, struct kerb_exit exit)
{
    const struct kerb_link *link = &network->links.items[exit.link];
    double size = KERB_ROAD_CLASS_COUNT - link->road_class;
    return size * size * link->lane_count * (link->flags & KERB_LINK_SLIP_ROAD ? 0.5 : 1) *
           (exit.local || exit.back ? 1e-4 : 1);
}

uint32_t kerb_wander(const struct kerb_router *router, const struct kerb_network *network,
                     enum kerb_kind kind, uint32_t leg, struct kerb_random random)
{
    if (network->junctions.items[network->links.items[kerb_leg_link(router, leg)].to].flags &
        KERB_JUNCTION_TERMINAL)
        return KERB_NONE;
    uint32_t chosen = KERB_NONE;
    double total = 0;
    for (uint32_t i = 0, count = kerb_leg_exit_count(router, kind, leg); i < count; i++) {
        struct kerb_exit exit = kerb_leg_exit(router, kind, leg, i);
        total += appeal_of(network, exit);
        if (kerb_random_unit(&random) * total <= appeal_of(network, exit))
            chosen = exit.leg;
    }
    return chosen;
}
