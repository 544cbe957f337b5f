/* Finds the junction that a section means, and its arms. */
#include "base/text/spelling.h"
#include "design/scheme/editor.h"
#include "geom/compass.h"
#include "net/stops.h"

#include <string.h>
#include <strings.h>

static const double reach = 50;           /* m from a place to the junction that it names */
static const double shortest_link = 16;   /* m: vertices that are nearer are one junction */
static const double widest_median = 32;   /* m: likewise, across a divided road */
static const double widest_junction = 45; /* m from its centre */
enum {
    MOST_ARMS = 32
};

struct kerb_vec kerb_heading_out(const struct editor *editor, uint32_t arc)
{
    const double mouth = 12; /* m, past which a road has its own line */
    struct kerb_stretch paved = kerb_paved_stretch(editor, arc / 2);
    double start = arc % 2 ? paved.to : paved.from;
    double end = kerb_clamp(start + (arc % 2 ? -mouth : mouth), paved.from, paved.to);
    return kerb_unit(kerb_minus(kerb_arc_point(editor->graph, arc & ~1U, end).at,
                                kerb_arc_point(editor->graph, arc & ~1U, start).at));
}

enum kerb_turn kerb_turn_from(const struct editor *editor, uint32_t approach, uint32_t exit)
{
    double angle = kerb_wrap(
        kerb_turn_between(kerb_heading_out(editor, approach ^ 1), kerb_heading_out(editor, exit)) + KERB_PI);
    if (exit == arc_against(editor, approach) || fabs(angle) > KERB_DEGREES(160))
        return KERB_TURN_BACK;
    if (fabs(angle) < KERB_DEGREES(40))
        return KERB_TURN_STRAIGHT;
    return angle > 0 ? KERB_TURN_LEFT : KERB_TURN_RIGHT;
}

static bool is_road(const struct editor *editor, uint32_t arm)
{
    return (kinds_on(editor, arm) | kinds_on(editor, arm ^ 1)) & KERB_MOTOR_KINDS &&
           !(edge_of(editor, arm)->flags & KERB_EDGE_DRIVEWAY);
}

uint32_t kerb_road_count(const struct editor *editor, uint32_t vertex)
{
    uint32_t count = 0;
    EACH_ARM(editor, vertex, arm)
    {
        uint32_t against = editor->has_given_lanes && *arm % 2 ? arc_against(editor, *arm) : KERB_NONE;
        count += is_road(editor, *arm) && (against == KERB_NONE || !is_road(editor, against));
    }
    return count;
}

bool kerb_is_on_ring(const struct editor *editor, uint32_t vertex)
{
    EACH_ARM(editor, vertex, arm)
    if (edge_of(editor, *arm)->flags & KERB_EDGE_ROUNDABOUT)
        return true;
    return false;
}

/* Whether a one-way road passes across the start of an arm. */
static bool is_divided(const struct editor *editor, uint32_t arm)
{
    uint32_t count = 0;
    EACH_ARM(editor, kerb_arc_tail(editor->graph, arm), other)
    count += is_road(editor, *other) && !kinds_on(editor, *other) != !kinds_on(editor, *other ^ 1) &&
             fabs(kerb_dot(kerb_heading_out(editor, arm), kerb_heading_out(editor, *other))) <
                 cos(KERB_DEGREES(35));
    return count >= 2;
}

/* A roundabout is one junction, however large. Given lanes have one vertex for any other. */
static bool lies_within(const struct editor *editor, uint32_t arm)
{
    uint32_t head = kerb_arc_head(editor->graph, arm);
    if (kerb_is_on_ring(editor, kerb_arc_tail(editor->graph, arm)) || kerb_is_on_ring(editor, head))
        return edge_of(editor, arm)->flags & KERB_EDGE_ROUNDABOUT;
    return !editor->has_given_lanes && is_road(editor, arm) && kerb_road_count(editor, head) > 2 &&
           kerb_road_count(editor, editor->junction.centre) > 2 &&
           kerb_distance(place_of(editor, head), place_of(editor, editor->junction.centre)) <
               widest_junction &&
           length_of(editor, arm) <
               (is_divided(editor, arm) && is_divided(editor, arm ^ 1) ? widest_median : shortest_link);
}

