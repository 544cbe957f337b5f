#include "base/random.h"
#include "sim/core/drive_fixture.h"
#include "sim/junction/signals.h"

#include <criterion/criterion.h>

TestSuite(signal_control, .fini = kerb_forget_drive);

#define SIGNALLED                                                                                            \
    KERB_CROSSROADS("highway=traffic_signals", "highway=primary, maxspeed=50", "highway=primary, maxspeed=50")

static double last_crossing, headways;
static int in_platoon, headway_count, on_red;

/* Saturation flow is measured from the fifth vehicle of each green. */
static void watch_line(const struct kerb_core *core, const struct kerb_sample *sample,
                       const struct kerb_sample *before)
{
    if (!before || before->lane >= laid.lanes.count || sample->lane == before->lane)
        return;
    const struct kerb_lane *lane = &laid.lanes.items[before->lane];
    on_red += kerb_colour_now(laid.connections.items[lane->first_connection].signal) == KERB_COLOUR_RED;
    double time = core->now - core->settings.step + (lane->shape.length - before->position) / sample->speed;
    in_platoon = time - last_crossing < 10 ? in_platoon + 1 : 1;
    if (in_platoon > 4) {
        headways += time - last_crossing;
        headway_count++;
    }
    last_crossing = time;
}

static double discharge(enum kerb_driver_model model, double step, const char *set)
{
    lay_settings.fixed_time = true;
    kerb_lay("n1 -1500 0\nn2 400 0\nn3 0 -200\nn5 0 0: highway=traffic_signals\nw1 1 5 2: highway=primary, "
             "oneway=yes, maxspeed=50\nw2 3 5: highway=residential, oneway=yes\n",
             KERB_DRIVE_RIGHT);
    for (int i = 0; i < 200; i++)
        kerb_add_trips(KERB_CAR, (struct kerb_vec){-12 - 7.0 * i, 0}, (struct kerb_vec){390, 0}, 0, 1, 0);
    headways = last_crossing = headway_count = 0;
    kerb_drive((struct kerb_drive){.set = set, .model = model, .step = step, .watch = watch_line});
    return 3600 * headway_count / headways;
}

Test(signal_control, a_queue_discharges_at_1900_cars_an_hour_and_nobody_runs_the_red)
{
    const double steps[] = {0.1, 0.5, 1};
    for (int i = 0; i < 3; i++) {
        double flow = discharge(KERB_MODEL_IDM_PLUS, steps[i], NULL);
        cr_expect_float_eq(flow, 1900, 90, "%g at %g s", flow, steps[i]);
    }
    cr_expect_eq(on_red, 0);
}

Test(signal_control, the_follow_up_time_and_the_drivers_time_gap_both_set_the_saturation_flow)
{
    cr_expect_float_eq(discharge(KERB_MODEL_IDM_PLUS, 0.5, "follow_up.signal_ahead=2.4"), 1500, 75);
    cr_expect_float_eq(discharge(KERB_MODEL_IDM_PLUS, 0.5, "car.headway=1.61"), 1500, 75);
}

Test(signal_control, queues_start_faster_under_the_relaxed_model)
{
    const char *unaided = "follow_up.signal_ahead=0 junction.headway_share=1";
    cr_expect_gt(discharge(KERB_MODEL_IDM_RELAXED, 0.5, unaided),
                 1.03 * discharge(KERB_MODEL_IDM, 0.5, unaided));
}

static double mean_trip(bool fixed_time, int crossing)
{
    lay_settings.fixed_time = fixed_time;
    kerb_lay(SIGNALLED, KERB_DRIVE_RIGHT);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){0, -180}, (struct kerb_vec){0, 180}, 0, 150, 4);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){-180, 0}, (struct kerb_vec){180, 0}, 30, crossing, 100);
    kerb_drive((struct kerb_drive){.watch = watch_line});
    return driven.tally.trips.seconds / driven.tally.trips.arrived;
}

Test(signal_control, green_goes_where_the_traffic_is)
{
    cr_expect_lt(mean_trip(false, 0), 34);
    cr_expect_lt(mean_trip(false, 5), 0.7 * mean_trip(true, 5));
    cr_expect_eq(on_red, 0);
}

Test(signal_control, a_side_road_is_served_within_the_longest_green)
{
    kerb_lay(SIGNALLED, KERB_DRIVE_RIGHT);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){-180, 0}, (struct kerb_vec){180, 0}, 0, 100, 3.1);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){0, -180}, (struct kerb_vec){0, 180}, 60, 1, 0);
    kerb_drive((struct kerb_drive){.set = "uniform"});
    cr_expect(driven.journals[20].longest_stand > 25 && driven.journals[20].longest_stand < 55, "%g",
              driven.journals[20].longest_stand);
}

