/* Paints time-space diagrams and histograms. */
#include "export/view/plot.h"

#include "base/c_locale.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static const uint32_t grid = 0x0000001a;

struct kerb_vec kerb_plot_at(const struct kerb_plot *plot, double x, double y)
{
    const struct kerb_box *values = &plot->values;
    const struct kerb_box *frame = &plot->frame;
    return (struct kerb_vec){
        frame->west + (frame->east - frame->west) * (x - values->west) / (values->east - values->west),
        frame->south + (frame->north - frame->south) * (y - values->south) / (values->north - values->south)};
}

struct kerb_plot kerb_plot_start(const struct kerb_canvas *canvas, struct kerb_box values, double margin)
{
    double em = canvas->em;
    if (!(values.east > values.west))
        values = (struct kerb_box){0, values.south, 1, values.north};
    if (!(values.north > values.south))
        values = (struct kerb_box){values.west, 0, values.east, 1};
    return (struct kerb_plot){
        canvas,
        values,
        {6 * em, canvas->height - 4.5 * em, kerb_max(canvas->width - margin * em, 10 * em), 5 * em}};
}

static void paint_ticks(const struct kerb_plot *plot, bool across)
{
    const struct kerb_canvas *canvas = plot->canvas;
    const struct kerb_box *values = &plot->values;
    double low = across ? values->west : values->south;
    double high = across ? values->east : values->north;
    double step = kerb_round_up(
        (high - low) /
        kerb_max((across ? canvas->width : plot->frame.south - plot->frame.north) / (7 * canvas->em), 3));
    double first = ceil(low / step);
    for (int i = 0; i <= (high - low) / step && (first + i) * step <= high; i++) {
        double value = (first + i) * step + 0.0;
        char text[32];
        (void)kerb_snprintf(text, sizeof text, "%.10g", value);
        struct kerb_vec from =
            across ? kerb_plot_at(plot, value, values->south) : kerb_plot_at(plot, values->west, value);
        kerb_paint_line(canvas, from,
                        across ? kerb_plot_at(plot, value, values->north)
                               : kerb_plot_at(plot, values->east, value),
                        1, grid);
        kerb_paint_text(canvas, text,
                        across ? (struct kerb_vec){from.x, from.y + canvas->em}
                               : (struct kerb_vec){from.x - canvas->em / 2, from.y},
                        (struct kerb_lettering){0.85, across ? 0.5 : 1, .colour = KERB_DARK});
    }
}

void kerb_plot_axes(const struct kerb_plot *plot, const char *across, const char *up)
{
    const struct kerb_canvas *canvas = plot->canvas;
    const struct kerb_box *frame = &plot->frame;
    struct kerb_vec origin = {frame->west, frame->south};
    paint_ticks(plot, true);
    paint_ticks(plot, false);
    kerb_paint_line(canvas, origin, (struct kerb_vec){frame->east, frame->south}, 1, KERB_MUTED);
    kerb_paint_line(canvas, origin, (struct kerb_vec){frame->west, frame->north}, 1, KERB_MUTED);
    kerb_plot_name_axes(plot, across, up);
}

void kerb_plot_name_axes(const struct kerb_plot *plot, const char *across, const char *up)
{
    const struct kerb_canvas *canvas = plot->canvas;
    const struct kerb_box *frame = &plot->frame;
    kerb_paint_text(canvas, across,
                    (struct kerb_vec){(frame->west + frame->east) / 2, frame->south + 2.6 * canvas->em},
                    (struct kerb_lettering){1, 0.5, .colour = KERB_DARK});
    kerb_paint_text(canvas, up,
                    (struct kerb_vec){frame->west - 4.7 * canvas->em, (frame->south + frame->north) / 2},
                    (struct kerb_lettering){1, 0.5, -KERB_PI / 2, .colour = KERB_DARK});
}

