#include "export/view/map.h"

#include "base/text/text.h"

#include <stdlib.h>
#include <string.h>

struct kerb_ink kerb_ink_of(enum kerb_ink_name name)
{
    static const struct kerb_ink inks[KERB_INK_COUNT] = {
        [KERB_INK_SHADE] = {KERB_LAYER_TERRAIN, KERB_ZOOM_ANY, .fills = true, .closed = true, .rim = 0.01},
        [KERB_INK_REGION] = {KERB_LAYER_REGIONS, KERB_ZOOM_ANY, .fills = true, .closed = true, .rim = 1},
        [KERB_INK_SKETCH] = {KERB_LAYER_SKETCH, KERB_ZOOM_ANY, .round = true},
        [KERB_INK_BUILDING] = {KERB_LAYER_BUILDINGS, KERB_ZOOM_ANY, .fills = true, .closed = true, .rim = 0.6,
                               .edge = 0xcfc6b8ff},
        [KERB_INK_THREAD] = {KERB_LAYER_ROADS, KERB_ZOOM_FAR, .round = true},
        [KERB_INK_CASING] = {KERB_LAYER_ROADS, KERB_ZOOM_MIDDLE, .round = true, .rim = 1.6},
        [KERB_INK_BRIDGE] = {KERB_LAYER_ROADS, KERB_ZOOM_MIDDLE, .rim = 2.2},
        [KERB_INK_STREET] = {KERB_LAYER_ROADS, KERB_ZOOM_MIDDLE, .round = true},
        [KERB_INK_RESERVED_LINE] = {KERB_LAYER_MARKINGS, KERB_ZOOM_MIDDLE, .round = true},
        [KERB_INK_RESERVED] = {KERB_LAYER_MARKINGS, KERB_ZOOM_NEAR, .fills = true, .closed = true,
                               .rim = 0.3},
        [KERB_INK_CLOSED] = {KERB_LAYER_ROADS, KERB_ZOOM_NEAR, .round = true},
        [KERB_INK_WALKWAY] = {KERB_LAYER_ROADS, KERB_ZOOM_NEAR, .round = true},
        [KERB_INK_VERGE] = {KERB_LAYER_ROADS, KERB_ZOOM_NEAR, .closed = true},
        [KERB_INK_PARAPET] = {KERB_LAYER_ROADS, KERB_ZOOM_NEAR, .rim = 1},
        [KERB_INK_ASPHALT] = {KERB_LAYER_ROADS, KERB_ZOOM_NEAR, .fills = true, .closed = true, .rim = 1},
        [KERB_INK_AREA] = {KERB_LAYER_AREAS, KERB_ZOOM_ANY, .fills = true, .closed = true, .rim = 1,
                           .edge = 0x8a857cff},
        [KERB_INK_SHARED] = {KERB_LAYER_AREAS, KERB_ZOOM_ANY, .fills = true, .closed = true, .rim = 1,
                             .edge = 0xb08d5cff},
        [KERB_INK_PASSAGE] = {KERB_LAYER_BUILDINGS, .zooms = KERB_ZOOM_MIDDLE | KERB_ZOOM_NEAR},
        [KERB_INK_STOP_SIGN] = {KERB_LAYER_MARKINGS, KERB_ZOOM_MIDDLE | KERB_ZOOM_NEAR, .round = true},
        [KERB_INK_MEASURE] = {KERB_LAYER_ROADS, KERB_ZOOM_FAR | KERB_ZOOM_MIDDLE, .round = true},
        [KERB_INK_CHANGE] = {KERB_LAYER_ROADS, KERB_ZOOM_ANY, .round = true},
        [KERB_INK_CONNECTION] = {KERB_LAYER_CONNECTIONS, KERB_ZOOM_MIDDLE | KERB_ZOOM_NEAR, .round = true},
        [KERB_INK_HEAT] = {KERB_LAYER_HEAT, KERB_ZOOM_ANY, .fills = true, .closed = true, .rim = 0.5},
    };
    if (name == KERB_INK_CELLAR)
        return inks[KERB_INK_BUILDING];
    if (name < KERB_INK_MARKING || name >= KERB_INK_SHARED)
        return inks[name];
    const struct kerb_brush *brush = &kerb_brushes[name - KERB_INK_MARKING];
    return (struct kerb_ink){KERB_LAYER_MARKINGS, KERB_ZOOM_NEAR, .dash = brush->dash, .gap = brush->gap};
}

