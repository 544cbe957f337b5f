/* What the files of the lane engine offer one another. Whatever takes a partition touches nothing outside
 * it. */
#ifndef KERB_SIM_LANE_STAGES_H
#define KERB_SIM_LANE_STAGES_H

#include "route/lanes.h"
#include "sim/lane/state.h"

/* How a part of a vehicle's look-ahead ends. */
enum outcome {
    DONE,
    REFUSED,
    DEFERRED /* it reaches beyond the partition, and has changed nothing that cannot be done again */
};

/* agenda.c: the stages of a step, in order. Each may be done for all leaves, or partitions of a size, at
 * once. */

void kerb_slot_range_move(struct kerb_lane_engine *traffic, uint32_t leaf);
void kerb_slot_range_wake(struct kerb_lane_engine *traffic, uint32_t leaf);
void kerb_partition_look_ahead(struct partition *partition);

/* The last part of that: for those who have been woken since. */
void kerb_partition_finish(struct partition *partition);

/* Makes a vehicle look ahead in this step. */
static inline void wake(struct partition *partition, uint32_t slot)
{
    struct vehicle *vehicle = &partition->traffic->vehicles[slot];
    if (!partition_contains(partition, vehicle->partition))
        kerb_got_memory(partition->traffic->core, KERB_PUSH(partition->deferred, slot));
    else if (!vehicle->pending)
        vehicle->pending = kerb_got_memory(partition->traffic->core, KERB_PUSH(partition->agenda, slot));
}

/* scheduling.c */

/* Each does a stage on as many threads as pays. Partitions come after the two that they hold. */
void kerb_for_each_slot_range(struct kerb_lane_engine *traffic,
                              void (*stage)(struct kerb_lane_engine *traffic, uint32_t leaf));
void kerb_for_each_partition(struct kerb_lane_engine *traffic, void (*stage)(struct partition *partition));

/* partitions.c */

bool kerb_partitions_create(struct kerb_lane_engine *traffic);
void kerb_partitions_free(struct kerb_lane_engine *traffic);

/* Shapes the tree after the count and the first junctions of its leaves. No partition has any spares then. */
void kerb_partitions_shape(struct kerb_lane_engine *traffic);

/* Gives each partition spares for a step, and takes in their tallies after it. */
void kerb_partitions_supply(struct kerb_lane_engine *traffic);
void kerb_partitions_count(struct kerb_lane_engine *traffic);

/* Whether a partition has this many spares. The root makes more, which moves those that there are. */
bool kerb_partition_reserve(struct partition *partition, uint32_t occupancies, uint32_t waits);

uint8_t kerb_partition_of(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle);

/* For routes. NULL without memory. */
struct kerb_search *kerb_partition_search(struct partition *partition);

/* sorting.c */

/* Now and then, puts the slots in the order of the map and divides it anew. No agenda may hold anyone. */
void kerb_fleet_sort(struct kerb_lane_engine *traffic);

/* fleet.c */

bool kerb_fleet_reserve(struct kerb_lane_engine *traffic, size_t blocks);

/* A free slot for a vehicle, which stands in it with no occupancies yet, and owns the itinerary. KERB_NONE
 * without memory. */
uint32_t kerb_fleet_add(struct kerb_lane_engine *traffic, const struct kerb_itinerary *itinerary,
                        uint32_t lane);
void kerb_fleet_remove(struct kerb_lane_engine *traffic, uint32_t slot);

/* Fills a slot with harmless numbers, since its block may still be moved. */
void kerb_fleet_park(struct kerb_lane_engine *traffic, uint32_t slot);
void kerb_fleet_free(struct kerb_lane_engine *traffic);

/* queues.c */

struct neighbours {
    uint32_t ahead, behind; /* occupancies, or KERB_NONE */
};

bool kerb_queues_create(struct kerb_lane_engine *traffic);

/* Takes a spare occupancy for a vehicle, behind the occupancy `ahead`. Both wake whoever may be following. */
uint32_t kerb_queue_join(struct partition *partition, uint32_t slot, uint32_t lane, uint32_t origin,
                         uint32_t ahead);
