/* A map as a list of things to paint, in order. Pictures and pages paint the same list, so a new layer needs
 * only an ink and a function that adds its figures. Lengths are metres unless they are called pixels. */
#ifndef KERB_EXPORT_VIEW_MAP_H
#define KERB_EXPORT_VIEW_MAP_H

#include "export/surface.h"
#include "export/view/palette.h"
#include "export/view/run_summary.h"

/* From afar roads are thin lines, then cased lines, and from near by their own surfaces. */
enum {
    KERB_ZOOM_FAR = 1,
    KERB_ZOOM_MIDDLE = 2,
    KERB_ZOOM_NEAR = 4,
    KERB_ZOOM_ANY = 7
};
#define KERB_MIDDLE_SCALE 0.22 /* pixels a metre, from which a zoom begins */
#define KERB_NEAR_SCALE 1.8

/* In the order of painting, within a level. */
enum kerb_ink_name {
    KERB_INK_SHADE,
    KERB_INK_REGION,
    KERB_INK_VERGE,
    KERB_INK_CELLAR,
    KERB_INK_BUILDING, /* which is over whoever is on the ground within it */
    KERB_INK_THREAD,
    KERB_INK_CASING,
    KERB_INK_BRIDGE,
    KERB_INK_STREET,
    KERB_INK_RESERVED_LINE,
    KERB_INK_CLOSED,
    KERB_INK_WALKWAY,
    KERB_INK_PARAPET,
    KERB_INK_ASPHALT,
    KERB_INK_RESERVED,
    KERB_INK_AREA,
    KERB_INK_MARKING, /* and one more for each further enum kerb_marking_type */
    KERB_INK_SHARED = KERB_INK_MARKING + KERB_MARKING_TYPE_COUNT,
    KERB_INK_PASSAGE,
    KERB_INK_STOP_SIGN,
    KERB_INK_MEASURE,
    KERB_INK_CHANGE,
    KERB_INK_CONNECTION,
    KERB_INK_HEAT,
    KERB_INK_SKETCH,
    KERB_INK_COUNT
};

struct kerb_ink {
    uint8_t layer; /* enum kerb_layer */
    uint8_t zooms; /* KERB_ZOOM_* at which it shows */
    bool fills;    /* otherwise it draws lines */
    bool closed;   /* its rings return to their starts */
    bool round;    /* at a line's ends */
    double rim;    /* pixels added to a line's width, or drawn round a fill */
    uint32_t edge; /* the colour of a fill's rim, or 0 for its own */
    double dash, gap;
};

struct kerb_ink kerb_ink_of(enum kerb_ink_name name);

enum {
    KERB_LEVEL_BENEATH = INT8_MIN,
    KERB_LEVEL_OVERLAY = INT8_MAX
};

struct kerb_figure {
    struct kerb_vertex_span rings; /* figures may share them */
    uint32_t colour;
    float width, pixels; /* a line is as wide as the wider of the two */
    uint8_t ink;         /* enum kerb_ink_name */
    int8_t level;
    uint8_t rank; /* within its ink, the higher is painted later */
};

#define KERB_LABEL_BOW 6.0 /* pixels by which a street may stray from its name */

/* A straight stretch of street along which its name may be written. */
struct kerb_label {
    struct kerb_vec from, to;
    uint32_t name; /* in the graph */
    float width;   /* of the street */
    float bow;     /* the most by which the street may stray from it */
    uint8_t road_class;
};

/* The part of a stop line that shows one signal. */
struct kerb_lamp {
    struct kerb_vec from, to; /* from the driver's right */
    uint32_t signal;
};

enum {
    KERB_MOST_SWATCHES = 10,
    KERB_MOST_KEYS = 10,
    KERB_CAPTION_SIZE = 120
};

/* A part of the legend: a ramp from 0 to `top`, or for a change from minus `top`; or else swatches. */
struct kerb_legend_key {
    char title[KERB_CAPTION_SIZE];
    uint8_t layer, zooms;
    enum kerb_ramp ramp;
    double top;
    struct {
        const char *text; /* NULL after the last */
        uint32_t colour;
    } swatches[KERB_MOST_SWATCHES];
};

struct kerb_map {
    const struct kerb_run_summary *summary;
    struct kerb_box box; /* what lies outside it is left out */
    double scale;        /* pixels a metre at which it is to be painted; 0 if at any */
    uint32_t layers;     /* a bit for each enum kerb_layer that it is to have */
    bool paved;          /* it has surfaces, for KERB_ZOOM_NEAR */

    struct KERB_ARRAY(struct kerb_vec) points;
    struct KERB_ARRAY(struct kerb_vertex_span) rings;
    struct KERB_ARRAY(struct kerb_figure) figures;
    struct KERB_ARRAY(struct kerb_label) labels; /* the most deserving first */
    struct KERB_ARRAY(struct kerb_lamp) lamps;
    struct kerb_legend_key keys[KERB_MOST_KEYS];
    uint32_t key_count;
};

/* Fills a map of which the members down to `paved` are set. The caller frees it whatever the result. */
bool kerb_map_compose(struct kerb_map *map, struct kerb_error *error);
void kerb_map_free(struct kerb_map *map);

unsigned kerb_map_zoom(const struct kerb_map *map, double scale);

/* The colour of an agent, or of its trail. */
uint32_t kerb_agent_colour(int tint, double share_of_top_speed, uint8_t kind, uint32_t serial);
struct kerb_legend_key kerb_agent_key(const struct kerb_run_summary *summary, int tint);

/* On a scale of vehicles' speeds a pedestrian would look like a car at a standstill, so among vehicles they
 * keep the colour of their kind. The key says so, and is empty otherwise. */
int kerb_tint_of_kind(const struct kerb_run_summary *summary, int tint, uint8_t kind);
struct kerb_legend_key kerb_walker_key(const struct kerb_run_summary *summary, int tint);

/* Copies a user's text as valid UTF-8 with no controls, cut to fit. */
void kerb_clean_text(char *clean, size_t size, const char *text);

/* For the layers. Each is false if memory ran out. */

bool kerb_map_add_design(struct kerb_map *map);
bool kerb_map_add_ground(struct kerb_map *map);
bool kerb_map_add_roads(struct kerb_map *map, const struct kerb_surface *surface);
bool kerb_map_add_walkways(struct kerb_map *map);
bool kerb_map_add_labels(struct kerb_map *map);
bool kerb_map_add_controls(struct kerb_map *map);
bool kerb_map_add_heat(struct kerb_map *map);
bool kerb_map_add_changes(struct kerb_map *map);

/* Makes a ring of the points pushed since the last. */
bool kerb_map_end_ring(struct kerb_map *map);

/* Gives the rings from `first` on; or none, having taken them back, if they are out of sight. */
struct kerb_vertex_span kerb_map_keep_rings(struct kerb_map *map, uint32_t first);

bool kerb_map_wants(const struct kerb_map *map, enum kerb_ink_name ink);

/* It does nothing for a figure that has no rings, or whose ink is not wanted. */
bool kerb_map_add(struct kerb_map *map, struct kerb_figure figure);
void kerb_map_add_key(struct kerb_map *map, struct kerb_legend_key key);

#endif
