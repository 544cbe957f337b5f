/* Sets a run beside counts: a row for each of them, with the vehicles that the run has there. */
#include "measure/counts/counter.h"
#include "measure/gauge.h"

#include <stdlib.h>

struct state {
    struct kerb_counts counts;
    struct kerb_counter counter;
};

static bool start(struct kerb_meter *meter)
{
    struct state *state = meter->state;
    const struct kerb_measure_settings *settings = meter->settings;
    const struct kerb_count_files files = {settings->count_files, settings->count_file_count, settings->from,
                                           settings->to};
    state->counter = (struct kerb_counter){&state->counts, .network = &meter->world->network};
    return kerb_counts_read(&state->counts, &files, meter->world, meter->warnings, meter->error) &&
           (KERB_ALLOCATE(state->counter.modelled, state->counts.counts.count) ||
            KERB_NO_MEMORY(meter->error));
}

static void release(struct kerb_meter *meter)
{
    struct state *state = meter->state;
    kerb_counts_free(&state->counts);
    free(state->counter.modelled);
    free(state->counter.wakes.items);
}

static bool add_stride(struct kerb_meter *meter, const struct kerb_stride *stride, struct kerb_period period)
{
    (void)period;
    struct state *state = meter->state;
    enum kerb_kind kind = meter->agents[stride->to.agent].kind;
    return kind == KERB_PEDESTRIAN || kerb_counter_add(&state->counter, stride, kind) ||
           KERB_NO_MEMORY(meter->error);
}

static const struct kerb_heading HEADINGS[] = {
    {"id", KERB_KEY, 0},        {"turn", KERB_KEY, 0},    {"kind", KERB_KEY, 0},  {"start_s", KERB_KEY, 2},
    {"end_s", KERB_KEY, 2},     {"street", KERB_NOTE, 0}, {"link", KERB_NOTE, 0}, {"counted", KERB_NOTE, 1},
    {"modelled", KERB_MEAN, 0}, {"geh", KERB_MEAN, 2},    {"note", KERB_NOTE, 0}};

static bool write_count(struct kerb_meter *meter, uint32_t index)
{
    const struct state *state = meter->state;
    const struct kerb_counts *counts = &state->counts;
    const struct kerb_count *count = &counts->counts.items[index];
    const struct kerb_count_site *site = &counts->sites.items[count->site];
    uint32_t link = site->mismatch ? KERB_NONE : counts->detectors.items[site->first_detector].link;
    uint32_t street = site->mismatch ? 0 : meter->world->network.links.items[link].name;
    double modelled = site->mismatch ? NAN : state->counter.modelled[index];
    struct kerb_site_text note = kerb_site_mismatch(site);
    const struct kerb_value row[KERB_COUNT_OF(HEADINGS)] = {
        KERB_TEXT(kerb_site_name(counts, count->site)),
        KERB_TEXT(kerb_counted_turns[site->turn]),
        KERB_TEXT(kerb_site_kind(site)),
        KERB_NUMBER(count->begin),
        KERB_NUMBER(count->end),
        KERB_TEXT(kerb_graph_name(&meter->world->graph, street)),
        KERB_NUMBER(site->mismatch ? NAN : (double)link),
        KERB_NUMBER(count->vehicles),
        KERB_NUMBER(modelled),
        KERB_NUMBER(kerb_geh(modelled, count->vehicles, count->end - count->begin)),
        KERB_TEXT(note.text)};
    return kerb_sheet_add(meter->sheet, row, meter->error);
}

static bool finish(struct kerb_meter *meter)
{
    const struct kerb_counts *counts = &((const struct state *)meter->state)->counts;
    for (uint32_t i = 0; i < counts->counts.count; i++) {
        const struct kerb_count *count = &counts->counts.items[i];
        if (count->end <= meter->began || count->begin >= meter->latest)
            kerb_warn(meter->warnings, "a count lies outside the times of the run",
                      "%s, from %g to %g s; the run is from %g to %g s",
                      kerb_site_label(counts, count->site).text, count->begin, count->end, meter->began,
                      meter->latest);
        if (!write_count(meter, i))
            return false;
    }
    return true;
}

const struct kerb_gauge kerb_counts_gauge = {KERB_HEADINGS(HEADINGS), .state_size = sizeof(struct state),
                                             .needs_lanes = true,     .start = start,
                                             .stride = add_stride,    .finish = finish,
                                             .release = release};
