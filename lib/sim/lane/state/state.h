/* The sparse part of the lane engine: the look-ahead that a vehicle does when something wakes it.
 *
 * Each lane has a queue of occupancies, in the order in which vehicles pass along it. A vehicle has an
 * occupancy in the lane that it is on, in those that it has lately left, and in those that it has reserved.
 * It leaves a lane's queue storage only with a reservation, for the whole passage to the next lane that has
 * some, and only if there will be room for it there. Reservations are ranked, and one waits only for those of
 * lower rank, so whoever is in a junction gets out of it. A red light withdraws a reservation, or else only
 * delays it. */
#ifndef KERB_SIM_LANE_STATE_STATE_H
#define KERB_SIM_LANE_STATE_STATE_H

#include "sim/core/precedence.h"
#include "sim/core/scheduling.h"
#include "sim/lane/state/partitions.h"
#include "sim/lane/state/roads.h"
#include "sim/lane/state/vehicle.h"

#define CRAWL 3.0         /* m/s */
#define FLOWING 10.0      /* m/s, above which a vehicle is in no queue */
#define ROOM_MARGIN 0.4   /* m of room in a queue, since drivers close the last of a gap ever more slowly */
#define NEVER INFINITY    /* s */
#define NOTICE_DISTANCE 8 /* m before a line, beyond its notice, at which a driver asks */

/* In steps. */
struct intervals {
    uint32_t look_ahead, decide; /* between two looks at a junction, and at the other lanes */
    uint32_t urge;               /* between two at a lane that the route needs */
    uint32_t retry;              /* between two tries to set off */
    uint32_t sort;
    uint32_t longest_sleep;
};

struct kerb_lane_engine {
    struct kerb_engine engine;
    struct kerb_core *core;
    struct kerb_junctions *junctions;
    const struct kerb_network *network;
    double offside;      /* 1 if the side away from the kerb is the left, else -1 */
    double steepest;     /* the grade of the steepest climb */
    float careful_speed; /* m/s above which a rule on passing may hold a driver back */
    kerb_move *move;
    struct intervals intervals;
    struct roads roads;

    uint32_t running; /* vehicles */
    struct motion motion;
    struct vehicle *vehicles;           /* by slot */
    struct sample_cache *sample_caches; /* by slot */
    uint32_t block_capacity;
    struct KERB_ARRAY(struct occupancy) occupancies;
    struct KERB_ARRAY(struct wait) waits;
    struct partitioning partitioning;
    struct space_reservation *space_reservations; /* by lane */
    uint32_t *first_hints;                        /* by lane */
    uint32_t *hints; /* for each stretch of a long lane, an occupancy that was lately there */

    float *limits; /* by lane, m: the room beyond its gate; NULL if there are no gates */
    struct KERB_ARRAY(struct kerb_traveller) leavers;
    struct KERB_ARRAY(struct call_state) call_states; /* by trip, as far as any has calls */
    struct KERB_ARRAY(struct parked) parked;
    struct clearance *clearance;  /* NULL if all vehicles are small */
    struct passes *passes;        /* NULL if nobody will pass across the centre line */
    struct kerb_groups signalled; /* connections, by signal */

