/* Packs a map for the page. The MapFacts of data.js describe the result. */
#include "export/page/payload.h"

#include "geom/projection.h"

#include <stdio.h>
#include <stdlib.h>

/* A column of x and one of y, of the point that is `offset` bytes into each of some rows. */
static void pack_points(struct kerb_payload *payload, const char *name, const void *rows, uint32_t count,
                        size_t row_size, size_t offset)
{
    for (int axis = 0; axis < 2; axis++) {
        char column[32];
        (void)snprintf(column, sizeof column, "%s%c", name, "XY"[axis]);
        kerb_payload_column(payload, column, count, true);
        for (uint32_t i = 0; i < count; i++) {
            struct kerb_vec point;
            memcpy(&point, (const char *)rows + i * row_size + offset, sizeof point);
            kerb_payload_number(payload, llrint((axis ? point.y : point.x) * KERB_PAGE_STEPS_PER_METRE));
        }
    }
}

static bool look_alike(const struct kerb_figure *a, const struct kerb_figure *b)
{
    return a->ink == b->ink && a->level == b->level && a->colour == b->colour && a->width == b->width &&
           a->pixels == b->pixels;
}

static void pack_figures(struct kerb_payload *payload, const struct kerb_map *map)
{
    const struct kerb_figure *figures = map->figures.items;
    pack_points(payload, "point", map->points.items, map->points.count, sizeof(struct kerb_vec), 0);
    kerb_payload_column(payload, "ringEnd", map->rings.count, true);
    for (uint32_t i = 0; i < map->rings.count; i++)
        kerb_payload_number(payload, map->rings.items[i].first + map->rings.items[i].count);
    kerb_payload_column(payload, "firstRing", map->figures.count, true);
    for (uint32_t i = 0; i < map->figures.count; i++)
        kerb_payload_number(payload, figures[i].rings.first);
    kerb_payload_column(payload, "ringCount", map->figures.count, false);
    json_t *batches = json_array();
    for (uint32_t i = 0; i < map->figures.count; i++) {
        kerb_payload_number(payload, figures[i].rings.count);
        if (i + 1 == map->figures.count || !look_alike(figures + i, figures + i + 1))
            kerb_payload_append(payload, batches,
                                json_pack("[I i i I f f]", (json_int_t)i + 1, figures[i].ink,
                                          figures[i].level, (json_int_t)figures[i].colour,
                                          round(figures[i].width * 100.0) / 100,
                                          round(figures[i].pixels * 100.0) / 100));
    }
    kerb_payload_set(payload, "batches", batches);
    json_t *inks = json_array();
    for (enum kerb_ink_name name = 0; name < KERB_INK_COUNT; name++) {
        struct kerb_ink ink = kerb_ink_of(name);
        kerb_payload_append(payload, inks,
                            json_pack("{ss si sb sb sb sf sI sf sf sb}", "layer", kerb_layer_names[ink.layer],
                                      "zooms", ink.zooms, "fills", ink.fills, "closed", ink.closed, "round",
                                      ink.round, "rim", ink.rim, "edge", (json_int_t)ink.edge, "dash",
                                      ink.dash, "gap", ink.gap, "roofs", name == KERB_INK_BUILDING));
    }
    kerb_payload_set(payload, "inks", inks);
}

static void pack_labels(struct kerb_payload *payload, const struct kerb_map *map)
{
    const struct kerb_label *labels = map->labels.items;
    uint32_t count = map->labels.count;
    pack_points(payload, "labelFrom", labels, count, sizeof *labels, offsetof(struct kerb_label, from));
    pack_points(payload, "labelTo", labels, count, sizeof *labels, offsetof(struct kerb_label, to));
    kerb_payload_column(payload, "labelName", count, false);
    for (uint32_t i = 0; i < count; i++)
        kerb_payload_number(payload, labels[i].name);
    kerb_payload_column(payload, "labelWidth", count, false);
    for (uint32_t i = 0; i < count; i++)
        kerb_payload_number(payload, lrintf(labels[i].width));
    kerb_payload_column(payload, "labelBow", count, false);
    for (uint32_t i = 0; i < count; i++)
        kerb_payload_number(payload, lrintf(labels[i].bow * KERB_PAGE_STEPS_PER_METRE));
}

/* The box round some edges of one street that follow one another in the graph, and touch. */
struct street_piece {
    struct kerb_vec low, high;
    uint32_t name;
};

struct street_pieces KERB_ARRAY(struct street_piece);

static bool add_piece(struct street_pieces *pieces, uint32_t name, struct kerb_box box)
{
    if (pieces->count > 0) {
        const struct street_piece *last = &pieces->items[pieces->count - 1];
        struct kerb_box before = {last->low.x, last->low.y, last->high.x, last->high.y};
        if (last->name == name && kerb_boxes_meet(&before, &box)) {
            kerb_box_join(&box, &before);
            pieces->count--;
        }
    }
    return KERB_PUSH(*pieces, (struct street_piece){{box.west, box.south}, {box.east, box.north}, name});
}

