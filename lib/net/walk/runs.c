#include "net/walk/runs.h"

#include <stdlib.h>

static const float same_level = 0.25F;

struct tracing {
    struct kerb_walkways walkways;
    bool *traced; /* by walkway */
    struct KERB_ARRAY(struct kerb_point) points;
};

static float level_of(const struct kerb_walk_node *node)
{
    return node->low < 0 ? node->low : node->high;
}

/* The walkway like `way` that goes on from its end, and is not yet traced; or KERB_NONE. */
static uint32_t find_sequel(const struct tracing *tracing, const struct kerb_walkway *way, float level)
{
    const struct kerb_walkways *walkways = &tracing->walkways;
    const struct kerb_groups *arms = &walkways->arms;
    if (fabsf(level_of(&walkways->nodes.items[way->ends[1]]) - level) > same_level)
        return KERB_NONE;
    for (uint32_t i = arms->first[way->ends[1]]; i < arms->first[way->ends[1] + 1]; i++) {
        uint32_t next = arms->members[i] / 2;
        if (arms->members[i] % 2 == 0 && !tracing->traced[next] &&
            walkways->ways.items[next].type == way->type)
            return next;
    }
    return KERB_NONE;
}

static bool trace(struct tracing *tracing, uint32_t index, float level)
{
    const struct kerb_walkways *walkways = &tracing->walkways;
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
        index = kerb_walkway_crosses(way) ? KERB_NONE : find_sequel(tracing, way, level);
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
    bool ok = kerb_walkways_build(&tracing.walkways, world, box, NULL) &&
              KERB_ALLOCATE(tracing.traced, walkways->ways.count);
    for (uint32_t i = 0; ok && i < walkways->ways.count; i++) {
        const struct kerb_walkway *way = &walkways->ways.items[i];
        if (tracing.traced[i] || way->type == KERB_WALKWAY_OPEN)
            continue;
        float level = level_of(&walkways->nodes.items[way->ends[0]]);
        ok = trace(&tracing, i, level) &&
             visit(context,
                   &(struct kerb_walk_run){tracing.points.items, tracing.points.count, way->type, level});
    }
    kerb_walkways_free(&tracing.walkways);
    free(tracing.traced);
    free(tracing.points.items);
    return ok;
}
