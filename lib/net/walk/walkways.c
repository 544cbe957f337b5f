#include "base/algorithms/sets.h"
#include "net/walk/laying.h"

#include <stdlib.h>
#include <string.h>

static const double index_cell = 96;   /* m */
static const double corner_reach = 25; /* m beyond the reach of its streets, of a junction's corners */
static const double first_margin =
    50; /* m round two nodes, within which a route between them is first sought */

static uint32_t part_count(const struct kerb_walkways *walkways)
{
    return first_line_part(&walkways->world->network) + walkways->lines.count;
}

/* A street is laid for the first of its two links, and not for its cycle lanes. */
static bool index_parts(struct kerb_walkways *walkways)
{
    const struct kerb_network *network = &walkways->world->network;
    struct kerb_box *boxes = walkways->boxes;
    uint32_t *junctions = NULL;
    if (!KERB_ALLOCATE(junctions, 2 * (size_t)network->links.count))
        return false;
    for (uint32_t i = 0; i < part_count(walkways); i++)
        boxes[i] = KERB_EMPTY_BOX;
    for (uint32_t end = 0; end < 2 * network->links.count; end++) {
        const struct kerb_link *link = &network->links.items[end / 2];
        junctions[end] = end % 2 ? link->to : link->from;
        if (link->opposite < end / 2 || link->flags & KERB_LINK_CYCLE_LANE) {
            junctions[end] = KERB_NONE;
            continue;
        }
        const struct kerb_shape *shape = &network->lanes.items[link->first_lane].shape;
        const struct kerb_station *at =
            &network->stations.items[shape->first_station + end % 2 * (shape->station_count - 1)];
        double reach = kerb_street_reach(network, link);
        kerb_box_include(&boxes[network->links.count + junctions[end]], (struct kerb_vec){at->x, at->y},
                         reach + corner_reach);
        if (end % 2)
            boxes[end / 2] = boxes[first_road_part(network) + end / 2] =
                kerb_shape_box(network, shape, reach);
        walkways->hilly |= at->z != 0;
    }
    for (uint32_t line = 0; line < walkways->lines.count; line++)
        if (kerb_map_line_is_path(&walkways->lines, line))
            boxes[first_line_part(network) + line] = kerb_box_grown(walkways->lines.boxes[line], TRAIL_REACH);
    bool ok =
        kerb_groups_build(&walkways->streets, junctions, 2 * network->links.count, network->junctions.count);
    free(junctions);
    return ok && kerb_grid_build(&walkways->grid, boxes, part_count(walkways), index_cell);
}

static bool index_places(struct kerb_walkways *walkways)
{
    const struct kerb_footways *footways = &walkways->world->footways;
    const struct kerb_scene *grounds = &walkways->world->network.shared_grounds;
    if (!KERB_ALLOCATE(walkways->crossing_boxes, footways->crossings.count) ||
        !KERB_ALLOCATE(walkways->ground_boxes, grounds->zones.count))
        return false;
    for (uint32_t i = 0; i < grounds->zones.count; i++)
        walkways->ground_boxes[i] = kerb_zone_box(grounds, &grounds->zones.items[i]);
    for (uint32_t i = 0; i < footways->crossings.count; i++) {
        struct kerb_vec at = kerb_foot_place(footways->crossings.items[i].at);
        walkways->crossing_boxes[i] = (struct kerb_box){at.x, at.y, at.x, at.y};
    }
    return kerb_grid_build(&walkways->crossings, walkways->crossing_boxes, footways->crossings.count,
                           index_cell);
}

/* Leaves no part laid. */
static bool start_afresh(struct kerb_walkways *walkways)
{
    const struct kerb_world *world = walkways->world;
    walkways->nodes.count = walkways->sets.count = walkways->components.count = 0;
    walkways->ways.count = walkways->kerbs.count = walkways->history.count = 0;
    for (uint32_t i = 0; i < part_count(walkways); i++)
        walkways->parts[i] = (struct kerb_walk_part){.first_node = KERB_NONE};
    free(walkways->knots);
    return KERB_ALLOCATE(walkways->knots, (size_t)world->footways.points.count + world->graph.points.count);
}

