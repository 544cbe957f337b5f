/* The state of all that moves in two dimensions. No two claims meet, and no pedestrian is within its radius
 * of one: each stage that places or moves anyone keeps that true. */
#ifndef KERB_SIM_SPACE_STATE_STATE_H
#define KERB_SIM_SPACE_STATE_STATE_H

#include "models/forces/walker.h"
#include "sim/core/scheduling.h"
#include "sim/junction/junctions.h"
#include "sim/space/state/vehicle.h"

/* Draws for a trip's traits, apart from those of lanes, of demand and of noise. */
#define DRAW_TRAITS UINT64_C(0x5900000001)
#define DRAW_GROUP UINT64_C(0x5900000002)
#define DRAW_REMEDY UINT64_C(0x5e00000000)
#define DRAW_INTEREST UINT64_C(0x5800000000)

/* rad: points that are this far round from one another, at radii that go as the root of their number, fill a
 * disc. */
#define GOLDEN_ANGLE 2.39996322972865332

/* A trip within an area. */
struct visit {
    struct kerb_area_trip
        trip;        /* its first_via indexes the engine's own vias; `to` ends up as where it arrived */
    uint32_t number; /* in the trip table */
    bool known;      /* the above are filled in */
    bool placed;     /* its ends and waypoints have been moved to where it has room */
    bool begun;
};

enum progress {
    UNDER_WAY,
    LOST, /* it needs a new way */
    ARRIVED
};

struct pedestrian {
    struct kerb_walker walker;
    struct kerb_ground *ground; /* NULL on a walkway */
    struct person *person;      /* owned: its route through a town; NULL within an area */
    uint32_t trip;
    float z; /* m */

    struct kerb_vec *way; /* owned; the waypoints of this leg after the aim, the last first */
    uint32_t way_count;
    uint32_t legs_left;  /* after this one */
    uint32_t attraction; /* the zone that draws it, or KERB_NONE */
    uint64_t seen;       /* a bit for each attraction that has had its turn, modulo 64 */
    double drawn_since;  /* s */
    double distance;     /* m walked */
    float beyond;        /* m from the aim to the end of the leg */
    float best;          /* the least m that it has had left */
    float resolve_until; /* m left at which it is at ease again */
    float stalled;       /* s since `best` fell */
    float facing[2];     /* its velocity when it last had any */
    float speed, accel;  /* m/s, m/s2 */
    uint8_t progress;    /* enum progress */
    bool has_zone;       /* this leg ends anywhere in a goal's zone */
    bool sociable;       /* it has a group, or the scene has attractions */
    bool squeezed;
    bool steady; /* it is on a plain stretch of a walkway, and needs no guiding for now */
};

/* For a pedestrian, its neighbours among its block's. */
struct neighbourhood {
    uint32_t first, seen_count, hidden_count;
};

struct wall_view {
    const struct kerb_walls *walls; /* NULL on a walkway */
    double room;                    /* m to the nearest of them */
};

enum {
    LARGE_CROWD = 1500,  /* from which threads repay starting them */
    SLOTS_IN_BLOCK = 128 /* the share of work that a thread takes at a time */
};

/* Pedestrians in order of their cells, each with a list of those within reach and skin. A slot is a place in
 * that order. The lists hold until someone comes, goes, or has moved half of the skin. */
struct crowd_index {
    bool stale;            /* someone has moved too far for the lists */
    bool intact;           /* nobody has come or gone since the lists were made */
    double next_tidying;   /* s */
    bool all_in_sight;     /* everyone is on walkways or one convex surface, and `wall_views` is not filled */
    double per_metre;      /* cells */
    uint32_t stride, mask; /* cell (column, row) is number (row * stride + column) & mask */
    struct kerb_indices first_slots; /* by cell, and one more */
    struct kerb_indices cells;       /* by pedestrian */
    struct kerb_indices pedestrians; /* by slot */
    struct KERB_ARRAY(float) x, y;   /* by slot, as marks were when the lists were made */
    struct kerb_marks KERB_ARRAY(struct kerb_mark) marks, next_marks; /* by slot, and then KERB_NOBODY */
    struct KERB_ARRAY(struct wall_view) wall_views;                   /* by slot */
    struct KERB_ARRAY(struct neighbourhood) neighbourhoods;           /* by slot */
    struct KERB_ARRAY(struct kerb_indices) blocks;                    /* of slots */
};

/* A vehicle and a pedestrian within range of each other. */
struct encounter {
    uint32_t slot;
    struct kerb_sighting sighting;
};

/* A sketched obstacle in or near a shared street. */
struct obstruction {
    uint32_t zone;
    struct kerb_box box;
    bool on_lanes; /* so near one that some vehicles may have to go round it */
};

struct party {
    struct kerb_vec sum; /* of its members' places */
    uint32_t count;
};

struct kerb_space {
    struct kerb_engine engine;
    struct kerb_core *core;
    struct kerb_junctions *junctions;
    const struct kerb_world *world;
    const struct kerb_parameters *parameters;
    struct kerb_space_model model;
    struct kerb_scheduler scheduler;
    double longest, widest; /* m, of the vehicles that have come here or soon will */
    uint32_t next_foreseen; /* the first area trip that is not among those */
    uint32_t substeps;
    uint32_t review_ticks; /* between one agent's looks at its way */
    uint64_t tick;         /* steps of the model so far */

    bool failed; /* memory ran out */

