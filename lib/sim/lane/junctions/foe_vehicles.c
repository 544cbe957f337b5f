/* Settles who goes first between a vehicle that asks for a passage and those that have reserved theirs. */
#include "sim/lane/junctions/foe_vehicles.h"
#include "sim/lane/junctions/clearance.h"
#include "sim/lane/state/partition_tree.h"

static const double tolerated_wait = 1;  /* s that a driver who gives way will stand beyond the line */
static const double clearly_first = 0.3; /* s */
static const double usual_effort = 0.85; /* of the most acceleration, over a whole start */

double kerb_travel_time(const struct kerb_lane_engine *traffic, uint32_t slot, double distance,
                        double top_speed)
{
    double speed = speed_of(traffic, slot);
    if (distance <= 0 || speed >= top_speed)
        return 2 * kerb_max(distance, 0) / (speed + top_speed);
    double accel = usual_effort * MOTION_OF(traffic, slot, acceleration);
    double reached = kerb_min(sqrt(speed * speed + 2 * accel * distance), top_speed);
    return (reached - speed) / accel +
           (distance - (reached * reached - speed * speed) / (2 * accel)) / reached;
}

/* One of the two vehicles in a conflict. Positions are along its connection. */
struct party {
    uint32_t slot;
    uint32_t origin;    /* the odometer at the connection's start */
    uint8_t margins[2]; /* that it leaves on the lanes before the connection and after it */
    double position;
    double from, to; /* where it could touch the other, outside its own storage */
    double lead;
    double top_speed;
};

/* False if the vehicle is past the conflict, or never in it. */
static inline bool describe(const struct kerb_lane_engine *traffic, struct party *party, uint32_t index,
                            const struct kerb_overlap *overlap, int side)
{
    const struct connection *connection = connection_at(traffic, index);
    const struct vehicle *vehicle = &traffic->vehicles[party->slot];
    party->position = -distance_to(traffic, party->slot, party->origin);
    if (party->position >= overlap->stretches[side].to)
        return false;
    uint32_t from = traffic->network->connections.items[index].from_lane;
    struct kerb_stretch before = storage_within(traffic, from, vehicle->size, party->margins[0]);
    struct kerb_stretch after =
        storage_within(traffic, connection->to_lane, vehicle->size, party->margins[1]);

    party->from = overlap->stretches[side].from;
    party->to = overlap->stretches[side].to;
    if (!kerb_stretch_is_empty(before))
        party->from = kerb_max(party->from, before.to - lane_at(traffic, from)->length);
    if (!kerb_stretch_is_empty(after))
        party->to = kerb_min(party->to, metres_between(0, connection->length) + after.from);
    party->lead = overlap->leads[side];
    party->top_speed = speed_on(vehicle, connection);
    return party->from < party->to && party->position < party->to;
}

static double time_to_reach(const struct kerb_lane_engine *traffic, const struct party *party)
{
    return kerb_travel_time(traffic, party->slot, party->from - party->position, party->top_speed);
}

/* How long until `other` may enter the conflict behind `party`. */
static double time_to_admit(const struct kerb_lane_engine *traffic, const struct party *party,
                            const struct party *other)
{
    return kerb_travel_time(
        traffic, party->slot,
        kerb_min(party->to, other->from + party->lead + traffic->vehicles[other->slot].standing_gap) -
            party->position,
        party->top_speed);
}

static double slack_of(const struct kerb_lane_engine *traffic, const struct party *asker,
                       const struct party *other, bool merges)
{
    if (other->from - other->position <= braking_distance(traffic, other->slot, 0))
        return -1;
    if (!merges)
        return time_to_reach(traffic, other) - time_to_reach(traffic, asker) - clearly_first;
    return time_to_reach(traffic, other) - time_to_admit(traffic, asker, other);
}

/* One vehicle's search for its foes. */
struct search {
    struct partition *partition;
    uint32_t slot;
    double inside, rank;
};

/* m along its connection at which a party has been told to stop, or INFINITY. */
static double halt_position(const struct kerb_lane_engine *traffic, const struct party *party)
{
    const struct vehicle *vehicle = &traffic->vehicles[party->slot];
    return vehicle->halts & HALT_STANDING ? metres_between(party->origin, halt_reading(vehicle)) : INFINITY;
}

/* Whether a party stands short of a junction whose light has changed, and so will hardly get in. */
static bool may_yet_halt(const struct kerb_lane_engine *traffic, const struct party *party)
{
    return traffic->vehicles[party->slot].halts & HALT_UNSURE && party->position < 0 &&
           speed_of(traffic, party->slot) < CRAWL;
}

