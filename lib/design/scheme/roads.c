/* Changes to the lanes, limits and access of the chosen roads. */
#include "base/text/clock.h"
#include "base/text/decimal.h"
#include "design/scheme/editor.h"

#include <string.h>
#include <strings.h>

static const double kmh = 3.6; /* in a m/s */

/* One change, and the road that it has altered so far. A street counts once, whichever ways it has. */
struct change {
    struct editor *editor;
    int choice;
    double number;
    unsigned kinds;
    double metres;
    uint32_t counted; /* the last edge */
    bool failed;
};

/* Calls `alter` for each chosen arc that is open, which is true if it has changed anything. */
static bool alter_all(struct change *change, bool (*alter)(struct change *change, uint32_t arc))
{
    struct editor *editor = change->editor;
    change->counted = KERB_NONE;
    change->metres = 0;
    for (uint32_t arc = 0; !change->failed && arc < editor->chosen.count; arc++) {
        if (!editor->chosen.items[arc] || !kinds_on(editor, arc) || !alter(change, arc) ||
            change->counted == arc / 2)
            continue;
        uint32_t against = arc_against(editor, arc);
        bool is_half = editor->has_given_lanes && against != KERB_NONE && editor->chosen.items[against];
        change->metres += length_of(editor, arc) / (is_half ? 2 : 1);
        change->counted = arc / 2;
    }
    return !change->failed;
}

static void report_extent(const struct change *change)
{
    if (change->counted != KERB_NONE) {
        kerb_report_more(change->editor, " over %.0f m", change->metres);
        return;
    }
    kerb_report_more(change->editor, ", as it was already");
    kerb_warn(change->editor->warnings, "a change makes no difference", "%s: line %lu", change->editor->path,
              change->editor->blamed_line);
}

static uint32_t motor_lane_count(const struct editor *editor, uint32_t arc)
{
    return direction_of(editor, arc)->lanes - (uint32_t)__builtin_popcount(kerb_cycle_lanes_of(editor, arc));
}

/* The first lane beyond any for bicycles. */
static uint32_t kerbside_lane(const struct editor *editor, uint32_t arc)
{
    return (uint32_t)__builtin_ctz(~kerb_cycle_lanes_of(editor, arc));
}

static bool alter_lanes(struct change *change, uint32_t arc)
{
    struct editor *editor = change->editor;
    struct kerb_direction *direction = direction_of(editor, arc);
    uint32_t count = motor_lane_count(editor, arc);
    if (count == 0 || count == change->number)
        return false;
    for (uint32_t i = count; !change->failed && i < change->number; i++)
        change->failed = !kerb_insert_lane(editor, arc, direction->lanes);
    for (uint32_t i = count; i > change->number; i--)
        kerb_remove_lane(editor, arc, direction->lanes - 1U);
    memset(direction->arrows, 0, sizeof direction->arrows);
    if (count < change->number)
        choose_lane_use_anew(editor, arc);
    return true;
}

static bool change_lanes(struct editor *editor)
{
    struct change change = {.editor = editor};
    if (!kerb_section_number(editor, LANES, 1, KERB_MAX_LANES, &change.number) ||
        !alter_all(&change, alter_lanes))
        return false;
    kerb_report_change(editor, "%g %s each way", change.number, change.number > 1 ? "lanes" : "lane");
    report_extent(&change);
    return true;
}

enum {
    TAKEN,
    ADDED,
    REMOVED
};

