/* Makes a link of each direction of each street between junctions, with its lanes and their speed limits. */
#include "layout/batches.h"
#include "layout/layout.h"
#include "layout/shape.h"

#include <stdlib.h>

static const double narrowing = 12;       /* m over which a single track's two lanes become one */
static const double cycle_lane_end = 8;   /* m before the motor lanes end at a roundabout */
static const double deepest_offset = 0.7; /* of a bend's radius: further in, a lane would fold over */
static const double straight_turn = KERB_DEGREES(1); /* up to which a segment may bend anyhow */
static const double even_turn = KERB_DEGREES(6);     /* up to which it may bend evenly */
static const double uneven_turn = KERB_DEGREES(0.5); /* that a heading may then be out by */
static const double straight_bulge = 0.32;           /* rad m: turn times length, eight times the sagitta */
static const double even_slope = 0.02;               /* m of height, or levels, lost between two stations */
static const double shortest_limit_stretch = 12;     /* m */
static const double like_curvature = 1.6;            /* the ratio within one struct kerb_speed_limit */

/* A cross-section of a street. */
struct section {
    struct knot knot;
    float camber; /* as the knot's, but along the course */
    struct kerb_vec left;
    double curvature; /* 1/m, positive to the left */
    double closing;   /* 1 where the lanes are at their own places, 0 where both run down the middle */
    float speed_limit;
    float felt; /* curvature */
    bool kept;  /* as a station */
};

/* One thread's batch of streets. Its indices count from the batch's own first of each thing. */
struct laying {
    const struct layout *layout;
    struct kerb_network part;
    struct kerb_indices link_courses;
    struct KERB_ARRAY(struct section) sections;
    struct kerb_stations stations; /* one for each section, lane after lane */
};

static struct section section_at_knot(const struct layout *layout, uint32_t course, uint32_t index)
{
    const struct street *street = street_of(layout, course);
    const struct knot *knot = course_knot(layout, course, index);
    uint32_t middle = (uint32_t)kerb_clamp(index, 1, street->knot_count - 2);
    struct kerb_vec in =
        kerb_minus(course_knot(layout, course, middle)->at, course_knot(layout, course, middle - 1)->at);
    struct kerb_vec out =
        kerb_minus(course_knot(layout, course, middle + 1)->at, course_knot(layout, course, middle)->at);
    struct kerb_vec tangent =
        street_tangent(layout, street, course % 2 ? street->knot_count - 1 - index : index);
    double step = street->length / (street->knot_count - 1);
    double inside = kerb_min(kerb_min(index, street->knot_count - 1 - index) * step / narrowing, 1);
    return (struct section){
        .knot = *knot,
        .camber = course % 2 ? -knot->camber : knot->camber,
        .left = course % 2 ? (struct kerb_vec){tangent.y, -tangent.x} : kerb_left_of(tangent),
        .curvature = kerb_cross(in, out) / (step * step * step),
        .closing = street->flags & KERB_EDGE_SINGLE_TRACK ? 1 - inside * inside * (3 - 2 * inside) : 1,
        .speed_limit = kerb_arc_direction(layout->graph, course_arc(layout, course, knot))->speed_limit,
    };
}

/* `place` counts knots, and may fall between two. */
static struct section section_at(const struct layout *layout, uint32_t course, double place)
{
    uint32_t index = (uint32_t)kerb_clamp(place, 0, street_of(layout, course)->knot_count - 2);
    struct section a = section_at_knot(layout, course, index);
    struct section b = section_at_knot(layout, course, index + 1);
    double share = place - index;
    a.knot.at = kerb_between(a.knot.at, b.knot.at, share);
    a.knot.z += (float)share * (b.knot.z - a.knot.z);
    a.camber += (float)share * (b.camber - a.camber);
    a.knot.level += (float)share * (b.knot.level - a.knot.level);
    a.knot.spread += (float)share * (b.knot.spread - a.knot.spread);
    a.left = kerb_unit(kerb_between(a.left, b.left, share));
    a.closing += share * (b.closing - a.closing);
    return a;
}

