/* The queue of each lane. */
#ifndef KERB_SIM_LANE_STATE_QUEUES_H
#define KERB_SIM_LANE_STATE_QUEUES_H

#include "sim/lane/state/state.h"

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

/* The same from a hint of the caller's, which it renews. */
struct neighbours kerb_queue_find_again(const struct kerb_lane_engine *traffic, uint32_t lane,
                                        double position, uint32_t *hint);

/* The occupancies from one, which may be KERB_NONE, to the head of its queue, as far as a driver sees. */
uint32_t kerb_queue_count(const struct kerb_lane_engine *traffic, uint32_t index);

/* Whether all who are at or ahead of the occupancy `index` will leave the lane. Raises `rank` to that of
 * their reservations. */
bool kerb_queue_drains(const struct kerb_lane_engine *traffic, uint32_t index, double *rank);

/* Zeroes the ranks of those at the front of a lane whose passages are over, so that nobody need rank above
 * them. */
void kerb_queue_forget_ranks(struct kerb_lane_engine *traffic, uint32_t lane);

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

static inline void quit_connection(struct kerb_lane_engine *traffic, struct occupancy *occupancy)
{
    struct connection *connection = connection_at(traffic, occupancy->connection);
    occupancy->uses_connection = false;
    traffic->roads.junctions[occupancy->junction].taken &=
        ~((uint64_t)(--connection->users == 0) << connection->bit);
}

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

#endif
