/* The rule itself. Most moves stay well within one strip, and look at nothing but the cells ahead. */
#include "sim/cell/state.h"

enum {
    NOTICE_SECONDS = 3 /* of driving, within which a junction is told that a rider is coming */
};

static inline uint8_t top_speed_on(const struct kerb_cell_traffic *cells, const struct rider *rider,
                                   uint32_t strip)
{
    double top = cells->core->parameters->cell_top_speed;
    if (top == 0)
        top = kerb_min(rider->desired_speed, cells->strips[strip].speed * rider->limit_factor);
    return (uint8_t)kerb_clamp(top + 0.5, 1, UINT8_MAX - 1);
}

/* The cell at which a trip ends on its last lane; on one with a gate, beyond all that it can reach. */
static uint32_t goal_on(const struct kerb_cell_traffic *cells, const struct rider *rider, uint32_t lane,
                        bool last_leg)
{
    const struct strip *strip = &cells->strips[lane];
    if (!last_leg || errand_of(cells, rider)->route.wanders)
        return strip->first_cell + strip->cell_count - (last_leg && !has_gate(cells, lane));
    uint32_t kerbside = cells->network->links.items[strip->link].first_lane;
    double position = cells->core->demand->trips.items[rider->trip].goal.position;
    if (has_gate(cells, lane) && position >= cells->gates[kerbside])
        return strip->first_cell + strip->cell_count;
    return cell_beside(cells, kerbside, cell_at(cells, kerbside, position), lane);
}

/* True if the rider cannot go on from its lane. It then looks aside in every update, and nobody need know of
 * it. */
static bool bind_to_change(const struct kerb_cell_traffic *cells, struct rider *rider)
{
    rider->bound = (int8_t)kerb_bound_side(cells, rider, rider->strip, 0);
    if (!rider->bound)
        return false;
    rider->sides = UINT8_MAX;
    rider->plain_until = 0;
    rider->heeded_from[0] = rider->heeded_from[1] = UINT32_MAX;
    return true;
}

static inline void settle(struct kerb_cell_traffic *cells, struct rider *rider)
{
    const struct strip *strip = &cells->strips[rider->strip];
    uint32_t end = strip->first_cell + strip->cell_count;
    uint32_t top = rider->top_speed = top_speed_on(cells, rider, rider->strip);
    rider->sides = strip->sides;
    rider->last_cell = end - 1;
    rider->plain_until = top <= CELLS_AT_ONCE ? end : 0;
    rider->heeded_from[0] = rider->heeded_from[1] = 0;
    rider->path = is_lane(cells, rider->strip) ? kerb_way_on(cells, rider, rider->strip, 0) : rider->strip;
    rider->bound = 0;
    if (rider->path == KERB_NONE) {
        const struct errand *errand = errand_of(cells, rider);
        if (errand->route.picky && bind_to_change(cells, rider))
            return;
        rider->last_cell = rider->heeded_from[0] = rider->heeded_from[1] =
            goal_on(cells, rider, rider->strip, kerb_is_last_leg(&errand->route, errand->leg));
        rider->plain_until = has_gate(cells, rider->strip) ? 0 : lesser(rider->plain_until, rider->last_cell);
    } else if (rider->path != rider->strip) {
        uint8_t flags = cells->signposts[rider->path].flags;
        __builtin_prefetch(&cells->strips[rider->path]);
        rider->heeded_from[1] = end - 1;
        rider->heeded_from[0] =
            end - lesser(end, flags & (STRIP_GUARDED | KERB_PATH_SIGNALLED) ? NOTICE_SECONDS * top : 1);
        if (flags & KERB_PATH_LAST_RESORT)
            rider->plain_until -= lesser(rider->plain_until, SEEKING_SECONDS * top);
    }
}

void kerb_rider_settle(struct kerb_cell_traffic *cells, struct rider *rider)
{
    settle(cells, rider);
}

/* The cell of a strip that a closure, or the want of a change of lane, keeps a rider short of; or KERB_NONE.
 */
