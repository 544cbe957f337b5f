/* Each point of the trace has the links near it as options. The trace is cut where it leaves the map, and
 * each stretch is then pursued by itself. */
#include "assign/gtfs/matching.h"

#include "assign/border.h"
#include "assign/gtfs/pursuit.h"
#include "demand/snap.h"
#include "net/stops.h"

#include <stdlib.h>

/* m */
static const double stop_reach = 100;
static const double shape_reach = 40;
static const double past_the_end = 30; /* of a road that stops, at which a point is no longer on it */
static const double longest_gap = 600; /* of a shape with no road near, that may be a hole in the map */
static const double beside_road = 20;
static const double shortest_part = 200; /* that has no stop */

/* Costs, in m of driving. */
static const double distance_cost = 3;     /* for each metre from the road */
static const double wrong_side_cost = 50;  /* of a stop */
static const double wrong_way_cost = 80;   /* of a road that runs against the shape */
static const double shape_miss_cost = 150; /* and as much again as the points are apart */
static const double stop_miss_cost = 400;  /* where a shape shows the way */
static const double lone_miss_cost = 2500; /* where only stops do */
static const double gateway_cost = 60;     /* for each factor of e in its weight */
static const double off_map_cost = 1.3;    /* for each metre in a straight line beyond a gateway */

static const struct kerb_pursuit_manner by_shape = {false, 1500};
static const struct kerb_pursuit_manner by_stops = {true, 3000};

struct sighting {
    uint32_t first_option, option_count;
    double distance; /* m to the nearest */
    bool is_away;    /* off the map */
};

struct kerb_line_matcher {
    const struct kerb_network *network;
    enum kerb_side side;
    struct kerb_lane_index index;
    struct kerb_border border;
    struct kerb_pursuit pursuit;
    const struct kerb_line_trace *trace;
    struct KERB_ARRAY(struct sighting) sightings; /* for each point of the trace */
    struct KERB_ARRAY(struct kerb_passing_option) options;
    struct kerb_indices found, steps;
    struct kerb_line_way way;
};

struct kerb_line_matcher *kerb_line_matcher_create(const struct kerb_network *network, enum kerb_side side,
                                                   const struct kerb_router *router)
{
    struct kerb_line_matcher *matcher = NULL;
    if (!KERB_ALLOCATE(matcher, 1))
        return NULL;
    *matcher = (struct kerb_line_matcher){network, side, .pursuit = {.network = network, .router = router}};
    if (kerb_lane_index_build(&matcher->index, network) &&
        kerb_border_find(&matcher->border, network, KERB_BUS))
        return matcher;
    kerb_line_matcher_free(matcher);
    return NULL;
}

void kerb_line_matcher_free(struct kerb_line_matcher *matcher)
{
    if (!matcher)
        return;
    kerb_lane_index_free(&matcher->index);
    kerb_border_free(&matcher->border);
    kerb_pursuit_free(&matcher->pursuit);
    void *arrays[] = {matcher->sightings.items, matcher->options.items,    matcher->found.items,
                      matcher->steps.items,     matcher->way.parts.items,  matcher->way.legs.items,
                      matcher->way.stops.items, matcher->way.missed.items, matcher};
    for (uint32_t i = 0; i < KERB_COUNT_OF(arrays); i++)
        free(arrays[i]);
}

static float length_of(const struct kerb_network *network, uint32_t link)
{
    return network->lanes.items[network->links.items[link].first_lane].shape.length;
}

/* How a point lies to a spot. */
struct bearing {
    double distance; /* m from the nearest lane's middle */
    bool is_offside;
    struct kerb_vec ahead;
};

