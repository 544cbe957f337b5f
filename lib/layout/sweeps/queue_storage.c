/* Finds each lane's queue storage: the longest run of positions at which a body touches nothing but its own
 * queue. */
#include "layout/layout.h"
#include "layout/sweeps/lane_survey.h"

#include <stdlib.h>
#include <string.h>

static const double queue_reach = KERB_LARGE_LENGTH + KERB_LEAST_GAP; /* m beyond a lane's ends */
static const float lane_turn = 0.045F;                                /* rad that one pose stands for */

enum {

    SHELF_SLOTS = 2048,
    SHELF_PIECES = 1024 /* few enough to stay in the processor's cache */
};

/* The network is cut into patches, whose poses are worked out when they are wanted. The first patches are the
 * junctions, each with all its connections, and the rest are equal parts of lanes. */
struct survey {
    struct layout *layout;
    struct lane_survey lanes;
    struct kerb_box *boxes; /* by patch */
    struct kerb_grid grid;
};

struct shelved {
    bool filled;
    uint32_t patch;
    uint32_t first, end;
};

/* One thread's state: the pieces of the patches that it used lately, and the lane in hand. */
struct surveyor {
    const struct survey *survey;
    struct pieces pieces;
    struct shelved shelf[SHELF_SLOTS];
    struct kerb_indices near;
    struct KERB_ARRAY(struct undecided) undecided; /* by piece of the patch in hand */
    struct family family;
    struct clearing clearing;
};

static bool add_patch(const struct survey *work, uint32_t patch, struct pieces *pieces)
{
    const struct kerb_network *network = work->layout->network;
    if (patch >= network->junctions.count) {
        uint32_t lane = work->lanes.patch_lanes[patch];
        kerb_pieces_begin(pieces, lane, NULL);
        return kerb_pieces_add_lane(pieces, lane, stretch_of_patch(&work->lanes, lane, patch), 0) &&
               kerb_pieces_end(pieces);
    }
    const struct kerb_junction *junction = &network->junctions.items[patch];
    for (uint32_t connection = junction->first_connection;
         connection < junction->first_connection + junction->connection_count; connection++) {
        kerb_pieces_begin(pieces, network->lanes.count + connection, NULL);
        if (!kerb_pieces_add_connection(pieces, connection) || !kerb_pieces_end(pieces))
            return false;
    }
    return true;
}

static bool fetch(struct surveyor *surveyor, uint32_t patch, struct shelved *found)
{
    struct shelved *slot = &surveyor->shelf[patch % SHELF_SLOTS];
    if (!slot->filled || slot->patch != patch) {
        uint32_t first = surveyor->pieces.done.count;
        if (!add_patch(surveyor->survey, patch, &surveyor->pieces))
            return false;
        *slot = (struct shelved){true, patch, first, surveyor->pieces.done.count};
    }
    *found = *slot;
    return true;
}

/* The storage cases below this need no comparing, as the other piece's run carries on the patch's own,
 * gently. */
static int first_doubtful_case(const struct surveyor *surveyor, struct shelved own, uint32_t patch,
                               const struct piece *other)
{
    const struct survey *work = surveyor->survey;
    const struct kerb_network *network = work->layout->network;
    const struct piece *piece = &surveyor->pieces.done.items[own.first];
    bool follows = other->owner == piece->owner && patch + 1 >= own.patch && patch <= own.patch + 1;
    if (other->owner >= network->lanes.count) {
        const struct kerb_connection *connection =
            &network->connections.items[other->owner - network->lanes.count];
        follows =
            connection->from_lane != connection->to_lane &&
            ((connection->from_lane == piece->owner &&
              own.patch + 1 == work->lanes.first_patches[piece->owner + 1]) ||
             (connection->to_lane == piece->owner && own.patch == work->lanes.first_patches[piece->owner]));
    }
    const struct piece *next = patch == own.patch ? NULL : other;
    if (!follows || !is_gentle(piece, next, KERB_SMALL))
        return KERB_STORAGE_SMALL_ALONE;
    return is_gentle(piece, next, KERB_LARGE) ? KERB_STORAGE_CASE_COUNT : KERB_STORAGE_SMALL_AMONG_LARGE;
}