static void weigh(const struct search *search, const struct movement *movement, const struct kerb_foe *foe,
                  const struct occupancy *occupancy)
{
    struct kerb_lane_engine *traffic = search->partition->traffic;
    uint32_t slot = search->slot;
    enum kerb_size size =
        occupancy->size > traffic->vehicles[slot].size ? occupancy->size : traffic->vehicles[slot].size;
    if (!kerb_foe_concerns(foe, size))
        return;
    const struct kerb_overlap *overlap = kerb_foe_overlap(traffic->core, foe, size);
    struct party parties[2];
    parties[1] = (struct party){occupancy->vehicle, occupancy->start,
                                .margins = {occupancy->margins_before, occupancy->margins}};
    if (!describe(traffic, &parties[1], occupancy->connection, overlap, 1 - foe->side))
        return;
    parties[0] =
        (struct party){slot, movement->start,
                       .margins = {movement->margins_before, lane_at(traffic, movement->lane)->margins}};
    double halt = halt_position(traffic, &parties[1]);
    /* One who waits inside may be passed, but nobody may stop in its way, or some could block one another. */
    if ((isinf(occupancy->rank) && halt <= parties[1].from && isinf(search->inside)) ||
        !describe(traffic, &parties[0], movement->connection, overlap, foe->side) ||
        parties[0].from >= search->inside)
        return;
    struct foe_vehicle foe_vehicle = {
        .rank = occupancy->rank,
        .slot = occupancy->vehicle,
        .delay =
            (float)(time_to_admit(traffic, &parties[1], &parties[0]) - time_to_reach(traffic, &parties[0])),
        .slack = -1,
        .has_priority = foe->priority == KERB_YIELDS,
        .halted = halt < parties[1].to || may_yet_halt(traffic, &parties[1]),
    };
    /* On the way to its place inside, a vehicle waits for all its foes. */
    double own_halt = halt_position(traffic, &parties[0]);
    if (occupancy->rank > search->rank && isinf(search->inside) &&
        (isinf(own_halt) || own_halt <= parties[0].from))
        foe_vehicle.slack = halt <= parties[1].from
                                ? INFINITY
                                : (float)slack_of(traffic, &parties[0], &parties[1],
                                                  foe_vehicle.has_priority &&
                                                      !(connection_at(traffic, movement->connection)->flags &
                                                        KERB_CONNECTION_YIELDS));
    for (int i = 0; i < 2; i++) {
        const struct party *first = &parties[1 - i];
        foe_vehicle.stops[i] = parties[i].origin + ticks_of(parties[i].from);
        foe_vehicle.releases[i] = first->origin + ticks_of(first->to) - 2;
        foe_vehicle.offsets[i] = parties[i].origin - first->origin + ticks_of(KERB_LEAST_GAP - first->lead);
    }
    kerb_got_memory(traffic->core, KERB_PUSH(search->partition->foe_vehicles, foe_vehicle));
}

static enum outcome weigh_users(const struct search *search, const struct movement *movement,
                                const struct kerb_foe *foe)
{
    const struct partition *partition = search->partition;
    uint32_t slot = search->slot;
    const struct kerb_lane_engine *traffic = partition->traffic;
    uint32_t connection = kerb_foe_connection(traffic->core, foe, movement->connection,
                                              connection_at(traffic, movement->connection)->bit);
    if (foe->size > traffic->vehicles[slot].size && foe->size > kerb_clearance_on(traffic, connection))
        return DONE;
    __builtin_prefetch(kerb_foe_overlap(traffic->core, foe, foe->size));
    __builtin_prefetch(&traffic->network->connections.items[connection].from_lane);
    const struct lane *lane = lane_at(traffic, connection_at(traffic, connection)->to_lane);
    if (foe->elsewhere && !partition->is_root &&
        !partition_covers(partition, (struct span){lane->junction, lane->junction}))
        return DEFERRED;
    for (uint32_t index = lane->tail; index != KERB_NONE; index = occupancy_at(traffic, index)->ahead) {
        const struct occupancy *occupancy = occupancy_at(traffic, index);
        if (position_of(traffic, occupancy) > lane->swept_to)
            break;
        if (occupancy->connection == connection && occupancy->vehicle != slot)
            weigh(search, movement, foe, occupancy);
    }
    return DONE;
}

static enum outcome list_foe_vehicles(const struct search *search)
{
    struct partition *partition = search->partition;
    const struct roads *roads = &partition->traffic->roads;
    const struct kerb_foes *foes = &partition->traffic->junctions->foes;
    partition->foe_vehicles.count = 0;
    for (const struct movement *movement = partition->passage.items;
         movement < KERB_END_OF(partition->passage); movement++) {
        uint64_t taken =
            roads->junctions[movement->junction].taken & roads->connections[movement->connection].foes;
        if (!taken)
            continue;
        const struct kerb_foe *end = foes->all + foes->firsts[movement->connection + 1];
        for (const struct kerb_foe *foe = foes->all + foes->firsts[movement->connection]; foe < end; foe++)
            if (taken >> foe->number & 1 && weigh_users(search, movement, foe) == DEFERRED)
                return DEFERRED;
    }
    return DONE;
}

