/* The routes that a fit may load: those of the stored demand, those that the map suggests, and those that a
 * site needs. */
#include "assign/counts/state.h"
#include "route/costs.h"
#include "route/lanes.h"

#include <stdlib.h>
#include <string.h>

static const double local_reach = 3000; /* m as the crow flies, over which trips thin out by a factor of e */
static const double outside_reach = 10000; /* the same for those that go on beyond the map */
static const double walking_reach = 400; /* m, below which fewer and fewer trips within the map are driven */
static const double taste = 0.5;         /* the most that a driver adds to a road's time, as a share of it */
static const double detour_scale = 60;   /* s of detour that make a route through a site e times rarer */
static const float run_on = 10;          /* m past a site, at which a route that ends there does */
static const double unknown_dislike =
    6; /* s of detour that each s of such a trip counts as, if its kind has no prior */
static const double roadside_share =
    0.05; /* of a route that begins or ends at the site, against one that passes */

/* Drivers who only pass through keep to the greater roads, unless they save this share. */
static const double minor_road_dislike[KERB_ROAD_CLASS_COUNT] = {[KERB_TERTIARY] = 0.1,
                                                                 [KERB_UNCLASSIFIED] = 0.2,
                                                                 [KERB_RESIDENTIAL] = 0.5,
                                                                 [KERB_LIVING_STREET] = 0.5,
                                                                 [KERB_SERVICE] = 0.5};

enum {
    TASTES = 24, /* sets of costs, each for its share of the routes */
    FEWEST_ROUTES = 12000,
    MOST_ROUTES = 150000,
    ROUTES_A_LINK = 6,
    MOST_DRAWS = 50,  /* of two ends that are near enough */
    SITE_ROUTES = 32, /* tries for each detector */
    SITE_DRAWS = 24   /* of the ends of each, of which those most nearly in line with it are taken */
};

static struct kerb_vec point_of(const struct kerb_count_fit *fit, struct kerb_spot spot)
{
    return kerb_lane_point(fit->network, fit->network->links.items[spot.link].first_lane, spot.position);
}

static double length_of(const struct kerb_network *network, uint32_t link)
{
    return network->lanes.items[network->links.items[link].first_lane].shape.length;
}

/* Adds a route, of which all is set but what the way gives. */
static bool add_route(struct kerb_count_fit *fit, struct kerb_prior_route route, const struct kerb_route *way)
{
    route.start = way->start;
    route.goal = way->goal;
    route.first_leg = fit->legs.count;
    route.leg_count = way->leg_count;
    for (uint32_t i = 0; i < way->leg_count; i++) {
        uint32_t turn = i == 0 ? KERB_NONE
                               : kerb_turn_number(fit->network, kerb_leg_link(fit->router, way->legs[i - 1]),
                                                  kerb_leg_link(fit->router, way->legs[i]));
        if (!KERB_PUSH(fit->legs, way->legs[i]) || !KERB_PUSH(fit->turns, turn))
            return false;
    }
    return KERB_PUSH(fit->routes, route);
}

static bool add_stored_trips(struct kerb_count_fit *fit, unsigned counted_kinds)
{
    const struct kerb_demand *demand = &fit->given.first.demand;
    for (uint32_t i = 0, chooser = 0; i < demand->trips.count; i++) {
        const struct kerb_trip *trip = &demand->trips.items[i];
        bool may_change = chooser < fit->given.all.count && fit->given.all.items[chooser].trip == trip;
        uint32_t flow = may_change ? fit->given.all.items[chooser++].flow : KERB_NONE;
        if (trip->form != KERB_TRIP_ROUTED)
            continue;
        struct kerb_route way = {trip->start, trip->goal, demand->legs.items + trip->first_leg,
                                 trip->leg_count, 0};
        double seconds = kerb_route_seconds(fit->router, trip->kind, NULL, trip->depart, &way, NULL);
        /* It may well take twice as long in traffic. */
        if (isinf(seconds) || !kerb_profile_touches(&fit->profile, trip->depart, trip->depart + 2 * seconds))
            continue;
        double middle = trip->depart + seconds / 2;
        may_change = may_change && counted_kinds & KERB_KIND_BIT(trip->kind);
        struct kerb_prior_route route = {.trip = i,
                                         .flow = flow,
                                         .weight = kerb_profile_touches(&fit->profile, middle, middle + 1),
                                         .kind = trip->kind,
                                         .source = may_change ? KERB_FROM_DEMAND : KERB_BACKGROUND};
        fit->given_kinds |= (unsigned)may_change << trip->kind;
        if (!add_route(fit, route, &way))
            return false;
    }
    return true;
}

