/* Bends a course round the obstacles that stand on its lanes. It searches a lattice of offsets and slopes
 * along the guide, in which each step changes the slope by no more than the vehicle can steer. */
#include "sim/space/streets/passage.h"

#include "base/algorithms/heap.h"
#include "base/text/text.h"

#include <stdlib.h>

static const double clearance = 0.3;       /* m from an obstacle */
static const double wall_margin = 0.1;     /* m */
static const double notch = 0.1;           /* m between two offsets */
static const double look_pitch = 0.5;      /* m between two poses that are tried */
static const double run_up = 45;           /* m before and after an obstacle in which the line may change */
static const double sharpest_offset = 0.9; /* of the guide's radius */

enum {
    OFFSETS = 241,
    SLOPES = 9,
    ROW = OFFSETS * SLOPES,
    /* What a step costs. */
    FOR_KERB_SIDE = 2, /* for each notch */
    FOR_OFFSIDE = 3,
    FOR_STEERING = 25,
    FOR_WALL = 20000, /* or for turning on the spot, or brushing past an obstacle */
    FOR_TOUCHING = 2000000
};

struct ramps KERB_ARRAY(struct ramp);

struct node {
    uint32_t cost; /* the least so far, or 0 if it has not been reached */
    uint32_t parent;
    struct kerb_vec trailing; /* the direction of a trailer that has come that way */
};

/* Its positions are those of a rig's leading unit. A node's number is made of its row, its slope and its
 * offset, in that order. */
struct lattice {
    struct kerb_space *space;
    const struct vehicle *vehicle;
    const struct kerb_walls *walls;
    double from, pitch; /* the position of the first row, and m between rows */
    uint32_t rows;
    bool free_start, free_end; /* it sets off or arrives there, and need not be on its guide */
    bool lenient;              /* there is no line that keeps clear, and the least bad will do */
    uint32_t least;            /* the cost of the line found */
    struct node *nodes;
    struct KERB_ARRAY(uint64_t) heap;
};

static bool is_near_lanes(const struct kerb_network *network, const struct kerb_scene *scene,
                          const struct kerb_zone *zone, struct kerb_box box)
{
    const double reach = KERB_LARGE_WIDTH / 2 + clearance;
    for (uint32_t i = 0; i < network->shared_links.count; i++) {
        const struct kerb_link *link = &network->links.items[network->shared_links.items[i].link];
        for (uint32_t lane = link->first_lane; lane < link->first_lane + link->lane_count; lane++) {
            const struct kerb_shape *shape = &network->lanes.items[lane].shape;
            for (uint32_t k = 0; k * look_pitch <= shape->length; k++) {
                struct kerb_station station = kerb_shape_at(network, shape, k * look_pitch);
                struct kerb_vec at = {station.x, station.y};
                struct kerb_box near = KERB_EMPTY_BOX;
                /* A junction lies beyond each end. */
                bool at_end = k == 0 || (k + 1) * look_pitch > shape->length;
                kerb_box_include(&near, at, at_end ? KERB_LARGE_LENGTH / 2 : reach);
                if (kerb_boxes_meet(&near, &box) &&
                    (at_end || kerb_distance(at, kerb_zone_nearest(scene, zone, at)) < reach))
                    return true;
            }
        }
    }
    return false;
}

bool kerb_obstacles_prepare(struct kerb_space *space)
{
    const struct kerb_scene *scene = &space->world->graph.scene;
    const struct kerb_scene *grounds = &space->world->network.shared_grounds;
    struct kerb_box extent = KERB_EMPTY_BOX;
    for (uint32_t i = 0; i < grounds->corners.count; i++)
        kerb_box_include(&extent, grounds->corners.items[i], 0);
    for (uint32_t i = 0; i < scene->zones.count; i++) {
        struct obstruction obstruction = {i, .box = kerb_zone_box(scene, &scene->zones.items[i])};
        if (scene->zones.items[i].role != KERB_ROLE_OBSTACLE || !kerb_boxes_meet(&obstruction.box, &extent))
            continue;
        obstruction.on_lanes =
            is_near_lanes(&space->world->network, scene, &scene->zones.items[i], obstruction.box);
        if (!KERB_PUSH(space->obstructions, obstruction))
            return false;
    }
    return true;
}

