/* Brings buildings and their nodes together from the spools. Only the nodes that buildings may need come into
 * memory, and the result does not depend on the order of the file. An outline that is not whole is left out.
 */
#include "import/osm/extract.h"

#include "base/algorithms/order.h"
#include "geom/projection.h"

#include <stdlib.h>
#include <string.h>

static const double storey = 3;          /* m */
static const double foot = 0.3048;       /* m */
static const double widest = 0.1;        /* degrees: nothing larger is a building */
static const double widest_land = 5;     /* degrees */
static const double slope_reach = 0.02;  /* degrees over which one slope of the projection serves */
static const double slope_step = 0.0001; /* degrees */

/* The head of a record of the outlines' spool. Its nodes' ids follow. */
struct outline {
    int64_t id;
    uint32_t node_count;
    float height;  /* m; NaN if the way is no building itself */
    int64_t cover; /* enum kerb_cover */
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

static float read_height(const struct kerb_tags *tags, uint8_t cover)
{
    if (cover != KERB_COVER_BUILDING)
        return 0;
    if (!kerb_tag_exists(tags, KERB_KEY_BUILDING) || kerb_tag_among(tags, KERB_KEY_BUILDING, "no"))
        return NAN;
    const char *height = kerb_tag(tags, KERB_KEY_HEIGHT);
    const char *levels = kerb_tag(tags, KERB_KEY_BUILDING_LEVELS);
    double metres = 0;
    if (kerb_value_number(&height, &metres))
        metres *= *height == '\'' || *height == 'f' ? foot : 1;
    else
        metres = kerb_value_number(&levels, &metres) ? metres * storey : 0;
    return metres <= KERB_TALLEST_BUILDING ? (float)metres : 0;
}

bool kerb_osm_add_outline(struct kerb_osm_extract *extract, int64_t id, const struct kerb_tags *tags,
                          const int64_t *nodes, size_t node_count, struct kerb_error *error)
{
    if (!extract->wants_buildings || node_count < 2)
        return true;
    bool square = kerb_osm_is_square(extract, tags, KERB_OSM_WAY);
    /* A footway may be the side of a square. */
    if (!square && kerb_tag_exists(tags, KERB_KEY_HIGHWAY) &&
        !kerb_tag_among(tags, KERB_KEY_HIGHWAY, "pedestrian footway steps"))
        return true;
    uint8_t cover = square ? KERB_COVER_SQUARE : read_cover(extract, tags);
    struct outline head = {id, (uint32_t)node_count, read_height(tags, cover), cover};
    if (square && !kerb_osm_note_square(extract, id, tags, &head.height))
        return KERB_NO_MEMORY(error);
    int64_t *record = kerb_spool_append(&extract->outlines, HEAD_WORDS + node_count, error);
    if (!record)
        return false;
    memcpy(record, &head, sizeof head);
    memcpy(record + HEAD_WORDS, nodes, node_count * sizeof *nodes);
    return true;
}

bool kerb_osm_add_multipolygon(struct kerb_osm_extract *extract, int64_t id, const struct kerb_tags *tags)
{
    bool square = kerb_osm_is_square(extract, tags, KERB_OSM_RELATION);
    uint8_t cover = square ? KERB_COVER_SQUARE : read_cover(extract, tags);
    struct kerb_osm_multipolygon polygon = {id, extract->settled_sides,
                                            extract->sides.count - extract->settled_sides,
                                            read_height(tags, cover), cover};
    if (!isnan(polygon.height) && polygon.side_count > 0 && polygon.side_count <= MOST_MEMBERS &&
        kerb_tag_among(tags, KERB_KEY_TYPE, "multipolygon")) {
        if ((square && !kerb_osm_note_square(extract, id, tags, &polygon.height)) ||
            !KERB_PUSH(extract->multipolygons, polygon))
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
        if ((isnan(head.height) && kerb_id_map_find(&work->members, head.id) == KERB_NONE) ||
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

static bool make_filter(struct work *work)
{
    uint64_t bits = FILTER_BITS_A_NODE;
    while (bits < (uint64_t)work->records.count * FILTER_BITS_A_NODE)
        bits *= 2;
    work->filter_mask = bits - 1;
    if (!KERB_ALLOCATE(work->filter, bits / 8))
        return false;
    for (uint32_t way = 0; way < work->ways.count; way++) {
        const int64_t *record = work->records.items + work->ways.items[way].record;
        for (uint32_t i = 0, count = head_of(record).node_count; i < count; i++) {
            uint64_t bit = (uint64_t)record[HEAD_WORDS + i] & work->filter_mask;
            work->filter[bit / 8] |= (uint8_t)(1U << bit % 8);
        }
    }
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

/* Adds a ring, in the file's units, or clears `whole`. False if memory ran out. */
static bool add_ring(struct work *work, struct kerb_building *building, const int64_t *nodes, uint32_t count,
                     bool *whole)
{
    *whole = count > 3 && nodes[0] == nodes[count - 1];
    for (uint32_t i = 0; *whole && i + 1 < count; i++) {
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
    return KERB_PUSH(work->backdrop->rings, count - 1);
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
    struct kerb_building building = {.height = polygon->height, .cover = polygon->cover};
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
        if (isnan(head.height) || (i > 0 && work->ways.items[i - 1].id == head.id))
            continue;
        struct kerb_building building = {.height = head.height, .cover = (uint8_t)head.cover};
        uint32_t first_corner = work->backdrop->corners.count;
        bool whole = true;
        ok = add_ring(work, &building, record + HEAD_WORDS, head.node_count, &whole) &&
             end_building(work->backdrop, building, first_corner, whole);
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
         (work.ways.count == 0 || kerb_spool_replay(&extract->nodes, keep_places, &work, error)) &&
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
            if (building.cover != KERB_COVER_BUILDING && kerb_projection_from_lonlat(projection, &exact, 1))
                to = (struct kerb_vec){100 * (exact.x - at.x), 100 * (exact.y - at.y)};
            backdrop->corners.items[backdrop->corners.count++] =
                (struct kerb_offset){(int32_t)lrint(to.x), (int32_t)lrint(to.y)};
        }
        corner = end;
        if (kept)
            backdrop->buildings.items[backdrop->buildings.count++] = (struct kerb_building){
                llrint(at.x * 100), llrint(at.y * 100), building.ring_count, building.height, building.cover};
    }
    kerb_projection_close(projection);
    return true;
}
