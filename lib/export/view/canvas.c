#include "export/view/canvas.h"

#include <fontconfig/fontconfig.h>

enum {
    LONGEST_TEXT = 512 /* bytes */
};

void kerb_release_fonts(void)
{
    cairo_debug_reset_static_data();
    FcFini();
}

void kerb_use_colour(const struct kerb_canvas *canvas, uint32_t colour)
{
    cairo_set_source_rgba(canvas->cairo, (colour >> 24) / 255.0, (colour >> 16 & 0xff) / 255.0,
                          (colour >> 8 & 0xff) / 255.0, (colour & 0xff) / 255.0);
}

void kerb_paint_line(const struct kerb_canvas *canvas, struct kerb_vec from, struct kerb_vec to, double width,
                     uint32_t colour)
{
    kerb_use_colour(canvas, colour);
    cairo_set_line_width(canvas->cairo, width);
    cairo_move_to(canvas->cairo, from.x, from.y);
    cairo_line_to(canvas->cairo, to.x, to.y);
    cairo_stroke(canvas->cairo);
}

void kerb_trace_rounded(const struct kerb_canvas *canvas, struct kerb_vec corner, struct kerb_vec size,
                        double radius)
{
    radius = kerb_min(radius, kerb_min(size.x, size.y) / 2);
    cairo_new_sub_path(canvas->cairo);
    for (int i = 0; i < 4; i++)
        cairo_arc(canvas->cairo, corner.x + (i == 0 || i == 3 ? size.x - radius : radius),
                  corner.y + (i < 2 ? size.y - radius : radius), radius, i * KERB_PI / 2,
                  (i + 1) * KERB_PI / 2);
    cairo_close_path(canvas->cairo);
}

double kerb_text_width(const struct kerb_canvas *canvas, const char *text, struct kerb_lettering lettering)
{
    char clean[LONGEST_TEXT];
    kerb_clean_text(clean, sizeof clean, text);
    cairo_select_font_face(canvas->cairo, "DejaVu Sans", CAIRO_FONT_SLANT_NORMAL,
                           lettering.bold ? CAIRO_FONT_WEIGHT_BOLD : CAIRO_FONT_WEIGHT_NORMAL);
    cairo_set_font_size(canvas->cairo, lettering.size * canvas->em);
    cairo_text_extents_t extents;
    cairo_text_extents(canvas->cairo, clean, &extents);
    return extents.x_advance;
}

struct kerb_lettering kerb_text_fitted(const struct kerb_canvas *canvas, const char *text,
                                       struct kerb_lettering lettering, double room)
{
    lettering.size *= kerb_clamp(room / kerb_max(kerb_text_width(canvas, text, lettering), 1), 0.3, 1);
    return lettering;
}

void kerb_paint_text(const struct kerb_canvas *canvas, const char *text, struct kerb_vec at,
                     struct kerb_lettering lettering)
{
    const double baseline = 0.35; /* of the size, below the middle */
    cairo_t *cairo = canvas->cairo;
    char clean[LONGEST_TEXT];
    kerb_clean_text(clean, sizeof clean, text);
    struct kerb_vec start = {-lettering.anchor * kerb_text_width(canvas, clean, lettering),
                             baseline * lettering.size * canvas->em};
    cairo_save(cairo);
    cairo_translate(cairo, at.x, at.y);
    cairo_rotate(cairo, lettering.angle);
    cairo_move_to(cairo, start.x, start.y);
    if (lettering.halo) {
        cairo_text_path(cairo, clean);
        kerb_use_colour(canvas, lettering.halo);
        cairo_set_line_width(cairo, canvas->em / 4);
        cairo_stroke_preserve(cairo);
        kerb_use_colour(canvas, lettering.colour);
        cairo_fill(cairo);
    } else {
        kerb_use_colour(canvas, lettering.colour);
        cairo_show_text(cairo, clean);
        cairo_new_path(cairo);
    }
    cairo_restore(cairo);
}