static bool meets_zone(const struct kerb_scene *scene, const struct kerb_zone *zone,
                       const struct kerb_outline *body, double margin)
{
    for (const struct kerb_ring *ring = scene->rings.items + zone->first_ring;
         ring < scene->rings.items + zone->first_ring + zone->ring_count; ring++) {
        for (uint32_t i = 0; i < ring->corner_count; i++) {
            struct kerb_vec from = kerb_ring_corner(scene, ring, i);
            struct kerb_vec run = kerb_minus(kerb_ring_corner(scene, ring, i + 1), from);
            struct kerb_outline edge = {kerb_along(from, run, 0.5), kerb_unit(run), kerb_norm(run) / 2, 0};
            if (kerb_outlines_meet(body, &edge, margin))
                return true;
        }
    }
    return kerb_zone_contains(scene, zone, body->at);
}

/* m that it likes to keep from an obstacle. */
static double margin_for(const struct pose *pose)
{
    return kerb_clamp(fabs(pose->offset), clearance / 3, clearance);
}

/* NULL if it keeps `margin` m clear of all. */
static const struct kerb_zone *obstacle_at(const struct kerb_space *space, const struct vehicle *vehicle,
                                           const struct pose *pose, double margin)
{
    const struct kerb_scene *scene = &space->world->graph.scene;
    unsigned kind = KERB_KIND_BIT(vehicle->street.traveller.itinerary.kind);
    struct kerb_box box = KERB_EMPTY_BOX;
    kerb_box_include(&box, pose->parts[0].at,
                     pose->parts[0].half_length + 2 * pose->parts[0].half_width + margin);
    for (uint32_t i = 0; !pose->aloft && i < space->obstructions.count; i++) {
        const struct obstruction *obstruction = &space->obstructions.items[i];
        const struct kerb_zone *zone = &scene->zones.items[obstruction->zone];
        for (uint32_t k = 0; k < pose->count; k++)
            if (zone->kinds & kind && kerb_boxes_meet(&box, &obstruction->box) &&
                meets_zone(scene, zone, &pose->parts[k], margin))
                return zone;
    }
    return NULL;
}

static int offset_of(uint32_t node)
{
    return (int)(node % OFFSETS) - OFFSETS / 2;
}

static int slope_of(uint32_t node)
{
    return (int)(node % ROW / OFFSETS) - SLOPES / 2;
}

static uint32_t node_at(uint32_t row, int slope, int offset)
{
    return row * ROW + (uint32_t)((slope + SLOPES / 2) * OFFSETS + offset + OFFSETS / 2);
}

/* A step moves by the sum of the slopes at its ends, which makes it a parabola. */
static struct ramp ramp_between(const struct lattice *lattice, uint32_t node, uint32_t next)
{
    uint32_t row = node / ROW;
    double per_slope = 2 * notch / lattice->pitch;
    return (struct ramp){lattice->from + row * lattice->pitch,
                         lattice->from + (row + 1) * lattice->pitch,
                         offset_of(node) * notch,
                         slope_of(node) * per_slope,
                         offset_of(next) * notch,
                         slope_of(next) * per_slope};
}

/* UINT32_MAX if the vehicle cannot take it. `trailing` gets the direction of a trailer at its end. */
static uint32_t cost_of_step(const struct lattice *lattice, uint32_t node, uint32_t next,
                             struct kerb_vec *trailing)
{
    const struct kerb_rig *rig = &lattice->vehicle->street.rig;
    struct ramp ramp = ramp_between(lattice, node, next);
    struct pose pose = kerb_line_trial_pose(lattice->vehicle, &ramp, 1, ramp.from);
    struct kerb_stance stance = {pose.parts[0].at, pose.parts[0].facing, lattice->nodes[node].trailing};
    uint32_t cost = 0;
    uint32_t looks = (uint32_t)ceil(lattice->pitch / look_pitch);
    for (uint32_t look = 1; look <= looks; look++) {
        pose = kerb_line_trial_pose(lattice->vehicle, &ramp, 1, ramp.from + look * lattice->pitch / looks);
        if (kerb_rig_bends(rig)) {
            kerb_rig_tow(rig, &stance, pose.parts[0].at, pose.parts[0].facing);
            kerb_pose_bend(&pose, rig, &stance);
        }
        bool near = obstacle_at(lattice->space, lattice->vehicle, &pose, margin_for(&pose));
        if (pose.bend * pose.offset > sharpest_offset || (near && !lattice->lenient))
            return UINT32_MAX;
        if (near)
            cost += obstacle_at(lattice->space, lattice->vehicle, &pose, 0) ? FOR_TOUCHING : FOR_WALL;
    }
    *trailing = stance.trailing;
    bool kerb_side = pose.offset * lattice->space->model.kerb_side > 0;
    bool pivots = pose.bend * pose.offset > sharpest_offset / 2;
    bool grazes =
        fabs(pose.offset) > clearance && !kerb_walls_admit(lattice->walls, &pose.parts[0], wall_margin);
    return cost +
           (uint32_t)(abs(offset_of(next)) * (kerb_side ? FOR_KERB_SIDE : FOR_OFFSIDE) +
                      FOR_STEERING * (slope_of(node) != slope_of(next)) + FOR_WALL * (grazes + pivots));
}

