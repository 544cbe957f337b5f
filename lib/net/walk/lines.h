/* The lines of a map, found by place: its footways, and then the edges of its graph. */
#ifndef KERB_NET_WALK_LINES_H
#define KERB_NET_WALK_LINES_H

#include "geom/grid.h"
#include "net/world.h"

struct kerb_map_lines {
    const struct kerb_world *world;
    uint32_t count;
    uint32_t *first_points; /* by footway */
    bool *laned;            /* by edge: a link follows it */
    struct kerb_box *boxes; /* by line */
    struct kerb_grid grid;  /* of those */
};

/* The world must outlast them. False if memory ran out. The caller frees them either way. */
bool kerb_map_lines_open(struct kerb_map_lines *lines, const struct kerb_world *world);
void kerb_map_lines_free(struct kerb_map_lines *lines);

static inline bool kerb_edge_admits_walkers(const struct kerb_edge *edge)
{
    return (edge->directions[0].access | edge->directions[1].access) & KERB_KIND_BIT(KERB_PEDESTRIAN);
}

/* Whether people walk along its middle: it is a footway, or a road that is open to them and has no lanes. */
bool kerb_map_line_is_path(const struct kerb_map_lines *lines, uint32_t line);

/* An edge as a footway of the width of its lanes. The name is the world's. */
struct kerb_footway kerb_map_line(const struct kerb_map_lines *lines, uint32_t line);

/* The points of all lines have one numbering. */
uint32_t kerb_map_line_first_point(const struct kerb_map_lines *lines, uint32_t line);
struct kerb_foot_point kerb_map_line_point(const struct kerb_map_lines *lines, uint32_t line, uint32_t index);

static inline struct kerb_vec kerb_map_line_place(const struct kerb_map_lines *lines, uint32_t line,
                                                  uint32_t index)
{
    return kerb_foot_place(kerb_map_line_point(lines, line, index));
}

/* m from a line's first point to a later one. */
double kerb_map_line_length(const struct kerb_map_lines *lines, uint32_t line, uint32_t last);

/* Replaces `found` with the lines whose boxes come within `reach` m. False if memory ran out. */
bool kerb_map_lines_near(const struct kerb_map_lines *lines, struct kerb_vec point, double reach,
                         struct kerb_indices *found);

#endif
