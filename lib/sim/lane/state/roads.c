#include "sim/lane/state/roads.h"

#include "base/algorithms/order.h"
#include "base/pages.h"

#include <stdlib.h>

static const double most_skew = 0.5; /* m between positions abreast, on lanes that count as parallel */
enum {
    CURVE_BITS = 15 /* on each axis */
};

/* How far along Hilbert's curve a cell is. */
static uint32_t along_curve(uint32_t x, uint32_t y)
{
    uint32_t distance = 0;
    for (uint32_t half = 1U << (CURVE_BITS - 1); half; half /= 2) {
        bool east = x & half;
        bool north = y & half;
        distance += half * half * (3U * east ^ north);
        if (!north) {
            uint32_t turned = east ? ~x : x;
            x = east ? ~y : y;
            y = turned;
        }
    }
    return distance;
}

/* Gives the engine's number for each of the network's junctions. */
static bool number_junctions(const struct kerb_network *network, uint32_t *numbers)
{
    const struct kerb_junction *junctions = network->junctions.items;
    struct kerb_vec low = {INFINITY, INFINITY};
    double side = 1;
    for (uint32_t i = 0; i < network->junctions.count; i++)
        low = (struct kerb_vec){kerb_min(low.x, junctions[i].at.x), kerb_min(low.y, junctions[i].at.y)};
    for (uint32_t i = 0; i < network->junctions.count; i++)
        side = kerb_max(side, kerb_max(junctions[i].at.x - low.x, junctions[i].at.y - low.y));
    double scale = ((1 << CURVE_BITS) - 1) / side;
    for (uint32_t i = 0; i < network->junctions.count; i++)
        numbers[i] = along_curve((uint32_t)((junctions[i].at.x - low.x) * scale),
                                 (uint32_t)((junctions[i].at.y - low.y) * scale));
    return kerb_rank_keys(numbers, network->junctions.count);
}

static float openness_of(float curvature)
{
    return 1 / sqrtf((float)kerb_max(curvature, 1e-12));
}

static bool is_parallel(const struct kerb_network *network, const struct kerb_link *link)
{
    const struct kerb_shape *inner = &network->lanes.items[link->first_lane].shape;
    const struct kerb_shape *outer = &network->lanes.items[link->first_lane + link->lane_count - 1].shape;
    for (uint32_t i = 0; link->lane_count > 1 && i < inner->station_count; i++)
        if (fabsf(network->stations.items[inner->first_station + i].position -
                  network->stations.items[outer->first_station + i].position) >
            most_skew * (link->lane_count - 1))
            return false;
    return true;
}

static void add_speed_limits(struct roads *roads, const struct kerb_network *network, uint32_t index,
                             uint32_t *count)
{
    const struct kerb_lane *from = &network->lanes.items[index];
    const struct kerb_speed_limit *limits = network->speed_limits.items + from->first_speed_limit;
    struct lane *lane = &roads->lanes[index];
    lane->first_speed_limit = *count;
    lane->speed_limit = lane->openness = INFINITY;
    for (const struct kerb_speed_limit *limit = limits; limit < limits + from->speed_limit_count; limit++) {
        float openness = openness_of(limit->curvature);
        roads->speed_limits[(*count)++] =
            (struct speed_limit){ticks_of(limit->from), limit->speed_limit, openness};
        lane->speed_limit = (float)kerb_min(lane->speed_limit, limit->speed_limit);
        lane->openness = (float)kerb_min(lane->openness, openness);
        lane->flags |= limit->speed_limit != limits->speed_limit ? LANE_MIXED_LIMITS : 0;
    }
    roads->speed_limits[(*count)++] = (struct speed_limit){.from = INT32_MAX};
}

static uint8_t exit_flags(const struct kerb_network *network, const struct kerb_lane *lane)
{
    bool sees_late = true;
    for (uint32_t i = 0; i < lane->connection_count; i++)
        sees_late &=
            (network->connections.items[lane->first_connection + i].flags & KERB_CONNECTION_YIELDS) != 0;
    return (kerb_lane_leads_on(network, lane) ? LANE_LEADS_ON : 0) | (sees_late ? LANE_SEES_LATE : 0);
}

