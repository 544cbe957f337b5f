/* Finds what long vehicles leave of each lane's queue storage. The items are the connections, each with the
 * start of the lane after it until a rig is wholly on that, and then the patches of lanes. So a rig that
 * straddles a junction counts as in a lane's queue only if its own connection is. */
#include "layout/sweeps/lane_survey.h"
#include "layout/sweeps/long_survey.h"

#include <stdlib.h>

static const double queue_reach = 24; /* m beyond a lane's ends */
static const struct kerb_fineness fineness = {0.03F, 0.16F};

_Static_assert((int)KERB_SIZE_COUNT == KERB_STORAGE_CASE_COUNT, "a clearing has a hold for each size");

struct search {
    const struct long_survey *survey;
    struct lane_survey lanes;
    struct items items;
};

/* One thread's state. */
struct searcher {
    const struct search *search;
    struct shelf shelf;
    struct kerb_indices near;
    struct family family;
    struct clearing clearing; /* by size */
};

static uint32_t shape_of_item(const struct search *search, uint32_t item)
{
    const struct kerb_network *network = search->survey->network;
    return item < network->connections.count ? network->lanes.count + item : search->lanes.patch_lanes[item];
}

static struct kerb_stretch route_of(const void *context, uint32_t item, uint32_t rig, struct kerb_way *way,
                                    uint32_t *found)
{
    const struct search *search = context;
    const struct kerb_network *network = search->survey->network;
    uint32_t shape = *found = shape_of_item(search, item);
    struct kerb_stretch own = kerb_own_stretch(network, &search->survey->rigs[rig], shape);
    *way = way_of(search->survey, rig, shape);
    if (shape >= network->lanes.count)
        return own;
    struct kerb_stretch patch = stretch_of_patch(&search->lanes, shape, item);
    patch.from = fmaxf(patch.from, own.from);
    return patch;
}

static struct kerb_box bound_item(const struct search *search, uint32_t item)
{
    const struct kerb_network *network = search->survey->network;
    struct kerb_box box = KERB_EMPTY_BOX;
    if (item >= network->connections.count) {
        uint32_t lane = search->lanes.patch_lanes[item];
        kerb_long_bound(search->survey, &network->lanes.items[lane].shape,
                        stretch_of_patch(&search->lanes, lane, item), &box);
        return box;
    }
    const struct kerb_connection *connection = &network->connections.items[item];
    const struct kerb_shape *after = &network->lanes.items[connection->to_lane].shape;
    kerb_long_bound(search->survey, &connection->shape, (struct kerb_stretch){0, connection->shape.length},
                    &box);
    kerb_long_bound(search->survey, after,
                    (struct kerb_stretch){0, fminf(after->length, (float)KERB_LONG_LENGTH / 2)}, &box);
    return box;
}

static bool is_open(const struct piece *piece, struct kerb_stretch open)
{
    const struct bodies *bodies = &piece->sizes[KERB_LARGE];
    uint32_t last = piece->count - 1;
    return open.from < open.to && bodies->position[0] - bodies->slide[0] - CLEARANCE < open.to &&
           bodies->position[last] + bodies->slide[last] + CLEARANCE > open.from;
}

/* The network's storage already keeps small and large bodies apart. */
static bool compare(struct searcher *searcher, const struct tracks *own, const struct tracks *theirs)
{
    const struct search *search = searcher->search;
    const struct piece *pieces = searcher->shelf.pieces.items;
    struct kinship kinship = kinship_with(&searcher->family, shape_of_item(search, theirs->item));
    for (const struct piece *piece = pieces + own->first; piece < pieces + own->end; piece++) {
        enum kerb_size size = size_of_rig(piece->owner);
        const struct kerb_stretch *open = &searcher->clearing.open[size];
        const struct kerb_box *box = &piece->sizes[KERB_LARGE].box;
        if (!kerb_boxes_meet(box, &theirs->box))
            continue;
        for (uint32_t i = size == KERB_LONG ? theirs->first : theirs->first_long;
             i < theirs->end && is_open(piece, *open); i++) {
            if (!kerb_boxes_meet(box, &pieces[i].sizes[KERB_LARGE].box))
                continue;
            struct block blocks[MOST_BLOCKS];
            uint32_t count = search->survey->kernels->block_any(
                piece, &pieces[i], &kinship, spacing_of(search->survey, piece->owner, pieces[i].owner), *open,
                blocks);
            for (uint32_t j = 0; j < count; j++)
                blocks[j].storage_case = size;
            if (!kerb_clearing_block(&searcher->clearing, blocks, count))
                return false;
        }
    }
    return true;
}

