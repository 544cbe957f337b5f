/* Decides how much of each street its junctions take, and merges nodes that traffic must cross in one go. */
#include "geom/grid.h"
#include "layout/layout.h"

#include <stdlib.h>

static const double kerb_radius = 3.5;     /* m */
static const double cycle_kerb_radius = 1; /* m, beside a cycleway */
static const double least_setback = 0.5;   /* m */
static const double crossing_setback = 2;  /* m */
static const double turning_setback = 10; /* m at a dead end, so that vehicles turn round within the street */
static const double mini_setback = 10;    /* m at a mini-roundabout */
static const double ring_flare = 2;       /* m more at a roundabout, for easy curves in and out */
static const double longest_corner = 9;   /* m beyond the other street's width */
static const double longest_taper = 25;   /* m on each side of a node */
static const double taper_seconds = 0.45; /* s on each side, for each root metre that lanes shift */
static const double taper_run = 2;        /* m on each side at least, for each metre */
static const double shortest_link = 0.5;  /* m */
static const double room_for_a_car = 6;   /* m */
static const double room_between_signals = 20; /* m: with less, two sets of signals are one */
static const double widest_median = 32;        /* m between the halves of a divided road */
static const double widest_junction = 42;      /* m across its nodes */
static const double widest_yard = 20;          /* m, where a service road would be merged */
static const double widest_signalled = 62;     /* m */

enum {
    MOST_NODES = 12
};

/* A set of merged nodes, described at its root. */
struct cluster {
    uint32_t parent;
    uint32_t node_count;
    struct kerb_box box;
    bool signalled;
    bool motor; /* a road meets it */
};

struct candidate {
    double length; /* m, and more for a service road or cycleway, so that streets are merged first */
    uint32_t street;
};

static double arm_extent(const struct layout *layout, uint32_t course, double side)
{
    double spread = course_knot(layout, course, 0)->spread;
    /* A cycle lane ends short of a roundabout. */
    return is_on_ring(layout, course_start(layout, course)) ? lanes_beside(layout, course, side) * spread
                                                            : width_beside(layout, course, side, spread);
}

static bool arrives_with(const struct layout *layout, uint32_t node, enum kerb_control control)
{
    for (uint32_t i = 0; i < arm_count(layout, node); i++) {
        uint32_t arm = arms_of(layout, node)[i];
        if (street_of(layout, arm)->controls[1 - arm % 2] == control)
            return true;
    }
    return false;
}

/* How far along `arm` its edge parts from that of `other`, with a rounded kerb between them. */
static double corner_setback(const struct layout *layout, uint32_t arm, uint32_t other)
{
    double turn = kerb_turn_between(arm_direction(layout, arm), arm_direction(layout, other));
    double angle = kerb_max(fabs(turn), 0.01);
    double own = arm_extent(layout, arm, turn);
    /* A ring gives up none of its length to the widening of its arms. */
    double theirs = street_of(layout, arm)->flags & ~street_of(layout, other)->flags & KERB_EDGE_ROUNDABOUT
                        ? lanes_beside(layout, other, -turn) * street_of(layout, other)->lane_width
                        : arm_extent(layout, other, -turn);
    double radius = is_cycleway(layout, arm) || is_cycleway(layout, other) ? cycle_kerb_radius : kerb_radius;
    if (arms_align(layout, arm, other))
        return (radius + own) / tan(angle / 2);
    double edges_meet = (theirs + own * cos(angle)) / sin(angle);
    /* It is for a cycleway that leaves a road at a slant to get clear of it. */
    bool slants = is_cycleway(layout, other) && !is_cycleway(layout, arm);
    return kerb_min(kerb_max(edges_meet, 0) + radius / tan(angle / 2),
                    theirs + (slants ? 2 * cycle_kerb_radius : longest_corner));
}

