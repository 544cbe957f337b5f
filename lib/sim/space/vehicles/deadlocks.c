/* Frees vehicles that wait for one another in a circle, as drivers do. One goes round if it can. If none can,
 * one draws back out of another's way, and so do those behind it, until that other has passed. Nobody is
 * lifted out. */
#include "sim/space/vehicles/vehicles.h"

static const double stall_time = 3;       /* s before a driver thinks again */
static const double long_stall = 45;      /* s after which it does so whatever holds it back */
static const double neighbourhood = 60;   /* m within which standing vehicles are planned round */
static const double manoeuvre_length = 8; /* half-lengths */
static const double penned_room = 4;      /* m */
static const double way_length = 150;     /* m of another's course to keep off */

enum {
    DETOUR_BUDGET = 4000,
    PLANNING_BUDGET = 100000,
    LONGEST_CIRCLE = 64,
    REVIEWS_APART = 2,
    FIRST_ATTEMPTS = 3
};

static struct vehicle *vehicle_of(const struct kerb_space *space, uint32_t trip)
{
    for (uint32_t i = 0; trip != KERB_NONE && i < space->vehicles.count; i++)
        if (space->vehicles.items[i].trip == trip)
            return &space->vehicles.items[i];
    return NULL;
}

static bool is_stuck(const struct vehicle *vehicle)
{
    return vehicle->stalled > stall_time && vehicle->driver.speed < KERB_REVERSING_SPEED / 2;
}

static const struct kerb_outlines *list_standing(struct kerb_space *space, const struct vehicle *vehicle)
{
    space->obstacles.count = 0;
    for (const struct vehicle *other = space->vehicles.items; other < KERB_END_OF(space->vehicles); other++)
        if (other != vehicle && !other->driver.presence.absent &&
            other->driver.speed < KERB_REVERSING_SPEED / 2 &&
            kerb_distance(outline_of(other)->at, outline_of(vehicle)->at) < neighbourhood)
            space->failed |= !KERB_PUSH(space->obstacles, *outline_of(other));
    return &space->obstacles;
}

/* Adds the poses that a vehicle has yet to pass through. */
static void list_way(struct kerb_space *space, const struct vehicle *vehicle)
{
    struct kerb_outline pose = *outline_of(vehicle);
    space->failed |= !KERB_PUSH(space->to_leave, pose);
    for (uint32_t i = vehicle->driver.point + 1; i < vehicle->course.count; i++) {
        const struct kerb_course_point *point = &vehicle->course.items[i];
        pose.at = point->at;
        pose.facing = point->facing;
        if (point->position < vehicle->driver.position + way_length)
            space->failed |= !KERB_PUSH(space->to_leave, pose);
    }
}

static bool go_round(struct kerb_space *space, struct vehicle *vehicle)
{
    if (!kerb_vehicles_plan(space, vehicle, list_standing(space, vehicle), DETOUR_BUDGET))
        return false;
    vehicle->driver.manoeuvre_until = manoeuvre_length * outline_of(vehicle)->half_length;
    return true;
}

/* With `shoving`, it takes only the other into account, and those in its way will have to draw back in turn.
 */
static bool draw_back(struct kerb_space *space, struct vehicle *vehicle, const struct vehicle *other,
                      bool shoving)
{
    const struct vehicle *first = vehicle_of(space, other->yields_to);
    first = first && first != vehicle ? first : other;
    space->to_leave.count = 0;
    list_way(space, other);
    if (first != other)
        list_way(space, first);
    const struct kerb_outlines only_other = {(struct kerb_outline[]){*outline_of(other)}, 1, 1};
    if (!kerb_vehicles_plan_retreat(space, vehicle, shoving ? &only_other : list_standing(space, vehicle),
                                    &space->to_leave))
        return false;
    vehicle->yields_to = first->trip;
    vehicle->driver.manoeuvre_until = INFINITY;
    return true;
}

/* Moves a little way, forwards or back, to loosen a knot or let out those who are penned in. It yields to
 * itself. */
static bool shift(struct kerb_space *space, struct vehicle *vehicle, double length, bool shoving)
{
    struct kerb_outline spot = *outline_of(vehicle);
    double wall = copysign(spot.half_length, -length);
    spot.at = kerb_along(spot.at, spot.facing, 2 * wall + length);
    spot.half_width = 4 * spot.half_length;
    const struct kerb_outlines to_leave = {&spot, 1, 1};
    if (!kerb_vehicles_plan_retreat(space, vehicle, shoving ? NULL : list_standing(space, vehicle),
                                    &to_leave))
        return false;
    vehicle->yields_to = vehicle->trip;
    vehicle->driver.manoeuvre_until = INFINITY;
    return true;
}

/* Lists the circle, if the vehicle is in one, and is the last of it to have come. Each waits for the next. */
static uint32_t find_circle(const struct kerb_space *space, struct vehicle *vehicle, struct vehicle **circle)
{
    uint32_t count = 0;
    for (struct vehicle *next = vehicle; count < LONGEST_CIRCLE;) {
        circle[count++] = next;
        next = vehicle_of(space, next->blocker);
        if (!next || !is_stuck(next) || next > vehicle)
            return 0;
        if (next == vehicle)
            return count;
    }
    return 0;
}

