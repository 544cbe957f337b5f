/* What the files of the cell engine share.
 *
 * Lanes and connections are strips of cells, numbered lanes first. A vehicle that moves takes its new cell at
 * once, and gives up its old one only at the end of the update. So vehicles are moved one after another, and
 * yet each sees all the others where they were. */
#ifndef KERB_SIM_CELL_STATE_H
#define KERB_SIM_CELL_STATE_H

#include "base/bytes.h"
#include "base/pages.h"
#include "sim/core/precedence.h"
#include "sim/junction/entry.h"

#include <limits.h>

#define SHORT_OF_CLOSURE 0.02 /* m by which a vehicle stays so */

enum {
    LONGEST_TRAIL = 6,   /* strips that one move may enter */
    CELLS_AT_ONCE = 7,   /* that one load can tell about */
    SEEKING_SECONDS = 20 /* of driving, within which a vehicle seeks the lane for its turn */
};

/* A connection's flags are also its controls. */
enum {
    STRIP_NARROW = 1,   /* a lane that is a single track */
    STRIP_GUARDED = 128 /* a connection that meets others, or leads into a single track */
};

struct strip {
    _Alignas(KERB_CACHE_LINE) uint32_t first_cell, cell_count;
    uint32_t open_cells; /* those before a limit, as it will be after this update */
    uint32_t link;       /* of a lane, or of the lane that a connection leads to */
    uint32_t next;       /* for a connection that lane; for a lane its first connection's strip */
    union {
        uint32_t connection_count; /* of a lane */
        uint32_t signal;           /* of a connection */
    };
    union {
        uint32_t number; /* of a connection, in its junction */
        uint32_t left;   /* of a lane: the last update in which a vehicle drove off its end */
    };
    uint32_t load; /* of a lane: the vehicles on it or on their way into it */
    union {
        uint32_t clear_cells; /* of a lane: those before a limit as it is now */
        uint32_t from_lane;   /* of a connection */
    };
    uint32_t junction; /* of a connection */
    /* Numbers of updates: until which a connection is in use, and until which someone is about to use it or
     * has long waited for a single track. */
    uint32_t busy, wanted;
    float speed;               /* cells a second that its limits and bends allow */
    float length, cell_length; /* m */
    uint8_t flags;
    bool alert;    /* nobody slows at random on it */
    uint8_t sides; /* of a lane: bit 0 if there is another towards the kerb, and bit 1 away from it */
};

/* As much of a strip as choosing a connection needs, so that the others stay out of the cache. */
struct signpost {
    uint32_t link;
    uint8_t flags;
};

/* The last updates in which a junction's connections are busy or wanted: by one lane, and by all the
 * others. */
struct activity {
    uint32_t lane, by_lane, by_others;
};

/* A driver who leaves a circle of full lanes frees one cell. That must pass all the way round for the circle
 * to move, so for a while its lanes have the first call on room, before those that join it from the side. */
struct unlocking {
    double until;                         /* s: for so long the lane counts as part of a circle */
    struct space_reservation reservation; /* of its last free cell */
};

/* What moves and junctions need, in one cache line. */
struct vehicle {
    uint32_t cell, vacated;   /* where it is, and where it was before its move */
    uint32_t plain_until;     /* the cell before which it need look only at cells; 0 near a gate */
    uint32_t heeded_from[2];  /* the cell from which others must know of it: as it moves, and as it stands */
    uint32_t alert_from;      /* the cell from which it does not slow at random */
    uint32_t random_key;      /* its own random number */
    uint8_t speed, top_speed; /* cells a second */
    uint8_t sides;            /* as its strip has, or both if it is bound */
    int8_t
        bound; /* the side to which it must change before it can go on: 1 away from the kerb, -1 towards it */

    uint32_t strip;
    uint32_t connection; /* the strip that it is on or will leave its lane by; KERB_NONE if its trip ends
                      there, or it is bound */
    uint32_t last_cell;  /* of its strip, or where its trip ends */
    uint32_t trip;
    uint32_t trip_state; /* its index among those */
    float desired_speed; /* cells a second */
    float limit_factor;
};

/* The rest of a vehicle, which stays in one place while vehicles are moved up. */
struct trip_state {
    struct kerb_itinerary route;
    uint32_t leg;    /* that it is on, or on its way into */
    uint32_t barred; /* s for which closures have kept it in its cell */
    double entered;  /* s: when it came to its link */
    uint8_t size;    /* enum kerb_size */
    bool held_up;    /* its approach may have a time */
    /* One that comes through a gate is shown this many m from the centre of its first cell, or it would jump.
     */
    uint32_t offset_cell;
    float offset;

