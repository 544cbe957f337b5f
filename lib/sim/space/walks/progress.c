/* Takes each walker along its route: from corridor to corridor, up to a kerb, and over shared ground. */
#include "sim/space/walks/person.h"

static const double keep_aside = 0.25;      /* m from the middle, on the side that traffic keeps to */
static const double looking_distance = 2;   /* m before a kerb */
static const double waiting_distance = 0.7; /* m from it at which one waits */
static const double queuing_distance = 4;   /* m, within which one who is held up waits too */
static const double review_interval = 0.5;  /* s between looks at the way over a shared ground */
static const double waypoint_reach = 0.3;   /* m */
static const double next_aim_within = 4;    /* m of the last */

enum {
    STAGES_AHEAD = 2
};

static struct kerb_ground *ground_of(const struct kerb_walkers *walkers, const struct person *person)
{
    return shared_ground(walkers, stage_node(walkers, person, person->next)->ground);
}

static bool is_open(const struct kerb_walkers *walkers, const struct person *person, uint32_t stage)
{
    const struct kerb_walkway *way = stage > 0 ? stage_way(walkers, person, stage) : NULL;
    return way && way->type == KERB_WALKWAY_OPEN;
}

/* Each has a line of its own across the width of a street. Most keep near the sides, where the nodes are. */
static struct kerb_vec own_line(const struct kerb_walkers *walkers, const struct person *person,
                                uint32_t stage)
{
    const double wall_room = 0.8; /* m */
    const double widest = 14;     /* m */
    struct kerb_random random = kerb_random_for(walkers->space->model.seed, person->body->number, DRAW_LINE);
    double share = pow(2 * kerb_random_unit(&random) - 1, 3);
    struct kerb_vec node = stage_node(walkers, person, stage)->at;
    struct kerb_vec across =
        kerb_scaled(kerb_left_of(kerb_unit(kerb_minus(stage_node(walkers, person, stage + 1)->at,
                                                      stage_node(walkers, person, stage - 1)->at))),
                    copysign(1, share));
    double room = kerb_walls_room(&ground_of(walkers, person)->walls, node, across, widest) - wall_room;
    return kerb_along(node, across, fabs(share) * kerb_max(room, 0));
}

/* Makes for the furthest of the next few nodes that is in sight. False, and it has no way, if none is. */
static bool choose_way(struct kerb_walkers *walkers, struct person *person, uint32_t first)
{
    const struct kerb_ground *ground = ground_of(walkers, person);
    uint32_t last = first;
    while (last < first + STAGES_AHEAD && is_open(walkers, person, last + 1))
        last++;
    person->way.count = person->waypoint = 0;
    person->best = INFINITY;
    for (uint32_t stage = last + 1; stage-- > first;) {
        struct kerb_vec node = stage_node(walkers, person, stage)->at;
        const struct kerb_vec aims[] = {
            is_open(walkers, person, stage + 1) ? own_line(walkers, person, stage) : node, node};
        for (uint32_t i = 0; i < KERB_COUNT_OF(aims); i++) {
            if (kerb_walls_clear(&ground->walls, person->body->at, aims[i], 0.9 * ground->radius)) {
                walkers->failed |= !KERB_PUSH(person->way, aims[i]);
                person->next = stage;
                return !walkers->failed;
            }
        }
    }
    return false;
}

/* Filling the ground's grid is slow, so this is for those who have no node in sight. */
static bool find_way_round(struct kerb_walkers *walkers, struct person *person, uint32_t stage)
{
    struct kerb_goal goal = {.at = stage_node(walkers, person, stage)->at};
    walkers->failed |=
        !kerb_ground_find_way(ground_of(walkers, person), person->body->at, &goal, &person->way);
    if (person->way.count == 0)
        return false;
    person->waypoint = person->way.count > 1;
    person->next = stage;
    return true;
}

/* For one who is out of sight of its aim. Where that is the node itself, because its own line led no further,
 * the line must not be chosen again. */
static void find_way_back(struct kerb_walkers *walkers, struct person *person)
{
    if (person->way.count == 0 && find_way_round(walkers, person, person->next))
        return;
    if (!choose_way(walkers, person, person->next) &&
        !(is_open(walkers, person, person->next - 1) && choose_way(walkers, person, person->next - 1)))
        (void)find_way_round(walkers, person, person->next);
}

