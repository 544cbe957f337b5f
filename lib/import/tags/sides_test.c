#include "import/tags/tags_fixture.h"

#include <criterion/criterion.h>

#define STREET "highway=secondary, "
#define ONE_WAY STREET "oneway=yes, "

/* Forwards and then backwards, each from the driver's left: B for a lane that cars may not use and c for one
 * that they may, and then the cycle lane as u (unmarked), p (painted) or t (a track). */
static const char *section_of(const char *tags, enum kerb_side side)
{
    static char text[4 * KERB_MAX_LANES];
    struct kerb_edge edge;
    kerb_read_road(&(struct kerb_tagged){kerb_tags_of(tags), "way", 1, .side = side}, &edge);
    char *next = text;
    for (const struct kerb_direction *way = edge.directions; way < edge.directions + 2; way++) {
        for (uint32_t lane = 0; lane < way->lanes; lane++)
            *next++ = way->access & KERB_KIND_BIT(KERB_CAR) && !(way->closed_lanes[KERB_CAR] >> lane & 1)
                          ? 'c'
                          : 'B';
        if (way->cycle_lane)
            *next++ = " upt"[way->cycle_lane];
        *next++ = '/';
    }
    next[-1] = '\0';
    return text;
}

struct example {
    const char *tags;
    const char *sections[2]; /* by enum kerb_side */
};

static void expect_sections(const struct example *examples, uint32_t count)
{
    for (const struct example *example = examples; example < examples + count; example++) {
        for (enum kerb_side side = KERB_DRIVE_RIGHT; side <= KERB_DRIVE_LEFT; side++) {
            const char *section = section_of(example->tags, side);
            cr_expect_str_eq(section, example->sections[side], "%s, keeping %s: %s", example->tags,
                             kerb_side_names[side], section);
        }
    }
}

Test(side_tags, bus_lanes_are_read_from_every_scheme)
{
    const struct example examples[] = {
        {ONE_WAY "lanes=3, busway=lane", {"ccB/", "Bcc/"}},
        {ONE_WAY "lanes=3, busway:left=lane", {"Bcc/", "Bcc/"}},
        {ONE_WAY "lanes=3, lanes:psv=2", {"cBB/", "BBc/"}},
        {ONE_WAY "lanes=3, lanes:bus=1, bus:lanes=|designated|", {"cBc/", "cBc/"}},
        {ONE_WAY "lanes=1, lanes:bus=1", {"B/", "B/"}},
        {ONE_WAY "lanes=1, busway=lane", {"cB/", "Bc/"}},
        {ONE_WAY "cycleway=share_busway", {"cB/", "Bc/"}},
        {ONE_WAY "lanes=3, busway:left=opposite_lane", {"cc/B", "cc/B"}},
        {ONE_WAY "lanes=2, oneway:psv=no", {"c/B", "c/B"}},
        {ONE_WAY "lanes=2, lanes:bus:backward=1", {"c/B", "c/B"}},
        {STREET "lanes=3, busway:right=lane", {"cB/c", "c/Bc"}},
        {STREET "lanes=4, lanes:bus=2", {"cB/cB", "Bc/Bc"}},
        {STREET "lanes=3, lanes:backward=2, lanes:psv=1", {"c/cB", "c/Bc"}},
        {STREET "lanes=2, lanes:psv=1", {"c/c", "c/c"}},
        {STREET "busway:both=lane", {"cB/cB", "Bc/Bc"}},
        {STREET "lanes=4, bus:lanes=designated|||designated", {"cB/cB", "Bc/Bc"}},
    };
    expect_sections(examples, KERB_COUNT_OF(examples));
}

