/* Builds a roundabout in place of all that lies within its circle, or draws one's arms together into a plain
 * junction. Every vertex that is made has the id of the junction that it replaces. */
#include "design/scheme/editor.h"
#include "net/stops.h"

#include <stdlib.h>

static const double lane_width = 5;    /* m, on the ring */
static const double point_spacing = 2; /* m */

/* Where an edge leaves the circle. */
struct arm {
    uint32_t arc;    /* outwards */
    double position; /* m along its edge */
    double angle;    /* rad, about the centre */
    uint32_t vertex; /* on the ring */
};

struct site {
    struct editor *editor;
    struct kerb_vertex centre;
    double radius;  /* m, of the ring's line */
    double cleared; /* m from the centre, within which roads are removed */
    struct kerb_edge ring;
    struct kerb_indices inside; /* vertices */
    struct KERB_ARRAY(struct arm) arms;
    bool *gone; /* by edge */
};

static struct kerb_vertex centre_of(const struct editor *editor)
{
    const struct kerb_indices *vertices = &editor->junction.vertices;
    struct kerb_box box = KERB_EMPTY_BOX;
    struct kerb_vertex centre = {.source_id =
                                     editor->graph->vertices.items[editor->junction.centre].source_id};
    for (uint32_t i = 0; i < vertices->count; i++) {
        kerb_box_include(&box, place_of(editor, vertices->items[i]), 0);
        centre.at.z += editor->graph->vertices.items[vertices->items[i]].at.z / vertices->count;
        EACH_ARM(editor, vertices->items[i], arm)
        if (edge_of(editor, *arm)->flags & KERB_EDGE_ROUNDABOUT)
            kerb_box_include(&box, kerb_arc_point(editor->graph, *arm, length_of(editor, *arm) / 2).at, 0);
    }
    centre.at.x = (box.west + box.east) / 2;
    centre.at.y = (box.south + box.north) / 2;
    return centre;
}

/* Replaces the turns of given lanes at a vertex with all that can be made, but for turning back. */
static bool join_all(struct editor *editor, uint32_t vertex)
{
    (void)kerb_given_redesign(editor, vertex);
    for (struct given_turn *own = editor->turns.items; own < KERB_END_OF(editor->turns); own++)
        if (editor->graph->edges.items[own->turn.from_lane / KERB_MAX_LANES].to == vertex)
            own->turn.access = 0;
    EACH_ARM(editor, vertex, entry)
    {
        EACH_ARM(editor, vertex, exit)
        {
            bool on_ring =
                (edge_of(editor, *entry)->flags | edge_of(editor, *exit)->flags) & KERB_EDGE_ROUNDABOUT;
            if (kinds_on(editor, *entry ^ 1) && kinds_on(editor, *exit) &&
                (on_ring || kerb_turn_from(editor, *entry ^ 1, *exit) != KERB_TURN_BACK) &&
                !kerb_given_join(editor, *entry ^ 1, *exit))
                return false;
        }
    }
    return true;
}

/* Leads given lanes on towards the centre, from the edge of the old ring, if they point that way. */
static void lengthen(struct kerb_point *end, struct kerb_vec outwards, struct kerb_vec centre)
{
    const double mouth = 10; /* m from the centre, along the lanes and across them */
    const double astray = 6; /* m from the centre, along the lanes and across them */
    struct kerb_vec from_centre = kerb_minus(kerb_plan(*end), centre);
    if (fabs(kerb_cross(outwards, from_centre)) > astray)
        return;
    struct kerb_vec at =
        kerb_along(kerb_plan(*end), outwards, kerb_min(mouth - kerb_dot(outwards, from_centre), 0));
    *end = (struct kerb_point){at.x, at.y, end->z};
}

