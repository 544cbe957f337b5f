/* Starts trips: pedestrians where they have room. A trip that is found to have no
 * way is unroutable. */
#include "base/text/text.h"
#include "sim/space/area/areas.h"
#include "sim/space/area/state.h"

#include <stdlib.h>

static const double chain_cell = 2;       /* m: more than two pedestrians' radii */
static const double fastest_walk = 10;    /* m/s */
static const double retry_interval = 0.5; /* s */

enum {
    NUDGES = 16
};

void kerb_areas_refuse(struct kerb_area_engine *areas, const struct visit *visit, enum obstacle cause)
{
    static const char *const complaints[] = {
        [NO_ROOM_AT_START] = "a trip is unroutable: there is no room for its body where it starts",
        [NO_ROOM_AT_GOAL] =
            "a trip is unroutable: its goal or a waypoint cannot be reached, having no room for its body",
        [NO_WAY] = "a trip is unroutable: its goal cannot be reached, for no way there is wide enough",
        [NO_COURSE] =
            "a trip is unroutable: its goal cannot be reached by any course that the vehicle can steer",
    };
    kerb_warn(areas->core->warnings, complaints[cause], "%s \"%.*s\"", kerb_kind_name(visit->trip.kind),
              KERB_QUOTED(kerb_trip_name(areas->core->demand, visit->number)));
    kerb_trip_refuse(areas->core, visit->number);
}

void kerb_areas_depart(struct kerb_area_engine *areas, struct visit *visit)
{
    visit->begun = true;
    kerb_trip_depart(areas->core, visit->number, now_of(areas));
}

/* Moves the trip's points to where the body has room, and checks that a way joins them. */
static enum obstacle place(struct kerb_area_engine *areas, struct visit *visit, struct kerb_ground *ground)
{
    struct kerb_area_trip *trip = &visit->trip;
    double most = KERB_AREA_SNAP_REACH + 2 * ground->radius;
    if (!kerb_ground_place(ground, &trip->from, most))
        return NO_ROOM_AT_START;
    if (trip->goal == KERB_NONE && !kerb_ground_place(ground, &trip->to, most))
        return NO_ROOM_AT_GOAL;
    struct kerb_vec *vias = areas->vias.items;
    for (uint32_t i = 0; i < trip->via_count; i++)
        if (!kerb_ground_place(ground, &vias[trip->first_via + i], most))
            return NO_ROOM_AT_GOAL;
    for (uint32_t leg = 1; leg <= trip->via_count; leg++) {
        struct kerb_goal goal = kerb_areas_goal(areas, visit, leg);
        areas->failed |= !kerb_ground_find_way(ground, vias[trip->first_via + leg - 1], &goal, &areas->way);
        if (areas->way.count == 0)
            return NO_WAY;
    }
    visit->placed = true;
    return NO_OBSTACLE;
}

double kerb_areas_desired_speed(const struct kerb_area_engine *areas, const struct visit *visit)
{
    const struct kerb_area_trip *trip = &visit->trip;
    struct kerb_random random =
        trip->group ? kerb_random_for(areas->model.seed, trip->group_key, DRAW_GROUP)
                    : kerb_random_for(areas->model.seed,
                                      kerb_random_key(kerb_trip_name(areas->core->demand, visit->number)),
                                      DRAW_TRAITS);
    double speed =
        trip->speed > 0
            ? trip->speed
            : kerb_trait_draw(&areas->parameters->area.movers[kerb_mode_of(trip->kind)].desired_speed,
                              &random);
    return trip->kind == KERB_PEDESTRIAN ? kerb_min(speed, fastest_walk) : speed;
}

/* Pedestrians, chained by cell. Unlike the crowd's index, this takes in those who set off in the same step.
 */

static uint32_t *chain_at(const struct kerb_area_engine *areas, struct kerb_vec at)
{
    uint64_t column = (uint64_t)(int64_t)floor(at.x / chain_cell);
    uint64_t row = (uint64_t)(int64_t)floor(at.y / chain_cell);
    return &areas->chain_heads.items[(row * 0x9e3779b1U + column) & (areas->chain_heads.count - 1)];
}

static void chain(struct kerb_area_engine *areas, uint32_t pedestrian)
{
    uint32_t *head = chain_at(areas, areas->pedestrians.items[pedestrian].walker.at);
    areas->chain_links.items[pedestrian] = *head;
    *head = pedestrian + 1;
}

