#include "base/algorithms/sets.h"
#include "net/walk/laying.h"

#include <stdlib.h>

static const double spare = 0.1;           /* m beyond the clearance, so that a line between nodes has it */
static const double push_step = 0.25;      /* m */
static const double wall_room = 0.6;       /* m from the edge of a shared ground to a node on it */
static const double longest_crossing = 40; /* m */
static const double index_cell = 16;       /* m */

enum {
    MOST_BENDS = 12 /* of one walkway round what is swept */
};

static uint32_t ground_under(const struct laying *laying, const struct kerb_walk_node *node)
{
    const struct kerb_scene *grounds = &laying->world->network.shared_grounds;
    struct kerb_vec at = node->at;
    for (uint32_t i = 0; node->low < 1 && node->high > -1 && i < grounds->zones.count; i++) {
        const struct kerb_zone *zone = &grounds->zones.items[i];
        if (kerb_boxes_meet(&laying->ground_boxes[i], &(struct kerb_box){at.x, at.y, at.x, at.y}) &&
            kerb_zone_contains(grounds, zone, at) &&
            kerb_distance(at, kerb_zone_nearest_edge(grounds, zone, at)) >= wall_room)
            return i;
    }
    return KERB_NONE;
}

/* What is swept between two nodes and would make a walkway unsafe. */
static unsigned hazards(struct laying *laying, const struct kerb_walk_node *a, const struct kerb_walk_node *b,
                        double radius)
{
    struct kerb_strip strip = kerb_strip_between(a, b, radius);
    unsigned use = kerb_sweeps_touch(&laying->walkways->sweeps, &strip);
    return use == KERB_SWEPT_SHARED && (a->ground != KERB_NONE || b->ground != KERB_NONE) ? 0 : use;
}

bool kerb_laying_fits(struct laying *laying, struct kerb_walk_node *node)
{
    node->ground = ground_under(laying, node);
    return !hazards(laying, node, node, KERB_WALK_CLEARANCE + spare);
}

bool kerb_laying_push(struct laying *laying, struct kerb_walk_node *node, struct kerb_vec direction,
                      double most)
{
    struct kerb_walk_node moved = *node;
    for (uint32_t i = 0; i * push_step <= most; i++) {
        moved.at = kerb_along(node->at, direction, i * push_step);
        if (kerb_laying_fits(laying, &moved)) {
            *node = moved;
            return true;
        }
    }
    return false;
}

uint32_t kerb_laying_add(struct laying *laying, struct kerb_walk_node node)
{
    laying->failed |= !KERB_PUSH(laying->walkways->nodes, node);
    return laying->failed ? KERB_NONE : laying->walkways->nodes.count - 1;
}

static void add_way(struct laying *laying, uint32_t from, uint32_t to, enum kerb_walkway_type type,
                    double dread)
{
    const double verge_factor = 1.6;
    if (laying->failed)
        return;
    const struct kerb_walk_node *a = node_at(laying, from);
    const struct kerb_walk_node *b = node_at(laying, to);
    if (a->ground != KERB_NONE && a->ground == b->ground && type < KERB_WALKWAY_OPEN)
        type = KERB_WALKWAY_OPEN;
    double cost = kerb_distance(a->at, b->at) * (type == KERB_WALKWAY_VERGE ? verge_factor : 1) + dread;
    laying->failed |= !KERB_PUSH(laying->walkways->ways,
                                 (struct kerb_walkway){{from, to}, (float)cost, KERB_NONE, (uint8_t)type});
}

bool kerb_laying_join(struct laying *laying, uint32_t from, uint32_t to, enum kerb_walkway_type type)
{
    bool clear = !hazards(laying, node_at(laying, from), node_at(laying, to), KERB_WALK_CLEARANCE);
    if (clear && from != to)
        add_way(laying, from, to, type, 0);
    return clear;
}

bool kerb_laying_skirt(struct laying *laying, uint32_t from, uint32_t to, enum kerb_walkway_type type,
                       double side)
{
    struct kerb_walk_node line[MOST_BENDS + 2] = {*node_at(laying, from), *node_at(laying, to)};
    uint32_t count = 2;
    for (uint32_t i = 0; i + 1 < count;) {
        if (!hazards(laying, &line[i], &line[i + 1], KERB_WALK_CLEARANCE)) {
            i++;
            continue;
        }
        struct kerb_vec run = kerb_minus(line[i + 1].at, line[i].at);
        struct kerb_walk_node bend = {kerb_along(line[i].at, run, 0.5), (line[i].z + line[i + 1].z) / 2,
                                      fminf(line[i].low, line[i + 1].low),
                                      .high = fmaxf(line[i].high, line[i + 1].high)};
        struct kerb_vec outwards = kerb_unit(kerb_left_of((struct kerb_vec){side * run.x, side * run.y}));
        bend.at = kerb_along(bend.at, outwards, push_step);
        if (count == KERB_COUNT_OF(line) ||
            !kerb_laying_push(laying, &bend, outwards, 1 + kerb_norm(run) / 2))
            return false;
        for (uint32_t k = count++; k > i + 1; k--)
            line[k] = line[k - 1];
        line[i + 1] = bend;
    }
    for (uint32_t i = 1; i < count; i++) {
        uint32_t next = i + 1 < count ? kerb_laying_add(laying, line[i]) : to;
        add_way(laying, from, next, type, 0);
        from = next;
    }
    return true;
}

