/* Changes of lane in cells, after Rickert, Nagel, Schreckenberg and Latour: a rider moves to the cell beside
 * it if it is hindered, the other lane is better, and nobody is close behind there. Near a turn it seeks its
 * lane instead. One whose lane does not lead where it must go is bound to change,
 * and waits for a gap near the lane's end. Moves towards the kerb and away from it take alternate seconds, so
 * that no two meet in a cell. */
#include "sim/cell/state.h"

static uint32_t free_ahead(const struct kerb_cell_traffic *cells, uint32_t lane, uint32_t cell, uint32_t most)
{
    uint32_t end = cells->strips[lane].first_cell + cells->strips[lane].open_cells;
    uint32_t free = free_from(cells, cell + 1, most);
    return cell + free + 1 >= end ? most : free;
}

static bool is_clear_behind(const struct kerb_cell_traffic *cells, uint32_t lane, uint32_t cell,
                            uint32_t count)
{
    for (uint32_t back = 0; back <= count; back++)
        if (cell - back < cells->strips[lane].first_cell || back > cell || is_taken(cells, cell - back))
            return false;
    return true;
}

/* Whether the route can be driven on from a lane of the rider's link. */
static bool leads_on(const struct kerb_cell_traffic *cells, const struct rider *rider, uint32_t lane)
{
    const struct errand *errand = errand_of(cells, rider);
    return !errand->route.picky || kerb_itinerary_leaving(cells->core, &errand->route, errand->leg) &
                                       kerb_lane_bit(cells->network, lane);
}

int kerb_bound_side(const struct kerb_cell_traffic *cells, const struct rider *rider, uint32_t lane,
                    uint32_t ahead)
{
    struct errand *errand = errand_of(cells, rider);
    kerb_itinerary_wander(cells->core, &errand->route, errand->leg + ahead + 2);
    unsigned leaving = kerb_itinerary_leaving(cells->core, &errand->route, errand->leg + ahead);
    unsigned inner = kerb_lane_bit(cells->network, lane);
    unsigned open =
        leaving & inner ? 0 : kerb_open_lanes(cells->network, errand->route.kind, cells->strips[lane].link);
    for (unsigned outer = inner; inner | outer;) {
        inner = inner >> 1 & open;
        outer = outer << 1 & open;
        if ((inner | outer) & leaving)
            return inner & leaving ? -1 : 1;
    }
    return 0;
}

/* Two who want each other's lanes must not come to stand side by side, even where the cells are not abreast.
 */
uint32_t kerb_bound_stop(const struct kerb_cell_traffic *cells, uint32_t lane, int side)
{
    const uint32_t stagger = 2;
    const struct strip *strip = &cells->strips[lane];
    uint32_t last = has_gate(cells, lane) ? cell_at(cells, lane, cells->gates[lane])
                                          : strip->first_cell + strip->cell_count - 1;
    return side > 0 ? last - lesser(last - strip->first_cell, stagger) : last;
}

static bool suits_route(struct kerb_cell_traffic *cells, const struct rider *rider, uint32_t lane)
{
    uint32_t path = kerb_way_on(cells, rider, lane, 0);
    return path == KERB_NONE || !(cells->strips[path].flags & KERB_PATH_LAST_RESORT);
}

static bool is_towards_route(struct kerb_cell_traffic *cells, const struct rider *rider,
                             const struct kerb_link *link, uint32_t side)
{
    for (uint32_t lane = rider->strip + side;
         lane - link->first_lane < link->lane_count && leads_on(cells, rider, lane); lane += side)
        if (suits_route(cells, rider, lane))
            return true;
    return false;
}

static bool is_near_closure(const struct kerb_cell_traffic *cells, const struct rider *rider, uint32_t lane,
                            uint32_t cell)
{
    double position = centre_of(cells, lane, cell);
    return kerb_closures_near(&cells->core->closures, lane, position,
                              position + rider->top_speed * (double)cells->strips[lane].cell_length);
}

