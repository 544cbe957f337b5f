/* Finds room and gaps for vehicles that ask to enter a junction. A connection that meets no other is just
 * more road, so that a ring obeys the plain rule. Any other is entered only when its foes are clear and there
 * will be room beyond it. Whether the gap in traffic with priority is long enough is for sim/junction/gaps.h.
 */
#include "sim/cell/state.h"

enum {
    DETECTOR_CELLS = 4,
    NARROW_WAIT = 20 /* s, after which oncoming traffic stays out of a single track */
};

struct request {
    struct kerb_request asked;
    struct kerb_cell_engine *cells;
    uint32_t connection; /* its strip */
};

/* Nobody may stand on a single track, so there must also be room at the passing place after it. */
static bool narrow_admits(struct kerb_cell_engine *cells, uint32_t lane, double stood)
{
    const struct kerb_link *links = cells->network->links.items;
    struct strip *own = &cells->strips[lane];
    const struct strip *oncoming = &cells->strips[links[links[own->link].opposite].first_lane];
    if (own->connection_count > 0) {
        const struct strip *beyond = &cells->strips[cells->strips[own->next].next];
        if (own->load + beyond->load >= beyond->cell_count)
            return false;
    }
    if (stood > NARROW_WAIT && oncoming->wanted < cells->update)
        own->wanted = cells->update + 1;
    return oncoming->load == 0 && oncoming->wanted < cells->update;
}

static bool foes_admit(const struct kerb_cell_engine *cells, uint32_t connection, bool insists)
{
    const struct activity *activity = &cells->activities[cells->strips[connection].junction];
    if (greater(activity->by_others,
                activity->lane == cells->strips[connection].from_lane ? 0 : activity->by_lane) <
        cells->update)
        return true;
    const struct kerb_foes *foes = &cells->junctions->foes;
    uint32_t own = connection - cells->network->lanes.count;
    for (const struct kerb_foe *foe = foes->all + foes->firsts[own]; foe < foes->all + foes->firsts[own + 1];
         foe++) {
        if (!meets_in_cells(foe))
            continue;
        const struct strip *other =
            &cells->strips[cells->network->lanes.count +
                           kerb_foe_connection(cells->core, foe, own, cells->strips[connection].number)];
        if (other->busy >= cells->update ||
            (!insists && other->wanted >= cells->update &&
             (foe->priority == KERB_YIELDS || other->wanted > cells->update + 1)))
            return false;
    }
    return true;
}

static bool is_unlocking(const struct kerb_cell_engine *cells, uint32_t lane)
{
    return cells->unlockings[lane].until > cells->core->now;
}

static enum kerb_answer find_room(struct kerb_request *asked)
{
    const struct request *request = (struct request *)asked;
    const struct strip *connection = &request->cells->strips[request->connection];
    asked->blocked_by = connection->next;
    const struct strip *lane = &request->cells->strips[connection->next];
    if (lane->load + 1 >= lane->clear_cells && connection->flags & STRIP_GUARDED &&
        space_reservation_excludes(&request->cells->unlockings[connection->next].reservation,
                                   asked->transit.trip, request->cells->core->now))
        return KERB_NO_ROOM;
    return has_room(request->cells, connection->next) ||
                   (!(connection->flags & STRIP_GUARDED) && !is_taken(request->cells, connection->first_cell))
               ? KERB_GO
               : KERB_NO_ROOM;
}

static enum kerb_answer find_gap(struct kerb_request *asked, bool insists)
{
    const struct request *request = (struct request *)asked;
    struct kerb_cell_engine *cells = request->cells;
    struct strip *connection = &cells->strips[request->connection];
    if (!(connection->flags & STRIP_GUARDED))
        return KERB_GO;
    if (cells->strips[connection->next].flags & STRIP_NARROW &&
        !narrow_admits(cells, connection->next, cells->core->now - asked->approach->yielding_since))
        return KERB_GIVE_WAY;
    if (foes_admit(cells, request->connection, insists))
        return KERB_GO;
    /* One whose whole patience has run out is wanted further ahead than any other, and all then hold back. */
    const struct kerb_approach *approach = asked->approach;
    if (cells->core->now - kerb_min(approach->yielding_since, approach->blocked_since) > approach->patience) {
        connection->wanted = cells->update + 3;
        note_activity(cells, connection, connection->wanted);
    }
    return KERB_GIVE_WAY;
}

static uint32_t connection_of(const struct kerb_request *asked, uint32_t index)
{
    const struct request *request = (const struct request *)asked;
    return request->connection + index - request->cells->network->lanes.count;
}

/* A vehicle asks only for the move that it is about to make. */
static double seconds_to_line(const struct kerb_request *asked)
{
    (void)asked;
    return 0;
}

static double seconds_to(const struct kerb_request *asked, uint32_t index)
{
    (void)index;
    return seconds_to_line(asked);
}

static bool look_along(const struct kerb_request *asked, struct kerb_stream stream, struct kerb_gap *gap)
{
    kerb_cell_stream_look(((const struct request *)asked)->cells, asked->transit.trip, stream, gap);
    return true;
}

static const struct kerb_entry_calls entry_calls = {connection_of, seconds_to, seconds_to_line,
                                                    look_along,    find_room,  find_gap};

