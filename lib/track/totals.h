/* Sums over strides, by link and by square of a grid, and histograms. None grows with the length of a run.
 *
 * By Edie's definitions, over a region of size S (a length or an area) and a time T:
 *     density = seconds / (S T)      flow = metres / (S T)      mean speed = metres / seconds */
#ifndef KERB_TRACK_TOTALS_H
#define KERB_TRACK_TOTALS_H

#include "track/stride.h"

/* The time spent and the distance covered, by all agents together. */
struct kerb_totals {
    double seconds, metres;
};

/* m/s; NaN if nobody was there. */
static inline double kerb_mean_speed(struct kerb_totals totals)
{
    return totals.seconds > 0 ? totals.metres / totals.seconds : NAN;
}

struct kerb_link_totals {
    struct kerb_totals totals;
    double free_seconds;    /* that the same metres take at the speed limit */
    uint64_t entered, left; /* by its start and its end */
};

/* Adds a stride to `links`, which has an item for each of the network's. Only what falls after `from` and up
 * to `to` counts, in s; either may be infinite. Time within junctions belongs to no link. */
void kerb_link_totals_add(struct kerb_link_totals *links, const struct kerb_network *network,
                          const struct kerb_stride *stride, double from, double to);

/* The same for one leg. One within a junction neither enters nor leaves. */
void kerb_leg_totals_add(struct kerb_link_totals *link, const struct kerb_network *network,
                         const struct kerb_leg *leg, double from, double to);

/* The mean of its lanes' lengths, m. */
double kerb_link_length(const struct kerb_network *network, uint32_t link);

/* It reaches from column * side to (column + 1) * side in x, and likewise by row in y. */
struct kerb_square {
    int64_t column, row;
    struct kerb_totals totals;
};

/* Holds only the squares that have been visited. Start with all zeros and a `side`. */
struct kerb_heat {
    double side;                                   /* m */
    struct KERB_ARRAY(struct kerb_square) squares; /* in the order of their first visits */
    struct kerb_indices slots;                     /* a hash table of 1 + an index into squares */
};

/* The totals of a square, which start at zero. The pointer lasts until the next call. NULL if there is no
 * room. */
struct kerb_totals *kerb_heat_square(struct kerb_heat *heat, int64_t column, int64_t row);

/* Shares a stride among the squares that it crosses, with `from` and `to` as above. False if there is no
 * room. */
bool kerb_heat_add(struct kerb_heat *heat, const struct kerb_stride *stride, double from, double to);

/* Says which ran out, memory or the limit on squares. Always false. */
bool kerb_heat_blame(const struct kerb_heat *heat, struct kerb_error *error);

/* Orders the squares by row and then by column. */
void kerb_heat_sort(struct kerb_heat *heat);

/* Empties it, leaving it ready for more. */
void kerb_heat_free(struct kerb_heat *heat);

/* Bin i holds the values from (first + i) * width up to, and without, the next. The first and last bins are
 * never empty. Start with all zeros and a `width`, and free `counts.items`. */
struct kerb_histogram {
    double width;
    int64_t first;
    struct KERB_ARRAY(uint64_t) counts;
    uint64_t total;
};

/* False if memory ran out, or if the values would span more than KERB_MOST_BINS. */
bool kerb_histogram_add(struct kerb_histogram *histogram, double value);

/* The count in the bin that starts at `bin` * width, which may lie outside those held. */
uint64_t kerb_histogram_count(const struct kerb_histogram *histogram, int64_t bin);

#endif