void kerb_laying_cross(struct laying *laying, uint32_t from, uint32_t to, enum kerb_walkway_type type,
                       double dread)
{
    const struct kerb_walk_node *a = node_at(laying, from);
    const struct kerb_walk_node *b = node_at(laying, to);
    if (kerb_distance(a->at, b->at) > longest_crossing)
        return;
    unsigned use = hazards(laying, a, b, KERB_WALK_CLEARANCE);
    if (use == 0)
        add_way(laying, from, to, KERB_WALKWAY_FOOTWAY, 0);
    else if (use == KERB_SWEPT_IN_LANE)
        add_way(laying, from, to, type, dread);
}

void kerb_laying_cross_between(struct laying *laying, const uint32_t nodes[2], const struct kerb_vec kerbs[2],
                               enum kerb_walkway_type type, double dread)
{
    struct kerb_walkways *walkways = laying->walkways;
    struct kerb_strip strip =
        kerb_strip_between(node_at(laying, nodes[0]), node_at(laying, nodes[1]), KERB_WALK_CLEARANCE);
    const struct kerb_vec corners[] = {strip.from, kerbs[0], kerbs[1], strip.to};
    unsigned use = 0;
    for (uint32_t i = 1; i < KERB_COUNT_OF(corners); i++) {
        strip.from = corners[i - 1];
        strip.to = corners[i];
        use |= kerb_sweeps_touch(&walkways->sweeps, &strip);
    }
    if (use != KERB_SWEPT_IN_LANE) {
        kerb_laying_cross(laying, nodes[0], nodes[1], type, dread);
        return;
    }
    add_way(laying, nodes[0], nodes[1], type, dread);
    laying->failed |= !KERB_PUSH(walkways->kerbs, kerbs[0]) || !KERB_PUSH(walkways->kerbs, kerbs[1]);
    if (!laying->failed)
        walkways->ways.items[walkways->ways.count - 1].kerbs = walkways->kerbs.count - 2;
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

static bool index_nodes(struct kerb_walkways *walkways)
{
    kerb_grid_free(&walkways->grid);
    free(walkways->boxes);
    if (!KERB_ALLOCATE(walkways->boxes, walkways->nodes.count))
        return false;
    for (uint32_t i = 0; i < walkways->nodes.count; i++) {
        struct kerb_vec at = walkways->nodes.items[i].at;
        walkways->boxes[i] = (struct kerb_box){at.x, at.y, at.x, at.y};
    }
    return kerb_grid_build(&walkways->grid, walkways->boxes, walkways->nodes.count, index_cell);
}

static bool link_nodes(struct kerb_walkways *walkways)
{
    uint32_t *ends = NULL;
    uint32_t *sets = kerb_sets_new(walkways->nodes.count);
    bool ok = sets && KERB_ALLOCATE(ends, 2 * (size_t)walkways->ways.count);
    for (size_t i = 0; ok && i < walkways->ways.count; i++) {
        ends[2 * i] = walkways->ways.items[i].ends[0];
        ends[2 * i + 1] = walkways->ways.items[i].ends[1];
        kerb_sets_join(sets, ends[2 * i], ends[2 * i + 1]);
    }
    for (uint32_t i = 0; ok && i < walkways->nodes.count; i++)
        walkways->nodes.items[i].component = kerb_sets_find(sets, i);
    ok = ok && kerb_groups_build(&walkways->arms, ends, 2 * walkways->ways.count, walkways->nodes.count);
    free(ends);
    free(sets);
    return ok;
}

bool kerb_walkways_build(struct kerb_walkways *walkways, const struct kerb_world *world,
                         const struct kerb_box *box, const struct kerb_long_rigs *rigs)
{
    const struct kerb_scene *grounds = &world->network.shared_grounds;
    *walkways = (struct kerb_walkways){0};
    struct laying laying = {walkways, world,
                            .box = box ? *box : (struct kerb_box){-INFINITY, -INFINITY, INFINITY, INFINITY}};
    bool ok = kerb_sweeps_build(&walkways->sweeps, &world->network, box, rigs) &&
              KERB_ALLOCATE(laying.ground_boxes, grounds->zones.count);
    for (uint32_t i = 0; ok && i < grounds->zones.count; i++)
        laying.ground_boxes[i] = kerb_zone_box(grounds, &grounds->zones.items[i]);
    if (ok)
        kerb_lay_pavements(&laying);
    ok = ok && !laying.failed && index_nodes(walkways);
    if (ok)
        kerb_lay_footways(&laying);
    free(laying.ground_boxes);
    free(laying.found.items);
    return ok && !laying.failed && !walkways->sweeps.failed && index_nodes(walkways) && link_nodes(walkways);
}

void kerb_walkways_free(struct kerb_walkways *walkways)
{
    free(walkways->nodes.items);
    free(walkways->ways.items);
    free(walkways->kerbs.items);
    free(walkways->boxes);
    kerb_groups_free(&walkways->arms);
    kerb_sweeps_free(&walkways->sweeps);
    kerb_grid_free(&walkways->grid);
    *walkways = (struct kerb_walkways){0};
}

bool kerb_walkways_near(const struct kerb_walkways *walkways, struct kerb_vec point, double reach,
                        struct kerb_indices *found)
{
    struct kerb_box box = KERB_EMPTY_BOX;
    kerb_box_include(&box, point, reach);
    return kerb_grid_find(&walkways->grid, &box, found);
}
