#include "sim/lane/driving/solid_lines.h"

static enum kerb_flank flank_on(int side)
{
    return side > 0 ? KERB_OFFSIDE : KERB_NEARSIDE;
}

struct kerb_stretch kerb_broken_line(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle,
                                     uint32_t lane, int side, double from)
{
    struct kerb_stretch storage = storage_of(traffic, vehicle, lane);
    struct kerb_lane_rules rules = kerb_rules_of_lane(traffic->network, lane);
    struct kerb_stretch best = KERB_EMPTY_STRETCH;
    for (float start = (float)kerb_max(from, storage.from); start < storage.to;) {
        /* The first solid stretch that ends further on. */
        struct kerb_stretch solid = {storage.to, storage.to};
        for (const struct kerb_lane_rule *rule = rules.first; rule != rules.end; rule++)
            if (rule->kinds & KERB_KIND_BIT(vehicle->route.kind) && rule->solid >> flank_on(side) & 1 &&
                rule->stretch.to > start && rule->stretch.from < solid.from)
                solid = rule->stretch;
        if (solid.from - start > greater(best.to - best.from, 0))
            best = (struct kerb_stretch){start, solid.from};
        start = solid.to;
    }
    return best;
}

double kerb_road_to_solid_line(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle)
{
    const struct occupancy *occupancy = occupancy_at(traffic, vehicle->last);
    const struct lane *lane = lane_at(traffic, occupancy->lane);
    double position = position_of(traffic, occupancy);
    int best = vehicle->plan.best;
    double least = INFINITY;
    for (int side = -1; side <= 1; side += 2) {
        int other = lane->number + side;
        if (other < 0 || other >= lane->lane_count || (best - lane->number) * side < 0)
            continue;
        bool returns = best == lane->number;
        struct kerb_stretch broken =
            kerb_broken_line(traffic, vehicle, occupancy->lane + (returns ? (uint32_t)side : 0),
                             returns ? -side : side, position);
        least = kerb_min(least, !kerb_stretch_is_empty(broken) ? broken.to - position
                                : returns                      ? 0
                                                               : INFINITY);
    }
    return least;
}

bool kerb_solid_line_forbids(const struct kerb_lane_engine *traffic, const struct vehicle *vehicle, int side,
                             double length)
{
    const struct occupancy *occupancy = occupancy_at(traffic, vehicle->last);
    double position = position_of(traffic, occupancy);
    /* The line is crossed in the middle of the change. */
    struct kerb_stretch crossing = {(float)position, (float)(position + length / 2)};
    if (!kerb_line_is_solid(traffic->network, occupancy->lane, flank_on(side),
                            KERB_KIND_BIT(vehicle->route.kind), crossing))
        return false;
    if (!vehicle->plan.wrong ||
        (vehicle->plan.best > lane_at(traffic, occupancy->lane)->number) != (side > 0))
        return true;
    struct kerb_stretch later = kerb_broken_line(traffic, vehicle, occupancy->lane, side, position);
    return later.from > position && later.from + length < kerb_min(later.to, vehicle->plan.change_by);
}
