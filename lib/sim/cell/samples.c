/* Shows vehicles part of the way through their moves, along the curves that their cells lie on. */
#include "net/towing.h"
#include "sim/cell/state.h"
#include "track/pose.h"

static const double trailer_memory = 40; /* m of its way that bend a trailer */

enum {
    MOST_BEHIND = 16 /* strips */
};

struct move kerb_cell_vehicle_move(const struct kerb_cell_engine *cells, const struct vehicle *vehicle)
{
    const struct trip_state *trip_state = trip_state_of(cells, vehicle);
    double to = position_in(cells, vehicle, vehicle->cell);
    if (trip_state->trail_update != cells->update) {
        double from = position_in(cells, vehicle, vehicle->cell - vehicle->speed);
        return (struct move){&vehicle->strip, 1, KERB_NONE, from, to - from, 0};
    }
    struct move move = {trip_state->trail, trip_state->trail_count, trip_state->old_lane,
                        trip_state->from,  to - trip_state->from,   trip_state->delay};
    for (uint32_t i = 0; i + 1 < move.count; i++)
        move.length += shape_of(cells, move.strips[i])->length;
    return move;
}

/* Eases a vehicle across from its old lane, when a share of its move is done. Returns the m that it goes to
 * the left. A long body yaws less, or its ends would swing off the road. */
static double blend_change(const struct kerb_cell_engine *cells, const struct move *move, double done,
                           double length, struct kerb_station *at)
{
    const struct kerb_network *network = cells->network;
    struct kerb_station start = kerb_shape_at(network, shape_of(cells, move->strips[0]), move->from);
    struct kerb_station old =
        kerb_shape_at(network, shape_of(cells, move->old_lane),
                      kerb_lane_abreast(network, move->strips[0], move->from, move->old_lane));
    struct kerb_vec across = {start.x - old.x, start.y - old.y};
    double leftwards = kerb_cross(kerb_facing(start.heading), across);
    at->x -= (1 - done * done * (3 - 2 * done)) * across.x;
    at->y -= (1 - done * done * (3 - 2 * done)) * across.y;
    at->heading +=
        (float)atan2(leftwards * 6 * done * (1 - done), kerb_max(move->length, length * length / 3));
    return leftwards;
}

/* The connection from a link into a lane, or KERB_NONE. */
static uint32_t connection_between(const struct kerb_network *network, uint32_t from_link, uint32_t lane)
{
    const struct kerb_link *link = &network->links.items[from_link];
    uint32_t found = KERB_NONE;
    for (const struct kerb_lane *from = &network->lanes.items[link->first_lane];
         from < &network->lanes.items[link->first_lane + link->lane_count]; from++)
        for (uint32_t connection = from->first_connection;
             connection < from->first_connection + from->connection_count; connection++)
            if (network->connections.items[connection].to_lane == lane &&
                (found == KERB_NONE || network->connections.items[found].flags & KERB_CONNECTION_LAST_RESORT))
                found = connection;
    return found;
}

/* Where an articulated vehicle is, `position` m along its move. Cells keep no history, so the strips behind
 * it are those by which its route leads there. */
static struct kerb_stance stance_of(const struct kerb_cell_engine *cells, const struct vehicle *vehicle,
                                    const struct kerb_rig *rig, const struct move *move, double position)
{
    const struct kerb_network *network = cells->network;
    const struct trip_state *trip_state = trip_state_of(cells, vehicle);
    uint32_t strips[MOST_BEHIND + LONGEST_TRAIL + 3] = {0};
    uint32_t *first = strips + MOST_BEHIND;
    uint32_t *end = first;
    uint32_t leg = trip_state->leg;
    for (uint32_t i = 0; i < move->count; i++) {
        *end++ = move->strips[i];
        leg -= i > 0 && leg > 0 && !is_lane(cells, move->strips[i]);
    }
    if (vehicle->connection != KERB_NONE && vehicle->connection != vehicle->strip)
        *end++ = vehicle->connection;
    if (vehicle->connection != KERB_NONE)
        *end++ = cells->strips[vehicle->connection].next;
    while (first > strips && position < trailer_memory && leg > 0) {
        uint32_t before = cells->strips[*first].from_lane;
        if (is_lane(cells, *first)) {
            uint32_t connection = connection_between(
                network, kerb_leg_link(cells->core->router, trip_state->route.legs[leg - 1]), *first);
            if (connection == KERB_NONE)
                break;
            before = network->lanes.count + connection;
        } else {
            leg--;
        }
        *--first = before;
        position += shape_of(cells, before)->length;
    }
    return kerb_stance_along(network, rig, first, (uint32_t)(end - first), 0, position, NULL);
}