unsigned kerb_map_zoom(const struct kerb_map *map, double scale)
{
    if (scale < KERB_MIDDLE_SCALE)
        return KERB_ZOOM_FAR;
    return map->paved && scale >= KERB_NEAR_SCALE ? KERB_ZOOM_NEAR : KERB_ZOOM_MIDDLE;
}

static bool is_wanted(const struct kerb_map *map, unsigned layer, unsigned zooms)
{
    return map->layers >> layer & 1 && (map->scale == 0 || zooms & kerb_map_zoom(map, map->scale));
}

bool kerb_map_wants(const struct kerb_map *map, enum kerb_ink_name ink)
{
    return is_wanted(map, kerb_ink_of(ink).layer, kerb_ink_of(ink).zooms);
}

bool kerb_map_end_ring(struct kerb_map *map)
{
    uint32_t first = 0;
    if (map->rings.count > 0)
        first = map->rings.items[map->rings.count - 1].first + map->rings.items[map->rings.count - 1].count;
    return KERB_PUSH(map->rings, (struct kerb_vertex_span){first, map->points.count - first});
}

struct kerb_vertex_span kerb_map_keep_rings(struct kerb_map *map, uint32_t first)
{
    const double reach = 20; /* m: half of the widest line */
    struct kerb_box box = KERB_EMPTY_BOX;
    if (first == map->rings.count)
        return (struct kerb_vertex_span){first, 0};
    for (uint32_t i = map->rings.items[first].first; i < map->points.count; i++)
        kerb_box_include(&box, map->points.items[i], reach);
    if (!kerb_boxes_meet(&box, &map->box)) {
        map->points.count = map->rings.items[first].first;
        map->rings.count = first;
    }
    return (struct kerb_vertex_span){first, map->rings.count - first};
}

bool kerb_map_add(struct kerb_map *map, struct kerb_figure figure)
{
    return figure.rings.count == 0 || !kerb_map_wants(map, figure.ink) || KERB_PUSH(map->figures, figure);
}

void kerb_map_add_key(struct kerb_map *map, struct kerb_legend_key key)
{
    if (map->key_count < KERB_MOST_KEYS && is_wanted(map, key.layer, key.zooms) &&
        (key.top > 0 || key.swatches[0].text))
        map->keys[map->key_count++] = key;
}

static int compare_figures(const void *left, const void *right)
{
    const struct kerb_figure *a = left;
    const struct kerb_figure *b = right;
    const double differences[] = {a->level - b->level, a->ink - b->ink,
                                  a->rank - b->rank,   (double)a->colour - b->colour,
                                  a->width - b->width, (double)a->rings.first - b->rings.first};
    for (uint32_t i = 0; i < KERB_COUNT_OF(differences); i++)
        if (differences[i] != 0)
            return differences[i] < 0 ? -1 : 1;
    return 0;
}

bool kerb_map_compose(struct kerb_map *map, struct kerb_error *error)
{
    const struct kerb_world *world = map->summary->world;
    struct kerb_surface surface = {0};
    bool ok = !map->paved || kerb_surface_build(&surface, &world->graph, &world->network,
                                                (struct kerb_surface_settings){.box = &map->box}, error);
    ok = ok && ((kerb_map_add_ground(map) && kerb_map_add_roads(map, &surface) &&
                 kerb_map_add_walkways(map) && kerb_map_add_labels(map) && kerb_map_add_controls(map) &&
                 kerb_map_add_heat(map) && kerb_map_add_changes(map) && kerb_map_add_design(map)) ||
                KERB_NO_MEMORY(error));
    kerb_surface_free(&surface);
    if (ok && map->figures.count > 0)
        qsort(map->figures.items, map->figures.count, sizeof *map->figures.items, compare_figures);
    return ok;
}

