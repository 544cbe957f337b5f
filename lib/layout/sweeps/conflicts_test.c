#include "layout/lanes_fixture.h"

#include <criterion/criterion.h>

TestSuite(conflicts, .fini = kerb_forget_lanes);

static const struct kerb_connection *connection(int64_t from, int64_t to)
{
    return kerb_connection_from(kerb_link_along(from, 5), 0, kerb_link_along(5, to));
}

Test(conflicts, connections_that_cross_or_merge_have_one_and_connections_that_pass_have_none)
{
    kerb_lay(KERB_CROSSROADS("", "highway=primary", "highway=primary"), KERB_DRIVE_RIGHT);
    cr_expect(kerb_conflict_of(connection(1, 2), connection(3, 4)) &&
              kerb_conflict_of(connection(1, 2), connection(3, 2)) &&
              kerb_conflict_of(connection(1, 4), connection(2, 1)));
    cr_expect(!kerb_conflict_of(connection(1, 2), connection(2, 1)) &&
              !kerb_conflict_of(connection(1, 3), connection(2, 4)));
}

Test(conflicts, a_square_crossing_spans_a_length_and_a_width)
{
    kerb_lay(KERB_CROSSROADS("", "highway=primary", "highway=primary"), KERB_DRIVE_RIGHT);
    const struct kerb_overlap *overlap =
        &kerb_conflict_of(connection(1, 2), connection(3, 4))->overlaps[KERB_SMALL];
    for (int side = 0; side < 2; side++) {
        double span = overlap->stretches[side].to - overlap->stretches[side].from;
        cr_expect(span >= KERB_SMALL_LENGTH + KERB_SMALL_WIDTH && span < 10, "%g", span);
        cr_expect_float_eq(overlap->leads[side],
                           overlap->stretches[side].to - overlap->stretches[1 - side].from, 1e-3);
    }
}
