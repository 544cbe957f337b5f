#include "sim/core/drive_fixture.h"

#include <criterion/criterion.h>

TestSuite(cell_streams, .fini = kerb_forget_drive);

enum {
    PASSING = 40,
    QUEUE = 150,
    FIRST_COUNTED = 10,
    COUNTED = 20
};

struct movement {
    struct kerb_vec from, to;
};

/* The cars of a queue that go in each gap of an even stream. Sets the s that a car of the stream loses. */
static double cars_a_gap(const char *set, struct movement queue, struct movement stream, double headway,
                         double *lost)
{
    kerb_add_trips(KERB_CAR, stream.from, stream.to, 0, PASSING, headway);
    kerb_add_trips(KERB_CAR, queue.from, queue.to, 40, QUEUE, 0.001);
    kerb_drive((struct kerb_drive){.set = set, .model = KERB_MODEL_NASCH, .step = 1});
    const struct kerb_journal *queued = driven.journals + (int)(40 / headway) + 1;
    const struct kerb_journal *counted = driven.journals + QUEUE + FIRST_COUNTED;
    int count = 0;
    for (int i = 0; i < QUEUE; i++)
        count += queued[i].arrived >= counted[0].arrived && queued[i].arrived < counted[COUNTED].arrived;
    *lost = counted[COUNTED].arrived - counted[COUNTED].departed -
            (driven.journals[0].arrived - driven.journals[0].departed);
    return (double)count / COUNTED;
}

#define EVEN                                                                                                 \
    "uniform nasch.slowdown=0 junction.impatience=0 junction.roundabout_impatience=0 car.patience=3600 "

/* A gap takes one car for the critical gap, and one more for each follow-up time. */
static void expect_steps(const char *set, struct movement queue, struct movement stream, double critical,
                         double follow_up)
{
    for (int cars = 0; cars < 3; cars++) {
        double lost;
        double headway = floor(critical + (cars - 0.5) * follow_up + 0.5);
        double found = cars_a_gap(set, queue, stream, headway, &lost);
        cr_expect_float_eq(found, cars, 0.1, "%g in each gap of %g s", found, headway);
        cr_expect_leq(lost, 1, "%g s lost at gaps of %g s", lost, headway);
    }
}

Test(cell_streams, a_minor_road_takes_gaps_by_its_critical_gap_and_follow_up_time)
{
    kerb_lay(KERB_CROSSROADS("", "highway=primary, maxspeed=50", "highway=residential"), KERB_DRIVE_RIGHT);
    struct movement across = {{0, -150}, {0, 30}};
    struct movement main_road = {{-180, 0}, {180, 0}};
    expect_steps(EVEN, across, main_road, 6.5, 4);
    expect_steps(EVEN "critical_gap.give_way_ahead=10", across, main_road, 10, 4);
}

Test(cell_streams, a_turn_off_the_main_road_does_not_stop_oncoming_traffic)
{
    kerb_lay(KERB_CROSSROADS("", "highway=primary, maxspeed=50", "highway=residential"), KERB_DRIVE_RIGHT);
    expect_steps(EVEN "follow_up.main_road_turn=3", (struct movement){{150, 0}, {0, -30}},
                 (struct movement){{-180, 0}, {180, 0}}, 4.1, 3);
}

Test(cell_streams, a_roundabout_entry_heeds_those_who_will_pass_and_not_those_who_leave)
{
    kerb_lay("n1 20 0\nn2 0 20\nn3 -20 0\nn4 0 -20\nn5 14 14\nn6 -14 14\nn7 -14 -14\nn8 14 -14\n"
             "n11 200 0\nn12 0 200\nn13 -200 0\nn14 0 -200\n"
             "w1 1 5 2 6 3 7 4 8 1: highway=primary, junction=roundabout, lanes=1\nw2 1 11: highway=primary\n"
             "w3 2 12: highway=primary\nw4 3 13: highway=primary\nw5 4 14: highway=primary\n",
             KERB_DRIVE_RIGHT);
    struct movement entering = {{0, -150}, {0, 50}};
    expect_steps(EVEN "follow_up.roundabout=3", entering, (struct movement){{-180, 0}, {180, 0}}, 4.98, 3);
    double lost;
    double found = cars_a_gap(EVEN "follow_up.roundabout=3", entering,
                              (struct movement){{-180, 0}, {0, -180}}, 6, &lost);
    cr_expect_float_eq(found, 2, 0.1, "%g", found);
}

Test(cell_streams, random_slowdowns_do_not_lengthen_a_follow_up_time)
{
    kerb_lay(KERB_CROSSROADS("highway=stop, stop=all", "highway=primary", "highway=primary"),
             KERB_DRIVE_RIGHT);
    const int count = 60;
    kerb_add_trips(KERB_CAR, (struct kerb_vec){0, -150}, (struct kerb_vec){30, 0}, 0, count, 1);
    kerb_drive((struct kerb_drive){.set = "uniform follow_up.all_way_stop=4.4", .model = KERB_MODEL_NASCH});
    double headway = (driven.journals[count - 1].arrived - driven.journals[0].arrived) / (count - 1);
    cr_expect_float_eq(headway, 4.4, 0.1, "%g", headway);
}