static bool draw_together(struct editor *editor, uint32_t centre, bool *gone)
{
    const double longest_chord = 100; /* m */
    const struct kerb_indices *ring = &editor->junction.vertices;
    for (uint32_t i = 0; i < editor->graph->edges.count; i++) {
        const struct kerb_edge *edge = &editor->graph->edges.items[i];
        bool from = is_among(ring, edge->from);
        bool to = is_among(ring, edge->to);
        gone[i] =
            from && to && (edge->flags & KERB_EDGE_ROUNDABOUT || length_of(editor, 2 * i) < longest_chord);
        if (gone[i] || (!from && !to))
            continue;
        if (!kerb_refit_edge(editor, i, kerb_paved_stretch(editor, i), from ? centre : edge->from,
                             to ? centre : edge->to))
            return false;
        struct kerb_point *points = editor->graph->points.items + edge->first_point;
        if (editor->has_given_lanes && from)
            lengthen(points + 1, kerb_heading_out(editor, 2 * i), place_of(editor, centre));
        if (editor->has_given_lanes && to)
            lengthen(points + edge->point_count - 2, kerb_heading_out(editor, 2 * i + 1),
                     place_of(editor, centre));
    }
    return true;
}

bool kerb_remove_roundabout(struct editor *editor)
{
    const double widest = 50; /* m from the centre */
    struct kerb_graph *graph = editor->graph;
    if (!kerb_is_on_ring(editor, editor->junction.centre))
        return true;
    struct kerb_vertex centre = centre_of(editor);
    if (kerb_distance(kerb_plan(centre.at), place_of(editor, editor->junction.centre)) > widest)
        return EDIT_FAIL(editor,
                         "this roundabout is over %.0f m across, which is too large to make one junction of",
                         2 * widest);
    uint32_t vertex = graph->vertices.count;
    bool *gone;
    bool ok =
        got_memory(editor, KERB_ALLOCATE(gone, graph->edges.count) && KERB_PUSH(graph->vertices, centre)) &&
        draw_together(editor, vertex, gone) && kerb_remove_edges(editor, gone) && join_all(editor, vertex);
    free(gone);
    editor->junction.centre = vertex;
    kerb_report_change(editor, "the old roundabout removed");
    return ok && kerb_survey_junction(editor);
}

/* The m along an arc at which it leaves the circle for good, or for half its length at least if it comes
 * back; below 0 if it does not. */
static double way_out(const struct site *site, uint32_t arc)
{
    const double step = 0.1;    /* m */
    const double least_arm = 1; /* m of lane */
    const struct editor *editor = site->editor;
    struct kerb_stretch paved = kerb_paved_stretch(editor, arc / 2);
    double length = length_of(editor, arc);
    double last = (arc % 2 ? length - paved.from : paved.to) - least_arm;
    for (uint32_t i = 0; i * step < kerb_min(last, 4 * site->cleared); i++)
        if (kerb_distance(kerb_arc_point(editor->graph, arc, i * step).at, kerb_plan(site->centre.at)) >=
            site->cleared)
            return kerb_max(i * step, arc % 2 ? length - paved.to : paved.from);
    return -1;
}

/* Follows the roads out from the junction, so that one which passes over or under it is left alone. */
static bool find_arms(struct site *site)
{
    struct editor *editor = site->editor;
    bool ok = true;
    for (uint32_t i = 0; ok && i < editor->junction.vertices.count; i++)
        ok = KERB_PUSH(site->inside, editor->junction.vertices.items[i]);
    for (uint32_t i = 0; ok && i < site->inside.count; i++) {
        EACH_ARM(editor, site->inside.items[i], arm)
        {
            uint32_t head = kerb_arc_head(editor->graph, *arm);
            if (way_out(site, *arm) >= 0)
                continue;
            site->gone[*arm / 2] = true;
            ok = ok && (is_among(&site->inside, head) || KERB_PUSH(site->inside, head));
        }
    }
    for (uint32_t i = 0; ok && i < site->inside.count; i++) {
        EACH_ARM(editor, site->inside.items[i], arm)
        {
            double out = way_out(site, *arm);
            site->gone[*arm / 2] |= is_among(&site->inside, kerb_arc_head(editor->graph, *arm)) &&
                                    out + way_out(site, *arm ^ 1) + site->radius > length_of(editor, *arm);
            if (site->gone[*arm / 2])
                continue;
            struct kerb_vec at = kerb_arc_point(editor->graph, *arm, out).at;
            ok = ok &&
                 KERB_PUSH(site->arms,
                           (struct arm){*arm, *arm % 2 ? length_of(editor, *arm) - out : out,
                                        kerb_heading(kerb_minus(at, kerb_plan(site->centre.at))), KERB_NONE});
        }
    }
    return got_memory(editor, ok);
}

