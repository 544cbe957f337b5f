/* Cell lists and Verlet lists. The plane is folded on to a table that follows the number of pedestrians, in
 * which three cells side by side stay side by side. */
#include "sim/space/crowd/crowd.h"

#include "models/forces/steering.h"

#include <stdlib.h>
#include <string.h>

static const double tidying_interval = 10; /* s; a new order of samples costs bytes in a trajectory */

enum {
    LEAST_STRIDE = 8,
    CELL_BIAS = 1 << 30 /* makes truncation round down */
};

void kerb_crowd_index_free(struct crowd_index *index)
{
    for (uint32_t i = 0; i < index->blocks.count; i++)
        free(index->blocks.items[i].items);
    void *arrays[] = {index->first_slots.items, index->cells.items,      index->pedestrians.items,
                      index->x.items,           index->y.items,          index->marks.items,
                      index->next_marks.items,  index->wall_views.items, index->neighbourhoods.items,
                      index->blocks.items};
    for (uint32_t i = 0; i < KERB_COUNT_OF(arrays); i++)
        free(arrays[i]);
}

/* The order of a pedestrian's neighbours is that in which their forces are summed. */
void kerb_crowd_index_archive(struct crowd_index *index, struct kerb_archive *archive)
{
    KERB_ARCHIVE(archive, index->stale);
    KERB_ARCHIVE(archive, index->intact);
    KERB_ARCHIVE(archive, index->next_tidying);
    KERB_ARCHIVE(archive, index->all_in_sight);
    KERB_ARCHIVE(archive, index->per_metre);
    KERB_ARCHIVE(archive, index->stride);
    KERB_ARCHIVE(archive, index->mask);
    KERB_ARCHIVE_ARRAY(archive, index->first_slots);
    KERB_ARCHIVE_ARRAY(archive, index->cells);
    KERB_ARCHIVE_ARRAY(archive, index->pedestrians);
    KERB_ARCHIVE_ARRAY(archive, index->x);
    KERB_ARCHIVE_ARRAY(archive, index->y);
    KERB_ARCHIVE_ARRAY(archive, index->marks);
    KERB_ARCHIVE_ARRAY(archive, index->next_marks);
    KERB_ARCHIVE_ARRAY(archive, index->neighbourhoods);
    for (uint32_t i = 0; kerb_is_loading(archive) && i < index->blocks.count; i++)
        free(index->blocks.items[i].items);
    KERB_ARCHIVE_ARRAY(archive, index->blocks);
    for (uint32_t i = 0; i < index->blocks.count; i++)
        KERB_ARCHIVE_OWNED_ARRAY(archive, index->blocks.items[i]);
}

static uint32_t cell_along(const struct crowd_index *index, double metres)
{
    return (uint32_t)(metres * index->per_metre + CELL_BIAS);
}

static uint32_t cell_number(const struct crowd_index *index, uint32_t column, uint32_t row)
{
    return (row * index->stride + column) & index->mask;
}

static bool make_room(struct crowd_index *index, uint32_t count)
{
    uint32_t side = LEAST_STRIDE;
    while ((uint64_t)side * side < count / 2)
        side *= 2;
    index->stride = side + 1;
    index->mask = side * side - 1;
    size_t blocks = (count + SLOTS_IN_BLOCK - 1) / SLOTS_IN_BLOCK;
    index->first_slots.count = 0;
    return KERB_RESIZE(index->first_slots, (size_t)index->mask + 3) && KERB_RESIZE(index->cells, count) &&
           KERB_RESIZE(index->pedestrians, count) && KERB_RESIZE(index->x, (size_t)count + KERB_BLOCK) &&
           KERB_RESIZE(index->y, (size_t)count + KERB_BLOCK) &&
           KERB_RESIZE(index->marks, (size_t)count + 1) &&
           KERB_RESIZE(index->next_marks, (size_t)count + 1) && KERB_RESIZE(index->wall_views, count) &&
           KERB_RESIZE(index->neighbourhoods, count) &&
           (blocks <= index->blocks.count || KERB_RESIZE(index->blocks, blocks));
}

/* Lists the marks by pedestrian, in `next_marks`. Pedestrians themselves lie in other threads' caches, so
 * they are read only if they must be. */
