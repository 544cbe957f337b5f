#include "layout/shared_street_fixture.h"
#include "net/check.h"

#include <criterion/criterion.h>
#include <string.h>

TestSuite(shared_street, .fini = kerb_forget_town);

#define TOWN                                                                                                 \
    KERB_CROSSROADS("note=none", "highway=tertiary, name=High Street", "highway=residential, name=Mill Lane")

static bool is_open(double x, double y)
{
    for (uint32_t i = 0; i < laid.shared_grounds.zones.count; i++)
        if (kerb_zone_contains(&laid.shared_grounds, &laid.shared_grounds.zones.items[i],
                               (struct kerb_vec){x, y}))
            return true;
    return false;
}

Test(shared_street, reaches_from_wall_to_wall_and_a_little_way_up_side_roads)
{
    kerb_lay_town(TOWN "n11 50 12\nn12 90 12\nn13 90 30\nn14 50 30\nw9 11 12 13 14 11: building=yes\n");
    cr_assert(kerb_share_street("high street"), "%s", imported.error.message);
    cr_expect(kerb_network_check(&laid, &imported.graph, &imported.error), "%s", imported.error.message);
    cr_expect_eq(laid.shared_grounds.zones.count, 1);
    cr_expect(is_open(70, 11.9) && !is_open(70, 12.1));
    cr_expect(is_open(70, -5) && !is_open(70, -8));
    cr_expect(is_open(0, 10) && !is_open(0, 40));
    cr_expect(isfinite(kerb_lane_unshared(&laid, kerb_link_along(3, 5)->first_lane).to));
    cr_expect(isfinite(kerb_lane_unshared(&laid, kerb_link_along(5, 3)->first_lane).from));
}

Test(shared_street, one_way_is_chosen_by_its_id)
{
    kerb_lay_town(TOWN);
    cr_assert(kerb_share_street("way/3"));
    cr_expect(is_open(0, -100) && !is_open(0, 100) && !is_open(100, 0));
}

Test(shared_street, an_unknown_name_lists_the_nearest)
{
    kerb_lay_town(TOWN);
    cr_assert_not(kerb_share_street("Mil Lane"));
    cr_expect_not_null(strstr(imported.error.message, "names are \"Mill Lane\", \"High Street\""));
    cr_assert_not(kerb_share_street("77"));
    cr_expect_not_null(strstr(imported.error.message, "way 77 is not in the map"));
}

Test(shared_street, a_gate_outside_its_storage_is_refused_on_reading)
{
    kerb_lay_town(TOWN);
    cr_assert(kerb_share_street("High Street"));
    laid.shared_links.items[0].leave = 1000;
    cr_expect_not(kerb_network_check(&laid, &imported.graph, &imported.error));
}
