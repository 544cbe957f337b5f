/* Each street is cut into cross-sections, which look for a wall on either side. What they see is evened out
 * along the street into a building line. A junction reaches from the last section of each arm to the next. */
#include "layout/ground/street_outline.h"

#include "net/walk/sweeps.h"

#include <stdlib.h>

static const double pitch = 1;            /* m between two sections, at most */
static const double farthest_wall = 16;   /* m from the middle of a lane */
static const double unwalled = 3;         /* m of ground beyond the edge of a lane, where there is no wall */
static const double into_wall = 0.2;      /* m, which the wall takes back */
static const double narrowest_island = 2; /* m between two parts of the ground, or they are one */
static const double least_front = 3;      /* m of lone wall for each metre that it draws the edge out */
static const double smoothing = 0.08;     /* m by which an edge may move to lose a corner */
static const double taper = 0.5;          /* m sideways for each metre along, from the end of a wall */
static const double most_skew = KERB_DEGREES(50);  /* between a street and a wall that fronts it */
static const double most_splay = KERB_DEGREES(25); /* between the halves of a divided road */
static const double widest_divided = 25; /* m between the places where the ground would end on them */
static const double index_cell = 16;     /* m */

/* In sections. */
enum {
    NARROWEST_BAY = 9,    /* an alley or recess that is narrower does not move the building line */
    SHORTEST_FRONT = 5,   /* nor does a kiosk or railing that is shorter */
    LONGEST_GAP = 25,     /* between two walls, across which the edge runs straight */
    LONGEST_CULVERT = 12, /* a bridge or tunnel that is no longer does not part the ground */
    SURROUNDINGS = 30     /* that are looked at beyond the end of the ground */
};

/* A side of an obstacle, or a stretch of a lane: nothing behind another road is this street's wall. */
struct wall {
    struct kerb_vec from, to;
    uint32_t link; /* KERB_NONE for an obstacle */
};

/* Index 0 is the right side and 1 the left. */
struct section {
    struct kerb_vec at, facing;
    double kerbs[2]; /* m to the edge of the carriageway */
    double edges[2]; /* m to the edge of the ground; at first to a wall, or infinite */
    bool grounded;
};

struct work {
    struct kerb_workshop *shop;
    const struct kerb_network *network;
    struct kerb_street_outline *outline;
    struct KERB_ARRAY(struct wall) walls;
    struct KERB_ARRAY(struct kerb_box) boxes; /* by wall */
    struct kerb_grid grid;
    struct kerb_indices found;
    struct KERB_ARRAY(struct section) sections; /* of one stretch */
    struct kerb_polyline points;                /* scratch */
    struct kerb_polyline rim;                   /* points that junctions reach to */
    struct kerb_indices rim_junctions;
    struct kerb_pile ground, mouths;
    bool failed;
};

static struct kerb_vec place_of(struct kerb_station station)
{
    return (struct kerb_vec){station.x, station.y};
}

static bool is_level(struct kerb_station station)
{
    return fabsf(station.level) < KERB_LEVEL_GAP;
}

static bool is_grounded(const struct kerb_network *network, const struct kerb_shape *shape, double position)
{
    int off = 0;
    for (int sense = -1; sense <= 1; sense += 2)
        for (int i = 0;
             off <= LONGEST_CULVERT && !is_level(kerb_shape_at(network, shape, position + sense * i * pitch));
             i++)
            off++;
    return off <= LONGEST_CULVERT;
}

static void add_wall(struct work *work, struct wall wall)
{
    struct kerb_box box = KERB_EMPTY_BOX;
    kerb_box_include(&box, wall.from, 0);
    kerb_box_include(&box, wall.to, 0);
    work->failed |= !KERB_PUSH(work->walls, wall) || !KERB_PUSH(work->boxes, box);
}

