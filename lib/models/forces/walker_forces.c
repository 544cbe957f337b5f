/* The forces on a pedestrian, and the direction in which it wants to go. */
#include "models/forces/reflexes.h"
#include "models/forces/yielding.h"

static const double brisk_relaxation = 0.5; /* s, with which anyone gets to an aim */
static const double halting_time = 0.4;     /* s in which one who waits for a gap loses its speed */
static const double least_homing = 2;       /* as the parameter homing */
static const double last_stride = 0.5;      /* s added to the time left */
static const double detour_room = 0.3;      /* m beyond the radius */
static const double arms_length = 0.6;      /* m between two bodies */
static const double slow_vehicle = 1;       /* m/s */
static const double pressing_force = 1;     /* m/s2 at least */
static const double pressing_spell = 1.5;   /* s */

/* Draws for noise lie apart from those for traits and trips. */
#define DRAW_NOISE UINT64_C(0x5a00000000)
#define DRAW_SPELL UINT64_C(0x5c00000000)

/* Whether a straight walk is free of walls, and of the claims of vehicles other than `except`. */
static bool is_open(const struct kerb_walker_view *view, const struct kerb_presence *except,
                    struct kerb_vec from, struct kerb_vec to, double radius)
{
    /* Its start is left out, since the pedestrian may be brushing a vehicle. */
    double length = kerb_max(kerb_distance(from, to) - radius, 0);
    struct kerb_vec direction = kerb_unit(kerb_minus(to, from));
    struct kerb_outline walk = {kerb_along(to, direction, -length / 2), direction, length / 2, 0};
    for (uint32_t i = 0; i < view->vehicle_count; i++) {
        const struct kerb_presence *vehicle = view->vehicles[i].presence;
        if (vehicle != except && !vehicle->absent && kerb_outlines_meet(&walk, &vehicle->claim, radius))
            return false;
    }
    return kerb_walls_clear(view->walls, from, to, 0.55 * radius);
}

/* The way out of the ground that a vehicle wants: to the nearer side that has room, or else on ahead of it.
 */
static struct kerb_vec make_way(const struct kerb_walker_view *view, const struct kerb_presence *vehicle,
                                struct kerb_vec at, double radius)
{
    const struct kerb_outline *wanted = &vehicle->wanted;
    struct kerb_vec local = kerb_outline_local(wanted, at);
    for (int i = 0; i < 2; i++) {
        double side = copysign(1, i ? -local.y : local.y);
        struct kerb_vec out = kerb_scaled(kerb_left_of(wanted->facing), side);
        if (is_open(view, NULL, at, kerb_along(at, out, wanted->half_width - side * local.y + 1.5 * radius),
                    radius))
            return out;
    }
    return kerb_scaled(wanted->facing, copysign(1, kerb_outline_local(&vehicle->body.outline, at).x));
}

/* The corner of a vehicle's claim to make for, if the claim is in the way. */
static bool find_detour(const struct kerb_walls *walls, const struct kerb_outline *claim, struct kerb_vec at,
                        struct kerb_vec aim, double radius, double reach, struct kerb_vec *corner)
{
    struct kerb_vec direction = kerb_unit(kerb_minus(aim, at));
    double length = kerb_min(kerb_distance(at, aim), reach);
    struct kerb_outline ahead = {kerb_along(at, direction, length / 2), direction, length / 2, 0};
    if (!kerb_outlines_meet(&ahead, claim, 0.7 * radius))
        return false;
    double room = radius + detour_room;
    double least = INFINITY;
    for (int side = -1; side <= 1; side += 2) {
        /* The outermost corner on this side, as the pedestrian sees them. */
        struct kerb_vec outermost = {0};
        struct kerb_vec sight = kerb_minus(claim->at, at);
        for (int i = 0; i < 4; i++) {
            struct kerb_vec sign = {i & 1 ? 1 : -1, i & 2 ? 1 : -1};
            struct kerb_vec local = {sign.x * claim->half_length, sign.y * claim->half_width};
            struct kerb_vec to_it = kerb_minus(kerb_outline_world(claim, local), at);
            if (side * kerb_cross(sight, to_it) > 0) {
                sight = to_it;
                outermost = kerb_outline_world(claim, kerb_along(local, sign, room));
            }
        }
        double cost = kerb_distance(at, outermost) + kerb_distance(outermost, aim);
        if (cost < least && kerb_walls_clear(walls, at, outermost, radius / 2)) {
            least = cost;
            *corner = outermost;
        }
    }
    return least < INFINITY;
}

