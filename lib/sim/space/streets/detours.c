/* Takes a course round the obstacles that stand on its lanes. Each detour runs from one place where the
 * vehicle can stand to another, and is taken like a junction: in turn, and only if all of its ground is free.
 */
#include "sim/space/streets/passage.h"

#include "base/text/text.h"

#include <stdlib.h>

static const double clearance = 0.3;     /* m from an obstacle */
static const double wall_margin = 0.1;   /* m */
static const double offset_pitch = 0.25; /* m */
static const double widest_offset = 12;  /* m */
static const double least_standoff =
    25;                           /* m before an obstacle, in which an oncoming bus gets back to its side */
static const double run_out = 60; /* m beyond a detour that the first of a platoon reserves */
static const double booking_after = 8; /* s of waiting */
static const double booking_cycle =
    40; /* s after which a booking lapses, in case it is what holds up the others */

struct plan {
    struct kerb_space *space;
    struct vehicle *vehicle;
    double first, last; /* the positions between which it may be off its guide */
    struct KERB_ARRAY(struct ramp) ramps;
};

static bool meets_zone(const struct kerb_scene *scene, const struct kerb_zone *zone,
                       const struct kerb_outline *body, double margin)
{
    for (const struct kerb_ring *ring = scene->rings.items + zone->first_ring;
         ring < scene->rings.items + zone->first_ring + zone->ring_count; ring++) {
        for (uint32_t i = 0; i < ring->corner_count; i++) {
            struct kerb_vec from = kerb_ring_corner(scene, ring, i);
            struct kerb_vec run = kerb_minus(kerb_ring_corner(scene, ring, i + 1), from);
            struct kerb_outline edge = {kerb_along(from, run, 0.5), kerb_unit(run), kerb_norm(run) / 2, 0};
            if (kerb_outlines_meet(body, &edge, margin))
                return true;
        }
    }
    return kerb_zone_contains(scene, zone, body->at);
}

/* NULL if there is none within `margin` m. */
static const struct kerb_zone *obstacle_at(const struct plan *plan, const struct pose *pose, double margin)
{
    const struct kerb_scene *scene = &plan->space->world->graph.scene;
    unsigned kind = KERB_KIND_BIT(plan->vehicle->street.traveller.itinerary.kind);
    struct kerb_box box = KERB_EMPTY_BOX;
    kerb_box_include(&box, pose->parts[0].at,
                     pose->parts[0].half_length + pose->parts[0].half_width + margin);
    for (uint32_t i = 0; !pose->aloft && i < plan->space->obstructions.count; i++) {
        const struct obstruction *obstruction = &plan->space->obstructions.items[i];
        const struct kerb_zone *zone = &scene->zones.items[obstruction->zone];
        if (zone->kinds & kind && kerb_boxes_meet(&box, &obstruction->box) &&
            meets_zone(scene, zone, &pose->parts[0], margin))
            return zone;
    }
    return NULL;
}

static const struct kerb_zone *obstacle_on_guide(const struct plan *plan, double position)
{
    struct pose pose = kerb_line_trial_pose(plan->vehicle, NULL, 0, position);
    return obstacle_at(plan, &pose, clearance / 2);
}

/* A wall is no fault of the detour where the guide itself comes too near one. */
static bool is_clear(const struct plan *plan, double from, double to)
{
    for (uint32_t metres = 0; from + metres < to + 1; metres++) {
        struct pose pose =
            kerb_line_trial_pose(plan->vehicle, plan->ramps.items, plan->ramps.count, from + metres);
        if (from + metres < plan->vehicle->line.guide.items[0].position || from + metres > plan->last)
            continue;
        if (obstacle_at(plan, &pose, kerb_clamp(fabs(pose.offset), clearance / 2, clearance)) ||
            pose.bend * pose.offset > 0.5)
            return false;
        if (fabs(pose.offset) < clearance)
            continue;
        const struct kerb_walls *walls = kerb_line_walls(plan->space, plan->vehicle, pose.parts[0].at);
        if (!walls || !kerb_walls_admit(walls, &pose.parts[0], wall_margin))
            return false;
    }
    return true;
}

/* Adds the ramps that hold an offset between two positions, if they are clear up to there. The ramp out of
 * the obstacle before becomes the one into this, where there is no room for both. */
