/* The report of a study, from its findings down to single movements. */
#include "export/report/html.h"

#include "base/version.h"

#include <string.h>

enum {
    MOST_RANKED = 12,  /* rows of a table of the greatest changes */
    MOST_DIAGRAMS = 3, /* of junctions, if none are named */
    MOST_LISTED = 40   /* things that one side lacks, of each sort */
};

struct report {
    FILE *file;
    const struct kerb_study *study;
    const struct kerb_comparison *tables;
    const struct kerb_report_order *order;
    struct kerb_error *error;
};

static const struct kerb_reported_quantity TOTALS[] = {
    {"mean_time_s", "Mean journey time", "s", 1, 1, .wish = KERB_WISH_LESS},
    {"mean_delay_s", "Mean delay", "s", 1, 1, .wish = KERB_WISH_LESS},
    {"mean_wait_s", "Mean wait to enter the network", "s", 1, 1, .wish = KERB_WISH_LESS},
    {"mean_stops", "Stops", "a trip", 1, 2, .wish = KERB_WISH_LESS},
    {"departed", "Trips begun", "", 1, 1, .wish = KERB_WISH_MORE},
    {"running", "Trips unfinished at the end", "", 1, 1, .wish = KERB_WISH_LESS},
    {"total_time_s", "Total time", "h", 1 / 3600.0, 2, .wish = KERB_WISH_LESS},
    {"junction_time_s", "Total time within junctions", "h", 1 / 3600.0, 2, .wish = KERB_WISH_NEITHER},
    {"total_distance_m", "Total distance", "km", 1e-3, 1, .wish = KERB_WISH_NEITHER},
    {"speed_m_s", "Mean speed", "km/h", KERB_KMH, 1, .wish = KERB_WISH_NEITHER},
    {"fuel_l", "Fuel", "l", 1, 1, .wish = KERB_WISH_LESS},
    {"co2_kg", "CO2", "kg", 1, 1, .wish = KERB_WISH_LESS}};
static const struct kerb_reported_quantity CONTROL_DELAY = {
    "mean_delay_s", "control delay", "s", 1, 1, KERB_WISH_LESS, true};
static const struct kerb_reported_quantity QUEUE = {"queue95_m", "95th-percentile queue", "m", 1,
                                                    0,           .wish = KERB_WISH_LESS};
static const struct kerb_reported_quantity FLOW = {
    "flow_per_h", "flow", "an hour", 1, 0, .wish = KERB_WISH_NEITHER};
static const struct kerb_reported_quantity ROUTE_TIME = {"time_s", "time", "s", 1, 1, .wish = KERB_WISH_LESS};

static const char *name_of(const struct report *report, uint32_t alternative)
{
    return report->study->alternatives.items[alternative].name;
}

static void write_street(FILE *file, const char *name)
{
    kerb_html_text(file, *name ? name : "(no name)");
}

static void write_clock(FILE *file, double seconds)
{
    double whole = round(fabs(seconds));
    kerb_html(file, "%s%02.0f:%02.0f:%02.0f", seconds < 0 ? "&minus;" : "", floor(whole / 3600),
              floor(fmod(whole, 3600) / 60), fmod(whole, 60));
}

static void write_finding(const struct report *report, uint32_t alternative, const char *name,
                          const char *column, const char *unit)
{
    const struct kerb_comparison *summary = &report->tables[KERB_REPORT_SUMMARY];
    struct kerb_change change =
        kerb_comparison_change(summary, 0, kerb_comparison_column(summary, column), alternative);
    if (isnan(change.change) || change.before == 0)
        return;
    if (change.change == 0 && !(change.low < change.high)) {
        kerb_html(report->file, " %s is the same.", name);
        return;
    }
    kerb_html(report->file, " %s %s by %.1f %s (%.1f %%)", name, change.change < 0 ? "falls" : "rises",
              fabs(change.change), unit, 100 * fabs(change.change / change.before));
    if (kerb_change_is_clear(&change))
        kerb_html(report->file, ", which is beyond the noise of the seeds.");
    else if (isfinite(change.runs_needed))
        kerb_html(report->file, ", which may be noise: more seeds are needed, about %.0f a side.",
                  change.runs_needed);
    else if (isinf(change.runs_needed))
        kerb_html(report->file, ", which may be noise, and is too small for more seeds to settle.");
    else
        kerb_html(report->file, ", which may be noise: more seeds are needed to tell.");
}