static bool add_lanes(struct roads *roads, const struct kerb_core *core, const uint32_t *numbers)
{
    const struct kerb_network *network = core->network;
    const float *gates = core->gates[KERB_LANES].positions;
    size_t speed_limit_count = 0;
    for (uint32_t i = 0; i < network->lanes.count; i++)
        speed_limit_count += network->lanes.items[i].speed_limit_count + 1;
    if (speed_limit_count > UINT32_MAX || !KERB_ALLOCATE_LINES(roads->lanes, network->lanes.count) ||
        !KERB_ALLOCATE_LINES(roads->links, network->links.count) ||
        !KERB_ALLOCATE_LINES(roads->speed_limits, speed_limit_count))
        return false;
    uint32_t limits = 0;
    for (uint32_t i = 0; i < network->lanes.count; i++) {
        const struct kerb_lane *lane = &network->lanes.items[i];
        const struct kerb_link *link = &network->links.items[lane->link];
        roads->links[lane->link] = (struct link){link->first_lane, link->lane_count, 0, 0};
        struct kerb_stretch narrowest = kerb_storage(core, i, core->largest, core->largest);
        roads->lanes[i] = (struct lane){
            .head = KERB_NONE,
            .tail = KERB_NONE,
            .storage = kerb_storage(core, i, KERB_SMALL, KERB_SMALL),
            .swept_to = kerb_stretch_is_empty(narrowest) ? INFINITY : narrowest.from,
            .length = lane->shape.length,
            .link = lane->link,
            .junction = numbers[link->to],
            .first_connection = lane->first_connection,
            .connection_count = (uint16_t)kerb_min(lane->connection_count, UINT16_MAX),
            .speed_limit_count = (uint16_t)kerb_min(lane->speed_limit_count, UINT16_MAX),
            .number = (uint8_t)(i - link->first_lane),
            .access = lane->access,
            .lane_count = (uint8_t)link->lane_count,
            .flags = exit_flags(network, lane) | (is_parallel(network, link) ? LANE_PARALLEL : 0) |
                     (gates && gates[i] != INFINITY ? LANE_GATED : 0),
        };
        add_speed_limits(roads, network, i, &limits);
    }
    for (uint32_t i = 0; i < network->lane_rules.count; i++) {
        const struct link *link = &roads->links[roads->lanes[network->lane_rules.items[i].lane].link];
        for (uint32_t k = 0; network->lane_rules.items[i].solid && k < link->lane_count; k++)
            roads->lanes[link->first_lane + k].flags |= LANE_SOLID_LINES;
    }
    return true;
}

static bool add_skews(struct roads *roads, const struct kerb_network *network)
{
    struct KERB_ARRAY(float) skews = {0};
    bool ok = true;
    for (struct link *link = roads->links; ok && link < roads->links + roads->link_count; link++) {
        const struct lane *inner = &roads->lanes[link->first_lane];
        if (inner->flags & LANE_PARALLEL)
            continue;
        uint32_t outer = link->first_lane + link->lane_count - 1;
        double longest = 0;
        for (uint32_t i = 0; i < link->lane_count; i++)
            longest = kerb_max(longest, inner[i].length);
        link->first_skew = skews.count;
        for (uint32_t at = 0; ok && at <= longest + SKEW_SPACING; at += SKEW_SPACING) {
            double position = kerb_min(at, inner->length);
            double skew = kerb_lane_abreast(network, link->first_lane, position, outer) - position;
            ok = KERB_PUSH(skews, (float)(skew / (link->lane_count - 1)));
        }
    }
    roads->skews = skews.items;
    return ok;
}

static bool add_connections(struct roads *roads, const struct kerb_junctions *junctions)
{
    const struct kerb_network *network = junctions->core->network;
    if (!KERB_ALLOCATE_LINES(roads->connections, network->connections.count))
        return false;
    for (uint32_t i = 0; i < network->connections.count; i++) {
        const struct kerb_connection *connection = &network->connections.items[i];

        uint32_t junction = network->links.items[roads->lanes[connection->from_lane].link].to;

        roads->connections[i] = (struct connection){
            .to_lane = connection->to_lane,
            .to_link = roads->lanes[connection->to_lane].link,
            .length = ticks_of(connection->shape.length),
            .speed_limit = connection->speed_limit,
            .openness = openness_of(connection->curvature),
            .bit = kerb_connection_number(network, i) & (unsigned)KERB_FAR_FOE,
            .turn = network->junctions.items[junction].flags & KERB_JUNCTION_JOINT
                        ? KERB_TURN_STRAIGHT
                        : connection->turn % (unsigned)KERB_TURN_COUNT,
            .flags = kerb_connection_controls(junctions, i) |
                     (junctions->components.of_lanes[connection->to_lane][KERB_RING] != KERB_NONE
                          ? KERB_CONNECTION_ON_RING
                          : 0),
        };
    }
    return true;
}

/* A reservation looks at the lanes out of its junction. It may change the room on a ring, which is kept with
 * the ring's first lane, or call a controller, which is kept with its first connection. */
