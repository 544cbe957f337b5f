#include "import/tags/tags_fixture.h"

#include <criterion/criterion.h>
#include <stdio.h>

/* km/h on a secondary road, whose usual limit is 70. */
static double limit_of(const char *tags, uint32_t direction)
{
    char text[200];
    (void)snprintf(text, sizeof text, "highway=secondary, %s", tags);
    return kerb_edge_of(text).directions[direction].speed_limit * 3.6;
}

Test(speed_tags, numbers_words_and_zones)
{
    const struct {
        const char *tags;
        double limit;
    } cases[] = {
        {"maxspeed=50", 50},
        {"maxspeed=ZA:urban", 60},
        {"maxspeed=PL:expressway", 120},
        {"maxspeed=CA-ON:rural", 80},
        {"maxspeed=BE-WAL:rural", 90},
        {"maxspeed=BE-WAL:motorway", 120},
        {"maxspeed=US:urban", 40.2336},
        {"zone:traffic=DE:rural", 100},
        {"maxspeed=30 mph", 48.28},
        {"maxspeed=30mph", 48.28},
        {"maxspeed=30 km/h", 30},
        {"maxspeed=7.5", 7.5},
        {"maxspeed=5 knots", 9.26},
        {"maxspeed=none", 130},
        {"maxspeed=walk", 7},
        {"maxspeed=signals", 70},
        {"maxspeed=GB:nsl_single", 96.56},
        {"maxspeed=DE:urban", 50},
        {"maxspeed=DE:rural", 100},
        {"maxspeed=IT:rural", 90},
        {"maxspeed=DE:zone:30", 30},
        {"maxspeed=GB:zone20", 32.19},
        {"maxspeed=50;80", 50},
        {"maxspeed=80; 40 mph", 64.37},
        {"maxspeed:type=GB:nsl_dual", 112.65},
        {"zone:maxspeed=DE:30", 30},
        {"source:maxspeed=survey 20", 70},
        {"maxspeed=40, source:maxspeed=DE:urban", 40},
    };
    for (uint32_t i = 0; i < KERB_COUNT_OF(cases); i++) {
        cr_expect_float_eq(limit_of(cases[i].tags, KERB_FORWARD), cases[i].limit, 0.01, "%s", cases[i].tags);
        cr_expect_eq(kerb_warned(""), 0, "%s", cases[i].tags);
    }
}

Test(speed_tags, nonsense_falls_back_to_the_class_and_is_counted_once)
{
    const char *const cases[] = {"maxspeed=nan", "maxspeed=inf",  "maxspeed=0",           "maxspeed=-30",
                                 "maxspeed=1e9", "maxspeed=5000", "maxspeed=30 furlongs", "maxspeed=XX:"};
    for (uint32_t i = 0; i < KERB_COUNT_OF(cases); i++) {
        cr_expect_float_eq(limit_of(cases[i], KERB_BACKWARD), 70, 0.01, "%s", cases[i]);
        cr_expect_eq(kerb_warned("speed limit"), 1, "%s", cases[i]);
    }
}

Test(speed_tags, a_directed_limit_wins_in_its_direction)
{
    cr_expect_float_eq(limit_of("maxspeed=50, maxspeed:forward=30", KERB_FORWARD), 30, 0.01);
    cr_expect_float_eq(limit_of("maxspeed=50, maxspeed:forward=30", KERB_BACKWARD), 50, 0.01);
}

Test(speed_tags, a_kind_has_a_limit_of_its_own_only_where_that_is_lower)
{
    const struct {
        const char *tags;
        double truck, bus; /* km/h */
    } cases[] = {
        {"highway=primary, maxspeed=100, maxspeed:hgv=60", 60, 0},
        {"highway=primary, maxspeed=50, maxspeed:hgv=60", 0, 0},
        {"highway=primary, maxspeed:psv=60, maxspeed:hgv:backward=40", 0, 60},
        {"highway=primary, maxspeed=100, source:maxspeed=DE:rural", 60, 0},
    };
    for (uint32_t i = 0; i < KERB_COUNT_OF(cases); i++) {
        struct kerb_edge edge = kerb_edge_of(cases[i].tags);
        const float *limits = edge.directions[KERB_FORWARD].kind_limits;
        cr_expect_float_eq(limits[KERB_TRUCK] * 3.6, cases[i].truck, 1e-3, "%s", cases[i].tags);
        cr_expect_float_eq(limits[KERB_BUS] * 3.6, cases[i].bus, 1e-3, "%s", cases[i].tags);
    }
}
