/* Brings buildings, squares and street furniture together with their nodes. Only the nodes that they may need
 * come into memory, and the result does not depend on the order of the file. An outline that is not whole is
 * left out.
 */
#include "import/osm/extract.h"

#include "base/algorithms/order.h"
#include "geom/projection.h"

#include <stdlib.h>
#include <string.h>

static const double storey = 3;          /* m */
static const double headroom = 2.1;      /* m under a raised building, for it to be no obstacle */
static const double foot = 0.3048;       /* m */
static const double widest = 0.1;        /* degrees: nothing larger is a building */
static const double widest_land = 5;     /* degrees */
static const double slope_reach = 0.02;  /* degrees over which one slope of the projection serves */
static const double slope_step = 0.0001; /* degrees */

/* The head of a record of the outlines' spool. Its nodes' ids follow. */
struct outline {
    int64_t id;
    uint32_t node_count;
    struct kerb_osm_look look;
};

enum {
    HEAD_WORDS = sizeof(struct outline) / sizeof(int64_t),
    PLACE_WORDS = sizeof(struct kerb_osm_place) / sizeof(int64_t),
    FILTER_BITS_A_NODE = 32,
    MOST_MEMBERS = 2000 /* of a multipolygon, whose joining takes their square */
};

struct kept {
    int64_t id;
    uint32_t record; /* offset in `records` */
};

struct work {
    const struct kerb_osm_extract *extract;
    const struct kerb_box *box;
    struct kerb_backdrop *backdrop;
    struct kerb_id_map members; /* a set of ways */
    struct kerb_osm_words records, ring;
    struct KERB_ARRAY(struct kept) ways;
    struct KERB_ARRAY(struct kerb_osm_place) places;
    uint8_t *filter; /* a bit for each wanted id, under the mask; a few other nodes slip through */
    uint64_t filter_mask;
    uint32_t next_place; /* a guess: a building's nodes are mostly numbered in a row */
};

static uint8_t read_cover(const struct kerb_osm_extract *extract, const struct kerb_tags *tags)
{
    if (!extract->wants_land)
        return KERB_COVER_BUILDING;
    if (kerb_tag_among(tags, KERB_KEY_NATURAL, "wood") || kerb_tag_among(tags, KERB_KEY_LANDUSE, "forest"))
        return KERB_COVER_WOOD;
    bool water = kerb_tag_among(tags, KERB_KEY_NATURAL, "water wetland") ||
                 kerb_tag_among(tags, KERB_KEY_LANDUSE, "reservoir basin") ||
                 kerb_tag_among(tags, KERB_KEY_WATERWAY, "riverbank dock");
    return water ? KERB_COVER_WATER : KERB_COVER_BUILDING;
}

/* m, from a length or else a count of storeys; 0 if neither is given. */
static double read_metres(const struct kerb_tags *tags, enum kerb_key length_key, enum kerb_key storeys_key)
{
    const char *length = kerb_tag(tags, length_key);
    const char *storeys = kerb_tag(tags, storeys_key);
    double number = 0;
    if (kerb_value_number(&length, &number))
        return number * (*length == '\'' || *length == 'f' ? foot : 1);
    return kerb_value_number(&storeys, &number) ? number * storey : 0;
}

/* A layer only says which of two things is on top, so a positive one raises nothing, and a negative one
 * buries only what has no height. */
static int8_t read_level(const struct kerb_tags *tags, double height)
{
    if (kerb_tag_among(tags, KERB_KEY_LOCATION, "underground underwater") ||
        (height == 0 &&
         (*kerb_tag(tags, KERB_KEY_LAYER) == '-' || kerb_tag_among(tags, KERB_KEY_PARKING, "underground"))))
        return -1;
    return (int8_t)(kerb_tag_among(tags, KERB_KEY_BUILDING, "roof carport canopy bridge") ||
                    kerb_tag_among(tags, KERB_KEY_LOCATION, "roof rooftop overhead") ||
                    read_metres(tags, KERB_KEY_MIN_HEIGHT, KERB_KEY_BUILDING_MIN_LEVEL) >= headroom);
}

