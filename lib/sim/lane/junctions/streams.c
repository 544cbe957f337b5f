/* Looks up a stream's lane, and on through the junctions before it for as long as traffic has nothing to stop
 * for there. Drivers show where they will turn, so only those count who will take one of the stream's
 * connections. Nobody is coming from behind a vehicle that is held up. */
#include "sim/lane/junctions/streams.h"
#include "sim/lane/junctions/foe_vehicles.h"

static const float standstill = 0.5F; /* m/s */
static const double speeding = 1.3;   /* times the limit, that anyone may be coming at */
enum {
    MOST_LANES = 6
};

struct view {
    const struct kerb_lane_engine *traffic;
    uint32_t slot;
    struct kerb_stream stream;
    uint32_t first_connection;  /* of the stream's lane */
    uint32_t links[MOST_LANES]; /* from the stream's lane back */
    uint32_t depth;             /* of the lane that is being looked along */
    double beyond;              /* m from its end to the end of the stream's lane */
};

/* For one that has no reservation beyond the lane. */
static bool means_to_join(const struct view *view, const struct occupancy *occupancy)
{
    const struct kerb_lane_engine *traffic = view->traffic;
    const struct vehicle *vehicle = &traffic->vehicles[occupancy->vehicle];
    if (occupancy->final || occupancy->leg + view->depth + 1 >= vehicle->route.leg_count)
        return false;
    for (uint32_t i = 1; i <= view->depth; i++)
        if (link_on_route(traffic, vehicle, occupancy->leg + i) != view->links[view->depth - i])
            return false;
    uint32_t exit = link_on_route(traffic, vehicle, occupancy->leg + view->depth + 1);
    for (uint32_t bits = view->stream.connections; bits; bits &= bits - 1) {
        uint32_t index = view->first_connection + (uint32_t)__builtin_ctz(bits);
        const struct connection *connection = connection_at(traffic, index);
        if (connection->to_link == exit &&
            (!(connection->flags & KERB_CONNECTION_SIGNALLED) ||
             kerb_signal_colour(&traffic->junctions->signals,
                                traffic->network->connections.items[index].signal) == KERB_COLOUR_GREEN))
            return true;
    }
    return false;
}

/* One that has reserved its way out of an earlier lane has been met in a later one. */
static bool is_coming(const struct view *view, const struct occupancy *occupancy)
{
    if (occupancy->shadow || occupancy->vehicle == view->slot)
        return false;
    if (!occupancy->leaves)
        return means_to_join(view, occupancy);
    return view->depth == 0 && kerb_stream_has(view->stream, view->first_connection,
                                               occupancy_at(view->traffic, occupancy->next)->connection);
}

static bool is_held_up(const struct kerb_lane_engine *traffic, const struct occupancy *occupancy)
{
    const struct vehicle *vehicle = &traffic->vehicles[occupancy->vehicle];
    uint8_t answer = vehicle->answer;
    if (occupancy->leaves)
        return vehicle->halts & HALT_STANDING &&
               (int32_t)(halt_reading(vehicle) - clearing_of(occupancy)) < 0;
    return (speed_of(traffic, occupancy->vehicle) < standstill || answer == KERB_AT_RED ||
            answer == KERB_NO_ROOM);
}

/* One that has yet to turn into the lane will slow for that. */
static double seconds_away(const struct kerb_lane_engine *traffic, const struct occupancy *occupancy,
                           double distance)
{
    uint32_t slot = occupancy->vehicle;
    const struct vehicle *vehicle = &traffic->vehicles[slot];
    const struct lane *lane = lane_at(traffic, occupancy->lane);
    float top = cruising_speed(vehicle, lane->speed_limit, lane->openness);
    double seconds = kerb_travel_time(traffic, slot, distance, greater(top, speed_of(traffic, slot)));
    double to_lane = -position_of(traffic, occupancy);
    if (to_lane <= 0 || occupancy->connection == KERB_NONE)
        return seconds;
    float turning = lesser(speed_on(vehicle, connection_at(traffic, occupancy->connection)), top);
    double gathering = (top - turning) * (top - turning) / (top * MOTION_OF(traffic, slot, acceleration));
    return kerb_max(seconds,
                    kerb_travel_time(traffic, slot, to_lane, turning) +
                        kerb_min((distance - to_lane) / turning, (distance - to_lane) / top + gathering));
}

/* False if nobody further back matters. */
static bool look_along(const struct view *view, const struct lane *lane, struct kerb_gap *gap)
{
    const struct kerb_lane_engine *traffic = view->traffic;
    double reach = kerb_gap_horizon(gap) * speeding * lane->speed_limit;
    for (uint32_t index = lane->head; index != KERB_NONE; index = occupancy_at(traffic, index)->behind) {
        const struct occupancy *occupancy = occupancy_at(traffic, index);
        double distance = view->beyond + distance_to(traffic, occupancy->vehicle, occupancy->end);
        if (distance > reach && !(lane->flags & LANE_MIXED_LIMITS))
            return false;
        gap->halted = is_held_up(traffic, occupancy);
        if (gap->halted)
            return false;
        if (distance < 0 || !is_coming(view, occupancy))
            continue;
        if (!kerb_gap_meet(gap, seconds_away(traffic, occupancy, distance)))
            return false;
    }
    return view->beyond + lane->length < reach;
}

bool kerb_stream_look(const struct partition *partition, uint32_t slot, struct kerb_stream stream,
                      struct kerb_gap *gap)
{
    const struct kerb_lane_engine *traffic = partition->traffic;
    uint32_t index = stream.lane;
    struct view view = {traffic, slot, stream, .first_connection = lane_at(traffic, index)->first_connection};
    for (; view.depth < MOST_LANES; view.depth++) {
        const struct lane *lane = lane_at(traffic, index);
        if (!partition->is_root &&
            !partition_covers(partition, (struct span){lane->junction, lane->junction}))
            return false;
        view.links[view.depth] = lane->link;
        struct kerb_feeder feeder = traffic->junctions->movements.feeders[index];
        if (!look_along(&view, lane, gap) || feeder.connection == KERB_NONE)
            break;
        view.beyond += lane->length + feeder.length;
        index = feeder.lane;
    }
    return true;
}
