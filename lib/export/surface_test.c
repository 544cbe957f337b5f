#include "base/files/memory_fixture.h"
#include "export/surface.h"
#include "layout/lanes_fixture.h"

#include <criterion/criterion.h>

static struct kerb_surface surface;

static void pave(void)
{
    struct kerb_error error;
    kerb_surface_free(&surface);
    kerb_expect_success(kerb_surface_build(&surface, &imported.graph, &laid,
                                           (struct kerb_surface_settings){.triangles = true}, &error),
                        &error);
}

static void forget(void)
{
    kerb_surface_free(&surface);
    kerb_forget_lanes();
}

TestSuite(surface, .fini = forget);

static struct kerb_vec corner_at(uint32_t corner)
{
    return kerb_plan(surface.vertices.items[surface.corners.items[corner]]);
}

static bool is_paved(struct kerb_vec at)
{
    for (uint32_t i = 0; i < surface.patches.count; i++) {
        const struct kerb_patch *patch = &surface.patches.items[i];
        for (uint32_t k = 0; patch->type != KERB_PATCH_PAINT && k < patch->corner_count; k += 3) {
            bool inside = true;
            for (uint32_t side = 0; inside && side < 3; side++) {
                struct kerb_vec from = corner_at(patch->first_corner + k + side);
                struct kerb_vec to = corner_at(patch->first_corner + k + (side + 1) % 3);
                inside = kerb_cross(kerb_minus(to, from), kerb_minus(at, from)) >= -1e-6;
            }
            if (inside)
                return true;
        }
    }
    return false;
}

static void expect_room_for_cars(void)
{
    pave();
    for (uint32_t i = 0; i < laid.connections.count + laid.lanes.count; i++) {
        const struct kerb_shape *shape = i < laid.connections.count
                                             ? &laid.connections.items[i].shape
                                             : &laid.lanes.items[i - laid.connections.count].shape;
        for (int step = 0; step < 8; step++) {
            struct kerb_station at = kerb_shape_at(&laid, shape, shape->length * (step + 0.5) / 8);
            struct kerb_vec wheel = kerb_along((struct kerb_vec){at.x, at.y},
                                               kerb_left_of(kerb_facing(at.heading)), step % 2 ? 1 : -1);
            cr_assert(is_paved(wheel), "%g, %g is not paved", wheel.x, wheel.y);
        }
    }
}

static uint32_t count_markings(enum kerb_marking_type type)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < surface.markings.count; i++)
        count += surface.markings.items[i].type == type;
    return count;
}

Test(surface, lies_under_every_car_and_not_on_an_island)
{
    for (enum kerb_side side = KERB_DRIVE_RIGHT; side <= KERB_DRIVE_LEFT; side++) {
        kerb_lay_roundabout(16, 2, side);
        expect_room_for_cars();
        cr_expect_not(is_paved((struct kerb_vec){0, 0}));
        forget();
    }
}

Test(surface, fills_a_cluster)
{
    kerb_lay(KERB_DIVIDED_CROSSING("highway=traffic_signals"), KERB_DRIVE_RIGHT);
    expect_room_for_cars();
    cr_expect(is_paved((struct kerb_vec){0, 0}));
    cr_expect_not(is_paved((struct kerb_vec){100, 0}));
    cr_expect_eq(count_markings(KERB_MARKING_STOP), 8);
    cr_expect_eq(count_markings(KERB_MARKING_CENTRE), 0);
    cr_expect_gt(count_markings(KERB_MARKING_ARROW), 0);
}

Test(surface, marks_who_gives_way)
{
    kerb_lay(KERB_CROSSROADS("name=a", "highway=primary", "highway=residential"), KERB_DRIVE_RIGHT);
    expect_room_for_cars();
    cr_expect_eq(count_markings(KERB_MARKING_GIVE_WAY), 2);
    cr_expect_eq(count_markings(KERB_MARKING_CENTRE), 2);
    cr_expect_eq(count_markings(KERB_MARKING_STOP), 0);
}

Test(surface, draws_a_stop_line_at_the_nose_of_a_waiting_bus)
{
    kerb_lay(KERB_CROSSROADS("highway=traffic_signals", "highway=secondary", "highway=secondary"),
             KERB_DRIVE_RIGHT);
    pave();
    const struct kerb_lane *lane = &laid.lanes.items[kerb_link_along(1, 5)->first_lane];
    struct kerb_station nose =
        kerb_shape_at(&laid, &lane->shape, lane->storage[KERB_STORAGE_LARGE].to + KERB_LARGE_LENGTH / 2);
    double nearest = INFINITY;
    for (uint32_t i = 0; i < surface.markings.count; i++) {
        const struct kerb_point *ends = surface.vertices.items + surface.markings.items[i].line.first;
        struct kerb_vec middle = kerb_between(kerb_plan(ends[0]), kerb_plan(ends[1]), 0.5);
        if (surface.markings.items[i].type == KERB_MARKING_STOP)
            nearest = kerb_min(nearest, kerb_distance(middle, (struct kerb_vec){nose.x, nose.y}));
    }
    cr_expect_lt(nearest, 0.1);
}

Test(surface, puts_a_bridge_on_its_own_level)
{
    kerb_lay("n1 -200 0\nn2 -40 0\nn3 40 0\nn4 200 0\nw1 1 2: highway=primary\n"
             "w2 2 3: highway=primary, bridge=yes, layer=1\nw3 3 4: highway=primary\n",
             KERB_DRIVE_RIGHT);
    pave();
    uint32_t raised = 0;
    for (uint32_t i = 0; i < surface.patches.count; i++)
        raised +=
            surface.patches.items[i].type == KERB_PATCH_CARRIAGEWAY && surface.patches.items[i].level == 1;
    cr_expect_eq(raised, 2);
}

static uint32_t count_patches(enum kerb_patch_type type)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < surface.patches.count; i++)
        count += surface.patches.items[i].type == type;
    return count;
}

Test(surface, bus_lanes_and_cycle_lanes_are_coloured_and_a_solid_line_lies_where_it_is_mapped)
{
    kerb_lay("n1 0 0\nn2 200 0\nn3 300 0\nw1 1 2: highway=primary, oneway=yes, lanes=3, busway=lane, "
             "cycleway=lane\n"
             "w2 2 3: highway=primary, oneway=yes, busway=lane, cycleway=lane, change:lanes=no|no|yes\n",
             KERB_DRIVE_RIGHT);
    pave();
    cr_expect(count_patches(KERB_PATCH_BUS_LANE) == 1 && count_patches(KERB_PATCH_CYCLE_LANE) == 1);
    cr_expect(is_paved((struct kerb_vec){100, -6.3}) && !is_paved((struct kerb_vec){100, -6.5}));
    uint32_t counts[KERB_MARKING_TYPE_COUNT] = {0};
    for (uint32_t i = 0; i < surface.markings.count; i++) {
        const struct kerb_marking *marking = &surface.markings.items[i];
        counts[marking->type]++;
        if (marking->type == KERB_MARKING_SOLID)
            cr_expect_float_eq(surface.vertices.items[marking->line.first].x, 200, 2.5);
    }
    cr_expect(counts[KERB_MARKING_RESERVED] == 2 && counts[KERB_MARKING_LANE] == 1 &&
              counts[KERB_MARKING_SOLID] == 1);
}
