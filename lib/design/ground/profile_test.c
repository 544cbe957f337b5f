#include "design/ground/profile.h"

#include "base/files/memory_fixture.h"
#include "design/ground/terrain_fixture.h"
#include "design/strokes/sketch_fixture.h"

#include <criterion/criterion.h>

static double ramp(double x)
{
    return 100 + 0.04 * x;
}

static double hill(double x)
{
    return 40 * exp(-(x - 500) * (x - 500) / 2e4);
}

static double mountain(double x)
{
    return 0.2 * x;
}

static bool fit(struct kerb_graph *graph, double (*height)(double), double earthworks,
                struct kerb_error *error)
{
    struct kerb_profile_settings settings = KERB_PROFILE_DEFAULTS;
    settings.earthworks = earthworks;
    struct kerb_terrain terrain = kerb_make_terrain(height);
    bool ok = kerb_profile_fit(graph, &terrain, KERB_PROFILE_ALL, &settings, NULL, error);
    kerb_terrain_free(&terrain);
    return ok;
}

static double squared_depth(const struct kerb_graph *graph)
{
    double sum = 0;
    for (uint32_t i = 0; i < graph->points.count; i++)
        sum += pow(graph->points.items[i].z - graph->design.sections.items[i].ground, 2);
    return sum / graph->points.count;
}

Test(profile, follows_gentle_ground_and_holds_the_grade_on_steep)
{
    struct kerb_graph graph = {0};
    struct kerb_error error;
    kerb_lay_sketch(&graph, KERB_LINE("", "[0,0],[1000,0]"));
    kerb_expect_success(fit(&graph, ramp, 1, &error), &error);
    cr_assert_lt(squared_depth(&graph), 1e-4);
    kerb_expect_success(fit(&graph, hill, 0.01, &error), &error);
    double loose = squared_depth(&graph);
    kerb_expect_success(fit(&graph, hill, 1, &error), &error);
    uint32_t point;
    double steepest = kerb_edge_steepest(&graph, graph.edges.items, &point);
    cr_assert(steepest > 0.079 && steepest <= 0.08 && squared_depth(&graph) < loose);
    kerb_expect_refusal(fit(&graph, mountain, 1, &error), &error,
                        "stroke 1: near x 0, y 0: at a grade of 8 % it ends");
    kerb_graph_free(&graph);
}

Test(profile, a_link_too_steep_between_mapped_roads_is_an_error)
{
    struct kerb_graph graph = {0};
    struct kerb_error error;
    kerb_lay_sketch(&graph, KERB_LINE("", "[0,-200],[0,200]") KERB_LINE("", "[300,-200],[300,200]"));
    kerb_make_mapped(&graph);
    kerb_lay_sketch(&graph, KERB_LINE("", "[0,0],[300,0]"));
    kerb_expect_refusal(fit(&graph, mountain, 1, &error), &error, "it must climb 60.0 m in 300 m");
    kerb_graph_free(&graph);
}

Test(profile, a_mapped_tunnel_runs_through_its_hill)
{
    struct kerb_graph graph = {0};
    struct kerb_error error;
    kerb_lay_sketch(&graph, KERB_LINE("", "[0,0],[200,0]") KERB_LINE("\"tunnel\":true", "[200,0],[800,0]")
                                KERB_LINE("", "[800,0],[1000,0]"));
    kerb_make_mapped(&graph);
    kerb_expect_success(fit(&graph, hill, 1, &error), &error);
    for (uint32_t i = 0; i < graph.points.count; i++)
        cr_assert_lt(fabs(graph.points.items[i].z), 1);
    kerb_graph_free(&graph);
}

Test(profile, a_new_bridge_clears_the_road_beneath)
{
    struct kerb_graph graph = {0};
    struct kerb_error error;
    kerb_lay_sketch(&graph, KERB_LINE("", "[500,-200],[500,200]"));
    kerb_make_mapped(&graph);
    kerb_lay_sketch(&graph, KERB_LINE("", "[200,0],[470,0]") KERB_LINE("\"bridge\":true", "[470,0],[530,0]")
                                KERB_LINE("", "[530,0],[800,0]"));
    kerb_expect_success(fit(&graph, ramp, 1, &error), &error);
    const struct kerb_edge *bridge = &graph.edges.items[2];
    cr_assert_float_eq(graph.points.items[bridge->first_point + bridge->point_count / 2].z, ramp(500) + 5.5,
                       0.2);
    kerb_graph_free(&graph);
}
