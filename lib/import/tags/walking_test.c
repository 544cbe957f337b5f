#include "import/tags/tags_fixture.h"

#include <criterion/criterion.h>

Test(walking, footways_are_the_ways_that_people_may_use)
{
    cr_expect(kerb_is_footway(kerb_tags_of("highway=steps")));
    cr_expect(kerb_is_footway(kerb_tags_of("highway=cycleway, foot=designated")));
    cr_expect(kerb_is_footway(kerb_tags_of("highway=track, access=no, foot=yes")));
    cr_expect_not(kerb_is_footway(kerb_tags_of("highway=cycleway")));
    cr_expect_not(kerb_is_footway(kerb_tags_of("highway=path, access=private")));
    cr_expect_not(kerb_is_footway(kerb_tags_of("highway=residential")));
}

static int sides_of(const char *tags)
{
    struct kerb_pavement_tag tag = kerb_read_pavements(kerb_tags_of(tags), 1);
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
