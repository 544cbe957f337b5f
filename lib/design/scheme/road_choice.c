/* Finds the roads that a section means. Streets and ways add up, and `within` and `direction` narrow them. */
#include "base/text/decimal.h"
#include "base/text/spelling.h"
#include "design/read/polygons.h"
#include "design/scheme/editor.h"
#include "geom/compass.h"
#include "net/stops.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum {
    MOST_NUMBERS = 4,
    NAMES_REPORTED = 3
};

static bool is_in_use(const struct editor *editor, uint32_t edge)
{
    return kinds_on(editor, 2 * edge) || kinds_on(editor, 2 * edge + 1);
}

/* Whether the edge is for vehicles at all. */
static bool choose(struct editor *editor, uint32_t edge)
{
    uint32_t arc = kerb_arc(edge, KERB_FORWARD);
    editor->chosen.items[arc] = editor->chosen.items[arc + 1] = is_in_use(editor, edge);
    return editor->chosen.items[arc];
}

static bool choose_street(struct editor *editor, const char *name)
{
    const struct kerb_graph *graph = editor->graph;
    bool named = false;
    bool open = false;
    for (uint32_t i = 0; i < graph->edges.count; i++) {
        if (strcasecmp(kerb_graph_name(graph, graph->edges.items[i].name), name) == 0) {
            named = true;
            open |= choose(editor, i);
        }
    }
    if (named)
        return open || EDIT_FAIL(editor, "\"%.*s\" is closed to all vehicles", KERB_QUOTED(name));
    struct kerb_nearest_names nearest = {.word = name};
    for (uint32_t i = 0; i < graph->edges.count; i++)
        if (is_in_use(editor, i))
            kerb_nearest_offer(&nearest, kerb_graph_name(graph, graph->edges.items[i].name));
    if (nearest.count == 0)
        return EDIT_FAIL(editor, "no street is called \"%.*s\", for none has a name: pick by way or within",
                         KERB_QUOTED(name));
    return EDIT_FAIL(editor, "no street is called \"%.*s\": the nearest names are %s", KERB_QUOTED(name),
                     kerb_nearest_list(&nearest));
}

/* SUMO calls the pieces of way 12 such as 12#0 and -12#1. */
static bool is_piece_of(const char *piece, const char *way)
{
    piece += *piece == '-' && *way != '-';
    return strncmp(piece, way, strlen(way)) == 0 && (!piece[strlen(way)] || piece[strlen(way)] == '#');
}

static bool choose_way(struct editor *editor, const char *id)
{
    const struct kerb_graph *graph = editor->graph;
    bool known = false;
    bool open = false;
    for (int loosely = 0; !known && loosely <= editor->has_given_lanes; loosely++) {
        for (uint32_t i = 0; i < graph->edges.count; i++) {
            if (loosely ? is_piece_of(kerb_edge_id(graph, i).text, id)
                        : kerb_source_id_is(&graph->ids.edges, graph->edges.items[i].source_id, id)) {
                known = true;
                open |= choose(editor, i);
            }
        }
    }
    if (known)
        return open || EDIT_FAIL(editor, "way %.*s is closed to all vehicles", KERB_QUOTED(id));
    struct kerb_nearest_names nearest = {.word = id};
    for (uint32_t i = 0; i < graph->edges.count; i++)
        kerb_nearest_offer(&nearest, kerb_edge_id(graph, i).text);
    return EDIT_FAIL(editor, "the map has no way \"%.*s\": %s%s", KERB_QUOTED(id),
                     nearest.count ? "the nearest ids are " : "its roads have no ids",
                     kerb_nearest_list(&nearest));
}

static bool choose_ways(struct editor *editor, const char *list)
{
    char item[KERB_LONGEST_SOURCE_ID + 1];
    while (kerb_next_item(&list, item)) {
        char *rest = NULL;
        const char *blanks = editor->graph->ids.edges.count && !editor->has_given_lanes ? "" : " \t";
        for (char *id = strtok_r(item, blanks, &rest); id; id = strtok_r(NULL, blanks, &rest))
            if (!choose_way(editor, id + (strncasecmp(id, "way/", strlen("way/")) == 0 ? strlen("way/") : 0)))
                return false;
    }
    return true;
}

