/* Chooses the junctions of shared streets, and places the gates. A junction is wholly inside or wholly
 * outside. Every link between the two has a gate within its storage, with room to stop before the junction
 * ahead. Where a link is too short for that, the junction at its far end is taken in too; but a junction that
 * would bring many with it stays in lanes, and the street is shared on each side of it. */
#include "layout/shared_street.h"

#include "base/text/text.h"
#include "layout/ground/shared_ground.h"

#include <stdlib.h>

static const double least_depth = 6;   /* m of open ground up a side road */
static const double crossing_room = 8; /* m before a gate, which leave the outer junction its crossing */
static const double least_lane = 20;   /* m between two gates */
static const double slack = 0.5;       /* m, for lanes that differ in length */

enum {
    MOST_NEIGHBOURS = 2 /* junctions off the street that one on it may bring with it */
};

struct work {
    struct kerb_world *world;
    struct kerb_network *network;
    bool *chosen;                           /* by link */
    bool *inside;                           /* by junction, as are the next three */
    uint32_t *streets;                      /* the chosen that meet there */
    uint32_t *weights;                      /* of all that do */
    bool *brought;                          /* within bring() */
    struct kerb_indices tied_from, tied_to; /* the one cannot be inside without the other */
    struct kerb_groups ties;
    struct kerb_indices party;
};

/* Narrows the distances from the inner junction at which the open ground may end. */
static void limit_depth(const struct work *work, uint32_t index, bool entering, struct kerb_stretch *depths)
{
    const struct kerb_link *link = &work->network->links.items[index];
    for (uint32_t i = link->first_lane; i < link->first_lane + link->lane_count; i++) {
        const struct kerb_lane *lane = &work->network->lanes.items[i];
        struct kerb_stretch storage = lane->storage[KERB_STORAGE_LARGE];
        double length = lane->shape.length;
        double room = work->chosen[index] ? crossing_room : 0;
        double least = entering ? length - storage.to : storage.from - KERB_APRON;
        double most = entering ? length - kerb_max(storage.from, room)
                               : kerb_min(storage.to, length - room) - KERB_RUN_OUT;
        depths->from = (float)kerb_max(depths->from, least + slack);
        depths->to =
            kerb_stretch_is_empty(storage) ? 0 : (float)kerb_min(depths->to, most - KERB_APRON - slack);
    }
}

/* m from the inner junction to the gate of a link that leads into it or out of it; infinite if there is no
 * room. Both directions of a street have theirs abreast. */
static double gate_distance(const struct work *work, uint32_t index, bool entering)
{
    struct kerb_stretch depths = {(float)least_depth, INFINITY};
    limit_depth(work, index, entering, &depths);
    if (work->network->links.items[index].opposite != KERB_NONE)
        limit_depth(work, work->network->links.items[index].opposite, !entering, &depths);
    if (kerb_stretch_is_empty(depths))
        return INFINITY;
    return (work->chosen[index] ? depths.to : depths.from) + KERB_APRON;
}

static uint32_t junction_of(const struct kerb_network *network, uint32_t connection)
{
    return network->links.items[network->lanes.items[network->connections.items[connection].from_lane].link]
        .to;
}

static bool tie(struct work *work, uint32_t from, uint32_t to)
{
    return from == to || (KERB_PUSH(work->tied_from, from) && KERB_PUSH(work->tied_to, to));
}

/* Junctions are also tied if their traffic could touch. */
static bool survey_junctions(struct work *work)
{
    const struct kerb_network *network = work->network;
    uint32_t count = network->junctions.count;
    bool ok = KERB_ALLOCATE(work->inside, count) && KERB_ALLOCATE(work->streets, count) &&
              KERB_ALLOCATE(work->weights, count) && KERB_ALLOCATE(work->brought, count) &&
              KERB_RESERVE(work->party, count);
    for (uint32_t i = 0; ok && i < network->links.count; i++) {
        const struct kerb_link *link = &network->links.items[i];
        const uint32_t ends[] = {link->from, link->to};
        uint32_t size = kerb_road_importance(link->road_class);
        for (uint32_t k = 0; ok && k < KERB_COUNT_OF(ends); k++) {
            work->weights[ends[k]] +=
                size * size * (network->junctions.items[ends[k]].controller == KERB_NONE ? 1 : 2);
            work->streets[ends[k]] += work->chosen[i] && i < link->opposite;
            ok = isfinite(gate_distance(work, i, k == 1)) || tie(work, ends[k], ends[!k]);
        }
    }
    for (uint32_t i = 0; ok && i < network->conflicts.count; i++) {
        uint32_t first = junction_of(network, network->conflicts.items[i].connections[0]);
        uint32_t second = junction_of(network, network->conflicts.items[i].connections[1]);
        ok = tie(work, first, second) && tie(work, second, first);
    }
    return ok && kerb_groups_build(&work->ties, work->tied_from.items, work->tied_from.count, count);
}

