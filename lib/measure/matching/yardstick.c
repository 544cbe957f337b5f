/* Gives a network the base's speed limits. Against its own, a scheme that lowers a limit would seem to cut
 * delay. Roads that the base lacks keep theirs. */
#include "measure/matching/parts.h"

#include <stdlib.h>
#include <string.h>

static const double SHORTEST_PIECE = 0.01; /* m */

struct work {
    struct kerb_matched_network *own;
    const struct kerb_matched_network *base;
    struct KERB_ARRAY(float) cuts; /* m along the lane in hand, where the base's limit may change */
};

struct links {
    const uint32_t *first, *end;
};

/* Those of the base that are in a link's section. */
static struct links counterparts(const struct work *work, uint32_t link)
{
    const struct kerb_groups *members = &work->base->members;
    uint32_t section = work->own->sections[link];
    return (struct links){members->members + members->first[section],
                          members->members + members->first[section + 1]};
}

static uint32_t lane_from_kerb(const struct kerb_network *network, uint32_t lane)
{
    return lane - network->links.items[network->lanes.items[lane].link].first_lane;
}

/* The lane of one of the base's links that is as far from the kerb, or else its outermost. */
static uint32_t base_lane(const struct work *work, uint32_t lane, uint32_t link)
{
    const struct kerb_link *road = &work->base->world->network.links.items[link];
    return road->first_lane +
           (uint32_t)kerb_min(lane_from_kerb(&work->own->world->network, lane), road->lane_count - 1);
}

static float limit_at(const struct kerb_network *network, uint32_t lane, double position)
{
    const struct kerb_lane *own = &network->lanes.items[lane];
    const struct kerb_speed_limit *limit = network->speed_limits.items + own->first_speed_limit;
    for (uint32_t left = own->speed_limit_count; left > 1 && limit[1].from <= position; left--)
        limit++;
    return limit->speed_limit;
}

static struct kerb_vec point_on(const struct kerb_network *network, uint32_t lane, double position)
{
    struct kerb_station at = kerb_shape_at(network, &network->lanes.items[lane].shape, position);
    return (struct kerb_vec){at.x, at.y};
}

static float base_limit_at(const struct work *work, uint32_t lane, struct links links, double position)
{
    const struct kerb_network *base = &work->base->world->network;
    struct kerb_vec point =
        kerb_shifted(&work->own->to_base, point_on(&work->own->world->network, lane, position));
    double least = INFINITY;
    float limit = limit_at(&work->own->world->network, lane, position);
    for (const uint32_t *link = links.first; link < links.end; link++) {
        struct kerb_lane_foot foot = kerb_foot_on_lane(base, base_lane(work, lane, *link), point);
        if (foot.distance < least) {
            least = foot.distance;
            limit = limit_at(base, base_lane(work, lane, *link), foot.station.position);
        }
    }
    return limit;
}