bool kerb_place_point(struct editor *editor, struct kerb_vec *point)
{
    if (!editor->graph->crs)
        return true;
    if (!editor->projection)
        editor->projection = kerb_projection_open(editor->graph->crs, editor->error);
    return editor->projection &&
           (kerb_projection_from_lonlat(editor->projection, point, 1) ||
            EDIT_FAIL(
                editor,
                "that longitude and latitude are not on this map: for its metres, write xy before them"));
}

/* Numbers after an optional `xy` or `lonlat`. Their count is 0 if the text is anything else. */
struct numbers {
    double values[MOST_NUMBERS];
    uint32_t count;
    bool in_metres;
};

static struct numbers read_numbers(const char *text)
{
    char copy[KERB_LONGEST_SOURCE_ID + 1];
    char *rest = NULL;
    struct numbers numbers = {0};
    struct kerb_error unused;
    (void)snprintf(copy, sizeof copy, "%s", text);
    const char *word = strtok_r(copy, " \t,;", &rest);
    numbers.in_metres = word && strcasecmp(word, "xy") == 0;
    if (numbers.in_metres || (word && strcasecmp(word, "lonlat") == 0))
        word = strtok_r(NULL, " \t,;", &rest);
    for (; word; word = strtok_r(NULL, " \t,;", &rest))
        if (numbers.count == MOST_NUMBERS ||
            !kerb_decimal_parse(word, '.', &numbers.values[numbers.count++], &unused))
            return (struct numbers){0};
    return numbers;
}

static bool point_of(struct editor *editor, const struct numbers *numbers, int x, int y,
                     struct kerb_vec *point)
{
    *point = (struct kerb_vec){numbers->values[x], numbers->values[y]};
    return numbers->in_metres || kerb_place_point(editor, point);
}

bool kerb_read_at(struct editor *editor, struct kerb_vec *point)
{
    const char *text = kerb_section_text(editor, AT);
    struct numbers numbers = read_numbers(text ? text : "");
    return numbers.count == 2 ? point_of(editor, &numbers, 0, 1, point)
                              : EDIT_FAIL(editor, "give the place as at = LON, LAT or at = xy X, Y");
}

/* A circle, or else polygons. */
struct region {
    struct kerb_vec centre;
    double radius;
    struct kerb_scene polygons;
};

static bool read_box(struct editor *editor, const struct numbers *numbers, struct kerb_scene *polygons)
{
    struct kerb_vec corners[4];
    return point_of(editor, numbers, 0, 1, &corners[0]) && point_of(editor, numbers, 2, 1, &corners[1]) &&
           point_of(editor, numbers, 2, 3, &corners[2]) && point_of(editor, numbers, 0, 3, &corners[3]) &&
           got_memory(editor, kerb_scene_add_zone(polygons, (struct kerb_zone){0}) &&
                                  kerb_scene_add_ring(polygons, corners, KERB_COUNT_OF(corners))) &&
           (!kerb_scene_drop_empty(polygons) || EDIT_FAIL(editor, "that box has no area"));
}

/* A file is looked for beside the scheme. */
static bool read_region(struct editor *editor, const char *text, struct region *region)
{
    struct numbers numbers = read_numbers(text);
    if (numbers.count == MOST_NUMBERS)
        return read_box(editor, &numbers, &region->polygons);
    if (numbers.count == 3) {
        region->radius = numbers.values[2];
        return point_of(editor, &numbers, 0, 1, &region->centre);
    }
    if (!kerb_names_geojson(text))
        return EDIT_FAIL(editor,
                         "within is W,S,E,N or LON,LAT,METRES, or a file of polygons that ends in .geojson");
    const char *slash = strrchr(editor->path, '/');
    char path[4 * sizeof editor->title];
    (void)snprintf(path, sizeof path, "%.*s%s", slash && *text != '/' ? (int)(slash + 1 - editor->path) : 0,
                   editor->path, text);
    return kerb_polygons_read(path, &editor->graph->crs, &region->polygons, editor->warnings, editor->error);
}

