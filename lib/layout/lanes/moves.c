/* Finds the moves of each junction: which link leads to which, and for whom. */
#include "base/algorithms/components.h"
#include "layout/layout.h"

#include <stdlib.h>
#include <string.h>

static const double straight_angle = KERB_DEGREES(40);
static const double reversing_angle = KERB_DEGREES(150);
static const double turning_room = 7; /* m between two lanes, below which turning back needs a swing */
static const double fork_length = 60; /* m over which an exit's offset counts as an angle */
enum {
    DEEPEST_WAY = 12,
    MOST_WAYS = 4096 /* tried from one entry */
};

/* A way from an entry, as far as the search has come. */
struct way {
    uint32_t courses[DEEPEST_WAY];
    uint32_t count;
    double length; /* m within the junction */
    uint8_t access, local;
    uint8_t control;   /* enum kerb_control: the strongest on the way */
    bool doubles_back; /* at the tip of a one-way street within the junction */
};

static uint8_t banned_kinds(const struct layout *layout, const struct way *way)
{
    uint8_t kinds = 0;
    for (uint32_t start = 0; start + 1 < way->count; start++) {
        uint32_t course = way->courses[start];
        for (uint32_t i = layout->bans_from.first[course]; i < layout->bans_from.first[course + 1]; i++) {
            const struct course_ban *ban = &layout->bans.items[layout->bans_from.members[i]];
            if (ban->course_count == way->count - start &&
                memcmp(layout->ban_courses.items + ban->first_course, way->courses + start,
                       ban->course_count * sizeof course) == 0)
                kinds |= ban->kinds;
        }
    }
    return kinds;
}

static struct kerb_pose middle_of(const struct layout *layout, uint32_t index,
                                  const struct kerb_station *(*end)(const struct layout *, uint32_t))
{
    const struct kerb_link *link = &layout->network->links.items[index];
    struct kerb_pose kerbside = pose_of(end(layout, link->first_lane));
    kerbside.at =
        kerb_between(kerbside.at, pose_of(end(layout, link->first_lane + link->lane_count - 1)).at, 0.5);
    return kerbside;
}

static void judge_turn(const struct layout *layout, struct move *move)
{
    const struct kerb_network *network = layout->network;
    const struct kerb_link *entry = &network->links.items[move->from];
    struct kerb_pose from = middle_of(layout, move->from, lane_end);
    struct kerb_pose to = middle_of(layout, move->to, lane_start);
    double angle = kerb_wrap(to.heading - from.heading);
    bool sharp = fabs(angle) > KERB_DEGREES(135);
    double aside = sharp
                       ? kerb_cross(kerb_unit(kerb_minus(kerb_facing(from.heading), kerb_facing(to.heading))),
                                    kerb_minus(to.at, from.at))
                       : 0;
    if (angle * aside < 0)
        angle += aside > 0 ? 2 * KERB_PI : -2 * KERB_PI;
    move->angle = (float)(angle * layout->offside);
    double offset = kerb_cross(kerb_facing(from.heading), kerb_minus(to.at, from.at));
    move->order = (float)((angle + kerb_max(cos(angle), 0) * offset / fork_length) * layout->offside);
    move->turn = angle > 0 ? KERB_TURN_LEFT : KERB_TURN_RIGHT;
    if (fabs(angle) < straight_angle)
        move->turn = KERB_TURN_STRAIGHT;
    if (fabs(angle) > reversing_angle && (move->angle > 0 || fabs(aside) < turning_room))
        move->turn = KERB_TURN_BACK;
    bool hairpin = entry->opposite != KERB_NONE && network->links.items[move->to].opposite != KERB_NONE;
    bool reverses = layout->link_courses.items[move->to] == (layout->link_courses.items[move->from] ^ 1);
    move->optional = reverses ||
                     (move->turn == KERB_TURN_BACK && !hairpin &&
                      (move->course_count == 2 || fabs(aside) < turning_room)) ||
                     fabs(angle) > 2 * KERB_PI - reversing_angle;
    if (reverses)
        move->turn = KERB_TURN_BACK;
}

/* Where there are several ways to one exit, the move is open to whoever may use any, and it is described by
 * the shortest that cars may use. */
