#include "route/lanes.h"

#include "route/tables.h"

/* A stretch of so many changes is roomy enough to be preferred to any longer one before it. */
static const double roomy_changes = 4;

static const struct kerb_link *link_of(const struct kerb_network *network, uint32_t lane)
{
    return &network->links.items[network->lanes.items[lane].link];
}

unsigned kerb_lanes_after(const struct kerb_network *network, enum kerb_kind kind, uint32_t link,
                          unsigned lanes, uint32_t next)
{
    const struct kerb_link *from = &network->links.items[link];
    const struct kerb_link *to = &network->links.items[next];
    unsigned entered = 0;
    for (lanes &= kerb_all_lanes(from->lane_count); lanes; lanes &= lanes - 1) {
        const struct kerb_lane *lane =
            &network->lanes.items[from->first_lane + (uint32_t)__builtin_ctz(lanes)];
        for (uint32_t i = 0; i < lane->connection_count; i++) {
            const struct kerb_connection *connection =
                &network->connections.items[lane->first_connection + i];
            if (connection->to_lane - to->first_lane < to->lane_count &&
                kerb_connection_access(network, connection) & KERB_KIND_BIT(kind))
                entered |= 1U << (connection->to_lane - to->first_lane);
        }
    }
    return entered;
}

static bool every_lane_makes_every_turn(const struct kerb_network *network, enum kerb_kind kind,
                                        uint32_t link)
{
    unsigned open = kerb_open_lanes(network, kind, link);
    const struct kerb_lane *lanes = network->lanes.items + network->links.items[link].first_lane;
    for (unsigned own = open & (open - 1) ? open : 0; own; own &= own - 1) {
        const struct kerb_lane *lane = &lanes[__builtin_ctz(own)];
        unsigned others = own & (own - 1) ? own & (own - 1) : open; /* the next lane, in a circle */
        for (uint32_t i = 0; i < lane->connection_count; i++) {
            const struct kerb_connection *connection =
                &network->connections.items[lane->first_connection + i];
            if (kerb_connection_access(network, connection) & KERB_KIND_BIT(kind) &&
                !kerb_lanes_after(network, kind, link, others & -others,
                                  network->lanes.items[connection->to_lane].link))
                return false;
        }
    }
    return true;
}

/* Where on a lane a vehicle may be while it changes, m along the kerbside lane. */
static struct kerb_stretch changing_storage(const struct kerb_router *router, enum kerb_kind kind,
                                            uint32_t lane)
{
    const struct kerb_network *network = router->network;
    const struct kerb_fleet *fleet = &router->fleet;
    struct kerb_stretch storage =
        kerb_lane_storage(network, fleet->sweeps, lane, fleet->sizes[kind], fleet->among);
    struct kerb_stretch unshared = kerb_lane_unshared(network, lane);
    storage = (struct kerb_stretch){fmaxf(storage.from, unshared.from + (float)KERB_RUN_OUT),
                                    fminf(storage.to, unshared.to)};
    if (kerb_stretch_is_empty(storage) || !(network->lanes.items[lane].access & KERB_KIND_BIT(kind)))
        return KERB_EMPTY_STRETCH;
    uint32_t kerbside = link_of(network, lane)->first_lane;
    return (struct kerb_stretch){(float)kerb_lane_abreast(network, lane, storage.from, kerbside),
                                 (float)kerb_lane_abreast(network, lane, storage.to, kerbside)};
}

static const struct kerb_station *station_of(const struct kerb_network *network, uint32_t lane,
                                             uint32_t index)
{
    return &network->stations.items[network->lanes.items[lane].shape.first_station + index];
}