static void reach(struct lattice *lattice, uint32_t node, struct node label)
{
    lattice->space->failed |= !KERB_RESERVE(lattice->heap, (size_t)lattice->heap.count + 1);
    if (lattice->space->failed)
        return;
    struct kerb_heap heap = {lattice->heap.items, lattice->heap.count++};
    kerb_heap_push(&heap, label.cost, node);
    lattice->nodes[node] = label;
}

static void expand(struct lattice *lattice, uint32_t node, uint32_t cost)
{
    for (int slope = slope_of(node) - 1; slope <= slope_of(node) + 1; slope++) {
        int offset = offset_of(node) + slope_of(node) + slope;
        if (abs(slope) > SLOPES / 2 || abs(offset) > OFFSETS / 2)
            continue;
        uint32_t next = node_at(node / ROW + 1, slope, offset);
        uint32_t known = lattice->nodes[next].cost ? lattice->nodes[next].cost : UINT32_MAX;
        struct kerb_vec trailing;
        uint32_t step = known > cost ? cost_of_step(lattice, node, next, &trailing) : UINT32_MAX;
        if (step < UINT32_MAX && cost + step < known)
            reach(lattice, next, (struct node){cost + step, node, trailing});
    }
}

/* The last node of the cheapest line, or KERB_NONE. */
static uint32_t search(struct lattice *lattice)
{
    const struct vehicle *vehicle = lattice->vehicle;
    struct kerb_vec trailing =
        vehicle->street.notes.items[kerb_line_piece(&vehicle->course, lattice->from)].trailing;
    reach(lattice, node_at(0, 0, 0), (struct node){1, KERB_NONE, trailing});
    for (int offset = -OFFSETS / 2; lattice->free_start && offset <= OFFSETS / 2; offset += 2) {
        struct pose pose = kerb_line_trial_pose(lattice->vehicle, &(struct ramp){.target = offset * notch}, 1,
                                                lattice->from);
        if (offset != 0 && kerb_line_walls(lattice->space, lattice->vehicle, pose.parts[0].at))
            reach(lattice, node_at(0, 0, offset), (struct node){FOR_WALL / 2, KERB_NONE, trailing});
    }
    while (lattice->heap.count > 0 && !lattice->space->failed) {
        struct kerb_heap heap = {lattice->heap.items, lattice->heap.count--};
        struct kerb_heap_entry entry = kerb_heap_pop(&heap);
        if (entry.cost != lattice->nodes[entry.node].cost)
            continue;
        if (entry.node / ROW + 1 < lattice->rows)
            expand(lattice, entry.node, entry.cost);
        else if (lattice->free_end || entry.node == node_at(lattice->rows - 1, 0, 0))
            return entry.node;
    }
    return KERB_NONE;
}

