/* Who goes first at a junction, and crossings between junctions. */
#include "design/scheme/editor.h"
#include "net/stops.h"

#include <stdlib.h>

bool kerb_has_signals(const struct editor *editor, uint32_t approach)
{
    for (uint32_t i = 0; i < editor->turns.count; i++) {
        const struct kerb_given_turn *turn = &editor->turns.items[i].turn;
        if (turn->program != KERB_NONE && turn->from_lane / KERB_MAX_LANES * 2 == approach)
            return true;
    }
    return direction_of(editor, approach)->control >= KERB_CONTROL_SIGNAL;
}

/* How much an arm looks like the main road, given the way along that road's other arm. */
static double standing_of(const struct editor *editor, uint32_t arm, uint32_t other)
{
    const struct kerb_edge *edge = edge_of(editor, arm);
    double standing = 4.0 * kerb_road_importance(edge->road_class) -
                      2 * !!(edge->flags & (KERB_EDGE_SLIP_ROAD | KERB_EDGE_DRIVEWAY)) +
                      0.2 * kerb_max(edge->directions[0].lanes, edge->directions[1].lanes);
    return standing + 0.5 * (edge->name && edge->name == edge_of(editor, other)->name) -
           kerb_dot(kerb_heading_out(editor, arm), kerb_heading_out(editor, other));
}

/* The approaches of the most important road through the junction. */
static uint32_t main_approaches(const struct editor *editor)
{
    const struct kerb_indices *approaches = &editor->junction.approaches;
    const struct kerb_indices *exits = &editor->junction.exits;
    double best = -INFINITY;
    uint32_t set = 0;
    for (uint32_t i = 0; i < approaches->count * exits->count; i++) {
        uint32_t approach = approaches->items[i / exits->count];
        uint32_t exit = exits->items[i % exits->count];
        double standing = standing_of(editor, approach ^ 1, exit) + standing_of(editor, exit, approach ^ 1);
        if (standing <= best || kerb_turn_from(editor, approach, exit) == KERB_TURN_BACK)
            continue;
        best = standing;
        set = 1U << i / exits->count;
        for (uint32_t k = 0; k < approaches->count; k++)
            set |= (uint32_t)(kerb_turn_from(editor, approaches->items[k], exit) == KERB_TURN_BACK) << k;
    }
    return set;
}

static void sign_all_but(struct editor *editor, uint32_t major, enum kerb_control control)
{
    const struct junction *junction = &editor->junction;
    for (uint32_t i = 0; i < junction->vertices.count; i++) {
        uint32_t vertex = junction->vertices.items[i];
        (void)kerb_given_redesign(editor, vertex);
        editor->graph->vertices.items[vertex].flags &= (uint8_t)~KERB_VERTEX_MINI_ROUNDABOUT;
        EACH_ARM(editor, vertex, arm)
        direction_of(editor, *arm ^ 1)->control = KERB_CONTROL_NONE;
    }
    for (uint32_t i = 0; i < junction->approaches.count; i++)
        if (!(major >> i & 1))
            direction_of(editor, junction->approaches.items[i])->control = (uint8_t)control;
}

bool kerb_set_control(struct editor *editor, enum kerb_control control)
{
    sign_all_but(editor, control == KERB_CONTROL_SIGNAL ? 0 : main_approaches(editor), control);
    return true;
}

static bool give_priority(struct editor *editor, enum kerb_control control)
{
    const struct kerb_indices *approaches = &editor->junction.approaches;
    uint32_t major = main_approaches(editor);
    if (kerb_section_has(editor, MAJOR) && !kerb_choose_arms(editor, MAJOR, approaches, &major))
        return false;
    sign_all_but(editor, major, control);
    kerb_report_change(editor, "%s signs", control == KERB_CONTROL_STOP ? "stop" : "give-way");
    const char *joint = " on";
    for (uint32_t i = 0; i < approaches->count; i++) {
        if (!(major >> i & 1)) {
            kerb_report_more(editor, "%s %s", joint, kerb_arm_label(editor, approaches->items[i] ^ 1).text);
            joint = ",";
        }
    }
    return *joint == ',' ||
           EDIT_FAIL(editor, "every approach would be on the major road: name fewer with major");
}

