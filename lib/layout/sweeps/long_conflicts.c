/* Finds every pair of sweeps on which a long vehicle could touch any other. The items are the connections,
 * each with all of the lanes either side that lies outside their storage. */
#include "layout/batches.h"
#include "layout/sweeps/long_survey.h"

#include <stdlib.h>

static const struct kerb_fineness fineness = {0.08F, 0.22F};

enum {
    BATCH_CONNECTIONS = 512
};

struct search {
    const struct long_survey *survey;
    struct items items;
    struct kerb_groups stored; /* the network's conflicts, by their first connection */
};

/* One thread's state. */
struct searcher {
    const struct search *search;
    struct shelf shelf;
    struct kerb_indices near;
    struct KERB_ARRAY(struct kerb_long_conflict) found;
};

/* m along its entry lane at which a sweep begins. A lane without queue storage belongs to the sweeps into it,
 * but a small or large vehicle can still set off from where it stands among smaller ones. */
static float lead_in(const struct long_survey *survey, uint32_t lane, enum kerb_size size)
{
    for (int among = KERB_LONG; among >= (int)size; among--) {
        struct kerb_stretch storage =
            kerb_lane_storage(survey->network, survey->sweeps, lane, size, (enum kerb_size)among);
        if (!kerb_stretch_is_empty(storage))
            return storage.to;
    }
    return survey->network->lanes.items[lane].shape.length;
}

/* m along its exit lane at which it ends. */
static float lead_out(const struct long_survey *survey, uint32_t lane, enum kerb_size size)
{
    struct kerb_stretch storage = survey->sweeps->storage[lane][size];
    return kerb_stretch_is_empty(storage) ? survey->network->lanes.items[lane].shape.length : storage.from;
}

static struct kerb_stretch route_of(const void *context, uint32_t item, uint32_t rig, struct kerb_way *way,
                                    uint32_t *shape)
{
    const struct long_survey *survey = context;
    const struct kerb_connection *connection = &survey->network->connections.items[item];
    *shape = survey->network->lanes.count + item;
    *way = way_of(survey, rig, *shape);
    float from = way->start + lead_in(survey, connection->from_lane, size_of_rig(rig));
    return (struct kerb_stretch){fminf(from, (float)-kerb_rig_lead(&survey->rigs[rig])),
                                 connection->shape.length +
                                     lead_out(survey, connection->to_lane, size_of_rig(rig))};
}

static struct kerb_box bound_connection(const struct long_survey *survey, uint32_t index)
{
    const struct kerb_connection *connection = &survey->network->connections.items[index];
    const struct kerb_shape *before = &survey->network->lanes.items[connection->from_lane].shape;
    float from = before->length;
    for (enum kerb_size size = KERB_SMALL; size < KERB_SIZE_COUNT; size++)
        from = fminf(from, lead_in(survey, connection->from_lane, size));
    struct kerb_box box = KERB_EMPTY_BOX;
    kerb_long_bound(survey, before, (struct kerb_stretch){from, before->length}, &box);
    kerb_long_bound(survey, &connection->shape, (struct kerb_stretch){0, connection->shape.length}, &box);
    kerb_long_bound(survey, &survey->network->lanes.items[connection->to_lane].shape,
                    (struct kerb_stretch){0, lead_out(survey, connection->to_lane, KERB_LONG)}, &box);
    return box;
}

static struct piece_run run_of(const struct searcher *searcher, uint32_t first, uint32_t end)
{
    return (struct piece_run){searcher->shelf.pieces.items + first, searcher->shelf.pieces.items + end};
}

/* The pieces of one rig, from `first`. */
static struct piece_run rig_from(const struct piece *first, const struct piece *end)
{
    struct piece_run run = {first, first};
    while (run.end < end && run.end->owner == first->owner)
        run.end++;
    return run;
}

