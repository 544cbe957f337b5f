/* A* over the walkways, which are laid as it reaches them. No walkway costs less than its length, so the
 * distance to the goal is a sound guide. Each costs a little more, so a node is settled only after all that
 * lead to it equally well, and the choice between those does not hang on how nodes are numbered. */
#include "base/algorithms/heap.h"
#include "sim/space/walks/person.h"

static const double detour = 400; /* m that a walker goes round a kerb that it has given up on */
static const double per_metre = 10;
static const double easy_descent = 0.1; /* the grade up to which going down is as quick as the level */

enum {
    SURCHARGE = 2 /* units, which outweigh all rounding */
};

static uint32_t units_of(double metres)
{
    return (uint32_t)kerb_min(metres * per_metre, UINT32_MAX / 4);
}

static double length_of(const struct kerb_walkways *walkways, const struct kerb_walkway *way)
{
    return kerb_distance(walkways->nodes.items[way->ends[0]].at, walkways->nodes.items[way->ends[1]].at);
}

/* The m on the level that take as long as its rise or fall adds. */
static double climb_of(const struct kerb_walkers *walkers, const struct kerb_walkway *way, uint32_t from)
{
    double rise = way->ends[0] == from ? way->rise : -way->rise;
    double height = rise >= 0 ? rise : kerb_max(-rise - easy_descent * length_of(&walkers->walkways, way), 0);
    return walkers->core->parameters->town.climb * height;
}

double kerb_walk_effort(const struct kerb_walkers *walkers, const struct kerb_walkway *way, uint32_t from)
{
    /* Anything steeper than 1 in 1 is a fault of the heights. */
    double climb = climb_of(walkers, way, from);
    return climb > 0 ? 1 + kerb_min(climb / length_of(&walkers->walkways, way),
                                    walkers->core->parameters->town.climb)
                     : 1;
}

struct search {
    struct kerb_walkers *walkers;
    struct kerb_heap heap;
    struct kerb_vec start;
    uint32_t shunned;
};

/* Gives every node a label, and the heap room for one more. */
static bool make_room(struct search *search)
{
    struct kerb_walkers *walkers = search->walkers;
    walkers->failed |= kerb_walkways_failed(&walkers->walkways) ||
                       !KERB_RESIZE(walkers->labels, walkers->walkways.nodes.count) ||
                       !KERB_RESERVE(walkers->heap, search->heap.count + 1);
    search->heap.keys = walkers->heap.items;
    return !walkers->failed;
}

static bool comes_before(const struct kerb_walkways *walkways, uint32_t a, uint32_t b)
{
    const struct kerb_walkway *ways = walkways->ways.items;
    return ways[a].part != ways[b].part ? ways[a].part < ways[b].part : a < b;
}

/* Offers the node at the far end of an arm a route by way of it. */
static void relax(struct search *search, uint32_t arm)
{
    struct kerb_walkers *walkers = search->walkers;
    const struct kerb_walkways *walkways = &walkers->walkways;
    const struct kerb_walkway *way = &walkways->ways.items[arm / 2];
    uint32_t other = way->ends[1 - arm % 2];
    struct label *label = &walkers->labels.items[other];
    bool known = label->search == walkers->searches;
    if (known && label->settled)
        return;
    bool shunned = other == search->shunned && kerb_walkway_crosses(way);
    uint32_t cost = walkers->labels.items[way->ends[arm % 2]].cost + SURCHARGE +
                    units_of(way->cost + climb_of(walkers, way, other) + (shunned ? detour : 0));
    if (known && label->cost == cost && comes_before(walkways, arm / 2, label->way))
        label->way = arm / 2;
    if (known && label->cost <= cost)
        return;
    *label = (struct label){walkers->searches, cost, .way = arm / 2};
    kerb_heap_push(&search->heap,
                   cost + units_of(kerb_distance(walkways->nodes.items[other].at, search->start)), other);
}

/* It sets out from the goal, so that the labels lead forwards. False if every route costs more than `most` m.
 */
static bool find_route(struct kerb_walkers *walkers, uint32_t start, uint32_t goal, uint32_t shunned,
                       double most)
{
    struct kerb_walkways *walkways = &walkers->walkways;
    struct search search = {walkers, .start = walkways->nodes.items[start].at, .shunned = shunned};
    if (!make_room(&search))
        return false;
    walkers->labels.items[goal] = (struct label){++walkers->searches, .way = KERB_NONE};
    for (kerb_heap_push(&search.heap, 0, goal); search.heap.count > 0 && !walkers->failed;) {
        struct kerb_heap_entry entry = kerb_heap_pop(&search.heap);
        if (entry.cost > most * per_metre || entry.node == start)
            return entry.cost <= most * per_metre;
        if (walkers->labels.items[entry.node].settled)
            continue;
        walkers->labels.items[entry.node].settled = true;
        for (uint32_t arm = kerb_walkways_first_arm(walkways, entry.node);
             arm != KERB_NONE && make_room(&search); arm = kerb_walkways_next_arm(walkways, arm))
            relax(&search, arm);
    }
    return false;
}

bool kerb_walk_is_within(struct kerb_walkers *walkers, uint32_t start, uint32_t goal, double most)
{
    return find_route(walkers, start, goal, KERB_NONE, most);
}

void kerb_walk_route(struct kerb_walkers *walkers, uint32_t start, uint32_t goal, uint32_t shunned,
                     struct stages *route)
{
    walkers->failed |= !find_route(walkers, start, goal, shunned, INFINITY) ||
                       !KERB_RESIZE(walkers->usages, walkers->walkways.ways.count);
    route->count = 0;
    for (struct stage stage = {start, KERB_NONE};;) {
        walkers->failed |= !KERB_PUSH(*route, stage);
        if (stage.node == goal || walkers->failed)
            return;
        stage.way = walkers->labels.items[stage.node].way;
        const uint32_t *ends = walkers->walkways.ways.items[stage.way].ends;
        stage.node = ends[ends[0] == stage.node];
    }
}
