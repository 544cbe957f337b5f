/* Paints a map's figures and its street names. */
#include "export/view/canvas.h"

#include <stdlib.h>

enum {
    BATCH = 200 /* lines stroked at once: more are slower to fill, and fewer make a larger file */
};

static void trace_figure(const struct kerb_canvas *canvas, const struct kerb_map *map,
                         const struct kerb_figure *figure, bool closed)
{
    const double finest = 0.4; /* pixels between points */
    for (uint32_t i = 0; i < figure->rings.count; i++) {
        struct kerb_vertex_span ring = map->rings.items[figure->rings.first + i];
        struct kerb_vec last = {INFINITY, INFINITY};
        cairo_new_sub_path(canvas->cairo);
        for (uint32_t k = 0; k < ring.count; k++) {
            struct kerb_vec at = kerb_pixel_of(canvas, map->points.items[ring.first + k]);
            if (k + 1 < ring.count && kerb_distance(at, last) < finest)
                continue;
            cairo_line_to(canvas->cairo, at.x, at.y);
            last = at;
        }
        if (closed)
            cairo_close_path(canvas->cairo);
    }
}

static double pixels_wide(const struct kerb_canvas *canvas, const struct kerb_figure *figure)
{
    return kerb_max(figure->width * canvas->scale, figure->pixels);
}

void kerb_paint_figures(const struct kerb_canvas *canvas, const struct kerb_map *map, int lowest, int highest)
{
    cairo_t *cairo = canvas->cairo;
    cairo_save(cairo);
    cairo_set_fill_rule(cairo, CAIRO_FILL_RULE_EVEN_ODD);
    for (uint32_t i = 0; i < map->figures.count; i++) {
        const struct kerb_figure *figure = &map->figures.items[i];
        if (figure->level < lowest || figure->level > highest)
            continue;
        struct kerb_ink ink = kerb_ink_of(figure->ink);
        trace_figure(canvas, map, figure, ink.closed);
        const struct kerb_figure *next = figure + 1;
        if (!ink.fills && i + 1 < map->figures.count && i % BATCH != 0 && next->ink == figure->ink &&
            next->level == figure->level && next->colour == figure->colour &&
            pixels_wide(canvas, next) == pixels_wide(canvas, figure))
            continue;
        kerb_use_colour(canvas, figure->colour);
        if (ink.fills)
            cairo_fill_preserve(cairo);
        if (ink.edge && canvas->scale >= KERB_NEAR_SCALE / 3)
            kerb_use_colour(canvas, ink.edge);
        else if (ink.edge)
            cairo_new_path(cairo);
        const double dashes[] = {ink.dash * canvas->scale, ink.gap * canvas->scale};
        cairo_set_dash(cairo, dashes, ink.gap > 0 ? 2 : 0, 0);
        cairo_set_line_cap(cairo, ink.round ? CAIRO_LINE_CAP_ROUND : CAIRO_LINE_CAP_BUTT);
        cairo_set_line_width(cairo, pixels_wide(canvas, figure) + ink.rim);
        cairo_stroke(cairo);
    }
    cairo_restore(cairo);
}

/* A name that has been written, as a line in pixels. */
struct written {
    struct kerb_vec from, to;
    uint32_t name;
};

struct writings KERB_ARRAY(struct written);

/* The heading, the legend and the scale bar have the corners. */
static bool is_in_corner(const struct kerb_canvas *canvas, struct kerb_vec at)
{
    double em = canvas->em;
    return (at.x < 14 * em && (at.y < 5 * em || at.y > canvas->height - 3.5 * em)) ||
           (at.x > canvas->width - (KERB_KEY_WIDTH + 3) * em && at.y < 8 * em);
}

static bool has_room(const struct kerb_canvas *canvas, const struct writings *writings, struct written own)
{
    const double apart = 2.2 * canvas->em;
    const double repeat = 32 * canvas->em;
    const int probes = 8;
    for (int probe = 0; probe <= probes; probe++) {
        struct kerb_vec at = kerb_between(own.from, own.to, (double)probe / probes);
        if (is_in_corner(canvas, at) || at.x < canvas->em || at.y < canvas->em ||
            at.x > canvas->width - canvas->em || at.y > canvas->height - 2 * canvas->em)
            return false;
        for (uint32_t i = 0; i < writings->count; i++) {
            const struct written *other = &writings->items[i];
            struct kerb_vec near =
                kerb_between(other->from, other->to, kerb_nearest_share(other->from, other->to, at));
            if (kerb_distance(at, near) < (other->name == own.name ? repeat : apart))
                return false;
        }
    }
    return true;
}

bool kerb_paint_labels(const struct kerb_canvas *canvas, const struct kerb_map *map)
{
    static const double shares[] = {0.5,  0.3, 0.7, 0.15,
                                    0.85, 0.4, 0.6}; /* along a stretch, to try in turn */
    const double overhang = 1.25;                    /* of a stretch's length */
    struct writings writings = {0};
    bool ok = true;
    for (uint32_t i = 0; ok && i < map->labels.count; i++) {
        const struct kerb_label *label = &map->labels.items[i];
        const char *name = kerb_graph_name(&map->summary->world->graph, label->name);
        struct kerb_vec from = kerb_pixel_of(canvas, label->from);
        struct kerb_vec to = kerb_pixel_of(canvas, label->to);
        struct kerb_vec along = kerb_unit(from.x <= to.x ? kerb_minus(to, from) : kerb_minus(from, to));
        struct kerb_lettering lettering = {0.85, 0.5, kerb_heading(along), 0x4a4f57ff, .halo = 0xf9f7f2e0};
        double room = overhang * kerb_distance(from, to);
        double width = room > 2 * canvas->em ? kerb_text_width(canvas, name, lettering) : INFINITY;
        /* Beside the street, where it hides no traffic. */
        double aside = label->width / 2 * canvas->scale + 0.8 * canvas->em;
        for (uint32_t k = 0; width <= room && k < KERB_COUNT_OF(shares); k++) {
            struct kerb_vec at = kerb_along(kerb_between(from, to, shares[k]), kerb_left_of(along), -aside);
            struct written own = {kerb_along(at, along, -width / 2), kerb_along(at, along, width / 2),
                                  label->name};
            if (width / 2 > room * kerb_min(shares[k], 1 - shares[k]) || !has_room(canvas, &writings, own))
                continue;
            kerb_paint_text(canvas, name, at, lettering);
            ok = KERB_PUSH(writings, own);
            break;
        }
    }
    free(writings.items);
    return ok;
}
