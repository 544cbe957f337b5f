/* The state of the walkers, and the stages that change it. Unless it is roaming a shared ground, a walker is
 * always within its corridor, and takes a new one only from a place that is in both. */
#ifndef KERB_SIM_SPACE_WALKS_PERSON_H
#define KERB_SIM_SPACE_WALKS_PERSON_H

#include "models/forces/steering.h"
#include "models/forces/walker.h"
#include "net/walk/walkways.h"
#include "sim/space/walks/walks.h"

#define DRAW_WALK_ENDS UINT64_C(0x7700000001)
#define DRAW_WALKER UINT64_C(0x7700000002)
#define DRAW_LINE UINT64_C(0x7700000003)
#define DRAW_PLACE UINT64_C(0x7700000004)

enum {
    CROSSING_LINES = 5 /* from direct to square-on */
};

struct walk {
    uint32_t start, goal; /* nodes */
};

/* A node of a route, and the walkway that leads to it. */
struct stage {
    uint32_t node, way;
};

struct stages KERB_ARRAY(struct stage);

/* One way over a road. */
struct line {
    struct kerb_vec to;
    struct kerb_vec corners[KERB_MOST_CORNERS]; /* from where it starts to there */
    uint32_t corner_count;
    double stray;  /* m */
    uint32_t next; /* the stage that `to` is on the way to */
    struct kerb_swept_list swept;
    bool usable;
};

enum activity {
    WALKING,
    AT_KERB, /* its next walkway is a crossing, and it is looking */
    CLEARED, /* it has closed the road, but is not yet on it */
    CROSSING,
    ROAMING,
    DONE
};

/* What ends a plain stretch of walking. Until then a step need not look at the route or the walkways. */
struct milestone {
    struct kerb_vec at;          /* of the node that it makes for */
    float z;                     /* m */
    float reach;                 /* m from there, within which it must look */
    struct kerb_corridor onward; /* or on coming into this; its stray is below 0 if there is none */
};

/* What every step needs comes first, up to the route. */
struct person {
    struct kerb_walker *body; /* its pedestrian's, which moves about in memory: see person_of */
    struct kerb_steerer steerer;
    struct kerb_corridor corridor;
    struct milestone milestone; /* while its pedestrian is steady */
    double squeezed_to;         /* m walked, at which it stops squeezing past others */
    float best;                 /* the least m that it has had left to its aim */
    float stalled;              /* s since that fell */
    uint8_t activity;           /* enum activity */
    bool standing;

    struct stages route; /* owned, as are the arrays below */
    uint32_t next;       /* the stage that it makes for */
    float level_speed;   /* m/s that it wants on the level */
    float place;         /* across a wide walkway, from -1 on the right to 1 on the left */

    struct line *lines;           /* CROSSING_LINES of them, once it has come to a road */
    uint32_t line;                /* the one that it has taken */
    uint32_t corner;              /* of that line, which it makes for */
    uint32_t crossing;            /* the walkway that it is using or asking for */
    struct kerb_indices closures; /* that it holds */
    double kerb_since;            /* s */
    double asked_since;           /* s; infinite unless it is asking drivers to stop */

    struct kerb_polyline way; /* over a shared ground */
    uint32_t waypoint;
};

/* How a crossing has been used of late, so that drivers get their turn. */
struct usage {
    uint32_t users;
    float busy_since, rest_until; /* s */
};

/* What a search knows of a node. */
struct label {
    uint32_t search; /* the rest is stale unless this is the present one */
    uint32_t cost;   /* dm */
    uint32_t way;
    bool settled;
};

struct kerb_walkers {
    struct kerb_core *core;
    struct kerb_space *space;
    struct kerb_walkways walkways;
    struct KERB_ARRAY(struct usage) usages; /* by walkway, as far as routes have led */

    bool failed;

    struct walk *walks; /* by area trip */

    struct KERB_ARRAY(struct label) labels; /* by node */
    struct KERB_ARRAY(uint64_t) heap;
    uint32_t searches;

    /* Within a step. */
    struct KERB_ARRAY(struct kerb_sample) vehicles;
    bool vehicles_known;
};

static inline struct person *person_of(struct pedestrian *pedestrian)
{
    pedestrian->person->body = &pedestrian->walker;
    return pedestrian->person;
}

static inline struct kerb_ground *shared_ground(const struct kerb_walkers *walkers, uint32_t zone)
{
    return walkers->space->grounds[street_ground_index(walkers->space, zone, 0)];
}

static inline const struct kerb_walk_node *stage_node(const struct kerb_walkers *walkers,
                                                      const struct person *person, uint32_t stage)
{
    return &walkers->walkways.nodes.items[person->route.items[stage].node];
}

/* The walkway that leads to a stage; NULL beyond the last. */
static inline const struct kerb_walkway *stage_way(const struct kerb_walkers *walkers,
                                                   const struct person *person, uint32_t stage)
{
    return stage < person->route.count ? &walkers->walkways.ways.items[person->route.items[stage].way] : NULL;
}

/* m to each side of its middle over which people spread out on a walkway. */
static inline double spare_width(double stray)
{
    return kerb_max(stray - KERB_WALK_STRAY, 0);
}

/* The ground of a node alone, and of the walkway that leads to a stage. */
static inline struct kerb_corridor node_corridor(const struct kerb_walk_node *node)
{
    return (struct kerb_corridor){node->at, node->at, node->stray};
}

static inline struct kerb_corridor stage_corridor(const struct kerb_walkers *walkers,
                                                  const struct person *person, uint32_t stage)
{
    return (struct kerb_corridor){stage_node(walkers, person, stage - 1)->at,
                                  stage_node(walkers, person, stage)->at,
                                  stage_way(walkers, person, stage)->stray};
}

static inline void enter_corridor(struct person *person, struct kerb_corridor corridor)
{
    person->corridor = corridor;
    person->best = INFINITY;
    person->stalled = 0;
}

/* ends.c: fills the walks, and refuses those that are unroutable. */
void kerb_walks_place(struct kerb_walkers *walkers);

/* routes.c: replaces `route` with the best from one node to another that it is joined to. `shunned` is a node
 * whose crossings it goes a long way round, or KERB_NONE. */
void kerb_walk_route(struct kerb_walkers *walkers, uint32_t start, uint32_t goal, uint32_t shunned,
                     struct stages *route);

/* How many times as long as on the level it takes to walk a walkway from one of its ends. */
double kerb_walk_effort(const struct kerb_walkers *walkers, const struct kerb_walkway *way, uint32_t from);

/* Whether a route between them costs about `most` m or less. */
bool kerb_walk_is_within(struct kerb_walkers *walkers, uint32_t start, uint32_t goal, double most);

/* crossing.c: each is for one activity, between two steps of the traffic. */
void kerb_crossing_look(struct kerb_walkers *walkers, struct person *person);
void kerb_crossing_watch(struct kerb_walkers *walkers, struct person *person);
void kerb_crossing_release(struct kerb_walkers *walkers, struct person *person);

/* progress.c: takes the walker on to its next corridor where it can, and sets its aim. True if that
 * will do until it comes to its milestone, or leaves its corridor. */
bool kerb_walk_progress(struct kerb_walkers *walkers, struct person *person);

#endif