static bool try_offset(struct plan *plan, double from, double to, double offset, double curvature)
{
    const struct ramp back = kerb_line_ramp(to, (struct aside){.offset = offset}, 0, curvature);
    struct ramp out = {from - (back.to - back.from), from, .target = offset};
    uint32_t count = plan->ramps.count;
    struct ramp replaced = count ? plan->ramps.items[count - 1] : (struct ramp){.to = -INFINITY};
    bool joins = replaced.to > out.from;
    if (joins) {
        out = (struct ramp){replaced.from, from, replaced.offset, 0, offset};
        if (offset != replaced.offset &&
            kerb_line_ramp(out.from, (struct aside){.offset = out.offset}, offset, curvature).to > from)
            return false;
    }
    if (out.from < plan->first || (!plan->vehicle->street.arrives && back.to > plan->last))
        return false;
    plan->ramps.count -= joins;
    plan->space->failed |= !KERB_PUSH(plan->ramps, out) || !KERB_PUSH(plan->ramps, back);
    double end = to;
    while (end < back.to && (end == to || !obstacle_on_guide(plan, end + 2 * half_length_of(plan->vehicle))))
        end += 1;
    if (!plan->space->failed && is_clear(plan, out.from, end))
        return true;
    plan->ramps.count = count;
    if (joins)
        plan->ramps.items[count - 1] = replaced;
    return false;
}

/* The nearest line that clears a stretch. It is on the driver's own side of an obstacle that both sides pass.
 */
static bool go_round(struct plan *plan, double from, double to)
{
    const double offside_cost = 1.5; /* times as far as to the kerb side */
    const struct vehicle *vehicle = plan->vehicle;
    double side = plan->space->model.kerb_side;
    double speed = kerb_min(vehicle->driver.desired_speed,
                            vehicle->line.guide.items[kerb_line_piece(&vehicle->course, from)].speed);
    const double curvatures[] = {kerb_line_easy_curvature(plan->space, vehicle, speed),
                                 kerb_line_easy_curvature(plan->space, vehicle, 0), INFINITY};
    for (uint32_t k = 0; k < KERB_COUNT_OF(curvatures); k++)
        for (uint32_t i = 1; i * offset_pitch < widest_offset * offside_cost; i++)
            if (try_offset(plan, from, to, side * i * offset_pitch, curvatures[k]) ||
                try_offset(plan, from, to, -side * i * offset_pitch / offside_cost, curvatures[k]))
                return true;
    return false;
}

/* The nearest position, before or after this one, at which the vehicle may stand. */
static double standing_place(const struct plan *plan, double position, bool before)
{
    const struct vehicle *vehicle = plan->vehicle;
    double found = before ? -INFINITY : vehicle->street.end;
    for (uint32_t segment = 0; segment < vehicle->street.segments.count; segment += 2) {
        struct kerb_stretch places =
            standing_places(plan->space, vehicle, segment_at(vehicle, segment)->shape);
        double from = segment_at(vehicle, segment)->origin + places.from;
        double to = segment_at(vehicle, segment)->origin + places.to;
        if (kerb_stretch_is_empty(places))
            continue;
        if (before && from <= position)
            found = kerb_min(position, to);
        else if (!before && to >= position)
            return kerb_min(kerb_max(position, from), found);
    }
    return found;
}

static void list_detours(struct plan *plan)
{
    struct vehicle *vehicle = plan->vehicle;
    struct passage *street = &vehicle->street;
    for (const struct ramp *ramp = plan->ramps.items; ramp < plan->ramps.items + plan->ramps.count; ramp++) {
        double standoff =
            kerb_max(least_standoff, ramp->to - ramp->from + half_length_of(vehicle) + STANDING_GAP);
        struct detour detour = {kerb_max(standing_place(plan, ramp->to - standoff, true), plan->first),
                                standing_place(plan, ramp->to + 2 * kerb_rig_lead(&street->rig), false)};
        struct detour *last =
            street->detours.count ? &street->detours.items[street->detours.count - 1] : NULL;
        if (last && (ramp->offset != 0 || detour.wait < last->end))
            last->end = detour.end;
        else
            plan->space->failed |= !KERB_PUSH(street->detours, detour);
    }
}

