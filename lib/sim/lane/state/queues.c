/* The queue of each lane. Those on the lane are in order of position, and those on their way to it follow in
 * order of rank. Whoever has a reservation to leave is ahead of all who have none, except those who end
 * here. */
#include "sim/lane/state/queues.h"
#include "sim/lane/state/partition_tree.h"

static const double hint_spacing = 64; /* m */
enum {
    FEWEST_HINTS = 4,
    LONGEST_COUNT = 24 /* vehicles whose closing up may be counted on */
};

static uint32_t hint_count(const struct kerb_lane_engine *traffic, uint32_t lane)
{
    return 1 + (uint32_t)(lane_at(traffic, lane)->length / hint_spacing);
}

bool kerb_queues_create(struct kerb_lane_engine *traffic)
{
    uint32_t count = traffic->network->lanes.count;
    bool gated = traffic->core->gates[KERB_LANES].positions != NULL;
    if (!KERB_ALLOCATE(traffic->space_reservations, count) || !KERB_ALLOCATE(traffic->first_hints, count) ||
        (gated && !KERB_ALLOCATE(traffic->limits, count)))
        return false;
    size_t hints = 0;
    for (uint32_t index = 0; index < count; index++) {
        struct lane *lane = lane_at(traffic, index);
        if (hint_count(traffic, index) >= FEWEST_HINTS && lane->lane_count > 1 && hints < INT32_MAX) {
            lane->flags |= LANE_HINTED;
            traffic->first_hints[index] = (uint32_t)hints;
            hints += hint_count(traffic, index);
        }
        if (gated)
            traffic->limits[index] = INFINITY;
    }
    return KERB_ALLOCATE(traffic->hints, hints);
}

/* Those not yet on the lane look past one another, so any of them may be following. */
static void wake_behind(struct partition *partition, uint32_t occupancy)
{
    const struct kerb_lane_engine *traffic = partition->traffic;
    wake(partition, occupancy_at(traffic, occupancy_at(traffic, occupancy)->behind)->vehicle);
    for (uint32_t index = lane_at(traffic, occupancy_at(traffic, occupancy)->lane)->tail;
         index != occupancy && position_of(traffic, occupancy_at(traffic, index)) < 0;
         index = occupancy_at(traffic, index)->ahead)
        wake(partition, occupancy_at(traffic, index)->vehicle);
}

static uint32_t *link_from_ahead(struct kerb_lane_engine *traffic, const struct occupancy *occupancy)
{
    return occupancy->ahead == KERB_NONE ? &lane_at(traffic, occupancy->lane)->head
                                         : &occupancy_at(traffic, occupancy->ahead)->behind;
}

static uint32_t *link_from_behind(struct kerb_lane_engine *traffic, const struct occupancy *occupancy)
{
    return occupancy->behind == KERB_NONE ? &lane_at(traffic, occupancy->lane)->tail
                                          : &occupancy_at(traffic, occupancy->behind)->ahead;
}

uint32_t kerb_queue_join(struct partition *partition, uint32_t slot, uint32_t lane, uint32_t origin,
                         uint32_t ahead)
{
    struct kerb_lane_engine *traffic = partition->traffic;
    const struct vehicle *vehicle = &traffic->vehicles[slot];
    uint32_t index = partition->occupancies.first;
    struct occupancy *occupancy = occupancy_at(traffic, index);
    partition->occupancies = (struct spares){occupancy->next, partition->occupancies.count - 1};
    *occupancy = (struct occupancy){.vehicle = slot,
                                    .lane = lane,
                                    .connection = KERB_NONE,
                                    .start = origin,
                                    .origin = origin,
                                    .end = origin + ticks_of(lane_at(traffic, lane)->length),
                                    .line = origin + ticks_of(storage_of(traffic, vehicle, lane).to),
                                    .ahead = ahead,
                                    .next = KERB_NONE,
                                    .half_length = ticks_of(vehicle->half_length),
                                    .size = vehicle->size & 3U,
                                    .margins = lane_at(traffic, lane)->margins};
    occupancy->behind = *link_from_ahead(traffic, occupancy);
    *link_from_ahead(traffic, occupancy) = *link_from_behind(traffic, occupancy) = index;
    lane_at(traffic, lane)->queued++;
    if (occupancy->behind != KERB_NONE)
        wake_behind(partition, index);
    return index;
}

