/* Brings footways and crossings together with their nodes. Only those nodes come into memory, and the result
 * does not depend on the order of the file. A footway is cut where a node is missing or outside the box. */
#include "import/osm/extract.h"

#include "base/algorithms/order.h"
#include "base/limits.h"
#include "geom/projection.h"
#include "net/stream_tables.h"

#include <stdlib.h>
#include <string.h>

/* The head of a record of the footways' spool. Its nodes' ids follow, and then its name. */
struct head {
    int64_t id;
    struct kerb_footway line; /* with a point for each node, and no name */
    uint64_t name_size;       /* bytes, with the zero; 0 if it has none */
};

enum {
    HEAD_WORDS = sizeof(struct head) / sizeof(int64_t),
    PLACE_WORDS = sizeof(struct kerb_osm_place) / sizeof(int64_t)
};

struct kept {
    int64_t id;
    uint32_t record; /* offset in `records` */
};

struct work {
    const struct kerb_osm_extract *extract;
    const struct kerb_box *box;
    struct kerb_id_map wanted;     /* from a node's id to its place */
    struct kerb_vec *places;       /* degrees, and then metres; infinite if there is none */
    bool *barred;                  /* by place */
    struct kerb_osm_words records; /* as spooled, but with each node's place for its id */
    struct KERB_ARRAY(struct kept) ways;
};

static uint32_t words_of(const struct head *head)
{
    return HEAD_WORDS + head->line.point_count +
           (uint32_t)((head->name_size + sizeof(int64_t) - 1) / sizeof(int64_t));
}

bool kerb_osm_add_footway(struct kerb_osm_extract *extract, int64_t id, const struct kerb_tags *tags,
                          const int64_t *nodes, size_t node_count, struct kerb_error *error)
{
    if (!extract->footways || node_count < 2 || !kerb_tag_exists(tags, KERB_KEY_HIGHWAY))
        return true;
    const struct kerb_tagged way = {tags, "way", id, .warnings = extract->warnings};
    if (!kerb_is_footway(tags)) {
        struct kerb_pavement_tag tag = kerb_read_pavements(&way);
        return !(tag.left || tag.right) || KERB_PUSH(extract->footways->pavements, tag) ||
               KERB_NO_MEMORY(error);
    }
    const char *name = kerb_tag(tags, KERB_KEY_NAME);
    struct head head = {id, kerb_read_footway(&way), *name ? strlen(name) + 1 : 0};
    head.line.point_count = (uint32_t)node_count;
    int64_t *record = kerb_spool_append(&extract->footway_spool, words_of(&head), error);
    if (!record)
        return false;
    record[words_of(&head) - 1] = 0;
    memcpy(record, &head, sizeof head);
    memcpy(record + HEAD_WORDS, nodes, node_count * sizeof *nodes);
    memcpy(record + HEAD_WORDS + node_count, name, head.name_size);
    return true;
}

static struct head head_of(const int64_t *record)
{
    struct head head;
    memcpy(&head, record, sizeof head);
    return head;
}

static bool keep_ways(void *context, const int64_t *words, uint32_t count, struct kerb_error *error)
{
    struct work *work = context;
    for (uint32_t at = 0, size = 0; at < count; at += size) {
        struct head head = head_of(words + at);
        size = words_of(&head);
        if (!kerb_osm_is_near(work->extract, work->box, words + at + HEAD_WORDS, head.line.point_count))
            continue;
        uint32_t start = work->records.count;
        if (!KERB_RESIZE(work->records, (size_t)start + size) ||
            !KERB_PUSH(work->ways, (struct kept){head.id, start}))
            return KERB_NO_MEMORY(error);
        memcpy(work->records.items + start, words + at, size * sizeof *words);
        for (uint32_t i = HEAD_WORDS; i < HEAD_WORDS + head.line.point_count; i++) {
            uint32_t place = work->wanted.count;
            if (!kerb_id_map_add(&work->wanted, words[at + i], &place))
                return KERB_NO_MEMORY(error);
            work->records.items[start + i] = place;
        }
    }
    return true;
}

static bool keep_places(void *context, const int64_t *words, uint32_t count, struct kerb_error *error)
{
    (void)error;
    struct work *work = context;
    for (uint32_t i = 0; i < count; i += PLACE_WORDS) {
        struct kerb_osm_place place;
        memcpy(&place, words + i, sizeof place);
        uint32_t index = kerb_id_map_find(&work->wanted, place.id);
        if (index != KERB_NONE && (!work->box || kerb_osm_is_inside(work->box, place)))
            work->places[index] = (struct kerb_vec){place.lon, place.lat};
    }
    return true;
}

/* Sorts them and drops the repeats. Returns how many are left. */
static uint32_t sort_once_each(void *items, uint32_t count, size_t size)
{
    char *bytes = items;
    uint32_t kept = count > 0;
    if (count > 0)
        qsort(items, count, size, kerb_compare_ids);
    for (uint32_t i = 1; i < count; i++)
        if (kerb_compare_ids(bytes + (kept - 1) * size, bytes + i * size) != 0)
            memmove(bytes + kept++ * size, bytes + i * size, size);
    return kept;
}

static struct kerb_foot_point point_of(struct kerb_vec place, bool barred)
{
    return (struct kerb_foot_point){llrint(place.x), llrint(place.y), barred};
}

static bool add_line(struct kerb_footways *footways, struct kerb_footway line, const char *name)
{
    line.name = name ? strdup(name) : NULL;
    if ((line.name || !name) && KERB_PUSH(footways->lines, line))
        return true;
    free(line.name);
    return false;
}

