#include "route/costs.h"

/* m/s */
static const double top_speeds[KERB_VEHICLE_KIND_COUNT] = {
    [KERB_CAR] = 36, [KERB_TRUCK] = 25, [KERB_BUS] = 25, [KERB_BICYCLE] = 5.5};

/* m/s2 */
static const double cornering = 2.5;
static const double speed_change = 2;

/* s */
static const double give_way_penalty = 1;
static const double look_penalty = 3;
static const double stop_penalty = 5;
static const double signal_penalty = 8;
static const double turn_back_penalty = 60;

/* Drivers keep out of living streets and service roads unless they save this factor. */
static const double back_street_factor = 1.25;

static double free_speed(enum kerb_kind kind, double limit, double curvature)
{
    double speed = kerb_min(limit, top_speeds[kind]);
    return curvature * speed * speed > cornering ? sqrt(cornering / curvature) : speed;
}

static double speed_under_limit(const struct kerb_network *network, enum kerb_kind kind, uint32_t limit)
{
    return free_speed(kind, network->speed_limits.items[limit].speed_limit,
                      network->speed_limits.items[limit].curvature);
}

double kerb_link_cost(const struct kerb_network *network, enum kerb_kind kind, uint32_t link)
{
    const struct kerb_link *road = &network->links.items[link];
    const struct kerb_lane *lane = &network->lanes.items[road->first_lane];
    double seconds = 0;
    double end = lane->shape.length;
    for (uint32_t limit = lane->first_speed_limit + lane->speed_limit_count;
         limit-- > lane->first_speed_limit;) {
        double from = kerb_min(network->speed_limits.items[limit].from, end);
        seconds +=
            (end - from) / kerb_min(speed_under_limit(network, kind, limit),
                                    kerb_kind_limit(network, road->first_lane, kind, (from + end) / 2));
        end = from;
    }
    bool back_street = road->road_class == KERB_LIVING_STREET || road->road_class == KERB_SERVICE;
    return back_street ? seconds * back_street_factor : seconds;
}

/* The time lost by changing speed between `cruise` and `slow`, against cruising all the way. */
static double slowing_penalty(double cruise, double slow)
{
    double drop = kerb_max(cruise - slow, 0);
    return drop * drop / (2 * speed_change * cruise);
}

static double control_penalty(const struct kerb_connection *connection)
{
    if (connection->signal != KERB_NONE)
        return signal_penalty + (connection->flags & KERB_CONNECTION_GIVES_WAY ? give_way_penalty : 0);
    if (connection->flags & KERB_CONNECTION_STOPS)
        return stop_penalty;
    if (connection->flags & KERB_CONNECTION_LOOKS)
        return look_penalty;
    return connection->flags & KERB_CONNECTION_GIVES_WAY ? give_way_penalty : 0;
}

double kerb_connection_cost(const struct kerb_network *network, enum kerb_kind kind,
                            const struct kerb_connection *connection)
{
    const struct kerb_lane *from = &network->lanes.items[connection->from_lane];
    const struct kerb_lane *to = &network->lanes.items[connection->to_lane];
    double speed = free_speed(kind, connection->speed_limit, connection->curvature);
    return connection->shape.length / speed +
           slowing_penalty(
               speed_under_limit(network, kind, from->first_speed_limit + from->speed_limit_count - 1),
               speed) +
           slowing_penalty(speed_under_limit(network, kind, to->first_speed_limit), speed) +
           control_penalty(connection) + (connection->turn == KERB_TURN_BACK ? turn_back_penalty : 0);
}
