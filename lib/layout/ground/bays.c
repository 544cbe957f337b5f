#include "layout/bays.h"

#include "base/text/text.h"
#include "net/bays.h"
#include "net/stops.h"
#include "net/walk/sweeps.h"

#include <stdlib.h>

static const double depth = 3;                   /* m */
static const double furthest_shift = 20;         /* m that a bay moves along its lane to fit */
static const double sharpest = KERB_DEGREES(15); /* by which the lane turns beside a bay and its tapers */
static const double clearance = 0.3;             /* m from a bus in a bay to other traffic */

static void warn_of(const struct kerb_graph *graph, uint32_t index, struct kerb_warnings *warnings)
{
    const struct kerb_stop *stop = &graph->stops.items[index];
    kerb_warn(warnings, "a stop has no room for its bay, so buses halt in the lane", "stop \"%.*s\"",
              KERB_QUOTED(stop->id ? stop->id : ""));
}

static bool is_straight(const struct kerb_network *network, const struct kerb_bay *bay)
{
    const struct kerb_shape *shape = &network->lanes.items[bay->lane].shape;
    struct kerb_stretch reach = kerb_bay_reach(bay, 0);
    const struct kerb_station *stations = network->stations.items + shape->first_station;
    double turned = 0;
    for (uint32_t i = kerb_shape_segment(network, shape, reach.from);
         i + 1 < shape->station_count && stations[i].position < reach.to; i++)
        turned += fabsf(stations[i + 1].heading - stations[i].heading) *
                  (fminf(stations[i + 1].position, reach.to) - fmaxf(stations[i].position, reach.from)) /
                  (stations[i + 1].position - stations[i].position);
    return turned <= sharpest;
}

/* A rigid bus is in line again before the lane ends, and stands within its storage. */
static bool fit(const struct kerb_network *network, struct kerb_bay *bay)
{
    const double half = KERB_LARGE_LENGTH / 2;
    const struct kerb_lane *lane = &network->lanes.items[bay->lane];
    struct kerb_stretch storage = lane->storage[KERB_STORAGE_LARGE];
    double length = kerb_max(bay->stretch.to - bay->stretch.from, KERB_LARGE_LENGTH + 1);
    double first = kerb_max(storage.from + half, half + KERB_BAY_TAPER + length);
    double last = kerb_min(storage.to + half, lane->shape.length - half - KERB_BAY_TAPER);
    if (kerb_stretch_is_empty(storage) || first > last || kerb_lane_bit(network, bay->lane) != 1)
        return false;
    double to = kerb_clamp(bay->stretch.to, first, last);
    bool near = fabs(to - bay->stretch.to) <= furthest_shift;
    bay->stretch = (struct kerb_stretch){(float)(to - length), (float)to};
    return near && is_straight(network, bay);
}

static int along_lanes(const void *left, const void *right)
{
    const struct kerb_bay *a = left;
    const struct kerb_bay *b = right;
    if (a->lane != b->lane)
        return a->lane < b->lane ? -1 : 1;
    if (a->stretch.to != b->stretch.to)
        return a->stretch.to < b->stretch.to ? -1 : 1;
    return a->stop < b->stop ? -1 : 1;
}

static bool propose(const struct kerb_graph *graph, struct kerb_network *network,
                    struct kerb_warnings *warnings)
{
    struct kerb_groups arc_links = {0};
    bool *parked_at = NULL; /* by stop */
    bool ok = KERB_ALLOCATE(parked_at, graph->stops.count);
    for (uint32_t i = 0; ok && i < graph->demand.calls.count; i++)
        if (graph->demand.calls.items[i].stop != KERB_NONE)
            parked_at[graph->demand.calls.items[i].stop] |= graph->demand.calls.items[i].bay;
    for (uint32_t i = 0; ok && i < graph->stops.count; i++) {
        struct kerb_stop_place place;
        if (!graph->stops.items[i].bay && !parked_at[i])
            continue;
        ok = arc_links.first || kerb_arc_links_build(&arc_links, graph, network);
        if (!ok || !kerb_stop_place(graph, network, &arc_links, i, &place))
            continue;
        double aside = (kerb_lane_width(network, place.lane) + depth) / 2;
        struct kerb_bay bay = {place.lane, i, place.stretch,
                               (float)(graph->side == KERB_DRIVE_LEFT ? aside : -aside)};
        if (fit(network, &bay))
            ok = KERB_PUSH(network->bays, bay);
        else
            warn_of(graph, i, warnings);
    }
    kerb_groups_free(&arc_links);
    free(parked_at);
    return ok;
}

static bool is_own(const struct kerb_network *network, uint32_t lane, uint32_t shape)
{
    if (shape < network->lanes.count)
        return shape == lane;
    const struct kerb_connection *connection = &network->connections.items[shape - network->lanes.count];
    return connection->from_lane == lane || connection->to_lane == lane;
}

static bool is_clear(struct kerb_sweeps *sweeps, struct kerb_swept_list *met, const struct kerb_bay *bay)
{
    const int parts = 8;
    const struct kerb_network *network = sweeps->network;
    struct kerb_stretch reach = kerb_bay_reach(bay, -KERB_BAY_TAPER / 2);
    struct kerb_strip strip = {.radius = KERB_LARGE_WIDTH / 2 + clearance};
    met->count = 0;
    for (int i = 0; i <= parts; i++, strip.from = strip.to) {
        double position = reach.from + (reach.to - reach.from) * (double)i / parts;
        struct kerb_station at = kerb_shape_at(network, &network->lanes.items[bay->lane].shape, position);
        strip.to = kerb_along((struct kerb_vec){at.x, at.y}, kerb_left_of(kerb_facing(at.heading)),
                              kerb_bay_offset(bay, position));
        strip.low = strip.high = at.level;
        if (i > 0)
            (void)kerb_sweeps_list(sweeps, &strip, met);
    }
    for (uint32_t i = 0; i < met->count; i++)
        if (!is_own(network, bay->lane, met->items[i].shape))
            return false;
    return true;
}

bool kerb_lay_bays(const struct kerb_graph *graph, struct kerb_network *network,
                   struct kerb_warnings *warnings)
{
    if (!propose(graph, network, warnings))
        return false;
    if (network->bays.count == 0)
        return true;
    qsort(network->bays.items, network->bays.count, sizeof *network->bays.items, along_lanes);
    struct kerb_bays kept = {0};
    struct kerb_sweeps sweeps;
    struct kerb_swept_list met = {0};
    bool ok = kerb_sweeps_open(&sweeps, network, NULL);
    for (uint32_t i = 0; ok && i < network->bays.count; i++) {
        const struct kerb_bay *bay = &network->bays.items[i];
        const struct kerb_bay *before = kept.count ? &kept.items[kept.count - 1] : NULL;
        bool apart = !before || before->lane != bay->lane ||
                     kerb_bay_reach(before, 0).to <= kerb_bay_reach(bay, -KERB_BAY_TAPER / 2).from;
        if (apart && is_clear(&sweeps, &met, bay))
            ok = KERB_PUSH(kept, *bay);
        else
            warn_of(graph, bay->stop, warnings);
    }
    ok = ok && !sweeps.failed;
    kerb_sweeps_free(&sweeps);
    free(met.items);
    free(network->bays.items);
    network->bays = kept;
    return ok;
}
