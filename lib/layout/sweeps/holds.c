/* Finds each lane's holds: the longest run of positions at which a body touches nothing but its own queue. */
#include "layout/layout.h"

#include <stdlib.h>
#include <string.h>

static const double queue_reach = KERB_LARGE_LENGTH + KERB_LEAST_GAP; /* m beyond a lane's ends */
static const float shortest_hold = 0.1F;                              /* m */
static const float lane_turn = 0.045F;                                /* rad that one pose stands for */
static const float longest_patch = 56;                                /* m */

enum {
    MOST_RELATIVES = 128,
    SHELF_SLOTS = 2048,
    SHELF_PIECES = 1024 /* few enough to stay in the processor's cache */
};

/* A lane or path that a lane's queue runs on to or comes from. Shapes are numbered lanes first. */
struct relative {
    uint32_t shape;
    float offset; /* m: where it starts, along the lane */
};

struct family {
    struct relative members[MOST_RELATIVES];
    uint32_t count;
};

/* The network is cut into patches, whose poses are worked out when they are wanted. The first patches are the
 * junctions, each with all its paths, and the rest are equal parts of lanes. */
struct survey {
    struct layout *layout;
    struct kerb_groups arriving; /* by lane, the paths into it */
    uint32_t *first_patches;     /* by lane, and one more */
    uint32_t *patch_lanes;       /* by patch */
    struct kerb_box *boxes;      /* by patch */
    struct kerb_grid grid;
    struct kerb_groups districts; /* the lanes, so that those which follow one another are near */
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
    struct kerb_stretch open[KERB_HOLD_CASE_COUNT]; /* what blocks at the lane's two ends have left */
    struct KERB_ARRAY(struct block) blocks;         /* those between */
};

static void adopt(struct family *family, uint32_t shape, double offset)
{
    if (family->count < MOST_RELATIVES)
        family->members[family->count++] = (struct relative){shape, (float)offset};
}

static void find_family(const struct survey *work, uint32_t own, struct family *family)
{
    const struct kerb_network *network = work->layout->network;
    const struct kerb_lane *lanes = network->lanes.items;
    family->count = 0;
    adopt(family, own, 0);
    for (uint32_t i = 0; i < family->count; i++) {
        struct relative member = family->members[i];
        if (member.shape >= network->lanes.count)
            continue;
        const struct kerb_lane *lane = &lanes[member.shape];
        double end = member.offset + lane->shape.length;
        for (uint32_t j = 0;
             member.offset >= 0 && end < lanes[own].shape.length + queue_reach && j < lane->path_count; j++) {
            const struct kerb_path *path = &network->paths.items[lane->first_path + j];
            adopt(family, network->lanes.count + lane->first_path + j, end);
            adopt(family, path->to_lane, end + path->shape.length);
        }
        for (uint32_t j = work->arriving.first[member.shape];
             member.offset <= 0 && member.offset > -queue_reach && j < work->arriving.first[member.shape + 1];
             j++) {
            const struct kerb_path *path = &network->paths.items[work->arriving.members[j]];
            adopt(family, network->lanes.count + work->arriving.members[j],
                  member.offset - path->shape.length);
            adopt(family, path->from_lane,
                  member.offset - path->shape.length - lanes[path->from_lane].shape.length);
        }
    }
}

static struct kinship kinship_with(const struct family *family, uint32_t shape)
{
    struct kinship kinship = {.count = 0};
    for (uint32_t i = 0; i < family->count; i++)
        if (family->members[i].shape == shape && kinship.count < MOST_OFFSETS)
            kinship.offsets[kinship.count++] = family->members[i].offset;
    return kinship;
}

static struct kerb_stretch stretch_of_patch(const struct survey *work, uint32_t lane, uint32_t patch)
{
    double length = work->layout->network->lanes.items[lane].shape.length;
    uint32_t index = patch - work->first_patches[lane];
    uint32_t count = work->first_patches[lane + 1] - work->first_patches[lane];
    return (struct kerb_stretch){(float)(length * index / count), (float)(length * (index + 1) / count)};
}

