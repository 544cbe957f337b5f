/* Makes a PNG, SVG or PDF. Equal inputs give equal bytes. */
#include "export/view/canvas.h"

#include <cairo-pdf.h>
#include <cairo-svg.h>
#include <string.h>

struct sink {
    FILE *file;
    const char *description; /* to go into an SVG, whose text is only outlines; NULL once it has */
    unsigned tags_ended;
};

static void write_description(struct sink *sink)
{
    char clean[4 * KERB_CAPTION_SIZE];
    kerb_clean_text(clean, sizeof clean, sink->description);
    (void)fputs("\n<desc>", sink->file);
    for (const char *at = clean; *at; at++)
        (void)(strchr("<>&", *at) ? fprintf(sink->file, "&#%d;", *at) : fputc(*at, sink->file));
    (void)fputs("</desc>", sink->file);
    sink->description = NULL;
}

/* A failure to write is found when the output is flushed. */
static cairo_status_t take_bytes(void *context, const unsigned char *bytes, unsigned size)
{
    const unsigned opening_tags = 2; /* the XML declaration and the root */
    struct sink *sink = context;
    for (; size > 0 && sink->description; size--, bytes++) {
        (void)fputc(*bytes, sink->file);
        if (*bytes == '>' && ++sink->tags_ended == opening_tags)
            write_description(sink);
    }
    (void)fwrite(bytes, 1, size, sink->file);
    return CAIRO_STATUS_SUCCESS;
}

static cairo_surface_t *make_surface(const struct kerb_drawing_order *order, struct sink *sink)
{
    const double size[] = {order->width, order->height};
    if (order->format == KERB_VIEW_PNG)
        return cairo_image_surface_create(CAIRO_FORMAT_RGB24, (int)size[0], (int)size[1]);
    if (order->format == KERB_VIEW_SVG) {
        sink->description = order->credit;
        cairo_surface_t *surface = cairo_svg_surface_create_for_stream(take_bytes, sink, size[0], size[1]);
        cairo_svg_surface_set_document_unit(surface, CAIRO_SVG_UNIT_PX);
        return surface;
    }
    cairo_surface_t *surface = cairo_pdf_surface_create_for_stream(take_bytes, sink, size[0], size[1]);
    cairo_pdf_surface_set_metadata(surface, CAIRO_PDF_METADATA_CREATE_DATE, "");
    return surface;
}

static bool paint_map(const struct kerb_canvas *canvas, const struct kerb_run_summary *summary,
                      struct kerb_error *error)
{
    struct kerb_map map = {summary, canvas->box, canvas->scale, summary->settings->layers,
                           .paved = summary->world->has_network && canvas->scale >= KERB_NEAR_SCALE};
    bool ok = kerb_map_compose(&map, error);
    if (ok) {
        if (summary->bodies.count > 0 || summary->pieces.count > 0) {
            kerb_map_add_key(&map, kerb_agent_key(summary, summary->settings->agent_tint));
            kerb_map_add_key(&map, kerb_walker_key(summary, summary->settings->agent_tint));
        }
        ok = (kerb_paint_traffic(canvas, &map) && kerb_paint_labels(canvas, &map)) || KERB_NO_MEMORY(error);
        kerb_paint_furniture(canvas, &map);
    }
    kerb_map_free(&map);
    return ok;
}

static void prepare(const struct kerb_canvas *canvas, uint32_t paper)
{
    cairo_font_options_t *options = cairo_font_options_create();
    cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
    cairo_font_options_set_hint_style(options, CAIRO_HINT_STYLE_NONE);
    cairo_font_options_set_hint_metrics(options, CAIRO_HINT_METRICS_OFF);
    cairo_set_font_options(canvas->cairo, options);
    cairo_font_options_destroy(options);
    cairo_set_line_join(canvas->cairo, CAIRO_LINE_JOIN_ROUND);
    kerb_use_colour(canvas, paper);
    cairo_paint(canvas->cairo);
}

bool kerb_picture_draw(const struct kerb_drawing_order *order, struct kerb_output *output,
                       struct kerb_error *error)
{
    struct sink sink = {.file = output->file};
    cairo_surface_t *surface = make_surface(order, &sink);
    const struct kerb_canvas canvas = {cairo_create(surface), order->width, order->height, .em = order->em};
    prepare(&canvas, order->paper);
    bool ok = order->paint(&canvas, order->subject, error);
    cairo_status_t status = cairo_status(canvas.cairo);
    cairo_destroy(canvas.cairo);
    if (ok && !status && order->format == KERB_VIEW_PNG)
        status = cairo_surface_write_to_png_stream(surface, take_bytes, &sink);
    cairo_surface_finish(surface);
    status = status ? status : cairo_surface_status(surface);
    cairo_surface_destroy(surface);
    return ok && (!status ||
                  KERB_FAIL(error, "%s: cannot be drawn: %s", output->name, cairo_status_to_string(status)));
}

static bool paint_summary(const struct kerb_canvas *blank, const void *subject, struct kerb_error *error)
{
    const struct kerb_run_summary *summary = subject;
    struct kerb_canvas canvas = *blank;
    canvas.box = summary->place;
    canvas.scale = canvas.width / (summary->place.east - summary->place.west);
    bool ok = true;
    if (summary->settings->chart == KERB_CHART_MAP)
        ok = paint_map(&canvas, summary, error);
    else if (summary->settings->chart == KERB_CHART_SECTION)
        ok = kerb_paint_section(&canvas, summary, error);
    else
        kerb_paint_chart(&canvas, summary);
    kerb_paint_credit(&canvas, summary->world);
    return ok;
}

bool kerb_picture_write(const struct kerb_run_summary *summary, struct kerb_output *output,
                        struct kerb_error *error)
{
    const struct kerb_view_settings *settings = summary->settings;
    const double *size = settings->size;
    const struct kerb_drawing_order order = {settings->format,
                                             size[0],
                                             size[1],
                                             kerb_max(sqrt(size[0] * size[1]) / 90, 12),
                                             settings->chart == KERB_CHART_MAP ? KERB_PAPER : KERB_WHITE,
                                             kerb_world_credit(summary->world),
                                             paint_summary,
                                             summary};
    return kerb_picture_draw(&order, output, error);
}
