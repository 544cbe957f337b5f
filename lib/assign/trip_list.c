#include "assign/trip_list.h"

#include "assign/usual_way.h"
#include "base/limits.h"
#include "base/table/cell.h"
#include "base/text/decimal.h"
#include "base/text/text.h"
#include "demand/draft.h"
#include "geom/projection.h"
#include "models/parameters/types.h"

#include <stdlib.h>

enum {
    DEGREE_DECIMALS = 8,
    METRE_DECIMALS = 3
};

static const double stretch_length = 4; /* m */

/* The marks of a stored route, among the list's links, for the kind that last took it. */
struct marks {
    uint32_t first, count;
    uint8_t kind;
    bool known;
};

struct list {
    const struct kerb_fitting *fitting;
    const struct kerb_trial *trial;
    const struct kerb_network *network;
    const struct kerb_stored_demand *stored;
    FILE *file;
    struct kerb_projection *projection; /* NULL in local metres */
    struct kerb_search *search;
    uint32_t *types;     /* for each of the demand's, its row in the stream; KERB_NONE if it has none */
    struct marks *marks; /* by stored route */
    struct kerb_indices links;
};

static void put_text(const struct list *list, const char *text)
{
    char cell[KERB_TEXT_ROOM(KERB_LONGEST_ID)];
    (void)fwrite(cell, 1, (size_t)(kerb_cell_put_text(cell, text) - cell), list->file);
}

/* One that is off the globe goes to the pole, where it is off the map too. */
static void put_point(const struct list *list, const char *before, struct kerb_vec point, char between)
{
    if (list->projection && !kerb_projection_to_lonlat(list->projection, &point, 1))
        point = (struct kerb_vec){0, KERB_MOST_LATITUDE};
    int decimals = list->projection ? DEGREE_DECIMALS : METRE_DECIMALS;
    char text[2 * KERB_NUMBER_ROOM];
    char *end = kerb_cell_put_number(text, point.x, decimals);
    *end++ = between;
    end = kerb_cell_put_number(end, point.y, decimals);
    (void)fprintf(list->file, "%s%.*s", before, (int)(end - text), text);
}

/* Points between bars, so many to each. */
static void put_points(const struct list *list, const struct kerb_vec *points, uint32_t first, uint32_t count,
                       uint32_t each)
{
    for (uint32_t i = 0; i < count; i++)
        put_point(list, i % each ? " " : (i ? "|" : ""), points[first + i], ' ');
}

/* The names of a trip's type. The stream's own may be unknown to another network, which then needs the one
 * that it starts from. */
static void put_types(const struct list *list, const struct kerb_area_trip *trip)
{
    if (trip->kind == KERB_PEDESTRIAN) {
        (void)fputc(',', list->file);
        return;
    }
    const struct kerb_parameters *parameters = list->fitting->parameters;
    const struct kerb_stored_type *own = &list->stored->types.items[list->types[trip->type]];
    uint32_t model = kerb_stored_model(list->stored, parameters, list->types[trip->type]);
    const struct kerb_vehicle_parameters *known = kerb_type_at(parameters, model);
    put_text(list, known->kind == own->kind && model != own->kind ? known->name : "");
    (void)fputc(',', list->file);
    put_text(list, own->value_count > 0 ? own->name : "");
}

/* The cells that every trip has, up to that of its speed. */
static void put_head(const struct list *list, const struct kerb_area_trip *trip)
{
    put_text(list, list->trial->demand.ids.items + trip->id);
    (void)fprintf(list->file, ",%s", kerb_decimal_of(trip->depart).text);
    put_point(list, ",", trip->from, ',');
    put_point(list, ",", trip->to, ',');
    (void)fprintf(list->file, ",%s,", kerb_kind_name(trip->kind));
    put_types(list, trip);
    const float slowest = 0.1F; /* m/s */
    float fastest = (float)list->fitting->parameters->vehicles[KERB_CAR].desired_speed.most;
    (void)fprintf(list->file, ",%s,",
                  trip->speed > 0 ? kerb_decimal_of_float(fminf(fmaxf(trip->speed, slowest), fastest)).text
                                  : "");
}

static void put_area_trip(const struct list *list, const struct kerb_area_trip *trip)
{
    put_head(list, trip);
    put_points(list, list->trial->demand.vias.items, trip->first_via, trip->via_count, 1);
    (void)(trip->group ? fprintf(list->file, ",,,%u\n", trip->group) : fputs(",,,\n", list->file));
}

/* In the lane nearest to the kerb of those that a kind may use. */
static struct kerb_vec point_of(const struct kerb_network *network, enum kerb_kind kind,
                                struct kerb_spot spot)
{
    uint32_t kerbside = network->links.items[spot.link].first_lane;
    unsigned open = kerb_open_lanes(network, kind, spot.link);
    uint32_t lane = kerbside + (open ? (uint32_t)__builtin_ctz(open) : 0);
    return kerb_lane_point(network, lane, kerb_lane_abreast(network, kerbside, spot.position, lane));
}

static void put_calls(const struct list *list, const struct kerb_trip *trip)
{
    for (uint32_t i = 0; i < trip->call_count; i++) {
        const struct kerb_call *call = &list->trial->demand.calls.items[trip->first_call + i];
        put_point(list, i ? "|" : "", kerb_lane_point(list->network, call->lane, call->position), ' ');
        (void)fprintf(list->file, "%s for %s", call->bay ? " parked" : "",
                      kerb_decimal_of_float(call->dwell).text);
        if (call->until > 0)
            (void)fprintf(list->file, " until %s", kerb_decimal_of(call->until).text);
    }
}