/* Bends the pose of a rigid body, which a change of lane has moved from `on_line`. */
static void articulate(const struct kerb_rig *rig, struct kerb_stance stance,
                       const struct kerb_station *on_line, struct kerb_sample *sample)
{
    struct kerb_vec shift = {sample->x - on_line->x, sample->y - on_line->y};
    float yaw = sample->heading - on_line->heading;
    kerb_pose_rig(rig, &stance, sample);
    sample->x += shift.x;
    sample->y += shift.y;
    sample->heading += yaw;
}

static struct kerb_sample sample_of(const struct kerb_cell_engine *cells, const struct vehicle *vehicle,
                                    double elapsed)
{
    struct move move = kerb_cell_vehicle_move(cells, vehicle);
    double seconds = kerb_max(1 - move.delay, 1e-3);
    double done = kerb_clamp((elapsed - move.delay) / seconds, 0, 1);
    double position = move.from + done * move.length;
    uint32_t index = 0;
    for (; index + 1 < move.count && position >= shape_of(cells, move.strips[index])->length; index++)
        position -= shape_of(cells, move.strips[index])->length;
    uint32_t strip = move.strips[index];
    struct kerb_station at = kerb_shape_at(cells->network, shape_of(cells, strip), position);
    uint8_t lights = move.length <= 0 ? KERB_LIGHT_BRAKE : 0;
    double leftwards = 0;
    const struct kerb_station on_line = at;
    const struct kerb_demand *demand = cells->core->demand;
    if (move.old_lane != KERB_NONE) {
        leftwards = blend_change(cells, &move, done,
                                 kerb_trip_vehicle(demand, &demand->trips.items[vehicle->trip])->length, &at);
        lights |= leftwards > 0 ? KERB_LIGHT_LEFT : KERB_LIGHT_RIGHT;
        if (done == 0) {
            at.position = (float)kerb_lane_abreast(cells->network, strip, at.position, move.old_lane);
            strip = move.old_lane;
        }
    }
    struct kerb_sample sample = {
        .x = at.x,
        .y = at.y,
        .z = at.z,
        .heading = at.heading,
        .speed = (float)(hypot(move.length, leftwards) / seconds),
        .position = at.position,
        .lane = strip,
        .agent = vehicle->trip,
        .lights = lights,
    };
    if (demand->long_sweeps.storage && trip_state_of(cells, vehicle)->size == KERB_LONG) {
        const struct kerb_rig rig =
            kerb_vehicle_rig(kerb_trip_vehicle(demand, &demand->trips.items[vehicle->trip]));
        if (kerb_rig_bends(&rig))
            articulate(&rig, stance_of(cells, vehicle, &rig, &move, move.from + done * move.length), &on_line,
                       &sample);
    }
    return sample;
}

uint32_t kerb_cells_sample(const struct kerb_engine *engine, bool posed, struct kerb_sample *samples)
{
    const struct kerb_cell_engine *cells = (const struct kerb_cell_engine *)engine;
    (void)posed; /* they always are */
    double elapsed =
        cells->core->settings.raw_cells ? 0 : kerb_clamp(cells->core->now - (cells->update - 1), 0, 1);
    for (uint32_t i = 0; i < cells->vehicles.count; i++)
        samples[i] = sample_of(cells, &cells->vehicles.items[i], elapsed);
    return cells->vehicles.count;
}
