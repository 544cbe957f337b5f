/* The state of the shared streets, and the stages that change it. No two claims meet. A vehicle enters a
 * junction only with its turn: nobody holds a connection that it could touch, and there is room for it
 * beyond. So nobody has to back out of one. */
#ifndef KERB_SIM_SPACE_STREETS_PASSAGE_H
#define KERB_SIM_SPACE_STREETS_PASSAGE_H

#include "sim/space/streets/streets.h"

/* m from one vehicle to the next in a queue, at most. */
#define QUEUE_GAP 2.0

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

static inline struct kerb_transit transit_of(const struct vehicle *vehicle, uint32_t from_lane, uint32_t lane)
{
    return (struct kerb_transit){vehicle->trip, from_lane, lane, vehicle->street.size,
                                 (float)((2 * half_length_of(vehicle) + QUEUE_GAP) / KERB_CAR_SPACE)};
}

/* courses.c */

/* A traveller where it is, with no course yet. */
struct vehicle kerb_street_vehicle_of(const struct kerb_space *space, const struct kerb_traveller *traveller);

/* Gives it a course from its traveller. False if memory ran out. */
bool kerb_street_vehicle_plan(struct kerb_space *space, struct vehicle *vehicle);

/* Gives it a course, and adds it to the vehicles. False if memory ran out. */
bool kerb_street_vehicle_add(struct kerb_space *space, struct vehicle *vehicle);

/* turns.c */

/* Takes another exit, if a vehicle has long had no room beyond its junction and waiting is of no use. */
void kerb_turns_escape(struct kerb_space *space, struct vehicle *vehicle);

/* Asks for the next junction when it is time to, and returns the position that it may not pass. */
double kerb_turns_ask(struct kerb_space *space, struct vehicle *vehicle);

/* Whether a lane has room for one more, who can stand no further on than `end` m. */
bool kerb_turns_have_room(const struct kerb_space *space, const struct vehicle *vehicle, uint32_t lane,
                          double end);

#endif
