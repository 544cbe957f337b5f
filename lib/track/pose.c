/* Stations are seldom in the cache, so many samples search for theirs in step, and their waits overlap. */
#include "track/pose.h"

static const double wheelbase = 0.6;    /* of the length */
static const double full_lock = 0.8391; /* the tangent of 40 degrees */

enum {
    BATCH = 128
};

_Static_assert(offsetof(struct kerb_lane, shape) == 0 && offsetof(struct kerb_connection, shape) == 0,
               "see shape_of");

/* The segment that is sought is one of the `count` from `first`. */
struct search {
    const struct kerb_station *first;
    uint32_t count;
    float position;
};

static const struct kerb_shape *shape_of(const struct kerb_network *network, uint32_t lane)
{
    /* Each begins with its shape. Which it is is a toss-up, so tables stand in for a branch. */
    const char *const firsts[] = {(const char *)network->lanes.items,
                                  (const char *)network->connections.items};
    const uint32_t before[] = {0, network->lanes.count};
    static const size_t sizes[] = {sizeof(struct kerb_lane), sizeof(struct kerb_connection)};
    bool on_connection = lane >= network->lanes.count;
    return (const void *)(firsts[on_connection] + (lane - before[on_connection]) * sizes[on_connection]);
}

static inline double pose_between(const struct kerb_station *a, struct kerb_sample *sample)
{
    const struct kerb_station *b = a + 1;
    double per_metre = 1 / ((double)b->position - a->position);
    double share = kerb_clamp(((double)sample->position - a->position) * per_metre, 0, 1);
    double turn = (double)b->heading - a->heading;
    sample->x = a->x + (b->x - a->x) * share;
    sample->y = a->y + (b->y - a->y) * share;
    sample->z = (float)(a->z + ((double)b->z - a->z) * share);
    sample->heading = (float)(a->heading + turn * share);
    sample->articulation = 0;
    return turn * per_metre;
}

double kerb_pose_on_line(const struct kerb_network *network, struct kerb_sample *sample)
{
    const struct kerb_shape *shape = shape_of(network, sample->lane);
    uint32_t segment = kerb_shape_segment(network, shape, sample->position);
    return pose_between(network->stations.items + shape->first_station + segment, sample);
}

void kerb_pose_rig(const struct kerb_rig *rig, const struct kerb_stance *stance, struct kerb_sample *sample)
{
    struct kerb_rectangle outline = kerb_rig_outline(rig, stance);
    sample->x = outline.centre.x;
    sample->y = outline.centre.y;
    sample->heading = (float)kerb_heading(outline.facing);
    sample->articulation = (float)kerb_stance_bend(stance);
}

/* The arc tangent is Abramowitz and Stegun's 4.4.47, which is right to 1e-5. */
float kerb_wheel_angle(double length, double curvature)
{
    static const double terms[] = {0.9998660, -0.3302995, 0.1801410, -0.0851330, 0.0208351};
    double slope = kerb_clamp(wheelbase * length * curvature, -full_lock, full_lock);
    double square = slope * slope;
    double tail = terms[2] + square * (terms[3] + square * terms[4]);
    return (float)(slope * (terms[0] + square * (terms[1] + square * tail)));
}

static void fill_batch(const struct kerb_network *network, const struct kerb_agent *agents,
                       struct kerb_sample *const *samples, uint32_t count)
{
    struct search searches[BATCH];
    uint32_t unsettled[BATCH];
    uint32_t left = 0;
    for (uint32_t i = 0; i < count; i++)
        __builtin_prefetch(shape_of(network, samples[i]->lane));
    for (uint32_t i = 0; i < count; i++) {
        const struct kerb_shape *shape = shape_of(network, samples[i]->lane);
        searches[i] = (struct search){network->stations.items + shape->first_station,
                                      shape->station_count - 1, samples[i]->position};
        __builtin_prefetch(&searches[i].first[searches[i].count / 2].position);
        __builtin_prefetch(&agents[samples[i]->agent].length);
        unsettled[left] = i;
        left += searches[i].count > 1;
    }
    while (left > 0) {
        uint32_t kept = 0;
        for (uint32_t i = 0; i < left; i++) {
            struct search *search = &searches[unsettled[i]];
            uint32_t half = search->count / 2;
            search->first += half & (0U - (search->first[half].position <= search->position));
            search->count -= half;
            __builtin_prefetch(&search->first[search->count / 2].position);
            __builtin_prefetch(&search->first[search->count / 2 + 1].position);
            unsettled[kept] = unsettled[i];
            kept += search->count > 1;
        }
        left = kept;
    }
    for (uint32_t i = 0; i < count; i++)
        samples[i]->wheel_angle =
            kerb_wheel_angle(agents[samples[i]->agent].length, pose_between(searches[i].first, samples[i]));
}

void kerb_poses_fill(const struct kerb_network *network, const struct kerb_agent *agents,
                     struct kerb_sample *samples, uint32_t count)
{
    for (uint32_t next = 0; next < count;) {
        struct kerb_sample *batch[BATCH];
        uint32_t taken = 0;
        for (; next < count && taken < BATCH; next++) {
            batch[taken] = &samples[next];
            taken += samples[next].unposed;
        }
        fill_batch(network, agents, batch, taken);
    }
}