static struct bearing bearing_of(const struct kerb_line_matcher *matcher, struct kerb_spot spot,
                                 struct kerb_vec point)
{
    const struct kerb_link *road = &matcher->network->links.items[spot.link];
    struct kerb_station station = kerb_shape_at(
        matcher->network, &matcher->network->lanes.items[road->first_lane].shape, spot.position);
    struct kerb_vec ahead = kerb_facing(station.heading);
    struct kerb_vec offset = kerb_minus(point, (struct kerb_vec){station.x, station.y});
    double across = kerb_cross(ahead, offset) * (matcher->side == KERB_DRIVE_RIGHT ? 1 : -1);
    double width = (road->lane_count - 1.0) * road->lane_width;
    return (struct bearing){
        kerb_norm((struct kerb_vec){kerb_dot(ahead, offset), across - kerb_clamp(across, 0, width)}),
        across > width + road->lane_width / 2, ahead};
}

static bool is_end_of_road(const struct kerb_network *network, struct kerb_spot spot)
{
    const struct kerb_link *road = &network->links.items[spot.link];
    return (spot.position <= 0 && network->junctions.items[road->from].flags & KERB_JUNCTION_TERMINAL) ||
           (spot.position >= length_of(network, spot.link) &&
            network->junctions.items[road->to].flags & KERB_JUNCTION_TERMINAL);
}

/* From 0 for a link that runs with the shape, into or out of a point, to 1 for one that runs against it. */
static double opposition(const struct kerb_line_trace *trace, uint32_t point, struct kerb_vec ahead)
{
    const struct kerb_line_point *own = &trace->points.items[point];
    return (1 - kerb_max(kerb_dot(ahead, kerb_unit(kerb_minus(own[0].at, own[-1].at))),
                         kerb_dot(ahead, kerb_unit(kerb_minus(own[1].at, own[0].at))))) /
           2;
}

/* The point of a piece's kerbside lane that is nearest to another. */
static struct kerb_spot nearest_on(const struct kerb_network *network, const struct kerb_lane_piece *piece,
                                   struct kerb_vec point)
{
    const struct kerb_shape *shape =
        &network->lanes.items[network->links.items[piece->link].first_lane].shape;
    const struct kerb_station *a = network->stations.items + shape->first_station + piece->first_segment;
    struct kerb_spot nearest = {piece->link, a->position};
    double least = INFINITY;
    for (const struct kerb_station *end = a + piece->segment_count; a < end; a++) {
        struct kerb_vec from = {a[0].x, a[0].y};
        struct kerb_vec to = {a[1].x, a[1].y};
        double share = kerb_nearest_share(from, to, point);
        double distance = kerb_distance(kerb_between(from, to, share), point);
        if (distance < least)
            nearest.position = (float)(a[0].position * (1 - share) + a[1].position * share);
        least = kerb_min(least, distance);
    }
    return nearest;
}

/* Adds the cheapest option on each link within reach of a point. */
static bool sight(struct kerb_line_matcher *matcher, uint32_t number, double reach, struct sighting *sighting)
{
    const struct kerb_line_point *point = &matcher->trace->points.items[number];
    double beyond = kerb_border_beyond(&matcher->border, point->at);
    struct kerb_box box = KERB_EMPTY_BOX;
    kerb_box_include(&box, point->at, reach);
    *sighting = (struct sighting){matcher->options.count, .distance = INFINITY, .is_away = beyond > 0};
    if (beyond > reach)
        return true;
    if (!kerb_grid_find(&matcher->index.grid, &box, &matcher->found))
        return false;
    for (uint32_t i = 0; i < matcher->found.count; i++) {
        const struct kerb_lane_piece *piece = &matcher->index.pieces.items[matcher->found.items[i]];
        if (!kerb_open_lanes(matcher->network, KERB_BUS, piece->link))
            continue;
        struct kerb_passing_option option = {.spot = nearest_on(matcher->network, piece, point->at)};
        struct bearing bearing = bearing_of(matcher, option.spot, point->at);
        sighting->distance = kerb_min(sighting->distance, bearing.distance);
        if (bearing.distance > (beyond > past_the_end ? past_the_end : reach) ||
            (bearing.distance > past_the_end && beyond > 0 && is_end_of_road(matcher->network, option.spot)))
            continue;
        option.cost =
            distance_cost * bearing.distance +
            (point->stop == KERB_NONE ? wrong_way_cost * opposition(matcher->trace, number, bearing.ahead)
                                      : wrong_side_cost * bearing.is_offside);
        uint32_t same = sighting->first_option;
        while (same < matcher->options.count && matcher->options.items[same].spot.link != piece->link)
            same++;
        if (same == matcher->options.count && !KERB_PUSH(matcher->options, option))
            return false;
        if (option.cost < matcher->options.items[same].cost)
            matcher->options.items[same] = option;
    }
    sighting->option_count = matcher->options.count - sighting->first_option;
    sighting->is_away &= sighting->option_count == 0;
    return true;
}