static void change_to(struct kerb_cell_traffic *cells, struct rider *rider, uint32_t lane, uint32_t cell)
{
    struct errand *errand = errand_of(cells, rider);
    errand->trail_update = cells->update;
    errand->trail[0] = lane;
    errand->trail_count = 1;
    errand->old_lane = rider->strip;
    errand->from =
        (float)kerb_lane_abreast(cells->network, rider->strip, position_in(cells, rider, rider->cell), lane);
    errand->delay = 0;
    cells->strips[rider->strip].load--;
    cells->strips[lane].load++;
    cells->core->tally.driving.lane_changes++;
    kerb_approach_end(cells->core, &errand->approach, rider->strip, rider->trip);
    rider->strip = lane;
    rider->cell = cell;
    kerb_rider_settle(cells, rider);
}

/* Far from its stop a bound rider is as careful as any. Near it, any free cell will do. At it, a lane that
 * counts as full will too, since its queue may be standing behind one who waits for this lane. */
static bool change_as_bound(struct kerb_cell_traffic *cells, struct rider *rider)
{
    uint32_t lane = lane_beside(rider);
    uint32_t stop = kerb_bound_stop(cells, rider->strip, rider->bound);
    uint32_t cell = cell_beside(cells, rider->strip, rider->cell, lane);
    bool near = rider->cell + SEEKING_SECONDS * (uint32_t)rider->top_speed > stop;
    if ((rider->bound > 0) == cells->update % 2 &&
        cell < cells->strips[lane].first_cell + cells->strips[lane].open_cells &&
        (has_room(cells, lane) || rider->cell >= stop) &&
        is_clear_behind(cells, lane, cell, near ? 0 : rider->top_speed) &&
        !is_near_closure(cells, rider, rider->strip, rider->cell) &&
        !is_near_closure(cells, rider, lane, cell)) {
        kerb_approach_end(cells->core, &errand_of(cells, rider)->approach, rider->strip, rider->trip);
        change_to(cells, rider, lane, cell);
        return true;
    }
    if (rider->cell >= stop && rider->speed == 0)
        kerb_way_wait_to_change(cells, rider);
    return false;
}

bool kerb_rider_change_lane(struct kerb_cell_traffic *cells, struct rider *rider)
{
    if (rider->bound)
        return change_as_bound(cells, rider);
    const struct strip *own = &cells->strips[rider->strip];
    uint32_t remaining = own->first_cell + own->cell_count - rider->cell;
    uint32_t wanted = rider->speed + (rider->speed < rider->top_speed ? 1U : 0U);
    bool near = remaining < SEEKING_SECONDS * (uint32_t)rider->top_speed;
    bool seeking =
        near && rider->path != KERB_NONE && cells->strips[rider->path].flags & KERB_PATH_LAST_RESORT;
    uint32_t free = seeking ? 0 : free_ahead(cells, rider->strip, rider->cell, wanted);
    const struct kerb_link *link = &cells->network->links.items[own->link];
    uint32_t side = cells->update % 2 ? 1 : UINT32_MAX;
    uint32_t lane = rider->strip + side;
    if (free == wanted || !(rider->sides >> cells->update % 2 & 1) ||
        (!seeking && cells->core->parameters->change.free == 0))
        return false;
    const struct strip *other = &cells->strips[lane];
    uint32_t cell = cell_beside(cells, rider->strip, rider->cell, lane);
    if (cell + 1 >= other->first_cell + other->open_cells ||
        (rider->path == KERB_NONE && rider->cell + 2 >= rider->last_cell) || !has_room(cells, lane) ||
        !is_clear_behind(cells, lane, cell, seeking ? 0 : rider->top_speed) ||
        free_ahead(cells, lane, cell, wanted) <= free || !leads_on(cells, rider, lane) ||
        (seeking ? !is_towards_route(cells, rider, link, side) : near && !suits_route(cells, rider, lane)) ||
        is_near_closure(cells, rider, rider->strip, rider->cell) || is_near_closure(cells, rider, lane, cell))
        return false;
    change_to(cells, rider, lane, cell);
    return true;
}
