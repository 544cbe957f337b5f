/* Bus stops. A pole or platform serves the direction that has it at the kerb. A node of the road itself
 * serves both, and counts only if no pole is near. */
#include "import/osm/extract.h"

#include "base/algorithms/order.h"
#include "base/limits.h"
#include "geom/projection.h"
#include "net/stops.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static const double furthest = 25;    /* m from a road */
static const double on_road = 0.5;    /* m from its centre line */
static const double same_stop = 40;   /* m between a pole and a place on the road */
static const double stop_length = 20; /* m */
static const double past_pole = 2;    /* m at which a bus's front halts */

static bool is_for_buses(const struct kerb_tags *tags)
{
    return kerb_tag_among(tags, KERB_KEY_HIGHWAY, "bus_stop") ||
           (kerb_tag_among(tags, KERB_KEY_PUBLIC_TRANSPORT, "platform stop_position") &&
            kerb_tag_among(tags, KERB_KEY_BUS, "yes designated"));
}

bool kerb_osm_add_stop(struct kerb_osm_extract *extract, int64_t id, const struct kerb_tags *tags)
{
    if (extract->last_place.id != id || extract->node_count == 0 || !is_for_buses(tags))
        return true;
    const char *name = kerb_tag(tags, KERB_KEY_NAME);
    struct kerb_osm_stop stop = {extract->last_place, *name ? strdup(name) : NULL,
                                 .bay = kerb_tag_among(tags, KERB_KEY_BUS_BAY, "yes left right both")};
    stop.serves[KERB_FORWARD] = !kerb_tag_among(tags, KERB_KEY_DIRECTION, "backward");
    stop.serves[KERB_BACKWARD] = !kerb_tag_among(tags, KERB_KEY_DIRECTION, "forward");
    if ((stop.name || !*name) && KERB_PUSH(extract->stops, stop))
        return true;
    free(stop.name);
    return false;
}

bool kerb_osm_add_bays(struct kerb_osm_extract *extract, int64_t id, const struct kerb_tags *tags)
{
    if (!kerb_tag_exists(tags, KERB_KEY_BUS_BAY))
        return true;
    uint32_t sides = (uint32_t)kerb_tag_among(tags, KERB_KEY_BUS_BAY, "right both yes") << KERB_DRIVE_RIGHT |
                     (uint32_t)kerb_tag_among(tags, KERB_KEY_BUS_BAY, "left both yes") << KERB_DRIVE_LEFT;
    return kerb_id_map_add(&extract->bay_sides, id, &sides);
}

struct match {
    double cost; /* m: the distance, and more for an unlikely road */
    uint32_t arc;
    float position;
    bool on_road;
};

struct work {
    const struct kerb_osm_extract *extract;
    struct kerb_graph *graph;
    struct kerb_vec *places; /* by stop, as are the next two */
    struct kerb_box *boxes;
    struct match *matches;
    struct kerb_grid grid;
    struct kerb_indices found;
};

static bool takes_buses(const struct kerb_graph *graph, uint32_t arc)
{
    return kerb_arc_direction(graph, arc)->lanes && kerb_arc_open_lanes(graph, arc, KERB_BUS);
}

static void try_arc(struct work *work, uint32_t stop, uint32_t arc)
{
    const double wrong_side = 15; /* m that each of these counts as */
    const double minor = 8;
    const double off_the_ground = 10;
    const struct kerb_graph *graph = work->graph;
    const struct kerb_edge *edge = &graph->edges.items[arc / 2];
    double position = kerb_arc_position(graph, arc, work->places[stop]);
    struct kerb_arc_point point = kerb_arc_point(graph, arc, position);
    struct kerb_vec aside = kerb_minus(work->places[stop], point.at);
    double distance = kerb_norm(aside);
    bool at_kerb = (kerb_cross(point.ahead, aside) > 0) == (graph->side == KERB_DRIVE_LEFT);
    /* Of two arcs that meet at the stop, the one that leads up to it has it. */
    double cost = distance + (position < on_road) + wrong_side * (!at_kerb && distance > on_road) +
                  minor * (edge->road_class == KERB_SERVICE) + off_the_ground * (edge->level != 0);
    if (distance <= furthest && cost < work->matches[stop].cost)
        work->matches[stop] = (struct match){cost, arc, (float)position, distance <= on_road};
}

static bool match_all(struct work *work)
{
    const struct kerb_graph *graph = work->graph;
    for (uint32_t i = 0; i < graph->edges.count; i++) {
        const struct kerb_edge *edge = &graph->edges.items[i];
        struct kerb_box box = KERB_EMPTY_BOX;
        if (edge->flags & KERB_EDGE_DRIVEWAY)
            continue;
        for (uint32_t k = 0; k < edge->point_count; k++)
            kerb_box_include(&box, kerb_plan(graph->points.items[edge->first_point + k]), furthest);
        if (!kerb_grid_find(&work->grid, &box, &work->found))
            return false;
        for (uint32_t k = 0; k < 2 * work->found.count; k++)
            if (takes_buses(graph, kerb_arc(i, k % 2)))
                try_arc(work, work->found.items[k / 2], kerb_arc(i, k % 2));
    }
    return true;
}