static bool find_blocks(struct searcher *searcher, uint32_t patch)
{
    struct tracks own;
    kerb_shelf_tidy(&searcher->shelf);
    if (!kerb_shelf_fetch(&searcher->shelf, patch, &own))
        return false;
    if (own.first == own.end)
        return true;
    if (!kerb_grid_find(&searcher->search->items.grid, &own.box, &searcher->near))
        return false;
    for (uint32_t i = 0; i < searcher->near.count; i++) {
        struct tracks theirs;

        if (!kerb_shelf_fetch(&searcher->shelf, searcher->near.items[i], &theirs) ||
            (kerb_boxes_meet(&own.box, &theirs.box) && !compare(searcher, &own, &theirs)))
            return false;
    }
    return true;
}

/* Gates are placed for large vehicles. One that rejoins its lane drives straight on, so the storage can reach
 * back to the gate. */
static void reach_gates(const struct kerb_network *network, uint32_t lane,
                        struct kerb_stretch storage[KERB_SIZE_COUNT])
{
    struct kerb_stretch unshared = kerb_lane_unshared(network, lane);
    for (int size = 0; size < KERB_SIZE_COUNT && !kerb_stretch_is_empty(storage[size]); size++) {
        if (isfinite(unshared.from) && storage[size].from < unshared.from + KERB_LONG_LENGTH)
            storage[size].from = fminf(storage[size].from, unshared.from);
    }
}

static bool find_storage(struct searcher *searcher, uint32_t index)
{
    const struct search *search = searcher->search;
    const struct long_survey *survey = search->survey;
    const struct kerb_lane *lane = &survey->network->lanes.items[index];
    struct kerb_stretch *open = searcher->clearing.open;
    open[KERB_SMALL] = lane->storage[KERB_STORAGE_SMALL_AMONG_LARGE];
    open[KERB_LARGE] = open[KERB_LONG] = lane->storage[KERB_STORAGE_LARGE];
    for (uint32_t rig = KERB_LONG; rig < survey->rig_count; rig++) {
        float half_length = (float)survey->rigs[rig].length / 2;
        open[KERB_LONG] =
            (struct kerb_stretch){fmaxf(open[KERB_LONG].from, half_length),
                                  fminf(open[KERB_LONG].to, kerb_stop_line(lane) - half_length)};
    }
    kerb_family_find(&search->lanes, index, queue_reach, true, &searcher->family);
    for (uint32_t patch = search->lanes.first_patches[index];
         patch < search->lanes.first_patches[index + 1] && !kerb_stretch_is_empty(open[KERB_SMALL]); patch++)
        if (!find_blocks(searcher, patch))
            return false;
    kerb_clearing_finish(&searcher->clearing, survey->sweeps->storage[index]);
    reach_gates(survey->network, index, survey->sweeps->storage[index]);
    return true;
}

/* Run by each thread. */
static bool search_lanes(const struct search *search)
{
    struct searcher *searcher = NULL;
    bool ok = KERB_ALLOCATE(searcher, 1);
    if (ok) {
        searcher->search = search;
        kerb_shelf_start(&searcher->shelf, search->survey, &search->items, fineness);
    }
#pragma omp for schedule(dynamic, 256)
    for (uint32_t i = 0; i < search->survey->network->lanes.count; i++)
        ok = ok && find_storage(searcher, search->lanes.tiles.members[i]);
    if (searcher) {
        kerb_shelf_free(&searcher->shelf);
        free(searcher->near.items);
        free(searcher->clearing.blocks.items);
    }
    free(searcher);
    return ok;
}

bool kerb_long_holds(const struct long_survey *survey)
{
    const double cell_size = 96; /* m */
    struct search search = {.survey = survey, .items = {route_of, .context = &search}};
    bool ok = kerb_lane_survey_start(&search.lanes, survey->network, survey->network->connections.count) &&
              KERB_ALLOCATE(search.items.boxes, search.lanes.item_count);
    uint32_t count = ok ? search.lanes.item_count : 0;
#pragma omp parallel for num_threads(survey->threads) schedule(dynamic, 1024)
    for (uint32_t item = 0; item < count; item++)
        search.items.boxes[item] = bound_item(&search, item);
    ok = ok && kerb_items_index(&search.items, survey, count, cell_size);
    if (ok) {
#pragma omp parallel num_threads(survey->threads) reduction(&& : ok)
        ok = search_lanes(&search);
    }
    kerb_items_free(&search.items);
    kerb_lane_survey_free(&search.lanes);
    return ok;
}
