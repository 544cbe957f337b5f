/* Settles who goes first between a vehicle that asks for a passage and those that have been granted theirs.
 */
#include "sim/lane/stages.h"

static const double tolerated_wait = 1;  /* s that a driver who gives way will stand beyond the line */
static const double clearly_first = 0.3; /* s */
static const double usual_effort = 0.85; /* of the most acceleration, over a whole start */

double kerb_travel_time(const struct kerb_traffic *traffic, uint32_t slot, double distance, double top_speed)
{
    double speed = speed_of(traffic, slot);
    if (distance <= 0 || speed >= top_speed)
        return 2 * kerb_max(distance, 0) / (speed + top_speed);
    double accel = usual_effort * MOTION_OF(traffic, slot, acceleration);
    double reached = kerb_min(sqrt(speed * speed + 2 * accel * distance), top_speed);
    return (reached - speed) / accel +
           (distance - (reached * reached - speed * speed) / (2 * accel)) / reached;
}

/* One of the two vehicles in a conflict. Positions are along its path. */
struct party {
    uint32_t slot;
    uint32_t origin;    /* the odometer at the path's start */
    uint8_t margins[2]; /* that it leaves on the lanes before the path and after it */
    double position;
    double from, to; /* where it could touch the other, outside its own holds */
    double lead;
    double top_speed;
};

/* False if the vehicle is past the conflict, or never in it. */
static bool describe(const struct kerb_traffic *traffic, struct party *party, uint32_t index,
                     const struct kerb_overlap *overlap, int side)
{
    const struct path *path = path_at(traffic, index);
    const struct vehicle *vehicle = &traffic->vehicles[party->slot];
    party->position = -distance_to(traffic, party->slot, party->origin);
    if (party->position >= overlap->stretches[side].to)
        return false;
    uint32_t from = traffic->network->paths.items[index].from_lane;
    struct kerb_stretch before = hold_within(traffic, from, vehicle->size, party->margins[0]);
    struct kerb_stretch after = hold_within(traffic, path->to_lane, vehicle->size, party->margins[1]);

    party->from = overlap->stretches[side].from;
    party->to = overlap->stretches[side].to;
    if (!kerb_stretch_is_empty(before))
        party->from = kerb_max(party->from, before.to - lane_at(traffic, from)->length);
    if (!kerb_stretch_is_empty(after))
        party->to = kerb_min(party->to, metres_between(0, path->length) + after.from);
    party->lead = overlap->leads[side];
    party->top_speed = speed_on(vehicle, path);
    return party->from < party->to && party->position < party->to;
}

static double time_to_reach(const struct kerb_traffic *traffic, const struct party *party)
{
    return kerb_travel_time(traffic, party->slot, party->from - party->position, party->top_speed);
}

/* How long until `other` may enter the conflict behind `party`. */
static double time_to_admit(const struct kerb_traffic *traffic, const struct party *party,
                            const struct party *other)
{
    return kerb_travel_time(traffic, party->slot,
                            kerb_min(party->to, other->from + party->lead) - party->position,
                            party->top_speed);
}

static double slack_of(const struct kerb_traffic *traffic, const struct party *asker,
                       const struct party *other, enum kerb_priority priority)
{
    if (other->from - other->position <= braking_distance(traffic, other->slot, 0))
        return -1;
    if (priority != KERB_YIELDS)
        return time_to_reach(traffic, other) - time_to_reach(traffic, asker) - clearly_first;
    double margin = traffic->vehicles[asker->slot].sees_late ? traffic->core->parameters->gap_margin : 0;
    return time_to_reach(traffic, other) - time_to_admit(traffic, asker, other) - margin;
}

static void weigh(struct zone *zone, uint32_t slot, const struct stride *stride, const struct kerb_foe *foe,
                  const struct place *place, double rank)
{
    struct kerb_traffic *traffic = zone->traffic;
    enum kerb_size size =
        place->size > traffic->vehicles[slot].size ? place->size : traffic->vehicles[slot].size;
    if (!kerb_foe_concerns(foe, size))
        return;
    const struct kerb_overlap *overlap = kerb_foe_overlap(traffic->core, foe, size);
    struct party parties[2] = {
        {slot, stride->start, .margins = {stride->margins_before, lane_at(traffic, stride->lane)->margins}},
        {place->vehicle, place->start, .margins = {place->margins_before, place->margins}}};
    if (!describe(traffic, &parties[1], place->path, overlap, 1 - foe->side) ||
        !describe(traffic, &parties[0], stride->path, overlap, foe->side))
        return;
    struct rival rival = {
        .rank = place->rank,
        .slot = place->vehicle,
        .delay =
            (float)(time_to_admit(traffic, &parties[1], &parties[0]) - time_to_reach(traffic, &parties[0])),
        .slack = place->rank > rank ? (float)slack_of(traffic, &parties[0], &parties[1], foe->priority) : -1,
        .has_priority = foe->priority == KERB_YIELDS,
    };
    for (int i = 0; i < 2; i++) {
        const struct party *first = &parties[1 - i];
        rival.stops[i] = parties[i].origin + ticks_of(parties[i].from);
        rival.releases[i] = first->origin + ticks_of(first->to) - 2;
        rival.offsets[i] = parties[i].origin - first->origin + ticks_of(KERB_LEAST_GAP - first->lead);
    }
    kerb_got_memory(traffic->core, KERB_PUSH(zone->rivals, rival));
}