static void add_walls_of(struct work *work, kerb_polygons piece)
{
    for (uint32_t i = 0; i < kerb_polygons_part_count(work->shop, piece); i++) {
        kerb_polygons part = kerb_polygons_part(work->shop, piece, i);
        for (uint32_t ring = 0; ring < kerb_polygons_ring_count(work->shop, part); ring++) {
            work->failed |= !kerb_polygons_ring(work->shop, part, ring, &work->points);
            for (uint32_t k = 1; !work->failed && k < work->points.count; k++)
                add_wall(work, (struct wall){work->points.items[k - 1], work->points.items[k], KERB_NONE});
        }
    }
}

static bool index_walls(struct work *work, const struct kerb_obstacles *obstacles)
{
    const struct kerb_network *network = work->network;
    for (uint32_t i = 0; i < obstacles->buildings.pieces.count; i++)
        add_walls_of(work, obstacles->buildings.pieces.items[i]);
    for (uint32_t i = 0; i < obstacles->barriers.pieces.count; i++)
        add_walls_of(work, obstacles->barriers.pieces.items[i]);
    struct kerb_box walled = KERB_EMPTY_BOX;
    for (uint32_t i = 0; i < work->boxes.count; i++)
        kerb_box_join(&walled, &work->boxes.items[i]);
    for (uint32_t i = 0; i < network->links.count; i++) {
        const struct kerb_shape *shape = &network->lanes.items[network->links.items[i].first_lane].shape;
        const struct kerb_station *stations = network->stations.items + shape->first_station;
        struct kerb_box box = KERB_EMPTY_BOX;
        kerb_box_include(&box, place_of(stations[0]), shape->length + farthest_wall);
        for (uint32_t k = 1; kerb_boxes_meet(&box, &walled) && k < shape->station_count; k++)
            if (is_level(stations[k]))
                add_wall(work, (struct wall){place_of(stations[k - 1]), place_of(stations[k]), i});
    }
    return !work->failed && kerb_grid_build(&work->grid, work->boxes.items, work->boxes.count, index_cell);
}

/* m along a unit vector to a wall that fronts a link's street; infinite if something else comes first. */
static double find_wall(struct work *work, uint32_t link, struct kerb_vec from, struct kerb_vec direction)
{
    struct kerb_box box = KERB_EMPTY_BOX;
    kerb_box_include(&box, from, 0);
    kerb_box_include(&box, kerb_along(from, direction, farthest_wall), 0);
    work->failed |= !kerb_grid_find(&work->grid, &box, &work->found);
    double nearest = farthest_wall;
    bool fronts = false;
    for (uint32_t i = 0; !work->failed && i < work->found.count; i++) {
        const struct wall *wall = &work->walls.items[work->found.items[i]];
        double a = kerb_cross(direction, kerb_minus(wall->from, from));
        double b = kerb_cross(direction, kerb_minus(wall->to, from));
        bool own = wall->link != KERB_NONE &&
                   (wall->link == link || wall->link == work->network->links.items[link].opposite);
        if (own || (a < 0) == (b < 0))
            continue;
        double distance =
            kerb_dot(direction, kerb_minus(kerb_between(wall->from, wall->to, a / (a - b)), from));
        if (distance > 0 && distance < nearest) {
            nearest = distance;
            fronts =
                wall->link == KERB_NONE && fabs(a - b) > cos(most_skew) * kerb_distance(wall->from, wall->to);
        }
    }
    return fronts ? nearest : INFINITY;
}

/* The position on a shape that is nearest to a point. */
static double position_near(const struct kerb_network *network, const struct kerb_shape *shape,
                            struct kerb_vec point)
{
    const struct kerb_station *a = network->stations.items + shape->first_station;
    double least = INFINITY;
    double position = 0;
    for (const struct kerb_station *last = a + shape->station_count - 1; a < last; a++) {
        double share = kerb_nearest_share(place_of(a[0]), place_of(a[1]), point);
        struct kerb_vec offset = kerb_minus(point, kerb_between(place_of(a[0]), place_of(a[1]), share));
        if (kerb_dot(offset, offset) < least) {
            least = kerb_dot(offset, offset);
            position = a[0].position + share * (a[1].position - a[0].position);
        }
    }
    return position;
}

