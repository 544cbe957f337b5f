#include "import/osm/map_fixture.h"

#include <criterion/criterion.h>

/* Arms to the west (1), east (2), south (3) and north (4) of node 5. */
#define NODES "n1 -100 0\nn2 100 0\nn3 0 -100\nn4 0 100\nn5 0 0\n"
#define CROSSROADS                                                                                           \
    NODES "w1 1 5: highway=primary\nw2 5 2: highway=primary\nw3 3 5: highway=primary\nw4 5 4: "              \
          "highway=primary, hgv=no\n"
#define TURN "type=restriction, restriction="

/* `nodes` ends with 0. */
static void expect_restriction(uint32_t index, bool only, unsigned kinds, const int *nodes)
{
    cr_assert_lt(index, imported.graph.restrictions.count);
    const struct kerb_restriction *restriction = &imported.graph.restrictions.items[index];
    cr_expect(restriction->only == only && restriction->kinds == kinds);
    for (uint32_t i = 0; i < restriction->arc_count; i++) {
        cr_assert_neq(nodes[i + 1], 0);
        cr_expect_eq(imported.graph.restriction_arcs.items[restriction->first_arc + i],
                     kerb_arc_between(nodes[i], nodes[i + 1]));
    }
    cr_expect_eq(nodes[restriction->arc_count + 1], 0);
}

Test(restrictions, via_a_node)
{
    kerb_import_map(CROSSROADS "r1 w1@from n5@via w4@to: " TURN "no_left_turn\n"
                               "r2 w3@to w2@from n5@via: " TURN "only_left_turn\n"
                               "r3 w2@from n5@via w2@to: " TURN "no_u_turn");
    expect_restriction(0, false, KERB_VEHICLE_KINDS, (int[]){1, 5, 4, 0});
    expect_restriction(1, true, KERB_VEHICLE_KINDS, (int[]){2, 5, 3, 0});
    expect_restriction(2, false, KERB_VEHICLE_KINDS, (int[]){2, 5, 2, 0});
}

Test(restrictions, via_ways_in_any_order_and_direction)
{
    kerb_import_map(CROSSROADS "n6 100 100\nn7 200 100\nw5 6 2: highway=primary\nw6 6 7: highway=primary\n"
                               "r1 w3@from w5@via w2@via w6@to: " TURN "no_right_turn");
    expect_restriction(0, false, KERB_VEHICLE_KINDS, (int[]){3, 5, 2, 6, 7, 0});
}

Test(restrictions, bind_only_the_kinds_that_they_name_and_that_can_obey)
{
    const unsigned truck = KERB_KIND_BIT(KERB_TRUCK);
    kerb_import_map(CROSSROADS
                    "r1 w1@from n5@via w3@to: " TURN "no_right_turn, except=psv;bicycle\n"
                    "r2 w2@from n5@via w3@to: type=restriction, restriction:hgv=no_left_turn\n"
                    "r3 w3@from n5@via w4@to: " TURN "only_straight_on\n"
                    "r4 w1@from n5@via w2@to: type=restriction, restriction:conditional=no_straight_on @ Su\n"
                    "r5 w1@from n5@via w2@to: " TURN "no_right_turn_on_red");
    cr_expect_eq(imported.graph.restrictions.count, 3);
    expect_restriction(0, false, KERB_KIND_BIT(KERB_CAR) | truck, (int[]){1, 5, 3, 0});
    expect_restriction(1, false, truck, (int[]){2, 5, 3, 0});
    expect_restriction(2, true, KERB_VEHICLE_KINDS & ~truck, (int[]){3, 5, 4, 0});
}

Test(restrictions, no_entry_has_several_ways_from)
{
    kerb_import_map(CROSSROADS "r1 w1@from w2@from n5@via w4@to: " TURN "no_entry");
    expect_restriction(0, false, KERB_VEHICLE_KINDS, (int[]){1, 5, 4, 0});
    expect_restriction(1, false, KERB_VEHICLE_KINDS, (int[]){2, 5, 4, 0});
}

Test(restrictions, the_sign_chooses_between_the_halves_of_an_unsplit_way)
{
    kerb_import_map(NODES "w1 1 5 2: highway=primary\nw3 3 5: highway=primary\nr1 w3@from n5@via w1@to: " TURN
                          "no_right_turn");
    cr_expect_eq(imported.graph.restrictions.count, 1);
    expect_restriction(0, false, KERB_VEHICLE_KINDS, (int[]){3, 5, 2, 0});
}

Test(restrictions, one_that_does_not_fit_closes_nothing)
{
    kerb_import_map(CROSSROADS "r1 w1@from n5@via w99@to: " TURN "only_straight_on\n"
                               "r2 w1@from n2@via w4@to: " TURN "only_left_turn");
    cr_expect_eq(imported.graph.restrictions.count, 0);
    cr_expect_eq(kerb_warned("turn restriction"), 1);
}

Test(restrictions, a_key_for_a_group_of_kinds_binds_them_unless_one_is_more_specific)
{
    const int nodes[] = {1, 5, 4, 0};
    kerb_import_map(CROSSROADS "r1 w1@from n5@via w4@to: type=restriction, restriction:psv=no_left_turn");
    expect_restriction(0, false, KERB_KIND_BIT(KERB_BUS), nodes);
    kerb_import_map(CROSSROADS "r1 w1@from n5@via w4@to: type=restriction, restriction:vehicle=no_left_turn, "
                               "restriction:bicycle=none");
    expect_restriction(0, false, KERB_MOTOR_KINDS, nodes);
    kerb_import_map(
        CROSSROADS
        "r1 w1@from n5@via w4@to: type=restriction:motor_vehicle, restriction=no_left_turn, except=psv");
    expect_restriction(0, false, KERB_KIND_BIT(KERB_CAR) | KERB_KIND_BIT(KERB_TRUCK), nodes);
}