/* m of a course's start that belong to its junction. A cycle lane ends short of a roundabout. */
static double setback_of(const struct layout *layout, uint32_t course, bool cycle_lane)
{
    const struct street *street = street_of(layout, course);
    double room = street->length - street->setbacks[0] - street->setbacks[1];
    return street->setbacks[course % 2] + (cycle_lane && is_on_ring(layout, course_start(layout, course))
                                               ? kerb_min(cycle_lane_end, room / 3)
                                               : 0);
}

static bool cut_sections(struct laying *work, uint32_t course, bool cycle_lane)
{
    const double apart = 0.3; /* of a knot's step: the least between an end and the next section */
    const struct street *street = street_of(work->layout, course);
    double step = street->length / (street->knot_count - 1);
    double first = setback_of(work->layout, course, cycle_lane) / step;
    double last = (street->length - setback_of(work->layout, course ^ 1, cycle_lane)) / step;
    work->sections.count = 0;
    bool ok = KERB_PUSH(work->sections, section_at(work->layout, course, first));
    for (uint32_t i = (uint32_t)(first + apart) + 1; ok && i < last - apart; i++)
        ok = KERB_PUSH(work->sections, section_at_knot(work->layout, course, i));
    return ok && KERB_PUSH(work->sections, section_at(work->layout, course, last));
}

/* The lane's centre is `lanes_out` times the spread to the left of the street's line, and `beyond` m more. */
static void trace_lane(const struct laying *work, double lanes_out, double beyond,
                       struct kerb_station *stations)
{
    uint32_t count = work->sections.count;
    for (uint32_t i = 0; i < count; i++) {
        const struct section *section = &work->sections.items[i];
        double offset = lanes_out * section->knot.spread * section->closing + beyond;
        if (offset * section->curvature > deepest_offset)
            offset = deepest_offset / section->curvature;
        struct kerb_vec at = kerb_along(section->knot.at, section->left, offset);
        stations[i] = (struct kerb_station){.x = at.x,
                                            .y = at.y,
                                            .z = section->knot.z + (float)offset * section->camber,
                                            .level = section->knot.level};
    }
    struct kerb_vec before = {1, 0};
    double heading = 0;
    for (uint32_t i = 0; i < count; i++) {
        struct kerb_vec left = work->sections.items[i].left;
        struct kerb_vec tangent = {left.y, -left.x};
        if (i > 0 && i + 1 < count)
            tangent = kerb_unit((struct kerb_vec){stations[i + 1].x - stations[i - 1].x,
                                                  stations[i + 1].y - stations[i - 1].y});
        heading += kerb_slight_turn(before, tangent);
        stations[i].heading = (float)heading;
        before = tangent;
    }
    kerb_stations_measure(stations, count);
}

/* The change, at the middle one of three stations, in the slopes of height and level. */
static double slope_change(const struct kerb_station *at)
{
    double before = at[0].position - at[-1].position;
    double after = at[1].position - at[0].position;
    return fabs((at[1].z - at[0].z) / after - (at[0].z - at[-1].z) / before) +
           fabs((at[1].level - at[0].level) / after - (at[0].level - at[-1].level) / before);
}

static bool turns_evenly(const struct kerb_station *first, const struct kerb_station *last)
{
    float rate = (last->heading - first->heading) / (last->position - first->position);
    for (const struct kerb_station *at = first + 1; at < last; at++)
        if (fabsf(first->heading + rate * (at->position - first->position) - at->heading) > uneven_turn)
            return false;
    return true;
}

/* Keeps only the sections that some lane needs to hold its shape. */
static void thin_sections(struct laying *work, uint32_t lane_count)
{
    struct section *sections = work->sections.items;
    uint32_t count = work->sections.count;
    const struct kerb_station *kerbside = work->stations.items;
    const struct kerb_station *outer = kerbside + (size_t)(lane_count - 1) * count;
    double turned = 0;
    double tilted = 0;
    uint32_t anchor = 0;
    sections[0].kept = sections[count - 1].kept = true;
    for (uint32_t i = 1; i < count; i++) {
        double turn = kerb_max(fabsf(kerbside[i].heading - kerbside[i - 1].heading),
                               fabsf(outer[i].heading - outer[i - 1].heading));
        double length = kerbside[i].position - kerbside[anchor].position;
        turned += turn;
        tilted += i > anchor + 1 ? slope_change(kerbside + i - 1) : 0;
        if (i > anchor + 1 &&
            (turned > even_turn || turned * length > straight_bulge || tilted * length > 4 * even_slope ||
             (turned > straight_turn &&
              !(turns_evenly(kerbside + anchor, kerbside + i) && turns_evenly(outer + anchor, outer + i))))) {
            anchor = i - 1;
            sections[anchor].kept = true;
            turned = turn;
            tilted = 0;
        }
    }
}

