#include "models/wayfinding/ground.h"
#include "sim/core/yard_fixture.h"

#include <criterion/criterion.h>
#include <stdlib.h>

TestSuite(ground, .init = kerb_yard_begin, .fini = kerb_yard_end);

static struct kerb_ground ground;

static void lay(void)
{
    cr_assert(kerb_ground_create(&ground, &yard.world.network.surfaces,
                                 yard.world.network.surfaces.zones.items, 0.2, true));
}

Test(ground, the_field_blends_the_manhattan_and_chessboard_distances)
{
    kerb_yard_box(0, 0, 15, 15);
    lay();
    /* The middles of two cells, 40 columns and 10 rows apart: M = 50, C = 40. */
    const struct kerb_field *field = kerb_ground_field(&ground, &(struct kerb_goal){.at = {1.575, 1.575}});
    cr_expect_float_eq(kerb_field_distance(field, &ground.raster, (struct kerb_vec){7.575, 3.075}),
                       0.15 * 44.142136, 1e-5);
    kerb_ground_free(&ground);
}

Test(ground, those_with_one_goal_share_a_field_and_keep_few_waypoints)
{
    kerb_yard_rooms(1, 0.2);
    lay();
    struct kerb_polyline way = {0};
    for (int i = 0; i < 5; i++) {
        cr_assert(kerb_ground_find_way(&ground, (struct kerb_vec){-8 + i, 4},
                                       &(struct kerb_goal){.at = {5, 4}}, &way));
        cr_expect(way.count >= 3 && way.count <= 6);
        cr_expect_lt(kerb_polyline_length(&way), hypot(8 - i, 4) + hypot(5, 4) + 0.7);
        for (uint32_t j = 1; j < way.count; j++)
            cr_expect(kerb_walls_clear(&ground.walls, way.items[j - 1], way.items[j], 0.2));
    }
    cr_expect_eq(ground.fields.count, 1);
    free(way.items);
    kerb_ground_free(&ground);
}

Test(ground, a_slot_that_just_fits_is_found_at_any_angle)
{
    for (int degrees = 0; degrees < 90; degrees += 9) {
        kerb_yard_end();
        kerb_yard_begin();
        kerb_yard_rooms(0.43, 3);
        struct kerb_outline turn = {.facing = kerb_facing(KERB_DEGREES(degrees))};
        struct kerb_scene *surfaces = &yard.world.network.surfaces;
        for (uint32_t i = 0; i < surfaces->corners.count; i++)
            surfaces->corners.items[i] = kerb_outline_world(&turn, surfaces->corners.items[i]);
        struct kerb_vec from = kerb_outline_world(&turn, (struct kerb_vec){-4, 3});
        kerb_yard_go(KERB_PEDESTRIAN, from.x, from.y, -from.x, -from.y);
        cr_expect(kerb_yard_run(20) && yard.tracks[0].news == KERB_ARRIVED, "at %d degrees", degrees);
    }
}
