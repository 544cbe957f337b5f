/* The state of the shared streets, and the stages that change it. No two claims meet. A vehicle enters a
 * junction only with its turn: nobody holds a connection that it could touch, and there is room for it
 * beyond. So nobody has to back out of one. */
#ifndef KERB_SIM_SPACE_STREET_STATE_H
#define KERB_SIM_SPACE_STREET_STATE_H

#include "sim/junction/entry.h"
#include "sim/space/street/streets.h"

/* m from one vehicle to the next in a queue, at most. */
#define QUEUE_GAP 2.0

/* A lane or connection of a course. Lanes have the even indices. */
struct segment {
    uint32_t shape; /* a lane, or the count of lanes plus a connection */
    double origin;  /* the course's position at its start */
};

struct vehicle {
    struct kerb_driver driver;
    struct kerb_course course;                  /* owned, as are the arrays below */
    struct KERB_ARRAY(struct segment) segments; /* a lane first and last */

    struct kerb_traveller
        traveller; /* as it was at the first segment, but for the way that it has come since */
    double end;    /* the position at which it rejoins its lane, or arrives */
    bool arrives;
    uint8_t size;  /* enum kerb_size */
    uint32_t type; /* of vehicle */

    uint32_t segment;  /* the one that it is on */
    uint32_t reserved; /* the furthest lane that it may drive to */
    uint32_t held;     /* the first segment whose connection it may still hold */
    double asked;      /* s: when it first asked for its next turn; infinite if it has not */
    struct kerb_approach approach;
    bool held_up;       /* that has a time */
    bool has_room;      /* beyond that junction, and nothing else forbids it */
    double stalled;     /* s for which another vehicle has stopped it */
    double shown_speed; /* m/s: the driver's, or that at which it is inching */
    double limit;       /* the position of the rear of the hindmost in the lane that it will rejoin */
    uint32_t guard;     /* the closure that keeps its place in the lane ahead, or KERB_NONE */
};

/* The user's parameters, but with lock enough for the street's tightest turn. */
struct steering {
    struct kerb_parameters parameters;
    struct kerb_space_model model;
};

struct kerb_streets {
    struct kerb_core *core;
    struct kerb_junctions *junctions;
    const struct kerb_network *network;
    struct steering *steerings; /* by type of vehicle */
    struct KERB_ARRAY(struct vehicle) vehicles;
    bool failed;

    struct KERB_ARRAY(struct kerb_sighting) sightings, near_vehicles;
    struct kerb_passers passers, near_walkers;
};

static inline double half_length_of(const struct vehicle *vehicle)
{
    return vehicle->driver.presence.body.outline.half_length;
}

static inline const struct segment *segment_at(const struct vehicle *vehicle, uint32_t segment)
{
    return &vehicle->segments.items[segment];
}

/* m along a segment; below 0 while it is on its way there. */
static inline double position_on(const struct vehicle *vehicle, uint32_t segment)
{
    return vehicle->driver.position - segment_at(vehicle, segment)->origin;
}

static inline const struct kerb_space_model *model_of(const struct kerb_streets *streets,
                                                      const struct vehicle *vehicle)
{
    return &streets->steerings[vehicle->type].model;
}

/* Nobody here can be told to stand back in time, so all leave room for a large vehicle. */
static inline struct kerb_stretch storage_for(const struct kerb_streets *streets, enum kerb_size size,
                                              uint32_t lane)
{
    return kerb_storage(streets->core, lane, size,
                        streets->core->largest == KERB_LONG ? KERB_LONG : KERB_LARGE);
}

static inline struct kerb_transit transit_of(const struct vehicle *vehicle, uint32_t from_lane, uint32_t lane)
{
    return (struct kerb_transit){vehicle->traveller.itinerary.trip, from_lane, lane, vehicle->size,
                                 (float)((2 * half_length_of(vehicle) + QUEUE_GAP) / KERB_CAR_SPACE)};
}

/* courses.c */

/* A traveller where it is, with no course yet. */
struct vehicle kerb_street_vehicle_of(const struct kerb_streets *streets,
                                      const struct kerb_traveller *traveller);

/* Gives it a course from its traveller. False if memory ran out. */
bool kerb_street_vehicle_plan(struct kerb_streets *streets, struct vehicle *vehicle);

/* Gives it a course, and adds it to the vehicles. False if memory ran out. */
bool kerb_street_vehicle_add(struct kerb_streets *streets, struct vehicle *vehicle);
void kerb_street_vehicle_free(struct vehicle *vehicle);

/* driving.c: fills the passers with the walkers in a box. */
void kerb_streets_look(struct kerb_streets *streets, const struct kerb_walkers *walkers, struct kerb_box box);

/* turns.c */

/* Takes another exit, if a vehicle has long had no room beyond its junction and waiting is of no use. */
void kerb_turns_escape(struct kerb_streets *streets, struct vehicle *vehicle);

/* Asks for the next junction when it is time to, and returns the position that it may not pass. */
double kerb_turns_ask(struct kerb_streets *streets, struct vehicle *vehicle);

/* Whether a lane has room for one more, who can stand no further on than `end` m. */
bool kerb_turns_have_room(const struct kerb_streets *streets, const struct vehicle *vehicle, uint32_t lane,
                          double end);

#endif
