/* That a stepped run gives simrun's bytes is tested where the library is installed, in scripts/tests. */
#include "base/files/sample_fixture.h"
#include "base/random.h"
#include "public/calls_fixture.h"
#include "sim/core/drive_fixture.h"

#include <criterion/criterion.h>

static struct kerb *kerb;

static void set_up(void)
{
    kerb = kerb_create();
}

static void tear_down(void)
{
    kerb_free(kerb);
    kerb_forget_drive();
}

TestSuite(stepping, .init = set_up, .fini = tear_down);

#define SUCCEEDS(call) cr_assert(call, "%s", kerb_failure(kerb))
#define FAILS(call, part)                                                                                    \
    do {                                                                                                     \
        cr_assert_not(call);                                                                                 \
        kerb_expect_part(kerb_failure(kerb), part);                                                          \
    } while (0)

/* Of the network that has been laid. */
static void take_network(void)
{
    struct kerb_specimen file = kerb_specimen_of("");
    struct kerb_world world = {.graph = imported.graph, .network = laid, .has_network = true};
    struct kerb_output output = {0};
    cr_assert(kerb_output_open(&output, file.path, &imported.error) &&
              kerb_world_write(&world, &output, false, &imported.error) &&
              kerb_output_commit(&output, &imported.error));
    kerb_output_close(&output);
    SUCCEEDS(kerb_read_network(kerb, file.path));
    kerb_specimen_remove(&file);
}

/* Two one-way streets, of which the first has `lanes` lanes, cross at signals. The run has no trips of its
 * own. */
static void start_crossing(const char *lanes, const char *model)
{
    char map[400];
    (void)snprintf(map, sizeof map,
                   "n1 -400 0\nn2 400 0\nn3 0 -200\nn4 0 200\nn5 0 0: highway=traffic_signals\n"
                   "w1 1 5 2: highway=primary, oneway=yes, maxspeed=54, lanes=%s\n"
                   "w2 3 5 4: highway=primary, oneway=yes, maxspeed=54, lanes=1\n",
                   lanes);
    kerb_lay(map, KERB_DRIVE_RIGHT);
    take_network();
    SUCCEEDS(kerb_set_number(kerb, "trips", 0) && kerb_set_number(kerb, "end", 900) &&
             kerb_set_text(kerb, "preset", "uniform") && kerb_set_text(kerb, "model", model) &&
             kerb_set_text(kerb, "expect", "car") && kerb_start(kerb, false));
}

static double cell(const char *table, const char *column, int row)
{
    const struct kerb_column_set *columns = kerb_table(kerb, table, column);
    SUCCEEDS(columns);
    cr_assert_lt((size_t)row, columns->row_count);
    return kerb_numbers(columns, column)[row];
}

/* The link whose middle is at a place. */
static int link_at(double x, double y)
{
    for (uint32_t link = 0; link < laid.links.count; link++) {
        const struct kerb_shape *shape = &laid.lanes.items[laid.links.items[link].first_lane].shape;
        struct kerb_station middle = kerb_shape_at(&laid, shape, shape->length / 2);
        if (hypot(middle.x - x, middle.y - y) < 20)
            return (int)link;
    }
    cr_assert_fail("there is no link at %g, %g", x, y);
    return -1;
}

static int lane_at(double x, double y)
{
    return (int)laid.links.items[link_at(x, y)].first_lane;
}

static int signal_of(int lane)
{
    return (int)laid.connections.items[laid.lanes.items[lane].first_connection].signal;
}

static int phase_for(int lane)
{
    for (int row = 0;; row++)
        if (cell("greens", "signal", row) == signal_of(lane))
            return (int)cell("greens", "phase", row);
}

static void send_east(int count, double interval)
{
    for (int i = 0; i < count; i++) {
        char id[32];
        (void)snprintf(id, sizeof id, "east %d", i);
        SUCCEEDS(kerb_add_trip_over(kerb, id, NULL, kerb_time(kerb) + i * interval,
                                    (const int[]){link_at(-200, 0), link_at(200, 0)}, 2));
    }
}

