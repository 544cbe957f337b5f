/* Shows riders part of the way through their moves, along the curves that their cells lie on. */
#include "sim/cell/state.h"

struct move kerb_rider_move(const struct kerb_cell_traffic *cells, const struct rider *rider)
{
    const struct errand *errand = errand_of(cells, rider);
    double to = position_in(cells, rider, rider->cell);
    if (errand->trail_update != cells->update) {
        double from = position_in(cells, rider, rider->cell - rider->speed);
        return (struct move){&rider->strip, 1, KERB_NONE, from, to - from, 0};
    }
    struct move move = {errand->trail, errand->trail_count, errand->old_lane,
                        errand->from,  to - errand->from,   errand->delay};
    for (uint32_t i = 0; i + 1 < move.count; i++)
        move.length += shape_of(cells, move.strips[i])->length;
    return move;
}

/* Eases a rider across from its old lane, when a share of its move is done. Returns the m that it goes to the
 * left. A long body yaws less, or its ends would swing off the road. */
static double blend_change(const struct kerb_cell_traffic *cells, const struct move *move, double done,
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

static struct kerb_sample sample_of(const struct kerb_cell_traffic *cells, const struct rider *rider,
                                    double elapsed)
{
    struct move move = kerb_rider_move(cells, rider);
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
    if (move.old_lane != KERB_NONE) {
        const struct kerb_demand *demand = cells->core->demand;
        leftwards = blend_change(cells, &move, done,
                                 kerb_trip_vehicle(demand, &demand->trips.items[rider->trip])->length, &at);
        lights |= leftwards > 0 ? KERB_LIGHT_LEFT : KERB_LIGHT_RIGHT;
        if (done == 0) {
            at.position = (float)kerb_lane_abreast(cells->network, strip, at.position, move.old_lane);
            strip = move.old_lane;
        }
    }
    return (struct kerb_sample){
        .x = at.x,
        .y = at.y,
        .z = at.z,
        .heading = at.heading,
        .speed = (float)(hypot(move.length, leftwards) / seconds),
        .position = at.position,
        .lane = strip,
        .agent = rider->trip,
        .lights = lights,
    };
}

uint32_t kerb_cells_sample(const struct kerb_engine *engine, bool posed, struct kerb_sample *samples)
{
    const struct kerb_cell_traffic *cells = (const struct kerb_cell_traffic *)engine;
    (void)posed; /* they always are */
    double elapsed =
        cells->core->settings.raw_cells ? 0 : kerb_clamp(cells->core->now - (cells->update - 1), 0, 1);
    for (uint32_t i = 0; i < cells->riders.count; i++)
        samples[i] = sample_of(cells, &cells->riders.items[i], elapsed);
    return cells->riders.count;
}
