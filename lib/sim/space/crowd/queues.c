/* Lets pedestrians in areas take a quicker way than the one that leads through a queue. A survey is made
 * afresh from where everyone is and how they are getting on, so the pedestrians hold all of the state. */
#include "base/algorithms/order.h"
#include "sim/space/crowd/crowd.h"

#include <stdlib.h>

static const double memory = 0.6;        /* the weight of the past in `held_up`, at each survey */
static const double queuing_from = 0.5;  /* `held_up` at which one is in a queue */
static const double least_gain = 0.7;    /* m for which one changes way */
static const double doubt = 0.1;         /* of the delay on one's own way, which the gain must make up too */
static const double goal_block = 5;      /* m: those whose goals are in one such square search together */
static const double work_allowance = 50; /* patches and cells for each person at each survey, on average */

#define DRAW_WAIT UINT64_C(0x5f00000000)

enum {
    REVIEWS_IN_SURVEY = 2, /* so there is one about each second */
    LEAST_QUEUE = 5,       /* people */
    LEAST_WAIT = 2,        /* surveys; a wait is up to twice as long, so that a queue does not leave as one */
    LONGEST_WAIT = 60
};

/* A pedestrian, with the keys that put those together who share a surface, and then a goal. */
struct member {
    int64_t key;
    struct pedestrian *pedestrian;
};

static bool has_choice(const struct pedestrian *pedestrian)
{
    return !pedestrian->person && !pedestrian->ground->walls.convex;
}

static bool is_queuing(const struct pedestrian *pedestrian)
{
    return pedestrian->walker.queuing.held_up > queuing_from;
}

/* Returns how many are queuing. */
static uint32_t note_paces(struct kerb_space *space)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < space->pedestrians.count; i++) {
        struct pedestrian *pedestrian = &space->pedestrians.items[i];
        struct kerb_walker *walker = &pedestrian->walker;
        if (!has_choice(pedestrian))
            continue;
        double pace = kerb_dot(walker->velocity, walker->heading) / walker->desired_speed;
        walker->queuing.held_up = (float)(memory * walker->queuing.held_up + (1 - memory) * (1 - pace));
        if (walker->queuing.wait > 0)
            walker->queuing.wait--;
        count += is_queuing(pedestrian);
    }
    return count;
}

static struct member member_of(const struct kerb_space *space, struct pedestrian *pedestrian)
{
    struct kerb_goal goal = kerb_crowd_goal(space, pedestrian);
    const struct kerb_area_trip *trip = &visit_of(space, pedestrian->trip)->trip;
    uint32_t column = (uint16_t)(int64_t)floor(goal.at.x / goal_block);
    uint32_t row = (uint16_t)(int64_t)floor(goal.at.y / goal_block);
    return (struct member){(int64_t)trip->surface << 32 | (goal.zone ? trip->goal : row << 16 | column),
                           pedestrian};
}

static int compare_members(const void *left, const void *right)
{
    const struct member *a = left;
    const struct member *b = right;
    int order = kerb_compare_ids(a, b);
    return order ? order
                 : (a->pedestrian->trip > b->pedestrian->trip) - (a->pedestrian->trip < b->pedestrian->trip);
}

/* Puts what is left of its way in space->way. */
static bool list_way(struct kerb_space *space, const struct pedestrian *pedestrian)
{
    struct kerb_polyline *way = &space->way;
    if (!KERB_RESIZE(*way, (size_t)pedestrian->way_count + 2))
        return false;
    way->items[0] = pedestrian->walker.at;
    way->items[1] = pedestrian->walker.aim;
    for (uint32_t i = 0; i < pedestrian->way_count; i++)
        way->items[way->count - 1 - i] = pedestrian->way[i];
    return true;
}

