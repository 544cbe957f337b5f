/* Vehicles and the closed stretches of road. A vehicle can always stop at once, so it threatens only the road
 * that this second's move covers. */
#include "sim/cell/state.h"

#include <string.h>

/* A vehicle cannot creep, so two crossings within one cell could bar it by turns for ever. After this many s
 * it claims the road up to its next cell. */
static const uint32_t longest_bar = 45;

static uint32_t strip_count(const struct kerb_cell_engine *cells)
{
    return cells->network->lanes.count + cells->network->connections.count;
}

uint32_t kerb_closed_cell(const struct kerb_cell_engine *cells, const struct vehicle *vehicle, uint32_t strip,
                          bool is_on_it)
{
    const struct strip *own = &cells->strips[strip];
    double from = kerb_closures_beyond(&cells->core->closures, strip, trip_state_of(cells, vehicle)->size,
                                       is_on_it ? position_in(cells, vehicle, vehicle->cell) : -INFINITY);
    if (from == INFINITY)
        return KERB_NONE;
    return own->first_cell +
           (uint32_t)kerb_clamp(ceil((from - SHORT_OF_CLOSURE) / own->cell_length - 0.5), 0, own->cell_count);
}

/* The strip of a vehicle's next cell; KERB_NONE if it has none. */
static uint32_t strip_ahead(const struct kerb_cell_engine *cells, const struct vehicle *vehicle)
{
    const struct strip *own = &cells->strips[vehicle->strip];
    if (vehicle->cell + 1 < own->first_cell + own->cell_count)
        return vehicle->strip;
    return is_lane(cells, vehicle->strip) ? vehicle->connection : own->next;
}

static bool is_barred(const struct kerb_cell_engine *cells, const struct vehicle *vehicle)
{
    uint32_t ahead = strip_ahead(cells, vehicle);
    return kerb_closed_cell(cells, vehicle, vehicle->strip, true) <= vehicle->cell + 1 ||
           (ahead != vehicle->strip && ahead != KERB_NONE &&
            kerb_closed_cell(cells, vehicle, ahead, false) == cells->strips[ahead].first_cell);
}

void kerb_closures_heed(struct kerb_cell_engine *cells)
{
    for (struct vehicle *vehicle = cells->vehicles.items; vehicle < KERB_END_OF(cells->vehicles); vehicle++) {
        struct trip_state *trip_state = trip_state_of(cells, vehicle);
        trip_state->barred = vehicle->speed > 0 ? 0 : trip_state->barred + is_barred(cells, vehicle);
        if (kerb_closures_first(&cells->core->closures, lane_of(cells, vehicle)))
            vehicle->plain_until = 0;
    }
}

static void leave_trace(struct kerb_cell_engine *cells, struct trace trace)
{
    struct traces *traces = &cells->traces;
    trace.next = traces->firsts[trace.strip];
    if (kerb_got_memory(cells->core, KERB_PUSH(traces->all, trace)))
        traces->firsts[trace.strip] = traces->all.count - 1;
}

/* m between the centres of a vehicle's cell and the next, which is on the strip `ahead`. */
static float to_next_cell(const struct kerb_cell_engine *cells, const struct vehicle *vehicle, uint32_t ahead)
{
    const struct strip *own = &cells->strips[vehicle->strip];
    return ahead == vehicle->strip ? own->cell_length
                                   : own->length - (float)centre_of(cells, vehicle->strip, vehicle->cell) +
                                         cells->strips[ahead].cell_length / 2;
}

/* On the strips that its move is on, and on the connection and the lane that it is bound for. */
static void trace_vehicle(struct kerb_cell_engine *cells, const struct vehicle *vehicle)
{
    const struct trip_state *trip_state = trip_state_of(cells, vehicle);
    const struct kerb_demand *demand = cells->core->demand;
    struct move move = kerb_cell_vehicle_move(cells, vehicle);
    struct trace trace = {
        .from = (float)move.from,
        .length = (float)move.length,
        .braking = (float)kerb_trip_vehicle(demand, &demand->trips.items[vehicle->trip])->braking.mean,
        .size = trip_state->size};
    uint32_t ahead = strip_ahead(cells, vehicle);
    if (trip_state->barred > longest_bar && ahead != KERB_NONE)
        trace.claim = to_next_cell(cells, vehicle, ahead);
    if (move.old_lane != KERB_NONE) {
        struct trace beside = trace;
        beside.strip = move.old_lane;
        beside.from = (float)kerb_lane_abreast(cells->network, move.strips[0], move.from, move.old_lane);
        leave_trace(cells, beside);
    }
    uint32_t strips[LONGEST_TRAIL + 3];
    uint32_t count = move.count;
    memcpy(strips, move.strips, count * sizeof *strips);
    if (vehicle->connection != KERB_NONE && vehicle->connection != vehicle->strip)
        strips[count++] = vehicle->connection;
    if (vehicle->connection != KERB_NONE)
        strips[count++] = cells->strips[vehicle->connection].next;
    for (uint32_t i = 0; i < count; i++) {
        trace.strip = strips[i];
        leave_trace(cells, trace);
        trace.from -= cells->strips[strips[i]].length;
    }
}

static bool trace_vehicles(struct kerb_cell_engine *cells)
{
    struct traces *traces = &cells->traces;
    if (!traces->firsts) {
        if (!kerb_got_memory(cells->core, KERB_ALLOCATE(traces->firsts, strip_count(cells))))
            return false;
        memset(traces->firsts, UINT8_MAX, strip_count(cells) * sizeof *traces->firsts);
    }
    for (; traces->all.count > 0; traces->all.count--)
        traces->firsts[traces->all.items[traces->all.count - 1].strip] = KERB_NONE;
    for (uint32_t i = 0; i < cells->vehicles.count; i++)
        trace_vehicle(cells, &cells->vehicles.items[i]);
    return traces->current = true;
}

struct kerb_threat kerb_cells_threat(struct kerb_engine *engine, const struct kerb_closure *closure)
{
    struct kerb_cell_engine *cells = (struct kerb_cell_engine *)engine;
    const struct traces *traces = &cells->traces;
    struct kerb_threat threat = {.seconds = INFINITY};
    if (!traces->current && !trace_vehicles(cells))
        return threat;
    for (uint32_t i = traces->firsts[closure->shape]; i != KERB_NONE; i = traces->all.items[i].next) {
        const struct trace *trace = &traces->all.items[i];
        struct kerb_stretch stretch = closure->stretches[trace->size];
        if (kerb_stretch_is_empty(stretch) || trace->from > stretch.to)
            continue;
        double speed = trace->length; /* since a move takes a second */
        double distance = stretch.from - (trace->from + trace->length + trace->claim);

        threat =
            kerb_threats_joined(threat, (struct kerb_threat){kerb_max(distance, 0) / kerb_max(speed, 0.01),
                                                             2 * trace->braking * distance < speed * speed,
                                                             distance < SHORT_OF_CLOSURE / 2});
    }
    return threat;
}