static bool add_patch(const struct survey *work, uint32_t patch, struct pieces *pieces)
{
    const struct kerb_network *network = work->layout->network;
    if (patch >= network->junctions.count) {
        uint32_t lane = work->patch_lanes[patch];
        kerb_pieces_begin(pieces, lane, NULL);
        return kerb_pieces_add_lane(pieces, lane, stretch_of_patch(work, lane, patch), 0) &&
               kerb_pieces_end(pieces);
    }
    const struct kerb_junction *junction = &network->junctions.items[patch];
    for (uint32_t path = junction->first_path; path < junction->first_path + junction->path_count; path++) {
        kerb_pieces_begin(pieces, network->lanes.count + path, NULL);
        if (!kerb_pieces_add_path(pieces, path) || !kerb_pieces_end(pieces))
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

static bool note_block(struct surveyor *surveyor, struct block block)
{
    struct kerb_stretch *open = &surveyor->open[block.hold];
    if (block.stretch.from <= open->from)
        open->from = (float)kerb_max(open->from, block.stretch.to);
    else if (block.stretch.to >= open->to)
        open->to = (float)kerb_min(open->to, block.stretch.from);
    else {
        /* Most overlap the one before. */
        for (uint32_t i = surveyor->blocks.count, tries = 0; i-- > 0 && tries++ < KERB_HOLD_CASE_COUNT;) {
            struct block *known = &surveyor->blocks.items[i];
            if (known->hold != block.hold || known->stretch.from > block.stretch.to ||
                known->stretch.to < block.stretch.from)
                continue;
            known->stretch = (struct kerb_stretch){(float)kerb_min(known->stretch.from, block.stretch.from),
                                                   (float)kerb_max(known->stretch.to, block.stretch.to)};
            return true;
        }
        return KERB_PUSH(surveyor->blocks, block);
    }
    return true;
}

/* The hold cases below this need no comparing, as the other piece's run carries on the patch's own, gently.
 */
static int first_doubtful_case(const struct surveyor *surveyor, struct shelved own, uint32_t patch,
                               const struct piece *other)
{
    const struct survey *work = surveyor->survey;
    const struct kerb_network *network = work->layout->network;
    const struct piece *piece = &surveyor->pieces.done.items[own.first];
    bool follows = other->owner == piece->owner && patch + 1 >= own.patch && patch <= own.patch + 1;
    if (other->owner >= network->lanes.count) {
        const struct kerb_path *path = &network->paths.items[other->owner - network->lanes.count];
        follows =
            path->from_lane != path->to_lane &&
            ((path->from_lane == piece->owner && own.patch + 1 == work->first_patches[piece->owner + 1]) ||
             (path->to_lane == piece->owner && own.patch == work->first_patches[piece->owner]));
    }
    const struct piece *next = patch == own.patch ? NULL : other;
    if (!follows || !is_gentle(piece, next, KERB_SMALL))
        return KERB_HOLD_SMALL_ALONE;
    return is_gentle(piece, next, KERB_LARGE) ? KERB_HOLD_CASE_COUNT : KERB_HOLD_SMALL_AMONG_LARGE;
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
        uint8_t spared = first_case > KERB_HOLD_SMALL_ALONE ? undecided->poses[KERB_HOLD_SMALL_ALONE] : 0;
        undecided->poses[KERB_HOLD_SMALL_ALONE] ^= spared;
        uint32_t count = surveyor->pieces.kernels->block(piece, other, &kinship, undecided, blocks);
        undecided->poses[KERB_HOLD_SMALL_ALONE] ^= spared;
        for (uint32_t j = 0; j < count; j++)
            if (!note_block(surveyor, blocks[j]))
                return false;
    }
    return true;
}

static bool compare_patches(struct surveyor *surveyor, struct shelved own, struct shelved theirs)
{
    for (uint32_t i = theirs.first; i < theirs.end; i++) {
        const struct piece *other = &surveyor->pieces.done.items[i];
        int first_case = first_doubtful_case(surveyor, own, theirs.patch, other);
        if (first_case < KERB_HOLD_CASE_COUNT && !compare_pieces(surveyor, own, other, first_case))
            return false;
    }
    return true;
}

static struct undecided open_poses(const struct surveyor *surveyor, const struct piece *piece)
{
    const struct bodies *bodies = &piece->sizes[KERB_LARGE];
    struct undecided undecided = {{0}};
    for (int hold = 0; hold < KERB_HOLD_CASE_COUNT; hold++) {
        struct kerb_stretch open = surveyor->open[hold];
        for (uint32_t i = 0; open.from < open.to && i < piece->count; i++)
            undecided.poses[hold] |= (uint8_t)((fabsf(bodies->position[i] - (open.from + open.to) / 2) <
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

static int by_start(const void *a, const void *b)
{
    float first = ((const struct block *)a)->stretch.from;
    float second = ((const struct block *)b)->stretch.from;
    return (first > second) - (first < second);
}

static struct kerb_stretch longest_clear_run(const struct surveyor *surveyor, uint32_t hold,
                                             struct kerb_stretch within)
{
    struct kerb_stretch best = KERB_EMPTY_STRETCH;
    float from = fmaxf(within.from, surveyor->open[hold].from);
    float end = fminf(within.to, surveyor->open[hold].to);
    for (uint32_t i = 0; i <= surveyor->blocks.count; i++) {
        struct block block =
            i < surveyor->blocks.count ? surveyor->blocks.items[i] : (struct block){{end, end}, hold};
        if (block.hold != hold)
            continue;
        float to = (float)kerb_min(block.stretch.from, end);
        if (to - from > kerb_max(best.to - best.from, shortest_hold))
            best = (struct kerb_stretch){from, to};
        from = (float)kerb_max(from, block.stretch.to);
    }
    return best;
}

static bool find_holds(struct surveyor *surveyor, uint32_t index)
{
    const struct survey *work = surveyor->survey;
    struct kerb_lane *lane = &work->layout->network->lanes.items[index];
    bool narrow = work->layout->network->links.items[lane->link].flags & KERB_LINK_SINGLE_TRACK;
    for (int hold = 0; hold < KERB_HOLD_CASE_COUNT; hold++) {
        float half_length = half_length_of(hold == KERB_HOLD_LARGE ? KERB_LARGE : KERB_SMALL);
        surveyor->open[hold] = narrow ? KERB_EMPTY_STRETCH
                                      : (struct kerb_stretch){half_length, lane->shape.length - half_length};
    }
    surveyor->blocks.count = 0;
    find_family(work, index, &surveyor->family);
    for (uint32_t patch = work->first_patches[index];
         patch < work->first_patches[index + 1] && !kerb_stretch_is_empty(surveyor->open[0]); patch++)
        if (!find_blocks(surveyor, patch))
            return false;
    if (surveyor->blocks.count > 1)
        qsort(surveyor->blocks.items, surveyor->blocks.count, sizeof(struct block), by_start);
    struct kerb_stretch within = {0, lane->shape.length};
    for (uint32_t hold = 0; hold < KERB_HOLD_CASE_COUNT; hold++)
        lane->holds[hold] = within = longest_clear_run(surveyor, hold, within);
    return true;
}

static struct kerb_box bound_patch(const struct survey *work, uint32_t patch)
{
    const struct kerb_network *network = work->layout->network;
    struct kerb_box box = KERB_EMPTY_BOX;
    if (patch >= network->junctions.count) {
        uint32_t lane = work->patch_lanes[patch];
        kerb_bodies_bound(network, &network->lanes.items[lane].shape, stretch_of_patch(work, lane, patch),
                          &box);
        return box;
    }
    const struct kerb_junction *junction = &network->junctions.items[patch];
    for (uint32_t path = junction->first_path; path < junction->first_path + junction->path_count; path++) {
        const struct kerb_shape *shape = &network->paths.items[path].shape;
        kerb_bodies_bound(network, shape, (struct kerb_stretch){0, shape->length}, &box);
    }
    return box;
}

static bool cut_patches(struct survey *work)
{
    const double cell_size = 64; /* m */
    const struct kerb_network *network = work->layout->network;
    if (!KERB_ALLOCATE(work->first_patches, (size_t)network->lanes.count + 1))
        return false;
    uint64_t count = work->first_patches[0] = network->junctions.count;
    for (uint32_t lane = 0; lane < network->lanes.count; lane++) {
        count += 1 + (uint64_t)(network->lanes.items[lane].shape.length / longest_patch);
        work->first_patches[lane + 1] = (uint32_t)count;
    }
    if (count >= KERB_NONE || !KERB_ALLOCATE(work->patch_lanes, count) || !KERB_ALLOCATE(work->boxes, count))
        return false;
    for (uint32_t lane = 0; lane < network->lanes.count; lane++)
        for (uint32_t patch = work->first_patches[lane]; patch < work->first_patches[lane + 1]; patch++)
            work->patch_lanes[patch] = lane;
#pragma omp parallel for num_threads(work->layout->threads) schedule(dynamic, 1024)
    for (uint32_t patch = 0; patch < (uint32_t)count; patch++)
        work->boxes[patch] = bound_patch(work, patch);
    return kerb_grid_build(&work->grid, work->boxes, (uint32_t)count, cell_size);
}

static bool group_shapes(struct survey *work)
{
    const double district_size = 128; /* m */
    const struct kerb_network *network = work->layout->network;
    uint32_t *keys;
    if (!KERB_ALLOCATE(keys, (size_t)network->paths.count + network->lanes.count))
        return false;
    uint32_t *districts = keys + network->paths.count;
    for (uint32_t path = 0; path < network->paths.count; path++)
        keys[path] = network->paths.items[path].to_lane;
    for (uint32_t lane = 0; lane < network->lanes.count; lane++) {
        /* The two directions of a street go together. */
        const struct kerb_link *link = &network->links.items[network->lanes.items[lane].link];
        const struct kerb_station *start =
            &network->stations.items[network->lanes.items[lane].shape.first_station];
        districts[lane] = link->opposite < network->lanes.items[lane].link
                              ? districts[network->links.items[link->opposite].first_lane]
                              : kerb_z_order(pose_of(start).at, district_size);
    }
    bool ok = kerb_groups_build(&work->arriving, keys, network->paths.count, network->lanes.count) &&
              kerb_groups_build(&work->districts, districts, network->lanes.count, KERB_Z_ORDER_COUNT);
    free(keys);
    return ok;
}

bool kerb_layout_holds(struct layout *layout)
{
    struct survey work = {.layout = layout};
    bool ok = group_shapes(&work) && cut_patches(&work);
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
            ok = ok && find_holds(&surveyor, work.districts.members[i]);
        free(surveyor.pieces.done.items);
        free(surveyor.near.items);
        free(surveyor.undecided.items);
        free(surveyor.blocks.items);
    }
    kerb_grid_free(&work.grid);
    kerb_groups_free(&work.arriving);
    kerb_groups_free(&work.districts);
    free(work.first_patches);
    free(work.patch_lanes);
    free(work.boxes);
    return ok;
}