static uint32_t stop_on(const struct kerb_cell_traffic *cells, const struct rider *rider, uint32_t strip,
                        bool is_on_it, uint32_t ahead)
{
    uint32_t closed =
        cells->core->closures.firsts.count ? kerb_closed_cell(cells, rider, strip, is_on_it) : KERB_NONE;
    int side = is_on_it ? rider->bound : 0;
    if (!is_on_it && errand_of(cells, rider)->route.picky && is_lane(cells, strip))
        side = kerb_bound_side(cells, rider, strip, ahead);
    return side ? lesser(closed, kerb_bound_stop(cells, strip, side) + 1) : closed;
}

/* The cells that a rider may advance, up to `wanted`. Lists the strips that they are on in its trail. */
static inline uint32_t look_ahead(struct kerb_cell_traffic *cells, const struct rider *rider, uint32_t wanted,
                                  uint32_t *trail)
{
    uint32_t strip = trail[0] = rider->strip;
    uint32_t cell = rider->cell + 1;
    for (uint32_t count = 1, leg = 0, total = 0;; count++) {
        const struct strip *own = &cells->strips[strip];
        if (cells->has_stops)
            wanted = total + lesser(wanted - total,
                                    greater(stop_on(cells, rider, strip, count == 1, leg), cell) - cell);
        uint32_t room = greater(own->first_cell + own->open_cells, cell) - cell;
        uint32_t free = free_from(cells, cell, lesser(room, wanted - total));
        total += free;
        if (free < room || total == wanted || count > LONGEST_TRAIL)
            return total;
        uint32_t next = own->next;
        if (is_lane(cells, strip)) {
            next = count == 1 ? rider->path : kerb_way_on(cells, rider, strip, leg);
            if (next == KERB_NONE || !kerb_junction_admits(cells, rider, strip, next, total))
                return total;
            /* A bend is taken no faster than it allows, but is no reason to stop short of it. */
            wanted = lesser(wanted, greater(top_speed_on(cells, rider, next), total + 1));
            leg++;
        }
        strip = trail[count] = next;
        cell = cells->strips[strip].first_cell;
    }
}

static inline void enter_path(struct kerb_cell_traffic *cells, struct rider *rider, struct errand *errand,
                              struct strip *path)
{
    cells->strips[path->from_lane].load--;
    cells->strips[path->next].load++;
    path->busy = greater(path->busy, cells->update);
    path->wanted = lesser(path->wanted, cells->update + 1);
    stir_junction(cells, path, path->busy);
    kerb_junction_enter(cells, errand, rider->strip);
    errand->leg++;
    errand->entered = cells->core->now;
}

/* Takes a rider along its trail, to `ahead` cells from the start of its strip. */
static inline void leave_strip(struct kerb_cell_traffic *cells, struct rider *rider, struct errand *errand,
                               uint32_t ahead)
{
    if (errand->trail_update != cells->update) {
        errand->trail_update = cells->update;
        errand->old_lane = KERB_NONE;
        errand->from = (float)position_in(cells, rider, rider->cell);
        errand->delay = 0;
    }
    struct strip *strip = &cells->strips[rider->strip];
    uint32_t count = 1;
    do {
        ahead -= strip->cell_count;
        errand->travelled += strip->length;
        rider->strip = errand->trail[count++];
        strip = &cells->strips[rider->strip];
        if (!is_lane(cells, rider->strip))
            enter_path(cells, rider, errand, strip);
    } while (ahead >= strip->cell_count);
    errand->trail_count = count;
    rider->cell = strip->first_cell + ahead;
    if (is_lane(cells, rider->strip))
        kerb_way_review(cells, rider);
    settle(cells, rider);
}

