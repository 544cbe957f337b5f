/* What the parts of a report share. */
#ifndef KERB_EXPORT_REPORT_PARTS_H
#define KERB_EXPORT_REPORT_PARTS_H

#include "export/report/report.h"
#include "export/view/canvas.h"

/* A cell by its column's name, as kerb_comparison_cell gives it. Text is empty, and never NULL. */
double kerb_row_number(const struct kerb_comparison *table, uint32_t row, const char *column,
                       uint32_t alternative);
const char *kerb_row_text(const struct kerb_comparison *table, uint32_t row, const char *column,
                          uint32_t alternative);
double kerb_row_mean(const struct kerb_comparison *table, uint32_t row, const char *column,
                     uint32_t alternative);

/* The place of a row of junctions or turns, which is exactly the same in all the rows of one junction. */
struct kerb_vec kerb_row_place(const struct kerb_comparison *table, uint32_t row);
bool kerb_row_is_at(const struct kerb_comparison *table, uint32_t row, struct kerb_vec place);

/* The level of service of such a row's mean delay. */
const char *kerb_row_level(const struct kerb_comparison *table, uint32_t row, uint32_t alternative);

/* The place of the junction that the map calls `id`, among such rows. */
bool kerb_find_junction_row(const struct kerb_comparison *table, const char *id, struct kerb_vec *place,
                            struct kerb_error *error);

/* Whether a change is worth showing: it clears its interval, or there is none to clear. */
static inline bool kerb_change_counts(const struct kerb_change *change)
{
    return kerb_change_is_clear(change) || (isnan(change->low) && fabs(change->change) > 0);
}

/* The pictures. Each takes its format, size and title from `view`. */

/* Of the measure of view->road_tint, from a table of links. */
bool kerb_draw_change_map(const struct kerb_comparison *links, uint32_t alternative,
                          const struct kerb_view_settings *view, struct kerb_output *output,
                          struct kerb_error *error);

/* A panel for each alternative, from a table of turns. */
bool kerb_draw_turns(const struct kerb_comparison *turns, struct kerb_vec place,
                     const struct kerb_view_settings *view, struct kerb_output *output,
                     struct kerb_error *error);

/* Time against distance, for the route whose row of stage "all" is `first`. */
bool kerb_draw_route(const struct kerb_comparison *routes, uint32_t first,
                     const struct kerb_view_settings *view, struct kerb_output *output,
                     struct kerb_error *error);

enum kerb_report_table {
    KERB_REPORT_SUMMARY,
    KERB_REPORT_LINKS,
    KERB_REPORT_JUNCTIONS,
    KERB_REPORT_TURNS,
    KERB_REPORT_ROUTES, /* has no rows unless routes were asked for */
    KERB_REPORT_TABLE_COUNT
};

bool kerb_write_study_report(const struct kerb_comparison tables[KERB_REPORT_TABLE_COUNT],
                             const struct kerb_report_order *order, struct kerb_output *output,
                             struct kerb_error *error);

#endif
