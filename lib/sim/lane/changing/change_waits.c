/* Drivers who stand at their stop for a change of lane that their route needs. */
#include "sim/lane/changing/change_waits.h"
#include "sim/lane/changing/gaps.h"
#include "sim/lane/driving/required_changes.h"
#include "sim/lane/junctions/routes.h"
#include "sim/lane/state/partition_tree.h"
#include "sim/lane/state/queues.h"

static const double longest_stand = 10; /* s, after which a driver looks for another way */
static const double at_the_stop = 1;    /* m */

/* Whether the occupancy `ahead`, or one beyond it, could keep a vehicle short of `end` while it waits to
 * change to a side. */
static bool holds_up(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle, int side,
                     uint32_t ahead, double end)
{
    double clear_to = end + vehicle->half_length + vehicle->standing_gap + STOPPING_SHORT;
    for (; ahead != KERB_NONE; ahead = occupancy_at(traffic, ahead)->ahead) {
        const struct occupancy *occupancy = occupancy_at(traffic, ahead);
        const struct vehicle *other = &traffic->vehicles[occupancy->vehicle];
        if (position_of(traffic, occupancy) - other->half_length >= clear_to)
            break;
        if (other->last == ahead && other->plan.required.count * side > 0 &&
            other->plan.change_by - other->half_length < clear_to)
            return true;
    }
    return false;
}

bool kerb_required_in_the_way(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle, int side,
                              const struct appraisal *change)
{
    const struct occupancy *occupancy = occupancy_at(traffic, vehicle->last);
    return holds_up(traffic, vehicle, -side, change->neighbours.ahead, change->position + change->length) ||
           holds_up(traffic, vehicle, side, occupancy->ahead,
                    position_of(traffic, occupancy) + change->length);
}

enum outcome kerb_required_wait(struct partition *partition, uint32_t slot, uint32_t beside, double seconds)
{
    struct kerb_lane_engine *traffic = partition->traffic;
    struct vehicle *vehicle = &traffic->vehicles[slot];
    const struct occupancy *occupancy = occupancy_at(traffic, vehicle->last);
    double rank = 0;
    bool first = kerb_queue_drains(traffic, occupancy->ahead, &rank);
    if (!first && position_of(traffic, occupancy) < vehicle->plan.change_by - at_the_stop)
        return DONE;
    vehicle->held_up = true;
    vehicle->approach.blocked_since = kerb_min(vehicle->approach.blocked_since, traffic->core->now);
    if (traffic->core->now - vehicle->approach.blocked_since > KERB_ZIP_WAIT)
        claim_lane(traffic, beside, vehicle->trip, vehicle->approach.blocked_since);
    if (!first)
        return DONE;
    kerb_wait_begin(&traffic->core->waits[occupancy->lane], vehicle->trip, beside);
    bool was_patient = vehicle->plan.waited <= longest_stand;
    vehicle->plan.waited += (float)seconds;
    if (was_patient && vehicle->plan.waited > longest_stand)
        kerb_route_miss_turn(partition, slot);
    return vehicle->plan.required.count && kerb_route_escape(partition, slot) == DEFERRED ? DEFERRED : DONE;
}
