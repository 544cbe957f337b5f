#include "sim/lane/roads.h"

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

static void add_paces(struct roads *roads, const struct kerb_network *network, uint32_t index,
                      uint32_t *count)
{
    const struct kerb_lane *from = &network->lanes.items[index];
    const struct kerb_pace *paces = network->paces.items + from->first_pace;
    struct lane *lane = &roads->lanes[index];
    lane->first_pace = *count;
    lane->speed_limit = lane->openness = INFINITY;
    for (const struct kerb_pace *pace = paces; pace < paces + from->pace_count; pace++) {
        float openness = openness_of(pace->curvature);
        roads->paces[(*count)++] = (struct pace){ticks_of(pace->from), pace->speed_limit, openness};
        lane->speed_limit = (float)kerb_min(lane->speed_limit, pace->speed_limit);
        lane->openness = (float)kerb_min(lane->openness, openness);
        lane->flags |= pace->speed_limit != paces->speed_limit ? LANE_MIXED_LIMITS : 0;
    }
    roads->paces[(*count)++] = (struct pace){.from = INT32_MAX};
}

static uint8_t exit_flags(const struct kerb_network *network, const struct kerb_lane *lane)
{
    bool leads_on = false;
    bool sees_late = true;
    for (uint32_t i = 0; i < lane->path_count; i++) {
        uint8_t flags = network->paths.items[lane->first_path + i].flags;
        leads_on |= !(flags & KERB_PATH_LAST_RESORT);
        sees_late &= (flags & (KERB_PATH_LOOKS | KERB_PATH_STOPS)) != 0;
    }
    return (leads_on ? LANE_LEADS_ON : 0) | (sees_late ? LANE_SEES_LATE : 0);
}

static bool add_lanes(struct roads *roads, const struct kerb_core *core, const uint32_t *numbers)
{
    const struct kerb_network *network = core->network;
    const float *gates = core->gates[KERB_LANES].positions;
    size_t pace_count = 0;
    for (uint32_t i = 0; i < network->lanes.count; i++)
        pace_count += network->lanes.items[i].pace_count + 1;
    if (pace_count > UINT32_MAX || !KERB_ALLOCATE_LINES(roads->lanes, network->lanes.count) ||
        !KERB_ALLOCATE_LINES(roads->links, network->links.count) ||
        !KERB_ALLOCATE_LINES(roads->paces, pace_count))
        return false;
    uint32_t paces = 0;
    for (uint32_t i = 0; i < network->lanes.count; i++) {
        const struct kerb_lane *lane = &network->lanes.items[i];
        const struct kerb_link *link = &network->links.items[lane->link];
        roads->links[lane->link] = (struct link){link->first_lane, link->lane_count, 0};
        struct kerb_stretch narrowest = kerb_hold(core, i, core->largest, core->largest);
        roads->lanes[i] = (struct lane){
            .head = KERB_NONE,
            .tail = KERB_NONE,
            .hold = kerb_hold(core, i, KERB_SMALL, KERB_SMALL),
            .swept_to = kerb_stretch_is_empty(narrowest) ? INFINITY : narrowest.from,
            .length = lane->shape.length,
            .link = lane->link,
            .junction = numbers[link->to],
            .first_path = lane->first_path,
            .path_count = (uint16_t)kerb_min(lane->path_count, UINT16_MAX),
            .pace_count = (uint16_t)kerb_min(lane->pace_count, UINT16_MAX),
            .number = (uint8_t)(i - link->first_lane),
            .lane_count = (uint8_t)link->lane_count,
            .flags = exit_flags(network, lane) | (is_parallel(network, link) ? LANE_PARALLEL : 0) |
                     (gates && gates[i] != INFINITY ? LANE_GATED : 0),
        };
        add_paces(roads, network, i, &paces);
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

static bool add_paths(struct roads *roads, const struct kerb_junctions *junctions)
{
    const struct kerb_network *network = junctions->core->network;
    if (!KERB_ALLOCATE_LINES(roads->paths, network->paths.count))
        return false;
    for (uint32_t i = 0; i < network->paths.count; i++) {
        const struct kerb_path *path = &network->paths.items[i];

        uint32_t junction = network->links.items[roads->lanes[path->from_lane].link].to;

        roads->paths[i] = (struct path){
            .to_lane = path->to_lane,
            .to_link = roads->lanes[path->to_lane].link,
            .length = ticks_of(path->shape.length),
            .speed_limit = path->speed_limit,
            .openness = openness_of(path->curvature),
            .bit = kerb_path_number(network, i) & (unsigned)KERB_FAR_FOE,
            .turn = network->junctions.items[junction].flags & KERB_JUNCTION_JOINT
                        ? KERB_TURN_STRAIGHT
                        : path->turn % (unsigned)KERB_TURN_COUNT,
            .flags = kerb_path_controls(junctions, i),
        };
    }
    return true;
}

/* A grant looks at the lanes out of its junction. It may change the room on a ring, which is kept with the
 * ring's first lane, or call a controller, which is kept with its first path. */
static bool add_reaches(struct roads *roads, const struct kerb_network *network,
                        const struct kerb_districts *districts)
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
    for (const struct kerb_path *path = network->paths.items;
         ok && path < network->paths.items + network->paths.count; path++) {
        uint32_t junction = roads->lanes[path->from_lane].junction;
        struct span *reach = &roads->junctions[junction].reach;
        *reach = span_with(*reach, roads->lanes[path->to_lane].junction);
        const uint32_t shared[] = {districts->of_lanes[path->from_lane][KERB_RING],
                                   districts->of_lanes[path->to_lane][KERB_RING],
                                   path->signal == KERB_NONE ? KERB_NONE : controllers[path->signal]};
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
    for (uint32_t index = 0; index < core->network->paths.count; index++) {
        struct path *path = &roads->paths[index];
        for (const struct kerb_foe *foe = foes->all + foes->firsts[index];
             foe < foes->all + foes->firsts[index + 1]; foe++) {
            path->rivals |= 1ULL << foe->number;
            if (!foe->elsewhere || foe->size > KERB_SMALL)
                continue;
            struct span *reach =
                &roads->junctions[roads->lanes[core->network->paths.items[index].from_lane].junction].reach;
            *reach = span_with(
                *reach,
                roads->lanes[roads->paths[kerb_foe_path(core, foe, index, path->bit)].to_lane].junction);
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
              add_paths(roads, junctions) &&
              KERB_ALLOCATE_LINES(roads->junctions, network->junctions.count) &&
              add_reaches(roads, network, &junctions->districts) && lay_end_to_end(roads);
    if (ok)
        add_foes(roads, junctions);
    free(numbers);
    return ok;
}

void kerb_roads_free(struct roads *roads)
{
    void *arrays[] = {roads->lanes, roads->paths,       roads->links, roads->junctions,
                      roads->paces, roads->link_starts, roads->skews};
    for (uint32_t i = 0; i < KERB_COUNT_OF(arrays); i++)
        free(arrays[i]);
}