/* NULL if memory ran out. */
static const struct kerb_trip_ends *ends_for(struct kerb_count_fit *fit, enum kerb_kind kind)
{
    struct kerb_trip_ends *ends = &fit->ends[kind];
    if (ends->world)
        return ends;
    *ends = (struct kerb_trip_ends){fit->fitting->world, fit->counts, kind,
                                    .size = kerb_vehicle_size(&fit->fitting->parameters->vehicles[kind])};
    return kerb_trip_ends_find(ends) ? ends : NULL;
}

/* With `sets_off`, from the lanes that have room for that. */
static bool find_way(const struct kerb_count_fit *fit, enum kerb_kind kind, const struct kerb_spot spots[2],
                     bool sets_off, const struct kerb_delays *delays, struct kerb_route *way)
{
    struct kerb_journey journey = {.kind = kind,
                                   .start_count = 1,
                                   .goal_count = 1,
                                   .starts = {spots[0]},
                                   .goals = {spots[1]},
                                   .delays = delays};
    if (sets_off && kerb_lanes_matter(fit->router, kind))
        journey.start_lanes[0] = (uint8_t)kerb_lanes_with_room(&fit->ends[kind], spots[0].link);
    return kerb_route_journey(fit->router, fit->search, &journey, way);
}

/* A driver's liking is for a whole road, and so does not average out over its links. */
static void draw_tastes(const struct kerb_count_fit *fit, enum kerb_kind kind, uint32_t set,
                        struct kerb_delays *delays)
{
    const struct kerb_network *network = fit->network;
    for (uint32_t turn = 0; turn < delays->turn_count; turn++) {
        uint32_t link = network->lanes.items[network->connections.items[turn].from_lane].link;
        const struct kerb_link *road = &network->links.items[link];
        uint32_t edge = network->link_arcs.items[road->first_arc] / 2;
        struct kerb_random random =
            kerb_random_for((uint64_t)fit->fitting->run.seed,
                            (uint64_t)fit->fitting->world->graph.edges.items[edge].road * TASTES + set,
                            KERB_DRAW_PRIOR_COSTS);
        double share = taste * kerb_random_unit(&random) +
                       (kind == KERB_BICYCLE ? 0 : minor_road_dislike[road->road_class]);
        *kerb_delays_of_turn(delays, turn) = (float)(share * kerb_link_cost(network, kind, link));
    }
    kerb_delays_commit(delays);
}

/* Ends in proportion to their trips, and to a decay with the distance between them. */
static void draw_pair(const struct kerb_count_fit *fit, const struct kerb_trip_ends *ends,
                      struct kerb_random *random, struct kerb_trip_end pair[2])
{
    for (int draws = 0; draws < MOST_DRAWS; draws++) {
        pair[0] = kerb_trip_end_draw(ends, true, random);
        pair[1] = kerb_trip_end_draw(ends, false, random);
        double reach = pair[0].is_gateway || pair[1].is_gateway ? outside_reach : local_reach;
        if (kerb_random_unit(random) <
            exp(-kerb_distance(point_of(fit, pair[0].spot), point_of(fit, pair[1].spot)) / reach))
            return;
    }
}

/* Those who would have to go far round take a road beyond the map, or set off the other way. */
static double plausibility(const struct kerb_count_fit *fit, const struct kerb_route *way, bool is_local)
{
    double metres = way->goal.position - way->start.position;
    for (uint32_t i = 0; i + 1 < way->leg_count; i++)
        metres += length_of(fit->network, kerb_leg_link(fit->router, way->legs[i]));
    double straight = kerb_distance(point_of(fit, way->start), point_of(fit, way->goal));
    double directness = straight / kerb_max(metres, straight + 1);
    return directness * directness * (is_local ? kerb_min(straight / walking_reach, 1) : 1);
}

