#include "route/hierarchy/dissection.h"

#include "base/algorithms/order.h"

#include <stdlib.h>
#include <string.h>

enum {
    DIRECTION_COUNT = 4,
    DEEPEST = 128 /* each half is at most three quarters of its cell */
};

/* Marks above the number of any pass. */
#define SOURCE UINT32_MAX
#define SINK (UINT32_MAX - 1)

static const struct kerb_vec directions[DIRECTION_COUNT] = {{1, 0}, {0, 1}, {1, 1}, {1, -1}};

/* All the links between two junctions, as seen from one of them. */
struct street {
    uint32_t to, twin;
    uint32_t capacity; /* 0 once it is cut */
    uint32_t room;     /* for more flow */
};

/* A part that is yet to be cut, as a run of each list of junctions and a run of the links. */
struct cell {
    uint32_t first, count;
    uint32_t first_link, link_count;
};

struct dissection {
    struct kerb_plan_link *links, *spare_links;
    uint32_t *first_street; /* for each junction, and one more */
    uint32_t *street_counts;
    struct street *streets;
    uint32_t *lists[DIRECTION_COUNT]; /* the junctions of each cell, sorted along a direction */
    uint32_t *marks;                  /* for each junction: SOURCE, SINK, or the last pass to reach it */
    uint32_t *reached_by;             /* for each junction, a street */
    uint32_t *queue;
    bool *near; /* for each junction, whether it is on the sources' side of the best cut */
};

static struct street *street_between(struct dissection *work, uint32_t from, uint32_t to)
{
    struct street *streets = work->streets + work->first_street[from];
    for (uint32_t i = 0; i < work->street_counts[from]; i++)
        if (streets[i].to == to)
            return &streets[i];
    streets[work->street_counts[from]].to = to;
    return &streets[work->street_counts[from]++];
}

static void list_streets(struct dissection *work, uint32_t link_count, uint32_t junction_count)
{
    for (uint32_t i = 0; i < link_count; i++) {
        work->first_street[work->links[i].from + 1]++;
        work->first_street[work->links[i].to + 1]++;
    }
    for (uint32_t i = 0; i < junction_count; i++)
        work->first_street[i + 1] += work->first_street[i];
    for (uint32_t i = 0; i < link_count; i++) {
        struct street *there = street_between(work, work->links[i].from, work->links[i].to);
        struct street *back = street_between(work, work->links[i].to, work->links[i].from);
        there->twin = (uint32_t)(back - work->streets);
        back->twin = (uint32_t)(there - work->streets);
        back->capacity = ++there->capacity;
    }
}

/* Lists the junctions that have links, and gives their count, or KERB_NONE if memory ran out. */
static uint32_t sort_junctions(struct dissection *work, const struct kerb_vec *places,
                               uint32_t junction_count)
{
    const double farthest = 1e9; /* m */
    uint32_t *used = work->queue;
    uint32_t *keys = work->marks;
    uint32_t count = 0;
    for (uint32_t i = 0; i < junction_count; i++)
        if (work->street_counts[i] > 0)
            used[count++] = i;
    for (int direction = 0; direction < DIRECTION_COUNT; direction++) {
        for (uint32_t i = 0; i < count; i++)
            keys[i] = (uint32_t)kerb_clamp(farthest + kerb_dot(places[used[i]], directions[direction]), 0,
                                           2 * farthest);
        if (!KERB_ALLOCATE(work->lists[direction], count) || !kerb_rank_keys(keys, count))
            return KERB_NONE;
        for (uint32_t i = 0; i < count; i++)
            work->lists[direction][keys[i]] = used[i];
    }
    return count;
}

/* Sends as much as there is room for along the way by which a pass has come to a street, and over that. */
static uint32_t augment(const struct dissection *work, uint32_t last)
{
    struct street *streets = work->streets;
    uint32_t amount = UINT32_MAX;
    for (uint32_t i = last; i != KERB_NONE && amount > 0; i = work->reached_by[streets[streets[i].twin].to])
        amount = streets[i].room < amount ? streets[i].room : amount;
    for (uint32_t i = last; i != KERB_NONE && amount > 0; i = work->reached_by[streets[streets[i].twin].to]) {
        streets[i].room -= amount;
        streets[streets[i].twin].room += amount;
    }
    return amount;
}

/* One search in breadth from the sources at the head of the queue, with flow sent to each sink that it meets.
 * Gives that flow, and counts the other junctions that it reaches. */
static uint32_t flood(const struct dissection *work, uint32_t pass, uint32_t source_count, uint32_t *reached)
{
    uint32_t flow = 0;
    uint32_t count = source_count;
    for (uint32_t next = 0; next < count; next++) {
        uint32_t first = work->first_street[work->queue[next]];
        uint32_t end = first + work->street_counts[work->queue[next]];
        for (uint32_t i = first; i < end; i++) {
            uint32_t to = work->streets[i].to;
            if (work->streets[i].room == 0)
                continue;
            if (work->marks[to] < pass) {
                work->marks[to] = pass;
                work->reached_by[to] = i;
                work->queue[count++] = to;
            } else if (work->marks[to] == SINK) {
                flow += augment(work, i);
            }
        }
    }
    *reached = count - source_count;
    return flow;
}

/* Makes the first junctions of a list the sources and the last the sinks, with no flow between. Queues the
 * sources that have a street to anything else, and gives their count. */
