/* Where a map suggests that trips begin and end: at its entries and exits, by the class and lanes of the
 * road, and along its streets, by their length and their buildings. */
#ifndef KERB_ASSIGN_COUNTS_TRIP_ENDS_H
#define KERB_ASSIGN_COUNTS_TRIP_ENDS_H

#include "base/random.h"
#include "measure/counts/counts.h"
#include "route/router.h"

/* What the counts may show to matter more than was assumed, or less. */
enum kerb_end_trait {
    KERB_END_ROADSIDE, /* 1 if it is no gateway */
    KERB_END_CLASS,    /* of a gateway: the logarithm of its class's traffic, against a middling road's */
    KERB_END_LANES,    /* likewise, of its lanes */
    KERB_END_TRAIT_COUNT
};

struct kerb_trip_end {
    struct kerb_spot spot;
    bool is_gateway; /* the trip goes on beyond the map */
};

struct kerb_end_choice {
    uint32_t link;
    bool is_gateway;
    double upto; /* trips an hour here and at the choices before */
};

/* For one kind. Set the first four members, and leave the rest zero. */
struct kerb_trip_ends {
    const struct kerb_world *world;
    const struct kerb_counts *counts;
    enum kerb_kind kind;
    enum kerb_size size;
    struct kerb_stretch *counted; /* by link: from its first detector to its last, where no trip has an end */
    struct kerb_end_choices KERB_ARRAY(struct kerb_end_choice) starts, goals;
};

/* False if memory ran out; they must still be freed. */
bool kerb_trip_ends_find(struct kerb_trip_ends *ends);
void kerb_trip_ends_free(struct kerb_trip_ends *ends);

/* There must be one to draw. */
struct kerb_trip_end kerb_trip_end_draw(const struct kerb_trip_ends *ends, bool is_start,
                                        struct kerb_random *random);

/* Adds an end's traits to some. */
void kerb_trip_end_add_traits(const struct kerb_trip_ends *ends, struct kerb_trip_end end,
                              float traits[KERB_END_TRAIT_COUNT]);

/* The lanes of a link that have room to set off in, as a set from the kerb. */
unsigned kerb_lanes_with_room(const struct kerb_trip_ends *ends, uint32_t link);

/* The first place on a link to set off from, which there must be, or the last to arrive at. */
struct kerb_spot kerb_link_end(const struct kerb_trip_ends *ends, uint32_t link, bool is_start);

#endif
