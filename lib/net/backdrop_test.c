#include "base/files/memory_fixture.h"
#include "net/world.h"

#include <criterion/criterion.h>

Test(backdrop, rings_and_corners_must_add_up)
{
    struct kerb_backdrop backdrop = {0};
    struct kerb_error error;
    cr_assert(KERB_PUSH(backdrop.buildings, (struct kerb_building){.ring_count = 1}) &&
              KERB_PUSH(backdrop.rings, 3) && KERB_RESIZE(backdrop.corners, 3));
    kerb_expect_success(kerb_backdrop_check(&backdrop, &error), &error);
    backdrop.corners.count--;
    kerb_expect_refusal(kerb_backdrop_check(&backdrop, &error), &error, "rings and corners");
    kerb_backdrop_free(&backdrop);
}

Test(backdrop, whatever_came_through_osm2graph_credits_openstreetmap)
{
    struct kerb_world world = {0};
    struct kerb_error error;
    cr_expect_str_eq(kerb_world_credit(&world), "");
    kerb_expect_success(kerb_world_record(&world, "osm2graph", "", &error), &error);
    cr_expect_str_eq(kerb_world_credit(&world), KERB_OSM_CREDIT);
    kerb_world_free(&world);
}