static bool add_way(const struct work *work, const int64_t *record, struct kerb_footways *footways)
{
    struct head head = head_of(record);
    const int64_t *places = record + HEAD_WORDS;
    const char *name = head.name_size ? (const char *)(places + head.line.point_count) : NULL;
    struct kerb_footway line = head.line;
    line.point_count = 0;
    for (uint32_t i = 0; i <= head.line.point_count; i++) {
        if (i < head.line.point_count && isfinite(work->places[places[i]].x)) {
            if (!KERB_PUSH(footways->points, point_of(work->places[places[i]], work->barred[places[i]])))
                return false;
            line.point_count++;
            continue;
        }
        footways->points.count -= line.point_count == 1;
        if (line.point_count > 1 && !add_line(footways, line, name))
            return false;
        line.point_count = 0;
    }
    return true;
}

static void find_barriers(struct work *work)
{
    for (uint32_t i = 0; i < work->extract->marked.count; i++) {
        const struct kerb_osm_marked *node = &work->extract->marked.items[i];
        uint32_t place = kerb_id_map_find(&work->wanted, node->id);
        if (place != KERB_NONE && node->barred & KERB_KIND_BIT(KERB_PEDESTRIAN))
            work->barred[place] = true;
    }
}

static bool add_all(struct work *work, struct kerb_osm_extract *extract)
{
    struct kerb_footways *footways = extract->footways;
    bool ok = true;
    find_barriers(work);
    work->ways.count = sort_once_each(work->ways.items, work->ways.count, sizeof *work->ways.items);
    for (uint32_t i = 0; ok && i < work->ways.count; i++)
        ok = add_way(work, work->records.items + work->ways.items[i].record, footways);
    for (uint32_t i = 0; ok && i < extract->crossings.count; i++) {
        const struct kerb_osm_crossing *crossing = &extract->crossings.items[i];
        struct kerb_vec place = work->places[kerb_id_map_find(&work->wanted, crossing->id)];
        ok = !isfinite(place.x) ||
             KERB_PUSH(footways->crossings,
                       (struct kerb_mapped_crossing){point_of(place, false), crossing->type});
    }
    return ok;
}

bool kerb_osm_gather_footways(struct kerb_osm_extract *extract, const struct kerb_box *box,
                              struct kerb_error *error)
{
    struct kerb_footways *footways = extract->footways;
    struct work work = {.extract = extract, .box = box};
    footways->pavements.count = sort_once_each(footways->pavements.items, footways->pavements.count,
                                               sizeof *footways->pavements.items);
    extract->crossings.count =
        sort_once_each(extract->crossings.items, extract->crossings.count, sizeof *extract->crossings.items);
    bool ok = kerb_spool_replay(&extract->footway_spool, keep_ways, &work, error);
    kerb_spool_free(&extract->footway_spool);
    for (uint32_t i = 0; ok && i < extract->crossings.count; i++) {
        uint32_t place = work.wanted.count;
        ok = kerb_id_map_add(&work.wanted, extract->crossings.items[i].id, &place) || KERB_NO_MEMORY(error);
    }
    ok = ok &&
         ((KERB_ALLOCATE(work.places, work.wanted.count) && KERB_ALLOCATE(work.barred, work.wanted.count)) ||
          KERB_NO_MEMORY(error));
    for (uint32_t i = 0; ok && i < work.wanted.count; i++)
        work.places[i].x = INFINITY;
    ok = ok && (work.wanted.count == 0 || kerb_spool_replay(&extract->nodes, keep_places, &work, error)) &&
         (add_all(&work, extract) || KERB_NO_MEMORY(error));
    kerb_id_map_free(&work.wanted);
    free(work.places);
    free(work.barred);
    free(work.records.items);
    free(work.ways.items);
    return ok;
}

static bool project(struct kerb_projection *projection, struct kerb_foot_point *point)
{
    struct kerb_vec at = {(double)point->x / KERB_OSM_UNITS_PER_DEGREE,
                          (double)point->y / KERB_OSM_UNITS_PER_DEGREE};
    if (!kerb_projection_from_lonlat(projection, &at, 1) || !(kerb_norm(at) < KERB_FARTHEST))
        return false;
    *point = (struct kerb_foot_point){llrint(at.x * 100), llrint(at.y * 100), point->barred};
    return true;
}

bool kerb_osm_project_footways(struct kerb_footways *footways, const char *crs, struct kerb_error *error)
{
    if (footways->lines.count == 0 && footways->crossings.count == 0)
        return true;
    struct kerb_projection *projection = kerb_projection_open(crs, error);
    if (!projection)
        return false;
    struct kerb_footways all = *footways;
    footways->lines.count = footways->points.count = footways->crossings.count = 0;
    for (uint32_t i = 0, first = 0; i < all.lines.count; i++) {
        struct kerb_footway line = all.lines.items[i];
        bool whole = true;
        for (uint32_t k = 0; k < line.point_count; k++) {
            struct kerb_foot_point point = all.points.items[first++];
            whole &= project(projection, &point);
            footways->points.items[footways->points.count + k] = point;
        }
        if (whole) {
            footways->lines.items[footways->lines.count++] = line;
            footways->points.count += line.point_count;
        } else {
            free(line.name);
        }
    }
    for (uint32_t i = 0; i < all.crossings.count; i++)
        if (project(projection, &all.crossings.items[i].at))
            footways->crossings.items[footways->crossings.count++] = all.crossings.items[i];
    kerb_projection_close(projection);
    return true;
}
