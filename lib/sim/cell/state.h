/* What the files of the cell engine share.
 *
 * Lanes and paths are strips of cells, numbered lanes first. A vehicle that moves takes its new cell at once,
 * and gives up its old one only at the end of the update. So vehicles are moved one after another, and yet
 * each sees all the others where they were. */
#ifndef KERB_SIM_CELL_STATE_H
#define KERB_SIM_CELL_STATE_H

#include "base/bytes.h"
#include "base/pages.h"
#include "sim/cell/cells.h"
#include "sim/junction/districts.h"

#include <limits.h>

#define SHORT_OF_CLOSURE 0.02 /* m by which a rider stays so */

enum {
    LONGEST_TRAIL = 6,   /* strips that one move may enter */
    CELLS_AT_ONCE = 7,   /* that one load can tell about */
    SEEKING_SECONDS = 20 /* of driving, within which a rider seeks the lane for its turn */
};

enum {
    STRIP_NARROW = 1,  /* a single track */
    STRIP_GUARDED = 2, /* a path that meets others, or leads into a single track */
    STRIP_SIGNALLED = 4,
    STRIP_STOPS = 8,
    STRIP_LAST_RESORT = 16,
    STRIP_CHANGES_DISTRICT = 32
};

struct strip {
    _Alignas(KERB_CACHE_LINE) uint32_t first_cell, cell_count;
    uint32_t open_cells; /* those before a limit, as it will be after this update */
    uint32_t link;       /* of a lane, or of the lane that a path leads to */
    uint32_t next;       /* for a path that lane; for a lane its first path's strip */
    union {
        uint32_t path_count; /* of a lane */
        uint32_t signal;     /* of a path */
    };
    uint32_t first_rival; /* of a path; the last is before the next strip's first */
    uint32_t load;        /* of a lane: the vehicles on it or on their way into it */
    union {
        uint32_t clear_cells; /* of a lane: those before a limit as it is now */
        uint32_t from_lane;   /* of a path */
    };
    uint32_t junction; /* of a path */
    /* Numbers of updates: until which a path is in use, and until which someone is about to use it or has
     * long waited for a single track. */
    uint32_t busy, wanted;
    float speed;               /* cells a second that its limits and bends allow */
    float length, cell_length; /* m */
    uint8_t flags;
    uint8_t sides; /* of a lane: bit 0 if there is another towards the kerb, and bit 1 away from it */
};

/* As much of a strip as choosing a path needs, so that the others stay out of the cache. */
struct signpost {
    uint32_t link;
    uint8_t flags;
};

/* The last updates in which a junction's paths are busy or wanted: by one lane, and by all the others. */
struct stir {
    uint32_t lane, by_lane, by_others;
};

struct rival {
    uint32_t strip;
    bool has_priority;
};

/* What moves and junctions need, in one cache line. */
struct rider {
    uint32_t cell, vacated;   /* where it is, and where it was before its move */
    uint32_t plain_until;     /* the cell before which it need look only at cells; 0 near a gate */
    uint32_t heeded_from[2];  /* the cell from which others must know of it: as it moves, and as it stands */
    uint32_t luck;            /* its own random number */
    uint8_t speed, top_speed; /* cells a second */
    uint8_t sides;            /* as its strip has */

    uint32_t strip;
    uint32_t path; /* the strip that it is on or will leave its lane by; KERB_NONE if its trip ends there */
    uint32_t last_cell; /* of its strip, or where its trip ends */
    uint32_t trip;
    uint32_t errand;     /* its index among those */
    float desired_speed; /* cells a second */
    float limit_factor;
    uint32_t standing; /* the update in which it came to stand at the lane's end, or KERB_NONE */
    uint32_t review;   /* the update from which it may think about its route again */
};

/* The rest, which stays in one place while riders are moved up. */
struct errand {
    const uint32_t *legs; /* from the link that it is on, or on its way into */
    uint32_t leg_count;
    uint32_t turns_drawn;
    uint32_t entered; /* the update in which it came to its link */
    uint32_t barred;  /* s for which closures have kept it in its cell */
    float patience;
    uint8_t kind;
    uint8_t missed_turns; /* in lanes */
    bool wanders, ends;
    bool owns_legs; /* they are among own_legs */
    /* One that comes through a gate is shown this many m from the centre of its first cell, or it would jump.
     */
    uint32_t offset_cell;
    float offset;
    double departed;  /* s */
    double travelled; /* m, to the start of its strip */
    struct kerb_indices own_legs;

