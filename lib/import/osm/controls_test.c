#include "import/osm/map_fixture.h"

#include <criterion/criterion.h>

/* A primary road from 1 to 2 crosses a street from 3 to 4 at node 5. Node 6 is on the street, 10 m south of
 * the junction, and node 7 on the main road, 100 m west of it. */
#define CROSSROADS(main_class, at_5, at_6, at_7)                                                             \
    "n1 -200 0\nn2 200 0\nn3 0 -200\nn4 0 200\nn5 0 0: " at_5 "\nn6 0 -10: " at_6 "\nn7 -100 0: " at_7 "\n"  \
    "w1 1 7 5 2: highway=" main_class "\nw2 3 6 5 4: highway=residential\n"

/* The controls on the arrivals from nodes 1 to 4, as a letter each. */
static const char *arrivals(void)
{
    static char letters[5];
    for (int node = 1; node <= 4; node++) {
        letters[node - 1] = "-gsSc"[kerb_way_between(node, 5)->control];
        cr_expect_eq(kerb_way_between(5, node)->control, KERB_CONTROL_NONE);
    }
    return letters;
}

Test(controls, signs_and_signals_reach_the_arrivals_that_they_govern)
{
    const char *const cases[][2] = {
        {CROSSROADS("primary", "highway=traffic_signals", "", ""), "SSSS"},
        {CROSSROADS("primary", "highway=give_way", "", ""), "--gg"},
        {CROSSROADS("primary", "highway=stop", "", ""), "--ss"},
        {CROSSROADS("primary", "highway=stop, stop=all", "", ""), "ssss"},
        {CROSSROADS("residential", "highway=stop", "", ""), "ssss"},
        {CROSSROADS("residential", "highway=stop, stop=minor", "", ""), "--ss"},
        {CROSSROADS("primary", "", "highway=stop", ""), "--s-"},
        {CROSSROADS("primary", "", "highway=give_way, direction=forward", ""), "--g-"},
        {CROSSROADS("primary", "", "highway=traffic_signals, traffic_signals:direction=forward", ""), "--S-"},
        {CROSSROADS("primary", "highway=traffic_signals", "crossing=traffic_signals", ""), "SSSS"},
        {CROSSROADS("primary", "", "crossing=traffic_signals", ""), "----"},
        {CROSSROADS("primary", "", "highway=stop, direction=backward", ""), "----"},
    };
    for (uint32_t i = 0; i < KERB_COUNT_OF(cases); i++) {
        kerb_import_map(cases[i][0]);
        cr_expect_str_eq(arrivals(), cases[i][1], "%s", cases[i][0]);
    }
    cr_expect_eq(kerb_warned("no junction ahead"), 1);
}

Test(controls, signals_far_from_a_junction_stay_a_crossing)
{
    const char *const cases[] = {CROSSROADS("primary", "", "", "highway=crossing, crossing=traffic_signals"),
                                 CROSSROADS("primary", "", "", "highway=traffic_signals")};
    for (uint32_t i = 0; i < KERB_COUNT_OF(cases); i++) {
        kerb_import_map(cases[i]);
        cr_expect_eq(kerb_way_between(1, 7)->control, KERB_CONTROL_CROSSING);
        cr_expect_eq(kerb_way_between(5, 7)->control, KERB_CONTROL_CROSSING);
        cr_expect_eq(kerb_way_between(7, 5)->control, KERB_CONTROL_NONE);
    }
}

Test(controls, a_crossing_and_its_stop_lines_are_one)
{
    kerb_import_map("n1 0 0\nn2 95 0: highway=traffic_signals\nn3 100 0: crossing=traffic_signals\n"
                    "n4 105 0: highway=traffic_signals\nn5 200 0\nw1 1 2 3 4 5: highway=primary");
    cr_expect_eq(imported.graph.edges.count, 2);
    cr_expect_eq(kerb_way_between(5, 3)->control, KERB_CONTROL_CROSSING);
}

Test(controls, a_signal_looks_past_a_driveway_a_fork_and_the_end_of_its_way)
{
    kerb_import_map(
        "n1 -200 0\nn2 -30 0: highway=traffic_signals\nn3 -22 0\nn4 -15 0\nn5 0 0\n"
        "n6 -22 40\nn7 0 -15\nn8 0 -200\nn9 0 200\n"
        "w1 1 2 3: highway=primary, oneway=yes\nw2 5 4 3: highway=primary, oneway=-1\n"
        "w3 3 6: highway=service\nw4 4 7: highway=primary_link, oneway=yes\nw5 8 7 5 9: highway=primary");
    cr_expect_eq(kerb_way_between(1, 3)->control, KERB_CONTROL_NONE);
    cr_expect_eq(kerb_way_between(3, 4)->control, KERB_CONTROL_NONE);
    cr_expect_eq(kerb_way_between(4, 5)->control, KERB_CONTROL_SIGNAL);
}

Test(controls, a_sign_between_two_junctions_governs_the_nearer_unless_it_faces_the_other)
{
#define LADDER(sign)                                                                                         \
    "n1 0 0\nn2 15 0: " sign "\nn3 40 0\nn4 0 90\nn5 0 -90\nn6 40 90\nn7 40 -90\n"                           \
    "w1 1 2 3: highway=residential\nw2 4 1 5: highway=primary\nw3 6 3 7: highway=primary"
    kerb_import_map(LADDER("highway=stop"));
    cr_expect(kerb_way_between(3, 1)->control == KERB_CONTROL_STOP && !kerb_way_between(1, 3)->control);
    kerb_import_map(LADDER("highway=stop, direction=forward"));
    cr_expect(kerb_way_between(1, 3)->control == KERB_CONTROL_STOP && !kerb_way_between(3, 1)->control);
}

Test(controls, a_sign_that_faces_contraflow_is_for_that_alone)
{
    kerb_import_map(
        "n1 -200 0\nn2 200 0\nn3 0 -200\nn4 0 200\nn5 0 0\nn6 10 0: highway=give_way, direction=backward\n"
        "w1 1 5 6 2: highway=primary, oneway=yes, oneway:bicycle=no\nw2 3 5 4: highway=residential\n");
    cr_expect_str_eq(arrivals(), "-g--");
}

Test(controls, a_cycleway_draws_no_signal_away_from_its_junction)
{
    kerb_import_map(
        "n1 -200 0\nn2 200 0\nn3 0 -200\nn4 0 200\nn5 0 0\nn6 0 -20: highway=traffic_signals, "
        "direction=forward\n"
        "n7 0 -10\nn8 -100 -10\nn9 100 -10\nw1 1 5 2: highway=primary\nw2 3 6 7 5 4: highway=primary\n"
        "w3 8 7 9: highway=cycleway\n");
    cr_expect_eq(kerb_way_between(3, 7)->control, KERB_CONTROL_NONE);
    cr_expect_eq(kerb_way_between(7, 5)->control, KERB_CONTROL_SIGNAL);
}
