/* Each cubic starts and ends exactly on a station, with its heading, and takes in as many as it can. */
#include "export/exchange/reference_line.h"

#include "export/exchange/job.h"

#include <stdlib.h>

static const double PLAN_TOLERANCE = 0.02;          /* m */
static const double PROFILE_TOLERANCE = 0.01;       /* m */
static const double STRAIGHT = 1e-4;                /* m that a line's end may lie off its heading */
static const double WIDEST_TURN = KERB_DEGREES(60); /* of one cubic; wider, p is no longer even with s */

enum {
    DECIMALS = 6,
    RATE_DECIMALS = 8,
    LENGTH_PIECES = 16 /* even, for Simpson's rule */
};

static struct kerb_vec cubic_at(const struct kerb_cubic *cubic, double p)
{
    return (struct kerb_vec){p * (cubic->u[0] + p * (cubic->u[1] + p * cubic->u[2])),
                             p * (cubic->v[0] + p * (cubic->v[1] + p * cubic->v[2]))};
}

static struct kerb_vec cubic_rate(const struct kerb_cubic *cubic, double p)
{
    return (struct kerb_vec){cubic->u[0] + p * (2 * cubic->u[1] + 3 * p * cubic->u[2]),
                             cubic->v[0] + p * (2 * cubic->v[1] + 3 * p * cubic->v[2])};
}

static struct kerb_vec seen_from(const struct kerb_station *origin, const struct kerb_station *station)
{
    struct kerb_vec offset = {station->x - origin->x, station->y - origin->y};
    struct kerb_vec ahead = kerb_facing(origin->heading);
    return (struct kerb_vec){kerb_dot(ahead, offset), kerb_cross(ahead, offset)};
}

/* Hermite's cubic, with the tangents that make it nearest to an arc. */
static struct kerb_cubic join(const struct kerb_station *stations, uint32_t first, uint32_t last)
{
    struct kerb_vec end = seen_from(&stations[first], &stations[last]);
    double turn = kerb_wrap(stations[last].heading - stations[first].heading);
    double pull = kerb_norm(end) / pow(cos(turn / 4), 2);
    struct kerb_vec out = {pull * cos(turn), pull * sin(turn)};
    struct kerb_cubic cubic = {first,
                               {pull, 3 * end.x - 2 * pull - out.x, pull + out.x - 2 * end.x},
                               {0, 3 * end.y - out.y, out.y - 2 * end.y},
                               0};
    for (int i = 0; i <= LENGTH_PIECES; i++) {
        int weight = i == 0 || i == LENGTH_PIECES ? 1 : 2 + 2 * (i % 2);
        cubic.length +=
            weight * kerb_norm(cubic_rate(&cubic, (double)i / LENGTH_PIECES)) / (3 * LENGTH_PIECES);
    }
    return cubic;
}

static double share_of(const struct kerb_station *stations, uint32_t first, uint32_t last, uint32_t station)
{
    return ((double)stations[station].position - stations[first].position) /
           ((double)stations[last].position - stations[first].position);
}

static bool is_near(const struct kerb_cubic *cubic, double p, struct kerb_vec point)
{
    return kerb_distance(cubic_at(cubic, p), point) <= PLAN_TOLERANCE;
}

static bool fits(const struct kerb_station *stations, uint32_t first, uint32_t last)
{
    struct kerb_cubic cubic = join(stations, first, last);
    for (uint32_t i = first + 1; i <= last; i++) {
        struct kerb_vec before = seen_from(&stations[first], &stations[i - 1]);
        struct kerb_vec here = seen_from(&stations[first], &stations[i]);
        double share = share_of(stations, first, last, i);
        /* A long straight has no stations of its own to hold the cubic to it. */
        bool straight = fabsf(stations[i].heading - stations[i - 1].heading) * kerb_distance(before, here) <
                        PLAN_TOLERANCE;
        if (fabsf(stations[i].heading - stations[first].heading) > WIDEST_TURN ||
            !is_near(&cubic, share, here) ||
            (straight && !is_near(&cubic, (share + share_of(stations, first, last, i - 1)) / 2,
                                  kerb_between(before, here, 0.5))))
            return false;
    }
    return true;
}