    /* The current move, if it was not a plain one along a strip. */
    uint32_t trail_update;                          /* the update that these belong to */
    uint32_t trail[LONGEST_TRAIL + 1], trail_count; /* the strips, from the one that it began on */
    uint32_t old_lane;                              /* that it is changing out of, or KERB_NONE */
    float from;                                     /* m along the first */
    float delay;                                    /* s into the second at which it began */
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
    uint8_t kind, size;
};

/* They are made only when someone asks about a closure. */
struct traces {
    struct KERB_ARRAY(struct trace) all;
    uint32_t *firsts; /* by strip */
    bool current;
};

struct kerb_cell_traffic {
    const struct kerb_network *network;
    const struct kerb_router *router;
    const struct kerb_demand *demand;
    const struct kerb_parameters *parameters;
    const struct kerb_territory *territory; /* or NULL */
    uint64_t seed;
    uint64_t slowdown; /* the chance of one, as a share of 2^32 */

    uint32_t update; /* one more than the current second */
    bool out_of_memory;
    struct kerb_tally tally;
    struct KERB_ARRAY(struct kerb_traffic_event) events;
    struct strip *strips;       /* and one more */
    struct signpost *signposts; /* by strip */
    struct rival *rivals;
    struct stir *stirs; /* by junction */
    bool *taken;        /* by cell, and a word more */
    struct KERB_ARRAY(struct rider) riders;
    struct KERB_ARRAY(struct errand) errands;
    struct kerb_indices free_errands;
    struct kerb_indices arrivals; /* the riders that arrive at the end of this second */
    struct kerb_indices listed;   /* riders; scratch */
    uint32_t next_trip;
    struct kerb_indices overdue; /* trips */
    struct kerb_signals signals;
    struct kerb_districts districts;
    struct kerb_jams jams;
    struct kerb_search *search;
    struct kerb_closures closures; /* listed by strip */
    struct traces traces;
};

static inline bool is_taken(const struct kerb_cell_traffic *cells, uint32_t cell)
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

static inline uint32_t free_from(const struct kerb_cell_traffic *cells, uint32_t cell, uint32_t most)
{
    uint32_t free = free_at_once(cells->taken + cell);
    while (free >= CELLS_AT_ONCE && free < most && !is_taken(cells, cell + free))
        free++;
    return lesser(free, most);
}

/* Notes that a path is busy or wanted until an update. */
static inline void stir_junction(struct kerb_cell_traffic *cells, const struct strip *path, uint32_t until)
{
    struct stir *stir = &cells->stirs[path->junction];
    uint32_t own = stir->lane == path->from_lane ? UINT32_MAX : 0;
    *stir = (struct stir){path->from_lane, greater(stir->by_lane & own, until),
                          greater(stir->by_others, stir->by_lane & ~own)};
}

static inline bool is_lane(const struct kerb_cell_traffic *cells, uint32_t strip)
{
    return strip < cells->network->lanes.count;
}

static inline const struct kerb_shape *shape_of(const struct kerb_cell_traffic *cells, uint32_t strip)
{
    const struct kerb_network *network = cells->network;
    return is_lane(cells, strip) ? &network->lanes.items[strip].shape
                                 : &network->paths.items[strip - network->lanes.count].shape;
}

/* Of a cell's centre, m along its strip. */
static inline double centre_of(const struct kerb_cell_traffic *cells, uint32_t strip, uint32_t cell)
{
    return (cell - cells->strips[strip].first_cell + 0.5) * cells->strips[strip].cell_length;
}

static inline uint32_t cell_at(const struct kerb_cell_traffic *cells, uint32_t strip, double position)
{
    const struct strip *own = &cells->strips[strip];
    return own->first_cell +
           (uint32_t)kerb_clamp(position * own->cell_count / own->length, 0, own->cell_count - 1);
}

