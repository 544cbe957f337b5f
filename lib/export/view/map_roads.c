/* The layers of roads: centre lines from afar and surfaces from near by, coloured by class or by a measure.
 */
#include "export/view/map.h"

#include <stdio.h>

static const struct look {
    const char *name;
    uint32_t thread, casing, street; /* colours */
    float pixels;
} looks[KERB_ROAD_CLASS_COUNT] = {
    [KERB_MOTORWAY] = {"motorway", 0xd9708aff, 0xc0607aff, 0xeea3b4ff, 3.4F},
    [KERB_TRUNK] = {"trunk", 0xe58a66ff, 0xc9795bff, 0xf7b9a0ff, 3.2F},
    [KERB_PRIMARY] = {"primary", 0xe3a64dff, 0xc19445ff, 0xfbd7a0ff, 3.2F},
    [KERB_SECONDARY] = {"secondary", 0xc9b852ff, 0xb0a55aff, 0xf8f2b4ff, 3},
    [KERB_TERTIARY] = {"tertiary", 0x9d9a92ff, 0x9d9a92ff, KERB_WHITE, 2.8F},
    [KERB_UNCLASSIFIED] = {"other", 0xb3afa6ff, 0xb3afa6ff, KERB_WHITE, 1.8F},
    [KERB_RESIDENTIAL] = {NULL, 0xb3afa6ff, 0xb3afa6ff, KERB_WHITE, 1.8F},
    [KERB_LIVING_STREET] = {NULL, 0xbdb9b0ff, 0xb3afa6ff, 0xf1f1f1ff, 1.5F},
    [KERB_SERVICE] = {NULL, 0xcdc9c0ff, 0xc6c2b9ff, KERB_WHITE, 0.9F},
    [KERB_CYCLEWAY] = {NULL, 0x6fb98fff, 0x6fa587ff, 0xc4e6d0ff, 0.9F},
};

static const uint32_t asphalt = 0x7d838cff;
static const uint32_t tunnel = 0xc9cbceff;
static const uint32_t verge = 0xd3d0c9ff;
static const uint32_t parapet = 0x40444bff;
static const double tunnel_fade = 0.6;

static const struct kerb_legend_key reserved_key = {
    "Lanes", KERB_LAYER_MARKINGS, .zooms = KERB_ZOOM_MIDDLE | KERB_ZOOM_NEAR,
    .swatches = {{"bus", 0xb5655aff}, {"bicycle", 0x5f9f7bff}}};

struct work {
    struct kerb_map *map;
    const struct kerb_graph *graph;
    const struct kerb_network *network;
    int tint;
    struct kerb_legend_key key;
};

static double limit_of(const struct kerb_edge *edge)
{
    return KERB_KMH * kerb_max(edge->directions[0].speed_limit, edge->directions[1].speed_limit);
}

/* 0 if the edge has the colour of its class. */
static uint32_t edge_colour(const struct work *work, const struct kerb_edge *edge)
{
    if (work->tint == KERB_ROADS_BY_IDENTITY)
        return kerb_identity_colour(edge->road);
    return work->tint == KERB_ROADS_BY_LIMIT
               ? kerb_ramp_colour(KERB_RAMP_SPEED, limit_of(edge) / work->key.top)
               : 0;
}

/* km/h, vehicles an hour, or minutes of delay; NaN if nobody used the link. */
static double measure_of(const struct work *work, uint32_t link)
{
    const double hour = 3600; /* s */
    const struct kerb_run_summary *summary = work->map->summary;
    struct kerb_totals totals = summary->links[link].totals;
    if (work->tint == KERB_ROADS_BY_SPEED || !(totals.seconds > 0))
        return kerb_mean_speed(totals) * KERB_KMH;
    if (work->tint == KERB_ROADS_BY_DELAY)
        return kerb_max(totals.seconds - summary->links[link].free_seconds, 0) / 60;
    return totals.metres / kerb_link_length(work->network, link) * hour /
           (kerb_run_summary_to(summary) - kerb_run_summary_from(summary));
}

