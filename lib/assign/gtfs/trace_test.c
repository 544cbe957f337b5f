#include "assign/gtfs/trace.h"

#include <criterion/criterion.h>
#include <stdlib.h>

#define LINE(points) (&(struct kerb_polyline){points, KERB_COUNT_OF(points), 0})

static void expect_stops(const struct kerb_line_trace *trace, const double *alongs, uint32_t count)
{
    uint32_t stop = 0;
    for (uint32_t i = 0; i < trace->points.count; i++) {
        const struct kerb_line_point *point = &trace->points.items[i];
        cr_assert(i == 0 || point->along >= point[-1].along);
        if (point->stop == KERB_NONE)
            continue;
        cr_assert(point->stop == stop && stop < count);
        cr_expect_float_eq(point->along, alongs[stop], 1e-6);
        stop++;
    }
    cr_expect(stop == count && trace->points.items[0].stop == 0);
    cr_expect_eq(trace->points.items[trace->points.count - 1].stop, count - 1);
}

Test(trace, a_stop_that_a_loop_passes_twice_is_placed_in_its_order)
{
    struct kerb_vec shape[] = {{-100, 0}, {1000, 0}, {1000, 500}, {0, 500}, {0, 0}, {600, 0}};
    struct kerb_vec stops[] = {{200, -8}, {1008, 300}, {400, 508}, {200, -8}};
    struct kerb_line_trace trace = {0};
    cr_assert(kerb_line_trace_make(&trace, LINE(stops), LINE(shape)) && trace.has_shape);
    expect_stops(&trace, (const double[]){300, 1400, 2200, 3300}, 4);
    free(trace.points.items);
}

Test(trace, a_shape_that_runs_backwards_is_ignored)
{
    struct kerb_vec shape[] = {{900, 0}, {500, 0}, {0, 0}};
    struct kerb_vec stops[] = {{0, 5}, {400, 5}, {900, 5}};
    struct kerb_line_trace trace = {0};
    cr_assert(kerb_line_trace_make(&trace, LINE(stops), LINE(shape)) && !trace.has_shape);
    expect_stops(&trace, (const double[]){0, 400, 900}, 3);
    free(trace.points.items);
}