static bool alter_bus_lane(struct change *change, uint32_t arc)
{
    struct editor *editor = change->editor;
    const struct kerb_graph *graph = editor->graph;
    unsigned general =
        kerb_arc_open_lanes(graph, arc, KERB_CAR) | kerb_arc_open_lanes(graph, arc, KERB_TRUCK);
    unsigned kept = kerb_arc_open_lanes(graph, arc, KERB_BUS) & ~general;
    if (!general || (change->choice == REMOVED) != (kept != 0))
        return false;
    if (change->choice != REMOVED) {
        uint32_t lane = kerbside_lane(editor, arc);
        kept = 1U << lane;
        if (change->choice == ADDED || general == kept) {
            change->failed = !kerb_insert_lane(editor, arc, lane);
            change->number += length_of(editor, arc);
        }
        kerb_open_lanes_to(editor, arc, KERB_BUS, kerb_arc_open_lanes(graph, arc, KERB_BUS) | kept);
    }
    for (enum kerb_kind kind = KERB_CAR; kind <= KERB_TRUCK; kind++) {
        unsigned open = kerb_arc_open_lanes(graph, arc, kind);
        kerb_open_lanes_to(editor, arc, kind,
                           change->choice != REMOVED ? open & ~kept
                           : open                    ? open | kept
                                                     : 0);
    }
    return true;
}

static bool change_bus_lanes(struct editor *editor)
{
    static const char *const words[] = {"yes|true", "added|add|extra", "no|false|none", NULL};
    struct change change = {.editor = editor};
    if (!kerb_section_word(editor, BUS_LANE, words, &change.choice) || !alter_all(&change, alter_bus_lane))
        return false;
    kerb_report_change(editor, change.choice == REMOVED ? "no bus lane" : "a bus lane");
    report_extent(&change);
    if (change.choice == TAKEN && change.number > 0)
        kerb_report_more(editor, ", with %.0f m of new lane where there was only one", change.number);
    return true;
}

static const float cycle_widths[KERB_CYCLE_LANE_COUNT] = {
    [KERB_CYCLE_PAINTED] = 1.5F, [KERB_CYCLE_TRACK] = 2}; /* m */

/* Among given lanes it is one more. */
static bool alter_given_cycle_lane(struct change *change, uint32_t arc)
{
    struct editor *editor = change->editor;
    bool has_one = kerb_cycle_lanes_of(editor, arc) & 1;
    if (has_one == (change->choice != KERB_NO_CYCLE_LANE))
        return false;
    if (has_one) {
        kerb_remove_lane(editor, arc, 0);
        kerb_open_lanes_to(editor, arc, KERB_BICYCLE, UINT8_MAX);
        return true;
    }
    change->failed = !kerb_insert_lane(editor, arc, 0);
    for (enum kerb_kind kind = 0; !change->failed && kind < KERB_VEHICLE_KIND_COUNT; kind++)
        kerb_open_lanes_to(editor, arc, kind,
                           kind == KERB_BICYCLE ? 1 : kerb_arc_open_lanes(editor->graph, arc, kind) & ~1U);
    struct kerb_given_lane *lane = editor->streets.items[arc / 2].lanes;
    lane->offset += (lane->width - cycle_widths[change->choice]) / 2;
    lane->width = cycle_widths[change->choice];
    return true;
}

static bool alter_cycle_lane(struct change *change, uint32_t arc)
{
    struct kerb_direction *direction = direction_of(change->editor, arc);
    if (!(kinds_on(change->editor, arc) & KERB_MOTOR_KINDS))
        return false;
    if (change->editor->has_given_lanes)
        return alter_given_cycle_lane(change, arc);
    if (direction->cycle_lane == change->choice)
        return false;
    direction->cycle_lane = (uint8_t)change->choice;
    direction->cycle_width = cycle_widths[change->choice];
    direction->access |= KERB_KIND_BIT(KERB_BICYCLE);
    return true;
}

static bool change_cycle_lanes(struct editor *editor)
{
    static const char *const words[] = {"yes|true|lane|painted", "track", "no|false|none", NULL};
    static const int forms[] = {KERB_CYCLE_PAINTED, KERB_CYCLE_TRACK, KERB_NO_CYCLE_LANE};
    static const char *const names[] = {"a cycle lane", "a cycle track", "no cycle lane"};
    int index = 0;
    if (!kerb_section_word(editor, CYCLE_LANE, words, &index))
        return false;
    struct change change = {editor, .choice = forms[index]};
    if (!alter_all(&change, alter_cycle_lane))
        return false;
    kerb_report_change(editor, "%s", names[index]);
    report_extent(&change);
    return true;
}

