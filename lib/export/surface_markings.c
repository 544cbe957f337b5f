/* The paint says what the network does: a stop line where connections have a signal or a sign, and an arrow
 * for each turn that a lane is meant for. */
#include "export/paving.h"

#include "base/limits.h"

const struct kerb_brush kerb_brushes[KERB_MARKING_TYPE_COUNT] = {
    [KERB_MARKING_CENTRE] = {0.15, 6, 2},     [KERB_MARKING_LANE] = {0.12, 2, 4},
    [KERB_MARKING_STOP] = {0.45, 0, 0},       [KERB_MARKING_GIVE_WAY] = {0.35, 0.6, 0.4},
    [KERB_MARKING_ARROW] = {0.2, 0, 0},       [KERB_MARKING_CROSSING] = {2.4, 0.5, 0.5},
    [KERB_MARKING_SOLID] = {0.15, 0, 0},      [KERB_MARKING_RESERVED] = {0.25, 0, 0},
    [KERB_MARKING_BUS_STOP] = {0.25, 1, 0.6},
};

static const double arrow_setback = 7;  /* m from an arrow's tail to the stop line */
static const double crossing_ahead = 2; /* m from the end of a lane to the middle of its crossing */

static bool add_line(struct kerb_surface *surface, enum kerb_marking_type type, int8_t level,
                     const struct kerb_point *points, uint32_t count)
{
    bool ok = KERB_PUSH(surface->markings,
                        (struct kerb_marking){{surface->vertices.count, count}, (uint8_t)type, level});
    for (uint32_t i = 0; ok && i < count; i++)
        ok = KERB_PUSH(surface->vertices, points[i]);
    return ok;
}

/* Whether a rule of a lane has a solid line on a flank at a position. Brings `to` back to where that may
 * change.
 */
static bool is_solid_at(const struct kerb_network *network, uint32_t lane, enum kerb_flank flank, float at,
                        float *to)
{
    struct kerb_lane_rules rules = kerb_rules_of_lane(network, lane);
    bool solid = false;
    for (const struct kerb_lane_rule *rule = rules.first; rule != rules.end; rule++) {
        if (!(rule->solid >> flank & 1) || rule->stretch.to <= at)
            continue;
        solid |= rule->stretch.from <= at;
        *to = fminf(*to, rule->stretch.from <= at ? rule->stretch.to : rule->stretch.from);
    }
    return solid;
}

enum kerb_marking_type kerb_offside_line(const struct kerb_network *network, uint32_t lane, float from,
                                         float *to)
{
    const struct kerb_link *link = &network->links.items[network->lanes.items[lane].link];
    bool outer = lane + 1 == link->first_lane + link->lane_count;
    *to = network->lanes.items[lane].shape.length;
    if (outer ? link->flags & KERB_LINK_CYCLE_LANE
              : kerb_lane_surface(network, lane) != kerb_lane_surface(network, lane + 1))
        return KERB_MARKING_RESERVED;
    bool solid = is_solid_at(network, lane, KERB_OFFSIDE, from, to);
    solid |= !outer && is_solid_at(network, lane + 1, KERB_NEARSIDE, from, to);
    return solid ? KERB_MARKING_SOLID : outer ? KERB_MARKING_CENTRE : KERB_MARKING_LANE;
}

double kerb_solid_length(const struct kerb_network *network, uint32_t lane)
{
    double length = 0;
    float to = 0;
    while (to < network->lanes.items[lane].shape.length) {
        float from = to;
        if (kerb_offside_line(network, lane, from, &to) == KERB_MARKING_SOLID)
            length += to - from;
    }
    return length;
}

/* The offside edge of a lane at a position within the segment that follows a station. */
static struct kerb_point edge_at(const struct kerb_paving *paving, uint32_t lane, uint32_t station,
                                 float position)
{
    const struct kerb_station *at = kerb_lane_stations(paving->network, lane) + station;
    struct kerb_point a = kerb_lane_edge(paving->network, lane, station, paving->offside);
    if (position <= at[0].position)
        return a;
    struct kerb_point b = kerb_lane_edge(paving->network, lane, station + 1, paving->offside);
    double share = kerb_min((position - at[0].position) / (at[1].position - at[0].position), 1);
    struct kerb_vec between = kerb_between(kerb_plan(a), kerb_plan(b), share);
    return (struct kerb_point){between.x, between.y, a.z + share * (b.z - a.z)};
}

