/* Finds a course. It first steers along the flood-fill's way, which is enough in most streets. Where the body
 * would touch something, it searches over short arcs in both gears (hybrid A*), guided by the flood-fill. */
#include "base/algorithms/heap.h"
#include "models/wayfinding/course.h"

#include <stdlib.h>

static const double spare_lock = 0.9;    /* of the greatest curvature: the rest is for putting errors right */
static const double full_margin = 0.15;  /* m round the body; twice that from another vehicle */
static const double margin_slope = 0.03; /* m for each metre travelled, from KERB_TIGHT_MARGIN */
static const double gentle_slope = 0.002; /* the same for one that stands alongside something */
static const double close_pitch = 0.015;  /* m to the first pose that is checked; each next is twice as far */
static const double leaving_margin = 0.5; /* m */
static const double greed = 1.5;          /* the weight of the distance left */
/* Prices, in m of travel. */
static const double reverse_price = 3, gear_price = 5, steering_price = 0.2, wall_price = 0.7;

enum {
    HEADINGS = 72,
    LOCKS = 2,        /* settings of the wheel to each side */
    TRIES_APART = 24, /* poses between attempts to steer the rest of the way */
    CENTIMETRES = 100
};

struct node {
    struct kerb_outline pose;
    double cost, travelled;
    float curvature;
    uint32_t parent;
    int8_t gear; /* in which it was reached; 0 at the start */
};

struct search {
    const struct kerb_course_request *request;
    struct kerb_course *course;
    double curvature; /* 1/m at most */
    double pitch;     /* m between poses */
    double slope;     /* by which the margin grows */
    struct kerb_polyline way;
    const struct kerb_field *field;
    struct KERB_ARRAY(struct node) nodes;
    struct KERB_ARRAY(uint64_t) keys;
    uint64_t *visited; /* a hash set of poses; 0 is free */
    uint32_t visited_mask;
    bool failed; /* memory ran out */
};

static bool meets_any(const struct kerb_outlines *outlines, const struct kerb_outline *pose, double margin)
{
    for (uint32_t i = 0; outlines && i < outlines->count; i++)
        if (kerb_outlines_meet(pose, &outlines->items[i], margin))
            return true;
    return false;
}

/* The margin starts small, since a vehicle that has stuck may be close to something. */
static bool is_free(const struct search *search, const struct kerb_outline *pose, double travelled)
{
    double margin = kerb_min(KERB_TIGHT_MARGIN + search->slope * travelled, full_margin);
    return kerb_walls_admit(&search->request->ground->walls, pose, margin) &&
           !meets_any(search->request->obstacles, pose, 2 * margin);
}

/* Drives one pitch, if the body is free on the way. */
static bool try_arc(const struct search *search, struct kerb_outline *pose, int gear, double curvature,
                    double travelled)
{
    const struct kerb_outline from = *pose;
    bool tight = KERB_TIGHT_MARGIN + search->slope * travelled < full_margin;
    double length = travelled == 0 ? close_pitch : search->pitch / (tight ? 4 : 2);
    for (bool last = false; !last;) {
        last = length >= search->pitch;
        *pose = kerb_outline_driven(from, gear * kerb_min(length, search->pitch), curvature);
        if (!is_free(search, pose, travelled + kerb_min(length, search->pitch)))
            return false;
        length *= 2;
    }
    return true;
}

static bool is_end(const struct search *search, const struct kerb_outline *pose)
{
    const struct kerb_course_request *request = search->request;
    if (!request->goal)
        return !meets_any(request->to_leave, pose, leaving_margin);
    struct kerb_vec goal = kerb_goal_nearest(request->goal, pose->at);
    return kerb_distance(pose->at, goal) <= request->reach &&
           kerb_walls_clear(&request->ground->walls, pose->at, kerb_between(pose->at, goal, 0.99), 0);
}

/* Adds a pose to the course, which is reached from the last with this curvature and gear. */
static void append(struct search *search, const struct kerb_outline *pose, double curvature, int8_t gear)
{
    struct kerb_course *course = search->course;
    struct kerb_course_point *last = &course->items[course->count - 1];
    last->curvature = (float)curvature;
    last->gear = gear;
    last->leg = search->request->leg;
    struct kerb_course_point point = *last;
    point.at = pose->at;
    point.facing = pose->facing;
    point.position += search->pitch;
    search->failed |= !KERB_PUSH(*course, point);
}

