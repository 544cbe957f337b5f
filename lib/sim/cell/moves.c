/* The rule itself. Most moves stay well within one strip, and look at nothing but the cells ahead. */
#include "sim/cell/state.h"

enum {
    DETECTED_SECONDS = 3, /* of driving, within which a signal is told that a vehicle is coming */
    /* Before a signal or a sign. Follow-up times hold all the delay of drivers there, so from these cells
     * until they have left the junction they do not slow at random as well. */
    ALERT_CELLS = 3
};

/* Cells a second, by the limit for the vehicle's kind in the middle of a lane, or on the lane that follows.
 */
static __attribute__((noinline)) double own_limit_on(const struct kerb_cell_engine *cells,
                                                     const struct vehicle *vehicle, uint32_t strip)
{
    const struct kerb_network *network = cells->network;
    bool on_lane = is_lane(cells, strip);
    uint32_t lane = on_lane ? strip : network->connections.items[strip - network->lanes.count].to_lane;
    return vehicle->limit_factor / network->cell_length *
           kerb_kind_limit(network, lane, trip_state_of(cells, vehicle)->route.kind,
                           on_lane ? network->lanes.items[lane].shape.length / 2 : 0);
}

static inline uint8_t top_speed_on(const struct kerb_cell_engine *cells, const struct vehicle *vehicle,
                                   uint32_t strip)
{
    double top = cells->core->parameters->cell_top_speed;
    if (top == 0) {
        top = kerb_min(vehicle->desired_speed, cells->strips[strip].speed * vehicle->limit_factor);
        if (cells->core->limited_kinds)
            top = kerb_min(top, own_limit_on(cells, vehicle, strip));
    }
    return (uint8_t)kerb_clamp(top + 0.5, 1, UINT8_MAX - 1);
}

/* The cell at which a trip ends on its last lane; on one with a gate, beyond all that it can reach. */
static uint32_t goal_on(const struct kerb_cell_engine *cells, const struct vehicle *vehicle, uint32_t lane,
                        bool last_leg)
{
    const struct strip *strip = &cells->strips[lane];
    if (!last_leg || trip_state_of(cells, vehicle)->route.wanders)
        return strip->first_cell + strip->cell_count - (last_leg && !has_gate(cells, lane));
    uint32_t kerbside = cells->network->links.items[strip->link].first_lane;
    double position = cells->core->demand->trips.items[vehicle->trip].goal.position;
    if (has_gate(cells, lane) && position >= cells->gates[kerbside])
        return strip->first_cell + strip->cell_count;
    return cell_beside(cells, kerbside, cell_at(cells, kerbside, position), lane);
}

/* True if the vehicle cannot go on from its lane. It then looks aside in every update, and nobody need know
 * of it. */
static bool bind_to_change(const struct kerb_cell_engine *cells, struct vehicle *vehicle)
{
    vehicle->bound = (int8_t)kerb_bound_side(cells, vehicle, vehicle->strip, 0);
    if (!vehicle->bound)
        return false;
    vehicle->sides = UINT8_MAX;
    vehicle->plain_until = 0;
    vehicle->heeded_from[0] = vehicle->heeded_from[1] = UINT32_MAX;
    return true;
}