bool kerb_reference_line_fit(struct kerb_reference_line *line, const struct kerb_network *network,
                             const struct kerb_shape *shape)
{
    const struct kerb_station *stations = network->stations.items + shape->first_station;
    line->stations = stations;
    line->cubics.count = 0;
    if (!KERB_RESIZE(line->s, shape->station_count) || !KERB_RESIZE(line->values, shape->station_count))
        return false;
    line->s.items[0] = 0;
    for (uint32_t first = 0, last = 1; last < shape->station_count; first = last++) {
        for (uint32_t step = 1; step > 0;) {
            bool longer = last + step < shape->station_count && fits(stations, first, last + step);
            last += longer ? step : 0;
            step = longer ? 2 * step : step / 2;
        }
        struct kerb_cubic cubic = join(stations, first, last);
        if (!KERB_PUSH(line->cubics, cubic))
            return false;
        for (uint32_t i = first + 1; i <= last; i++)
            line->s.items[i] = line->s.items[first] + cubic.length * share_of(stations, first, last, i);
    }
    return true;
}

void kerb_reference_line_print(const struct kerb_reference_line *line, FILE *file)
{
    static const char *const names[][3] = {{"bU", "cU", "dU"}, {"bV", "cV", "dV"}};
    (void)fputs("    <planView>\n", file);
    for (const struct kerb_cubic *cubic = line->cubics.items; cubic < KERB_END_OF(line->cubics); cubic++) {
        const struct kerb_station *start = &line->stations[cubic->station];
        (void)fputs("      <geometry", file);
        kerb_print_attribute(file, "s", line->s.items[cubic->station], DECIMALS);
        kerb_print_attribute(file, "x", start->x, DECIMALS);
        kerb_print_attribute(file, "y", start->y, DECIMALS);
        kerb_print_attribute(file, "hdg", kerb_wrap(start->heading), RATE_DECIMALS);
        kerb_print_attribute(file, "length", cubic->length, DECIMALS);
        if (fabs(cubic->v[1]) + fabs(cubic->v[2]) < STRAIGHT) {
            (void)fputs("><line/></geometry>\n", file);
            continue;
        }
        (void)fputs("><paramPoly3 pRange=\"normalized\" aU=\"0\" aV=\"0\"", file);
        for (int i = 0; i < 3; i++) {
            kerb_print_attribute(file, names[0][i], cubic->u[i], DECIMALS);
            kerb_print_attribute(file, names[1][i], cubic->v[i], DECIMALS);
        }
        (void)fputs("/></geometry>\n", file);
    }
    (void)fputs("    </planView>\n", file);
}

void kerb_reference_line_print_profile(const struct kerb_reference_line *line, const char *opening,
                                       const char *start, FILE *file)
{
    const double *s = line->s.items;
    const double *values = line->values.items;
    for (uint32_t first = 0, last; first + 1 < line->s.count; first = last) {
        /* The slopes that pass near enough to every station so far. */
        double low = -INFINITY;
        double high = INFINITY;
        double slope = 0;
        for (last = first; last + 1 < line->s.count; last++) {
            double run = kerb_max(s[last + 1] - s[first], STRAIGHT);
            double next = (values[last + 1] - values[first]) / run;
            if (next < low || next > high)
                break;
            slope = next;
            low = kerb_max(low, next - PROFILE_TOLERANCE / run);
            high = kerb_min(high, next + PROFILE_TOLERANCE / run);
        }
        (void)fputs(opening, file);
        kerb_print_attribute(file, start, s[first], DECIMALS);
        kerb_print_attribute(file, "a", values[first], DECIMALS);
        kerb_print_attribute(file, "b", slope, RATE_DECIMALS);
        (void)fputs(" c=\"0\" d=\"0\"/>\n", file);
    }
}

void kerb_reference_line_free(struct kerb_reference_line *line)
{
    free(line->cubics.items);
    free(line->s.items);
    free(line->values.items);
    *line = (struct kerb_reference_line){0};
}
