/* Walks over footways: their widths, steps, levels and barriers. */
#include "sim/core/outing_fixture.h"

#include <criterion/criterion.h>

#define STREET KERB_LONG_STREET("note=none", "highway=residential")
#define STEADY "pedestrian.desired_speed=1.25 pedestrian.desired_speed_spread=0"

/* Of all samples of pedestrians. */
static struct kerb_box seen;
static double lowest, highest;

static void watch(const struct kerb_core *core, enum kerb_kind kind, const struct kerb_sample *sample)
{
    (void)core;
    if (kind != KERB_PEDESTRIAN)
        return;
    kerb_box_include(&seen, (struct kerb_vec){sample->x, sample->y}, 0);
    lowest = kerb_min(lowest, sample->z);
    highest = kerb_max(highest, sample->z);
}

/* The s that the walks take in all. */
static double walk(const char *trips)
{
    seen = KERB_EMPTY_BOX;
    lowest = INFINITY;
    highest = -INFINITY;
    kerb_go_out((struct kerb_outing){STEADY, trips, .watch = watch});
    return whole_tally.walks.seconds;
}

TestSuite(footway_walks, .fini = kerb_forget_town);

/* 20 m that rise by 10 m take as long as 42 m on the level, and down as 37.6 m. */
Test(footway_walks, steps_slow_people_by_their_rise_and_less_on_the_way_down)
{
    kerb_lay_town(STREET "n4 0 30\nn5 0 50\nn6 0 80\nw2 2 4: highway=footway\nw4 5 6: highway=footway\n"
                         "w3 4 5: highway=steps, incline=50%\n");
    cr_expect_float_eq(walk("a,0,0,30,0,80,pedestrian\n"), (42 + 30) / 1.25, 1.5);
    cr_expect_float_eq(walk("a,0,0,80,0,30,pedestrian\n"), (37.6 + 30) / 1.25, 1.5);
}

Test(footway_walks, a_route_shuns_steps_that_save_less_than_they_cost)
{
    kerb_lay_town(STREET "n4 0 30\nn5 0 70\nn6 15 50\nw2 2 4: highway=footway\nw3 4 5: highway=steps\nw4 4 6 "
                         "5: highway=footway\n");
    (void)walk("a,0,0,30,0,70,pedestrian\n");
    cr_expect_gt(seen.east, 13);
}

Test(footway_walks, people_spread_over_a_wide_street_and_keep_within_it)
{
    char trips[2000] = "";
    for (int i = 0; i < 40; i++)
        (void)snprintf(trips + strlen(trips), sizeof trips - strlen(trips), "p%d,%d,0,30,0,100,pedestrian\n",
                       i, i / 4);
    kerb_lay_town(STREET "n4 0 100\nw2 2 4: highway=pedestrian, width=8\n");
    cr_expect_lt(walk(trips) / 40, 70 / 1.15);
    cr_expect(seen.west < -2.5 && seen.west > -4 && seen.east > 2.5 && seen.east < 4, "%g to %g", seen.west,
              seen.east);
}

#define OVER_A_MOTORWAY(tags)                                                                                \
    KERB_LONG_STREET("note=none", "highway=motorway, oneway=no")                                             \
    "n4 0 -60\nn5 0 -25\nn6 0 25\nn7 0 60\nw2 4 5: highway=footway\nw4 6 7: highway=footway\n"               \
    "w3 5 6: highway=footway, " tags "\n"

Test(footway_walks, a_footbridge_leads_over_a_road)
{
    kerb_lay_town(OVER_A_MOTORWAY("bridge=yes"));
    (void)walk("a,0,0,-60,0,60,pedestrian\n");
    cr_expect(whole_tally.crossings == 0 && seen.south < -58 && seen.north > 58);
    cr_expect(lowest == 0 && fabs(highest - 5.5) < 0.5, "%g to %g", lowest, highest);
}

Test(footway_walks, a_subway_leads_under_one)
{
    kerb_lay_town(OVER_A_MOTORWAY("tunnel=yes"));
    (void)walk("a,0,0,-60,0,60,pedestrian\n");
    cr_expect(whole_tally.crossings == 0 && seen.south < -58 && seen.north > 58);
    cr_expect(highest == 0 && fabs(lowest + 3) < 0.5, "%g to %g", lowest, highest);
}

Test(footway_walks, a_layer_does_not_lift_a_footway_off_a_road_whose_node_it_shares)
{
    kerb_lay_town(STREET "n4 0 -60\nn5 0 60\nw2 4 2 5: highway=footway, layer=1\n");
    (void)walk("a,0,0,-60,0,60,pedestrian\n");
    cr_expect_eq(whole_tally.crossings, 1);
}

