/* Density, speed and flow over polygons and over the squares of a grid, by Edie's definitions. Each stride is
 * cut where it crosses an edge, and only the part inside counts. */
#include "measure/gauge.h"

#include <stdlib.h>
#include <string.h>

#define CROWD_HEADINGS                                                                                       \
    {"time_s", KERB_SUM, 2}, {"distance_m", KERB_SUM, 2}, {"mean_count", KERB_RATE, 3},                      \
        {"density_per_m2", KERB_RATE, 6}, {"flow_per_m_s", KERB_RATE, 6},                                    \
    {                                                                                                        \
        "speed_m_s", KERB_MEAN, 2                                                                            \
    }

enum {
    CROWD_COLUMNS = 6
};

/* Fills the last columns of a row, and adds it. */
static bool add_row(struct kerb_meter *meter, struct kerb_value *row, struct kerb_totals totals, double size,
                    struct kerb_period interval)
{
    double seconds = interval.to - interval.from;
    const struct kerb_value crowd[CROWD_COLUMNS] = {KERB_NUMBER(totals.seconds),
                                                    KERB_NUMBER(totals.metres),
                                                    KERB_NUMBER(kerb_ratio(totals.seconds, seconds)),
                                                    KERB_NUMBER(kerb_ratio(totals.seconds, size * seconds)),
                                                    KERB_NUMBER(kerb_ratio(totals.metres, size * seconds)),
                                                    KERB_NUMBER(kerb_mean_speed(totals))};
    memcpy(row + meter->gauge->column_count - CROWD_COLUMNS, crowd, sizeof crowd);
    return kerb_sheet_add(meter->sheet, row, meter->error);
}

static bool is_inside(const struct kerb_polyline *area, struct kerb_vec point)
{
    bool inside = false;
    for (uint32_t i = 0, before = area->count - 1; i < area->count; before = i++) {
        struct kerb_vec a = area->items[before];
        struct kerb_vec b = area->items[i];
        if ((a.y > point.y) != (b.y > point.y))
            inside ^= point.x < a.x + (b.x - a.x) * (point.y - a.y) / (b.y - a.y);
    }
    return inside;
}

/* The first share of the stride after `share` at which it meets the line of a side; infinite if none. */
static double next_cut(const struct kerb_polyline *area, const struct kerb_stride *stride, double share)
{
    struct kerb_vec from = kerb_sample_at(&stride->from);
    struct kerb_vec span = kerb_minus(kerb_sample_at(&stride->to), from);
    double next = INFINITY;
    for (uint32_t i = 0, before = area->count - 1; i < area->count; before = i++) {
        struct kerb_vec side = kerb_minus(area->items[i], area->items[before]);
        double slant = kerb_cross(span, side);
        double cut = slant != 0 ? kerb_cross(kerb_minus(area->items[i], from), side) / slant : INFINITY;
        if (cut > share && cut < next)
            next = cut;
    }
    return next;
}

struct areas {
    struct kerb_totals *totals; /* by area */
};

static bool start_areas(struct kerb_meter *meter)
{
    struct areas *areas = meter->state;
    return KERB_ALLOCATE(areas->totals, meter->places.count) || KERB_NO_MEMORY(meter->error);
}

static void release_areas(struct kerb_meter *meter)
{
    free(((struct areas *)meter->state)->totals);
}

static bool add_to_areas(struct kerb_meter *meter, const struct kerb_stride *stride,
                         struct kerb_period period)
{
    struct kerb_totals *totals = ((struct areas *)meter->state)->totals;
    double seconds = stride->end - stride->start;
    for (uint32_t i = 0; seconds > 0 && i < meter->places.count; i++) {
        const struct kerb_polyline *area = &meter->places.items[i];
        double last = kerb_min((period.to - stride->start) / seconds, 1);
        double share = kerb_max((period.from - stride->start) / seconds, 0);
        while (share < last) {
            double next = kerb_min(next_cut(area, stride, share), last);
            if (is_inside(area, kerb_stride_at(stride, (share + next) / 2))) {
                totals[i].seconds += (next - share) * seconds;
                totals[i].metres += (next - share) * kerb_stride_length(stride);
            }
            share = next;
        }
    }
    return true;
}

static const struct kerb_heading AREA_HEADINGS[] = {{"start_s", KERB_PERIOD, 2},
                                                    {"end_s", KERB_NOTE, 2},
                                                    {"area", KERB_KEY, 0},
                                                    {"size_m2", KERB_NOTE, 2},
                                                    CROWD_HEADINGS};

static bool write_areas(struct kerb_meter *meter, struct kerb_period interval)
{
    struct kerb_totals *totals = ((struct areas *)meter->state)->totals;
    for (uint32_t i = 0; i < meter->places.count; i++) {
        double size = kerb_area_size(&meter->places.items[i]);
        struct kerb_value row[KERB_COUNT_OF(AREA_HEADINGS)] = {
            KERB_NUMBER(interval.from), KERB_NUMBER(interval.to), KERB_NUMBER(i + 1), KERB_NUMBER(size)};
        if (!add_row(meter, row, totals[i], size, interval))
            return false;
        totals[i] = (struct kerb_totals){0};
    }
    return true;
}

const struct kerb_gauge kerb_density_gauge = {
    KERB_HEADINGS(AREA_HEADINGS), .state_size = sizeof(struct areas),
    .start = start_areas,         .stride = add_to_areas,
    .close = write_areas,         .release = release_areas};

static bool start_grid(struct kerb_meter *meter)
{
    ((struct kerb_heat *)meter->state)->side = meter->settings->cell;
    return true;
}

static void release_grid(struct kerb_meter *meter)
{
    kerb_heat_free(meter->state);
}

static bool add_to_grid(struct kerb_meter *meter, const struct kerb_stride *stride, struct kerb_period period)
{
    return kerb_heat_add(meter->state, stride, period.from, period.to) ||
           kerb_heat_blame(meter->state, meter->error);
}

static const struct kerb_heading GRID_HEADINGS[] = {{"start_s", KERB_PERIOD, 2},
                                                    {"end_s", KERB_NOTE, 2},
                                                    {"x_m", KERB_KEY, 3},
                                                    {"y_m", KERB_KEY, 3},
                                                    CROWD_HEADINGS};

static bool write_grid(struct kerb_meter *meter, struct kerb_period interval)
{
    struct kerb_heat *heat = meter->state;
    kerb_heat_sort(heat);
    for (uint32_t i = 0; i < heat->squares.count; i++) {
        const struct kerb_square *square = &heat->squares.items[i];
        struct kerb_value row[KERB_COUNT_OF(GRID_HEADINGS)] = {
            KERB_NUMBER(interval.from), KERB_NUMBER(interval.to),
            KERB_NUMBER(((double)square->column + 0.5) * heat->side),
            KERB_NUMBER(((double)square->row + 0.5) * heat->side)};
        if (!add_row(meter, row, square->totals, heat->side * heat->side, interval))
            return false;
    }
    kerb_heat_free(heat);
    return true;
}

const struct kerb_gauge kerb_grid_gauge = {
    KERB_HEADINGS(GRID_HEADINGS), .state_size = sizeof(struct kerb_heat),
    .start = start_grid,          .stride = add_to_grid,
    .close = write_grid,          .release = release_grid};
