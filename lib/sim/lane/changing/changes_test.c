#include "sim/core/drive_fixture.h"

#include <criterion/criterion.h>

TestSuite(changes, .fini = kerb_forget_drive);

static double fastest_drift, most_yaw;
static unsigned lights_shown;

static void watch_drift(const struct kerb_core *core, const struct kerb_sample *sample,
                        const struct kerb_sample *before)
{
    (void)core;
    if (!before || sample->y == before->y)
        return;
    fastest_drift = kerb_max(fastest_drift, fabs(sample->y - before->y) / 0.1);
    most_yaw = kerb_max(most_yaw, fabsf(sample->heading));
    if (fabs(sample->y - before->y) > 0.02) {
        lights_shown |= sample->lights;
        cr_expect(sample->lights & (sample->y > before->y ? KERB_LIGHT_LEFT : KERB_LIGHT_RIGHT));
        cr_expect_float_eq(atan2(sample->y - before->y, sample->x - before->x),
                           (sample->heading + before->heading) / 2, 0.01);
    }
}

static void pass_a_truck(const char *set)
{
    kerb_lay("n1 0 0\nn2 4000 0\nw1 1 2: highway=motorway, lanes=2\n", KERB_DRIVE_RIGHT);
    kerb_add_trips(KERB_TRUCK, (struct kerb_vec){60, -2}, (struct kerb_vec){3900, -2}, 0, 1, 0);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){60, -2}, (struct kerb_vec){3900, -2}, 20, 1, 0);
    kerb_drive((struct kerb_drive){.set = set, .step = 0.1, .watch = watch_drift});
}

Test(changes, a_car_overtakes_along_a_smooth_curve_and_returns_to_the_kerb)
{
    pass_a_truck("uniform");
    cr_expect(driven.journals[1].arrived < driven.journals[0].arrived && driven.journals[1].last.y < 0);
    cr_expect(driven.tally.driving.lane_changes == 2 && driven.tally.driving.imperative_changes == 0);
    cr_expect(fastest_drift > 1 && fastest_drift < 2.5 && most_yaw > 0.03, "%g %g", fastest_drift, most_yaw);
    cr_expect_eq(lights_shown & (KERB_LIGHT_LEFT | KERB_LIGHT_RIGHT), KERB_LIGHT_LEFT | KERB_LIGHT_RIGHT);
    pass_a_truck("uniform change.free=0");
    cr_expect(driven.journals[1].arrived > driven.journals[0].arrived &&
              driven.tally.driving.lane_changes == 0);
}

static double crawled_on_merge_lane;

static void watch_merge_lane(const struct kerb_core *core, const struct kerb_sample *sample,
                             const struct kerb_sample *before)
{
    (void)core;
    crawled_on_merge_lane +=
        before && sample->x > 0 && sample->lane == kerb_link_along(2, 3)->first_lane && sample->speed < 10
            ? 0.5
            : 0;
}

static double merge(const char *set)
{
    kerb_lay("n1 -900 0\nn2 0 0\nn3 160 0\nn4 900 0\nn5 -400 -60\nw1 1 2: highway=motorway, lanes=1, "
             "maxspeed=80\nw2 2 3: highway=motorway, lanes=2, maxspeed=80\n"
             "w3 3 4: highway=motorway, lanes=1, maxspeed=80\nw4 5 2: highway=motorway_link, oneway=yes, "
             "maxspeed=80\n",
             KERB_DRIVE_RIGHT);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){-880, 0}, (struct kerb_vec){880, 0}, 0, 200, 2.2);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){-390, -58}, (struct kerb_vec){880, 0}, 40, 30, 15);
    crawled_on_merge_lane = 0;
    kerb_drive((struct kerb_drive){.set = set, .watch = watch_merge_lane});
    return crawled_on_merge_lane;
}

Test(changes, a_merge_lane_blocks_unless_followers_give_way)
{
    double blocked = merge("change.imperative=0");
    cr_expect_eq(driven.tally.driving.imperative_changes, 0);
    double flowing = merge("");
    cr_expect_gt(driven.tally.driving.imperative_changes, 0);
    cr_expect(blocked > 10 && flowing < blocked / 3, "%g %g", blocked, flowing);
}

Test(changes, two_streams_weave_through_each_other)
{
    kerb_lay("n1 -600 0\nn2 0 0\nn3 200 0\nn4 800 0\nn5 -400 -60\nn6 600 -60\nw1 1 2: highway=motorway, "
             "lanes=1\nw2 2 3: highway=motorway, lanes=2\nw3 3 4: highway=motorway, lanes=1\n"
             "w4 5 2: highway=motorway_link, oneway=yes\nw5 3 6: highway=motorway_link, oneway=yes\n",
             KERB_DRIVE_RIGHT);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){-580, 0}, (struct kerb_vec){590, -58}, 0, 100, 4);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){-390, -58}, (struct kerb_vec){780, 0}, 0, 100, 4);
    kerb_drive((struct kerb_drive){0});
    cr_expect(driven.tally.driving.lane_changes > 180 && driven.end < 560, "%d %g",
              (int)driven.tally.driving.lane_changes, driven.end);
}

Test(changes, a_driver_changes_early_where_the_other_lane_has_no_storage_near_the_junction)
{
    kerb_lay("n1 -800 0\nn2 0 0\nn3 200 0\nn4 0 200\nw1 1 2 3: highway=primary, oneway=yes, lanes=2\n"
             "w2 2 4: highway=primary\n",
             KERB_DRIVE_RIGHT);
    struct kerb_lane *offside = &laid.lanes.items[kerb_link_along(1, 2)->first_lane + 1];
    for (int storage_case = 0; storage_case < KERB_STORAGE_CASE_COUNT; storage_case++)
        offside->storage[storage_case].to = 300;
    kerb_add_trips(KERB_TRUCK, (struct kerb_vec){-780, -2}, (struct kerb_vec){0, 150}, 0, 1, 0);
    kerb_drive((struct kerb_drive){.end = 200});
    cr_expect(driven.tally.trips.arrived == 1 && driven.tally.driving.lane_changes == 1 &&
              driven.longest_stand < 2);
}

static int samples, samples_between_lanes;

static void watch_lanes_kept(const struct kerb_core *core, const struct kerb_sample *sample,
                             const struct kerb_sample *before)
{
    (void)core;
    samples++;
    samples_between_lanes += before && fabs(sample->y - before->y) > 1e-3;
}

Test(changes, shen_and_jins_drivers_change_lane_about_as_often_as_published)
{
    kerb_lay("n1 0 0\nn2 2000 0\nw1 1 2: highway=motorway, lanes=4\n", KERB_DRIVE_RIGHT);
    kerb_drive((struct kerb_drive){.set = "animation",
                                   .model = KERB_MODEL_IDM_RELAXED,
                                   .demand.density = 0.05,
                                   .step = 0.1,
                                   .end = 40,
                                   .watch = watch_lanes_kept});
    double changing = (double)samples_between_lanes / samples;
    double imperative =
        (double)driven.tally.driving.imperative_changes / (double)driven.tally.driving.lane_changes;
    cr_expect(changing > 0.04 && changing < 0.07 && imperative > 0.15 && imperative < 0.35, "%g %g", changing,
              imperative);
}
