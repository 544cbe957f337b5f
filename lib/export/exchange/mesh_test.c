#include "export/exchange/mesh.h"
#include "export/exchange/models.h"
#include "layout/shared_street_fixture.h"

#include <criterion/criterion.h>

/* Positive if the faces close and look outwards. Faces through the origin add nothing. */
static double volume_of(const struct kerb_mesh *mesh)
{
    double volume = 0;
    for (uint32_t i = 0; i < mesh->corners.count; i += 3) {
        const float *a = mesh->vertices.items[mesh->corners.items[i]].at;
        const float *b = mesh->vertices.items[mesh->corners.items[i + 1]].at;
        const float *c = mesh->vertices.items[mesh->corners.items[i + 2]].at;
        for (int j = 0; j < 3; j++)
            volume += a[j] * (b[(j + 1) % 3] * c[(j + 2) % 3] - b[(j + 2) % 3] * c[(j + 1) % 3]) / 6;
    }
    return volume;
}

static double take_volume(struct kerb_mesh meshes[KERB_MATERIAL_COUNT])
{
    double volume = 0;
    for (int i = 0; i < KERB_MATERIAL_COUNT; i++) {
        volume += volume_of(&meshes[i]);
        kerb_mesh_free(&meshes[i]);
    }
    return volume;
}

/* 10 m square and 3 m high, round a yard 2 m square, far out in a grid. */
Test(mesh, a_building_keeps_its_yard)
{
    struct kerb_building building = {.x = 50000000, .y = 500000000, .ring_count = 2, .height = 3};
    uint32_t rings[] = {4, 4};
    struct kerb_offset corners[] = {{0, 0},     {0, 1000},  {1000, 1000}, {1000, 0},
                                    {400, 400}, {600, 400}, {600, 600},   {400, 600}};
    struct kerb_world world = {
        .backdrop = {.buildings = {&building, 1, 1}, .rings = {rings, 2, 2}, .corners = {corners, 8, 8}}};
    struct kerb_mesh meshes[KERB_MATERIAL_COUNT] = {0};
    struct kerb_error error;
    cr_assert(kerb_mesh_scenery(meshes, &world, kerb_mesh_origin_near((struct kerb_vec){500010, 5000010}),
                                NULL, &error));
    cr_assert_float_eq(take_volume(meshes), 3 * (100 - 4), 1e-3);
}

/* A regular dodecagon of radius 1 has an area of 3. */
Test(mesh, models_face_outwards)
{
    struct kerb_mesh meshes[KERB_MATERIAL_COUNT] = {0};
    cr_assert(kerb_model_build(meshes, KERB_BUS, KERB_MODEL_WHEEL));
    cr_assert_float_eq(take_volume(meshes), 3, 1e-5);
    cr_assert(kerb_model_build(meshes, KERB_BUS, KERB_MODEL_BODY));
    cr_assert_float_eq(take_volume(meshes), 0.96 * 1.55 + 0.94 * 1.2, 1e-5);
}

Test(mesh, a_street_has_two_pavements_that_face_up, .fini = kerb_forget_town)
{
    kerb_lay_town("n1 0 0\nn2 100 0\nw1 1 2: highway=residential\n");
    struct kerb_mesh meshes[KERB_MATERIAL_COUNT] = {0};
    struct kerb_error error;
    cr_assert(kerb_mesh_scenery(meshes, &test_town, (struct kerb_vec){0}, NULL, &error));
    const struct kerb_mesh *mesh = &meshes[KERB_MATERIAL_WALKWAY];
    for (uint32_t i = 0; i < mesh->vertices.count; i++)
        mesh->vertices.items[i].at[1] = 3; /* makes each face's volume its area */
    double lanes =
        test_town.network.lanes.items[0].shape.length + test_town.network.lanes.items[1].shape.length;
    cr_expect_float_eq(volume_of(mesh), 2.2 * lanes, 0.22 * lanes);
    (void)take_volume(meshes);
}