    struct kerb_walkers *walkers; /* the walkways of the town; NULL if nobody walks there */
    struct KERB_ARRAY(struct obstruction) obstructions;

    struct kerb_ground **grounds;           /* by surface and sort; NULL until needed */
    struct kerb_indices attractions;        /* zones */
    struct KERB_ARRAY(struct visit) visits; /* by area trip, as far as any has been due */
    struct kerb_polyline vias;

    struct KERB_ARRAY(struct pedestrian) pedestrians;
    struct KERB_ARRAY(struct vehicle) vehicles; /* in the order in which they came */
    struct KERB_ARRAY(struct party) parties;    /* by group */
    struct crowd_index index;
    bool anyone_arrived; /* on foot, in this step */

    /* Within a step. */
    bool chained; /* the chains hold all pedestrians */
    struct KERB_ARRAY(struct encounter) encounters;
    struct kerb_indices first_sightings; /* by slot, and two more */
    struct kerb_sightings KERB_ARRAY(struct kerb_sighting) sightings, near_vehicles;
    struct KERB_ARRAY(struct kerb_passer) passers;
    struct kerb_indices found, chain_heads, chain_links;
    struct kerb_polyline way;
    struct kerb_outlines obstacles, to_leave;
    struct KERB_ARRAY(struct pose) sweep;
    struct kerb_box sweep_box;
};

/* Each surface has a ground for pedestrians, and then one for each type of vehicle. Those of the areas come
 * before those of shared streets. */
static inline size_t ground_sorts(const struct kerb_demand *demand)
{
    return 1 + (size_t)demand->types.count;
}

static inline size_t ground_count(const struct kerb_space *space)
{
    const struct kerb_network *network = &space->world->network;
    return ((size_t)network->surfaces.zones.count + network->shared_grounds.zones.count) *
           ground_sorts(space->core->demand);
}

static inline size_t street_ground_index(const struct kerb_space *space, uint32_t zone, size_t sort)
{
    return ((size_t)space->world->network.surfaces.zones.count + zone) * ground_sorts(space->core->demand) +
           sort;
}

static inline const struct kerb_walls *walls_of(const struct kerb_ground *ground)
{
    return ground ? &ground->walls : NULL;
}

/* For a trip within an area. */
static inline struct visit *visit_of(const struct kerb_space *space, uint32_t trip)
{
    return &space->visits.items[trip - space->core->demand->trips.count];
}

static inline const struct kerb_vehicle_parameters *body_of(const struct kerb_space *space,
                                                            const struct kerb_area_trip *trip)
{
    return &space->core->demand->types.items[trip->type];
}

static inline double now_of(const struct kerb_space *space)
{
    return (double)space->tick * space->model.step;
}

/* Does `work` for each block of slots, on as many threads as pays. Its context is the engine. */
static inline unsigned for_each_block(struct kerb_space *space, unsigned (*work)(void *, uint32_t))
{
    uint32_t count = space->pedestrians.count;
    return kerb_schedule_blocks(&space->scheduler, (count + SLOTS_IN_BLOCK - 1) / SLOTS_IN_BLOCK,
                                count >= LARGE_CROWD ? space->core->settings.threads : 1, work, space);
}

static inline uint32_t end_of_block(const struct kerb_space *space, uint32_t block)
{
    uint32_t end = (block + 1) * SLOTS_IN_BLOCK;
    return end < space->pedestrians.count ? end : space->pedestrians.count;
}

/* Whether this is one of the steps on which an agent thinks again. */
static inline bool is_reviewing(const struct kerb_space *space, uint32_t number)
{
    return ((uint32_t)space->tick + number) % space->review_ticks == 0;
}

/* grounds.c */

/* NULL if memory ran out. */
struct kerb_ground *kerb_space_ground_at(struct kerb_space *space, size_t index);
struct kerb_ground *kerb_space_area_ground(struct kerb_space *space, const struct kerb_area_trip *trip);
struct kerb_goal kerb_space_goal(const struct kerb_space *space, const struct visit *visit, uint32_t leg);

/* The distances to one goal serve for others near it, so which goals a ground keeps is part of the state. */
void kerb_space_archive_grounds(struct kerb_space *space, struct kerb_archive *archive);
void kerb_space_free_grounds(struct kerb_space *space);

/* agents.c */

/* The ground ahead of a vehicle on which nobody should appear. */
struct kerb_outline kerb_path_ahead_of(const struct kerb_presence *presence);

/* Whether a pedestrian may appear here, `spacing` m from the others. False too if memory ran out. */
bool kerb_space_has_standing_room(struct kerb_space *space, struct kerb_vec at, double spacing);

/* Each owns what its agent does, unless memory ran out: then it gives NULL. */
struct pedestrian *kerb_space_add_pedestrian(struct kerb_space *space, const struct pedestrian *pedestrian);
struct vehicle *kerb_space_add_vehicle(struct kerb_space *space, const struct vehicle *vehicle);

/* Frees those that have arrived or left, and closes the gaps. */
void kerb_space_remove_vehicles(struct kerb_space *space);
void kerb_vehicle_free(struct vehicle *vehicle);

/* What a pedestrian's noise is drawn for. */
static inline uint32_t kerb_walker_number(const struct kerb_core *core, uint32_t trip)
{
    uint64_t key = kerb_random_key(kerb_trip_name(core->demand, trip));
    return (uint32_t)(key ^ key >> 32);
}

#endif
