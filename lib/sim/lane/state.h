/* The sparse part of the lane engine: what a vehicle thinks about when something wakes it.
 *
 * Each lane has a queue of places, in the order in which vehicles pass along it. A vehicle has a place in the
 * lane that it is on, in those that it has lately left, and in those that it has been granted. It leaves a
 * hold only with a grant, for the whole passage to the next hold, and only if there will be room for it
 * there. Grants are ranked, and one waits only for those of lower rank, so whoever is in a junction gets out
 * of it. */
#ifndef KERB_SIM_LANE_STATE_H
#define KERB_SIM_LANE_STATE_H

#include "sim/core/sharing.h"
#include "sim/junction/districts.h"
#include "sim/lane/borders.h"
#include "sim/lane/roads.h"
#include "sim/lane/vehicle.h"
#include "sim/lane/zones.h"

#define USUAL_SPACE 6.5      /* m that a standing car takes */
#define CRAWL 3.0            /* m/s */
#define NEVER INFINITY       /* s */
#define NOTICE_DISTANCE 8    /* m before a line, beyond its notice, at which a driver asks */
#define SIGHT_DISTANCE 22    /* m from the line, where the view is not open */
#define DETECTOR_DISTANCE 25 /* m from a signal, within which a vehicle calls it */

/* Where a link last had no gap for a vehicle to set off in. */
struct refusal {
    uint32_t step; /* one more than its number */
    float position;
};

/* In steps. */
struct intervals {
    uint32_t think, decide; /* between two looks at a junction, and at the other lanes */
    uint32_t survey, sort;
    uint32_t longest_sleep;
};

struct kerb_traffic {
    const struct kerb_network *network;
    const struct kerb_router *router;
    const struct kerb_demand *demand;
    const struct kerb_parameters *parameters;
    struct kerb_traffic_settings settings;
    double offside;  /* 1 if the side away from the kerb is the left, else -1 */
    unsigned kinds;  /* the set that the trips have */
    double steepest; /* the grade of the steepest climb */
    kerb_move *move;
    struct intervals intervals;
    struct roads roads;

    uint32_t step;
    double now; /* s */
    bool out_of_memory;
    struct motion motion;
    struct vehicle *vehicles; /* by slot */
    struct turning *turnings; /* by slot */
    uint32_t block_capacity;
    struct KERB_ARRAY(struct place) places;
    struct KERB_ARRAY(struct wait) waits;
    struct zoning zoning;
    struct promise *promises; /* by lane */
    uint32_t *first_hints;    /* by lane */
    uint32_t *hints;          /* for each stretch of a long lane, a place that was lately there */

    struct kerb_closures closures; /* listed by lane, for it and the paths into it */
    float *limits; /* by lane, m, as kerb_traffic_set_limit gave them; NULL without a territory */
    struct KERB_ARRAY(struct kerb_traveller) leavers;
    struct kerb_indices leaving_legs;

    struct kerb_districts districts;
    struct kerb_signals signals;
    struct kerb_jams jams;
    struct kerb_search *searches[MOST_LEAVES]; /* by thread; NULL until it needs one */

    uint32_t next_trip;
    struct kerb_indices overdue; /* trips that have found no gap to set off in */
    struct refusal *refusals;    /* by link */

    struct kerb_sharing sharing;
    struct kerb_tally tally;
    struct KERB_ARRAY(struct kerb_traffic_event) events;
};

/* A vehicle's entry in one of the columns of its block. */
#define MOTION_OF(traffic, slot, column)                                                                     \
    ((traffic)->motion.blocks[(slot) / KERB_BLOCK].column[(slot) % KERB_BLOCK])

static inline float lesser(float a, float b)
{
    return a < b ? a : b;
}

static inline float greater(float a, float b)
{
    return a > b ? a : b;
}

static inline double metres_between(uint32_t from, uint32_t to)
{
    return (int32_t)(to - from) * (1.0 / TICKS_PER_METRE);
}

static inline uint32_t odometer_of(const struct kerb_traffic *traffic, uint32_t slot)
{
    return traffic->motion.now[slot].odometer;
}

static inline float speed_of(const struct kerb_traffic *traffic, uint32_t slot)
{
    return traffic->motion.now[slot].speed;
}

static inline float braking_of(const struct kerb_traffic *traffic, uint32_t slot)
{
    return traffic->motion.now[slot].braking;
}

static inline bool has_reached(const struct kerb_traffic *traffic, uint32_t slot, uint32_t reading)
{
    return (int32_t)(odometer_of(traffic, slot) - reading) >= 0;
}

/* How far a vehicle has to go until its odometer shows `reading`, m. */
static inline double distance_to(const struct kerb_traffic *traffic, uint32_t slot, uint32_t reading)
{
    return metres_between(odometer_of(traffic, slot), reading);
}

/* The gap to a leader with the given offset, m. */
static inline double gap_to(const struct kerb_traffic *traffic, uint32_t slot, uint32_t leader,
                            uint32_t offset)
{
    return distance_to(traffic, slot, odometer_of(traffic, leader) + offset);
}

static inline struct place *place_at(const struct kerb_traffic *traffic, uint32_t place)
{
    return &traffic->places.items[place];
}

static inline struct lane *lane_at(const struct kerb_traffic *traffic, uint32_t lane)
{
    return &traffic->roads.lanes[lane];
}

static inline struct path *path_at(const struct kerb_traffic *traffic, uint32_t path)
{
    return &traffic->roads.paths[path];
}

static inline const struct kerb_shape *shape_of(const struct kerb_traffic *traffic, uint32_t lane)
{
    return &traffic->network->lanes.items[lane].shape;
}

