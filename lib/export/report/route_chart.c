/* The time taken so far along a route, with a line for each alternative. A steep part is where time is lost.
 */
#include "export/report/parts.h"

#include "export/view/plot.h"

#include <string.h>

struct chart {
    const struct kerb_comparison *routes;
    uint32_t first, end; /* the rows of its stages */
};

static uint32_t colour_of(uint32_t alternative)
{
    return alternative ? kerb_identity_colour(alternative - 1) : KERB_DARK;
}

/* The m to a timing point is the base's, so that all lines have their points abreast. */
static struct kerb_vec stage_of(const struct chart *chart, uint32_t row, uint32_t alternative)
{
    return (struct kerb_vec){kerb_row_mean(chart->routes, row, "distance_m", 0),
                             kerb_row_mean(chart->routes, row, "time_s", alternative)};
}

/* As far as someone drove every stage. `plot` may be NULL, to find only where that is. */
static struct kerb_vec trace(const struct chart *chart, uint32_t alternative, const struct kerb_plot *plot)
{
    struct kerb_vec done = {0, 0};
    for (uint32_t row = chart->first; row < chart->end; row++) {
        struct kerb_vec next = kerb_along(done, stage_of(chart, row, alternative), 1);
        if (isnan(next.x + next.y))
            break;
        if (plot)
            kerb_paint_line(plot->canvas, kerb_plot_at(plot, done.x, done.y),
                            kerb_plot_at(plot, next.x, next.y), plot->canvas->em / 6, colour_of(alternative));
        done = next;
    }
    return done;
}

static bool paint(const struct kerb_canvas *canvas, const void *subject, struct kerb_error *error)
{
    (void)error;
    const struct chart *chart = subject;
    const struct kerb_study *study = chart->routes->study;
    struct kerb_box values = {0};
    for (uint32_t i = 0; i < study->alternatives.count; i++)
        kerb_box_include(&values, trace(chart, i, NULL), 0);
    struct kerb_plot plot = kerb_plot_start(canvas, values, 2);
    plot.frame.north = 3 * canvas->em;
    kerb_plot_axes(&plot, "Distance along the route, m", "Journey time, s");
    const char *name = kerb_row_text(chart->routes, chart->first, "route", KERB_NONE);
    struct kerb_lettering heading = {1.1, .colour = KERB_DARK, .bold = true};
    kerb_paint_text(canvas, name, (struct kerb_vec){plot.frame.west, 1.5 * canvas->em},
                    kerb_text_fitted(canvas, name, heading, plot.frame.east - plot.frame.west));
    cairo_set_line_cap(canvas->cairo, CAIRO_LINE_CAP_ROUND);
    for (uint32_t i = 0; i < study->alternatives.count; i++) {
        (void)trace(chart, i, &plot);
        kerb_paint_text(
            canvas, study->alternatives.items[i].name,
            (struct kerb_vec){plot.frame.west + canvas->em, plot.frame.north + (1 + 1.3 * i) * canvas->em},
            (struct kerb_lettering){0.9, .colour = colour_of(i), .bold = true});
    }
    return true;
}

bool kerb_draw_route(const struct kerb_comparison *routes, uint32_t first,
                     const struct kerb_view_settings *view, struct kerb_output *output,
                     struct kerb_error *error)
{
    const double em = 13; /* pixels */
    struct chart chart = {routes, first + 1, first + 1};
    while (chart.end < routes->row_count &&
           strcmp(kerb_row_text(routes, chart.end, "stage", KERB_NONE), "all") != 0)
        chart.end++;
    const struct kerb_drawing_order order = {
        view->format, view->size[0], view->size[1],
        em,           KERB_WHITE,    kerb_world_credit(kerb_study_world(routes->study, 0)),
        paint,        &chart};
    return kerb_picture_draw(&order, output, error);
}
