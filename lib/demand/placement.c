/* Vehicles that are on the road when the run begins. The network gets its density exactly: what short lanes
 * cannot hold is spread over all the others. A lane's types are a sequence that its index and the seed
 * decide, so its capacity is known before its count. */
#include "demand/draft.h"

#include <stdlib.h>

enum {
    BISECTIONS = 64
};

/* m added to every gap: more than a position on the longest lane loses as a float. */
static const double rounding_margin = 0.04;

/* A lane as a place to stand vehicles. */
struct berth {
    double length;     /* m of lane; 0 if it is closed to all of them */
    double from, to;   /* m: where their centres may be */
    uint32_t capacity; /* vehicles */
    unsigned builds;
};

/* The vehicles of one lane from the back forwards, as close as they may be. */
struct queue {
    struct kerb_random random;
    unsigned builds;
    uint32_t count;
    uint32_t type; /* of the foremost */
    double span;   /* m from the hindmost's centre to the foremost's */
};

static double largest_gap(const struct kerb_draft *draft, const struct kerb_vehicle_parameters *vehicle)
{
    if (draft->settings->in_cells)
        return rounding_margin;
    return vehicle->min_gap.mean + kerb_trait_reach(&vehicle->min_gap) + rounding_margin;
}

static struct queue empty_queue(const struct kerb_draft *draft, uint32_t lane, unsigned builds)
{
    return (struct queue){.random = kerb_random_for(draft->settings->seed, lane, KERB_DRAW_PLACEMENT),
                          .builds = builds};
}

static void lengthen(struct queue *queue, const struct kerb_draft *draft)
{
    const struct kerb_vehicle_parameters *behind = &draft->demand->types.items[queue->type];
    queue->type = kerb_draft_draw_type(draft, queue->builds, &queue->random);
    const struct kerb_vehicle_parameters *ahead = &draft->demand->types.items[queue->type];
    if (queue->count++ > 0)
        queue->span += (behind->length + ahead->length) / 2 +
                       kerb_max(largest_gap(draft, behind), largest_gap(draft, ahead));
}

/* m from a lane's ends to the centres of a build. Half a gap at each keeps the gap to those on the next lane.
 */
static double clearance_of(const struct kerb_draft *draft, uint32_t build)
{
    double clearance = 0;
    for (uint32_t i = 0; i < draft->generated_types.count; i++) {
        const struct kerb_vehicle_parameters *vehicle =
            &draft->demand->types.items[draft->generated_types.items[i]];
        if (kerb_build_of(vehicle) == build)
            clearance = kerb_max(clearance, (vehicle->length + largest_gap(draft, vehicle)) / 2);
    }
    return clearance;
}

static struct berth survey(const struct kerb_draft *draft, uint32_t lane)
{
    const struct kerb_lane *road = &draft->network->lanes.items[lane];
    struct berth berth = {.to = road->shape.length};
    for (uint32_t i = 0; i < KERB_BUILD_COUNT; i++) {
        struct kerb_build build = kerb_build_at(i);
        if (!(draft->generated_builds >> i & 1) || !(road->access & KERB_KIND_BIT(build.kind)))
            continue;
        berth.length = road->shape.length;
        double clearance = clearance_of(draft, i);
        struct kerb_stretch storage = kerb_draft_storage(draft, build, lane);
        double from = kerb_max(berth.from, kerb_max(storage.from, clearance));
        double to = kerb_min(berth.to, kerb_min(storage.to, road->shape.length - clearance));
        if (from <= to) {
            berth.from = from;
            berth.to = to;
            berth.builds |= 1U << i;
        }
    }
    struct queue queue = empty_queue(draft, lane, berth.builds);
    while (berth.builds && queue.span <= berth.to - berth.from) {
        berth.capacity = queue.count;
        lengthen(&queue, draft);
    }
    return berth;
}

static double load(const struct berth *berth, double density)
{
    return kerb_min(density * berth->length, berth->capacity);
}

static double total_load(const struct berth *berths, uint32_t count, double density)
{
    double total = 0;
    for (uint32_t i = 0; i < count; i++)
        total += load(&berths[i], density);
    return total;
}

/* The density on the lanes that are not full, at which `wanted` vehicles stand on all of them. */
static double level_for(const struct berth *berths, uint32_t count, double wanted)
{
    double low = 0;
    double high = 1; /* vehicles a metre: enough to fill any lane */
    for (int i = 0; i < BISECTIONS; i++) {
        double middle = (low + high) / 2;
        if (total_load(berths, count, middle) < wanted)
            low = middle;
        else
            high = middle;
    }
    return high;
}