void kerb_queue_leave(struct partition *partition, uint32_t index);

/* Notes that an occupancy's vehicle has reserved its way on, which may make it the turn of whoever is
 * behind. */
void kerb_queue_release(struct partition *partition, uint32_t index);

/* Any thread may leave a hint at any time. */
void kerb_queue_leave_hint(struct kerb_lane_engine *traffic, uint32_t index);
struct neighbours kerb_queue_find(const struct kerb_lane_engine *traffic, uint32_t lane, double position);

/* The same from a hint of the caller's, which it renews. No queue may be changing meanwhile. */
struct neighbours kerb_queue_find_again(const struct kerb_lane_engine *traffic, uint32_t lane,
                                        double position, uint32_t *hint);

/* Whether all who are at or ahead of the occupancy `index` will leave the lane. Raises `rank` to that of
 * their reservations. */
bool kerb_queue_drains(const struct kerb_lane_engine *traffic, uint32_t index, double *rank);

/* Whether a vehicle that joins at the back is sure to get `extra` m into its storage. Raises `rank` to what
 * that depends on. */
bool kerb_queue_has_room(const struct kerb_lane_engine *traffic, uint32_t lane, const struct vehicle *vehicle,
                         double extra, double *rank);

/* Whether a vehicle may stand with its rear at `rear`, just ahead of the occupancy `behind`, and break no
 * reservation. */
bool kerb_queue_admits(const struct kerb_lane_engine *traffic, uint32_t behind, double rear);

/* Whether a trip must not join a lane just ahead of the occupancy `behind`, since a large vehicle is waiting
 * for that stretch to clear. Small ones could otherwise keep it waiting for ever. With KERB_NONE for the
 * trip, only one that stands at its line counts. */
bool kerb_queue_space_is_reserved(const struct kerb_lane_engine *traffic, uint32_t lane, uint32_t behind,
                                  uint32_t trip);

static inline void claim_lane(struct kerb_lane_engine *traffic, uint32_t lane, uint32_t trip,
                              double waiting_since)
{
    space_reservation_claim(&traffic->space_reservations[lane], trip, waiting_since, traffic->core->now);
    lane_at(traffic, lane)->flags |= LANE_SPACE_RESERVED;
}

static inline bool lane_excludes(const struct kerb_lane_engine *traffic, uint32_t lane, uint32_t trip)
{
    return lane_at(traffic, lane)->flags & LANE_SPACE_RESERVED &&
           space_reservation_excludes(&traffic->space_reservations[lane], trip, traffic->core->now);
}

/* Of the vehicle that a lane's next space is reserved for. */
static inline enum kerb_size reserved_size(const struct kerb_lane_engine *traffic, uint32_t lane)
{
    const struct kerb_demand *demand = traffic->core->demand;
    return kerb_trip_size(demand, &demand->trips.items[traffic->space_reservations[lane].trip]);
}

static inline void release_lane(struct kerb_lane_engine *traffic, uint32_t lane, uint32_t trip)
{
    if (!(lane_at(traffic, lane)->flags & LANE_SPACE_RESERVED))
        return;
    space_reservation_release(&traffic->space_reservations[lane], trip);
    if (traffic->space_reservations[lane].until <= traffic->core->now)
        lane_at(traffic, lane)->flags &= (uint8_t)~LANE_SPACE_RESERVED;
}

/* progress.c */

/* Catches a vehicle's occupancies up with its odometer. Refused if it has left the road. */
enum outcome kerb_progress_update(struct partition *partition, uint32_t slot);

/* The part of that which is the vehicle's alone: the lane that it is on, and since when. */
void kerb_progress_note(struct kerb_lane_engine *traffic, uint32_t slot);

/* Where a vehicle leaves the road or the engine, m along the lane of its final occupancy. */
double kerb_goal_position(const struct kerb_lane_engine *traffic, const struct occupancy *occupancy);

