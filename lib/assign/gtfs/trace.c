#include "assign/gtfs/trace.h"

#include <stdlib.h>

enum {
    MOST_PAIRS = 1 << 26, /* of a stop and a segment of the shape */
    MOST_PIECES = 200,    /* of one segment */
    DETAILED_SHAPE = 2    /* points for each stop, above which a shape follows the roads */
};

/* m */
static const double least_spacing = 25;
static const double most_spacing = 70;
static const double on_shape = 150;
static const double least_share_on_shape = 0.8; /* of the stops */

static void thin(struct kerb_polyline *shape)
{
    uint32_t kept = 1;
    for (uint32_t i = 1; i < shape->count; i++)
        if (i + 1 == shape->count || kerb_distance(shape->items[i], shape->items[kept - 1]) >= least_spacing)
            shape->items[kept++] = shape->items[i];
    shape->count = kept;
}

static double distance_to(const struct kerb_polyline *shape, uint32_t segment, struct kerb_vec point)
{
    const struct kerb_vec *ends = shape->items + segment;
    return kerb_distance(kerb_between(ends[0], ends[1], kerb_nearest_share(ends[0], ends[1], point)), point);
}

/* Gives each stop a segment, none before that of the last, so that they lie as near as can be. It sums the
 * roots of the distances, so that a stray stop cannot pull the others along. */
static bool place_stops(const struct kerb_polyline *stops, const struct kerb_polyline *shape,
                        uint32_t *segments)
{
    uint32_t count = shape->count - 1;
    double *costs = NULL; /* of the stops so far, with the last on each segment or before it */
    bool *is_best = NULL; /* by stop and segment: no earlier segment is as good */
    bool ok = KERB_ALLOCATE(costs, count) && KERB_ALLOCATE(is_best, (size_t)stops->count * count);
    for (size_t stop = 0; ok && stop < stops->count; stop++) {
        double least = INFINITY;
        for (uint32_t i = 0; i < count; i++) {
            double cost = costs[i] + sqrt(distance_to(shape, i, stops->items[stop]) + least_spacing);
            is_best[stop * count + i] = cost < least;
            costs[i] = least = kerb_min(cost, least);
        }
    }
    for (size_t stop = stops->count, i = count - 1; ok && stop-- > 0;) {
        while (i > 0 && !is_best[stop * count + i])
            i--;
        segments[stop] = (uint32_t)i;
    }
    free(costs);
    free(is_best);
    return ok;
}

static bool fits(const struct kerb_polyline *stops, const struct kerb_polyline *shape,
                 const uint32_t *segments)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < stops->count; i++)
        count += distance_to(shape, segments[i], stops->items[i]) <= on_shape;
    return count >= least_share_on_shape * stops->count;
}

/* Points of the shape give way to a stop that is near them, lest the two be out of order on the road. */
static bool add_point(struct kerb_line_trace *trace, struct kerb_line_point point)
{
    if (trace->points.count == 0)
        return point.stop == KERB_NONE || KERB_PUSH(trace->points, point);
    const struct kerb_line_point *last = &trace->points.items[trace->points.count - 1];
    point.along = kerb_max(point.along, last->along);
    bool is_near = point.along - last->along < least_spacing / 2;
    if (is_near && point.stop == KERB_NONE)
        return true;
    trace->points.count -= is_near && last->stop == KERB_NONE;
    return KERB_PUSH(trace->points, point);
}

static bool follow_shape(struct kerb_line_trace *trace, const struct kerb_polyline *stops,
                         const struct kerb_polyline *shape, const uint32_t *segments, bool is_detailed)
{
    double along = 0;
    bool ok = true;
    for (uint32_t i = 0, stop = 0; ok && stop < stops->count; i++) {
        const struct kerb_vec *ends = shape->items + i;
        double length = kerb_distance(ends[0], ends[1]);
        uint32_t pieces = is_detailed ? (uint32_t)kerb_min(length / most_spacing + 1, MOST_PIECES) : 1;
        for (uint32_t piece = 0; ok && stop < stops->count && (piece < pieces || segments[stop] == i);) {
            double share = segments[stop] == i ? kerb_nearest_share(ends[0], ends[1], stops->items[stop]) : 1;
            struct kerb_line_point point = {stops->items[stop], along + share * length, stop};
            if (piece < pieces && (double)piece / pieces < share) {
                share = (double)piece++ / pieces;
                point = (struct kerb_line_point){kerb_between(ends[0], ends[1], share),
                                                 along + share * length, KERB_NONE};
            } else {
                stop++;
            }
            ok = add_point(trace, point);
        }
        along += length;
    }
    return ok;
}

static bool join_stops(struct kerb_line_trace *trace, const struct kerb_polyline *stops)
{
    double along = 0;
    for (uint32_t i = 0; i < stops->count; i++) {
        along += i > 0 ? kerb_distance(stops->items[i - 1], stops->items[i]) : 0;
        if (!KERB_PUSH(trace->points, (struct kerb_line_point){stops->items[i], along, i}))
            return false;
    }
    return true;
}

bool kerb_line_trace_make(struct kerb_line_trace *trace, const struct kerb_polyline *stops,
                          struct kerb_polyline *shape)
{
    /* Some shapes are only straight lines between the stops. */
    bool is_detailed = shape->count > DETAILED_SHAPE * stops->count;
    trace->points.count = 0;
    trace->has_shape = false;
    if (shape->count > 1)
        thin(shape);
    if (shape->count < 2 || (uint64_t)shape->count * stops->count > MOST_PAIRS)
        return join_stops(trace, stops);
    uint32_t *segments = NULL;
    bool ok = KERB_ALLOCATE(segments, stops->count) && place_stops(stops, shape, segments);
    trace->has_shape = ok && fits(stops, shape, segments);
    ok = ok && (trace->has_shape ? follow_shape(trace, stops, shape, segments, is_detailed)
                                 : join_stops(trace, stops));
    free(segments);
    return ok;
}
