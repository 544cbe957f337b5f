#include "demand/scene_fixture.h"

#include "layout/lanes_fixture.h"

#include <criterion/criterion.h>
#include <string.h>

struct kerb_demand_scene kerb_demand_scene_of(struct kerb_network network)
{
    return (struct kerb_demand_scene){
        .network = network, .parameters = kerb_default_parameters(), .settings = {.seed = 1, .threads = 1}};
}

void kerb_demand_scene_free(struct kerb_demand_scene *scene)
{
    kerb_demand_free(&scene->demand);
    kerb_router_free(scene->router);
    kerb_network_free(&scene->network);
    kerb_parameters_free(&scene->parameters);
}

void kerb_demand_scene_lay(struct kerb_demand_scene *scene)
{
    kerb_lay(KERB_CROSSROADS("", "highway=primary", "highway=primary"), KERB_DRIVE_RIGHT);
    kerb_network_free(&scene->network);
    scene->network = laid;
    laid = (struct kerb_network){0};
    kerb_forget_lanes();
}

static bool starts_in_storage(const struct kerb_demand_scene *scene, const struct kerb_trip *trip)
{
    const struct kerb_link *link = &scene->network.links.items[trip->start.link];
    uint32_t lane = trip->form == KERB_TRIP_PLACED ? trip->lane : link->first_lane;
    struct kerb_stretch storage = kerb_lane_storage(&scene->network, &scene->demand.long_sweeps, lane,
                                                    kerb_trip_size(&scene->demand, trip), KERB_SMALL);
    return (link->access & KERB_KIND_BIT(trip->kind)) && trip->start.position >= storage.from &&
           trip->start.position <= storage.to;
}

static void check_route(const struct kerb_demand_scene *scene, const struct kerb_trip *trip)
{
    const uint32_t *legs = scene->demand.legs.items + trip->first_leg;
    cr_assert(trip->leg_count > 0 && trip->first_leg + trip->leg_count <= scene->demand.legs.count);
    cr_assert_eq(legs[0], trip->start.link);
    cr_assert_eq(kerb_leg_link(scene->router, legs[trip->leg_count - 1]), trip->goal.link);
    cr_assert(trip->leg_count > 1 || trip->goal.position >= trip->start.position);
    for (uint32_t i = 1; i < trip->leg_count; i++)
        cr_assert_eq(
            kerb_leg_after(scene->router, trip->kind, legs[i - 1], kerb_leg_link(scene->router, legs[i])),
            legs[i]);
}

bool kerb_demand_scene_make(struct kerb_demand_scene *scene, const char *csv)
{
    kerb_demand_free(&scene->demand);
    kerb_router_free(scene->router);
    scene->warnings.count = 0;
    struct kerb_specimen sample = kerb_specimen_of(csv ? csv : "");
    struct kerb_demand_settings settings = scene->settings;
    settings.path = csv ? sample.path : NULL;
    bool ok = kerb_demand_create(&scene->demand, &scene->router, &settings, &scene->graph, &scene->network,
                                 &scene->parameters, &scene->warnings, &scene->error);
    kerb_specimen_remove(&sample);
    for (uint32_t i = 0; i < scene->demand.trips.count; i++) {
        const struct kerb_trip *trip = &scene->demand.trips.items[i];
        cr_assert(i == 0 || trip[-1].depart <= trip->depart);
        cr_assert(trip->form == KERB_TRIP_UNROUTABLE || starts_in_storage(scene, trip));
        if (trip->form == KERB_TRIP_ROUTED)
            check_route(scene, trip);
    }
    return ok;
}

void kerb_demand_scene_expect_refusal(struct kerb_demand_scene *scene, const char *csv, const char *cause)
{
    cr_assert_not(kerb_demand_scene_make(scene, csv), "nothing was refused for <%s>", cause);
    cr_assert(!scene->router && !scene->demand.trips.items);
    kerb_expect_part(scene->error.message, cause);
}

const struct kerb_trip *kerb_demand_scene_trip(const struct kerb_demand_scene *scene, const char *id)
{
    const struct kerb_demand *demand = &scene->demand;
    uint32_t i = 0;
    while (i < demand->trips.count && strcmp(kerb_trip_id(demand, &demand->trips.items[i]), id) != 0)
        i++;
    cr_assert_lt(i, demand->trips.count, "there is no trip %s", id);
    return &demand->trips.items[i];
}
