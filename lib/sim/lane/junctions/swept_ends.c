/* A margin lies in the sweeps of the connections into its lane or out of it, so conflicts tell who touches
 * it. Only at the edge of the network is there no such connection, and there all who come near are taken
 * to. */
#include "sim/lane/junctions/swept_ends.h"

#include "geom/grid.h"

#include <stdlib.h>

static const double grid_cell = 64; /* m */

struct search {
    const struct kerb_core *core;
    struct swept_ends *ends;
    struct KERB_ARRAY(struct swept_end) outer; /* margins at the edge, with no connection yet */
    struct KERB_ARRAY(struct kerb_box) boxes;  /* of those */
    struct kerb_grid grid;
    struct kerb_indices near;
    bool ok;
};

/* The positions that a size of vehicle gives up at one end of a lane for a larger. If it can then stand
 * nowhere, the connections out do not sweep the lane, so all that it has left to drive counts for the far
 * end. */
static struct kerb_stretch margin_of(const struct kerb_core *core, uint32_t lane, enum lane_end end,
                                     enum kerb_size size, enum kerb_size among)
{
    struct kerb_stretch own = kerb_storage(core, lane, size, size);
    struct kerb_stretch left = kerb_storage(core, lane, size, among);
    if (kerb_stretch_is_empty(left))
        return end == LANE_END && !kerb_stretch_is_empty(own)
                   ? (struct kerb_stretch){own.from, core->network->lanes.items[lane].shape.length}
                   : KERB_EMPTY_STRETCH;
    struct kerb_stretch margin = end == LANE_START ? (struct kerb_stretch){own.from, left.from}
                                                   : (struct kerb_stretch){left.to, own.to};
    return margin.from < margin.to ? margin : KERB_EMPTY_STRETCH;
}

/* For all the smaller sizes together. */
static struct kerb_stretch whole_margin(const struct kerb_core *core, uint32_t lane, enum lane_end end,
                                        enum kerb_size among)
{
    struct kerb_stretch whole = {INFINITY, -INFINITY};
    for (enum kerb_size size = KERB_SMALL; size < among; size++) {
        struct kerb_stretch margin = margin_of(core, lane, end, size, among);
        if (!kerb_stretch_is_empty(margin))
            whole = (struct kerb_stretch){fminf(whole.from, margin.from), fmaxf(whole.to, margin.to)};
    }
    return whole;
}

static void add_end(struct search *search, struct swept_end found)
{
    struct swept_ends *ends = search->ends;
    for (uint32_t i = ends->firsts[found.connection]; i < ends->all.count; i++)
        if (ends->all.items[i].lane == found.lane && ends->all.items[i].end == found.end &&
            ends->all.items[i].size == found.size)
            return;
    search->ok &= KERB_PUSH(ends->all, found);
}

static void add_touched(struct search *search, uint32_t connection, enum kerb_size size, uint32_t lane,
                        struct kerb_stretch touched)
{
    for (enum lane_end end = LANE_START; end <= LANE_END; end += LANE_END) {
        struct kerb_stretch margin = whole_margin(search->core, lane, end, size);
        if (margin.from <= touched.to && touched.from <= margin.to)
            add_end(search, (struct swept_end){lane, connection, (uint8_t)end, (uint8_t)size});
    }
}

static void add_foe(struct search *search, uint32_t connection, const struct kerb_foe *foe)
{
    const struct kerb_network *network = search->core->network;
    enum kerb_size size = foe->size == KERB_LONG ? KERB_LONG : KERB_LARGE;
    const struct kerb_connection *other =
        &network->connections.items[kerb_foe_connection(search->core, foe, connection, KERB_FAR_FOE)];
    struct kerb_stretch touched = kerb_foe_overlap(search->core, foe, size)->stretches[!foe->side];
    float before = network->lanes.items[other->from_lane].shape.length;
    float after = other->shape.length;
    if (kerb_stretch_is_empty(touched))
        return;
    if (touched.from < 0)
        add_touched(search, connection, size, other->from_lane,
                    (struct kerb_stretch){touched.from + before, touched.to + before});
    if (touched.to > after)
        add_touched(search, connection, size, other->to_lane,
                    (struct kerb_stretch){touched.from - after, touched.to - after});
}

static void include_stretch(const struct kerb_network *network, const struct kerb_shape *shape,
                            struct kerb_stretch stretch, double reach, struct kerb_box *box)
{
    const struct kerb_station *stations = network->stations.items + shape->first_station;
    const struct kerb_station ends[] = {kerb_shape_at(network, shape, stretch.from),
                                        kerb_shape_at(network, shape, stretch.to)};
    for (uint32_t i = 0; i < KERB_COUNT_OF(ends); i++)
        kerb_box_include(box, (struct kerb_vec){ends[i].x, ends[i].y}, reach);
    for (uint32_t i = kerb_shape_segment(network, shape, stretch.from) + 1;
         i < shape->station_count && stations[i].position < stretch.to; i++)
        kerb_box_include(box, (struct kerb_vec){stations[i].x, stations[i].y}, reach);
}

