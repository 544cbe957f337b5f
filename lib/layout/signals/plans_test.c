#include "base/files/sample_fixture.h"
#include "layout/cellify.h"
#include "layout/plans.h"

#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>

/* Two signalled crossroads: node 77 at (0, 0), whose east and west arms have a lane for turning left, and one
 * without an id at (1000, 0). */
static struct kerb_graph graph;
static struct kerb_network network;
static struct kerb_warnings warnings;
static struct kerb_error error;

static const char street[] = "High\n[node 1]\x1b\xc2\x85Street";

static void add_arm(uint32_t centre, struct kerb_vec reach, bool major)
{
    struct kerb_point middle = graph.vertices.items[centre].at;
    struct kerb_point end = {middle.x + reach.x, middle.y + reach.y, 0};
    struct kerb_direction out = {.speed_limit = 14, .lanes = major ? 2 : 1, .access = KERB_VEHICLE_KINDS};
    struct kerb_direction in = out;
    in.control = KERB_CONTROL_SIGNAL;
    in.arrows[0] = major ? KERB_ARROW_LEFT : 0;
    in.arrows[1] = major ? KERB_ARROW_THROUGH | KERB_ARROW_RIGHT : 0;
    struct kerb_edge edge = {.from = centre,
                             .to = graph.vertices.count,
                             .first_point = graph.points.count,
                             .point_count = 2,
                             .road = graph.road_count++,
                             .name = major,
                             .lane_width = 3.25F,
                             .road_class = major ? KERB_PRIMARY : KERB_RESIDENTIAL,
                             .directions = {out, in}};
    cr_assert(KERB_PUSH(graph.vertices, (struct kerb_vertex){.at = end}) && KERB_PUSH(graph.edges, edge));
    cr_assert(KERB_PUSH(graph.points, middle) && KERB_PUSH(graph.points, end));
}

static void add_crossroads(double x, int64_t node, bool major)
{
    uint32_t centre = graph.vertices.count;
    cr_assert(KERB_PUSH(graph.vertices, (struct kerb_vertex){.at = {x, 0, 0}, .source_id = node}));
    add_arm(centre, (struct kerb_vec){200, 0}, major);
    add_arm(centre, (struct kerb_vec){-200, 0}, major);
    add_arm(centre, (struct kerb_vec){0, 200}, false);
    add_arm(centre, (struct kerb_vec){0, -200}, false);
}

static void set_up(void)
{
    cr_assert(KERB_RESIZE(graph.names, 1 + sizeof street));
    memcpy(graph.names.items + 1, street, sizeof street);
    add_crossroads(0, 77, true);
    add_crossroads(1000, 0, false);
    cr_assert(kerb_cellify(&graph, &KERB_CELLIFY_DEFAULTS, &network, NULL, &error), "%s", error.message);
    cr_assert_eq(network.controllers.count, 2);
}

static void tear_down(void)
{
    kerb_network_free(&network);
    kerb_graph_free(&graph);
}

TestSuite(plans, .init = set_up, .fini = tear_down);

/* The caller frees it. */
static char *written(void)
{
    char *text = NULL;
    size_t size = 0;
    FILE *file = open_memstream(&text, &size);
    cr_assert(kerb_plans_write(file, &graph, &network, &error));
    cr_assert_eq(fclose(file), 0);
    return text;
}

static void expect_written(const char *part)
{
    char *text = written();
    kerb_expect_part(text, part);
    free(text);
}

static bool read_plans(const char *text)
{
    struct kerb_specimen sample = kerb_specimen_of(text);
    struct kerb_timings timings = {0};
    bool ok = kerb_plans_read(sample.path, &graph, &network, &timings, &warnings, &error);
    free(timings.items);
    kerb_specimen_remove(&sample);
    return ok;
}

static const struct kerb_phase *phase_of(uint32_t controller, uint32_t phase)
{
    cr_assert_lt(phase, network.controllers.items[controller].phase_count);
    return &network.phases.items[network.controllers.items[controller].first_phase + phase];
}

Test(plans, say_where_signals_are_and_what_each_group_governs)
{
    expect_written("[node 77]\n# At xy 0.00 0.00.");
    expect_written("E-left    from the east on High [node 1]  Street: left");
    expect_written("N         from the north on an unnamed road (residential): straight on, left, right");
    expect_written("[xy 1000.00 0.00]\n");
}

static void expect_round_trip(void)
{
    struct kerb_phase phases[16];
    uint32_t count = network.phases.count;
    cr_assert_leq(count, KERB_COUNT_OF(phases));
    network.phases.items[0].max_green = 100.0F / 3;
    memcpy(phases, network.phases.items, count * sizeof *phases);
    char *before = written();
    network.phases.items[0].max_green = 9;
    network.controllers.items[1].offset = 9;
    cr_assert(read_plans(before), "%s", error.message);
    expect_written(before);
    cr_assert_eq(network.phases.count, count);
    cr_expect_arr_eq(network.phases.items, phases, count * sizeof *phases);
    cr_expect_eq(warnings.count, 0);
    free(before);
}

Test(plans, read_back_as_they_were_written)
{
    expect_round_trip();
    graph.crs = strdup("+proj=tmerc +lat_0=48 +lon_0=15 +datum=WGS84 +units=m");
    expect_written("[lonlat 15.0134003 47.9999992]");
    expect_round_trip();
}

Test(plans, a_section_without_phases_keeps_them)
{
    uint32_t count = network.phases.count;
    cr_assert(read_plans("[XY 1004, -3]\nMode = Fixed\noffset = 12.5\n"), "%s", error.message);
    cr_expect(network.controllers.items[0].actuated && !network.controllers.items[1].actuated);
    cr_expect_eq(network.controllers.items[1].offset, 12.5F);
    cr_expect_eq(network.phases.count, count);
}

