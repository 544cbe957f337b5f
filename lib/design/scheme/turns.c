/* Bans turns at a junction, and gives them lanes of their own. */
#include "design/scheme/editor.h"

static const char *const turn_words[] = {[KERB_TURN_STRAIGHT] = "ahead|straight|through|straight on",
                                         [KERB_TURN_LEFT] = "left",
                                         [KERB_TURN_RIGHT] = "right",
                                         [KERB_TURN_BACK] = "back|u-turn|uturn",
                                         [KERB_TURN_COUNT] = "all|yes",
                                         NULL};
enum {
    LONGEST_WAY = 6 /* arcs through a junction, with its approach and its exit */
};

struct ban {
    struct editor *editor;
    uint32_t exit;
    unsigned kinds;
    uint32_t arcs[LONGEST_WAY];
    uint32_t ways; /* that have been banned */
};

static bool restrict_way(struct ban *ban, uint32_t count)
{
    struct editor *editor = ban->editor;
    struct kerb_graph *graph = editor->graph;
    for (uint32_t i = 0; i < editor->turns.count; i++) {
        struct kerb_given_turn *turn = &editor->turns.items[i].turn;
        if (turn->from_lane / KERB_MAX_LANES * 2 == ban->arcs[0] &&
            turn->to_lane / KERB_MAX_LANES * 2 == ban->arcs[1] && turn->access & ban->kinds) {
            turn->access &= (uint8_t)(KERB_VEHICLE_KINDS & ~ban->kinds);
            ban->ways++;
        }
    }
    if (editor->has_given_lanes)
        return true;
    ban->ways++;
    bool ok = KERB_PUSH(graph->restrictions, (struct kerb_restriction){graph->restriction_arcs.count, count,
                                                                       (uint8_t)ban->kinds, 0});
    for (uint32_t i = 0; i < count; i++)
        ok = ok && KERB_PUSH(graph->restriction_arcs, ban->arcs[i]);
    return got_memory(editor, ok);
}

/* Bans every way from the first arc to the exit that passes no vertex twice. */
static bool restrict_ways(struct ban *ban)
{
    const struct editor *editor = ban->editor;
    uint32_t tried[LONGEST_WAY] = {0}; /* arms, at the head of each arc */
    for (uint32_t count = 1; count > 0;) {
        uint32_t vertex = kerb_arc_head(editor->graph, ban->arcs[count - 1]);
        uint32_t place = editor->arms.first[vertex] + tried[count - 1]++;
        if (place == editor->arms.first[vertex + 1]) {
            count--;
            continue;
        }
        uint32_t arm = ban->arcs[count] = editor->arms.members[place];
        if (arm == ban->exit && !restrict_way(ban, count + 1))
            return false;
        bool goes_on =
            count + 2 <= LONGEST_WAY && kinds_on(editor, arm) && !is_among(&editor->junction.exits, arm);
        for (uint32_t i = 0; i < count; i++)
            goes_on &= kerb_arc_head(editor->graph, ban->arcs[i]) != kerb_arc_head(editor->graph, arm);
        if (goes_on)
            tried[count++] = 0;
    }
    return true;
}

static bool read_turns(struct editor *editor, unsigned *turns)
{
    const char *list = kerb_section_text(editor, BAN);
    char item[KERB_LONGEST_SOURCE_ID + 1];
    while (kerb_next_item(&list, item)) {
        int turn = 0;
        if (!kerb_word_among(item, turn_words, &turn))
            return EDIT_FAIL(editor, "\"%.*s\" is no turn: give left, right, ahead, back or all",
                             KERB_QUOTED(item));
        *turns |= turn == KERB_TURN_COUNT ? UINT8_MAX : 1U << turn;
    }
    return !kerb_is_on_ring(editor, editor->junction.centre) ||
           EDIT_FAIL(editor, "a roundabout has no turns to ban: close a road instead");
}