Test(stepping, a_queue_is_counted_and_timed_until_its_phase_is_chosen)
{
    start_crossing("1", "idm-plus");
    int west = lane_at(-200, 0);
    SUCCEEDS(kerb_set_phase(kerb, 0, phase_for(lane_at(0, -100))));
    send_east(5, 4);
    SUCCEEDS(kerb_step(kerb, 200));
    double waiting = cell("lanes", "waiting", west);
    SUCCEEDS(kerb_step(kerb, 10));
    for (int by_signal = 0; by_signal < 2; by_signal++) {
        const char *table = by_signal ? "signals" : "lanes";
        int row = by_signal ? signal_of(west) : west;
        cr_expect(cell(table, "vehicles", row) == 5 && cell(table, "queue", row) == 5 &&
                  cell(table, "near", row) == 5);
        cr_expect_eq(cell(table, "waiting", row), waiting + 5 * 10);
        cr_expect_float_eq(cell(table, "longest_wait", row), 210 - 400 / 15.0, 12);
        cr_expect_float_eq(cell(table, "queue_length", row), 5 * 6.5, 4);
        cr_expect_eq(cell(table, "passed", row), 0);
    }
    SUCCEEDS(kerb_set_phase(kerb, 0, phase_for(west)) && kerb_step(kerb, 1));
    cr_expect(cell("controllers", "changing", 0) == 1 && cell("controllers", "phase", 0) == phase_for(west));
    SUCCEEDS(kerb_step(kerb, 25));
    cr_expect(cell("lanes", "passed", west) == 5 && cell("signals", "passed", signal_of(west)) == 5);
    cr_expect(cell("signals", "queue", signal_of(west)) == 0 &&
              cell("lanes", "waiting", lane_at(200, 0)) == 0);
}

Test(stepping, speeds_and_limits_hold_until_they_are_given_back_or_a_state_is_restored)
{
    start_crossing("1", "idm-plus");
    int west = lane_at(-200, 0);
    const void *state;
    size_t size;
    send_east(1, 0);
    SUCCEEDS(kerb_set_desired_speed(kerb, "east 0", 3) && kerb_step(kerb, 15));
    cr_expect_float_eq(cell("agents", "speed", 0), 3, 0.05);
    SUCCEEDS(kerb_set_desired_speed(kerb, "east 0", 0) && kerb_set_limit(kerb, west, 5) &&
             kerb_step(kerb, 10));
    double limited = cell("agents", "speed", 0);
    cr_expect_float_eq(limited, 5, 0.5);
    SUCCEEDS(kerb_save(kerb, &state, &size) && kerb_set_limit(kerb, west, 0) && kerb_step(kerb, 10));
    cr_expect(cell("agents", "speed", 0) > 12 && cell("lanes", "limit", west) == 15);
    SUCCEEDS(kerb_restart(kerb) && kerb_restore(kerb, state, size) && kerb_step(kerb, 10));
    cr_expect_float_eq(cell("agents", "speed", 0), limited, 0.05);
    cr_expect_eq(cell("lanes", "limit", west), 5);
}

Test(stepping, a_vehicle_takes_its_new_route_in_lanes_and_in_cells)
{
    for (int in_cells = 0; in_cells < 2; in_cells++) {
        start_crossing("2", in_cells ? "nasch" : "idm-plus");
        int north = link_at(0, 100);
        send_east(1, 0);
        SUCCEEDS(kerb_step(kerb, 5));
        FAILS(kerb_set_route(kerb, "east 0", (const int[]){link_at(0, -100)}, 1),
              "a car has no way from link");
        SUCCEEDS(kerb_set_route(kerb, "east 0", &north, 1));
        const struct kerb_column_set *route = kerb_route(kerb, "east 0");
        cr_expect(route->row_count == 2 && kerb_numbers(route, "link")[1] == north);
        while (cell("agents", "link", 0) != north)
            SUCCEEDS(kerb_step(kerb, 1));
        FAILS(kerb_set_route(kerb, "east 0", &north, 1), "last link");
        SUCCEEDS(kerb_step(kerb, 60));
        FAILS(kerb_route(kerb, "east 0"), "has arrived");
    }
}