static bool mark_stretch(const struct kerb_paving *paving, uint32_t lane, struct kerb_stretch stretch,
                         enum kerb_marking_type type)
{
    struct kerb_surface *surface = paving->surface;
    const struct kerb_station *stations = kerb_lane_stations(paving->network, lane);
    uint32_t first =
        kerb_shape_segment(paving->network, &paving->network->lanes.items[lane].shape, stretch.from);
    while (stations[first].position < stretch.to) {
        struct kerb_marking marking = {.line.first = surface->vertices.count, .type = (uint8_t)type};
        uint32_t last = kerb_level_run(paving->network, lane, first, &marking.level);
        bool ok = true;
        for (; ok && first < last && stations[first].position < stretch.to; first++)
            ok = KERB_PUSH(surface->vertices, edge_at(paving, lane, first, stretch.from));
        ok = ok && KERB_PUSH(surface->vertices, edge_at(paving, lane, first - 1, stretch.to));
        marking.line.count = surface->vertices.count - marking.line.first;
        if (!ok || !KERB_PUSH(surface->markings, marking))
            return false;
    }
    return true;
}

/* A broken centre line is drawn only if `centre` is true. */
static bool mark_offside_edge(const struct kerb_paving *paving, uint32_t lane, bool centre)
{
    float length = paving->network->lanes.items[lane].shape.length;
    struct kerb_stretch stretch = {0, 0};
    while (length >= kerb_brushes[KERB_MARKING_LANE].dash && stretch.to < length) {
        stretch.from = stretch.to;
        enum kerb_marking_type type = kerb_offside_line(paving->network, lane, stretch.from, &stretch.to);
        if ((centre || type != KERB_MARKING_CENTRE) && !mark_stretch(paving, lane, stretch, type))
            return false;
    }
    return true;
}

static bool mark_arrow(const struct kerb_paving *paving, uint32_t lane, enum kerb_turn turn, int8_t level)
{
    /* Metres ahead and to the left: the stem, and then the head. */
    static const struct kerb_vec straight[] = {{0, 0}, {2, 0}, {4, 0}, {2.9, 0.4}, {4, 0}, {2.9, -0.4}};
    static const struct kerb_vec turning[] = {{0, 0}, {1.4, 0}, {2.4, 1}, {1.4, 0.8}, {2.4, 1}, {2.4, 0.35}};
    const struct kerb_shape *shape = &paving->network->lanes.items[lane].shape;
    double tail = kerb_stop_line(&paving->network->lanes.items[lane]) - arrow_setback;
    struct kerb_point points[KERB_COUNT_OF(straight)];
    for (uint32_t i = 0; i < KERB_COUNT_OF(points); i++) {
        struct kerb_vec offset = turn == KERB_TURN_STRAIGHT ? straight[i] : turning[i];
        struct kerb_station at = kerb_shape_at(paving->network, shape, tail + offset.x);
        points[i] = kerb_beside(&at, turn == KERB_TURN_RIGHT ? -offset.y : offset.y);
    }
    return add_line(paving->surface, KERB_MARKING_ARROW, level, points, 3) &&
           add_line(paving->surface, KERB_MARKING_ARROW, level, points + 3, 3);
}

struct kerb_point kerb_stop_line_end(const struct kerb_network *network, uint32_t lane, double side)
{
    const struct kerb_lane *own = &network->lanes.items[lane];
    struct kerb_station at = kerb_shape_at(network, &own->shape, kerb_stop_line(own));
    uint32_t station = kerb_shape_segment(network, &own->shape, at.position) + 1;
    return kerb_beside(&at, side * kerb_lane_half_width(network, lane, station));
}

