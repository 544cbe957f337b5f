/* A junction as a diagram: its arms at their bearings, a band for each movement that is as wide as its flow
 * and has the colour of its level of service, and each approach's queue to scale. All panels share their
 * scales. */
#include "export/report/parts.h"

#include "base/c_locale.h"
#include "base/text/text.h"

#include <stdlib.h>
#include <string.h>

/* In em. */
static const double HUB = 6.5;         /* from the middle to the stop lines */
static const double ARM = 6;           /* from there to an arm's end, which the longest queue reaches */
static const double WIDEST_PORT = 2.6; /* all the bands of one approach or exit */
static const double THINNEST = 0.13, MEDIAN = 0.25, LINE = 1.15, TEXT = 0.85, CAPTION_WIDTH = 12.5;
static const double PANEL_WIDTH = 53, PANEL_HEIGHT = 45, HEADER = 3, FOOTER = 3;

static const uint32_t ROAD = 0xe6e3dcff, MEAN_QUEUE = 0x4a4f57ff, LONG_QUEUE = 0xa9aeb6ff;
static const uint32_t LEVEL_COLOURS[] = {0x2c8c5aff, 0x7fb84aff, 0xe0c22fff,
                                         0xf0932bff, 0xdb4b2fff, 0x8f1630ff};

enum {
    MOST_MOVEMENTS = 144,
    MOST_COLUMNS = 3
};

enum end {
    APPROACH,
    EXIT
};

struct movement {
    uint32_t row;
    uint32_t ports[2];       /* by enum end: sections */
    struct kerb_vec arms[2]; /* the directions in which they lie from the middle, in pixels */
    double angle;            /* rad by which it turns towards the kerb */
    double flow, delay;      /* an hour, and s */
    double queue, queue95;   /* m */
    const char *level;
};

struct diagram {
    const struct kerb_comparison *turns;
    struct kerb_vec place;
    const char *title;
    double kerbside;           /* 1 where traffic keeps right, and -1 where it keeps left */
    double most_flow, longest; /* of any port, an hour; and of any queue, m */
};

struct panel {
    const struct kerb_canvas *canvas;
    const struct diagram *diagram;
    uint32_t alternative;
    struct kerb_vec middle;
    struct movement movements[MOST_MOVEMENTS];
    uint32_t count;
    struct kerb_box captions[2 * MOST_MOVEMENTS]; /* pixels that are taken; north is the greater y */
    uint32_t caption_count;
};

static struct kerb_vec towards_bearing(double degrees)
{
    return (struct kerb_vec){sin(KERB_DEGREES(degrees)), -cos(KERB_DEGREES(degrees))};
}

static int compare_movements(const void *first, const void *second)
{
    const struct movement *a = first;
    const struct movement *b = second;
    return a->angle != b->angle ? (a->angle > b->angle) - (a->angle < b->angle)
                                : (a->row > b->row) - (a->row < b->row);
}

/* In the order in which they lie side by side, from the centre line to the kerb. */
static void list_movements(struct panel *panel)
{
    const struct kerb_comparison *turns = panel->diagram->turns;
    uint32_t own = panel->alternative;
    panel->count = 0;
    for (uint32_t row = 0; row < turns->row_count && panel->count < MOST_MOVEMENTS; row++) {
        if (!kerb_row_is_at(turns, row, panel->diagram->place) || !*kerb_row_text(turns, row, "turn", own))
            continue;
        uint64_t sections = kerb_comparison_identity(turns, row);
        double from = kerb_row_number(turns, row, "from_bearing", own);
        double to = kerb_row_number(turns, row, "to_bearing", own);
        bool back = strcmp(kerb_row_text(turns, row, "turn", own), "back") == 0;
        panel->movements[panel->count++] =
            (struct movement){row,
                              {(uint32_t)(sections >> 32), (uint32_t)sections},
                              {towards_bearing(from + 180), towards_bearing(to)},
                              back ? -KERB_PI : panel->diagram->kerbside * kerb_wrap(KERB_DEGREES(to - from)),
                              kerb_row_mean(turns, row, "flow_per_h", own),
                              kerb_row_mean(turns, row, "mean_delay_s", own),
                              fmax(kerb_row_mean(turns, row, "mean_queue_m", own), 0),
                              fmax(kerb_row_mean(turns, row, "queue95_m", own), 0),
                              kerb_row_level(turns, row, own)};
    }
    qsort(panel->movements, panel->count, sizeof *panel->movements, compare_movements);
}