bool kerb_change_control(struct editor *editor)
{
    enum {
        PRIORITY,
        STOP,
        ALL_WAY_STOP,
        SIGNALS,
        ROUNDABOUT
    };
    static const char *const words[] = {"priority|give way|yield",
                                        "stop|two way stop",
                                        "all-way stop|allway stop|all way|four way stop",
                                        "signals|signal|traffic signals|traffic lights|lights",
                                        "roundabout",
                                        NULL};
    int choice = -1;
    if (!kerb_section_word(editor, CONTROL, words, &choice))
        return false;
    if (choice < 0)
        return true;
    if (!kerb_remove_roundabout(editor))
        return false;
    if (choice == ROUNDABOUT)
        return kerb_build_roundabout(editor);
    if (choice < ALL_WAY_STOP)
        return give_priority(editor, choice == STOP ? KERB_CONTROL_STOP : KERB_CONTROL_GIVE_WAY);
    sign_all_but(editor, 0, choice == SIGNALS ? KERB_CONTROL_SIGNAL : KERB_CONTROL_STOP);
    kerb_report_change(editor, "%s on %u approaches", choice == SIGNALS ? "signals" : "stop signs",
                       editor->junction.approaches.count);
    return true;
}

/* Where a road is nearest to a point. */
struct spot {
    uint32_t edge;
    double position, distance;
};

static struct spot nearest_spot(const struct editor *editor, struct kerb_vec point, bool among_chosen)
{
    struct spot best = {KERB_NONE, 0, INFINITY};
    for (uint32_t arc = 0; arc < 2 * editor->graph->edges.count; arc += 2) {
        if (!((kinds_on(editor, arc) | kinds_on(editor, arc + 1)) & KERB_MOTOR_KINDS) ||
            (among_chosen ? !editor->chosen.items[arc] : edge_of(editor, arc)->flags & KERB_EDGE_DRIVEWAY))
            continue;
        double position = kerb_arc_position(editor->graph, arc, point);
        double distance = kerb_distance(kerb_arc_point(editor->graph, arc, position).at, point);
        if (distance < best.distance)
            best = (struct spot){arc / 2, position, distance};
    }
    return best;
}

/* Signals stand at a vertex of their own, or at one nearby where the street only goes on. */
static bool signal_crossing(struct editor *editor, struct spot *spot)
{
    const double clearance = 5; /* m of lane on either side */
    struct kerb_stretch paved = kerb_paved_stretch(editor, spot->edge);
    const struct kerb_edge *edge = edge_of(editor, 2 * spot->edge);
    uint32_t vertex = spot->position < (paved.from + paved.to) / 2 ? edge->from : edge->to;
    if (spot->position > paved.from + clearance && spot->position < paved.to - clearance) {
        if (!kerb_cut_edge(editor, &spot->edge, spot->position))
            return false;
        vertex = edge_of(editor, 2 * spot->edge)->to;
    } else if (kerb_road_count(editor, vertex) != 2) {
        return EDIT_FAIL(
            editor,
            "that is in a junction or at a road's end: move it along the road, or use control = signals");
    }
    editor->junction.centre = vertex;
    if (!kerb_survey_junction(editor))
        return false;
    sign_all_but(editor, 0, KERB_CONTROL_CROSSING);
    return true;
}

bool kerb_add_crossing(struct editor *editor)
{
    static const char *const words[] = {"unmarked", "zebra|yes|marked",
                                        "signals|signal|traffic signals|pelican|puffin", NULL};
    static const char *const names[] = {"an unmarked crossing", "a zebra crossing",
                                        "a crossing with signals"};
    const double reach = 30; /* m */
    const double centimetres = 100;
    bool on_street = kerb_section_has(editor, STREET) || kerb_section_has(editor, WAY);
    int type = 0;
    struct kerb_vec point;
    if (!kerb_section_word(editor, CROSSING, words, &type) || (on_street && !kerb_choose_roads(editor)) ||
        !kerb_read_at(editor, &point))
        return false;
    struct spot spot = nearest_spot(editor, point, on_street);
    if (spot.edge == KERB_NONE)
        return EDIT_FAIL(editor, "there is no road for motor vehicles to cross");
    struct kerb_source_id label = kerb_road_label(editor, 2 * spot.edge);
    if (spot.distance > reach)
        return EDIT_FAIL(editor, "no road is there: the nearest is %s, %.0f m away", label.text,
                         spot.distance);
    point = kerb_arc_point(editor->graph, 2 * spot.edge, spot.position).at;
    editor->junction.approaches.count = 0;
    if (type == KERB_CROSSING_SIGNAL && !signal_crossing(editor, &spot))
        return false;
    kerb_report_more(editor, "%s", on_street ? "" : label.text);
    kerb_report_change(editor, "%s", names[type]);
    struct kerb_mapped_crossing crossing = {
        {llround(point.x * centimetres), llround(point.y * centimetres), 0}, (uint8_t)type};
    return got_memory(editor, KERB_PUSH(editor->world->footways.crossings, crossing));
}