void kerb_queue_leave(struct partition *partition, uint32_t index)
{
    struct kerb_lane_engine *traffic = partition->traffic;
    struct occupancy *occupancy = occupancy_at(traffic, index);
    if (!(occupancy->leaves && has_reached(traffic, occupancy->vehicle, clearing_of(occupancy))) &&
        occupancy->behind != KERB_NONE)
        wake_behind(partition, index);
    *link_from_ahead(traffic, occupancy) = occupancy->behind;
    *link_from_behind(traffic, occupancy) = occupancy->ahead;
    lane_at(traffic, occupancy->lane)->leavers -= occupancy->leaves;
    lane_at(traffic, occupancy->lane)->queued--;
    if (lane_at(traffic, occupancy->lane)->flags & LANE_SPACE_RESERVED)
        traffic->space_reservations[occupancy->lane].moved = traffic->core->now;
    occupancy->lane = KERB_NONE;
    occupancy->next = partition->occupancies.first;
    partition->occupancies = (struct spares){index, partition->occupancies.count + 1};
}

void kerb_queue_release(struct partition *partition, uint32_t index)
{
    const struct kerb_lane_engine *traffic = partition->traffic;
    struct occupancy *occupancy = occupancy_at(traffic, index);
    lane_at(traffic, occupancy->lane)->leavers += !occupancy->leaves;
    occupancy->leaves = true;
    if (occupancy->behind != KERB_NONE && occupancy_at(traffic, occupancy->behind)->waits_turn)
        wake(partition, occupancy_at(traffic, occupancy->behind)->vehicle);
}

static uint32_t hint_for(const struct kerb_lane_engine *traffic, uint32_t lane, double position)
{
    return (uint32_t)(kerb_clamp(position, 0, lane_at(traffic, lane)->length) / hint_spacing);
}

void kerb_queue_leave_hint(struct kerb_lane_engine *traffic, uint32_t index)
{
    const struct occupancy *occupancy = occupancy_at(traffic, index);
    if (!(lane_at(traffic, occupancy->lane)->flags & LANE_HINTED))
        return;
    uint32_t hint = traffic->first_hints[occupancy->lane] +
                    hint_for(traffic, occupancy->lane, position_of(traffic, occupancy));
#pragma omp atomic write
    traffic->hints[hint] = index;
}

/* A stale hint may name an occupancy that another partition is changing, but never to or from this lane. */
static inline bool is_on(const struct kerb_lane_engine *traffic, uint32_t index, uint32_t lane)
{
    uint32_t its_lane;
#pragma omp atomic read
    its_lane = traffic->occupancies.items[index].lane;
    return its_lane == lane;
}

/* Where to start looking. A stale hint costs time, and changes no result, except before the start of the
 * lane, where the order is not that of position. */
static uint32_t occupancy_near(const struct kerb_lane_engine *traffic, uint32_t lane, double position)
{
    const struct lane *queue = lane_at(traffic, lane);
    if (!(queue->flags & LANE_HINTED) || queue->tail == KERB_NONE || position < 0)
        return queue->tail;
    if (position > position_of(traffic, occupancy_at(traffic, queue->head)))
        return position_of(traffic, occupancy_at(traffic, queue->head)) >= 0 ? queue->head : queue->tail;
    const uint32_t *hints = traffic->hints + traffic->first_hints[lane];
    for (uint32_t hint = hint_for(traffic, lane, position) + 1; hint-- > 0;) {
        uint32_t index;
#pragma omp atomic read
        index = hints[hint];
        if (is_on(traffic, index, lane))
            return index;
    }
    return queue->tail;
}

