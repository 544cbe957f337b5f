#include "models/forces/yielding.h"

static const double least_speed = 0.05; /* m/s: it keeps times finite */
static const double rolling_speed = 1;  /* m/s: a slower vehicle is hardly waited for, yet means to go on */
static const double longest_wait = 7;   /* s for which a driver reckons that someone will stay in the way */
static const double leeway = 0.4;       /* s that a pedestrian leaves after a vehicle's tail */
static const double waiting_reach = 3;  /* s short of a vehicle's path within which the wary stop */

#define DRAW_WARY UINT64_C(0x5e00000000)

/* When each of the two reaches the other's path, in s from now. */
struct crossing {
    double enter, middle, leave; /* the pedestrian, in the strip that the vehicle sweeps */
    double nose, tail;           /* the vehicle */
    double gap;                  /* m from its nose */
    double aside;                /* m that the pedestrian has to go to the middle */
};

/* False if either has already gone by. */
static bool find_crossing(const struct kerb_outline *vehicle, double speed, struct kerb_vec at,
                          struct kerb_vec velocity, double margin, struct crossing *crossing)
{
    struct kerb_vec local = kerb_outline_local(vehicle, at);
    double across = kerb_cross(vehicle->facing, velocity);
    double aside = across > 0 ? -local.y : local.y;
    double strip = vehicle->half_width + margin;
    if (aside < -strip || local.x < -vehicle->half_length)
        return false;
    double per_across = 1 / kerb_max(fabs(across), least_speed);
    double per_closing = 1 / kerb_max(speed - kerb_dot(vehicle->facing, velocity), least_speed);
    *crossing = (struct crossing){.enter = kerb_max(aside - strip, 0) * per_across,
                                  .middle = aside * per_across,
                                  .leave = (aside + strip) * per_across,
                                  .nose = (local.x - vehicle->half_length) * per_closing,
                                  .tail = (local.x + vehicle->half_length) * per_closing,
                                  .gap = local.x - vehicle->half_length,
                                  .aside = aside};
    return true;
}

/* The weight of giving way, for one who would be `lead` s ahead of the other at a place `time` s away. */
static double readiness(const struct kerb_mover_parameters *mover, double lead, double time)
{
    const double surest = 30; /* it keeps the exponential finite */
    return exp(-time / mover->yield_horizon) /
           (1 + exp(kerb_min((lead - mover->yield_lead) / mover->yield_doubt, surest)));
}

double kerb_yield_to_vehicle(const struct kerb_parameters *parameters, struct kerb_vec at,
                             struct kerb_vec wish, const struct kerb_body *vehicle)
{
    const struct kerb_mover_parameters *mover = &parameters->area.movers[KERB_ON_FOOT];
    double speed = kerb_dot(vehicle->velocity, vehicle->outline.facing);
    struct crossing crossing;
    if (speed <= 0 || !find_crossing(&vehicle->outline, speed, at, wish, mover->yield_margin, &crossing))
        return 0;
    /* Whoever is already in front of it goes on. */
    double outside = kerb_clamp(crossing.aside / vehicle->outline.half_width, 0, 1);
    double rolling = speed * speed / (speed * speed + rolling_speed * rolling_speed);
    double too_soon = kerb_max(1 - crossing.enter / (crossing.tail + leeway), 0);
    return readiness(mover, crossing.nose - crossing.middle, crossing.enter) * outside * rolling * too_soon *
           kerb_norm(wish);
}

bool kerb_waits_for_gap(const struct kerb_space_model *model, const struct kerb_walker *walker,
                        struct kerb_vec heading, const struct kerb_walker_view *view)
{
    const struct kerb_area_parameters *area = &model->parameters->area;
    struct kerb_random random = kerb_random_for(model->seed, walker->number, DRAW_WARY);
    if (kerb_random_unit(&random) >= area->walker.wary_share)
        return false;
    bool waits = false;
    for (const struct kerb_sighting *seen = view->vehicles; seen < view->vehicles + view->vehicle_count;
         seen++) {
        const struct kerb_body *vehicle = &seen->presence->body;
        double speed = kerb_dot(vehicle->velocity, vehicle->outline.facing);
        struct crossing crossing;
        if (seen->hidden || seen->presence->absent ||
            !find_crossing(&vehicle->outline, speed, walker->at, kerb_scaled(heading, walker->desired_speed),
                           area->movers[KERB_ON_FOOT].yield_margin, &crossing))
            continue;
        /* Nobody stops in a vehicle's way. */
        if (crossing.enter == 0 && crossing.gap > 0)
            return false;
        waits |= speed > rolling_speed && crossing.enter < waiting_reach &&
                 crossing.nose < crossing.leave + area->walker.wary_gap;
    }
    return waits;
}

double kerb_yield_to_walker(const struct kerb_parameters *parameters, const struct kerb_body *vehicle,
                            double desired_speed, const struct kerb_body *walker)
{
    const struct kerb_mover_parameters *mover = &parameters->area.movers[vehicle->mode];
    double speed = kerb_max(kerb_norm(vehicle->velocity), rolling_speed);
    struct crossing crossing;
    if (!find_crossing(&vehicle->outline, speed, walker->outline.at, walker->velocity, mover->yield_margin,
                       &crossing) ||
        crossing.gap <= 0)
        return 0;
    double timely = kerb_max(crossing.gap - walker->outline.half_width, 0) /
                    kerb_clamp(crossing.leave, least_speed, longest_wait);
    return readiness(mover, crossing.enter - crossing.nose, crossing.nose) *
           kerb_max(desired_speed - timely, 0);
}