bool kerb_ban_turns(struct editor *editor)
{
    const struct junction *junction = &editor->junction;
    struct ban ban = {.editor = editor};
    unsigned turns = 0;
    uint32_t approaches = 0;
    uint32_t exits = 0;
    uint32_t banned = 0;
    if (!kerb_section_has(editor, BAN))
        return true;
    if (!kerb_given_reconnect(editor) ||
        !kerb_choose_arms(editor, FROM, &junction->approaches, &approaches) ||
        !kerb_choose_arms(editor, TO, &junction->exits, &exits) || !read_turns(editor, &turns) ||
        !kerb_section_kinds(editor, &ban.kinds))
        return false;
    for (uint32_t i = 0; i < junction->approaches.count * junction->exits.count; i++) {
        uint32_t from = i / junction->exits.count;
        uint32_t to = i % junction->exits.count;
        ban.arcs[0] = junction->approaches.items[from];
        ban.exit = junction->exits.items[to];
        ban.ways = 0;
        if (!(approaches >> from & exits >> to & turns >> kerb_turn_from(editor, ban.arcs[0], ban.exit) &
              1) ||
            !(kinds_on(editor, ban.arcs[0]) & kinds_on(editor, ban.exit) & ban.kinds))
            continue;
        if (!restrict_ways(&ban))
            return false;
        if (ban.ways == 0)
            continue;
        kerb_report_change(editor, "no turn from %s into %s", kerb_arm_label(editor, ban.arcs[0] ^ 1).text,
                           kerb_arm_label(editor, ban.exit).text);
        kerb_report_kinds(editor, "for", ban.kinds);
        banned++;
    }
    editor->obstructed = true;
    return banned > 0 || EDIT_FAIL(editor, "this junction has no such turn to ban");
}

/* A bit for each enum kerb_turn that motor traffic could make from an approach. */
static unsigned turns_from(const struct editor *editor, uint32_t approach)
{
    unsigned turns = 0;
    for (uint32_t i = 0; i < editor->junction.exits.count; i++) {
        uint32_t exit = editor->junction.exits.items[i];
        if (kinds_on(editor, approach) & kinds_on(editor, exit) & KERB_MOTOR_KINDS)
            turns |= 1U << kerb_turn_from(editor, approach, exit);
    }
    return turns & ~(1U << KERB_TURN_BACK);
}

/* The pocket takes its turn from the other lanes, unless they have no other. */
static void paint_arrows(const struct editor *editor, uint32_t arc, uint32_t pocket, enum kerb_turn turn,
                         unsigned turns)
{
    static const uint8_t arrows[] = {[KERB_TURN_STRAIGHT] = KERB_ARROW_THROUGH,
                                     [KERB_TURN_LEFT] = KERB_ARROW_LEFT,
                                     [KERB_TURN_RIGHT] = KERB_ARROW_RIGHT};
    unsigned taken = turn == KERB_TURN_LEFT ? KERB_ARROW_SHARP_LEFT | KERB_ARROW_LEFT
                                            : KERB_ARROW_RIGHT | KERB_ARROW_SHARP_RIGHT;
    enum kerb_turn other = turn == KERB_TURN_LEFT ? KERB_TURN_RIGHT : KERB_TURN_LEFT;
    uint32_t count = direction_of(editor, arc)->lanes;
    for (uint32_t lane = 0; lane < count; lane++) {
        uint8_t *painted = kerb_arrows_of(editor, arc, lane);
        bool is_furthest = lane == (turn == far_turn(editor) ? 0 : count - 1);
        if (lane == pocket)
            *painted = arrows[turn];
        else if (*painted & ~taken)
            *painted &= (uint8_t)~taken;
        else if (!*painted)
            *painted = (uint8_t)((turns & 1U << KERB_TURN_STRAIGHT ? KERB_ARROW_THROUGH : 0) |
                                 (turns & 1U << other && (is_furthest || !(turns & 1U << KERB_TURN_STRAIGHT))
                                      ? arrows[other]
                                      : 0));
    }
}

