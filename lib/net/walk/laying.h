/* One part of the walkways in the making. Every node and walkway goes through the functions here, which test
 * it against the sweeps and the obstacles, so the stages need only propose. */
#ifndef KERB_NET_WALK_LAYING_H
#define KERB_NET_WALK_LAYING_H

#include "net/walk/walkways.h"

/* What stops a walkway that the map says is open. */
#define THROUGH_BARRIERS (KERB_OBSTACLE_BUILDING | KERB_OBSTACLE_GATE)

/* The m of dread of a crossing that is not simply over one street. */
#define ODD_CROSSING_DREAD 45.0

/* m, of a pavement that has no width on the map. */
#define USUAL_PAVEMENT 2.2

enum {
    RIGHT,
    LEFT
};

struct laying {
    struct kerb_walkways *walkways;
    const struct kerb_world *world;
    uint32_t part;
};

/* What is to be laid. */
struct paving {
    enum kerb_walkway_type type;
    double width;    /* m, where there is room */
    unsigned heeded; /* the KERB_OBSTACLE_* that it may not pass through; the rest only narrow it */
    float level;     /* NaN for all of those of its ends */
    float grade;     /* by the map's word, in the direction in which it is laid; NaN if it has none */
    double longest;  /* m, if it is a crossing */
    double dread;    /* m of walking that it is as bad as, beyond its length */
};

static inline struct paving paving_of(enum kerb_walkway_type type, double width, unsigned heeded)
{
    return (struct paving){type, width, heeded, NAN, NAN, .longest = 40};
}

static inline struct paving odd_crossing(enum kerb_walkway_type type, unsigned heeded)
{
    struct paving paving = paving_of(type, 0, heeded);
    paving.dread = ODD_CROSSING_DREAD;
    return paving;
}

static inline struct kerb_walk_node *node_at(const struct laying *laying, uint32_t node)
{
    return &laying->walkways->nodes.items[node];
}

static inline uint32_t first_road_part(const struct kerb_network *network)
{
    return network->links.count + network->junctions.count;
}

static inline uint32_t first_line_part(const struct kerb_network *network)
{
    return first_road_part(network) + network->links.count;
}

/* Whether people can stand there at ease. Sets its ground and its stray. */
bool kerb_laying_fits(struct laying *laying, struct kerb_walk_node *node, const struct paving *paving);

/* Moves it along a unit vector, by at most `ahead` m or back by `behind` m: to the nearest place where it
 * fits, or else to the roomiest where one person does. False if there is none. */
bool kerb_laying_place(struct laying *laying, struct kerb_walk_node *node, const struct paving *paving,
                       struct kerb_vec direction, double behind, double ahead);

/* Adds a node that fits. KERB_NONE if memory ran out. */
uint32_t kerb_laying_add(struct laying *laying, struct kerb_walk_node node);

/* Joins two nodes if a straight walkway between them is clear. */
bool kerb_laying_join(struct laying *laying, uint32_t from, uint32_t to, const struct paving *paving);

/* The same, but it may bend: round an obstacle, or round what is swept, which is to the left if `side` is 1,
 * to the right if it is -1 and either way if it is 0. */
bool kerb_laying_skirt(struct laying *laying, uint32_t from, uint32_t to, const struct paving *paving,
                       int side);

/* The same, and where the way is open by the map's word it passes the `unheeded` obstacles if it must. */
bool kerb_laying_force(struct laying *laying, uint32_t from, uint32_t to, struct paving paving, int side,
                       unsigned unheeded);

/* Joins them by a crossing, if they are near enough and no obstacle is between. Unless `kerbs` is NULL it
 * runs from the first node to the first of two, over to the other, and on to the second node. */
bool kerb_laying_cross(struct laying *laying, uint32_t from, uint32_t to, const struct paving *paving,
                       const struct kerb_vec *kerbs);

/* walkways.c: lays a part unless it is laid, and does as kerb_walkways_near among streets and corners alone.
 */
void kerb_lay_part(struct kerb_walkways *walkways, uint32_t part);
void kerb_find_pavements(struct kerb_walkways *walkways, struct kerb_vec point, double reach,
                         struct kerb_near_nodes *found);

/* pavements.c. The reach is the m from its kerbside lane within which a street's own nodes lie. */
double kerb_street_reach(const struct kerb_network *network, const struct kerb_link *link);
void kerb_lay_street(struct laying *laying, uint32_t link);
void kerb_lay_road_ends(struct laying *laying, uint32_t link);

/* corners.c */
void kerb_lay_corners(struct laying *laying, uint32_t junction);

/* trails.c */
#define TRAIL_REACH 40.0 /* m from its line within which all of a footway's part lies */
void kerb_lay_trail(struct laying *laying, uint32_t line);

/* heights.c: m, of a point `along` m from the start of a line of the map. */
double kerb_trail_height(struct kerb_walkways *walkways, uint32_t line, double along, struct kerb_vec at);
/* That height `z`, raised or lowered as far as a footbridge or subway must be to clear the roads that it
 * crosses. */
double kerb_trail_clear_roads(struct kerb_walkways *walkways, uint32_t line, struct kerb_vec at, double z);

#endif