/* With no way over the ground it keeps to the lines between the nodes. */
static bool start_roaming(struct kerb_walkers *walkers, struct person *person)
{
    struct kerb_vec node = stage_node(walkers, person, person->next)->at;
    if (kerb_distance(person->body->at, node) > KERB_WALK_STRAY / 2 ||
        !(choose_way(walkers, person, person->next + 1) || find_way_round(walkers, person, person->next + 1)))
        return false;
    person->body->aim = person->way.items[person->waypoint];
    person->activity = ROAMING;
    return true;
}

static void roam(struct kerb_walkers *walkers, struct person *person)
{
    struct kerb_vec at = person->body->at;
    struct kerb_vec goal = stage_node(walkers, person, person->next)->at;
    bool goes_on = is_open(walkers, person, person->next + 1);
    if (kerb_distance(at, goal) <= stage_node(walkers, person, person->next)->stray &&
        (!goes_on || person->way.count == 0)) {
        enter_corridor(person, node_corridor(stage_node(walkers, person, person->next)));
        person->activity = WALKING;
        return;
    }
    const struct kerb_ground *ground = ground_of(walkers, person);
    const struct kerb_vec *way = person->way.items;
    bool reviewing = (walkers->space->tick + person->body->number) %
                         (uint64_t)ceil(review_interval / walkers->space->model.step) ==
                     0;
    if (person->waypoint + 1 < person->way.count &&
        (kerb_distance(at, way[person->waypoint]) < waypoint_reach ||
         (reviewing && kerb_walls_clear(&ground->walls, at, way[person->waypoint + 1], ground->radius)))) {
        person->waypoint++;
        person->best = INFINITY;
    } else if (reviewing) {
        if (goes_on && person->waypoint + 1 == person->way.count &&
            kerb_distance(at, way[person->waypoint]) < next_aim_within)
            (void)choose_way(walkers, person, person->next + 1);
        else if (!kerb_walls_clear(&ground->walls, at, person->body->aim, ground->radius / 2))
            find_way_back(walkers, person);
    }
    person->body->aim = person->way.count > 0 ? person->way.items[person->waypoint] : goal;
}

/* On a wide walkway it is enough to come abreast of the goal. */
static bool has_arrived(const struct person *person)
{
    const struct kerb_corridor *corridor = &person->corridor;
    struct kerb_vec left = kerb_minus(corridor->to, person->body->at);
    return kerb_norm(left) < KERB_WALK_STRAY + spare_width(corridor->stray) &&
           kerb_dot(left, kerb_unit(kerb_minus(corridor->to, corridor->from))) < KERB_WALK_STRAY;
}

static void walk(struct kerb_walkers *walkers, struct person *person)
{
    for (;;) {
        struct kerb_vec node = stage_node(walkers, person, person->next)->at;
        const struct kerb_walkway *way = stage_way(walkers, person, person->next + 1);
        double distance = kerb_distance(person->body->at, node);
        if (!way) {
            person->activity = has_arrived(person) ? DONE : WALKING;
            return;
        }
        if (kerb_walkway_crosses(way)) {
            if (distance < looking_distance || (distance < queuing_distance && person->stalled > 1))
                person->activity = AT_KERB;
            return;
        }
        bool open = way->type == KERB_WALKWAY_OPEN;
        if (open && start_roaming(walkers, person))
            return;
        struct kerb_corridor onward = stage_corridor(walkers, person, person->next + 1);
        if (!kerb_corridor_holds(&onward, person->body->at) || (open && distance > KERB_WALK_STRAY / 2))
            return;
        enter_corridor(person, onward);
        person->next++;
    }
}

/* The corridor in which its line over the road ends. */
static struct kerb_corridor far_side(const struct kerb_walkers *walkers, const struct person *person)
{
    uint32_t stage = person->lines[person->line].next;
    return stage == person->next + 1 ? node_corridor(stage_node(walkers, person, stage))
                                     : stage_corridor(walkers, person, stage);
}

