/* Carries the map's turn restrictions over to courses, and those that span junctions on to links. */
#include "layout/layout.h"

#include <stdlib.h>
#include <string.h>

struct mapping {
    struct layout *layout;
    uint32_t *starting; /* by arc: the course that begins with it at a vertex, or KERB_NONE */
    bool *used;         /* by edge */
    struct kerb_indices courses;
    bool failed; /* for want of memory */
};

static void push_course(struct mapping *work, uint32_t course)
{
    work->failed |= !KERB_PUSH(work->courses, course);
}

/* Adds the pieces of a cut street that follow the last course. */
static void push_pieces(struct mapping *work)
{
    const struct layout *layout = work->layout;
    while (!work->failed) {
        uint32_t last = work->courses.items[work->courses.count - 1];
        if (layout->nodes.items[course_start(layout, last ^ 1)].vertex != KERB_NONE)
            return;
        push_course(work, last % 2 ? last - 2 : last + 2);
    }
}

/* False if the restriction names a turn that the streets do not have. */
static bool find_courses(struct mapping *work, const struct kerb_restriction *restriction)
{
    const uint32_t *arcs = work->layout->graph->restriction_arcs.items + restriction->first_arc;
    work->courses.count = 0;
    for (uint32_t i = 1; i < restriction->arc_count && !work->failed; i++) {
        uint32_t back = work->starting[arcs[i - 1] ^ 1];
        uint32_t out = work->starting[arcs[i]];
        if (!work->used[arcs[i - 1] / 2] || !work->used[arcs[i] / 2])
            return false;
        if (back == KERB_NONE || out == KERB_NONE) {
            if (arcs[i] == (arcs[i - 1] ^ 1))
                return false;
            continue;
        }
        if (work->courses.count)
            push_pieces(work);
        else
            push_course(work, back ^ 1);
        push_course(work, out);
    }
    return !work->failed && work->courses.count >= 2;
}

/* Bans the first `count` courses followed by `last`. */
static void add_ban(struct mapping *work, uint32_t count, uint32_t last, uint8_t kinds)
{
    struct layout *layout = work->layout;
    work->failed |=
        !KERB_PUSH(layout->bans, (struct course_ban){layout->ban_courses.count, count + 1, kinds});
    for (uint32_t i = 0; i <= count; i++)
        work->failed |= !KERB_PUSH(layout->ban_courses, i < count ? work->courses.items[i] : last);
}

/* A kind that cannot take the prescribed way is not bound to it. */
static void ban_all_else(struct mapping *work, uint8_t kinds)
{
    const struct layout *layout = work->layout;
    const uint32_t *courses = work->courses.items;
    for (uint32_t i = 0; i < work->courses.count; i++)
        kinds &= street_of(layout, courses[i])->access[courses[i] % 2];
    for (uint32_t i = 1; kinds && i < work->courses.count; i++) {
        uint32_t node = course_start(layout, courses[i]);
        for (uint32_t arm = layout->arms.first[node]; arm < layout->arms.first[node + 1]; arm++)
            if (layout->arms.members[arm] != courses[i])
                add_ban(work, i, layout->arms.members[arm], kinds);
    }
}

static void map_restrictions(struct mapping *work)
{
    const struct layout *layout = work->layout;
    const struct kerb_graph *graph = layout->graph;
    for (uint32_t arc = 0; arc < 2 * graph->edges.count; arc++)
        work->starting[arc] = KERB_NONE;
    for (uint32_t i = 0; i < layout->street_arcs.count; i++)
        work->used[layout->street_arcs.items[i] / 2] = true;
    for (uint32_t course = 0; course < 2 * layout->streets.count; course++)
        if (layout->nodes.items[course_start(layout, course)].vertex != KERB_NONE)
            work->starting[course_arc(layout, course, course_knot(layout, course, 0))] = course;
    for (uint32_t i = 0; i < graph->restrictions.count; i++) {
        const struct kerb_restriction *restriction = &graph->restrictions.items[i];
        if (!find_courses(work, restriction))
            continue;
        uint32_t before_last = work->courses.count - 1;
        if (restriction->only)
            ban_all_else(work, restriction->kinds);
        else
            add_ban(work, before_last, work->courses.items[before_last], restriction->kinds);
    }
}

bool kerb_layout_course_bans(struct layout *layout)
{
    struct mapping work = {.layout = layout};
    uint32_t *firsts = NULL;
    bool ok = KERB_ALLOCATE(work.starting, 2 * (size_t)layout->graph->edges.count) &&
              KERB_ALLOCATE(work.used, layout->graph->edges.count);
    if (ok)
        map_restrictions(&work);
    ok = ok && !work.failed && KERB_ALLOCATE(firsts, layout->bans.count);
    for (uint32_t i = 0; ok && i < layout->bans.count; i++)
        firsts[i] = layout->ban_courses.items[layout->bans.items[i].first_course];
    ok = ok && kerb_groups_build(&layout->bans_from, firsts, layout->bans.count, 2 * layout->streets.count);
    free(firsts);
    free(work.starting);
    free(work.used);
    free(work.courses.items);
    return ok;
}

static bool same_courses(const uint32_t *a, const uint32_t *b, uint32_t count)
{
    return memcmp(a, b, count * sizeof *a) == 0;
}

/* Follows `courses`, whose first is the last of `links`, through moves, and bans each way that covers them.
 */
static bool ban_onwards(struct layout *layout, struct kerb_indices *links, const uint32_t *courses,
                        uint32_t count, uint8_t kinds)
{
    struct kerb_network *network = layout->network;
    const struct move *move = first_move(layout, links->items[links->count - 1]);
    const struct move *end = first_move(layout, links->items[links->count - 1] + 1);
    while (move < end) {
        if (!same_courses(layout->move_courses.items + move->first_course, courses,
                          count < move->course_count ? count : move->course_count)) {
            move++;
        } else if (count > move->course_count) {
            courses += move->course_count - 1;
            count -= move->course_count - 1;
            if (!KERB_PUSH(*links, move->to))
                return false;
            end = first_move(layout, move->to + 1);
            move = first_move(layout, move->to);
        } else {
            bool ok = KERB_PUSH(network->bans,
                                (struct kerb_ban){network->ban_links.count, links->count + 1, kinds});
            for (uint32_t i = 0; i <= links->count; i++)
                ok = ok && KERB_PUSH(network->ban_links, i < links->count ? links->items[i] : move->to);
            if (!ok)
                return false;
            move++;
        }
    }
    return true;
}

bool kerb_layout_link_bans(struct layout *layout)
{
    struct kerb_indices links = {0};
    bool ok = true;
    for (const struct move *move = layout->moves.items; ok && move < KERB_END_OF(layout->moves); move++) {
        for (uint32_t start = 0; start + 1 < move->course_count; start++) {
            const uint32_t *rest = layout->move_courses.items + move->first_course + start;
            uint32_t covered = move->course_count - start;
            for (uint32_t i = layout->bans_from.first[*rest]; ok && i < layout->bans_from.first[*rest + 1];
                 i++) {
                const struct course_ban *ban = &layout->bans.items[layout->bans_from.members[i]];
                const uint32_t *courses = layout->ban_courses.items + ban->first_course;
                links.count = 0;
                if (ban->course_count > covered && same_courses(rest, courses, covered))
                    ok = KERB_PUSH(links, move->from) && KERB_PUSH(links, move->to) &&
                         ban_onwards(layout, &links, courses + covered - 1, ban->course_count - covered + 1,
                                     ban->kinds);
            }
        }
    }
    free(links.items);
    return ok;
}