/* With room for one more. */
static bool chain_all(struct kerb_area_engine *areas)
{
    if (areas->chained && areas->pedestrians.count < areas->chain_heads.count)
        return true;
    size_t size = 1;
    while (size <= areas->pedestrians.count)
        size *= 2;
    areas->chain_heads.count = 0;
    areas->failed |= !KERB_RESIZE(areas->chain_heads, size) || !KERB_RESERVE(areas->chain_links, size);
    for (uint32_t i = 0; !areas->failed && i < areas->pedestrians.count; i++)
        chain(areas, i);
    areas->chained = !areas->failed;
    return areas->chained;
}

static bool has_standing_room(const struct kerb_area_engine *areas, struct kerb_vec at, double spacing)
{
    for (int i = 0; i < 4; i++) {
        struct kerb_vec corner = kerb_along(at, (struct kerb_vec){i & 1 ? 1 : -1, i & 2 ? 1 : -1}, spacing);
        for (uint32_t link = *chain_at(areas, corner); link; link = areas->chain_links.items[link - 1])
            if (kerb_distance(areas->pedestrians.items[link - 1].walker.at, at) < spacing)
                return false;
    }
    for (uint32_t i = 0; i < areas->vehicles.count; i++) {
        const struct kerb_presence *presence = &areas->vehicles.items[i].driver.presence;
        struct kerb_outline path = kerb_entries_path_of(presence);
        if ((!presence->absent || presence->pressing) &&
            kerb_outline_near(&path, at, areas->parameters->area.walker.radius + KERB_WALKER_MARGIN))
            return false;
    }
    return true;
}

static double least_spacing(const struct kerb_area_engine *areas)
{
    const struct kerb_walker_parameters *walker = &areas->parameters->area.walker;
    return kerb_max(kerb_min(walker->core, 2 * walker->radius), 0.01);
}

/* The start itself if it is free, or else a place beside it. */
static bool find_standing_room(const struct kerb_area_engine *areas, const struct kerb_area_trip *trip,
                               const struct kerb_ground *ground, struct kerb_vec *at)
{
    double spacing = kerb_min(2 * ground->radius, chain_cell / 2);
    *at = trip->from;
    if (has_standing_room(areas, *at, trip->moving ? spacing : least_spacing(areas)))
        return true;
    for (int i = 1; i <= NUDGES; i++) {
        *at = kerb_along(trip->from, kerb_facing(i * GOLDEN_ANGLE), 0.65 * spacing * sqrt(i + 2));
        if (has_standing_room(areas, *at, spacing) &&
            kerb_walls_clear(&ground->walls, trip->from, *at, 0.99 * ground->radius))
            return true;
    }
    return false;
}

/* False if it has no way. */
static bool add_pedestrian(struct kerb_area_engine *areas, uint32_t index, struct kerb_ground *ground,
                           struct kerb_vec at)
{
    const struct visit *visit = &areas->visits.items[index];
    struct pedestrian pedestrian = {.walker = {.at = at,
                                               .desired_speed = (float)kerb_areas_desired_speed(areas, visit),
                                               .number = kerb_walker_number(areas->core, visit->number)},
                                    .ground = ground,
                                    .visit = index,
                                    .legs_left = visit->trip.via_count,
                                    .attraction = KERB_NONE,
                                    .best = INFINITY,
                                    .sociable = visit->trip.group || areas->attractions.count};
    areas->failed |= !KERB_RESERVE(areas->pedestrians, (size_t)areas->pedestrians.count + 1);
    if (areas->failed || !kerb_crowd_find_way(areas, &pedestrian))
        return false;
    areas->pedestrians.items[areas->pedestrians.count] = pedestrian;
    chain(areas, areas->pedestrians.count++);
    areas->index.intact = false;
    return true;
}

static void set_newest_walking(struct kerb_area_engine *areas, struct kerb_vec direction, double speed)
{
    struct pedestrian *pedestrian = &areas->pedestrians.items[areas->pedestrians.count - 1];
    pedestrian->walker.velocity = kerb_scaled(direction, speed);
    pedestrian->speed = (float)speed;
    pedestrian->facing[0] = (float)direction.x;
    pedestrian->facing[1] = (float)direction.y;
}