static int compare_cuts(const void *a, const void *b)
{
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

static bool find_cuts(struct work *work, uint32_t lane, struct links links)
{
    const struct kerb_network *network = &work->own->world->network;
    const struct kerb_network *base = &work->base->world->network;
    const struct kerb_lane *own = &network->lanes.items[lane];
    work->cuts.count = 0;
    bool ok = KERB_PUSH(work->cuts, 0) && KERB_PUSH(work->cuts, own->shape.length);
    for (const uint32_t *link = links.first; link < links.end; link++) {
        uint32_t other = base_lane(work, lane, *link);
        const struct kerb_speed_limit *limits =
            base->speed_limits.items + base->lanes.items[other].first_speed_limit;
        for (uint32_t i = 0; ok && i < base->lanes.items[other].speed_limit_count; i++) {
            if (i > 0 && limits[i].speed_limit == limits[i - 1].speed_limit)
                continue;
            struct kerb_vec point =
                kerb_shifted(&work->own->from_base, point_on(base, other, limits[i].from));
            ok = KERB_PUSH(work->cuts, kerb_foot_on_lane(network, lane, point).station.position);
        }
    }
    if (ok)
        qsort(work->cuts.items, work->cuts.count, sizeof *work->cuts.items, compare_cuts);
    return ok;
}

/* A lane has an entry for each bend, which free-flow time need not pass through one by one. */
static bool add_limit(struct kerb_network *yardstick, struct kerb_lane *lane, float from, float limit)
{
    if (lane->speed_limit_count > 0 &&
        yardstick->speed_limits.items[yardstick->speed_limits.count - 1].speed_limit == limit)
        return true;
    return KERB_PUSH(yardstick->speed_limits,
                     (struct kerb_speed_limit){lane->speed_limit_count++ ? from : 0, limit, 0});
}

static bool limit_lane(struct work *work, uint32_t lane)
{
    struct kerb_network *yardstick = &work->own->yardstick;
    struct kerb_lane *own = &yardstick->lanes.items[lane];
    const struct kerb_speed_limit *limits =
        work->own->world->network.speed_limits.items + own->first_speed_limit;
    uint32_t limit_count = own->speed_limit_count;
    struct links links = counterparts(work, own->link);
    own->first_speed_limit = yardstick->speed_limits.count;
    own->speed_limit_count = 0;
    bool ok = true;
    if (work->own == work->base || links.first == links.end) {
        for (uint32_t i = 0; ok && i < limit_count; i++)
            ok = add_limit(yardstick, own, limits[i].from, limits[i].speed_limit);
        return ok;
    }
    ok = find_cuts(work, lane, links);
    for (uint32_t i = 0; ok && i + 1 < work->cuts.count; i++) {
        const float *cut = &work->cuts.items[i];
        if (cut[1] - cut[0] >= SHORTEST_PIECE || (own->speed_limit_count == 0 && i + 2 == work->cuts.count))
            ok = add_limit(yardstick, own, cut[0], base_limit_at(work, lane, links, (cut[0] + cut[1]) / 2));
    }
    return ok;
}

/* The base's connection between the same sections, from the most nearly same lanes; or NULL. */
static const struct kerb_connection *base_connection(const struct work *work,
                                                     const struct kerb_connection *own)
{
    const struct kerb_network *network = &work->own->world->network;
    const struct kerb_network *base = &work->base->world->network;
    struct links links = counterparts(work, network->lanes.items[own->from_lane].link);
    uint32_t exit = work->own->sections[network->lanes.items[own->to_lane].link];
    const struct kerb_connection *best = NULL;
    int most = -1;
    for (const uint32_t *link = links.first; link < links.end; link++) {
        const struct kerb_junction *junction = &base->junctions.items[base->links.items[*link].to];
        for (uint32_t i = 0; i < junction->connection_count; i++) {
            const struct kerb_connection *other = &base->connections.items[junction->first_connection + i];
            int likeness =
                (lane_from_kerb(base, other->from_lane) == lane_from_kerb(network, own->from_lane)) +
                (lane_from_kerb(base, other->to_lane) == lane_from_kerb(network, own->to_lane));
            if (base->lanes.items[other->from_lane].link == *link && likeness > most &&
                work->base->sections[base->lanes.items[other->to_lane].link] == exit) {
                most = likeness;
                best = other;
            }
        }
    }
    return best;
}

static void limit_connection(const struct work *work, struct kerb_connection *own)
{
    const struct kerb_network *yardstick = &work->own->yardstick;
    const struct kerb_connection *other =
        kerb_connection_is_inner(work->own, own) ? NULL : base_connection(work, own);
    own->speed_limit =
        other ? other->speed_limit
              : fminf(limit_at(yardstick, own->from_lane, INFINITY), limit_at(yardstick, own->to_lane, 0));
}

bool kerb_lay_yardstick(struct kerb_matched_network *own, const struct kerb_matched_network *base)
{
    const struct kerb_network *network = &own->world->network;
    struct kerb_network *yardstick = &own->yardstick;
    struct work work = {.own = own, .base = base};
    *yardstick = *network;
    memset(&yardstick->lanes, 0, sizeof yardstick->lanes);
    memset(&yardstick->connections, 0, sizeof yardstick->connections);
    memset(&yardstick->speed_limits, 0, sizeof yardstick->speed_limits);
    bool ok = true;
    for (uint32_t i = 0; ok && i < network->lanes.count; i++)
        ok = KERB_PUSH(yardstick->lanes, network->lanes.items[i]) && limit_lane(&work, i);
    for (uint32_t i = 0; ok && i < network->connections.count; i++) {
        ok = KERB_PUSH(yardstick->connections, network->connections.items[i]);
        if (ok && own != base)
            limit_connection(&work, &yardstick->connections.items[i]);
    }
    free(work.cuts.items);
    return ok;
}
