/* The state of the surfaces, and the stages of a step. No two claims meet, and no pedestrian is within its
 * radius of one: each stage that places or moves anyone keeps that true. */
#ifndef KERB_SIM_SPACE_AREA_STATE_H
#define KERB_SIM_SPACE_AREA_STATE_H

#include "models/forces/driver.h"
#include "models/forces/walker.h"
#include "sim/core/scheduling.h"
#include "sim/space/common/ground.h"

/* Draws for a trip's traits, apart from those of lanes, of demand and of noise. */
#define DRAW_TRAITS UINT64_C(0x5900000001)
#define DRAW_GROUP UINT64_C(0x5900000002)
#define DRAW_REMEDY UINT64_C(0x5e00000000)
#define DRAW_INTEREST UINT64_C(0x5800000000)

/* rad: points that are this far round from one another, at radii that go as the root of their number, fill a
 * disc. */
#define GOLDEN_ANGLE 2.39996322972865332

/* Why a trip turns out to be unroutable. */
enum obstacle {
    NO_OBSTACLE,
    NO_ROOM_AT_START,
    NO_ROOM_AT_GOAL,
    NO_WAY,
    NO_COURSE
};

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
    struct kerb_ground *ground;
    struct kerb_vec *way; /* owned; the waypoints of this leg after the aim, the last first */
    uint32_t way_count;
    uint32_t visit;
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
};

/* A stretch of a course on which vehicles cannot pass. */
struct narrows {
    uint32_t first, last; /* points; first is KERB_NONE if there are none ahead */
    uint32_t next;        /* the first point of the narrows after these, or KERB_NONE */
    uint32_t in_the_way;  /* the visit of a vehicle for which it has no room beyond, or KERB_NONE */
    bool reserved;
    double waiting_since; /* s; infinite if it is not waiting */
};

struct vehicle {
    struct kerb_driver driver; /* first, so that a presence leads back to its vehicle */
    struct kerb_course course; /* owned */
    struct kerb_ground *ground;
    uint32_t visit;
    uint32_t leg;
    double distance; /* m driven */
    struct narrows narrows;

    double best;        /* the position at which it last made progress */
    double stalled;     /* s since */
    uint32_t blocker;   /* the visit of the vehicle that holds it back, or KERB_NONE */
    uint32_t yields_to; /* the visit that it has drawn back for, or KERB_NONE */
    uint32_t attempts;  /* to get free, since it last got far */
    bool arrived;
};

/* For a pedestrian, its neighbours among its block's. */
struct neighbourhood {
    uint32_t first, seen_count, hidden_count;
};

struct wall_view {
    const struct kerb_walls *walls;
    double room; /* m to the nearest of them */
};

enum {
    LARGE_CROWD = 1500,  /* from which threads repay starting them */
    SLOTS_IN_BLOCK = 128 /* the share of work that a thread takes at a time */
};

/* Pedestrians in order of their cells, each with a list of those within reach and skin. A slot is a place in
 * that order. The lists hold until someone comes, goes, or has moved half of the skin. */