static bool compare_pieces(struct surveyor *surveyor, struct shelved own, const struct piece *other,
                           int first_case)
{
    struct block blocks[MOST_BLOCKS];
    struct kinship kinship = kinship_with(&surveyor->family, other->owner);
    for (uint32_t i = own.first; i < own.end; i++) {
        const struct piece *piece = &surveyor->pieces.done.items[i];
        if (!kerb_boxes_meet(&piece->sizes[KERB_LARGE].box, &other->sizes[KERB_LARGE].box))
            continue;
        struct undecided *undecided = &surveyor->undecided.items[i - own.first];
        uint8_t spared =
            first_case > KERB_STORAGE_SMALL_ALONE ? undecided->poses[KERB_STORAGE_SMALL_ALONE] : 0;
        undecided->poses[KERB_STORAGE_SMALL_ALONE] ^= spared;
        uint32_t count = surveyor->pieces.kernels->block(piece, other, &kinship, undecided, blocks);
        undecided->poses[KERB_STORAGE_SMALL_ALONE] ^= spared;
        if (count > 0 && !kerb_clearing_block(&surveyor->clearing, blocks, count))
            return false;
    }
    return true;
}

static bool compare_patches(struct surveyor *surveyor, struct shelved own, struct shelved theirs)
{
    for (uint32_t i = theirs.first; i < theirs.end; i++) {
        const struct piece *other = &surveyor->pieces.done.items[i];
        int first_case = first_doubtful_case(surveyor, own, theirs.patch, other);
        if (first_case < KERB_STORAGE_CASE_COUNT && !compare_pieces(surveyor, own, other, first_case))
            return false;
    }
    return true;
}

static struct undecided open_poses(const struct surveyor *surveyor, const struct piece *piece)
{
    const struct bodies *bodies = &piece->sizes[KERB_LARGE];
    struct undecided undecided = {{0}};
    for (int storage_case = 0; storage_case < KERB_STORAGE_CASE_COUNT; storage_case++) {
        struct kerb_stretch open = surveyor->clearing.open[storage_case];
        for (uint32_t i = 0; open.from < open.to && i < piece->count; i++)
            undecided.poses[storage_case] |=
                (uint8_t)((fabsf(bodies->position[i] - (open.from + open.to) / 2) <
                           bodies->slide[i] + (open.to - open.from) / 2 + CLEARANCE)
                          << i);
    }
    return undecided;
}

static bool find_blocks(struct surveyor *surveyor, uint32_t patch)
{
    if (surveyor->pieces.done.count > SHELF_PIECES) {
        surveyor->pieces.done.count = 0;
        memset(surveyor->shelf, 0, sizeof surveyor->shelf);
    }
    struct shelved own;
    if (!fetch(surveyor, patch, &own))
        return false;
    struct kerb_box box = KERB_EMPTY_BOX;
    surveyor->undecided.count = 0;
    for (uint32_t i = own.first; i < own.end; i++) {
        const struct piece *piece = &surveyor->pieces.done.items[i];
        kerb_box_join(&box, &piece->sizes[KERB_LARGE].box);
        if (!KERB_PUSH(surveyor->undecided, open_poses(surveyor, piece)))
            return false;
    }
    if (!kerb_grid_find(&surveyor->survey->grid, &box, &surveyor->near))
        return false;
    for (uint32_t i = 0; i < surveyor->near.count; i++) {
        struct shelved theirs;
        if (!fetch(surveyor, surveyor->near.items[i], &theirs) || !compare_patches(surveyor, own, theirs))
            return false;
    }
    return true;
}

static bool ends_at_signals(const struct layout *layout, const struct kerb_lane *lane)
{
    for (uint32_t i = 0; i < lane->connection_count; i++)
        if (move_of(layout, lane->first_connection + i)->control == KERB_CONTROL_SIGNAL)
            return true;
    return false;
}

/* Whoever waits at a red light cannot make way for a large vehicle that turns, so the line is set back
 * clear of its sweep, and all sizes stop there. A lane that is too short for a large vehicle keeps what it
 * has. */