/* Replaces `ramps` with a line from one position to another. False if there is none within the curvature. */
static bool find_line(struct lattice *lattice, double to, double curvature, struct ramps *ramps)
{
    double pitch = kerb_min(sqrt(2 * notch / curvature), 2 * half_length_of(lattice->vehicle));
    lattice->rows = 1 + (uint32_t)kerb_max((to - lattice->from) / pitch, 1);
    lattice->pitch = kerb_max(to - lattice->from, notch) / (lattice->rows - 1);
    lattice->heap.count = 0;
    lattice->space->failed |= !KERB_ALLOCATE(lattice->nodes, (size_t)lattice->rows * ROW) ||
                              !KERB_RESIZE(*ramps, lattice->rows - 1);
    uint32_t last = lattice->space->failed ? KERB_NONE : search(lattice);
    lattice->least = last == KERB_NONE ? UINT32_MAX : lattice->nodes[last].cost;
    for (uint32_t node = last; node != KERB_NONE && node >= ROW; node = lattice->nodes[node].parent)
        ramps->items[node / ROW - 1] = ramp_between(lattice, lattice->nodes[node].parent, node);
    free(lattice->nodes);
    lattice->nodes = NULL;
    return last != KERB_NONE;
}

static bool is_on_guide(const struct ramp *ramp)
{
    return ramp->offset == 0 && ramp->slope == 0 && ramp->target == 0;
}

/* With the gentlest steering that will do. False if it has to touch one. */
static bool go_round(struct kerb_space *space, struct vehicle *vehicle, double first, double from, double to)
{
    const struct kerb_course *guide = &vehicle->line.guide;
    double lead = kerb_rig_lead(&vehicle->street.rig);
    double start = guide->items[0].position;
    double last = vehicle->street.end + (vehicle->street.arrives ? lead + 2 : 0);
    struct lattice lattice = {space, vehicle, .from = kerb_max(from, kerb_max(first + lead, start)),
                              .free_start = from <= start && first < start,
                              .free_end = to >= last && vehicle->street.arrives};
    to = kerb_min(to, last);
    for (uint32_t metres = 0; !lattice.walls && lattice.from + metres < to; metres++)
        lattice.walls =
            kerb_line_walls(space, vehicle, guide->items[kerb_line_piece(guide, lattice.from + metres)].at);
    double speed =
        kerb_min(vehicle->driver.desired_speed, guide->items[kerb_line_piece(guide, to - run_up)].speed);
    double tightest = kerb_line_easy_curvature(space, vehicle, 0);
    const double curvatures[] = {kerb_line_easy_curvature(space, vehicle, speed), tightest, 4 * tightest};
    struct ramps ramps = {0};
    bool found = false;
    for (uint32_t i = 0; !found && i < KERB_COUNT_OF(curvatures); i++) {
        lattice.lenient = i + 1 == KERB_COUNT_OF(curvatures);
        found = find_line(&lattice, to, curvatures[i], &ramps);
    }
    if (found)
        kerb_line_bend(space, vehicle, ramps.items, ramps.count, lattice.from, to);
    for (uint32_t i = 0; found && i < ramps.count; i++)
        if (!is_on_guide(&ramps.items[i]))
            kerb_detours_add(space, vehicle, first, ramps.items[i].from, ramps.items[i].to);
    free(ramps.items);
    free(lattice.heap.items);
    return lattice.least < FOR_TOUCHING;
}

void kerb_obstacles_avoid(struct kerb_space *space, struct vehicle *vehicle, double first)
{
    double start = vehicle->line.guide.items[0].position;
    const struct kerb_zone *met = NULL; /* the first of those that are passed together */
    double from = 0;
    double to = 0;
    vehicle->street.detours.count = vehicle->street.detour = 0;
    for (uint32_t i = 0;
         space->obstructions.count > 0 && (met || start + i * look_pitch <= vehicle->street.end + 1); i++) {
        double position = start + i * look_pitch;
        struct pose pose = kerb_line_pose(vehicle, position);
        const struct kerb_zone *obstacle = position <= vehicle->street.end + 1
                                               ? obstacle_at(space, vehicle, &pose, margin_for(&pose))
                                               : NULL;
        if (obstacle) {
            from = met ? from : position - run_up;
            to = position + run_up;
            met = met ? met : obstacle;
        } else if (met && position > to + run_up) {
            if (!go_round(space, vehicle, first, from, to) && !space->failed)
                kerb_warn(space->core->warnings,
                          "a vehicle had no room to steer round an obstacle in a shared street, and ran over "
                          "part of it: move it from the corner or the end of the street",
                          "\"%.*s\"", KERB_QUOTED(met->name ? met->name : ""));
            met = NULL;
        }
    }
}
