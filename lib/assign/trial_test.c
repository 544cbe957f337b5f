/* Stored routes and trials, on random towns. */
#include "assign/trial.h"

#include "assign/store.h"
#include "assign/tidying.h"
#include "sim/core/drive_fixture.h"

#include <criterion/criterion.h>
#include <stdio.h>

static struct kerb_world town;
static struct kerb_parameters parameters;
static struct kerb_error error;

static void forget_town(void)
{
    kerb_stored_demand_free(&town.graph.demand);
    kerb_forget_lanes();
}

TestSuite(trial, .fini = forget_town);

static struct kerb_fitting take_laid_town(void)
{
    kerb_stored_demand_free(&town.graph.demand);
    town = (struct kerb_world){.graph = imported.graph, .has_network = true, .network = laid};
    parameters = kerb_default_parameters();
    struct kerb_fitting fitting = {&town, &parameters, .run = kerb_default_run_settings()};
    fitting.run.threads = 1;
    return fitting;
}

static void add_trip(uint32_t number, enum kerb_kind kind, uint32_t route)
{
    struct kerb_stored_demand *stored = &town.graph.demand;
    char id[16];
    (void)snprintf(id, sizeof id, "%u", number);
    cr_assert(kerb_store_trip(stored, id, 4.0 * number, kerb_store_type(stored, kerb_kind_name(kind), kind),
                              route));
}

/* Stores the routes of a random demand of cars and bicycles, and prepares a trial of them. */
static void store_random_trips(const struct kerb_fitting *fitting, struct kerb_trial *drawn,
                               struct kerb_trial *stored)
{
    parameters.vehicles[KERB_BICYCLE].share = parameters.vehicles[KERB_CAR].share / 4;
    struct kerb_demand_settings settings = {.trips = 60, .seed = 1, .threads = 1};
    struct kerb_arc_index index = {0};
    *drawn = (struct kerb_trial){0};
    cr_assert(kerb_demand_create(&drawn->demand, &drawn->router, &settings, &town.graph, &town.network,
                                 &parameters, NULL, &error),
              "%s", error.message);
    cr_assert(kerb_arc_index_build(&index, &town.graph, &town.network));
    for (uint32_t i = 0; i < drawn->demand.trips.count; i++) {
        const struct kerb_trip *trip = &drawn->demand.trips.items[i];
        struct kerb_route route = {trip->start, trip->goal, drawn->demand.legs.items + trip->first_leg,
                                   trip->leg_count, 0};
        cr_assert_eq(kerb_store_route(&town, &index, drawn->router, trip->kind,
                                      kerb_trip_vehicle(&drawn->demand, trip)->length, &route),
                     KERB_ROUTABLE);
        add_trip(i, trip->kind, town.graph.demand.routes.count - 1);
    }
    kerb_arc_index_free(&index);
    cr_assert(kerb_stored_demand_check(&town.graph, &error), "%s", error.message);
    cr_assert(kerb_trial_prepare(stored, fitting, NULL, &error), "%s", error.message);
}

static uint32_t link_of(const struct kerb_trial *trial, uint32_t trip, uint32_t leg)
{
    return kerb_leg_link(trial->router,
                         trial->demand.legs.items[trial->demand.trips.items[trip].first_leg + leg]);
}

static void expect_driven_as_drawn(enum kerb_driver_model model)
{
    struct kerb_fitting fitting = take_laid_town();
    struct kerb_trial drawn;
    struct kerb_trial trial;
    fitting.run.model = (int)model;
    store_random_trips(&fitting, &drawn, &trial);
    cr_assert(kerb_trial_run(&trial, &fitting, 3600, &error), "%s", error.message);
    for (uint32_t i = 0; i < drawn.demand.trips.count; i++) {
        const struct kerb_trip *trip = &drawn.demand.trips.items[i];
        const struct kerb_trial_trip *drive = &trial.drives[i];
        cr_assert_not(trial.demand.trips.items[i].diverted);
        cr_assert_float_eq(trial.demand.trips.items[i].goal.position, trip->goal.position, 6);
        cr_assert_eq(drive->traversal_count, trip->leg_count, "trip %u", i);
        double time = drive->departed;
        for (uint32_t leg = 0; leg < trip->leg_count; leg++) {
            const struct kerb_traversal *own = &trial.traversals.items[drive->first_traversal + leg];
            cr_assert_eq(own->link, link_of(&drawn, i, leg));
            cr_assert(time <= own->entered && own->entered <= own->left);
            time = own->left;
        }
        cr_assert(isfinite(time) && time <= drive->arrived + 1);
    }
    kerb_trial_free(&drawn);
    kerb_trial_free(&trial);
}