/* The point of the way that is `ahead` beyond the nearest to `at`. The piece only ever advances. */
static struct kerb_vec look_along(const struct kerb_polyline *way, uint32_t *piece, struct kerb_vec at,
                                  double ahead)
{
    const struct kerb_vec *points = way->items;
    struct kerb_vec from = at;
    double least = INFINITY;
    for (uint32_t i = *piece; i + 1 < way->count; i++) {
        struct kerb_vec foot =
            kerb_between(points[i], points[i + 1], kerb_nearest_share(points[i], points[i + 1], at));
        if (kerb_distance(foot, at) < least) {
            least = kerb_distance(foot, at);
            from = foot;
            *piece = i;
        }
    }
    ahead += 2 * least;
    for (uint32_t i = *piece + 1; i < way->count; from = points[i++]) {
        double length = kerb_distance(from, points[i]);
        if (length > ahead)
            return kerb_between(from, points[i], ahead / length);
        ahead -= length;
    }
    return from;
}

/* Pursues the way from the course's last pose. If that fails, the course is left as it was. */
static bool pursue(struct search *search, struct kerb_outline pose, double travelled)
{
    uint32_t count = search->course->count;
    double radius = 1 / search->curvature;
    double longest = travelled + 1.5 * kerb_polyline_length(&search->way) + 2 * KERB_PI * radius;
    uint32_t piece = 0;
    while (!search->failed && travelled < longest) {
        struct kerb_vec target =
            kerb_outline_local(&pose, look_along(&search->way, &piece, pose.at, 0.7 * radius));
        double curvature =
            target.x > 0 ? 2 * target.y / kerb_dot(target, target) : copysign(INFINITY, target.y);
        curvature = fabs(curvature) < 1e-5 ? 0 : kerb_clamp(curvature, -search->curvature, search->curvature);
        if (!try_arc(search, &pose, 1, curvature, travelled))
            break;
        travelled += search->pitch;
        append(search, &pose, curvature, 1);
        if (is_end(search, &pose))
            return true;
    }
    search->course->count = count;
    return false;
}

/* True the first time that a pose in this cell, at about this heading, is met. */
static bool visit(struct search *search, const struct kerb_outline *pose)
{
    struct kerb_vec cell = kerb_scaled(kerb_minus(pose->at, search->request->start.at), 1.5 / search->pitch);
    uint64_t heading =
        (uint64_t)(llround(kerb_heading(pose->facing) / (2 * KERB_PI) * HEADINGS) + HEADINGS) % HEADINGS;
    uint64_t key =
        (uint64_t)llround(cell.x) << 36 ^ ((uint64_t)llround(cell.y) & 0xfffffff) << 8 ^ (heading + 1);
    uint32_t slot = (uint32_t)(key * UINT64_C(0x9e3779b97f4a7c15) >> 40) & search->visited_mask;
    for (; search->visited[slot]; slot = (slot + 1) & search->visited_mask)
        if (search->visited[slot] == key)
            return false;
    search->visited[slot] = key;
    return true;
}

static void offer(struct search *search, struct node node)
{
    const struct kerb_ground *ground = search->request->ground;
    double left = search->field ? kerb_field_distance(search->field, &ground->raster, node.pose.at) : 0;
    if (isinf(left))
        return;
    if (!KERB_PUSH(search->nodes, node) || !KERB_RESERVE(search->keys, (size_t)search->keys.count + 2)) {
        search->failed = true;
        return;
    }
    struct kerb_heap heap = {search->keys.items, search->keys.count++};
    kerb_heap_push(&heap, (uint32_t)kerb_min((node.cost + greed * left) * CENTIMETRES, UINT32_MAX),
                   search->nodes.count - 1);
}

static void expand(struct search *search, uint32_t index)
{
    const struct kerb_ground *ground = search->request->ground;
    struct node from = search->nodes.items[index];
    for (int gear = 1; gear >= -1; gear -= 2) {
        for (int lock = -LOCKS; lock <= LOCKS; lock++) {
            double curvature = search->curvature * lock / LOCKS;
            struct node node = {from.pose,        from.cost, from.travelled + search->pitch,
                                (float)curvature, index,     (int8_t)gear};
            if (!try_arc(search, &node.pose, gear, curvature, from.travelled))
                continue;
            double cramp =
                kerb_max(1 - kerb_walls_distance(&ground->walls, node.pose.at, NULL) / ground->comfort, 0);
            node.cost += search->pitch * ((gear > 0 ? 1 : reverse_price) + wall_price * cramp +
                                          steering_price * abs(lock) / LOCKS) +
                         (from.gear == -gear ? gear_price : 0);
            offer(search, node);
        }
    }
}

