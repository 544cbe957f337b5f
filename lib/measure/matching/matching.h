/* Says which links and junctions of several networks are the same road, so that runs on them can be compared.
 * Numbers tell nothing, since one change renumbers them all: links match by source id, direction and place.
 *
 * A section is a stretch of road that every network has as whole links. It is one link, unless some network
 * has a junction within it that another lacks. A site is a junction, or all those of a roundabout. */
#ifndef KERB_MEASURE_MATCHING_MATCHING_H
#define KERB_MEASURE_MATCHING_MATCHING_H

#include "net/world.h"

enum {
    KERB_MOST_NETWORKS = 32 /* a set of them has a bit for each */
};

/* From one CRS to another, which over a town is linear to within a lane's width. */
struct kerb_frame_shift {
    struct kerb_vec from, to;    /* one point, in each */
    struct kerb_vec east, north; /* where a metre along each axis goes */
};

static inline struct kerb_vec kerb_shifted(const struct kerb_frame_shift *shift, struct kerb_vec point)
{
    return kerb_along(kerb_along(shift->to, shift->east, point.x - shift->from.x), shift->north,
                      point.y - shift->from.y);
}

/* A section or a site. It is known by its longest link, or its first junction, in the first network that has
 * it. */
struct kerb_common_part {
    uint32_t network, index;
    uint32_t networks;  /* the set that has it */
    struct kerb_vec at; /* its middle, in the base's metres */
};

enum {
    KERB_OPENS_SECTION = 1,
    KERB_CLOSES_SECTION = 2
};

struct kerb_matched_network {
    const struct kerb_world *world;
    struct kerb_frame_shift to_base, from_base;
    uint32_t *sections;         /* by link */
    struct kerb_groups members; /* the links of each section */
    uint8_t *ends;              /* by link: KERB_OPENS_SECTION and KERB_CLOSES_SECTION */
    double *lengths; /* by link: m, with the way across any junction that follows within its section */
    uint32_t *sites; /* by junction */
    /* The network with the base's speed limits wherever the base has the road: delay is measured by these.
     * It owns its lanes, connections and limits. */
    struct kerb_network yardstick;
};

/* The first network is the base. */
struct kerb_matching {
    struct KERB_ARRAY(struct kerb_matched_network) networks;
    struct KERB_ARRAY(struct kerb_common_part) sections, sites;
};

/* The worlds must outlive the matching, which the caller frees whatever the result. */
bool kerb_matching_build(struct kerb_matching *matching, const struct kerb_world *const *worlds,
                         uint32_t count, struct kerb_error *error);
void kerb_matching_free(struct kerb_matching *matching);

/* Equal for networks with the same links, lanes and connections in the same place. */
uint64_t kerb_network_fingerprint(const struct kerb_world *world);

static inline const char *kerb_section_street(const struct kerb_matching *matching,
                                              const struct kerb_common_part *section)
{
    const struct kerb_world *world = matching->networks.items[section->network].world;
    return kerb_graph_name(&world->graph, world->network.links.items[section->index].name);
}

/* Whether a connection is within a section, at a junction that some network lacks. */
static inline bool kerb_connection_is_inner(const struct kerb_matched_network *matched,
                                            const struct kerb_connection *connection)
{
    const struct kerb_lane *lanes = matched->world->network.lanes.items;
    uint32_t from = lanes[connection->from_lane].link;
    return !(matched->ends[from] & KERB_CLOSES_SECTION) &&
           matched->sections[from] == matched->sections[lanes[connection->to_lane].link];
}

#endif
