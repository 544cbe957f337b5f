#include "track/totals.h"

#include "base/files/memory_fixture.h"
#include "base/limits.h"
#include "net/world_fixture.h"

#include <criterion/criterion.h>

Test(totals, links_share_a_stride_within_the_window)
{
    struct kerb_world world = kerb_sample_world();
    struct kerb_stride stride = {
        {.position = 91, .speed = 10}, {.lane = 2, .position = 6, .speed = 10}, 4, 6};
    struct kerb_link_totals links[2] = {0};
    kerb_link_totals_add(links, &world.network, &stride, -INFINITY, 5.5);
    cr_assert_float_eq(links[0].totals.seconds, 0.4, 1e-9);
    cr_assert_float_eq(links[1].totals.metres, 1, 1e-9);
    cr_assert_float_eq(kerb_mean_speed(links[1].totals), 10, 1e-9);
    cr_assert(links[0].left == 1 && links[0].entered == 0 && links[1].entered == 1 && links[1].left == 0);
    kerb_world_free(&world);
}

Test(totals, squares_share_a_stride_by_length)
{
    struct kerb_heat heat = {.side = 10};
    cr_assert(kerb_heat_add(&heat, &(struct kerb_stride){{.x = 15, .y = 1}, {.x = -5, .y = 1}, 0, 4},
                            -INFINITY, INFINITY));
    kerb_heat_sort(&heat);
    cr_assert_eq(heat.squares.count, 3);
    for (int i = 0; i < 3; i++) {
        cr_assert_eq(heat.squares.items[i].column, i - 1);
        cr_assert_float_eq(heat.squares.items[i].totals.seconds, i == 1 ? 2 : 1, 1e-9);
        cr_assert_float_eq(kerb_mean_speed(heat.squares.items[i].totals), 5, 1e-9);
    }
    kerb_heat_free(&heat);
}

Test(totals, a_diagonal_visits_no_square_that_it_only_touches)
{
    struct kerb_heat heat = {.side = 1};
    for (int pass = 0; pass < 2; pass++)
        cr_assert(
            kerb_heat_add(&heat, &(struct kerb_stride){{.x = 0}, {.x = 500, .y = 500}, 0, 500}, 100, 400));
    cr_assert_eq(heat.squares.count, 300);
    cr_assert_float_eq(kerb_heat_square(&heat, 250, 250)->seconds, 2, 1e-9);
    kerb_heat_free(&heat);
}

Test(totals, a_heat_map_stops_at_the_limit)
{
    struct kerb_error error;
    struct kerb_heat heat = {.side = 1, .squares.count = KERB_MOST_HEAT_SQUARES};
    cr_assert_null(kerb_heat_square(&heat, 0, 0));
    kerb_expect_refusal(kerb_heat_blame(&heat, &error), &error, "than the limit of 100000000");
}

Test(totals, a_histogram_grows_both_ways_and_keeps_edges)
{
    struct kerb_histogram histogram = {.width = 0.1};
    const float values[] = {0.7F, -0.3F, 0.75F, 1.2F};
    for (uint32_t i = 0; i < KERB_COUNT_OF(values); i++)
        cr_assert(kerb_histogram_add(&histogram, values[i]));
    cr_assert(histogram.first == -3 && histogram.counts.count == 16 && histogram.total == 4);
    cr_assert(kerb_histogram_count(&histogram, 7) == 2 && kerb_histogram_count(&histogram, 99) == 0);
    cr_assert(!kerb_histogram_add(&histogram, 1e9) && !kerb_histogram_add(&histogram, NAN));
    free(histogram.counts.items);
}