/* The arc that leads into one where its street only goes on, or KERB_NONE. */
static uint32_t arc_before(const struct editor *editor, uint32_t arc)
{
    uint32_t vertex = kerb_arc_tail(editor->graph, arc);
    EACH_ARM(editor, vertex, arm)
    {
        uint32_t before = *arm ^ 1;
        if (kerb_road_count(editor, vertex) == 2 && kinds_on(editor, before) & KERB_MOTOR_KINDS &&
            !(edge_of(editor, before)->flags & KERB_EDGE_DRIVEWAY) && before != arc_against(editor, arc) &&
            direction_of(editor, before)->lanes + 1 == direction_of(editor, arc)->lanes)
            return before;
    }
    return KERB_NONE;
}

/* Widens an approach over `length` m, or as far back as the junction before. Leaves in it what was laid. */
static bool lay_pocket(struct editor *editor, uint32_t arc, enum kerb_turn turn, double *length)
{
    const double least_piece = 15;                        /* m of road that is worth cutting off */
    const double mouth = editor->has_given_lanes ? 0 : 8; /* m from a junction's centre to its stop lines */
    unsigned turns = turns_from(editor, arc);
    double left = *length + mouth;
    for (bool first = true; arc != KERB_NONE && (first || left > least_piece / 2); first = false) {
        struct kerb_stretch paved = kerb_paved_stretch(editor, arc / 2);
        uint32_t edge = arc / 2;
        if (paved.to - paved.from > left + least_piece) {
            if (!kerb_cut_edge(editor, &edge, arc % 2 ? paved.from + left : paved.to - left))
                return false;
            arc = arc % 2 ? kerb_arc(edge, KERB_BACKWARD) : kerb_arc(edge + 1, KERB_FORWARD);
            left = 0;
        } else {
            left -= paved.to - paved.from;
        }
        uint32_t lane = turn == far_turn(editor) ? direction_of(editor, arc)->lanes
                                                 : (uint32_t)__builtin_ctz(~kerb_cycle_lanes_of(editor, arc));
        if (!kerb_insert_lane(editor, arc, lane))
            return false;
        if (first && editor->has_given_lanes)
            editor->streets.items[arc / 2].pockets[turn] |= (uint8_t)(1U << lane);
        else if (first)
            paint_arrows(editor, arc, lane, turn, turns);
        else
            choose_lane_use_anew(editor, arc);
        arc = arc_before(editor, arc);
    }
    *length = kerb_max(*length - left, 0);
    return true;
}

bool kerb_add_pockets(struct editor *editor)
{
    const double shortest = 15; /* m */
    const double longest = 500; /* m */
    const struct kerb_indices *arcs = &editor->junction.approaches;
    double length = 50; /* m */
    uint32_t approaches = 0;
    uint32_t added = 0;
    int right = 0;
    if (!kerb_section_has(editor, POCKET))
        return true;
    if (!kerb_choose_arms(editor, FROM, arcs, &approaches) ||
        !kerb_section_number(editor, LENGTH, shortest, longest, &length) ||
        !kerb_section_word(editor, POCKET, (const char *const[]){"left", "right", NULL}, &right))
        return false;
    if (kerb_is_on_ring(editor, editor->junction.centre))
        return EDIT_FAIL(editor, "a roundabout has no turn pockets: give its approach more lanes instead");
    enum kerb_turn turn = right ? KERB_TURN_RIGHT : KERB_TURN_LEFT;
    for (uint32_t i = 0; i < arcs->count; i++) {
        unsigned turns = turns_from(editor, arcs->items[i]);
        if (!(approaches >> i & 1) || !(turns & 1U << turn) || turns == 1U << turn ||
            edge_of(editor, arcs->items[i])->flags & KERB_EDGE_DRIVEWAY)
            continue;
        double laid = length;
        struct kerb_source_id label = kerb_arm_label(editor, arcs->items[i] ^ 1);
        if (!lay_pocket(editor, arcs->items[i], turn, &laid) || !kerb_survey_junction(editor))
            return false;
        kerb_report_change(editor, "a %s-turn pocket of %.0f m on %s", turn_words[turn], laid, label.text);
        added++;
    }
    return added > 0 ||
           EDIT_FAIL(editor, "no such approach has both a %s turn and another way on", turn_words[turn]);
}
