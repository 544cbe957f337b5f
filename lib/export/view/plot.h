/* The axes and titles that charts share. */
#ifndef KERB_EXPORT_VIEW_PLOT_H
#define KERB_EXPORT_VIEW_PLOT_H

#include "export/view/canvas.h"

struct kerb_plot {
    const struct kerb_canvas *canvas;
    struct kerb_box values; /* at its edges */
    struct kerb_box frame;  /* pixels; north is the top, and so the lesser */
};

/* `margin` is in em, on the right. */
struct kerb_plot kerb_plot_start(const struct kerb_canvas *canvas, struct kerb_box values, double margin);
struct kerb_vec kerb_plot_at(const struct kerb_plot *plot, double x, double y);
void kerb_plot_axes(const struct kerb_plot *plot, const char *across, const char *up);
void kerb_plot_name_axes(const struct kerb_plot *plot, const char *across, const char *up);
void kerb_plot_titles(const struct kerb_plot *plot, const struct kerb_run_summary *summary, const char *title,
                      const char *detail);

#endif