Test(plans, new_phases_run_by_number_and_are_called_by_the_groups_that_need_them)
{
    struct kerb_phase other = *phase_of(1, 1);
    cr_assert(read_plans("[node 77]\n"
                         "phase20.green = e, w, e-left, w-left\nphase20.max_green = 50\n"
                         "phase5.green = E E-left\nphase5.max_green = 4\n"
                         "phase30.green = N S\nphase30.max_green = 20\nphase30.amber = 4\n"
                         "phase31.green = N\nphase31.max_green = 5\n"
                         "phase40.green = none\nphase40.max_green = 8\n"),
              "%s", error.message);
    expect_written("phase1.green = E E-left\nphase1.min_green = 4\nphase1.max_green = 4\nphase1.amber = 3\n");
    expect_written("phase3.min_green = 6\nphase3.max_green = 20\nphase3.amber = 4\nphase3.all_red = 1\n");
    /* Only the turn calls the phase that protects it; the turn is the group after its approach's own. */
    uint32_t east = phase_of(0, 0)->green & phase_of(0, 0)->green >> 1;
    cr_expect_eq(phase_of(0, 0)->calls, east << 1);
    cr_expect_eq(phase_of(0, 1)->calls, phase_of(0, 1)->green & ~(east << 1));
    cr_expect_eq(phase_of(0, 2)->calls, phase_of(0, 2)->green);
    cr_expect_eq(phase_of(0, 3)->calls, phase_of(0, 3)->green);
    cr_expect_eq(phase_of(0, 4)->calls, 0);
    cr_expect_arr_eq(phase_of(1, 1), &other, sizeof other);
    cr_expect_eq(warnings.count, 0);
}

Test(plans, crossing_movements_on_one_green_are_a_warning)
{
    cr_assert(read_plans("[xy 1000 0]\nphase1.green = N S E W\nphase1.max_green = 30\n"));
    cr_assert_eq(kerb_count_warnings(&warnings, "movements that cross"), 1);
    kerb_expect_part(warnings.items[0].example, "line 2: ");
}

#define NORTH_SOUTH "[xy 1000 0]\nphase1.green = N S\nphase1.max_green = 30\n"

Test(plans, faults_have_a_line_and_a_cause_and_change_nothing)
{
    static const char *const cases[][2] = {
        {"\noffset = 1\n", "line 2: a plan needs a heading"},
        {"[junction 77]\noffset = 1\n", "line 1: a plan needs a heading"},
        {"[node 77]\noffset = 1\n[node 78]\n\noffset = 1\n",
         "line 3: this network has no signals at node 78"},
        {"[node 7x]\noffset = 1\n", "not the id of a node"},
        {"[xy 500 0]\noffset = 1\n", "no signals within 15 m"},
        {"[lonlat 15 48]\noffset = 1\n", "local metres"},
        {"[node 77]\noffset = 1\n[xy 0 0]\nmode = fixed\n",
         "line 3: these signals already have a plan, on line 1"},
        {"[node 77]\nmode = smart\n", "line 2: mode: \"smart\" is neither"},
        {"[node 77]\nofset = 1\n", "the nearest is offset"},
        {"[node 77]\namber = 1\n", "the nearest is phase1.amber"},
        {"[node 77]\nphase2.allred = 1\n", "the nearest is phase2.all_red"},
        {"[node 77]\nphase0.amber = 1\n", "number phases from 1 to 99"},
        {"[node 77]\nphase1.green = N NE\n",
         "line 2: phase1.green: these signals have no group \"NE\": choose from"},
        {"[node 77]\nphase1.green =\n", "or write none"},
        {"[node 77]\nphase1.max_green = 0\n", "line 2: phase1.max_green: 0 is out of range"},
        {"[node 77]\nphase1.amber = 3s\n", "is not a number"},
        {"[node 77]\n\nphase1.max_green = 50\n", "line 3: phase1.green is missing"},
        {NORTH_SOUTH "phase1.max_green = 9\n", "line 4: phase1.max_green is already set on line 3"},
        {NORTH_SOUTH "phase1.min_green = 31\n", "line 4: phase1.min_green is 31 s, which is more than"},
        {NORTH_SOUTH "phase2.green = E\nphase2.max_green = 9\n[node 77]\noffset = 1\n",
         "line 1: group W is never green"},
    };
    char *before = written();
    for (uint32_t i = 0; i < KERB_COUNT_OF(cases); i++) {
        cr_assert_not(read_plans(cases[i][0]), "%s", cases[i][0]);
        kerb_expect_part(error.message, cases[i][1]);
        expect_written(before);
    }
    free(before);
}

Test(plans, name_a_node_by_its_text_id)
{
    cr_assert(kerb_text_id_add(&graph.ids.vertices, 77, "gate#2;north"));
    expect_written("\n[node gate#2;north]\n");
    cr_expect(read_plans("[node gate#2;north]\noffset = 9\n"), "%s", error.message);
    cr_expect_eq(network.controllers.items[0].offset, 9);
    cr_expect_not(read_plans("[node 77]\noffset = 9\n"));
    kerb_expect_part(error.message, "no signals at node 77");
}

Test(plans, keep_an_awkward_id_in_a_comment)
{
    cr_assert(kerb_text_id_add(&graph.ids.vertices, 77, "a]\nmode = b"));
    expect_written("\n[xy 0.00 0.00]\n# At node a] mode = b. Groups:\n");
    kerb_source_ids_free(&graph.ids);
    cr_assert(kerb_text_id_add(&graph.ids.vertices, 77, "West Gate, 2"));
    cr_expect(read_plans("[node West Gate, 2]\noffset = 9\n"), "%s", error.message);
}
