/* Lays a mapped footway, or a road that people may use and vehicles have no lanes on. It has nodes only where
 * it is clear of the traffic on its own level. It crosses the gaps, joins the pavements wherever it breaks
 * off, and ends at a barrier. A knot is a point of its line, whose node it shares with every other line
 * through that point. */
#include "net/walk/laying.h"

#include <stdlib.h>

static const double node_spacing = 6;    /* m at most */
static const double widest_nudge = 1.5;  /* m sideways, out of the way of a lane or a building */
static const double abutment_nudge = 4;  /* m, where it comes to the ground */
static const double link_reach = 12;     /* m to a pavement */
static const double crossing_reach = 35; /* m to one over the road */
static const double steepest_link = 1;   /* m of height for each m to one, beyond which a wall is between */
static const double longest_span = 1e4;  /* m between two points */
static const double opening = 0.5; /* m from a knot, within which a barrier is taken to have a way through */
static const double riser = 0.16;  /* m, of one step */
static const double usual_steps = 0.4; /* the grade of a flight with its landings */
static const double steepest_steps = 0.7;
static const int64_t same_point = 1; /* cm by which rounding may part a road's point from a footway's */

/* What becomes of a place on a line, if not a node. */
enum {
    IN_TRAFFIC = KERB_NONE - 1,
    BARRED = KERB_NONE - 2
};

enum {
    MOST_LINKS = 2
};

/* One line, as far as it has been laid. */
struct trail {
    struct laying *laying;
    uint32_t line;
    struct kerb_footway footway;
    struct paving paving;
    uint32_t last; /* node, or KERB_NONE */
    bool broken;   /* by traffic, since then */
    struct kerb_indices lines;
    struct kerb_near_nodes near;
};

static bool is_node(uint32_t stop)
{
    return stop < BARRED;
}

static float grade_of(const struct trail *trail)
{
    const struct kerb_footway *footway = &trail->footway;
    struct kerb_walkways *walkways = trail->laying->walkways;
    const struct kerb_map_lines *lines = &walkways->lines;
    uint32_t last = footway->point_count - 1;
    double length = kerb_map_line_length(lines, trail->line, last);
    double grade = footway->grade;
    if (footway->step_count > 0)
        grade = kerb_min(footway->step_count * riser / kerb_max(length, riser), steepest_steps);
    else if (grade == 0)
        grade = footway->flags & KERB_FOOTWAY_STEPS ? usual_steps : NAN;
    if (isnan(grade) || footway->flags & KERB_FOOTWAY_RISES)
        return (float)grade;
    bool falls =
        footway->flags & KERB_FOOTWAY_FALLS ||
        kerb_trail_height(walkways, trail->line, length, kerb_map_line_place(lines, trail->line, last)) <
            kerb_trail_height(walkways, trail->line, 0, kerb_map_line_place(lines, trail->line, 0));
    return (float)(falls ? -grade : grade);
}

/* Sideways if it can, or else aslant. */
static bool nudge(struct laying *laying, struct kerb_walk_node *node, struct kerb_vec direction, double width,
                  double most)
{
    struct paving paving = paving_of(KERB_WALKWAY_FOOTWAY, width, KERB_SOLID_OBSTACLES);
    struct kerb_vec left = kerb_left_of(direction);
    const struct kerb_vec directions[] = {left, kerb_unit(kerb_along(left, direction, 1)),
                                          kerb_unit(kerb_along(left, direction, -1))};
    for (uint32_t i = 0; i < KERB_COUNT_OF(directions); i++)
        if (kerb_laying_place(laying, node, &paving, directions[i], most, most))
            return true;
    return false;
}

/* The map's word counts for more than its buildings, so where there is no way round one there is a passage.
 */
static bool find_place(struct laying *laying, struct kerb_walk_node *node, struct kerb_vec direction,
                       double width, double most)
{
    if (nudge(laying, node, direction, width, most))
        return true;
    struct kerb_strip spot = kerb_strip_between(node, node, opening);
    if (node->indoors ||
        kerb_walk_obstacles_gap(&laying->walkways->obstacles, &spot, KERB_OBSTACLE_BUILDING) >= opening)
        return false;
    node->indoors = true;
    return nudge(laying, node, direction, width, 0);
}