/* What the movements through one approach or exit come to. */
struct port {
    const struct movement *first;
    uint32_t count;
    double flow, queue, queue95;
    double width,
        before; /* pixels: of all its bands, and of those between the centre line and the one asked for */
};

static double band_width(const struct panel *panel, const struct movement *movement)
{
    return movement->flow > 0 ? kerb_max(WIDEST_PORT * movement->flow / panel->diagram->most_flow, THINNEST) *
                                    panel->canvas->em
                              : 0;
}

static struct port port_of(const struct panel *panel, const struct movement *movement, enum end end)
{
    struct port port = {.first = movement};
    for (const struct movement *other = panel->movements; other < panel->movements + panel->count; other++) {
        if (other->ports[end] != movement->ports[end])
            continue;
        port.first = port.count++ ? port.first : other;
        port.flow += other->flow;
        port.queue = kerb_max(port.queue, other->queue);
        port.queue95 = kerb_max(port.queue95, other->queue95);
        port.before = other == movement ? port.width : port.before;
        port.width += band_width(panel, other);
    }
    return port;
}

/* A point of an arm, so many em from the middle and so many pixels from its centre line towards the port's
 * kerb. */
static struct kerb_vec on_arm(const struct panel *panel, const struct movement *movement, enum end end,
                              double out, double aside)
{
    struct kerb_vec arm = movement->arms[end];
    double side = panel->diagram->kerbside * (end == EXIT ? 1 : -1);
    return kerb_along(kerb_along(panel->middle, arm, out * panel->canvas->em), kerb_left_of(arm),
                      side * (aside + MEDIAN * panel->canvas->em));
}

static void paint_road(const struct panel *panel, const struct movement *movement, enum end end)
{
    const struct kerb_canvas *canvas = panel->canvas;
    struct port port = port_of(panel, movement, end);
    if (port.first != movement)
        return;
    double width = kerb_max(port.width, 0.7 * canvas->em);
    struct kerb_vec line = on_arm(panel, movement, end, HUB, width / 2);
    kerb_paint_line(canvas, line, on_arm(panel, movement, end, HUB + ARM, width / 2), width, ROAD);
    const double queues[] = {port.queue95, port.queue};
    for (int i = 0; end == APPROACH && i < 2; i++)
        kerb_paint_line(
            canvas, line,
            on_arm(panel, movement, end, HUB + ARM * queues[i] / panel->diagram->longest, width / 2), width,
            i ? MEAN_QUEUE : LONG_QUEUE);
    if (end == APPROACH)
        return;
    struct kerb_vec tip = kerb_along(line, movement->arms[end], canvas->em);
    for (int side = -1; side <= 1; side += 2)
        kerb_paint_line(canvas,
                        kerb_along(kerb_along(line, movement->arms[end], canvas->em / 2),
                                   kerb_left_of(movement->arms[end]), side * width / 2.2),
                        tip, canvas->em / 8, KERB_MUTED);
}