/* departures.c */

/* Where a vehicle could come on to the road. */
struct opening {
    uint32_t lane; /* or KERB_NONE */
    uint8_t margins;
    double position;
    struct neighbours neighbours;
    double speed;
    uint32_t leg; /* of its route */
    struct required_changes required;
    double merit; /* the greater the better */
};

bool kerb_lanes_insert(struct kerb_engine *engine, uint32_t number);

/* Gives a new vehicle its first occupancy. */
void kerb_departure_occupy(struct kerb_lane_engine *traffic, uint32_t slot, const struct opening *opening);

/* delays.c */

/* A survey is taken one slot range at a time, and then told to the core. */
void kerb_delays_survey(struct kerb_lane_engine *traffic, struct slot_range *slot_range);
void kerb_delays_report(struct kerb_lane_engine *traffic);

/* gates.c */

/* Notes that a vehicle, which has come `travelled` m, is leaving for another engine, and takes its itinerary.
 */
void kerb_gate_pass(struct kerb_lane_engine *traffic, uint32_t slot, double travelled);

/* Before a move: keeps those who are coming to a gate behind the room that there is beyond it. */
void kerb_gates_heed(struct kerb_lane_engine *traffic);

void kerb_lanes_hand_over(struct kerb_engine *engine);
struct kerb_room kerb_lanes_room(const struct kerb_engine *engine, uint32_t lane);
bool kerb_lanes_take(struct kerb_engine *engine, const struct kerb_traveller *traveller);

/* samples.c */

uint32_t kerb_lanes_sample(const struct kerb_engine *engine, bool posed, struct kerb_sample *samples);

/* saving.c */

void kerb_lanes_archive(struct kerb_engine *engine, struct kerb_archive *archive);

/* closures.c */

struct kerb_threat kerb_lanes_threat(struct kerb_engine *engine, const struct kerb_closure *closure);

/* Has all who are on a lane, or bound for it, look again at what is ahead. */
void kerb_lanes_heed(struct kerb_engine *engine, uint32_t lane);

/* How far an occupancy's vehicle is from the first closure there that it can stop for, m; or INFINITY. */
double kerb_closure_ahead(const struct kerb_lane_engine *traffic, const struct occupancy *occupancy);

/* speeds.c and look_ahead.c. Each writes only the vehicle's own state. */

/* Finds the speed for the road here, and for the road that has been reserved. */
void kerb_speeds_read(struct kerb_lane_engine *traffic, uint32_t slot);

/* Adds to that what has been reserved after the occupancy `index`. */
void kerb_speeds_read_on(struct kerb_lane_engine *traffic, uint32_t slot, uint32_t index);

/* The speed that a climb leaves a vehicle, or INFINITY if none on the map can slow it. */
float kerb_speed_uphill(const struct kerb_lane_engine *traffic, uint32_t slot);

void kerb_look_ahead_refresh(struct kerb_lane_engine *traffic, uint32_t slot);

/* trailers.c */

struct kerb_rig kerb_rig_of(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle);

/* For a long vehicle that is about to give up its oldest occupancy. */
void kerb_trailer_leave(const struct kerb_lane_engine *traffic, struct vehicle *vehicle,
                        const struct occupancy *oldest);

/* Replaces the pose that an articulated vehicle would have if it were rigid. */
void kerb_trailer_pose(const struct kerb_lane_engine *traffic, uint32_t slot, struct kerb_sample *sample);

/* required_changes.c */

/* Finds what a lane-bound vehicle must do on a lane of a leg's link, if it can stop from `earliest` m along
 * the lane on. False if it must keep out of the lane, for good or until others have changed. */
bool kerb_required_find(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle, uint32_t lane,
                        uint32_t leg, double earliest, struct required_changes *required);

/* The position of the stop along a lane, m. */
double kerb_required_stop(const struct kerb_lane_engine *traffic, uint32_t lane,
                          struct required_changes required);