/* A run of points with no roads is off the map if any of it is beyond the outline, or if it is long. */
static void find_excursions(struct kerb_line_matcher *matcher)
{
    const struct kerb_line_point *points = matcher->trace->points.items;
    struct sighting *sightings = matcher->sightings.items;
    for (uint32_t first = 0, end = 0; first < matcher->sightings.count; first = ++end) {
        bool is_away = false;
        for (; end < matcher->sightings.count && sightings[end].option_count == 0; end++)
            is_away |= sightings[end].is_away || points[end].along - points[first].along > longest_gap;
        for (uint32_t i = first; i < end; i++)
            sightings[i].is_away = is_away;
    }
}

/* Where only stops show the way, one that is beside no road, and next to one off the map, is off it too: its
 * own road has been cut away. */
static void widen_excursions(struct kerb_line_matcher *matcher)
{
    struct sighting *sightings = matcher->sightings.items;
    bool was_away = false;
    for (uint32_t i = 0; i < matcher->sightings.count; i++) {
        bool is_next = was_away || (i + 1 < matcher->sightings.count && sightings[i + 1].is_away);
        was_away = sightings[i].is_away;
        sightings[i].is_away |=
            is_next && sightings[i].distance > beside_road &&
            kerb_border_beyond(&matcher->border, matcher->trace->points.items[i].at) > -longest_gap;
    }
}

/* Gives a point off the map the gateways as its options. Their costs leave out the m to the nearest, which
 * become its distance. */
static bool sight_gateways(struct kerb_line_matcher *matcher, uint32_t number, enum kerb_way_through way)
{
    const struct kerb_gateways *gateways = &matcher->border.gateways[way];
    struct kerb_vec at = matcher->trace->points.items[number].at;
    struct sighting *sighting = &matcher->sightings.items[number];
    *sighting = (struct sighting){matcher->options.count, gateways->count, INFINITY, .is_away = true};
    for (uint32_t i = 0; i < gateways->count; i++)
        sighting->distance = kerb_min(sighting->distance, kerb_distance(gateways->items[i].at, at));
    for (uint32_t i = 0; i < gateways->count; i++) {
        const struct kerb_gateway *gateway = &gateways->items[i];
        double cost = off_map_cost * (kerb_distance(gateway->at, at) - sighting->distance) +
                      gateway_cost * kerb_max(-log(gateway->weight), 0);
        if (!KERB_PUSH(matcher->options, (struct kerb_passing_option){gateway->spot, cost}))
            return false;
    }
    return true;
}

static bool pursue(struct kerb_line_matcher *matcher, uint32_t first, uint32_t end)
{
    const struct kerb_line_point *points = matcher->trace->points.items;
    const struct sighting *sightings = matcher->sightings.items;
    bool ok = kerb_pursuit_begin(&matcher->pursuit, matcher->trace->has_shape ? by_shape : by_stops);
    for (uint32_t i = first; ok && i < end; i++) {
        double gap = i > first ? points[i].along - points[i - 1].along : 0;
        for (uint32_t k = i > first ? i - 1 : i; k <= i; k++)
            gap = kerb_max(gap - (sightings[k].is_away ? sightings[k].distance : 0), 0);
        double miss = points[i].stop == KERB_NONE ? shape_miss_cost + gap
                      : matcher->trace->has_shape ? stop_miss_cost + gap
                                                  : lone_miss_cost;
        const struct kerb_passing_option *options =
            sightings[i].option_count ? matcher->options.items + sightings[i].first_option : NULL;
        /* Every way misses a point that has no options, and so it counts for nothing. */
        ok = kerb_pursuit_pass(
            &matcher->pursuit,
            &(struct kerb_pursued_place){options, sightings[i].option_count, gap, options ? miss : 0});
    }
    return ok;
}

