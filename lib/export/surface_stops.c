/* Paves the bus bays, and paints a box where buses stand. */
#include "export/paving.h"

#include "net/bays.h"
#include "net/stops.h"

static const double pitch = 2;       /* m between two points of an edge */
static const double half_box = 1.25; /* m across */

/* Something that lies along a lane. Offsets are m to the left of the lane's middle. */
struct band {
    const struct kerb_shape *shape;
    struct kerb_stretch stretch;
    const struct kerb_bay *bay; /* whose middle it follows, or NULL */
    double half_width;
};

/* Adds its vertices forwards up its right side, and back down its left. */
static bool outline(const struct kerb_paving *paving, const struct band *band, struct kerb_vertex_span *ring)
{
    struct kerb_surface *surface = paving->surface;
    double length = band->stretch.to - band->stretch.from;
    uint32_t parts = (uint32_t)kerb_clamp(ceil(length / pitch), 1, 1000);
    *ring = (struct kerb_vertex_span){surface->vertices.count, 2 * (parts + 1)};
    if (!KERB_RESIZE(surface->vertices, (size_t)ring->first + ring->count))
        return false;
    for (uint32_t i = 0; i <= parts; i++) {
        double position = band->stretch.from + length * i / parts;
        struct kerb_station at = kerb_shape_at(paving->network, band->shape, position);
        double middle = band->bay ? kerb_bay_offset(band->bay, position) : 0;
        surface->vertices.items[ring->first + i] = kerb_beside(&at, middle - band->half_width);
        surface->vertices.items[ring->first + ring->count - 1 - i] =
            kerb_beside(&at, middle + band->half_width);
    }
    return true;
}

static int8_t level_of(const struct kerb_paving *paving, const struct band *band)
{
    return kerb_whole_level(kerb_shape_at(paving->network, band->shape, band->stretch.to).level);
}

static bool pave_bay(const struct kerb_paving *paving, const struct kerb_bay *bay)
{
    const struct kerb_lane *lane = &paving->network->lanes.items[bay->lane];
    struct band band = {&lane->shape, kerb_bay_reach(bay, 0), bay,
                        kerb_lane_width(paving->network, bay->lane) / 2};
    struct kerb_vertex_span ring;
    return outline(paving, &band, &ring) &&
           kerb_pave_strip(
               paving, ring,
               (struct kerb_patch){.source = lane->link,
                                   .type = KERB_PATCH_CARRIAGEWAY,
                                   .road_class = paving->network->links.items[lane->link].road_class,
                                   .level = level_of(paving, &band)});
}

static bool mark_stop(const struct kerb_paving *paving, uint32_t stop, const struct kerb_stop_place *place)
{
    const struct kerb_network *network = paving->network;
    struct kerb_surface *surface = paving->surface;
    struct band band = {&network->lanes.items[place->lane].shape, place->stretch, NULL, half_box};
    if (!kerb_shape_is_wanted(paving, band.shape))
        return true;
    for (const struct kerb_bay *bay = kerb_bays_from(network, place->lane);
         kerb_bay_is_on(network, bay, place->lane); bay++)
        band.bay = bay->stop == stop ? bay : band.bay;
    band.stretch = band.bay ? band.bay->stretch : band.stretch;
    /* One that the end of its lane cuts short is still where a whole bus stands. */
    band.stretch.from = (float)kerb_max(kerb_min(band.stretch.from, band.stretch.to - KERB_LARGE_LENGTH), 0);
    band.stretch.to = (float)kerb_min(kerb_max(band.stretch.to, KERB_LARGE_LENGTH), band.shape->length);
    struct kerb_marking box = {.type = KERB_MARKING_BUS_STOP, .level = level_of(paving, &band)};
    if ((band.bay && !pave_bay(paving, band.bay)) || !outline(paving, &band, &box.line))
        return false;
    struct kerb_point first = surface->vertices.items[box.line.first];
    box.line.count++;
    return KERB_PUSH(surface->vertices, first) && KERB_PUSH(surface->markings, box);
}

bool kerb_pave_stops(const struct kerb_paving *paving, const struct kerb_graph *graph)
{
    if (graph->stops.count == 0)
        return true;
    struct kerb_groups arc_links = {0};
    bool ok = kerb_arc_links_build(&arc_links, graph, paving->network);
    for (uint32_t i = 0; ok && i < graph->stops.count; i++) {
        struct kerb_stop_place place;
        ok = !kerb_stop_place(graph, paving->network, &arc_links, i, &place) || mark_stop(paving, i, &place);
    }
    kerb_groups_free(&arc_links);
    return ok;
}