    double travelled; /* m, to the start of its strip */
    double leave_at;  /* s, while it stands for a call; else 0 */

    /* The current move, if it was not a plain one along a strip. */
    uint32_t trail_update;                          /* the update that these belong to */
    uint32_t trail[LONGEST_TRAIL + 1], trail_count; /* the strips, from the one that it began on */
    uint32_t old_lane;                              /* that it is changing out of, or KERB_NONE */
    float from;                                     /* m along the first */
    float delay;                                    /* s into the second at which it began */

    struct kerb_approach approach;
};

/* This second's move, as a distance from a position on the first of some strips. */
struct move {
    const uint32_t *strips;
    uint32_t count;
    uint32_t old_lane;   /* that it is changing out of, or KERB_NONE */
    double from, length; /* m */
    double delay;        /* s into the second at which it began */
};

/* A move as it lies along one strip, which it may have left or not yet have reached. */
struct trace {
    uint32_t strip;
    uint32_t next;      /* of the same strip, or KERB_NONE */
    float from, length; /* m */
    float claim;        /* m beyond that, on which nobody may begin to cross */
    float braking;      /* m/s2 */
    uint8_t size;
};

/* They are made only when someone asks about a closure. */
struct traces {
    struct KERB_ARRAY(struct trace) all;
    uint32_t *firsts; /* by strip */
    bool current;
};

struct kerb_cell_engine {
    struct kerb_engine engine;
    struct kerb_core *core;
    struct kerb_junctions *junctions;
    const struct kerb_network *network;
    const float *gates; /* by lane, or NULL */
    uint64_t slowdown;  /* the chance of one, as a share of 2^32 */

    uint32_t update; /* one more than the current second */
    bool updating;   /* a second has begun in this step */
    bool has_calls;  /* some trip has */
    bool has_stops;  /* in this update, something other than a taken cell or a junction may stop a vehicle */

    struct strip *strips;
    struct signpost *signposts; /* by strip */

    struct unlocking *unlockings; /* by lane */
    struct activity *activities;  /* by junction */
    bool *taken;                  /* by cell, and a word more */
    uint32_t *occupants; /* by cell, during the moves: the vehicle that began the update there, if one did */
    struct KERB_ARRAY(struct vehicle) vehicles;
    struct KERB_ARRAY(struct trip_state) trip_states;
    struct kerb_indices free_trip_states;
    struct kerb_indices arrivals; /* the vehicles that arrive at the end of this second */
    struct kerb_indices listed;   /* vehicles; scratch */
    /* By place in the trail of the vehicle that is moving: s into the update at which it crosses a line. */
    double entries[LONGEST_TRAIL + 1];
    struct kerb_precedence precedence;
    struct traces traces;
};

static inline bool is_taken(const struct kerb_cell_engine *cells, uint32_t cell)
{
    return cells->taken[cell];
}

/* How many cells in a row are free from this one, up to CELLS_AT_ONCE. It knows nothing of strips. */
static inline uint32_t free_at_once(const bool *cell)
{
    return (uint32_t)__builtin_ctzll(kerb_load64((const uint8_t *)cell) | 1ULL << CELLS_AT_ONCE * CHAR_BIT) /
           CHAR_BIT;
}