/* The lines through a point. */
struct knot {
    struct kerb_walk_node node;
    uint32_t line, index; /* the first path among them, and the point's place in that */
    bool barred;
    uint32_t stop;
    bool on_road; /* one with lanes passes through it */
};

static void tie(const struct kerb_map_lines *lines, struct knot *knot, uint32_t line, uint32_t index)
{
    struct kerb_footway footway = kerb_map_line(lines, line);
    knot->node.low = fminf(knot->node.low, footway.level);
    knot->node.high = fmaxf(knot->node.high, footway.level);
    knot->barred |= kerb_map_line_point(lines, line, index).barred;
    if (!kerb_map_line_is_path(lines, line)) {
        knot->on_road = true;
        return;
    }
    knot->node.indoors |= footway.level == 0 && footway.flags & KERB_FOOTWAY_PASSAGE;
    if (line < knot->line || (line == knot->line && index < knot->index)) {
        knot->line = line;
        knot->index = index;
    }
}

/* Leaves the paths through it in trail->lines. */
static struct knot find_knot(struct trail *trail, struct kerb_foot_point point)
{
    const struct kerb_map_lines *lines = &trail->laying->walkways->lines;
    struct knot knot = {{kerb_foot_place(point), .low = INFINITY, .high = -INFINITY}, .line = KERB_NONE};
    trail->laying->walkways->failed |= !kerb_map_lines_near(lines, knot.node.at, opening, &trail->lines);
    uint32_t kept = 0;
    for (uint32_t i = 0; i < trail->lines.count; i++) {
        uint32_t line = trail->lines.items[i];
        bool path = kerb_map_line_is_path(lines, line);
        int64_t slack = path ? 0 : same_point;
        bool through = false;
        for (uint32_t k = kerb_map_line(lines, line).point_count; k-- > 0;) {
            struct kerb_foot_point other = kerb_map_line_point(lines, line, k);
            if (llabs(other.x - point.x) <= slack && llabs(other.y - point.y) <= slack) {
                tie(lines, &knot, line, k);
                through = true;
            }
        }
        trail->lines.items[kept] = line;
        kept += through && path;
    }
    trail->lines.count = kept;
    return knot;
}

/* Its node is the first path's, whichever comes to it first. */
static uint32_t stop_at(struct trail *trail, struct knot knot)
{
    struct kerb_walkways *walkways = trail->laying->walkways;
    const struct kerb_map_lines *lines = &walkways->lines;
    if (knot.barred || walkways->failed)
        return BARRED;
    uint32_t *known = &walkways->knots[kerb_map_line_first_point(lines, knot.line) + knot.index];
    if (*known)
        return *known - 1;
    struct kerb_vec at = knot.node.at;
    double z = kerb_trail_height(walkways, knot.line, kerb_map_line_length(lines, knot.line, knot.index), at);
    for (uint32_t i = 0; i < trail->lines.count; i++)
        z = kerb_trail_clear_roads(walkways, trail->lines.items[i], at, z);
    knot.node.z = (float)z;
    uint32_t second = knot.index ? knot.index : 1;
    struct kerb_vec run = kerb_minus(kerb_map_line_place(lines, knot.line, second),
                                     kerb_map_line_place(lines, knot.line, second - 1));
    struct laying owner = {walkways, walkways->world, first_line_part(&walkways->world->network) + knot.line};
    double most = knot.node.low < knot.node.high && !knot.on_road ? abutment_nudge : widest_nudge;
    uint32_t stop =
        find_place(&owner, &knot.node, kerb_unit(run), kerb_map_line(lines, knot.line).width, most)
            ? kerb_laying_add(&owner, knot.node)
            : IN_TRAFFIC;
    *known = stop + 1;
    return stop;
}