/* At a position on a link's kerbside lane, across both directions of its street. */
static struct section cut_section(struct work *work, uint32_t index, double position)
{
    const struct kerb_network *network = work->network;
    const struct kerb_link *link = &network->links.items[index];
    const struct kerb_shape *far =
        &network->lanes
             .items[link->opposite == KERB_NONE ? link->first_lane + link->lane_count - 1
                                                : network->links.items[link->opposite].first_lane]
             .shape;
    const struct kerb_shape *near = &network->lanes.items[link->first_lane].shape;
    struct kerb_station station = kerb_shape_at(network, near, position);
    struct section section = {place_of(station), kerb_facing(station.heading),
                              .grounded = is_grounded(network, near, position)};
    struct kerb_vec across = kerb_minus(
        place_of(kerb_shape_at(network, far, position_near(network, far, section.at))), section.at);
    for (int side = 0; side < 2; side++) {
        struct kerb_vec outwards =
            kerb_along((struct kerb_vec){0, 0}, kerb_left_of(section.facing), side ? 1 : -1);
        double outer_lane = kerb_max(kerb_dot(across, outwards), 0);
        section.kerbs[side] = outer_lane + kerb_max(link->lane_width, KERB_LARGE_WIDTH) / 2;
        section.edges[side] =
            outer_lane + find_wall(work, index, kerb_along(section.at, outwards, outer_lane), outwards);
    }
    return section;
}

static uint32_t steps_over(double from, double to)
{
    return (uint32_t)ceil(kerb_max(to - from, 0) / pitch);
}

/* From `from` to just short of `to`. */
static void add_sections(struct work *work, uint32_t link, double from, double to)
{
    uint32_t steps = steps_over(from, to);
    for (uint32_t i = 0; i < steps; i++) {
        struct section section = cut_section(work, link, from + (to - from) * i / steps);
        work->failed |= !KERB_PUSH(work->sections, section);
    }
}

/* Moves each edge to the nearest or the farthest among `span` sections about it. */
static void spread(struct work *work, int side, uint32_t span, double (*choose)(double, double))
{
    struct section *sections = work->sections.items;
    uint32_t count = work->sections.count;
    for (uint32_t round = 0; round < span / 2; round++) {
        double before = sections[0].edges[side];
        for (uint32_t i = 0; i < count; i++) {
            double own = sections[i].edges[side];
            sections[i].edges[side] = choose(choose(before, own), sections[i + (i + 1 < count)].edges[side]);
            before = own;
        }
    }
}

/* Draws the edge along sections that have no wall, from `first` up to `end`. */
static void bridge_gap(struct work *work, int side, uint32_t first, uint32_t end)
{
    struct section *sections = work->sections.items;
    double before = first > 0 ? sections[first - 1].edges[side] : 0;
    double after = end < work->sections.count ? sections[end].edges[side] : 0;
    bool straight = before > 0 && after > 0 && end - first <= LONGEST_GAP;
    for (uint32_t i = first; i < end; i++) {
        double line =
            straight ? before + (after - before) * (i - first + 1) / (end - first + 1)
                     : kerb_max(before - taper * pitch * (i - first + 1), after - taper * pitch * (end - i));
        sections[i].edges[side] = kerb_max(line, sections[i].kerbs[side] + unwalled);
    }
}

/* A house that stands alone and well back is no building line. What goes on past either end may be. */
static void forget_lone_walls(struct work *work, int side)
{
    struct section *sections = work->sections.items;
    uint32_t count = work->sections.count;
    for (uint32_t first = 0, end = 1; first < count; first = end++) {
        if (isinf(sections[first].edges[side]))
            continue;
        double walled = 0;
        double setbacks = 0;
        for (uint32_t i = first; i < count && i <= end + LONGEST_GAP; i++) {
            if (isinf(sections[i].edges[side]))
                continue;
            end = i + 1;
            walled++;
            setbacks += sections[i].edges[side] - sections[i].kerbs[side] - unwalled;
        }
        bool lone = first > NARROWEST_BAY && end + NARROWEST_BAY < count &&
                    walled * pitch < least_front * setbacks / walled;
        for (uint32_t i = first; lone && i < end; i++)
            sections[i].edges[side] = INFINITY;
    }
}