static void paint_band(const struct panel *panel, const struct movement *movement)
{
    cairo_t *cairo = panel->canvas->cairo;
    double width = band_width(panel, movement);
    if (width == 0)
        return;
    struct kerb_vec ends[2];
    struct kerb_vec pulls[2];
    for (enum end end = APPROACH; end <= EXIT; end++) {
        double aside = port_of(panel, movement, end).before + width / 2;
        ends[end] = on_arm(panel, movement, end, HUB, aside);
        pulls[end] = on_arm(panel, movement, end, 0.5 * HUB, aside);
    }
    cairo_move_to(cairo, ends[0].x, ends[0].y);
    cairo_curve_to(cairo, pulls[0].x, pulls[0].y, pulls[1].x, pulls[1].y, ends[1].x, ends[1].y);
    kerb_use_colour(panel->canvas, KERB_WHITE);
    cairo_set_line_width(cairo, width + panel->canvas->em / 10);
    cairo_stroke_preserve(cairo);
    kerb_use_colour(panel->canvas, *movement->level ? LEVEL_COLOURS[*movement->level - 'A'] : KERB_MUTED);
    cairo_set_line_width(cairo, width);
    cairo_stroke(cairo);
}

/* Room for some lines beyond the end of an arm, clear of the captions so far. Returns the first line's start.
 */
static struct kerb_vec place_caption(struct panel *panel, struct kerb_vec arm, uint32_t lines)
{
    double em = panel->canvas->em;
    struct kerb_vec half = {CAPTION_WIDTH * em / 2, lines * LINE * em / 2};
    double beyond = kerb_min(half.x / fabs(arm.x), half.y / fabs(arm.y));
    struct kerb_vec at = kerb_along(panel->middle, arm, (HUB + ARM + 0.8) * em + beyond);
    struct kerb_box box = {at.x - half.x, at.y - half.y, at.x + half.x, at.y + half.y};
    for (uint32_t i = 0, moves = 0; i < panel->caption_count && moves < 4 * MOST_MOVEMENTS; i++) {
        if (!kerb_boxes_meet(&box, &panel->captions[i]))
            continue;
        struct kerb_vec step = fabs(arm.y) > fabs(arm.x)
                                   ? (struct kerb_vec){box.west < panel->captions[i].west ? -em : em, 0}
                                   : (struct kerb_vec){0, box.south < panel->captions[i].south ? -em : em};
        box = (struct kerb_box){box.west + step.x, box.south + step.y, box.east + step.x, box.north + step.y};
        moves++;
        i = KERB_NONE;
    }
    panel->captions[panel->caption_count++] = box;
    return (struct kerb_vec){box.west, box.south + LINE * em / 2};
}

static void paint_street(const struct panel *panel, const struct movement *movement, enum end end,
                         struct kerb_vec at)
{
    const char *name = kerb_row_text(panel->diagram->turns, movement->row,
                                     end == EXIT ? "to_street" : "from_street", KERB_NONE);
    name = *name ? name : "(no name)";
    struct kerb_lettering lettering = {TEXT, .colour = KERB_DARK, .bold = end == APPROACH};
    kerb_paint_text(panel->canvas, name, at,
                    kerb_text_fitted(panel->canvas, name, lettering, CAPTION_WIDTH * panel->canvas->em));
}

static void paint_figures(const struct panel *panel, const struct movement *movement, struct kerb_vec at)
{
    static const double tabs[] = {0, 7, 10.7, CAPTION_WIDTH - 0.5}; /* em */
    char cells[KERB_COUNT_OF(tabs)][32] = {""};
    (void)snprintf(cells[0], sizeof *cells, "%s",
                   kerb_row_text(panel->diagram->turns, movement->row, "turn", panel->alternative));
    (void)kerb_snprintf(cells[1], sizeof *cells, "%.0f/h", movement->flow);
    if (!isnan(movement->delay))
        (void)kerb_snprintf(cells[2], sizeof *cells, "%.0f s", movement->delay);
    (void)snprintf(cells[3], sizeof *cells, "%s", movement->level);
    for (uint32_t i = 0; i < KERB_COUNT_OF(tabs); i++)
        kerb_paint_text(panel->canvas, cells[i], (struct kerb_vec){at.x + tabs[i] * panel->canvas->em, at.y},
                        (struct kerb_lettering){TEXT, i > 0, .colour = KERB_DARK});
}

