/* Trips over surfaces: those of the file that belong there, those of the scene's sources, and random ones.
 * Whether a way joins a trip's ends depends on the body, and is left to the moment when it sets off. */
#include "base/limits.h"
#include "base/text/text.h"
#include "demand/draft.h"

#include <stdlib.h>
#include <string.h>

static const double square_metres_a_walker = 25; /* in a run with no other demand */
static const double group_spread = 0.6;          /* m between companions as they set off */

enum {
    TRIES = 200,
    FEWEST_WALKERS = 20,
    MOST_WALKERS = 5000
};

#define DRAW_SOURCE UINT64_C(0xde00000010)
#define DRAW_WANDER UINT64_C(0xde00000020)

static const struct kerb_scene *surfaces_of(const struct kerb_draft *draft)
{
    return &draft->network->surfaces;
}

static double distance_to_surface(const struct kerb_draft *draft, uint32_t surface, struct kerb_vec point)
{
    struct kerb_box around = KERB_EMPTY_BOX;
    kerb_box_include(&around, point, KERB_AREA_SNAP_REACH);
    if (!kerb_boxes_meet(&around, &draft->surface_boxes[surface]))
        return INFINITY;
    return kerb_distance(
        point, kerb_zone_nearest(surfaces_of(draft), &surfaces_of(draft)->zones.items[surface], point));
}

/* The nearest that is open to the kind, if it is within `reach`; or KERB_NONE. */
static uint32_t surface_at(const struct kerb_draft *draft, enum kerb_kind kind, struct kerb_vec point,
                           double reach)
{
    uint32_t nearest = KERB_NONE;
    for (uint32_t i = 0; i < surfaces_of(draft)->zones.count; i++) {
        double distance = surfaces_of(draft)->zones.items[i].kinds & KERB_KIND_BIT(kind)
                              ? distance_to_surface(draft, i, point)
                              : INFINITY;
        if (distance <= reach) {
            reach = distance;
            nearest = i;
        }
    }
    return nearest;
}

/* Sets the trip's surface. */
static enum kerb_cause find_surface(const struct kerb_draft *draft, struct kerb_area_trip *trip)
{
    uint32_t surface = surface_at(draft, trip->kind, trip->from, KERB_AREA_SNAP_REACH);
    trip->surface = KERB_NONE;
    if (surface == KERB_NONE)
        return KERB_CAUSE_START_OUTSIDE;
    for (uint32_t i = 0; i <= trip->via_count; i++) {
        struct kerb_vec point =
            i < trip->via_count ? draft->demand->vias.items[trip->first_via + i] : trip->to;
        uint32_t there = surface_at(draft, trip->kind, point, KERB_AREA_SNAP_REACH);
        if (there != surface)
            return there == KERB_NONE ? KERB_CAUSE_GOAL_OUTSIDE : KERB_CAUSE_GOAL_CUT_OFF;
    }
    trip->surface = surface;
    return KERB_ROUTABLE;
}

bool kerb_draft_take_area_trips(struct kerb_draft *draft)
{
    struct kerb_demand *demand = draft->demand;
    if (!KERB_ALLOCATE(draft->surface_boxes, surfaces_of(draft)->zones.count))
        return false;
    for (uint32_t i = 0; i < surfaces_of(draft)->zones.count; i++)
        draft->surface_boxes[i] = kerb_zone_box(surfaces_of(draft), &surfaces_of(draft)->zones.items[i]);
    uint32_t kept = 0;
    for (uint32_t i = 0; i < demand->trips.count; i++) {
        const struct kerb_trip *listed = &demand->trips.items[i];
        const struct kerb_trip_extras *extras = &draft->extras.items[i];
        struct kerb_area_trip trip = {.depart = listed->depart,
                                      .from = listed->from,
                                      .to = listed->to,
                                      .goal = KERB_NONE,
                                      .first_via = extras->first_via,
                                      .via_count = extras->via_count,
                                      .group = extras->group,
                                      .group_key = extras->group_key,
                                      .id = listed->id,
                                      .type = listed->type,
                                      .speed = listed->speed,
                                      .kind = listed->kind,
                                      .listed = true};
        const char *id = kerb_trip_id(demand, listed);
        enum kerb_cause cause = find_surface(draft, &trip);
        bool has_roads = draft->network->links.count > 0;
        if (trip.kind != KERB_PEDESTRIAN && has_roads &&
            (cause || (extras->route && extras->route->arc_count > 0))) {
            draft->extras.items[kept] = *extras;
            demand->trips.items[kept++] = *listed;
            continue;
        }
        if (extras->halt_count > 0 ||
            (extras->route && extras->route->call_count + extras->flow->call_count > 0))
            kerb_warn(draft->warnings, "stops count only for vehicles on roads, and are passed over",
                      "\"%.*s\"", KERB_QUOTED(id));
        if (cause && has_roads) {
            if (trip.via_count > 0 || trip.group)
                kerb_warn(draft->warnings,
                          "waypoints and groups count only within an area, and are passed over", "\"%.*s\"",
                          KERB_QUOTED(id));
            trip.surface = KERB_LISTED_WALK;
        } else if (cause) {
            trip.cause = (uint8_t)cause;
            kerb_warn(draft->warnings, kerb_cause_warning(cause), "%s \"%.*s\"", kerb_kind_name(trip.kind),
                      KERB_QUOTED(id));
        }
        if (!KERB_PUSH(demand->area_trips, trip))
            return false;
    }
    demand->trips.count = kept;
    return true;
}

