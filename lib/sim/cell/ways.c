/* Which way a rider goes: its next path, a way round a jam, or another exit out of gridlock. */
#include "route/wander.h"
#include "sim/cell/state.h"

#include <string.h>

enum {
    REVIEW_INTERVAL = 60, /* s */
    FIRST_LOOK = 15,      /* s at a line before a rider looks for another exit */
    LOOK_INTERVAL = 5,    /* s */
    MOST_EXITS = 16
};
static const double least_saving = 30; /* s */

/* Follows the first `kept` legs with others. */
bool kerb_way_adopt(struct kerb_cell_traffic *cells, struct errand *errand, uint32_t kept,
                    const uint32_t *legs, uint32_t count)
{
    struct kerb_indices *own = &errand->own_legs;
    bool owned = errand->owns_legs;
    if (owned && kept > 0)
        memmove(own->items, errand->legs, kept * sizeof *legs);
    if (!kept_memory(cells, KERB_RESERVE(*own, (size_t)kept + count)))
        return false;
    if (!owned && kept > 0)
        memcpy(own->items, errand->legs, kept * sizeof *legs);
    memcpy(own->items + kept, legs, count * sizeof *legs);
    errand->legs = own->items;
    errand->leg_count = kept + count;
    errand->owns_legs = true;
    return true;
}

static uint32_t link_on_way(const struct kerb_cell_traffic *cells, const struct errand *errand, uint32_t leg)
{
    return errand->legs[leg] < cells->network->links.count ? errand->legs[leg]
                                                           : kerb_leg_link(cells->router, errand->legs[leg]);
}

static bool is_much_emptier(const struct kerb_cell_traffic *cells, uint32_t path, uint32_t other)
{
    const struct strip *into = &cells->strips[cells->strips[path].next];
    uint32_t lane = cells->strips[other].next;
    if (has_room(cells, lane) != has_room(cells, cells->strips[path].next))
        return !has_room(cells, lane);
    return cells->strips[lane].load > into->load + (into->cell_count > 1);
}

/* Of the paths into the next link, the natural one, unless another leads to a much emptier lane. */
uint32_t kerb_way_on(struct kerb_cell_traffic *cells, const struct rider *rider, uint32_t lane, uint32_t leg)
{
    struct errand *errand = errand_of(cells, rider);
    if (!errand->ends && leg + 1 == errand->leg_count) {
        uint32_t next =
            kerb_wander(cells->router, cells->network, errand->kind, errand->legs[leg],
                        kerb_random_for(cells->seed, rider->trip, ~(uint64_t)errand->turns_drawn++));
        errand->ends = next == KERB_NONE || !kerb_way_adopt(cells, errand, errand->leg_count, &next, 1);
    }
    if (leg + 1 == errand->leg_count || has_gate(cells, lane))
        return KERB_NONE;
    uint32_t link = link_on_way(cells, errand, leg + 1);
    const struct strip *own = &cells->strips[lane];
    uint32_t best = KERB_NONE;
    for (uint32_t path = own->next; path < own->next + own->path_count; path++) {
        if (cells->signposts[path].link == link && (best == KERB_NONE || is_much_emptier(cells, path, best)))
            best = path;
    }
    return best;
}

static double seconds_to_goal(const struct kerb_cell_traffic *cells, const struct errand *errand)
{
    double seconds = 0;
    for (uint32_t leg = 1; leg < errand->leg_count; leg++)
        seconds += kerb_leg_seconds(cells->router, errand->kind, errand->legs[leg - 1], errand->legs[leg]) +
                   cells->jams.delays[link_on_way(cells, errand, leg)];
    return seconds;
}

static bool take_detour(struct kerb_cell_traffic *cells, struct errand *errand, const uint32_t *exits,
                        uint32_t exit_count, double seconds)
{
    struct kerb_detour detour = {errand->kind,
                                 errand->legs[0],
                                 link_on_way(cells, errand, errand->leg_count - 1),
                                 cells->jams.delays,
                                 exits,
                                 exit_count,
                                 seconds};
    struct kerb_found found;
    return seconds > 0 && kerb_route_detour(cells->router, cells->search, &detour, &found) &&
           kerb_way_adopt(cells, errand, 1, found.legs, found.leg_count);
}

void kerb_way_review(struct kerb_cell_traffic *cells, struct rider *rider)
{
    struct errand *errand = errand_of(cells, rider);
    if (cells->jams.delayed.count == 0 || errand->wanders || cells->parameters->reroute == 0)
        return;
    rider->review = cells->update + REVIEW_INTERVAL;
    double delay = 0;
    for (uint32_t leg = 1; leg + 1 < errand->leg_count; leg++)
        delay += cells->jams.delays[link_on_way(cells, errand, leg)];
    if (delay > 2 * least_saving)
        cells->tally.reroutes +=
            take_detour(cells, errand, NULL, 0, seconds_to_goal(cells, errand) - least_saving);
}

/* The longer a rider has found no room, the greater the detour that it accepts, so every circle breaks. */
void kerb_way_escape(struct kerb_cell_traffic *cells, struct rider *rider)
{
    struct errand *errand = errand_of(cells, rider);
    const struct strip *own = &cells->strips[rider->strip];
    uint32_t stood = cells->update - rider->standing;
    if (stood < FIRST_LOOK || stood % LOOK_INTERVAL || has_room(cells, cells->strips[rider->path].next))
        return;
    uint32_t exits[MOST_EXITS];
    uint32_t count = 0;
    for (const struct strip *path = cells->strips + own->next;
         path < cells->strips + own->next + own->path_count && count < MOST_EXITS; path++)
        if (has_room(cells, path->next) &&
            kerb_leg_after(cells->router, errand->kind, errand->legs[0], path->link) != KERB_NONE)
            exits[count++] = path->link;
    if (count > 0 && errand->wanders) {
        uint32_t leg = kerb_leg_after(cells->router, errand->kind, errand->legs[0], exits[0]);
        errand->ends = !kerb_way_adopt(cells, errand, 1, &leg, 1);
    } else if (count > 0) {
        cells->tally.reroutes += take_detour(cells, errand, exits, count,
                                             seconds_to_goal(cells, errand) + stood * (double)stood / 20);
    }
    kerb_rider_settle(cells, rider);
}