Test(stepping, nobody_enters_a_closed_lane_until_it_opens)
{
    start_crossing("1", "idm-plus");
    int east = lane_at(200, 0);
    send_east(3, 4);
    SUCCEEDS(kerb_step(kerb, 10) && kerb_set_closed(kerb, east, true) && kerb_step(kerb, 200));
    cr_expect(cell("lanes", "closed", east) == 1 && cell("lanes", "queue", lane_at(-200, 0)) == 3);
    SUCCEEDS(kerb_set_closed(kerb, east, false) && kerb_step(kerb, 200) && kerb_summarize(kerb));
    cr_expect_eq(kerb_result(kerb, "arrived"), 3);
}

Test(stepping, a_wrong_call_is_an_error_that_changes_nothing)
{
    FAILS(kerb_start(kerb, false), "there is no network");
    FAILS(kerb_step(kerb, 1), "call kerb_start first");
    FAILS(kerb_table(kerb, "lanes", NULL), "call kerb_start first");
    cr_expect(!kerb_is_running(kerb) && isnan(kerb_time(kerb)) && !kerb_numbers(NULL, "x"));
    start_crossing("1", "idm-plus");
    send_east(1, 0);
    const double ends[] = {-300, 0, 300, 0};
    FAILS(kerb_step(kerb, NAN), "cannot step");
    FAILS(kerb_table(kerb, "lanes", "queue,cue"), "lanes: there is no column \"cue\"");
    FAILS(kerb_set_phase(kerb, 1, 0), "there is no controller 1: they go from 0 to 0");
    FAILS(kerb_set_phases(kerb, (const int[]){7}, 1), "controller 0 has no phase 7");
    FAILS(kerb_set_limit(kerb, -1, 10), "there is no lane -1");
    FAILS(kerb_set_desired_speed(kerb, "nobody", 10), "no trip has the id \"nobody\"");
    FAILS(kerb_set_desired_speed(kerb, "east 0", -3), "-3 is not a speed");
    FAILS(kerb_add_trip(kerb, "east 0", NULL, 0, ends), "another trip has that id");
    FAILS(kerb_add_trip(kerb, "\xff", NULL, 0, ends), "UTF-8");
    FAILS(kerb_add_trip(kerb, "a", "bus", 0, ends), "name it in the setting expect");
    FAILS(kerb_add_trip(kerb, "a", NULL, -5, ends), "cannot depart at -5 s");
    FAILS(kerb_add_trip(kerb, "a", NULL, 0, (const double[]){-300, 900, 300, 0}), "starts over 100 m");
    FAILS(kerb_write_tracks(kerb, "/dev/null"), "without tracks");
    FAILS(kerb_restore(kerb, "words", 5), "is not the saved state");
    SUCCEEDS(kerb_step(kerb, INFINITY) && kerb_summarize(kerb));
    cr_expect(kerb_result(kerb, "trips") == 1 && kerb_result(kerb, "arrived") == 1 && kerb_time(kerb) == 900);
    take_network();
    FAILS(kerb_restart(kerb), "call kerb_start first");
}

static void fill_at_random(uint8_t *bytes, size_t size, uint64_t seed)
{
    struct kerb_random random = kerb_random_for(seed, 0, 0);
    for (size_t i = 0; i < size; i++)
        bytes[i] = (uint8_t)kerb_random_bits(&random);
}