static int by_angle(const void *first, const void *second)
{
    const struct arm *a = first;
    const struct arm *b = second;
    return a->angle != b->angle ? (a->angle > b->angle) - (a->angle < b->angle)
                                : (a->arc > b->arc) - (a->arc < b->arc);
}

static struct kerb_point ring_point(const struct site *site, double angle)
{
    struct kerb_vec at = kerb_along(kerb_plan(site->centre.at), kerb_facing(angle), site->radius);
    return (struct kerb_point){at.x, at.y, site->centre.at.z};
}

/* The two directions of a street, and any arms as close, meet the ring at one vertex. */
static bool share_a_vertex(const struct site *site, const struct arm *a, const struct arm *b)
{
    const double closest = site->editor->has_given_lanes ? 12 : 4; /* m */
    return fabs(kerb_wrap(b->angle - a->angle)) * site->cleared < closest ||
           (site->editor->has_given_lanes && arc_against(site->editor, a->arc) / 2 == b->arc / 2);
}

/* Adds the ring's vertices, anticlockwise. */
static bool place_vertices(struct site *site)
{
    struct kerb_graph *graph = site->editor->graph;
    struct arm *arms = site->arms.items;
    uint32_t count = site->arms.count;
    uint32_t start = 0;
    qsort(arms, count, sizeof *arms, by_angle);
    while (start + 1 < count && share_a_vertex(site, &arms[(start + count - 1) % count], &arms[start]))
        start++;
    for (uint32_t first = start, end; first < start + count; first = end) {
        double turned = 0;
        arms[first % count].vertex = graph->vertices.count;
        for (end = first + 1;
             end < start + count && share_a_vertex(site, &arms[(end - 1) % count], &arms[end % count]);
             end++) {
            turned = kerb_wrap(arms[end % count].angle - arms[first % count].angle);
            arms[end % count].vertex = graph->vertices.count;
        }
        struct kerb_vertex vertex = {ring_point(site, arms[first % count].angle + turned / 2),
                                     .source_id = site->centre.source_id};
        if (!got_memory(site->editor, KERB_PUSH(graph->vertices, vertex)))
            return false;
    }
    return true;
}

/* An edge that is an arm at both ends is fitted once. Gives the ring what its arms have in common. */
static bool fit_arms(struct site *site)
{
    struct editor *editor = site->editor;
    for (const struct arm *arm = site->arms.items; arm < KERB_END_OF(site->arms); arm++) {
        struct kerb_edge *edge = edge_of(editor, arm->arc);
        struct kerb_stretch stretch = kerb_paved_stretch(editor, arm->arc / 2);
        uint32_t ends[] = {edge->from, edge->to};
        bool fitted = false;
        for (const struct arm *other = site->arms.items; other < KERB_END_OF(site->arms); other++) {
            if (other->arc / 2 != arm->arc / 2)
                continue;
            fitted |= other < arm;
            *(other->arc % 2 ? &stretch.to : &stretch.from) = (float)other->position;
            ends[other->arc % 2] = other->vertex;
        }
        if (!fitted && !kerb_refit_edge(editor, arm->arc / 2, stretch, ends[0], ends[1]))
            return false;
        struct kerb_direction *entry = direction_of(editor, arm->arc ^ 1);
        entry->control = editor->has_given_lanes && entry->lanes ? KERB_CONTROL_GIVE_WAY : KERB_CONTROL_NONE;
        for (uint32_t lane = 0; lane < KERB_MAX_LANES; lane++)
            entry->arrows[lane] = 0;
        if (editor->has_given_lanes && arm->arc % 2)
            editor->streets.items[arm->arc / 2].pockets[KERB_TURN_LEFT] =
                editor->streets.items[arm->arc / 2].pockets[KERB_TURN_RIGHT] = 0;
        site->ring.road_class = (uint8_t)kerb_clamp(edge->road_class, KERB_TRUNK, site->ring.road_class);
        if (arm == site->arms.items || abs(edge->level) < abs(site->ring.level))
            site->ring.level = edge->level;
    }
    return true;
}