static inline void settle(struct kerb_cell_engine *cells, struct vehicle *vehicle)
{
    const struct strip *strip = &cells->strips[vehicle->strip];
    uint32_t end = strip->first_cell + strip->cell_count;
    uint32_t top = vehicle->top_speed = top_speed_on(cells, vehicle, vehicle->strip);
    vehicle->sides = strip->sides;
    vehicle->alert_from = strip->alert ? 0 : end;
    vehicle->last_cell = end - 1;
    vehicle->plain_until =
        top <= CELLS_AT_ONCE && !(cells->has_calls && trip_state_of(cells, vehicle)->route.calls_left) ? end
                                                                                                       : 0;
    vehicle->heeded_from[0] = vehicle->heeded_from[1] = 0;
    vehicle->connection =
        is_lane(cells, vehicle->strip) ? kerb_way_on(cells, vehicle, vehicle->strip, 0) : vehicle->strip;
    vehicle->bound = 0;
    if (vehicle->connection == KERB_NONE) {
        const struct trip_state *trip_state = trip_state_of(cells, vehicle);
        if (trip_state->route.lane_bound && bind_to_change(cells, vehicle))
            return;
        vehicle->last_cell = vehicle->heeded_from[0] = vehicle->heeded_from[1] =
            goal_on(cells, vehicle, vehicle->strip, kerb_is_last_leg(&trip_state->route, trip_state->leg));
        vehicle->plain_until =
            has_gate(cells, vehicle->strip) ? 0 : lesser(vehicle->plain_until, vehicle->last_cell);
    } else if (vehicle->connection != vehicle->strip) {
        uint8_t flags = cells->signposts[vehicle->connection].flags;
        __builtin_prefetch(&cells->strips[vehicle->connection]);
        vehicle->heeded_from[1] = end - 1;
        uint32_t notice = flags & STRIP_GUARDED ? top : 1;
        vehicle->heeded_from[0] =
            end - lesser(end, flags & KERB_CONNECTION_SIGNALLED ? DETECTED_SECONDS * top : notice);
        if (flags & KERB_CONNECTION_CONTROLLED)
            vehicle->alert_from -= lesser(vehicle->alert_from, ALERT_CELLS);
        if (flags & KERB_CONNECTION_LAST_RESORT)
            vehicle->plain_until -= lesser(vehicle->plain_until, SEEKING_SECONDS * top);
    }
}

void kerb_cell_vehicle_settle(struct kerb_cell_engine *cells, struct vehicle *vehicle)
{
    settle(cells, vehicle);
}

/* The cell of a strip that a closure, a call or the want of a change of lane keeps a vehicle short of; or
 * KERB_NONE. */
static uint32_t stop_on(const struct kerb_cell_engine *cells, const struct vehicle *vehicle, uint32_t strip,
                        bool is_on_it, uint32_t ahead)
{
    uint32_t closed =
        cells->core->closures.firsts.count ? kerb_closed_cell(cells, vehicle, strip, is_on_it) : KERB_NONE;
    uint32_t call = cells->has_calls ? kerb_call_cell(cells, vehicle, strip, ahead) : KERB_NONE;
    closed = call == KERB_NONE ? closed : lesser(closed, call + 1);
    int side = is_on_it ? vehicle->bound : 0;
    if (!is_on_it && trip_state_of(cells, vehicle)->route.lane_bound && is_lane(cells, strip))
        side = kerb_bound_side(cells, vehicle, strip, ahead);
    return side ? lesser(closed, kerb_bound_stop(cells, strip, side) + 1) : closed;
}

/* The cells that a vehicle may advance, up to `wanted`. Lists the strips that they are on in its trail. */
static inline uint32_t look_ahead(struct kerb_cell_engine *cells, const struct vehicle *vehicle,
                                  uint32_t wanted, uint32_t *trail)
{
    uint32_t strip = trail[0] = vehicle->strip;
    uint32_t cell = vehicle->cell + 1;
    for (uint32_t count = 1, leg = 0, total = 0;; count++) {
        const struct strip *own = &cells->strips[strip];
        if (cells->has_stops)
            wanted = total + lesser(wanted - total,
                                    greater(stop_on(cells, vehicle, strip, count == 1, leg), cell) - cell);
        uint32_t room = greater(own->first_cell + own->open_cells, cell) - cell;
        uint32_t free = free_from(cells, cell, lesser(room, wanted - total));
        total += free;
        if (free < room || total == wanted || count > LONGEST_TRAIL)
            return total;
        uint32_t next = own->next;
        if (is_lane(cells, strip)) {
            next = count == 1 ? vehicle->connection : kerb_way_on(cells, vehicle, strip, leg);
            if (next == KERB_NONE ||
                !kerb_junction_admits(cells, vehicle, strip, next, total, &cells->entries[count]))
                return total;
            /* A bend is taken no faster than it allows, but is no reason to stop short of it. */
            wanted = lesser(wanted, greater(top_speed_on(cells, vehicle, next), total + 1));
            leg++;
        }
        strip = trail[count] = next;
        cell = cells->strips[strip].first_cell;
    }
}

