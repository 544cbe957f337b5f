/* Agents' centres crossing lines. A centre exactly on a line is on its right, so one that stops there is
 * counted once. Left and right are as seen from the line's first point, facing its second. */
#include "measure/gauge.h"

#include <stdlib.h>

struct crossing {
    double time, speed; /* s; m/s */
    bool to_left;
    struct kerb_vec at;
};

static bool find_crossing(const struct kerb_polyline *line, const struct kerb_stride *stride,
                          struct kerb_period period, struct crossing *crossing)
{
    struct kerb_vec along = kerb_minus(line->items[1], line->items[0]);
    double before = kerb_cross(along, kerb_minus(kerb_sample_at(&stride->from), line->items[0]));
    double after = kerb_cross(along, kerb_minus(kerb_sample_at(&stride->to), line->items[0]));
    if ((before > 0) == (after > 0))
        return false;
    double share = before / (before - after);
    *crossing = (struct crossing){kerb_stride_time(stride, share),
                                  kerb_stride_length(stride) / (stride->end - stride->start), after > 0,
                                  kerb_stride_at(stride, share)};
    double reach = kerb_dot(kerb_minus(crossing->at, line->items[0]), along) / kerb_dot(along, along);
    /* One that sets off from the line crosses just after its stride starts. */
    double time = kerb_max(crossing->time, nextafter(stride->start, INFINITY));
    return reach >= 0 && reach <= 1 && kerb_period_holds(period, time);
}

struct count {
    uint64_t to_left, to_right;
    double speeds, paces; /* summed: m/s and s/m */
};

struct state {
    struct count *counts; /* by line */
};

static bool start(struct kerb_meter *meter)
{
    struct state *state = meter->state;
    return KERB_ALLOCATE(state->counts, meter->places.count) || KERB_NO_MEMORY(meter->error);
}

static void release(struct kerb_meter *meter)
{
    free(((struct state *)meter->state)->counts);
}

static bool count_crossings(struct kerb_meter *meter, const struct kerb_stride *stride,
                            struct kerb_period period)
{
    struct count *counts = ((struct state *)meter->state)->counts;
    for (uint32_t i = 0; i < meter->places.count; i++) {
        struct crossing crossing;
        if (!find_crossing(&meter->places.items[i], stride, period, &crossing))
            continue;
        counts[i].to_left += crossing.to_left;
        counts[i].to_right += !crossing.to_left;
        counts[i].speeds += crossing.speed;
        counts[i].paces += 1 / crossing.speed;
    }
    return true;
}

static const struct kerb_heading FLOW_HEADINGS[] = {{"start_s", KERB_PERIOD, 2},
                                                    {"end_s", KERB_NOTE, 2},
                                                    {"line", KERB_KEY, 0},
                                                    {"length_m", KERB_NOTE, 2},
                                                    {"count", KERB_SUM, 0},
                                                    {"to_left", KERB_SUM, 0},
                                                    {"to_right", KERB_SUM, 0},
                                                    {"flow_per_h", KERB_RATE, 1},
                                                    {"flow_per_m_s", KERB_RATE, 4},
                                                    {"speed_m_s", KERB_MEAN, 2},
                                                    {"harmonic_speed_m_s", KERB_MEAN, 2}};

static bool write_flows(struct kerb_meter *meter, struct kerb_period interval)
{
    struct count *counts = ((struct state *)meter->state)->counts;
    for (uint32_t i = 0; i < meter->places.count; i++) {
        double length = kerb_polyline_length(&meter->places.items[i]);
        double count = (double)(counts[i].to_left + counts[i].to_right);
        double flow = kerb_ratio(count, interval.to - interval.from);
        const struct kerb_value row[KERB_COUNT_OF(FLOW_HEADINGS)] = {
            KERB_NUMBER(interval.from),
            KERB_NUMBER(interval.to),
            KERB_NUMBER(i + 1),
            KERB_NUMBER(length),
            KERB_NUMBER(count),
            KERB_NUMBER(counts[i].to_left),
            KERB_NUMBER(counts[i].to_right),
            KERB_NUMBER(flow * KERB_HOUR),
            KERB_NUMBER(kerb_ratio(flow, length)),
            KERB_NUMBER(kerb_ratio(counts[i].speeds, count)),
            KERB_NUMBER(kerb_ratio(count, counts[i].paces))};
        if (!kerb_sheet_add(meter->sheet, row, meter->error))
            return false;
        counts[i] = (struct count){0};
    }
    return true;
}

const struct kerb_gauge kerb_flow_gauge = {KERB_HEADINGS(FLOW_HEADINGS),
                                           .state_size = sizeof(struct state),
                                           .start = start,
                                           .stride = count_crossings,
                                           .close = write_flows,
                                           .release = release};

static const struct kerb_heading CROSSING_HEADINGS[] = {
    {"t_s", KERB_NOTE, 3},       {"line", KERB_NOTE, 0},      {"id", KERB_NOTE, 0},  {"kind", KERB_NOTE, 0},
    {"direction", KERB_NOTE, 0}, {"speed_m_s", KERB_NOTE, 2}, {"x_m", KERB_NOTE, 2}, {"y_m", KERB_NOTE, 2}};

static bool write_crossings(struct kerb_meter *meter, const struct kerb_stride *stride,
                            struct kerb_period period)
{
    const struct kerb_agent *agent = &meter->agents[stride->to.agent];
    for (uint32_t i = 0; i < meter->places.count; i++) {
        struct crossing crossing;
        if (!find_crossing(&meter->places.items[i], stride, period, &crossing))
            continue;
        const struct kerb_value row[KERB_COUNT_OF(CROSSING_HEADINGS)] = {
            KERB_NUMBER(crossing.time),
            KERB_NUMBER(i + 1),
            KERB_TEXT(agent->id),
            KERB_TEXT(kerb_kind_name(agent->kind)),
            KERB_TEXT(crossing.to_left ? "left" : "right"),
            KERB_NUMBER(crossing.speed),
            KERB_NUMBER(crossing.at.x),
            KERB_NUMBER(crossing.at.y)};
        if (!kerb_sheet_add(meter->sheet, row, meter->error))
            return false;
    }
    return true;
}

const struct kerb_gauge kerb_crossings_gauge = {KERB_HEADINGS(CROSSING_HEADINGS), .stride = write_crossings};
