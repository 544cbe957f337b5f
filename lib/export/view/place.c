#include "export/view/place.h"

#include "geom/projection.h"

#include <string.h>

static const double usual_radius = 150; /* m about a point */
static const double least_radius = 4;   /* m */
static const double margin = 1.08;      /* of the content's size */
static const double road_reach = 12;    /* m from a centre line to the edge of what is drawn for it */

bool kerb_place_is_chosen(const struct kerb_view_settings *settings)
{
    return settings->street || !isnan(settings->centre[0]) || !isnan(settings->lonlat[0]) ||
           !isnan(settings->radius);
}

struct kerb_box kerb_frame_place(struct kerb_box content, const struct kerb_view_settings *settings)
{
    if (!kerb_place_is_known(&content))
        content = (struct kerb_box){0, 0, 0, 0};
    const double *size = settings->size;
    double shorter = kerb_min(size[0], size[1]);
    double per_pixel = 2 * settings->radius / shorter;
    if (isnan(per_pixel))
        per_pixel = kerb_max(margin * kerb_max((content.east - content.west) / size[0],
                                               (content.north - content.south) / size[1]),
                             2 * least_radius / shorter);
    struct kerb_vec middle = {(content.west + content.east) / 2, (content.south + content.north) / 2};
    struct kerb_vec half = {per_pixel * size[0] / 2, per_pixel * size[1] / 2};
    return (struct kerb_box){middle.x - half.x, middle.y - half.y, middle.x + half.x, middle.y + half.y};
}

/* Of the edges of one name, or of everything if `street` is NULL. */
static struct kerb_box extent_of(const struct kerb_graph *graph, const char *street)
{
    struct kerb_box box = KERB_EMPTY_BOX;
    for (uint32_t i = 0; i < graph->edges.count; i++) {
        const struct kerb_edge *edge = &graph->edges.items[i];
        if (street && strcmp(kerb_graph_name(graph, edge->name), street) != 0)
            continue;
        for (uint32_t k = 0; k < edge->point_count; k++)
            kerb_box_include(&box, kerb_plan(graph->points.items[edge->first_point + k]), road_reach);
    }
    for (uint32_t i = 0; !street && i < graph->scene.corners.count; i++)
        kerb_box_include(&box, graph->scene.corners.items[i], 0);
    return box;
}

/* The middle of a bent street's extent may be far from the street. */
static struct kerb_vec nearest_on_street(const struct kerb_graph *graph, const char *street,
                                         struct kerb_vec to)
{
    struct kerb_vec nearest = {INFINITY, INFINITY};
    for (uint32_t i = 0; i < graph->edges.count; i++) {
        const struct kerb_edge *edge = &graph->edges.items[i];
        if (strcmp(kerb_graph_name(graph, edge->name), street) != 0)
            continue;
        for (uint32_t k = 1; k < edge->point_count; k++) {
            struct kerb_vec a = kerb_plan(graph->points.items[edge->first_point + k - 1]);
            struct kerb_vec b = kerb_plan(graph->points.items[edge->first_point + k]);
            struct kerb_vec at = kerb_between(a, b, kerb_nearest_share(a, b, to));
            if (kerb_distance(at, to) < kerb_distance(nearest, to))
                nearest = at;
        }
    }
    return nearest;
}

static bool project(const struct kerb_graph *graph, struct kerb_vec *point, struct kerb_error *error)
{
    if (!graph->crs)
        return KERB_FAIL(error, "it is in local metres, with no longitude or latitude: give --centre X,Y");
    struct kerb_projection *projection = kerb_projection_open(graph->crs, error);
    bool ok = projection && (kerb_projection_from_lonlat(projection, point, 1) ||
                             KERB_FAIL(error, "--lonlat is nowhere near the map: give longitude first"));
    if (projection)
        kerb_projection_close(projection);
    return ok;
}

bool kerb_choose_place(const struct kerb_world *world, const struct kerb_view_settings *settings,
                       struct kerb_box *place, struct kerb_error *error)
{
    const struct kerb_graph *graph = &world->graph;
    const char *street = NULL;
    if (settings->street && !kerb_find_street(graph, settings->street, &street, error))
        return false;
    struct kerb_box extent = extent_of(graph, street);
    struct kerb_vec centre = {settings->centre[0], settings->centre[1]};
    bool by_lonlat = !isnan(settings->lonlat[0]);
    if (by_lonlat) {
        centre = (struct kerb_vec){settings->lonlat[0], settings->lonlat[1]};
        if (!project(graph, &centre, error))
            return false;
    } else if (street && !isnan(settings->radius)) {
        centre = nearest_on_street(
            graph, street,
            (struct kerb_vec){(extent.west + extent.east) / 2, (extent.south + extent.north) / 2});
    }
    if (isnan(centre.x)) {
        *place = kerb_place_is_known(&extent) ? kerb_frame_place(extent, settings) : extent;
        return true;
    }
    struct kerb_box about = KERB_EMPTY_BOX;
    kerb_box_include(&about, centre, usual_radius / margin);
    *place = kerb_frame_place(about, settings);
    if (!kerb_place_is_known(&extent) || kerb_boxes_meet(place, &extent))
        return true;
    if (by_lonlat)
        return KERB_FAIL(error, "--lonlat is off the map: give longitude first");
    return KERB_FAIL(error, "--centre is off the map, where x is from %.0f to %.0f and y from %.0f to %.0f",
                     extent.west, extent.east, extent.south, extent.north);
}
