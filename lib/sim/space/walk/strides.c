/* Moves every walker by one step, each against where the others were before it. */
#include "sim/space/walk/state.h"

#include <string.h>

static const double least_progress = 0.2; /* m */
static const double pressing_after = 1;   /* s without that, in a corridor */
static const double squeezing_after = 2;  /* s */
static const double hurrying_after = 0.6; /* s, on a crossing */
static const double squeeze_length = 1.5; /* m */
static const double vehicle_sight = 12;   /* m from a claim */
static const double moving = 0.1;         /* m/s */

enum {
    FEWEST_CHAINS = 1024,
    ROW_STRIDE = 97
};

static double sight_of(const struct kerb_walkers *walkers)
{
    double reach = walkers->core->parameters->area.walker.reach;
    return walkers->gait == KERB_WALK_STEERING ? kerb_max(reach, KERB_STEERING_SIGHT) : reach;
}

/* Cells are twice the sight wide, so four of them hold all who are in sight. */
static uint32_t cell_of(const struct kerb_walkers *walkers, struct kerb_vec at)
{
    double per_metre = 0.5 / sight_of(walkers);
    return (uint32_t)((int64_t)floor(at.y * per_metre) * ROW_STRIDE + (int64_t)floor(at.x * per_metre));
}

void kerb_strides_index(struct kerb_walkers *walkers)
{
    uint32_t count = walkers->people.count;
    size_t chains = FEWEST_CHAINS;
    while (chains < 2 * (size_t)count)
        chains *= 2;
    walkers->chain_heads.count = 0;
    walkers->failed |= !KERB_RESIZE(walkers->chain_heads, chains) ||
                       !KERB_RESERVE(walkers->chain_links, count) ||
                       !KERB_RESERVE(walkers->marks, (size_t)count + 1) ||
                       !KERB_RESERVE(walkers->found, (size_t)count + KERB_BLOCK);
    if (walkers->failed)
        return;
    for (uint32_t i = 0; i < count; i++) {
        const struct kerb_walker *body = &walkers->people.items[i].body;
        uint32_t *head = &walkers->chain_heads.items[cell_of(walkers, body->at) & (chains - 1)];
        walkers->marks.items[i] = kerb_mark_of(&walkers->model, body->at, body->velocity);
        walkers->chain_links.items[i] = *head;
        *head = i + 1;
    }
    walkers->marks.items[count] = KERB_NOBODY;
}

void kerb_strides_near(struct kerb_walkers *walkers, struct kerb_vec at, double range, uint32_t self)
{
    static const uint32_t steps[] = {0, 1, ROW_STRIDE, ROW_STRIDE + 1};
    uint32_t corner = cell_of(walkers, kerb_along(at, (struct kerb_vec){-1, -1}, sight_of(walkers)));
    struct kerb_vec own = kerb_minus(at, walkers->model.origin);
    walkers->found.count = 0;
    for (uint32_t i = 0; i < KERB_COUNT_OF(steps); i++) {
        for (uint32_t link =
                 walkers->chain_heads.items[(corner + steps[i]) & (walkers->chain_heads.count - 1)];
             link; link = walkers->chain_links.items[link - 1]) {
            struct kerb_vec offset = {walkers->marks.items[link - 1].x - own.x,
                                      walkers->marks.items[link - 1].y - own.y};
            if (link - 1 != self && kerb_dot(offset, offset) < range * range)
                walkers->found.items[walkers->found.count++] = link - 1;
        }
    }
}

static bool is_on_shared_ground(const struct kerb_walkers *walkers, const struct person *person,
                                struct kerb_vec at)
{
    const struct kerb_scene *grounds = &walkers->core->world->network.shared_grounds;
    for (uint32_t stage = person->next ? person->next - 1 : 0;
         person->activity == WALKING && stage <= person->next; stage++) {
        uint32_t ground = stage_node(walkers, person, stage)->ground;
        if (ground != KERB_NONE && kerb_zone_contains(grounds, &grounds->zones.items[ground], at) &&
            kerb_walls_distance(&walkers->grounds[ground].walls, at, NULL) > walkers->grounds[ground].radius)
            return true;
    }
    return false;
}

/* Brings it back to the edge of its corridor, or to where it was. Only to make way for a vehicle, on a shared
 * ground, may it leave the corridor. */
