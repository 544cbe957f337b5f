/* Paints what moves or changes, and the bridges among it: trails, agents and signals. */
#include "export/view/canvas.h"

#include <stdio.h>
#include <stdlib.h>

static const double detailed = 7;  /* pixels long, from which a body has its own shape */
static const double hidden = 0.35; /* the opacity of a body under a bridge or a roof, or in a tunnel */
static const uint32_t glass = 0x1c2530b8;

static void paint_box(const struct kerb_canvas *canvas, struct kerb_vec corner, struct kerb_vec size,
                      uint32_t colour)
{
    kerb_trace_rounded(canvas, corner, size, 0.15);
    kerb_use_colour(canvas, colour);
    cairo_fill(canvas->cairo);
}

/* Which of a vehicle's ends a unit has, as bits. */
enum {
    REAR = 1,
    FRONT = 2
};

/* In metres, with x ahead and y to the right. */
static void paint_lights(const struct kerb_canvas *canvas, const struct kerb_drawn_body *body, double length,
                         unsigned ends)
{
    const double lamp = 0.5; /* m */
    double width = body->rig.width;
    for (int side = 0; side < 2; side++) {
        double y = side ? width / 2 - lamp : -width / 2;
        if (body->sample.lights & KERB_LIGHT_BRAKE && ends & REAR)
            paint_box(canvas, (struct kerb_vec){-length / 2 - 0.15, y}, (struct kerb_vec){0.4, lamp},
                      0xff2a1aff);
        if (!(body->sample.lights & (side ? KERB_LIGHT_RIGHT : KERB_LIGHT_LEFT)))
            continue;
        y += side ? 0.2 : -0.2;
        if (ends & REAR)
            paint_box(canvas, (struct kerb_vec){0.2 - length / 2, y}, (struct kerb_vec){lamp, lamp},
                      0xffc21aff);
        if (ends & FRONT)
            paint_box(canvas, (struct kerb_vec){length / 2 - lamp, y}, (struct kerb_vec){lamp, lamp},
                      0xffc21aff);
    }
}

/* Likewise. */
static void paint_details(const struct kerb_canvas *canvas, const struct kerb_drawn_body *body, double length,
                          unsigned ends)
{

    double width = body->rig.width;
    if (body->kind == KERB_CAR && ends & FRONT) {
        paint_box(canvas, (struct kerb_vec){0.08 * length, -0.4 * width},
                  (struct kerb_vec){0.16 * length, 0.8 * width}, glass);
        paint_box(canvas, (struct kerb_vec){-0.36 * length, -0.37 * width},
                  (struct kerb_vec){0.1 * length, 0.74 * width}, glass);
    } else if (ends & FRONT) {
        double back = body->kind == KERB_TRUCK ? 2.2 : 0.9;
        paint_box(canvas, (struct kerb_vec){length / 2 - back, -0.44 * width},
                  (struct kerb_vec){0.5, 0.88 * width}, glass);
    }
    paint_lights(canvas, body, length, ends);
}

static void paint_unit(const struct kerb_canvas *canvas, const struct kerb_drawn_body *body,
                       struct kerb_rectangle unit, unsigned ends, uint32_t colour, bool faint)
{
    cairo_t *cairo = canvas->cairo;
    struct kerb_vec at = kerb_pixel_of(canvas, unit.centre);
    bool dot = body->rig.length * canvas->scale < detailed;
    cairo_save(cairo);
    cairo_translate(cairo, at.x, at.y);
    if (dot) {
        cairo_arc(cairo, 0, 0, body->kind >= KERB_BICYCLE ? 2.2 : 2.9, 0, 2 * KERB_PI);
    } else {
        cairo_rotate(cairo, -kerb_heading(unit.facing));
        cairo_scale(cairo, canvas->scale, canvas->scale);
        kerb_trace_rounded(canvas, (struct kerb_vec){-unit.half_length, -unit.half_width},
                           (struct kerb_vec){2 * unit.half_length, 2 * unit.half_width},
                           body->kind == KERB_TRUCK || body->kind == KERB_BUS ? 0.25 : 0.55);
    }
    kerb_use_colour(canvas, faint ? kerb_faded(colour, hidden) : colour);
    cairo_fill_preserve(cairo);
    kerb_use_colour(canvas, kerb_faded(KERB_DARK, faint ? hidden : 0.8));
    cairo_set_line_width(cairo, dot ? 0.6 : 0.8 / canvas->scale);
    cairo_stroke(cairo);
    if (!dot && KERB_KIND_BIT(body->kind) & KERB_MOTOR_KINDS)
        paint_details(canvas, body, 2 * unit.half_length, ends);
    else if (!dot)
        kerb_paint_line(canvas, (struct kerb_vec){0, 0}, (struct kerb_vec){unit.half_length, 0}, 0.08,
                        KERB_DARK);
    cairo_restore(cairo);
}