static bool same_speed_limit(const struct kerb_speed_limit *limit, const struct section *section,
                             float position)
{
    if (limit->speed_limit != section->speed_limit)
        return false;
    if (section->felt > limit->curvature * like_curvature)
        return limit->curvature > 0 && position - limit->from < shortest_limit_stretch;
    return section->felt * like_curvature >= limit->curvature ||
           position - limit->from < shortest_limit_stretch;
}

static bool add_lane(struct laying *work, const struct kerb_station *stations)
{
    struct kerb_network *network = &work->part;
    uint32_t first_station = network->stations.count;
    struct kerb_lane lane = {.link = network->links.count, .first_speed_limit = network->speed_limits.count};
    if (!KERB_RESERVE(network->speed_limits, (size_t)network->speed_limits.count + work->sections.count))
        return false;
    for (uint32_t i = 0; i < work->sections.count; i++) {
        const struct section *section = &work->sections.items[i];
        if (section->kept && !KERB_PUSH(network->stations, stations[i]))
            return false;
        struct kerb_speed_limit *limit = &network->speed_limits.items[network->speed_limits.count - (i > 0)];
        if (i > 0 &&
            (i + 1 == work->sections.count || same_speed_limit(limit, section, stations[i].position)))
            limit->curvature = (float)kerb_max(limit->curvature, section->felt);
        else
            network->speed_limits.items[network->speed_limits.count++] =
                (struct kerb_speed_limit){stations[i].position, section->speed_limit, section->felt};
    }
    lane.shape = kerb_shape_close(network, first_station);
    lane.speed_limit_count = network->speed_limits.count - lane.first_speed_limit;
    return KERB_PUSH(network->lanes, lane);
}

static void trace_cycle_lane(const struct laying *work, uint32_t course)
{
    const struct layout *layout = work->layout;
    const struct street *street = street_of(layout, course);
    double side = -layout->offside;
    /* The street's width is linear in its spread. */
    double fixed = width_beside(layout, course, side, 0);
    trace_lane(work, side * (width_beside(layout, course, side, 1) - fixed),
               side * (fixed - street->cycle_widths[course % 2] / 2), work->stations.items);
}

static bool add_lanes(struct laying *work, uint32_t course, const struct kerb_link *link)
{
    const struct layout *layout = work->layout;
    uint32_t lane_count = link->lane_count;
    if (!cut_sections(work, course, link->flags & KERB_LINK_CYCLE_LANE) ||
        !KERB_RESERVE(work->stations, (size_t)lane_count * work->sections.count))
        return false;
    uint32_t count = work->sections.count;
    double kerb = lanes_beside(layout, course, -layout->offside);
    const float *places = has_given_lanes(layout)
                              ? layout->lane_places + layout->graph->given.edges.items[course / 2].first_lane
                              : NULL;
    if (link->flags & KERB_LINK_CYCLE_LANE)
        trace_cycle_lane(work, course);
    for (uint32_t lane = 0; !(link->flags & KERB_LINK_CYCLE_LANE) && lane < lane_count; lane++)
        trace_lane(work, layout->offside * (places ? places[lane] : lane + 0.5 - kerb), 0,
                   work->stations.items + (size_t)lane * count);
    thin_sections(work, lane_count);
    struct feeling middle = {.stations = work->stations.items + (size_t)(lane_count / 2) * count,
                             .count = count};
    for (uint32_t i = 0; i < count; i++)
        work->sections.items[i].felt = kerb_felt_curvature(&middle, i, work->sections.items[i].speed_limit);
    bool ok = true;
    for (uint32_t lane = 0; ok && lane < lane_count; lane++)
        ok = add_lane(work, work->stations.items + (size_t)lane * count);
    return ok;
}

