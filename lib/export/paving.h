/* What the stages that build a surface share. Each is false if memory ran out. */
#ifndef KERB_EXPORT_PAVING_H
#define KERB_EXPORT_PAVING_H

#include "export/surface.h"

struct kerb_paving {
    struct kerb_surface *surface;
    const struct kerb_network *network;
    struct kerb_surface_settings settings;
    double offside; /* 1 where the middle of the road is on a driver's left, and otherwise -1 */
};

bool kerb_pave_junctions(const struct kerb_paving *paving);
bool kerb_pave_stops(const struct kerb_paving *paving, const struct kerb_graph *graph);

/* Makes a patch of a ring that runs as a carriageway's does. */
bool kerb_pave_strip(const struct kerb_paving *paving, struct kerb_vertex_span ring, struct kerb_patch patch);

bool kerb_mark_link(const struct kerb_paving *paving, uint32_t link);
bool kerb_paint_markings(struct kerb_surface *surface);

/* `left` m to the left of a station. */
static inline struct kerb_point kerb_beside(const struct kerb_station *station, double left)
{
    struct kerb_vec facing = kerb_facing(station->heading);
    return (struct kerb_point){station->x - left * facing.y, station->y + left * facing.x, station->z};
}

static inline const struct kerb_station *kerb_lane_stations(const struct kerb_network *network, uint32_t lane)
{
    return network->stations.items + network->lanes.items[lane].shape.first_station;
}

/* The left (`side` 1) or right (-1) edge of a lane at one of its stations. */
static inline struct kerb_point kerb_lane_edge(const struct kerb_network *network, uint32_t lane,
                                               uint32_t station, double side)
{
    return kerb_beside(kerb_lane_stations(network, lane) + station,
                       side * kerb_lane_half_width(network, lane, station));
}

/* Likewise at its stop line. */
struct kerb_point kerb_stop_line_end(const struct kerb_network *network, uint32_t lane, double side);

/* The last station, after `first`, up to which a lane stays on the level that this sets. */
uint32_t kerb_level_run(const struct kerb_network *network, uint32_t lane, uint32_t first, int8_t *level);

bool kerb_shape_is_wanted(const struct kerb_paving *paving, const struct kerb_shape *shape);

#endif