static bool add_reaches(struct roads *roads, const struct kerb_network *network,
                        const struct kerb_components *components)
{
    uint32_t *keepers; /* by ring, and then by controller: one more than a junction */
    uint32_t *controllers = NULL;
    bool ok = KERB_ALLOCATE(keepers, (size_t)network->links.count + network->controllers.count) &&
              KERB_ALLOCATE(controllers, network->signal_count);
    for (uint32_t i = 0; ok && i < network->controllers.count; i++)
        for (uint32_t k = 0; k < network->controllers.items[i].signal_count; k++)
            controllers[network->controllers.items[i].first_signal + k] = network->links.count + i;
    for (uint32_t i = 0; ok && i < network->junctions.count; i++)
        roads->junctions[i] = (struct junction){1ULL << KERB_FAR_FOE, {i, i}};
    for (const struct kerb_connection *connection = network->connections.items;
         ok && connection < KERB_END_OF(network->connections); connection++) {
        uint32_t junction = roads->lanes[connection->from_lane].junction;
        struct span *reach = &roads->junctions[junction].reach;
        *reach = span_with(*reach, roads->lanes[connection->to_lane].junction);
        const uint32_t shared[] = {components->of_lanes[connection->from_lane][KERB_RING],
                                   components->of_lanes[connection->to_lane][KERB_RING],
                                   connection->signal == KERB_NONE ? KERB_NONE
                                                                   : controllers[connection->signal]};
        for (const uint32_t *thing = shared; thing < shared + KERB_COUNT_OF(shared); thing++) {
            if (*thing == KERB_NONE)
                continue;
            keepers[*thing] = keepers[*thing] ? keepers[*thing] : junction + 1;
            *reach = span_with(*reach, keepers[*thing] - 1);
        }
    }
    free(keepers);
    free(controllers);
    return ok;
}

/* It also looks at the lanes that its foes lead into. Those that only large vehicles touch are left out of
 * its reach, which therefore does not depend on the demand. */
static void add_foes(struct roads *roads, const struct kerb_junctions *junctions)
{
    const struct kerb_core *core = junctions->core;
    const struct kerb_foes *foes = &junctions->foes;
    for (uint32_t index = 0; index < core->network->connections.count; index++) {
        struct connection *connection = &roads->connections[index];
        for (const struct kerb_foe *foe = foes->all + foes->firsts[index];
             foe < foes->all + foes->firsts[index + 1]; foe++) {
            connection->foes |= 1ULL << foe->number;
            if (!foe->elsewhere || foe->size > KERB_SMALL)
                continue;
            struct span *reach =
                &roads->junctions[roads->lanes[core->network->connections.items[index].from_lane].junction]
                     .reach;
            *reach = span_with(
                *reach, roads
                            ->lanes[roads->connections[kerb_foe_connection(core, foe, index, connection->bit)]
                                        .to_lane]
                            .junction);
        }
    }
}

static bool lay_end_to_end(struct roads *roads)
{
    uint32_t *order = NULL;
    bool ok = KERB_ALLOCATE(roads->link_starts, roads->link_count) && KERB_ALLOCATE(order, roads->link_count);
    for (uint32_t i = 0; ok && i < roads->link_count; i++)
        roads->link_starts[i] = roads->lanes[roads->links[i].first_lane].junction;
    ok = ok && kerb_rank_keys(roads->link_starts, roads->link_count);
    for (uint32_t i = 0; ok && i < roads->link_count; i++)
        order[roads->link_starts[i]] = i;
    double total = 0;
    for (uint32_t i = 0; ok && i < roads->link_count; i++) {
        roads->link_starts[order[i]] = (uint32_t)kerb_min(total, UINT32_MAX - 2 * KERB_LONGEST_LANE);
        total += roads->lanes[roads->links[order[i]].first_lane].length + 1;
    }
    free(order);
    return ok;
}

bool kerb_roads_create(struct roads *roads, const struct kerb_junctions *junctions)
{
    const struct kerb_network *network = junctions->core->network;
    *roads = (struct roads){.link_count = network->links.count};
    uint32_t *numbers;
    bool ok = KERB_ALLOCATE(numbers, network->junctions.count) && number_junctions(network, numbers) &&
              add_lanes(roads, junctions->core, numbers) && add_skews(roads, network) &&
              add_connections(roads, junctions) &&
              KERB_ALLOCATE_LINES(roads->junctions, network->junctions.count) &&
              add_reaches(roads, network, &junctions->components) && lay_end_to_end(roads);
    ok = ok && KERB_RESERVE_LINES(roads->turns, 2 * (size_t)network->connections.count + roads->link_count);
    for (uint32_t link = 0; ok && link < roads->link_count; link++) {
        roads->links[link].first_turn = roads->turns.count;
        ok = kerb_turn_entries_add(&roads->turns, network, link);
    }
    if (ok)
        add_foes(roads, junctions);
    free(numbers);
    return ok;
}

void kerb_roads_free(struct roads *roads)
{
    void *arrays[] = {roads->lanes,        roads->connections, roads->links, roads->junctions,
                      roads->speed_limits, roads->link_starts, roads->skews, roads->turns.items};
    for (uint32_t i = 0; i < KERB_COUNT_OF(arrays); i++)
        free(arrays[i]);
}