static void write_findings(const struct report *report)
{
    const struct kerb_study *study = report->study;
    const struct kerb_comparison *summary = &report->tables[KERB_REPORT_SUMMARY];
    FILE *file = report->file;
    kerb_html(file, "<p>Against <b>");
    kerb_html_text(file, name_of(report, 0));
    kerb_html(file, "</b>, with %u run%s:</p>\n<ul>\n", study->alternatives.items[0].run_count,
              study->alternatives.items[0].run_count == 1 ? "" : "s");
    for (uint32_t i = 1; i < study->alternatives.count; i++) {
        const struct kerb_alternative *scheme = &study->alternatives.items[i];
        kerb_html(file, "<li><b>");
        kerb_html_text(file, scheme->name);
        kerb_html(file, "</b> (%u %s run%s).", scheme->run_count, scheme->pairs ? "paired" : "independent",
                  scheme->run_count == 1 ? "" : "s");
        write_finding(report, i, "Mean journey time", "mean_time_s", "s");
        write_finding(report, i, "CO2", "co2_kg", "kg");
        if (kerb_row_mean(summary, 0, "running", 0) + kerb_row_mean(summary, 0, "running", i) > 0)
            kerb_html(file, " Some trips were unfinished when the runs ended, and the means leave them out.");
        kerb_html(file, "\n");
    }
    kerb_html(file, "</ul>\n");
}

static void write_totals(const struct report *report)
{
    const struct kerb_comparison *summary = &report->tables[KERB_REPORT_SUMMARY];
    FILE *file = report->file;
    kerb_html(file, "<h2>The whole network</h2>\n");
    kerb_html_begin_table(file, report->study, "Means over the runs, and changes with their 95 % intervals");
    for (uint32_t i = 0; i < KERB_COUNT_OF(TOTALS); i++) {
        kerb_html(file, "<tr><th>%s <small>%s</small>", TOTALS[i].name, TOTALS[i].unit);
        kerb_html_end_row(file, summary, 0, &TOTALS[i]);
    }
    /* After the row of all, there is one for each kind. */
    for (uint32_t row = 1; summary->row_count > 2 && row < summary->row_count; row++) {
        kerb_html(file, "<tr><th>%s, %s <small>s</small>", TOTALS->name,
                  kerb_row_text(summary, row, "kind", KERB_NONE));
        kerb_html_end_row(file, summary, row, TOTALS);
    }
    kerb_html_end_table(file);
}

static bool is_whole_route(const struct kerb_comparison *routes, uint32_t row)
{
    return strcmp(kerb_row_text(routes, row, "stage", KERB_NONE), "all") == 0;
}

static bool write_routes(const struct report *report)
{
    const struct kerb_comparison *routes = &report->tables[KERB_REPORT_ROUTES];
    if (routes->row_count == 0)
        return true;
    kerb_html(report->file, "<h2>Journey times</h2>\n");
    kerb_html_begin_table(report->file, report->study,
                          "From end to end, s; empty if nobody drove some stage");
    for (uint32_t row = 0; row < routes->row_count; row++) {
        if (!is_whole_route(routes, row))
            continue;
        kerb_html(report->file, "<tr><th>");
        kerb_html_text(report->file, kerb_row_text(routes, row, "route", KERB_NONE));
        kerb_html_end_row(report->file, routes, row, &ROUTE_TIME);
    }
    kerb_html_end_table(report->file);
    bool ok = true;
    for (uint32_t row = 0; ok && row < routes->row_count; row++) {
        struct kerb_html_picture picture;
        if (!is_whole_route(routes, row))
            continue;
        ok =
            kerb_html_open_picture(&picture, report->order->view, KERB_VIEW_SVG, (struct kerb_vec){580, 380},
                                   report->error) &&
            kerb_html_put_picture(report->file, &picture,
                                  kerb_draw_route(routes, row, &picture.view, &picture.output, report->error),
                                  "half", "Journey time against distance along a route", report->error);
    }
    return ok;
}