/* A trailer that cuts a corner falls behind its place in the queue, so keeping a gap may not be enough. */
static void add_own_overlaps(const struct searcher *searcher, const struct tracks *own,
                             struct kerb_overlap *overlap)
{
    const struct long_survey *survey = searcher->search->survey;
    struct piece_run all = run_of(searcher, own->first, own->end);
    struct kerb_overlap found = NO_OVERLAP;
    for (struct piece_run a = rig_from(all.first, all.end); a.first < all.end; a = rig_from(a.end, all.end)) {
        for (struct piece_run b = rig_from(all.first, all.end); b.first < all.end;
             b = rig_from(b.end, all.end)) {
            if (a.first->owner >= KERB_LONG || b.first->owner >= KERB_LONG)
                survey->kernels->extend(a, b, spacing_of(survey, a.first->owner, b.first->owner), &found);
        }
    }
    struct kerb_stretch both = {found.stretches[1].from, found.stretches[0].to};
    join_overlaps(overlap, &(struct kerb_overlap){{both, both}, {found.leads[0], found.leads[0]}});
}

static void add_overlaps(const struct searcher *searcher, const struct tracks *a, const struct tracks *b,
                         struct kerb_overlap *overlap)
{
    const struct contact_kernels *kernels = searcher->search->survey->kernels;
    if (kerb_boxes_meet(&a->long_box, &b->box))
        kernels->extend(run_of(searcher, a->first_long, a->end), run_of(searcher, b->first, b->end),
                        -INFINITY, overlap);
    if (kerb_boxes_meet(&a->box, &b->long_box))
        kernels->extend(run_of(searcher, a->first, a->first_long), run_of(searcher, b->first_long, b->end),
                        -INFINITY, overlap);
}

/* Where only long vehicles meet, whoever gives way to others at the junction gives way to one who does not.
 */
static enum kerb_yielder choose_yielder(const struct kerb_network *network, const uint32_t connections[2])
{
    const struct kerb_connection *a = &network->connections.items[connections[0]];
    const struct kerb_connection *b = &network->connections.items[connections[1]];
    const struct kerb_link *entries[2] = {&network->links.items[network->lanes.items[a->from_lane].link],
                                          &network->links.items[network->lanes.items[b->from_lane].link]};
    if (entries[0] == entries[1] || entries[0]->to != entries[1]->to || a->signal != KERB_NONE ||
        b->signal != KERB_NONE || !((a->flags ^ b->flags) & KERB_CONNECTION_GIVES_WAY))
        return KERB_NEITHER_YIELDS;
    return a->flags & KERB_CONNECTION_GIVES_WAY ? KERB_FIRST_YIELDS : KERB_SECOND_YIELDS;
}

/* What the network has of the pair. */
static struct kerb_long_conflict stored_conflict(const struct search *search, uint32_t first, uint32_t second)
{
    const struct kerb_network *network = search->survey->network;
    struct kerb_long_conflict conflict = {{first, second}, NO_OVERLAP, KERB_YIELDER_COUNT};
    for (uint32_t i = search->stored.first[first]; i < search->stored.first[first + 1]; i++) {
        const struct kerb_conflict *stored = &network->conflicts.items[search->stored.members[i]];
        if (stored->connections[1] != second)
            continue;
        for (int size = 0; size < KERB_STORED_SIZES; size++)
            if (!kerb_stretch_is_empty(stored->overlaps[size].stretches[0]))
                join_overlaps(&conflict.overlap, &stored->overlaps[size]);
        conflict.yielder = stored->yielder;
    }
    if (conflict.yielder == KERB_YIELDER_COUNT)
        conflict.yielder = (uint8_t)choose_yielder(network, conflict.connections);
    return conflict;
}

static int ascending(const void *a, const void *b)
{
    return (*(const uint32_t *)a > *(const uint32_t *)b) - (*(const uint32_t *)a < *(const uint32_t *)b);
}