/* Whether a change to one side could be held up, in either lane, by one who waits to change into the other.
 * Each would then be in the way of the other. */
struct appraisal;
bool kerb_required_in_the_way(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle, int side,
                              const struct appraisal *change);

/* Moves a vehicle's stop on, if those that it was staying behind have changed. */
void kerb_required_review(struct kerb_lane_engine *traffic, uint32_t slot);

/* For a vehicle that has stood at its stop for `seconds` more: makes room in the lane beside, or takes
 * another way. */
enum outcome kerb_required_wait(struct partition *partition, uint32_t slot, uint32_t beside, double seconds);

/* The lanes by which a lane-bound vehicle may leave this engine's part of a leg's link. */
unsigned kerb_lanes_to_leave_by(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle,
                                uint32_t leg);

/* How far an occupancy's vehicle is sure to get without a reservation or a change of lane, m. */
static inline double sure_distance(const struct vehicle *vehicle, const struct occupancy *occupancy,
                                   struct kerb_stretch storage)
{
    return vehicle->route.lane_bound && vehicle->plan.required.count && !occupancy->leaves
               ? vehicle->plan.change_by
               : storage.to;
}

/* lane_plan.c */

/* The shortest change of lane that a vehicle can steer, m. */
static inline double shortest_change(const struct vehicle *vehicle)
{
    return kerb_shortest_change(2 * vehicle->half_length);
}

/* Fills `costs` for the lanes of the link of a leg, by the trouble of following the route from each. */
void kerb_lane_costs(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle, uint32_t leg,
                     float *costs);

/* Plans for a vehicle's last occupancy, whenever that or the route beyond it is new. */
void kerb_lane_plan(struct kerb_lane_engine *traffic, uint32_t slot);

/* The same for a vehicle that has just taken an occupancy, with what kerb_required_find gave for it. */
void kerb_lane_plan_with(struct kerb_lane_engine *traffic, uint32_t slot, struct required_changes required);

/* The best connection from a lane of one leg into the next leg. */
uint32_t kerb_choose_connection(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle,
                                uint32_t lane, uint32_t leg);

/* changes.c */

/* Gives a vehicle an intent, or none. It reads the queues, and writes only the vehicle's own state. */
void kerb_change_decide(struct kerb_lane_engine *traffic, uint32_t slot);
enum outcome kerb_change_make(struct partition *partition, uint32_t slot);

/* gaps.c. The vehicle is wholly on the lane of its last occupancy. */

/* The sides on which a free change might gain more than the driver's threshold: bit 0 towards the kerb, and
 * bit 1 away from it. It is quick, and errs only where the gain is marginal. */
unsigned kerb_glance_aside(const struct kerb_lane_engine *traffic, uint32_t slot, unsigned sides);

struct appraisal {
    bool safe;       /* for a free change */
    bool tolerable;  /* if the follower gives up some speed */
    float length;    /* m that the change takes; 0 if there is no room for one whatever the traffic */
    float gain;      /* m/s2, with the followers' share */
    double position; /* m along the other lane */
    struct neighbours neighbours;
};

/* Looks at the lane beside a vehicle, for the first of `changes` that it has to make on this link. With none
 * to make, it stops at the first reason against a free change. */
struct appraisal kerb_appraise_lane(const struct kerb_lane_engine *traffic, uint32_t slot, uint32_t lane,
                                    uint32_t changes);

/* courtesy.c */

/* Whether a driver will slow to `speed` for someone. At a crawl anyone will. */
bool kerb_will_slow_to(const struct kerb_lane_engine *traffic, uint32_t slot, double speed, double urgency);

/* The first vehicle from the occupancy `index` backwards that will hold back for one whose rear is at `rear`.
 * Its occupancy, or KERB_NONE. */
uint32_t kerb_find_helper(const struct kerb_lane_engine *traffic, uint32_t index, double rear, double speed,
                          double urgency);

/* Makes such a helper do so for a while. `other` and `offset` are as in struct courtesy. */
void kerb_hold_back(struct partition *partition, uint32_t slot, uint32_t other, uint32_t offset,
                    double seconds);