/* Adds a step to the last part. `point` is its number in the trace. */
static bool extend_part(struct kerb_line_matcher *matcher, const struct kerb_pursuit_step *step,
                        uint32_t point)
{
    struct kerb_line_way *way = &matcher->way;
    struct kerb_line_part *part = &way->parts.items[way->parts.count - 1];
    const struct kerb_line_point *own = &matcher->trace->points.items[point];
    const struct sighting *sighting = &matcher->sightings.items[point];
    struct kerb_spot spot = matcher->options.items[sighting->first_option + step->option].spot;
    for (uint32_t i = 0; i < step->leg_count; i++)
        if (!KERB_PUSH(way->legs, matcher->pursuit.legs.items[step->first_leg + i]))
            return false;
    part->leg_count += step->leg_count;
    part->goal = (struct kerb_spot){spot.link, step->position};
    if (own->stop == KERB_NONE || sighting->is_away)
        return true;
    part->stop_count++;
    return KERB_PUSH(way->stops, (struct kerb_matched_stop){own->stop, spot,
                                                            bearing_of(matcher, spot, own->at).is_offside});
}

static bool begin_part(struct kerb_line_matcher *matcher, const struct kerb_pursuit_step *step,
                       uint32_t point)
{
    const struct kerb_network *network = matcher->network;
    const struct kerb_line_point *own = &matcher->trace->points.items[point];
    struct kerb_line_part part = {.start = {step->leg, step->position},
                                  .along = own->along,
                                  .first_leg = matcher->way.legs.count,
                                  .first_stop = matcher->way.stops.count,
                                  .follows_gap = step->before != KERB_NONE};
    if (matcher->sightings.items[point].is_away && point + 1 < matcher->sightings.count) {
        struct kerb_vec at =
            kerb_lane_point(network, network->links.items[step->leg].first_lane, step->position);
        double outside = kerb_distance(own[0].at, at);
        part.along += (own[1].along - own[0].along) * outside / (outside + kerb_distance(at, own[1].at) + 1);
    }
    return KERB_PUSH(matcher->way.parts, part);
}

/* Runs the last part on to the border where the line goes beyond it, and drops it if it only grazes the map.
 */
static void end_part(struct kerb_line_matcher *matcher, bool comes_in, bool goes_out)
{
    const struct kerb_network *network = matcher->network;
    struct kerb_line_way *way = &matcher->way;
    struct kerb_line_part *part = &way->parts.items[way->parts.count - 1];
    struct kerb_spot ends[] = {{part->start.link, 0}, {part->goal.link, length_of(network, part->goal.link)}};
    if (comes_in && is_end_of_road(network, ends[0]) && part->start.position < shortest_part)
        part->start = ends[0];
    if (goes_out && is_end_of_road(network, ends[1]) &&
        ends[1].position - part->goal.position < shortest_part)
        part->goal = ends[1];
    part->length = (double)part->goal.position - part->start.position;
    for (uint32_t i = part->first_leg; i + 1 < way->legs.count; i++) {
        uint32_t link = kerb_leg_link(matcher->pursuit.router, way->legs.items[i]);
        uint32_t next = kerb_leg_link(matcher->pursuit.router, way->legs.items[i + 1]);
        part->length +=
            length_of(network, link) +
            kerb_distance(kerb_lane_point(network, network->links.items[link].first_lane, INFINITY),
                          kerb_lane_point(network, network->links.items[next].first_lane, 0));
    }
    if (part->length >= (part->stop_count > 0 ? past_the_end : shortest_part))
        return;
    way->legs.count = part->first_leg;
    way->stops.count = part->first_stop;
    way->parts.count--;
}