static void draw_edge(struct work *work, int side)
{
    struct section *sections = work->sections.items;
    spread(work, side, NARROWEST_BAY, kerb_min);
    spread(work, side, NARROWEST_BAY + SHORTEST_FRONT - 1, kerb_max);
    spread(work, side, SHORTEST_FRONT, kerb_min);
    forget_lone_walls(work, side);
    for (uint32_t i = 0; i < work->sections.count; i++)
        sections[i].edges[side] = kerb_max(sections[i].edges[side], sections[i].kerbs[side]) + into_wall;
    for (uint32_t first = 0, end = 0; first < work->sections.count; first = end + 1) {
        for (end = first; end < work->sections.count && isinf(sections[end].edges[side]);)
            end++;
        bridge_gap(work, side, first, end);
    }
}

static struct kerb_vec end_of(const struct section *section, int side, bool at_kerb)
{
    double reach = at_kerb ? section->kerbs[side] : section->edges[side];
    return kerb_along(section->at, kerb_left_of(section->facing), side ? reach : -reach);
}

/* Adds the ground between two sections, or only the carriageway. It is halved wherever it leaves the ground,
 * and wherever sections cross inside a bend. */
/* NOLINTNEXTLINE(misc-no-recursion): each call halves the range */
static void add_ribbon(struct work *work, uint32_t first, uint32_t last, bool carriageway)
{
    const struct section *sections = work->sections.items;
    uint32_t count = last - first + 1;
    work->failed = work->failed || !KERB_RESIZE(work->points, 2 * (size_t)count);
    if (work->failed || count < 2)
        return;
    bool grounded = true;
    for (uint32_t i = 0; i < count; i++) {
        work->points.items[i] = end_of(&sections[first + i], 0, carriageway);
        work->points.items[count + i] = end_of(&sections[last - i], 1, carriageway);
        grounded &= sections[first + i].grounded;
    }
    bool whole = grounded;
    kerb_polygons ribbon =
        grounded ? kerb_polygons_within(work->shop, work->points.items, 2 * count, &whole) : NULL;
    if (whole || (grounded && count == 2)) {
        kerb_pile_add(work->shop, carriageway ? &work->mouths : &work->ground, ribbon);
    } else if (count > 2) {
        add_ribbon(work, first, first + count / 2, carriageway);
        add_ribbon(work, first + count / 2, last, carriageway);
    }
}

static void add_to_rim(struct work *work, uint32_t junction, struct kerb_vec point)
{
    work->failed |= !KERB_PUSH(work->rim, point) || !KERB_PUSH(work->rim_junctions, junction);
}

/* Adds the marks of a stretch of a shape, and returns the first. */
static uint32_t add_marks(struct work *work, const struct kerb_shape *shape, double from, double to)
{
    uint32_t first = work->outline->marks.count;
    uint32_t steps = steps_over(from, to);
    bool follows = false;
    for (uint32_t i = 0; steps > 0 && i <= steps; i++) {
        struct kerb_station station = kerb_shape_at(work->network, shape, from + (to - from) * i / steps);
        struct kerb_street_mark mark = {place_of(station), kerb_facing(station.heading), follows};
        follows = is_grounded(work->network, shape, station.position);
        work->failed |= follows && !KERB_PUSH(work->outline->marks, mark);
    }
    return first;
}

/* The position on another lane of a link's street that is abreast of one on its kerbside lane. */
static double abreast(const struct kerb_network *network, uint32_t lane, double position, uint32_t other)
{
    return position_near(network, &network->lanes.items[other].shape,
                         place_of(kerb_shape_at(network, &network->lanes.items[lane].shape, position)));
}