/* The share of a lane's slack that goes to the gap ahead of its vehicle `index`, about 1. A link's vehicles
 * stand in one sequence that takes its lanes in turn, and each step of that varies, so that neighbouring
 * lanes stay offset alike. */
static double gap_weight(const struct kerb_draft *draft, uint32_t lane, uint32_t index)
{
    double spread = draft->parameters->unevenness;
    uint32_t link = draft->network->lanes.items[lane].link;
    const struct kerb_link *road = &draft->network->links.items[link];
    uint64_t first = (uint64_t)index * road->lane_count + (lane - road->first_lane);
    double sum = 0;
    for (uint64_t step = first > road->lane_count ? first : road->lane_count;
         spread > 0 && step < first + road->lane_count; step++) {
        struct kerb_random random =
            kerb_random_for(draft->settings->seed, (uint64_t)link << 32 | step, KERB_DRAW_GAP);
        sum += 2 * kerb_random_unit(&random) - 1;
    }
    return 1 + spread * sum / road->lane_count;
}

/* The slack is shared out, and each lane of a link starts a little further on than the last. */
static void fill_lane(struct kerb_draft *draft, uint32_t lane, const struct berth *berth, uint32_t count)
{
    const struct kerb_network *network = draft->network;
    uint32_t link = network->lanes.items[lane].link;
    const struct kerb_link *road = &network->links.items[link];
    struct queue queue = empty_queue(draft, lane, berth->builds);
    while (queue.count < count)
        lengthen(&queue, draft);
    double room = berth->to - berth->from;
    double slack = room - queue.span;
    double play = kerb_min(slack, room / count);
    double weights = 0;
    for (uint32_t i = 0; i + 1 < count; i++)
        weights += gap_weight(draft, lane, i);
    double extra_gap = count > 1 ? (slack - play) / weights : 0;
    double first = berth->from + play * (lane - road->first_lane + 0.5) / road->lane_count;
    queue = empty_queue(draft, lane, berth->builds);
    weights = 0;
    for (uint32_t i = 0; i < count; i++) {
        lengthen(&queue, draft);
        double position = first + queue.span + extra_gap * weights;
        weights += gap_weight(draft, lane, i);
        struct kerb_vec point = kerb_lane_point(network, lane, position);
        draft->demand->trips.items[draft->demand->trips.count++] = (struct kerb_trip){
            .from = point,
            .to = point,
            .start = {link, (float)position},
            .goal = {KERB_NONE, 0},
            .lane = lane,
            .type = queue.type,
            .kind = draft->demand->types.items[queue.type].kind,
            .form = KERB_TRIP_PLACED,
        };
    }
}

static bool fill_lanes(struct kerb_draft *draft, const struct berth *berths, struct kerb_error *error)
{
    const double printed = 1e4; /* the most that fits is rounded down to four places */
    uint32_t lane_count = draft->network->lanes.count;
    double metres = 0;
    double capacity = 0;
    for (uint32_t lane = 0; lane < lane_count; lane++) {
        metres += berths[lane].length;
        capacity += berths[lane].capacity;
    }
    double wanted = round(draft->settings->density * metres);
    if (wanted > capacity)
        return KERB_FAIL(error,
                         "--density %g asks for %.0f vehicles, and these lanes have room for %.0f: it counts "
                         "vehicles a metre of lane, so use %.4f or less",
                         draft->settings->density, wanted, capacity,
                         floor(capacity / metres * printed) / printed);
    if (!kerb_draft_reserve(draft, wanted, "--density", error))
        return false;
    double level = level_for(berths, lane_count, wanted);
    double due = 0;
    uint32_t placed = 0;
    for (uint32_t lane = 0; lane < lane_count; lane++) {
        due += load(&berths[lane], level);
        uint32_t count = (uint32_t)kerb_min(round(due) - placed, berths[lane].capacity);
        if (count > 0)
            fill_lane(draft, lane, &berths[lane], count);
        placed += count;
    }
    return true;
}

bool kerb_draft_place_vehicles(struct kerb_draft *draft, struct kerb_error *error)
{
    struct berth *berths = NULL;
    if (!KERB_ALLOCATE(berths, draft->network->lanes.count))
        return KERB_NO_MEMORY(error);
    for (uint32_t lane = 0; lane < draft->network->lanes.count; lane++)
        berths[lane] = survey(draft, lane);
    bool ok = fill_lanes(draft, berths, error);
    free(berths);
    return ok;
}