/* A zone, which `choice` marks, raises no limit. */
static bool alter_limit(struct change *change, uint32_t arc)
{
    struct editor *editor = change->editor;
    struct kerb_direction *direction = direction_of(editor, arc);
    float limit = (float)(change->number / kmh);
    bool general = change->kinds & KERB_KIND_BIT(KERB_CAR);
    bool changed = general && fabsf(direction->speed_limit - limit) > 0.01F &&
                   !(change->choice && direction->speed_limit < limit);
    if (changed) {
        direction->speed_limit = limit;
        edge_of(editor, arc)->flags &= (uint8_t)~KERB_EDGE_GUESSED_SPEED;
        for (uint32_t i = 0; editor->has_given_lanes && i < direction->lanes; i++)
            editor->streets.items[arc / 2].lanes[i].speed_limit = limit;
    }
    for (enum kerb_kind kind = KERB_TRUCK; kind < KERB_VEHICLE_KIND_COUNT; kind++) {
        float own = !general && change->kinds & KERB_KIND_BIT(kind) ? limit : direction->kind_limits[kind];
        own = own < direction->speed_limit ? own : 0;
        changed |= own != direction->kind_limits[kind];
        direction->kind_limits[kind] = own;
    }
    return changed;
}

/* Straight on through a junction is as fast as the slower road, and a turn no faster. */
static void limit_given_turns(struct editor *editor)
{
    for (uint32_t i = 0; i < editor->turns.count; i++) {
        struct kerb_given_turn *turn = &editor->turns.items[i].turn;
        uint32_t from = turn->from_lane / KERB_MAX_LANES * 2;
        uint32_t to = turn->to_lane / KERB_MAX_LANES * 2;
        float slower = fminf(direction_of(editor, from)->speed_limit, direction_of(editor, to)->speed_limit);
        if (editor->chosen.items[from] || editor->chosen.items[to])
            turn->speed_limit = turn->turn == KERB_TURN_STRAIGHT ? slower : fminf(turn->speed_limit, slower);
    }
}

static bool change_limits(struct editor *editor)
{
    const double slowest = 3;   /* km/h */
    const double fastest = 300; /* km/h */
    struct change change = {editor,
                            .choice = !kerb_section_has(editor, STREET) && !kerb_section_has(editor, WAY)};
    if (!kerb_section_number(editor, MAXSPEED, slowest, fastest, &change.number) ||
        !kerb_section_kinds(editor, &change.kinds))
        return false;
    if (change.kinds & KERB_KIND_BIT(KERB_CAR) && change.kinds != KERB_VEHICLE_KINDS &&
        (change.kinds != KERB_MOTOR_KINDS))
        return EDIT_FAIL(editor,
                         "a limit for cars holds for all: give the other classes a section of their own");
    (void)alter_all(&change, alter_limit);
    limit_given_turns(editor);
    kerb_report_change(editor, "a limit of %.3g km/h", change.number);
    kerb_report_kinds(editor, "for", change.kinds);
    report_extent(&change);
    return true;
}

/* The lanes of an arc that `lane` names; KERB_WHOLE_ROAD if the section names none, or they are all. */
static unsigned lanes_meant(const struct change *change, uint32_t arc)
{
    const struct editor *editor = change->editor;
    uint32_t first = kerbside_lane(editor, arc);
    uint32_t count = direction_of(editor, arc)->lanes - first;
    unsigned asked = (unsigned)change->choice;
    unsigned lanes =
        (asked | (asked >> KERB_MAX_LANES && count ? 1U << (count - 1) : 0)) & kerb_all_lanes(count);
    return asked == 0 || (lanes && lanes == kerb_all_lanes(count) && first == 0 &&
                          !direction_of(editor, arc)->cycle_lane)
               ? KERB_WHOLE_ROAD
               : lanes << first;
}