bool kerb_walkways_open(struct kerb_walkways *walkways, const struct kerb_world *world,
                        const struct kerb_long_rigs *rigs)
{
    *walkways = (struct kerb_walkways){.world = world, .hilly = world->graph.design.relief.count > 0};
    return kerb_sweeps_open(&walkways->sweeps, &world->network, rigs) &&
           kerb_walk_obstacles_open(&walkways->obstacles, world) &&
           kerb_map_lines_open(&walkways->lines, world) &&
           KERB_ALLOCATE(walkways->parts, part_count(walkways)) &&
           KERB_ALLOCATE(walkways->boxes, part_count(walkways)) &&
           KERB_ALLOCATE(walkways->street_ends, 2 * (size_t)world->network.links.count) &&
           index_parts(walkways) && index_places(walkways) && start_afresh(walkways);
}

void kerb_walkways_free(struct kerb_walkways *walkways)
{
    void *arrays[] = {walkways->nodes.items,   walkways->ways.items,       walkways->kerbs.items,
                      walkways->sets.items,    walkways->components.items, walkways->parts,
                      walkways->history.items, walkways->street_ends,      walkways->knots,
                      walkways->boxes,         walkways->crossing_boxes,   walkways->ground_boxes};
    for (uint32_t i = 0; i < KERB_COUNT_OF(arrays); i++)
        free(arrays[i]);
    kerb_sweeps_free(&walkways->sweeps);
    kerb_walk_obstacles_free(&walkways->obstacles);
    kerb_map_lines_free(&walkways->lines);
    kerb_grid_free(&walkways->grid);
    kerb_grid_free(&walkways->crossings);
    kerb_groups_free(&walkways->streets);
    *walkways = (struct kerb_walkways){0};
}

void kerb_lay_part(struct kerb_walkways *walkways, uint32_t part)
{
    const struct kerb_network *network = &walkways->world->network;
    if (walkways->parts[part].laid || walkways->failed)
        return;
    walkways->parts[part].laid = true;
    walkways->failed |= !KERB_PUSH(walkways->history, part);
    struct laying laying = {walkways, walkways->world, part};
    if (part < network->links.count)
        kerb_lay_street(&laying, part);
    else if (part < first_road_part(network))
        kerb_lay_corners(&laying, part - network->links.count);
    else if (part < first_line_part(network))
        kerb_lay_road_ends(&laying, part - first_road_part(network));
    else
        kerb_lay_trail(&laying, part - first_line_part(network));
}

void kerb_walkways_replay(struct kerb_walkways *walkways, const struct kerb_indices *history)
{
    uint32_t common = history->count < walkways->history.count ? history->count : walkways->history.count;
    if (common > 0 && memcmp(history->items, walkways->history.items, common * sizeof *history->items) != 0)
        walkways->failed |= !start_afresh(walkways);
    for (uint32_t i = 0; i < history->count; i++)
        kerb_lay_part(walkways, history->items[i]);
}

/* Lays the parts numbered below `end` that reach into a box, and lists them. */
static void lay_within(struct kerb_walkways *walkways, const struct kerb_box *box, uint32_t end,
                       struct kerb_indices *parts)
{
    uint32_t kept = 0;
    walkways->failed |= !kerb_grid_find(&walkways->grid, box, parts);
    for (uint32_t i = 0; i < parts->count; i++) {
        if (parts->items[i] < end) {
            kerb_lay_part(walkways, parts->items[i]);
            parts->items[kept++] = parts->items[i];
        }
    }
    parts->count = kept;
}

void kerb_walkways_lay(struct kerb_walkways *walkways, const struct kerb_box *box)
{
    struct kerb_indices parts = {0};
    lay_within(walkways, box ? box : &(struct kerb_box){-INFINITY, -INFINITY, INFINITY, INFINITY}, KERB_NONE,
               &parts);
    free(parts.items);
}

