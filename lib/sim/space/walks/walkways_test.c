/* The tests of net/walk, which need lanes and bodies from modules to its right. */
#include "models/wayfinding/outline.h"
#include "net/walk/walkways.h"
#include "sim/core/outing_fixture.h"

#include <criterion/criterion.h>
#include <stdlib.h>

static struct kerb_walkways walkways;

static void forget(void)
{
    kerb_walkways_free(&walkways);
    kerb_forget_town();
}

TestSuite(walkways, .fini = forget);

static void lay(const char *shorthand)
{
    kerb_lay_town(shorthand);
    cr_assert(kerb_walkways_open(&walkways, &test_town, NULL));
    kerb_walkways_lay(&walkways, NULL);
}

/* m of one type whose first end is north of `south`. */
static double length_of(enum kerb_walkway_type type, double south)
{
    double length = 0;
    for (uint32_t i = 0; i < walkways.ways.count; i++) {
        const struct kerb_walkway *way = &walkways.ways.items[i];
        struct kerb_vec from = walkways.nodes.items[way->ends[0]].at;
        if (way->type == type && from.y > south)
            length += kerb_distance(from, walkways.nodes.items[way->ends[1]].at);
    }
    return length;
}

static bool is_one_piece(void)
{
    uint32_t joined = 0;
    for (uint32_t i = 0; i < walkways.nodes.count; i++)
        joined += kerb_walkways_are_joined(&walkways, i, walkways.nodes.count / 2);
    return joined > 0.97 * walkways.nodes.count;
}

static void expect_clear_of(const struct kerb_shape *shape)
{
    const double pitch = 0.5; /* m */
    for (uint32_t step = 0; step * pitch < shape->length; step++) {
        struct kerb_station at = kerb_shape_at(&laid, shape, step * pitch);
        struct kerb_outline body = {
            {at.x, at.y}, kerb_facing(at.heading), KERB_LARGE_LENGTH / 2, KERB_LARGE_WIDTH / 2};
        for (uint32_t i = 0; i < walkways.ways.count; i++) {
            const struct kerb_walkway *way = &walkways.ways.items[i];
            struct kerb_vec from = walkways.nodes.items[way->ends[0]].at;
            for (int part = 0; part <= 8 && !kerb_walkway_crosses(way) && kerb_distance(from, body.at) < 30;
                 part++)
                if (kerb_outline_near(&body,
                                      kerb_between(from, walkways.nodes.items[way->ends[1]].at, part / 8.0),
                                      way->stray + KERB_WALK_CLEARANCE - 1e-3))
                    cr_assert_fail("a truck at %g, %g is on walkway %u", at.x, at.y, i);
        }
    }
}

Test(walkways, go_round_every_corner_clear_of_the_largest_vehicle)
{
    lay(KERB_CROSSROADS("highway=traffic_signals", "highway=primary, lanes=4", "highway=residential"));
    for (uint32_t i = 0; i < laid.lanes.count; i++)
        expect_clear_of(&laid.lanes.items[i].shape);
    for (uint32_t i = 0; i < laid.connections.count; i++)
        expect_clear_of(&laid.connections.items[i].shape);
    cr_expect(is_one_piece());
    cr_expect_gt(length_of(KERB_WALKWAY_PAVEMENT, -INFINITY), 1450);
    cr_expect_gt(length_of(KERB_WALKWAY_SIGNAL, -INFINITY), 40);
}

Test(walkways, follow_the_tags_of_each_side)
{
    lay(KERB_LONG_STREET("highway=crossing, crossing=zebra", "highway=primary, sidewalk=left"));
    cr_expect_gt(length_of(KERB_WALKWAY_PAVEMENT, 0), 350);
    cr_expect_eq(length_of(KERB_WALKWAY_PAVEMENT, -INFINITY), length_of(KERB_WALKWAY_PAVEMENT, 0));
}

Test(walkways, a_motorway_has_none)
{
    lay(KERB_LONG_STREET("note=none", "highway=motorway"));
    cr_expect_eq(walkways.nodes.count, 0);
}

Test(walkways, a_footway_joins_the_pavements_and_a_zebra_lies_at_its_node)
{
    lay(KERB_LONG_STREET("highway=crossing, crossing=zebra",
                         "highway=secondary") "n4 0 100\nw2 2 4: highway=path\n");
    cr_expect(is_one_piece());
    cr_expect_float_eq(length_of(KERB_WALKWAY_FOOTWAY, -INFINITY), 95, 4);
    uint32_t zebras = 0;
    for (uint32_t i = 0; i < walkways.ways.count; i++)
        zebras += walkways.ways.items[i].type == KERB_WALKWAY_ZEBRA &&
                  fabs(walkways.nodes.items[walkways.ways.items[i].ends[0]].at.x) < 0.1;
    cr_expect_eq(zebras, 1);
}

Test(walkways, a_strip_closes_as_much_of_a_lane_as_each_body_is_long)
{
    lay(KERB_LONG_STREET("note=none", "highway=primary, oneway=yes, lanes=1"));
    struct kerb_swept_list list = {0};
    struct kerb_strip strip = {{0, -5}, {0, 5}, .radius = 1};
    cr_assert_eq(kerb_sweeps_list(&walkways.sweeps, &strip, &list), KERB_SWEPT_IN_LANE);
    cr_assert_eq(list.count, 1);
    const struct kerb_stretch *stretches = list.items[0].stretches;
    cr_expect_float_eq(stretches[KERB_SMALL].to - stretches[KERB_SMALL].from, KERB_SMALL_LENGTH + 2.25, 0.25);
    cr_expect_float_eq(stretches[KERB_LARGE].to - stretches[KERB_LARGE].from, KERB_LARGE_LENGTH + 2.25, 0.25);
    strip.low = strip.high = 1;
    cr_expect_eq(kerb_sweeps_list(&walkways.sweeps, &strip, NULL), 0);
    free(list.items);
}