struct crowd_index {
    bool stale;                      /* someone has moved too far for the lists */
    bool intact;                     /* nobody has come or gone since the lists were made */
    double next_tidying;             /* s */
    bool all_in_sight;               /* everyone is on one convex surface, and `wall_views` is not filled */
    double per_metre;                /* cells */
    uint32_t stride, mask;           /* cell (column, row) is number (row * stride + column) & mask */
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

struct party {
    struct kerb_vec sum; /* of its members' places */
    uint32_t count;
};

struct kerb_area_engine {
    struct kerb_engine engine;
    struct kerb_core *core;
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
};

/* Each surface has a ground for pedestrians, and then one for each type of vehicle. */
static inline size_t ground_sorts(const struct kerb_demand *demand)
{
    return 1 + (size_t)demand->types.count;
}

static inline size_t ground_count(const struct kerb_area_engine *areas)
{
    return (size_t)areas->world->network.surfaces.zones.count * ground_sorts(areas->core->demand);
}

static inline const struct kerb_vehicle_parameters *body_of(const struct kerb_area_engine *areas,
                                                            const struct kerb_area_trip *trip)
{
    return &areas->core->demand->types.items[trip->type];
}

static inline double now_of(const struct kerb_area_engine *areas)
{
    return (double)areas->tick * areas->model.step;
}

/* Does `work` for each block of slots, on as many threads as pays. Its context is the engine. */
static inline unsigned for_each_block(struct kerb_area_engine *areas, unsigned (*work)(void *, uint32_t))
{
    uint32_t count = areas->pedestrians.count;
    return kerb_schedule_blocks(&areas->scheduler, (count + SLOTS_IN_BLOCK - 1) / SLOTS_IN_BLOCK,
                                count >= LARGE_CROWD ? areas->core->settings.threads : 1, work, areas);
}

static inline uint32_t end_of_block(const struct kerb_area_engine *areas, uint32_t block)
{
    uint32_t end = (block + 1) * SLOTS_IN_BLOCK;
    return end < areas->pedestrians.count ? end : areas->pedestrians.count;
}

/* Whether this is one of the steps on which an agent thinks again. */
static inline bool is_reviewing(const struct kerb_area_engine *areas, uint32_t number)
{
    return ((uint32_t)areas->tick + number) % areas->review_ticks == 0;
}

/* areas.c */

/* Takes note of the sizes of the vehicles that will soon come. */
void kerb_areas_foresee(struct kerb_area_engine *areas);

/* NULL if memory ran out. */
struct kerb_ground *kerb_areas_ground_at(struct kerb_area_engine *areas, size_t index);
struct kerb_ground *kerb_areas_ground(struct kerb_area_engine *areas, const struct kerb_area_trip *trip);
struct kerb_goal kerb_areas_goal(const struct kerb_area_engine *areas, const struct visit *visit,
                                 uint32_t leg);

/* saving.c */

void kerb_areas_archive(struct kerb_engine *engine, struct kerb_archive *archive);

/* Leaves nobody on the surfaces. */
void kerb_areas_empty(struct kerb_area_engine *areas);

/* arrivals.c */

uint32_t kerb_areas_sample(const struct kerb_engine *engine, bool posed, struct kerb_sample *samples);
void kerb_areas_remove_arrivals(struct kerb_area_engine *areas);

/* departures.c */
bool kerb_areas_insert(struct kerb_engine *engine, uint32_t trip);
void kerb_areas_refuse(struct kerb_area_engine *areas, const struct visit *visit, enum obstacle cause);
void kerb_areas_depart(struct kerb_area_engine *areas, struct visit *visit);
double kerb_areas_desired_speed(const struct kerb_area_engine *areas, const struct visit *visit);

/* entries.c */
/* False if it is to wait, behind one that is absent at the same place. */
bool kerb_entries_line_up(struct kerb_area_engine *areas, uint32_t index, struct kerb_ground *ground);
void kerb_entries_try(struct kerb_area_engine *areas);
bool kerb_entries_take(struct kerb_area_engine *areas, uint32_t index, struct kerb_ground *ground,
                       struct kerb_vec facing, double speed);
/* The ground ahead of a vehicle on which nobody should appear. */
struct kerb_outline kerb_entries_path_of(const struct kerb_presence *presence);

/* crowd_index.c */
void kerb_crowd_index_update(struct kerb_area_engine *areas);
/* Fills areas->found with the slots of all who are within `range` of a point, and perhaps others. */
void kerb_crowd_index_find(struct kerb_area_engine *areas, struct kerb_vec at, double range);
void kerb_crowd_index_free(struct crowd_index *index);

/* crowd.c */
void kerb_crowd_walk(struct kerb_area_engine *areas);
/* Gives it a way for its leg from where it is. False, and it keeps the old, if there is none. */
bool kerb_crowd_find_way(struct kerb_area_engine *areas, struct pedestrian *pedestrian);

/* vehicles.c */
void kerb_vehicles_drive(struct kerb_area_engine *areas);
/* Gives it a course for the rest of its trip, round `obstacles` unless that is NULL. False, and it keeps the
 * old, if none is found within the budget. */
bool kerb_vehicles_plan(struct kerb_area_engine *areas, struct vehicle *vehicle,
                        const struct kerb_outlines *obstacles, uint32_t budget);
/* The same for a course that takes it clear of `to_leave`. */
bool kerb_vehicles_plan_retreat(struct kerb_area_engine *areas, struct vehicle *vehicle,
                                const struct kerb_outlines *obstacles, const struct kerb_outlines *to_leave);

/* narrows.c: sets where the vehicle must stop. True if it need not wait where it is. */
bool kerb_narrows_ask(struct kerb_area_engine *areas, struct vehicle *vehicle);
void kerb_narrows_find(const struct kerb_area_engine *areas, struct vehicle *vehicle);

/* deadlocks.c */
void kerb_deadlocks_undo(struct kerb_area_engine *areas);

#endif
