/* How zones are joined to the roads: for each, the places where its trips begin and end. */
#ifndef KERB_ASSIGN_MATRIX_CONNECTORS_H
#define KERB_ASSIGN_MATRIX_CONNECTORS_H

#include "assign/border.h"
#include "assign/matrix/frontage.h"
#include "assign/matrix/zones.h"
#include "base/random.h"

enum kerb_zone_match {
    KERB_ZONE_UNUSED,     /* it has not been joined */
    KERB_ZONE_OWN_ROADS,  /* it has roads of its own */
    KERB_ZONE_NEAR_ROADS, /* it has none, and uses the nearest */
    KERB_ZONE_AT_BORDER,  /* it marks a road that the map cuts */
    KERB_ZONE_OUTSIDE,    /* its trips cross the map's border */
    KERB_ZONE_UNMATCHED,
    KERB_ZONE_MATCH_COUNT
};

struct kerb_connector {
    struct kerb_vec at; /* m */
    struct kerb_spot spot;
    double upto; /* its weight, and that of those before it */
    bool is_gateway;
};

struct kerb_connectors KERB_ARRAY(struct kerb_connector);

struct kerb_joined_zone {
    struct kerb_connectors ends[2]; /* where trips begin, and where they end: by enum kerb_way_through */
    /* For each of those, if all are cut off from the rest of the network: the nearest place that is not. Its
     * `upto` is otherwise 0. */
    struct kerb_connector standbys[2];
    double distance; /* m to the nearest road */
    enum kerb_zone_match match;
};

/* For one kind of vehicle. */
struct kerb_zoning {
    const struct kerb_matrix_zones *zones; /* borrowed */
    struct kerb_frontage frontage;
    struct kerb_border border;
    struct kerb_joined_zone *joined; /* by zone */
    struct kerb_indices found;       /* scratch */
};

/* No zone is joined yet. Each of these is false if memory ran out; free it even then. */
bool kerb_zoning_create(struct kerb_zoning *zoning, const struct kerb_matrix_zones *zones,
                        const struct kerb_world *world, const struct kerb_router *router,
                        enum kerb_kind kind);
bool kerb_zoning_join(struct kerb_zoning *zoning, uint32_t zone);
void kerb_zoning_free(struct kerb_zoning *zoning);

/* One of one or more, in proportion to its weight. */
const struct kerb_connector *kerb_connector_draw(const struct kerb_connectors *connectors,
                                                 struct kerb_random *random);

#endif
