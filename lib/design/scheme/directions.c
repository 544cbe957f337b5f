/* Makes streets one-way or two-way, or turns them round. A direction that a street did not have is first
 * opened, and then any that it is to lose is closed. */
#include "design/scheme/editor.h"

#include <stdlib.h>

/* Like the direction of an arc, but without what belongs to its lanes or its end. */
static struct kerb_direction plain_copy(const struct editor *editor, uint32_t arc, uint8_t lanes)
{
    const struct kerb_direction *model = direction_of(editor, arc);
    struct kerb_direction copy = {model->speed_limit, lanes, model->access, .local = model->local};
    for (int kind = 0; kind < KERB_VEHICLE_KIND_COUNT; kind++)
        copy.kind_limits[kind] = model->kind_limits[kind];
    return copy;
}

/* Its lanes lie beyond the offside of the arc's own, or in their place if they replace them. */
static bool add_given_edge_against(struct editor *editor, uint32_t arc, uint8_t lanes, bool replaces)
{
    struct kerb_graph *graph = editor->graph;
    const struct kerb_edge old = *edge_of(editor, arc);
    struct kerb_edge edge = old;
    edge.from = old.to;
    edge.to = old.from;
    edge.first_point = graph->points.count;
    edge.directions[KERB_FORWARD] = plain_copy(editor, arc, lanes);
    for (uint32_t i = old.point_count; i-- > 0;)
        if (!kerb_add_point(editor, graph->points.items[old.first_point + i]))
            return false;
    if (!kerb_add_edge(editor, edge) ||
        !got_memory(editor, KERB_RESIZE(editor->chosen, 2 * (size_t)graph->edges.count)))
        return false;
    struct given_street *own = &editor->streets.items[arc / 2];
    struct given_street *added = &editor->streets.items[graph->edges.count - 1];
    const struct kerb_given_lane *outer = &own->lanes[old.directions[KERB_FORWARD].lanes - 1];
    for (uint32_t i = 0; !replaces && i < lanes; i++)
        added->lanes[i].offset -= outer->offset + (outer->width + (float)lanes * edge.lane_width) / 2;
    own->opposite = graph->edges.count - 1;
    added->opposite = arc / 2;
    return true;
}

/* Opens the way back along an arc. */
static bool open_against(struct editor *editor, uint32_t arc, bool replaces, struct kerb_indices *opened)
{
    uint8_t lanes = (uint8_t)(replaces ? kerb_max(direction_of(editor, arc)->lanes, 1) : 1);
    uint32_t against = arc_against(editor, arc);
    if (!editor->has_given_lanes) {
        *direction_of(editor, against) = plain_copy(editor, arc, lanes);
    } else if (against != KERB_NONE) {
        for (enum kerb_kind kind = 0; kind < KERB_VEHICLE_KIND_COUNT; kind++)
            kerb_open_lanes_to(editor, against, kind,
                               kinds_on(editor, arc) & KERB_KIND_BIT(kind) ? UINT8_MAX : 0);
    } else if (!add_given_edge_against(editor, arc, lanes, replaces)) {
        return false;
    }
    against = arc_against(editor, arc);
    editor->chosen.items[against] = true;
    return got_memory(editor, KERB_PUSH(*opened, against));
}

/* Leads given lanes into and out of an arc that is new at a vertex, whose control is then made anew. */
static bool join_at(struct editor *editor, uint32_t arc, uint32_t vertex)
{
    bool arrives = vertex == kerb_arc_head(editor->graph, arc);
    bool is_dead_end = kerb_road_count(editor, vertex) < 2;
    bool signalled = kerb_given_redesign(editor, vertex);
    EACH_ARM(editor, vertex, arm)
    {
        uint32_t from = arrives ? arc : *arm ^ 1;
        uint32_t to = arrives ? *arm : arc;
        signalled |= direction_of(editor, *arm ^ 1)->control == KERB_CONTROL_SIGNAL;
        if (kinds_on(editor, from) && kinds_on(editor, to) &&
            (is_dead_end || kerb_turn_from(editor, from, to) != KERB_TURN_BACK) &&
            !kerb_given_join(editor, from, to))
            return false;
    }
    editor->junction.centre = vertex;
    return (!signalled && kerb_road_count(editor, vertex) < 3) ||
           (kerb_survey_junction(editor) &&
            kerb_set_control(editor, signalled ? KERB_CONTROL_SIGNAL : KERB_CONTROL_GIVE_WAY));
}