static inline struct neighbours find_from(const struct kerb_lane_engine *traffic, uint32_t index,
                                          double position)
{
    struct neighbours found = {index, KERB_NONE};
    if (found.ahead != KERB_NONE)
        found.behind = occupancy_at(traffic, found.ahead)->behind;
    while (found.ahead != KERB_NONE && position_of(traffic, occupancy_at(traffic, found.ahead)) < position)
        found = (struct neighbours){occupancy_at(traffic, found.ahead)->ahead, found.ahead};
    while (found.behind != KERB_NONE && position_of(traffic, occupancy_at(traffic, found.behind)) >= position)
        found = (struct neighbours){found.behind, occupancy_at(traffic, found.behind)->behind};
    return found;
}

struct neighbours kerb_queue_find(const struct kerb_lane_engine *traffic, uint32_t lane, double position)
{
    return find_from(traffic, occupancy_near(traffic, lane, position), position);
}

struct neighbours kerb_queue_find_again(const struct kerb_lane_engine *traffic, uint32_t lane,
                                        double position, uint32_t *hint)
{
    bool serves = *hint != KERB_NONE && position >= 0 && is_on(traffic, *hint, lane) &&
                  position_of(traffic, occupancy_at(traffic, *hint)) >= 0;
    struct neighbours found =
        serves ? find_from(traffic, *hint, position) : kerb_queue_find(traffic, lane, position);
    *hint = found.ahead == KERB_NONE ? found.behind : found.ahead;
    return found;
}

uint32_t kerb_queue_count(const struct kerb_lane_engine *traffic, uint32_t index)
{
    const uint32_t most = 64;
    uint32_t count = 0;
    for (; index != KERB_NONE && count < most; index = occupancy_at(traffic, index)->ahead)
        count++;
    return count;
}

bool kerb_queue_drains(const struct kerb_lane_engine *traffic, uint32_t index, double *rank)
{
    for (; index != KERB_NONE; index = occupancy_at(traffic, index)->ahead) {
        const struct occupancy *occupancy = occupancy_at(traffic, index);
        const struct occupancy *way_on =
            occupancy->leaves ? occupancy_at(traffic, occupancy->next) : occupancy;
        *rank = kerb_max(
            *rank,
            (occupancy->leaves && occupancy->shadow ? occupancy_at(traffic, way_on->next) : way_on)->rank);
        /* One that is changing out of the lane may have its reservation before those far ahead of it. */
        if (occupancy->leaves && !occupancy->shadow)
            return true;
        if (!occupancy->leaves &&
            (!occupancy->final || traffic->vehicles[occupancy->vehicle].shadow != KERB_NONE))
            return false;
    }
    return true;
}

static bool is_waiting(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle)
{
    for (uint32_t index = vehicle->waits; index != KERB_NONE; index = traffic->waits.items[index].next)
        if (!wait_is_over(traffic, &traffic->waits.items[index]))
            return true;
    return false;
}

void kerb_queue_forget_ranks(struct kerb_lane_engine *traffic, uint32_t lane)
{
    /* Those ahead of one who has no rank are no concern of anyone behind. */
    uint32_t first = KERB_NONE;
    for (uint32_t index = lane_at(traffic, lane)->tail;
         index != KERB_NONE && occupancy_at(traffic, index)->rank != 0;
         index = occupancy_at(traffic, index)->ahead)
        first = index;
    for (uint32_t index = first; index != KERB_NONE; index = occupancy_at(traffic, index)->behind) {
        struct occupancy *occupancy = occupancy_at(traffic, index);
        struct kerb_stretch storage = storage_at(traffic, occupancy);
        if (unless_gone(traffic, index) != KERB_NONE &&
            (kerb_stretch_is_empty(storage) || position_of(traffic, occupancy) < storage.from ||
             (!occupancy->leaves && is_waiting(traffic, &traffic->vehicles[occupancy->vehicle]))))
            return;
        occupancy->rank = 0;
    }
}