static void add_outer(struct search *search, uint32_t lane, enum lane_end end, enum kerb_size size)
{
    const double reaches[KERB_SIZE_COUNT] = {
        [KERB_LARGE] = KERB_LARGE_LENGTH, [KERB_LONG] = KERB_LONG_LENGTH}; /* m between centres */
    struct kerb_stretch margin = whole_margin(search->core, lane, end, size);
    struct kerb_box box = KERB_EMPTY_BOX;
    if (kerb_stretch_is_empty(margin))
        return;
    include_stretch(search->core->network, &search->core->network->lanes.items[lane].shape, margin,
                    reaches[size], &box);
    search->ok &=
        KERB_PUSH(search->outer, (struct swept_end){lane, KERB_NONE, (uint8_t)end, (uint8_t)size}) &&
        KERB_PUSH(search->boxes, box);
}

static void list_outer_margins(struct search *search)
{
    const struct kerb_network *network = search->core->network;
    bool *entered;
    search->ok &= KERB_ALLOCATE(entered, network->lanes.count);
    for (uint32_t connection = 0; search->ok && connection < network->connections.count; connection++)
        entered[network->connections.items[connection].to_lane] = true;
    for (uint32_t lane = 0; search->ok && lane < network->lanes.count; lane++) {
        for (enum kerb_size size = KERB_LARGE; size <= search->core->largest; size++) {
            if (!entered[lane])
                add_outer(search, lane, LANE_START, size);
            if (!entered[lane] || network->lanes.items[lane].connection_count == 0)
                add_outer(search, lane, LANE_END, size);
        }
    }
    free(entered);
    search->ok =
        search->ok && kerb_grid_build(&search->grid, search->boxes.items, search->boxes.count, grid_cell);
}

static void add_outer_near(struct search *search, uint32_t index)
{
    const struct kerb_core *core = search->core;
    const struct kerb_connection *connection = &core->network->connections.items[index];
    const struct kerb_shape *from = &core->network->lanes.items[connection->from_lane].shape;
    const struct kerb_shape *to = &core->network->lanes.items[connection->to_lane].shape;
    for (enum kerb_size size = KERB_LARGE; size <= core->largest; size++) {
        struct kerb_stretch before = kerb_storage(core, connection->from_lane, size, size);
        struct kerb_stretch after = kerb_storage(core, connection->to_lane, size, size);
        struct kerb_box box = KERB_EMPTY_BOX;
        include_stretch(core->network, &connection->shape, (struct kerb_stretch){0, connection->shape.length},
                        0, &box);
        include_stretch(core->network, from,
                        (struct kerb_stretch){kerb_stretch_is_empty(before) ? 0 : before.to, from->length}, 0,
                        &box);
        include_stretch(core->network, to,
                        (struct kerb_stretch){0, kerb_stretch_is_empty(after) ? to->length : after.from}, 0,
                        &box);
        search->ok &= kerb_grid_find(&search->grid, &box, &search->near);
        for (uint32_t i = 0; search->ok && i < search->near.count; i++) {
            struct swept_end outer = search->outer.items[search->near.items[i]];
            outer.connection = index;
            if (outer.size == size)
                add_end(search, outer);
        }
    }
}

static bool group_by_lane(struct swept_ends *ends, uint32_t lane_count)
{
    uint32_t *lanes;
    if (!KERB_ALLOCATE(lanes, ends->all.count))
        return false;
    for (uint32_t i = 0; i < ends->all.count; i++)
        lanes[i] = ends->all.items[i].lane;
    bool ok = kerb_groups_build(&ends->of_lanes, lanes, ends->all.count, lane_count);
    free(lanes);
    return ok;
}

bool kerb_swept_ends_find(struct swept_ends *ends, const struct kerb_junctions *junctions)
{
    const struct kerb_network *network = junctions->core->network;
    const struct kerb_foes *foes = &junctions->foes;
    *ends = (struct swept_ends){0};
    struct search search = {junctions->core, ends,
                            .ok = KERB_ALLOCATE(ends->firsts, (size_t)network->connections.count + 1)};
    list_outer_margins(&search);
    for (uint32_t connection = 0; search.ok && connection < network->connections.count; connection++) {
        for (uint32_t i = foes->firsts[connection]; i < foes->firsts[connection + 1]; i++)
            add_foe(&search, connection, &foes->all[i]);
        if (search.outer.count > 0)
            add_outer_near(&search, connection);
        ends->firsts[connection + 1] = ends->all.count;
    }
    kerb_grid_free(&search.grid);
    free(search.outer.items);
    free(search.boxes.items);
    free(search.near.items);
    return search.ok && group_by_lane(ends, network->lanes.count);
}

void kerb_swept_ends_free(struct swept_ends *ends)
{
    free(ends->all.items);
    free(ends->firsts);
    kerb_groups_free(&ends->of_lanes);
}