static bool add_map_routes(struct kerb_count_fit *fit, enum kerb_kind kind)
{
    const struct kerb_trip_ends *ends = ends_for(fit, kind);
    struct kerb_delays delays = {0};
    bool ok = ends && kerb_delays_create(&delays, fit->router, 0, 1, 1);
    uint32_t count =
        (uint32_t)kerb_clamp((double)ROUTES_A_LINK * fit->network->links.count, FEWEST_ROUTES, MOST_ROUTES);
    count /= kind == KERB_CAR ? TASTES : 3 * TASTES;
    for (uint32_t set = 0; ok && set < TASTES && ends->starts.count > 0 && ends->goals.count > 0; set++) {
        kerb_fitting_progress(fit->fitting, "counts: routes for the prior, %u %%", 100 * set / TASTES);
        draw_tastes(fit, kind, set, &delays);
        struct kerb_random random =
            kerb_random_for((uint64_t)fit->fitting->run.seed, kind * TASTES + set, KERB_DRAW_PRIOR_ENDS);
        for (uint32_t i = 0; ok && i < count; i++) {
            struct kerb_trip_end pair[2];
            struct kerb_route way;
            draw_pair(fit, ends, &random, pair);
            if (!find_way(fit, kind, (struct kerb_spot[]){pair[0].spot, pair[1].spot}, true, &delays, &way))
                continue;
            struct kerb_prior_route route = {
                .weight = plausibility(fit, &way, !pair[0].is_gateway && !pair[1].is_gateway),
                .kind = (uint8_t)kind,
                .source = KERB_FROM_MAP,
                .from_beyond = pair[0].is_gateway};
            kerb_trip_end_add_traits(ends, pair[0], route.traits);
            kerb_trip_end_add_traits(ends, pair[1], route.traits);
            ok = add_route(fit, route, &way);
        }
    }
    kerb_delays_free(&delays);
    return ok;
}

struct sorted_route {
    struct kerb_prior_route route;
    const uint32_t *legs;
};

/* Like routes lie together, so that rounding them in turn keeps the flows of the links that they share. */
static int compare_ways(const struct sorted_route *a, const struct sorted_route *b)
{
    if (a->route.source != b->route.source || a->route.kind != b->route.kind)
        return a->route.source != b->route.source ? a->route.source - b->route.source
                                                  : a->route.kind - b->route.kind;
    for (uint32_t i = 0; i < a->route.leg_count && i < b->route.leg_count; i++)
        if (a->legs[i] != b->legs[i])
            return a->legs[i] < b->legs[i] ? -1 : 1;
    const float keys[][2] = {{(float)a->route.leg_count, (float)b->route.leg_count},
                             {a->route.start.position, b->route.start.position},
                             {a->route.goal.position, b->route.goal.position}};
    for (uint32_t i = 0; i < KERB_COUNT_OF(keys); i++)
        if (keys[i][0] != keys[i][1])
            return keys[i][0] < keys[i][1] ? -1 : 1;
    return 0;
}

static int by_way(const void *first, const void *second)
{
    const struct sorted_route *a = first;
    const struct sorted_route *b = second;
    int order = compare_ways(a, b);
    return order ? order : (a->legs > b->legs) - (a->legs < b->legs);
}

/* Sorts the routes, and merges those of the map that are the same. */
static bool sort_routes(struct kerb_count_fit *fit)
{
    struct sorted_route *sorted = NULL;
    uint32_t count = fit->routes.count;
    if (!KERB_ALLOCATE(sorted, count))
        return false;
    for (uint32_t i = 0; i < count; i++)
        sorted[i] =
            (struct sorted_route){fit->routes.items[i], fit->legs.items + fit->routes.items[i].first_leg};
    qsort(sorted, count, sizeof *sorted, by_way);
    fit->routes.count = 0;
    for (uint32_t i = 0; i < count; i++) {
        if (i > 0 && sorted[i].route.source == KERB_FROM_MAP && compare_ways(&sorted[i - 1], &sorted[i]) == 0)
            fit->routes.items[fit->routes.count - 1].weight += sorted[i].route.weight;
        else
            fit->routes.items[fit->routes.count++] = sorted[i].route;
    }
    free(sorted);
    return true;
}

/* The kind that makes up a site's count: cars, unless they may not go there. */
static enum kerb_kind main_kind(const struct kerb_count_fit *fit, const struct kerb_count_site *site)
{
    const struct kerb_detector *detector = &fit->counts->detectors.items[site->first_detector];
    const struct kerb_link *links = fit->network->links.items;
    unsigned open = site->kinds & links[detector->link].access &
                    links[detector->exit == KERB_NONE ? detector->link : detector->exit].access;
    return (enum kerb_kind)__builtin_ctz(open ? open : site->kinds);
}