void kerb_map_free(struct kerb_map *map)
{
    free(map->points.items);
    free(map->rings.items);
    free(map->figures.items);
    free(map->labels.items);
    free(map->lamps.items);
    *map = (struct kerb_map){0};
}

uint32_t kerb_agent_colour(int tint, double share_of_top_speed, uint8_t kind, uint32_t serial)
{
    if (tint == KERB_AGENTS_BY_SPEED)
        return kerb_ramp_colour(KERB_RAMP_SPEED, share_of_top_speed);
    return tint == KERB_AGENTS_BY_KIND ? kerb_kind_colours[kind] : kerb_identity_colour(serial);
}

struct kerb_legend_key kerb_agent_key(const struct kerb_run_summary *summary, int tint)
{
    if (tint == KERB_AGENTS_BY_SPEED)
        return (struct kerb_legend_key){"Speed, km/h", KERB_LAYER_AGENTS, KERB_ZOOM_ANY, KERB_RAMP_SPEED,
                                        .top = kerb_run_summary_top_speed(summary)};
    struct kerb_legend_key key = {"Road users", KERB_LAYER_AGENTS, .zooms = KERB_ZOOM_ANY};
    uint32_t count = 0;
    for (enum kerb_kind kind = 0; tint == KERB_AGENTS_BY_KIND && kind < KERB_KIND_COUNT; kind++) {
        if (summary->kinds & KERB_KIND_BIT(kind)) {
            key.swatches[count].text = kerb_kind_name(kind);
            key.swatches[count++].colour = kerb_kind_colours[kind];
        }
    }
    return key;
}

int kerb_tint_of_kind(const struct kerb_run_summary *summary, int tint, uint8_t kind)
{
    const uint32_t walkers = KERB_KIND_BIT(KERB_PEDESTRIAN);
    bool mixed = summary->kinds & walkers && summary->kinds != walkers;
    return tint == KERB_AGENTS_BY_SPEED && kind == KERB_PEDESTRIAN && mixed ? KERB_AGENTS_BY_KIND : tint;
}

struct kerb_legend_key kerb_walker_key(const struct kerb_run_summary *summary, int tint)
{
    struct kerb_legend_key key = {"Pedestrians", KERB_LAYER_AGENTS, .zooms = KERB_ZOOM_ANY};
    if (kerb_tint_of_kind(summary, tint, KERB_PEDESTRIAN) != tint) {
        key.swatches[0].text = "at any speed";
        key.swatches[0].colour = kerb_kind_colours[KERB_PEDESTRIAN];
    }
    return key;
}

/* Cairo and XML refuse Unicode's non-characters: U+FDD0 to U+FDEF, and the last two of each plane. */
static bool is_non_character(const unsigned char *at, size_t length)
{
    if (length == 3 && at[0] == 0xEF && at[1] == 0xB7)
        return at[2] >= 0x90 && at[2] <= 0xAF;
    return length >= 3 && (at[length - 3] & 0x0F) == 0x0F && at[length - 2] == 0xBF && at[length - 1] >= 0xBE;
}

void kerb_clean_text(char *clean, size_t size, const char *text)
{
    size_t used = 0;
    while (*text) {
        const unsigned char *at = (const unsigned char *)text;
        size_t length = *at < 0x80 ? 1 : kerb_text_sequence_length(at);
        bool sound =
            length > 0 && *at != '\t' && !kerb_text_control_length(text) && !is_non_character(at, length);
        size_t kept = sound ? length : 1;
        if (used + kept >= size)
            break;
        memcpy(clean + used, sound ? text : " ", kept);
        used += kept;
        text += length ? length : 1;
    }
    clean[used] = '\0';
}