    struct kerb_search *searches[MOST_LEAVES]; /* by thread after the first; NULL until it needs one */
    struct kerb_precedence precedence;
    struct kerb_scheduler scheduler;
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

static inline uint32_t odometer_of(const struct kerb_lane_engine *traffic, uint32_t slot)
{
    return traffic->motion.now[slot].odometer;
}

static inline float speed_of(const struct kerb_lane_engine *traffic, uint32_t slot)
{
    return traffic->motion.now[slot].speed;
}

static inline float braking_of(const struct kerb_lane_engine *traffic, uint32_t slot)
{
    return traffic->motion.now[slot].braking;
}

static inline bool has_reached(const struct kerb_lane_engine *traffic, uint32_t slot, uint32_t reading)
{
    return (int32_t)(odometer_of(traffic, slot) - reading) >= 0;
}

/* How far a vehicle has to go until its odometer shows `reading`, m. */
static inline double distance_to(const struct kerb_lane_engine *traffic, uint32_t slot, uint32_t reading)
{
    return metres_between(odometer_of(traffic, slot), reading);
}

/* m since it departed. */
static inline double travelled_by(const struct kerb_lane_engine *traffic, uint32_t slot)
{
    return traffic->vehicles[slot].travelled -
           distance_to(traffic, slot, traffic->vehicles[slot].travelled_at);
}

/* The gap to a leader with the given offset, m. */
static inline double gap_to(const struct kerb_lane_engine *traffic, uint32_t slot, uint32_t leader,
                            uint32_t offset)
{
    return distance_to(traffic, slot, odometer_of(traffic, leader) + offset);
}

static inline struct occupancy *occupancy_at(const struct kerb_lane_engine *traffic, uint32_t occupancy)
{
    return &traffic->occupancies.items[occupancy];
}

static inline struct call_state *call_of(const struct kerb_lane_engine *traffic,
                                         const struct vehicle *vehicle)
{
    return &traffic->call_states.items[vehicle->trip];
}

static inline struct lane *lane_at(const struct kerb_lane_engine *traffic, uint32_t lane)
{
    return &traffic->roads.lanes[lane];
}

static inline struct connection *connection_at(const struct kerb_lane_engine *traffic, uint32_t connection)
{
    return &traffic->roads.connections[connection];
}

static inline const struct kerb_shape *shape_of(const struct kerb_lane_engine *traffic, uint32_t lane)
{
    return &traffic->network->lanes.items[lane].shape;
}

static inline uint32_t kerbside_of(const struct kerb_lane_engine *traffic, uint32_t lane)
{
    return lane - lane_at(traffic, lane)->number;
}

/* Where vehicles leave for another engine, m along a lane; or INFINITY. */
static inline double gate_of(const struct kerb_lane_engine *traffic, uint32_t lane)
{
    return lane_at(traffic, lane)->flags & LANE_GATED ? traffic->core->gates[KERB_LANES].positions[lane]
                                                      : INFINITY;
}

/* Of the vehicle's centre, m along the lane: below 0 while it is still on its way there. */
static inline double position_of(const struct kerb_lane_engine *traffic, const struct occupancy *occupancy)
{
    return metres_between(occupancy->origin, odometer_of(traffic, occupancy->vehicle));
}

static inline double half_length_of(const struct occupancy *occupancy)
{
    return metres_between(0, occupancy->half_length);
}

/* The reading at which an occupancy is gone. */
static inline uint32_t clearing_of(const struct occupancy *occupancy)
{
    return occupancy->end + occupancy->half_length + (uint32_t)(KERB_LEAST_GAP * TICKS_PER_METRE);
}

/* KERB_NONE for an occupancy that is gone, as are all ahead of it. */
static inline uint32_t unless_gone(const struct kerb_lane_engine *traffic, uint32_t index)
{
    return index == KERB_NONE || has_reached(traffic, occupancy_at(traffic, index)->vehicle,
                                             clearing_of(occupancy_at(traffic, index)))
               ? KERB_NONE
               : index;
}

/* The occupancy of the lane that a vehicle is on or entering. */
static inline uint32_t occupancy_under(const struct kerb_lane_engine *traffic, uint32_t slot)
{
    const struct vehicle *vehicle = &traffic->vehicles[slot];
    uint32_t index = vehicle->occupancy;
    while (index != vehicle->last && has_reached(traffic, slot, occupancy_at(traffic, index)->end))
        index = occupancy_at(traffic, index)->next;
    return index;
}

/* The storage of a size of vehicle that leaves these margins. It is empty if either end's is. */
static inline struct kerb_stretch storage_within(const struct kerb_lane_engine *traffic, uint32_t lane,
                                                 enum kerb_size size, uint8_t margins)
{
    if (size == KERB_SMALL && margins == NO_MARGINS)
        return lane_at(traffic, lane)->storage;
    struct kerb_stretch start = kerb_storage(traffic->core, lane, size, margin_at(margins, LANE_START));
    struct kerb_stretch end = kerb_storage(traffic->core, lane, size, margin_at(margins, LANE_END));
    return kerb_stretch_is_empty(start) || kerb_stretch_is_empty(end)
               ? KERB_EMPTY_STRETCH
               : (struct kerb_stretch){start.from, end.to};
}

/* For a vehicle that joins the lane now. */
static inline struct kerb_stretch storage_of(const struct kerb_lane_engine *traffic,
                                             const struct vehicle *vehicle, uint32_t lane)
{
    return storage_within(traffic, lane, vehicle->size, lane_at(traffic, lane)->margins);
}

/* For one that has joined it. */
static inline struct kerb_stretch storage_at(const struct kerb_lane_engine *traffic,
                                             const struct occupancy *occupancy)
{
    return storage_within(traffic, occupancy->lane, occupancy->size, occupancy->margins);
}

/* The speed that a driver keeps to on a stretch of road. No bend takes it below a crawl. */
static inline float cruising_speed(const struct vehicle *vehicle, float speed_limit, float openness)
{
    return lesser(lesser(vehicle->desired_speed, speed_limit * vehicle->limit_factor),
                  greater(vehicle->grip * openness, 2));
}

static inline float speed_on(const struct vehicle *vehicle, const struct connection *connection)
{
    return cruising_speed(vehicle, connection->speed_limit, connection->openness);
}

/* What a vehicle needs to come down to `final_speed` in comfort if it begins in the next step, m. */
static inline double braking_distance(const struct kerb_lane_engine *traffic, uint32_t slot,
                                      double final_speed)
{
    double speed = speed_of(traffic, slot);
    return kerb_max(speed * speed - final_speed * final_speed, 0) / (2 * braking_of(traffic, slot)) +
           kerb_max(speed - final_speed, 0) * traffic->core->settings.step / 2;
}

/* Whether firm braking is enough. Once motion is braking for that point, it stays so. */
static inline bool can_stop_within(const struct kerb_lane_engine *traffic, uint32_t slot, double distance)
{
    double speed = speed_of(traffic, slot) - FIRM_BRAKING * traffic->core->settings.step;
    return distance >= 0 && (speed < 0 || speed * (speed + FIRM_BRAKING * traffic->core->settings.step) <=
                                              2 * FIRM_BRAKING * distance);
}

/* Whether a vehicle is near enough to its line to ask for a reservation, as motion judges it. */
static inline bool is_within_notice(const struct kerb_lane_engine *traffic, const struct occupancy *last)
{
    const struct kinematics *state = &traffic->motion.now[last->vehicle];
    float distance = (float)(int32_t)(last->line - NOTICE_DISTANCE * TICKS_PER_METRE - state->odometer);
    return beyond_notice(traffic->motion.notice, distance * (1.0F / TICKS_PER_METRE), state->speed,
                         state->braking) <= 0;
}

static inline bool step_has_come(const struct kerb_lane_engine *traffic, uint32_t step)
{
    return (int32_t)(traffic->core->steps - step) >= 0;
}

static inline bool is_courteous(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle)
{
    return vehicle->courteous && vehicle->courtesy.until > traffic->core->now;
}

/* The cars that would take up as much of a queue. */
static inline float bulk_of(const struct vehicle *vehicle)
{
    return (2 * vehicle->half_length + vehicle->standing_gap) / (float)KERB_CAR_SPACE;
}

static inline struct kerb_transit transit_of(const struct vehicle *vehicle, uint32_t from_lane, uint32_t lane)
{
    return (struct kerb_transit){vehicle->trip, from_lane, lane, vehicle->size, bulk_of(vehicle)};
}

static inline uint32_t link_on_route(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle,
                                     uint32_t leg)
{
    uint32_t link = vehicle->route.legs[leg];
    return link < traffic->roads.link_count ? link : kerb_leg_link(traffic->core->router, link);
}

/* How far an occupancy's vehicle is sure to get without a reservation, a change of lane or a call, m. */
static inline double sure_distance(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle,
                                   const struct occupancy *occupancy, struct kerb_stretch storage)
{
    if (vehicle->calls & CALL_AHEAD && !occupancy->leaves)
        return metres_between(occupancy->origin, call_of(traffic, vehicle)->at);
    return vehicle->route.lane_bound && vehicle->plan.required.count && !occupancy->leaves
               ? vehicle->plan.change_by
               : storage.to;
}

static inline bool wait_is_over(const struct kerb_lane_engine *traffic, const struct wait *wait)
{
    const struct vehicle *other = &traffic->vehicles[wait->other];
    return has_reached(traffic, wait->other, wait->release) || other->trip != wait->trip ||
           (other->withdrawals != wait->withdrawals && (int32_t)(wait->release - other->withdrawn_from) > 0);
}

/* The reading at which a vehicle with any of HALT_STANDING stops. A light comes before a place inside. */
static inline uint32_t halt_reading(const struct vehicle *vehicle)
{
    return vehicle->halts & HALT_RED ? vehicle->red_at : vehicle->inside_at;
}

#endif
