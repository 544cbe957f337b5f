/* Paints what goes round a map: its title, legend, scale bar and credit. */
#include "export/view/canvas.h"

#include "base/c_locale.h"

#include <stdio.h>

static const uint32_t panel = 0xffffffe8;
static const double line_height = 1.35; /* em */
static const double padding = 0.8;      /* em */

static void paint_panel(const struct kerb_canvas *canvas, struct kerb_vec corner, struct kerb_vec size)
{
    kerb_trace_rounded(canvas, corner, size, canvas->em / 3);
    kerb_use_colour(canvas, panel);
    cairo_fill_preserve(canvas->cairo);
    kerb_use_colour(canvas, 0x00000026);
    cairo_set_line_width(canvas->cairo, 1);
    cairo_stroke(canvas->cairo);
}

static double key_height(const struct kerb_canvas *canvas, const struct kerb_legend_key *key)
{
    uint32_t lines = key->top > 0 ? 2 : 0;
    for (uint32_t i = 0; i < KERB_MOST_SWATCHES && key->swatches[i].text; i++)
        lines++;
    return (lines + 1.3) * line_height * canvas->em;
}

static void paint_ramp(const struct kerb_canvas *canvas, const struct kerb_legend_key *key,
                       struct kerb_vec at)
{
    const int ticks = 4;
    double width = KERB_KEY_WIDTH * canvas->em;
    for (int step = 0; step < KERB_RAMP_STEPS; step++)
        kerb_paint_line(canvas, (struct kerb_vec){at.x + width * step / KERB_RAMP_STEPS, at.y},
                        (struct kerb_vec){at.x + width, at.y}, 0.7 * canvas->em,
                        kerb_ramp_colour(key->ramp, (step + 0.5) / KERB_RAMP_STEPS));
    for (int tick = 0; tick <= ticks; tick++) {
        char text[32];
        double share = (double)tick / ticks;
        if (tick % 2 && (key->top >= (key->ramp == KERB_RAMP_CHANGE ? 100 : 1000) || key->top < 1))
            continue;
        double value = key->top * (key->ramp == KERB_RAMP_CHANGE ? 2 * share - 1 : share);
        (void)kerb_snprintf(text, sizeof text, key->ramp == KERB_RAMP_CHANGE && value > 0 ? "+%g" : "%g",
                            value);
        kerb_paint_text(canvas, text, (struct kerb_vec){at.x + width * share, at.y + 1.1 * canvas->em},
                        (struct kerb_lettering){0.8, tick % ticks ? 0.5 : share, .colour = KERB_DARK});
    }
}

double kerb_paint_key(const struct kerb_canvas *canvas, const struct kerb_legend_key *key, struct kerb_vec at)
{
    double em = canvas->em;
    at.y += line_height * em / 2;
    kerb_paint_text(canvas, key->title, at,
                    kerb_text_fitted(canvas, key->title,
                                     (struct kerb_lettering){0.85, .colour = KERB_DARK, .bold = true},
                                     KERB_KEY_WIDTH * em));
    if (key->top > 0)
        paint_ramp(canvas, key, (struct kerb_vec){at.x, at.y + line_height * em});
    for (uint32_t i = 0; i < KERB_MOST_SWATCHES && key->swatches[i].text; i++) {
        at.y += line_height * em;
        kerb_trace_rounded(canvas, (struct kerb_vec){at.x, at.y - 0.3 * em},
                           (struct kerb_vec){1.5 * em, 0.6 * em}, 2);
        kerb_use_colour(canvas, key->swatches[i].colour);
        cairo_fill_preserve(canvas->cairo);
        kerb_use_colour(canvas, 0x00000060);
        cairo_set_line_width(canvas->cairo, 0.8);
        cairo_stroke(canvas->cairo);
        kerb_paint_text(canvas, key->swatches[i].text, (struct kerb_vec){at.x + 2 * em, at.y},
                        (struct kerb_lettering){0.85, .colour = KERB_DARK});
    }
    return key_height(canvas, key);
}

static void paint_legend(const struct kerb_canvas *canvas, const struct kerb_map *map)
{
    double inset = padding * canvas->em;
    struct kerb_vec size = {KERB_KEY_WIDTH * canvas->em + 2 * inset, inset};
    for (uint32_t i = 0; i < map->key_count; i++)
        size.y += key_height(canvas, &map->keys[i]);
    if (map->key_count == 0 || size.x > canvas->width / 2)
        return;
    struct kerb_vec at = {canvas->width - size.x - inset, inset};
    paint_panel(canvas, at, size);
    at = (struct kerb_vec){at.x + inset, at.y + 0.7 * inset};
    for (uint32_t i = 0; i < map->key_count; i++)
        at.y += kerb_paint_key(canvas, &map->keys[i], at);
}

