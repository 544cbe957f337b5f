/* Vehicles in shared streets. One enters a junction only with its turn: nobody holds a connection that it
 * could touch, and there is room for it beyond. It stands only where it is in nobody's way, so nobody has to
 * back out. */
#ifndef KERB_SIM_SPACE_STREETS_PASSAGE_H
#define KERB_SIM_SPACE_STREETS_PASSAGE_H

#include "net/towing.h"
#include "sim/space/steering/line.h"
#include "sim/space/streets/streets.h"

/* m from one vehicle to the next in a queue, at most. */
#define QUEUE_GAP 2.0

/* m that it stops short of a closure. */
#define SHORT_OF_CROSSING 0.6

/* The first if `vehicle` is NULL, and NULL after the last. */
static inline struct vehicle *next_in_street(const struct kerb_space *space, const struct vehicle *vehicle)
{
    for (uint32_t i = vehicle ? (uint32_t)(vehicle - space->vehicles.items) + 1 : 0;
         i < space->vehicles.count; i++)
        if (is_in_street(&space->vehicles.items[i]) && !space->vehicles.items[i].gone)
            return &space->vehicles.items[i];
    return NULL;
}

static inline const struct segment *segment_at(const struct vehicle *vehicle, uint32_t segment)
{
    return &vehicle->street.segments.items[segment];
}

/* m along a segment; below 0 while it is on its way there. */
static inline double position_on(const struct vehicle *vehicle, uint32_t segment)
{
    return vehicle->driver.position - segment_at(vehicle, segment)->origin;
}

/* Nobody here can be told to stand back in time, so all leave room for a large vehicle. */
static inline struct kerb_stretch storage_for(const struct kerb_space *space, enum kerb_size size,
                                              uint32_t lane)
{
    return kerb_storage(space->core, lane, size, space->core->largest == KERB_LONG ? KERB_LONG : KERB_LARGE);
}

/* The part of that in which a vehicle stands, up to its line. */
static inline struct kerb_stretch standing_places(const struct kerb_space *space,
                                                  const struct vehicle *vehicle, uint32_t lane)
{
    const float standoff = 0.3F; /* m by which it may overrun */
    struct kerb_stretch storage = storage_for(space, vehicle->street.size, lane);
    return kerb_stretch_is_empty(storage)
               ? storage
               : (struct kerb_stretch){storage.from, fmaxf(storage.to - standoff, storage.from)};
}

/* Whether it is on a lane that leads into the street, on which people may cross before the open ground
 * begins. */
static inline bool is_coming_in(const struct kerb_space *space, const struct vehicle *vehicle)
{
    const struct kerb_traveller *traveller = &vehicle->street.traveller;
    return vehicle->street.segment == 0 &&
           traveller->position >= kerb_lane_unshared(space->core->network, traveller->lane).from;
}

/* NULL if it has none left to take. */
static inline const struct detour *next_detour(const struct vehicle *vehicle)
{
    return vehicle->street.detour < vehicle->street.detours.count
               ? &vehicle->street.detours.items[vehicle->street.detour]
               : NULL;
}

static inline struct kerb_transit transit_of(const struct vehicle *vehicle, uint32_t from_lane, uint32_t lane)
{
    return (struct kerb_transit){vehicle->trip, from_lane, lane, vehicle->street.size,
                                 (float)((2 * half_length_of(vehicle) + QUEUE_GAP) / KERB_CAR_SPACE)};
}

/* courses.c */

/* A traveller where it is, with no course yet. */
struct vehicle kerb_street_vehicle_of(const struct kerb_space *space, const struct kerb_traveller *traveller);

/* Gives it a course from its traveller, which keeps to its guide up to the position `first`. */
void kerb_street_vehicle_plan(struct kerb_space *space, struct vehicle *vehicle, double first);

/* The bend with which a rig enters a lane of its course. */
float kerb_street_vehicle_bend(const struct vehicle *vehicle, uint32_t segment);

/* driving.c: puts it where its course is at its position. */
void kerb_street_vehicle_place(struct vehicle *vehicle);

/* obstacles.c */

/* False if memory ran out. */
bool kerb_obstacles_prepare(struct kerb_space *space);
void kerb_obstacles_avoid(struct kerb_space *space, struct vehicle *vehicle, double first);

/* detours.c */

/* Notes that the course is off its guide between two positions, which come after all that it knows. The
 * vehicle can stop no sooner than at `first`. */
void kerb_detours_add(struct kerb_space *space, struct vehicle *vehicle, double first, double from,
                      double to);

/* The position up to which those ahead leave a vehicle room for its next detour. It takes no more than it
 * needs beyond `limit`. */
double kerb_detours_room(const struct kerb_space *space, const struct vehicle *vehicle, double limit);
bool kerb_detours_is_free(struct kerb_space *space, const struct vehicle *vehicle, double end);
void kerb_detours_take(struct vehicle *vehicle, double end);
/* One that is `able` lacks only the ground, and after a while books it. */
void kerb_detours_wait(const struct kerb_space *space, struct vehicle *vehicle, bool able);

/* turns.c */

/* Takes another exit, if a vehicle has long had no room beyond its junction and waiting is of no use. */
void kerb_turns_escape(struct kerb_space *space, struct vehicle *vehicle);

/* Asks for the next junction when it is time to, and returns the position that it may not pass. */
double kerb_turns_ask(struct kerb_space *space, struct vehicle *vehicle);

/* Takes what one that sets off needs at once: its turn, if it may not stand where it is, and a detour that it
 * is on. */
bool kerb_turns_set_off(struct kerb_space *space, struct vehicle *vehicle);

/* Whether a lane has room for one more, who can stand no further on than `end` m. */
bool kerb_turns_have_room(const struct kerb_space *space, const struct vehicle *vehicle, uint32_t lane,
                          double end);

#endif
