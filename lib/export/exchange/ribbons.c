#include "export/exchange/ribbons.h"

#include "net/walk/runs.h"

static const double SINKING = 0.02;      /* m, so that roads and areas cover them where they meet */
static const double LONGEST_MITRE = 1.5; /* in half widths */

struct weaving {
    struct kerb_mesh *mesh;
    struct kerb_vec origin;
};

/* From a node of a run to its left edge, for a half width of 1. */
static struct kerb_vec mitre_at(const struct kerb_walk_run *run, uint32_t index)
{
    struct kerb_vec at = kerb_plan(run->points[index]);
    struct kerb_vec in = kerb_unit(kerb_minus(at, kerb_plan(run->points[index - (index > 0)])));
    struct kerb_vec out = kerb_unit(kerb_minus(kerb_plan(run->points[index + (index + 1 < run->count)]), at));
    struct kerb_vec along = kerb_unit(kerb_along(in, out, 1));
    return kerb_along((struct kerb_vec){0}, kerb_left_of(along),
                      1 / kerb_max(kerb_max(kerb_dot(along, in), kerb_dot(along, out)), 1 / LONGEST_MITRE));
}

static bool add_ribbon(void *context, const struct kerb_walk_run *run)
{
    static const uint32_t corners[] = {0, 2, 3, 0, 3, 1};
    const struct weaving *weaving = context;
    struct kerb_mesh *mesh = weaving->mesh;
    if (run->type > KERB_WALKWAY_FOOTWAY)
        return true;
    double half = run->width / 2.0;
    bool ok = true;
    for (uint32_t i = 0; ok && i < run->count; i++) {
        for (int side = -1; ok && side <= 1; side += 2) {
            struct kerb_vec edge = kerb_along(kerb_plan(run->points[i]), mitre_at(run, i), side * half);
            struct kerb_point point = {edge.x, edge.y, run->points[i].z - SINKING};
            ok = KERB_PUSH(mesh->vertices, kerb_mesh_vertex_of(point, weaving->origin));
        }
        for (uint32_t k = 0; ok && i > 0 && k < KERB_COUNT_OF(corners); k++)
            ok = KERB_PUSH(mesh->corners, mesh->vertices.count - 4 + corners[k]);
    }
    return ok;
}

bool kerb_mesh_add_walkways(struct kerb_mesh *mesh, const struct kerb_world *world, struct kerb_vec origin)
{
    return kerb_walk_runs_visit(world, NULL, add_ribbon, &(struct weaving){mesh, origin});
}