void kerb_plot_titles(const struct kerb_plot *plot, const struct kerb_run_summary *summary, const char *title,
                      const char *detail)
{
    double em = plot->canvas->em;
    kerb_paint_text(plot->canvas, summary->settings->title ? summary->settings->title : title,
                    (struct kerb_vec){plot->frame.west, 1.8 * em},
                    (struct kerb_lettering){1.25, .colour = KERB_DARK, .bold = true});
    kerb_paint_text(plot->canvas, detail, (struct kerb_vec){plot->frame.west, 3.5 * em},
                    (struct kerb_lettering){0.85, .colour = KERB_MUTED});
}

/* The name of a street that crosses at the end of a link, or "signals". */
static const char *crossing_street(const struct kerb_world *world, uint32_t link)
{
    const struct kerb_network *network = &world->network;
    const struct kerb_link *own = &network->links.items[link];
    const struct kerb_junction *junction = &network->junctions.items[own->to];
    for (uint32_t i = 0; i < 2 * junction->connection_count; i++) {
        const struct kerb_connection *connection =
            &network->connections.items[junction->first_connection + i / 2];
        uint32_t other = network->lanes.items[i % 2 ? connection->to_lane : connection->from_lane].link;
        const char *name = kerb_graph_name(&world->graph, network->links.items[other].name);
        if (*name && strcmp(name, kerb_graph_name(&world->graph, own->name)) != 0)
            return name;
    }
    return "signals";
}

/* The m along the street of the stop line at the end of a link. */
static double line_of(const struct kerb_run_summary *summary, uint32_t link)
{
    const struct kerb_network *network = &summary->world->network;
    return summary->corridor.stretches[link].from +
           kerb_stop_line(&network->lanes.items[network->links.items[link].first_lane]);
}

/* Each signal's colours, as a bar just beyond its stop line, where it hides no queue. */
static void paint_signals(const struct kerb_plot *plot, const struct kerb_run_summary *summary)
{
    const struct kerb_canvas *canvas = plot->canvas;
    double thickness = 0.4 * canvas->em;
    for (uint32_t i = 0; i < summary->bars.count; i++) {
        const struct kerb_signal_bar *bar = &summary->bars.items[i];
        struct kerb_vec from = kerb_plot_at(plot, bar->from, line_of(summary, bar->link));
        struct kerb_vec to = {kerb_plot_at(plot, bar->to, 0).x, from.y -= thickness / 2};
        kerb_paint_line(canvas, from, to, thickness, kerb_signal_colours[bar->colour]);
    }
    double written = INFINITY; /* pixels down, of the last name */
    for (uint32_t i = 0; i < summary->open_bars.count; i++) {
        uint32_t link = summary->corridor.links.items[i];
        struct kerb_vec end = kerb_plot_at(plot, plot->values.east, line_of(summary, link));
        if (summary->open_bars.items[i] == KERB_NONE || written - end.y < 0.8 * canvas->em)
            continue;
        written = end.y;
        const char *name = crossing_street(summary->world, link);
        kerb_paint_text(canvas, name, (struct kerb_vec){end.x + canvas->em / 3, end.y - thickness / 2},
                        kerb_text_fitted(canvas, name, (struct kerb_lettering){0.75, .colour = KERB_MUTED},
                                         canvas->width - end.x - canvas->em / 2));
    }
}