/* From where it is to the point that it makes for. */
static struct kerb_vec choose_aim(const struct kerb_walker *walker, const struct kerb_body *body,
                                  const struct kerb_walker_view *view, double detour, bool *making_way)
{
    struct kerb_vec at = body->outline.at;
    struct kerb_vec aim = walker->aim;
    double radius = body->outline.half_width;
    double nearest = INFINITY;
    for (uint32_t i = 0; i < view->vehicle_count; i++) {
        const struct kerb_presence *vehicle = view->vehicles[i].presence;
        if (vehicle->pressing && kerb_outline_near(&vehicle->wanted, at, radius)) {
            *making_way = true;
            return make_way(view, vehicle, at, radius);
        }
        double distance = kerb_distance(vehicle->body.outline.at, at);
        if (!view->vehicles[i].hidden && distance < nearest &&
            (vehicle->pressing || (!vehicle->absent && kerb_norm(vehicle->body.velocity) < slow_vehicle)) &&
            find_detour(view->walls, vehicle->pressing ? &vehicle->wanted : &vehicle->claim, at, walker->aim,
                        radius, detour, &aim))
            nearest = distance;
    }
    return kerb_minus(aim, at);
}

static struct kerb_vec from_vehicles(const struct kerb_space_model *model, const struct kerb_walker *walker,
                                     const struct kerb_body *body, struct kerb_vec heading,
                                     const struct kerb_walker_view *view)
{
    const struct kerb_mover_parameters *mover = &model->parameters->area.movers[KERB_ON_FOOT];
    struct kerb_vec force = {0};
    struct kerb_clash clash = {.time = INFINITY};
    for (const struct kerb_sighting *seen = view->vehicles; seen < view->vehicles + view->vehicle_count;
         seen++) {
        if (seen->hidden || seen->presence->absent)
            continue;
        force =
            kerb_along(force, kerb_social_force(model->parameters, body, heading, &seen->presence->body), 1);
        if (kerb_norm(seen->presence->body.velocity) >= slow_vehicle / 2)
            kerb_foresee(model, body, 1.3 * walker->desired_speed, &seen->presence->body, &clash);
    }
    return kerb_along(force, clash.change, mover->conflict_weight / mover->relaxation);
}

static struct kerb_vec from_walls(const struct kerb_space_model *model, const struct kerb_body *body,
                                  const struct kerb_walls *walls, struct kerb_wall_list near)
{
    const struct kerb_area_parameters *area = &model->parameters->area;
    struct kerb_vec force = {0};
    for (const uint32_t *index = near.begin; index != near.end; index++) {
        struct kerb_vec offset;
        if (!kerb_wall_is_felt(walls, *index, body->outline.at, &offset))
            continue;
        struct kerb_vec out = kerb_unit(offset);
        double gap = kerb_norm(offset) - area->walker.radius;
        double overlap = kerb_max(-gap, 0);
        double drag = kerb_min(area->walker.friction * overlap, model->pairs.most_drag);
        force = kerb_along(force, out,
                           kerb_repulsion_at(&area->movers[KERB_ON_FOOT].from_wall, gap) +
                               area->walker.contact * overlap);
        force = kerb_along(force, kerb_left_of(out), -drag * kerb_cross(out, body->velocity));
    }
    return force;
}

/* Each fades out towards the reach, beyond which it would not be known. */
static struct kerb_vec from_fellows(const struct kerb_space_model *model, const struct kerb_walker *walker,
                                    const struct kerb_walker_view *view)
{
    const struct kerb_mover_parameters *mover = &model->parameters->area.movers[KERB_ON_FOOT];
    struct kerb_mark self = kerb_mark_of(model, walker->at, walker->velocity);
    struct kerb_fellows fellows = {0};
    for (uint32_t i = 0; i < view->seen_count; i++) {
        const struct kerb_mark *other = &view->marks[view->others[i]];
        struct kerb_vec offset = {other->x - self.x, other->y - self.y};
        double far = kerb_dot(offset, offset) / (model->pairs.reach * model->pairs.reach);
        if (far < 1)
            kerb_fellows_add(&fellows, mover, offset,
                             (struct kerb_vec){other->vx - self.vx, other->vy - self.vy}, 1 - far * far);
    }
    return kerb_fellows_force(&fellows, mover, model->step);
}