static inline void move_with_care(struct kerb_cell_traffic *cells, struct rider *rider, bool slows)
{
    struct errand *errand = errand_of(cells, rider);
    uint32_t most = rider->speed + 1U;
    /* A change of lane is over before the junction. */
    if (rider->sides >> cells->update % 2 & 1 && kerb_rider_change_lane(cells, rider)) {
        const struct strip *lane = &cells->strips[rider->strip];
        most = lesser(most, lane->first_cell + lane->cell_count - 1 - rider->cell);
        slows = false;
    }
    uint32_t free = look_ahead(cells, rider, lesser(most, rider->top_speed), errand->trail);
    uint32_t speed = free - ((free > 0) & slows);
    const struct strip *strip = &cells->strips[rider->strip];
    uint32_t ahead = rider->cell - strip->first_cell + speed;
    if (ahead < strip->cell_count)
        rider->cell += speed;
    else
        leave_strip(cells, rider, errand, ahead);
    uint32_t beyond_goal = lesser(greater(rider->cell, rider->last_cell) - rider->last_cell, speed);
    rider->speed = (uint8_t)(speed - beyond_goal);
    rider->cell -= beyond_goal;
    cells->taken[rider->cell] = true;
}

/* Who slows at random in one update: a hash of each rider's luck, from Dietzfelbinger's universal family. */
struct lottery {
    uint64_t factor, offset;
    uint64_t threshold;
};

static inline bool slows_at_random(struct lottery lottery, const struct rider *rider)
{
    return (rider->luck * lottery.factor + lottery.offset) >> 32 < lottery.threshold;
}

/* Makes the plain moves, and lists the riders that have others to make. It has no branch, since none could be
 * foreseen. */
static uint32_t move_plainly(struct kerb_cell_traffic *cells, struct lottery lottery, uint32_t *others)
{
    bool *taken = cells->taken;
    struct rider *rider = cells->riders.items;
    uint32_t side = cells->update % 2;
    uint32_t listed = 0;
    for (uint32_t i = 0, count = cells->riders.count; i < count; i++, rider++) {
        uint32_t cell = rider->vacated = rider->cell;
        uint32_t wanted = lesser(rider->speed + 1U, rider->top_speed);
        uint32_t free = lesser(free_at_once(taken + cell + 1), wanted);
        uint32_t hindered = free < wanted;
        uint32_t other =
            (cell + free + hindered >= rider->plain_until) | (hindered & (uint32_t)rider->sides >> side);
        uint32_t speed = lesser(free - slows_at_random(lottery, rider), free) & (other - 1);
        rider->speed = (uint8_t)(speed | (rider->speed & -other));
        rider->cell = cell += speed;
        taken[cell] = true;
        others[listed] = i;
        listed += other;
    }
    return listed;
}

/* Frees the cells that have been left, and lists the riders that others must know of. Those in a queue are
 * not among them. */
static uint32_t finish_moves(struct kerb_cell_traffic *cells, uint32_t *heeded)
{
    bool *taken = cells->taken;
    const struct rider *rider = cells->riders.items;
    uint32_t listed = 0;
    for (uint32_t i = 0, count = cells->riders.count; i < count; i++, rider++) {
        uint32_t cell = rider->cell;
        bool stands = rider->vacated == cell;
        heeded[listed] = i;
        listed += cell >= rider->heeded_from[stands];
        taken[rider->vacated] = stands;
    }
    return listed;
}

void kerb_riders_move(struct kerb_cell_traffic *cells)
{
    if (!kerb_got_memory(cells->core, KERB_RESERVE(cells->listed, cells->riders.count)))
        return;
    if (cells->core->closures.firsts.count)
        kerb_closures_heed(cells);
    cells->has_stops = cells->core->closures.firsts.count > 0 || cells->core->lanes_matter;
    uint32_t *list = cells->listed.items;
    struct kerb_random random = kerb_random_for(cells->core->settings.seed, KERB_NONE, cells->update);
    struct lottery lottery = {.factor = kerb_random_bits(&random), .threshold = cells->slowdown};
    lottery.offset = kerb_random_bits(&random);
    uint32_t count = move_plainly(cells, lottery, list);
    for (uint32_t i = 0; i < count; i++)
        kerb_precedence_note(&cells->precedence, cells->riders.items[list[i]].trip, list[i]);
    kerb_precedence_list(&cells->precedence, list);
    for (uint32_t i = 0; i < count; i++) {
        struct rider *rider = &cells->riders.items[list[i]];
        move_with_care(cells, rider, slows_at_random(lottery, rider));
    }
    kerb_junctions_heed(cells, list, finish_moves(cells, list));
}