/* 0 if the link is plain. */
static uint32_t link_colour(const struct work *work, uint32_t link)
{
    const struct kerb_link *own = &work->network->links.items[link];
    if (work->tint < KERB_ROADS_BY_SPEED)
        return edge_colour(
            work, &work->graph->edges
                       .items[work->network->link_arcs.items[own->first_arc + own->arc_count / 2] / 2]);
    double measure = measure_of(work, link);
    return isnan(measure) ? 0 : kerb_ramp_colour(work->key.ramp, measure / work->key.top);
}

static void make_key(struct work *work)
{
    struct kerb_legend_key *key = &work->key;
    const struct kerb_run_summary *summary = work->map->summary;
    double most = 0;
    *key = (struct kerb_legend_key){"Roads", KERB_LAYER_ROADS, .zooms = KERB_ZOOM_FAR | KERB_ZOOM_MIDDLE};
    if (work->tint <= KERB_ROADS_BY_IDENTITY)
        return;
    for (uint32_t i = 0; !summary->links && i < work->graph->edges.count; i++)
        most = fmax(most, limit_of(&work->graph->edges.items[i]));
    for (uint32_t i = 0; summary->links && i < work->network->links.count; i++)
        most = fmax(most, measure_of(work, i));
    static const char *const titles[] = {[KERB_ROADS_BY_LIMIT] = "Speed limit, km/h",
                                         [KERB_ROADS_BY_SPEED] = "Mean speed, km/h",
                                         [KERB_ROADS_BY_FLOW] = "Flow, vehicles an hour",
                                         [KERB_ROADS_BY_DELAY] = "Delay, vehicle-minutes"};
    (void)snprintf(key->title, sizeof key->title, "%s", titles[work->tint]);
    key->zooms = KERB_ZOOM_ANY;
    key->ramp = work->tint >= KERB_ROADS_BY_FLOW ? KERB_RAMP_AMOUNT : KERB_RAMP_SPEED;
    key->top = kerb_scale_top(most * (1 - 1e-4));
}

static bool add_edge(struct work *work, const struct kerb_edge *edge, unsigned *classes)
{
    struct kerb_map *map = work->map;
    for (uint32_t i = 0; i < edge->point_count; i++)
        if (!KERB_PUSH(map->points, kerb_plan(work->graph->points.items[edge->first_point + i])))
            return false;
    if (!kerb_map_end_ring(map))
        return false;
    const struct look *own = &looks[edge->road_class];
    bool plain = work->tint != KERB_ROADS_BY_CLASS || map->summary->settings->heat != KERB_HEAT_NONE ||
                 map->summary->changes;
    const struct look *look = plain ? &looks[KERB_SERVICE] : own;
    unsigned lanes = edge->flags & KERB_EDGE_SINGLE_TRACK
                         ? 1U
                         : 0U + edge->directions[0].lanes + edge->directions[1].lanes;
    uint32_t tint = edge_colour(work, edge);
    double fade = edge->level < 0 ? tunnel_fade : 0;
    struct kerb_figure casing = {
        kerb_map_keep_rings(map, map->rings.count - 1),
        kerb_blend(edge->level > 0 && !plain ? KERB_MUTED : look->casing, KERB_PAPER, fade),
        roundf(edge->lane_width * (float)lanes),
        own->pixels,
        edge->level > 0 ? KERB_INK_BRIDGE : KERB_INK_CASING,
        edge->level,
        (uint8_t)(KERB_CYCLEWAY - edge->road_class)};
    struct kerb_figure street = casing;
    street.ink = KERB_INK_STREET;
    street.colour = kerb_blend(tint ? tint : look->street, KERB_PAPER, fade);
    struct kerb_figure thread = casing;
    thread.ink = KERB_INK_THREAD;
    thread.colour = kerb_blend(tint ? tint : look->thread, KERB_PAPER, fade);
    thread.pixels = own->pixels * (edge->road_class <= KERB_SECONDARY ? 0.65F : 0.45F);
    struct kerb_figure closed = casing;
    closed.ink = KERB_INK_CLOSED;
    closed.colour = verge;
    closed.level = KERB_LEVEL_BENEATH;
    *classes |= casing.rings.count && !plain && edge->road_class != KERB_CYCLEWAY
                    ? 1U << (int)kerb_min(edge->road_class, KERB_UNCLASSIFIED)
                    : 0;
    return kerb_map_add(map, casing) && kerb_map_add(map, street) && kerb_map_add(map, thread) &&
           (edge->directions[0].access || edge->directions[1].access || kerb_map_add(map, closed));
}