static bool add_way_to(struct layout *layout, uint32_t entry, const struct way *way, uint32_t to)
{
    const double closed_to_cars = 1000; /* m */
    uint32_t course = way->courses[way->count - 1];
    const struct kerb_link *links = layout->network->links.items;
    uint8_t access = way->access & links[to].access;
    if (!access)
        return true;
    uint32_t index = layout->first_moves[entry];
    while (index < layout->moves.count && layout->moves.items[index].to != to)
        index++;
    if (index == layout->moves.count &&
        !KERB_PUSH(layout->moves, (struct move){.from = entry, .to = to, .length = INFINITY}))
        return false;
    struct move *move = &layout->moves.items[index];
    uint8_t through = (uint8_t)((move->access & ~move->local) | (access & ~way->local));
    move->access |= access;
    move->aside = kerb_is_cycle_link(&links[to]) && !kerb_is_cycle_link(&links[entry]);
    move->local = move->access & (uint8_t)~through;
    double length = way->length + (access & KERB_KIND_BIT(KERB_CAR) ? 0 : closed_to_cars) +
                    (way->doubles_back ? closed_to_cars / 2 : 0);
    if (length >= move->length)
        return true;
    move->length = length;
    move->control = way->control;
    move->mini = layout->nodes.items[course_start(layout, course)].flags & KERB_VERTEX_MINI_ROUNDABOUT;
    move->first_course = layout->move_courses.count;
    move->course_count = way->count;
    judge_turn(layout, move);
    move->optional |= way->doubles_back;
    for (uint32_t i = 0; i < way->count; i++)
        if (!KERB_PUSH(layout->move_courses, way->courses[i]))
            return false;
    return true;
}

static bool add_way(struct layout *layout, uint32_t entry, const struct way *way)
{
    uint32_t course = way->courses[way->count - 1];
    const struct street *street = street_of(layout, course);
    return (!street->lanes[course % 2] || add_way_to(layout, entry, way, street->links[course % 2])) &&
           (street->cycle_widths[course % 2] == 0 ||
            add_way_to(layout, entry, way, street->cycle_links[course % 2]));
}

static uint8_t stronger(uint8_t a, uint8_t b)
{
    static const uint8_t strengths[KERB_CONTROL_COUNT] = {[KERB_CONTROL_CROSSING] = 1,
                                                          [KERB_CONTROL_GIVE_WAY] = 2,
                                                          [KERB_CONTROL_STOP] = 3,
                                                          [KERB_CONTROL_SIGNAL] = 4};
    return strengths[a] >= strengths[b] ? a : b;
}

/* False if nobody may go on along `course`, or if it leads round in a circle. */
static bool extend(const struct layout *layout, struct way *way, uint32_t course)
{
    const struct street *street = street_of(layout, course);
    bool reverses = course == (way->courses[way->count - 1] ^ 1);
    uint32_t back = way->courses[way->count - 1] ^ 1;
    way->doubles_back |=
        (street->internal || street_of(layout, back)->internal) &&
        !(is_two_way(street) && is_two_way(street_of(layout, back))) &&
        kerb_dot(arm_direction(layout, back), arm_direction(layout, course)) > -cos(reversing_angle);
    way->courses[way->count++] = course;
    way->access &= street->access[course % 2] & (uint8_t)~banned_kinds(layout, way);
    if (!reverses)
        way->access &= (uint8_t)~layout->nodes.items[course_start(layout, course)].barred;
    if (!street->internal)
        return way->access != 0;
    for (uint32_t i = 1; i < way->count; i++)
        if (course_start(layout, way->courses[i]) == course_start(layout, course ^ 1))
            return false;
    way->local |= street->local[course % 2];
    way->length += street->length;
    way->control = stronger(way->control, street->controls[course % 2]);
    return way->access != 0 && way->count < DEEPEST_WAY;
}

static int from_the_kerb(const void *a, const void *b)
{
    const struct move *first = a;
    const struct move *second = b;
    if (first->aside != second->aside)
        return first->aside - second->aside;
    if (first->order != second->order)
        return first->order < second->order ? -1 : 1;
    return first->to < second->to ? -1 : 1;
}

static bool find_moves(struct layout *layout, uint32_t entry)
{
    struct way ways[DEEPEST_WAY] = {{.courses = {layout->link_courses.items[entry]},
                                     .count = 1,
                                     .access = layout->network->links.items[entry].access,
                                     .control = link_control(layout, entry)}};
    uint32_t tried[DEEPEST_WAY] = {0}; /* arms, at each depth */
    for (int depth = 0, steps = 0; depth >= 0 && steps < MOST_WAYS; steps++) {
        uint32_t node = course_start(layout, ways[depth].courses[depth] ^ 1);
        uint32_t arm = layout->arms.first[node] + tried[depth]++;
        if (arm == layout->arms.first[node + 1]) {
            depth--;
            continue;
        }
        struct way way = ways[depth];
        uint32_t course = layout->arms.members[arm];
        if (!extend(layout, &way, course))
            continue;
        if (street_of(layout, course)->internal) {
            ways[++depth] = way;
            tried[depth] = 0;
        } else if (!add_way(layout, entry, &way)) {
            return false;
        }
    }
    uint32_t count = layout->moves.count - layout->first_moves[entry];
    if (count > 1)
        qsort(layout->moves.items + layout->first_moves[entry], count, sizeof(struct move), from_the_kerb);
    return true;
}

/* The kind for whose sake a link is kept connected. */
static unsigned main_kind(const struct kerb_link *link)
{
    return link->access & -(unsigned)link->access;
}