Test(side_tags, cycle_lanes_go_with_the_traffic_at_their_side_or_against_a_one_way)
{
    const struct example examples[] = {
        {STREET "cycleway=lane", {"cp/cp", "cp/cp"}},
        {STREET "cycleway:both=track", {"ct/ct", "ct/ct"}},
        {STREET "cycleway:right=lane", {"cp/c", "c/cp"}},
        {STREET "cycleway:right=track, cycleway:right:oneway=no", {"ct/ct", "ct/ct"}},
        {STREET "cycleway=lane, cycleway:left=no", {"cp/c", "c/cp"}},
        {STREET "cycleway=shared_lane", {"c/c", "c/c"}},
        {STREET "cycleway=separate", {"c/c", "c/c"}},
        {STREET "cycleway=lane, bicycle=no", {"c/c", "c/c"}},
        {ONE_WAY "cycleway=lane", {"cp/", "cp/"}},
        {ONE_WAY "cycleway:left=lane", {"cp/", "cp/"}},
        {ONE_WAY "oneway:bicycle=no", {"c/u", "c/u"}},
        {ONE_WAY "cycleway=opposite", {"c/u", "c/u"}},
        {ONE_WAY "cycleway=opposite_lane", {"c/p", "c/p"}},
        {ONE_WAY "cycleway=lane, oneway:bicycle=no", {"cp/u", "cp/u"}},
        {ONE_WAY "cycleway:left=lane, oneway:bicycle=no", {"c/p", "cp/u"}},
        {ONE_WAY "cycleway:left=track, cycleway:left:oneway=-1", {"c/t", "c/t"}},
        {STREET "oneway=-1, oneway:bicycle=no", {"u/c", "u/c"}},
        {STREET "oneway:motor_vehicle=yes", {"c/u", "c/u"}},
        {STREET "junction=roundabout, oneway:bicycle=no", {"c/", "c/"}},
    };
    expect_sections(examples, KERB_COUNT_OF(examples));
    cr_expect_eq(kerb_edge_of(STREET "cycleway=lane, cycleway:width=1.75").directions[0].cycle_width, 1.75F);
}

Test(side_tags, each_kind_has_its_own_one_ways_and_ways)
{
    enum {
        CAR = KERB_KIND_BIT(KERB_CAR),
        TRUCK = KERB_KIND_BIT(KERB_TRUCK),
        BUS = KERB_KIND_BIT(KERB_BUS),
        BICYCLE = KERB_KIND_BIT(KERB_BICYCLE),
        ALL = KERB_VEHICLE_KINDS
    };
    const struct {
        const char *tags;
        unsigned forward, backward;
    } cases[] = {
        {STREET "oneway:hgv=yes", ALL, ALL - TRUCK},
        {STREET "oneway:bicycle=-1", ALL - BICYCLE, ALL},
        {STREET "oneway:motorcar=yes", ALL, BUS | BICYCLE},
        {STREET "oneway:vehicle=yes, oneway:bus=no", ALL, BUS},
        {ONE_WAY "lanes=2, hgv=no, hgv:lanes=no|yes", ALL, 0},
        {ONE_WAY "lanes=2, access=no, bus:lanes=no|designated", BUS, 0},
        {"highway=busway, access=no", BUS, BUS},
        {"highway=busway, motor_vehicle=no, bicycle=yes", BUS | BICYCLE, BUS | BICYCLE},
        {"highway=busway, psv=no", 0, 0},
        {"highway=cycleway, oneway=yes, motor_vehicle=yes", BICYCLE, 0},
        {"highway=cycleway, access=private", 0, 0},
        {"highway=path, bicycle=designated", BICYCLE, BICYCLE},
    };
    for (uint32_t i = 0; i < KERB_COUNT_OF(cases); i++) {
        struct kerb_edge edge = kerb_edge_of(cases[i].tags);
        cr_expect_eq(edge.directions[KERB_FORWARD].access & ALL, cases[i].forward, "%s", cases[i].tags);
        cr_expect_eq(edge.directions[KERB_BACKWARD].access & ALL, cases[i].backward, "%s", cases[i].tags);
    }
    cr_expect_not(kerb_is_road(kerb_tags_of("highway=path, bicycle=yes")));
}