/* Takes a junction in with all that are tied to it, unless more than `most` of those are off the street.
 * Returns how many are. */
static uint32_t bring(struct work *work, uint32_t junction, uint32_t most)
{
    uint32_t *party = work->party.items;
    uint32_t count = 1;
    uint32_t neighbours = 0;
    party[0] = junction;
    work->brought[junction] = true;
    for (uint32_t i = 0; i < count; i++) {
        neighbours += work->streets[party[i]] == 0;
        for (uint32_t k = work->ties.first[party[i]]; k < work->ties.first[party[i] + 1]; k++) {
            uint32_t other = work->tied_to.items[work->ties.members[k]];
            if (!work->brought[other])
                party[count++] = other;
            work->brought[other] = true;
        }
    }
    for (uint32_t i = 0; i < count; i++) {
        work->brought[party[i]] = false;
        work->inside[party[i]] |= neighbours <= most;
    }
    return neighbours;
}

static bool is_left_out(const struct work *work, uint32_t index)
{
    const struct kerb_link *link = &work->network->links.items[index];
    return work->chosen[index] && !work->inside[link->from] && !work->inside[link->to];
}

/* Junctions between chosen streets are inside, and so are their dead ends. A street that is left with neither
 * end inside takes the less important. If none can be had, it is the one that brings fewest. */
static void enclose_junctions(struct work *work)
{
    const struct kerb_network *network = work->network;
    for (uint32_t i = 0; i < network->junctions.count; i++)
        if (work->streets[i] > (network->junctions.items[i].flags & KERB_JUNCTION_TERMINAL ? 0 : 1))
            (void)bring(work, i, MOST_NEIGHBOURS);
    bool any = false;
    uint32_t fewest = UINT32_MAX;
    uint32_t best = 0;
    for (uint32_t i = 0; i < network->links.count; i++) {
        const struct kerb_link *link = &network->links.items[i];
        for (int turn = 0; turn < 2 && is_left_out(work, i); turn++) {
            uint32_t end =
                (work->weights[link->from] < work->weights[link->to]) == !turn ? link->from : link->to;
            uint32_t neighbours = bring(work, end, MOST_NEIGHBOURS);
            best = neighbours < fewest ? end : best;
            fewest = neighbours < fewest ? neighbours : fewest;
        }
        any |= work->chosen[i] && !is_left_out(work, i);
    }
    if (!any)
        (void)bring(work, best, UINT32_MAX);
}

/* More than any street keeps before the junction at its end. */
static bool keeps_much_lane(const struct work *work, uint32_t index)
{
    const double usual = 60; /* m */
    const struct kerb_link *link = &work->network->links.items[index];
    if (!work->chosen[index] || work->inside[link->from] == work->inside[link->to])
        return is_left_out(work, index);
    return work->network->lanes.items[link->first_lane].shape.length -
               gate_distance(work, index, work->inside[link->to]) >
           usual;
}

static void warn_of_limits(const struct work *work, struct kerb_warnings *warnings)
{
    const struct kerb_network *network = work->network;
    for (uint32_t i = 0; i < network->junctions.count; i++) {
        const struct kerb_junction *junction = &network->junctions.items[i];
        if (work->inside[i] && junction->controller != KERB_NONE)
            kerb_warn(warnings, "signals within a shared street are not obeyed", "those at x %.0f, y %.0f",
                      junction->at.x, junction->at.y);
        if (work->inside[i] && work->streets[i] == 0)
            kerb_warn(
                warnings,
                "a junction beside a shared street is shared too, being too near for a gate between them",
                "that at x %.0f, y %.0f", junction->at.x, junction->at.y);
    }
    for (uint32_t i = 0; i < network->links.count; i++) {
        const struct kerb_link *link = &network->links.items[i];
        if (keeps_much_lane(work, i) && i < link->opposite)
            kerb_warn(
                warnings,
                "a stretch keeps its lanes, for its junctions are too near others: share those streets too",
                "\"%.*s\" at x %.0f, y %.0f", KERB_QUOTED(kerb_graph_name(&work->world->graph, link->name)),
                network->junctions.items[link->from].at.x, network->junctions.items[link->from].at.y);
    }
}