static void paint_approach_caption(struct panel *panel, const struct movement *first)
{
    struct port port = port_of(panel, first, APPROACH);
    if (port.first != first)
        return;
    struct kerb_vec at = place_caption(panel, first->arms[APPROACH], port.count + 2);
    paint_street(panel, first, APPROACH, at);
    for (uint32_t i = 0; i < panel->count; i++) {
        const struct movement *movement =
            &panel->movements[panel->diagram->kerbside > 0 ? i : panel->count - 1 - i];
        if (movement->ports[APPROACH] != first->ports[APPROACH])
            continue;
        at.y += LINE * panel->canvas->em;
        paint_figures(panel, movement, at);
    }
    char text[KERB_CAPTION_SIZE];
    (void)kerb_snprintf(text, sizeof text, "queue %.0f m, 95th %.0f m", port.queue, port.queue95);
    kerb_paint_text(panel->canvas, text, (struct kerb_vec){at.x, at.y + LINE * panel->canvas->em},
                    (struct kerb_lettering){TEXT, .colour = KERB_MUTED});
}

/* An arm that is only an exit has just its name. */
static void paint_exit_caption(struct panel *panel, const struct movement *first)
{
    const double same_arm = 0.9; /* the cosine between two */
    for (uint32_t i = 0; i < panel->count; i++)
        if (kerb_dot(panel->movements[i].arms[APPROACH], first->arms[EXIT]) > same_arm)
            return;
    if (port_of(panel, first, EXIT).first == first)
        paint_street(panel, first, EXIT, place_caption(panel, first->arms[EXIT], 1));
}

static void paint_panel(struct panel *panel)
{
    const struct kerb_canvas *canvas = panel->canvas;
    const struct kerb_comparison *turns = panel->diagram->turns;
    list_movements(panel);
    panel->caption_count = 0;
    double flow = 0;
    for (const struct movement *movement = panel->movements; movement < panel->movements + panel->count;
         movement++) {
        paint_road(panel, movement, APPROACH);
        paint_road(panel, movement, EXIT);
        paint_approach_caption(panel, movement);
        flow += movement->flow;
    }
    for (const struct movement *movement = panel->movements; movement < panel->movements + panel->count;
         movement++) {
        paint_band(panel, movement);
        paint_exit_caption(panel, movement);
    }
    const char *name = turns->study->alternatives.items[panel->alternative].name;
    char text[2 * KERB_CAPTION_SIZE];
    (void)kerb_snprintf(
        text, sizeof text, "%.*s%s%s, %.0f vehicles an hour", KERB_QUOTED(name), *name ? ": " : "",
        panel->count ? kerb_row_text(turns, panel->movements->row, "control", panel->alternative)
                     : "no junction in use",
        flow);
    kerb_paint_text(
        canvas, text,
        (struct kerb_vec){panel->middle.x, panel->middle.y - (PANEL_HEIGHT / 2 - 0.6) * canvas->em},
        (struct kerb_lettering){1.1, 0.5, .colour = KERB_DARK});
}

static void paint_swatch(const struct kerb_canvas *canvas, struct kerb_vec *at, uint32_t colour,
                         const char *text)
{
    struct kerb_lettering lettering = {TEXT, .colour = KERB_DARK};
    if (colour) {
        kerb_paint_line(canvas, *at, (struct kerb_vec){at->x + canvas->em, at->y}, 0.7 * canvas->em, colour);
        at->x += 1.3 * canvas->em;
    }
    kerb_paint_text(canvas, text, *at, lettering);
    at->x += kerb_text_width(canvas, text, lettering) + 0.7 * canvas->em;
}

static void paint_key(const struct kerb_canvas *canvas)
{
    struct kerb_vec at = {canvas->em, canvas->height - 0.7 * FOOTER * canvas->em};
    paint_swatch(canvas, &at, 0, "Level of service");
    for (uint32_t i = 0; i < KERB_COUNT_OF(LEVEL_COLOURS); i++)
        paint_swatch(canvas, &at, LEVEL_COLOURS[i], (char[]){(char)('A' + i), 0});
    paint_swatch(canvas, &at, 0, "  Queue");
    paint_swatch(canvas, &at, MEAN_QUEUE, "mean");
    paint_swatch(canvas, &at, LONG_QUEUE, "95th percentile");
}