/* The way round is 100 m to the east. */
#define SHORT_CUT(middle, more)                                                                              \
    STREET "n4 0 30\nn5 0 60: " middle                                                                       \
           "\nn6 0 120\nn7 100 75\nw2 2 4 5 6: highway=footway\nw3 4 7 6: highway=path\n" more

static bool goes_round(const char *town)
{
    kerb_lay_town(town);
    (void)walk("a,0,0,30,0,120,pedestrian\n");
    kerb_forget_town();
    return seen.east > 90;
}

Test(footway_walks, a_gate_bars_the_way_if_it_is_locked_or_private)
{
    cr_expect_not(goes_round(SHORT_CUT("barrier=gate", "")));
    cr_expect(goes_round(SHORT_CUT("barrier=gate, locked=yes", "")));
    cr_expect(goes_round(SHORT_CUT("barrier=gate, access=private", "")));
    cr_expect_not(goes_round(SHORT_CUT("barrier=gate, access=private, foot=yes", "")));
}

Test(footway_walks, a_fence_bars_it_unless_they_share_a_node)
{
    cr_expect(goes_round(SHORT_CUT("note=none", "n8 -20 80\nn9 20 80\nw9 8 9: barrier=fence\n")));
    cr_expect_not(goes_round(SHORT_CUT("note=none", "n8 -20 60\nn9 20 60\nw9 8 5 9: barrier=fence\n")));
}

Test(footway_walks, a_locked_gate_across_a_road_bars_its_pavements)
{
    kerb_lay_town(KERB_LONG_STREET("barrier=gate, locked=yes", "highway=residential"));
    (void)walk("a,0,-150,5,150,5,pedestrian\nb,0,-150,5,-50,5,pedestrian\n");
    cr_expect(whole_tally.walks.unroutable == 1 && whole_tally.walks.arrived == 1);
}

static const struct kerb_box planter = {-3, 1.5, 3, 5.5};

static void keep_off_the_planter(const struct kerb_core *core, enum kerb_kind kind,
                                 const struct kerb_sample *sample)
{
    (void)core;
    cr_assert_not(kerb_boxes_meet(&planter, &(struct kerb_box){sample->x, sample->y, sample->x, sample->y}),
                  "a %s at %g, %g", kerb_kind_name(kind), sample->x, sample->y);
}

Test(footway_walks, people_go_round_a_sketched_obstacle_on_a_pavement_or_in_a_shared_street)
{
    for (int shared = 0; shared < 2; shared++) {
        kerb_lay_town(KERB_LONG_STREET("note=none", "highway=residential, name=High Street"));
        kerb_add_obstacle(planter);
        cr_assert(!shared || kerb_share_street("High Street"));
        kerb_go_out((struct kerb_outing){STEADY,
                                         "a,0,-40,4,40,4,pedestrian\nb,0,40,4,-40,4,pedestrian\n"
                                         "c,9,-6,4,6,4,pedestrian\nd,9,0,-4,0,7,pedestrian\n",
                                         .watch = keep_off_the_planter});
        cr_expect_eq(whole_tally.walks.arrived, 4);
        kerb_forget_town();
    }
}

/* Its walls stand at the edge of its lanes for 60 m. */
Test(footway_walks, with_no_room_for_a_pavement_people_walk_in_the_road_and_nobody_is_hit)
{
    kerb_lay_town(STREET "n4 -30 3\nn5 30 3\nn6 30 40\nn7 -30 40\nw2 4 5 6 7 4: building=yes\n"
                         "n8 -30 -3\nn9 30 -3\nn10 30 -40\nn11 -30 -40\nw3 8 9 10 11 8: building=yes\n");
    (void)walk("a,0,-60,4,60,4,pedestrian\nb,30,-190,-1,190,-1,car\nc,30,190,1,-190,1,car\n");
    cr_expect(whole_tally.trips.arrived == 3 && whole_tally.crossings == 1 && seen.east > 55);
}

/* The ground rises by 1 m in 5 to the north, from the street. */
Test(footway_walks, a_footway_follows_the_terrain_and_its_slope_slows_people)
{
    kerb_lay_town(STREET "n4 0 50\nn5 0 150\nw2 2 4 5: highway=footway\n");
    struct kerb_relief relief = {-300, -300, 600, 2, 2};
    float heights[] = {-60, -60, 60, 60};
    struct kerb_design *design = &test_town.graph.design;
    design->relief.items = &relief;
    design->heights.items = heights;
    design->relief.count = 1;
    cr_expect_float_eq(walk("a,0,0,50,0,150,pedestrian\n"), (100 + 2.2 * 20) / 1.25, 1.5);
    cr_expect(fabs(lowest - 10) < 0.2 && fabs(highest - 30) < 0.2, "%g to %g", lowest, highest);
    *design = (struct kerb_design){0};
}
