#include "base/files/sample_fixture.h"
#include "sim/core/drive_fixture.h"
#include "sim/junction/junctions.h"

#include <criterion/criterion.h>

TestSuite(local_gaps, .fini = kerb_forget_drive);

enum {
    QUEUE = 12
};

/* s between the cars of a queue at each of two stop signs, at nodes 2 and 3. */
static void measure_headways(const char *set, enum kerb_driver_model model, double headways[2])
{
    kerb_lay("n1 -200 0\nn2 0 0\nn3 400 0\nn4 600 0\nn5 0 -300\nn6 0 -8: highway=stop\nn7 0 200\n"
             "n8 400 -300\nn9 400 -8: highway=stop\nn10 400 200\nw1 1 2 3 4: highway=primary\n"
             "w2 5 6 2 7: highway=residential\nw3 8 9 3 10: highway=residential\n",
             KERB_DRIVE_RIGHT);
    for (int i = 0; i < QUEUE; i++)
        for (int k = 0; k < 2; k++)
            kerb_add_trips(KERB_CAR, (struct kerb_vec){400 * k, -200}, (struct kerb_vec){400 * k, 60},
                           2 * i + k * 0.5, 1, 0);
    kerb_drive((struct kerb_drive){.set = set, .model = model});
    for (int k = 0; k < 2; k++)
        headways[k] =
            (driven.journals[2 * (QUEUE - 1) + k].arrived - driven.journals[k].arrived) / (QUEUE - 1);
}

Test(local_gaps, a_value_changes_the_flow_of_its_junction_and_of_no_other)
{
    const enum kerb_driver_model models[] = {KERB_MODEL_IDM, KERB_MODEL_NASCH};
    for (int i = 0; i < 2; i++) {
        double general[2];
        double local[2];
        measure_headways("uniform follow_up.stop_ahead=6", models[i], general);
        measure_headways(
            "uniform junction.node.3.follow_up.stop_ahead=9 junction.xy.3,-4.critical_gap.stop_ahead=5 "
            "follow_up.stop_ahead=6",
            models[i], local);
        cr_expect_float_eq(general[0], 6, 0.4, "%g", general[0]);
        cr_expect_float_eq(general[1], 6, 0.4, "%g", general[1]);
        cr_expect_eq(local[0], general[0]);
        cr_expect_float_eq(local[1], 9, 0.4, "%g", local[1]);
    }
}

static struct kerb_warnings warnings;
static struct kerb_error error;

/* How many connections get values of their own, or -1 for an error. */
static int connections_set(const char *set)
{
    struct kerb_parameters parameters;
    kerb_set_parameters(&parameters, set);
    struct kerb_core core = *kerb_bare_core();
    core.parameters = &parameters;
    core.warnings = &warnings;
    warnings.count = 0;
    struct kerb_junctions junctions;
    int count = kerb_junctions_create(&junctions, &core, &error) ? 0 : -1;
    for (uint32_t i = 0; count >= 0 && i < laid.connections.count; i++)
        count +=
            junctions.local_gaps.of_connections[i] != 0 && junctions.movements.kinds[i] != KERB_FREE_MOVEMENT;
    kerb_junctions_free(&junctions);
    kerb_parameters_free(&parameters);
    kerb_forget_drive();
    return count;
}

static int set_on(const char *map, const char *set)
{
    kerb_lay(map, KERB_DRIVE_RIGHT);
    return connections_set(set);
}

Test(local_gaps, a_node_or_the_island_of_a_roundabout_names_all_its_entries)
{
    const char *map =
        "n1 40 0\nn2 0 40\nn3 -40 0\nn4 0 -40\nn5 28 28\nn6 -28 28\nn7 -28 -28\nn8 28 -28\n"
        "n11 200 0\nn12 0 200\nn13 -200 0\nn14 0 -200\n"
        "w1 1 5 2 6 3 7 4 8 1: highway=primary, junction=roundabout, lanes=1\nw2 1 11: highway=primary\n"
        "w3 2 12: highway=primary\nw4 3 13: highway=primary\nw5 4 14: highway=primary\n";
    cr_expect_eq(set_on(map, "junction.node.3.follow_up.roundabout=3"), 4);
    cr_expect_eq(set_on(map, "junction.xy.0,0.follow_up.roundabout=3"), 4);
    cr_expect_eq(warnings.count, 0);
    cr_expect_eq(set_on(map, "junction.node.1.follow_up.roundabout=3 junction.node.2.follow_up.roundabout=4"),
                 4);
    kerb_expect_part(warnings.items[0].what, "under two names");
}

Test(local_gaps, any_node_of_a_merged_junction_names_it)
{
    const char *map = KERB_DIVIDED_CROSSING("highway=traffic_signals");
    int count = set_on(map, "junction.node.1.follow_up.signal_ahead=3");
    cr_expect_gt(count, 4);
    cr_expect_eq(set_on(map, "junction.node.2.follow_up.signal_ahead=3"), count);
    cr_expect_eq(set_on(map, "junction.node.4.follow_up.signal_ahead=3"), count);
}

Test(local_gaps, a_missing_junction_is_an_error_and_a_missing_movement_a_warning)
{
    const char *map = KERB_CROSSROADS("", "highway=primary", "highway=residential");
    cr_expect_eq(set_on(map, "junction.node.55.follow_up.roundabout=3"), -1);
    kerb_expect_part(error.message, "no junction at node 55: the nearest id is 5");
    cr_expect_eq(set_on(map, "junction.node.1.follow_up.roundabout=3"), -1);
    kerb_expect_part(error.message, "the nearest is node 5, 200 m away");
    cr_expect_eq(set_on(map, "junction.xy.12,12.follow_up.roundabout=3"), -1);
    kerb_expect_part(error.message, "the nearest is node 5, 17 m away");
    cr_expect_gt(set_on(map, "junction.node.5.critical_gap.stop_ahead=3"), 0);
    cr_expect_str_eq(warnings.items[0].example,
                     "node 5 has main_road_turn, give_way_near_turn, give_way_ahead, "
                     "give_way_far_turn; not stop_ahead");
}
