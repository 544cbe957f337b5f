/* The layers for people on foot: pavements, footways and zebra crossings, as walkers use them. Crossings at
 * signals are among the roads' own markings. */
#include "export/view/map.h"

#include "net/walk/runs.h"

static const uint32_t paving = 0xd3d0c9ff;
static const uint32_t trodden = 0xe0d3b8ff;
static const uint32_t paint = 0xf6f6f2ff;
static const double kerb_to_node = 1.3; /* m at each end of a crossing that is not painted */

static bool add_zebra(struct kerb_map *map, const struct kerb_walk_run *run)
{
    const struct kerb_vec kerbs[] = {kerb_plan(run->points[run->count / 2 - 1]),
                                     kerb_plan(run->points[run->count / 2])};
    struct kerb_vec across = kerb_unit(kerb_minus(kerbs[1], kerbs[0]));
    return KERB_PUSH(map->points, kerb_along(kerbs[0], across, kerb_to_node)) &&
           KERB_PUSH(map->points, kerb_along(kerbs[1], across, -kerb_to_node)) && kerb_map_end_ring(map) &&
           kerb_map_add(map, (struct kerb_figure){kerb_map_keep_rings(map, map->rings.count - 1), paint,
                                                  (float)kerb_brushes[KERB_MARKING_CROSSING].width, 0.6F,
                                                  KERB_INK_MARKING + KERB_MARKING_CROSSING,
                                                  .level = kerb_whole_level(run->level)});
}

static bool add_run(void *context, const struct kerb_walk_run *run)
{
    struct kerb_map *map = context;
    if (run->type > KERB_WALKWAY_FOOTWAY)
        return run->type != KERB_WALKWAY_ZEBRA || add_zebra(map, run);
    bool ok = true;
    for (uint32_t i = 0; ok && i < run->count; i++)
        ok = KERB_PUSH(map->points, kerb_plan(run->points[i]));
    bool paved = run->type == KERB_WALKWAY_PAVEMENT;
    return ok && kerb_map_end_ring(map) &&
           kerb_map_add(map,
                        (struct kerb_figure){
                            kerb_map_keep_rings(map, map->rings.count - 1), paved ? paving : trodden,
                            run->width, .ink = KERB_INK_WALKWAY,
                            .level = (int8_t)kerb_min(kerb_whole_level(run->level), paved ? 0 : INT8_MAX),
                            .rank = paved});
}

bool kerb_map_add_walkways(struct kerb_map *map)
{
    return !map->paved || !kerb_map_wants(map, KERB_INK_WALKWAY) ||
           kerb_walk_runs_visit(map->summary->world, &map->box, add_run, map);
}