Test(signal_control, no_signal_turns_green_before_its_least_wait_is_over)
{
    for (int fixed = 0; fixed < 2; fixed++) {
        lay_settings.fixed_time = fixed;
        kerb_lay(SIGNALLED, KERB_DRIVE_RIGHT);
        struct kerb_signals signals;
        cr_assert(kerb_signals_create(&signals, &laid));
        struct kerb_random random = {1};
        double promised[KERB_MAX_SIGNALS] = {0};
        double longest = 0;
        for (int step = 0; step < 4000; step++) {
            double now = step * 0.5;
            kerb_signals_update(&signals, now);
            for (uint32_t signal = 0; signal < laid.signal_count; signal++) {
                bool green = kerb_signal_colour(&signals, signal) == KERB_COLOUR_GREEN;
                cr_assert(!green || now >= promised[signal] - 1e-6, "signal %u at %g s", signal, now);
                promised[signal] = kerb_max(promised[signal], now + kerb_signal_least_wait(&signals, signal));
                longest = kerb_max(longest, promised[signal] - now);
                if (kerb_random_unit(&random) < 0.1)
                    (green ? kerb_signal_use : kerb_signal_call)(&signals, signal, 0);
            }
        }
        cr_expect_gt(longest, 5);
        kerb_signals_free(&signals);
    }
}

Test(signal_control, a_late_amber_shows_while_other_signals_are_green)
{
    struct kerb_phase phases[] = {{.green = 1, .min_green = 10, .max_green = 10},
                                  {.green = 3, .min_green = 2, .max_green = 2},
                                  {.green = 2, .late_amber = 1, .min_green = 1, .max_green = 1},
                                  {.green = 0, .late_amber = 3, .min_green = 3, .max_green = 3},
                                  {.green = 0, .min_green = 4, .max_green = 4}};
    struct kerb_controller controller = {.signal_count = 2, .phase_count = KERB_COUNT_OF(phases)};
    const struct kerb_network network = {
        .signal_count = 2, .controllers = {&controller, 1, 1}, .phases = {phases, 5, 5}};
    struct kerb_signals signals;
    cr_assert(kerb_signals_create(&signals, &network));
    char shown[2][21] = {""};
    for (int second = 0; second < 20; second++) {
        kerb_signals_update(&signals, second + 0.5);
        for (uint32_t i = 0; i < 2; i++)
            shown[i][second] =
                (char[]){[KERB_COLOUR_RED] = 'r', [KERB_COLOUR_AMBER] = 'y', [KERB_COLOUR_GREEN] = 'G'}
                    [kerb_signal_colour(&signals, i)];
        if (second == 8)
            cr_expect(kerb_signal_admits(&signals, 0, 5.4) && !kerb_signal_admits(&signals, 0, 5.6));
        if (second == 12)
            cr_expect_eq(kerb_signal_amber_left(&signals, 0), 3.5);
    }
    cr_expect_str_eq(shown[0], "GGGGGGGGGGGGyyyyrrrr");
    cr_expect_str_eq(shown[1], "rrrrrrrrrrGGGyyyrrrr");
    kerb_signals_free(&signals);
}

static void expect_skip_as_steps(double step, uint32_t count)
{
    struct kerb_signals stepped;
    struct kerb_signals skipped;
    cr_assert(kerb_signals_create(&stepped, &laid) && kerb_signals_create(&skipped, &laid));
    kerb_signals_update(&skipped, 0);
    kerb_signals_skip(&skipped, 0, count, step);
    for (uint32_t i = 0; i < count + 400; i++) {
        kerb_signals_update(&stepped, i * step);
        if (i > count)
            kerb_signals_update(&skipped, i * step);
        for (uint32_t signal = 0; i >= count && signal < laid.signal_count; signal++)
            cr_assert_eq(kerb_signal_colour(&skipped, signal), kerb_signal_colour(&stepped, signal),
                         "at step %u", i);
    }
    kerb_signals_free(&stepped);
    kerb_signals_free(&skipped);
}

Test(signal_control, a_skip_leaves_them_where_steps_would_have)
{
    kerb_lay(SIGNALLED, KERB_DRIVE_RIGHT);
    laid.controllers.items[0].offset = 17.25F;
    expect_skip_as_steps(0.5, 50400);
    for (uint32_t i = 0; i < laid.phases.count; i++) {
        laid.phases.items[i].calls = 0;
        laid.phases.items[i].amber = 3.2F;
    }
    expect_skip_as_steps(0.5, 50400);
    laid.controllers.items[0].actuated = 0;
    expect_skip_as_steps(0.3, 84000);
}