static bool holds(const struct region *region, struct kerb_vec point)
{
    for (uint32_t i = 0; i < region->polygons.zones.count; i++)
        if (kerb_zone_contains(&region->polygons, &region->polygons.zones.items[i], point))
            return true;
    return kerb_distance(point, region->centre) < region->radius;
}

/* A region by itself means its streets, and not a motorway or a cycleway that passes through. */
static bool narrow_to_region(struct editor *editor, const char *text, bool alone)
{
    struct region region = {0};
    bool ok = read_region(editor, text, &region);
    struct kerb_vec near = region.polygons.corners.count ? region.polygons.corners.items[0] : region.centre;
    uint32_t nearest = KERB_NONE;
    double least = INFINITY;
    bool any = false;
    for (uint32_t arc = 0; ok && arc < editor->chosen.count; arc += 2) {
        uint8_t road_class = edge_of(editor, arc)->road_class;
        if (alone ? road_class == KERB_MOTORWAY || road_class == KERB_CYCLEWAY || !is_in_use(editor, arc / 2)
                  : !editor->chosen.items[arc])
            continue;
        struct kerb_vec middle = kerb_arc_point(editor->graph, arc, length_of(editor, arc) / 2).at;
        any |= editor->chosen.items[arc] = editor->chosen.items[arc + 1] = holds(&region, middle);
        if (kerb_distance(middle, near) < least) {
            least = kerb_distance(middle, near);
            nearest = arc;
        }
    }
    kerb_scene_free(&region.polygons);
    if (!ok || any)
        return ok;
    if (nearest == KERB_NONE)
        return EDIT_FAIL(editor, "this graph has no streets");
    return EDIT_FAIL(editor, "that region holds the middle of no such road: the nearest is %s, %.0f m away",
                     kerb_road_label(editor, nearest).text, least);
}

/* The chosen arc that carries one on most nearly straight, among those not yet seen; or KERB_NONE. */
static uint32_t arc_after(const struct editor *editor, uint32_t arc, const bool *seen)
{
    uint32_t best = KERB_NONE;
    double straightest = cos(KERB_DEGREES(100));
    struct kerb_vec back = kerb_heading_out(editor, arc ^ 1);
    EACH_ARM(editor, kerb_arc_head(editor->graph, arc), arm)
    {
        double straightness = -kerb_dot(back, kerb_heading_out(editor, *arm));
        if (editor->chosen.items[*arm] && !seen[*arm / 2] && straightness > straightest) {
            straightest = straightness;
            best = *arm;
        }
    }
    return best;
}

/* A winding street has one direction from end to end, so whole chains of edges are judged. */
static bool mark_chain(const struct editor *editor, uint32_t edge, struct kerb_vec compass, bool *seen,
                       bool *towards)
{
    struct kerb_indices chain = {0};
    struct kerb_vec ends[2];
    bool ok = KERB_PUSH(chain, 2 * edge);
    seen[edge] = true;
    for (uint32_t way = 0; way < 2; way++) {
        uint32_t arc = 2 * edge + way;
        for (uint32_t next; ok && (next = arc_after(editor, arc, seen)) != KERB_NONE; arc = next) {
            seen[next / 2] = true;
            ok = KERB_PUSH(chain, next ^ way);
        }
        ends[way] = place_of(editor, kerb_arc_head(editor->graph, arc));
    }
    struct kerb_vec run = kerb_minus(ends[0], ends[1]);
    for (uint32_t i = 0; i < chain.count; i++) {
        towards[chain.items[i]] = kerb_heads_towards(run, compass);
        towards[chain.items[i] ^ 1] = kerb_heads_towards((struct kerb_vec){-run.x, -run.y}, compass);
    }
    free(chain.items);
    return ok;
}

