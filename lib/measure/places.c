/* Lines and areas as the user gives them. A line has a length, and an area has a size and no side that
 * crosses another. */
#include "measure/gauge.h"

#include "base/limits.h"
#include "base/text/decimal.h"
#include "base/text/text.h"
#include "geom/grid.h"

#include <stdlib.h>
#include <string.h>

static bool parse_points(const char *text, struct kerb_polyline *points, struct kerb_error *error)
{
    char *copy = strdup(text);
    bool ok = copy || KERB_NO_MEMORY(error);
    double pair[2];
    uint32_t count = 0;
    for (char *word = copy, *next; ok && word; word = next) {
        next = strchr(word, ',');
        if (next)
            *next++ = '\0';
        double *number = &pair[count++ % 2];
        ok = kerb_decimal_parse(kerb_text_trim(word), '.', number, error) &&
             (fabs(*number) <= KERB_FARTHEST || KERB_FAIL(error, "%g is too far away", *number)) &&
             (count % 2 || KERB_PUSH(*points, (struct kerb_vec){pair[0], pair[1]}) || KERB_NO_MEMORY(error));
    }
    free(copy);
    return ok && (count % 2 == 0 || KERB_FAIL(error, "%u numbers are not pairs of x and y", count));
}

static struct kerb_polyline *add_place(struct kerb_places *places, const char *text, struct kerb_error *error)
{
    if (!KERB_RESIZE(*places, (size_t)places->count + 1)) {
        (void)KERB_NO_MEMORY(error);
        return NULL;
    }
    struct kerb_polyline *place = &places->items[places->count - 1];
    return parse_points(text, place, error) ? place : NULL;
}

bool kerb_places_add_line(struct kerb_places *places, const char *text, struct kerb_error *error)
{
    const struct kerb_polyline *line = add_place(places, text, error);
    if (line && line->count != 2)
        return KERB_FAIL(error, "a line is two points: X1,Y1,X2,Y2");
    return line && (kerb_polyline_length(line) > 0 || KERB_FAIL(error, "its two ends are the same point"));
}

bool kerb_measure_add_route(struct kerb_measure_settings *settings, const char *text,
                            struct kerb_error *error)
{
    if (!strchr(text, ',') || text[strspn(text, "0123456789+-., ")] != '\0')
        return KERB_PUSH(settings->streets, text) || KERB_NO_MEMORY(error);
    const struct kerb_polyline *route = add_place(&settings->places, text, error);
    return route && (kerb_polyline_length(route) > 0 ||
                     KERB_FAIL(error, "a route is a street's name, or two or more points: X1,Y1,X2,Y2"));
}

double kerb_area_size(const struct kerb_polyline *area)
{
    double twice = 0;
    for (uint32_t i = 2; i < area->count; i++)
        twice += kerb_cross(kerb_minus(area->items[i - 1], area->items[0]),
                            kerb_minus(area->items[i], area->items[0]));
    return fabs(twice) / 2;
}

/* Whether the ends of side `other` lie strictly on both sides of the line along side `side`. */
static bool straddles(const struct kerb_polyline *area, uint32_t side, uint32_t other)
{
    struct kerb_vec from = area->items[side];
    struct kerb_vec along = kerb_minus(area->items[(side + 1) % area->count], from);
    return kerb_cross(along, kerb_minus(area->items[other], from)) *
               kerb_cross(along, kerb_minus(area->items[(other + 1) % area->count], from)) <
           0;
}

bool kerb_places_add_area(struct kerb_places *places, const char *text, struct kerb_error *error)
{
    struct kerb_polyline *area = add_place(places, text, error);
    if (!area)
        return false;
    if (area->count == 2) {
        if (!KERB_RESIZE(*area, 4))
            return KERB_NO_MEMORY(error);
        area->items[2] = area->items[1];
        area->items[1].y = area->items[0].y;
        area->items[3] = (struct kerb_vec){area->items[0].x, area->items[2].y};
    }
    for (uint32_t i = 0; i < area->count; i++)
        for (uint32_t j = i + 1; j < area->count; j++)
            if (straddles(area, i, j) && straddles(area, j, i))
                return KERB_FAIL(error, "sides %u and %u cross: give the corners in order", i + 1, j + 1);
    return kerb_area_size(area) > 0 ||
           KERB_FAIL(error, "it encloses nothing: give a box, W,S,E,N, or three or more corners");
}

void kerb_places_free(struct kerb_places *places)
{
    for (uint32_t i = 0; i < places->count; i++)
        free(places->items[i].items);
    free(places->items);
    *places = (struct kerb_places){0};
}

static struct kerb_box box_of(const struct kerb_polyline *place)
{
    struct kerb_box box = KERB_EMPTY_BOX;
    for (uint32_t i = 0; i < place->count; i++)
        kerb_box_include(&box, place->items[i], 0);
    return box;
}

static bool project(struct kerb_meter *meter)
{
    struct kerb_projection *projection = kerb_projection_open(meter->world->graph.crs, meter->error);
    bool ok = projection != NULL;
    for (uint32_t i = 0; ok && i < meter->places.count; i++) {
        struct kerb_polyline *place = &meter->places.items[i];
        struct kerb_box box = box_of(place);
        ok = (box.west >= -180 && box.east <= 180 && box.south >= -90 && box.north <= 90 &&
              kerb_projection_from_lonlat(projection, place->items, place->count)) ||
             KERB_FAIL(meter->error,
                       "place %u is no longitude and latitude within its CRS: for metres, leave out --lonlat",
                       i + 1);
    }
    kerb_projection_close(projection);
    return ok || KERB_FAIL_WITHIN(meter->error, "%s", meter->name);
}

/* Degrees taken for metres, or longitude for latitude, would otherwise give zeros without a word. */
static void warn_of_mistaken_places(const struct kerb_meter *meter)
{
    const double margin = 100; /* m */
    const double tiny = 0.1;   /* m */
    const struct kerb_graph *graph = &meter->world->graph;
    struct kerb_box roads = KERB_EMPTY_BOX;
    for (uint32_t i = 0; i < graph->points.count; i++)
        kerb_box_include(&roads, kerb_plan(graph->points.items[i]), margin);
    for (uint32_t i = 0; i < meter->places.count; i++) {
        struct kerb_box box = box_of(&meter->places.items[i]);
        if (!meter->settings->lonlat && graph->crs && box.east - box.west < tiny &&
            box.north - box.south < tiny)
            kerb_warn(meter->warnings, "a place is under 10 cm across: if it is in degrees, give --lonlat",
                      "place %u", i + 1);
        else if (graph->points.count && !kerb_boxes_meet(&box, &roads))
            kerb_warn(meter->warnings, "a place lies away from all roads: x or longitude comes first",
                      "place %u", i + 1);
    }
}

bool kerb_project_places(struct kerb_meter *meter)
{
    const struct kerb_places *given = &meter->settings->places;
    if (!KERB_RESIZE(meter->places, given->count))
        return KERB_NO_MEMORY(meter->error);
    for (uint32_t i = 0; i < given->count; i++) {
        for (uint32_t j = 0; j < given->items[i].count; j++) {
            struct kerb_vec point = given->items[i].items[j];
            if (!KERB_PUSH(meter->places.items[i],
                           meter->settings->lonlat ? point : kerb_shifted(&meter->matched->from_base, point)))
                return KERB_NO_MEMORY(meter->error);
        }
    }
    if (given->count && meter->settings->lonlat && !project(meter))
        return false;
    warn_of_mistaken_places(meter);
    return true;
}
