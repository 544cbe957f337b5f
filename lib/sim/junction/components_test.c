#include "sim/core/drive_fixture.h"
#include "sim/junction/components.h"

#include <criterion/criterion.h>
#include <stdio.h>

TestSuite(network_components, .fini = kerb_forget_drive);

Test(network_components, a_loop_with_no_other_way_out_is_never_filled)
{
    kerb_lay("n1 0 0\nn2 80 0\nn3 80 80\nn4 0 80\nn5 -300 0\nn6 380 80\nw1 1 2 3 4 1: highway=residential, "
             "oneway=yes\nw2 5 1: highway=primary, oneway=yes\nw3 6 3: highway=primary, oneway=yes\n",
             KERB_DRIVE_RIGHT);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){-280, 0}, (struct kerb_vec){0, 25}, 0, 100, 2);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){360, 80}, (struct kerb_vec){80, 55}, 0, 100, 2);
    kerb_drive((struct kerb_drive){0});
    cr_expect_eq(driven.tally.trips.arrived, 200);
}

Test(network_components, a_ring_that_empties_is_kept_for_whoever_has_waited_long)
{
    kerb_lay_roundabout(12, 1, KERB_DRIVE_RIGHT);
    struct kerb_components components;
    struct kerb_core *core = kerb_bare_core();
    cr_assert(kerb_components_create(&components, core));
    uint32_t arm = kerb_link_along(1, 11)->first_lane;
    uint32_t ring = kerb_link_along(11, 15)->first_lane;
    const float ringful = 100; /* cars */
    kerb_component_move(&components, (struct kerb_transit){0, arm, ring, KERB_SMALL, ringful});
    core->now = 30;
    cr_expect_not(kerb_component_admits(&components, (struct kerb_transit){1, arm, ring, KERB_SMALL, 1}, 0));
    kerb_component_move(&components, (struct kerb_transit){0, ring, arm, KERB_SMALL, ringful});
    core->now = 31;
    cr_expect_not(
        kerb_component_admits(&components, (struct kerb_transit){2, arm, ring, KERB_SMALL, 1}, INFINITY));
    cr_expect(kerb_component_admits(&components, (struct kerb_transit){1, arm, ring, KERB_SMALL, 1}, 0));
    kerb_components_free(&components);
}

Test(network_components, two_trucks_do_not_lock_a_short_street_with_no_way_out)
{
    for (int length = 40; length <= 70; length += 6) {
        char map[100];
        (void)snprintf(map, sizeof map, "n1 0 0\nn2 %d 0\nw1 1 2: highway=residential\n", length);
        kerb_lay(map, KERB_DRIVE_RIGHT);
        const double middle = length / 2.0;
        for (int i = 0; i < 4; i++)
            kerb_add_trips(i < 2 ? KERB_TRUCK : KERB_CAR, (struct kerb_vec){middle, i % 2 ? 2 : -2},
                           (struct kerb_vec){middle, i % 2 ? -2 : 2}, 0, 5, 1);
        kerb_drive((struct kerb_drive){.end = 1000});
        cr_expect(driven.tally.trips.arrived >= 10 &&
                      driven.tally.trips.running + driven.tally.trips.waiting == 0,
                  "%d m", length);
    }
}