/* False if it is to wait. */
static bool start_walking(struct kerb_area_engine *areas, uint32_t index, struct kerb_ground *ground)
{
    struct visit *visit = &areas->visits.items[index];
    struct kerb_vec at;
    if (!find_standing_room(areas, &visit->trip, ground, &at))
        return false;
    if (!add_pedestrian(areas, index, ground, at)) {
        kerb_areas_refuse(areas, visit, NO_WAY);
        return true;
    }
    const struct kerb_walker *walker = &areas->pedestrians.items[areas->pedestrians.count - 1].walker;
    set_newest_walking(areas, kerb_unit(kerb_minus(walker->aim, at)),
                       visit->trip.moving ? walker->desired_speed : 0);
    kerb_areas_depart(areas, visit);
    return true;
}

/* NULL if memory ran out. */
static struct visit *visit_of(struct kerb_area_engine *areas, uint32_t trip)
{
    const struct kerb_demand *demand = areas->core->demand;
    uint32_t index = trip - demand->trips.count;
    areas->failed |= index >= areas->visits.count && !KERB_RESIZE(areas->visits, (size_t)index + 1);
    if (areas->failed)
        return NULL;
    struct visit *visit = &areas->visits.items[index];
    if (visit->known)
        return visit;
    *visit = (struct visit){demand->area_trips.items[index], trip, .known = true};
    const struct kerb_area_trip *asked = &demand->area_trips.items[index];
    visit->trip.first_via = areas->vias.count;
    for (uint32_t i = 0; i < asked->via_count; i++)
        areas->failed |= !KERB_PUSH(areas->vias, demand->vias.items[asked->first_via + i]);
    areas->failed |= asked->group && asked->group >= areas->parties.count &&
                     !KERB_RESIZE(areas->parties, (size_t)asked->group + 1);
    kerb_areas_foresee(areas);
    return areas->failed ? NULL : visit;
}

bool kerb_areas_insert(struct kerb_engine *engine, uint32_t trip)
{
    struct kerb_area_engine *areas = (struct kerb_area_engine *)engine;
    struct visit *visit = visit_of(areas, trip);
    struct kerb_ground *ground = visit ? kerb_areas_ground(areas, &visit->trip) : NULL;
    if (!ground || visit->begun)
        return ground != NULL;
    if (visit->placed && areas->core->steps % kerb_steps_in(areas->core, retry_interval) != 0)
        return false;
    enum obstacle obstacle = visit->placed ? NO_OBSTACLE : place(areas, visit, ground);
    if (obstacle != NO_OBSTACLE) {
        kerb_areas_refuse(areas, visit, obstacle);
        return true;
    }
    uint32_t index = (uint32_t)(visit - areas->visits.items);
    if (visit->trip.kind != KERB_PEDESTRIAN)
        return kerb_entries_line_up(areas, index, ground);
    return chain_all(areas) && start_walking(areas, index, ground);
}

static bool take_pedestrian(struct kerb_area_engine *areas, uint32_t index, struct kerb_ground *ground,
                            struct kerb_vec facing, double speed)
{
    struct kerb_vec at = areas->visits.items[index].trip.from;
    if (!chain_all(areas) || !has_standing_room(areas, at, least_spacing(areas)) ||
        !add_pedestrian(areas, index, ground, at))
        return false;
    set_newest_walking(areas, facing, speed);
    return true;
}

bool kerb_areas_hand_in(struct kerb_engine *engine, uint32_t trip, double heading, double speed)
{
    struct kerb_area_engine *areas = (struct kerb_area_engine *)engine;
    struct visit *visit = visit_of(areas, trip);
    struct kerb_ground *ground = visit ? kerb_areas_ground(areas, &visit->trip) : NULL;
    if (!ground || place(areas, visit, ground) != NO_OBSTACLE ||
        kerb_distance(kerb_area_trip_at(areas->core->demand, trip)->from, visit->trip.from) > 0 ||
        !(visit->trip.kind == KERB_PEDESTRIAN ? take_pedestrian : kerb_entries_take)(
            areas, (uint32_t)(visit - areas->visits.items), ground, kerb_facing(heading), speed))
        return false;
    kerb_areas_depart(areas, visit);
    return true;
}