static void slow_link(struct kerb_network *network, const struct kerb_link *link, bool lanes,
                      bool connections, float limit)
{
    for (uint32_t i = link->first_lane; i < link->first_lane + link->lane_count; i++) {
        const struct kerb_lane *lane = &network->lanes.items[i];
        for (uint32_t k = lane->first_speed_limit;
             lanes && k < lane->first_speed_limit + lane->speed_limit_count; k++)
            network->speed_limits.items[k].speed_limit =
                fminf(network->speed_limits.items[k].speed_limit, limit);
        for (uint32_t k = lane->first_connection;
             connections && k < lane->first_connection + lane->connection_count; k++)
            network->connections.items[k].speed_limit =
                fminf(network->connections.items[k].speed_limit, limit);
    }
}

/* Whether there is too little of a link between two inner junctions to keep lanes on. */
static bool is_too_short(const struct work *work, uint32_t index)
{
    double length = work->network->lanes.items[work->network->links.items[index].first_lane].shape.length;
    return !(length - gate_distance(work, index, true) - gate_distance(work, index, false) > least_lane);
}

static bool place_gates(struct work *work, double speed_limit)
{
    struct kerb_network *network = work->network;
    for (uint32_t i = 0; i < network->links.count; i++) {
        const struct kerb_link *link = &network->links.items[i];
        bool from = work->inside[link->from];
        bool to = work->inside[link->to];
        if (!from && !to)
            continue;
        double length = network->lanes.items[link->first_lane].shape.length;
        struct kerb_shared_link shared = {i,
                                          to ? (float)(length - gate_distance(work, i, true)) : KERB_NO_GATE,
                                          from ? (float)gate_distance(work, i, false) : KERB_NO_GATE};
        bool whole = from && to &&
                     (work->chosen[i] || is_too_short(work, i) ||
                      (link->opposite != KERB_NONE && is_too_short(work, link->opposite)));
        if (whole)
            shared.leave = shared.rejoin = KERB_NO_GATE;
        slow_link(network, link, whole || work->chosen[i], to, (float)speed_limit);
        if (!KERB_PUSH(network->shared_links, shared))
            return false;
    }
    return true;
}

/* On open ground a bus halts on its line. */
static void drop_bays(struct kerb_network *network)
{
    uint32_t kept = 0;
    for (uint32_t i = 0; i < network->bays.count; i++)
        if (!kerb_shared_link_of(network, network->lanes.items[network->bays.items[i].lane].link))
            network->bays.items[kept++] = network->bays.items[i];
    network->bays.count = kept;
}

bool kerb_share_streets(struct kerb_world *world, const struct kerb_street_choice *choice,
                        struct kerb_warnings *warnings, struct kerb_error *error)
{
    struct work work = {world, &world->network, .chosen = kerb_choose_streets(world, choice, error)};
    bool ok = work.chosen && (survey_junctions(&work) || KERB_NO_MEMORY(error));
    if (ok) {
        enclose_junctions(&work);
        warn_of_limits(&work, warnings);
    }
    ok = ok && (place_gates(&work, choice->speed_limit) || KERB_NO_MEMORY(error));
    void *arrays[] = {work.chosen,  work.inside,          work.streets,       work.weights,
                      work.brought, work.tied_from.items, work.tied_to.items, work.party.items};
    for (uint32_t i = 0; i < KERB_COUNT_OF(arrays); i++)
        free(arrays[i]);
    kerb_groups_free(&work.ties);
    drop_bays(&world->network);
    ok = ok && kerb_pave_shared_streets(world, warnings, error);
    if (ok)
        kerb_close_blocked_streets(world, warnings);
    return ok;
}