static inline void enter_connection(struct kerb_cell_engine *cells, struct vehicle *vehicle,
                                    struct trip_state *trip_state, struct strip *connection, double entry)
{
    cells->strips[connection->from_lane].load--;
    cells->strips[connection->from_lane].left = cells->update;
    cells->strips[connection->next].load++;
    connection->busy = greater(connection->busy, cells->update);
    connection->wanted = lesser(connection->wanted, cells->update + 1);
    note_activity(cells, connection, connection->busy);
    kerb_junction_enter(cells, trip_state, vehicle->strip, entry);
    trip_state->leg++;
    trip_state->entered = cells->core->now;
}

/* Takes a vehicle along its trail, to `ahead` cells from the start of its strip. */
static inline void leave_strip(struct kerb_cell_engine *cells, struct vehicle *vehicle,
                               struct trip_state *trip_state, uint32_t ahead)
{
    if (trip_state->trail_update != cells->update) {
        trip_state->trail_update = cells->update;
        trip_state->old_lane = KERB_NONE;
        trip_state->from = (float)position_in(cells, vehicle, vehicle->cell);
        trip_state->delay = 0;
    }
    struct strip *strip = &cells->strips[vehicle->strip];
    uint32_t count = 1;
    do {
        ahead -= strip->cell_count;
        trip_state->travelled += strip->length;
        vehicle->strip = trip_state->trail[count++];
        strip = &cells->strips[vehicle->strip];
        if (!is_lane(cells, vehicle->strip))
            enter_connection(cells, vehicle, trip_state, strip, cells->entries[count - 1]);
    } while (ahead >= strip->cell_count);
    trip_state->trail_count = count;
    vehicle->cell = strip->first_cell + ahead;
    if (is_lane(cells, vehicle->strip))
        kerb_way_review(cells, vehicle);
    settle(cells, vehicle);
}

static inline void move_with_care(struct kerb_cell_engine *cells, struct vehicle *vehicle, bool slows)
{
    struct trip_state *trip_state = trip_state_of(cells, vehicle);
    if (cells->has_calls && trip_state->route.calls_left && kerb_cell_vehicle_dwells(cells, vehicle)) {
        vehicle->speed = 0;
        return;
    }
    uint32_t most = vehicle->speed + 1U;
    /* A change of lane is over before the junction. */
    if (vehicle->sides >> cells->update % 2 & 1 && kerb_cell_vehicle_change_lane(cells, vehicle)) {
        const struct strip *lane = &cells->strips[vehicle->strip];
        most = lesser(most, lane->first_cell + lane->cell_count - 1 - vehicle->cell);
        slows = false;
    }
    uint32_t free = look_ahead(cells, vehicle, lesser(most, vehicle->top_speed), trip_state->trail);
    uint32_t speed = free - ((free > 0) & slows);
    const struct strip *strip = &cells->strips[vehicle->strip];
    uint32_t ahead = vehicle->cell - strip->first_cell + speed;
    if (ahead < strip->cell_count)
        vehicle->cell += speed;
    else
        leave_strip(cells, vehicle, trip_state, ahead);
    uint32_t beyond_goal = lesser(greater(vehicle->cell, vehicle->last_cell) - vehicle->last_cell, speed);
    vehicle->speed = (uint8_t)(speed - beyond_goal);
    vehicle->cell -= beyond_goal;
    cells->taken[vehicle->cell] = true;
}

