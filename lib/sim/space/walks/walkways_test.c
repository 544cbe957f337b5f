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

/* The least and the greatest stray of the pavements whose middles lie in a box. */
static struct kerb_stretch strays_within(struct kerb_box box)
{
    struct kerb_stretch strays = {INFINITY, -INFINITY};
    for (uint32_t i = 0; i < walkways.ways.count; i++) {
        const struct kerb_walkway *way = &walkways.ways.items[i];
        struct kerb_vec at =
            kerb_between(walkways.nodes.items[way->ends[0]].at, walkways.nodes.items[way->ends[1]].at, 0.5);
        if (way->type == KERB_WALKWAY_PAVEMENT &&
            kerb_box_holds(&box, &(struct kerb_box){at.x, at.y, at.x, at.y}))
            strays = (struct kerb_stretch){fminf(strays.from, way->stray), fmaxf(strays.to, way->stray)};
    }
    return strays;
}

Test(walkways, a_pavement_is_as_wide_as_its_tag)
{
    lay(KERB_LONG_STREET("note=none", "highway=residential, sidewalk:left:width=5"));
    struct kerb_stretch left = strays_within((struct kerb_box){-100, 0, 100, 20});
    struct kerb_stretch right = strays_within((struct kerb_box){-100, -20, 100, 0});
    cr_expect(fabs(left.from - 2.3) < 0.01 && fabs(left.to - 2.3) < 0.01);
    cr_expect(fabs(right.from - 0.9) < 0.01 && fabs(right.to - 0.9) < 0.01);
}

/* A street with lanes out to 3 m, and something from 30 m west to 30 m east that begins `south` m to the
 * north. */
#define BESIDE(south, tags)                                                                                  \
    KERB_LONG_STREET("note=none", "highway=residential")                                                     \
    "n4 -30 " south "\nn5 30 " south "\nn6 30 40\nn7 -30 40\nw2 4 5 6 7 4: " tags "\n"

/* How far north a body can be on any walkway between x = -29 and 29. */
static double furthest_north(void)
{
    double north = -INFINITY;
    for (uint32_t i = 0; i < walkways.ways.count; i++) {
        const struct kerb_walkway *way = &walkways.ways.items[i];
        for (int part = 0; part <= 20; part++) {
            struct kerb_vec at = kerb_between(walkways.nodes.items[way->ends[0]].at,
                                              walkways.nodes.items[way->ends[1]].at, part / 20.0);
            north = fabs(at.x) < 29 ? kerb_max(north, at.y + way->stray + KERB_WALL_CLEARANCE) : north;
        }
    }
    return north;
}

Test(walkways, a_pavement_narrows_between_the_lane_and_a_building)
{
    lay(BESIDE("4", "building=yes"));
    cr_expect_leq(furthest_north(), 4.02);
    cr_expect_gt(strays_within((struct kerb_box){-25, 0, 25, 20}).to, 0.25);
    cr_expect(is_one_piece());
}

Test(walkways, nothing_enters_a_building_that_leaves_no_room)
{
    lay(BESIDE("3", "building=yes"));
    cr_expect_leq(furthest_north(), 3.02);
    cr_expect(is_one_piece());
}

Test(walkways, a_roof_is_no_obstacle)
{
    lay(BESIDE("3", "building=roof"));
    cr_expect_float_eq(furthest_north(), 5.2, 0.01);
}

Test(walkways, a_street_takes_its_pavements_through_a_passage)
{
    lay(BESIDE("-20", "building=yes"));
    cr_expect_float_eq(strays_within((struct kerb_box){-25, 0, 25, 20}).from, 0.9, 0.01);
    cr_expect(is_one_piece());
}

Test(walkways, a_railing_at_the_kerb_leaves_only_the_marked_crossing)
{
    lay(KERB_LONG_STREET("highway=crossing, crossing=zebra",
                         "highway=residential") "n4 -100 3.2\nn5 100 3.2\nw2 4 5: barrier=fence\n");
    uint32_t crossings = 0;
    for (uint32_t i = 0; i < walkways.ways.count; i++)
        crossings += kerb_walkway_crosses(&walkways.ways.items[i]) &&
                     fabs(walkways.nodes.items[walkways.ways.items[i].ends[0]].at.x) < 95;
    cr_expect_eq(crossings, 1);
    cr_expect_gt(strays_within((struct kerb_box){-90, 3.2, 90, 20}).from, KERB_WALK_STRAY);
}

#define TWO_VILLAGES                                                                                         \
    KERB_CROSSROADS("highway=traffic_signals", "highway=primary", "highway=residential")                     \
    "n21 3000 0\nn22 3100 0\nn23 3200 0\nn24 3100 80\nn25 3150 40\nw21 21 22 23: highway=residential\n"      \
    "w22 22 24: highway=footway\nw23 24 25 23: highway=steps\n"

/* A sum over every walkway that does not depend on their order. */
static uint64_t fingerprint(void)
{
    uint64_t sum = 0;
    for (uint32_t i = 0; i < walkways.ways.count; i++) {
        const struct kerb_walkway *way = &walkways.ways.items[i];
        const struct kerb_walk_node *a = &walkways.nodes.items[way->ends[0]];
        const struct kerb_walk_node *b = &walkways.nodes.items[way->ends[1]];
        sum += (uint64_t)llrint(
            1e6 * (a->at.x + 3 * a->at.y + 5 * b->at.x + 7 * b->at.y + way->cost + way->stray + way->type));
    }
    return sum;
}

static void reopen(void)
{
    kerb_walkways_free(&walkways);
    cr_assert(kerb_walkways_open(&walkways, &test_town, NULL));
}

Test(walkways, are_laid_only_where_they_are_needed_and_the_same_in_any_order)
{
    lay(TWO_VILLAGES);
    uint64_t whole = fingerprint();
    double east = -INFINITY;
    for (uint32_t i = 0; i < walkways.nodes.count; i++)
        east = kerb_max(east, walkways.nodes.items[i].at.x);
    reopen();
    for (int x = 0; x < 4000; x += 20) {
        kerb_walkways_lay(&walkways, &(struct kerb_box){east - x, -1000, east - x, 1000});
        for (uint32_t i = 0; x == 1000 && i < walkways.nodes.count; i++)
            cr_assert_gt(walkways.nodes.items[i].at.x, east - 300);
    }
    cr_expect_eq(fingerprint(), whole);
}

Test(walkways, a_history_gives_back_their_numbers_whatever_was_laid_before)
{
    lay(TWO_VILLAGES);
    struct kerb_walkways first = walkways;
    cr_assert(kerb_walkways_open(&walkways, &test_town, NULL));
    struct kerb_vec last = first.nodes.items[first.nodes.count - 1].at;
    kerb_walkways_lay(&walkways, &(struct kerb_box){last.x, last.y, last.x, last.y});
    kerb_walkways_replay(&walkways, &first.history);
    cr_assert(walkways.nodes.count == first.nodes.count && walkways.ways.count == first.ways.count);
    for (uint32_t i = 0; i < first.nodes.count; i++)
        cr_assert_eq(kerb_distance(walkways.nodes.items[i].at, first.nodes.items[i].at), 0);
    for (uint32_t i = 0; i < first.ways.count; i++)
        cr_assert_arr_eq(walkways.ways.items[i].ends, first.ways.items[i].ends,
                         sizeof first.ways.items->ends);
    kerb_walkways_free(&first);
}