/* False if memory ran out. */
static bool read_look(struct kerb_osm_extract *extract, int64_t id, const struct kerb_tags *tags,
                      enum kerb_osm_type type, struct kerb_osm_look *look)
{
    bool square = kerb_osm_is_square(extract, tags, type);
    *look = (struct kerb_osm_look){.cover = square ? KERB_COVER_SQUARE : read_cover(extract, tags)};
    if (look->cover != KERB_COVER_BUILDING)
        return !square || kerb_osm_note_square(extract, id, tags, &look->height);
    if (!kerb_tag_exists(tags, KERB_KEY_BUILDING) || kerb_tag_among(tags, KERB_KEY_BUILDING, "no")) {
        look->height = NAN;
        return true;
    }
    double height = read_metres(tags, KERB_KEY_HEIGHT, KERB_KEY_BUILDING_LEVELS);
    look->height = height <= KERB_TALLEST_BUILDING ? (float)height : 0;
    look->level = read_level(tags, height);
    return true;
}

bool kerb_osm_add_post(struct kerb_osm_extract *extract, int64_t id, const struct kerb_tags *tags)
{
    if (!extract->wants_buildings || extract->wants_land)
        return true;
    struct kerb_osm_post post = {id, kerb_osm_read_furniture(tags, KERB_OSM_NODE, false)};
    return isnan(post.look.height) || KERB_PUSH(extract->posts, post);
}

bool kerb_osm_add_outline(struct kerb_osm_extract *extract, int64_t id, const struct kerb_tags *tags,
                          const int64_t *nodes, size_t node_count, struct kerb_error *error)
{
    if (!extract->wants_buildings || node_count < 2)
        return true;
    /* A footway may be the side of a square. */
    bool highway = kerb_tag_exists(tags, KERB_KEY_HIGHWAY);
    if (highway && !kerb_osm_is_square(extract, tags, KERB_OSM_WAY) &&
        !kerb_tag_among(tags, KERB_KEY_HIGHWAY, "pedestrian footway steps"))
        return true;
    struct outline head = {.id = id, .node_count = (uint32_t)node_count};
    if (!read_look(extract, id, tags, KERB_OSM_WAY, &head.look))
        return KERB_NO_MEMORY(error);
    if (isnan(head.look.height) && !highway && !extract->wants_land)
        head.look = kerb_osm_read_furniture(tags, KERB_OSM_WAY, nodes[0] == nodes[node_count - 1]);
    int64_t *record = kerb_spool_append(&extract->outlines, HEAD_WORDS + node_count, error);
    if (!record)
        return false;
    memcpy(record, &head, sizeof head);
    memcpy(record + HEAD_WORDS, nodes, node_count * sizeof *nodes);
    return true;
}

bool kerb_osm_add_multipolygon(struct kerb_osm_extract *extract, int64_t id, const struct kerb_tags *tags)
{
    struct kerb_osm_multipolygon polygon = {
        id, extract->settled_sides, extract->sides.count - extract->settled_sides, {.height = NAN}};
    if (polygon.side_count > 0 && polygon.side_count <= MOST_MEMBERS &&
        kerb_tag_among(tags, KERB_KEY_TYPE, "multipolygon") &&
        !read_look(extract, id, tags, KERB_OSM_RELATION, &polygon.look))
        return false;
    if (!isnan(polygon.look.height)) {
        if (!KERB_PUSH(extract->multipolygons, polygon))
            return false;
        extract->settled_sides = extract->sides.count;
    }
    extract->sides.count = extract->settled_sides;
    return true;
}

static struct outline head_of(const int64_t *record)
{
    struct outline head;
    memcpy(&head, record, sizeof head);
    return head;
}