static inline struct request request_for(struct kerb_cell_engine *cells, struct trip_state *trip_state,
                                         uint32_t connection)
{
    const struct strip *own = &cells->strips[connection];
    return (struct request){{&trip_state->approach, &trip_state->held_up,
                             transit_of(trip_state, own->from_lane, own->next), 1, .controls = own->flags,
                             .interval = 1},
                            cells,
                            connection};
}

bool kerb_junction_admits(struct kerb_cell_engine *cells, const struct vehicle *vehicle, uint32_t lane,
                          uint32_t connection, uint32_t distance, double *entry)
{
    if (cells->core->roadworks.any &&
        kerb_is_barred(cells->core, &trip_state_of(cells, vehicle)->route, cells->signposts[connection].link))
        return false;
    struct request request = request_for(cells, trip_state_of(cells, vehicle), connection);
    if (!(request.asked.controls & STRIP_GUARDED) ||
        (request.asked.controls & KERB_CONNECTION_CHANGES_COMPONENT && is_unlocking(cells, lane)))
        request.asked.controls &= ~(unsigned)KERB_CONNECTION_CHANGES_COMPONENT;
    request.asked.distance = (float)distance * cells->strips[lane].cell_length;
    request.asked.standing = vehicle->speed == 0 && distance == 0 && lane == vehicle->strip;
    enum kerb_answer answer = kerb_entry_ask(cells->junctions, &entry_calls, &request.asked);
    *entry = request.asked.entry;
    return answer == KERB_GO;
}

void kerb_junction_enter(struct kerb_cell_engine *cells, struct trip_state *trip_state, uint32_t connection,
                         double entry)
{
    struct request request = request_for(cells, trip_state, connection);
    request.asked.entry = entry;
    if (trip_state->held_up)
        space_reservation_release(&cells->unlockings[request.asked.transit.lane].reservation,
                                  trip_state->route.trip);
    kerb_entry_take(cells->junctions, &entry_calls, &request.asked);
}

/* Whether its signal is green. */
static bool tell_signal(struct kerb_cell_engine *cells, const struct vehicle *vehicle, uint32_t signal)
{
    bool green = kerb_signal_colour(&cells->junctions->signals, signal) == KERB_COLOUR_GREEN;
    if (!green && vehicle->last_cell - vehicle->cell < DETECTOR_CELLS)
        kerb_signal_call(&cells->junctions->signals, signal, 0);
    if (green && vehicle->speed > 0)
        kerb_signal_use(&cells->junctions->signals, signal, 0);
    return green;
}

static bool is_a_move_away(const struct vehicle *vehicle)
{
    return vehicle->last_cell - vehicle->cell < lesser(vehicle->speed + 1U, vehicle->top_speed);
}

/* Whether it is past the middle of its connection, and has a free cell beyond for its next move. */
static bool is_leaving(const struct kerb_cell_engine *cells, const struct vehicle *vehicle,
                       const struct strip *connection)
{
    return vehicle->cell == vehicle->last_cell && connection->cell_count > 1 && vehicle->speed > 0 &&
           !is_taken(cells, cells->strips[connection->next].first_cell);
}

/* One who is part of a circle keeps its call on room through a red light. */
static void wait_at_line(struct kerb_cell_engine *cells, struct vehicle *vehicle)
{
    if (is_unlocking(cells, vehicle->strip))
        space_reservation_claim(
            &cells->unlockings[cells->strips[vehicle->connection].next].reservation, vehicle->trip,
            kerb_min(trip_state_of(cells, vehicle)->approach.blocked_since, cells->core->now),
            cells->core->now);
    kerb_way_escape(cells, vehicle);
}

void kerb_junctions_heed(struct kerb_cell_engine *cells, const uint32_t *vehicles, uint32_t count)
{
    uint32_t next_update = cells->update + 1;
    for (const uint32_t *index = vehicles; index < vehicles + count; index++) {
        struct vehicle *vehicle = &cells->vehicles.items[*index];
        if (vehicle->connection == KERB_NONE) {
            if (!cells->has_calls || kerb_call_cell(cells, vehicle, vehicle->strip, 0) == KERB_NONE)
                kerb_got_memory(cells->core, KERB_PUSH(cells->arrivals, *index));
            continue;
        }
        struct strip *connection = &cells->strips[vehicle->connection];
        uint32_t on_lane = vehicle->connection != vehicle->strip;
        bool stopped = (connection->flags & KERB_CONNECTION_SIGNALLED & -on_lane) &&
                       !tell_signal(cells, vehicle, connection->signal);
        if (vehicle->speed < on_lane) {
            if (vehicle->cell == vehicle->last_cell)
                wait_at_line(cells, vehicle);
        } else if (on_lane ? !stopped && is_a_move_away(vehicle) : !is_leaving(cells, vehicle, connection)) {
            __builtin_prefetch(&cells->strips[connection->next]);
            __builtin_prefetch(&cells->taken[connection->first_cell]);

            uint32_t *until = on_lane ? &connection->wanted : &connection->busy;
            *until = greater(*until, next_update);
            note_activity(cells, connection, next_update);
        }
    }
}
