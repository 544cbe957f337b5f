#include "track/totals.h"

#include "base/limits.h"
#include "base/random.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

enum {
    LEAST_SLOTS = 64,
    MOST_SQUARES = 1 << 16 /* of one stride; one that crosses more is a jump, and is left out */
};

void kerb_leg_totals_add(struct kerb_link_totals *link, const struct kerb_network *network,
                         const struct kerb_leg *leg, double from, double to)
{
    if (leg->lane < network->lanes.count) {
        link->entered += leg->enters && leg->start > from && leg->start <= to;
        link->left += leg->leaves && leg->end > from && leg->end <= to;
    }
    double seconds = kerb_min(leg->end, to) - kerb_max(leg->start, from);
    if (seconds <= 0)
        return;
    double speed = (leg->to - leg->from) / (leg->end - leg->start);
    struct kerb_leg part = *leg;
    part.from += speed * kerb_max(from - leg->start, 0);
    part.to = part.from + speed * seconds;
    link->totals.seconds += seconds;
    link->totals.metres += speed * seconds;
    link->free_seconds += kerb_leg_free_time(&part, network);
}

void kerb_link_totals_add(struct kerb_link_totals *links, const struct kerb_network *network,
                          const struct kerb_stride *stride, double from, double to)
{
    struct kerb_leg legs[KERB_MOST_LEGS];
    uint32_t count = kerb_stride_legs(stride, network, legs);
    for (const struct kerb_leg *leg = legs; leg < legs + count; leg++)
        if (leg->lane < network->lanes.count)
            kerb_leg_totals_add(&links[network->lanes.items[leg->lane].link], network, leg, from, to);
}

double kerb_link_length(const struct kerb_network *network, uint32_t link)
{
    const struct kerb_link *row = &network->links.items[link];
    double sum = 0;
    for (uint32_t i = 0; i < row->lane_count; i++)
        sum += network->lanes.items[row->first_lane + i].shape.length;
    return sum / row->lane_count;
}

/* The slot that holds a square, or the empty one where it belongs. */
static uint32_t *find_slot(const struct kerb_heat *heat, int64_t column, int64_t row)
{
    uint32_t mask = heat->slots.count - 1;
    struct kerb_random hash = {((uint64_t)column << 32) + (uint64_t)row};
    for (uint32_t at = (uint32_t)kerb_random_bits(&hash);; at++) {
        uint32_t *slot = &heat->slots.items[at & mask];
        if (!*slot ||
            (heat->squares.items[*slot - 1].column == column && heat->squares.items[*slot - 1].row == row))
            return slot;
    }
}

static void index_squares(struct kerb_heat *heat)
{
    memset(heat->slots.items, 0, heat->slots.count * sizeof *heat->slots.items);
    for (uint32_t i = 0; i < heat->squares.count; i++)
        *find_slot(heat, heat->squares.items[i].column, heat->squares.items[i].row) = i + 1;
}

struct kerb_totals *kerb_heat_square(struct kerb_heat *heat, int64_t column, int64_t row)
{
    if (heat->squares.count >= KERB_MOST_HEAT_SQUARES)
        return NULL;
    if (heat->squares.count >= heat->slots.count / 2) {
        if (!KERB_RESIZE(heat->slots, heat->slots.count ? 2 * (size_t)heat->slots.count : LEAST_SLOTS))
            return NULL;
        index_squares(heat);
    }
    uint32_t *slot = find_slot(heat, column, row);
    if (!*slot) {
        if (!KERB_PUSH(heat->squares, (struct kerb_square){column, row, {0, 0}}))
            return NULL;
        *slot = heat->squares.count;
    }
    return &heat->squares.items[*slot - 1].totals;
}

bool kerb_heat_blame(const struct kerb_heat *heat, struct kerb_error *error)
{
    if (heat->squares.count < KERB_MOST_HEAT_SQUARES)
        return KERB_NO_MEMORY(error);
    return KERB_FAIL(error, "the agents cross more squares of %g m than the limit of %d: choose larger ones",
                     heat->side, KERB_MOST_HEAT_SQUARES);
}