/* The cell of another lane of the same link that is beside this one. */
static inline uint32_t cell_beside(const struct kerb_cell_traffic *cells, uint32_t strip, uint32_t cell,
                                   uint32_t other)
{
    const struct strip *own = &cells->strips[strip];
    return cells->strips[other].first_cell +
           (uint32_t)((uint64_t)(cell - own->first_cell) * cells->strips[other].cell_count / own->cell_count);
}

/* The lane that a rider is on, or on its way into. */
static inline uint32_t lane_of(const struct kerb_cell_traffic *cells, const struct rider *rider)
{
    return is_lane(cells, rider->strip) ? rider->strip : cells->strips[rider->strip].next;
}

static inline struct errand *errand_of(const struct kerb_cell_traffic *cells, const struct rider *rider)
{
    return &cells->errands.items[rider->errand];
}

static inline enum kerb_size size_of(const struct kerb_cell_traffic *cells, const struct errand *errand)
{
    return cells->demand->hold_cases[errand->kind] == KERB_HOLD_LARGE ? KERB_LARGE : KERB_SMALL;
}

/* Where a rider is shown while it has a cell of its strip, m. */
static inline double position_in(const struct kerb_cell_traffic *cells, const struct rider *rider,
                                 uint32_t cell)
{
    const struct errand *errand = errand_of(cells, rider);
    return centre_of(cells, rider->strip, cell) + (cell == errand->offset_cell ? errand->offset : 0);
}

static inline bool has_room(const struct kerb_cell_traffic *cells, uint32_t lane)
{
    return cells->strips[lane].load < cells->strips[lane].clear_cells;
}

static inline bool has_gate(const struct kerb_cell_traffic *cells, uint32_t lane)
{
    return cells->territory && cells->territory->exit_gates[lane] != INFINITY;
}

static inline bool kept_memory(struct kerb_cell_traffic *cells, bool allocated)
{
    cells->out_of_memory |= !allocated;
    return allocated;
}

/* strips.c */
bool kerb_strips_create(struct kerb_cell_traffic *cells);

/* riders.c */
void kerb_riders_admit(struct kerb_cell_traffic *cells);
void kerb_riders_arrive(struct kerb_cell_traffic *cells);

/* moves.c */
void kerb_riders_move(struct kerb_cell_traffic *cells);

/* Works out what a rider needs to know about the strip that it has come to. */
void kerb_rider_settle(struct kerb_cell_traffic *cells, struct rider *rider);

/* junctions.c */

/* Whether a rider at `distance` cells from the end of `lane` may enter its path in this update. */
bool kerb_junction_admits(struct kerb_cell_traffic *cells, const struct rider *rider, uint32_t lane,
                          uint32_t path, uint32_t distance);

/* Lets others, and the signals, know of some riders that are in a junction or coming to one. */
void kerb_junctions_heed(struct kerb_cell_traffic *cells, const uint32_t *riders, uint32_t count);

/* ways.c */

/* The path from a lane, which is on the errand's leg `leg`, into its next; KERB_NONE if the trip ends there.
 */
uint32_t kerb_way_on(struct kerb_cell_traffic *cells, const struct rider *rider, uint32_t lane, uint32_t leg);
bool kerb_way_adopt(struct kerb_cell_traffic *cells, struct errand *errand, uint32_t kept,
                    const uint32_t *legs, uint32_t count);

/* Called as a rider comes to a lane if a review is due, and while one finds no room beyond its junction. */
void kerb_way_review(struct kerb_cell_traffic *cells, struct rider *rider);
void kerb_way_escape(struct kerb_cell_traffic *cells, struct rider *rider);

/* samples.c */
struct move kerb_rider_move(const struct kerb_cell_traffic *cells, const struct rider *rider);

/* closures.c */

/* The cell of a strip, or the one after its last, that a closure keeps a rider short of; or KERB_NONE. */
uint32_t kerb_closed_cell(const struct kerb_cell_traffic *cells, const struct rider *rider, uint32_t strip,
                          bool is_on_it);

/* Before the moves. Those on a strip with a closure will make theirs with care. */
void kerb_closures_heed(struct kerb_cell_traffic *cells);

/* changes.c */

/* Moves a rider sideways, if it wants to and may, and leaves its new cell to be taken by its move. */
bool kerb_rider_change_lane(struct kerb_cell_traffic *cells, struct rider *rider);

#endif