/* What lanes need to shift sideways in comfort between `arm` and one that carries it on. */
static double taper_setback(const struct layout *layout, uint32_t arm, uint32_t other)
{
    struct kerb_vec direction = arm_direction(layout, arm);
    if (!arms_align(layout, arm, other) || (is_cycleway(layout, other) && !is_cycleway(layout, arm)))
        return 0;
    const struct knot *start = course_knot(layout, arm, 0);
    double offset = kerb_cross(direction, kerb_minus(course_knot(layout, other, 0)->at, start->at));
    double shift = kerb_max(fabs(offset + arm_extent(layout, other, -1) - arm_extent(layout, arm, 1)),
                            fabs(offset - arm_extent(layout, other, 1) + arm_extent(layout, arm, -1)));
    const struct kerb_edge *edge = &layout->graph->edges.items[course_arc(layout, arm, start) / 2];
    double speed = kerb_max(edge->directions[0].speed_limit, edge->directions[1].speed_limit);
    return kerb_min(kerb_max(taper_seconds * speed * sqrt(kerb_min(shift, 4)), taper_run * shift),
                    longest_taper);
}

static double widest_over_other_arms(const struct layout *layout, uint32_t arm,
                                     double (*setback)(const struct layout *, uint32_t, uint32_t))
{
    uint32_t node = course_start(layout, arm);
    double widest = 0;
    for (uint32_t i = 0; i < arm_count(layout, node); i++)
        if (arms_of(layout, node)[i] != arm)
            widest = kerb_max(widest, setback(layout, arm, arms_of(layout, node)[i]));
    return widest;
}

static double needed_setback(const struct layout *layout, uint32_t arm)
{
    uint32_t node = course_start(layout, arm);
    double turning =
        is_cycleway(layout, arm) ? turning_setback * CYCLE_TURNING_RADIUS / TURNING_RADIUS : turning_setback;
    if (is_dead_end(layout, arm))
        return is_two_way(street_of(layout, arm)) ? turning
                                                  : (arm_count(layout, node) > 1) * crossing_setback;
    double setback = kerb_max(widest_over_other_arms(layout, arm, corner_setback), least_setback);
    if (is_cycleway(layout, arm))
        return layout->nodes.items[node].barred & KERB_KIND_BIT(KERB_BICYCLE) ? kerb_max(setback, turning)
                                                                              : setback;
    if (layout->nodes.items[node].flags & KERB_VERTEX_MINI_ROUNDABOUT)
        return kerb_max(setback, mini_setback);
    if (is_on_ring(layout, node) && is_two_way(street_of(layout, arm)))
        return setback + ring_flare;
    if (layout->nodes.items[node].barred & KERB_VEHICLE_KINDS)
        return kerb_max(setback, turning_setback);
    return arrives_with(layout, node, KERB_CONTROL_CROSSING) ? kerb_max(setback, crossing_setback) : setback;
}

/* Traffic must go round a roundabout and past a passing place, so those nodes stay as they are. */
static bool may_merge(const struct layout *layout, uint32_t node)
{
    const struct node *at = &layout->nodes.items[node];
    return arm_count(layout, node) >= 2 && road_arm_count(layout, node) != 1 && at->vertex != KERB_NONE &&
           !(at->flags & KERB_VERTEX_MINI_ROUNDABOUT) && !is_on_ring(layout, node);
}

/* The direction of the one-way traffic that passes across the start of `arm`; zero if there is none. */
static struct kerb_vec cross_flow(const struct layout *layout, uint32_t arm)
{
    uint32_t node = course_start(layout, arm);
    struct kerb_vec flow = {0, 0};
    for (uint32_t i = 0; i < arm_count(layout, node); i++) {
        uint32_t other = arms_of(layout, node)[i];
        struct kerb_vec direction = arm_direction(layout, other);
        if (!is_two_way(street_of(layout, other)) && !is_cycleway(layout, other) &&
            fabs(kerb_dot(direction, arm_direction(layout, arm))) < 0.8)
            flow = kerb_along(flow, direction, street_of(layout, other)->lanes[other % 2] ? 0.5 : -0.5);
    }
    return flow;
}

static double room_on(const struct street *street)
{
    return street->length - street->setbacks[0] - street->setbacks[1];
}

/* Whether a course begins where nothing but a cycleway meets its road, and a queue has room on the far side.
 */
