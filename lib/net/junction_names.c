#include "net/junction_names.h"

#include "base/algorithms/sets.h"
#include "base/text/decimal.h"
#include "base/text/spelling.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

const char *const kerb_naming_words[KERB_NAMING_COUNT] = {"node", "lonlat", "xy"};

static const char separators[] = " \t,";

struct kerb_junction_node {
    const char *text; /* its id, or NULL if the number is */
    int64_t number;
    uint32_t junction;
    bool is_first; /* the vertex that the junction is known by */
};

bool kerb_junction_name_parse(struct kerb_junction_name *name, const char *text, const char *expected,
                              struct kerb_error *error)
{
    char copy[sizeof error->message];
    char *words[4];
    char *rest = NULL;
    (void)snprintf(copy, sizeof copy, "%s", text);
    for (uint32_t i = 0; i < KERB_COUNT_OF(words); i++)
        words[i] = strtok_r(i == 0 ? copy : NULL, separators, &rest);
    *name = (struct kerb_junction_name){.id = words[1] ? text + (words[1] - copy) : NULL};
    while (words[1] && name->naming < KERB_NAMING_COUNT &&
           strcasecmp(words[0], kerb_naming_words[name->naming]) != 0)
        name->naming++;
    if (words[1] && name->naming == KERB_BY_NODE)
        return true;
    if (!words[2] || words[3] || name->naming == KERB_NAMING_COUNT)
        return KERB_FAIL(error, "%s", expected);
    return kerb_decimal_parse(words[1], '.', &name->point.x, error) &&
           kerb_decimal_parse(words[2], '.', &name->point.y, error);
}

static int by_id(const struct kerb_junction_node *a, const struct kerb_junction_node *b)
{
    if (a->text && b->text)
        return strcmp(a->text, b->text);
    if (a->text || b->text)
        return a->text ? 1 : -1;
    return (a->number > b->number) - (a->number < b->number);
}

static int by_id_and_junction(const void *first, const void *second)
{
    const struct kerb_junction_node *a = first;
    const struct kerb_junction_node *b = second;
    int order = by_id(a, b);
    return order ? order : (a->junction > b->junction) - (a->junction < b->junction);
}

static bool add_node(struct kerb_junction_finder *finder, uint32_t vertex, uint32_t junction)
{
    uint32_t first = finder->network->junctions.items[junction].vertex;
    if (first == KERB_NONE)
        return true;
    int64_t number = finder->graph->vertices.items[vertex].source_id;
    return KERB_PUSH(finder->nodes,
                     (struct kerb_junction_node){kerb_text_id(&finder->graph->ids.vertices, number), number,
                                                 junction, vertex == first});
}

/* The roads inside a merged junction are those that no link follows. Joins the vertices at their ends. */
static bool join_inner_vertices(const struct kerb_junction_finder *finder, uint32_t *sets)
{
    const struct kerb_graph *graph = finder->graph;
    bool *followed;
    if (!KERB_ALLOCATE(followed, graph->edges.count))
        return false;
    for (uint32_t i = 0; i < finder->network->link_arcs.count; i++)
        followed[finder->network->link_arcs.items[i] / 2] = true;
    for (uint32_t i = 0; i < graph->edges.count; i++) {
        const struct kerb_edge *edge = &graph->edges.items[i];
        if (!followed[i] && (edge->directions[0].access | edge->directions[1].access) & KERB_VEHICLE_KINDS)
            kerb_sets_join(sets, edge->from, edge->to);
    }
    free(followed);
    return true;
}

