#include "base/random.h"
#include "sim/core/drive_fixture.h"
#include "sim/sim.h"

#include <criterion/criterion.h>

TestSuite(control, .fini = kerb_forget_drive);

static struct kerb_random luck;
static uint32_t routes_given;

static uint32_t any_below(uint32_t count)
{
    return (uint32_t)(kerb_random_bits(&luck) % count);
}

/* For ten minutes, and then everything is given back. */
static void meddle_at_random(struct kerb_core *core)
{
    struct kerb_changes *control = &sim_under_test->control;
    struct kerb_error error;
    bool over = core->now > 600;
    for (uint32_t i = 0; i < laid.controllers.count; i++)
        if (over || any_below(8) == 0)
            kerb_control_choose_phase(
                control, i,
                over || any_below(10) == 0 ? KERB_NONE : any_below(laid.controllers.items[i].phase_count));
    if (over)
        return;
    char id[16];
    (void)snprintf(id, sizeof id, "%u", any_below(core->demand->trips.count));
    const uint32_t link = any_below(laid.links.count);
    routes_given += kerb_control_set_route(control, id, &link, 1, &error);
    (void)snprintf(id, sizeof id, "%u", any_below(core->demand->trips.count));
    (void)kerb_control_set_desired_speed(control, id, 2 + any_below(30), &error);
    cr_assert(kerb_control_set_limit(control, any_below(laid.lanes.count), any_below(2) * (2 + any_below(20)),
                                     &error));
}

static void drive_meddled(uint64_t seed)
{
    luck = kerb_random_for(seed, 0, 0);
    routes_given = 0;
    kerb_lay_random_town(seed);
    kerb_drive((struct kerb_drive){.set = seed % 2 ? "mixed demand.period=400" : "demand.period=300",
                                   .model = seed % 4 == 3 ? KERB_MODEL_NASCH : KERB_MODEL_IDM_PLUS,
                                   .demand = {.trips = 120, .seed = seed},
                                   .meddle = meddle_at_random});
    cr_expect_gt(routes_given, 100);
}

Test(control, on_random_towns_under_random_phases_routes_and_speeds_nothing_touches_and_all_arrive)
{
    kerb_for_each_town(4, drive_meddled);
}

/* Two phases as a program of SUMO's can have them: the second's amber and all-red are phases of their own. */
static struct kerb_phase phases[] = {{.green = 1, .min_green = 30, .max_green = 30, .amber = 4},
                                     {.green = 6, .min_green = 20, .max_green = 20},
                                     {.late_amber = 6, .min_green = 4, .max_green = 4},
                                     {.min_green = 2, .max_green = 2}};
static struct kerb_controller plan = {.signal_count = 3, .phase_count = 4, .offset = 7};
static const struct kerb_network lights = {
    .signal_count = 3, .controllers = {&plan, 1, 1}, .phases = {phases, 4, 4}};

Test(control, whatever_is_chosen_a_green_lasts_and_ends_in_amber_and_all_red)
{
    struct kerb_signals signals;
    cr_assert(kerb_signals_create(&signals, &lights));
    cr_expect(kerb_phase_can_be_chosen(&lights, &plan, 1) && !kerb_phase_can_be_chosen(&lights, &plan, 2) &&
              !kerb_phase_can_be_chosen(&lights, &plan, 3));
    luck = kerb_random_for(1, 0, 0);
    struct kerb_signal before[3];
    uint32_t greens = 0;
    kerb_signals_update(&signals, 0);
    for (int step = 1; step < 40000; step++) {
        memcpy(before, signals.signals, sizeof before);
        if (any_below(12) == 0)
            kerb_signals_choose(&signals, 0, any_below(3) - 1);
        kerb_signals_update(&signals, step / 2.0);
        for (uint32_t i = 0; i < 3; i++) {
            const double least[] = {[KERB_COLOUR_RED] = 2, [KERB_COLOUR_AMBER] = 4, [KERB_COLOUR_GREEN] = 5};
            const struct kerb_signal *foe = &signals.signals[i ? 0 : 1];
            if (signals.signals[i].colour == before[i].colour)
                continue;
            cr_assert_eq(signals.signals[i].colour, (before[i].colour + 2) % 3, "at step %d", step);
            cr_assert_geq(signals.now - before[i].since, least[before[i].colour], "at step %d", step);
            if (signals.signals[i].colour != KERB_COLOUR_GREEN)
                continue;
            greens++;
            cr_assert(foe->colour == KERB_COLOUR_RED && (i > 0 || signals.now - foe->since >= 2),
                      "at step %d", step);
        }
    }
    cr_expect_gt(greens, 1000);
    kerb_signals_free(&signals);
}

Test(control, a_fixed_plan_that_is_given_back_keeps_to_its_offset)
{
    struct kerb_signals held;
    struct kerb_signals untouched;
    cr_assert(kerb_signals_create(&held, &lights) && kerb_signals_create(&untouched, &lights));
    kerb_signals_choose(&held, 0, 1);
    for (int second = 0; second < 600; second++) {
        kerb_signals_update(&held, second);
        kerb_signals_update(&untouched, second);
        if (second > 10 && second <= 200)
            cr_assert_eq(kerb_signal_colour(&held, 1), KERB_COLOUR_GREEN);
        if (second == 200)
            kerb_signals_choose(&held, 0, KERB_NONE);
        for (uint32_t i = 0; second > 260 && i < 3; i++)
            cr_assert_eq(kerb_signal_colour(&held, i), kerb_signal_colour(&untouched, i));
    }
    kerb_signals_free(&held);
    kerb_signals_free(&untouched);
}
