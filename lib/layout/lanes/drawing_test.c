#include "layout/lanes_fixture.h"

#include <criterion/criterion.h>

TestSuite(drawing, .fini = kerb_forget_lanes);

Test(drawing, a_turn_back_through_a_wide_median_keeps_to_the_street_across_it)
{
    kerb_lay("n1 -300 -15\nn2 0 -15\nn3 300 -15\nn4 300 15\nn5 0 15\nn6 -300 15\nw1 1 2 3: highway=primary, "
             "oneway=yes\nw2 4 5 6: highway=primary, oneway=yes\nw3 2 5: highway=tertiary\n",
             KERB_DRIVE_RIGHT);
    const struct kerb_connection *back =
        kerb_connection_from(kerb_link_along(1, 2), 0, kerb_link_along(5, 6));
    cr_assert_not_null(back);
    cr_expect_float_eq(kerb_shape_at(&laid, &back->shape, back->shape.length / 2).x, 1.5, 0.5);
}

Test(drawing, a_turn_round_at_a_dead_end_stays_within_the_street_s_length)
{
    kerb_lay("n1 -300 0\nn2 0 0\nw1 1 2: highway=residential\n", KERB_DRIVE_RIGHT);
    const struct kerb_connection *back =
        kerb_connection_from(kerb_link_along(1, 2), 0, kerb_link_along(2, 1));
    cr_expect_lt(kerb_shape_at(&laid, &back->shape, back->shape.length / 2).x, 2);
}