uint32_t kerb_walkways_first_arm(struct kerb_walkways *walkways, uint32_t node)
{
    struct kerb_vec at = walkways->nodes.items[node].at;
    if (!walkways->nodes.items[node].complete)
        kerb_walkways_lay(walkways, &(struct kerb_box){at.x, at.y, at.x, at.y});
    walkways->nodes.items[node].complete = true;
    return walkways->nodes.items[node].first_arm;
}

static int compare_near_nodes(const void *left, const void *right)
{
    const struct kerb_near_node *a = left;
    const struct kerb_near_node *b = right;
    if (a->distance != b->distance)
        return a->distance < b->distance ? -1 : 1;
    if (a->part != b->part)
        return a->part < b->part ? -1 : 1;
    return a->node < b->node ? -1 : 1;
}

static void find_nodes(struct kerb_walkways *walkways, struct kerb_vec point, double reach, uint32_t end,
                       struct kerb_near_nodes *found)
{
    struct kerb_indices parts = {0};
    struct kerb_box box = kerb_box_grown((struct kerb_box){point.x, point.y, point.x, point.y}, reach);
    lay_within(walkways, &box, end, &parts);
    found->count = 0;
    for (uint32_t i = 0; i < parts.count; i++) {
        for (uint32_t node = walkways->parts[parts.items[i]].first_node; node != KERB_NONE;
             node = walkways->nodes.items[node].sibling) {
            double distance = kerb_distance(walkways->nodes.items[node].at, point);
            walkways->failed |= distance <= reach &&
                                !KERB_PUSH(*found, (struct kerb_near_node){distance, parts.items[i], node});
        }
    }
    free(parts.items);
    if (found->count > 0)
        qsort(found->items, found->count, sizeof *found->items, compare_near_nodes);
}

void kerb_walkways_near(struct kerb_walkways *walkways, struct kerb_vec point, double reach,
                        struct kerb_near_nodes *found)
{
    find_nodes(walkways, point, reach, KERB_NONE, found);
}

void kerb_find_pavements(struct kerb_walkways *walkways, struct kerb_vec point, double reach,
                         struct kerb_near_nodes *found)
{
    find_nodes(walkways, point, reach, first_road_part(&walkways->world->network), found);
}

static struct kerb_walk_component *component_of(struct kerb_walkways *walkways, uint32_t node)
{
    return &walkways->components.items[kerb_sets_find(walkways->sets.items, node)];
}

/* Lays ever more ground round the two, until they are joined or the component of one lies wholly within it.
 */
bool kerb_walkways_are_joined(struct kerb_walkways *walkways, uint32_t a, uint32_t b)
{
    const uint32_t nodes[] = {a, b};
    struct kerb_box both =
        kerb_strip_box(&(struct kerb_strip){walkways->nodes.items[a].at, .to = walkways->nodes.items[b].at});
    for (int round = 0; component_of(walkways, a) != component_of(walkways, b); round++) {
        if (component_of(walkways, a)->whole || component_of(walkways, b)->whole || walkways->failed)
            return false;
        struct kerb_box box = kerb_box_grown(both, ldexp(first_margin, round));
        kerb_walkways_lay(walkways, &box);
        for (uint32_t i = 0; i < KERB_COUNT_OF(nodes); i++) {
            struct kerb_walk_component *own = component_of(walkways, nodes[i]);
            own->whole = kerb_box_holds(&box, &own->box);
        }
    }
    return true;
}

uint32_t kerb_walkway_corners(const struct kerb_walkways *walkways, const struct kerb_walkway *way,
                              uint32_t from, struct kerb_vec corners[KERB_MOST_CORNERS])
{
    uint32_t first = way->ends[0] != from;
    uint32_t count = 0;
    corners[count++] = walkways->nodes.items[from].at;
    if (way->kerbs != KERB_NONE) {
        corners[count++] = walkways->kerbs.items[way->kerbs + first];
        corners[count++] = walkways->kerbs.items[way->kerbs + !first];
    }
    corners[count++] = walkways->nodes.items[way->ends[!first]].at;
    return count;
}
