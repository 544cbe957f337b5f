#include "layout/shared_street_fixture.h"
#include "sim/core/drive_fixture.h"
#include "sim/recorder.h"

#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>

static struct kerb_parameters parameters;
static struct kerb_demand demand;
static struct kerb_router *router;
static struct kerb_sim_settings settings;
static struct kerb_error error;

static void forget(void)
{
    kerb_demand_free(&demand);
    kerb_router_free(router);
    kerb_forget_town();
}

TestSuite(saving, .fini = forget);

static void make_demand(const char *words, struct kerb_demand_settings asked)
{
    kerb_set_parameters(&parameters, words);
    cr_assert(kerb_demand_create(&demand, &router, &asked, &test_town.graph, &test_town.network, &parameters,
                                 NULL, &error),
              "%s", error.message);
}

/* Nine junctions. A shared street leaves the middle one, the west is in the focus, and the east is in cells.
 */
static void lay_busy_town(void)
{
    kerb_lay_town("n1 -500 -250\nn2 0 -250\nn3 500 -250: highway=traffic_signals\nn4 -500 0: "
                  "highway=traffic_signals\nn5 0 0\nn6 500 0\n"
                  "n7 -500 250\nn8 0 250\nn9 500 250\nn10 -150 0\nn11 -150 120\nn12 700 -250\nn13 -700 0\n"
                  "n14 -250 -259: highway=bus_stop, bus_bay=yes\nn15 -300 -6: highway=bus_stop\nn16 250 6: "
                  "highway=bus_stop\n"
                  "n17 -70 6: highway=bus_stop\nn18 -250 256: highway=bus_stop, bus_bay=yes\n"
                  "w1 1 2 3 12: highway=secondary, lanes=4\nw2 13 4 10: highway=tertiary\nw3 10 5: "
                  "highway=tertiary, name=High Street\n"
                  "w4 5 6: highway=tertiary\nw5 7 8 9: highway=tertiary\nw6 1 4 7: highway=tertiary\nw7 2 5 "
                  "8: highway=residential\n"
                  "w8 3 6 9: highway=tertiary\nw9 10 11: highway=residential\n");
    cr_assert(kerb_share_street("High Street"));
    make_demand("mixed bus.share=0.15 bus.dwell=60 demand.period=150",
                (struct kerb_demand_settings){.trips = 260, .walkers = 120, .inflow = 300, .seed = 3});
    settings = (struct kerb_sim_settings){
        .step = 0.5, .end = 300, .seed = 3, .focus = {{-800, -300, 100, 300}, INFINITY}, .partition_size = 8};
}

static struct kerb_sim *create(int threads)
{
    settings.threads = threads;
    struct kerb_sim *sim = kerb_sim_create(&(struct kerb_scenario){&test_town, router, &demand, &parameters},
                                           &settings, NULL, &error);
    cr_assert_not_null(sim, "%s", error.message);
    return sim;
}

struct film {
    char *bytes;
    size_t size;
    struct kerb_tally tally;
    uint32_t most_in[KERB_ENGINE_COUNT]; /* agents, when it was saved */
    uint32_t most_walking;
};

/* Into a new object, which has first taken `steps` of its own. */
static struct kerb_sim *move_on(struct kerb_sim *sim, int steps, struct film *film)
{
    static struct kerb_sample samples[4000];
    for (int name = 0; name < KERB_ENGINE_COUNT; name++)
        if (sim->core.engines[name])
            film->most_in[name] = (uint32_t)kerb_max(
                film->most_in[name],
                sim->core.engines[name]->calls->sample(sim->core.engines[name], true, samples) -
                    (name == KERB_SPACE ? sim->core.tally.walks.running : 0));
    film->most_walking = (uint32_t)kerb_max(film->most_walking, sim->core.tally.walks.running);
    struct kerb_sim_state state;
    cr_assert(kerb_sim_save(sim, &state, &error));
    int threads = sim->core.settings.threads;
    kerb_sim_free(sim);
    sim = create(threads);
    while (steps-- > 0)
        (void)kerb_sim_step(sim);
    cr_assert(kerb_sim_load(sim, state, &error), "%s", error.message);
    free(state.bytes);
    return sim;
}

/* Saves and loads every so many steps, unless that is 0. */
static struct film shoot(int threads, uint32_t interval)
{
    struct film film = {0};
    struct kerb_output output = {0};
    struct kerb_recorder recorder = {0};
    struct kerb_sim *sim = create(threads);
    cr_assert(kerb_output_open_memory(&output, &film.bytes, &film.size, &error) &&
              kerb_recorder_start(&recorder, sim, sim->core.world, &output,
                                  (struct kerb_track_settings){settings.step, false}, &error));
    do {
        if (interval && sim->core.steps % interval == interval - 1)
            sim = move_on(sim, sim->core.steps / interval % 2 ? 40 : 0, &film);
        if (!kerb_recorder_record(&recorder, sim, &error))
            cr_assert_fail("%s", error.message);
    } while (kerb_sim_step(sim));
    cr_assert(kerb_sim_check(sim, &error) && kerb_recorder_finish(&recorder, &error));
    film.tally = sim->core.tally;
    kerb_recorder_free(&recorder);
    kerb_output_close(&output);
    kerb_sim_free(sim);
    return film;
}

static struct film expect_alike(struct film unbroken, int threads, uint32_t interval)
{
    struct film film = shoot(threads, interval);
    cr_expect(film.size == unbroken.size && memcmp(film.bytes, unbroken.bytes, film.size) == 0,
              "on %d threads", threads);
    cr_expect(film.tally.updates == unbroken.tally.updates &&
              film.tally.trips.seconds == unbroken.tally.trips.seconds &&
              film.tally.driving.lane_changes == unbroken.tally.driving.lane_changes &&
              film.tally.driving.passes == unbroken.tally.driving.passes &&
              film.tally.crossings == unbroken.tally.crossings);
    free(film.bytes);
    film.bytes = NULL;
    return film;
}