struct ranking {
    uint32_t rows[MOST_RANKED], count;
    double merits[MOST_RANKED];
};

/* The rows in which some scheme changes a column most. A change that may be noise counts for less. */
static struct ranking rank(const struct kerb_comparison *table, const char *name,
                           bool (*admits)(const struct kerb_comparison *table, uint32_t row))
{
    const double doubt = 0.2;
    struct ranking ranking = {0};
    uint32_t column = kerb_comparison_column(table, name);
    for (uint32_t row = 0; row < table->row_count; row++) {
        double merit = 0;
        for (uint32_t i = 1; i < table->study->alternatives.count && admits(table, row); i++) {
            struct kerb_change change = kerb_comparison_change(table, row, column, i);
            merit = fmax(merit, fabs(change.change) * (kerb_change_counts(&change) ? 1 : doubt));
        }
        if (merit == 0 || (ranking.count == MOST_RANKED && merit <= ranking.merits[MOST_RANKED - 1]))
            continue;
        ranking.count += ranking.count < MOST_RANKED;
        uint32_t at = ranking.count - 1;
        for (; at > 0 && ranking.merits[at - 1] < merit; at--) {
            ranking.rows[at] = ranking.rows[at - 1];
            ranking.merits[at] = ranking.merits[at - 1];
        }
        ranking.rows[at] = row;
        ranking.merits[at] = merit;
    }
    return ranking;
}

/* The ring of a roundabout belongs to its junction. */
static bool is_street(const struct kerb_comparison *links, uint32_t row)
{
    const struct kerb_common_part *section =
        &links->study->matching.sections.items[kerb_comparison_identity(links, row)];
    return !(kerb_study_world(links->study, section->network)->network.links.items[section->index].flags &
             KERB_LINK_ROUNDABOUT);
}

static bool is_controlled(const struct kerb_comparison *junctions, uint32_t row)
{
    for (uint32_t i = 0; i < junctions->study->alternatives.count; i++) {
        const char *control = kerb_row_text(junctions, row, "control", i);
        if (*control && strcmp(control, "none") != 0)
            return true;
    }
    return false;
}

static const char *compass_point(double bearing)
{
    static const char *const points[] = {"north", "east", "south", "west"};
    return points[lrint(fmod(bearing + 360, 360) / 90) % 4];
}

static void write_link_name(FILE *file, const struct kerb_comparison *links, uint32_t row)
{
    const struct kerb_common_part *section =
        &links->study->matching.sections.items[kerb_comparison_identity(links, row)];
    const struct kerb_network *network = &kerb_study_world(links->study, section->network)->network;
    const struct kerb_link *link = &network->links.items[section->index];
    struct kerb_vec along = kerb_minus(kerb_plan(network->junctions.items[link->to].at),
                                       kerb_plan(network->junctions.items[link->from].at));
    write_street(file, kerb_row_text(links, row, "street", KERB_NONE));
    kerb_html(file, ", %sbound <small>link %u, %.0f m</small>",
              compass_point(90 - kerb_heading(along) / KERB_DEGREES(1)), section->index,
              kerb_row_number(links, row, "length_m", KERB_NONE));
}

static void write_junction_name(FILE *file, const struct kerb_comparison *junctions, uint32_t row)
{
    write_street(file, kerb_row_text(junctions, row, "streets", KERB_NONE));
    kerb_html(file, " <small>junction ");
    kerb_html_text(file, kerb_row_text(junctions, row, "junction", KERB_NONE));
    kerb_html(file, "</small>");
}

static void write_ranked(const struct report *report, const struct kerb_comparison *table,
                         const struct ranking *ranking, const struct kerb_reported_quantity *quantity,
                         const char *caption)
{
    if (ranking->count == 0)
        return;
    kerb_html_begin_table(report->file, report->study, caption);
    for (uint32_t i = 0; i < ranking->count; i++) {
        kerb_html(report->file, "<tr><th>");
        (table == &report->tables[KERB_REPORT_LINKS] ? write_link_name : write_junction_name)(
            report->file, table, ranking->rows[i]);
        kerb_html_end_row(report->file, table, ranking->rows[i], quantity);
    }
    kerb_html_end_table(report->file);
}