/* Adds the poses that lead to a node. */
static void retrace(struct search *search, uint32_t index)
{
    const struct node *nodes = search->nodes.items;
    struct kerb_indices chain = {0};
    for (; index != 0; index = nodes[index].parent)
        search->failed |= !KERB_PUSH(chain, index);
    for (uint32_t i = chain.count; i-- > 0;)
        append(search, &nodes[chain.items[i]].pose, nodes[chain.items[i]].curvature,
               nodes[chain.items[i]].gear);
    free(chain.items);
}

static bool explore(struct search *search)
{
    const struct kerb_course_request *request = search->request;
    uint32_t count = search->course->count;
    offer(search, (struct node){.pose = request->start});
    for (uint32_t tried = 0; !search->failed && search->keys.count > 0 && tried < request->budget;) {
        struct kerb_heap heap = {search->keys.items, search->keys.count--};
        uint32_t index = kerb_heap_pop(&heap).node;
        struct node node = search->nodes.items[index];
        if (!visit(search, &node.pose))
            continue;
        bool ends = index > 0 && is_end(search, &node.pose);
        if (ends || (++tried % TRIES_APART == 0 && request->goal)) {
            retrace(search, index);
            if (ends || pursue(search, node.pose, node.travelled))
                return true;
            search->course->count = count;
        }
        expand(search, index);
    }
    return false;
}

/* The shortest way hugs the inside of a turn across the traffic, which is where those coming the other way
 * belong. */
static void swing_wide(struct search *search)
{
    const struct kerb_course_request *request = search->request;
    struct kerb_vec *points = search->way.items;
    for (uint32_t i = 1; i + 1 < search->way.count; i++) {
        struct kerb_vec before = kerb_unit(kerb_minus(points[i], points[i - 1]));
        struct kerb_vec after = kerb_unit(kerb_minus(points[i + 1], points[i]));
        if (request->kerb_side * kerb_cross(before, after) >= 0)
            continue;
        struct kerb_vec outwards = kerb_unit(kerb_minus(before, after));
        const struct kerb_walls *walls = &request->ground->walls;
        double room = kerb_walls_room(walls, points[i], outwards, 6 * request->ground->radius) -
                      request->ground->comfort;
        struct kerb_vec wide = kerb_along(points[i], outwards, kerb_max(room, 0));
        if (kerb_walls_clear(walls, points[i - 1], wide, request->ground->radius) &&
            kerb_walls_clear(walls, wide, points[i + 1], request->ground->radius))
            points[i] = wide;
    }
}

static bool find(struct search *search)
{
    const struct kerb_course_request *request = search->request;
    if (request->goal) {
        search->failed =
            !kerb_ground_find_way(request->ground, request->start.at, request->goal, &search->way);
        if (search->failed || search->way.count == 0)
            return false;
        swing_wide(search);
        if (pursue(search, request->start, 0))
            return true;
        search->field = kerb_ground_field(request->ground, request->goal);
        search->failed |= !search->field;
    }
    while (search->visited_mask < 2 * request->budget)
        search->visited_mask = 2 * search->visited_mask + 1;
    search->failed |= !KERB_ALLOCATE(search->visited, (size_t)search->visited_mask + 1);
    return !search->failed && explore(search);
}

static bool extend(struct kerb_course *course, const struct kerb_course_request *request, double slope,
                   bool *found)
{
    struct search search = {.request = request,
                            .course = course,
                            .curvature = spare_lock * request->curvature,
                            .slope = slope,
                            .pitch = kerb_min(request->start.half_length / 2, 1)};
    uint32_t count = course->count;
    struct kerb_course_point first = {.at = request->start.at, .facing = request->start.facing, .gear = 1};
    search.failed = count == 0 && !KERB_PUSH(*course, first);
    *found = !search.failed && find(&search);
    if (!*found)
        course->count = count;
    free(search.way.items);
    free(search.nodes.items);
    free(search.keys.items);
    free(search.visited);
    return !search.failed;
}

bool kerb_course_extend(struct kerb_course *course, const struct kerb_course_request *request, bool *found)
{
    /* Turning away from a wall or a vehicle swings the tail towards it, so it can be left only by degrees. */
    bool alongside = !kerb_walls_admit(&request->ground->walls, &request->start, 2 * full_margin) ||
                     meets_any(request->obstacles, &request->start, 2 * full_margin);
    return extend(course, request, margin_slope, found) &&
           (*found || !alongside || extend(course, request, gentle_slope, found));
}
