/* What a picture or a page is asked to show. */
#ifndef KERB_EXPORT_VIEW_SETTINGS_H
#define KERB_EXPORT_VIEW_SETTINGS_H

#include "base/error.h"
#include "geom/plane.h"

enum kerb_view_format {
    KERB_VIEW_PNG,
    KERB_VIEW_SVG,
    KERB_VIEW_PDF,
    KERB_VIEW_HTML
};

enum kerb_chart {
    KERB_CHART_MAP,
    KERB_CHART_TIME_SPACE,
    KERB_CHART_SPEED,
    KERB_CHART_ACCEL,
    KERB_CHART_SECTION,
    KERB_CHART_TURNS
};

enum kerb_road_tint {
    KERB_ROADS_BY_CLASS,
    KERB_ROADS_BY_IDENTITY,
    KERB_ROADS_BY_LIMIT,
    KERB_ROADS_BY_SPEED,
    KERB_ROADS_BY_FLOW,
    KERB_ROADS_BY_DELAY
};

enum kerb_agent_tint {
    KERB_AGENTS_BY_SPEED,
    KERB_AGENTS_BY_KIND,
    KERB_AGENTS_BY_IDENTITY
};

enum kerb_heat_measure {
    KERB_HEAT_NONE,
    KERB_HEAT_DENSITY,
    KERB_HEAT_SPEED
};

enum kerb_layer {
    KERB_LAYER_BUILDINGS,
    KERB_LAYER_AREAS,
    KERB_LAYER_ROADS,
    KERB_LAYER_MARKINGS,
    KERB_LAYER_NAMES,
    KERB_LAYER_CONNECTIONS,
    KERB_LAYER_SIGNALS,
    KERB_LAYER_HEAT,
    KERB_LAYER_AGENTS,
    KERB_LAYER_LEGEND,
    KERB_LAYER_TERRAIN,
    KERB_LAYER_REGIONS,
    KERB_LAYER_SKETCH,
    KERB_LAYER_COUNT
};

/* The words for each of the above, ended by NULL. */
extern const char *const kerb_view_format_names[];
extern const char *const kerb_chart_names[];
extern const char *const kerb_road_tint_names[];
extern const char *const kerb_agent_tint_names[];
extern const char *const kerb_heat_measure_names[];
extern const char *const kerb_layer_names[];

/* A number that is NaN is chosen to suit the stream. */
struct kerb_view_settings {
    int format, chart, road_tint, agent_tint, heat; /* the enums above */
    uint32_t layers;                                /* a bit for each enum kerb_layer */
    uint32_t kinds;                                 /* of the agents that are drawn and counted */
    double size[2];                                 /* pixels, or points in a PDF */
    const char *title;                              /* may be NULL */

    double centre[2];   /* m */
    double lonlat[2];   /* degrees, in place of `centre` */
    const char *street; /* may be NULL */
    double radius;      /* m from the centre to the nearer edges */
    bool reverse;       /* a time-space diagram follows the street's other direction */

    double at;        /* s */
    double from, to;  /* s: what is counted or played; either may be infinite */
    double trails;    /* s */
    double square;    /* m: the side of a heat map's squares */
    double megabytes; /* the most that a page may take */
};

struct kerb_view_settings kerb_view_defaults(void);

/* Shows or hides each layer of a list with commas between. */
bool kerb_view_switch_layers(struct kerb_view_settings *settings, const char *list, bool shown,
                             struct kerb_error *error);

/* False if the file's extension is that of no format. */
bool kerb_view_format_of(const char *path, int *format);

bool kerb_view_needs_tracks(const struct kerb_view_settings *settings);

static inline bool kerb_view_shows(const struct kerb_view_settings *settings, enum kerb_layer layer)
{
    return settings->layers >> layer & 1;
}

#endif
