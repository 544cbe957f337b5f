#include "layout/shared_street_fixture.h"

#include "layout/shared_street.h"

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
