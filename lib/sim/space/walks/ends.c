/* Finds the nodes between which each walk runs. A random walk is drawn from the lanes and not from the nodes,
 * so that it has the same ends, give or take a few metres, before and after a street is made shared. */
#include "base/text/text.h"
#include "sim/space/walks/person.h"

#include <stdlib.h>

static const double snap_reach = 100;     /* m */
static const double start_reach = 15;     /* m from a lane to where a random walk starts */
static const double shortest_walk = 150;  /* m as the crow flies */
static const double longest_walk = 800;   /* m */
static const double longest_route = 1500; /* m, so that nobody goes round by a far bridge */

enum {
    TRIES = 120
};

struct work {
    struct kerb_walkers *walkers;
    double *lengths; /* by link: m of streets up to and including it */
    struct kerb_near_nodes starts, goals;
};

/* The nearest pair that a route joins. False if there is none. */
static bool snap(struct work *work, struct kerb_vec from, double reach, struct kerb_vec to, struct walk *walk)
{
    struct kerb_walkways *walkways = &work->walkers->walkways;
    kerb_walkways_near(walkways, from, reach, &work->starts);
    work->goals.count = 0;
    if (work->starts.count > 0)
        kerb_walkways_near(walkways, to, snap_reach, &work->goals);
    double least = INFINITY;
    for (uint32_t i = 0; i < work->starts.count; i++) {
        const struct kerb_near_node *start = &work->starts.items[i];
        for (uint32_t k = 0; k < work->goals.count && start->distance + work->goals.items[k].distance < least;
             k++) {
            if (kerb_walkways_are_joined(walkways, start->node, work->goals.items[k].node)) {
                least = start->distance + work->goals.items[k].distance;
                *walk = (struct walk){start->node, work->goals.items[k].node};
            }
        }
    }
    return least < INFINITY;
}

static struct kerb_vec draw_start(const struct work *work, struct kerb_random *random)
{
    const struct kerb_network *network = &work->walkers->core->world->network;
    double length = kerb_random_unit(random) * work->lengths[network->links.count - 1];
    uint32_t low = 0;
    for (uint32_t high = network->links.count - 1; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        if (work->lengths[middle] > length)
            high = middle;
        else
            low = middle + 1;
    }
    struct kerb_station at =
        kerb_shape_at(network, &network->lanes.items[network->links.items[low].first_lane].shape,
                      work->lengths[low] - length);
    return (struct kerb_vec){at.x, at.y};
}

/* On a small map the distance shrinks until it fits. */
static bool draw(struct work *work, const char *id, struct walk *walk)
{
    struct kerb_random random =
        kerb_random_for(work->walkers->space->model.seed, kerb_random_key(id), DRAW_WALK_ENDS);
    for (uint32_t i = 0; i < TRIES; i++) {
        struct kerb_vec from = draw_start(work, &random);
        double distance = (shortest_walk + kerb_random_unit(&random) * (longest_walk - shortest_walk)) *
                          kerb_min(2 - 2.0 * i / TRIES, 1);
        struct kerb_vec to = kerb_along(from, kerb_facing(2 * KERB_PI * kerb_random_unit(&random)), distance);
        if (snap(work, from, start_reach, to, walk) && walk->start != walk->goal &&
            kerb_walk_is_within(work->walkers, walk->start, walk->goal, longest_route))
            return true;
    }
    return false;
}

void kerb_walks_place(struct kerb_walkers *walkers)
{
    const struct kerb_network *network = &walkers->core->world->network;
    const struct kerb_demand *demand = walkers->core->demand;
    struct work work = {.walkers = walkers};
    walkers->failed |= !KERB_ALLOCATE(work.lengths, network->links.count);
    for (uint32_t i = 0; !walkers->failed && i < network->links.count; i++) {
        const struct kerb_link *link = &network->links.items[i];
        double length =
            link->road_class > KERB_TRUNK ? network->lanes.items[link->first_lane].shape.length : 0;
        /* Next to nothing, so that a map of trunk roads alone still has walks. */
        work.lengths[i] = (i ? work.lengths[i - 1] : 0) + kerb_max(length, 1e-3);
    }
    for (uint32_t i = 0; !walkers->failed && i < demand->area_trips.count; i++) {
        const struct kerb_area_trip *trip = &demand->area_trips.items[i];
        const char *id = demand->ids.items + trip->id;
        if (!kerb_is_town_walk(trip) ||
            (trip->surface == KERB_RANDOM_WALK
                 ? draw(&work, id, &walkers->walks[i])
                 : snap(&work, trip->from, snap_reach, trip->to, &walkers->walks[i])))
            continue;
        kerb_warn(walkers->core->warnings, kerb_cause_warning(KERB_CAUSE_NO_FOOTWAY), "\"%.*s\"",
                  KERB_QUOTED(id));
        kerb_trip_refuse(walkers->core, demand->trips.count + i, KERB_CAUSE_NO_FOOTWAY);
    }
    free(work.lengths);
    free(work.goals.items);
    free(work.starts.items);
}
