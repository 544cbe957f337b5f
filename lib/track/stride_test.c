#include "track/stride.h"

#include "net/world_fixture.h"

#include <criterion/criterion.h>

static uint32_t split(uint32_t from_lane, float from, uint32_t to_lane, float to, struct kerb_leg *legs)
{
    struct kerb_world world = kerb_sample_world();
    struct kerb_stride stride = {{.lane = from_lane, .position = from, .speed = 10},
                                 {.lane = to_lane, .position = to, .speed = 10},
                                 4,
                                 6};
    uint32_t count = kerb_stride_legs(&stride, &world.network, legs);
    kerb_world_free(&world);
    return count;
}

Test(stride, crosses_a_connection_that_no_frame_shows)
{
    struct kerb_leg legs[KERB_MOST_LEGS];
    cr_assert_eq(split(0, 91, 2, 6, legs), 3);
    cr_assert_eq(legs[1].lane, 4);
    cr_assert_float_eq(legs[1].start, 4.4, 1e-9);
    cr_assert_float_eq(legs[1].end, 5.4, 1e-9);
    cr_assert(!legs[0].enters && legs[0].leaves && legs[2].enters && !legs[2].leaves);
}

Test(stride, keeps_a_change_of_lane)
{
    struct kerb_leg legs[KERB_MOST_LEGS];
    cr_assert_eq(split(0, 20, 1, 40, legs), 1);
    cr_assert(legs[0].lane == 0 && legs[0].last_lane == 1 && legs[0].to - legs[0].from == 20);
    cr_assert_eq(split(0, 80, 5, 5, legs), 2);
    cr_assert(legs[0].lane == 0 && legs[0].last_lane == 1);
}

Test(stride, is_halved_where_no_way_leads)
{
    struct kerb_leg legs[KERB_MOST_LEGS];
    cr_assert_eq(split(2, 50, 0, 30, legs), 2);
    cr_assert(legs[0].to == 60 && legs[0].end == 5 && legs[1].from == 20 && legs[1].start == 5);
    cr_assert_eq(split(KERB_NONE, 0, KERB_NONE, 0, legs), 0);
}

Test(stride, free_time_follows_each_limit)
{
    struct kerb_world world = kerb_sample_world();
    cr_assert_float_eq(kerb_leg_free_time(&(struct kerb_leg){.from = 36.1, .to = 66.6}, &world.network), 3,
                       1e-5);
    kerb_world_free(&world);
}

Test(stride, does_not_join_two_agents_of_one_number)
{
    struct kerb_strider strider = {0};
    for (int second = 1; second <= 3; second++) {
        struct kerb_sample sample = {.x = 10 * second};
        if (second != 2)
            cr_assert(kerb_strider_add(&strider, &(struct kerb_event){.type = KERB_EVENT_DEPARTURE}));
        cr_assert(kerb_strider_add(
            &strider, &(struct kerb_event){KERB_EVENT_FRAME, second, .frame = {second, &sample, 1, NULL}}));
        cr_assert_eq(kerb_stride_length(strider.latest.items), second == 2 ? 10 : 0);
    }
    kerb_strider_free(&strider);
}
