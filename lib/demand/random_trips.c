/* Random trips that are routable by construction: both ends lie in the network's core, or else the goal is
 * the end of a random drive from the start. */
#include "base/limits.h"
#include "demand/draft.h"
#include "geom/grid.h"

#include <stdlib.h>

enum {
    MOST_TRIES = 200, /* at ends that are a sensible distance apart */
    MOST_DRIVEN_LINKS = 1000,
    FEWEST_DEFAULT_TRIPS = 20,
    MOST_DEFAULT_TRIPS = 20000
};

/* m, as the crow flies. On a small map the least is a share of its diagonal instead. */
static const double shortest_trip = 300;
static const double longest_trip = 4000;
static const double shortest_share = 0.25;

/* A core with less of the lanes than this is one loop in a network of through roads, and no place for all
 * trips. */
static const double least_core_share = 0.1;

/* Ends keep to ordinary streets if these make up this share of the lanes that could be used. */
static const double least_street_share = 0.02;

/* Trips for each metre of public lane and each second: two a kilometre in a quarter of an hour. */
static const double default_trip_rate = 2.0 / 1000 / 900;

struct choice {
    uint32_t link;
    double upto; /* m of lane on this link and those before it */
};

/* The links where the trips of one build may have their ends. */
struct pool {
    struct KERB_ARRAY(struct choice) choices;
    struct kerb_build build;
    bool in_core;
    double shortest; /* m */
};

/* What a link must be to join a pool. */
enum {
    IN_CORE = 1,
    A_STREET = 2
};

static double lane_metres(const struct kerb_network *network, const struct kerb_link *link)
{
    return (double)network->lanes.items[link->first_lane].shape.length * link->lane_count;
}

static bool qualifies(const struct kerb_draft *draft, struct kerb_build build, uint32_t link, unsigned needs)
{
    enum kerb_kind kind = build.kind;
    const struct kerb_link *road = &draft->network->links.items[link];
    bool street = road->road_class != KERB_MOTORWAY && !(road->flags & KERB_LINK_SLIP_ROAD) &&
                  !(road->local & KERB_KIND_BIT(kind));
    return (street || !(needs & A_STREET)) && kerb_draft_starting_lane(draft, build, link) != KERB_NONE &&
           (!(needs & IN_CORE) || kerb_link_in_core(draft->router, kind, link));
}

static double qualifying_metres(const struct kerb_draft *draft, struct kerb_build build, unsigned needs)
{
    double metres = 0;
    for (uint32_t link = 0; link < draft->network->links.count; link++)
        if (qualifies(draft, build, link, needs))
            metres += lane_metres(draft->network, &draft->network->links.items[link]);
    return metres;
}

static bool fill_pool(struct pool *pool, const struct kerb_draft *draft, struct kerb_build build)
{
    pool->build = build;
    const struct kerb_network *network = draft->network;
    pool->in_core =
        qualifying_metres(draft, build, IN_CORE) > least_core_share * qualifying_metres(draft, build, 0);
    unsigned needs = pool->in_core ? IN_CORE : 0;
    if (qualifying_metres(draft, build, needs | A_STREET) >
        least_street_share * qualifying_metres(draft, build, needs))
        needs |= A_STREET;
    struct kerb_box box = KERB_EMPTY_BOX;
    double metres = 0;
    for (uint32_t link = 0; link < network->links.count; link++) {
        if (!qualifies(draft, build, link, needs))
            continue;
        const struct kerb_link *road = &network->links.items[link];
        metres += lane_metres(network, road);
        kerb_box_include(&box, kerb_lane_point(network, road->first_lane, 0), 0);
        kerb_box_include(&box, kerb_lane_point(network, road->first_lane, KERB_LONGEST_LANE), 0);
        if (!KERB_PUSH(pool->choices, (struct choice){link, metres}))
            return false;
    }
    double diagonal = kerb_norm((struct kerb_vec){box.east - box.west, box.north - box.south});
    pool->shortest = kerb_min(shortest_trip, shortest_share * diagonal);
    return true;
}

static struct kerb_spot draw_spot(const struct kerb_draft *draft, const struct pool *pool,
                                  struct kerb_random *random)
{
    const struct choice *choices = pool->choices.items;
    double metre = kerb_random_unit(random) * choices[pool->choices.count - 1].upto;
    uint32_t low = 0;
    for (uint32_t count = pool->choices.count; count > 1; count -= count / 2)
        low += choices[low + count / 2 - 1].upto <= metre ? count / 2 : 0;
    uint32_t lane = kerb_draft_starting_lane(draft, pool->build, choices[low].link);
    struct kerb_stretch storage = kerb_draft_storage(draft, pool->build, lane);
    return kerb_lane_spot(draft->network, lane,
                          storage.from + kerb_random_unit(random) * ((double)storage.to - storage.from));
}

/* A random turn that through traffic may take, or KERB_NONE. */
static uint32_t draw_next_leg(const struct kerb_router *router, enum kerb_kind kind, uint32_t leg,
                              struct kerb_random *random)
{
    uint32_t drawn = KERB_NONE;
    uint32_t seen = 0;
    for (uint32_t i = 0; i < kerb_leg_exit_count(router, kind, leg); i++) {
        struct kerb_exit way = kerb_leg_exit(router, kind, leg, i);
        if (!way.local && !way.back && kerb_random_below(random, ++seen) == 0)
            drawn = way.leg;
    }
    return drawn;
}

