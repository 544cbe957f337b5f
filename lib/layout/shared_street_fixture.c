#include "layout/shared_street_fixture.h"

#include "layout/shared_street.h"

#include <criterion/criterion.h>

struct kerb_world test_town;

void kerb_lay_town(const char *shorthand)
{
    import_settings.footways = &test_town.footways;
    import_settings.buildings = &test_town.backdrop;
    kerb_lay(shorthand, KERB_DRIVE_RIGHT);
    test_town.graph = imported.graph;
    test_town.network = laid;
    test_town.has_network = true;
}

void kerb_add_obstacle(struct kerb_box box)
{
    const struct kerb_vec corners[] = {
        {box.west, box.south}, {box.east, box.south}, {box.east, box.north}, {box.west, box.north}};
    struct kerb_scene *scene = &imported.graph.scene;
    cr_assert(
        kerb_scene_add_zone(scene, (struct kerb_zone){.role = KERB_ROLE_OBSTACLE, .kinds = KERB_ALL_KINDS}) &&
        kerb_scene_add_ring(scene, corners, KERB_COUNT_OF(corners)));
    test_town.graph = imported.graph;
}

bool kerb_share_street(const char *word)
{
    struct kerb_street_choice choice = {&word, 1, .speed_limit = KERB_KMH(20)};
    bool ok = kerb_share_streets(&test_town, &choice, &imported.warnings, &imported.error);
    laid = test_town.network;
    return ok;
}

void kerb_forget_town(void)
{
    kerb_footways_free(&test_town.footways);
    kerb_backdrop_free(&test_town.backdrop);
    kerb_forget_lanes();
}
