#include "import/tags/tags_fixture.h"

#include <criterion/criterion.h>

Test(walking, footways_are_the_ways_that_people_may_use)
{
    cr_expect(kerb_is_footway(kerb_tags_of("highway=steps")));
    cr_expect(kerb_is_footway(kerb_tags_of("highway=path, bicycle=yes")));
    cr_expect(kerb_is_footway(kerb_tags_of("highway=track, access=no, foot=yes")));
    cr_expect_not(kerb_is_footway(kerb_tags_of("highway=cycleway")));
    cr_expect_not(kerb_is_footway(kerb_tags_of("highway=path, access=private")));
    cr_expect_not(kerb_is_footway(kerb_tags_of("highway=residential")));
}

static struct kerb_footway footway_of(const char *tags)
{
    return kerb_read_footway(&(struct kerb_tagged){kerb_tags_of(tags), "way", .id = 1});
}

Test(walking, a_footway_is_as_wide_as_it_is_tagged_or_else_as_its_kind)
{
    cr_expect_eq(footway_of("highway=pedestrian, width=10").width, 10);
    cr_expect_eq(footway_of("highway=footway, width=150 cm, est_width=3").width, 1.5);
    cr_expect_eq(footway_of("highway=footway, est_width=3").width, 3);
    cr_expect_float_eq(footway_of("highway=path, width=6'6\"").width, 1.981, 1e-3);
    cr_expect_eq(footway_of("highway=pedestrian").width, 6);
    cr_expect_eq(footway_of("highway=pedestrian, area=yes").width, 2);
    cr_expect_eq(footway_of("highway=path, width=narrow").width, 1.5);
    cr_expect_eq(footway_of("highway=steps, width=900").width, 2);
}

Test(walking, steps_and_inclines_say_how_steep_and_which_way)
{
    struct kerb_footway steps = footway_of("highway=steps, incline=down, step_count=12");
    cr_expect(steps.flags == (KERB_FOOTWAY_STEPS | KERB_FOOTWAY_FALLS) && steps.step_count == 12);
    struct kerb_footway ramp = footway_of("highway=footway, incline=-8%");
    cr_expect(ramp.flags == KERB_FOOTWAY_FALLS && ramp.grade == 0.08F);
    cr_expect_float_eq(footway_of("highway=path, incline=10\xc2\xb0").grade, 0.1763, 1e-4);
    cr_expect_eq(footway_of("highway=path, incline=400%").flags, 0);
}

static struct kerb_pavement_tag pavements_of(const char *tags)
{
    return kerb_read_pavements(&(struct kerb_tagged){kerb_tags_of(tags), "way", .id = 1});
}

Test(walking, a_pavement_that_has_a_width_is_there)
{
    struct kerb_pavement_tag tag = pavements_of("sidewalk:width=3, sidewalk:left:width=1.5");
    cr_expect(tag.left_width == 1.5 && tag.right_width == 3 && tag.left == KERB_PAVEMENT_PRESENT);
    cr_expect_eq(pavements_of("sidewalk=right, sidewalk:width=3").left, KERB_PAVEMENT_ABSENT);
}

static int sides_of(const char *tags)
{
    struct kerb_pavement_tag tag = pavements_of(tags);
    return 10 * tag.left + tag.right;
}

Test(walking, the_most_specific_key_gives_each_pavement)
{
    cr_expect_eq(sides_of("sidewalk=left"), 10 * KERB_PAVEMENT_PRESENT + KERB_PAVEMENT_ABSENT);
    cr_expect_eq(sides_of("sidewalk:both=separate"), 11 * KERB_PAVEMENT_SEPARATE);
    cr_expect_eq(sides_of("sidewalk=none, sidewalk:right=yes"),
                 10 * KERB_PAVEMENT_ABSENT + KERB_PAVEMENT_PRESENT);
    cr_expect_eq(sides_of("sidewalk=perhaps"), 0);
}

static int crossing_of(const char *tags)
{
    enum kerb_crossing_type type;
    return kerb_read_crossing(kerb_tags_of(tags), &type) ? (int)type : -1;
}

Test(walking, crossings_are_told_apart)
{
    cr_expect_eq(crossing_of("highway=crossing"), KERB_CROSSING_UNMARKED);
    cr_expect_eq(crossing_of("highway=crossing, crossing=uncontrolled"), KERB_CROSSING_ZEBRA);
    cr_expect_eq(crossing_of("highway=crossing, crossing=uncontrolled, crossing:markings=no"),
                 KERB_CROSSING_UNMARKED);
    cr_expect_eq(crossing_of("highway=crossing, crossing_ref=zebra"), KERB_CROSSING_ZEBRA);
    cr_expect_eq(crossing_of("highway=traffic_signals, crossing=traffic_signals"), KERB_CROSSING_SIGNAL);
    cr_expect_eq(crossing_of("highway=crossing, crossing=no"), -1);
    cr_expect_eq(crossing_of("highway=stop"), -1);
}
