/* Journey times along routes. A route is a row of timing points, and a stage runs from one to the next. Few
 * vehicles drive the whole of a long route, so its time is the sum of its stages' means. */
#include "measure/gauge.h"

#include "base/text/text.h"
#include "measure/corridor.h"

#include <stdlib.h>
#include <string.h>

static const double REACH = 15; /* m from a point within which an agent passes it */
static const double PAST_JUNCTION =
    30; /* m at which a street's points stand, clear of the traffic across it */
static const double SHORTEST_STAGE = 50; /* m along a street */

enum {
    NAME_SIZE = 300 /* bytes */
};

/* What an agent had done by some moment. */
struct mark {
    double time, distance; /* s and m */
    double stops;
};

struct sums {
    double count;
    struct mark sum;
};

struct timing_point {
    struct kerb_vec at;
    struct sums stage; /* that ends here; at the first point, those who drove the whole route */
};

struct route {
    char name[NAME_SIZE];
    struct KERB_ARRAY(struct timing_point) points;
};

/* An agent's progress along a route. Points are KERB_NONE where there is none. */
struct progress {
    uint32_t near, passed; /* the point that it is within reach of, and the last that it passed */
    double nearest;        /* m: the closest that it has come to `near` */
    struct mark at_near, at_passed;
    struct mark at_start; /* NaN unless it has passed every point so far */
};

struct traveller {
    struct mark now;
    bool moving;
    double clear; /* m that it can go before it is within reach of any point */
};

struct state {
    struct KERB_ARRAY(struct route) routes;
    struct KERB_ARRAY(struct traveller) travellers; /* by agent */
    struct KERB_ARRAY(struct progress) progress;    /* by agent, then by route */
};

static struct route *add_route(struct state *state)
{
    return KERB_RESIZE(state->routes, (size_t)state->routes.count + 1)
               ? &state->routes.items[state->routes.count - 1]
               : NULL;
}

static bool add_street_point(const struct kerb_meter *meter, struct route *route, uint32_t link,
                             double position)
{
    const struct kerb_network *network = &meter->matching->networks.items[0].world->network;
    const struct kerb_link *road = &network->links.items[link];
    struct kerb_station at = kerb_shape_at(
        network, &network->lanes.items[road->first_lane + road->lane_count / 2].shape, position);
    struct kerb_vec point = kerb_shifted(&meter->matched->from_base, (struct kerb_vec){at.x, at.y});
    if (route->points.count > 0 &&
        kerb_distance(route->points.items[route->points.count - 1].at, point) < SHORTEST_STAGE)
        return true;
    return KERB_PUSH(route->points, (struct timing_point){.at = point});
}

static bool is_dead_end(const struct kerb_network *network, uint32_t junction)
{
    return network->junctions.items[junction].flags & KERB_JUNCTION_TERMINAL;
}

/* A point after each junction, and one at the last stop line. Trips begin and end anywhere on a road that
 * leads off the map, so hardly anyone drives the whole of one: it is timed only near the junction. */
static bool lay_points(const struct kerb_meter *meter, struct route *route, const struct kerb_indices *links)
{
    const struct kerb_network *network = &meter->matching->networks.items[0].world->network;
    bool ok = true;
    for (uint32_t i = 0; ok && i < links->count; i++) {
        const struct kerb_link *link = &network->links.items[links->items[i]];
        double length = network->lanes.items[link->first_lane].shape.length;
        double position = kerb_min(PAST_JUNCTION, length / 2);
        if (is_dead_end(network, link->from) && links->count > 1)
            position = kerb_max(length - SHORTEST_STAGE, length / 2);
        ok = add_street_point(meter, route, links->items[i], position) &&
             (i + 1 < links->count || (is_dead_end(network, link->to) && route->points.count > 1) ||
              add_street_point(meter, route, links->items[i], length));
    }
    return ok;
}

static bool add_street(struct kerb_meter *meter, const char *street, bool reverse)
{
    const struct kerb_world *base = meter->matching->networks.items[0].world;
    struct state *state = meter->state;
    struct kerb_charted_street corridor = {0};
    struct kerb_error one_way;
    bool found = kerb_corridor_find(&corridor, base, street, reverse, reverse ? &one_way : meter->error);
    struct route *route = found ? add_route(state) : NULL;
    bool ok = route && lay_points(meter, route, &corridor.links);
    if (ok) {
        const char *name =
            kerb_graph_name(&base->graph, base->network.links.items[corridor.links.items[0]].name);
        (void)snprintf(route->name, sizeof route->name, "%.*s %sbound", kerb_text_clip(name, NAME_SIZE / 2),
                       name, kerb_corridor_direction(&corridor, &base->network));
    }
    kerb_corridor_free(&corridor);
    if (!found)
        return reverse || KERB_FAIL_WITHIN(meter->error, "%s", meter->name);
    if (!ok)
        return KERB_NO_MEMORY(meter->error);
    return route->points.count > 1 || reverse ||
           KERB_FAIL(meter->error, "%s: '%.*s' is too short to time: give --route as points", meter->name,
                     KERB_QUOTED(street));
}