static void set_line_back(struct kerb_lane *lane)
{
    static const enum kerb_size sizes[KERB_STORAGE_CASE_COUNT] = {[KERB_STORAGE_LARGE] = KERB_LARGE};
    struct kerb_stretch *storage = lane->storage;
    if (kerb_stretch_is_empty(storage[KERB_STORAGE_LARGE]))
        return;
    float line = lane->shape.length;
    for (int i = 0; i < KERB_STORAGE_CASE_COUNT; i++) {
        float nose = storage[i].to + half_length_of(sizes[i]);
        if (nose >= lane->shape.length - KERB_LONGEST_SETBACK &&
            nose - half_length_of(KERB_LARGE) > storage[KERB_STORAGE_LARGE].from)
            line = fminf(line, nose);
    }
    for (int i = 0; i < KERB_STORAGE_CASE_COUNT; i++)
        storage[i].to = fminf(storage[i].to, line - half_length_of(sizes[i]));
}

static bool find_storage(struct surveyor *surveyor, uint32_t index)
{
    const struct survey *work = surveyor->survey;
    struct kerb_lane *lane = &work->layout->network->lanes.items[index];
    bool narrow = work->layout->network->links.items[lane->link].flags & KERB_LINK_SINGLE_TRACK;
    for (int storage_case = 0; storage_case < KERB_STORAGE_CASE_COUNT; storage_case++) {
        float half_length = half_length_of(storage_case == KERB_STORAGE_LARGE ? KERB_LARGE : KERB_SMALL);
        surveyor->clearing.open[storage_case] =
            narrow ? KERB_EMPTY_STRETCH
                   : (struct kerb_stretch){half_length, lane->shape.length - half_length};
    }
    kerb_family_find(&work->lanes, index, queue_reach, false, &surveyor->family);
    for (uint32_t patch = work->lanes.first_patches[index];
         patch < work->lanes.first_patches[index + 1] && !kerb_stretch_is_empty(surveyor->clearing.open[0]);
         patch++)
        if (!find_blocks(surveyor, patch))
            return false;
    kerb_clearing_finish(&surveyor->clearing, lane->storage);
    if (ends_at_signals(work->layout, lane))
        set_line_back(lane);
    return true;
}

static struct kerb_box bound_patch(const struct survey *work, uint32_t patch)
{
    const struct kerb_network *network = work->layout->network;
    struct kerb_box box = KERB_EMPTY_BOX;
    if (patch >= network->junctions.count) {
        uint32_t lane = work->lanes.patch_lanes[patch];
        kerb_bodies_bound(network, &network->lanes.items[lane].shape,
                          stretch_of_patch(&work->lanes, lane, patch), LARGE_REACH, &box);
        return box;
    }
    const struct kerb_junction *junction = &network->junctions.items[patch];
    for (uint32_t connection = junction->first_connection;
         connection < junction->first_connection + junction->connection_count; connection++) {
        const struct kerb_shape *shape = &network->connections.items[connection].shape;
        kerb_bodies_bound(network, shape, (struct kerb_stretch){0, shape->length}, LARGE_REACH, &box);
    }
    return box;
}

static bool index_patches(struct survey *work)
{
    const double cell_size = 64; /* m */
    uint32_t count = work->lanes.item_count;
    if (!KERB_ALLOCATE(work->boxes, count))
        return false;
#pragma omp parallel for num_threads(work->layout->threads) schedule(dynamic, 1024)
    for (uint32_t patch = 0; patch < count; patch++)
        work->boxes[patch] = bound_patch(work, patch);
    return kerb_grid_build(&work->grid, work->boxes, count, cell_size);
}

bool kerb_layout_storage(struct layout *layout)
{
    struct survey work = {.layout = layout};
    bool ok = kerb_lane_survey_start(&work.lanes, layout->network, layout->network->junctions.count) &&
              index_patches(&work);
    uint32_t lane_count = ok ? layout->network->lanes.count : 0;
#pragma omp parallel num_threads(layout->threads) reduction(&& : ok)
    {
        struct surveyor surveyor = {
            .survey = &work,
            .pieces = {.kernels = layout->contacts, .network = layout->network, .lane_turn = lane_turn}};
#pragma omp single nowait
        kerb_layout_pave(&layout->paving);
#pragma omp for schedule(dynamic, 128) nowait
        for (uint32_t i = 0; i < lane_count; i++)
            ok = ok && find_storage(&surveyor, work.lanes.tiles.members[i]);
        free(surveyor.pieces.done.items);
        free(surveyor.near.items);
        free(surveyor.undecided.items);
        free(surveyor.clearing.blocks.items);
    }
    kerb_grid_free(&work.grid);
    kerb_lane_survey_free(&work.lanes);
    free(work.boxes);
    return ok;
}
