/* The route of a vehicle that is under way, which goes with it from engine to engine. An engine keeps its own
 * index of the leg that the vehicle is on. The legs up to that one never change. */
#ifndef KERB_SIM_CORE_ITINERARY_H
#define KERB_SIM_CORE_ITINERARY_H

#include "route/wander.h"
#include "sim/core/archive.h"

struct kerb_core;

enum {
    KERB_LEGS_AHEAD = 8 /* that a vehicle which turns at random knows of */
};

/* What becomes of a driver who has found no way round a closed road. */
enum kerb_plight {
    KERB_NO_PLIGHT,
    KERB_MUST_WAIT,
    KERB_LET_THROUGH
};

struct kerb_itinerary {
    uint32_t *legs;
    uint32_t leg_count;
    uint32_t leg_capacity; /* 0 while the legs are those that it set off with */
    bool wanders;          /* it turns at random */
    bool ends;             /* its last leg is known */
    uint8_t kind;          /* enum kerb_kind */
    uint8_t missed_turns;  /* so far, which are bounded lest it go round for ever */
    struct kerb_wander_lanes last_lanes;
    bool lane_bound;     /* not every lane of a link, or connection of a turn, on its way serves its kind */
    uint8_t plight;      /* enum kerb_plight */
    float reviewed;      /* s: when the driver last thought about jams */
    uint32_t calls_left; /* the last so many of its trip's are still to be made */
    uint64_t key;        /* of the trip, for its random numbers */
    uint32_t trip;
    uint32_t turns_drawn;
};

/* What a vehicle's random number is for. */
enum kerb_draw {
    KERB_DRAW_YIELDING = 65, /* beyond what demand and drivers' traits draw for */
    KERB_DRAW_REST,
    KERB_DRAW_TURN,
    KERB_DRAW_DAWDLE,
    KERB_DRAW_SLOWDOWNS,
    KERB_DRAW_STREET_SPEED,
    KERB_DRAW_COUNT = 128
};

/* `occasion` is the step, or another count, for a draw that recurs. */
struct kerb_random kerb_itinerary_random(const struct kerb_core *core, const struct kerb_itinerary *itinerary,
                                         enum kerb_draw draw, uint32_t occasion);

/* That of a trip on roads, as it sets off. */
struct kerb_itinerary kerb_itinerary_of(const struct kerb_core *core, uint32_t trip);
void kerb_itinerary_free(struct kerb_itinerary *itinerary);

/* For one that has just been archived as part of its vehicle. */
void kerb_itinerary_archive(const struct kerb_core *core, struct kerb_itinerary *itinerary,
                            struct kerb_archive *archive);

static inline bool kerb_is_last_leg(const struct kerb_itinerary *itinerary, uint32_t leg)
{
    return itinerary->ends && leg + 1 == itinerary->leg_count;
}

/* Draws legs for a vehicle that turns at random, until it has `count` or its road ends. */
void kerb_itinerary_wander(struct kerb_core *core, struct kerb_itinerary *itinerary, uint32_t count);

/* The lanes by which the vehicle can leave a leg's link and still drive the rest, as a set from the kerb. */
unsigned kerb_itinerary_leaving(const struct kerb_core *core, const struct kerb_itinerary *itinerary,
                                uint32_t leg);

/* Those by which it can enter, which include any from which there is room to change to one of those. One
 * that turns at random must have drawn the leg after. */
unsigned kerb_itinerary_entering(const struct kerb_core *core, const struct kerb_itinerary *itinerary,
                                 uint32_t leg);

/* Those in which a trip can set off and need no change before its first turn; if any of them is one that it
 * asks for, only those. */
unsigned kerb_lanes_to_start_in(struct kerb_core *core, uint32_t trip);

/* Whether it may take a connection into a link that it can enter by these lanes. */
bool kerb_itinerary_allows(const struct kerb_core *core, const struct kerb_itinerary *itinerary,
                           uint32_t connection, unsigned entering);

/* Replaces the legs after `leg`, and gives up the calls that are left. One that turns at random draws more
 * from `last_lanes`, which the caller has set. False if memory ran out. */
bool kerb_itinerary_replace(struct kerb_core *core, struct kerb_itinerary *itinerary, uint32_t leg,
                            const uint32_t *legs, uint32_t count);

/* May drop the legs before `leg`, so that a long wander takes no more memory. Returns how many it did, which
 * the caller takes from its indices. */
uint32_t kerb_itinerary_forget(struct kerb_itinerary *itinerary, uint32_t leg);

/* The time that the rest takes from the start of a leg, jams included, s. */
double kerb_itinerary_seconds(const struct kerb_core *core, const struct kerb_itinerary *itinerary,
                              uint32_t leg);

#endif