static void mark_lanes(struct work *work, const struct kerb_link *link, double from, double to)
{
    const struct kerb_network *network = work->network;
    const struct kerb_link *back = link->opposite == KERB_NONE ? NULL : &network->links.items[link->opposite];
    for (uint32_t i = 0; i < link->lane_count; i++)
        (void)add_marks(work, &network->lanes.items[link->first_lane + i].shape,
                        kerb_lane_abreast(network, link->first_lane, from, link->first_lane + i),
                        kerb_lane_abreast(network, link->first_lane, to, link->first_lane + i));
    for (uint32_t i = 0; back && i < back->lane_count; i++)
        (void)add_marks(work, &network->lanes.items[back->first_lane + i].shape,
                        abreast(network, link->first_lane, to, back->first_lane + i),
                        abreast(network, link->first_lane, from, back->first_lane + i));
}

/* Adds the ground between two positions on a link's kerbside lane. */
static void add_stretch(struct work *work, uint32_t index, double from, double to)
{
    const struct kerb_link *link = &work->network->links.items[index];
    double length = work->network->lanes.items[link->first_lane].shape.length;
    from = kerb_clamp(from, 0, length);
    to = kerb_clamp(to, 0, length);
    work->sections.count = 0;
    add_sections(work, index, kerb_max(from - SURROUNDINGS * pitch, 0), from);
    uint32_t first = work->sections.count;
    add_sections(work, index, from, to);
    uint32_t last = work->sections.count;
    struct section end = cut_section(work, index, to);
    work->failed |= !KERB_PUSH(work->sections, end);
    add_sections(work, index, to + pitch, kerb_min(to + SURROUNDINGS * pitch, length));
    if (work->failed)
        return;
    for (int side = 0; side < 2; side++) {
        draw_edge(work, side);
        if (from == 0 && work->sections.items[first].grounded)
            add_to_rim(work, link->from, end_of(&work->sections.items[first], side, false));
        if (to == length && work->sections.items[last].grounded)
            add_to_rim(work, link->to, end_of(&work->sections.items[last], side, false));
    }
    add_ribbon(work, first, last, false);
    add_ribbon(work, 0, first, true);
    add_ribbon(work, last, work->sections.count - 1, true);
    mark_lanes(work, link, from, to);
}

/* Where the ground at a link's start ends, and where that at its end begins, as kerb_lane_unshared() gives
 * its gates. Both directions end on one line, which is the farther from their gates. */
static struct kerb_stretch unpaved_part(const struct kerb_network *network, const struct kerb_link *link)
{
    struct kerb_stretch gates = kerb_lane_unshared(network, link->first_lane);
    double from = gates.from - KERB_APRON;
    double to = gates.to + KERB_APRON;
    if (link->opposite != KERB_NONE) {
        uint32_t back = network->links.items[link->opposite].first_lane;
        gates = kerb_lane_unshared(network, back);
        if (isfinite(gates.to))
            from = kerb_min(from, abreast(network, back, gates.to + KERB_APRON, link->first_lane));
        if (isfinite(gates.from))
            to = kerb_max(to, abreast(network, back, gates.from - KERB_APRON, link->first_lane));
    }
    return (struct kerb_stretch){(float)from, (float)to};
}

/* Where the ground ends on a link that leads off it (`sense` 1) or onto it (-1), facing away from it. False
 * if it does not. */
static bool find_end(const struct kerb_network *network, const struct kerb_link *link, int sense,
                     struct kerb_street_mark *end)
{
    struct kerb_stretch unpaved = unpaved_part(network, link);
    double position = sense > 0 ? unpaved.from : unpaved.to;
    if (!isfinite(position))
        return false;
    struct kerb_station station =
        kerb_shape_at(network, &network->lanes.items[link->first_lane].shape, position);
    *end = (struct kerb_street_mark){place_of(station),
                                     kerb_facing(station.heading + (sense > 0 ? 0 : KERB_PI)), false};
    return true;
}

