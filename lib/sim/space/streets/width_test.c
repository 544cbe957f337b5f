/* How vehicles use the width of a shared street. Its ground is 12 m wide, and traffic keeps right. */
#include "sim/core/outing_fixture.h"

#include "base/random.h"
#include "models/wayfinding/outline.h"

#include <criterion/criterion.h>
#include <string.h>

TestSuite(street_width, .fini = kerb_forget_town);

enum {
    WATCHED = 10
};

static struct {
    struct kerb_box extent;
    double arrived; /* s */
    int sways;      /* out of the middle of its lane, each to the other side from the last */
    double side;
} seen[WATCHED];

static void watch(const struct kerb_core *core, enum kerb_kind kind, const struct kerb_sample *sample)
{
    const struct kerb_scene *scene = &core->world->graph.scene;
    if (kind == KERB_PEDESTRIAN)
        return;
    struct kerb_rectangle parts[KERB_BODY_PARTS];
    for (uint32_t count = kerb_body_parts(core->demand, sample, parts); count-- > 0;) {
        struct kerb_outline body = {parts[count].centre, parts[count].facing, parts[count].half_length,
                                    parts[count].half_width};
        for (uint32_t i = 0; i < scene->zones.count; i++) {
            struct kerb_box box = kerb_zone_box(scene, &scene->zones.items[i]);
            struct kerb_outline obstacle = {{(box.west + box.east) / 2, (box.south + box.north) / 2},
                                            {1, 0},
                                            (box.east - box.west) / 2,
                                            (box.north - box.south) / 2};
            if (kerb_outlines_meet(&body, &obstacle, 0))
                cr_assert_fail("trip %u touches obstacle %u at %g s", sample->agent, i, core->now);
        }
    }
    if (sample->agent >= WATCHED)
        return;
    if (seen[sample->agent].arrived == 0)
        seen[sample->agent].extent = KERB_EMPTY_BOX;
    kerb_box_include(&seen[sample->agent].extent, (struct kerb_vec){sample->x, sample->y}, 0);
    seen[sample->agent].arrived = core->now;
    double aside = sample->y + 1.5;
    if (fabs(aside) > 0.5 && aside * seen[sample->agent].side <= 0) {
        seen[sample->agent].sways++;
        seen[sample->agent].side = aside;
    }
}

static void go_out(struct kerb_outing outing)
{
    memset(seen, 0, sizeof seen);
    outing.watch = watch;
    kerb_go_out(outing);
}

static void lay_street(void)
{
    kerb_lay_town(KERB_LONG_STREET("note=none", "highway=tertiary, name=High Street"));
}

static void share(void)
{
    cr_assert(kerb_share_street("High Street"));
}

Test(street_width, a_car_passes_a_creeping_truck_on_the_offside)
{
    lay_street();
    share();
    go_out((struct kerb_outing){.trips = "truck,0,-150,-2,150,-2,truck,1.5\ncar,10,-180,-2,150,-2,car,\n"});
    cr_expect_lt(seen[1].arrived, 10 + 330 / KERB_KMH(20) + 12);
    cr_expect_gt(seen[1].extent.north, -1.5 + 2.5 / 2 + 1.8 / 2 + 0.3);
    cr_expect_gt(seen[1].extent.south, -2.5);
    go_out((struct kerb_outing){"area_car.sidestep=0",
                                .trips = "truck,0,-150,-2,150,-2,truck,1.5\ncar,10,-180,-2,150,-2,car,\n"});
    cr_expect_gt(seen[1].arrived, seen[0].arrived);
}

Test(street_width, one_who_would_pass_waits_for_those_coming_the_other_way)
{
    kerb_lay_town(KERB_LONG_STREET("note=none", "highway=tertiary, name=High Street"));
    kerb_add_obstacle((struct kerb_box){-190, -9, 190, -3.6});
    kerb_add_obstacle((struct kerb_box){-190, 3.6, 190, 9});
    share();
    char trips[2000] = "truck,0,-100,-2,170,-2,truck,1.5\ncar,1,-180,-2,170,-2,car,\n";
    for (int i = 0; i < 12; i++)
        (void)snprintf(trips + strlen(trips), sizeof trips - strlen(trips), "%d,%d,20,2,-180,2,car,\n", i,
                       2 + 4 * i);
    go_out((struct kerb_outing){.trips = trips});
    cr_expect_lt(seen[1].arrived, seen[0].arrived - 30);
    cr_expect_gt(seen[1].arrived, 350 / KERB_KMH(20) + 25);
    cr_expect_lt(seen[2].arrived, 2 + 200 / KERB_KMH(20) + 5);
}