void kerb_detours_lay(struct kerb_space *space, struct vehicle *vehicle, double first)
{
    struct plan plan = {space, vehicle, first, .last = vehicle->street.end};
    double start = vehicle->line.guide.items[0].position;
    vehicle->street.detours.count = vehicle->street.detour = 0;
    for (uint32_t metres = 0; space->obstructions.count > 0 && start + metres <= plan.last + 1; metres++) {
        const struct kerb_zone *obstacle = obstacle_on_guide(&plan, start + metres);
        if (!obstacle)
            continue;
        double from = start + metres - 1;
        /* Obstacles with no room to change line between them are passed on one. */
        for (uint32_t free = 0;
             free < 2 * half_length_of(vehicle) && start + metres + free <= plan.last + 1;) {
            bool blocked = obstacle_on_guide(&plan, start + metres + ++free);
            metres += blocked ? free : 0;
            free = blocked ? 0 : free;
        }
        if (!go_round(&plan, from, start + metres + 1))
            kerb_warn(space->core->warnings,
                      "a vehicle found no way round an obstacle in a shared street, and kept to its lane: "
                      "move the obstacle, or close the street",
                      "\"%.*s\"", KERB_QUOTED(obstacle->name ? obstacle->name : ""));
    }
    if (plan.ramps.count > 0 && !space->failed) {
        kerb_line_bend(space, vehicle, plan.ramps.items, plan.ramps.count, start,
                       plan.ramps.items[plan.ramps.count - 1].to);
        list_detours(&plan);
    }
    free(plan.ramps.items);
}

static bool has_precedence(const struct kerb_space *space, const struct vehicle *other,
                           const struct vehicle *vehicle)
{
    return other->line.booked_until > other->driver.position &&
           other->street.detour_asked < vehicle->street.detour_asked &&
           !(position_in_file(vehicle, other) < vehicle->driver.position) &&
           isfinite(kerb_sweep_meeting(space, other, other->driver.position, other->line.booked_until));
}

double kerb_detours_free_until(struct kerb_space *space, const struct vehicle *vehicle, double limit)
{
    const struct detour *detour = next_detour(vehicle);
    double position = vehicle->driver.position;
    double end = kerb_max(kerb_min(detour->end + run_out, limit), detour->end);
    for (const struct vehicle *other = next_in_street(space, NULL); other;
         other = next_in_street(space, other)) {
        double ahead = other == vehicle ? NAN : position_in_file(vehicle, other);
        if (ahead > position)
            end = kerb_min(end, ahead + committed_position(other) - other->driver.position -
                                    half_length_of(vehicle) - half_length_of(other) - LANDING_ROOM);
    }
    /* Those ahead are sure to get further than that, and those behind follow. */
    const double ends[] = {end, detour->end};
    for (uint32_t i = 0; end >= detour->end && i < KERB_COUNT_OF(ends); i++) {
        kerb_sweep_fill(space, vehicle, position + stopping_distance(vehicle, KERB_HARDEST_BRAKING),
                        ends[i] + LANDING_ROOM);
        const struct vehicle *other = next_in_street(space, NULL);
        while (other && (other == vehicle || isfinite(position_in_file(vehicle, other)) ||
                         (!has_precedence(space, other, vehicle) &&
                          !kerb_sweep_hinders(space, other, outline_of(vehicle)->facing, 1))))
            other = next_in_street(space, other);
        if (!other)
            return ends[i];
    }
    return -INFINITY;
}

void kerb_detours_wait(const struct kerb_space *space, struct vehicle *vehicle)
{
    vehicle->street.detour_asked = kerb_min(vehicle->street.detour_asked, space->core->now);
    bool books = fmod(space->core->now - vehicle->street.detour_asked, booking_cycle) > booking_after;
    vehicle->line.booked_until = books ? next_detour(vehicle)->end : -INFINITY;
}

void kerb_detours_take(struct vehicle *vehicle, double end)
{
    vehicle->line.held_until = vehicle->street.detour_end = end;
    vehicle->line.booked_until = -INFINITY;
    vehicle->street.detour_asked = INFINITY;
    vehicle->street.detour++;
}

bool kerb_detours_prepare(struct kerb_space *space)
{
    const struct kerb_scene *scene = &space->world->graph.scene;
    const struct kerb_scene *grounds = &space->world->network.shared_grounds;
    struct kerb_box extent = KERB_EMPTY_BOX;
    for (uint32_t i = 0; i < grounds->corners.count; i++)
        kerb_box_include(&extent, grounds->corners.items[i], 0);
    for (uint32_t i = 0; i < scene->zones.count; i++) {
        struct obstruction obstruction = {i, kerb_zone_box(scene, &scene->zones.items[i])};
        if (scene->zones.items[i].role == KERB_ROLE_OBSTACLE && kerb_boxes_meet(&obstruction.box, &extent) &&
            !KERB_PUSH(space->obstructions, obstruction))
            return false;
    }
    return true;
}
