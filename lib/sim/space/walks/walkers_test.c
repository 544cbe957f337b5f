#include "sim/core/outing_fixture.h"

#include <criterion/criterion.h>

TestSuite(walkers, .fini = kerb_forget_town);

Test(walkers, keep_their_speed_along_a_pavement_under_either_model)
{
    kerb_lay_town(KERB_LONG_STREET("note=none", "highway=residential"));
    for (int gait = KERB_WALK_SOCIAL; gait <= KERB_WALK_STEERING; gait++) {
        kerb_go_out((struct kerb_outing){"pedestrian.desired_speed=1.25 pedestrian.desired_speed_spread=0",
                                         "a,0,-100,5,100,5,pedestrian\nb,0,100,5,-100,5,pedestrian\n",
                                         .gait = (enum kerb_walk_model)gait});
        cr_expect_float_eq(whole_tally.walks.seconds / 2, 160, 8);
        cr_expect_eq(whole_tally.crossings, 0);
    }
}

Test(walkers, all_arrive_who_start_on_one_spot_or_at_their_goal)
{
    kerb_lay_town(KERB_LONG_STREET("note=none", "highway=residential"));
    kerb_go_out((struct kerb_outing){
        .trips = "a,0,0,5,50,5,pedestrian\nb,0,0,5,50,5,pedestrian\nc,0,0,5,0,5,pedestrian\n"});
    cr_expect_eq(whole_tally.walks.arrived, 3);
}

Test(walkers, a_walk_that_nothing_joins_is_unroutable)
{
    kerb_lay_town(
        KERB_LONG_STREET("note=none", "highway=residential") "n4 0 300\nn5 90 300\nw2 4 5: highway=path\n");
    kerb_go_out((struct kerb_outing){.trips = "a,0,0,5,50,300,pedestrian\nb,0,0,300,80,300,pedestrian\n"});
    cr_expect(whole_tally.walks.unroutable == 1 && whole_tally.walks.arrived == 1);
    cr_expect_eq(kerb_warned("a walk is unroutable"), 1);
}