static void paint_body(const struct kerb_canvas *canvas, const struct kerb_drawn_body *body, uint32_t colour,
                       bool faint)
{
    const struct kerb_rig *rig = &body->rig;
    struct kerb_stance stance = kerb_sample_stance(rig, &body->sample);
    if (!kerb_rig_bends(rig) || rig->length * canvas->scale < detailed) {
        paint_unit(canvas, body, kerb_rig_outline(rig, &stance), FRONT | REAR, colour, faint);
        return;
    }
    paint_unit(canvas, body, kerb_rig_leader(rig, &stance), FRONT, colour, faint);
    paint_unit(canvas, body, kerb_rig_trailer(rig, &stance), REAR, colour, faint);
}

static bool covers(const struct kerb_map *map, const struct kerb_figure *figure, struct kerb_vec at)
{
    bool inside = false;
    for (uint32_t i = 0; i < figure->rings.count; i++) {
        struct kerb_vertex_span ring = map->rings.items[figure->rings.first + i];
        for (uint32_t k = 0; k < ring.count; k++) {
            struct kerb_vec a = map->points.items[ring.first + k];
            struct kerb_vec b = map->points.items[ring.first + (k + 1) % ring.count];
            inside ^= (a.y > at.y) != (b.y > at.y) && at.x < a.x + (at.y - a.y) / (b.y - a.y) * (b.x - a.x);
        }
    }
    return inside;
}

static struct kerb_box box_of(const struct kerb_map *map, const struct kerb_figure *figure)
{
    struct kerb_box box = KERB_EMPTY_BOX;
    const struct kerb_vertex_span *first = &map->rings.items[figure->rings.first];
    const struct kerb_vertex_span *last = first + figure->rings.count - 1;
    for (uint32_t i = first->first; i < last->first + last->count; i++)
        kerb_box_include(&box, map->points.items[i], 0);
    return box;
}

static bool is_hidden(const struct kerb_map *map, struct kerb_vec at, int level)
{
    for (uint32_t i = map->figures.count; level >= 0 && i > 0 && map->figures.items[i - 1].level > level; i--)
        if (map->figures.items[i - 1].ink == KERB_INK_ASPHALT && covers(map, &map->figures.items[i - 1], at))
            return true;
    return level < 0;
}

/* Sets `indoors` for each body that is within the outline of a building. False if memory ran out. */
static bool find_indoors(const struct kerb_map *map, bool *indoors)
{
    const double cell = 30; /* m: about a building */
    const struct kerb_run_summary *summary = map->summary;
    struct kerb_box *places = NULL;
    struct kerb_grid grid = {0};
    struct kerb_indices near = {0};
    bool ok = KERB_ALLOCATE(places, summary->bodies.count);
    for (uint32_t i = 0; ok && i < summary->bodies.count; i++) {
        struct kerb_vec at = kerb_sample_at(&summary->bodies.items[i].sample);
        places[i] = (struct kerb_box){at.x, at.y, at.x, at.y};
    }
    ok = ok && kerb_grid_build(&grid, places, summary->bodies.count, cell);
    for (uint32_t i = 0; ok && i < map->figures.count; i++) {
        const struct kerb_figure *figure = &map->figures.items[i];
        if (figure->ink != KERB_INK_BUILDING)
            continue;
        struct kerb_box box = box_of(map, figure);
        ok = kerb_grid_find(&grid, &box, &near);
        for (uint32_t k = 0; ok && k < near.count; k++)
            indoors[near.items[k]] |=
                covers(map, figure, kerb_sample_at(&summary->bodies.items[near.items[k]].sample));
    }
    free(near.items);
    kerb_grid_free(&grid);
    free(places);
    return ok;
}

static uint32_t colour_of(const struct kerb_run_summary *summary, double share_of_top_speed, uint8_t kind,
                          uint32_t serial)
{
    return kerb_agent_colour(kerb_tint_of_kind(summary, summary->settings->agent_tint, kind),
                             share_of_top_speed, kind, serial);
}

/* Of those between two levels: all, or if `faint` only those that are hidden. Whoever is on the ground and
 * `indoors` counts as beneath it. */
