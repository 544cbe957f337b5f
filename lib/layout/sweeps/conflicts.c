/* Finds every pair of sweeps on which two bodies could touch, whether or not they are in one junction. */
#include "layout/batches.h"
#include "layout/layout.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

static const float lane_turn = 0.12F; /* rad that one pose stands for */

enum {
    BATCH_JUNCTIONS = 64
};

struct sweep {
    uint32_t connection;
    uint32_t first_piece, piece_count, pose_count;
    struct kerb_box boxes[KERB_STORED_SIZES];
};

/* A box in half the room, as there is one for each connection when memory is fullest. */
struct rough_box {
    float west, south, east, north;
};

/* Boxes that hold the sweeps. */
struct bounds {
    const struct layout *layout;
    struct rough_box *connections;
    struct kerb_box *junctions;
    struct kerb_grid grid; /* of the junctions */
};

/* One thread's sweeps: those of a junction, and then the later ones that come near it. */
struct comparison {
    const struct bounds *bounds;
    struct KERB_ARRAY(struct sweep) sweeps;
    struct pieces pieces;
    struct kerb_indices near;
    struct kerb_conflicts found;
};

/* The part of its entry lane that a sweep covers. A lane without queue storage belongs to the sweeps into
 * it. */
static struct kerb_stretch lead_in(const struct kerb_lane *lane, enum kerb_size size)
{
    struct kerb_stretch storage =
        lane->storage[size == KERB_SMALL ? KERB_STORAGE_SMALL_ALONE : KERB_STORAGE_LARGE];
    if (size == KERB_LARGE && kerb_stretch_is_empty(storage))
        storage = lane->storage[KERB_STORAGE_SMALL_AMONG_LARGE];
    return (struct kerb_stretch){kerb_stretch_is_empty(storage) ? lane->shape.length : storage.to,
                                 lane->shape.length};
}

static struct kerb_stretch lead_out(const struct kerb_lane *lane, enum kerb_size size)
{
    struct kerb_stretch storage =
        lane->storage[size == KERB_SMALL ? KERB_STORAGE_SMALL_ALONE : KERB_STORAGE_LARGE];
    return (struct kerb_stretch){0, kerb_stretch_is_empty(storage) ? lane->shape.length : storage.from};
}

static struct kerb_stretch longest_lead_in(const struct kerb_lane *lane)
{
    return (struct kerb_stretch){
        (float)kerb_min(lead_in(lane, KERB_SMALL).from, lead_in(lane, KERB_LARGE).from), lane->shape.length};
}

static struct rough_box roughen(struct kerb_box box)
{
    double margin = FLT_EPSILON * (fabs(box.west) + fabs(box.south) + fabs(box.east) + fabs(box.north));
    return (struct rough_box){(float)(box.west - margin), (float)(box.south - margin),
                              (float)(box.east + margin), (float)(box.north + margin)};
}

static bool meets(const struct kerb_box *box, struct rough_box rough)
{
    return kerb_boxes_meet(box, &(struct kerb_box){rough.west, rough.south, rough.east, rough.north});
}

static void bound_junction(const struct kerb_network *network, uint32_t index, struct bounds *bounds)
{
    const struct kerb_junction *junction = &network->junctions.items[index];
    bounds->junctions[index] = KERB_EMPTY_BOX;
    for (uint32_t i = junction->first_connection; i < junction->first_connection + junction->connection_count;
         i++) {
        const struct kerb_connection *connection = &network->connections.items[i];
        const struct kerb_lane *from = &network->lanes.items[connection->from_lane];
        const struct kerb_lane *to = &network->lanes.items[connection->to_lane];
        struct kerb_box box = KERB_EMPTY_BOX;
        kerb_bodies_bound(network, &from->shape, longest_lead_in(from), LARGE_REACH, &box);
        kerb_bodies_bound(network, &connection->shape, (struct kerb_stretch){0, connection->shape.length},
                          LARGE_REACH, &box);
        kerb_bodies_bound(network, &to->shape, lead_out(to, KERB_LARGE), LARGE_REACH, &box);
        bounds->connections[i] = roughen(box);
        kerb_box_join(&bounds->junctions[index], &box);
    }
}