/* foe_vehicles.c */

/* About how long a vehicle takes over `distance` to a point that it may drive at `top_speed`, s. */
double kerb_travel_time(const struct kerb_lane_engine *traffic, uint32_t slot, double distance,
                        double top_speed);

/* Lists the foes for the passage, and raises `rank` to that of each that must go first. Refused if the driver
 * would rather stay behind the line than wait so long for one with priority. */
enum outcome kerb_foe_vehicles_find(struct partition *partition, uint32_t slot, double *rank);

/* Makes the vehicle wait for its foes up to `rank`, and the others wait for it, with a spare wait each. */
void kerb_foe_vehicles_bind(struct partition *partition, uint32_t slot, double rank);

/* Frees a vehicle's waits that are over, or all of them. */
void kerb_waits_prune(struct partition *partition, struct vehicle *vehicle, bool all);

static inline bool wait_is_over(const struct kerb_lane_engine *traffic, const struct wait *wait)
{
    return has_reached(traffic, wait->other, wait->release) ||
           traffic->vehicles[wait->other].trip != wait->trip;
}

/* clearance.c. Only the root partition may change anything. */

/* Both leave the traffic with none if all its vehicles are small. */
bool kerb_clearance_create(struct kerb_lane_engine *traffic);
void kerb_clearance_free(struct kerb_lane_engine *traffic);
void kerb_clearance_archive(struct kerb_lane_engine *traffic, struct kerb_archive *archive);

/* Raises the margins along the route of a vehicle that is at the end of a leg, as far as it will soon drive.
 */
void kerb_clearance_announce(struct kerb_lane_engine *traffic, const struct vehicle *vehicle, uint32_t leg);

/* In each step: has those who can, take up the margins of their lanes. In a survey, lowers those no longer
 * needed. */
void kerb_clearance_update(struct kerb_lane_engine *traffic);

/* The largest size of vehicle that has been announced on a connection. No larger one has a reservation for
 * it. */
enum kerb_size kerb_clearance_on(const struct kerb_lane_engine *traffic, uint32_t connection);

/* Refused, with `lane` set, if someone may be standing in what a size of vehicle sweeps on a connection. Only
 * the root partition may ask of one that has not been announced. */
enum outcome kerb_clearance_seek(struct partition *partition, uint32_t connection, enum kerb_size size,
                                 uint32_t *lane);

/* Whether a size of vehicle may come on to a lane with no margins, where it has no storage with them. */
bool kerb_clearance_waives(const struct kerb_lane_engine *traffic, uint32_t lane, enum kerb_size size);

/* After one has. */
void kerb_clearance_waived(struct kerb_lane_engine *traffic, uint32_t lane);

/* roundabouts.c */

/* Refused if a vehicle would crowd a roundabout by entering it for `lane`, which is at `leg` of its route. */
enum outcome kerb_ring_admits(struct partition *partition, const struct vehicle *vehicle, uint32_t lane,
                              uint32_t leg);

/* reservations.c */

/* Asks for as many passages as the vehicle is near enough to. */
enum outcome kerb_reservations_seek(struct partition *partition, uint32_t slot);

/* routes.c */

/* Called as a vehicle gets a new last occupancy: looks ahead along the route, and leaves it if it is
 * jammed. */
void kerb_route_review(struct partition *partition, uint32_t slot);

/* Goes where the vehicle's lane leads, if that is no great detour. */
void kerb_route_miss_turn(struct partition *partition, uint32_t slot);

/* Called while a vehicle finds no room beyond its junction: takes another exit if waiting is of no use. */
enum outcome kerb_route_escape(struct partition *partition, uint32_t slot);

static inline uint32_t link_on_route(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle,
                                     uint32_t leg)
{
    uint32_t link = vehicle->route.legs[leg];
    return link < traffic->roads.link_count ? link : kerb_leg_link(traffic->core->router, link);
}

#endif
