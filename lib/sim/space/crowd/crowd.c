/* Moves all pedestrians, each from the marks of the step before, and keeps each on its way. */
#include "sim/space/crowd/crowd.h"

#include "sim/space/walks/walks.h"

#include <stdlib.h>

static const double goal_reach = 0.2;     /* m */
static const double waypoint_reach = 1;   /* m, for those that a trip gives; and the most for a goal */
static const double reach_growth = 0.2;   /* m for each second without progress */
static const double corner_reach = 0.25;  /* m */
static const double avoiding_reach = 1.5; /* m */
static const double elbow_room = 0.1;     /* m between the body and a corner that it cuts */
static const float least_progress = 0.2F; /* m */
static const float resolve_length = 1.5F; /* m for which one who has lost patience presses on */
static const double squeeze_patience = 6; /* times the patience */
static const double group_spacing =
    0.45;                            /* m times the root of a group's size, within which it does not pull */
static const double lingering = 0.5; /* m from an attraction over which its pull sets in */
static const double turning_speed = 0.05; /* m/s below which one keeps facing the same way */

enum {
    SLOTS_IN_BATCH = 16,
    CACHE_LINE = 64,
    SEEN_BITS = 64
};

static void take_next_waypoint(struct pedestrian *pedestrian)
{
    struct kerb_vec next = pedestrian->way[--pedestrian->way_count];
    pedestrian->beyond -= (float)kerb_distance(pedestrian->walker.aim, next);
    pedestrian->walker.aim = next;
}

struct kerb_goal kerb_crowd_goal(const struct kerb_space *space, const struct pedestrian *pedestrian)
{
    const struct visit *visit = visit_of(space, pedestrian->trip);
    return kerb_space_goal(space, visit, visit->trip.via_count - pedestrian->legs_left);
}

bool kerb_crowd_take_way(struct kerb_space *space, struct pedestrian *pedestrian)
{
    const struct kerb_polyline *way = &space->way;
    struct kerb_vec *rest = NULL;
    space->failed |= way->count > 2 && !KERB_ALLOCATE(rest, way->count - 2);
    if (space->failed || way->count == 0) {
        free(rest);
        return false;
    }
    free(pedestrian->way);
    pedestrian->way = rest;
    pedestrian->way_count = rest ? way->count - 2 : 0;
    for (uint32_t i = 0; i < pedestrian->way_count; i++)
        rest[i] = way->items[way->count - 1 - i];
    pedestrian->walker.aim = way->items[1];
    pedestrian->beyond = (float)(kerb_polyline_length(way) - kerb_distance(way->items[0], way->items[1]));
    return true;
}

bool kerb_crowd_find_way(struct kerb_space *space, struct pedestrian *pedestrian)
{
    struct kerb_goal goal = kerb_crowd_goal(space, pedestrian);
    struct kerb_queuing *queuing = &pedestrian->walker.queuing;
    space->failed |= !kerb_ground_find_way(pedestrian->ground, pedestrian->walker.at, &goal, &space->way);
    pedestrian->progress = UNDER_WAY;
    if (!kerb_crowd_take_way(space, pedestrian))
        return false;
    pedestrian->has_zone = goal.zone != NULL;
    /* This is the shortest way, which may lead back into the queue that it was avoiding. */
    if (queuing->avoiding)
        *queuing = (struct kerb_queuing){.held_up = queuing->held_up};
    return true;
}

/* Only a new record counts as progress, so that one who is thrown back and forth loses patience too. */
static void keep_patience(const struct kerb_space *space, struct pedestrian *pedestrian, float left)
{
    if (left < pedestrian->best - least_progress || pedestrian->attraction != KERB_NONE) {
        pedestrian->best = left;
        pedestrian->stalled = 0;
        if (left < pedestrian->resolve_until)
            pedestrian->walker.resolve = KERB_AT_EASE;
        return;
    }
    pedestrian->stalled += (float)space->model.step;
    double patience = space->parameters->area.walker.patience;
    if (pedestrian->stalled > patience) {
        pedestrian->resolve_until = pedestrian->best - resolve_length;
        if (pedestrian->stalled > squeeze_patience * patience)
            pedestrian->walker.resolve = KERB_SQUEEZING;
        else if (pedestrian->walker.resolve == KERB_AT_EASE)
            pedestrian->walker.resolve = KERB_PRESSING;
        pedestrian->squeezed |= pedestrian->walker.resolve == KERB_SQUEEZING;
    }
}