bool kerb_arcs_towards(struct editor *editor, const char *direction, bool *towards)
{
    struct kerb_vec compass;
    int way = 0;
    if (kerb_word_among(direction, (const char *const[]){"forward", "backward", "both", NULL}, &way)) {
        for (uint32_t arc = 0; arc < editor->chosen.count; arc++)
            towards[arc] = editor->chosen.items[arc] && (int)(arc % 2) != 1 - way;
        return true;
    }
    if (!kerb_compass_parse(direction, &compass))
        return EDIT_FAIL(editor,
                         "\"%.*s\" is no direction: give one such as eastbound, or forward or backward",
                         KERB_QUOTED(direction));
    bool *seen;
    bool ok = KERB_ALLOCATE(seen, editor->graph->edges.count);
    for (uint32_t i = 0; ok && i < editor->graph->edges.count; i++)
        ok = seen[i] || !editor->chosen.items[kerb_arc(i, KERB_FORWARD)] ||
             mark_chain(editor, i, compass, seen, towards);
    free(seen);
    return got_memory(editor, ok);
}

static bool narrow_to_direction(struct editor *editor, const char *direction)
{
    bool *towards;
    bool ok = got_memory(editor, KERB_ALLOCATE(towards, editor->chosen.count)) &&
              kerb_arcs_towards(editor, direction, towards);
    bool any = false;
    for (uint32_t arc = 0; ok && arc < editor->chosen.count; arc++)
        any |= editor->chosen.items[arc] = towards[arc] && kinds_on(editor, arc);
    free(towards);
    return ok && (any || EDIT_FAIL(editor, "no traffic on these roads is %s", direction));
}

struct kerb_source_id kerb_road_label(const struct editor *editor, uint32_t arc)
{
    struct kerb_source_id label;
    struct kerb_source_id id = kerb_edge_id(editor->graph, arc / 2);
    const char *name = kerb_graph_name(editor->graph, edge_of(editor, arc)->name);
    if (*name || !*id.text)
        (void)snprintf(label.text, sizeof label.text, "%.*s", KERB_QUOTED(*name ? name : "an unnamed road"));
    else
        (void)snprintf(label.text, sizeof label.text, "way %.*s", KERB_QUOTED(id.text));
    return label;
}

static void report_roads(struct editor *editor)
{
    struct kerb_source_id labels[NAMES_REPORTED];
    uint32_t count = 0;
    bool more = false;
    for (int named = 1; named >= 0; named--) {
        for (uint32_t arc = 0; !more && arc < editor->chosen.count; arc++) {
            if (!editor->chosen.items[arc] || (edge_of(editor, arc)->name != 0) != named)
                continue;
            struct kerb_source_id label = kerb_road_label(editor, arc);
            bool fresh = true;
            for (uint32_t i = 0; i < count; i++)
                fresh &= strcmp(labels[i].text, label.text) != 0;
            more = fresh && count == NAMES_REPORTED;
            if (fresh && !more)
                labels[count++] = label;
        }
    }
    for (uint32_t i = 0; i < count; i++)
        kerb_report_more(editor, "%s%s", i ? ", " : "", labels[i].text);
    kerb_report_more(editor, "%s", more ? " and other roads" : "");
}

bool kerb_choose_roads(struct editor *editor)
{
    editor->chosen.count = 0;
    bool ok = got_memory(editor, KERB_RESIZE(editor->chosen, 2 * (size_t)editor->graph->edges.count));
    for (struct line *line = NULL; ok && (line = kerb_section_next(editor, STREET, line));)
        ok = choose_street(editor, line->value);
    for (struct line *line = NULL; ok && (line = kerb_section_next(editor, WAY, line));)
        ok = choose_ways(editor, line->value);
    bool alone = !kerb_section_has(editor, STREET) && !kerb_section_has(editor, WAY);
    if (!ok || (kerb_section_has(editor, WITHIN) &&
                !narrow_to_region(editor, kerb_section_text(editor, WITHIN), alone)))
        return false;
    const char *direction = kerb_section_text(editor, DIRECTION);
    if (direction && !narrow_to_direction(editor, direction))
        return false;
    report_roads(editor);
    if (direction)
        kerb_report_more(editor, ", %s", direction);
    return true;
}
