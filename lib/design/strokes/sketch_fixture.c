#include "design/strokes/sketch_fixture.h"

#include "base/files/memory_fixture.h"
#include "design/read/geojson.h"
#include "net/check.h"
#include "net/roads.h"

#include <criterion/criterion.h>
#include <string.h>

bool kerb_try_sketch(struct kerb_graph *graph, const char *text, double least_radius,
                     struct kerb_error *error)
{
    const struct kerb_stroke usual = {.tolerance = 0.5F, .snap = 15, .square = 0.3F};
    struct kerb_plan_settings settings = KERB_PLAN_DEFAULTS;
    settings.least_radius = least_radius;
    struct kerb_features features = {.name = strdup("sketch")};
    struct kerb_patterns patterns = {0};
    bool ok = kerb_geojson_parse(&features, text, strlen(text), NULL, error) &&
              kerb_sketch_read(graph, &features, &usual, &patterns, NULL, error) &&
              kerb_lay_strokes(graph, &patterns, &settings, NULL, error);
    kerb_features_free(&features);
    free(patterns.items);
    return ok;
}

void kerb_lay_sketch(struct kerb_graph *graph, const char *text)
{
    struct kerb_error error;
    kerb_expect_success(kerb_try_sketch(graph, text, 0, &error) && kerb_graph_check(graph, &error) &&
                            kerb_design_check(graph, &error),
                        &error);
    for (uint32_t i = 0; i < graph->edges.count; i++) {
        const struct kerb_alignment *alignment = &graph->design.alignments.items[i];
        struct kerb_vec at = kerb_plan(graph->vertices.items[graph->edges.items[i].from].at);
        for (uint32_t j = 0; j < alignment->piece_count; j++) {
            const struct kerb_clothoid *piece = &graph->design.pieces.items[alignment->first_piece + j];
            cr_assert_lt(kerb_distance(piece->start.at, at), 1e-3);
            at = kerb_clothoid_pose(piece, piece->length).at;
        }
        cr_assert(alignment->piece_count == 0 ||
                  kerb_distance(kerb_plan(graph->vertices.items[graph->edges.items[i].to].at), at) < 1e-3);
    }
}

void kerb_make_mapped(struct kerb_graph *graph)
{
    kerb_design_free(&graph->design);
}

uint32_t kerb_count_vertices(const struct kerb_graph *graph, uint32_t arms)
{
    struct kerb_groups groups = {0};
    cr_assert(kerb_graph_arms(graph, &groups));
    uint32_t count = 0;
    for (uint32_t i = 0; i < graph->vertices.count; i++)
        count += groups.first[i + 1] - groups.first[i] == arms;
    kerb_groups_free(&groups);
    return count;
}