static void paint_scale_bar(const struct kerb_canvas *canvas)
{
    double em = canvas->em;
    double metres = kerb_round_up(canvas->width / 16 / canvas->scale);
    char text[32];
    (void)kerb_snprintf(text, sizeof text, metres < 1000 ? "%g m" : "%g km",
                        metres < 1000 ? metres : metres / 1000);
    struct kerb_lettering lettering = {0.85, .colour = KERB_DARK};
    struct kerb_vec from = {2 * padding * em, canvas->height - (padding + 0.9) * em};
    struct kerb_vec to = {from.x + metres * canvas->scale, from.y};
    paint_panel(canvas, (struct kerb_vec){padding * em, from.y - 0.9 * em},
                (struct kerb_vec){to.x + kerb_text_width(canvas, text, lettering) + em / 2, 1.8 * em});
    kerb_paint_line(canvas, from, to, 0.4 * em, KERB_DARK);
    kerb_paint_line(canvas, kerb_between(from, to, 0.5), (struct kerb_vec){to.x - 1, to.y}, 0.4 * em - 2,
                    KERB_WHITE);
    kerb_paint_text(canvas, text, (struct kerb_vec){to.x + em / 2, to.y}, lettering);
}

void kerb_paint_credit(const struct kerb_canvas *canvas, const struct kerb_world *world)
{
    const char *credit = kerb_world_credit(world);
    if (!*credit)
        return;
    double em = canvas->em;
    struct kerb_lettering lettering = kerb_text_fitted(
        canvas, credit, (struct kerb_lettering){0.8, 1, .colour = KERB_DARK}, 0.6 * canvas->width);
    struct kerb_vec at = {canvas->width - em / 2, canvas->height - 0.7 * em};
    kerb_paint_line(canvas,
                    (struct kerb_vec){at.x - kerb_text_width(canvas, credit, lettering) - em / 2, at.y},
                    (struct kerb_vec){canvas->width, at.y}, 1.4 * em, panel);
    kerb_paint_text(canvas, credit, at, lettering);
}

static void describe_times(const struct kerb_run_summary *summary, char *text, size_t size)
{
    int used = 0;
    *text = '\0';
    if (summary->changes)
        used = kerb_snprintf(text, size, "%s", summary->changes->caption);
    if (summary->links || summary->settings->heat != KERB_HEAT_NONE)
        used = kerb_snprintf(text, size, "From %g to %g s", kerb_run_summary_from(summary),
                             kerb_run_summary_to(summary));
    if (!isnan(summary->moment) && kerb_view_shows(summary->settings, KERB_LAYER_AGENTS))
        used += kerb_snprintf(text + used, size - (size_t)used, "%s %g s", used ? ", and agents at" : "At",
                              summary->moment);
    if (summary->one_in > 1)
        (void)snprintf(text + used, size - (size_t)used, ", with the trails of 1 agent in %u",
                       summary->one_in);
}

static void paint_heading(const struct kerb_canvas *canvas, const struct kerb_run_summary *summary)
{
    char times[2 * KERB_CAPTION_SIZE];
    describe_times(summary, times, sizeof times);
    const char *title = summary->settings->title ? summary->settings->title : "";
    double em = canvas->em;
    struct kerb_lettering large = kerb_text_fitted(
        canvas, title, (struct kerb_lettering){1.25, .colour = KERB_DARK, .bold = true}, canvas->width / 2);
    struct kerb_lettering small = {0.85, .colour = KERB_DARK};
    double title_height = *title ? 1.7 * em : 0;
    if (!*title && !*times)
        return;
    double width = kerb_max(kerb_text_width(canvas, title, large), kerb_text_width(canvas, times, small));
    paint_panel(canvas, (struct kerb_vec){padding * em, padding * em},
                (struct kerb_vec){width + 2 * padding * em, title_height + (*times ? 1.8 : 0.5) * em});
    kerb_paint_text(canvas, title, (struct kerb_vec){2 * padding * em, (padding + 1.1) * em}, large);
    kerb_paint_text(canvas, times, (struct kerb_vec){2 * padding * em, (padding + 0.9) * em + title_height},
                    small);
}

void kerb_paint_furniture(const struct kerb_canvas *canvas, const struct kerb_map *map)
{
    if (kerb_view_shows(map->summary->settings, KERB_LAYER_LEGEND))
        paint_legend(canvas, map);
    paint_heading(canvas, map->summary);
    paint_scale_bar(canvas);
}
