/* Starts trips: pedestrians where they have room. A trip that is found to have no
 * way is unroutable. */
#include "base/text/text.h"
#include "sim/space/area/areas.h"
#include "sim/space/area/starts.h"
#include "sim/space/crowd/crowd.h"

#include <stdlib.h>

static const double foresight =
    300; /* s before a vehicle comes, from which the others leave room for its size */
static const double widest_spacing = 1;   /* m between those who set off */
static const double fastest_walk = 10;    /* m/s */
static const double retry_interval = 0.5; /* s */

enum {
    NUDGES = 16
};

void kerb_areas_foresee(struct kerb_space *space)
{
    const struct kerb_demand *demand = space->core->demand;
    for (; space->next_foreseen < demand->area_trips.count &&
           demand->area_trips.items[space->next_foreseen].depart < space->core->now + foresight;
         space->next_foreseen++) {
        const struct kerb_area_trip *trip = &demand->area_trips.items[space->next_foreseen];
        if (trip->kind != KERB_PEDESTRIAN && trip->surface != KERB_NONE) {
            space->longest = kerb_max(space->longest, body_of(space, trip)->length);
            space->widest = kerb_max(space->widest, body_of(space, trip)->width);
        }
    }
}

void kerb_areas_refuse(struct kerb_space *space, const struct visit *visit, enum obstacle cause)
{
    static const enum kerb_cause causes[] = {
        [NO_ROOM_AT_START] = KERB_CAUSE_NO_ROOM_AT_START,
        [NO_ROOM_AT_GOAL] = KERB_CAUSE_NO_ROOM_AT_GOAL,
        [NO_WAY] = KERB_CAUSE_TOO_NARROW,
        [NO_COURSE] = KERB_CAUSE_NO_COURSE,
    };
    kerb_warn(space->core->warnings, kerb_cause_warning(causes[cause]), "%s \"%.*s\"",
              kerb_kind_name(visit->trip.kind),
              KERB_QUOTED(kerb_trip_name(space->core->demand, visit->number)));
    kerb_trip_refuse(space->core, visit->number, causes[cause]);
}

void kerb_areas_depart(struct kerb_space *space, struct visit *visit)
{
    visit->begun = true;
    kerb_trip_depart(space->core, visit->number, now_of(space));
}

/* Moves the trip's points to where the body has room, and checks that a way joins them. */
static enum obstacle place(struct kerb_space *space, struct visit *visit, struct kerb_ground *ground)
{
    struct kerb_area_trip *trip = &visit->trip;
    double most = KERB_AREA_SNAP_REACH + 2 * ground->radius;
    if (!kerb_ground_place(ground, &trip->from, most))
        return NO_ROOM_AT_START;
    if (trip->goal == KERB_NONE && !kerb_ground_place(ground, &trip->to, most))
        return NO_ROOM_AT_GOAL;
    struct kerb_vec *vias = space->vias.items;
    for (uint32_t i = 0; i < trip->via_count; i++)
        if (!kerb_ground_place(ground, &vias[trip->first_via + i], most))
            return NO_ROOM_AT_GOAL;
    for (uint32_t leg = 1; leg <= trip->via_count; leg++) {
        struct kerb_goal goal = kerb_space_goal(space, visit, leg);
        space->failed |= !kerb_ground_find_way(ground, vias[trip->first_via + leg - 1], &goal, &space->way);
        if (space->way.count == 0)
            return NO_WAY;
    }
    visit->placed = true;
    return NO_OBSTACLE;
}

double kerb_areas_desired_speed(const struct kerb_space *space, const struct visit *visit)
{
    const struct kerb_area_trip *trip = &visit->trip;
    struct kerb_random random =
        trip->group ? kerb_random_for(space->model.seed, trip->group_key, DRAW_GROUP)
                    : kerb_random_for(space->model.seed,
                                      kerb_random_key(kerb_trip_name(space->core->demand, visit->number)),
                                      DRAW_TRAITS);
    double speed =
        trip->speed > 0
            ? trip->speed
            : kerb_trait_draw(&space->parameters->area.movers[kerb_mode_of(trip->kind)].desired_speed,
                              &random);
    return trip->kind == KERB_PEDESTRIAN ? kerb_min(speed, fastest_walk) : speed;
}

static double least_spacing(const struct kerb_space *space)
{
    const struct kerb_walker_parameters *walker = &space->parameters->area.walker;
    return kerb_max(kerb_min(walker->core, 2 * walker->radius), 0.01);
}

/* The start itself if it is free, or else a place beside it. */
static bool find_standing_room(struct kerb_space *space, const struct kerb_area_trip *trip,
                               const struct kerb_ground *ground, struct kerb_vec *at)
{
    double spacing = kerb_min(2 * ground->radius, widest_spacing);
    *at = trip->from;
    if (kerb_space_has_standing_room(space, *at, trip->moving ? spacing : least_spacing(space)))
        return true;
    for (int i = 1; i <= NUDGES; i++) {
        *at = kerb_along(trip->from, kerb_facing(i * GOLDEN_ANGLE), 0.65 * spacing * sqrt(i + 2));
        if (kerb_space_has_standing_room(space, *at, spacing) &&
            kerb_walls_clear(&ground->walls, trip->from, *at, 0.99 * ground->radius))
            return true;
    }
    return false;
}

