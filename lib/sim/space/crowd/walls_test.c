#include "models/wayfinding/walls.h"
#include "sim/core/yard_fixture.h"

#include <criterion/criterion.h>

TestSuite(walls, .init = kerb_yard_begin, .fini = kerb_yard_end);

static struct kerb_walls build(double width)
{
    struct kerb_walls walls;
    const struct kerb_scene *surfaces = &yard.world.network.surfaces;
    cr_assert(kerb_walls_build(&walls, surfaces, surfaces->zones.items, width, 2));
    return walls;
}

Test(walls, a_gap_is_sealed_only_for_a_body_that_is_wider)
{
    kerb_yard_rooms(0.5, 0.2);
    for (int wide = 0; wide < 2; wide++) {
        struct kerb_walls walls = build(wide ? 0.51 : 0.49);
        cr_expect_eq(kerb_walls_clear(&walls, (struct kerb_vec){-5, 0}, (struct kerb_vec){5, 0}, 0), !wide);
        cr_expect_float_eq(kerb_walls_room(&walls, (struct kerb_vec){-5, 2}, (struct kerb_vec){1, 0}, 20),
                           4.9, 1e-9);
        kerb_walls_free(&walls);
    }
}

Test(walls, a_wall_pushes_once_however_finely_it_is_drawn_and_not_from_behind_another)
{
    const struct kerb_vec corners[] = {{0, 0},   {4.8, 0}, {4.9, 0}, {5, 0},
                                       {5.1, 0}, {10, 0},  {10, 10}, {0, 10}};
    kerb_yard_ring(corners, KERB_COUNT_OF(corners));
    kerb_yard_box(3, 1, 7, 1.05);
    struct kerb_walls walls = build(0.4);
    for (int beyond = 0; beyond < 2; beyond++) {
        uint32_t felt = 0;
        struct kerb_vec offset;
        for (uint32_t i = 0; i < walls.all.count; i++)
            felt += kerb_wall_is_felt(&walls, i, (struct kerb_vec){5, beyond ? 1.5 : 0.5}, &offset);
        cr_expect_eq(felt, beyond ? 1 : 2);
    }
    kerb_walls_free(&walls);
}