static inline uint32_t lesser(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

static inline uint32_t greater(uint32_t a, uint32_t b)
{
    return a > b ? a : b;
}

static inline uint32_t free_from(const struct kerb_cell_engine *cells, uint32_t cell, uint32_t most)
{
    uint32_t free = free_at_once(cells->taken + cell);
    while (free >= CELLS_AT_ONCE && free < most && !is_taken(cells, cell + free))
        free++;
    return lesser(free, most);
}

/* Notes that a connection is busy or wanted until an update. */
static inline void note_activity(struct kerb_cell_engine *cells, const struct strip *connection,
                                 uint32_t until)
{
    struct activity *activity = &cells->activities[connection->junction];
    uint32_t own = activity->lane == connection->from_lane ? UINT32_MAX : 0;
    *activity = (struct activity){connection->from_lane, greater(activity->by_lane & own, until),
                                  greater(activity->by_others, activity->by_lane & ~own)};
}

/* Cells alone keep apart those who come from one lane, or are in different junctions. */
static inline bool meets_in_cells(const struct kerb_foe *foe)
{
    return foe->size == KERB_SMALL && !foe->diverges && !foe->elsewhere;
}

static inline bool is_lane(const struct kerb_cell_engine *cells, uint32_t strip)
{
    return strip < cells->network->lanes.count;
}

static inline const struct kerb_shape *shape_of(const struct kerb_cell_engine *cells, uint32_t strip)
{
    const struct kerb_network *network = cells->network;
    return is_lane(cells, strip) ? &network->lanes.items[strip].shape
                                 : &network->connections.items[strip - network->lanes.count].shape;
}

/* Of a cell's centre, m along its strip. */
static inline double centre_of(const struct kerb_cell_engine *cells, uint32_t strip, uint32_t cell)
{
    return (cell - cells->strips[strip].first_cell + 0.5) * cells->strips[strip].cell_length;
}

static inline uint32_t cell_at(const struct kerb_cell_engine *cells, uint32_t strip, double position)
{
    const struct strip *own = &cells->strips[strip];
    return own->first_cell + (uint32_t)kerb_clamp(position / own->cell_length, 0, own->cell_count - 1);
}

/* The cell of another lane of the same link that is beside this one. */
static inline uint32_t cell_beside(const struct kerb_cell_engine *cells, uint32_t strip, uint32_t cell,
                                   uint32_t other)
{
    const struct strip *own = &cells->strips[strip];
    return cells->strips[other].first_cell +
           (uint32_t)((uint64_t)(cell - own->first_cell) * cells->strips[other].cell_count / own->cell_count);
}

/* The lane that a vehicle is on, or on its way into. */
static inline uint32_t lane_of(const struct kerb_cell_engine *cells, const struct vehicle *vehicle)
{
    return is_lane(cells, vehicle->strip) ? vehicle->strip : cells->strips[vehicle->strip].next;
}

/* The lane that a bound vehicle must change into. */
static inline uint32_t lane_beside(const struct vehicle *vehicle)
{
    return vehicle->bound > 0 ? vehicle->strip + 1 : vehicle->strip - 1;
}

static inline struct trip_state *trip_state_of(const struct kerb_cell_engine *cells,
                                               const struct vehicle *vehicle)
{
    return &cells->trip_states.items[vehicle->trip_state];
}

/* Every vehicle takes one cell. */
static inline struct kerb_transit transit_of(const struct trip_state *trip_state, uint32_t from_lane,
                                             uint32_t lane)
{
    return (struct kerb_transit){trip_state->route.trip, from_lane, lane, trip_state->size, 1};
}

/* Where a vehicle is shown while it has a cell of its strip, m. */
static inline double position_in(const struct kerb_cell_engine *cells, const struct vehicle *vehicle,
                                 uint32_t cell)
{
    const struct trip_state *trip_state = trip_state_of(cells, vehicle);
    return centre_of(cells, vehicle->strip, cell) +
           (cell == trip_state->offset_cell ? trip_state->offset : 0);
}

static inline bool has_room(const struct kerb_cell_engine *cells, uint32_t lane)
{
    return cells->strips[lane].load < cells->strips[lane].clear_cells;
}

static inline bool has_gate(const struct kerb_cell_engine *cells, uint32_t lane)
{
    return cells->gates && cells->gates[lane] != INFINITY;
}

/* strips.c */
bool kerb_strips_create(struct kerb_cell_engine *cells);

/* As `set_limit` among the control's calls. */
void kerb_strips_limit(struct kerb_cell_engine *cells, uint32_t index, float limit);

/* control.c */
extern const struct kerb_control_calls kerb_cells_control;

/* vehicles.c */

/* Returns it with no cell yet, and it owns the itinerary. NULL if memory ran out. */
struct vehicle *kerb_cell_vehicle_add(struct kerb_cell_engine *cells, const struct kerb_itinerary *itinerary);
void kerb_cell_vehicle_put(struct kerb_cell_engine *cells, struct vehicle *vehicle, uint32_t lane,
                           uint32_t cell);

/* The last vehicle takes its place. */
void kerb_cell_vehicle_remove(struct kerb_cell_engine *cells, uint32_t index);

bool kerb_cells_insert(struct kerb_engine *engine, uint32_t number);
void kerb_cell_vehicles_arrive(struct kerb_cell_engine *cells);

/* gates.c */

/* Offers the lanes each vehicle that has passed a gate, the foremost of a lane first. One that is refused
 * stays, and so do those behind it. */
void kerb_cell_vehicles_leave(struct kerb_cell_engine *cells);

/* Keeps those who are coming to a gate behind the room that there is beyond it. */
void kerb_cell_gates_heed(struct kerb_cell_engine *cells);

struct kerb_room kerb_cells_room(const struct kerb_engine *engine, uint32_t lane);
bool kerb_cells_take(struct kerb_engine *engine, const struct kerb_traveller *traveller);

/* moves.c */
void kerb_cell_vehicles_move(struct kerb_cell_engine *cells);

/* Works out what a vehicle needs to know about the strip that it has come to. */
void kerb_cell_vehicle_settle(struct kerb_cell_engine *cells, struct vehicle *vehicle);

/* junctions.c */

/* Whether a vehicle at `distance` cells from the end of `lane` may enter its connection in this update, and
 * at what `entry`, as a request has it. */
bool kerb_junction_admits(struct kerb_cell_engine *cells, const struct vehicle *vehicle, uint32_t lane,
                          uint32_t connection, uint32_t distance, double *entry);

/* For one that does. */
void kerb_junction_enter(struct kerb_cell_engine *cells, struct trip_state *trip_state, uint32_t connection,
                         double entry);

/* Lets others, and the signals, know of some vehicles that are in a junction or coming to one. */
void kerb_junctions_heed(struct kerb_cell_engine *cells, const uint32_t *vehicles, uint32_t count);

/* streams.c */

/* Has a gap meet those who are coming in a stream, for the driver of a trip. */
void kerb_cell_stream_look(const struct kerb_cell_engine *cells, uint32_t trip, struct kerb_stream stream,
                           struct kerb_gap *gap);

/* ways.c */

/* The connection from a lane, which is `ahead` legs beyond the vehicle's, into its next; KERB_NONE if the
 * trip ends there, or cannot go on from that lane. */
uint32_t kerb_way_on(struct kerb_cell_engine *cells, const struct vehicle *vehicle, uint32_t lane,
                     uint32_t ahead);

/* Called as a vehicle comes to a lane, and while one finds no room beyond its junction. */
void kerb_way_review(struct kerb_cell_engine *cells, struct vehicle *vehicle);
void kerb_cells_replan(struct kerb_engine *engine, uint32_t link);
void kerb_way_escape(struct kerb_cell_engine *cells, struct vehicle *vehicle);

/* For one that is bound, and has stood at its stop for another second without a gap in the lane beside. */
void kerb_way_wait_to_change(struct kerb_cell_engine *cells, struct vehicle *vehicle);

/* samples.c */

uint32_t kerb_cells_sample(const struct kerb_engine *engine, bool posed, struct kerb_sample *samples);
struct move kerb_cell_vehicle_move(const struct kerb_cell_engine *cells, const struct vehicle *vehicle);

/* closures.c */

struct kerb_threat kerb_cells_threat(struct kerb_engine *engine, const struct kerb_closure *closure);

/* The cell of a strip, or the one after its last, that a closure keeps a vehicle short of; or KERB_NONE. */
uint32_t kerb_closed_cell(const struct kerb_cell_engine *cells, const struct vehicle *vehicle, uint32_t strip,
                          bool is_on_it);

/* Before the moves. Those on a strip with a closure will make theirs with care. */
void kerb_closures_heed(struct kerb_cell_engine *cells);

/* dwelling.c */

/* The cell in which a vehicle makes its next call, if that is on a lane `ahead` legs beyond its own; or
 * KERB_NONE. */
uint32_t kerb_call_cell(const struct kerb_cell_engine *cells, const struct vehicle *vehicle, uint32_t lane,
                        uint32_t ahead);

/* Whether one with calls left stands for one in this update. */
bool kerb_cell_vehicle_dwells(struct kerb_cell_engine *cells, struct vehicle *vehicle);

/* changes.c */

/* The side to which a lane-bound vehicle must change on a lane, which is `ahead` legs beyond its own; or
 * 0. */
int kerb_bound_side(const struct kerb_cell_engine *cells, const struct vehicle *vehicle, uint32_t lane,
                    uint32_t ahead);

/* The cell in which one who is bound for that side waits for a gap. */
uint32_t kerb_bound_stop(const struct kerb_cell_engine *cells, uint32_t lane, int side);

/* Moves a vehicle sideways, if it wants to and may, and leaves its new cell to be taken by its move. */
bool kerb_cell_vehicle_change_lane(struct kerb_cell_engine *cells, struct vehicle *vehicle);

#endif