static bool begins_at_cycle_crossing(const struct layout *layout, uint32_t course)
{
    uint32_t node = course_start(layout, course);
    if (arm_count(layout, node) < 3 || road_arm_count(layout, node) != 2)
        return false;
    const uint32_t *other = arms_of(layout, node);
    while (*other == course || is_cycleway(layout, *other))
        other++;
    return room_on(street_of(layout, *other)) >= room_between_signals;
}

static bool is_too_short(const struct layout *layout, uint32_t index)
{
    const struct street *street = &layout->streets.items[index];
    double room = room_on(street);
    int signals = 0;
    int crossings = 0;
    for (int end = 0; end < 2; end++) {
        if (!may_merge(layout, street->nodes[end]))
            return false;
        if (arrives_with(layout, street->nodes[end], KERB_CONTROL_SIGNAL))
            signals++;
        else if (arrives_with(layout, street->nodes[end], KERB_CONTROL_CROSSING))
            crossings++;
    }
    if (street->road_class == KERB_CYCLEWAY)
        return room < room_for_a_car &&
               !(road_arm_count(layout, street->nodes[0]) && road_arm_count(layout, street->nodes[1]));
    /* A cycleway that crosses near signals is under them, or it would part the head of the queue from the
     * rest. */
    if (signals + crossings == 2 || (signals && (begins_at_cycle_crossing(layout, 2 * index) ||
                                                 begins_at_cycle_crossing(layout, 2 * index + 1))))
        return room < (signals ? room_between_signals : room_for_a_car);
    bool median = street->length < widest_median &&
                  kerb_dot(cross_flow(layout, 2 * index), cross_flow(layout, 2 * index + 1)) < -0.7;
    return !crossings && (room < room_for_a_car || median);
}

static uint32_t root_of(const struct cluster *clusters, uint32_t node)
{
    while (clusters[node].parent != node)
        node = clusters[node].parent;
    return node;
}

/* A cycleway never makes one junction of two on roads. */
static void merge_if_compact(struct cluster *clusters, uint32_t a, uint32_t b,
                             enum kerb_road_class road_class)
{
    if (road_class == KERB_CYCLEWAY && clusters[a].motor && clusters[b].motor)
        return;
    bool service = road_class == KERB_SERVICE;
    struct cluster both = clusters[a < b ? a : b];
    struct cluster *other = &clusters[a < b ? b : a];
    both.node_count += other->node_count;
    both.signalled |= other->signalled;
    both.motor |= other->motor;
    kerb_box_include(&both.box, (struct kerb_vec){other->box.west, other->box.south}, 0);
    kerb_box_include(&both.box, (struct kerb_vec){other->box.east, other->box.north}, 0);
    double across = hypot(both.box.east - both.box.west, both.box.north - both.box.south);
    double widest = both.signalled ? widest_signalled : widest_junction;
    if (a == b || both.node_count > MOST_NODES ||
        across > (service && !both.signalled ? widest_yard : widest))
        return;
    clusters[both.parent] = both;
    other->parent = both.parent;
}

static int shortest_first(const void *a, const void *b)
{
    const struct candidate *first = a;
    const struct candidate *second = b;
    if (first->length != second->length)
        return first->length < second->length ? -1 : 1;
    return first->street < second->street ? -1 : 1;
}

static bool merge_nodes(const struct layout *layout, struct cluster *clusters)
{
    for (uint32_t node = 0; node < layout->nodes.count; node++) {
        clusters[node] =
            (struct cluster){node, 1, KERB_EMPTY_BOX, arrives_with(layout, node, KERB_CONTROL_SIGNAL),
                             road_arm_count(layout, node) > 0};
        kerb_box_include(&clusters[node].box, kerb_plan(layout->nodes.items[node].at), 0);
    }
    struct candidate *candidates;
    if (!KERB_ALLOCATE(candidates, layout->streets.count))
        return false;
    uint32_t count = 0;
    for (uint32_t i = 0; i < layout->streets.count; i++)
        if (is_too_short(layout, i))
            candidates[count++] = (struct candidate){
                layout->streets.items[i].length +
                    widest_signalled * kerb_max(layout->streets.items[i].road_class - KERB_LIVING_STREET, 0),
                i};
    qsort(candidates, count, sizeof *candidates, shortest_first);
    for (uint32_t i = 0; i < count; i++) {
        const struct street *street = &layout->streets.items[candidates[i].street];
        merge_if_compact(clusters, root_of(clusters, street->nodes[0]), root_of(clusters, street->nodes[1]),
                         street->road_class);
    }
    free(candidates);
    return true;
}

