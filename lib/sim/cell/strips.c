/* Lays out the cells. */
#include "sim/cell/state.h"

static double allowed_speed(const struct kerb_cell_engine *cells, double speed_limit, double curvature)
{
    double cornering = cells->core->parameters->vehicles[KERB_CAR].cornering.mean;
    return speed_limit * speed_limit * curvature > cornering ? sqrt(cornering / curvature) : speed_limit;
}

/* A lane has one speed: that which takes as long as its speed limits do, or the `limit` that stands for them
 * if it is above 0. */
static float speed_of_lane(const struct kerb_cell_engine *cells, const struct kerb_lane *lane, float limit)
{
    const struct kerb_speed_limit *limits = cells->network->speed_limits.items + lane->first_speed_limit;
    double seconds = 0;
    for (uint32_t i = 0; i < lane->speed_limit_count; i++)
        seconds +=
            ((i + 1 < lane->speed_limit_count ? limits[i + 1].from : lane->shape.length) - limits[i].from) /
            allowed_speed(cells, limit > 0 ? limit : limits[i].speed_limit, limits[i].curvature);
    return (float)(lane->shape.length / seconds / cells->network->cell_length);
}

static float speed_of_connection(const struct kerb_cell_engine *cells,
                                 const struct kerb_connection *connection, float limit)
{
    return (float)(allowed_speed(cells, kerb_min(connection->speed_limit, limit > 0 ? limit : INFINITY),
                                 connection->curvature) /
                   cells->network->cell_length);
}

void kerb_strips_limit(struct kerb_cell_engine *cells, uint32_t index, float limit)
{
    const struct kerb_network *network = cells->network;
    const struct kerb_lane *lane = &network->lanes.items[index];
    cells->strips[index].speed = speed_of_lane(cells, lane, limit);
    for (uint32_t i = lane->first_connection; i < lane->first_connection + lane->connection_count; i++)
        cells->strips[network->lanes.count + i].speed =
            speed_of_connection(cells, &network->connections.items[i], limit);
}

static struct strip strip_of_lane(const struct kerb_cell_engine *cells, const struct kerb_lane *lane)
{
    const struct kerb_link *link = &cells->network->links.items[lane->link];
    uint32_t number = (uint32_t)(lane - cells->network->lanes.items) - link->first_lane;
    return (struct strip){
        .link = lane->link,
        .next = cells->network->lanes.count + lane->first_connection,
        .connection_count = lane->connection_count,
        .clear_cells = lane->shape.cell_count,
        .speed = speed_of_lane(cells, lane, 0),
        .flags = link->flags & KERB_LINK_SINGLE_TRACK && link->opposite != KERB_NONE ? STRIP_NARROW : 0,
        .alert = link->flags & KERB_LINK_ROUNDABOUT,
        .sides = (uint8_t)((number > 0) | (number + 1 < link->lane_count) << 1),
    };
}

static struct strip strip_of_connection(const struct kerb_cell_engine *cells, uint32_t index)
{
    const struct kerb_connection *connection = &cells->network->connections.items[index];
    const struct kerb_foes *foes = &cells->junctions->foes;
    uint8_t controls = kerb_connection_controls(cells->junctions, index);
    bool guarded = cells->strips[connection->to_lane].flags & STRIP_NARROW;
    for (uint32_t i = foes->firsts[index]; i < foes->firsts[index + 1]; i++)
        guarded |= meets_in_cells(&foes->all[i]);
    return (struct strip){
        .link = cells->strips[connection->to_lane].link,
        .next = connection->to_lane,
        .from_lane = connection->from_lane,
        .junction = cells->network->links.items[cells->strips[connection->from_lane].link].to,
        .signal = connection->signal,
        .number = kerb_connection_number(cells->network, index),
        .speed = speed_of_connection(cells, connection, 0),
        .flags = controls | (guarded ? STRIP_GUARDED : 0),
        .alert = controls & KERB_CONNECTION_CONTROLLED || cells->strips[connection->from_lane].alert,
    };
}

/* A lane's cells end at a stop line that is set back, so that its queue stands behind that. */
static float covered_length(const struct kerb_cell_engine *cells, uint32_t strip)
{
    float length = shape_of(cells, strip)->length;
    if (!is_lane(cells, strip))
        return length;
    const struct kerb_lane *lane = &cells->network->lanes.items[strip];
    bool holds_large = !kerb_stretch_is_empty(lane->storage[KERB_STORAGE_LARGE]);
    return holds_large && kerb_stop_line(lane) >= length - KERB_LONGEST_SETBACK ? kerb_stop_line(lane)
                                                                                : length;
}

bool kerb_strips_create(struct kerb_cell_engine *cells)
{
    const struct kerb_network *network = cells->network;
    size_t count = (size_t)network->lanes.count + network->connections.count;
    if (count >= KERB_NONE || !KERB_ALLOCATE_LINES(cells->strips, count) ||
        !KERB_ALLOCATE_LINES(cells->signposts, count) ||
        !KERB_ALLOCATE(cells->unlockings, network->lanes.count) ||
        !KERB_ALLOCATE(cells->activities, network->junctions.count))
        return false;
    uint64_t cell_count = 0;
    for (uint32_t index = 0; index < count; index++) {
        struct strip *strip = &cells->strips[index];
        *strip = is_lane(cells, index) ? strip_of_lane(cells, &network->lanes.items[index])
                                       : strip_of_connection(cells, index - network->lanes.count);

        strip->first_cell = (uint32_t)cell_count;
        strip->open_cells = strip->cell_count = shape_of(cells, index)->cell_count;
        strip->length = shape_of(cells, index)->length;
        strip->cell_length = covered_length(cells, index) / (float)strip->cell_count;
        cell_count += strip->cell_count;
    }
    if (cell_count >= KERB_NONE / 2 || !KERB_ALLOCATE_LINES(cells->taken, cell_count + sizeof(uint64_t)) ||
        !KERB_ALLOCATE_LINES(cells->occupants, cell_count))
        return false;
    for (uint32_t index = 0; index < count; index++)
        cells->signposts[index] = (struct signpost){cells->strips[index].link, cells->strips[index].flags};
    return true;
}