/* As a set from the kerb, with one more bit for the furthest from it. */
static bool read_lanes(struct editor *editor, int *lanes)
{
    static const char *const words[] = {"kerb|kerbside|nearside|curb", "offside|far", "right", "left", NULL};
    const char *list = kerb_section_text(editor, LANE);
    char item[KERB_LONGEST_SOURCE_ID + 1];
    while (list && kerb_next_item(&list, item)) {
        int index = 0;
        if (kerb_word_among(item, words, &index))
            *lanes |=
                index % 2 != (index > 1 && editor->graph->side == KERB_DRIVE_LEFT) ? 1 << KERB_MAX_LANES : 1;
        else if (*item >= '1' && *item < '1' + KERB_MAX_LANES && !item[1])
            *lanes |= 1 << (*item - '1');
        else
            return EDIT_FAIL(editor, "\"%.*s\" is no lane: count from 1 at the kerb, or give left or right",
                             KERB_QUOTED(item));
    }
    return true;
}

/* A lane that is closed to everyone for good is taken away, so that traffic merges as where a road narrows.
 */
static bool alter_access(struct change *change, uint32_t arc)
{
    struct editor *editor = change->editor;
    struct kerb_direction *direction = direction_of(editor, arc);
    unsigned lanes = lanes_meant(change, arc);
    if (lanes && change->kinds == KERB_VEHICLE_KINDS && kerb_all_lanes(direction->lanes) & ~lanes) {
        for (uint32_t lane = direction->lanes; lane-- > 0;)
            if (lanes >> lane & 1)
                kerb_remove_lane(editor, arc, lane);
        return true;
    }
    bool changed = lanes == KERB_WHOLE_ROAD && kinds_on(editor, arc) & change->kinds;
    for (enum kerb_kind kind = 0; kind < KERB_VEHICLE_KIND_COUNT; kind++) {
        unsigned open = kerb_arc_open_lanes(editor->graph, arc, kind);
        bool has_own_lane = kind == KERB_BICYCLE && direction->cycle_lane && lanes != KERB_WHOLE_ROAD;
        if (!(change->kinds & KERB_KIND_BIT(kind)) || has_own_lane)
            continue;
        changed |= (open & lanes) != 0;
        kerb_open_lanes_to(editor, arc, kind, open & ~lanes);
    }
    if (!(direction->access & KERB_KIND_BIT(KERB_BICYCLE)))
        direction->cycle_lane = KERB_NO_CYCLE_LANE;
    return changed;
}

struct timed_change {
    struct change change;
    double begin, end;
};

static bool alter_timetable(struct change *change, uint32_t arc)
{
    const struct timed_change *timed = (const struct timed_change *)change;
    struct kerb_timed_closure closure = {arc, timed->begin, timed->end, (uint8_t)lanes_meant(change, arc),
                                         (uint8_t)change->kinds};
    if (!closure.lanes || !(kinds_on(change->editor, arc) & change->kinds))
        return false;
    change->failed = !got_memory(change->editor, KERB_PUSH(change->editor->graph->scheme.closures, closure));
    return true;
}

static bool read_time(char *text, double *seconds)
{
    struct kerb_error unused;
    text = kerb_text_trim(text);
    return (kerb_clock_parse(text, seconds) || kerb_decimal_parse(text, '.', seconds, &unused)) &&
           *seconds >= 0 && *seconds <= KERB_LATEST_END;
}