/* The links or junctions that one alternative has and another lacks. */
static void write_lacking(const struct report *report, enum kerb_report_table which, uint32_t has,
                          uint32_t lacks)
{
    const struct kerb_comparison *table = &report->tables[which];
    bool links = which == KERB_REPORT_LINKS;
    uint32_t count = 0;
    for (uint32_t row = 0; row < table->row_count; row++) {
        if (!kerb_comparison_exists(table, row, has) || kerb_comparison_exists(table, row, lacks) ||
            !(links ? is_street : is_controlled)(table, row) || ++count > MOST_LISTED)
            continue;
        if (count == 1) {
            kerb_html(report->file, "<p>%s only in ", links ? "Links" : "Junctions");
            kerb_html_text(report->file, name_of(report, has));
            kerb_html(report->file, ":</p>\n<ul>\n");
        }
        kerb_html(report->file, "<li>");
        (links ? write_link_name : write_junction_name)(report->file, table, row);
        kerb_html(report->file, ": %.0f vehicles an hour\n", kerb_row_mean(table, row, "flow_per_h", has));
    }
    if (count > MOST_LISTED)
        kerb_html(report->file, "<li>and %u more, which trajstat lists\n", count - MOST_LISTED);
    if (count > 0)
        kerb_html(report->file, "</ul>\n");
}

static bool write_map(const struct report *report, uint32_t alternative, enum kerb_road_tint tint,
                      const char *alt)
{
    struct kerb_html_picture picture;
    if (!kerb_html_open_picture(&picture, report->order->view, KERB_VIEW_PNG, (struct kerb_vec){1200, 900},
                                report->error))
        return false;
    picture.view.road_tint = (int)tint;
    bool drawn = kerb_draw_change_map(&report->tables[KERB_REPORT_LINKS], alternative, &picture.view,
                                      &picture.output, report->error);
    return kerb_html_put_picture(report->file, &picture, drawn, "whole", alt, report->error);
}

static bool write_roads(const struct report *report)
{
    const struct kerb_comparison *links = &report->tables[KERB_REPORT_LINKS];
    kerb_html(report->file, "<h2>Roads</h2>\n");
    struct ranking ranking = rank(links, FLOW.column, is_street);
    write_ranked(report, links, &ranking, &FLOW, "The links whose flow changes most, vehicles an hour");
    for (uint32_t i = 1; i < report->study->alternatives.count; i++) {
        kerb_html(report->file, "<h3>");
        kerb_html_text(report->file, name_of(report, i));
        kerb_html(report->file, "</h3>\n");
        if (!write_map(report, i, KERB_ROADS_BY_FLOW, "Map of the change in flow") ||
            !write_map(report, i, KERB_ROADS_BY_DELAY, "Map of the change in delay"))
            return false;
        for (enum kerb_report_table which = KERB_REPORT_LINKS; which <= KERB_REPORT_JUNCTIONS; which++) {
            write_lacking(report, which, 0, i);
            write_lacking(report, which, i, 0);
        }
    }
    return true;
}

static void write_movements(const struct report *report, struct kerb_vec place,
                            const struct kerb_reported_quantity *quantity, const char *caption)
{
    const struct kerb_comparison *turns = &report->tables[KERB_REPORT_TURNS];
    FILE *file = report->file;
    kerb_html_begin_table(file, report->study, caption);
    for (uint32_t row = 0; row < turns->row_count; row++) {
        if (!kerb_row_is_at(turns, row, place) || !*kerb_row_text(turns, row, "turn", KERB_NONE))
            continue;
        kerb_html(file, "<tr><th>");
        write_street(file, kerb_row_text(turns, row, "from_street", KERB_NONE));
        kerb_html(file, " %sbound, %s", compass_point(kerb_row_number(turns, row, "from_bearing", KERB_NONE)),
                  kerb_row_text(turns, row, "turn", KERB_NONE));
        kerb_html_end_row(file, turns, row, quantity);
    }
    kerb_html_end_table(file);
}

