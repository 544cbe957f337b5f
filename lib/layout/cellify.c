#include "layout/cellify.h"

#include "base/limits.h"
#include "base/pages.h"
#include "base/text/text.h"
#include "base/wide.h"
#include "layout/bays.h"
#include "layout/layout.h"
#include "layout/plans.h"
#include "layout/surfaces.h"

#include <omp.h>
#include <stdlib.h>

/* Frees all that the stages after the connections have no use for, since those need the most memory. */
static bool forget_streets(struct layout *layout)
{
    free(layout->nodes.items);
    free(layout->streets.items);
    free(layout->knots.items);
    free(layout->street_arcs.items);
    free(layout->arc_knots);
    kerb_groups_free(&layout->arms);
    free(layout->directions);
    free(layout->lane_ends.items);
    free(layout->bans.items);
    free(layout->ban_courses.items);
    kerb_groups_free(&layout->bans_from);
    free(layout->link_courses.items);
    kerb_groups_free(&layout->entries);
    free(layout->move_courses.items);
    free(layout->lane_places);
    *layout = (struct layout){.graph = layout->graph,
                              .settings = layout->settings,
                              .network = layout->network,
                              .contacts = layout->contacts,
                              .paving = layout->paving,
                              .threads = layout->threads,
                              .offside = layout->offside,
                              .moves = layout->moves,
                              .first_moves = layout->first_moves,
                              .connection_moves = layout->connection_moves};
    return true;
}

/* On a small map, faulting the pages in again would cost more than they are worth. */
static bool shrink(struct layout *layout)
{
    const uint32_t many_stations = 1 << 20;
    if (layout->network->stations.count > many_stations)
        kerb_return_free_pages();
    return true;
}

static void free_layout(struct layout *layout)
{
    (void)forget_streets(layout);
    free(layout->moves.items);
    free(layout->first_moves);
    free(layout->connection_moves.items);
}

/* Time and memory follow the length of the roads, which one misplaced node can make enormous. */
static bool check_lengths(const struct kerb_graph *graph, struct kerb_error *error)
{
    const double kilometre = 1000;
    double total = 0;
    for (uint32_t i = 0; i < graph->edges.count; i++) {
        const struct kerb_edge *edge = &graph->edges.items[i];
        double length = kerb_edge_length(graph, edge);
        if (length > KERB_LONGEST_EDGE) {
            struct kerb_source_id id = kerb_edge_id(graph, i);
            return KERB_FAIL(error,
                             "edge %u, of way or record %.*s, is %.0f km long, and the limit is %.0f km: "
                             "look for a misplaced point",
                             i, KERB_QUOTED(id.text), length / kilometre, KERB_LONGEST_EDGE / kilometre);
        }
        total += length;
    }
    return total <= KERB_LONGEST_NETWORK ||
           KERB_FAIL(
               error,
               "the roads are %.0f km long in all, and the limit is %.0f km: import one region at a time",
               total / kilometre, KERB_LONGEST_NETWORK / kilometre);
}

void kerb_layout_pave(struct paving_job *job)
{
    job->failed = job->world && !kerb_lay_surfaces(job->world, job->warnings, &job->error);
}

static bool (*const map_stages[])(struct layout *) = {
    kerb_layout_streets,
    kerb_layout_arms,
    kerb_layout_spacing,
    kerb_layout_cuts,
    kerb_layout_arms,
    kerb_layout_junctions,
    kerb_layout_turning_circles,
    kerb_layout_course_bans,
    kerb_layout_lanes,
    kerb_layout_lane_rules,
    kerb_layout_fewer_knots,
    kerb_layout_moves,
    kerb_layout_link_bans,
    kerb_layout_lane_use,
    kerb_layout_connections,
    forget_streets,
    kerb_layout_storage,
    shrink,
    kerb_layout_conflicts,
    kerb_layout_signals,
    NULL,
};

static bool (*const given_stages[])(struct layout *) = {
    kerb_given_streets,      kerb_layout_arms,
    kerb_given_junctions,    kerb_layout_spacing,
    kerb_given_flyovers,     kerb_given_moves,
    kerb_given_setbacks,     kerb_layout_lanes,
    kerb_given_lane_details, kerb_layout_lane_rules,
    kerb_layout_connections, forget_streets,
    kerb_layout_storage,     shrink,
    kerb_layout_conflicts,   kerb_given_signals,
    kerb_layout_signals,     NULL,
};

static bool lay_out(const struct kerb_graph *graph, const struct kerb_cellify_settings *settings,
                    struct kerb_network *network, struct paving_job paving, struct kerb_error *error)
{
    *network = (struct kerb_network){.cell_length = (float)settings->cell_length};
    if (graph->edges.count == 0 && graph->scene.zones.count > 0)
        return !paving.world || kerb_lay_surfaces(paving.world, paving.warnings, error);
    if (!check_lengths(graph, error))
        return false;
    struct layout layout = {
        .graph = graph,
        .settings = settings,
        .network = network,
        .contacts = kerb_has_avx2() && !settings->plain ? &kerb_contacts_avx2 : &kerb_contacts_plain,
        .paving = paving,
        .threads = settings->threads > 0 ? settings->threads : omp_get_max_threads(),
        .offside = graph->side == KERB_DRIVE_RIGHT ? 1 : -1,
    };
    bool ok = true;
    for (bool (*const *stage)(struct layout *) = has_given_lanes(&layout) ? given_stages : map_stages;
         ok && *stage; stage++)
        ok = (*stage)(&layout);
    if (!ok)
        ok = KERB_NO_MEMORY(error);
    else if (network->links.count == 0 && !kerb_scene_has(&graph->scene, KERB_ROLE_AREA))
        ok = KERB_FAIL(error,
                       "no road is open to vehicles: all are closed, private or driveways (see --driveways)");
    else if (layout.paving.failed)
        ok = KERB_FAIL(error, "%s", layout.paving.error.message);
    /* Who gives way depends on which signals are green together. */
    struct kerb_timings timings = {0};
    ok = ok && kerb_plans_read(settings->plans, graph, network, &timings, paving.warnings, error);
    if (ok)
        kerb_layout_priorities(&layout);
    free_layout(&layout);
    ok = ok && (kerb_lay_bays(graph, network, paving.warnings) || KERB_NO_MEMORY(error)) &&
         kerb_timings_apply(&timings, graph, network, settings->flows, paving.warnings, error);
    free(timings.items);
    return ok;
}

bool kerb_cellify(const struct kerb_graph *graph, const struct kerb_cellify_settings *settings,
                  struct kerb_network *network, struct kerb_warnings *warnings, struct kerb_error *error)
{
    return lay_out(graph, settings, network, (struct paving_job){.warnings = warnings}, error);
}

bool kerb_cellify_world(struct kerb_world *world, const struct kerb_cellify_settings *settings,
                        struct kerb_warnings *warnings, struct kerb_error *error)
{
    kerb_world_drop_network(world);
    world->has_network = true;
    return lay_out(&world->graph, settings, &world->network,
                   (struct paving_job){.world = world, .warnings = warnings}, error);
}
