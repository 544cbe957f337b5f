/* A* over the walkways. No walkway costs less than its length, so the distance to the goal is a sound guide.
 */
#include "base/algorithms/heap.h"
#include "sim/space/walks/person.h"

static const double detour = 400; /* m that a walker goes round a crossing that it has given up on */
static const double per_metre = 10;

static uint32_t units_of(double metres)
{
    return (uint32_t)kerb_min(metres * per_metre, UINT32_MAX / 4);
}

/* False if every route costs more than `most` m. */
static bool search(struct kerb_walkers *walkers, uint32_t start, uint32_t goal, uint32_t shunned, double most)
{
    const struct kerb_walkways *walkways = &walkers->walkways;
    struct label *labels = walkers->labels;
    struct kerb_heap heap = {walkers->heap, 0};
    uint32_t present = ++walkers->searches;
    labels[start] = (struct label){present, .way = KERB_NONE};
    for (kerb_heap_push(&heap, 0, start); heap.count > 0;) {
        struct kerb_heap_entry entry = kerb_heap_pop(&heap);
        uint32_t node = entry.node;
        if (node == goal || entry.cost > most * per_metre)
            return node == goal;
        if (labels[node].settled)
            continue;
        labels[node].settled = true;
        for (uint32_t i = walkways->arms.first[node]; i < walkways->arms.first[node + 1]; i++) {
            uint32_t arm = walkways->arms.members[i];
            const struct kerb_walkway *way = &walkways->ways.items[arm / 2];
            uint32_t other = way->ends[1 - arm % 2];
            uint32_t cost = labels[node].cost + 1 + units_of(way->cost + (arm / 2 == shunned ? detour : 0));
            if (labels[other].search == present && (labels[other].settled || labels[other].cost <= cost))
                continue;
            labels[other] = (struct label){present, cost, .way = arm / 2};
            kerb_heap_push(&heap,
                           cost + units_of(kerb_distance(walkways->nodes.items[other].at,
                                                         walkways->nodes.items[goal].at)),
                           other);
        }
    }
    return false;
}

bool kerb_walk_is_within(struct kerb_walkers *walkers, uint32_t start, uint32_t goal, double most)
{
    return search(walkers, start, goal, KERB_NONE, most);
}

void kerb_walk_route(struct kerb_walkers *walkers, uint32_t start, uint32_t goal, uint32_t shunned,
                     struct stages *route)
{
    /* From the goal, so that the labels lead forwards. */
    uint32_t origin = goal;
    uint32_t target = start;
    (void)search(walkers, origin, target, shunned, INFINITY);
    route->count = 0;
    for (struct stage stage = {start, KERB_NONE};;) {
        walkers->failed |= !KERB_PUSH(*route, stage);
        if (stage.node == goal || walkers->failed)
            return;
        stage.way = walkers->labels[stage.node].way;
        const uint32_t *ends = walkers->walkways.ways.items[stage.way].ends;
        stage.node = ends[ends[0] == stage.node];
    }
}