static bool start(struct kerb_meter *meter)
{
    const struct kerb_words *streets = &meter->settings->streets;
    for (uint32_t i = 0; i < meter->places.count; i++) {
        struct route *route = add_route(meter->state);
        if (!route || !KERB_RESIZE(route->points, meter->places.items[i].count))
            return KERB_NO_MEMORY(meter->error);
        (void)snprintf(route->name, sizeof route->name, "%u", i + 1);
        for (uint32_t j = 0; j < route->points.count; j++)
            route->points.items[j].at = meter->places.items[i].items[j];
    }
    for (uint32_t i = 0; i < streets->count; i++)
        if (!add_street(meter, streets->items[i], false) || !add_street(meter, streets->items[i], true))
            return false;
    return true;
}

static void release(struct kerb_meter *meter)
{
    struct state *state = meter->state;
    for (uint32_t i = 0; i < state->routes.count; i++)
        free(state->routes.items[i].points.items);
    free(state->routes.items);
    free(state->travellers.items);
    free(state->progress.items);
}

static void add_between(struct sums *sums, struct mark from, struct mark to)
{
    sums->count++;
    sums->sum.time += to.time - from.time;
    sums->sum.distance += to.distance - from.distance;
    sums->sum.stops += to.stops - from.stops;
}

/* An agent passed a point when it was closest to it, which is known once it is out of reach. */
static void pass(const struct kerb_meter *meter, struct route *route, struct progress *progress)
{
    uint32_t point = progress->near;
    if (point == KERB_NONE)
        return;
    bool in_turn = point > 0 && progress->passed == point - 1;
    if (in_turn && kerb_period_holds(kerb_meter_period(meter), progress->at_near.time)) {
        add_between(&route->points.items[point].stage, progress->at_passed, progress->at_near);
        if (point + 1 == route->points.count && !isnan(progress->at_start.time))
            add_between(&route->points.items[0].stage, progress->at_start, progress->at_near);
    }
    if (!in_turn)
        progress->at_start = point == 0 ? progress->at_near : (struct mark){.time = NAN};
    progress->passed = point;
    progress->at_passed = progress->at_near;
    progress->near = KERB_NONE;
}

/* Returns the m from the stride to the route's nearest point. `before` is the agent at the stride's start. */
static double follow_route(const struct kerb_meter *meter, struct route *route, struct progress *progress,
                           const struct kerb_stride *stride, struct mark before)
{
    double least = INFINITY;
    double share = 0;
    uint32_t nearest = KERB_NONE;
    /* From the point that is due, since a circular route has two in one place. */
    uint32_t due = progress->near != KERB_NONE ? progress->near : progress->passed + 1;
    for (uint32_t i = 0; i < route->points.count; i++) {
        uint32_t point = (due + i) % route->points.count;
        struct kerb_vec at = route->points.items[point].at;
        double along = kerb_nearest_share(kerb_sample_at(&stride->from), kerb_sample_at(&stride->to), at);
        double distance = kerb_distance(at, kerb_stride_at(stride, along));
        if (distance < least) {
            least = distance;
            share = along;
            nearest = point;
        }
    }
    if (least > REACH || nearest != progress->near)
        pass(meter, route, progress);
    if (least <= REACH && (progress->near == KERB_NONE || least < progress->nearest)) {
        progress->near = nearest;
        progress->nearest = least;
        progress->at_near = (struct mark){kerb_stride_time(stride, share),
                                          before.distance + share * kerb_stride_length(stride), before.stops};
    }
    return least;
}

static void follow(struct kerb_meter *meter, const struct kerb_stride *stride)
{
    struct state *state = meter->state;
    struct traveller *traveller = &state->travellers.items[stride->to.agent];
    struct mark before = traveller->now;
    double length = kerb_stride_length(stride);
    traveller->now.distance += length;
    traveller->now.stops += kerb_comes_to_stand(meter, &traveller->moving, stride->to.speed);
    traveller->clear -= length;
    if (traveller->clear > 0)
        return;
    struct progress *progress = &state->progress.items[(size_t)stride->to.agent * state->routes.count];
    traveller->clear = INFINITY;
    for (uint32_t i = 0; i < state->routes.count; i++)
        traveller->clear =
            kerb_min(traveller->clear,
                     follow_route(meter, &state->routes.items[i], &progress[i], stride, before) - REACH);
}

