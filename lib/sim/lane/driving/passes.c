#include "sim/lane/driving/passes.h"
#include "sim/lane/driving/closures.h"
#include "sim/lane/driving/speeds.h"

static const double room_to_return = 20; /* m that an obstacle must have to its line */
static const double nearly_there = 10;   /* m from a halt, beyond braking, and from there to anyone ahead */
static const double prompt_braking = 3;  /* m/s2, so as not to be caught close behind one that halts */

/* Where a vehicle is stopping with no line, traffic or crossing to stop for. One that has just set off has
 * yet to look ahead. */
static double halt_of(const struct kerb_lane_engine *traffic, const struct occupancy *occupancy)
{
    uint32_t slot = occupancy->vehicle;
    const struct vehicle *vehicle = &traffic->vehicles[slot];
    uint32_t stop = MOTION_OF(traffic, slot, stop_at);
    double distance = distance_to(traffic, slot, stop);
    if (distance > braking_distance(traffic, slot, 0) + nearly_there ||
        metres_between(stop, occupancy->line) < room_to_return || vehicle->courteous ||
        stop == vehicle->kept_back_at ||
        traffic->core->trips.departed.items[vehicle->trip] == traffic->core->now ||
        kerb_closure_ahead(traffic, occupancy) < distance + nearly_there)
        return INFINITY;
    double halt = metres_between(occupancy->origin, stop);
    if (occupancy->ahead == KERB_NONE)
        return halt;
    const struct occupancy *ahead = occupancy_at(traffic, occupancy->ahead);
    double gap = position_of(traffic, ahead) - half_length_of(ahead) - halt - half_length_of(occupancy);
    return gap > nearly_there || kerb_pass_of(traffic, ahead) ? halt : INFINITY;
}

bool kerb_is_obstacle(const struct kerb_lane_engine *traffic, const struct occupancy *occupancy,
                      struct obstacle *obstacle)
{
    uint32_t slot = occupancy->vehicle;
    double slow = traffic->core->parameters->passing.slow_speed;
    double speed = speed_of(traffic, slot);
    if (!may_be_obstacle(traffic, slot) || traffic->passes->opposites[occupancy->lane] == KERB_NONE ||
        traffic->vehicles[slot].calls & CALL_IN_BAY || occupancy->leaves ||
        position_of(traffic, occupancy) < 0 || distance_to(traffic, slot, occupancy->line) < room_to_return)
        return false;
    double pace = traffic->vehicles[slot].desired_speed;
    if (traffic->steepest > 0)
        pace = kerb_min(pace, kerb_speed_uphill(traffic, slot));
    *obstacle = (struct obstacle){kerb_max(pace, speed), INFINITY};
    if (pace <= slow && speed >= pace / 2)
        return true;
    *obstacle = (struct obstacle){speed, halt_of(traffic, occupancy)};
    return obstacle->halt < INFINITY;
}

/* A driver's middle must be abreast of a standing vehicle's rear no sooner than the swerve is over. One that
 * moves makes some of that room itself. */
double kerb_keep_back(const struct kerb_lane_engine *traffic, const struct occupancy *own,
                      const struct occupancy *ahead, struct obstacle obstacle)
{
    uint32_t slot = own->vehicle;
    const struct vehicle *vehicle = &traffic->vehicles[slot];
    const double counted_on = 1; /* s of its way */
    double pace = obstacle.halt < INFINITY ? 0 : obstacle.pace;
    double room = (2 * SWERVE_LENGTHS - 1) * vehicle->half_length + KERB_LEAST_GAP - pace * counted_on;
    if (!may_pass(vehicle) || room <= vehicle->standing_gap + pace * MOTION_OF(traffic, slot, headway))
        return INFINITY;
    double half_step = traffic->core->settings.step / 2;
    double braking = braking_of(traffic, slot);
    /* Behind one that moves, the point is renewed just as a driver who keeps pace would brake for it. */
    double onward = pace * (traffic->intervals.look_ahead * traffic->core->settings.step - half_step +
                            pace / (2 * braking));
    if (obstacle.halt < INFINITY) {
        onward = obstacle.halt - position_of(traffic, ahead);
        braking = kerb_max(braking, prompt_braking);
    }
    double speed = speed_of(traffic, slot);
    double shortest = speed * kerb_max(speed / (2 * braking) - half_step, 0);
    return kerb_max(gap_between(traffic, own, ahead) + onward - room, shortest);
}

