#include "net/towing.h"

#include <stdlib.h>

static const double step_turn = 0.05;  /* rad of a shape */
static const double step_rise = 0.125; /* levels */
static const double most_steps = 256;  /* of one segment */
static const double settled = 0.002;   /* rad of bend, below which a straight is taken in one step */
static const double memory = 12;       /* wheelbases after which a trailer has forgotten how it was bent */

bool kerb_arriving_connections(const struct kerb_network *network, struct kerb_groups *arriving)
{
    uint32_t *lanes = NULL;
    if (!KERB_ALLOCATE(lanes, network->connections.count))
        return false;
    for (uint32_t connection = 0; connection < network->connections.count; connection++)
        lanes[connection] = network->connections.items[connection].to_lane;
    bool ok = kerb_groups_build(arriving, lanes, network->connections.count, network->lanes.count);
    free(lanes);
    return ok;
}

bool kerb_long_fits_gates(const struct kerb_network *network, const struct kerb_long_sweeps *sweeps,
                          enum kerb_kind kind, uint32_t link)
{
    const struct kerb_link *road = &network->links.items[link];
    for (uint32_t lane = road->first_lane; lane < road->first_lane + road->lane_count; lane++) {
        struct kerb_stretch unshared = kerb_lane_unshared(network, lane);
        struct kerb_stretch storage = sweeps->storage[lane][KERB_LONG];
        const double gates[] = {
            unshared.from, unshared.from + KERB_RUN_OUT,
            fmin(unshared.to - KERB_LONG_APRON, isfinite(unshared.to) ? storage.to : INFINITY)};
        for (uint32_t i = 0;
             network->lanes.items[lane].access & KERB_KIND_BIT(kind) && i < KERB_COUNT_OF(gates); i++)
            if (isfinite(gates[i]) && !(gates[i] >= storage.from && gates[i] <= storage.to))
                return false;
    }
    return true;
}

static struct kerb_vec move_to(struct kerb_towing *towing, double position)
{
    const struct kerb_station *a = towing->segment;
    double share = kerb_min((position - a[0].position) / ((double)a[1].position - a[0].position), 1);
    towing->position = position;
    towing->heading = a[0].heading + share * ((double)a[1].heading - a[0].heading);
    towing->level = a[0].level + share * ((double)a[1].level - a[0].level);
    struct kerb_vec at =
        kerb_between((struct kerb_vec){a[0].x, a[0].y}, (struct kerb_vec){a[1].x, a[1].y}, share);
    return position > a[1].position ? kerb_along(at, kerb_facing(towing->heading), position - a[1].position)
                                    : at;
}

static bool is_settled(const struct kerb_towing *towing)
{
    return fabs(kerb_cross(towing->stances[0].leading, towing->stances[0].trailing)) < settled &&
           fabs(kerb_cross(towing->stances[1].leading, towing->stances[1].trailing)) < settled;
}

/* The steps of a curve do not depend on where it is joined or left, so neither does the trailer's way. */
static double next_stop(const struct kerb_towing *towing)
{
    const struct kerb_station *a = towing->segment;
    if (towing->position >= a[1].position)
        return INFINITY;
    double length = (double)a[1].position - a[0].position;
    double steps = ceil(kerb_clamp(kerb_max(fabs((double)a[1].heading - a[0].heading) / step_turn,
                                            fabs((double)a[1].level - a[0].level) / step_rise),
                                   1, most_steps));
    double next = floor((towing->position - a[0].position) / length * steps + 1e-6) + 1;
    return next < steps ? a[0].position + length * next / steps : a[1].position;
}

bool kerb_towing_step(struct kerb_towing *towing, double end)
{
    if (!(towing->position < end))
        return false;
    if (towing->position >= towing->segment[1].position && towing->segment + 1 < towing->last)
        towing->segment++;
    const struct kerb_rig *rig = towing->rig;
    double stop = kerb_min(next_stop(towing), end);
    if (kerb_rig_bends(rig)) {
        bool turns = fabs((double)towing->segment[1].heading - towing->segment[0].heading) > settled;
        stop = turns || !is_settled(towing) ? kerb_min(stop, towing->position + rig->wheelbase / 2) : stop;
    }
    struct kerb_vec centre = move_to(towing, stop);
    struct kerb_vec leading = kerb_facing(towing->heading);
    struct kerb_stance *stances = towing->stances;
    bool alike =
        stances[0].trailing.x == stances[1].trailing.x && stances[0].trailing.y == stances[1].trailing.y;
    kerb_rig_tow(rig, &stances[0], centre, leading);
    if (alike)
        stances[1] = stances[0];
    else
        kerb_rig_tow(rig, &stances[1], centre, leading);
    return true;
}

struct kerb_towing kerb_towing_from(const struct kerb_network *network, const struct kerb_rig *rig,
                                    uint32_t shape, struct kerb_bends bends, double position)
{
    const struct kerb_shape *own = kerb_shape_numbered(network, shape);
    const struct kerb_station *first = network->stations.items + own->first_station;
    double start = kerb_clamp(position - memory * rig->wheelbase, 0, own->length);
    struct kerb_towing towing = {.rig = rig,
                                 .segment = first + (start > 0 ? kerb_shape_segment(network, own, start) : 0),
                                 .last = first + own->station_count - 1};
    struct kerb_vec centre = move_to(&towing, start);
    struct kerb_vec leading = kerb_facing(towing.heading);
    const float each[2] = {bends.least, bends.most};
    for (int i = 0; i < 2; i++)
        towing.stances[i] = (struct kerb_stance){centre, leading,
                                                 start > 0 || each[i] == 0 || !kerb_rig_bends(rig)
                                                     ? leading
                                                     : kerb_facing(towing.heading - each[i])};
    while (kerb_towing_step(&towing, position))
        continue;
    return towing;
}