static bool put_usual_way(struct list *list, const struct kerb_trip *trip)
{
    const struct kerb_network *network = list->network;
    struct marks *marks = &list->marks[trip->route];
    bool always_alike =
        (list->stored->routes.items[trip->route].flags & ~KERB_ROUTE_USUAL_WAY) == KERB_ROUTE_FIXED;
    if (!always_alike || !marks->known || marks->kind != trip->kind) {
        *marks = (struct marks){list->links.count, 0, trip->kind, true};
        if (!kerb_usual_way_mark(list->trial, network, list->search, trip, &list->links))
            return false;
        marks->count = list->links.count - marks->first;
    }
    for (uint32_t i = 0; i < marks->count; i++) {
        uint32_t link = list->links.items[marks->first + i];
        double middle = network->lanes.items[network->links.items[link].first_lane].shape.length / 2;
        double half = kerb_min(stretch_length, middle) / 2;
        struct kerb_vec ends[] = {
            point_of(network, trip->kind, (struct kerb_spot){link, (float)(middle - half)}),
            point_of(network, trip->kind, (struct kerb_spot){link, (float)(middle + half)})};
        put_point(list, i ? "|" : "", ends[0], ' ');
        put_point(list, " ", ends[1], ' ');
    }
    (void)fputs(marks->count > 0 ? "" : "quickest", list->file);
    return true;
}

static bool put_road_trip(struct list *list, const struct kerb_trip *trip)
{
    const struct kerb_stored_route *route = &list->stored->routes.items[trip->route];
    bool by_arcs = route->arc_count > 0;
    bool has_calls = route->call_count + list->stored->flows.items[trip->flow].call_count > 0;
    if (trip->form != KERB_TRIP_ROUTED && (by_arcs || has_calls)) {
        kerb_warn(list->fitting->warnings, "an unroutable trip with a route or stops is left out of the CSV",
                  "\"%.*s\"", KERB_QUOTED(kerb_trip_id(&list->trial->demand, trip)));
        return true;
    }
    put_head(list, &(struct kerb_area_trip){
                       .depart = trip->depart,
                       .from = by_arcs ? point_of(list->network, trip->kind, trip->start) : trip->from,
                       .to = by_arcs ? point_of(list->network, trip->kind, trip->goal) : trip->to,
                       .id = trip->id,
                       .type = trip->type,
                       .speed = trip->speed,
                       .kind = trip->kind});
    bool usual = !by_arcs && route->flags & KERB_ROUTE_USUAL_WAY;
    uint32_t between = by_arcs ? 0 : route->point_count - 2;
    put_points(list, list->stored->points.items, route->first_point + 1, usual ? 0 : between, 1);
    (void)fputc(',', list->file);
    if (has_calls)
        put_calls(list, trip);
    (void)fputc(',', list->file);
    if (usual) {
        put_points(list, list->stored->points.items, route->first_point + 1, between, 2);
        (void)fputs(between > 0 ? "" : "quickest", list->file);
    }
    bool ok = !by_arcs || !trip->fixed || put_usual_way(list, trip);
    (void)fputs(",\n", list->file);
    return ok;
}

static bool put_trips(struct list *list)
{
    const struct kerb_demand *demand = &list->trial->demand;
    list->search = demand->trips.count > 0 ? kerb_search_create(list->trial->router) : NULL;
    if ((!list->search && demand->trips.count > 0) || !KERB_ALLOCATE(list->types, demand->types.count) ||
        !KERB_ALLOCATE(list->marks, list->stored->routes.count))
        return false;
    kerb_trial_stored_types(list->trial, list->stored, list->types);
    (void)fprintf(list->file, "id,depart,%s,kind,type,own_type,speed,via,stops,usual_way,group\n",
                  list->projection ? "from_lon,from_lat,to_lon,to_lat" : "from_x,from_y,to_x,to_y");
    for (uint32_t i = 0; i < demand->trips.count; i++) {
        kerb_fitting_progress(list->fitting, "writing trip %u of %u", i + 1, demand->trips.count);
        if (!put_road_trip(list, &demand->trips.items[i]))
            return false;
    }
    for (uint32_t i = 0; i < demand->area_trips.count; i++)
        if (demand->area_trips.items[i].listed)
            put_area_trip(list, &demand->area_trips.items[i]);
    return true;
}

bool kerb_trip_list_write(const struct kerb_fitting *fitting, const struct kerb_trial *trial,
                          struct kerb_output *output, struct kerb_error *error)
{
    const struct kerb_world *world = fitting->world;
    struct list list = {fitting, trial, &world->network, &world->graph.demand, .file = output->file};
    list.projection = world->graph.crs ? kerb_projection_open(world->graph.crs, error) : NULL;
    bool ok = (list.projection || !world->graph.crs) && (put_trips(&list) || KERB_NO_MEMORY(error)) &&
              kerb_output_flush(output, error);
    kerb_projection_close(list.projection);
    kerb_search_free(list.search);
    free(list.types);
    free(list.marks);
    free(list.links.items);
    return ok;
}
