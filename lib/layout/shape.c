#include "layout/shape.h"

static const float usual_cornering = 2.5F; /* m/s2 */
static const float speeding = 1.2F;        /* the most of the limit that bends are judged for */
static const float shortest_window = 4;    /* m */
static const float felt_seconds = 1.2F;

void kerb_stations_measure(struct kerb_station *stations, uint32_t count)
{
    const double least_step = 0.002; /* m */
    double position = 0;
    stations[0].position = 0;
    for (uint32_t i = 1; i < count; i++) {
        struct kerb_vec step = {stations[i].x - stations[i - 1].x, stations[i].y - stations[i - 1].y};
        position += kerb_max(kerb_norm(step), least_step);
        stations[i].position = (float)position;
        if (stations[i].position <= stations[i - 1].position)
            stations[i].position = nextafterf(stations[i - 1].position, INFINITY);
    }
}

struct kerb_shape kerb_shape_close(const struct kerb_network *network, uint32_t first_station)
{
    float length = network->stations.items[network->stations.count - 1].position;
    return (struct kerb_shape){
        .first_station = first_station,
        .station_count = network->stations.count - first_station,
        .cell_count = (uint32_t)kerb_max(1, length / network->cell_length),
        .length = length,
    };
}

/* The heading at `position`, found by walking from station `*at`, which is left there. Beyond the ends it
 * stays as it is there. */
static inline float heading_near(const struct kerb_station *stations, uint32_t count, uint32_t *at,
                                 float position)
{
    if (position <= 0)
        return stations[0].heading;
    if (position >= stations[count - 1].position)
        return stations[count - 1].heading;
    const struct kerb_station *a = stations + *at;
    while (a[1].position < position)
        a++;
    while (a[0].position > position)
        a--;
    *at = (uint32_t)(a - stations);
    return a[0].heading +
           (position - a[0].position) / (a[1].position - a[0].position) * (a[1].heading - a[0].heading);
}

float kerb_felt_curvature(struct feeling *feeling, uint32_t at, float speed_limit)
{
    const struct kerb_station *here = feeling->stations + at;
    float speed = speeding * speed_limit;
    float felt = 0;
    for (int i = 0; i < FELT_REFINEMENTS; i++) {
        float window = felt_seconds * speed > shortest_window ? felt_seconds * speed : shortest_window;
        float before =
            heading_near(feeling->stations, feeling->count, &feeling->behind[i], here->position - window / 2);
        float after =
            heading_near(feeling->stations, feeling->count, &feeling->ahead[i], here->position + window / 2);
        float turn = fabsf(here->heading - before) + fabsf(after - here->heading);
        if (turn * speed * speed <= usual_cornering * window)
            break;
        felt = turn / window;
        speed = sqrtf(usual_cornering * window / turn);
    }
    return felt;
}
