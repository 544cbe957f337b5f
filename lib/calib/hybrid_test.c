#include "calib/site_fixture.h"
#include "models/forces/model.h"

#include <criterion/criterion.h>

static struct kerb_vec straight(uint32_t agent, double time)
{
    return (struct kerb_vec){agent ? 20 - 1.5 * time : 1.5 * time, 0.3 * agent};
}

/* The first agent swerves to one side from 2 s to 9 s, and below to the other: same past, goal and speed. */
static struct kerb_vec leftwards(uint32_t agent, double time)
{
    struct kerb_vec at = straight(agent, time);
    at.y += agent == 0 && time > 2 && time < 9 ? pow(sin((time - 2) * KERB_PI / 7), 2) : 0;
    return at;
}

static struct kerb_vec rightwards(uint32_t agent, double time)
{
    struct kerb_vec at = leftwards(agent, time);
    return (struct kerb_vec){at.x, agent ? at.y : -at.y};
}

Test(hybrid, a_window_knows_nothing_of_its_own_future)
{
    const enum kerb_kind kinds[] = {KERB_PEDESTRIAN, KERB_CAR};
    for (int i = 0; i < 2; i++) {
        struct kerb_test_site sites[2];
        struct kerb_vec ends[2];
        for (int side = 0; side < 2; side++) {
            struct kerb_test_site *site = &sites[side];
            kerb_test_site_open(site, KERB_FIT_SHARED, kinds[i], 2, side ? leftwards : rightwards);
            site->parameters.area.motor.response = 1;
            cr_assert_eq(site->replay.cases.items[1].pose, 19);
            ends[side] = kerb_window_predict(&site->replay, &site->replay.cases.items[1], &site->parameters,
                                             KERB_BY_MODEL);
            kerb_test_site_free(site);
        }
        cr_assert_eq(kerb_distance(ends[0], ends[1]), 0);
    }
}

Test(hybrid, one_alone_goes_straight_and_one_who_meets_another_steps_aside)
{
    struct kerb_test_site site;
    kerb_test_site_open(&site, KERB_FIT_SHARED, KERB_PEDESTRIAN, 2, straight);
    cr_assert_eq(site.replay.cases.count, 12);
    const struct kerb_case *meeting = &site.replay.cases.items[3];
    cr_assert_lt(kerb_case_error(&site.replay, meeting, &site.parameters, KERB_BY_MODEL_ALONE, NULL), 1e-5);
    cr_assert_lt(kerb_case_error(&site.replay, meeting, &site.parameters, KERB_BY_CONSTANT_VELOCITY, NULL),
                 1e-5);
    cr_assert_lt(kerb_window_predict(&site.replay, meeting, &site.parameters, KERB_BY_MODEL).y, -0.02);
    kerb_test_site_free(&site);
}

static struct kerb_vec speeding_up(uint32_t agent, double time)
{
    (void)agent;
    return (struct kerb_vec){time + 0.02 * time * time, 0};
}

/* v' = a, a' = ((v0 - v) / tau - a) / lag, in fine steps from the measured state. */
static double lagging_advance(double desired_speed, double speed, double accel, double tau, double lag)
{
    const double step = 0.001;
    double advance = 0;
    for (int i = 0; i < 1500; i++) {
        accel += ((desired_speed - speed) / tau - accel) / lag * step;
        speed += accel * step;
        advance += speed * step;
    }
    return advance;
}

Test(hybrid, one_alone_relaxes_to_its_desired_speed_with_a_lag)
{
    const enum kerb_kind kinds[] = {KERB_PEDESTRIAN, KERB_CAR};
    for (int i = 0; i < 2; i++) {
        struct kerb_test_site site;
        kerb_test_site_open(&site, KERB_FIT_SHARED, kinds[i], 1, speeding_up);
        site.parameters.area.movers[kerb_mode_of(kinds[i])].relaxation = 1;
        site.parameters.area.motor.response = site.parameters.area.walker.response = 1.5;
        const struct kerb_case *window = &site.replay.cases.items[1];
        double advance =
            lagging_advance(kerb_desired_speed(&site.replay, 0, &site.parameters), 1.074, 0.04, 1, 1.5);
        cr_expect_float_eq(kerb_window_predict(&site.replay, window, &site.parameters, KERB_BY_MODEL).x,
                           speeding_up(0, 1.9).x + advance, 0.02);
        kerb_test_site_free(&site);
    }
}

static struct kerb_vec arm_in_arm(uint32_t agent, double time)
{
    return (struct kerb_vec){1.3 * time + 0.3 * sin(time), 0.15 * agent};
}

Test(hybrid, a_close_companion_is_no_obstacle_and_shows_the_pace)
{
    struct kerb_test_site site;
    kerb_test_site_open(&site, KERB_FIT_SHARED, KERB_PEDESTRIAN, 2, arm_in_arm);
    struct kerb_area_parameters *area = &site.parameters.area;
    area->movers[KERB_ON_FOOT].relaxation = 5;
    area->movers[KERB_ON_FOOT].from[KERB_ON_FOOT].strength = 0;
    area->walker.contact = area->walker.friction = area->walker.anticipation = area->walker.headway = 0;
    const struct kerb_case *window = &site.replay.cases.items[2];
    double alone = kerb_case_error(&site.replay, window, &site.parameters, KERB_BY_MODEL_ALONE, NULL);
    cr_expect_eq(kerb_case_error(&site.replay, window, &site.parameters, KERB_BY_MODEL, NULL), alone);
    area->movers[KERB_ON_FOOT].alignment = 20;
    cr_expect_lt(kerb_case_error(&site.replay, window, &site.parameters, KERB_BY_MODEL, NULL), alone / 2);
    kerb_test_site_free(&site);
}