/* Makes parts of the pursuit's best way, whose first place is the point `first`. */
static bool take_parts(struct kerb_line_matcher *matcher, uint32_t first)
{
    const struct kerb_pursuit_step *steps = matcher->pursuit.steps.items;
    matcher->steps.count = 0;
    for (uint32_t i = matcher->pursuit.last; i != KERB_NONE; i = steps[i].before)
        if (!KERB_PUSH(matcher->steps, i))
            return false;
    for (uint32_t i = matcher->steps.count, start = 0; i-- > 0;) {
        const struct kerb_pursuit_step *step = &steps[matcher->steps.items[i]];
        uint32_t point = first + step->place;
        start = step->begins ? point : start;
        if ((step->begins && !begin_part(matcher, step, point)) || !extend_part(matcher, step, point))
            return false;
        if (i == 0 || steps[matcher->steps.items[i - 1]].begins)
            end_part(matcher, start > 0 || matcher->sightings.items[start].is_away,
                     point + 1 < matcher->sightings.count || matcher->sightings.items[point].is_away);
    }
    return true;
}

/* Without a shape, the stops next beyond the map show by which roads the line comes and goes. */
static bool match_stretch(struct kerb_line_matcher *matcher, uint32_t first, uint32_t end)
{
    bool by_gateways = !matcher->trace->has_shape;
    return (!by_gateways || first == 0 || sight_gateways(matcher, --first, KERB_INWARDS)) &&
           (!by_gateways || end == matcher->sightings.count ||
            sight_gateways(matcher, end++, KERB_OUTWARDS)) &&
           pursue(matcher, first, end) && take_parts(matcher, first);
}

/* Whether the line is off the map within a short way of a point. */
static bool is_at_border(const struct kerb_line_matcher *matcher, uint32_t point)
{
    const struct kerb_line_point *points = matcher->trace->points.items;
    uint32_t i = point;
    while (i > 0 && points[point].along - points[i - 1].along < shortest_part)
        i--;
    for (; i < matcher->sightings.count && points[i].along - points[point].along < shortest_part; i++)
        if (matcher->sightings.items[i].is_away)
            return true;
    return false;
}

static bool list_missed_stops(struct kerb_line_matcher *matcher)
{
    struct kerb_line_way *way = &matcher->way;
    for (uint32_t i = 0, next = 0; i < matcher->sightings.count; i++) {
        uint32_t stop = matcher->trace->points.items[i].stop;
        struct sighting sighting = matcher->sightings.items[i];
        bool is_passed = next < way->stops.count && way->stops.items[next].stop == stop;
        next += is_passed;
        if (stop == KERB_NONE || is_passed || is_at_border(matcher, i))
            continue;
        if ((sighting.option_count == 0 && !sight(matcher, i, KERB_WIDEST_STOP_SEARCH, &sighting)) ||
            !KERB_PUSH(way->missed, (struct kerb_missed_stop){stop, sighting.distance}))
            return false;
    }
    return true;
}

const struct kerb_line_way *kerb_line_match(struct kerb_line_matcher *matcher,
                                            const struct kerb_line_trace *trace)
{
    struct kerb_line_way *way = &matcher->way;
    uint32_t count = trace->points.count;
    way->parts.count = way->legs.count = way->stops.count = way->missed.count = matcher->options.count = 0;
    matcher->trace = trace;
    bool ok = KERB_RESIZE(matcher->sightings, count);
    for (uint32_t i = 0; ok && i < count; i++)
        ok = sight(matcher, i, trace->points.items[i].stop == KERB_NONE ? shape_reach : stop_reach,
                   &matcher->sightings.items[i]);
    if (ok)
        find_excursions(matcher);
    if (ok && !trace->has_shape)
        widen_excursions(matcher);
    for (uint32_t first = 0, end = 0; ok && first < count; first = ++end) {
        while (end < count && !matcher->sightings.items[end].is_away)
            end++;
        ok = first == end || match_stretch(matcher, first, end);
    }
    return ok && list_missed_stops(matcher) ? way : NULL;
}
