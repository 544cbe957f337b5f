/* A picture being painted with cairo, in pixels from its top left corner. */
#ifndef KERB_EXPORT_VIEW_CANVAS_H
#define KERB_EXPORT_VIEW_CANVAS_H

#include "base/files/output.h"
#include "export/view/map.h"

#include <cairo.h>

struct kerb_canvas {
    cairo_t *cairo;
    double width, height; /* pixels */
    double em;            /* pixels: the height of ordinary text */
    struct kerb_box box;  /* the ground that fills it */
    double scale;         /* pixels a metre */
};

/* A picture of whatever a function paints. */
struct kerb_drawing_order {
    int format;               /* enum kerb_view_format, but not HTML */
    double width, height, em; /* pixels */
    uint32_t paper;
    const char *credit;
    bool (*paint)(const struct kerb_canvas *canvas, const void *subject, struct kerb_error *error);
    const void *subject;
};

bool kerb_picture_draw(const struct kerb_drawing_order *order, struct kerb_output *output,
                       struct kerb_error *error);

/* Paints the map or the chart that the summary's settings ask for, and writes it. */
bool kerb_picture_write(const struct kerb_run_summary *summary, struct kerb_output *output,
                        struct kerb_error *error);

/* Frees the fonts that cairo and fontconfig keep. Only for the end of a program. */
void kerb_release_fonts(void);

/* The parts of a picture. Those that can fail are false if memory ran out. */
void kerb_paint_figures(const struct kerb_canvas *canvas, const struct kerb_map *map, int lowest,
                        int highest);
bool kerb_paint_traffic(const struct kerb_canvas *canvas, const struct kerb_map *map);
bool kerb_paint_labels(const struct kerb_canvas *canvas, const struct kerb_map *map);
void kerb_paint_furniture(const struct kerb_canvas *canvas, const struct kerb_map *map);
void kerb_paint_chart(const struct kerb_canvas *canvas, const struct kerb_run_summary *summary);
bool kerb_paint_section(const struct kerb_canvas *canvas, const struct kerb_run_summary *summary,
                        struct kerb_error *error);
void kerb_paint_credit(const struct kerb_canvas *canvas, const struct kerb_world *world);

/* With its top left corner at `at`. Returns its height. */
double kerb_paint_key(const struct kerb_canvas *canvas, const struct kerb_legend_key *key,
                      struct kerb_vec at);

enum {
    KERB_KEY_WIDTH = 13 /* em */
};

/* Far points are drawn in, because cairo's coordinates are fixed-point. */
static inline struct kerb_vec kerb_pixel_of(const struct kerb_canvas *canvas, struct kerb_vec at)
{
    const double farthest = 2e6;
    return (struct kerb_vec){kerb_clamp((at.x - canvas->box.west) * canvas->scale, -farthest, farthest),
                             kerb_clamp((canvas->box.north - at.y) * canvas->scale, -farthest, farthest)};
}

void kerb_use_colour(const struct kerb_canvas *canvas, uint32_t colour);
void kerb_paint_line(const struct kerb_canvas *canvas, struct kerb_vec from, struct kerb_vec to, double width,
                     uint32_t colour);
void kerb_trace_rounded(const struct kerb_canvas *canvas, struct kerb_vec corner, struct kerb_vec size,
                        double radius);

struct kerb_lettering {
    double size;           /* em */
    double anchor;         /* the share of the text that lies before its point */
    double angle;          /* rad, clockwise */
    uint32_t colour, halo; /* a halo of 0 is none */
    bool bold;
};

/* The text may be any bytes. It is centred on its point from top to bottom. */
void kerb_paint_text(const struct kerb_canvas *canvas, const char *text, struct kerb_vec at,
                     struct kerb_lettering lettering);
double kerb_text_width(const struct kerb_canvas *canvas, const char *text, struct kerb_lettering lettering);

/* Text that would be wider than `room` pixels is made smaller. */
struct kerb_lettering kerb_text_fitted(const struct kerb_canvas *canvas, const char *text,
                                       struct kerb_lettering lettering, double room);

#endif
