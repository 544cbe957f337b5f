#include "models/wayfinding/ground.h"
#include "sim/core/yard_fixture.h"
#include "sim/space/state/state.h"

#include <criterion/criterion.h>
#include <stdlib.h>

TestSuite(queues, .init = kerb_yard_begin, .fini = kerb_yard_end);

/* A wall on x = 0, with a door of 1 m about y = 0 and another of `width` from y = 6. */
static void lay_two_doors(double width)
{
    const struct kerb_vec corners[] = {{-12, -4},        {-0.1, -4},        {-0.1, -0.5}, {0.1, -0.5},
                                       {0.1, -4},        {10, -4},          {10, 10},     {0.1, 10},
                                       {0.1, 6 + width}, {-0.1, 6 + width}, {-0.1, 10},   {-12, 10}};
    kerb_yard_ring(corners, KERB_COUNT_OF(corners));
    kerb_yard_box(-0.1, 0.5, 0.1, 6);
}

/* They start before the near door, and each has a goal of its own straight beyond it. */
static void send(int people)
{
    for (int i = 0; i < people; i++)
        kerb_yard_go(KERB_PEDESTRIAN, -2 - 0.6 * floor(i / 10.0), 0.6 * (i % 10) - 2.7, 8,
                     0.3 * (i % 10) - 1.5);
}

static uint32_t through_the_far_door(void)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < yard.trip_count; i++)
        count += yard.tracks[i].extent.north > 6;
    return count;
}

static void start_again(void)
{
    kerb_yard_end();
    kerb_yard_begin();
}

Test(queues, a_long_queue_sends_people_to_a_further_door_and_the_room_empties_sooner)
{
    lay_two_doors(1);
    send(150);
    cr_assert(kerb_yard_run(200));
    double heeding = yard.core->now;
    /* Two equal doors share the crowd, less those who pass the near one while the others walk over. */
    cr_expect(through_the_far_door() > 45 && through_the_far_door() <= 75, "%u", through_the_far_door());
    start_again();
    kerb_yard_set("pedestrian.queue_weight=0");
    lay_two_doors(1);
    send(150);
    cr_assert(kerb_yard_run(200));
    cr_expect_eq(through_the_far_door(), 0);
    cr_expect_lt(heeding, 0.8 * yard.core->now);
}

Test(queues, a_short_queue_is_not_worth_the_walk)
{
    lay_two_doors(1);
    send(12);
    cr_assert(kerb_yard_run(60));
    cr_expect_eq(through_the_far_door(), 0);
}

Test(queues, nobody_makes_for_a_gap_that_is_too_narrow)
{
    lay_two_doors(0.35);
    send(100);
    cr_assert(kerb_yard_run(200));
    cr_expect_eq(through_the_far_door(), 0);
}

Test(queues, no_survey_is_made_where_nobody_queues)
{
    lay_two_doors(1);
    for (int i = 0; i < 8; i++)
        kerb_yard_go(KERB_PEDESTRIAN, -1 - 1.4 * i, 0, 8, 0);
    cr_assert(kerb_yard_run(60));
    const struct kerb_space *space = (const struct kerb_space *)yard.core->engines[KERB_SPACE];
    cr_expect_null(space->grounds[0]->patches.raster);
}

/* s for 200 to walk round the end of a wall, through a wide opening. */
static double time_round_a_jamb(const char *setting)
{
    const double width = 4;
    start_again();
    kerb_yard_set(setting);
    const struct kerb_vec corners[] = {{-9, -14},    {-0.1, -14},   {-0.1, 0}, {0.1, 0},
                                       {0.1, -14},   {9, -14},      {9, 9},    {0.1, 9},
                                       {0.1, width}, {-0.1, width}, {-0.1, 9}, {-9, 9}};
    kerb_yard_ring(corners, KERB_COUNT_OF(corners));
    for (int row = 0; row < 20; row++)
        for (int file = 0; file < 10; file++)
            kerb_yard_go(KERB_PEDESTRIAN, -1 - 0.7 * file, -2 - 0.6 * row, 2 + 0.6 * file, -8);
    cr_assert(kerb_yard_run(300));
    return yard.core->now;
}

Test(queues, a_crowd_that_turns_through_an_opening_spreads_over_its_width)
{
    double heeding = time_round_a_jamb("pedestrian.queue_weight=1");
    double hugging = time_round_a_jamb("pedestrian.queue_weight=0");
    cr_expect_lt(heeding, 0.8 * hugging, "%.1f s against %.1f s", heeding, hugging);
}

Test(queues, a_state_saved_among_the_choices_goes_on_to_the_same_bits)
{
    enum {
        PEOPLE = 120
    };
    const double saved_at = 12.5;
    double distances[2][PEOPLE];
    for (int run = 0; run < 2; run++) {
        start_again();
        lay_two_doors(1);
        send(PEOPLE);
        cr_assert_not(kerb_yard_run(run ? 1 : saved_at));
        (run ? kerb_yard_load : kerb_yard_save)();
        cr_assert(kerb_yard_run(200));
        cr_expect_gt(through_the_far_door(), 20);
        for (int i = 0; i < PEOPLE; i++)
            distances[run][i] = yard.tracks[i].time > saved_at ? yard.tracks[i].distance : 0;
    }
    cr_expect_arr_eq(distances[0], distances[1], sizeof distances[0]);
}

Test(queues, a_queue_at_a_quarter_of_the_pace_costs_three_times_its_length_and_none_behind_a_wall)
{
    struct kerb_ground ground;
    kerb_yard_rooms(1, 0.02);
    const struct kerb_scene *surfaces = &yard.world.network.surfaces;
    cr_assert(kerb_ground_create(&ground, surfaces, surfaces->zones.items, 0.2, true));
    struct kerb_patches *patches = kerb_ground_patches(&ground);
    cr_assert_not_null(patches);
    kerb_patches_begin_survey(patches);
    for (int column = 0; column < 25; column++)
        for (int row = 0; row < 25; row++)
            kerb_patches_count(patches, (struct kerb_vec){-0.2 - 0.4 * column, 0.4 * row - 4.8}, 0.25);
    kerb_patches_end_survey(patches, 1);
    cr_expect_float_eq(kerb_patches_delay(patches, (struct kerb_vec){-8, 1}, (struct kerb_vec){-3, 1}), 15,
                       1e-4);
    cr_expect_eq(kerb_patches_delay(patches, (struct kerb_vec){0.3, 3}, (struct kerb_vec){0.3, 4.5}), 0);
    kerb_ground_free(&ground);
}