Test(saving, a_town_with_lanes_cells_walkers_and_a_shared_street_goes_on_to_the_same_bytes)
{
    lay_busy_town();
    struct film unbroken = shoot(1, 0);
    const int threads[] = {1, 2, 7};
    const uint32_t intervals[] = {37, 150, 301}; /* the last is once, midway */
    for (uint32_t i = 0; i < KERB_COUNT_OF(threads); i++) {
        struct film film = expect_alike(unbroken, threads[i], intervals[i]);
        cr_expect_gt(film.most_in[KERB_LANES], 4 * settings.partition_size);
        cr_expect(film.most_in[KERB_CELLS] > 10 && film.most_in[KERB_SPACE] > 1 && film.most_walking > 50);
    }
    cr_expect(unbroken.tally.crossings > 20 && unbroken.tally.street_visits > 5 &&
              unbroken.tally.trips.arrived > 50);
    free(unbroken.bytes);
}

Test(saving, so_do_trailers_and_drivers_who_must_change_lane)
{
    kerb_lay_random_town(5);
    kerb_strip_last_resorts();
    test_town = (struct kerb_world){.graph = imported.graph, .network = laid, .has_network = true};
    make_demand("mixed articulated_truck.share=0.1 articulated_bus.share=0.1 demand.period=150",
                (struct kerb_demand_settings){.trips = 260, .seed = 2});
    settings = (struct kerb_sim_settings){.step = 0.5, .end = 500, .seed = 2, .partition_size = 8};
    struct film unbroken = shoot(1, 0);
    cr_expect_gt(expect_alike(unbroken, 1, 41).most_in[KERB_LANES], 4 * settings.partition_size);
    expect_alike(unbroken, 7, 301);
    cr_expect_gt(unbroken.tally.driving.lane_changes, 10);
    free(unbroken.bytes);
}

Test(saving, so_do_drivers_who_are_passing_cyclists)
{
    kerb_lay_town("n1 -600 0\nn2 0 0\nn3 600 0\nn4 0 -600\nn5 0 600\nw1 1 2 3: highway=secondary\n"
                  "w2 4 2 5: highway=tertiary\n");
    make_demand("mixed bicycle.share=0.4 demand.period=500",
                (struct kerb_demand_settings){.trips = 100, .seed = 1});
    settings = (struct kerb_sim_settings){.step = 0.5, .end = 500, .seed = 1, .partition_size = 2};
    struct film unbroken = shoot(1, 0);
    expect_alike(unbroken, 1, 13);
    expect_alike(unbroken, 3, 301);
    cr_expect_gt(unbroken.tally.driving.passes, 10);
    free(unbroken.bytes);
}

Test(saving, so_do_a_crowd_and_cars_round_a_building)
{
    const struct kerb_vec outline[] = {{0, 0}, {60, 0}, {60, 40}, {0, 40}};
    const struct kerb_vec building[] = {{22, 15}, {38, 15}, {38, 25}, {22, 25}};
    struct kerb_scene *surfaces = &test_town.network.surfaces;
    test_town.has_network = true;
    test_town.network.cell_length = 6;
    cr_assert(
        kerb_scene_add_zone(surfaces, (struct kerb_zone){.role = KERB_ROLE_AREA, .kinds = KERB_ALL_KINDS}) &&
        kerb_scene_add_ring(surfaces, outline, 4) && kerb_scene_add_ring(surfaces, building, 4));
    make_demand("demand.period=20", (struct kerb_demand_settings){.trips = 5, .walkers = 150, .seed = 1});
    settings = (struct kerb_sim_settings){.step = 0.2, .end = 40, .seed = 1};
    struct film unbroken = shoot(1, 0);
    cr_expect_gt(expect_alike(unbroken, 2, 43).most_in[KERB_SPACE], 80);
    free(unbroken.bytes);
}

Test(saving, a_state_that_is_damaged_or_of_another_run_is_refused_and_changes_nothing)
{
    lay_busy_town();
    struct kerb_sim *sim = create(1);
    struct kerb_sim_state state;
    cr_assert(kerb_sim_step(sim) && kerb_sim_save(sim, &state, &error) && kerb_sim_step(sim));
    cr_expect(!kerb_sim_load(sim, (struct kerb_sim_state){state.bytes, state.size / 2}, &error) &&
              strstr(error.message, "cut off or damaged"));
    state.bytes[state.size / 2] ^= 1;
    cr_expect(!kerb_sim_load(sim, state, &error) && strstr(error.message, "cut off or damaged"));
    state.bytes[state.size / 2] ^= 1;
    demand.trips.items[demand.trips.count - 1].depart++;
    cr_expect(!kerb_sim_load(sim, state, &error) && strstr(error.message, "another demand"));
    test_town.network.lanes.items[0].shape.length++;
    cr_expect(!kerb_sim_load(sim, state, &error) && strstr(error.message, "another network"));
    test_town.network.lanes.items[0].shape.length--;
    demand.trips.items[demand.trips.count - 1].depart--;
    cr_expect(sim->core.steps == 2 && kerb_sim_step(sim));
    kerb_sim_free(sim);
    settings.seed++;
    sim = create(1);
    cr_expect(!kerb_sim_load(sim, state, &error) && strstr(error.message, "was saved with another"));
    kerb_sim_free(sim);
    free(state.bytes);
}