static bool add_sweep(struct comparison *work, uint32_t index)
{
    struct pieces *pieces = &work->pieces;
    const struct kerb_connection *connection = &pieces->network->connections.items[index];
    const struct kerb_lane *from = &pieces->network->lanes.items[connection->from_lane];
    const struct kerb_lane *to = &pieces->network->lanes.items[connection->to_lane];
    struct kerb_stretch ranges[KERB_STORED_SIZES];
    for (enum kerb_size size = 0; size < KERB_STORED_SIZES; size++)
        ranges[size] = (struct kerb_stretch){lead_in(from, size).from - from->shape.length,
                                             connection->shape.length + lead_out(to, size).to};
    struct sweep sweep = {index, pieces->done.count, .boxes = {KERB_EMPTY_BOX, KERB_EMPTY_BOX}};
    kerb_pieces_begin(pieces, pieces->network->lanes.count + index, ranges);
    if (!kerb_pieces_add_lane(pieces, connection->from_lane, longest_lead_in(from), -from->shape.length) ||
        !kerb_pieces_add_connection(pieces, index) ||
        !kerb_pieces_add_lane(pieces, connection->to_lane, lead_out(to, KERB_LARGE),
                              connection->shape.length) ||
        !kerb_pieces_end(pieces))
        return false;
    sweep.piece_count = pieces->done.count - sweep.first_piece;
    for (uint32_t i = sweep.first_piece; i < pieces->done.count; i++) {
        sweep.pose_count += pieces->done.items[i].count;
        for (enum kerb_size size = 0; size < KERB_STORED_SIZES; size++)
            kerb_box_join(&sweep.boxes[size], &pieces->done.items[i].sizes[size].box);
    }
    return KERB_PUSH(work->sweeps, sweep);
}

static struct piece_run run_of(const struct comparison *work, const struct sweep *sweep)
{
    const struct piece *first = work->pieces.done.items + sweep->first_piece;
    return (struct piece_run){first, first + sweep->piece_count};
}

/* A sweep conflicts with itself only where it bends back so far that keeping a gap is not enough. */
static bool find_own_overlap(const struct comparison *work, const struct sweep *sweep, enum kerb_size size,
                             struct kerb_overlap *overlap)
{
    struct kerb_overlap found;
    if (is_gentle(run_of(work, sweep).first, NULL, size) ||
        !work->pieces.kernels->overlap(run_of(work, sweep), run_of(work, sweep), size,
                                       2 * half_length_of(size) + (float)KERB_LEAST_GAP, &found))
        return false;
    struct kerb_stretch both = {found.stretches[1].from, found.stretches[0].to};
    *overlap = (struct kerb_overlap){{both, both}, {found.leads[0], found.leads[0]}};
    return true;
}

static bool find_overlap(const struct comparison *work, const struct sweep *a, const struct sweep *b,
                         enum kerb_size size, struct kerb_overlap *overlap)
{
    *overlap = (struct kerb_overlap){{KERB_EMPTY_STRETCH, KERB_EMPTY_STRETCH}, {0, 0}};
    if (a == b)
        return find_own_overlap(work, a, size, overlap);
    /* The work is a step for each pose of the first and piece of the second. */
    int swap = (uint64_t)a->pose_count * b->piece_count > (uint64_t)b->pose_count * a->piece_count;
    struct kerb_overlap found;
    if (!kerb_boxes_meet(&a->boxes[size], &b->boxes[size]) ||
        !work->pieces.kernels->overlap(run_of(work, swap ? b : a), run_of(work, swap ? a : b), size,
                                       -INFINITY, &found))
        return false;
    *overlap = (struct kerb_overlap){{found.stretches[swap], found.stretches[1 - swap]},
                                     {found.leads[swap], found.leads[1 - swap]}};
    return true;
}

static int ascending(const void *a, const void *b)
{
    return *(const uint32_t *)a < *(const uint32_t *)b ? -1 : 1;
}

