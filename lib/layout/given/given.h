/* The stages of cellify for a graph that has its own lanes. They fill in what the stages for maps would have
 * worked out, and share the rest with those. Street, link and edge have one number here, as have node,
 * junction and vertex, and the network's lanes are the given ones. */
#ifndef KERB_LAYOUT_GIVEN_GIVEN_H
#define KERB_LAYOUT_GIVEN_GIVEN_H

#include "layout/layout.h"

static inline const struct kerb_given_lane *given_lane(const struct layout *layout, uint32_t lane)
{
    return &layout->graph->given.lanes.items[lane];
}

static inline const struct kerb_given_turn *given_turn(const struct layout *layout, const struct move *move)
{
    return &layout->graph->given.turns.items[move->given];
}

static inline uint32_t first_given_lane(const struct layout *layout, uint32_t edge)
{
    return layout->graph->given.edges.items[edge].first_lane;
}

/* The given lane that a move leaves. */
static inline uint32_t move_lane(const struct layout *layout, const struct move *move)
{
    return first_given_lane(layout, move->from) + (uint32_t)__builtin_ctz(move->lanes);
}

#endif