static enum verdict weigh_users(struct zone *zone, uint32_t slot, const struct stride *stride,
                                const struct kerb_foe *foe, double rank)
{
    const struct kerb_traffic *traffic = zone->traffic;
    uint32_t path = kerb_foe_path(traffic->core, foe, stride->path, path_at(traffic, stride->path)->bit);
    if (foe->size > traffic->vehicles[slot].size && foe->size > kerb_clearance_on(traffic, path))
        return DONE;
    __builtin_prefetch(kerb_foe_overlap(traffic->core, foe, foe->size));
    __builtin_prefetch(&traffic->network->paths.items[path].from_lane);
    const struct lane *lane = lane_at(traffic, path_at(traffic, path)->to_lane);
    if (foe->elsewhere && !zone->whole && !zone_covers(zone, (struct span){lane->junction, lane->junction}))
        return REFERRED;
    for (uint32_t index = lane->tail; index != KERB_NONE; index = place_at(traffic, index)->ahead) {
        const struct place *place = place_at(traffic, index);
        if (position_of(traffic, place) > lane->swept_to)
            break;
        if (place->path == path && place->vehicle != slot)
            weigh(zone, slot, stride, foe, place, rank);
    }
    return DONE;
}

static enum verdict list_rivals(struct zone *zone, uint32_t slot, double rank)
{
    const struct roads *roads = &zone->traffic->roads;
    const struct kerb_foes *foes = &zone->traffic->junctions->foes;
    zone->rivals.count = 0;
    for (const struct stride *stride = zone->passage.items;
         stride < zone->passage.items + zone->passage.count; stride++) {
        uint64_t taken = roads->junctions[stride->junction].taken & roads->paths[stride->path].rivals;
        if (!taken)
            continue;
        const struct kerb_foe *end = foes->all + foes->firsts[stride->path + 1];
        for (const struct kerb_foe *foe = foes->all + foes->firsts[stride->path]; foe < end; foe++)
            if (taken >> foe->number & 1 && weigh_users(zone, slot, stride, foe, rank) == REFERRED)
                return REFERRED;
    }
    return DONE;
}

/* Letting one rival go first can use up the slack to another. */
enum verdict kerb_rivals_find(struct zone *zone, uint32_t slot, double *rank)
{
    const struct kerb_traffic *traffic = zone->traffic;
    if (list_rivals(zone, slot, *rank) == REFERRED)
        return REFERRED;
    double delay = 0;
    bool held_up = false;
    for (bool settled = false; !settled;) {
        settled = true;
        for (uint32_t i = 0; i < zone->rivals.count; i++) {
            const struct rival *rival = &zone->rivals.items[i];
            double behind_it =
                rival->delay + (rival->has_priority ? MOTION_OF(traffic, slot, headway) / 2 : 0);
            if (rival->rank > *rank && rival->slack > delay)
                continue;
            settled &= rival->rank <= *rank && behind_it <= delay;
            *rank = kerb_max(*rank, rival->rank);
            delay = kerb_max(delay, behind_it);
            held_up |= rival->has_priority && rival->delay > tolerated_wait;
        }
    }
    return held_up ? REFUSED : DONE;
}

static void add_wait(struct zone *zone, uint32_t slot, struct wait wait)
{
    struct kerb_traffic *traffic = zone->traffic;
    uint32_t index = zone->waits.first;
    zone->waits = (struct spares){traffic->waits.items[index].next, zone->waits.count - 1};
    wait.next = traffic->vehicles[slot].waits;
    traffic->waits.items[index] = wait;
    traffic->vehicles[slot].waits = index;
    wake(zone, slot);
}

void kerb_rivals_bind(struct zone *zone, uint32_t slot, double rank)
{
    const struct kerb_traffic *traffic = zone->traffic;
    for (const struct rival *rival = zone->rivals.items; rival < zone->rivals.items + zone->rivals.count;
         rival++) {
        int waiter = rival->rank > rank;
        uint32_t first = waiter ? slot : rival->slot;
        add_wait(zone, waiter ? rival->slot : slot,
                 (struct wait){first, traffic->vehicles[first].trip, rival->releases[waiter],
                               rival->stops[waiter], rival->offsets[waiter], KERB_NONE});
    }
}

void kerb_waits_prune(struct zone *zone, struct vehicle *vehicle, bool all)
{
    const struct kerb_traffic *traffic = zone->traffic;
    for (uint32_t *link = &vehicle->waits; *link != KERB_NONE;) {
        uint32_t index = *link;
        struct wait *wait = &traffic->waits.items[index];
        if (!all && !wait_is_over(traffic, wait)) {
            link = &wait->next;
            continue;
        }
        *link = wait->next;
        wait->next = zone->waits.first;
        zone->waits = (struct spares){index, zone->waits.count + 1};
    }
}