/* A random point of the zone that is on a surface open to the kind. Returns that surface, or KERB_NONE. */
static uint32_t draw_point(const struct kerb_draft *draft, const struct kerb_scene *scene,
                           const struct kerb_zone *zone, enum kerb_kind kind, struct kerb_random *random,
                           struct kerb_vec *point)
{
    struct kerb_box box = kerb_zone_box(scene, zone);
    for (int i = 0; i < TRIES; i++) {
        point->x = box.west + kerb_random_unit(random) * (box.east - box.west);
        point->y = box.south + kerb_random_unit(random) * (box.north - box.south);
        /* A zone that is thin, or lies along a wall, is met only by drawing points towards it. */
        bool desperate = i >= TRIES / 2;
        if (desperate)
            *point = kerb_zone_nearest(scene, zone, *point);
        uint32_t surface =
            desperate || kerb_zone_contains(scene, zone, *point)
                ? surface_at(draft, kind, *point, i >= TRIES * 3 / 4 ? KERB_AREA_SNAP_REACH : 0)
                : KERB_NONE;
        if (surface != KERB_NONE)
            return surface;
    }
    return KERB_NONE;
}

static bool is_goal_of(const struct kerb_zone *source, const struct kerb_zone *zone, enum kerb_kind kind)
{
    return zone->role == KERB_ROLE_GOAL && (zone->kinds & KERB_KIND_BIT(kind)) &&
           (!source || !source->goal || (zone->name && strcmp(zone->name, source->goal) == 0));
}

/* One of the source's goals that is on the trip's surface, and that it does not start in; or KERB_NONE. */
static uint32_t draw_goal(const struct kerb_draft *draft, const struct kerb_zone *source,
                          const struct kerb_area_trip *trip, struct kerb_random *random)
{
    const struct kerb_scene *scene = &draft->graph->scene;
    uint32_t chosen = KERB_NONE;
    uint32_t count = 0;
    for (uint32_t i = 0; i < scene->zones.count; i++) {
        const struct kerb_zone *zone = &scene->zones.items[i];
        if (!is_goal_of(source, zone, trip->kind) || kerb_zone_contains(scene, zone, trip->from))
            continue;
        struct kerb_vec point = kerb_zone_nearest(scene, zone, trip->from);
        bool joined = distance_to_surface(draft, trip->surface, point) <= KERB_AREA_SNAP_REACH ||
                      draw_point(draft, scene, zone, trip->kind, random, &point) == trip->surface;
        if (joined && kerb_random_below(random, ++count) == 0)
            chosen = i;
    }
    return chosen;
}

static enum kerb_kind kind_of(const struct kerb_draft *draft, uint32_t type)
{
    return type == KERB_NONE ? KERB_PEDESTRIAN : draft->demand->types.items[type].kind;
}

