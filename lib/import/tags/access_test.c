#include "import/tags/tags_fixture.h"

#include <criterion/criterion.h>
#include <stdio.h>

#define STREET "highway=residential, "

enum {
    CAR = KERB_KIND_BIT(KERB_CAR),
    TRUCK = KERB_KIND_BIT(KERB_TRUCK),
    BUS = KERB_KIND_BIT(KERB_BUS),
    BICYCLE = KERB_KIND_BIT(KERB_BICYCLE),
    WALKER = KERB_KIND_BIT(KERB_PEDESTRIAN)
};

Test(access_tags, the_most_specific_key_wins)
{
    const struct {
        const char *tags;
        int access, local;
    } cases[] = {
        {STREET "bus=yes", KERB_ALL_KINDS, 0},
        {STREET "access=unknown", KERB_ALL_KINDS, 0},
        {STREET "access=private", 0, 0},
        {STREET "access=no, psv=yes", BUS, 0},
        {STREET "access=no, motorcar=yes", CAR, 0},
        {STREET "vehicle=no", WALKER, 0},
        {STREET "vehicle=no, motor_vehicle=permissive", KERB_MOTOR_KINDS | WALKER, 0},
        {STREET "access=yes, motor_vehicle=no", BICYCLE | WALKER, 0},
        {STREET "motorcar=no", BUS | BICYCLE | WALKER, 0},
        {STREET "hgv=no", KERB_ALL_KINDS & ~TRUCK, 0},
        {STREET "motor_vehicle=destination", KERB_ALL_KINDS, KERB_MOTOR_KINDS},
        {STREET "access=agricultural;destination, foot=yes", KERB_ALL_KINDS, KERB_VEHICLE_KINDS},
        {STREET "motor_vehicle=delivery", TRUCK | BICYCLE | WALKER, TRUCK},
        {STREET "motor_vehicle:backward=no", KERB_ALL_KINDS, 0},
        {STREET "motor_vehicle:forward=no", BICYCLE | WALKER, 0},
        {"highway=motorway, access=yes", KERB_MOTOR_KINDS, 0},
        {"highway=trunk, motorroad=yes, bicycle=yes", KERB_VEHICLE_KINDS, 0},
        {"highway=busway", BUS, 0},
    };
    for (uint32_t i = 0; i < KERB_COUNT_OF(cases); i++) {
        struct kerb_direction forward = kerb_edge_of(cases[i].tags).directions[KERB_FORWARD];
        cr_expect(forward.access == cases[i].access && forward.local == cases[i].local, "%s", cases[i].tags);
        cr_expect_gt(forward.lanes, 0);
    }
}

Test(access_tags, bollards_stop_cars_and_gates_stand_open)
{
    const struct {
        const char *tags;
        int barred;
    } cases[] = {
        {"barrier=bollard", KERB_MOTOR_KINDS},
        {"barrier=bollard, access=yes", KERB_MOTOR_KINDS},
        {"barrier=bollard, bus=yes", CAR | TRUCK},
        {"barrier=bollard, bollard=rising, access=destination", 0},
        {"barrier=bus_trap", CAR | TRUCK},
        {"barrier=gate", 0},
        {"barrier=toll_booth", 0},
        {"barrier=gate, locked=yes", KERB_ALL_KINDS},
        {"barrier=gate, locked=yes, foot=yes", KERB_VEHICLE_KINDS},
        {"barrier=lift_gate, locked=yes", KERB_VEHICLE_KINDS},
        {"barrier=lift_gate, access=private, foot=yes", KERB_VEHICLE_KINDS},
        {"access=private", 0},
    };
    for (uint32_t i = 0; i < KERB_COUNT_OF(cases); i++)
        cr_expect_eq(kerb_read_barrier(kerb_tags_of(cases[i].tags)), cases[i].barred, "%s", cases[i].tags);
}

Test(access_tags, lists_close_lanes_from_the_left)
{
    static const struct {
        const char *tags;
        uint8_t closed[KERB_VEHICLE_KIND_COUNT];
    } cases[] = {
        {"oneway=yes, lanes=3, vehicle:lanes=yes|yes|no, psv:lanes=||designated", {4, 4, 0, 4}},
        {"oneway=yes, lanes=2, bus:lanes=designated|", {1, 1, 0, 0}},
        {"oneway=yes, lanes=2, bus:lanes=designated|, motorcar:lanes=yes|yes", {0, 1, 0, 0}},
        {"oneway=yes, lanes=3, hgv:lanes=no|yes|yes, motorcar:lanes=||no", {4, 1, 0, 0}},
        {"oneway=yes, lanes=2, access:lanes=yes|no, bus:lanes=|yes", {2, 2, 0, 2}},
        {"lanes=4, psv:lanes:forward=yes|designated", {2, 2, 0, 0}},
        {"lanes=4, psv:lanes:backward=yes|designated", {0}},
        {"lanes=4, psv:lanes=yes|designated", {0}},
        {"oneway=yes, lanes=2, access:lanes=yes|no|no", {0}},
    };
    for (uint32_t i = 0; i < KERB_COUNT_OF(cases); i++) {
        char tags[200];
        (void)snprintf(tags, sizeof tags, STREET "%s", cases[i].tags);
        struct kerb_direction forward = kerb_edge_of(tags).directions[KERB_FORWARD];
        cr_expect_arr_eq(forward.closed_lanes, cases[i].closed, sizeof forward.closed_lanes, "%s", tags);
        cr_expect_eq(forward.access, KERB_ALL_KINDS, "%s", tags);
    }
}

Test(access_tags, a_kind_without_a_lane_has_no_access)
{
    struct kerb_direction forward =
        kerb_edge_of(STREET "oneway=yes, bus:lanes=designated").directions[KERB_FORWARD];
    cr_expect_eq(forward.access, BUS | BICYCLE | WALKER);
    cr_expect_eq(forward.closed_lanes[KERB_CAR], 0);
}