static uint8_t junction_flags(const struct layout *layout, uint32_t node)
{
    uint8_t flags = layout->nodes.items[node].flags;
    if (arm_count(layout, node) == 1 || road_arm_count(layout, node) == 1)
        return flags & KERB_VERTEX_BORDER ? KERB_JUNCTION_TERMINAL | KERB_JUNCTION_BORDER
                                          : KERB_JUNCTION_TERMINAL;
    bool round = flags & KERB_VERTEX_MINI_ROUNDABOUT || is_on_ring(layout, node);
    return (round ? KERB_JUNCTION_ROUNDABOUT : 0) | (arm_count(layout, node) == 2 ? KERB_JUNCTION_JOINT : 0);
}

/* A root comes before the rest of its cluster, so its junction is there when they join it. */
static bool add_junctions(struct layout *layout, const struct cluster *clusters)
{
    struct kerb_network *network = layout->network;
    for (uint32_t index = 0; index < layout->nodes.count; index++) {
        struct node *node = &layout->nodes.items[index];
        uint32_t root = root_of(clusters, index);
        node->junction = root == index ? network->junctions.count : layout->nodes.items[root].junction;
        if (root == index && !KERB_PUSH(network->junctions, (struct kerb_junction){.vertex = node->vertex,
                                                                                   .controller = KERB_NONE,
                                                                                   .flags = UINT8_MAX}))
            return false;
        struct kerb_junction *junction = &network->junctions.items[node->junction];
        junction->flags &= junction_flags(layout, index);
        junction->at.x += node->at.x / clusters[root].node_count;
        junction->at.y += node->at.y / clusters[root].node_count;
        junction->at.z += node->at.z / clusters[root].node_count;
    }
    return true;
}

/* Adds tapers where the street has room to spare, and shrinks both ends where it has too little. */
static void fit_setbacks(const struct layout *layout, uint32_t index)
{
    struct street *street = &layout->streets.items[index];
    double *setbacks = street->setbacks;
    double spare = street->length - setbacks[0] - setbacks[1] - 2 * room_for_a_car;
    for (uint32_t end = 0; spare > 0 && end < 2; end++)
        setbacks[end] = kerb_clamp(widest_over_other_arms(layout, 2 * index + end, taper_setback),
                                   setbacks[end], setbacks[end] + spare / 3);
    double most = street->length - kerb_min(shortest_link, street->length / 2);
    double scale = kerb_min(most / kerb_max(setbacks[0] + setbacks[1], most), 1);
    setbacks[0] *= scale;
    setbacks[1] *= scale;
}

bool kerb_layout_junctions(struct layout *layout)
{
    for (uint32_t course = 0; course < 2 * layout->streets.count; course++)
        layout->streets.items[course / 2].setbacks[course % 2] = needed_setback(layout, course);
    struct cluster *clusters;
    bool ok = KERB_ALLOCATE(clusters, layout->nodes.count) && merge_nodes(layout, clusters) &&
              add_junctions(layout, clusters);
    for (uint32_t i = 0; ok && i < layout->streets.count; i++) {
        struct street *street = &layout->streets.items[i];
        uint32_t root = root_of(clusters, street->nodes[0]);
        street->internal = street->nodes[0] != street->nodes[1] &&
                           root == root_of(clusters, street->nodes[1]) &&
                           street->length < (clusters[root].signalled ? widest_signalled : widest_junction);
        fit_setbacks(layout, i);
    }
    free(clusters);
    return ok;
}