static void paint_time_space(const struct kerb_canvas *canvas, const struct kerb_run_summary *summary)
{
    const struct kerb_charted_street *corridor = &summary->corridor;
    const struct kerb_network *network = &summary->world->network;
    bool along_x = corridor->links.count == 0;
    struct kerb_plot plot = kerb_plot_start(
        canvas,
        (struct kerb_box){kerb_run_summary_from(summary), along_x ? summary->roamed.west : 0,
                          kerb_run_summary_to(summary), along_x ? summary->roamed.east : corridor->length},
        summary->bars.count > 0 ? 9 : 5);
    kerb_plot_axes(&plot, "Time, s", along_x ? "x, m" : "Distance along the street, m");
    double top = kerb_run_summary_top_speed(summary) / KERB_KMH;
    int tint = summary->settings->agent_tint;
    for (uint32_t i = 0; i < summary->pieces.count; i++) {
        const struct kerb_trace_piece *piece = &summary->pieces.items[i];
        kerb_paint_line(canvas, kerb_plot_at(&plot, piece->from.x, piece->from.y),
                        kerb_plot_at(&plot, piece->to.x, piece->to.y), 1.2,
                        kerb_agent_colour(tint, piece->speed / top, piece->kind, piece->serial));
    }
    paint_signals(&plot, summary);
    const char *name = "";
    char detail[KERB_CAPTION_SIZE] = "";
    int used = 0;
    if (!along_x) {
        const struct kerb_link *first = &network->links.items[corridor->links.items[0]];
        struct kerb_vec from = kerb_plan(network->junctions.items[first->from].at);
        name = kerb_graph_name(&summary->world->graph, first->name);
        used = kerb_snprintf(detail, sizeof detail, "Going %s from %.0f, %.0f. ",
                             kerb_corridor_direction(corridor, network), from.x, from.y);
    }
    if (summary->one_in > 1)
        (void)snprintf(detail + used, sizeof detail - (size_t)used, "1 agent in %u is drawn.",
                       summary->one_in);
    kerb_plot_titles(&plot, summary, *name ? name : "Time and space", detail);
    struct kerb_legend_key key = kerb_agent_key(summary, tint);
    if (tint != KERB_AGENTS_BY_IDENTITY && kerb_view_shows(summary->settings, KERB_LAYER_LEGEND))
        (void)kerb_paint_key(
            canvas, &key, (struct kerb_vec){plot.frame.east - KERB_KEY_WIDTH * canvas->em, canvas->em / 2});
}

/* The share of the samples, in per cent, in `count` bins from `first`. */
static double percentage(const struct kerb_histogram *histogram, int64_t first, int64_t count)
{
    uint64_t sum = 0;
    for (int64_t bin = first; bin < first + count; bin++)
        sum += kerb_histogram_count(histogram, bin);
    return 100 * (double)sum / kerb_max((double)histogram->total, 1);
}

static void paint_histogram(const struct kerb_canvas *canvas, const struct kerb_run_summary *summary,
                            bool speed)
{
    const double most_bars = 80;
    const struct kerb_histogram *histogram = speed ? &summary->speeds : &summary->accels;
    int64_t merged = 1;
    while ((double)histogram->counts.count / (double)merged > most_bars)
        merged *= merged == 4 ? 5 : 2;
    int64_t first = (int64_t)floor((double)histogram->first / (double)merged) * merged;
    int64_t end = first;
    double tallest = 0;
    for (; end < histogram->first + histogram->counts.count; end += merged)
        tallest = kerb_max(tallest, percentage(histogram, end, merged));
    double width = histogram->width;
    struct kerb_plot plot = kerb_plot_start(
        canvas, (struct kerb_box){(double)first * width, 0, (double)end * width, 1.05 * tallest}, 2);
    kerb_plot_axes(&plot, speed ? "Speed, km/h" : "Acceleration, m/s\xc2\xb2", "Share of samples, %");
    kerb_use_colour(canvas, kerb_kind_colours[KERB_CAR]);
    for (int64_t bin = first; bin < end; bin += merged) {
        struct kerb_vec top = kerb_plot_at(&plot, (double)bin * width, percentage(histogram, bin, merged));
        struct kerb_vec foot = kerb_plot_at(&plot, (double)(bin + merged) * width, 0);
        cairo_rectangle(canvas->cairo, top.x + 0.5, top.y, foot.x - top.x - 1, foot.y - top.y);
    }
    cairo_fill(canvas->cairo);
    char detail[KERB_CAPTION_SIZE];
    (void)kerb_snprintf(detail, sizeof detail, "%" PRIu64 " samples from %g to %g s, in bins of %g",
                        histogram->total, kerb_run_summary_from(summary), kerb_run_summary_to(summary),
                        width * (double)merged);
    kerb_plot_titles(&plot, summary, speed ? "Speeds" : "Accelerations", detail);
}

void kerb_paint_chart(const struct kerb_canvas *canvas, const struct kerb_run_summary *summary)
{
    if (summary->settings->chart == KERB_CHART_TIME_SPACE)
        paint_time_space(canvas, summary);
    else
        paint_histogram(canvas, summary, summary->settings->chart == KERB_CHART_SPEED);
}