static void cross(struct kerb_walkers *walkers, struct person *person)
{
    const struct line *line = &person->lines[person->line];
    for (; person->corner + 1 < line->corner_count; person->corner++) {
        struct kerb_corridor over = {line->corners[person->corner], line->corners[person->corner + 1],
                                     line->stray};
        if (!kerb_corridor_holds(&over, person->body->at))
            return;
        enter_corridor(person, over);
        person->activity = CROSSING;
    }
    struct kerb_corridor beyond = far_side(walkers, person);
    if (!kerb_corridor_holds(&beyond, person->body->at))
        return;
    enter_corridor(person, beyond);
    person->next = line->next;
    person->activity = WALKING;
    kerb_crossing_release(walkers, person);
}

/* Each keeps to the side that traffic keeps to, and has a place of its own across a wide walkway. It makes
 * for a point that the next corridor holds too. */
static struct kerb_vec aim_along(const struct kerb_walkers *walkers, const struct person *person,
                                 struct kerb_vec along)
{
    const struct kerb_corridor *corridor = &person->corridor;
    const struct kerb_walkway *onward = stage_way(walkers, person, person->next + 1);
    double stray = kerb_min(corridor->stray, onward ? onward->stray : INFINITY);
    if (person->activity == CLEARED || person->activity == CROSSING)
        stray = kerb_min(stray, kerb_min(person->lines[person->line].stray, far_side(walkers, person).stray));
    double left = walkers->space->model.kerb_side * kerb_min(keep_aside, stray / 2) +
                  person->place * spare_width(stray);
    return kerb_along(corridor->to, kerb_left_of(along),
                      is_open(walkers, person, person->next + 1) ? 0 : left);
}

/* Steps and slopes slow it. */
static void set_speed(const struct kerb_walkers *walkers, struct person *person)
{
    uint32_t stage = person->next + (person->activity == CROSSING);
    double effort = stage == 0 ? 1
                               : kerb_walk_effort(walkers, stage_way(walkers, person, stage),
                                                  person->route.items[stage - 1].node);
    person->body->desired_speed = (float)(person->level_speed / effort);
}

static void set_milestone(const struct kerb_walkers *walkers, struct person *person)
{
    const float rounding = 0.01F; /* m */
    const struct kerb_walk_node *node = stage_node(walkers, person, person->next);
    const struct kerb_walkway *way = stage_way(walkers, person, person->next + 1);
    struct milestone *milestone = &person->milestone;
    *milestone = (struct milestone){node->at, node->z, rounding, .onward.stray = -1};
    if (!way)
        milestone->reach += (float)(kerb_distance(node->at, person->corridor.to) + KERB_WALK_STRAY +
                                    spare_width(person->corridor.stray));
    else if (kerb_walkway_crosses(way))
        milestone->reach += (float)queuing_distance;
    else if (way->type == KERB_WALKWAY_OPEN)
        milestone->reach += (float)(KERB_WALK_STRAY / 2);
    else
        milestone->onward = stage_corridor(walkers, person, person->next + 1);
}

bool kerb_walk_progress(struct kerb_walkers *walkers, struct person *person)
{
    if (person->activity == CLEARED || person->activity == CROSSING)
        cross(walkers, person);
    if (person->activity == WALKING)
        walk(walkers, person);
    person->standing = false;
    set_speed(walkers, person);
    if (person->activity == ROAMING) {
        roam(walkers, person);
        return false;
    }
    const struct kerb_corridor *corridor = &person->corridor;
    struct kerb_vec along = kerb_unit(kerb_minus(corridor->to, corridor->from));
    person->body->aim = aim_along(walkers, person, along);
    /* One that has stepped aside on a shared ground goes back the way it came. */
    bool is_within = kerb_corridor_holds(corridor, person->body->at);
    if (!is_within)
        person->body->aim = kerb_corridor_middle(corridor, kerb_along(person->body->at, along, 1));
    person->standing =
        person->activity == AT_KERB &&
        (kerb_distance(person->body->at, corridor->to) < waiting_distance || person->stalled > 1);
    if (!is_within || person->activity != WALKING)
        return false;
    set_milestone(walkers, person);
    return true;
}
