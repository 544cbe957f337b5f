/* Legs: the states of an Aho-Corasick automaton that reads links and recognises bans. */
#ifndef KERB_ROUTE_LEGS_H
#define KERB_ROUTE_LEGS_H

#include "net/network.h"

/* A sequence of links that is a single link, or begins some ban. */
struct kerb_route_leg {
    uint32_t link;                      /* the last of them */
    uint32_t shorter;                   /* the longest leg that is a proper suffix, or KERB_NONE */
    uint32_t first_child, next_sibling; /* the legs one link longer, as a list ended by KERB_NONE */
    uint8_t banned;                     /* the kinds for which some suffix is a whole ban */
};

struct kerb_legs KERB_ARRAY(struct kerb_route_leg);

/* False if memory ran out. */
bool kerb_legs_build(struct kerb_legs *legs, const struct kerb_network *network);

/* The leg after driving from `leg` into `link`, or KERB_NONE if that completes a ban on `kind`. */
uint32_t kerb_legs_step(const struct kerb_legs *legs, enum kerb_kind kind, uint32_t leg, uint32_t link);

#endif