/* Where a drive of a random length from `start` ends, or runs out of road. */
static struct kerb_spot drive_from(const struct kerb_draft *draft, const struct pool *pool,
                                   enum kerb_kind kind, struct kerb_spot start, struct kerb_random *random)
{
    const struct kerb_network *network = draft->network;
    double position =
        start.position + pool->shortest + kerb_random_unit(random) * (longest_trip - pool->shortest);
    uint32_t leg = start.link;
    for (int driven = 0;; driven++) {
        uint32_t link = kerb_leg_link(draft->router, leg);
        double length = network->lanes.items[network->links.items[link].first_lane].shape.length;
        leg = draw_next_leg(draft->router, kind, leg, random);
        if (position <= length || leg == KERB_NONE || driven == MOST_DRIVEN_LINKS)
            return (struct kerb_spot){link, (float)kerb_min(position, length)};
        position -= length;
    }
}

static struct kerb_vec point_of(const struct kerb_network *network, struct kerb_spot spot)
{
    return kerb_lane_point(network, network->links.items[spot.link].first_lane, spot.position);
}

/* Draws until the ends are a sensible distance apart, and otherwise keeps the pair that came closest. */
static void draw_ends(const struct kerb_draft *draft, const struct pool *pool, struct kerb_trip *trip,
                      struct kerb_random *random)
{
    double least_miss = INFINITY;
    struct kerb_spot start = {0};
    struct kerb_vec from = {0};
    for (int tries = 0; tries < MOST_TRIES && least_miss > 0; tries++) {
        if (tries == 0 || !pool->in_core) {
            start = draw_spot(draft, pool, random);
            from = point_of(draft->network, start);
        }
        struct kerb_spot goal = pool->in_core ? draw_spot(draft, pool, random)
                                              : drive_from(draft, pool, trip->kind, start, random);
        struct kerb_vec to = point_of(draft->network, goal);
        double distance = kerb_distance(from, to);
        double miss = kerb_max(pool->shortest - distance, distance - longest_trip);
        if (miss < least_miss) {
            least_miss = miss;
            trip->start = start;
            trip->goal = goal;
            trip->from = from;
            trip->to = to;
        }
    }
}

static bool draw_trips(struct kerb_draft *draft, const struct pool *pools, unsigned builds,
                       struct kerb_error *error)
{
    const struct kerb_demand_settings *settings = draft->settings;
    if (!builds)
        return KERB_FAIL(
            error, "no lane of this network is long enough for a vehicle to start on: use a larger map");
    if (!kerb_draft_reserve(draft, settings->trips, "--trips", error))
        return false;
    struct kerb_trip *trips = draft->demand->trips.items + draft->demand->trips.count;
    draft->demand->trips.count += settings->trips;
#pragma omp parallel for num_threads(settings->threads > 1 ? settings->threads : 1)
    for (uint32_t i = 0; i < settings->trips; i++) {
        struct kerb_random random = kerb_random_for(settings->seed, i, KERB_DRAW_TRIP);
        uint32_t type = kerb_draft_draw_type(draft, builds, &random);
        const struct kerb_vehicle_parameters *vehicle = &draft->demand->types.items[type];
        trips[i] = (struct kerb_trip){.depart = draft->parameters->demand_period * i / settings->trips,
                                      .lane = KERB_NONE,
                                      .type = type,
                                      .kind = vehicle->kind,
                                      .form = KERB_TRIP_ROUTED};
        draw_ends(draft, &pools[kerb_build_of(vehicle)], &trips[i], &random);
    }
    return true;
}

bool kerb_draft_add_random_trips(struct kerb_draft *draft, struct kerb_error *error)
{
    struct pool pools[KERB_BUILD_COUNT] = {0};
    unsigned builds = 0;
    bool ok = true;
    for (uint32_t build = 0; ok && build < KERB_BUILD_COUNT; build++) {
        if (draft->generated_builds >> build & 1)
            ok = fill_pool(&pools[build], draft, kerb_build_at(build)) || KERB_NO_MEMORY(error);
        builds |= (unsigned)(pools[build].choices.count > 0) << build;
    }
    ok = ok && draw_trips(draft, pools, builds, error);
    for (uint32_t i = 0; ok && i < draft->generated_types.count; i++) {
        const struct kerb_vehicle_parameters *vehicle =
            &draft->demand->types.items[draft->generated_types.items[i]];
        if (!(builds >> kerb_build_of(vehicle) & 1))
            kerb_warn(draft->warnings,
                      "a type of vehicle is left out, because no lane has room for it to start", "%s",
                      vehicle->name);
    }
    for (uint32_t build = 0; build < KERB_BUILD_COUNT; build++)
        free(pools[build].choices.items);
    return ok;
}

uint32_t kerb_default_trip_count(const struct kerb_network *network, const struct kerb_parameters *parameters)
{
    double metres = 0;
    for (uint32_t i = 0; i < network->links.count; i++) {
        const struct kerb_link *link = &network->links.items[i];
        if ((link->access & ~link->local & KERB_MOTOR_KINDS) && link->road_class != KERB_SERVICE)
            metres += lane_metres(network, link);
    }
    return (uint32_t)kerb_clamp(round(metres * default_trip_rate * parameters->demand_period),
                                FEWEST_DEFAULT_TRIPS, MOST_DEFAULT_TRIPS);
}