static bool list_nodes(struct kerb_junction_finder *finder)
{
    const struct kerb_graph *graph = finder->graph;
    const struct kerb_network *network = finder->network;
    uint32_t *sets = kerb_sets_new(graph->vertices.count);
    uint32_t *owners = NULL; /* by set: one more than its junction, or 0 */
    bool ok = sets && KERB_ALLOCATE(owners, graph->vertices.count) && join_inner_vertices(finder, sets);
    for (uint32_t i = 0; ok && i < network->junctions.count; i++) {
        uint32_t vertex = network->junctions.items[i].vertex;
        if (vertex != KERB_NONE)
            owners[kerb_sets_find(sets, vertex)] = i + 1;
        ok = add_node(finder, vertex, i);
    }
    for (uint32_t i = 0; ok && i < network->links.count; i++) {
        const struct kerb_link *link = &network->links.items[i];
        uint32_t arc = network->link_arcs.items[link->first_arc + link->arc_count - 1];
        ok = add_node(finder, kerb_arc_head(graph, arc), link->to);
    }
    for (uint32_t vertex = 0; ok && vertex < graph->vertices.count; vertex++) {
        uint32_t owner = owners[kerb_sets_find(sets, vertex)];
        ok = !owner || add_node(finder, vertex, owner - 1);
    }
    free(sets);
    free(owners);
    if (ok && finder->nodes.count > 0)
        qsort(finder->nodes.items, finder->nodes.count, sizeof *finder->nodes.items, by_id_and_junction);
    return ok;
}

bool kerb_junction_finder_open(struct kerb_junction_finder *finder)
{
    const struct kerb_network *network = finder->network;
    uint32_t count = network->junctions.count;
    finder->wholes = kerb_sets_new(count);
    if (!finder->wholes || !KERB_ALLOCATE(finder->boxes, count))
        return false;
    for (uint32_t i = 0; i < network->links.count; i++)
        if (network->links.items[i].flags & KERB_LINK_ROUNDABOUT)
            kerb_sets_join(finder->wholes, network->links.items[i].from, network->links.items[i].to);
    for (uint32_t i = 0; i < count; i++) {
        finder->wholes[i] = kerb_sets_find(finder->wholes, i);
        finder->boxes[i] = KERB_EMPTY_BOX;
        kerb_box_include(&finder->boxes[i], kerb_plan(network->junctions.items[i].at), KERB_NAMING_REACH);
        kerb_box_join(&finder->boxes[finder->wholes[i]], &finder->boxes[i]);
    }
    const double cell_size = 100; /* m */
    return list_nodes(finder) && kerb_grid_build(&finder->grid, finder->boxes, count, cell_size);
}

void kerb_junction_finder_close(struct kerb_junction_finder *finder)
{
    kerb_projection_close(finder->projection);
    kerb_grid_free(&finder->grid);
    free(finder->near.items);
    free(finder->boxes);
    free(finder->nodes.items);
    free(finder->wholes);
}

/* The best junction so far: the nearest, then that of most merit, then the first. */
struct choice {
    uint32_t junction;
    double distance;
    unsigned merit;
};

static void consider(const struct kerb_junction_finder *finder, struct choice *best, uint32_t junction,
                     double distance)
{
    unsigned merit = finder->merit(finder->context, junction);
    bool wins_tie = merit > best->merit || (merit == best->merit && junction < best->junction);
    if (merit > 0 && (distance < best->distance || (distance == best->distance && wins_tie)))
        *best = (struct choice){junction, distance, merit};
}