struct reach {
    bool left, reached;
};

/* Keeps the tight turns that are the only way on from a link, or the only way into one. */
static bool open_dead_ends(struct layout *layout)
{
    const struct kerb_link *links = layout->network->links.items;
    struct reach *found;
    if (!KERB_ALLOCATE(found, layout->network->links.count))
        return false;
    for (uint32_t i = 0; i < layout->moves.count; i++) {
        const struct move *move = &layout->moves.items[i];
        unsigned through = move->optional ? 0 : move->access;
        found[move->from].left |= (through & main_kind(&links[move->from]) &
                                   (links[move->from].local | ~(move->local | links[move->to].local))) != 0;
        found[move->to].reached |= (through & main_kind(&links[move->to]) &
                                    (links[move->to].local | ~(move->local | links[move->from].local))) != 0;
    }
    for (uint32_t i = 0; i < layout->moves.count; i++) {
        struct move *move = &layout->moves.items[i];
        bool opens = (!found[move->from].left && move->access & main_kind(&links[move->from])) ||
                     (!found[move->to].reached && move->access & main_kind(&links[move->to]));
        move->optional &= !opens;
    }
    free(found);
    return true;
}

static bool is_for_through_cars(const struct layout *layout, const struct move *move)
{
    return move->access & ~(move->local | layout->network->links.items[move->to].local) &
           KERB_KIND_BIT(KERB_CAR);
}

/* The strongly connected parts of the roads that cars may drive through. */
static bool find_parts(const struct layout *layout, bool with_optional, uint32_t *parts)
{
    const struct kerb_network *network = layout->network;
    uint32_t *first = NULL;
    uint32_t *targets = NULL;
    bool ok =
        KERB_ALLOCATE(first, (size_t)network->links.count + 1) && KERB_ALLOCATE(targets, layout->moves.count);
    for (uint32_t link = 0; ok && link < network->links.count; link++) {
        first[link + 1] = first[link];
        for (const struct move *move = first_move(layout, link); move < first_move(layout, link + 1); move++)
            if ((with_optional || !move->optional) && is_for_through_cars(layout, move))
                targets[first[link + 1]++] = move->to;
    }
    uint32_t part_count;
    ok = ok && kerb_find_components(network->links.count, first, targets, parts, &part_count);
    free(first);
    free(targets);
    return ok;
}

/* Of the parts that the tight turns would join, opens one such turn out of each that has no other way out,
 * and one into each that has no other way in. Returns whether there was any. */
static bool join_parts(struct layout *layout, const uint32_t *with, const uint32_t *without,
                       struct reach *parts)
{
    bool joined = false;
    for (int optional = 0; optional < 2; optional++) {
        for (struct move *move = layout->moves.items; move < KERB_END_OF(layout->moves); move++) {
            struct reach *from = &parts[without[move->from]];
            struct reach *to = &parts[without[move->to]];
            if (move->optional != optional || !is_for_through_cars(layout, move) ||
                with[move->from] != with[move->to] || from == to || (from->left && to->reached))
                continue;
            joined |= move->optional;
            move->optional = false;
            from->left = to->reached = true;
        }
    }
    return joined;
}

/* Keeps enough tight turns that cars cannot get into some part of the map and not out, or the reverse. */
static bool open_traps(struct layout *layout)
{
    uint32_t count = layout->network->links.count;
    uint32_t *without = NULL;
    uint32_t *with = NULL;
    struct reach *parts = NULL;
    bool ok = KERB_ALLOCATE(without, count) && KERB_ALLOCATE(with, count) && KERB_ALLOCATE(parts, count) &&
              find_parts(layout, true, with);
    while (ok && (ok = find_parts(layout, false, without)) && join_parts(layout, with, without, parts))
        memset(parts, 0, count * sizeof *parts);
    free(without);
    free(with);
    free(parts);
    return ok;
}

static void drop_optional(struct layout *layout)
{
    uint32_t kept = 0;
    uint32_t next = 0;
    for (uint32_t link = 0; link <= layout->network->links.count; link++) {
        for (; next < layout->first_moves[link]; next++)
            if (!layout->moves.items[next].optional)
                layout->moves.items[kept++] = layout->moves.items[next];
        layout->first_moves[link] = kept;
    }
    layout->moves.count = kept;
    KERB_SHRINK(layout->moves);
}

bool kerb_layout_moves(struct layout *layout)
{
    uint32_t link_count = layout->network->links.count;
    bool ok = KERB_ALLOCATE(layout->first_moves, (size_t)link_count + 1) && KERB_RESERVE(layout->moves, 1);
    for (uint32_t link = 0; ok && link < link_count; link++) {
        ok = find_moves(layout, link);
        layout->first_moves[link + 1] = layout->moves.count;
    }
    if (!ok || !open_dead_ends(layout) || !open_traps(layout))
        return false;
    drop_optional(layout);
    return true;
}
