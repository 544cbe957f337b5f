#include "sim/core/closure.h"

#include <stdlib.h>
#include <string.h>

static const double approach = 25; /* m before a closure, and half as many after, that are near it */

uint32_t kerb_closures_add(struct kerb_closures *closures, const struct kerb_closure *closure)
{
    if (closures->firsts.count == 0) {
        if (!KERB_RESIZE(closures->firsts, closures->network->lanes.count))
            return KERB_NONE;
        memset(closures->firsts.items, UINT8_MAX, closures->firsts.count * sizeof *closures->firsts.items);
        closures->first_free = KERB_NONE;
    }
    uint32_t index = closures->first_free;
    if (index != KERB_NONE)
        closures->first_free = closures->all.items[index].next;
    else if (KERB_PUSH(closures->all, (struct kerb_listed_closure){0}))
        index = closures->all.count - 1;
    else
        return KERB_NONE;
    uint32_t *first = &closures->firsts.items[kerb_lane_entered(closures->network, closure->shape)];
    closures->all.items[index] = (struct kerb_listed_closure){*closure, *first};
    *first = index;
    return index;
}

void kerb_closures_remove(struct kerb_closures *closures, uint32_t index)
{
    uint32_t *link =
        &closures->firsts.items[kerb_lane_entered(closures->network, closures->all.items[index].where.shape)];
    while (*link != index)
        link = &closures->all.items[*link].next;
    *link = closures->all.items[index].next;
    closures->all.items[index].next = closures->first_free;
    closures->first_free = index;
}

void kerb_closures_archive(struct kerb_closures *closures, struct kerb_archive *archive)
{
    KERB_ARCHIVE_ARRAY(archive, closures->all);
    KERB_ARCHIVE_ARRAY(archive, closures->firsts);
    KERB_ARCHIVE(archive, closures->first_free);
}

void kerb_closures_free(struct kerb_closures *closures)
{
    free(closures->all.items);
    free(closures->firsts.items);
}

bool kerb_closures_near(const struct kerb_closures *closures, uint32_t lane, double from, double to)
{
    for (const struct kerb_listed_closure *closure = kerb_closures_first(closures, lane); closure;
         closure = kerb_closures_next(closures, closure)) {
        struct kerb_stretch stretch = closure->where.stretches[KERB_LARGE];
        if (kerb_stretch_is_empty(stretch))
            stretch = closure->where.stretches[KERB_LONG];
        if (closure->where.shape == lane && stretch.from < to + approach && stretch.to > from - approach / 2)
            return true;
    }
    return false;
}

double kerb_closures_beyond(const struct kerb_closures *closures, uint32_t shape, enum kerb_size size,
                            double position)
{
    double nearest = INFINITY;
    for (const struct kerb_listed_closure *closure =
             kerb_closures_first(closures, kerb_lane_entered(closures->network, shape));
         closure; closure = kerb_closures_next(closures, closure)) {
        struct kerb_stretch stretch = closure->where.stretches[size];
        if (closure->where.shape == shape && !kerb_stretch_is_empty(stretch) && stretch.from > position)
            nearest = kerb_min(nearest, stretch.from);
    }
    return nearest;
}