static bool gather_sweeps(struct comparison *work, uint32_t own)
{
    const struct kerb_junction *junctions = work->pieces.network->junctions.items;
    struct kerb_box box = KERB_EMPTY_BOX;
    work->sweeps.count = work->pieces.done.count = 0;
    for (uint32_t i = 0; i < junctions[own].connection_count; i++) {
        if (!add_sweep(work, junctions[own].first_connection + i))
            return false;
        for (enum kerb_size size = 0; size < KERB_STORED_SIZES; size++)
            kerb_box_join(&box, &work->sweeps.items[i].boxes[size]);
    }
    if (!kerb_grid_find(&work->bounds->grid, &box, &work->near))
        return false;
    if (work->near.count > 1)
        qsort(work->near.items, work->near.count, sizeof *work->near.items, ascending);
    for (uint32_t i = 0; i < work->near.count; i++) {
        const struct kerb_junction *other = &junctions[work->near.items[i]];
        for (uint32_t connection = other->first_connection;
             work->near.items[i] > own && connection < other->first_connection + other->connection_count;
             connection++)
            if (meets(&box, work->bounds->connections[connection]) && !add_sweep(work, connection))
                return false;
    }
    return true;
}

static bool compare_junction(struct comparison *work, uint32_t index)
{
    uint32_t connection_count = work->pieces.network->junctions.items[index].connection_count;
    if (connection_count > 0 && !gather_sweeps(work, index))
        return false;
    for (uint32_t i = 0; i < connection_count; i++) {
        const struct sweep *a = &work->sweeps.items[i];
        for (const struct sweep *b = a; b < KERB_END_OF(work->sweeps); b++) {
            struct kerb_conflict conflict = {.connections = {a->connection, b->connection}};
            bool small = find_overlap(work, a, b, KERB_SMALL, &conflict.overlaps[KERB_SMALL]);
            bool large = find_overlap(work, a, b, KERB_LARGE, &conflict.overlaps[KERB_LARGE]);
            if ((small || large) && !KERB_PUSH(work->found, conflict))
                return false;
        }
    }
    return true;
}

static bool compare_junctions(void *context, void *desk, uint32_t first, uint32_t end)
{
    struct comparison *work = desk;
    work->bounds = context;
    work->pieces.kernels = work->bounds->layout->contacts;
    work->pieces.network = work->bounds->layout->network;
    work->pieces.lane_turn = lane_turn;
    for (uint32_t i = first; i < end; i++)
        if (!compare_junction(work, i))
            return false;
    return true;
}

static bool keep_conflicts(void *context, void *desk)
{
    const struct bounds *bounds = context;
    struct comparison *work = desk;
    return KERB_MOVE_ALL(bounds->layout->network->conflicts, work->found);
}

static void clear_comparison(void *desk)
{
    struct comparison *work = desk;
    free(work->found.items);
    free(work->sweeps.items);
    free(work->near.items);
    free(work->pieces.done.items);
}

bool kerb_layout_conflicts(struct layout *layout)
{
    const double cell_size = 96; /* m */
    /* More than most maps have; room that is never used takes no memory. */
    const size_t conflicts_a_connection = 8;
    struct kerb_network *network = layout->network;
    struct bounds bounds = {.layout = layout};
    bool ok = KERB_ALLOCATE(bounds.connections, network->connections.count) &&
              KERB_ALLOCATE(bounds.junctions, network->junctions.count);
    uint32_t count = ok ? network->junctions.count : 0;
#pragma omp parallel for num_threads(layout->threads) schedule(dynamic, 256)
    for (uint32_t i = 0; i < count; i++)
        bound_junction(network, i, &bounds);
    struct batches batches = {count,           BATCH_JUNCTIONS,   sizeof(struct comparison),
                              &bounds,         compare_junctions, keep_conflicts,
                              clear_comparison};
    ok = ok && KERB_RESERVE(network->conflicts, conflicts_a_connection * network->connections.count) &&
         kerb_grid_build(&bounds.grid, bounds.junctions, count, cell_size) &&
         kerb_run_batches(&batches, layout->threads);
    kerb_grid_free(&bounds.grid);
    free(bounds.connections);
    free(bounds.junctions);
    return ok;
}