static void find_scales(struct diagram *diagram, struct panel *panel)
{
    const double shortest = 20; /* m, so that a trifling queue does not fill its arm */
    diagram->most_flow = 1;
    diagram->longest = shortest;
    for (panel->alternative = 0; panel->alternative < diagram->turns->study->alternatives.count;
         panel->alternative++) {
        list_movements(panel);
        for (uint32_t i = 0; i < 2 * panel->count; i++) {
            struct port port = port_of(panel, &panel->movements[i / 2], i % 2);
            diagram->most_flow = kerb_max(diagram->most_flow, port.flow);
            diagram->longest = kerb_max(diagram->longest, kerb_max(port.queue, port.queue95));
        }
    }
}

static bool paint_diagram(const struct kerb_canvas *blank, const void *subject, struct kerb_error *error)
{
    struct diagram diagram = *(const struct diagram *)subject;
    uint32_t count = diagram.turns->study->alternatives.count;
    struct kerb_canvas canvas = *blank;
    uint32_t columns = 1;
    canvas.em = 0;
    for (uint32_t tried = 1; tried <= count && tried <= MOST_COLUMNS; tried++) {
        double em = kerb_min(canvas.width / (tried * PANEL_WIDTH),
                             canvas.height / (ceil((double)count / tried) * PANEL_HEIGHT + HEADER + FOOTER));
        columns = em > canvas.em ? tried : columns;
        canvas.em = kerb_max(canvas.em, em);
    }
    struct panel *panel;
    if (!KERB_ALLOCATE(panel, 1))
        return KERB_NO_MEMORY(error);
    panel->canvas = &canvas;
    panel->diagram = &diagram;
    find_scales(&diagram, panel);
    double height = (canvas.height - (HEADER + FOOTER) * canvas.em) / ceil((double)count / columns);
    for (panel->alternative = 0; panel->alternative < count; panel->alternative++) {
        uint32_t row = panel->alternative / columns;
        panel->middle = (struct kerb_vec){(panel->alternative % columns + 0.5) * canvas.width / columns,
                                          HEADER * canvas.em + (row + 0.5) * height};
        paint_panel(panel);
    }
    free(panel);
    struct kerb_lettering heading = {1.25, .colour = KERB_DARK, .bold = true};
    kerb_paint_text(&canvas, diagram.title, (struct kerb_vec){canvas.em, HEADER * canvas.em / 2},
                    kerb_text_fitted(&canvas, diagram.title, heading, canvas.width - 2 * canvas.em));
    paint_key(&canvas);
    kerb_paint_credit(&canvas, kerb_study_world(diagram.turns->study, 0));
    return true;
}

bool kerb_draw_turns(const struct kerb_comparison *turns, struct kerb_vec place,
                     const struct kerb_view_settings *view, struct kerb_output *output,
                     struct kerb_error *error)
{
    const struct kerb_world *world = kerb_study_world(turns->study, 0);
    char title[KERB_CAPTION_SIZE] = "";
    for (uint32_t row = 0; !*title && row < turns->row_count; row++)
        if (kerb_row_is_at(turns, row, place))
            (void)snprintf(title, sizeof title, "Flows, control delays and queues at junction %.*s",
                           KERB_QUOTED(kerb_row_text(turns, row, "junction", KERB_NONE)));
    const struct diagram diagram = {turns, place, view->title ? view->title : title,
                                    .kerbside = world->graph.side == KERB_DRIVE_RIGHT ? 1 : -1};
    const struct kerb_drawing_order order = {
        view->format,  view->size[0], view->size[1], 0, KERB_WHITE, kerb_world_credit(world),
        paint_diagram, &diagram};
    return kerb_picture_draw(&order, output, error);
}