static bool write_junction(const struct report *report, struct kerb_vec place)
{
    const struct kerb_comparison *junctions = &report->tables[KERB_REPORT_JUNCTIONS];
    for (uint32_t row = 0; row < junctions->row_count; row++) {
        if (kerb_row_is_at(junctions, row, place)) {
            kerb_html(report->file, "<h3>");
            write_junction_name(report->file, junctions, row);
            kerb_html(report->file, "</h3>\n");
        }
    }
    struct kerb_html_picture picture;
    struct kerb_vec size = {1180, 70 + 500 * ceil(report->study->alternatives.count / 2.0)};
    if (!kerb_html_open_picture(&picture, report->order->view, KERB_VIEW_SVG, size, report->error) ||
        !kerb_html_put_picture(report->file, &picture,
                               kerb_draw_turns(&report->tables[KERB_REPORT_TURNS], place, &picture.view,
                                               &picture.output, report->error),
                               "whole", "Turning flows and queues at a junction", report->error))
        return false;
    write_movements(report, place, &CONTROL_DELAY, "Control delay, s, and level of service");
    write_movements(report, place, &QUEUE, "95th-percentile queue, m");
    return true;
}

static bool write_junctions(const struct report *report)
{
    const struct kerb_comparison *junctions = &report->tables[KERB_REPORT_JUNCTIONS];
    const struct kerb_words *named = &report->order->junctions;
    kerb_html(report->file, "<h2>Junctions</h2>\n");
    struct ranking ranking = rank(junctions, "total_delay_s", is_controlled);
    if (ranking.count == 0)
        kerb_html(report->file, "<p>No junction's delay changes.</p>\n");
    write_ranked(report, junctions, &ranking, &CONTROL_DELAY,
                 "Those whose total delay changes most: control delay, s, and level of service");
    write_ranked(report, junctions, &ranking, &QUEUE, "Their longest queues, 95th percentile, m");
    bool ok = true;
    for (uint32_t i = 0; ok && named->count == 0 && i < ranking.count && i < MOST_DIAGRAMS; i++)
        ok = write_junction(report, kerb_row_place(junctions, ranking.rows[i]));
    for (uint32_t i = 0; ok && i < named->count; i++) {
        struct kerb_vec place;
        ok = kerb_find_junction_row(junctions, named->items[i], &place, report->error) &&
             write_junction(report, place);
    }
    return ok;
}

static void write_method(const struct report *report)
{
    const struct kerb_comparison *links = &report->tables[KERB_REPORT_LINKS];
    FILE *file = report->file;
    kerb_html(file, "<h2>How to read this</h2>\n<ul>\n");
    if (links->row_count > 0) {
        double start = kerb_row_number(links, 0, "start_s", KERB_NONE);
        kerb_html(file, "<li>Traffic is counted from ");
        write_clock(file, start);
        kerb_html(file, " to ");
        write_clock(file, start + links->seconds);
        kerb_html(file, ". A trip counts whole if it departs between those times.\n");
    }
    kerb_html(
        file,
        "<li>A change in bold has a 95 %% interval that leaves out zero: blue is better, and red is worse. "
        "One in "
        "grey may be noise. Of many rows with no real change, about one in twenty is bold by chance, and "
        "more "
        "among the greatest changes.\n"
        "<li>Delay is measured against the base's speed limits and free-flow times in every scheme, so a "
        "lower "
        "limit or a diversion adds to it.\n"
        "<li>Levels of service are the Highway Capacity Manual's, by control delay. Its limits are looser at "
        "signals than elsewhere.\n"
        "<li>The manual page trajstat(1) defines each measure, and that tool writes every row as "
        "CSV.\n</ul>\n"
        "<p><small>Kerb " KERB_VERSION ". ");
    kerb_html_text(file, kerb_world_credit(kerb_study_world(report->study, 0)));
    kerb_html(file, "</small></p>\n</html>\n");
}

bool kerb_write_study_report(const struct kerb_comparison tables[KERB_REPORT_TABLE_COUNT],
                             const struct kerb_report_order *order, struct kerb_output *output,
                             struct kerb_error *error)
{
    const struct report report = {output->file, tables->study, tables, order, error};
    kerb_html_begin(report.file, order->view->title ? order->view->title : "Traffic study");
    write_findings(&report);
    write_totals(&report);
    if (!write_routes(&report) || !write_roads(&report) || !write_junctions(&report))
        return false;
    write_method(&report);
    return true;
}
