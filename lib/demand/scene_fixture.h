/* A network and the demand made for it. */
#ifndef KERB_DEMAND_SCENE_FIXTURE_H
#define KERB_DEMAND_SCENE_FIXTURE_H

#include "base/files/sample_fixture.h"
#include "demand/demand.h"
#include "route/streets_fixture.h"

struct kerb_demand_scene {
    struct kerb_graph graph; /* its CRS is borrowed */
    struct kerb_network network;
    struct kerb_parameters parameters;
    struct kerb_demand_settings settings;
    struct kerb_demand demand;
    struct kerb_router *router;
    struct kerb_warnings warnings;
    struct kerb_error error;
};

/* Takes over the network. */
struct kerb_demand_scene kerb_demand_scene_of(struct kerb_network network);
void kerb_demand_scene_free(struct kerb_demand_scene *scene);

/* Replaces the network with real lanes and connections, which long vehicles need: a crossroads at 0,0 with
 * arms of 200 m. */
void kerb_demand_scene_lay(struct kerb_demand_scene *scene);

/* Makes the demand afresh from the settings and, unless it is NULL, a file with this text. Checks all that
 * demand.h promises of it. */
bool kerb_demand_scene_make(struct kerb_demand_scene *scene, const char *csv);

/* Fails the test unless making the demand fails with `cause` in the message. */
void kerb_demand_scene_expect_refusal(struct kerb_demand_scene *scene, const char *csv, const char *cause);

/* The trip must exist. */
const struct kerb_trip *kerb_demand_scene_trip(const struct kerb_demand_scene *scene, const char *id);

#endif