enum remedy {
    MAKE_ROOM, /* for one that is drawing back */
    GO_ROUND,
    DRAW_BACK,
    SHOVE,
    SHIFT,
    REMEDY_COUNT
};

static bool apply(struct kerb_space *space, enum remedy remedy, struct vehicle *vehicle,
                  const struct vehicle *behind, struct kerb_random *random)
{
    bool free_to_move = vehicle->yields_to == KERB_NONE;
    switch (remedy) {
    case MAKE_ROOM:
        return free_to_move && behind->yields_to != KERB_NONE && behind->yields_to != vehicle->trip &&
               (draw_back(space, vehicle, behind, false) || draw_back(space, vehicle, behind, true));
    case GO_ROUND:
        return free_to_move && go_round(space, vehicle);
    case DRAW_BACK:
    case SHOVE:
        return draw_back(space, vehicle, behind, remedy == SHOVE);
    default:
        return shift(space, vehicle, penned_room * (kerb_random_unit(random) * 1.5 - 1), false);
    }
}

static void break_circle(struct kerb_space *space, struct vehicle **circle, uint32_t count)
{
    uint32_t attempts = 0;
    for (uint32_t i = 0; i < count; i++)
        attempts += circle[i]->attempts;
    /* Once the first attempts have failed, the order is left to chance, so that no failure is repeated for
     * ever. */
    struct kerb_random random =
        kerb_random_for(space->model.seed, circle[0]->trip, DRAW_REMEDY + space->tick);
    bool at_random = attempts >= FIRST_ATTEMPTS && kerb_random_below(&random, 2);
    uint32_t first_remedy = at_random ? kerb_random_below(&random, REMEDY_COUNT) : MAKE_ROOM;
    uint32_t turn = attempts >= FIRST_ATTEMPTS ? kerb_random_below(&random, count) : 0;
    for (uint32_t remedy = first_remedy; remedy < first_remedy + REMEDY_COUNT; remedy++) {
        for (uint32_t i = turn; i < turn + count; i++) {
            if (apply(space, remedy % REMEDY_COUNT, circle[i % count], circle[(i + count - 1) % count],
                      &random)) {
                circle[i % count]->attempts++;
                space->core->tally.manoeuvres++;
                return;
            }
        }
    }
    circle[0]->stalled = -stall_time;
}

static void start_afresh(struct kerb_space *space, struct vehicle *vehicle)
{
    if (!go_round(space, vehicle) && !kerb_vehicles_plan(space, vehicle, NULL, PLANNING_BUDGET))
        vehicle->stalled = -stall_time;
    vehicle->driver.manoeuvre_until =
        vehicle->driver.position + manoeuvre_length * outline_of(vehicle)->half_length;
}

/* Whether the other has yet to come by. */
static bool is_coming(const struct vehicle *other, const struct vehicle *vehicle)
{
    const struct kerb_course *course = &other->course;
    double passed =
        other->driver.position - outline_of(other)->half_length - outline_of(vehicle)->half_length;
    return other->yields_to == KERB_NONE &&
           kerb_course_bearing(course, 0, course->count - 1, outline_of(vehicle)->at).position > passed;
}

static void review_retreat(struct kerb_space *space, struct vehicle *vehicle)
{
    const struct vehicle *other = vehicle_of(space, vehicle->yields_to);
    bool parked = vehicle->driver.position > vehicle->course.items[vehicle->course.count - 1].position - 1;
    bool awaited = other && other != vehicle && is_coming(other, vehicle);
    if (parked && awaited)
        vehicle->blocker = vehicle->yields_to;
    bool done = awaited ? vehicle->stalled > long_stall : vehicle->stalled > stall_time && (parked || !other);
    if (done)
        start_afresh(space, vehicle);
}

static void review(struct kerb_space *space, struct vehicle *vehicle)
{
    if (vehicle->yields_to != KERB_NONE)
        review_retreat(space, vehicle);
    if (!is_stuck(vehicle))
        return;
    struct vehicle *circle[LONGEST_CIRCLE];
    uint32_t count = find_circle(space, vehicle, circle);
    if (count > 0) {
        break_circle(space, circle, count);
    } else if (vehicle->driver.hindrance == KERB_BY_WALL ||
               (vehicle->stalled > long_stall && vehicle->blocker == KERB_NONE)) {
        const struct vehicle *other = vehicle_of(space, vehicle->yields_to);
        bool penning = vehicle->driver.hindrance == KERB_BY_WALKER;
        if (!(other && other != vehicle
                  ? draw_back(space, vehicle, other, true)
                  : penning &&
                        shift(space, vehicle, -kerb_driver_gear(&vehicle->driver) * penned_room, true)))
            start_afresh(space, vehicle);
    }
}

void kerb_deadlocks_undo(struct kerb_space *space)
{
    if (space->tick % ((uint64_t)space->review_ticks * REVIEWS_APART) != 0)
        return;
    for (uint32_t i = 0; i < space->vehicles.count && !space->failed; i++)
        if (!space->vehicles.items[i].driver.presence.absent && !is_in_street(&space->vehicles.items[i]))
            review(space, &space->vehicles.items[i]);
}