static struct knot lay_knot(struct trail *trail, uint32_t index)
{
    struct knot knot =
        find_knot(trail, kerb_map_line_point(&trail->laying->walkways->lines, trail->line, index));
    knot.stop = stop_at(trail, knot);
    return knot;
}

/* Joins a node to the nearest of trail->near that it can be joined to, and returns how many. */
static uint32_t link_near(struct trail *trail, uint32_t node, struct paving paving, double steepest)
{
    struct laying *laying = trail->laying;
    struct kerb_walk_node own = *node_at(laying, node);
    uint32_t links = 0;
    for (uint32_t i = 0; links < MOST_LINKS && i < trail->near.count; i++) {
        const struct kerb_near_node *near = &trail->near.items[i];
        const struct kerb_walk_node *other = node_at(laying, near->node);
        paving.level = other->low;
        links +=
            other->low > own.low - 0.5F && other->low < own.high + 0.5F &&
            fabsf(other->z - own.z) <= steepest * kerb_max(near->distance, 1) &&
            (paving.type == KERB_WALKWAY_UNMARKED ? kerb_laying_cross(laying, node, near->node, &paving, NULL)
                                                  : kerb_laying_join(laying, node, near->node, &paving));
    }
    return links;
}

/* Where the map takes it into the road it must meet the pavement: whatever barrier or slope is said to be
 * there, and over the road itself if that fills the space between the walls. */
static void link_to_pavements(struct trail *trail, uint32_t node, bool enters_road)
{
    struct kerb_walkways *walkways = trail->laying->walkways;
    struct kerb_vec at = walkways->nodes.items[node].at;
    double width = trail->footway.width;
    kerb_find_pavements(walkways, at, link_reach, &trail->near);
    if (link_near(trail, node, paving_of(KERB_WALKWAY_VERGE, width, KERB_ALL_OBSTACLES), steepest_link) ||
        !enters_road ||
        link_near(trail, node, paving_of(KERB_WALKWAY_VERGE, width, THROUGH_BARRIERS), INFINITY))
        return;
    kerb_find_pavements(walkways, at, crossing_reach, &trail->near);
    (void)link_near(trail, node, odd_crossing(KERB_WALKWAY_UNMARKED, KERB_ALL_OBSTACLES), steepest_link);
}

/* Goes on to a node, or to a place that has none. */
static void extend(struct trail *trail, uint32_t stop)
{
    uint32_t last = trail->last;
    bool under_way = last != KERB_NONE && !trail->broken;
    if (stop == BARRED) {
        trail->last = KERB_NONE;
        trail->broken = false;
        return;
    }
    if (under_way && is_node(stop) &&
        kerb_laying_force(trail->laying, last, stop, trail->paving, 0, KERB_OBSTACLE_BUILDING)) {
        trail->last = stop;
        return;
    }
    if (under_way)
        link_to_pavements(trail, last, true);
    if (is_node(stop) && (under_way || trail->broken))
        link_to_pavements(trail, stop, true);
    if (is_node(stop) && last != KERB_NONE && last != stop) {
        struct paving crossing = odd_crossing(KERB_WALKWAY_UNMARKED, KERB_SOLID_OBSTACLES);
        (void)kerb_laying_cross(trail->laying, last, stop, &crossing, NULL);
    }
    trail->broken = !is_node(stop);
    trail->last = is_node(stop) ? stop : last;
}

/* Whether a barrier crosses a stretch between two shares of it, away from its knots. Steps climb over walls.
 */
static bool is_cut(const struct trail *trail, struct kerb_vec from, struct kerb_vec run, double first,
                   double last)
{
    double margin = opening / kerb_max(kerb_norm(run), opening);
    first = kerb_max(first, margin);
    last = kerb_min(last, 1 - margin);
    struct kerb_strip strip = {kerb_along(from, run, first), kerb_along(from, run, last), 0,
                               trail->footway.level, trail->footway.level};
    return first < last && !(trail->footway.flags & (KERB_FOOTWAY_STEPS | KERB_FOOTWAY_PASSAGE)) &&
           kerb_walk_obstacles_hit(&trail->laying->walkways->obstacles, &strip, KERB_OBSTACLE_BARRIER) <= 1;
}