/* The share of the way from `start`, over `span`, at which it leaves the unit cell at `cell`. */
static double exit_share(double start, double span, double cell)
{
    return span == 0 ? INFINITY : (cell + (span > 0) - start) / span;
}

bool kerb_heat_add(struct kerb_heat *heat, const struct kerb_stride *stride, double from, double to)
{
    double seconds = stride->end - stride->start;
    struct kerb_vec start = {stride->from.x / heat->side, stride->from.y / heat->side};
    struct kerb_vec span = {stride->to.x / heat->side - start.x, stride->to.y / heat->side - start.y};
    if (seconds <= 0 || fabs(span.x) + fabs(span.y) > MOST_SQUARES)
        return true;
    double metres = kerb_stride_length(stride);
    double share = kerb_max((from - stride->start) / seconds, 0);
    double last = kerb_min((to - stride->start) / seconds, 1);
    struct kerb_vec cell = {floor(start.x + share * span.x), floor(start.y + share * span.y)};
    while (share < last) {
        double across = exit_share(start.x, span.x, cell.x);
        double up = exit_share(start.y, span.y, cell.y);
        double next = kerb_clamp(kerb_min(across, up), share, last);
        if (next - share > FLT_EPSILON) {
            struct kerb_totals *totals = kerb_heat_square(heat, (int64_t)cell.x, (int64_t)cell.y);
            if (!totals)
                return false;
            totals->seconds += (next - share) * seconds;
            totals->metres += (next - share) * metres;
        }
        share = next;
        if (across <= up)
            cell.x += copysign(1, span.x);
        else
            cell.y += copysign(1, span.y);
    }
    return true;
}

static int compare_squares(const void *first, const void *second)
{
    const struct kerb_square *a = first;
    const struct kerb_square *b = second;
    if (a->row != b->row)
        return a->row < b->row ? -1 : 1;
    return (a->column > b->column) - (a->column < b->column);
}

void kerb_heat_sort(struct kerb_heat *heat)
{
    if (heat->squares.count == 0)
        return;
    qsort(heat->squares.items, heat->squares.count, sizeof *heat->squares.items, compare_squares);
    index_squares(heat);
}

void kerb_heat_free(struct kerb_heat *heat)
{
    free(heat->squares.items);
    free(heat->slots.items);
    *heat = (struct kerb_heat){.side = heat->side};
}

bool kerb_histogram_add(struct kerb_histogram *histogram, double value)
{
    /* Samples are decimals held as floats, and one on a bin's edge may lie a rounding below it. */
    double place = floor((value + fabs(value) * FLT_EPSILON) / histogram->width);
    if (!(fabs(place) < 1 / DBL_EPSILON))
        return false;
    int64_t bin = (int64_t)place;
    int64_t held = histogram->counts.count;
    if (held == 0)
        histogram->first = bin;
    int64_t before = bin < histogram->first ? histogram->first - bin : 0;
    int64_t wanted = bin - histogram->first >= held ? bin - histogram->first + 1 : held + before;
    if (wanted > held && (wanted > KERB_MOST_BINS || !KERB_RESIZE(histogram->counts, (size_t)wanted)))
        return false;
    uint64_t *counts = histogram->counts.items;
    if (before) {
        memmove(counts + before, counts, (size_t)held * sizeof *counts);
        memset(counts, 0, (size_t)before * sizeof *counts);
        histogram->first = bin;
    }
    counts[bin - histogram->first]++;
    histogram->total++;
    return true;
}

uint64_t kerb_histogram_count(const struct kerb_histogram *histogram, int64_t bin)
{
    int64_t index = bin - histogram->first;
    return index >= 0 && index < histogram->counts.count ? histogram->counts.items[index] : 0;
}