static void gather_marks(struct kerb_space *space)
{
    struct crowd_index *index = &space->index;
    uint32_t count = space->pedestrians.count;
    if (index->intact) {
        for (uint32_t slot = 0; slot < count; slot++)
            index->next_marks.items[index->pedestrians.items[slot]] = index->marks.items[slot];
        return;
    }
    const struct kerb_ground *ground = space->pedestrians.items[0].ground;
    index->all_in_sight = !ground || ground->walls.convex;
    for (uint32_t i = 0; i < count; i++) {
        const struct pedestrian *pedestrian = &space->pedestrians.items[i];
        index->next_marks.items[i] = kerb_walker_mark(&space->model, &pedestrian->walker,
                                                      pedestrian->walker.at, pedestrian->walker.velocity);
        index->all_in_sight &= pedestrian->ground == ground;
    }
}

static void sort_into_cells(struct crowd_index *index, uint32_t count)
{
    uint32_t *first = index->first_slots.items;
    for (uint32_t i = 0; i < count; i++) {
        const struct kerb_mark *mark = &index->next_marks.items[i];
        index->cells.items[i] = cell_number(index, cell_along(index, mark->x), cell_along(index, mark->y));
        first[index->cells.items[i] + 2]++;
    }
    for (uint32_t cell = 2; cell <= index->mask + 2; cell++)
        first[cell] += first[cell - 1];
    for (uint32_t i = 0; i < count; i++) {
        uint32_t slot = first[index->cells.items[i] + 1]++;
        index->pedestrians.items[slot] = i;
        index->marks.items[slot] = index->next_marks.items[i];
        index->x.items[slot] = index->marks.items[slot].x;
        index->y.items[slot] = index->marks.items[slot].y;
    }
    index->marks.items[count] = index->next_marks.items[count] = KERB_NOBODY;
}

/* Puts each pedestrian at the number of its slot, so that neighbours lie together in memory. */
static void tidy(struct kerb_space *space)
{
    struct pedestrian *pedestrians = space->pedestrians.items;
    uint32_t *sources = space->index.pedestrians.items;
    space->index.next_tidying = now_of(space) + tidying_interval;
    for (uint32_t start = 0; start < space->pedestrians.count; start++) {
        if (sources[start] == start)
            continue;
        struct pedestrian lifted = pedestrians[start];
        for (uint32_t slot = start, from = 0; sources[slot] != slot; slot = from) {
            from = sources[slot];
            pedestrians[slot] = from == start ? lifted : pedestrians[from];
            sources[slot] = slot;
        }
    }
}

static unsigned find_wall_views(void *context, uint32_t block)
{
    const struct kerb_space *space = context;
    for (uint32_t slot = block * SLOTS_IN_BLOCK; slot < end_of_block(space, block); slot++) {
        const struct pedestrian *pedestrian = &space->pedestrians.items[space->index.pedestrians.items[slot]];
        const struct kerb_walls *walls = walls_of(pedestrian->ground);
        space->index.wall_views.items[slot] =
            (struct wall_view){walls, walls ? kerb_walls_distance(walls, pedestrian->walker.at, NULL) : 0};
    }
    return 0;
}

static struct kerb_vec place_of(const struct kerb_space *space, uint32_t slot)
{
    return kerb_along(space->model.origin,
                      (struct kerb_vec){space->index.x.items[slot], space->index.y.items[slot]}, 1);
}

static bool are_in_sight(const struct kerb_space *space, uint32_t slot, uint32_t other)
{
    const struct wall_view *a = &space->index.wall_views.items[slot];
    const struct wall_view *b = &space->index.wall_views.items[other];
    if (!a->walls || !b->walls)
        return true;
    if (a->walls != b->walls || a->walls->convex)
        return a->walls == b->walls;
    struct kerb_vec between = kerb_minus(place_of(space, slot), place_of(space, other));
    return kerb_dot(between, between) < (a->room + b->room) * (a->room + b->room) ||
           kerb_walls_clear(a->walls, place_of(space, slot), place_of(space, other), 0);
}

/* Moves those out of sight to the end, and returns how many others there are. */
static uint32_t sort_by_sight(const struct kerb_space *space, uint32_t slot, uint32_t *others, uint32_t count)
{
    uint32_t seen = 0;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t other = others[i];
        if (are_in_sight(space, slot, other)) {
            others[i] = others[seen];
            others[seen++] = other;
        }
    }
    return seen;
}