/* A roundabout may have fewer lanes than the map says, and a kind whose own are gone shares the rest. */
static void admit_kinds(struct laying *work, const struct kerb_link *link)
{
    uint32_t arc = work->part.link_arcs.items[link->first_arc];
    for (enum kerb_kind kind = 0; kind < KERB_VEHICLE_KIND_COUNT; kind++) {
        unsigned open =
            kerb_arc_open_lanes(work->layout->graph, arc, kind) & kerb_all_lanes(link->lane_count);
        for (uint32_t lane = 0; lane < link->lane_count; lane++)
            if (!open || open >> lane & 1 || link->flags & KERB_LINK_CYCLE_LANE)
                work->part.lanes.items[link->first_lane + lane].access |=
                    (uint8_t)(link->access & KERB_KIND_BIT(kind));
    }
}

/* Makes a link that of its course's cycle lane, or else leaves bicycles to that. */
static void part_from_cycle_lane(const struct street *street, uint32_t direction, bool cycle_lane,
                                 struct kerb_link *link)
{
    if (cycle_lane) {
        link->lane_count = 1;
        link->opposite = KERB_NONE;
        link->lane_width = street->cycle_widths[direction];
        link->flags |= KERB_LINK_CYCLE_LANE;
        link->access &= KERB_KIND_BIT(KERB_BICYCLE);
    } else {
        link->cycle_widths[KERB_NEARSIDE] = (float)cycle_room(street, direction, street->lane_width);
        link->cycle_widths[KERB_OFFSIDE] = (float)cycle_room(street, !direction, street->lane_width);
        link->access &= street->cycle_widths[direction] > 0 ? KERB_MOTOR_KINDS : KERB_VEHICLE_KINDS;
    }
    link->local &= link->access;
}

static bool add_link(struct laying *work, uint32_t course, bool cycle_lane)
{
    const struct layout *layout = work->layout;
    struct kerb_network *network = &work->part;
    const struct street *street = street_of(layout, course);
    uint32_t direction = course % 2;
    const struct knot *middle = course_knot(layout, course, street->knot_count / 2);
    struct kerb_link link = {
        .from = layout->nodes.items[street->nodes[direction]].junction,
        .to = layout->nodes.items[street->nodes[1 - direction]].junction,
        .first_lane = network->lanes.count,
        .lane_count = street->lanes[direction],
        .first_arc = network->link_arcs.count,
        .opposite = is_two_way(street) ? network->links.count + 1 - 2 * direction : KERB_NONE,
        .name = layout->graph->edges.items[course_arc(layout, course, middle) / 2].name,
        .lane_width = street->lane_width,
        .road_class = street->road_class,
        .flags = (street->flags & KERB_EDGE_ROUNDABOUT ? KERB_LINK_ROUNDABOUT : 0) |
                 (street->flags & KERB_EDGE_SLIP_ROAD ? KERB_LINK_SLIP_ROAD : 0) |
                 (street->flags & KERB_EDGE_SINGLE_TRACK ? KERB_LINK_SINGLE_TRACK : 0),
        .access = street->access[direction],
        .local = street->local[direction],
    };
    part_from_cycle_lane(street, direction, cycle_lane, &link);
    uint32_t first = knot_arc(layout, course, course_knot(layout, course, 0));
    uint32_t last = knot_arc(layout, course, course_knot(layout, course, street->knot_count - 1));
    link.arc_count = (direction ? first - last : last - first) + 1;
    for (uint32_t i = 0; i < link.arc_count; i++)
        if (!KERB_PUSH(network->link_arcs,
                       layout->street_arcs.items[direction ? first - i : first + i] ^ direction))
            return false;
    if (!add_lanes(work, course, &link))
        return false;
    admit_kinds(work, &link);
    return KERB_PUSH(network->links, link) && KERB_PUSH(work->link_courses, course);
}

static bool has_link(const struct layout *layout, uint32_t course)
{
    return !street_of(layout, course)->internal && street_of(layout, course)->lanes[course % 2];
}

static bool has_cycle_link(const struct layout *layout, uint32_t course)
{
    return !street_of(layout, course)->internal && street_of(layout, course)->cycle_widths[course % 2] > 0;
}