static void close_arc(struct editor *editor, uint32_t arc, unsigned kinds)
{
    struct kerb_direction *direction = direction_of(editor, arc);
    for (enum kerb_kind kind = 0; kind < KERB_VEHICLE_KIND_COUNT; kind++)
        if (kinds & KERB_KIND_BIT(kind))
            kerb_open_lanes_to(editor, arc, kind, 0);
    if (!editor->has_given_lanes && !kinds_on(editor, arc)) {
        *direction = (struct kerb_direction){.access = direction->access};
        edge_of(editor, arc)->flags &= (uint8_t)~KERB_EDGE_SINGLE_TRACK;
    }
}

static bool has_traffic(const struct editor *editor, uint32_t arc)
{
    return arc != KERB_NONE && kinds_on(editor, arc) & KERB_MOTOR_KINDS;
}

enum {
    TWO_WAY,
    REVERSED,
    AS_DRAWN
};

/* Sets `wanted` for the ways along the chosen edges that are to have traffic. */
static bool find_wanted(struct editor *editor, const char *text, bool *wanted)
{
    static const char *const words[] = {"no|false|two way", "reverse|reversed", "yes|true", "-1", NULL};
    int choice = 0;
    if (!kerb_word_among(text, words, &choice))
        return kerb_arcs_towards(editor, text, wanted);
    if (choice >= AS_DRAWN)
        return kerb_arcs_towards(editor, choice == AS_DRAWN ? "forward" : "backward", wanted);
    for (uint32_t arc = 0; arc < editor->chosen.count; arc++) {
        if (!editor->chosen.items[arc] || !has_traffic(editor, arc))
            continue;
        bool is_one_way = !has_traffic(editor, arc_against(editor, arc));
        wanted[arc ^ 1] |= is_one_way;
        wanted[arc] |= is_one_way && choice == TWO_WAY;
    }
    return true;
}

/* Sets `metres` to the length of street that has changed. */
static bool redirect(struct editor *editor, const bool *wanted, unsigned kinds, double *metres)
{
    struct kerb_indices opened = {0};
    uint32_t count = editor->chosen.count;
    bool ok = true;
    for (uint32_t arc = 0; ok && arc < count; arc++) {
        uint32_t against = arc_against(editor, arc);
        if (!has_traffic(editor, arc) || is_among(&opened, arc) ||
            edge_of(editor, arc)->flags & KERB_EDGE_ROUNDABOUT)
            continue;
        /* A given edge may have been picked without the one against it. */
        bool is_left_out =
            !editor->chosen.items[arc] && against < count && wanted[against] && !wanted[against ^ 1];
        bool closes = (wanted[arc ^ 1] && !wanted[arc]) || is_left_out;
        bool opens = wanted[arc ^ 1] && !has_traffic(editor, against);
        ok = !opens || open_against(editor, arc, closes && kinds == KERB_VEHICLE_KINDS, &opened);
        if (closes)
            close_arc(editor, arc, kinds);
        *metres += opens || closes ? length_of(editor, arc) : 0;
    }
    ok = ok && kerb_list_arms(editor);
    for (uint32_t i = 0; ok && editor->has_given_lanes && i < opened.count; i++)
        ok = join_at(editor, opened.items[i], kerb_arc_tail(editor->graph, opened.items[i])) &&
             join_at(editor, opened.items[i], kerb_arc_head(editor->graph, opened.items[i]));
    free(opened.items);
    return ok;
}

bool kerb_change_direction(struct editor *editor)
{
    const char *text = kerb_section_text(editor, ONEWAY);
    if (kerb_section_has(editor, DIRECTION))
        return EDIT_FAIL(editor, "oneway takes the direction itself, as in oneway = eastbound");
    unsigned kinds = 0;
    double metres = 0;
    bool *wanted;
    bool ok = got_memory(editor, KERB_ALLOCATE(wanted, editor->chosen.count)) &&
              kerb_section_kinds(editor, &kinds) && find_wanted(editor, text, wanted) &&
              redirect(editor, wanted, kinds, &metres);
    free(wanted);
    if (!ok || metres == 0)
        return ok &&
               EDIT_FAIL(editor,
                         "oneway = %s changes nothing: these roads are so already, or run another way", text);
    kerb_report_change(editor, "oneway %s", text);
    kerb_report_kinds(editor, "for", kinds);
    kerb_report_more(editor, " over %.0f m", metres);
    return true;
}