static bool push_shape(struct work *work, const struct kerb_shape *shape, double left)
{
    for (uint32_t i = 0; i < shape->station_count; i++) {
        const struct kerb_station *station = &work->network->stations.items[shape->first_station + i];
        struct kerb_vec at = {station->x, station->y};
        if (!KERB_PUSH(work->map->points, kerb_along(at, kerb_left_of(kerb_facing(station->heading)), left)))
            return false;
    }
    return true;
}

/* A line along the link and straight on through the next junction, clear of that of the other direction. */
static bool add_measure(struct work *work, uint32_t index)
{
    struct kerb_map *map = work->map;
    const struct kerb_link *link = &work->network->links.items[index];
    const struct kerb_lane *lane = &work->network->lanes.items[link->first_lane + link->lane_count / 2];
    double share = kerb_clamp(measure_of(work, index) / work->key.top, 0, 1);
    bool amount = work->tint >= KERB_ROADS_BY_FLOW;
    struct kerb_figure figure = {.colour = link_colour(work, index),
                                 .width = link->lane_width,
                                 .pixels = amount ? (float)round(3 + 7 * share) / 2 : 2,
                                 .ink = KERB_INK_MEASURE,
                                 .level = KERB_LEVEL_OVERLAY,
                                 .rank = (uint8_t)(KERB_RAMP_STEPS * (amount ? share : 1 - share))};
    if (!figure.colour)
        return true;
    double left = 0;
    if (link->opposite != KERB_NONE && map->scale > 0)
        left = kerb_max(figure.pixels / map->scale - link->lane_width, 0) /
               (work->graph->side == KERB_DRIVE_LEFT ? 2 : -2);
    if (!push_shape(work, &lane->shape, left))
        return false;
    for (uint32_t i = 0; i < lane->connection_count; i++) {
        const struct kerb_connection *connection =
            &work->network->connections.items[lane->first_connection + i];
        if (connection->turn == KERB_TURN_STRAIGHT) {
            if (!push_shape(work, &connection->shape, left))
                return false;
            break;
        }
    }
    if (!kerb_map_end_ring(map))
        return false;
    figure.rings = kerb_map_keep_rings(map, map->rings.count - 1);
    return kerb_map_add(map, figure);
}

static bool add_ring(struct kerb_map *map, const struct kerb_surface *surface, struct kerb_vertex_span span)
{
    for (uint32_t i = 0; i < span.count; i++)
        if (!KERB_PUSH(map->points, kerb_plan(surface->vertices.items[span.first + i])))
            return false;
    return kerb_map_end_ring(map);
}

