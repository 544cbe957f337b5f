#include "sim/core/closure.h"

#include <stdlib.h>
#include <string.h>

static const double approach = 25; /* m before a closure, and half as many after, that are near it */

uint32_t kerb_closures_add(struct kerb_closures *closures, const struct kerb_closure *closure, uint32_t list,
                           uint32_t list_count)
{
    if (!closures->firsts) {
        if (!KERB_ALLOCATE(closures->firsts, list_count))
            return KERB_NONE;
        memset(closures->firsts, UINT8_MAX, list_count * sizeof *closures->firsts);
        closures->first_free = KERB_NONE;
    }
    uint32_t index = closures->first_free;
    if (index != KERB_NONE)
        closures->first_free = closures->all.items[index].next;
    else if (KERB_PUSH(closures->all, (struct kerb_listed_closure){0}))
        index = closures->all.count - 1;
    else
        return KERB_NONE;
    closures->all.items[index] = (struct kerb_listed_closure){*closure, closures->firsts[list]};
    closures->firsts[list] = index;
    return index;
}

void kerb_closures_remove(struct kerb_closures *closures, uint32_t index, uint32_t list)
{
    uint32_t *link = &closures->firsts[list];
    while (*link != index)
        link = &closures->all.items[*link].next;
    *link = closures->all.items[index].next;
    closures->all.items[index].next = closures->first_free;
    closures->first_free = index;
}

void kerb_closures_free(struct kerb_closures *closures)
{
    free(closures->all.items);
    free(closures->firsts);
}

bool kerb_closures_near(const struct kerb_closures *closures, uint32_t lane, double from, double to)
{
    for (const struct kerb_listed_closure *closure = kerb_closures_first(closures, lane); closure;
         closure = kerb_closures_next(closures, closure)) {
        struct kerb_stretch stretch = closure->where.stretches[KERB_LARGE];
        if (closure->where.shape == lane && stretch.from < to + approach && stretch.to > from - approach / 2)
            return true;
    }
    return false;
}

double kerb_closures_beyond(const struct kerb_closures *closures, uint32_t shape, enum kerb_size size,
                            double position)
{
    double nearest = INFINITY;
    for (const struct kerb_listed_closure *closure = kerb_closures_first(closures, shape); closure;
         closure = kerb_closures_next(closures, closure)) {
        struct kerb_stretch stretch = closure->where.stretches[size];
        if (closure->where.shape == shape && !kerb_stretch_is_empty(stretch) && stretch.from > position)
            nearest = kerb_min(nearest, stretch.from);
    }
    return nearest;
}
