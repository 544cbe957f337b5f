/* Takes the measures that a picture or the report needs, and no others. */
#include "export/report/parts.h"

#include "export/view/place.h"

#include <string.h>

static const enum kerb_measure MEASURES[KERB_REPORT_TABLE_COUNT] = {KERB_MEASURE_SUMMARY, KERB_MEASURE_LINKS,
                                                                    KERB_MEASURE_JUNCTIONS,
                                                                    KERB_MEASURE_TURNS, KERB_MEASURE_ROUTES};

static bool is_on_street(const struct kerb_comparison *turns, uint32_t row, const char *street)
{
    return !street || strcmp(kerb_row_text(turns, row, "from_street", KERB_NONE), street) == 0 ||
           strcmp(kerb_row_text(turns, row, "to_street", KERB_NONE), street) == 0;
}

/* The junction that is named, or is nearest to the view's point, or else has the movement with the most
 * delay. */
static bool choose_junction(const struct kerb_comparison *turns, const struct kerb_report_order *order,
                            struct kerb_vec *place, struct kerb_error *error)
{
    const struct kerb_view_settings *view = order->view;
    const struct kerb_world *world = kerb_study_world(turns->study, 0);
    const char *street = NULL;
    struct kerb_box box;
    if (order->junctions.count > 0)
        return kerb_find_junction_row(turns, order->junctions.items[0], place, error);
    if (!kerb_choose_place(world, view, &box, error) ||
        (view->street && !kerb_find_street(&world->graph, view->street, &street, error)))
        return false;
    bool pointed = !isnan(view->centre[0]) || !isnan(view->lonlat[0]);
    struct kerb_vec middle = {(box.west + box.east) / 2, (box.south + box.north) / 2};
    double best = -INFINITY;
    for (uint32_t row = 0; row < turns->row_count; row++) {
        double merit = pointed ? -kerb_distance(kerb_row_place(turns, row), middle)
                               : kerb_row_mean(turns, row, "total_delay_s", 0);
        if (merit > best && is_on_street(turns, row, street) &&
            strcmp(kerb_row_text(turns, row, "control", KERB_NONE), "none") != 0) {
            best = merit;
            *place = kerb_row_place(turns, row);
        }
    }
    return isfinite(best) || KERB_FAIL(error, "no junction there has traffic at these times");
}

static bool write_result(const struct kerb_comparison *tables, const struct kerb_report_order *order,
                         struct kerb_output *output, struct kerb_error *error)
{
    struct kerb_vec place = {0, 0};
    if (order->view->format == KERB_VIEW_HTML)
        return kerb_write_study_report(tables, order, output, error);
    if (order->view->chart != KERB_CHART_TURNS)
        return kerb_draw_change_map(&tables[KERB_REPORT_LINKS], 1, order->view, output, error);
    return choose_junction(&tables[KERB_REPORT_TURNS], order, &place, error) &&
           kerb_draw_turns(&tables[KERB_REPORT_TURNS], place, order->view, output, error);
}

bool kerb_study_show(struct kerb_study *study, const struct kerb_report_order *order,
                     struct kerb_output *output, struct kerb_warnings *warnings, struct kerb_error *error)
{
    const struct kerb_view_settings *view = order->view;
    bool reports = view->format == KERB_VIEW_HTML;
    if (!reports && view->chart == KERB_CHART_MAP && study->alternatives.count > 2)
        return KERB_FAIL(error,
                         "a map shows one scheme: give --after one folder, or write the report, as html");
    struct kerb_measure_settings measures[KERB_REPORT_TABLE_COUNT];
    for (uint32_t i = 0; i < KERB_REPORT_TABLE_COUNT; i++)
        measures[i] = (struct kerb_measure_settings){.measure = MEASURES[i],
                                                     .from = view->from,
                                                     .to = view->to,
                                                     .warm_up = order->warm_up,
                                                     .kinds = view->kinds,
                                                     .stop_speed = kerb_measure_defaults().stop_speed,
                                                     .queue_speed = kerb_measure_defaults().queue_speed};
    struct kerb_measure_settings *routes = &measures[KERB_REPORT_ROUTES];
    routes->lonlat = kerb_study_world(study, 0)->graph.crs != NULL;
    bool ok = true;
    for (uint32_t i = 0; ok && i < order->routes.count; i++)
        ok = kerb_measure_add_route(routes, order->routes.items[i], error) ||
             KERB_FAIL_WITHIN(error, "--route");
    uint32_t first = KERB_REPORT_SUMMARY;
    uint32_t count = KERB_REPORT_ROUTES + (order->routes.count > 0);
    if (!reports) {
        first = view->chart == KERB_CHART_TURNS ? KERB_REPORT_TURNS : KERB_REPORT_LINKS;
        count = 1;
    }
    struct kerb_comparison tables[KERB_REPORT_TABLE_COUNT] = {0};
    ok = ok && kerb_study_measure(study, measures + first, count, warnings, error);
    for (uint32_t i = 0; ok && i < count; i++)
        ok = kerb_comparison_join(&tables[first + i], study, i, error);
    ok = ok && write_result(tables, order, output, error);
    for (uint32_t i = 0; i < KERB_REPORT_TABLE_COUNT; i++)
        kerb_comparison_free(&tables[i]);
    kerb_measure_settings_free(routes);
    return ok;
}