static bool keep_outlines(void *context, const int64_t *words, uint32_t count, struct kerb_error *error)
{
    struct work *work = context;
    for (uint32_t at = 0, size = 0; at < count; at += size) {
        struct outline head = head_of(words + at);
        size = HEAD_WORDS + head.node_count;
        if ((isnan(head.look.height) && kerb_id_map_find(&work->members, head.id) == KERB_NONE) ||
            !kerb_osm_is_near(work->extract, work->box, words + at + HEAD_WORDS, 1))
            continue;
        uint32_t start = work->records.count;
        if (!KERB_RESIZE(work->records, (size_t)start + size) ||
            !KERB_PUSH(work->ways, (struct kept){head.id, start}))
            return KERB_NO_MEMORY(error);
        memcpy(work->records.items + start, words + at, size * sizeof *words);
    }
    return true;
}

static void want_node(struct work *work, int64_t id)
{
    uint64_t bit = (uint64_t)id & work->filter_mask;
    work->filter[bit / 8] |= (uint8_t)(1U << bit % 8);
}

static bool make_filter(struct work *work)
{
    uint64_t bits = FILTER_BITS_A_NODE;
    while (bits < ((uint64_t)work->records.count + work->extract->posts.count) * FILTER_BITS_A_NODE)
        bits *= 2;
    work->filter_mask = bits - 1;
    if (!KERB_ALLOCATE(work->filter, bits / 8))
        return false;
    for (uint32_t way = 0; way < work->ways.count; way++) {
        const int64_t *record = work->records.items + work->ways.items[way].record;
        for (uint32_t i = 0, count = head_of(record).node_count; i < count; i++)
            want_node(work, record[HEAD_WORDS + i]);
    }
    for (uint32_t i = 0; i < work->extract->posts.count; i++)
        want_node(work, work->extract->posts.items[i].id);
    return true;
}

bool kerb_osm_is_inside(const struct kerb_box *box, struct kerb_osm_place place)
{
    double lon = place.lon / KERB_OSM_UNITS_PER_DEGREE;
    double lat = place.lat / KERB_OSM_UNITS_PER_DEGREE;
    return lat >= box->south && lat <= box->north &&
           (box->west < box->east ? lon >= box->west && lon <= box->east
                                  : lon >= box->west || lon <= box->east);
}

static bool keep_places(void *context, const int64_t *words, uint32_t count, struct kerb_error *error)
{
    struct work *work = context;
    for (uint32_t i = 0; i < count; i += PLACE_WORDS) {
        struct kerb_osm_place place;
        memcpy(&place, words + i, sizeof place);
        uint64_t bit = (uint64_t)place.id & work->filter_mask;
        if (work->filter[bit / 8] >> bit % 8 & 1 && (!work->box || kerb_osm_is_inside(work->box, place)) &&
            !KERB_PUSH(work->places, place))
            return KERB_NO_MEMORY(error);
    }
    return true;
}

static void sort_by_id(void *items, uint32_t count, size_t size)
{
    for (uint32_t i = 1; i < count; i++)
        if (kerb_compare_ids((char *)items + (i - 1) * size, (char *)items + i * size) > 0) {
            qsort(items, count, size, kerb_compare_ids);
            return;
        }
}

static const struct kerb_osm_place *find_place(struct work *work, int64_t id)
{
    const struct kerb_osm_place *places = work->places.items;
    if (work->next_place < work->places.count && places[work->next_place].id == id)
        return &places[work->next_place++];
    const struct kerb_osm_place *found = places;
    /* Which half is a toss-up, so it is not left to a branch. */
    for (uint32_t count = work->places.count; count > 1; count -= count / 2)
        found += (size_t)(found[count / 2 - 1].id < id) * (count / 2);
    if (!found || found->id != id)
        return NULL;
    work->next_place = (uint32_t)(found - places) + 1;
    return found;
}

static bool is_furniture(const struct kerb_building *building)
{
    return building->cover >= KERB_COVER_FURNITURE;
}

static struct kerb_building begin_building(struct kerb_osm_look look)
{
    return (struct kerb_building){.height = look.height, .cover = look.cover, .level = look.level};
}

/* Adds a ring, or all the points of furniture, in the file's units; or clears `whole`. False if memory ran
 * out. */