bool kerb_prior_make(struct kerb_count_fit *fit, struct kerb_error *error)
{
    struct kerb_fleet fleet = {.among = KERB_LARGE};
    unsigned counted = 0; /* by any site */
    unsigned wanted = 0;  /* as the traffic of the whole map */
    for (uint32_t i = 0; i < fit->counts->sites.count; i++) {
        const struct kerb_count_site *site = &fit->counts->sites.items[i];
        if (site->mismatch)
            continue;
        counted |= site->kinds;
        wanted |= site->kinds & -site->kinds;
        fleet.kinds |= KERB_KIND_BIT(main_kind(fit, site));
    }
    fleet.kinds |= fit->named_kinds = wanted;
    for (uint32_t i = 0; i < fit->given.first.demand.trips.count; i++)
        fleet.kinds |= KERB_KIND_BIT(fit->given.first.demand.trips.items[i].kind);
    for (enum kerb_kind kind = KERB_CAR; kind < KERB_VEHICLE_KIND_COUNT; kind++) {
        const struct kerb_vehicle_parameters *vehicle = &fit->fitting->parameters->vehicles[kind];
        fleet.lengths[kind] = (float)vehicle->length;
        fleet.sizes[kind] = kerb_vehicle_size(vehicle) == KERB_SMALL ? KERB_SMALL : KERB_LARGE;
    }
    if (!kerb_router_create(&fit->router, fit->network, &fleet, error))
        return false;
    bool ok = (fit->search = kerb_search_create(fit->router)) && add_stored_trips(fit, counted);
    for (enum kerb_kind kind = KERB_CAR; ok && kind < KERB_VEHICLE_KIND_COUNT; kind++)
        ok = !(wanted & ~fit->given_kinds & KERB_KIND_BIT(kind)) || add_map_routes(fit, kind);
    return (ok && sort_routes(fit)) || KERB_NO_MEMORY(error);
}

/* The making of one route through a detector. */
struct passage {
    struct kerb_count_fit *fit;
    const struct kerb_detector *detector;
    enum kerb_kind kind;
    struct kerb_random random;
    struct kerb_indices legs;
    bool out_of_memory;
};

/* Ends from the stored demand, where it is the prior and with `given`, and otherwise from the map. False if
 * there are none. */
static bool draw_ends_about(struct passage *work, bool given, struct kerb_trip_end best[2])
{
    const struct kerb_count_fit *fit = work->fit;
    const struct kerb_trip_ends *ends = &fit->ends[work->kind];
    struct kerb_vec site = point_of(fit, (struct kerb_spot){work->detector->link, work->detector->position});
    double least = INFINITY;
    for (int draws = 0; draws < SITE_DRAWS && ends->starts.count > 0 && ends->goals.count > 0; draws++) {
        struct kerb_trip_end pair[2];
        draw_pair(fit, ends, &work->random, pair);
        const struct kerb_prior_route *like =
            given ? &fit->routes.items[kerb_random_below(&work->random, fit->routes.count)] : NULL;
        if (like && like->source == KERB_FROM_DEMAND && like->kind == work->kind &&
            kerb_lanes_with_room(ends, like->start.link)) {
            pair[0] = (struct kerb_trip_end){like->start, false};
            pair[1] = (struct kerb_trip_end){like->goal, false};
        }
        struct kerb_vec from = point_of(fit, pair[0].spot);
        struct kerb_vec to = point_of(fit, pair[1].spot);
        double round_about =
            (kerb_distance(from, site) + kerb_distance(site, to)) / (kerb_distance(from, to) + 1);
        if (round_about < least) {
            least = round_about;
            memcpy(best, pair, sizeof pair);
        }
    }
    return least < INFINITY;
}

/* Goes on from the last leg by the quickest way. False if there is none, or it comes back on itself. */
static bool extend(struct passage *work, struct kerb_spot from, struct kerb_spot to)
{
    const struct kerb_router *router = work->fit->router;
    struct kerb_indices *legs = &work->legs;
    struct kerb_route way;
    if (!find_way(work->fit, work->kind, (struct kerb_spot[]){from, to}, legs->count == 0, NULL, &way))
        return false;
    uint32_t before = legs->count;
    for (uint32_t i = before > 0; i < way.leg_count; i++) {
        uint32_t link = kerb_leg_link(router, way.legs[i]);
        uint32_t leg = i == 0 ? link : kerb_leg_after(router, work->kind, legs->items[legs->count - 1], link);
        for (uint32_t k = 0; k < before; k++)
            leg = kerb_leg_link(router, legs->items[k]) == link ? KERB_NONE : leg;
        if (leg == KERB_NONE || (work->out_of_memory = !KERB_PUSH(*legs, leg)))
            return false;
    }
    return true;
}