static bool mark_lane_end(const struct kerb_paving *paving, uint32_t index)
{
    const struct kerb_network *network = paving->network;
    const struct kerb_lane *lane = &network->lanes.items[index];
    const struct kerb_link *link = &network->links.items[lane->link];
    bool stops = false;
    bool gives_way = true;
    unsigned turns = 0;
    for (uint32_t i = 0; i < lane->connection_count; i++) {
        const struct kerb_connection *connection = &network->connections.items[lane->first_connection + i];
        if (connection->flags & KERB_CONNECTION_LAST_RESORT || connection->turn == KERB_TURN_BACK ||
            (kerb_is_for_bicycles(connection->access) && !kerb_is_for_bicycles(lane->access)))
            continue;
        stops = stops || connection->signal != KERB_NONE || connection->flags & KERB_CONNECTION_STOPS;
        gives_way = gives_way && connection->flags & KERB_CONNECTION_GIVES_WAY;
        turns |= 1U << connection->turn;
    }
    if (!turns)
        return true;
    float line = kerb_stop_line(lane);
    int8_t level = 0;
    (void)kerb_level_run(network, index, kerb_shape_segment(network, &lane->shape, line), &level);
    bool joint = network->junctions.items[link->to].flags & KERB_JUNCTION_JOINT;
    bool merges = link->road_class == KERB_MOTORWAY || joint;
    const struct kerb_point across[] = {kerb_stop_line_end(network, index, -1),
                                        kerb_stop_line_end(network, index, 1)};
    bool ok = true;
    if (stops || (gives_way && !merges && link->road_class != KERB_SERVICE))
        ok = add_line(paving->surface, stops ? KERB_MARKING_STOP : KERB_MARKING_GIVE_WAY, level, across, 2);
    if (link->lane_count > 1 && !joint && line > arrow_setback + 1)
        for (enum kerb_turn turn = 0; ok && turn < KERB_TURN_BACK; turn++)
            ok = !(turns >> turn & 1) || mark_arrow(paving, index, turn, level);
    return ok;
}

static bool lets_people_cross(const struct kerb_network *network, const struct kerb_junction *junction)
{
    if (junction->controller == KERB_NONE)
        return false;
    const struct kerb_controller *controller = &network->controllers.items[junction->controller];
    uint32_t motor = 0; /* signals */
    for (uint32_t i = 0; i < junction->connection_count; i++) {
        const struct kerb_connection *connection =
            &network->connections.items[junction->first_connection + i];
        if (connection->access & KERB_MOTOR_KINDS &&
            connection->signal - controller->first_signal < KERB_MAX_SIGNALS)
            motor |= 1U << (connection->signal - controller->first_signal);
    }
    for (uint32_t i = 0; i < controller->phase_count; i++) {
        const struct kerb_phase *phase = &network->phases.items[controller->first_phase + i];
        if (!phase->late_amber && !(phase->green & motor) && (!phase->green || !phase->calls))
            return true;
    }
    return false;
}

/* Across the whole street. Between two streets end to end, one crossing serves both directions. */
static bool mark_crossing(const struct kerb_paving *paving, uint32_t index)
{
    const struct kerb_network *network = paving->network;
    const struct kerb_link *link = &network->links.items[index];
    const struct kerb_junction *junction = &network->junctions.items[link->to];
    const struct kerb_lane *lane = &network->lanes.items[link->first_lane];
    const struct kerb_lane *onward = lane;
    while (onward->connection_count == 0 && onward + 1 < lane + link->lane_count)
        onward++;
    if (!lets_people_cross(network, junction) || onward->connection_count == 0 || kerb_is_cycle_link(link))
        return true;
    double ahead = crossing_ahead;
    if (junction->flags & KERB_JUNCTION_JOINT) {
        if (onward->first_connection != junction->first_connection)
            return true;
        ahead = network->connections.items[onward->first_connection].shape.length / 2;
    }
    uint32_t last = lane->shape.station_count - 1;
    struct kerb_station at = kerb_lane_stations(network, link->first_lane)[last];
    at.x += ahead * cosf(at.heading);
    at.y += ahead * sinf(at.heading);
    double half = kerb_lane_half_width(network, link->first_lane, last);
    uint32_t lanes = link->lane_count +
                     (link->opposite == KERB_NONE ? 0 : network->links.items[link->opposite].lane_count);
    const struct kerb_point across[] = {kerb_beside(&at, -paving->offside * half * 0.8),
                                        kerb_beside(&at, paving->offside * half * (2 * lanes - 1.2))};
    int8_t level = 0;
    (void)kerb_level_run(network, link->first_lane, last - 1, &level);
    return add_line(paving->surface, KERB_MARKING_CROSSING, level, across, 2);
}

