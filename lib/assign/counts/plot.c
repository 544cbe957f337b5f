#include "assign/counts/plot.h"

#include "base/c_locale.h"
#include "export/view/plot.h"
#include "measure/counts/counts.h"

static const double picture_size[] = {720, 760}; /* pixels */
static const double text_height = 13;            /* pixels */
static const uint32_t band_colour = 0x3a9a5c26U;
static const uint32_t good_colour = 0x1f5fa8c0U;
static const uint32_t bad_colour = 0xc8441fffU;
enum {
    BAND_POINTS = 100,
    MOST_LABELS = 12
};

static double number_in(const json_t *object, const char *key)
{
    return json_number_value(json_object_get(object, key));
}

/* Counted and modelled, in vehicles an hour. */
static struct kerb_vec flows_of(const json_t *interval)
{
    double scale = 3600 / (number_in(interval, "end") - number_in(interval, "begin"));
    return (struct kerb_vec){number_in(interval, "counted") * scale, number_in(interval, "modelled") * scale};
}

/* The flows above and below a count that have a GEH of 5 are the roots of a quadratic. */
static void paint_band(const struct kerb_plot *plot)
{
    const double squared = KERB_GOOD_GEH * KERB_GOOD_GEH;
    double top = plot->values.north;
    for (int i = -BAND_POINTS; i <= BAND_POINTS; i++) {
        double counted = top * i * i / (BAND_POINTS * BAND_POINTS);
        double modelled =
            counted + squared / 4 + copysign(sqrt(squared * counted + squared * squared / 16), i);
        struct kerb_vec at = kerb_plot_at(plot, counted, kerb_clamp(modelled, 0, top));
        cairo_line_to(plot->canvas->cairo, at.x, at.y);
    }
    kerb_use_colour(plot->canvas, band_colour);
    cairo_fill(plot->canvas->cairo);
    kerb_paint_line(plot->canvas, kerb_plot_at(plot, 0, 0), kerb_plot_at(plot, top, top), 1, KERB_MUTED);
}

/* Names it at its worst count, if that is bad and there is room. */
static void paint_site(const struct kerb_plot *plot, const json_t *site, double radius, int *labels)
{
    const struct kerb_canvas *canvas = plot->canvas;
    const json_t *intervals = json_object_get(site, "intervals");
    double worst = 0;
    struct kerb_vec worst_at = {0};
    for (size_t i = 0; i < json_array_size(intervals); i++) {
        struct kerb_vec flows = flows_of(json_array_get(intervals, i));
        struct kerb_vec at = kerb_plot_at(plot, flows.x, flows.y);
        double geh = number_in(json_array_get(intervals, i), "geh");
        kerb_use_colour(canvas, geh < KERB_GOOD_GEH ? good_colour : bad_colour);
        cairo_new_path(canvas->cairo);
        cairo_arc(canvas->cairo, at.x, at.y, radius, 0, 2 * KERB_PI);
        cairo_fill(canvas->cairo);
        worst_at = geh > worst ? at : worst_at;
        worst = kerb_max(worst, geh);
    }
    bool on_left = worst_at.x > (plot->frame.west + 3 * plot->frame.east) / 4;
    if (worst >= KERB_GOOD_GEH && (*labels)++ < MOST_LABELS)
        kerb_paint_text(canvas, json_string_value(json_object_get(site, "id")),
                        (struct kerb_vec){worst_at.x + (on_left ? -2 : 2) * radius, worst_at.y},
                        (struct kerb_lettering){0.85, on_left, .colour = bad_colour, .halo = KERB_WHITE});
}

static bool paint(const struct kerb_canvas *canvas, const void *report, struct kerb_error *error)
{
    (void)error;
    const json_t *sites = json_object_get(report, "sites");
    const json_t *fit = json_object_get(report, "fit");
    double top = 0;
    for (size_t i = 0; i < json_array_size(sites); i++) {
        const json_t *intervals = json_object_get(json_array_get(sites, i), "intervals");
        for (size_t k = 0; k < json_array_size(intervals); k++) {
            struct kerb_vec flows = flows_of(json_array_get(intervals, k));
            top = kerb_max(top, kerb_max(flows.x, flows.y));
        }
    }
    top = kerb_max(1.08 * top, 100);
    double em = canvas->em;
    const struct kerb_plot plot = {
        canvas, {0, 0, top, top}, {6.5 * em, canvas->height - 4.5 * em, canvas->width - 2 * em, 7 * em}};
    kerb_plot_axes(&plot, "Counted, vehicles an hour", "Modelled, vehicles an hour");
    paint_band(&plot);
    int labels = 0;
    for (size_t i = 0; i < json_array_size(sites); i++)
        paint_site(&plot, json_array_get(sites, i), number_in(fit, "compared") > 500 ? 2 : 4, &labels);
    kerb_paint_text(canvas, "Modelled against counted flow", (struct kerb_vec){plot.frame.west, 2.2 * em},
                    (struct kerb_lettering){1.25, .colour = KERB_DARK, .bold = true});
    char text[200];
    (void)kerb_snprintf(
        text, sizeof text,
        "%.0f %% of %.0f counts have a GEH under 5, which is the shaded band. The mean is %.1f.",
        floor(100 * number_in(fit, "geh_under_5")), number_in(fit, "compared"), number_in(fit, "mean_geh"));
    kerb_paint_text(canvas, text, (struct kerb_vec){plot.frame.west, 4.4 * em},
                    (struct kerb_lettering){1, .colour = KERB_MUTED});
    return true;
}

bool kerb_draw_count_fit(const json_t *report, int format, struct kerb_output *output,
                         struct kerb_error *error)
{
    const struct kerb_drawing_order order = {
        format, picture_size[0], picture_size[1], text_height, KERB_WHITE, "", paint, report};
    return kerb_picture_draw(&order, output, error);
}
