/* What sets a step on a walkway apart: standing at a kerb, steering, and keeping to the corridor. */
#include "sim/space/walks/person.h"

#include <string.h>

static const double least_progress = 0.2; /* m */
static const double pressing_after = 1;   /* s without that, in a corridor */
static const double squeezing_after = 2;  /* s */
static const double hurrying_after = 0.6; /* s, on a crossing */
static const double squeeze_length = 1.5; /* m */
static const double fastest_climb = 1;    /* m/s, where the heights of two walkways disagree */
static const double moving = 0.1;         /* m/s */

static bool is_on_shared_ground(const struct kerb_walkers *walkers, const struct person *person,
                                struct kerb_vec at)
{
    const struct kerb_scene *grounds = &walkers->core->world->network.shared_grounds;
    for (uint32_t stage = person->next ? person->next - 1 : 0;
         person->activity == WALKING && stage <= person->next; stage++) {
        uint32_t ground = stage_node(walkers, person, stage)->ground;
        if (ground != KERB_NONE && kerb_zone_contains(grounds, &grounds->zones.items[ground], at) &&
            kerb_walls_distance(&shared_ground(walkers, ground)->walls, at, NULL) >
                shared_ground(walkers, ground)->radius)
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
    struct kerb_walker *body = person->body;
    const struct kerb_corridor *corridor = &person->corridor;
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
    body->velocity = kerb_scaled(kerb_minus(edge, before), 1 / walkers->space->model.step);
    memset(body->history, 0, sizeof body->history);
}

/* One who is getting nowhere presses on, and then squeezes past. A pavement has no room to go round. */
static void note_progress(const struct kerb_walkers *walkers, struct person *person, double walked)
{
    bool roaming = person->activity == ROAMING;
    double left = kerb_distance(person->body->at, roaming ? person->body->aim : person->corridor.to);
    person->stalled += (float)walkers->space->model.step;
    if (left < person->best - least_progress) {
        person->best = (float)left;
        person->stalled = 0;
    }
    /* Someone slow is not stalled. */
    double stalled = person->stalled * kerb_min(person->body->desired_speed, 1) / (roaming ? 4 : 1);
    /* One who holds up the traffic cannot wait for a crowd at the kerb to part. */
    bool hurried = person->activity == CLEARED || person->activity == CROSSING;
    if (stalled > (hurried ? hurrying_after : squeezing_after))
        person->squeezed_to = walked + squeeze_length;
    person->body->resolve = stalled > pressing_after || hurried ? KERB_PRESSING : KERB_AT_EASE;
    if (walked < person->squeezed_to)
        person->body->resolve = KERB_SQUEEZING;
}

static bool steers(const struct kerb_space *space, const struct person *person,
                   const struct kerb_walker_view *view)
{
    return space->core->settings.walk == KERB_WALK_STEERING && person->activity != ROAMING &&
           view->vehicle_count == 0;
}

bool kerb_walk_steer(const struct kerb_space *space, struct pedestrian *pedestrian,
                     const struct kerb_walker_view *view)
{
    struct person *person = person_of(pedestrian);
    if (person->standing)
        person->body->velocity = person->body->heading = (struct kerb_vec){0};
    else if (steers(space, person, view))
        kerb_steering_step(&space->model, person->body, &person->steerer, &person->corridor, view);
    else
        return false;
    return true;
}

static bool has_reached(const struct milestone *milestone, struct kerb_vec at)
{
    struct kerb_vec offset = kerb_minus(at, milestone->at);
    return kerb_dot(offset, offset) < milestone->reach * milestone->reach ||
           (milestone->onward.stray >= 0 && kerb_corridor_holds(&milestone->onward, at));
}

void kerb_person_fetch(const struct person *person)
{
    for (size_t i = 0; i < offsetof(struct person, route) + KERB_CACHE_LINE / 2; i += KERB_CACHE_LINE)
        __builtin_prefetch((const char *)person + i);
}

void kerb_walk_end_stride(const struct kerb_space *space, struct pedestrian *pedestrian,
                          const struct kerb_walker_view *view, struct kerb_vec before)
{
    const struct kerb_walkers *walkers = space->walkers;
    struct person *person = person_of(pedestrian);
    const struct kerb_walker *body = person->body;
    if (person->standing)
        return;
    bool strayed = person->activity != ROAMING && !kerb_corridor_holds(&person->corridor, body->at);
    if (strayed)
        confine(walkers, person, view, before);
    if (!steers(space, person, view) && kerb_norm(body->velocity) > moving)
        person->steerer.facing = kerb_unit(body->velocity);
    double moved = kerb_distance(before, body->at);
    const struct milestone *milestone = &person->milestone;
    struct kerb_point node = {milestone->at.x, milestone->at.y, milestone->z};
    if (!pedestrian->steady) {
        const struct kerb_walk_node *own =
            stage_node(walkers, person, person->next + (person->activity == CROSSING));
        node = (struct kerb_point){own->at.x, own->at.y, own->z};
    }
    double rise = ((float)node.z - pedestrian->z) * moved /
                  kerb_max(kerb_distance(before, kerb_plan(node)), moved + 1e-9);
    double most = fastest_climb * space->model.step;
    pedestrian->z += (float)kerb_clamp(rise, -most, most);
    note_progress(walkers, person, pedestrian->distance + moved);
    pedestrian->steady = pedestrian->steady && !strayed && !has_reached(milestone, body->at);
}