/* Whether the parts join up lane by lane. */
static bool can_be_driven(const struct passage *work)
{
    const struct kerb_count_fit *fit = work->fit;
    if (work->legs.count == 0)
        return false;
    uint32_t link = work->legs.items[0];
    unsigned lanes = kerb_lanes_with_room(&fit->ends[work->kind], link);
    for (uint32_t i = 1; lanes && i < work->legs.count; i++) {
        uint32_t next = kerb_leg_link(fit->router, work->legs.items[i]);
        lanes = kerb_lanes_after(fit->network, work->kind, link,
                                 kerb_lanes_reached(fit->router, work->kind, link, lanes), next);
        link = next;
    }
    return lanes != 0;
}

/* The tries take turns at beginning on the site's own link and at ending on it, which a dead end needs. */
static bool try_passage(struct passage *work, uint32_t number)
{
    struct kerb_count_fit *fit = work->fit;
    const struct kerb_trip_ends *ends = &fit->ends[work->kind];
    const struct kerb_detector *detector = work->detector;
    struct kerb_spot before = {detector->link, detector->position};
    struct kerb_spot after = detector->exit == KERB_NONE ? before : (struct kerb_spot){detector->exit, 0};
    struct kerb_trip_end pair[2] = {0};
    if (!draw_ends_about(work, fit->given_kinds >> work->kind & 1 && number % 8 < 7, pair))
        return true;
    bool starts_here = (number % 8 == 1 || number == 2) && kerb_lanes_with_room(ends, before.link);
    bool ends_here = number % 8 == 3 || number == 2;
    if (starts_here)
        pair[0] = (struct kerb_trip_end){kerb_link_end(ends, before.link, true), false};
    if (ends_here) {
        pair[1].spot = kerb_link_end(ends, after.link, false);
        pair[1].spot.position =
            fminf(pair[1].spot.position, fmaxf(ends->counted[after.link].to, after.position + run_on));
    }
    work->legs.count = 0;
    struct kerb_route quickest;
    if (!extend(work, pair[0].spot, before) || !extend(work, before, after) ||
        !extend(work, after, pair[1].spot) || !can_be_driven(work) ||
        !find_way(fit, work->kind, (struct kerb_spot[]){pair[0].spot, pair[1].spot}, true, NULL, &quickest))
        return !work->out_of_memory;
    struct kerb_route way = {pair[0].spot, pair[1].spot, work->legs.items, work->legs.count, 0};
    double seconds = kerb_route_seconds(fit->router, work->kind, NULL, 0, &way, NULL);
    /* Nothing is known of a kind that is there only for a road that is closed to cars, so it goes as little
     * way as may be. */
    bool is_known = (fit->named_kinds | fit->given_kinds) & KERB_KIND_BIT(work->kind);
    double detour = is_known ? seconds - quickest.seconds : unknown_dislike * seconds;
    double weight =
        exp(-kerb_clamp(detour / detour_scale, 0, 100)) * pow(roadside_share, starts_here + ends_here);
    return add_route(fit,
                     (struct kerb_prior_route){.site = detector->site,
                                               .weight = weight,
                                               .kind = (uint8_t)work->kind,
                                               .source = KERB_FOR_SITE,
                                               .from_beyond = pair[0].is_gateway},
                     &way);
}

bool kerb_prior_serve_site(struct kerb_count_fit *fit, uint32_t site)
{
    const struct kerb_count_site *own = &fit->counts->sites.items[site];
    struct passage work = {
        fit, .kind = main_kind(fit, own),
        .random = kerb_random_for((uint64_t)fit->fitting->run.seed, site, KERB_DRAW_SITE_ROUTES)};
    uint32_t first = fit->routes.count;
    bool ok = ends_for(fit, work.kind) != NULL;
    for (uint32_t i = 0; ok && i < own->detector_count * SITE_ROUTES; i++) {
        work.detector = &fit->counts->detectors.items[own->first_detector + i / SITE_ROUTES];
        ok = try_passage(&work, i % SITE_ROUTES);
    }
    free(work.legs.items);
    double total = 0;
    for (uint32_t i = first; i < fit->routes.count; i++)
        total += fit->routes.items[i].weight;
    for (uint32_t i = first; i < fit->routes.count; i++)
        fit->routes.items[i].weight /= total;
    return ok;
}