/* The sides of a bridge, but not its ends or its middle. */
static bool add_parapets(struct work *work, const struct kerb_surface *surface,
                         const struct kerb_patch *patch)
{
    struct kerb_map *map = work->map;
    struct kerb_vertex_span ring = surface->rings.items[patch->first_ring];
    const struct kerb_link *link = &work->network->links.items[patch->source];
    bool one_way = link->opposite == KERB_NONE && !(link->flags & KERB_LINK_CYCLE_LANE);
    uint32_t first = map->rings.count;
    for (uint32_t side = KERB_DRIVE_RIGHT; side <= KERB_DRIVE_LEFT; side++) {
        bool kerbside = side == work->graph->side;
        if ((one_way || kerbside) && link->cycle_widths[kerbside ? KERB_NEARSIDE : KERB_OFFSIDE] == 0 &&
            !add_ring(map, surface,
                      (struct kerb_vertex_span){ring.first + side * ring.count / 2, ring.count / 2}))
            return false;
    }
    return kerb_map_add(map, (struct kerb_figure){kerb_map_keep_rings(map, first), parapet, 1,
                                                  .ink = KERB_INK_PARAPET, .level = patch->level});
}

/* Lanes are often wider than a narrow street, and would show beside its open ground. */
static bool is_under_shared_ground(const struct work *work, const struct kerb_patch *patch)
{
    const struct kerb_network *network = work->network;
    if (patch->level != 0 || !kerb_map_wants(work->map, KERB_INK_SHARED))
        return false;
    if (patch->type == KERB_PATCH_JUNCTION)
        return kerb_connection_is_shared(network, network->junctions.items[patch->source].first_connection);
    return kerb_lane_unshared(network, network->links.items[patch->source].first_lane).from == INFINITY;
}

static uint32_t reserved_colour(enum kerb_patch_type type)
{
    return reserved_key.swatches[type - KERB_PATCH_BUS_LANE].colour;
}

/* Colours are for a measure, where the roads show one. */
static bool shows_reserved_lanes(const struct work *work)
{
    return work->tint == KERB_ROADS_BY_CLASS && !work->map->summary->changes;
}

static bool add_reserved_patch(struct work *work, const struct kerb_surface *surface,
                               const struct kerb_patch *patch)
{
    struct kerb_map *map = work->map;
    if (!shows_reserved_lanes(work) || kerb_lane_unshared(work->network, patch->source).from == INFINITY)
        return true;
    return add_ring(map, surface, surface->rings.items[patch->first_ring]) &&
           kerb_map_add(map, (struct kerb_figure){kerb_map_keep_rings(map, map->rings.count - 1),
                                                  kerb_blend(reserved_colour(patch->type), tunnel,
                                                             patch->level < 0 ? tunnel_fade : 0),
                                                  .ink = KERB_INK_RESERVED, .level = patch->level});
}

/* From further off each is a line along its road. Those that are in sight get a key. */
static bool add_reserved_lines(struct work *work)
{
    struct kerb_map *map = work->map;
    const struct kerb_network *network = work->network;
    bool seen[2] = {false, false};
    for (uint32_t i = 0; shows_reserved_lanes(work) && i < network->lanes.count; i++) {
        enum kerb_patch_type type = kerb_lane_surface(network, i);
        const struct kerb_shape *shape = &network->lanes.items[i].shape;
        if (type == KERB_PATCH_CARRIAGEWAY)
            continue;
        if (!push_shape(work, shape, 0) || !kerb_map_end_ring(map))
            return false;
        struct kerb_figure line = {
            kerb_map_keep_rings(map, map->rings.count - 1),
            reserved_colour(type),
            kerb_lane_width(network, i),
            1,
            KERB_INK_RESERVED_LINE,
            .level = kerb_whole_level(kerb_shape_at(network, shape, shape->length / 2).level)};
        seen[type - KERB_PATCH_BUS_LANE] |= line.rings.count > 0;
        if (!kerb_map_add(map, line))
            return false;
    }
    struct kerb_legend_key key = reserved_key;
    key.swatches[0] = reserved_key.swatches[seen[0] ? 0 : seen[1] ? 1 : 2];
    key.swatches[1] = reserved_key.swatches[seen[0] && seen[1] ? 1 : 2];
    kerb_map_add_key(map, key);
    return true;
}