/* m by which the ground runs further along one half of a divided road than along the other. */
static double overrun(const struct kerb_network *network, const struct kerb_link *link, int sense)
{
    struct kerb_street_mark own;
    struct kerb_street_mark other;
    if (link->opposite != KERB_NONE || !find_end(network, link, sense, &own))
        return 0;
    for (uint32_t i = 0; i < network->shared_links.count; i++) {
        const struct kerb_link *half = &network->links.items[network->shared_links.items[i].link];
        if (half->opposite != KERB_NONE || !find_end(network, half, -sense, &other))
            continue;
        struct kerb_vec offset = kerb_minus(own.at, other.at);
        if (kerb_dot(own.facing, other.facing) > cos(most_splay) && kerb_norm(offset) < widest_divided)
            return kerb_max(kerb_dot(offset, own.facing), 0);
    }
    return 0;
}

static void add_street(struct work *work, uint32_t index)
{
    const struct kerb_link *link = &work->network->links.items[index];
    struct kerb_stretch unpaved = unpaved_part(work->network, link);
    unpaved.from -= (float)overrun(work->network, link, 1);
    unpaved.to += (float)overrun(work->network, link, -1);
    if (unpaved.from > -INFINITY)
        add_stretch(work, index, 0, unpaved.from);
    if (isfinite(unpaved.to))
        add_stretch(work, index, unpaved.to, INFINITY);
}

static void add_connection(struct work *work, const struct kerb_link *link, const struct kerb_shape *shape)
{
    uint32_t first = add_marks(work, shape, 0, shape->length);
    const struct kerb_street_mark *marks = work->outline->marks.items;
    for (uint32_t i = first; i < work->outline->marks.count; i++)
        for (int side = -1; side <= 1; side += 2)
            add_to_rim(work, link->to,
                       kerb_along(marks[i].at, kerb_left_of(marks[i].facing),
                                  side * (link->lane_width / 2 + unwalled)));
}

static void add_junctions(struct work *work)
{
    const struct kerb_network *network = work->network;
    struct kerb_groups rims = {0};
    work->failed = work->failed || !kerb_groups_build(&rims, work->rim_junctions.items,
                                                      work->rim_junctions.count, network->junctions.count);
    for (uint32_t i = 0; !work->failed && i < network->junctions.count; i++) {
        work->points.count = 0;
        for (uint32_t k = rims.first[i]; k < rims.first[i + 1]; k++)
            work->failed |= !KERB_PUSH(work->points, work->rim.items[rims.members[k]]);
        if (work->points.count > 0)
            kerb_pile_add(work->shop, &work->ground,
                          kerb_polygons_hull(work->shop, work->points.items, work->points.count));
    }
    kerb_groups_free(&rims);
}

bool kerb_outline_streets(struct kerb_street_outline *outline, struct kerb_workshop *shop,
                          const struct kerb_network *network, const struct kerb_obstacles *obstacles)
{
    *outline = (struct kerb_street_outline){0};
    struct work work = {shop, network, .outline = outline};
    work.failed = !index_walls(&work, obstacles);
    for (uint32_t i = 0; !work.failed && i < network->shared_links.count; i++) {
        uint32_t index = network->shared_links.items[i].link;
        const struct kerb_link *link = &network->links.items[index];
        if (index < link->opposite)
            add_street(&work, index);
        for (uint32_t lane = link->first_lane; lane < link->first_lane + link->lane_count; lane++) {
            const struct kerb_lane *from = &network->lanes.items[lane];
            for (uint32_t k = from->first_connection; k < from->first_connection + from->connection_count;
                 k++)
                if (kerb_connection_is_shared(network, k))
                    add_connection(&work, link, &network->connections.items[k].shape);
        }
    }
    add_junctions(&work);
    outline->ground = kerb_polygons_simplified(
        shop, kerb_polygons_without_slits(shop, kerb_pile_join(shop, &work.ground), narrowest_island),
        smoothing);
    outline->mouths = kerb_pile_join(shop, &work.mouths);
    kerb_grid_free(&work.grid);
    void *arrays[] = {work.walls.items,  work.boxes.items, work.found.items,        work.sections.items,
                      work.points.items, work.rim.items,   work.rim_junctions.items};
    for (uint32_t i = 0; i < KERB_COUNT_OF(arrays); i++)
        free(arrays[i]);
    return !work.failed && outline->ground && outline->mouths;
}