static bool ends_leg(const struct kerb_space *space, const struct pedestrian *pedestrian, double to_aim)
{
    const struct kerb_walker *walker = &pedestrian->walker;
    if (pedestrian->has_zone) {
        const struct kerb_scene *scene = &space->world->graph.scene;
        if (kerb_zone_contains(scene, &scene->zones.items[visit_of(space, pedestrian->trip)->trip.goal],
                               walker->at))
            return true;
    }
    double reach = pedestrian->legs_left
                       ? waypoint_reach
                       : kerb_min(goal_reach + reach_growth * pedestrian->stalled, waypoint_reach);
    return pedestrian->way_count == 0 && to_aim < kerb_max(reach, pedestrian->speed * space->model.step) &&
           kerb_walls_clear(&pedestrian->ground->walls, walker->at, walker->aim, 0);
}

/* It wants room for its body on the way to the next waypoint, but does not turn back for one that it has
 * passed. One who is avoiding a queue cuts a corner only from close by, for the queue may be there. */
static bool may_skip_aim(const struct kerb_space *space, const struct pedestrian *pedestrian)
{
    const struct kerb_walker *walker = &pedestrian->walker;
    struct kerb_vec next = pedestrian->way[pedestrian->way_count - 1];
    bool passed = kerb_distance(walker->at, next) < kerb_distance(walker->aim, next) + corner_reach;
    bool bound = walker->queuing.avoiding && kerb_distance(walker->at, walker->aim) > avoiding_reach;
    return (passed || !bound) &&
           kerb_walls_clear(&pedestrian->ground->walls, walker->at, next,
                            passed ? 0 : space->parameters->area.walker.radius + elbow_room);
}

static void guide(const struct kerb_space *space, struct pedestrian *pedestrian)
{
    struct kerb_walker *walker = &pedestrian->walker;
    double to_aim = kerb_distance(walker->at, walker->aim);
    if (ends_leg(space, pedestrian, to_aim)) {
        pedestrian->progress = pedestrian->legs_left ? LOST : ARRIVED;
        pedestrian->legs_left -= pedestrian->legs_left > 0;
        pedestrian->best = pedestrian->resolve_until = INFINITY;
        return;
    }
    keep_patience(space, pedestrian, (float)to_aim + pedestrian->beyond);
    const struct kerb_walls *walls = &pedestrian->ground->walls;
    bool at_corner =
        pedestrian->way_count > 0 && to_aim < corner_reach + pedestrian->speed * space->model.step;
    if (!at_corner && ((walls->convex && pedestrian->way_count == 0) || !is_reviewing(space, walker->number)))
        return;
    while (pedestrian->way_count > 0 && may_skip_aim(space, pedestrian))
        take_next_waypoint(pedestrian);
    if (!kerb_walls_clear(walls, walker->at, walker->aim, 0))
        pedestrian->progress = LOST;
}

static struct kerb_vec pull_of_group(const struct kerb_space *space, const struct pedestrian *pedestrian)
{
    uint32_t group = visit_of(space, pedestrian->trip)->trip.group;
    if (group == 0)
        return (struct kerb_vec){0};
    const struct party *party = &space->parties.items[group];
    struct kerb_vec at = pedestrian->walker.at;
    struct kerb_vec middle = kerb_scaled(party->sum, 1.0 / party->count);
    bool pulls = kerb_distance(at, middle) > group_spacing * sqrt(party->count) &&
                 kerb_walls_clear(&pedestrian->ground->walls, at, middle, 0);
    return kerb_scaled(kerb_unit(kerb_minus(middle, at)),
                       pulls ? space->parameters->area.walker.group_pull : 0);
}

/* The way to the zone's nearest point, if that is within its reach and in sight. */
static bool sees_attraction(const struct kerb_space *space, const struct pedestrian *pedestrian,
                            const struct kerb_zone *zone, struct kerb_vec *towards)
{
    struct kerb_vec at = pedestrian->walker.at;
    *towards = kerb_minus(kerb_zone_nearest(&space->world->graph.scene, zone, at), at);
    return kerb_norm(*towards) <= zone->reach &&
           kerb_walls_clear(&pedestrian->ground->walls, at, kerb_along(at, *towards, 0.9), 0);
}