static void confine(const struct kerb_walkers *walkers, struct person *person,
                    const struct kerb_walker_view *view, struct kerb_vec before)
{
    const double inside = 1 - 1e-9;
    struct kerb_walker *body = &person->body;
    const struct kerb_corridor *corridor = &person->corridor;
    if (kerb_corridor_holds(corridor, body->at))
        return;
    bool was_within = kerb_corridor_holds(corridor, before);
    if ((view->vehicle_count > 0 || !was_within) && is_on_shared_ground(walkers, person, body->at))
        return;
    struct kerb_vec middle = kerb_corridor_middle(corridor, body->at);
    struct kerb_vec edge =
        kerb_along(middle, kerb_unit(kerb_minus(body->at, middle)), inside * corridor->stray);
    /* One that is outside it can still follow the edge of the ground back. */
    if (!was_within) {
        struct kerb_vec back =
            kerb_along(before, kerb_unit(kerb_minus(middle, before)), kerb_distance(before, body->at));
        edge =
            kerb_corridor_holds(corridor, back) || is_on_shared_ground(walkers, person, back) ? back : before;
    }
    for (uint32_t i = 0; i < view->vehicle_count; i++)
        if (kerb_outline_near(&view->vehicles[i].presence->claim, edge,
                              walkers->core->parameters->area.walker.radius + KERB_WALKER_MARGIN))
            edge = before;
    body->at = edge;
    body->velocity = kerb_scaled(kerb_minus(edge, before), 1 / walkers->model.step);
    memset(body->history, 0, sizeof body->history);
}

/* One who is getting nowhere presses on, and then squeezes past. A pavement has no room to go round. */
static void note_progress(const struct kerb_walkers *walkers, struct person *person)
{
    bool roaming = person->activity == ROAMING;
    double left = kerb_distance(person->body.at, roaming ? person->body.aim : person->corridor.to);
    person->stalled += (float)walkers->model.step;
    if (left < person->best - least_progress) {
        person->best = (float)left;
        person->stalled = 0;
    }
    /* Someone slow is not stalled. */
    double stalled = person->stalled * kerb_min(person->body.desired_speed, 1) / (roaming ? 4 : 1);
    /* One who holds up the traffic cannot wait for a crowd at the kerb to part. */
    bool hurried = person->activity == CLEARED || person->activity == CROSSING;
    if (stalled > (hurried ? hurrying_after : squeezing_after))
        person->squeezed_to = person->distance + squeeze_length;
    person->body.resolve = stalled > pressing_after || hurried ? KERB_PRESSING : KERB_AT_EASE;
    if (person->distance < person->squeezed_to)
        person->body.resolve = KERB_SQUEEZING;
}

static void stride(struct kerb_walkers *walkers, uint32_t index, const struct kerb_sighting *vehicles,
                   uint32_t vehicle_count)
{
    struct person *person = &walkers->people.items[index];
    struct kerb_walker *body = &person->body;
    struct kerb_vec before = body->at;
    struct kerb_walker_view view = {.marks = walkers->marks.items, .vehicles = walkers->sightings.items};
    for (uint32_t i = 0; i < vehicle_count; i++)
        if (kerb_outline_near(&vehicles[i].presence->claim, before, vehicle_sight))
            walkers->sightings.items[view.vehicle_count++] = vehicles[i];
    bool roaming = person->activity == ROAMING;
    bool steers = walkers->gait == KERB_WALK_STEERING && !roaming && view.vehicle_count == 0;
    kerb_strides_near(walkers, before, sight_of(walkers), index);
    while (!steers && walkers->found.count % KERB_BLOCK)
        walkers->found.items[walkers->found.count++] = walkers->people.count;
    view.others = walkers->found.items;
    view.seen_count = walkers->found.count;
    view.walls = roaming ? &walkers->grounds[stage_node(walkers, person, person->next)->ground].walls : NULL;
    if (steers)
        kerb_steering_step(&walkers->model, body, &person->steerer, &person->corridor, &view);
    else
        kerb_walker_step(&walkers->model, body, &view, walkers->tick);
    if (!roaming)
        confine(walkers, person, &view, before);
    if (!steers && kerb_norm(body->velocity) > moving)
        person->steerer.facing = kerb_unit(body->velocity);
    double moved = kerb_distance(before, body->at);
    const struct kerb_walk_node *node = stage_node(walkers, person, person->next);
    person->distance += moved;
    person->z += (node->z - person->z) * moved / kerb_max(kerb_distance(before, node->at), moved + 1e-9);
    note_progress(walkers, person);
}

void kerb_walkers_move(struct kerb_walkers *walkers, const struct kerb_sighting *vehicles,
                       uint32_t vehicle_count)
{
    walkers->tick++;
    if (walkers->people.count == 0)
        return;
    kerb_strides_index(walkers);
    walkers->failed |= !KERB_RESERVE(walkers->sightings, vehicle_count);
    for (uint32_t i = 0; i < walkers->people.count && !walkers->failed; i++) {
        struct person *person = &walkers->people.items[i];
        kerb_walk_progress(walkers, person);
        if (person->standing)
            person->body.velocity = (struct kerb_vec){0};
        else
            stride(walkers, i, vehicles, vehicle_count);
        float speed = (float)kerb_norm(person->body.velocity);
        person->accel = (speed - person->speed) / (float)walkers->model.step;
        person->speed = speed;
    }
}