/* Whom one cyclist meets is a matter of chance, so the means of several are taken. */
Test(street_width, cyclists_weave_through_a_crowd_and_gain_by_it)
{
    lay_street();
    share();
    char cyclists[1000] = "";
    for (int i = 0; i < WATCHED; i++)
        (void)snprintf(cyclists + strlen(cyclists), sizeof cyclists - strlen(cyclists),
                       "%d,%d,-180,-2,180,-2,bicycle,4.5\n", i, 150 + 15 * i);
    go_out((struct kerb_outing){"demand.period=250 area_bicycle.sidestep=0", cyclists,
                                .demand = {.walkers = 400}});
    double gain = 0;
    for (int i = 0; i < WATCHED; i++) {
        gain += seen[i].arrived;
        cr_expect_eq(seen[i].sways, 0);
    }
    go_out((struct kerb_outing){"demand.period=250", cyclists, .demand = {.walkers = 400}});
    int sways = 0;
    for (int i = 0; i < WATCHED; i++) {
        gain -= seen[i].arrived;
        sways += seen[i].sways;
    }
    cr_expect(sways >= 2 * WATCHED && whole_tally.swerves > 0);
    cr_expect_gt(gain / WATCHED, 3);
}

Test(street_width, both_directions_go_round_a_planter_each_on_its_own_side)
{
    lay_street();
    kerb_add_obstacle((struct kerb_box){-3, -1.5, 3, 1.5});
    share();
    go_out((struct kerb_outing){
        .trips = "east,0,-100,-2,100,-2,car,\nwest,0,100,2,-100,2,car,\nbus,40,-100,-2,100,-2,bus,\n"});
    cr_expect(seen[0].extent.south < -1.5 - 1.8 / 2 && seen[0].extent.north < -1.4);
    cr_expect(seen[2].extent.south < -1.5 - 2.55 / 2 && seen[2].extent.north < -1.4);
    cr_expect(seen[1].extent.north > 1.5 + 1.8 / 2 && seen[1].extent.south > 1.4);
    cr_expect_lt(kerb_max(seen[0].arrived, seen[1].arrived), 200 / KERB_KMH(20) + 8);
}

/* One at a time, 60 m at 20 km/h would pass about 300 an hour. */
Test(street_width, a_narrowing_is_taken_in_turns_by_platoons)
{
    lay_street();
    kerb_add_obstacle((struct kerb_box){-5, -9, 5, -1.8});
    kerb_add_obstacle((struct kerb_box){-5, 1.8, 5, 9});
    share();
    char trips[4000] = "";
    for (int i = 0; i < 80; i++)
        (void)snprintf(trips + strlen(trips), sizeof trips - strlen(trips),
                       i % 2 ? "%d,%d,180,2,-180,2,%s,\n" : "%d,%d,-180,-2,180,-2,%s,\n", i, 4 * i,
                       i % 9 ? "car" : "bus");
    go_out((struct kerb_outing){.trips = trips});
    cr_expect_lt(whole_tally.trips.seconds / 80, 360 / KERB_KMH(20) + 100);
}

Test(street_width, a_row_of_bollards_closes_a_street_to_cars_and_lets_bicycles_by)
{
    kerb_lay_town(
        "n1 -200 0\nn2 -100 0\nn3 100 0\nn4 200 0\nn5 -100 90\nn6 100 90\nw1 1 2: highway=tertiary\n"
        "w2 2 3: highway=tertiary, name=High Street\nw3 3 4: highway=tertiary\nw4 2 5 6 3: "
        "highway=residential\n");
    for (int i = -4; i <= 4; i++)
        kerb_add_obstacle((struct kerb_box){-0.1, 1.7 * i - 0.1, 0.1, 1.7 * i + 0.1});
    share();
    cr_expect_gt(kerb_count_warnings(&imported.warnings, "closes that part"), 0);
    go_out((struct kerb_outing){.trips = "car,0,-180,-2,180,-2,car,\nbicycle,0,-160,-2,180,-2,bicycle,\n"});
    cr_expect_eq(whole_tally.trips.arrived, 2);
    cr_expect(seen[0].extent.north > 80 && seen[1].extent.north < 5);
}

static void furnish_at_random(uint64_t seed)
{
    struct kerb_random random = kerb_random_for(seed, 0, 0);
    kerb_forget_town();
    kerb_lay_town("n1 -200 0\nn2 -40 0\nn3 15 0\nn4 200 0\nn5 -40 150\nn6 15 -150\nn7 15 150\n"
                  "w1 1 2 3 4: highway=tertiary, name=High Street\nw2 2 5: highway=residential\nw3 6 3 7: "
                  "highway=residential\n");
    for (uint32_t count = 1 + kerb_random_below(&random, 4); count > 0; count--) {
        struct kerb_vec at = {260 * kerb_random_unit(&random) - 130, 9 * kerb_random_unit(&random) - 4.5};
        struct kerb_vec half = {0.2 + 3 * kerb_random_unit(&random), 0.2 + 1.3 * kerb_random_unit(&random)};
        kerb_add_obstacle((struct kerb_box){at.x - half.x, at.y - half.y, at.x + half.x, at.y + half.y});
    }
    share();
    const char *fleet =
        seed % 3 ? "mixed demand.period=400" : "mixed articulated_bus.share=0.1 demand.period=400";
    go_out((struct kerb_outing){fleet, .demand = {.trips = 60, .walkers = seed % 2 ? 60 : 0, .seed = seed},
                                .step = seed % 4 == 2 ? 1 : 0});
}

Test(street_width, on_random_furniture_nothing_is_touched_and_all_arrive)
{
    kerb_for_each_town(4, furnish_at_random);
}