/* The two directions of a street's motor lanes are consecutive links, and its cycle lanes follow. */
static bool lay_streets(void *context, void *desk, uint32_t first, uint32_t end)
{
    struct laying *work = desk;
    work->layout = context;
    work->part.cell_length = work->layout->network->cell_length;
    for (uint32_t street = first; street < end; street++) {
        for (uint32_t i = 0; i < 4; i++) {
            uint32_t course = 2 * street + i % 2;
            if ((i < 2 ? has_link : has_cycle_link)(work->layout, course) && !add_link(work, course, i >= 2))
                return false;
        }
    }
    return true;
}

static bool keep_links(void *context, void *desk)
{
    struct layout *layout = context;
    struct laying *work = desk;
    struct kerb_network *network = layout->network;
    struct kerb_network *part = &work->part;
    for (uint32_t i = 0; i < part->links.count; i++) {
        struct kerb_link *link = &part->links.items[i];
        uint32_t course = work->link_courses.items[i];
        link->first_lane += network->lanes.count;
        link->first_arc += network->link_arcs.count;
        link->opposite += link->opposite == KERB_NONE ? 0 : network->links.count;
        struct street *street = &layout->streets.items[course / 2];
        (link->flags & KERB_LINK_CYCLE_LANE ? street->cycle_links : street->links)[course % 2] =
            network->links.count + i;
    }
    for (uint32_t i = 0; i < part->lanes.count; i++) {
        struct kerb_lane *lane = &part->lanes.items[i];
        const struct kerb_station *stations = part->stations.items + lane->shape.first_station;
        if (!KERB_PUSH(layout->lane_ends, stations[0]) ||
            !KERB_PUSH(layout->lane_ends, stations[lane->shape.station_count - 1]))
            return false;
        lane->link += network->links.count;
        lane->first_speed_limit += network->speed_limits.count;
        lane->shape.first_station += network->stations.count;
    }
    return KERB_MOVE_ALL(network->links, part->links) && KERB_MOVE_ALL(network->link_arcs, part->link_arcs) &&
           KERB_MOVE_ALL(network->lanes, part->lanes) &&
           KERB_MOVE_ALL(network->speed_limits, part->speed_limits) &&
           KERB_MOVE_ALL(network->stations, part->stations) &&
           KERB_MOVE_ALL(layout->link_courses, work->link_courses);
}

static void clear_laying(void *desk)
{
    struct laying *work = desk;
    kerb_network_free(&work->part);
    free(work->link_courses.items);
    free(work->sections.items);
    free(work->stations.items);
}

/* Makes room at once, which spares copying the arrays as they grow. Room that is never used takes no memory.
 */
static bool expect_lanes(struct layout *layout)
{
    const size_t stations_a_lane = 48; /* with its connections: more than most maps have */
    size_t links = 0;
    size_t lanes = 0;
    for (uint32_t course = 0; course < 2 * layout->streets.count; course++) {
        links += (size_t)has_link(layout, course) + has_cycle_link(layout, course);
        lanes += has_cycle_link(layout, course);
        lanes += has_link(layout, course) ? street_of(layout, course)->lanes[course % 2] : 0;
    }
    return KERB_RESERVE(layout->network->links, links) && KERB_RESERVE(layout->network->lanes, lanes) &&
           KERB_RESERVE(layout->lane_ends, 2 * lanes) &&
           KERB_RESERVE(layout->network->stations, stations_a_lane * lanes);
}

bool kerb_layout_lanes(struct layout *layout)
{
    const uint32_t batch_streets = 128;
    const struct kerb_network *network = layout->network;
    struct batches batches = {layout->streets.count, batch_streets, sizeof(struct laying), layout,
                              lay_streets,           keep_links,    clear_laying};
    bool ok = expect_lanes(layout) && kerb_run_batches(&batches, layout->threads);
    uint32_t *ends = NULL;
    ok = ok && KERB_ALLOCATE(ends, network->links.count);
    for (uint32_t link = 0; ok && link < network->links.count; link++)
        ends[link] = network->links.items[link].to;
    ok = ok && kerb_groups_build(&layout->entries, ends, network->links.count, network->junctions.count);
    free(ends);
    return ok;
}