/* Whether a lane bends too sharply between a station and the next. `limit` moves on with the stations. */
static bool bends_sharply(const struct kerb_network *network, uint32_t lane, uint32_t station,
                          uint32_t *limit)
{
    const struct kerb_lane *own = &network->lanes.items[lane];
    const struct kerb_speed_limit *limits = network->speed_limits.items + own->first_speed_limit;
    const struct kerb_station *start = station_of(network, lane, station);
    while (*limit + 1 < own->speed_limit_count && limits[*limit + 1].from <= start->position)
        ++*limit;
    for (uint32_t i = *limit; i < own->speed_limit_count && limits[i].from < start[1].position; i++)
        if (limits[i].curvature * KERB_CHANGE_RADIUS >= 1)
            return true;
    return false;
}

/* Whether a lane, the next and the kerbside one run alike from a station to the next, for a change of
 * `length` m. */
static bool run_alike(const struct kerb_network *network, uint32_t lane, uint32_t station, double length)
{
    const struct kerb_station *a = station_of(network, lane, station);
    const struct kerb_station *b = station_of(network, lane + 1, station);
    const struct kerb_station *kerbside = station_of(network, link_of(network, lane)->first_lane, station);
    double shortest = INFINITY;
    double longest = 0;
    const float lengths[] = {a[1].position - a[0].position, b[1].position - b[0].position,
                             kerbside[1].position - kerbside[0].position};
    for (uint32_t i = 0; i < KERB_COUNT_OF(lengths); i++) {
        shortest = kerb_min(shortest, lengths[i]);
        longest = kerb_max(longest, lengths[i]);
    }
    double apart = kerb_max(hypot(a[0].x - b[0].x, a[0].y - b[0].y), hypot(a[1].x - b[1].x, a[1].y - b[1].y));
    return (longest - shortest) * length <= KERB_CHANGE_DRIFT * shortest &&
           apart <= KERB_CHANGE_SLOPE * length;
}

/* The stretch in which to change between a lane and the next: the last that is roomy, or else the longest. */
static struct kerb_stretch find_change_zone(const struct kerb_router *router, enum kerb_kind kind,
                                            uint32_t lane)
{
    const struct kerb_network *network = router->network;
    double length = kerb_change_length(router, kind);
    struct kerb_stretch inner = changing_storage(router, kind, lane);
    struct kerb_stretch outer = changing_storage(router, kind, lane + 1);
    const struct kerb_station *kerbside = station_of(network, link_of(network, lane)->first_lane, 0);
    struct kerb_stretch best = KERB_EMPTY_STRETCH;
    float from = fmaxf(inner.from, outer.from);
    uint32_t limits[2] = {0, 0};
    for (uint32_t i = 0; i + 1 < network->lanes.items[lane].shape.station_count; i++) {
        if (!run_alike(network, lane, i, length) || bends_sharply(network, lane, i, &limits[0]) ||
            bends_sharply(network, lane + 1, i, &limits[1]))
            from = fmaxf(from, kerbside[i + 1].position);
        float to = fminf(kerbside[i + 1].position, fminf(inner.to, outer.to));
        if (to > from && to - from >= kerb_min(best.to - best.from, roomy_changes * length))
            best = (struct kerb_stretch){from, to};
    }
    return best;
}

double kerb_change_length(const struct kerb_router *router, enum kerb_kind kind)
{
    return kerb_shortest_change(router->fleet.lengths[kind]);
}

struct kerb_stretch kerb_change_window(const struct kerb_router *router, enum kerb_kind kind, uint32_t lane,
                                       uint32_t target)
{
    const struct kerb_route_lane *lanes = router->tables[kind].lanes;
    float each = (float)(kerb_change_length(router, kind) + KERB_CHANGE_MARGIN);
    struct kerb_stretch window = {-INFINITY, INFINITY};
    if (!lanes)
        return KERB_EMPTY_STRETCH;
    for (uint32_t at = target; at != lane; at += at < lane ? 1 : UINT32_MAX) {
        struct kerb_stretch zone = lanes[at < lane ? at : at - 1].change_zone;
        window = (struct kerb_stretch){fmaxf(window.from - each, zone.from + (float)KERB_CHANGE_MARGIN),
                                       fminf(window.to, zone.to) - each};
    }
    return window;
}

