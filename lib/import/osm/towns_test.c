#include "import/osm/map_fixture.h"

#include <criterion/criterion.h>

TestSuite(towns, .fini = kerb_forget_import);

Test(towns, only_guessed_limits_near_signals_come_down)
{
    kerb_import_map("n1 0 0: highway=traffic_signals\nn2 200 0\nn3 -200 0\nn4 0 200\nn5 0 -2000\n"
                    "w1 1 2: highway=primary\nw2 1 3: highway=primary, maxspeed=70\n"
                    "w3 1 4: highway=trunk\nw4 1 5: highway=primary\n");
    const double expected[] = {50, 70, 90, 70};
    for (int node = 2; node <= 5; node++)
        cr_expect_float_eq(kerb_way_between(1, node)->speed_limit, KERB_KMH(expected[node - 2]), 0.01, "%d",
                           node);
}