/* Letting one foe go first can use up the slack to another. */
enum outcome kerb_foe_vehicles_find(struct partition *partition, uint32_t slot, double inside, double *rank)
{
    const struct kerb_lane_engine *traffic = partition->traffic;
    if (list_foe_vehicles(&(struct search){partition, slot, inside, *rank}) == DEFERRED)
        return DEFERRED;
    double delay = 0;
    bool held_up = false;
    for (bool settled = false; !settled;) {
        settled = true;
        for (uint32_t i = 0; i < partition->foe_vehicles.count; i++) {
            const struct foe_vehicle *foe_vehicle = &partition->foe_vehicles.items[i];
            double behind_it =
                foe_vehicle->delay + (foe_vehicle->has_priority ? MOTION_OF(traffic, slot, headway) / 2 : 0);
            if (foe_vehicle->rank > *rank && foe_vehicle->slack > delay)
                continue;
            settled &= foe_vehicle->rank <= *rank && behind_it <= delay;
            /* Nobody enters to wait for one who stands for a light. */
            *rank = foe_vehicle->halted ? INFINITY : kerb_max(*rank, foe_vehicle->rank);
            delay = kerb_max(delay, behind_it);
            held_up |= foe_vehicle->has_priority && foe_vehicle->delay > tolerated_wait;
        }
    }
    return held_up ? REFUSED : DONE;
}

static bool is_expected(const struct kerb_lane_engine *traffic, uint32_t index)
{
    const struct kerb_connection *connection = &traffic->network->connections.items[index];
    return !(connection->flags & KERB_CONNECTION_LAST_RESORT) && connection->turn != KERB_TURN_BACK &&
           (connection->signal == KERB_NONE ||
            kerb_signal_colour(&traffic->junctions->signals, connection->signal) != KERB_COLOUR_RED);
}

/* Moves a place back to before a conflict with priority traffic, or out of any other. */
static double keep_out(const struct kerb_lane_engine *traffic, const struct kerb_foe *foe, uint32_t other,
                       double place)
{
    const double margin = 0.1; /* m */
    enum kerb_size largest = traffic->clearance ? kerb_clearance_on(traffic, other) : KERB_SMALL;
    for (enum kerb_size size = KERB_SMALL; size <= largest; size++) {
        if (!kerb_foe_concerns(foe, size))
            continue;
        struct kerb_stretch zone = kerb_foe_overlap(traffic->core, foe, size)->stretches[foe->side];
        if (foe->priority == KERB_YIELDS || place < zone.to + margin)
            place = kerb_min(place, zone.from - margin);
    }
    return place;
}

/* Those who leave the same lane are behind it, and any who is not expected is kept out until it has gone. */
double kerb_foes_waiting_place(const struct kerb_lane_engine *traffic, uint32_t connection)
{
    const struct kerb_foes *foes = &traffic->junctions->foes;
    double place = metres_between(0, connection_at(traffic, connection)->length);
    for (double before = INFINITY; place < before;) {
        before = place;
        for (const struct kerb_foe *foe = foes->all + foes->firsts[connection];
             foe < foes->all + foes->firsts[connection + 1]; foe++) {
            uint32_t other =
                kerb_foe_connection(traffic->core, foe, connection, connection_at(traffic, connection)->bit);
            if (!foe->diverges && is_expected(traffic, other))
                place = keep_out(traffic, foe, other, place);
        }
    }
    return place;
}

static void add_wait(struct partition *partition, uint32_t slot, struct wait wait)
{
    struct kerb_lane_engine *traffic = partition->traffic;
    uint32_t index = partition->waits.first;
    partition->waits = (struct spares){traffic->waits.items[index].next, partition->waits.count - 1};
    wait.next = traffic->vehicles[slot].waits;
    traffic->waits.items[index] = wait;
    traffic->vehicles[slot].waits = index;
    wake(partition, slot);
}

void kerb_foe_vehicles_bind(struct partition *partition, uint32_t slot, double rank)
{
    const struct kerb_lane_engine *traffic = partition->traffic;
    for (const struct foe_vehicle *foe_vehicle = partition->foe_vehicles.items;
         foe_vehicle < KERB_END_OF(partition->foe_vehicles); foe_vehicle++) {
        int waiter = foe_vehicle->rank > rank;
        uint32_t first = waiter ? slot : foe_vehicle->slot;
        add_wait(partition, waiter ? foe_vehicle->slot : slot,
                 (struct wait){first, traffic->vehicles[first].trip, foe_vehicle->releases[waiter],
                               foe_vehicle->stops[waiter], foe_vehicle->offsets[waiter], KERB_NONE,
                               traffic->vehicles[first].withdrawals});
    }
}

void kerb_waits_prune(struct partition *partition, struct vehicle *vehicle, uint32_t beyond)
{
    const struct kerb_lane_engine *traffic = partition->traffic;
    for (uint32_t *link = &vehicle->waits; *link != KERB_NONE;) {
        uint32_t index = *link;
        struct wait *wait = &traffic->waits.items[index];
        if ((int32_t)(wait->stop - beyond) < 0 && !wait_is_over(traffic, wait)) {
            link = &wait->next;
            continue;
        }
        *link = wait->next;
        wait->next = partition->waits.first;
        partition->waits = (struct spares){index, partition->waits.count + 1};
    }
}
