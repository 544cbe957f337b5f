/* Changes of lane in cells, after Rickert, Nagel, Schreckenberg and Latour: a rider moves to the cell beside
 * it if it is hindered, the other lane is better, and nobody is close behind there. Near a turn it seeks its
 * lane instead. Moves towards the kerb and away from it take alternate seconds, so that no two meet in a
 * cell. */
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

static bool suits_route(struct kerb_cell_traffic *cells, const struct rider *rider, uint32_t lane)
{
    uint32_t path = kerb_way_on(cells, rider, lane, 0);
    return path == KERB_NONE || !(cells->strips[path].flags & KERB_PATH_LAST_RESORT);
}

static bool is_towards_route(struct kerb_cell_traffic *cells, const struct rider *rider,
                             const struct kerb_link *link, uint32_t side)
{
    for (uint32_t lane = rider->strip + side; lane - link->first_lane < link->lane_count; lane += side)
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

bool kerb_rider_change_lane(struct kerb_cell_traffic *cells, struct rider *rider)
{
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
        free_ahead(cells, lane, cell, wanted) <= free ||
        (seeking ? !is_towards_route(cells, rider, link, side) : near && !suits_route(cells, rider, lane)) ||
        is_near_closure(cells, rider, rider->strip, rider->cell) || is_near_closure(cells, rider, lane, cell))
        return false;
    change_to(cells, rider, lane, cell);
    return true;
}