static bool add_ring(struct work *work, struct kerb_building *building, const int64_t *nodes, uint32_t count,
                     bool *whole)
{
    *whole = is_furniture(building) || (count > 3 && nodes[0] == nodes[count - 1]);
    count -= !is_furniture(building);
    for (uint32_t i = 0; *whole && i < count; i++) {
        const struct kerb_osm_place *place = find_place(work, nodes[i]);
        if (place && i == 0 && building->ring_count == 0) {
            building->x = place->lon;
            building->y = place->lat;
        }
        double reach =
            (building->cover == KERB_COVER_WOOD || building->cover == KERB_COVER_WATER ? widest_land
                                                                                       : widest) *
            KERB_OSM_UNITS_PER_DEGREE;
        *whole = place && fabs((double)(place->lon - building->x)) < reach &&
                 fabs((double)(place->lat - building->y)) < reach;
        if (*whole &&
            !KERB_PUSH(work->backdrop->corners, (struct kerb_offset){(int32_t)(place->lon - building->x),
                                                                     (int32_t)(place->lat - building->y)}))
            return false;
    }
    building->ring_count++;
    return KERB_PUSH(work->backdrop->rings, count);
}

static bool end_building(struct kerb_backdrop *backdrop, struct kerb_building building, uint32_t first_corner,
                         bool whole)
{
    if (whole)
        return KERB_PUSH(backdrop->buildings, building);
    backdrop->rings.count -= building.ring_count;
    backdrop->corners.count = first_corner;
    return true;
}

/* Carries the ring on by one of the records, which it takes out; or clears `whole`. */
static bool extend_ring(struct work *work, const int64_t **records, uint32_t *count, bool *whole)
{
    struct kerb_osm_words *ring = &work->ring;
    for (uint32_t i = 0; i < *count; i++) {
        const int64_t *nodes = records[i] + HEAD_WORDS;
        uint32_t last = head_of(records[i]).node_count - 1;
        bool forwards = ring->count == 0 || nodes[0] == ring->items[ring->count - 1];
        if (!forwards && nodes[last] != ring->items[ring->count - 1])
            continue;
        for (uint32_t k = ring->count > 0; k <= last; k++)
            if (!KERB_PUSH(*ring, nodes[forwards ? k : last - k]))
                return false;
        records[i] = records[--*count];
        return true;
    }
    *whole = false;
    return true;
}

static bool add_multipolygon(struct work *work, const struct kerb_osm_multipolygon *polygon,
                             const int64_t *sides)
{
    const int64_t *records[MOST_MEMBERS];
    uint32_t count = polygon->side_count;
    for (uint32_t i = 0; i < count; i++) {
        const struct kept *way =
            bsearch(sides + i, work->ways.items, work->ways.count, sizeof *way, kerb_compare_ids);
        if (!way)
            return true;
        records[i] = work->records.items + way->record;
    }
    struct kerb_building building = begin_building(polygon->look);
    uint32_t first_corner = work->backdrop->corners.count;
    struct kerb_osm_words *ring = &work->ring;
    bool whole = true;
    for (ring->count = 0; whole && (count > 0 || ring->count > 0);) {
        if (!extend_ring(work, records, &count, &whole))
            return false;
        if (!whole || ring->items[0] != ring->items[ring->count - 1])
            continue;
        if (!add_ring(work, &building, ring->items, ring->count, &whole))
            return false;
        ring->count = 0;
    }
    return end_building(work->backdrop, building, first_corner, whole);
}

static bool add_simple(struct work *work, struct kerb_osm_look look, const int64_t *nodes, uint32_t count)
{
    struct kerb_building building = begin_building(look);
    uint32_t first_corner = work->backdrop->corners.count;
    bool whole = true;
    return add_ring(work, &building, nodes, count, &whole) &&
           end_building(work->backdrop, building, first_corner, whole);
}

