#include "models/forces/walker.h"
#include "sim/core/yard_fixture.h"

#include <criterion/criterion.h>

TestSuite(walker, .init = kerb_yard_begin, .fini = kerb_yard_end);

/* One pedestrian among others who are given, as a calibration has it. */
static struct kerb_vec force_beside(struct kerb_mark other, bool plain)
{
    struct kerb_space_model model =
        kerb_space_model_of(&yard.parameters, 0.1, KERB_DRIVE_RIGHT, (struct kerb_vec){0}, 1, plain);
    const struct kerb_mark marks[] = {KERB_NOBODY, other};
    const uint32_t others[KERB_BLOCK] = {1};
    struct kerb_walker walker = {.velocity = {1, 0}, .aim = {50, 0}, .desired_speed = 1.3F};
    struct kerb_walker_view view = {.marks = marks, .others = others, .seen_count = KERB_BLOCK};
    struct kerb_walker_intent intent;
    kerb_walker_intend(&model, &walker, &view, 0, &intent);
    model.kernels->sum(&model.pairs, &intent.query, &intent.sums);
    return kerb_walker_force(&model, &walker, &view, 0, &intent);
}

Test(walker, the_published_drive_push_and_contact_have_the_values_worked_by_hand)
{
    struct kerb_error error;
    cr_assert(kerb_parameters_apply_presets(&yard.parameters, "exhibition-road", &error));
    kerb_yard_set("pedestrian.noise=0");
    kerb_yard_set("pedestrian.gear=0");
    for (int plain = 0; plain < 2; plain++) {
        /* 0.3 / 0.5 - 0.8 exp(-0.5), and 0.2 of that push from behind. */
        cr_expect_float_eq(force_beside((struct kerb_mark){1.5F, 0, 0, 0}, plain).x, 0.114775, 1e-4);
        cr_expect_float_eq(force_beside((struct kerb_mark){-1.5F, 0, 0, 0}, plain).x, 0.697045, 1e-4);
        /* 0.6 - 1.8 * 0.2 * 2 along, and 0.8 exp(0.2) * 0.6 + 0.2 across. */
        struct kerb_vec brushing = force_beside((struct kerb_mark){0, 0.8F, -1, 0}, plain);
        cr_expect_float_eq(brushing.x, -0.12, 1e-4);
        cr_expect_float_eq(brushing.y, -0.786273, 1e-4);
    }
}

Test(walker, a_throng_does_the_sum_of_what_each_in_reach_does_in_either_instruction_set)
{
    enum {
        THRONG = 40 * KERB_BLOCK
    };
    struct kerb_pair_form form =
        kerb_space_model_of(&yard.parameters, 0.1, KERB_DRIVE_RIGHT, (struct kerb_vec){0}, 1, true).pairs;
    struct kerb_mark marks[THRONG + 1] = {[THRONG] = KERB_NOBODY};
    uint32_t others[THRONG];
    struct kerb_pair_query query = {{0, 0, 1, 0}, 1, 0, 0.01F, marks, others, KERB_BLOCK};
    double push = 0;
    double contact = 0;
    double dodge = 0;
    for (uint32_t i = 0; i < THRONG; i++) {
        double distance = 0.3 + 0.0125 * (i * 7 % THRONG) + 0.001;
        struct kerb_vec at = kerb_scaled(kerb_facing(i), distance);
        marks[i] = (struct kerb_mark){(float)at.x, (float)at.y, -1, 0};
        double weight = form.anisotropy + (1 - form.anisotropy) * (1 + cos(i)) / 2;
        push -= distance < form.reach
                    ? form.strength * exp((form.touch - distance) * form.per_range) * weight * cos(i)
                    : 0;
        struct kerb_pair_sums alone;
        for (uint32_t j = 0; j < KERB_BLOCK; j++)
            others[j] = j == i % KERB_BLOCK ? i : THRONG;
        kerb_pairs_plain.sum(&form, &query, &alone);
        contact += alone.contact[0];
        dodge += alone.dodge[1];
    }
    for (uint32_t i = 0; i < THRONG; i++)
        others[i] = i;
    query.count = THRONG;
    struct kerb_pair_sums sums[2];
    kerb_pairs_plain.sum(&form, &query, &sums[0]);
    (kerb_has_avx2() ? kerb_pairs_avx2 : kerb_pairs_plain).sum(&form, &query, &sums[1]);
    cr_expect_arr_eq(&sums[0], &sums[1], sizeof *sums);
    cr_expect_float_eq(sums[0].social[0], push, 1e-3);
    cr_expect_float_eq(sums[0].contact[0], contact, 1e-4);
    cr_expect_float_eq(sums[0].dodge[1], dodge, 1e-4);
    cr_expect_float_eq(sums[0].nearest, 0.301, 1e-6);
}

Test(walker, one_who_has_lost_patience_and_is_then_left_alone_walks_on)
{
    struct kerb_space_model model =
        kerb_space_model_of(&yard.parameters, 0.1, KERB_DRIVE_RIGHT, (struct kerb_vec){0}, 1, false);
    struct kerb_walker walker = {.aim = {50, 0}, .desired_speed = 1, .resolve = KERB_PRESSING};
    for (uint64_t tick = 0; tick < 200; tick++)
        kerb_walker_step(&model, &walker, &(struct kerb_walker_view){0}, tick);
    cr_expect_float_eq(walker.at.x, 20, 0.5);
}

static double speed_error(const char *integrator)
{
    kerb_yard_set(integrator);
    struct kerb_space_model model =
        kerb_space_model_of(&yard.parameters, 0.1, KERB_DRIVE_RIGHT, (struct kerb_vec){0}, 1, false);
    /* The terms of x = t - tau (1 - exp(-t / tau)) at time 0. */
    struct kerb_walker walker = {
        .aim = {50, 0}, .desired_speed = 1, .history = {{0.0125F}, {-0.00104167F}, {0.0000651F}}};
    for (uint64_t tick = 0; tick < 6; tick++)
        kerb_walker_step(&model, &walker, &(struct kerb_walker_view){0}, tick);
    return fabs(walker.velocity.x - (1 - exp(-0.6 / 0.4)));
}

Test(walker, gear_follows_a_smooth_start_far_more_closely_than_euler)
{
    cr_expect_lt(speed_error("pedestrian.gear=1"), 1e-3);
    cr_expect_gt(speed_error("pedestrian.gear=0"), 1e-2);
}