/* Where the rear of whoever is ahead must be for a vehicle's centre to reach `position`. */
static double clearance_for(const struct vehicle *vehicle, double position)
{
    return position + vehicle->half_length + vehicle->standing_gap;
}

bool kerb_queue_has_room(const struct kerb_lane_engine *traffic, uint32_t lane, const struct vehicle *vehicle,
                         double extra, double *rank)
{
    double clear_to = clearance_for(vehicle, storage_of(traffic, vehicle, lane).from + ROOM_MARGIN + extra);
    uint32_t index = lane_at(traffic, lane)->tail;
    for (int counted = 0; index != KERB_NONE && counted < LONGEST_COUNT; counted++) {
        const struct occupancy *occupancy = occupancy_at(traffic, index);
        const struct vehicle *other = &traffic->vehicles[occupancy->vehicle];
        double needed = clear_to + half_length_of(occupancy);
        if (position_of(traffic, occupancy) >= needed)
            return true;
        if (occupancy->leaves &&
            (!occupancy->may_stay || has_reached(traffic, occupancy->vehicle, occupancy->line + 1)))
            return kerb_queue_drains(traffic, index, rank);
        struct kerb_stretch storage = storage_at(traffic, occupancy);
        /* One that is changing lane may be held up by the other lane. */
        if (other->shadow != KERB_NONE || kerb_stretch_is_empty(storage) ||
            needed > sure_distance(traffic, other, occupancy, storage))
            return false;
        clear_to = clearance_for(other, needed);
        index = occupancy->ahead;
    }
    /* Beyond a gate they can close up only as far as there is room now, give or take a cell. */
    bool gated = lane_at(traffic, lane)->flags & LANE_GATED && lane_at(traffic, lane)->tail != KERB_NONE;
    return index == KERB_NONE &&
           (!gated || clear_to + traffic->network->cell_length <= traffic->limits[lane]);
}

bool kerb_queue_admits(const struct kerb_lane_engine *traffic, uint32_t behind, double rear)
{
    if (behind == KERB_NONE)
        return true;
    uint32_t lane = occupancy_at(traffic, behind)->lane;
    uint32_t index = lane_at(traffic, lane)->head;
    for (uint32_t leavers = lane_at(traffic, lane)->leavers; leavers > 0;
         index = occupancy_at(traffic, index)->behind) {
        if (index == behind)
            return false;
        leavers -= occupancy_at(traffic, index)->leaves;
    }
    /* A vehicle's storage may begin further on than that of the ones behind it. */
    double last_start = lane_at(traffic, lane)->swept_to + ROOM_MARGIN;
    double clear_to = -INFINITY;
    for (index = lane_at(traffic, lane)->tail;; index = occupancy_at(traffic, index)->ahead) {
        const struct vehicle *other = &traffic->vehicles[occupancy_at(traffic, index)->vehicle];
        struct kerb_stretch storage = storage_at(traffic, occupancy_at(traffic, index));
        double needed = kerb_max(clear_to + other->half_length, storage.from + ROOM_MARGIN);
        if (kerb_stretch_is_empty(storage))
            return false;
        double position = position_of(traffic, occupancy_at(traffic, index));
        if (position >= kerb_max(needed, last_start))
            return true;
        clear_to = position >= needed ? -INFINITY : clearance_for(other, needed);
        if (index == behind)
            return rear >= clear_to;
    }
}

bool kerb_queue_space_is_reserved(const struct kerb_lane_engine *traffic, uint32_t lane, uint32_t behind,
                                  uint32_t trip)
{
    const double at_the_line = 1; /* m */
    if (!traffic->clearance)
        return false;
    if (trip != KERB_NONE && lane_excludes(traffic, lane, trip) && reserved_size(traffic, lane) > KERB_SMALL)
        return true;
    const struct occupancy *occupancy = behind == KERB_NONE ? NULL : occupancy_at(traffic, behind);
    return occupancy && !occupancy->leaves && !occupancy->final &&
           distance_to(traffic, occupancy->vehicle, occupancy->line) < at_the_line;
}