/* m/s2 against the heading, for the vehicle that asks the most. */
static double give_way(const struct kerb_space_model *model, const struct kerb_walker *walker,
                       struct kerb_vec heading, const struct kerb_walker_view *view)
{
    double slowing = 0;
    for (uint32_t i = 0; i < view->vehicle_count; i++)
        if (!view->vehicles[i].hidden && !view->vehicles[i].presence->absent)
            slowing = kerb_max(slowing, kerb_yield_to_vehicle(model->parameters, walker->at,
                                                              kerb_scaled(heading, walker->desired_speed),
                                                              &view->vehicles[i].presence->body));
    /* Nobody who waits walks backwards. */
    return kerb_min(model->parameters->area.movers[KERB_ON_FOOT].yielding * slowing,
                    kerb_max(kerb_dot(walker->velocity, heading), 0) / model->step);
}

struct kerb_vec kerb_walker_reflex(const struct kerb_space_model *model, const struct kerb_walker *walker,
                                   struct kerb_vec heading, const struct kerb_walker_view *view)
{
    const struct kerb_mover_parameters *mover = &model->parameters->area.movers[KERB_ON_FOOT];
    struct kerb_vec force = mover->alignment > 0 ? from_fellows(model, walker, view) : (struct kerb_vec){0};
    if (model->parameters->area.walker.wary_share > 0 && kerb_waits_for_gap(model, walker, heading, view))
        return kerb_scaled(walker->velocity, -1 / kerb_max(halting_time, model->step));
    return mover->yielding > 0 ? kerb_along(force, heading, -give_way(model, walker, heading, view)) : force;
}

/* 1/s at which it loses the velocity across its heading. One who turns at a rate in inverse proportion to the
 * time left makes for its aim along a smooth curve, and does not circle round it however slow its relaxation.
 */
static double turning_rate(const struct kerb_space_model *model, const struct kerb_walker *walker,
                           const struct kerb_walker_intent *intent)
{
    const struct kerb_walker_parameters *own = &model->parameters->area.walker;
    double per_time_left =
        1 / (kerb_distance(intent->body.outline.at, walker->aim) / kerb_max(walker->desired_speed, 0.1) +
             last_stride);
    return kerb_min(kerb_max(model->walker_rate * own->turning + own->homing * per_time_left,
                             least_homing * per_time_left),
                    1 / model->step);
}

/* `push` is the others' force along the heading. */
static struct kerb_vec noise(const struct kerb_space_model *model, const struct kerb_walker *walker,
                             struct kerb_vec heading, double push, uint64_t tick)
{
    const struct kerb_walker_parameters *own = &model->parameters->area.walker;
    struct kerb_random random = kerb_random_for(model->seed, walker->number, DRAW_NOISE + tick);
    struct kerb_vec force = kerb_noise(&random, model->walker_noise, heading, push);
    if (own->agitation > 0) {
        double size = own->agitation / sqrt(model->step);
        force.x += size * kerb_draw_normal(&random);
        force.y += size * kerb_draw_normal(&random);
    }
    return force;
}

/* Draws that stay the same for a spell. */
static struct kerb_random spell_of(const struct kerb_space_model *model, const struct kerb_walker *walker,
                                   uint64_t tick)
{
    return kerb_random_for(model->seed, walker->number,
                           DRAW_SPELL + (uint64_t)((double)tick * model->step / pressing_spell));
}

/* One who is hemmed in among vehicles tries other directions too. */
static struct kerb_vec cast_about(const struct kerb_space_model *model, const struct kerb_walker *walker,
                                  struct kerb_vec to_aim, uint64_t tick)
{
    struct kerb_random random = spell_of(model, walker, tick);
    return kerb_random_unit(&random) < 1.0 / 3 ? kerb_facing(2 * KERB_PI * kerb_random_unit(&random))
                                               : to_aim;
}

/* It pushes on or gives way by turns, at random, which undoes a wedge where pushing alone would tighten it.
 * One who is left alone has nobody to give way to. */
static struct kerb_vec press(const struct kerb_space_model *model, const struct kerb_walker *walker,
                             const struct kerb_walker_view *view, double drive,
                             const struct kerb_pair_sums *sums, uint64_t tick)
{
    bool alone = view->vehicle_count == 0 && sums->nearest > model->pairs.touch + arms_length;
    struct kerb_random random = spell_of(model, walker, tick);
    struct kerb_vec contact = {sums->contact[0], sums->contact[1]};
    if (alone || kerb_random_bits(&random) & 1)
        return kerb_along(contact, walker->heading, kerb_max(drive, pressing_force));
    struct kerb_vec social = {sums->social[0], sums->social[1]};
    return kerb_along(contact, kerb_unit(social), kerb_min(kerb_norm(social), pressing_force / 2));
}