static void survey_changes(struct kerb_router *router, enum kerb_kind kind, const struct kerb_link *link)
{
    struct kerb_route_lane *lanes = router->tables[kind].lanes + link->first_lane;
    for (uint32_t i = 0; i + 1 < link->lane_count; i++)
        lanes[i].change_zone = find_change_zone(router, kind, link->first_lane + i);
    for (uint32_t i = 0; i < link->lane_count; i++)
        for (uint32_t k = 0; k < link->lane_count; k++)
            if (k == i || !kerb_stretch_is_empty(
                              kerb_change_window(router, kind, link->first_lane + i, link->first_lane + k)))
                lanes[i].reached |= (uint8_t)(1U << k);
}

static bool add_ways(struct kerb_router *router, enum kerb_kind kind, uint32_t index)
{
    const struct kerb_network *network = router->network;
    const struct kerb_lane *lane = &network->lanes.items[index];
    for (uint32_t i = 0; i < lane->connection_count; i++) {
        const struct kerb_connection *connection = &network->connections.items[lane->first_connection + i];
        struct kerb_route_way way = {network->lanes.items[connection->to_lane].link,
                                     (uint8_t)kerb_lane_bit(network, index),
                                     (uint8_t)kerb_lane_bit(network, connection->to_lane)};
        if (kerb_connection_access(network, connection) & KERB_KIND_BIT(kind) &&
            !KERB_PUSH(router->tables[kind].ways, way))
            return false;
    }
    return true;
}

static bool survey_link(struct kerb_router *router, enum kerb_kind kind, uint32_t index)
{
    const struct kerb_link *link = &router->network->links.items[index];
    struct kerb_route_table *table = &router->tables[kind];
    struct kerb_route_lane *lanes = table->lanes + link->first_lane;
    survey_changes(router, kind, link);
    lanes->open = (uint8_t)kerb_open_lanes(router->network, kind, index);
    lanes->forgiving = true;
    lanes->first_way = table->ways.count;
    for (uint32_t i = 0; i < link->lane_count; i++) {
        lanes->forgiving &= !(lanes->open >> i & 1) || lanes[i].reached == lanes->open;
        if (!add_ways(router, kind, link->first_lane + i))
            return false;
    }
    lanes->end_way = table->ways.count;
    return true;
}

/* Whether a connection is closed to the kind, though the turn that it makes is not. */
static bool is_reserved(const struct kerb_network *network, enum kerb_kind kind,
                        const struct kerb_connection *connection)
{
    return !(kerb_connection_access(network, connection) & KERB_KIND_BIT(kind)) &&
           kerb_lanes_after(network, kind, network->lanes.items[connection->from_lane].link, UINT8_MAX,
                            network->lanes.items[connection->to_lane].link);
}

static void find_reservations(const struct kerb_network *network, enum kerb_kind kind,
                              struct kerb_route_table *table)
{
    for (uint32_t i = 0; i < network->lanes.count; i++) {
        const struct kerb_lane *lane = &network->lanes.items[i];
        bool reserved = link_of(network, i)->access & ~lane->access & KERB_KIND_BIT(kind);
        for (uint32_t k = 0; !reserved && k < lane->connection_count; k++)
            reserved = is_reserved(network, kind, &network->connections.items[lane->first_connection + k]);
        if (reserved)
            table->lanes_differ = table->reserves[lane->link] = true;
    }
}

