#include "models/forces/steering.h"

#include <criterion/criterion.h>

static const struct kerb_corridor corridor = {{-50, 0}, {50, 0}, 3};

/* Two walk for 12 s. Gives the least distance between them, and the sharpest turn of either in a step. */
static double meet(struct kerb_walker walkers[2], struct kerb_vec facing, double *sharpest)
{
    struct kerb_parameters parameters = kerb_default_parameters();
    struct kerb_space_model model =
        kerb_space_model_of(&parameters, 0.1, KERB_DRIVE_RIGHT, (struct kerb_vec){0}, 1, true);
    struct kerb_steerer steerers[] = {{.facing = facing},
                                      {.facing = kerb_unit(kerb_minus(walkers[1].aim, walkers[1].at))}};
    double least = INFINITY;
    *sharpest = 0;
    for (int step = 0; step < 120; step++) {
        const struct kerb_mark marks[] = {kerb_mark_of(&model, walkers[0].at, walkers[0].velocity),
                                          kerb_mark_of(&model, walkers[1].at, walkers[1].velocity)};
        for (uint32_t i = 0; i < 2; i++) {
            uint32_t other = 1 - i;
            struct kerb_vec before = steerers[i].facing;
            kerb_steering_step(&model, &walkers[i], &steerers[i], &corridor,
                               &(struct kerb_walker_view){.marks = marks, .others = &other, .seen_count = 1});
            *sharpest = kerb_max(*sharpest, fabs(kerb_turn_between(before, steerers[i].facing)));
        }
        least = kerb_min(least, kerb_distance(walkers[0].at, walkers[1].at));
    }
    return least;
}

Test(steering, two_who_meet_head_on_step_to_the_right_and_do_not_touch)
{
    struct kerb_walker walkers[] = {{{-8, 0}, .aim = {50, 0}, .desired_speed = 1.3F},
                                    {{8, 0}, .aim = {-50, 0}, .desired_speed = 1.3F}};
    double sharpest;
    cr_expect_gt(meet(walkers, (struct kerb_vec){1, 0}, &sharpest), 0.6);
    cr_expect(walkers[0].at.x > 6 && walkers[0].at.y < 0 && walkers[1].at.y > 0);
}

Test(steering, one_who_faces_away_turns_round_at_the_set_rate)
{
    struct kerb_walker walkers[] = {{{0, 0}, .aim = {50, 0}, .desired_speed = 1.3F},
                                    {{-30, 0}, .aim = {-50, 0}, .desired_speed = 1.3F}};
    double sharpest;
    (void)meet(walkers, (struct kerb_vec){-1, 0}, &sharpest);
    cr_expect_float_eq(sharpest, KERB_DEGREES(kerb_default_parameters().town.turn_rate) * 0.1, 1e-6);
    cr_expect_gt(walkers[0].at.x, 12);
}