/* Lists in order the connections that could touch one, and those that it has stored conflicts with. */
static bool find_near(struct searcher *searcher, const struct tracks *own)
{
    const struct search *search = searcher->search;
    struct kerb_indices *near = &searcher->near;
    near->count = 0;
    if (own->first < own->end && !kerb_grid_find(&search->items.grid, &own->box, near))
        return false;
    for (uint32_t i = search->stored.first[own->item]; i < search->stored.first[own->item + 1]; i++)
        if (!KERB_PUSH(*near,
                       search->survey->network->conflicts.items[search->stored.members[i]].connections[1]))
            return false;
    if (near->count > 1)
        qsort(near->items, near->count, sizeof *near->items, ascending);
    return true;
}

static bool compare_connection(struct searcher *searcher, uint32_t connection)
{
    struct tracks own;
    kerb_shelf_tidy(&searcher->shelf);
    if (!kerb_shelf_fetch(&searcher->shelf, connection, &own) || !find_near(searcher, &own))
        return false;
    for (uint32_t i = 0; i < searcher->near.count; i++) {
        uint32_t other = searcher->near.items[i];
        struct tracks theirs;
        if (other < connection || (i > 0 && other == searcher->near.items[i - 1]))
            continue;
        if (!kerb_shelf_fetch(&searcher->shelf, other, &theirs))
            return false;
        struct kerb_long_conflict conflict = stored_conflict(searcher->search, connection, other);
        if (other == connection)
            add_own_overlaps(searcher, &own, &conflict.overlap);
        else
            add_overlaps(searcher, &own, &theirs, &conflict.overlap);
        if (!kerb_stretch_is_empty(conflict.overlap.stretches[0]) && !KERB_PUSH(searcher->found, conflict))
            return false;
    }
    return true;
}

static bool compare_connections(void *context, void *desk, uint32_t first, uint32_t end)
{
    struct searcher *searcher = desk;
    searcher->search = context;
    kerb_shelf_start(&searcher->shelf, searcher->search->survey, &searcher->search->items, fineness);
    for (uint32_t connection = first; connection < end; connection++)
        if (!compare_connection(searcher, connection))
            return false;
    return true;
}

static bool keep_found(void *context, void *desk)
{
    const struct search *search = context;
    struct searcher *searcher = desk;
    return KERB_MOVE_ALL(search->survey->sweeps->conflicts, searcher->found);
}

static void clear_searcher(void *desk)
{
    struct searcher *searcher = desk;
    kerb_shelf_free(&searcher->shelf);
    free(searcher->near.items);
    free(searcher->found.items);
}

static bool group_stored(struct search *search)
{
    const struct kerb_network *network = search->survey->network;
    uint32_t *keys = NULL;
    if (!KERB_ALLOCATE(keys, network->conflicts.count))
        return false;
    for (uint32_t i = 0; i < network->conflicts.count; i++)
        keys[i] = network->conflicts.items[i].connections[0];
    bool ok = kerb_groups_build(&search->stored, keys, network->conflicts.count, network->connections.count);
    free(keys);
    return ok;
}

bool kerb_long_conflicts(const struct long_survey *survey)
{
    const double cell_size = 128; /* m */
    struct search search = {.survey = survey, .items = {route_of, .context = survey}};
    bool ok = group_stored(&search) && KERB_ALLOCATE(search.items.boxes, survey->network->connections.count);
    uint32_t count = ok ? survey->network->connections.count : 0;
#pragma omp parallel for num_threads(survey->threads) schedule(dynamic, 1024)
    for (uint32_t connection = 0; connection < count; connection++)
        search.items.boxes[connection] = bound_connection(survey, connection);
    struct batches batches = {count,         BATCH_CONNECTIONS,   sizeof(struct searcher),
                              &search,       compare_connections, keep_found,
                              clear_searcher};
    ok = ok && kerb_items_index(&search.items, survey, count, cell_size) &&
         kerb_run_batches(&batches, survey->threads);
    kerb_items_free(&search.items);
    kerb_groups_free(&search.stored);
    return ok;
}