static void paint_bodies(const struct kerb_canvas *canvas, const struct kerb_map *map, const bool *indoors,
                         int lowest, int highest, bool faint)
{
    const struct kerb_run_summary *summary = map->summary;
    double top = kerb_run_summary_top_speed(summary) / KERB_KMH;
    for (uint32_t i = 0; kerb_view_shows(summary->settings, KERB_LAYER_AGENTS) && i < summary->bodies.count;
         i++) {
        const struct kerb_drawn_body *body = &summary->bodies.items[i];
        int level = (int)kerb_sample_level(&summary->world->network, &body->sample);
        if (level == 0 && indoors[i])
            level = -1;
        if (level >= lowest && level <= highest &&
            (!faint || is_hidden(map, kerb_sample_at(&body->sample), level)))
            paint_body(canvas, body, colour_of(summary, body->sample.speed / top, body->kind, body->serial),
                       faint);
    }
}

static void paint_trails(const struct kerb_canvas *canvas, const struct kerb_run_summary *summary)
{
    double top = kerb_run_summary_top_speed(summary) / KERB_KMH;
    double span = kerb_min(summary->settings->trails, summary->moment - summary->first);
    for (uint32_t i = 0; i < summary->pieces.count; i++) {
        const struct kerb_trace_piece *piece = &summary->pieces.items[i];
        double age = (summary->moment - piece->time) / span;
        if (!(age >= 0 && age < 1))
            continue;
        uint32_t colour = colour_of(summary, piece->speed / top, piece->kind, piece->serial);
        kerb_paint_line(canvas, kerb_pixel_of(canvas, piece->from), kerb_pixel_of(canvas, piece->to),
                        kerb_max((piece->kind >= KERB_BICYCLE ? 0.06 : 0.5) * canvas->scale, 1.6),
                        kerb_faded(colour, 0.9 - 0.7 * age));
    }
}

static void paint_lamps(const struct kerb_canvas *canvas, const struct kerb_map *map)
{
    const struct kerb_run_summary *summary = map->summary;
    bool numbered =
        kerb_view_shows(summary->settings, KERB_LAYER_CONNECTIONS) && canvas->scale > 2 * KERB_NEAR_SCALE;
    for (uint32_t i = 0; canvas->scale >= KERB_NEAR_SCALE / 2 && i < map->lamps.count; i++) {
        const struct kerb_lamp *lamp = &map->lamps.items[i];
        struct kerb_vec from = kerb_pixel_of(canvas, lamp->from);
        struct kerb_vec to = kerb_pixel_of(canvas, lamp->to);
        if (kerb_view_shows(summary->settings, KERB_LAYER_SIGNALS) && !isnan(summary->moment))
            kerb_paint_line(canvas, from, to, kerb_max(0.7 * canvas->scale, 2.5),
                            kerb_signal_colours[summary->colours[lamp->signal]]);
        if (!numbered)
            continue;
        char number[16];
        (void)snprintf(number, sizeof number, "%u", lamp->signal);
        struct kerb_vec behind = kerb_left_of(kerb_unit(kerb_minus(from, to)));
        kerb_paint_text(
            canvas, number, kerb_along(kerb_between(from, to, 0.5), behind, canvas->em),
            (struct kerb_lettering){0.8, 0.5, 0, KERB_WHITE, kerb_identity_colour(lamp->signal), true});
    }
}

bool kerb_paint_traffic(const struct kerb_canvas *canvas, const struct kerb_map *map)
{
    const struct kerb_run_summary *summary = map->summary;
    bool *indoors = NULL;
    if (!KERB_ALLOCATE(indoors, summary->bodies.count) || !find_indoors(map, indoors)) {
        free(indoors);
        return false;
    }
    bool layered = kerb_map_zoom(map, canvas->scale) == KERB_ZOOM_NEAR && summary->pieces.count == 0 &&
                   summary->heat.squares.count == 0;
    int level = layered ? 0 : KERB_LEVEL_OVERLAY;
    kerb_paint_figures(canvas, map, KERB_LEVEL_BENEATH, level);
    paint_trails(canvas, summary);
    paint_bodies(canvas, map, indoors, 0, level, false);
    while (level < KERB_LEVEL_OVERLAY) {
        level++;
        kerb_paint_figures(canvas, map, level, level);
        paint_bodies(canvas, map, indoors, level, level, false);
    }
    paint_bodies(canvas, map, indoors, KERB_LEVEL_BENEATH, layered ? KERB_LEVEL_OVERLAY : -1, true);
    paint_lamps(canvas, map);
    free(indoors);
    return true;
}
