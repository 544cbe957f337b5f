/* When a router makes a hierarchy, and weighs it. It has none at first, so that a small run pays for nothing.
 * Searches report their effort, and the thread that finds the work worth its while does it, as the others go
 * on without. No route depends on any of this. */
#ifndef KERB_ROUTE_AIDS_H
#define KERB_ROUTE_AIDS_H

#include "route/hierarchy/hierarchy.h"
#include "route/tables.h"

/* The searches under one set of costs. Effort is counted in the nodes that a plain search settles. */
struct kerb_ledger {
    _Atomic uint32_t searches, expected;
    double effort, samples; /* of those that used no weights for these very costs */
};

/* Weights that are made when they are worth it. */
struct kerb_weighing {
    struct kerb_ledger ledger;
    struct kerb_weights weights;
    _Atomic(const struct kerb_weights *) ready; /* those, or NULL */
};

/* For when its costs have changed. As many searches are expected under the new ones. */
void kerb_weighing_expire(struct kerb_weighing *weighing);

/* A hierarchy of a table's nodes. Only those that some turn leads into have ranks. */
struct kerb_ranking {
    struct kerb_hierarchy hierarchy;
    uint32_t *ranks;       /* for each node, or KERB_NONE */
    uint32_t *legs;        /* for each rank */
    uint32_t *first_ranks; /* for each link: its nodes are ranked one after another */
    uint32_t *rank_counts; /* for each link */
};

/* For one kind. Only the thread that holds `busy` writes to anything that is not atomic. */
struct kerb_aids {
    atomic_bool busy;
    bool chosen;        /* by the caller, whatever they cost */
    bool tried, ranked; /* to make the ranking, and with success */
    struct kerb_ranking ranking;
    struct kerb_weighing empty_roads;
};

void kerb_aids_free(struct kerb_aids *aids);

/* The weights for a pricing's very costs, or NULL. It counts as a search. */
const struct kerb_weights *kerb_aids_exact_weights(const struct kerb_pricing *pricing);

/* Notes the effort of a search that had no such weights: its nodes, and the arcs followed for its bounds. */
void kerb_aids_note(const struct kerb_pricing *pricing, uint32_t settled, size_t arcs);

/* Settles for good whether a new router has a hierarchy, so that searches can be compared. If it has,
 * `delays` are weighed too, unless NULL. False if that cannot be done. */
bool kerb_router_choose_hierarchy(const struct kerb_router *router, enum kerb_kind kind, bool wanted,
                                  const struct kerb_delays *delays);

#endif