/* Who slows at random in one update: a hash of each vehicle's random key, from Dietzfelbinger's universal
 * family. */
struct lottery {
    uint64_t factor, offset;
    uint64_t threshold;
};

static inline bool slows_at_random(struct lottery lottery, const struct vehicle *vehicle)
{
    return ((vehicle->random_key * lottery.factor + lottery.offset) >> 32 < lottery.threshold) &
           (vehicle->cell < vehicle->alert_from);
}

/* Makes the plain moves, and lists the vehicles that have others to make. It has no branch, since none could
 * be foreseen. */
static uint32_t move_plainly(struct kerb_cell_engine *cells, struct lottery lottery, uint32_t *others)
{
    bool *taken = cells->taken;
    uint32_t *occupants = cells->occupants;
    struct vehicle *vehicle = cells->vehicles.items;
    uint32_t side = cells->update % 2;
    uint32_t listed = 0;
    for (uint32_t i = 0, count = cells->vehicles.count; i < count; i++, vehicle++) {
        uint32_t cell = vehicle->vacated = vehicle->cell;
        occupants[cell] = i;
        uint32_t wanted = lesser(vehicle->speed + 1U, vehicle->top_speed);
        uint32_t free = lesser(free_at_once(taken + cell + 1), wanted);
        uint32_t hindered = free < wanted;
        uint32_t other =
            (cell + free + hindered >= vehicle->plain_until) | (hindered & (uint32_t)vehicle->sides >> side);
        uint32_t speed = lesser(free - slows_at_random(lottery, vehicle), free) & (other - 1);
        vehicle->speed = (uint8_t)(speed | (vehicle->speed & -other));
        vehicle->cell = cell += speed;
        taken[cell] = true;
        others[listed] = i;
        listed += other;
    }
    return listed;
}

/* Frees the cells that have been left, and lists the vehicles that others must know of. Those in a queue are
 * not among them. */
static uint32_t finish_moves(struct kerb_cell_engine *cells, uint32_t *heeded)
{
    bool *taken = cells->taken;
    const struct vehicle *vehicle = cells->vehicles.items;
    uint32_t listed = 0;
    for (uint32_t i = 0, count = cells->vehicles.count; i < count; i++, vehicle++) {
        uint32_t cell = vehicle->cell;
        bool stands = vehicle->vacated == cell;
        heeded[listed] = i;
        listed += cell >= vehicle->heeded_from[stands];
        taken[vehicle->vacated] = stands;
    }
    return listed;
}

void kerb_cell_vehicles_move(struct kerb_cell_engine *cells)
{
    if (!kerb_got_memory(cells->core, KERB_RESERVE(cells->listed, cells->vehicles.count)))
        return;
    if (cells->core->closures.firsts.count)
        kerb_closures_heed(cells);
    cells->has_stops = cells->core->closures.firsts.count > 0 || cells->core->lanes_matter ||
                       cells->has_calls || cells->core->roadworks.any;
    uint32_t *list = cells->listed.items;
    struct kerb_random random = kerb_random_for(cells->core->settings.seed, KERB_NONE, cells->update);
    struct lottery lottery = {.factor = kerb_random_bits(&random), .threshold = cells->slowdown};
    lottery.offset = kerb_random_bits(&random);
    uint32_t count = move_plainly(cells, lottery, list);
    for (uint32_t i = 0; i < count; i++)
        kerb_precedence_note(&cells->precedence, cells->vehicles.items[list[i]].trip, list[i]);
    kerb_precedence_list(&cells->precedence, list);
    for (uint32_t i = 0; i < count; i++) {
        struct vehicle *vehicle = &cells->vehicles.items[list[i]];
        move_with_care(cells, vehicle, slows_at_random(lottery, vehicle));
    }
    kerb_junctions_heed(cells, list, finish_moves(cells, list));
}