static uint32_t drain(const struct dissection *work, const uint32_t *list, uint32_t count, uint32_t ends)
{
    for (uint32_t i = 0; i < count; i++)
        work->marks[list[i]] = i < ends ? SOURCE : i >= count - ends ? SINK : 0;
    uint32_t queued = 0;
    for (uint32_t i = 0; i < count - ends; i++) {
        struct street *streets = work->streets + work->first_street[list[i]];
        bool borders = false;
        for (uint32_t j = 0; j < work->street_counts[list[i]]; j++) {
            streets[j].room = streets[j].capacity;
            borders |= work->marks[streets[j].to] != SOURCE;
        }
        if (i < ends && borders) {
            work->reached_by[list[i]] = KERB_NONE;
            work->queue[queued++] = list[i];
        }
    }
    return queued;
}

/* Takes the least cut across a list if it beats the best, by the links that are cut for each junction of the
 * smaller side. */
static void try_cut(const struct dissection *work, const uint32_t *list, uint32_t count, uint32_t widest,
                    double *best)
{
    uint32_t ends = (count + 3) / 4;
    uint32_t source_count = drain(work, list, count, ends);
    uint32_t pass = 0;
    uint32_t flow = 0;
    uint32_t reached = 0;
    for (uint32_t more = 1; more > 0; flow += more) {
        if (flow > widest || 2.0 * flow >= *best * count)
            return;
        more = flood(work, ++pass, source_count, &reached);
    }
    double score = flow / kerb_min(ends + reached, count - ends - reached);
    if (score >= *best)
        return;
    *best = score;
    for (uint32_t i = 0; i < count; i++)
        work->near[list[i]] = i < ends || work->marks[list[i]] == pass;
}

/* Moves the near junctions of a list ahead of the rest, each in their order, and gives their count. */
static uint32_t part_list(const struct dissection *work, uint32_t *list, uint32_t count)
{
    uint32_t near_count = 0;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t junction = list[i];
        work->queue[i - near_count] = junction;
        list[near_count] = junction;
        near_count += work->near[junction];
    }
    memcpy(list + near_count, work->queue, (count - near_count) * sizeof *list);
    return near_count;
}

enum side {
    NEAR,
    FAR,
    OUTWARD,
    INWARD,
    SIDE_COUNT
};

static enum side side_of(const struct dissection *work, struct kerb_plan_link link)
{
    if (work->near[link.from])
        return work->near[link.to] ? NEAR : OUTWARD;
    return work->near[link.to] ? INWARD : FAR;
}

static void split(struct dissection *work, struct cell cell, struct cell halves[2])
{
    uint32_t near_count = 0;
    for (int direction = 0; direction < DIRECTION_COUNT; direction++)
        near_count = part_list(work, work->lists[direction] + cell.first, cell.count);
    struct kerb_plan_link *links = work->links + cell.first_link;
    uint32_t next[SIDE_COUNT + 1] = {0};
    for (uint32_t i = 0; i < cell.link_count; i++)
        next[side_of(work, work->spare_links[i] = links[i]) + 1]++;
    halves[NEAR] = (struct cell){cell.first, near_count, cell.first_link, next[NEAR + 1]};
    halves[FAR] = (struct cell){cell.first + near_count, cell.count - near_count,
                                cell.first_link + next[NEAR + 1], next[FAR + 1]};
    for (int side = 0; side < SIDE_COUNT; side++)
        next[side + 1] += next[side];
    for (uint32_t i = 0; i < cell.link_count; i++)
        links[next[side_of(work, work->spare_links[i])]++] = work->spare_links[i];
    for (uint32_t i = next[FAR]; i < cell.link_count; i++) {
        struct street *cut = street_between(work, links[i].from, links[i].to);
        cut->capacity = work->streets[cut->twin].capacity = 0;
    }
}

static bool cut_all(struct dissection *work, struct cell whole, uint32_t widest)
{
    struct cell cells[DEEPEST] = {whole};
    for (uint32_t count = 1; count > 0;) {
        struct cell cell = cells[--count];
        if (cell.count < 3 || cell.link_count < 3)
            continue;
        double best = INFINITY;
        for (int direction = 0; direction < DIRECTION_COUNT; direction++)
            try_cut(work, work->lists[direction] + cell.first, cell.count, widest, &best);
        if (best == INFINITY)
            return false;
        split(work, cell, cells + count);
        count += 2;
    }
    return true;
}

bool kerb_dissect(struct kerb_plan_link *links, uint32_t link_count, const struct kerb_vec *junctions,
                  uint32_t junction_count, uint32_t widest)
{
    struct dissection work = {.links = links};
    bool ok = KERB_ALLOCATE(work.spare_links, link_count) &&
              KERB_ALLOCATE(work.first_street, (size_t)junction_count + 1) &&
              KERB_ALLOCATE(work.street_counts, junction_count) &&
              KERB_ALLOCATE(work.streets, 2 * (size_t)link_count) &&
              KERB_ALLOCATE(work.marks, junction_count) && KERB_ALLOCATE(work.reached_by, junction_count) &&
              KERB_ALLOCATE(work.queue, junction_count) && KERB_ALLOCATE(work.near, junction_count);
    if (ok) {
        list_streets(&work, link_count, junction_count);
        uint32_t count = sort_junctions(&work, junctions, junction_count);
        ok = count != KERB_NONE && cut_all(&work, (struct cell){0, count, 0, link_count}, widest);
    }
    for (int direction = 0; direction < DIRECTION_COUNT; direction++)
        free(work.lists[direction]);
    free(work.spare_links);
    free(work.first_street);
    free(work.street_counts);
    free(work.streets);
    free(work.marks);
    free(work.reached_by);
    free(work.queue);
    free(work.near);
    return ok;
}