static bool add_on(struct work *work, uint32_t index, uint32_t arc, double position)
{
    struct kerb_graph *graph = work->graph;
    const struct kerb_osm_stop *stop = &work->extract->stops.items[index];
    const struct kerb_edge *edge = &graph->edges.items[arc / 2];
    if (!takes_buses(graph, arc) || (work->matches[index].on_road && !stop->serves[arc % 2]))
        return true;
    uint32_t sides = kerb_id_map_find(&work->extract->bay_sides, edge->source_id);
    bool bay = stop->bay || (sides != KERB_NONE && sides >> (graph->side ^ arc % 2) & 1);
    double to = kerb_min(position + past_pole, kerb_edge_length(graph, edge));
    char id[32];
    (void)snprintf(id, sizeof id, "%" PRId64, stop->place.id);
    return kerb_stop_add(graph,
                         (struct kerb_stop){arc, (float)kerb_max(to - stop_length, 0), (float)to,
                                            (uint8_t)__builtin_ctz(kerb_arc_open_lanes(graph, arc, KERB_BUS)),
                                            .bay = bay},
                         id, stop->name);
}

static bool add_stop(struct work *work, uint32_t index)
{
    const struct match *match = &work->matches[index];
    if (!match->on_road)
        return add_on(work, index, match->arc, match->position);
    struct kerb_box near = kerb_box_grown(work->boxes[index], same_stop);
    if (!kerb_grid_find(&work->grid, &near, &work->found))
        return false;
    for (uint32_t i = 0; i < work->found.count; i++)
        if (isfinite(work->matches[work->found.items[i]].cost) &&
            !work->matches[work->found.items[i]].on_road)
            return true;
    double length = kerb_edge_length(work->graph, &work->graph->edges.items[match->arc / 2]);
    return add_on(work, index, match->arc, match->position) &&
           add_on(work, index, match->arc ^ 1, length - match->position);
}

/* Keeps those in the box, in the order of their ids and each once. */
static void choose_stops(struct kerb_osm_extract *extract, const struct kerb_box *box)
{
    struct kerb_osm_stop *stops = extract->stops.items;
    uint32_t kept = 0;
    if (extract->stops.count > 1)
        qsort(stops, extract->stops.count, sizeof *stops, kerb_compare_ids);
    for (uint32_t i = 0; i < extract->stops.count; i++) {
        if ((!box || kerb_osm_is_inside(box, stops[i].place)) &&
            (kept == 0 || stops[kept - 1].place.id != stops[i].place.id))
            stops[kept++] = stops[i];
        else
            free(stops[i].name);
    }
    extract->stops.count = kept;
}

static bool locate(struct work *work, struct kerb_error *error)
{
    struct kerb_projection *projection = kerb_projection_open(work->graph->crs, error);
    for (uint32_t i = 0; projection && i < work->extract->stops.count; i++) {
        struct kerb_osm_place place = work->extract->stops.items[i].place;
        struct kerb_vec at = {place.lon / KERB_OSM_UNITS_PER_DEGREE, place.lat / KERB_OSM_UNITS_PER_DEGREE};
        if (!kerb_projection_from_lonlat(projection, &at, 1) || !(kerb_norm(at) < KERB_FARTHEST))
            at = (struct kerb_vec){KERB_FARTHEST, KERB_FARTHEST};
        work->places[i] = at;
        work->boxes[i] = (struct kerb_box){at.x, at.y, at.x, at.y};
        work->matches[i].cost = INFINITY;
    }
    kerb_projection_close(projection);
    return projection != NULL;
}

bool kerb_osm_place_stops(struct kerb_osm_extract *extract, const struct kerb_box *box,
                          struct kerb_graph *graph, struct kerb_error *error)
{
    const double index_cell = 200; /* m */
    choose_stops(extract, box);
    uint32_t count = extract->stops.count;
    if (count == 0 || graph->edges.count == 0)
        return true;
    struct work work = {extract, .graph = graph};
    bool ok = ((KERB_ALLOCATE(work.places, count) && KERB_ALLOCATE(work.boxes, count) &&
                KERB_ALLOCATE(work.matches, count)) ||
               KERB_NO_MEMORY(error)) &&
              locate(&work, error) &&
              ((kerb_grid_build(&work.grid, work.boxes, count, index_cell) && match_all(&work)) ||
               KERB_NO_MEMORY(error));
    for (uint32_t i = 0; ok && i < count; i++) {
        if (isfinite(work.matches[i].cost))
            ok = add_stop(&work, i) || KERB_NO_MEMORY(error);
        else
            kerb_warn(extract->warnings, "a bus stop with no road for buses within 25 m is left out",
                      "node %" PRId64, extract->stops.items[i].place.id);
    }
    kerb_grid_free(&work.grid);
    void *arrays[] = {work.places, work.boxes, work.matches, work.found.items};
    for (uint32_t i = 0; i < KERB_COUNT_OF(arrays); i++)
        free(arrays[i]);
    return ok;
}