/* Adds a party that sets off from a source. Pedestrians have no type. */
static bool add_party(struct kerb_draft *draft, const struct kerb_zone *source, uint32_t type, double depart,
                      uint32_t size, struct kerb_random *random)
{
    enum kerb_kind kind = kind_of(draft, type);
    struct kerb_area_trip trip = {.depart = depart,
                                  .goal = KERB_NONE,
                                  .group = size > 1 ? ++draft->group_count : 0,
                                  .group_key = size > 1 ? random->state : 0,
                                  .type = type,
                                  .speed = source->speed,
                                  .kind = (uint8_t)kind,
                                  .moving = true};
    trip.surface = draw_point(draft, &draft->graph->scene, source, kind, random, &trip.from);
    if (trip.surface != KERB_NONE)
        trip.goal = draw_goal(draft, source, &trip, random);
    if (trip.goal == KERB_NONE) {
        trip.cause = trip.surface == KERB_NONE ? KERB_CAUSE_SOURCE_OUTSIDE : KERB_CAUSE_SOURCE_CUT_OFF;
        trip.surface = KERB_NONE;
    }
    struct kerb_vec first = trip.from;
    for (uint32_t i = 0; i < size; i++) {
        if (trip.surface == KERB_NONE)
            kerb_warn(draft->warnings, kerb_cause_warning(trip.cause), "%s from \"%.*s\"",
                      kerb_kind_name(kind), KERB_QUOTED(source->name ? source->name : ""));
        struct kerb_vec beside =
            kerb_along(first, kerb_facing(2 * KERB_PI * kerb_random_unit(random)), group_spread * sqrt(i));
        trip.from = kerb_zone_contains(&draft->graph->scene, source, beside) &&
                            surface_at(draft, kind, beside, 0) == trip.surface
                        ? beside
                        : first;
        if (!KERB_PUSH(draft->demand->area_trips, trip))
            return false;
    }
    return true;
}

static bool check_goals(const struct kerb_draft *draft, const struct kerb_zone *source, enum kerb_kind kind,
                        struct kerb_error *error)
{
    const struct kerb_scene *scene = &draft->graph->scene;
    for (uint32_t i = 0; i < scene->zones.count; i++)
        if (is_goal_of(source, &scene->zones.items[i], kind))
            return true;
    const char *name = source->name ? source->name : "";
    if (source->goal)
        return KERB_FAIL(
            error,
            "the source \"%.*s\" sends to \"%.*s\", but no goal of that name takes a %s: check the "
            "scene's names",
            KERB_QUOTED(name), KERB_QUOTED(source->goal), kerb_kind_name(kind));
    return KERB_FAIL(error, "the source \"%.*s\" has nowhere to send a %s: draw a polygon whose role is goal",
                     KERB_QUOTED(name), kerb_kind_name(kind));
}

static uint32_t party_size(const struct kerb_zone *source, enum kerb_kind kind)
{
    return kind == KERB_PEDESTRIAN && source->group_size > 1 ? source->group_size : 1;
}

/* The number of parties is exact, and their times are independent, as in a Poisson stream of that count. */
static bool add_source(struct kerb_draft *draft, uint32_t index, enum kerb_kind kind,
                       struct kerb_error *error)
{
    const struct kerb_zone *source = &draft->graph->scene.zones.items[index];
    double duration = draft->settings->duration;
    double end = source->end > 0 ? source->end
                 : duration > 0  ? duration
                                 : source->begin + draft->parameters->demand_period;
    double span = kerb_max((duration > 0 ? kerb_min(end, duration) : end) - source->begin, 0);
    double count = source->rate * draft->parameters->area.sources * span;
    if (!(count > 0))
        return true;
    if (!check_goals(draft, source, kind, error) ||
        !kerb_draft_admits(draft, count, "a source's rate", error))
        return false;
    struct kerb_random random = kerb_random_for(draft->settings->seed, index, DRAW_SOURCE + kind);
    uint32_t size = party_size(source, kind);
    for (uint32_t left = (uint32_t)round(count / size); left > 0; left--)
        if (!add_party(draft, source, kind == KERB_PEDESTRIAN ? KERB_NONE : kind,
                       source->begin + span * kerb_random_unit(&random), size, &random))
            return KERB_NO_MEMORY(error);
    return true;
}

/* One of the zones with this role and kind, in proportion to its area; or NULL. */
static const struct kerb_zone *draw_zone(const struct kerb_scene *scene, const double *areas,
                                         enum kerb_role role, enum kerb_kind kind, struct kerb_random *random)
{
    const struct kerb_zone *chosen = NULL;
    double total = 0;
    for (uint32_t i = 0; i < scene->zones.count; i++) {
        const struct kerb_zone *zone = &scene->zones.items[i];
        if (zone->role == role && (zone->kinds & KERB_KIND_BIT(kind))) {
            total += areas ? areas[i] : 1;
            chosen = kerb_random_unit(random) * total <= (areas ? areas[i] : 1) ? zone : chosen;
        }
    }
    return chosen;
}