static bool add_patch(struct work *work, const struct kerb_surface *surface, const struct kerb_patch *patch)
{
    const float verge_width = 2.4F; /* m, of which half shows */
    if (patch->type == KERB_PATCH_BUS_LANE || patch->type == KERB_PATCH_CYCLE_LANE)
        return add_reserved_patch(work, surface, patch);
    if (is_under_shared_ground(work, patch))
        return true;
    struct kerb_map *map = work->map;
    uint32_t first = map->rings.count;
    for (uint32_t i = 0; i < patch->ring_count; i++)
        if (!add_ring(map, surface, surface->rings.items[patch->first_ring + i]))
            return false;
    bool link = patch->type == KERB_PATCH_CARRIAGEWAY;
    uint32_t tint = link ? link_colour(work, patch->source) : 0;
    bool minor = patch->road_class >= KERB_LIVING_STREET;
    uint32_t plain = patch->level < 0 ? tunnel : kerb_blend(asphalt, verge, minor ? 0.4 : 0);
    struct kerb_figure top = {kerb_map_keep_rings(map, first), tint ? tint : plain, .ink = KERB_INK_ASPHALT,
                              .level = patch->level, .rank = minor ? link : 2 + link};
    struct kerb_figure edge = {top.rings, verge, verge_width, .ink = KERB_INK_VERGE,
                               .level = KERB_LEVEL_BENEATH};
    if (patch->lowest_level > 0 && !link)
        edge =
            (struct kerb_figure){top.rings, parapet, 1, .ink = KERB_INK_VERGE, .level = patch->lowest_level};
    if (patch->level > 0 && link)
        return kerb_map_add(map, top) && add_parapets(work, surface, patch);
    return kerb_map_add(map, top) && (patch->level < 0 || kerb_map_add(map, edge));
}

static bool add_marking(struct kerb_map *map, const struct kerb_surface *surface,
                        const struct kerb_marking *marking)
{
    uint32_t colour = marking->type == KERB_MARKING_BUS_STOP ? KERB_STOP_YELLOW : 0xf6f6f2ff;
    return add_ring(map, surface, marking->line) &&
           kerb_map_add(map, (struct kerb_figure){kerb_map_keep_rings(map, map->rings.count - 1), colour,
                                                  (float)kerb_brushes[marking->type].width, 0.6F,
                                                  (uint8_t)(KERB_INK_MARKING + marking->type),
                                                  .level = marking->level});
}

bool kerb_map_add_roads(struct kerb_map *map, const struct kerb_surface *surface)
{
    const struct kerb_run_summary *summary = map->summary;
    struct work work = {map, &summary->world->graph, &summary->world->network,
                        .tint = summary->settings->road_tint};
    unsigned classes = 0;
    make_key(&work);
    bool ok = true;
    for (uint32_t i = 0; ok && i < work.graph->edges.count; i++)
        ok = add_edge(&work, &work.graph->edges.items[i], &classes);
    for (uint32_t i = 0; ok && summary->links && i < work.network->links.count; i++)
        ok = add_measure(&work, i);
    for (uint32_t i = 0; ok && i < surface->patches.count; i++)
        ok = add_patch(&work, surface, &surface->patches.items[i]);
    for (uint32_t i = 0; ok && i < surface->markings.count; i++)
        ok = add_marking(map, surface, &surface->markings.items[i]);
    /* Of the white roads, only the thin lines from afar can be told apart. */
    bool far = map->scale > 0 && map->scale < KERB_MIDDLE_SCALE;
    if (!far && classes >> KERB_TERTIARY & 1)
        classes = (classes & ~(1U << KERB_TERTIARY)) | 1U << KERB_UNCLASSIFIED;
    for (uint32_t i = 0, count = 0; i <= KERB_UNCLASSIFIED; i++) {
        if (classes >> i & 1) {
            work.key.swatches[count].text = looks[i].name;
            work.key.swatches[count++].colour = far ? looks[i].thread : looks[i].street;
        }
    }
    kerb_map_add_key(map, work.key);
    return ok && add_reserved_lines(&work);
}