struct kerb_bends kerb_towing_bends(const struct kerb_towing *towing)
{
    double first = kerb_stance_bend(&towing->stances[0]);
    double second = kerb_stance_bend(&towing->stances[1]);
    return (struct kerb_bends){(float)kerb_min(first, second), (float)kerb_max(first, second)};
}

struct kerb_bends kerb_bends_after(const struct kerb_network *network, const struct kerb_rig *rig,
                                   uint32_t shape, struct kerb_bends bends)
{
    if (kerb_bends_are_empty(bends))
        return bends;
    if (!kerb_rig_bends(rig))
        return (struct kerb_bends){0, 0};
    struct kerb_towing towing =
        kerb_towing_from(network, rig, shape, bends, kerb_shape_numbered(network, shape)->length);
    return kerb_towing_bends(&towing);
}

struct kerb_stance kerb_stance_along(const struct kerb_network *network, const struct kerb_rig *rig,
                                     const uint32_t *shapes, uint32_t count, double bend, double position,
                                     double *curvature)
{
    struct kerb_bends bends = {(float)bend, (float)bend};
    position += kerb_rig_lead(rig);
    for (; count > 1 && position > kerb_shape_numbered(network, *shapes)->length; count--, shapes++) {
        bends = kerb_bends_after(network, rig, *shapes, bends);
        position -= kerb_shape_numbered(network, *shapes)->length;
    }
    struct kerb_towing towing = kerb_towing_from(network, rig, *shapes, bends, position);
    const struct kerb_station *a = towing.segment;
    if (curvature)
        *curvature = ((double)a[1].heading - a[0].heading) / ((double)a[1].position - a[0].position);
    return towing.stances[0];
}

void kerb_bend_map_free(struct kerb_bend_map *map)
{
    free(map->entering);
    free(map->leaving);
    *map = (struct kerb_bend_map){0};
}

/* True if `bends` grew. It grows a little further than it must, so that the bends round a loop come to rest.
 */
static bool widen(struct kerb_bends *bends, struct kerb_bends more)
{
    const float slack = 0.0005F; /* rad */
    bool empty = kerb_bends_are_empty(*bends);
    if (kerb_bends_are_empty(more) || (!empty && more.least >= bends->least && more.most <= bends->most))
        return false;
    bends->least = empty || more.least < bends->least ? more.least - slack : bends->least;
    bends->most = empty || more.most > bends->most ? more.most + slack : bends->most;
    return true;
}

/* Works out the bends after a lane and its connections, unless those after the lane are no wider than they
 * were. */
static void tow_through(struct kerb_bend_map *map, const struct kerb_network *network,
                        const struct kerb_long_rig *rig, uint32_t lane, struct kerb_bends *after_connections)
{
    const struct kerb_lane *own = &network->lanes.items[lane];
    if (!widen(&map->leaving[lane], kerb_bends_after(network, &rig->rig, lane, map->entering[lane])))
        return;
    for (uint32_t connection = own->first_connection;
         connection < own->first_connection + own->connection_count; connection++)
        if (kerb_connection_access(network, &network->connections.items[connection]) & rig->kinds)
            after_connections[connection] =
                kerb_bends_after(network, &rig->rig, network->lanes.count + connection, map->leaving[lane]);
}

/* Bends spread from the lanes on which a rig could set off, a junction in each round. */
bool kerb_bend_map_build(struct kerb_long_rig *rig, const struct kerb_network *network, int threads)
{
    struct kerb_bend_map *map = &rig->map;
    kerb_bend_map_free(map);
    uint32_t lane_count = network->lanes.count;
    struct kerb_bends *after_connections = NULL;
    bool *stale = NULL;
    bool ok = KERB_ALLOCATE(map->entering, lane_count) && KERB_ALLOCATE(map->leaving, lane_count) &&
              KERB_ALLOCATE(after_connections, network->connections.count) &&
              KERB_ALLOCATE(stale, lane_count);
    for (uint32_t i = 0; ok && i < lane_count; i++) {
        const struct kerb_lane *lane = &network->lanes.items[i];
        bool starts = lane->shape.length >= rig->rig.length &&
                      !kerb_stretch_is_empty(lane->storage[KERB_STORAGE_LARGE]);
        stale[i] = (lane->access & rig->kinds) && starts;
        map->entering[i] = stale[i] ? (struct kerb_bends){0, 0} : KERB_NO_BENDS;
        map->leaving[i] = KERB_NO_BENDS;
    }
    for (uint32_t connection = 0; ok && connection < network->connections.count; connection++)
        after_connections[connection] = KERB_NO_BENDS;
    for (bool more = ok; more;) {
#pragma omp parallel for num_threads(threads) schedule(dynamic, 256)
        for (uint32_t lane = 0; lane < lane_count; lane++) {
            if (stale[lane])
                tow_through(map, network, rig, lane, after_connections);
            stale[lane] = false;
        }
        more = false;
        for (uint32_t connection = 0; connection < network->connections.count; connection++) {
            uint32_t lane = network->connections.items[connection].to_lane;
            if (widen(&map->entering[lane], after_connections[connection]))
                more = stale[lane] = true;
        }
    }
    free(after_connections);
    free(stale);
    return ok;
}