bool kerb_router_add_lanes(struct kerb_router *router, enum kerb_kind kind)
{
    const struct kerb_network *network = router->network;
    bool alike = true;
    for (uint32_t link = 0; alike && link < network->links.count; link++)
        alike =
            network->links.items[link].lane_count == 1 || every_lane_makes_every_turn(network, kind, link);
    router->tables[kind].lanes_differ = !alike;
    if (!KERB_ALLOCATE(router->tables[kind].reserves, network->links.count))
        return false;
    find_reservations(network, kind, &router->tables[kind]);
    if (alike)
        return true;
    if (!KERB_ALLOCATE(router->tables[kind].lanes, network->lanes.count))
        return false;
    for (uint32_t link = 0; link < network->links.count; link++)
        if (!survey_link(router, kind, link))
            return false;
    return true;
}

bool kerb_lanes_differ(const struct kerb_router *router, enum kerb_kind kind)
{
    return router->tables[kind].lanes_differ;
}

bool kerb_lanes_differ_along(const struct kerb_router *router, enum kerb_kind kind, const uint32_t *legs,
                             uint32_t count)
{
    const struct kerb_route_table *table = &router->tables[kind];
    bool differ = table->lanes != NULL;
    for (uint32_t i = 0; table->lanes_differ && !differ && i < count; i++)
        differ = table->reserves[kerb_leg_link(router, legs[i])];
    return differ;
}

bool kerb_lanes_matter(const struct kerb_router *router, enum kerb_kind kind)
{
    return router->tables[kind].lanes != NULL;
}

unsigned kerb_lanes_reached(const struct kerb_router *router, enum kerb_kind kind, uint32_t link,
                            unsigned lanes)
{
    const struct kerb_route_lane *all = router->tables[kind].lanes;
    unsigned reached = lanes &= kerb_open_lanes(router->network, kind, link);
    for (; all && lanes; lanes &= lanes - 1)
        reached |=
            all[router->network->links.items[link].first_lane + (uint32_t)__builtin_ctz(lanes)].reached;
    return reached;
}

static inline const struct kerb_route_lane *lanes_of(const struct kerb_router *router, enum kerb_kind kind,
                                                     uint32_t link)
{
    return router->tables[kind].lanes + router->network->links.items[link].first_lane;
}

static inline unsigned reaching(const struct kerb_route_lane *lanes, unsigned leaving)
{
    unsigned entering = leaving &= lanes->open;
    if (lanes->forgiving)
        return leaving ? lanes->open : 0;
    for (unsigned rest = lanes->open & ~leaving; rest; rest &= rest - 1)
        entering |= lanes[__builtin_ctz(rest)].reached & leaving ? rest & -rest : 0;
    return entering;
}

unsigned kerb_lanes_reaching(const struct kerb_router *router, enum kerb_kind kind, uint32_t link,
                             unsigned lanes)
{
    return kerb_lanes_matter(router, kind) ? reaching(lanes_of(router, kind, link), lanes)
                                           : lanes & kerb_open_lanes(router->network, kind, link);
}

unsigned kerb_route_lanes(const struct kerb_router *router, enum kerb_kind kind, const uint32_t *legs,
                          uint32_t count, unsigned last_lanes)
{
    if (count < 2 || !kerb_lanes_matter(router, kind))
        return kerb_open_lanes(router->network, kind, kerb_leg_link(router, legs[0]));
    const struct kerb_route_way *ways = router->tables[kind].ways.items;
    uint32_t end = 1;
    uint32_t next = router->legs.items[legs[end]].link;
    while (end + 1 < count && !lanes_of(router, kind, next)->forgiving)
        next = router->legs.items[legs[++end]].link;
    unsigned entering = lanes_of(router, kind, next)->forgiving ? UINT8_MAX : last_lanes;
    for (;;) {
        uint32_t link = router->legs.items[legs[--end]].link;
        const struct kerb_route_lane *lanes = lanes_of(router, kind, link);
        unsigned leaving = 0;
        for (uint32_t i = lanes->first_way; i < lanes->end_way; i++)
            leaving |= ways[i].next == next && ways[i].to & entering ? ways[i].from : 0;
        if (end == 0)
            return leaving;
        entering = reaching(lanes, leaving);
        next = link;
    }
}