/* From a source if the kind has any, or else from anywhere; and likewise to a goal. */
static bool add_random_trip(struct kerb_draft *draft, const double *areas, uint32_t type, double depart,
                            struct kerb_random *random, struct kerb_error *error)
{
    enum kerb_kind kind = kind_of(draft, type);
    const struct kerb_scene *surfaces = surfaces_of(draft);
    const struct kerb_zone *source = draw_zone(&draft->graph->scene, NULL, KERB_ROLE_SOURCE, kind, random);
    if (source)
        return check_goals(draft, source, kind, error) &&
               (add_party(draft, source, type, depart, 1, random) || KERB_NO_MEMORY(error));
    if (kind == KERB_PEDESTRIAN && draft->network->links.count > 0) {
        struct kerb_area_trip walk = {depart, .surface = KERB_RANDOM_WALK, .goal = KERB_NONE, .type = type,
                                      .kind = (uint8_t)kind};
        return KERB_PUSH(draft->demand->area_trips, walk) || KERB_NO_MEMORY(error);
    }
    const struct kerb_zone *surface = draw_zone(surfaces, areas, KERB_ROLE_AREA, kind, random);
    if (!surface)
        return KERB_FAIL(error,
                         "no area of this network is open to a %s: draw one, and add it with sketch2road",
                         kerb_kind_name(kind));
    struct kerb_area_trip trip = {.depart = depart,
                                  .surface = (uint32_t)(surface - surfaces->zones.items),
                                  .type = type,
                                  .kind = (uint8_t)kind};
    (void)draw_point(draft, surfaces, surface, kind, random, &trip.from);
    (void)draw_point(draft, surfaces, surface, kind, random, &trip.to);
    trip.goal = draw_goal(draft, NULL, &trip, random);
    return KERB_PUSH(draft->demand->area_trips, trip) || KERB_NO_MEMORY(error);
}

static bool add_random_trips(struct kerb_draft *draft, uint32_t count, bool on_foot, struct kerb_error *error)
{
    const struct kerb_scene *surfaces = surfaces_of(draft);
    double *areas = NULL;
    bool ok = kerb_draft_admits(draft, count, on_foot ? "--walkers" : "--trips", error) &&
              (KERB_ALLOCATE(areas, surfaces->zones.count) || KERB_NO_MEMORY(error));
    for (uint32_t i = 0; ok && i < surfaces->zones.count; i++)
        areas[i] = kerb_zone_area(surfaces, &surfaces->zones.items[i]);
    for (uint32_t i = 0; ok && i < count; i++) {
        struct kerb_random random = kerb_random_for(draft->settings->seed, i, DRAW_WANDER + on_foot);
        uint32_t type = on_foot ? KERB_NONE : kerb_draft_draw_type(draft, draft->generated_builds, &random);
        ok =
            add_random_trip(draft, areas, type, draft->parameters->demand_period * i / count, &random, error);
    }
    free(areas);
    return ok;
}

bool kerb_draft_add_area_trips(struct kerb_draft *draft, struct kerb_error *error)
{
    const struct kerb_scene *scene = &draft->graph->scene;
    for (uint32_t i = 0; i < scene->zones.count; i++)
        for (enum kerb_kind kind = KERB_CAR; kind < KERB_KIND_COUNT; kind++)
            if (scene->zones.items[i].role == KERB_ROLE_SOURCE &&
                (scene->zones.items[i].kinds & KERB_KIND_BIT(kind)) && !add_source(draft, i, kind, error))
                return false;
    return add_random_trips(draft, draft->settings->walkers, true, error) &&
           (draft->network->links.count > 0 || add_random_trips(draft, draft->settings->trips, false, error));
}

uint32_t kerb_default_walker_count(const struct kerb_graph *graph, const struct kerb_network *network)
{
    for (uint32_t i = 0; i < graph->scene.zones.count; i++)
        if (graph->scene.zones.items[i].role == KERB_ROLE_SOURCE && graph->scene.zones.items[i].rate > 0)
            return 0;
    double area = 0;
    for (uint32_t i = 0; i < network->surfaces.zones.count; i++)
        if (network->surfaces.zones.items[i].kinds & KERB_KIND_BIT(KERB_PEDESTRIAN))
            area += kerb_zone_area(&network->surfaces, &network->surfaces.zones.items[i]);
    return area > 0 ? (uint32_t)kerb_clamp(area / square_metres_a_walker, FEWEST_WALKERS, MOST_WALKERS) : 0;
}