static bool add_ring_edge(const struct site *site, uint32_t from, uint32_t to, double sense)
{
    const double mouth = 6; /* m from a vertex, that given lanes leave to the junction */
    struct editor *editor = site->editor;
    struct kerb_edge edge = site->ring;
    double start = kerb_heading(kerb_minus(place_of(editor, from), kerb_plan(site->centre.at)));
    double sweep =
        sense * kerb_wrap(kerb_heading(kerb_minus(place_of(editor, to), kerb_plan(site->centre.at))) - start);
    sweep += sweep <= 0 ? 2 * KERB_PI : 0;
    double gap = kerb_min((editor->has_given_lanes ? mouth : point_spacing) / site->radius, 0.4 * sweep);
    uint32_t steps = (uint32_t)ceil((sweep - 2 * gap) * site->radius / point_spacing);
    edge.from = from;
    edge.to = to;
    edge.first_point = editor->graph->points.count;
    bool ok = kerb_add_point(editor, editor->graph->vertices.items[from].at);
    for (uint32_t i = 0; ok && i <= steps; i++)
        ok = kerb_add_point(editor, ring_point(site, start + sense * (gap + (sweep - 2 * gap) * i / steps)));
    return ok && kerb_add_point(editor, editor->graph->vertices.items[to].at) && kerb_add_edge(editor, edge);
}

static bool build(struct site *site)
{
    struct editor *editor = site->editor;
    struct kerb_graph *graph = editor->graph;
    uint32_t first = graph->vertices.count;
    if (!find_arms(site) || (site->arms.count > 0 && !place_vertices(site)))
        return false;
    uint32_t count = graph->vertices.count - first;
    if (count < 2)
        return EDIT_FAIL(editor, "too few roads lead out of a circle of that size: give a smaller diameter");
    bool anticlockwise = graph->side == KERB_DRIVE_RIGHT;
    bool ok = fit_arms(site) && kerb_remove_edges(editor, site->gone);
    for (uint32_t i = 0; ok && i < count; i++)
        ok = add_ring_edge(site, first + i, first + (i + (anticlockwise ? 1 : count - 1)) % count,
                           anticlockwise ? 1 : -1);
    ok = ok && kerb_list_arms(editor);
    for (uint32_t i = 0; ok && i < count; i++)
        ok = join_all(editor, first + i);
    editor->junction.centre = first;
    return ok && kerb_survey_junction(editor);
}

bool kerb_build_roundabout(struct editor *editor)
{
    const double kmh = 3.6;
    const double least_island = 8; /* m across, and km/h */
    const double widest = 150;     /* m across, and km/h */
    const double slowest = 10;     /* m across, and km/h */
    const double fastest = 80;     /* m across, and km/h */
    const double given_mouth = 5;  /* m outside the ring, at which given lanes end */
    double lanes = 1;
    double speed = 30;
    if (!kerb_section_number(editor, LANES, 1, 3, &lanes) ||
        !kerb_section_number(editor, MAXSPEED, slowest, fastest, &speed))
        return false;
    double diameter = 18 + 14 * lanes; /* m, to the outer kerb */
    if (!kerb_section_number(editor, DIAMETER, least_island + 2 * lanes * lane_width, widest, &diameter))
        return false;
    struct site site = {
        editor, centre_of(editor), (diameter - lanes * lane_width) / 2,
        .ring = {.lane_width = (float)lane_width,
                 .road_class = KERB_SERVICE,
                 .flags = KERB_EDGE_ROUNDABOUT,
                 .directions = {{(float)(speed / kmh), (uint8_t)lanes, .access = KERB_ALL_KINDS},
                                {.access = KERB_KIND_BIT(KERB_PEDESTRIAN)}}}};
    site.cleared = editor->has_given_lanes ? diameter / 2 + given_mouth : site.radius;
    uint32_t before = editor->junction.vertices.count;
    bool ok = got_memory(editor, KERB_ALLOCATE(site.gone, editor->graph->edges.count)) && build(&site);
    kerb_report_change(editor, "a roundabout %g m across, with %g %s and %u entries", diameter, lanes,
                       lanes > 1 ? "lanes" : "lane", editor->junction.approaches.count);
    if (site.inside.count > before)
        kerb_report_more(editor, ", which takes in %u more %s", site.inside.count - before,
                         site.inside.count - before > 1 ? "nodes" : "node");
    free(site.gone);
    free(site.inside.items);
    free(site.arms.items);
    return ok;
}
