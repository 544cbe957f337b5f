/* The poses of articulated vehicles. A trailer's angle is a function of the lanes and connections that it has
 * come by, so nothing is done for it in a step, and frames do not change it. */
#include "sim/lane/poses/trailers.h"
#include "net/towing.h"
#include "track/pose.h"

enum {
    MOST_SHAPES = 64 /* from a vehicle's oldest occupancy to its tractor */
};

struct kerb_rig kerb_rig_of(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle)
{
    const struct kerb_demand *demand = traffic->core->demand;
    return kerb_vehicle_rig(kerb_trip_vehicle(demand, &demand->trips.items[vehicle->trip]));
}

/* One that set off on its lane, or changed to it, counts as having entered it straight. */
static float bend_into(const struct vehicle *vehicle, const struct occupancy *oldest)
{
    return oldest->connection == KERB_NONE && !vehicle->from_gate ? 0 : vehicle->bend;
}

/* The bend at the start of an occupancy's lane, from that with which the vehicle came to it. */
static struct kerb_bends bends_at_lane(const struct kerb_network *network, const struct kerb_rig *rig,
                                       const struct occupancy *occupancy, float bend)
{
    struct kerb_bends bends = {bend, bend};
    return occupancy->connection == KERB_NONE
               ? bends
               : kerb_bends_after(network, rig, network->lanes.count + occupancy->connection, bends);
}

void kerb_trailer_leave(const struct kerb_lane_engine *traffic, struct vehicle *vehicle,
                        const struct occupancy *oldest)
{
    const struct kerb_rig rig = kerb_rig_of(traffic, vehicle);
    struct kerb_bends bends = bends_at_lane(traffic->network, &rig, oldest, bend_into(vehicle, oldest));
    vehicle->bend = kerb_bends_after(traffic->network, &rig, oldest->lane, bends).least;
    vehicle->from_gate = false;
}

float kerb_trailer_bend(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle)
{
    const struct kerb_rig rig = kerb_rig_of(traffic, vehicle);
    const struct occupancy *occupancy = occupancy_at(traffic, vehicle->last);
    return kerb_rig_bends(&rig)
               ? bends_at_lane(traffic->network, &rig, occupancy, bend_into(vehicle, occupancy)).least
               : 0;
}

/* With its middle `position` m from the start of an occupancy's lane. A shadow leads nowhere. */
static struct kerb_stance stance_from(const struct kerb_lane_engine *traffic, const struct kerb_rig *rig,
                                      const struct occupancy *oldest, double position, double *curvature)
{
    const struct kerb_network *network = traffic->network;
    uint32_t shapes[MOST_SHAPES];
    uint32_t count = 0;
    for (const struct occupancy *occupancy = oldest; count + 2 <= MOST_SHAPES;
         occupancy = occupancy_at(traffic, occupancy->next)) {
        if (occupancy->connection != KERB_NONE)
            shapes[count++] = network->lanes.count + occupancy->connection;
        shapes[count++] = occupancy->lane;
        if (occupancy->shadow || occupancy->next == KERB_NONE)
            break;
    }
    if (oldest->connection != KERB_NONE)
        position += network->connections.items[oldest->connection].shape.length;
    return kerb_stance_along(network, rig, shapes, count,
                             bend_into(&traffic->vehicles[oldest->vehicle], oldest), position, curvature);
}

void kerb_trailer_pose(const struct kerb_lane_engine *traffic, uint32_t slot, struct kerb_sample *sample)
{
    const struct vehicle *vehicle = &traffic->vehicles[slot];
    const struct kerb_rig rig = kerb_rig_of(traffic, vehicle);
    const struct occupancy *first = occupancy_at(traffic, vehicle->first);
    double position = position_of(traffic, first);
    double curvature = 0;
    struct kerb_stance stance = stance_from(traffic, &rig, first, position, &curvature);
    if (vehicle->shadow != KERB_NONE) {
        const struct occupancy *shadow = occupancy_at(traffic, vehicle->shadow);
        double lead = kerb_rig_lead(&rig);
        double abreast =
            kerb_lane_abreast(traffic->network, first->lane, position + lead, shadow->lane) - lead;

        double length = metres_between(vehicle->change_from, vehicle->change_to);
        double done = kerb_clamp(-distance_to(traffic, slot, vehicle->change_from) / length, 0, 1);
        /* On a bend the tractors are not abreast when the change begins, though the middles are. */
        abreast += (1 - done) * (position_of(traffic, shadow) - abreast);
        struct kerb_stance old = stance_from(traffic, &rig, shadow, abreast, NULL);
        curvature += kerb_cross(stance.leading, kerb_minus(stance.centre, old.centre)) * 6 * (1 - 2 * done) /
                     (length * length);
        stance = kerb_rig_change(&rig, &old, &stance, done, length);
    }
    kerb_pose_rig(&rig, &stance, sample);
    sample->wheel_angle = kerb_wheel_angle(rig.hitch + rig.overhang, curvature);
}
