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

static double pace_speed(const struct kerb_network *network, enum kerb_kind kind, uint32_t pace)
{
    return free_speed(kind, network->paces.items[pace].speed_limit, network->paces.items[pace].curvature);
}

double kerb_link_cost(const struct kerb_network *network, enum kerb_kind kind, uint32_t link)
{
    const struct kerb_link *road = &network->links.items[link];
    const struct kerb_lane *lane = &network->lanes.items[road->first_lane];
    double seconds = 0;
    double end = lane->shape.length;
    for (uint32_t pace = lane->first_pace + lane->pace_count; pace-- > lane->first_pace;) {
        double from = kerb_min(network->paces.items[pace].from, end);
        seconds += (end - from) / pace_speed(network, kind, pace);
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

static double control_penalty(const struct kerb_path *path)
{
    if (path->signal != KERB_NONE)
        return signal_penalty + (path->flags & KERB_PATH_GIVES_WAY ? give_way_penalty : 0);
    if (path->flags & KERB_PATH_STOPS)
        return stop_penalty;
    if (path->flags & KERB_PATH_LOOKS)
        return look_penalty;
    return path->flags & KERB_PATH_GIVES_WAY ? give_way_penalty : 0;
}

double kerb_path_cost(const struct kerb_network *network, enum kerb_kind kind, const struct kerb_path *path)
{
    const struct kerb_lane *from = &network->lanes.items[path->from_lane];
    const struct kerb_lane *to = &network->lanes.items[path->to_lane];
    double speed = free_speed(kind, path->speed_limit, path->curvature);
    return path->shape.length / speed +
           slowing_penalty(pace_speed(network, kind, from->first_pace + from->pace_count - 1), speed) +
           slowing_penalty(pace_speed(network, kind, to->first_pace), speed) + control_penalty(path) +
           (path->turn == KERB_TURN_BACK ? turn_back_penalty : 0);
}