static bool is_passer(const struct kerb_lane_engine *traffic, const struct pass *pass,
                      const struct occupancy *occupancy)
{
    return pass->origin == occupancy->origin && pass->trip == traffic->vehicles[occupancy->vehicle].trip;
}

const struct pass *kerb_pass_of(const struct kerb_lane_engine *traffic, const struct occupancy *occupancy)
{
    const struct passes *passes = traffic->passes;
    for (uint32_t i = 0; passes->counts[occupancy->lane] && i < passes->all.count; i++)
        if (is_passer(traffic, &passes->all.items[i], occupancy))
            return &passes->all.items[i];
    return NULL;
}

uint32_t kerb_passer_of(const struct kerb_lane_engine *traffic, const struct pass *pass)
{
    uint32_t index = lane_at(traffic, pass->lanes[OWN_SIDE])->head;
    while (index != KERB_NONE && !is_passer(traffic, pass, occupancy_at(traffic, index)))
        index = occupancy_at(traffic, index)->behind;
    return index;
}

bool kerb_is_in_a_pass(const struct kerb_lane_engine *traffic, const struct occupancy *occupancy)
{
    const struct passes *passes = traffic->passes;
    for (uint32_t i = 0; passes->counts[occupancy->lane] && i < passes->all.count; i++) {
        const struct pass *pass = &passes->all.items[i];
        uint32_t index = pass->lanes[OWN_SIDE] == occupancy->lane ? kerb_passer_of(traffic, pass) : KERB_NONE;
        for (; index != KERB_NONE; index = occupancy_at(traffic, index)->behind) {
            if (occupancy_at(traffic, index) == occupancy)
                return true;
            if (pass->returning ||
                traffic->vehicles[occupancy_at(traffic, index)->vehicle].trip == pass->rearmost)
                break;
        }
    }
    return false;
}

struct pass_advice kerb_pass_advice(const struct kerb_lane_engine *traffic, const struct occupancy *own,
                                    const struct occupancy *ahead)
{
    const struct passes *passes = traffic->passes;
    struct pass_advice advice = {INFINITY, INFINITY, NULL};
    struct obstacle obstacle;
    if (kerb_is_obstacle(traffic, ahead, &obstacle))
        advice.keep_back = kerb_keep_back(traffic, own, ahead, obstacle);
    for (uint32_t i = 0; passes->counts[own->lane] && i < passes->all.count; i++) {
        const struct pass *pass = &passes->all.items[i];
        if (pass->lanes[OWN_SIDE] != own->lane || pass->returning)
            continue;
        if (is_passer(traffic, pass, ahead))
            advice.hold = pass->hold - position_of(traffic, own);
        uint32_t passer = pass->rearmost == traffic->vehicles[ahead->vehicle].trip
                              ? kerb_passer_of(traffic, pass)
                              : KERB_NONE;
        if (passer != KERB_NONE && occupancy_at(traffic, passer)->vehicle != own->vehicle)
            advice.passer = occupancy_at(traffic, passer);
    }
    return advice;
}

bool kerb_closure_meets(const struct kerb_closure *closure, struct kerb_stretch zone)
{
    for (const struct kerb_stretch *stretch = closure->stretches;
         stretch < closure->stretches + KERB_SIZE_COUNT; stretch++)
        if (!kerb_stretch_is_empty(*stretch) && stretch->from <= zone.to && stretch->to >= zone.from)
            return true;
    return false;
}

bool kerb_closure_in_pass(const struct kerb_lane_engine *traffic, const struct kerb_closure *closure,
                          enum pass_side side)
{
    const struct passes *passes = traffic->passes;
    if (!passes || closure->shape >= traffic->network->lanes.count || !passes->counts[closure->shape])
        return false;
    for (const struct pass *pass = passes->all.items; pass < KERB_END_OF(passes->all); pass++)
        if (pass->lanes[side] == closure->shape && kerb_closure_meets(closure, pass->zones[side]))
            return true;
    return false;
}
