#include "net/walk/runs.h"

#include <stdlib.h>

static const float same_level = 0.25F;
static const float same_stray = 0.1F; /* m */

struct tracing {
    struct kerb_walkways walkways;
    bool *traced; /* by walkway */
    struct KERB_ARRAY(struct kerb_point) points;
};

/* The walkway like `first` that goes on from a node, and is not yet traced; or KERB_NONE. */
static uint32_t find_sequel(const struct tracing *tracing, const struct kerb_walkway *first, uint32_t node)
{
    const struct kerb_walkways *walkways = &tracing->walkways;
    for (uint32_t arm = walkways->nodes.items[node].first_arm; arm != KERB_NONE;
         arm = kerb_walkways_next_arm(walkways, arm)) {
        const struct kerb_walkway *next = &walkways->ways.items[arm / 2];
        if (arm % 2 == 0 && !tracing->traced[arm / 2] && next->type == first->type &&
            fabsf(next->level - first->level) <= same_level &&
            fabsf(next->stray - first->stray) <= same_stray)
            return arm / 2;
    }
    return KERB_NONE;
}

static bool trace(struct tracing *tracing, uint32_t index)
{
    const struct kerb_walkways *walkways = &tracing->walkways;
    const struct kerb_walkway *first = &walkways->ways.items[index];
    tracing->points.count = 0;
    while (index != KERB_NONE) {
        const struct kerb_walkway *way = &walkways->ways.items[index];
        struct kerb_vec corners[KERB_MOST_CORNERS];
        uint32_t count = kerb_walkway_corners(walkways, way, way->ends[0], corners);
        for (uint32_t i = tracing->points.count > 0; i < count; i++) {
            double z = walkways->nodes.items[way->ends[2 * i >= count]].z;
            if (!KERB_PUSH(tracing->points, (struct kerb_point){corners[i].x, corners[i].y, z}))
                return false;
        }
        tracing->traced[index] = true;
        index = kerb_walkway_crosses(way) ? KERB_NONE : find_sequel(tracing, first, way->ends[1]);
    }
    return true;
}

bool kerb_walk_runs_visit(const struct kerb_world *world, const struct kerb_box *box,
                          bool (*visit)(void *context, const struct kerb_walk_run *run), void *context)
{
    if (world->network.links.count == 0)
        return true;
    struct tracing tracing = {0};
    const struct kerb_walkways *walkways = &tracing.walkways;
    bool ok = kerb_walkways_open(&tracing.walkways, world, NULL);
    if (ok)
        kerb_walkways_lay(&tracing.walkways, box);
    ok = ok && !kerb_walkways_failed(walkways) && KERB_ALLOCATE(tracing.traced, walkways->ways.count);
    for (uint32_t i = 0; ok && i < walkways->ways.count; i++) {
        const struct kerb_walkway *way = &walkways->ways.items[i];
        if (tracing.traced[i] || way->type == KERB_WALKWAY_OPEN)
            continue;
        ok = trace(&tracing, i) &&
             visit(context,
                   &(struct kerb_walk_run){tracing.points.items, tracing.points.count, way->type, way->level,
                                           2 * (way->stray + (float)KERB_WALL_CLEARANCE)});
    }
    kerb_walkways_free(&tracing.walkways);
    free(tracing.traced);
    free(tracing.points.items);
    return ok;
}