static bool add_buildings(struct work *work, struct kerb_osm_extract *extract)
{
    sort_by_id(work->places.items, work->places.count, sizeof *work->places.items);
    sort_by_id(work->ways.items, work->ways.count, sizeof *work->ways.items);
    sort_by_id(extract->multipolygons.items, extract->multipolygons.count,
               sizeof *extract->multipolygons.items);
    bool ok = true;
    for (uint32_t i = 0; ok && i < work->ways.count; i++) {
        const int64_t *record = work->records.items + work->ways.items[i].record;
        struct outline head = head_of(record);
        if (isnan(head.look.height) || (i > 0 && work->ways.items[i - 1].id == head.id))
            continue;
        ok = add_simple(work, head.look, record + HEAD_WORDS, head.node_count);
    }
    sort_by_id(extract->posts.items, extract->posts.count, sizeof *extract->posts.items);
    for (uint32_t i = 0; ok && i < extract->posts.count; i++) {
        const struct kerb_osm_post *post = &extract->posts.items[i];
        if (i == 0 || post[-1].id != post->id)
            ok = add_simple(work, post->look, &post->id, 1);
    }
    for (uint32_t i = 0; ok && work->ways.count > 0 && i < extract->multipolygons.count; i++) {
        const struct kerb_osm_multipolygon *polygon = &extract->multipolygons.items[i];
        if (i == 0 || polygon[-1].id != polygon->id)
            ok = add_multipolygon(work, polygon, extract->sides.items + polygon->first_side);
    }
    return ok;
}

bool kerb_osm_gather_buildings(struct kerb_osm_extract *extract, const struct kerb_box *box,
                               struct kerb_backdrop *backdrop, struct kerb_error *error)
{
    struct work work = {.extract = extract, .box = box, .backdrop = backdrop};
    bool ok = true;
    for (uint32_t i = 0, unused = 0; ok && i < extract->settled_sides; i++)
        ok = kerb_id_map_add(&work.members, extract->sides.items[i], &unused);
    ok = (ok || KERB_NO_MEMORY(error)) && kerb_spool_replay(&extract->outlines, keep_outlines, &work, error);
    kerb_spool_free(&extract->outlines);
    ok = ok && (make_filter(&work) || KERB_NO_MEMORY(error)) &&
         (work.ways.count + extract->posts.count == 0 ||
          kerb_spool_replay(&extract->nodes, keep_places, &work, error)) &&
         (add_buildings(&work, extract) || KERB_NO_MEMORY(error));
    kerb_id_map_free(&work.members);
    free(work.filter);
    free(work.records.items);
    free(work.ring.items);
    free(work.ways.items);
    free(work.places.items);
    return ok;
}

/* Centimetres for each of the file's units east and north. */
struct slope {
    struct kerb_vec lonlat, east, north;
};

static bool measure_slope(struct kerb_projection *projection, struct kerb_vec lonlat, struct slope *slope)
{
    const double scale = 100 / (slope_step * KERB_OSM_UNITS_PER_DEGREE);
    struct kerb_vec at[] = {lonlat, {lonlat.x + slope_step, lonlat.y}, {lonlat.x, lonlat.y + slope_step}};
    if (!kerb_projection_from_lonlat(projection, at, KERB_COUNT_OF(at)))
        return false;
    *slope = (struct slope){lonlat, kerb_along((struct kerb_vec){0, 0}, kerb_minus(at[1], at[0]), scale),
                            kerb_along((struct kerb_vec){0, 0}, kerb_minus(at[2], at[0]), scale)};
    return true;
}