static void notice_attractions(const struct kerb_space *space, struct pedestrian *pedestrian)
{
    uint32_t group = visit_of(space, pedestrian->trip)->trip.group;
    for (uint32_t i = 0; i < space->attractions.count && pedestrian->attraction == KERB_NONE; i++) {
        const struct kerb_zone *zone = &space->world->graph.scene.zones.items[space->attractions.items[i]];
        uint64_t bit = UINT64_C(1) << i % SEEN_BITS;
        /* A group is of one mind. */
        struct kerb_random random = kerb_random_for(space->model.seed,
                                                    group ? visit_of(space, pedestrian->trip)->trip.group_key
                                                          : pedestrian->walker.number,
                                                    DRAW_INTEREST + i);
        struct kerb_vec towards;
        if (!(pedestrian->seen & bit) && kerb_random_unit(&random) < zone->share &&
            sees_attraction(space, pedestrian, zone, &towards)) {
            pedestrian->seen |= bit;
            pedestrian->attraction = space->attractions.items[i];
            pedestrian->drawn_since = now_of(space);
        }
    }
}

static struct kerb_vec pull_of_attraction(const struct kerb_space *space, struct pedestrian *pedestrian)
{
    if (is_reviewing(space, pedestrian->walker.number))
        notice_attractions(space, pedestrian);
    if (pedestrian->attraction == KERB_NONE)
        return (struct kerb_vec){0};
    const struct kerb_zone *zone = &space->world->graph.scene.zones.items[pedestrian->attraction];
    double spent = now_of(space) - pedestrian->drawn_since;
    struct kerb_vec towards;
    if (spent >= zone->duration) {
        pedestrian->attraction = KERB_NONE;
        return (struct kerb_vec){0};
    }
    if (!sees_attraction(space, pedestrian, zone, &towards))
        return (struct kerb_vec){0};
    return kerb_scaled(towards, zone->strength * (1 - spent / zone->duration) /
                                    kerb_max(kerb_norm(towards), lingering));
}

static void gather_parties(struct kerb_space *space)
{
    for (int pass = 0; space->parties.count > 0 && pass < 2; pass++) {
        for (uint32_t i = 0; i < space->pedestrians.count; i++) {
            const struct pedestrian *pedestrian = &space->pedestrians.items[i];
            if (pedestrian->person)
                continue;
            struct party *party = &space->parties.items[visit_of(space, pedestrian->trip)->trip.group];
            *party = pass ? (struct party){kerb_along(party->sum, pedestrian->walker.at, 1), party->count + 1}
                          : (struct party){0};
        }
    }
}

static struct kerb_walker_view view_from(const struct kerb_space *space, uint32_t slot,
                                         const struct pedestrian *pedestrian)
{
    const struct crowd_index *index = &space->index;
    const struct neighbourhood *near = &index->neighbourhoods.items[slot];
    struct kerb_walker_view view = {.walls = walls_of(pedestrian->ground),
                                    .marks = index->marks.items,
                                    .others = index->blocks.items[slot / SLOTS_IN_BLOCK].items + near->first,
                                    .seen_count = near->seen_count,
                                    .hidden_count = near->hidden_count};
    if (space->encounters.count > 0) {
        view.vehicles = space->sightings.items + space->first_sightings.items[slot];
        view.vehicle_count = space->first_sightings.items[slot + 1] - space->first_sightings.items[slot];
    }
    return view;
}

static void note_stride(const struct kerb_space *space, uint32_t slot, struct pedestrian *pedestrian,
                        struct kerb_vec before)
{
    const struct crowd_index *index = &space->index;
    const struct kerb_walker *walker = &pedestrian->walker;
    double stride = kerb_distance(before, walker->at);
    double speed = stride * space->model.per_step;
    pedestrian->distance += stride;
    pedestrian->accel = (float)((speed - pedestrian->speed) * space->model.per_step);
    pedestrian->speed = (float)speed;
    if (speed > turning_speed) {
        pedestrian->facing[0] = (float)walker->velocity.x;
        pedestrian->facing[1] = (float)walker->velocity.y;
    }
    index->next_marks.items[slot] = kerb_walker_mark(&space->model, walker, walker->at, walker->velocity);
    if (!pedestrian->person)
        guide(space, pedestrian);
}

/* What a batch's step has brought about, as bits. */
enum {
    SOMEONE_LOST = 1 << LOST,
    SOMEONE_ARRIVED = 1 << ARRIVED,
    SOMEONE_STRAYED = 1 << (ARRIVED + 1)
};

static struct pedestrian *pedestrian_in(const struct kerb_space *space, uint32_t slot)
{
    return &space->pedestrians.items[space->index.pedestrians.items[slot]];
}

