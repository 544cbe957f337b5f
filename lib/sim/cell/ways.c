/* Which way a rider goes: its next path, a way round a jam, or another exit out of gridlock. */
#include "sim/cell/state.h"
#include "sim/core/rerouting.h"

static bool is_much_emptier(const struct kerb_cell_traffic *cells, uint32_t path, uint32_t other)
{
    const struct strip *into = &cells->strips[cells->strips[path].next];
    uint32_t lane = cells->strips[other].next;
    if (has_room(cells, lane) != has_room(cells, cells->strips[path].next))
        return !has_room(cells, lane);
    return cells->strips[lane].load > into->load + (into->cell_count > 1);
}

/* Of a lane's paths into a leg's link, the natural one, unless another leads to a much emptier lane. */
static inline __attribute__((always_inline)) uint32_t best_path(const struct kerb_cell_traffic *cells,
                                                                const struct kerb_itinerary *route,
                                                                uint32_t lane, uint32_t leg, bool picky)
{
    uint32_t link = kerb_itinerary_link(cells->core, route, leg);
    unsigned entering = picky ? kerb_itinerary_entering(cells->core, route, leg) : 0;
    const struct strip *own = &cells->strips[lane];
    uint32_t best = KERB_NONE;
    for (uint32_t path = own->next; path < own->next + own->path_count; path++)
        if (cells->signposts[path].link == link &&
            (!picky ||
             kerb_itinerary_allows(cells->core, route, path - cells->network->lanes.count, entering)) &&
            (best == KERB_NONE || is_much_emptier(cells, path, best)))
            best = path;
    return best;
}

/* Kept apart, so that it costs other riders nothing. */
static __attribute__((noinline)) uint32_t best_picky_path(const struct kerb_cell_traffic *cells,
                                                          const struct kerb_itinerary *route, uint32_t lane,
                                                          uint32_t leg)
{
    return best_path(cells, route, lane, leg, true);
}

uint32_t kerb_way_on(struct kerb_cell_traffic *cells, const struct rider *rider, uint32_t lane,
                     uint32_t ahead)
{
    struct errand *errand = errand_of(cells, rider);
    uint32_t leg = errand->leg + ahead;
    if (!errand->route.ends)
        kerb_itinerary_wander(cells->core, &errand->route, leg + 2 + errand->route.picky);
    if (leg + 1 == errand->route.leg_count || has_gate(cells, lane))
        return KERB_NONE;
    return errand->route.picky ? best_picky_path(cells, &errand->route, lane, leg + 1)
                               : best_path(cells, &errand->route, lane, leg + 1, false);
}

static struct kerb_rerouting rerouting_of(const struct kerb_cell_traffic *cells, const struct rider *rider)
{
    struct kerb_core *core = cells->core;
    struct errand *errand = errand_of(cells, rider);
    return (struct kerb_rerouting){core,           core->search, &core->tally.driving,
                                   &errand->route, errand->leg,  rider->strip};
}

void kerb_way_review(struct kerb_cell_traffic *cells, struct rider *rider)
{
    struct errand *errand = errand_of(cells, rider);
    if (errand->route.wanders) {
        errand->leg -= kerb_itinerary_forget(&errand->route, errand->leg);
    } else if (kerb_review_is_due(cells->core, &errand->route)) {
        struct kerb_rerouting driver = rerouting_of(cells, rider);
        (void)kerb_reroute_round_jams(&driver, cells->strips[rider->strip].length);
    }
}

static enum kerb_prospect prospect_of(void *context, uint32_t path)
{
    const struct kerb_cell_traffic *cells = context;
    return has_room(cells, cells->network->paths.items[path].to_lane) ? KERB_ROOM_TO_STAND : KERB_FULL;
}

void kerb_way_escape(struct kerb_cell_traffic *cells, struct rider *rider)
{
    if (has_room(cells, cells->strips[rider->path].next))
        return;
    double blocked_since = errand_of(cells, rider)->approach.blocked_since;
    struct kerb_rerouting driver = rerouting_of(cells, rider);
    if (kerb_gridlock_look_is_due(cells->core, rider->strip, blocked_since) &&
        kerb_gridlock_escape(&driver, blocked_since, prospect_of, cells))
        kerb_rider_settle(cells, rider);
}

void kerb_way_wait_to_change(struct kerb_cell_traffic *cells, struct rider *rider)
{
    const double longest_stand = 10; /* s, after which a driver looks for another way */
    struct kerb_core *core = cells->core;
    struct errand *errand = errand_of(cells, rider);
    errand->held_up = true;
    double since = errand->approach.blocked_since = kerb_min(errand->approach.blocked_since, core->now);
    kerb_wait_begin(&core->waits[rider->strip], rider->trip, lane_beside(rider));
    struct kerb_rerouting driver = rerouting_of(cells, rider);
    if ((round(core->now - since) == longest_stand && kerb_reroute_after_missed_turn(&driver)) ||
        (!has_gate(cells, rider->strip) && kerb_gridlock_look_is_due(core, rider->strip, since) &&
         kerb_gridlock_escape(&driver, since, prospect_of, cells)))
        kerb_rider_settle(cells, rider);
}
