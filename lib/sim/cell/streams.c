/* Looks back along a stream's cells, and on through the junctions before it for as long as traffic has
 * nothing to stop for there. It sees each vehicle where that began the update, and counts it as coming to the
 * junction at the end of the move that takes it in. Nobody is coming from behind a vehicle that is held up.
 */
#include "sim/cell/state.h"

enum {
    MOST_LANES = 6
};

struct view {
    const struct kerb_cell_engine *cells;
    uint32_t trip; /* of the driver who looks */
    struct kerb_stream stream;
    uint32_t links[MOST_LANES]; /* from the stream's lane back */
    uint32_t depth;             /* in those, of the link that is being looked along, or into */
    double beyond_seconds;      /* from the end of that strip to the end of the stream's lane */
};

/* Cells a second, of one who is not hindered. */
static double mean_speed(const struct kerb_cell_engine *cells, const struct strip *strip, double top)
{
    return strip->alert ? top : top - cells->core->parameters->cell_slowdown;
}

static double usual_top_speed(const struct kerb_cell_engine *cells, const struct strip *strip)
{
    double top = cells->core->parameters->cell_top_speed;
    return kerb_max((uint32_t)((top > 0 ? top : strip->speed) + 0.5), 1);
}

/* Whether the stream has a way into a link that is not closed by a signal. */
static bool leads_into(const struct view *view, uint32_t link)
{
    const struct kerb_cell_engine *cells = view->cells;
    const struct strip *first = &cells->strips[cells->strips[view->stream.lane].next];
    for (uint32_t bits = view->stream.connections; bits; bits &= bits - 1) {
        const struct strip *connection = first + __builtin_ctz(bits);
        if (connection->link == link &&
            (!(connection->flags & KERB_CONNECTION_SIGNALLED) ||
             kerb_signal_colour(&cells->junctions->signals, connection->signal) == KERB_COLOUR_GREEN))
            return true;
    }
    return false;
}

/* It may have made its move already, and be on a later link or through the junction. */
static bool is_coming(const struct view *view, const struct vehicle *vehicle)
{
    const struct kerb_cell_engine *cells = view->cells;
    const struct trip_state *trip_state = trip_state_of(cells, vehicle);
    uint32_t link = cells->strips[vehicle->strip].link;
    uint32_t leg = trip_state->leg;
    for (uint32_t depth = view->depth + 1; depth-- > 0;) {
        if (link != view->links[depth])
            continue;
        if (++leg >= trip_state->route.leg_count)
            return false;
        link = kerb_itinerary_link(cells->core, &trip_state->route, leg);
    }
    return leads_into(view, link);
}

/* One who has stopped only for someone in its way keeps its priority. */
static bool is_held_up(const struct kerb_cell_engine *cells, const struct vehicle *vehicle)
{
    const double longest_pause = 5; /* s */
    if (vehicle->speed > 0)
        return false;
    const struct trip_state *trip_state = trip_state_of(cells, vehicle);
    if (trip_state->barred > 0 || trip_state->approach.blocked_since != INFINITY ||
        cells->core->now - trip_state->approach.yielding_since > longest_pause)
        return true;
    return vehicle->cell == vehicle->last_cell && vehicle->connection != KERB_NONE &&
           vehicle->connection != vehicle->strip &&
           cells->signposts[vehicle->connection].flags & KERB_CONNECTION_YIELDS;
}

/* The moves that a vehicle needs to enter the junction, from a cell that is `cells_left` from its strip's
 * end. */
static double moves_away(const struct view *view, const struct strip *strip, const struct vehicle *vehicle,
                         uint32_t cells_left)
{
    double top = vehicle->top_speed;
    double lacking = kerb_max(top - vehicle->speed - 1, 0);
    double seconds = (cells_left + lacking * (lacking + 1) / 2) / mean_speed(view->cells, strip, top);
    return (uint32_t)(seconds + view->beyond_seconds) + 1;
}

/* False if nobody further back matters. */
static bool look_along(const struct view *view, const struct strip *strip, struct kerb_gap *gap)
{
    const struct kerb_cell_engine *cells = view->cells;
    double seconds_left = kerb_gap_horizon(gap) - view->beyond_seconds;
    uint32_t reach =
        (uint32_t)kerb_clamp(seconds_left * (usual_top_speed(cells, strip) + 1), 0, strip->cell_count);
    uint32_t last = strip->first_cell + strip->cell_count - 1;
    for (uint32_t back = 0; back < reach; back++) {
        uint32_t cell = last - back;
        if (!is_taken(cells, cell) || cells->occupants[cell] >= cells->vehicles.count)
            continue;
        const struct vehicle *vehicle = &cells->vehicles.items[cells->occupants[cell]];
        if (vehicle->vacated != cell || vehicle->trip == view->trip)
            continue;
        gap->halted = is_held_up(cells, vehicle);
        if (gap->halted ||
            (is_coming(view, vehicle) && !kerb_gap_meet(gap, moves_away(view, strip, vehicle, back))))
            return false;
    }
    return true;
}

/* At those who are in the junction before a lane, on their way into it. */
static bool look_into_junction(const struct view *view, uint32_t lane, struct kerb_gap *gap)
{
    const struct kerb_cell_engine *cells = view->cells;
    const struct kerb_network *network = cells->network;
    const struct kerb_junction *junction =
        &network->junctions.items[network->links.items[cells->strips[lane].link].from];
    uint32_t first = network->lanes.count + junction->first_connection;
    bool further = true;
    for (uint32_t i = first; i < first + junction->connection_count; i++)
        if (cells->signposts[i].link == view->links[view->depth] && cells->strips[i].next == lane)
            further &= look_along(view, &cells->strips[i], gap);
    return further;
}

/* False once that is too far back to matter. */
static bool pass_over(struct view *view, const struct strip *strip, const struct kerb_gap *gap)
{
    view->beyond_seconds +=
        strip->cell_count / mean_speed(view->cells, strip, usual_top_speed(view->cells, strip));
    return view->beyond_seconds < kerb_gap_horizon(gap);
}

void kerb_cell_stream_look(const struct kerb_cell_engine *cells, uint32_t trip, struct kerb_stream stream,
                           struct kerb_gap *gap)
{
    struct view view = {cells, trip, .stream = stream};
    for (uint32_t lane = stream.lane; view.depth < MOST_LANES; view.depth++) {
        const struct strip *strip = &cells->strips[lane];
        view.links[view.depth] = strip->link;
        bool empty = strip->load == 0 && strip->left < cells->update;
        if ((!empty && !look_along(&view, strip, gap)) || !pass_over(&view, strip, gap) ||
            (!empty && !look_into_junction(&view, lane, gap)))
            return;
        uint32_t feeder = cells->junctions->movements.feeders[lane].connection;
        if (feeder == KERB_NONE ||
            !pass_over(&view, &cells->strips[cells->network->lanes.count + feeder], gap))
            return;
        lane = cells->strips[cells->network->lanes.count + feeder].from_lane;
    }
}
