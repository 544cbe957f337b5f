#include "layout/sweeps/long_survey.h"

#include <stdlib.h>
#include <string.h>

static const float far_away = 1e9F; /* m */

enum {
    SHELF_PIECES = 32768
};

void kerb_long_bound(const struct long_survey *survey, const struct kerb_shape *shape,
                     struct kerb_stretch stretch, struct kerb_box *box)
{
    kerb_bodies_bound(survey->network, shape, stretch, survey->reach, box);
}

static bool is_driven(const struct items *items, const struct long_survey *survey, uint32_t item)
{
    for (uint32_t rig = KERB_LONG; rig < survey->rig_count; rig++) {
        struct kerb_way way;
        uint32_t shape;
        (void)items->route_of(items->context, item, rig, &way, &shape);
        if (!kerb_bends_are_empty(way.bends))
            return true;
    }
    return false;
}

bool kerb_items_index(struct items *items, const struct long_survey *survey, uint32_t count, double cell_size)
{
    struct kerb_indices near = {0};
    bool *driven = NULL;
    bool ok = kerb_grid_build(&items->grid, items->boxes, count, cell_size) && KERB_ALLOCATE(driven, count) &&
              KERB_ALLOCATE(items->remote, count);
    uint32_t driven_count = 0;
    for (uint32_t item = 0; ok && item < count; item++)
        driven_count += driven[item] = is_driven(items, survey, item);
    /* Where most are driven, looking for the few that are remote would cost more than it saved. */
    if (ok && driven_count < count / 2) {
        memset(items->remote, true, count);
        for (uint32_t item = 0; ok && item < count; item++) {
            ok = !driven[item] || kerb_grid_find(&items->grid, &items->boxes[item], &near);
            for (uint32_t i = 0; ok && driven[item] && i < near.count; i++)
                items->remote[near.items[i]] = false;
        }
    }
    free(near.items);
    free(driven);
    return ok;
}

void kerb_items_free(struct items *items)
{
    kerb_grid_free(&items->grid);
    free(items->boxes);
    free(items->remote);
}

static void pack(struct piece *piece, const struct kerb_slide *slides, uint32_t count, uint32_t rig)
{
    struct bodies *bodies = &piece->sizes[KERB_LARGE];
    piece->origin = slides->body.centre;
    piece->count = count;
    piece->owner = rig;
    bodies->box = KERB_EMPTY_BOX;
    for (uint32_t i = 0; i < PIECE_POSES; i++) {
        const struct kerb_slide *slide = &slides[i < count ? i : 0];
        const struct kerb_rectangle *body = &slide->body;
        double along = body->half_length + slide->reach;
        struct kerb_vec reach = {along * fabs(body->facing.x) + body->half_width * fabs(body->facing.y),
                                 along * fabs(body->facing.y) + body->half_width * fabs(body->facing.x)};
        kerb_box_include(&bodies->box, kerb_along(body->centre, reach, 1), 0);
        kerb_box_include(&bodies->box, kerb_along(body->centre, reach, -1), 0);
        bodies->x[i] = i < count ? (float)(body->centre.x - piece->origin.x) : far_away;
        bodies->y[i] = i < count ? (float)(body->centre.y - piece->origin.y) : far_away;
        bodies->position[i] = slide->position;
        bodies->slide[i] = slide->reach;
        bodies->along[i] = (float)body->half_length;
        bodies->across[i] = (float)body->half_width;
        bodies->reach_x[i] = (float)reach.x;
        bodies->reach_y[i] = (float)reach.y;
        piece->cos[i] = (float)body->facing.x;
        piece->sin[i] = (float)body->facing.y;
        piece->level[i] = slide->level;
        piece->junction[i] = slide->junction;
    }
}

static bool add_rig(struct shelf *shelf, uint32_t rig, struct tracks *tracks)
{
    static const struct kerb_rig bicycle = {.length = KERB_CYCLE_LENGTH, .width = KERB_CYCLE_WIDTH};
    struct kerb_way way;
    uint32_t shape;
    struct kerb_stretch stretch =
        shelf->source->route_of(shelf->source->context, tracks->item, rig, &way, &shape);
    bool bicycles = kerb_shape_is_for_bicycles(shelf->survey->network, shape);
    if (bicycles && rig >= KERB_LONG)
        return true;
    shelf->slides.count = 0;
    if (!kerb_envelope_add(&shelf->slides, shelf->survey->network,
                           bicycles ? &bicycle : &shelf->survey->rigs[rig], &way, stretch, shelf->fineness) ||
        !KERB_RESERVE(shelf->pieces, (size_t)shelf->pieces.count + shelf->slides.count / PIECE_POSES + 1))
        return false;
    for (uint32_t i = 0; i < shelf->slides.count; i += PIECE_POSES) {
        struct piece *piece = &shelf->pieces.items[shelf->pieces.count++];
        uint32_t left = shelf->slides.count - i;
        pack(piece, shelf->slides.items + i, left < PIECE_POSES ? left : PIECE_POSES, rig);
        kerb_box_join(&tracks->box, &piece->sizes[KERB_LARGE].box);
        if (rig >= KERB_LONG)
            kerb_box_join(&tracks->long_box, &piece->sizes[KERB_LARGE].box);
    }
    return true;
}

void kerb_shelf_start(struct shelf *shelf, const struct long_survey *survey, const struct items *source,
                      struct kerb_fineness fineness)
{
    shelf->survey = survey;
    shelf->source = source;
    shelf->fineness = fineness;
}

bool kerb_shelf_fetch(struct shelf *shelf, uint32_t item, struct tracks *tracks)
{
    struct tracks *slot = &shelf->items[item % SHELF_ITEMS];
    if (shelf->source->remote[item]) {
        *tracks = (struct tracks){.item = item, .box = KERB_EMPTY_BOX, .long_box = KERB_EMPTY_BOX};
        return true;
    }
    if (!slot->filled || slot->item != item) {
        *slot = (struct tracks){
            .item = item, .first = shelf->pieces.count, .box = KERB_EMPTY_BOX, .long_box = KERB_EMPTY_BOX};
        for (uint32_t rig = 0; rig < shelf->survey->rig_count; rig++) {
            slot->first_long = rig == KERB_LONG ? shelf->pieces.count : slot->first_long;
            if (!add_rig(shelf, rig, slot))
                return false;
        }
        slot->end = shelf->pieces.count;
        slot->filled = true;
    }
    *tracks = *slot;
    return true;
}

void kerb_shelf_tidy(struct shelf *shelf)
{
    if (shelf->pieces.count > SHELF_PIECES) {
        shelf->pieces.count = 0;
        memset(shelf->items, 0, sizeof shelf->items);
    }
}

void kerb_shelf_free(struct shelf *shelf)
{
    free(shelf->slides.items);
    free(shelf->pieces.items);
}
