/* A map of the scheme's network with the changes on its links, and on those of the base that it lacks. */
#include "export/report/parts.h"

#include <stdlib.h>

static const struct quantity {
    const char *column, *title;
    double scale;
} QUANTITIES[] = {[KERB_ROADS_BY_SPEED] = {"speed_m_s", "Change in speed, km/h", KERB_KMH},
                  [KERB_ROADS_BY_FLOW] = {"flow_per_h", "Change in vehicles an hour", 1},
                  [KERB_ROADS_BY_DELAY] = {"delay_s", "Change in delay, vehicle-minutes", 1 / 60.0}};

static bool list_changes(struct kerb_link_changes *changes, const struct kerb_comparison *links,
                         uint32_t alternative, const struct quantity *quantity)
{
    const struct kerb_matching *matching = &links->study->matching;
    uint32_t column = kerb_comparison_column(links, quantity->column);
    for (uint32_t row = 0; row < links->row_count; row++) {
        struct kerb_change change = kerb_comparison_change(links, row, column, alternative);
        if (!kerb_change_counts(&change))
            continue;
        uint64_t section = kerb_comparison_identity(links, row);
        const struct kerb_matched_network *matched =
            &matching->networks.items[kerb_comparison_exists(links, row, alternative) ? alternative : 0];
        for (uint32_t i = matched->members.first[section]; i < matched->members.first[section + 1]; i++)
            if (!KERB_PUSH(changes->links, (struct kerb_link_change){matched, matched->members.members[i],
                                                                     change.change * quantity->scale}))
                return false;
    }
    return true;
}

bool kerb_draw_change_map(const struct kerb_comparison *links, uint32_t alternative,
                          const struct kerb_view_settings *view, struct kerb_output *output,
                          struct kerb_error *error)
{
    const struct kerb_study *study = links->study;
    const struct quantity *quantity =
        &QUANTITIES[view->road_tint < KERB_ROADS_BY_SPEED ? KERB_ROADS_BY_FLOW : view->road_tint];
    bool tested =
        study->alternatives.items[0].run_count > 1 && study->alternatives.items[alternative].run_count > 1;
    struct kerb_link_changes changes = {.drawn = &study->matching.networks.items[alternative],
                                        .title = quantity->title,
                                        .caption = tested ? "Only changes that clear their 95 % interval"
                                                          : "With no more seeds, any of this may be noise"};
    struct kerb_view_settings plain = *view;
    plain.chart = KERB_CHART_MAP;
    plain.road_tint = KERB_ROADS_BY_CLASS;
    plain.layers &= ~(1U << KERB_LAYER_AGENTS | 1U << KERB_LAYER_SIGNALS);
    struct kerb_run_summary summary = {0};
    bool ok = kerb_run_summary_start(&summary, changes.drawn->world, &plain, error) &&
              (list_changes(&changes, links, alternative, quantity) || KERB_NO_MEMORY(error));
    summary.changes = &changes;
    ok = ok && kerb_picture_write(&summary, output, error);
    kerb_run_summary_free(&summary);
    free(changes.links.items);
    return ok;
}
