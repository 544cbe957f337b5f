#include "route/wander.h"

#include "route/lanes.h"

static double appeal_of(const struct kerb_network *network, struct kerb_exit exit)
{
    const struct kerb_link *link = &network->links.items[exit.link];
    double size = kerb_road_importance(link->road_class);
    return size * size * link->lane_count * (link->flags & KERB_LINK_SLIP_ROAD ? 0.5 : 1) *
           (exit.local || exit.back ? 1e-4 : 1);
}

static bool leads_on(const struct kerb_network *network, enum kerb_kind kind, uint32_t link, unsigned lanes)
{
    for (; lanes; lanes &= lanes - 1) {
        const struct kerb_lane *lane =
            &network->lanes.items[network->links.items[link].first_lane + (uint32_t)__builtin_ctz(lanes)];
        for (uint32_t i = 0; i < lane->connection_count; i++)
            if (kerb_connection_access(network, &network->connections.items[lane->first_connection + i]) &
                KERB_KIND_BIT(kind))
                return true;
    }
    return false;
}

/* One of the lanes by which a link can be entered, and if possible one from which the road goes on. */
static struct kerb_wander_lanes draw_lane(const struct kerb_router *router,
                                          const struct kerb_network *network, enum kerb_kind kind,
                                          uint32_t link, unsigned lanes, struct kerb_random *random)
{
    unsigned chosen = lanes & -lanes;
    for (uint32_t count = 0; lanes; lanes &= lanes - 1)
        if (leads_on(network, kind, link, kerb_lanes_reached(router, kind, link, lanes & -lanes)) &&
            kerb_random_below(random, ++count) == 0)
            chosen = lanes & -lanes;
    return (struct kerb_wander_lanes){(uint8_t)chosen,
                                      (uint8_t)kerb_lanes_reached(router, kind, link, chosen)};
}

uint32_t kerb_wander(const struct kerb_router *router, const struct kerb_network *network,
                     enum kerb_kind kind, uint32_t leg, struct kerb_wander_lanes *lanes,
                     struct kerb_random random)
{
    uint32_t link = kerb_leg_link(router, leg);
    if (network->junctions.items[network->links.items[link].to].flags & KERB_JUNCTION_TERMINAL)
        return KERB_NONE;
    bool lanes_matter = kerb_lanes_matter(router, kind);
    struct kerb_exit chosen = {.leg = KERB_NONE};
    double total = 0;
    for (uint32_t i = 0, count = kerb_leg_exit_count(router, kind, leg); i < count; i++) {
        struct kerb_exit exit = kerb_leg_exit(router, kind, leg, i);
        if (lanes_matter && !kerb_lanes_after(network, kind, link, lanes->leaving, exit.link))
            continue;
        total += appeal_of(network, exit);
        if (kerb_random_unit(&random) * total <= appeal_of(network, exit))
            chosen = exit;
    }
    if (lanes_matter && chosen.leg != KERB_NONE)
        *lanes = draw_lane(router, network, kind, chosen.link,
                           kerb_lanes_after(network, kind, link, lanes->leaving, chosen.link), &random);
    return chosen.leg;
}