/* One that ends earlier in the day than it begins runs over midnight. */
static bool read_period(struct editor *editor, char *text, struct timed_change *timed)
{
    static const char *const joints[] = {" to ", " until ", "-", "\u2013"};
    const double day = 86400; /* s */
    text += strncasecmp(text, "from ", strlen("from ")) == 0 ? strlen("from ") : 0;
    for (char *at = text; *at; at++) {
        for (uint32_t i = 0; i < KERB_COUNT_OF(joints); i++) {
            if (strncasecmp(at, joints[i], strlen(joints[i])) != 0)
                continue;
            char begin[KERB_LONGEST_SOURCE_ID + 1];
            (void)snprintf(begin, sizeof begin, "%.*s", (int)(at - text), text);
            if (!read_time(begin, &timed->begin) || !read_time(at + strlen(joints[i]), &timed->end))
                continue;
            timed->end += timed->end < timed->begin && timed->begin < day && strchr(begin, ':') ? day : 0;
            return timed->end > timed->begin ||
                   EDIT_FAIL(editor, "the closure \"%s\" must end after it begins", text);
        }
    }
    return EDIT_FAIL(editor, "closed cannot be \"%.*s\": give yes, or times such as 08:00 to 09:30",
                     KERB_QUOTED(text));
}

static bool close_roads(struct editor *editor)
{
    struct timed_change timed = {.change.editor = editor};
    struct change *change = &timed.change;
    if (!read_lanes(editor, &change->choice) || !kerb_section_kinds(editor, &change->kinds))
        return false;
    const char *lanes = kerb_section_text(editor, LANE);
    const char *times = kerb_section_text(editor, CLOSED);
    int index = 0;
    bool for_good =
        kerb_word_among(times, (const char *const[]){"yes|true|always|for good|permanently", NULL}, &index);
    if (for_good)
        (void)alter_all(change, alter_access);
    char period[KERB_LONGEST_SOURCE_ID + 1];
    for (const char *list = times; !for_good && kerb_next_item(&list, period);)
        if (!read_period(editor, period, &timed) || !alter_all(change, alter_timetable))
            return false;
    if (change->counted == KERB_NONE || change->metres == 0)
        return EDIT_FAIL(
            editor,
            "this closes nothing: the roads have no such lane, or these classes may not use it anyway");
    kerb_report_change(editor, "%s%s%sclosed", lanes ? "lane " : "", lanes ? lanes : "", lanes ? " " : "");
    kerb_report_kinds(editor, "to", change->kinds);
    kerb_report_more(editor, " %s", for_good ? "for good" : times);
    report_extent(change);
    return true;
}

/* A sign that allows only a way which is now closed would leave no way at all. */
static void lift_restrictions(struct editor *editor)
{
    struct kerb_graph *graph = editor->graph;
    uint32_t kept = 0;
    for (uint32_t i = 0; i < graph->restrictions.count; i++) {
        struct kerb_restriction restriction = graph->restrictions.items[i];
        for (uint32_t k = 1; restriction.only && k < restriction.arc_count; k++) {
            uint32_t arc = graph->restriction_arcs.items[restriction.first_arc + k];
            if (editor->chosen.items[arc] || editor->chosen.items[arc ^ 1])
                restriction.kinds &= (uint8_t)kinds_on(editor, arc);
        }
        if (restriction.kinds)
            graph->restrictions.items[kept++] = restriction;
    }
    graph->restrictions.count = kept;
}

bool kerb_change_roads(struct editor *editor)
{
    static const struct {
        enum key key;
        bool (*make)(struct editor *editor);
    } changes[] = {{ONEWAY, kerb_change_direction},  {LANES, change_lanes},     {BUS_LANE, change_bus_lanes},
                   {CYCLE_LANE, change_cycle_lanes}, {MAXSPEED, change_limits}, {CLOSED, close_roads}};
    for (uint32_t i = 0; i < KERB_COUNT_OF(changes); i++)
        if (kerb_section_has(editor, changes[i].key) && !changes[i].make(editor))
            return false;
    lift_restrictions(editor);
    return true;
}