bool kerb_survey_junction(struct editor *editor)
{
    const uint32_t most_vertices = 256;
    struct junction *junction = &editor->junction;
    junction->vertices.count = junction->approaches.count = junction->exits.count = 0;
    bool ok = KERB_PUSH(junction->vertices, junction->centre);
    for (uint32_t i = 0; i < junction->vertices.count && i < most_vertices; i++) {
        EACH_ARM(editor, junction->vertices.items[i], arm)
        {
            uint32_t head = kerb_arc_head(editor->graph, *arm);
            if (!is_among(&junction->vertices, head) && lies_within(editor, *arm))
                ok = ok && KERB_PUSH(junction->vertices, head);
        }
    }
    for (uint32_t i = 0; i < junction->vertices.count; i++) {
        EACH_ARM(editor, junction->vertices.items[i], arm)
        {
            if (is_among(&junction->vertices, kerb_arc_head(editor->graph, *arm)) &&
                (edge_of(editor, *arm)->flags & KERB_EDGE_ROUNDABOUT ||
                 length_of(editor, *arm) < widest_junction))
                continue;
            ok = ok && (!kinds_on(editor, *arm) || KERB_PUSH(junction->exits, *arm)) &&
                 (!kinds_on(editor, *arm ^ 1) || KERB_PUSH(junction->approaches, *arm ^ 1));
        }
    }
    return got_memory(editor, ok) &&
           ((junction->approaches.count <= MOST_ARMS && junction->exits.count <= MOST_ARMS &&
             junction->vertices.count <= most_vertices) ||
            EDIT_FAIL(editor, "this junction has over %d arms or %u nodes", MOST_ARMS, most_vertices));
}

/* Signals between junctions can be timed, and nothing else. */
static bool is_junction(const struct editor *editor, uint32_t vertex)
{
    uint32_t roads = kerb_road_count(editor, vertex);
    if (roads > 2 || kerb_is_on_ring(editor, vertex))
        return true;
    if (roads < 2 || !kerb_section_has(editor, TIMING) || kerb_section_has(editor, CONTROL))
        return false;
    EACH_ARM(editor, vertex, arm)
    if (direction_of(editor, *arm ^ 1)->control >= KERB_CONTROL_SIGNAL)
        return true;
    return false;
}

static uint32_t nearest_junction(const struct editor *editor, struct kerb_vec point)
{
    uint32_t nearest = KERB_NONE;
    double least = INFINITY;
    for (uint32_t i = 0; i < editor->graph->vertices.count; i++) {
        if (kerb_distance(place_of(editor, i), point) < least && is_junction(editor, i)) {
            least = kerb_distance(place_of(editor, i), point);
            nearest = i;
        }
    }
    return nearest;
}

/* Adds the names of the streets of the junction in hand to a text. */
static void list_streets(const struct editor *editor, char *text, size_t size)
{
    const struct kerb_indices *arcs = &editor->junction.approaches;
    for (uint32_t i = 0; i < arcs->count; i++) {
        struct kerb_source_id label = kerb_road_label(editor, arcs->items[i]);
        bool fresh = is_road(editor, arcs->items[i]);
        for (uint32_t k = 0; k < i; k++)
            fresh &= !is_road(editor, arcs->items[k]) ||
                     strcmp(kerb_road_label(editor, arcs->items[k]).text, label.text) != 0;
        if (fresh)
            (void)snprintf(text + strlen(text), size - strlen(text), "%s%.*s", *text ? ", " : "",
                           KERB_QUOTED(label.text));
    }
}

struct description {
    char text[sizeof(struct kerb_error) / 2];
};

static struct description describe(const struct editor *editor)
{
    struct description description;
    char streets[sizeof description.text / 4 * 3 - KERB_QUOTED_BYTES] = "";
    struct kerb_source_id id = kerb_vertex_id(editor->graph, editor->junction.centre);
    struct kerb_vec at = place_of(editor, editor->junction.centre);
    list_streets(editor, streets, sizeof streets);
    if (*id.text)
        (void)snprintf(description.text, sizeof description.text, "node %.*s (%s)", KERB_QUOTED(id.text),
                       streets);
    else
        (void)snprintf(description.text, sizeof description.text, "xy %.0f, %.0f (%s)", at.x, at.y, streets);
    return description;
}

static bool choose_near(struct editor *editor, struct kerb_vec point, double most)
{
    editor->junction.centre = nearest_junction(editor, point);
    if (editor->junction.centre == KERB_NONE)
        return EDIT_FAIL(editor, "this graph has no junction of three roads or more");
    double distance = kerb_distance(place_of(editor, editor->junction.centre), point);
    return kerb_survey_junction(editor) &&
           (distance <= most || EDIT_FAIL(editor, "no junction is there: the nearest is %s, %.0f m away",
                                          describe(editor).text, distance));
}

