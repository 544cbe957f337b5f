/* A lane or connection as OpenDRIVE wants it: a few lines and cubics that join with no kink, and profiles
 * along them. */
#ifndef KERB_EXPORT_EXCHANGE_REFERENCE_LINE_H
#define KERB_EXPORT_EXCHANGE_REFERENCE_LINE_H

#include "net/network.h"

#include <stdio.h>

/* From its station, with u ahead and v to the left: u(p) = u[0] p + u[1] p^2 + u[2] p^3 for p from 0 to 1. */
struct kerb_cubic {
    uint32_t station;
    double u[3], v[3]; /* m */
    double length;     /* m */
};

/* All zeros is ready, and one may be fitted again and again. */
struct kerb_reference_line {
    const struct kerb_station *stations;
    struct KERB_ARRAY(struct kerb_cubic) cubics;
    struct KERB_ARRAY(double) s;      /* m along the cubics, for each station */
    struct KERB_ARRAY(double) values; /* for each station: the caller's, for a profile */
};

/* Passes within 2 cm of every station. False if memory ran out. */
bool kerb_reference_line_fit(struct kerb_reference_line *line, const struct kerb_network *network,
                             const struct kerb_shape *shape);

static inline double kerb_reference_line_length(const struct kerb_reference_line *line)
{
    return line->s.items[line->s.count - 1];
}

/* The element planView. */
void kerb_reference_line_print(const struct kerb_reference_line *line, FILE *file);

/* `values`, within 1 cm, as linear elements that each begin with `opening`, such as "<elevation", and give
 * their start as the attribute `start`. */
void kerb_reference_line_print_profile(const struct kerb_reference_line *line, const char *opening,
                                       const char *start, FILE *file);

void kerb_reference_line_free(struct kerb_reference_line *line);

#endif