bool kerb_osm_project_buildings(struct kerb_backdrop *backdrop, const char *crs, struct kerb_error *error)
{
    const double farthest = 1e8;   /* m */
    const double steepest = 100.0; /* cm a unit, which is about 1 where a CRS is true */
    if (backdrop->buildings.count == 0)
        return true;
    struct kerb_projection *projection = kerb_projection_open(crs, error);
    if (!projection)
        return false;
    struct slope slope = {.lonlat = {INFINITY, INFINITY}};
    struct kerb_backdrop all = *backdrop;
    backdrop->buildings.count = backdrop->rings.count = backdrop->corners.count = 0;
    for (uint32_t i = 0, ring = 0, corner = 0; i < all.buildings.count; i++) {
        struct kerb_building building = all.buildings.items[i];
        struct kerb_vec at = {(double)building.x / KERB_OSM_UNITS_PER_DEGREE,
                              (double)building.y / KERB_OSM_UNITS_PER_DEGREE};
        bool kept =
            (kerb_distance(at, slope.lonlat) < slope_reach || measure_slope(projection, at, &slope)) &&
            kerb_projection_from_lonlat(projection, &at, 1) && kerb_norm(at) < farthest &&
            kerb_norm(slope.east) + kerb_norm(slope.north) < steepest;
        uint32_t end = corner;
        for (uint32_t k = 0; k < building.ring_count; k++, ring++) {
            end += all.rings.items[ring];
            if (kept)
                backdrop->rings.items[backdrop->rings.count++] = all.rings.items[ring];
        }
        for (; kept && corner < end; corner++) {
            struct kerb_offset from = all.corners.items[corner];
            struct kerb_vec to = {from.x * slope.east.x + from.y * slope.north.x,
                                  from.x * slope.east.y + from.y * slope.north.y};
            /* A wood is too large for one slope to serve. */
            struct kerb_vec exact = {(double)(building.x + from.x) / KERB_OSM_UNITS_PER_DEGREE,
                                     (double)(building.y + from.y) / KERB_OSM_UNITS_PER_DEGREE};
            if (building.cover != KERB_COVER_BUILDING && !is_furniture(&building) &&
                kerb_projection_from_lonlat(projection, &exact, 1))
                to = (struct kerb_vec){100 * (exact.x - at.x), 100 * (exact.y - at.y)};
            backdrop->corners.items[backdrop->corners.count++] =
                (struct kerb_offset){(int32_t)lrint(to.x), (int32_t)lrint(to.y)};
        }
        corner = end;
        if (!kept)
            continue;
        building.x = llrint(at.x * 100);
        building.y = llrint(at.y * 100);
        backdrop->buildings.items[backdrop->buildings.count++] = building;
    }
    kerb_projection_close(projection);
    return true;
}

static bool add_furniture(struct kerb_backdrop *backdrop, const struct kerb_building *gathered,
                          const struct kerb_offset *points, uint32_t count)
{
    bool ok = KERB_PUSH(backdrop->furniture,
                        (struct kerb_furniture){gathered->x, gathered->y, count, gathered->height,
                                                (uint8_t)(gathered->cover - KERB_COVER_FURNITURE)});
    for (uint32_t i = 0; ok && i < count; i++)
        ok = KERB_PUSH(backdrop->furniture_points, points[i]);
    return ok;
}

bool kerb_osm_sort_backdrop(const struct kerb_osm_extract *extract, struct kerb_backdrop *backdrop,
                            struct kerb_scene *scene)
{
    struct kerb_backdrop all = *backdrop;
    backdrop->buildings.count = backdrop->rings.count = backdrop->corners.count = 0;
    const uint32_t *rings = all.rings.items;
    const struct kerb_offset *corners = all.corners.items;
    bool ok = true;
    for (uint32_t i = 0; ok && i < all.buildings.count; i++) {
        struct kerb_building building = all.buildings.items[i];
        uint32_t count = 0;
        for (uint32_t ring = 0; ring < building.ring_count; ring++)
            count += rings[ring];
        if (building.cover == KERB_COVER_SQUARE) {
            ok = kerb_osm_add_square(scene, extract, &building, rings, corners);
        } else if (is_furniture(&building)) {
            ok = add_furniture(backdrop, &building, corners, count);
        } else {
            memmove(backdrop->rings.items + backdrop->rings.count, rings,
                    building.ring_count * sizeof *rings);
            memmove(backdrop->corners.items + backdrop->corners.count, corners, count * sizeof *corners);
            backdrop->rings.count += building.ring_count;
            backdrop->corners.count += count;
            backdrop->buildings.items[backdrop->buildings.count++] = building;
        }
        rings += building.ring_count;
        corners += count;
    }
    return ok;
}