bool kerb_mark_link(const struct kerb_paving *paving, uint32_t link)
{
    const struct kerb_link *own = &paving->network->links.items[link];
    uint32_t outer = own->first_lane + own->lane_count - 1;
    bool ok = mark_crossing(paving, link);
    bool has_centre = own->opposite != KERB_NONE && link < own->opposite &&
                      !(own->flags & KERB_LINK_SINGLE_TRACK) &&
                      (own->road_class <= KERB_UNCLASSIFIED || own->lane_count > 1);
    for (uint32_t lane = own->first_lane; ok && lane <= outer; lane++)
        ok = mark_lane_end(paving, lane) && mark_offside_edge(paving, lane, has_centre);
    return ok;
}

/* The part of the line from a to b between two shares of the way. */
static bool paint_piece(struct kerb_surface *surface, struct kerb_point a, struct kerb_point b,
                        const double shares[2], double width)
{
    struct kerb_vec left = kerb_left_of(kerb_unit(kerb_minus(kerb_plan(b), kerb_plan(a))));
    uint32_t first = surface->vertices.count;
    bool ok = true;
    for (int i = 0; ok && i < 4; i++) {
        double share = shares[i / 2];
        struct kerb_vec at =
            kerb_along(kerb_between(kerb_plan(a), kerb_plan(b), share), left, i % 2 ? width / 2 : -width / 2);
        ok = KERB_PUSH(surface->vertices, (struct kerb_point){at.x, at.y, a.z + share * (b.z - a.z)});
    }
    static const uint32_t corners[] = {0, 2, 3, 0, 3, 1};
    for (uint32_t i = 0; ok && i < KERB_COUNT_OF(corners); i++)
        ok = KERB_PUSH(surface->corners, first + corners[i]);
    return ok;
}

static bool paint_marking(struct kerb_surface *surface, const struct kerb_marking *marking)
{
    const double shortest = 0.01; /* m */
    const struct kerb_brush *brush = &kerb_brushes[marking->type];
    double period = brush->gap > 0 ? brush->dash + brush->gap : 2 * KERB_LONGEST_LANE;
    double dash = period - brush->gap;
    double start = 0;
    for (uint32_t i = 1; i < marking->line.count; i++) {
        struct kerb_point a = surface->vertices.items[marking->line.first + i - 1];
        struct kerb_point b = surface->vertices.items[marking->line.first + i];
        double length = kerb_min(kerb_distance(kerb_plan(a), kerb_plan(b)), KERB_LONGEST_LANE);
        for (uint64_t k = (uint64_t)(start / period); (double)k * period < start + length; k++) {
            double from = kerb_max((double)k * period - start, 0);
            double to = kerb_min((double)k * period + dash - start, length);
            if (to - from > shortest &&
                !paint_piece(surface, a, b, (const double[]){from / length, to / length}, brush->width))
                return false;
        }
        start += length;
    }
    return true;
}

bool kerb_paint_markings(struct kerb_surface *surface)
{
    for (uint32_t i = 0; i < surface->markings.count; i++) {
        const struct kerb_marking *marking = &surface->markings.items[i];
        struct kerb_patch patch = {.first_corner = surface->corners.count,
                                   .source = i,
                                   .type = KERB_PATCH_PAINT,
                                   .level = marking->level,
                                   .lowest_level = marking->level};
        if (!paint_marking(surface, marking))
            return false;
        patch.corner_count = surface->corners.count - patch.first_corner;
        if (patch.corner_count > 0 && !KERB_PUSH(surface->patches, patch))
            return false;
    }
    return true;
}