/* A compiler may drop a call that does no more than this. */
static inline __attribute__((always_inline)) void fetch_ahead(const struct kerb_space *space, uint32_t slot)
{
    if (slot >= space->pedestrians.count)
        return;
    const char *bytes = (const char *)pedestrian_in(space, slot);
#pragma GCC unroll 8
    for (size_t i = 0; i < sizeof(struct pedestrian) + CACHE_LINE; i += CACHE_LINE)
        __builtin_prefetch(bytes + i);
}

/* Each stage of one pedestrian is a long chain of sums that wait for one another, so several take it in turn.
 */
static unsigned walk_batch(const struct kerb_space *space, uint32_t first, uint32_t count)
{
    const struct crowd_index *index = &space->index;
    const struct kerb_space_model *model = &space->model;
    struct kerb_walker_view views[SLOTS_IN_BATCH];
    struct kerb_walker_intent intents[SLOTS_IN_BATCH];
    struct kerb_vec before[SLOTS_IN_BATCH];
    struct pedestrian *batch[SLOTS_IN_BATCH];
    bool forced[SLOTS_IN_BATCH];
    for (uint32_t i = 0; i < count; i++) {
        struct pedestrian *pedestrian = batch[i] = pedestrian_in(space, first + i);
        views[i] = view_from(space, first + i, pedestrian);
        before[i] = pedestrian->walker.at;
        if (pedestrian->sociable)
            pedestrian->walker.pull =
                kerb_along(pull_of_group(space, pedestrian), pull_of_attraction(space, pedestrian), 1);
        forced[i] = !pedestrian->person || !kerb_walk_steer(space, pedestrian, &views[i]);
        if (forced[i])
            kerb_walker_intend(model, &pedestrian->walker, &views[i], space->tick, &intents[i]);
    }
    for (uint32_t i = 0; i < count; i++) {
        fetch_ahead(space, first + count + i);
        if (forced[i])
            model->kernels->sum(&model->pairs, &intents[i].query, &intents[i].sums);
    }
    for (uint32_t i = 0; i < count; i++) {
        uint32_t coming = first + count + i;
        if (space->walkers && coming < space->pedestrians.count && pedestrian_in(space, coming)->person)
            kerb_person_fetch(pedestrian_in(space, coming)->person);
        if (forced[i])
            kerb_walker_move(model, &batch[i]->walker, &views[i], space->tick, &intents[i]);
    }
    float half_skin = (float)(space->parameters->area.walker.reach * space->parameters->area.skin / 2);
    unsigned news = 0;
    for (uint32_t slot = first; slot < first + count; slot++) {
        struct pedestrian *pedestrian = batch[slot - first];
        if (pedestrian->person)
            kerb_walk_end_stride(space, pedestrian, &views[slot - first], before[slot - first]);
        note_stride(space, slot, pedestrian, before[slot - first]);
        float dx = index->next_marks.items[slot].x - index->x.items[slot];
        float dy = index->next_marks.items[slot].y - index->y.items[slot];
        news |=
            1U << pedestrian->progress | (dx * dx + dy * dy >= half_skin * half_skin ? SOMEONE_STRAYED : 0);
    }
    return news;
}

static unsigned walk_block(void *context, uint32_t block)
{
    const struct kerb_space *space = context;
    unsigned news = 0;
    for (uint32_t first = block * SLOTS_IN_BLOCK, end = end_of_block(space, block); first < end;
         first += SLOTS_IN_BATCH)
        news |= walk_batch(space, first, end - first < SLOTS_IN_BATCH ? end - first : SLOTS_IN_BATCH);
    return news;
}

void kerb_crowd_walk(struct kerb_space *space)
{
    uint32_t count = space->pedestrians.count;
    if (count == 0)
        return;
    gather_parties(space);
    unsigned news = for_each_block(space, walk_block);
    struct kerb_marks old = space->index.marks;
    space->index.marks = space->index.next_marks;
    space->index.next_marks = old;
    space->index.stale |= (news & SOMEONE_STRAYED) != 0;
    space->anyone_arrived = news & SOMEONE_ARRIVED;
    for (uint32_t i = 0; (news & SOMEONE_LOST) && i < count; i++)
        if (space->pedestrians.items[i].progress == LOST)
            (void)kerb_crowd_find_way(space, &space->pedestrians.items[i]);
    kerb_crowd_heed_queues(space);
}