static void try_town(uint64_t seed)
{
    kerb_lay_random_town(seed);
    expect_driven_as_drawn(KERB_MODEL_IDM_PLUS);
    expect_driven_as_drawn(KERB_MODEL_NASCH);
}

Test(trial, on_random_towns_a_stored_route_is_driven_and_noted_link_for_link)
{
    kerb_for_each_town(6, try_town);
}

Test(trial, a_stored_route_crosses_a_junction_of_several_nodes)
{
    kerb_lay(KERB_DIVIDED_CROSSING("highway=traffic_signals"), KERB_DRIVE_RIGHT);
    expect_driven_as_drawn(KERB_MODEL_IDM_PLUS);
}

Test(trial, cars_and_bicycles_each_keep_to_their_own_links_beside_a_cycle_lane)
{
    kerb_lay(KERB_CROSSROADS("", "highway=secondary, cycleway=lane", "highway=residential"),
             KERB_DRIVE_RIGHT);
    expect_driven_as_drawn(KERB_MODEL_IDM_PLUS);
}

Test(trial, the_time_on_a_link_is_its_length_over_the_speed_whatever_the_step)
{
    kerb_lay("n1 -900 0\nn2 -100 0\nn3 133 0\nn4 900 0\nn5 -100 90\nn6 133 90\nw1 1 2 3 4: highway=primary\n"
             "w2 2 5: highway=service\nw3 3 6: highway=service\n",
             KERB_DRIVE_RIGHT);
    struct kerb_fitting fitting = take_laid_town();
    fitting.run.step = 1;
    add_trip(0, KERB_CAR,
             kerb_store_points(&town.graph.demand, (struct kerb_vec[]){{-890, -2}, {890, -2}}, 2));
    town.graph.demand.flows.items[0].speed = 7;
    struct kerb_trial trial;
    cr_assert(kerb_trial_prepare(&trial, &fitting, NULL, &error) &&
              kerb_trial_run(&trial, &fitting, 3600, &error));
    cr_assert_eq(trial.traversals.count, 3);
    const struct kerb_traversal *middle = &trial.traversals.items[1];
    double length = laid.lanes.items[laid.links.items[middle->link].first_lane].shape.length;
    cr_assert_float_eq(middle->left - middle->entered, length / 7, 0.05);

    cr_assert(kerb_trial_run(&trial, &fitting, 125, &error));
    cr_assert(trial.traversals.count == 2 && isinf(trial.traversals.items[1].left) &&
              isinf(trial.drives[0].arrived));
    kerb_trial_free(&trial);
}

Test(trial, pruning_keeps_the_routes_and_points_that_are_used)
{
    struct kerb_stored_demand *stored = &town.graph.demand;
    for (int x = 0; x < 4; x++)
        kerb_store_points(stored, (struct kerb_vec[]){{x, 0}, {x, 1}}, 2);
    add_trip(0, KERB_CAR, 3);
    add_trip(1, KERB_CAR, 1);
    cr_assert(KERB_PUSH(stored->calls, (struct kerb_stored_call){.stop = KERB_NONE, .point = 6}));
    cr_assert(kerb_stored_routes_prune(stored));
    cr_assert(stored->routes.count == 2 && stored->points.count == 5);
    for (uint32_t i = 0; i < 2; i++)
        cr_assert_eq(
            stored->points.items[stored->routes.items[stored->flows.items[i].first_route].first_point].x,
            3 - 2 * i);
    struct kerb_vec halt = stored->points.items[stored->calls.items[0].point - 1];
    cr_assert(halt.x == 2 && halt.y == 1);
}