/* m by which a knot is off the height that this line alone would have there. */
static double offset_of(const struct trail *trail, const struct knot *knot, double along)
{
    struct kerb_walkways *walkways = trail->laying->walkways;
    if (!is_node(knot->stop))
        return 0;
    double own = kerb_trail_height(walkways, trail->line, along, knot->node.at);
    return node_at(trail->laying, knot->stop)->z -
           kerb_trail_clear_roads(walkways, trail->line, knot->node.at, own);
}

/* Near a point that it shares with a road it is on that road's level too, whatever its own is said to be. */
static struct kerb_walk_node node_between(const struct trail *trail, const struct knot knots[2],
                                          struct kerb_vec at, double along)
{
    struct kerb_walkways *walkways = trail->laying->walkways;
    struct kerb_walk_node node = {at, .low = trail->footway.level, .high = trail->footway.level,
                                  .indoors = trail->footway.flags & KERB_FOOTWAY_PASSAGE};
    for (int i = 0; i < 2; i++) {
        if (knots[i].on_road && kerb_distance(at, knots[i].node.at) < link_reach + node_spacing) {
            node.low = fminf(node.low, knots[i].node.low);
            node.high = fmaxf(node.high, knots[i].node.high);
        }
    }
    double z = kerb_trail_height(walkways, trail->line, along, at);
    node.z = (float)(node.low < node.high ? z : kerb_trail_clear_roads(walkways, trail->line, at, z));
    return node;
}

/* From one knot, which is `along` m from the start, to the next. */
static void lay_stretch(struct trail *trail, const struct knot knots[2], double along)
{
    struct laying *laying = trail->laying;
    struct kerb_vec from = knots[0].node.at;
    struct kerb_vec run = kerb_minus(knots[1].node.at, from);
    double length = kerb_norm(run);
    uint32_t parts = (uint32_t)kerb_max(ceil(length / node_spacing), 1);
    const double offsets[] = {offset_of(trail, &knots[0], along),
                              offset_of(trail, &knots[1], along + length)};
    for (uint32_t k = 1; k <= parts; k++) {
        double share = (double)k / parts;
        if (is_cut(trail, from, run, (k - 1.0) / parts, share))
            extend(trail, BARRED);
        if (k == parts)
            break;
        struct kerb_walk_node node =
            node_between(trail, knots, kerb_along(from, run, share), along + share * length);
        node.z += (float)(offsets[0] + share * (offsets[1] - offsets[0]));
        bool placed = find_place(laying, &node, kerb_unit(run), trail->footway.width, widest_nudge);
        extend(trail, placed ? kerb_laying_add(laying, node) : IN_TRAFFIC);
    }
    extend(trail, knots[1].stop);
}

void kerb_lay_trail(struct laying *laying, uint32_t line)
{
    const struct kerb_map_lines *lines = &laying->walkways->lines;
    struct trail trail = {laying, line, kerb_map_line(lines, line), .last = KERB_NONE};
    trail.paving = (struct paving){KERB_WALKWAY_FOOTWAY, trail.footway.width, KERB_SOLID_OBSTACLES,
                                   trail.footway.level, .grade = grade_of(&trail)};
    struct knot knots[2] = {[1] = lay_knot(&trail, 0)};
    extend(&trail, knots[1].stop);
    if (is_node(knots[1].stop))
        link_to_pavements(&trail, knots[1].stop, false);
    double along = 0;
    for (uint32_t i = 1; i < trail.footway.point_count && !laying->walkways->failed; i++) {
        double length = kerb_distance(knots[1].node.at, kerb_map_line_place(lines, line, i));
        if (length > longest_span)
            break;
        knots[0] = knots[1];
        knots[1] = lay_knot(&trail, i);
        lay_stretch(&trail, knots, along);
        along += length;
    }
    if (trail.last != KERB_NONE && !trail.broken)
        link_to_pavements(&trail, trail.last, false);
    free(trail.lines.items);
    free(trail.near.items);
}
