/* The paved surface of a lane network, and the paint on it, as geometry that a picture or a mesh can use.
 * Every body's centre lies on some patch. Patches meet at the ends of lanes, and may overlap a little. */
#ifndef KERB_EXPORT_SURFACE_H
#define KERB_EXPORT_SURFACE_H

#include "base/error.h"
#include "geom/grid.h"
#include "net/network.h"

/* Some vertices in a row. */
struct kerb_vertex_span {
    uint32_t first, count;
};

enum kerb_patch_type {
    KERB_PATCH_CARRIAGEWAY, /* one ring: forwards up its right side, then back down its left, abreast */
    KERB_PATCH_JUNCTION,
    KERB_PATCH_BUS_LANE, /* over the others, with a ring as a carriageway's */
    KERB_PATCH_CYCLE_LANE,
    KERB_PATCH_PAINT /* a marking as triangles, at the road's own height; it has no rings */
};

struct kerb_patch {
    uint32_t first_ring, ring_count;     /* outlines run anticlockwise, and islands clockwise; not closed */
    uint32_t first_corner, corner_count; /* in corners: three a triangle, anticlockwise from above */
    uint32_t source;                     /* its link, junction, lane or marking */
    uint8_t type;                        /* enum kerb_patch_type */
    uint8_t road_class;                  /* enum kerb_road_class: the highest that it carries */
    int8_t level, lowest_level;          /* they differ where a junction joins two levels */
};

enum kerb_marking_type {
    KERB_MARKING_CENTRE,
    KERB_MARKING_LANE,
    KERB_MARKING_STOP,
    KERB_MARKING_GIVE_WAY,
    KERB_MARKING_ARROW,
    KERB_MARKING_CROSSING,
    KERB_MARKING_SOLID,    /* between lanes, or down the centre */
    KERB_MARKING_RESERVED, /* the edge of a bus lane or cycle lane */
    KERB_MARKING_BUS_STOP, /* the box in which buses stand */
    KERB_MARKING_TYPE_COUNT
};

/* How a type of marking is painted, m. A gap of 0 is a solid line. */
struct kerb_brush {
    double width, dash, gap;
};
extern const struct kerb_brush kerb_brushes[KERB_MARKING_TYPE_COUNT];

struct kerb_marking {
    struct kerb_vertex_span line;
    uint8_t type; /* enum kerb_marking_type */
    int8_t level;
};

struct kerb_surface {
    struct KERB_ARRAY(struct kerb_point) vertices;
    struct KERB_ARRAY(struct kerb_vertex_span) rings;
    struct kerb_indices corners; /* vertices */
    struct KERB_ARRAY(struct kerb_patch) patches;
    struct KERB_ARRAY(struct kerb_marking) markings;
};

struct kerb_surface_settings {
    const struct kerb_box *box; /* what lies wholly outside may be left out; NULL for everything */
    bool triangles;             /* fill `corners`, and add a patch of paint for each marking */
};

/* `surface` starts as all zeros, and the caller frees it whatever the result. */
bool kerb_surface_build(struct kerb_surface *surface, const struct kerb_graph *graph,
                        const struct kerb_network *network, struct kerb_surface_settings settings,
                        struct kerb_error *error);
void kerb_surface_free(struct kerb_surface *surface);

/* KERB_PATCH_BUS_LANE or KERB_PATCH_CYCLE_LANE if a lane is one, and otherwise KERB_PATCH_CARRIAGEWAY. */
enum kerb_patch_type kerb_lane_surface(const struct kerb_network *network, uint32_t lane);

/* The line on the offside of a lane at a position, and up to where it stays the same. */
enum kerb_marking_type kerb_offside_line(const struct kerb_network *network, uint32_t lane, float from,
                                         float *to);

/* m of the line on a lane's offside that are solid, other than the edge of a bus lane or cycle lane. */
double kerb_solid_length(const struct kerb_network *network, uint32_t lane);

/* Half the width of a lane at one of its stations, m. Lanes widen on bends. */
double kerb_lane_half_width(const struct kerb_network *network, uint32_t lane, uint32_t station);

/* The whole level on which something at a station's level is drawn. A ramp belongs with its upper end. */
static inline int8_t kerb_whole_level(float level)
{
    return (int8_t)ceil(kerb_clamp(level, INT8_MIN, INT8_MAX) - 0.25);
}

#endif