static inline uint32_t kerbside_of(const struct kerb_traffic *traffic, uint32_t lane)
{
    return lane - lane_at(traffic, lane)->number;
}

/* Where vehicles leave the territory, m along a lane; or INFINITY. */
static inline double gate_of(const struct kerb_traffic *traffic, uint32_t lane)
{
    return lane_at(traffic, lane)->flags & LANE_GATED ? traffic->settings.territory->exit_gates[lane]
                                                      : INFINITY;
}

/* Of the vehicle's centre, m along the lane: below 0 while it is still on its way there. */
static inline double position_of(const struct kerb_traffic *traffic, const struct place *place)
{
    return metres_between(place->origin, odometer_of(traffic, place->vehicle));
}

static inline double half_length_of(const struct place *place)
{
    return metres_between(0, place->half_length);
}

/* The reading at which a place is gone. */
static inline uint32_t clearing_of(const struct place *place)
{
    return place->end + place->half_length + (uint32_t)(KERB_LEAST_GAP * TICKS_PER_METRE);
}

/* KERB_NONE for a place that is gone, as are all ahead of it. */
static inline uint32_t unless_gone(const struct kerb_traffic *traffic, uint32_t index)
{
    return index == KERB_NONE || has_reached(traffic, place_at(traffic, index)->vehicle,
                                             clearing_of(place_at(traffic, index)))
               ? KERB_NONE
               : index;
}

/* The place of the lane that a vehicle is on or entering. */
static inline uint32_t place_under(const struct kerb_traffic *traffic, uint32_t slot)
{
    const struct vehicle *vehicle = &traffic->vehicles[slot];
    uint32_t index = vehicle->place;
    while (index != vehicle->last && has_reached(traffic, slot, place_at(traffic, index)->end))
        index = place_at(traffic, index)->next;
    return index;
}

static inline struct kerb_stretch hold_of(const struct kerb_traffic *traffic, const struct vehicle *vehicle,
                                          uint32_t lane)
{
    return lane_at(traffic, lane)->holds[vehicle->size];
}

/* The speed that a driver keeps to on a stretch of road. No bend takes it below a crawl. */
static inline float cruising_speed(const struct vehicle *vehicle, float speed_limit, float openness)
{
    return lesser(lesser(vehicle->desired_speed, speed_limit * vehicle->limit_factor),
                  greater(vehicle->grip * openness, 2));
}

static inline float speed_on(const struct vehicle *vehicle, const struct path *path)
{
    return cruising_speed(vehicle, path->speed_limit, path->openness);
}

/* What a vehicle needs to come down to `final_speed` in comfort if it begins in the next step, m. */
static inline double braking_distance(const struct kerb_traffic *traffic, uint32_t slot, double final_speed)
{
    double speed = speed_of(traffic, slot);
    return kerb_max(speed * speed - final_speed * final_speed, 0) / (2 * braking_of(traffic, slot)) +
           kerb_max(speed - final_speed, 0) * traffic->settings.step / 2;
}

/* Whether firm braking is enough. Once motion is braking for that point, it stays so. */
static inline bool can_stop_within(const struct kerb_traffic *traffic, uint32_t slot, double distance)
{
    double speed = speed_of(traffic, slot) - FIRM_BRAKING * traffic->settings.step;
    return distance >= 0 && (speed < 0 || speed * (speed + FIRM_BRAKING * traffic->settings.step) <=
                                              2 * FIRM_BRAKING * distance);
}

/* Whether a vehicle is near enough to its line to ask for a grant, as motion judges it. */
static inline bool is_within_notice(const struct kerb_traffic *traffic, const struct place *last)
{
    const struct kinematics *state = &traffic->motion.now[last->vehicle];
    float distance = (float)(int32_t)(last->line - NOTICE_DISTANCE * TICKS_PER_METRE - state->odometer);
    return beyond_notice(traffic->motion.notice, distance * (1.0F / TICKS_PER_METRE), state->speed,
                         state->braking) <= 0;
}

static inline uint32_t steps_in(const struct kerb_traffic *traffic, double seconds)
{
    return (uint32_t)kerb_clamp(seconds / traffic->settings.step + 0.5, 1, INT32_MAX);
}

static inline bool step_has_come(const struct kerb_traffic *traffic, uint32_t step)
{
    return (int32_t)(traffic->step - step) >= 0;
}

static inline bool is_courteous(const struct kerb_traffic *traffic, const struct vehicle *vehicle)
{
    return vehicle->courteous && vehicle->courtesy.until > traffic->now;
}

/* Notes a failed allocation, which ends the run after this step. */
static inline bool got_memory(struct kerb_traffic *traffic, bool allocated)
{
    if (!allocated) {
#pragma omp atomic write
        traffic->out_of_memory = true;
    }
    return allocated;
}

/* The cars that would take up as much of a queue. */
static inline double bulk_of(const struct vehicle *vehicle)
{
    return (2 * vehicle->half_length + vehicle->standing_gap) / USUAL_SPACE;
}

static inline double cars_in(struct kerb_stretch hold)
{
    return kerb_stretch_is_empty(hold) ? 0 : 1 + floor((hold.to - hold.from) / (USUAL_SPACE + 0.5));
}

/* What a random number is for. Those that recur add the step, times the count of these. */
enum draw {
    DRAW_CHANGING = 65, /* beyond what demand and drivers draw for */
    DRAW_REST,
    DRAW_TURN,
    DRAW_DAWDLE,
    DRAW_COUNT = 128
};

static inline struct kerb_random random_for(const struct kerb_traffic *traffic, uint32_t trip, enum draw draw,
                                            uint32_t step)
{
    return kerb_random_for(traffic->settings.seed, trip, (uint64_t)step * DRAW_COUNT + draw);
}

#endif