static void weigh_way(struct kerb_space *space, struct pedestrian *pedestrian)
{
    space->failed |= !list_way(space, pedestrian);
    if (space->failed)
        return;
    double length = kerb_polyline_length(&space->way);
    /* m by which another way, with its delay, may be longer. One who is going round may find a shorter. */
    double allowance = (1 - doubt) * kerb_ground_delay(pedestrian->ground, &space->way) - least_gain;
    if (allowance <= 0 && !pedestrian->walker.queuing.avoiding)
        return;
    struct kerb_goal goal = kerb_crowd_goal(space, pedestrian);
    space->failed |= !kerb_ground_find_quicker_way(pedestrian->ground, pedestrian->walker.at, &goal,
                                                   length + allowance, &space->way);
    if (!kerb_crowd_take_way(space, pedestrian))
        return;
    pedestrian->walker.queuing.avoiding = true;
    /* A change of way is neither progress nor a setback. */
    float longer = (float)(kerb_polyline_length(&space->way) - length);
    pedestrian->best += longer;
    pedestrian->resolve_until += longer;
}

/* A group is of one mind. */
static uint16_t draw_wait(const struct kerb_space *space, const struct pedestrian *pedestrian, double least)
{
    const struct kerb_area_trip *trip = &visit_of(space, pedestrian->trip)->trip;
    struct kerb_random random =
        kerb_random_for(space->model.seed, trip->group ? trip->group_key : pedestrian->walker.number,
                        DRAW_WAIT + space->tick);
    return (uint16_t)(kerb_random_unit(&random) * (least + 1) + least);
}

/* For all who are on one surface. */
static void survey(struct kerb_space *space, const struct member *members, uint32_t count)
{
    struct kerb_patches *patches = kerb_ground_patches(members->pedestrian->ground);
    space->failed |= !patches;
    if (!patches)
        return;
    kerb_patches_begin_survey(patches);
    for (uint32_t i = 0; i < count; i++) {
        const struct kerb_walker *walker = &members[i].pedestrian->walker;
        kerb_patches_count(patches, walker->at, 1 - walker->queuing.held_up);
    }
    kerb_patches_end_survey(patches, space->parameters->area.walker.queue_weight);
    for (uint32_t i = 0; i < count; i++) {
        struct pedestrian *pedestrian = members[i].pedestrian;
        if (pedestrian->walker.queuing.wait == 0 && pedestrian->progress == UNDER_WAY &&
            pedestrian->attraction == KERB_NONE)
            weigh_way(space, pedestrian);
    }
    /* Where searches are long they are made less often, so that their cost follows the size of the crowd. */
    double wait = kerb_clamp((double)patches->work / (work_allowance * count), LEAST_WAIT, LONGEST_WAIT);
    for (uint32_t i = 0; i < count; i++)
        if (members[i].pedestrian->walker.queuing.wait == 0)
            members[i].pedestrian->walker.queuing.wait = draw_wait(space, members[i].pedestrian, wait);
}

void kerb_crowd_heed_queues(struct kerb_space *space)
{
    if (space->index.all_in_sight || space->parameters->area.walker.queue_weight == 0 ||
        space->tick % ((uint64_t)REVIEWS_IN_SURVEY * space->review_ticks) != 0 ||
        note_paces(space) < LEAST_QUEUE)
        return;
    struct member *members = NULL;
    uint32_t count = 0;
    space->failed |= !KERB_ALLOCATE(members, space->pedestrians.count);
    if (!members)
        return;
    for (uint32_t i = 0; i < space->pedestrians.count; i++)
        if (has_choice(&space->pedestrians.items[i]))
            members[count++] = member_of(space, &space->pedestrians.items[i]);
    qsort(members, count, sizeof *members, compare_members);
    for (uint32_t first = 0, end = 0; first < count && !space->failed; first = end) {
        uint32_t queuing = 0;
        bool anyone_due = false;
        for (; end < count && members[end].pedestrian->ground == members[first].pedestrian->ground; end++) {
            queuing += is_queuing(members[end].pedestrian);
            anyone_due |= members[end].pedestrian->walker.queuing.wait == 0;
        }
        if (queuing >= LEAST_QUEUE && anyone_due)
            survey(space, members + first, end - first);
    }
    free(members);
}