/* False if it has no way. */
static bool add_pedestrian(struct kerb_space *space, const struct visit *visit, struct kerb_ground *ground,
                           struct kerb_vec at)
{
    struct pedestrian pedestrian = {.walker = {.at = at,
                                               .desired_speed = (float)kerb_areas_desired_speed(space, visit),
                                               .number = kerb_walker_number(space->core, visit->number)},
                                    .ground = ground,
                                    .trip = visit->number,
                                    .z = ground->surface->z,
                                    .legs_left = visit->trip.via_count,
                                    .attraction = KERB_NONE,
                                    .best = INFINITY,
                                    .sociable = visit->trip.group || space->attractions.count};
    bool added = kerb_crowd_find_way(space, &pedestrian) && kerb_space_add_pedestrian(space, &pedestrian);
    if (!added)
        free(pedestrian.way);
    return added;
}

static void set_newest_walking(struct kerb_space *space, struct kerb_vec direction, double speed)
{
    struct pedestrian *pedestrian = &space->pedestrians.items[space->pedestrians.count - 1];
    pedestrian->walker.velocity = kerb_scaled(direction, speed);
    pedestrian->speed = (float)speed;
    pedestrian->facing[0] = (float)direction.x;
    pedestrian->facing[1] = (float)direction.y;
}

/* False if it is to wait. */
static bool start_walking(struct kerb_space *space, struct visit *visit, struct kerb_ground *ground)
{
    struct kerb_vec at;
    if (!find_standing_room(space, &visit->trip, ground, &at))
        return false;
    if (!add_pedestrian(space, visit, ground, at)) {
        kerb_areas_refuse(space, visit, NO_WAY);
        return true;
    }
    const struct kerb_walker *walker = &space->pedestrians.items[space->pedestrians.count - 1].walker;
    set_newest_walking(space, kerb_unit(kerb_minus(walker->aim, at)),
                       visit->trip.moving ? walker->desired_speed : 0);
    kerb_areas_depart(space, visit);
    return true;
}

/* NULL if memory ran out. */
static struct visit *begin_visit(struct kerb_space *space, uint32_t trip)
{
    const struct kerb_demand *demand = space->core->demand;
    uint32_t index = trip - demand->trips.count;
    space->failed |= index >= space->visits.count && !KERB_RESIZE(space->visits, (size_t)index + 1);
    if (space->failed)
        return NULL;
    struct visit *visit = &space->visits.items[index];
    if (visit->known)
        return visit;
    *visit = (struct visit){demand->area_trips.items[index], trip, .known = true};
    const struct kerb_area_trip *asked = &demand->area_trips.items[index];
    visit->trip.first_via = space->vias.count;
    for (uint32_t i = 0; i < asked->via_count; i++)
        space->failed |= !KERB_PUSH(space->vias, demand->vias.items[asked->first_via + i]);
    space->failed |= asked->group && asked->group >= space->parties.count &&
                     !KERB_RESIZE(space->parties, (size_t)asked->group + 1);
    kerb_areas_foresee(space);
    return space->failed ? NULL : visit;
}

bool kerb_areas_insert(struct kerb_space *space, uint32_t trip)
{
    struct visit *visit = begin_visit(space, trip);
    struct kerb_ground *ground = visit ? kerb_space_area_ground(space, &visit->trip) : NULL;
    if (!ground || visit->begun)
        return ground != NULL;
    if (visit->placed && space->core->steps % kerb_steps_in(space->core, retry_interval) != 0)
        return false;
    enum obstacle obstacle = visit->placed ? NO_OBSTACLE : place(space, visit, ground);
    if (obstacle != NO_OBSTACLE) {
        kerb_areas_refuse(space, visit, obstacle);
        return true;
    }
    if (visit->trip.kind != KERB_PEDESTRIAN)
        return kerb_entries_line_up(space, visit, ground);
    return start_walking(space, visit, ground);
}

static bool take_pedestrian(struct kerb_space *space, const struct visit *visit, struct kerb_ground *ground,
                            struct kerb_vec facing, double speed)
{
    struct kerb_vec at = visit->trip.from;
    if (!kerb_space_has_standing_room(space, at, least_spacing(space)) ||
        !add_pedestrian(space, visit, ground, at))
        return false;
    set_newest_walking(space, facing, speed);
    return true;
}

bool kerb_areas_hand_in(struct kerb_engine *engine, uint32_t trip, double heading, double speed)
{
    struct kerb_space *space = (struct kerb_space *)engine;
    struct visit *visit = begin_visit(space, trip);
    struct kerb_ground *ground = visit ? kerb_space_area_ground(space, &visit->trip) : NULL;
    if (!ground || place(space, visit, ground) != NO_OBSTACLE ||
        kerb_distance(kerb_area_trip_at(space->core->demand, trip)->from, visit->trip.from) > 0 ||
        !(visit->trip.kind == KERB_PEDESTRIAN ? take_pedestrian : kerb_entries_take)(
            space, visit, ground, kerb_facing(heading), speed))
        return false;
    kerb_areas_depart(space, visit);
    return true;
}