static bool list_neighbours(const struct kerb_space *space, uint32_t slot, struct kerb_indices *list)
{
    const struct crowd_index *index = &space->index;
    const uint32_t *first = index->first_slots.items;
    uint32_t column = cell_along(index, index->x.items[slot]);
    uint32_t row = cell_along(index, index->y.items[slot]);
    uint32_t begin = list->count;
    struct kerb_pair_scan scan = {index->x.items, index->y.items, .self = slot,
                                  .reach = (float)(1 / index->per_metre)};
    for (uint32_t j = row - 1; j != row + 2; j++) {
        /* Three cells at once, unless the table ends among them. */
        uint32_t span = cell_number(index, column - 1, j) + 2 <= index->mask ? 3 : 1;
        for (uint32_t i = column - 1; i != column + 2; i += span) {
            scan.first = first[cell_number(index, i, j)];
            scan.end = first[cell_number(index, i, j) + span];
            if (!KERB_RESERVE(*list, (size_t)list->count + scan.end - scan.first + 2 * (size_t)KERB_BLOCK))
                return false;
            list->count += space->model.kernels->scan(&scan, list->items + list->count);
        }
    }
    uint32_t *others = list->items + begin;
    uint32_t count = list->count - begin;
    uint32_t seen = index->all_in_sight ? count : sort_by_sight(space, slot, others, count);
    uint32_t filler = -seen % KERB_BLOCK;
    if (seen < count)
        memmove(others + seen + filler, others + seen, (count - seen) * sizeof *others);
    for (uint32_t i = 0; i < filler; i++)
        others[seen + i] = space->pedestrians.count;
    list->count += filler;
    index->neighbourhoods.items[slot] = (struct neighbourhood){begin, seen + filler, count - seen};
    return true;
}

/* 1 if memory ran out. */
static unsigned list_block(void *context, uint32_t block)
{
    const struct kerb_space *space = context;
    struct kerb_indices list = space->index.blocks.items[block];
    bool ok = true;
    list.count = 0;
    for (uint32_t slot = block * SLOTS_IN_BLOCK; ok && slot < end_of_block(space, block); slot++)
        ok = list_neighbours(space, slot, &list);
    space->index.blocks.items[block] = list;
    return !ok;
}

static double sight_of(const struct kerb_space *space)
{
    double reach = space->parameters->area.walker.reach;
    bool steering = space->walkers && space->core->settings.walk == KERB_WALK_STEERING;
    return steering ? kerb_max(reach, KERB_STEERING_SIGHT) : reach;
}

void kerb_crowd_index_update(struct kerb_space *space)
{
    struct crowd_index *index = &space->index;
    uint32_t count = space->pedestrians.count;
    if ((index->intact && !index->stale) || count == 0)
        return;
    index->per_metre =
        1 / (sight_of(space) + space->parameters->area.walker.reach * space->parameters->area.skin);
    if (!make_room(index, count)) {
        space->failed = true;
        return;
    }
    gather_marks(space);
    sort_into_cells(index, count);
    if (count >= LARGE_CROWD && now_of(space) >= index->next_tidying)
        tidy(space);
    if (!index->all_in_sight)
        (void)for_each_block(space, find_wall_views);
    space->failed |= for_each_block(space, list_block) != 0;
    index->stale = false;
    index->intact = true;
}

void kerb_crowd_index_find(struct kerb_space *space, struct kerb_vec at, double range)
{
    const struct crowd_index *index = &space->index;
    uint32_t count = space->pedestrians.count;
    struct kerb_indices *found = &space->found;
    found->count = 0;
    space->failed |= !KERB_RESERVE(*found, count);
    if (count == 0 || space->failed)
        return;
    at = kerb_minus(at, space->model.origin);
    range += space->parameters->area.walker.reach * space->parameters->area.skin / 2;
    double across = 2 * range * index->per_metre + 2;
    if (across * across > count) {
        for (uint32_t slot = 0; slot < count; slot++)
            if (fabs(index->x.items[slot] - at.x) <= range && fabs(index->y.items[slot] - at.y) <= range)
                found->items[found->count++] = slot;
        return;
    }
    for (uint32_t row = cell_along(index, at.y - range); row <= cell_along(index, at.y + range); row++) {
        for (uint32_t column = cell_along(index, at.x - range); column <= cell_along(index, at.x + range);
             column++) {
            const uint32_t *first = index->first_slots.items + cell_number(index, column, row);
            for (uint32_t slot = first[0]; slot < first[1]; slot++)
                if (cell_along(index, index->x.items[slot]) == column &&
                    cell_along(index, index->y.items[slot]) == row)
                    found->items[found->count++] = slot;
        }
    }
}