/* Pedestrians are timed only on their own, since beside a road they would pass for its traffic. */
static bool is_timed(const struct kerb_meter *meter, uint32_t agent)
{
    return kerb_meter_wants(meter, agent) &&
           (meter->agents[agent].kind != KERB_PEDESTRIAN || !meter->world->has_network ||
            meter->settings->kinds == KERB_KIND_BIT(KERB_PEDESTRIAN));
}

static bool add_event(struct kerb_meter *meter, const struct kerb_event *event)
{
    struct state *state = meter->state;
    size_t count = state->routes.count;
    if (event->type == KERB_EVENT_DEPARTURE) {
        if (!KERB_RESIZE(state->travellers, meter->strider.latest.count) ||
            !KERB_RESIZE(state->progress, meter->strider.latest.count * count))
            return KERB_NO_MEMORY(meter->error);
        state->travellers.items[event->agent] = (struct traveller){0};
        for (size_t i = 0; i < count; i++)
            state->progress.items[event->agent * count + i] =
                (struct progress){.near = KERB_NONE, .passed = KERB_NONE};
    }
    for (size_t i = 0; event->type == KERB_EVENT_ARRIVAL && i < count; i++)
        pass(meter, &state->routes.items[i], &state->progress.items[event->agent * count + i]);
    for (uint32_t i = 0; event->type == KERB_EVENT_FRAME && i < event->frame.sample_count; i++)
        if (is_timed(meter, event->frame.samples[i].agent))
            follow(meter, &meter->strider.latest.items[event->frame.samples[i].agent]);
    return true;
}

static const struct kerb_heading HEADINGS[] = {
    {"start_s", KERB_PERIOD, 2}, {"end_s", KERB_NOTE, 2},  {"route", KERB_KEY, 0},
    {"stage", KERB_KEY, 0},      {"x_m", KERB_LABEL, 2},   {"y_m", KERB_LABEL, 2},
    {"vehicles", KERB_SUM, 0},   {"time_s", KERB_MEAN, 2}, {"distance_m", KERB_MEAN, 2},
    {"speed_m_s", KERB_MEAN, 2}, {"stops", KERB_MEAN, 2},  {"through_time_s", KERB_MEAN, 2}};

static struct mark mean_of(const struct sums *sums)
{
    return (struct mark){kerb_ratio(sums->sum.time, sums->count), kerb_ratio(sums->sum.distance, sums->count),
                         kerb_ratio(sums->sum.stops, sums->count)};
}

/* Stage 0 is the whole route. */
static bool write_stage(struct kerb_meter *meter, const struct route *route, uint32_t stage, struct mark mean,
                        struct kerb_period interval)
{
    const struct timing_point *point = &route->points.items[stage];
    struct kerb_vec at = kerb_shifted(&meter->matched->to_base, point->at);
    const struct kerb_value row[KERB_COUNT_OF(HEADINGS)] = {
        KERB_NUMBER(interval.from),
        KERB_NUMBER(interval.to),
        KERB_TEXT(route->name),
        stage ? KERB_NUMBER(stage) : KERB_TEXT("all"),
        KERB_NUMBER(at.x),
        KERB_NUMBER(at.y),
        KERB_NUMBER(point->stage.count),
        KERB_NUMBER(mean.time),
        KERB_NUMBER(mean.distance),
        KERB_NUMBER(kerb_ratio(mean.distance, mean.time)),
        KERB_NUMBER(mean.stops),
        KERB_NUMBER(stage ? NAN : mean_of(&point->stage).time)};
    return kerb_sheet_add(meter->sheet, row, meter->error);
}

static bool write_route(struct kerb_meter *meter, struct route *route, struct kerb_period interval)
{
    struct sums whole = {0};
    for (uint32_t i = 1; i < route->points.count; i++)
        add_between(&whole, (struct mark){0}, mean_of(&route->points.items[i].stage));
    if (isnan(whole.sum.time) && meter->settings->interval == 0)
        kerb_warn(meter->warnings, "nobody drove some stage of a route, so it has no time", "%s: %s",
                  meter->name, route->name);
    bool ok = true;
    for (uint32_t i = 0; ok && i < route->points.count; i++) {
        ok = write_stage(meter, route, i, i ? mean_of(&route->points.items[i].stage) : whole.sum, interval);
        route->points.items[i].stage = (struct sums){0};
    }
    return ok;
}

static bool write_routes(struct kerb_meter *meter, struct kerb_period interval)
{
    struct state *state = meter->state;
    bool ok = true;
    for (uint32_t i = 0; ok && i < state->routes.count; i++)
        ok = state->routes.items[i].points.count < 2 || write_route(meter, &state->routes.items[i], interval);
    return ok;
}

const struct kerb_gauge kerb_routes_gauge = {KERB_HEADINGS(HEADINGS), .state_size = sizeof(struct state),
                                             .start = start,          .event = add_event,
                                             .close = write_routes,   .release = release};