/* The names, and where search.js finds each. */
static void pack_streets(struct kerb_payload *payload, const struct kerb_map *map)
{
    const struct kerb_graph *graph = &map->summary->world->graph;
    struct street_pieces pieces = {0};
    json_t *names = json_object();
    for (uint32_t i = 0; i < graph->edges.count; i++) {
        const struct kerb_edge *edge = &graph->edges.items[i];
        struct kerb_box box = KERB_EMPTY_BOX;
        for (uint32_t k = 0; edge->name && k < edge->point_count; k++)
            kerb_box_include(&box, kerb_plan(graph->points.items[edge->first_point + k]), 0);
        if (!edge->name || !kerb_boxes_meet(&box, &map->box))
            continue;
        char key[16];
        (void)snprintf(key, sizeof key, "%u", edge->name);
        payload->failed |=
            json_object_set_new(names, key, kerb_json_text(kerb_graph_name(graph, edge->name))) != 0 ||
            !add_piece(&pieces, edge->name, box);
    }
    kerb_payload_set(payload, "names", names);
    pack_points(payload, "pieceLow", pieces.items, pieces.count, sizeof *pieces.items,
                offsetof(struct street_piece, low));
    pack_points(payload, "pieceHigh", pieces.items, pieces.count, sizeof *pieces.items,
                offsetof(struct street_piece, high));
    kerb_payload_column(payload, "pieceName", pieces.count, true);
    for (uint32_t i = 0; i < pieces.count; i++)
        kerb_payload_number(payload, pieces.items[i].name);
    free(pieces.items);
}

static void pack_lamps(struct kerb_payload *payload, const struct kerb_map *map)
{
    const struct kerb_lamp *lamps = map->lamps.items;
    pack_points(payload, "lampFrom", lamps, map->lamps.count, sizeof *lamps,
                offsetof(struct kerb_lamp, from));
    pack_points(payload, "lampTo", lamps, map->lamps.count, sizeof *lamps, offsetof(struct kerb_lamp, to));
    kerb_payload_column(payload, "lampSignal", map->lamps.count, true);
    for (uint32_t i = 0; i < map->lamps.count; i++)
        kerb_payload_number(payload, lamps[i].signal);
}

/* A table of degrees over the place, from which shapes.js finds those of any point. */
static void pack_degrees(struct kerb_payload *payload, const char *crs, const struct kerb_box *place)
{
    enum {
        NODES = 4
    };
    const double steps_per_degree = 1e9;
    struct kerb_vec nodes[NODES * NODES];
    for (int row = 0; row < NODES; row++)
        for (int column = 0; column < NODES; column++)
            nodes[row * NODES + column] =
                (struct kerb_vec){place->west + (place->east - place->west) * column / (NODES - 1),
                                  place->south + (place->north - place->south) * row / (NODES - 1)};
    struct kerb_error ignored;
    struct kerb_projection *projection = crs ? kerb_projection_open(crs, &ignored) : NULL;
    bool known = projection && kerb_projection_to_lonlat(projection, nodes, KERB_COUNT_OF(nodes));
    kerb_projection_close(projection);
    for (int axis = 0; known && axis < 2; axis++) {
        kerb_payload_column(payload, axis ? "lat" : "lon", KERB_COUNT_OF(nodes), true);
        for (uint32_t i = 0; i < KERB_COUNT_OF(nodes); i++)
            kerb_payload_number(
                payload, llrint(steps_per_degree *
                                (axis ? nodes[i].y : nodes[0].x + remainder(nodes[i].x - nodes[0].x, 360))));
    }
}

char *kerb_pack_map(const struct kerb_map *map)
{
    const struct kerb_view_settings *settings = map->summary->settings;
    const struct kerb_box *place = &map->summary->place;
    const char *crs = map->summary->world->graph.crs;
    struct kerb_payload payload = {0};
    kerb_payload_set(&payload, "title", kerb_json_text(settings->title ? settings->title : ""));
    kerb_payload_set(&payload, "credit", kerb_json_text(kerb_world_credit(map->summary->world)));
    kerb_payload_set(&payload, "crs", kerb_json_text(crs ? crs : ""));
    kerb_payload_set(&payload, "place",
                     json_pack("[ffff]", place->west, place->south, place->east, place->north));
    kerb_payload_set(&payload, "stepsPerMetre", json_integer(KERB_PAGE_STEPS_PER_METRE));
    kerb_payload_set(&payload, "middleScale", json_real(KERB_MIDDLE_SCALE));
    kerb_payload_set(&payload, "nearScale", json_real(KERB_NEAR_SCALE));
    kerb_payload_set(&payload, "paved", json_boolean(map->paved));
    json_t *layers = json_array();
    for (enum kerb_layer layer = 0; layer < KERB_LAYER_COUNT; layer++)
        if (map->layers >> layer & 1)
            kerb_payload_append(&payload, layers, json_string(kerb_layer_names[layer]));
    kerb_payload_set(&payload, "layers", layers);
    json_t *keys = json_array();
    for (uint32_t i = 0; i < map->key_count; i++)
        kerb_payload_append(&payload, keys, kerb_json_key(&map->keys[i]));
    kerb_payload_set(&payload, "keys", keys);
    pack_figures(&payload, map);
    pack_labels(&payload, map);
    pack_streets(&payload, map);
    pack_lamps(&payload, map);
    pack_degrees(&payload, crs, place);
    return kerb_payload_close(&payload);
}