static bool choose_node(struct editor *editor, const char *id)
{
    const struct kerb_graph *graph = editor->graph;
    uint32_t other = KERB_NONE;
    id += strncasecmp(id, "node/", strlen("node/")) == 0 ? strlen("node/") : 0;
    for (uint32_t i = 0; i < graph->vertices.count; i++) {
        if (!kerb_source_id_is(&graph->ids.vertices, graph->vertices.items[i].source_id, id))
            continue;
        other = editor->junction.centre = i;
        if (is_junction(editor, i))
            return kerb_survey_junction(editor);
    }
    if (other != KERB_NONE)
        return choose_near(editor, place_of(editor, other), shortest_link);
    struct kerb_nearest_names nearest = {.word = id};
    for (uint32_t i = 0; i < graph->vertices.count; i++)
        if (is_junction(editor, i))
            kerb_nearest_offer(&nearest, kerb_vertex_id(graph, i).text);
    return EDIT_FAIL(editor, "no junction is node \"%.*s\": %s%s", KERB_QUOTED(id),
                     nearest.count ? "the nearest ids are " : "none has an id, so pick by at",
                     kerb_nearest_list(&nearest));
}

bool kerb_choose_junction(struct editor *editor)
{
    const char *id = kerb_section_text(editor, NODE);
    struct kerb_vec point;
    if (id ? !choose_node(editor, id) : !kerb_read_at(editor, &point) || !choose_near(editor, point, reach))
        return false;
    kerb_report_more(editor, "%s", describe(editor).text);
    return true;
}

/* The arc from the junction along one of its approaches or exits. */
static uint32_t arm_of(const struct editor *editor, const struct kerb_indices *arcs, uint32_t index)
{
    return arcs->items[index] ^ (arcs == &editor->junction.approaches);
}

static uint32_t arms_called(const struct editor *editor, const struct kerb_indices *arcs, const char *word)
{
    uint32_t set = 0;
    for (uint32_t i = 0; i < arcs->count; i++) {
        const struct kerb_edge *edge = edge_of(editor, arcs->items[i]);
        if (strcasecmp(kerb_graph_name(editor->graph, edge->name), word) == 0 ||
            kerb_source_id_is(&editor->graph->ids.edges, edge->source_id, word))
            set |= 1U << i;
    }
    struct kerb_vec compass;
    if (set || !kerb_compass_parse(word, &compass))
        return set;
    /* Eastbound traffic comes from the west. */
    size_t length = strlen(word);
    double sense = arcs == &editor->junction.approaches && length > strlen("bound") &&
                           strcasecmp(word + length - strlen("bound"), "bound") == 0
                       ? -1
                       : 1;
    double best = cos(KERB_DEGREES(60));
    for (uint32_t i = 0; i < arcs->count; i++) {
        double fit = sense * kerb_dot(kerb_heading_out(editor, arm_of(editor, arcs, i)), compass);
        if (fit > best && is_road(editor, arcs->items[i])) {
            best = fit;
            set = 1U << i;
        }
    }
    return set;
}

struct kerb_source_id kerb_arm_label(const struct editor *editor, uint32_t arm)
{
    struct kerb_source_id label = kerb_road_label(editor, arm);
    size_t used = strlen(label.text);
    (void)snprintf(label.text + used, sizeof label.text - used, " (%s)",
                   kerb_compass_word(kerb_heading_out(editor, arm)));
    return label;
}

static bool refuse_arm(struct editor *editor, const struct kerb_indices *arcs, const char *word)
{
    char list[sizeof editor->error->message / 2] = "";
    for (uint32_t i = 0; i < arcs->count; i++)
        (void)snprintf(list + strlen(list), sizeof list - strlen(list), "%s%s", i ? ", " : "",
                       kerb_arm_label(editor, arm_of(editor, arcs, i)).text);
    return EDIT_FAIL(editor, "this junction has no such arm as \"%.*s\": it has %s", KERB_QUOTED(word), list);
}

bool kerb_choose_arms(struct editor *editor, enum key key, const struct kerb_indices *arcs, uint32_t *set)
{
    const char *list = kerb_section_text(editor, key);
    char item[KERB_LONGEST_SOURCE_ID + 1];
    *set = list ? arms_called(editor, arcs, list) : UINT32_MAX;
    if (*set)
        return true;
    while (kerb_next_item(&list, item)) {
        uint32_t called = arms_called(editor, arcs, item);
        if (!called)
            return refuse_arm(editor, arcs, item);
        *set |= called;
    }
    return *set || refuse_arm(editor, arcs, "");
}