static void consider_nodes(const struct kerb_junction_finder *finder, struct choice *best,
                           struct kerb_junction_node wanted)
{
    const struct kerb_junction_node *nodes = finder->nodes.items;
    uint32_t low = 0;
    for (uint32_t high = finder->nodes.count; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        if (by_id(&nodes[middle], &wanted) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    for (; low < finder->nodes.count && by_id(&nodes[low], &wanted) == 0; low++)
        consider(finder, best, nodes[low].junction, !nodes[low].is_first);
}

static bool find_by_node(const struct kerb_junction_finder *finder, const char *id, struct choice *best,
                         struct kerb_error *error)
{
    int64_t number = 0;
    consider_nodes(finder, best, (struct kerb_junction_node){.text = id});
    if (!kerb_source_id_number(id, &number))
        return finder->graph->ids.vertices.count > 0 ||
               KERB_FAIL(error, "\"%s\" is not the id of a node", id);
    consider_nodes(finder, best, (struct kerb_junction_node){.number = number});
    return true;
}

/* In the network's metres. */
static bool place_of(struct kerb_junction_finder *finder, const struct kerb_junction_name *name,
                     struct kerb_vec *point, struct kerb_error *error)
{
    *point = name->point;
    if (name->naming == KERB_BY_XY)
        return true;
    if (!finder->graph->crs)
        return KERB_FAIL(error, "this network is in local metres: give the place as xy X Y");
    if (!finder->projection)
        finder->projection = kerb_projection_open(finder->graph->crs, error);
    return finder->projection && (kerb_projection_from_lonlat(finder->projection, point, 1) ||
                                  KERB_FAIL(error, "that longitude and latitude are not on this map"));
}

static double distance_to(const struct kerb_junction_finder *finder, uint32_t junction, struct kerb_vec point)
{
    return kerb_distance(point, kerb_plan(finder->network->junctions.items[junction].at));
}

/* A place on a roundabout, or on its island, may be further from its junctions than the reach. */
static bool find_by_place(struct kerb_junction_finder *finder, struct kerb_vec point, struct choice *best)
{
    if (!kerb_grid_find(&finder->grid, &(struct kerb_box){point.x, point.y, point.x, point.y}, &finder->near))
        return false;
    for (uint32_t i = 0; i < finder->near.count; i++) {
        uint32_t junction = finder->near.items[i];
        const struct kerb_box *box = &finder->boxes[junction];
        double distance = distance_to(finder, junction, point);
        bool is_ring = kerb_max(box->east - box->west, box->north - box->south) > 2 * KERB_NAMING_REACH + 1;
        if (distance <= KERB_NAMING_REACH || (is_ring && finder->spans_roundabouts))
            consider(finder, best, junction, distance);
    }
    return true;
}

bool kerb_junction_find(struct kerb_junction_finder *finder, const struct kerb_junction_name *name,
                        uint32_t *junction, struct kerb_error *error)
{
    struct choice best = {KERB_NONE, INFINITY, 0};
    struct kerb_vec point;
    bool ok = name->naming == KERB_BY_NODE
                  ? find_by_node(finder, name->id, &best, error)
                  : place_of(finder, name, &point, error) &&
                        (find_by_place(finder, point, &best) || KERB_NO_MEMORY(error));
    *junction = best.junction;
    return ok;
}

/* False for a node that the map does not have. */
static bool locate(struct kerb_junction_finder *finder, const struct kerb_junction_name *name,
                   struct kerb_vec *point)
{
    const struct kerb_graph *graph = finder->graph;
    struct kerb_error unused;
    if (name->naming != KERB_BY_NODE)
        return place_of(finder, name, point, &unused);
    for (uint32_t i = 0; i < graph->vertices.count; i++) {
        *point = kerb_plan(graph->vertices.items[i].at);
        if (kerb_source_id_is(&graph->ids.vertices, graph->vertices.items[i].source_id, name->id))
            return true;
    }
    return false;
}

void kerb_junction_suggest(struct kerb_junction_finder *finder, const struct kerb_junction_name *name,
                           struct kerb_error *error)
{
    struct choice best = {KERB_NONE, INFINITY, 0};
    struct kerb_vec point;
    bool located = locate(finder, name, &point);
    for (uint32_t i = 0; i < finder->network->junctions.count; i++) {
        struct kerb_source_id id = kerb_junction_id(finder->graph, finder->network, i);
        if (located || *id.text)
            consider(finder, &best, i,
                     located ? distance_to(finder, i, point) : kerb_spelling_distance(name->id, id.text));
    }
    if (best.junction == KERB_NONE)
        return;
    struct kerb_source_id id = kerb_junction_id(finder->graph, finder->network, best.junction);
    struct kerb_point at = finder->network->junctions.items[best.junction].at;
    char *end = error->message + strlen(error->message);
    size_t room = sizeof error->message - (size_t)(end - error->message);
    if (!*id.text)
        (void)snprintf(end, room, ": the nearest is at xy %.1f %.1f", at.x, at.y);
    else if (located)
        (void)snprintf(end, room, ": the nearest is node %s, %.0f m away", id.text, best.distance);
    else
        (void)snprintf(end, room, ": the nearest id is %s", id.text);
}