void kerb_walker_choose(const struct kerb_space_model *model, struct kerb_walker *walker,
                        const struct kerb_walker_view *view, uint64_t tick, struct kerb_walker_intent *intent)
{
    const struct kerb_walker_parameters *own = &model->parameters->area.walker;
    const struct kerb_body *body = &intent->body;
    const struct kerb_mover_parameters *mover = &model->parameters->area.movers[KERB_ON_FOOT];
    intent->making_way = false;
    intent->walls = kerb_walls_near(view->walls, body->outline.at);
    struct kerb_vec to_aim = choose_aim(walker, body, view, own->detour, &intent->making_way);
    if (walker->resolve != KERB_AT_EASE && view->vehicle_count > 0)
        to_aim = cast_about(model, walker, to_aim, tick);
    double per_aim = 1 / kerb_max(kerb_norm(to_aim), 1e-9);
    struct kerb_vec heading = walker->heading = kerb_scaled(to_aim, per_aim);
    /* The reflex goes straight to the velocity, since the sum of the forces may lag. */
    if (mover->alignment + mover->yielding + own->wary_share > 0 && !intent->making_way &&
        walker->resolve == KERB_AT_EASE)
        walker->velocity =
            kerb_along(walker->velocity, kerb_walker_reflex(model, walker, heading, view), model->step);
    intent->query =
        (struct kerb_pair_query){kerb_walker_mark(model, walker, body->outline.at, body->velocity),
                                 (float)heading.x,
                                 (float)heading.y,
                                 (float)(per_aim / 2),
                                 view->marks,
                                 view->others,
                                 view->seen_count};
}

struct kerb_vec kerb_walker_force(const struct kerb_space_model *model, const struct kerb_walker *walker,
                                  const struct kerb_walker_view *view, uint64_t tick,
                                  const struct kerb_walker_intent *intent)
{
    const struct kerb_walker_parameters *own = &model->parameters->area.walker;
    const struct kerb_body *body = &intent->body;
    const struct kerb_pair_sums *sums = &intent->sums;
    struct kerb_vec heading = walker->heading;
    double rate = model->walker_rate;
    double speed = own->headway > 0 ? kerb_min(walker->desired_speed, sums->speed) : walker->desired_speed;
    if (intent->making_way || walker->resolve == KERB_SQUEEZING)
        return kerb_scaled(kerb_along(body->velocity, heading, -walker->desired_speed), -rate);
    if (walker->resolve == KERB_PRESSING)
        return kerb_along(press(model, walker, view, speed * rate, sums, tick), body->velocity, -rate);
    if (own->wary_share > 0 && kerb_waits_for_gap(model, walker, heading, view))
        speed = 0;
    struct kerb_vec drive = kerb_scaled(kerb_along(body->velocity, heading, -speed), -rate);
    struct kerb_vec social = {sums->social[0], sums->social[1]};
    if (view->vehicle_count)
        social = kerb_along(social, from_vehicles(model, walker, body, heading, view), 1);
    struct kerb_vec force = kerb_along(drive, social, 1);
    if (own->turning != 1 || own->homing > 0 || rate < 1 / brisk_relaxation)
        force =
            kerb_along(force, kerb_left_of(heading),
                       kerb_cross(heading, body->velocity) * (rate - turning_rate(model, walker, intent)));
    const struct kerb_mover_parameters *mover = &model->parameters->area.movers[KERB_ON_FOOT];
    if (mover->start_rate > 0)
        force = kerb_along(force, heading, kerb_start_force(mover, speed, kerb_dot(heading, body->velocity)));
    force = kerb_along(force, (struct kerb_vec){sums->contact[0], sums->contact[1]}, 1);
    force = kerb_along(force, (struct kerb_vec){sums->dodge[0], sums->dodge[1]}, own->anticipation * rate);
    force = kerb_along(force, from_walls(model, body, view->walls, intent->walls), 1);
    force = kerb_along(force, noise(model, walker, heading, kerb_dot(heading, social), tick), 1);
    return kerb_along(force, walker->pull, 1);
}