static void start_town(uint64_t seed)
{
    const char *const models[] = {"idm-plus", "nasch", "gipps"};
    kerb_lay_random_town(seed);
    take_network();
    SUCCEEDS(kerb_set_number(kerb, "trips", 60) && kerb_set_number(kerb, "demand.period", 100) &&
             kerb_set_number(kerb, "walkers", seed % 2 ? 5 : 0) && kerb_set_number(kerb, "threads", 1) &&
             kerb_set_number(kerb, "density", seed % 4 == 2 ? 0.002 : 0) &&
             kerb_set_text(kerb, "model", models[seed % 3]) &&
             kerb_set_text(kerb, "expect", "bus, bicycle") && kerb_start(kerb, true));
}

static void call_at_random(uint64_t seed)
{
    uint8_t bytes[3000];
    fill_at_random(bytes, sizeof bytes, seed);
    start_town(seed);
    unsigned phases = laid.controllers.count ? 0 : 1U << 7;
    cr_expect_eq(kerb_make_calls(kerb, bytes, sizeof bytes) | phases, (1U << KERB_SORTS_OF_CALL) - 1);
}

Test(stepping, on_random_towns_random_calls_succeed_or_say_why_not)
{
    kerb_for_each_town(4, call_at_random);
}

Test(stepping, random_calls_do_no_harm_among_given_lanes_shared_streets_and_bus_stops)
{
    const char *const networks[] = {"testdata/v1-additions/given.road", "testdata/v1/shared.road",
                                    "testdata/v1-additions/timetable.road"};
    uint8_t bytes[2000];
    for (uint64_t i = 0; i < KERB_COUNT_OF(networks); i++) {
        fill_at_random(bytes, sizeof bytes, i);
        (void)kerb_make_calls(kerb, bytes, 100);
        SUCCEEDS(kerb_read_network(kerb, networks[i]) && kerb_start(kerb, i % 2));
        cr_expect_neq(kerb_make_calls(kerb, bytes, sizeof bytes), 0);
    }
}

/* Of all that a caller can see, after two more minutes. */
static uint64_t digest_later(struct kerb *handle)
{
    const char *const tables[] = {"agents", "lanes", "signals", "controllers"};
    uint64_t digest = 0;
    cr_assert(kerb_step(handle, 120));
    for (size_t i = 0; i < KERB_COUNT_OF(tables); i++) {
        const struct kerb_column_set *columns = kerb_table(handle, tables[i], i == 1 ? "all" : NULL);
        for (size_t k = 0; k < columns->column_count; k++) {
            const double *numbers = kerb_numbers(columns, columns->names[k]);
            for (size_t row = 0; numbers && row < columns->row_count; row++)
                digest = digest * 31 + (uint64_t)llrint(isnan(numbers[row]) ? -1 : numbers[row] * 1e6);
        }
    }
    return digest;
}

static void restore_after_changes(uint64_t seed)
{
    uint8_t bytes[1200];
    const void *state;
    size_t size;
    fill_at_random(bytes, sizeof bytes, seed);
    start_town(seed);
    (void)kerb_make_calls(kerb, bytes, sizeof bytes);
    SUCCEEDS(kerb_save(kerb, &state, &size));
    struct kerb *saver = kerb;
    kerb = kerb_create();
    start_town(seed);
    for (int run_seed = 0; !kerb_restore(kerb, state, size); run_seed++) {
        kerb_expect_part(kerb_failure(kerb), "was saved with another");
        cr_assert(run_seed == 0 && kerb_set_number(kerb, "seed", run_seed) && kerb_start(kerb, true));
    }
    uint64_t expected = digest_later(saver);
    cr_expect_eq(digest_later(kerb), expected, "in town %d", (int)seed);
    kerb_free(saver);
}

Test(stepping, on_random_towns_a_state_carries_every_change_into_another_handle)
{
    kerb_for_each_town(3, restore_after_changes);
}
