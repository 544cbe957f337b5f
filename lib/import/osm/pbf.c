/* Reads OSM PBF a round of frames at a time. Threads decode a round's frames at once, and their contents are
 * taken in order. Every size is checked before it is allocated, and every index before it is used. */
#include "import/osm/extract.h"

#include "base/limits.h"
#include "geom/projection.h"
#include "import/osm/pbf.pb-c.h"

#include <inttypes.h>
#include <omp.h>
#include <stdalign.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#define NANODEGREES 1e9 /* in a degree */

enum {
    SLAB_SIZE = 1 << 20,
    ROUND_SIZE = 4 << 20, /* bytes of memory at which a round takes no more frames */
    ROUND_FRAMES = 256,
    MOST_DECODERS = 4 /* more would only wait for their turn */
};

/* Decoding a block makes tens of thousands of small allocations, which all end together. */
struct slab {
    struct slab *next;
    size_t size, used;
    alignas(max_align_t) unsigned char bytes[];
};

struct arena {
    struct slab *first, *current;
    size_t asked; /* bytes since it was emptied */
};

/* A header or a block, as it is in the file. */
struct frame {
    uint64_t offset;
    const Kerb__Pbf__Payload *payload;
    bool is_header;
};

struct round {
    struct kerb_input *input;
    struct kerb_error error; /* of the frame after the last */
    struct arena arena;
    struct frame frames[ROUND_FRAMES];
    uint32_t count;
    uint64_t offset, inflated; /* bytes read, and bytes that they have given */
    bool has_header, ended;
    bool input_failed; /* and the error already names it */
};

/* One thread's frame. Decoding leaves the extract alone. */
struct reader {
    struct kerb_osm_extract *extract;
    struct kerb_error *error;
    struct arena arena;
    const Kerb__Pbf__Header *header;
    const Kerb__Pbf__Block *block;
    uint8_t *keys; /* the enum kerb_key that each of the block's strings spells */
    struct kerb_tags tags;
};

static void *arena_allocate(void *context, size_t size)
{
    struct arena *arena = context;
    size = (size + alignof(max_align_t) - 1) & ~(alignof(max_align_t) - 1);
    arena->asked += size;
    if (arena->asked > KERB_LARGEST_PBF_BLOCK)
        return NULL;
    struct slab **link = arena->current ? &arena->current : &arena->first;
    while (*link && (*link)->size - (*link)->used < size)
        link = &(*link)->next;
    if (!*link) {
        size_t room = size > SLAB_SIZE ? size : SLAB_SIZE;
        *link = malloc(sizeof **link + room);
        if (!*link)
            return NULL;
        **link = (struct slab){.size = room};
    }
    struct slab *slab = arena->current = *link;
    slab->used += size;
    return slab->bytes + slab->used - size;
}

static void arena_ignore(void *context, void *pointer)
{
    (void)context, (void)pointer;
}

/* Keeps the slabs of the usual size for their next use, if `keep`. */
static void arena_empty(struct arena *arena, bool keep)
{
    for (struct slab **link = &arena->first; *link;) {
        struct slab *slab = *link;
        slab->used = 0;
        if (keep && slab->size == SLAB_SIZE) {
            link = &slab->next;
        } else {
            *link = slab->next;
            free(slab);
        }
    }
    arena->current = NULL;
    arena->asked = 0;
}

static ProtobufCAllocator allocator_of(struct arena *arena)
{
    return (ProtobufCAllocator){arena_allocate, arena_ignore, arena};
}

static bool damaged(struct kerb_error *error, const char *what)
{
    return KERB_FAIL(error, "the PBF data is damaged (%s): download it again", what);
}

/* Adds a step as the format does, wrapping round. */
static int64_t advance(int64_t value, int64_t step)
{
    return (int64_t)((uint64_t)value + (uint64_t)step);
}

static struct kerb_vec position(const Kerb__Pbf__Block *block, int64_t lon, int64_t lat)
{
    return (struct kerb_vec){((double)block->lon_offset + block->granularity * (double)lon) / NANODEGREES,
                             ((double)block->lat_offset + block->granularity * (double)lat) / NANODEGREES};
}

static bool read_tag(struct reader *reader, uint32_t key, uint32_t value)
{
    const Kerb__Pbf__Strings *strings = reader->block->strings;
    if (key >= strings->n_items || value >= strings->n_items)
        return damaged(reader->error, "a tag is not in the string table");
    if (reader->keys[key] != KERB_KEY_COUNT)
        kerb_tags_set(&reader->tags, reader->keys[key], (const char *)strings->items[value].data,
                      strings->items[value].len);
    return true;
}

static bool read_tags(struct reader *reader, const uint32_t *keys, size_t key_count, const uint32_t *values,
                      size_t value_count)
{
    kerb_tags_clear(&reader->tags);
    bool ok = key_count == value_count || damaged(reader->error, "keys and values differ in number");
    for (size_t i = 0; ok && i < key_count; i++)
        ok = read_tag(reader, keys[i], values[i]);
    return ok;
}

#define READ_TAGS(reader, object)                                                                            \
    read_tags(reader, (object)->keys, (object)->n_keys, (object)->values, (object)->n_values)

static bool add_node(struct reader *reader, int64_t id, int64_t lon, int64_t lat)
{
    return kerb_osm_add_place(reader->extract, id, position(reader->block, lon, lat), reader->error) &&
           kerb_osm_add_node_tags(reader->extract, id, &reader->tags, reader->error);
}

static bool read_dense_nodes(struct reader *reader, const Kerb__Pbf__DenseNodes *nodes)
{
    if (nodes->n_lat_steps != nodes->n_id_steps || nodes->n_lon_steps != nodes->n_id_steps)
        return damaged(reader->error, "ids and positions differ in number");
    int64_t id = 0;
    int64_t lon = 0;
    int64_t lat = 0;
    size_t tag = 0;
    for (size_t i = 0; i < nodes->n_id_steps; i++, tag++) {
        id = advance(id, nodes->id_steps[i]);
        lon = advance(lon, nodes->lon_steps[i]);
        lat = advance(lat, nodes->lat_steps[i]);
        kerb_tags_clear(&reader->tags);
        for (; tag + 1 < nodes->n_tags && nodes->tags[tag] != 0; tag += 2) {
            if (!read_tag(reader, nodes->tags[tag], nodes->tags[tag + 1]))
                return false;
        }
        if (!add_node(reader, id, lon, lat))
            return false;
    }
    return true;
}

/* A node that the writer lacked has a position off the globe. */
static bool read_way_places(struct reader *reader, const Kerb__Pbf__Way *way)
{
    if (way->n_lon_steps != way->n_node_steps || way->n_lat_steps != way->n_node_steps)
        return damaged(reader->error, "a way's nodes and positions differ in number");
    int64_t lon = 0;
    int64_t lat = 0;
    for (size_t i = 0; i < way->n_node_steps; i++) {
        lon = advance(lon, way->lon_steps[i]);
        lat = advance(lat, way->lat_steps[i]);
        struct kerb_vec lonlat = position(reader->block, lon, lat);
        if (fabs(lonlat.y) <= 90 &&
            !kerb_osm_add_place(reader->extract, way->node_steps[i], lonlat, reader->error))
            return false;
    }
    return true;
}

static bool read_way(struct reader *reader, Kerb__Pbf__Way *way)
{
    for (size_t i = 1; i < way->n_node_steps; i++)
        way->node_steps[i] = advance(way->node_steps[i - 1], way->node_steps[i]);
    return READ_TAGS(reader, way) && (way->n_lat_steps == 0 || read_way_places(reader, way)) &&
           kerb_osm_add_way(reader->extract, way->id, &reader->tags, way->node_steps, way->n_node_steps,
                            reader->error);
}

static bool read_relation(struct reader *reader, const Kerb__Pbf__Relation *relation)
{
    const Kerb__Pbf__Strings *strings = reader->block->strings;
    if (relation->n_roles != relation->n_member_steps || relation->n_types != relation->n_member_steps)
        return damaged(reader->error, "a relation's members and roles differ in number");
    int64_t id = 0;
    for (size_t i = 0; i < relation->n_member_steps; i++) {
        id = advance(id, relation->member_steps[i]);
        if (relation->roles[i] >= strings->n_items || relation->types[i] > KERB_OSM_RELATION)
            return damaged(reader->error, "a member has no such role or type");
        const ProtobufCBinaryData *role = &strings->items[relation->roles[i]];
        if (role->len > 0 && !kerb_osm_add_member(reader->extract, relation->types[i], id,
                                                  (const char *)role->data, role->len, reader->error))
            return false;
    }
    return READ_TAGS(reader, relation) &&
           kerb_osm_add_relation(reader->extract, relation->id, &reader->tags, reader->error);
}

static bool read_group(struct reader *reader, const Kerb__Pbf__Group *group)
{
    bool ok = !group->dense || read_dense_nodes(reader, group->dense);
    for (size_t i = 0; ok && i < group->n_nodes; i++) {
        const Kerb__Pbf__Node *node = group->nodes[i];
        ok = READ_TAGS(reader, node) && add_node(reader, node->id, node->lon, node->lat);
    }
    for (size_t i = 0; ok && i < group->n_ways; i++)
        ok = read_way(reader, group->ways[i]);
    for (size_t i = 0; ok && i < group->n_relations; i++)
        ok = read_relation(reader, group->relations[i]);
    return ok;
}

static bool decode_block(struct reader *reader, ProtobufCBinaryData content)
{
    ProtobufCAllocator allocator = allocator_of(&reader->arena);
    const Kerb__Pbf__Block *block = kerb__pbf__block__unpack(&allocator, content.len, content.data);
    if (!block || block->granularity <= 0)
        return damaged(reader->error, "a block cannot be decoded");
    reader->block = block;
    reader->keys = arena_allocate(&reader->arena, block->strings->n_items);
    if (!reader->keys)
        return KERB_NO_MEMORY(reader->error);
    for (size_t i = 0; i < block->strings->n_items; i++) {
        const ProtobufCBinaryData *text = &block->strings->items[i];
        reader->keys[i] = (uint8_t)kerb_key_find((const char *)text->data, text->len);
    }
    return true;
}

static bool read_block(struct reader *reader)
{
    bool ok = true;
    for (size_t i = 0; ok && i < reader->block->n_groups; i++)
        ok = read_group(reader, reader->block->groups[i]);
    return ok;
}

static bool decode_header(struct reader *reader, ProtobufCBinaryData content)
{
    ProtobufCAllocator allocator = allocator_of(&reader->arena);
    reader->header = kerb__pbf__header__unpack(&allocator, content.len, content.data);
    return reader->header || damaged(reader->error, "the header cannot be decoded");
}

static bool read_header(struct reader *reader)
{
    const Kerb__Pbf__Header *header = reader->header;
    for (size_t i = 0; i < header->n_required_features; i++) {
        const char *feature = header->required_features[i];
        if (strcmp(feature, "HistoricalInformation") == 0)
            return KERB_FAIL(reader->error, KERB_OSM_HISTORY);
        if (!kerb_value_among(feature, strlen(feature), "OsmSchema-V0.6 DenseNodes LocationsOnWays"))
            return KERB_FAIL(reader->error,
                             "it requires the unknown PBF feature \"%.60s\": rewrite it with "
                             "`osmium cat`",
                             feature);
    }
    static const char copyright[] = "copyright=";
    for (size_t i = 0; i < header->n_optional_features; i++) {
        const char *feature = header->optional_features[i];
        if (strncmp(feature, copyright, strlen(copyright)) == 0 &&
            !kerb_osm_add_copyright(reader->extract, feature + strlen(copyright), reader->error))
            return false;
    }
    const Kerb__Pbf__Bounds *bounds = header->bounds;
    if (bounds && bounds->west < bounds->east && bounds->south < bounds->north) {
        struct kerb_vec low = {(double)bounds->west / NANODEGREES, (double)bounds->south / NANODEGREES};
        struct kerb_vec high = {(double)bounds->east / NANODEGREES, (double)bounds->north / NANODEGREES};
        kerb_box_include(&reader->extract->bounds, low, 0);
        kerb_box_include(&reader->extract->bounds, high, 0);
    }
    return true;
}

static const char *name_compression(const Kerb__Pbf__Payload *payload)
{
    if (payload->has_lzma || payload->has_bzip2)
        return payload->has_lzma ? "LZMA" : "bzip2";
    if (payload->has_lz4 || payload->has_zstd)
        return payload->has_lz4 ? "LZ4" : "Zstandard";
    return "an unknown method";
}

/* If `ended` is not NULL, it is set where the input ends before the first byte. */
static bool read_bytes(struct round *round, size_t size, ProtobufCBinaryData *bytes, bool *ended)
{
    bytes->data = arena_allocate(&round->arena, size);
    if (!bytes->data)
        return KERB_NO_MEMORY(&round->error);
    round->input_failed = !kerb_input_read(round->input, bytes->data, size, &bytes->len, &round->error);
    if (round->input_failed)
        return false;
    round->offset += bytes->len;
    if (ended && bytes->len == 0)
        *ended = true;
    else if (bytes->len < size)
        return KERB_FAIL(&round->error, "the file is cut short: download it again");
    return true;
}

static bool check_payload(struct round *round, const Kerb__Pbf__Payload *payload)
{
    if (!payload)
        return damaged(&round->error, "a blob cannot be decoded");
    if (payload->has_raw)
        return true;
    if (!payload->has_zlib)
        return KERB_FAIL(&round->error,
                         "a blob is compressed with %s, and only zlib is read: rewrite the file "
                         "with `osmium cat`",
                         name_compression(payload));
    if (payload->raw_size < 0 || payload->raw_size > KERB_LARGEST_PBF_PAYLOAD)
        return damaged(&round->error, "a blob inflates to over the 32 MiB allowed");
    round->inflated += (uint64_t)payload->raw_size;
    return kerb_may_unpack(kerb_input_stored_size(round->input), round->inflated) ||
           KERB_FAIL(&round->error, "it unpacks to over %d times its size, as no real map does",
                     KERB_MOST_UNPACKING);
}

static bool fetch_frame(struct round *round)
{
    struct frame frame = {.offset = round->offset};
    ProtobufCAllocator allocator = allocator_of(&round->arena);
    ProtobufCBinaryData bytes;
    if (!read_bytes(round, sizeof(uint32_t), &bytes, &round->ended))
        return false;
    if (round->ended)
        return true;
    uint32_t size = 0;
    for (size_t i = 0; i < sizeof size; i++)
        size = size << 8 | bytes.data[i];
    if (size > KERB_LARGEST_PBF_LABEL)
        return damaged(&round->error, "a blob's header is over the 64 KiB allowed");
    if (!read_bytes(round, size, &bytes, NULL))
        return false;
    const Kerb__Pbf__Label *label = kerb__pbf__label__unpack(&allocator, bytes.len, bytes.data);
    if (!label)
        return damaged(&round->error, "a blob's header cannot be decoded");
    if (label->payload_size < 0 || label->payload_size > KERB_LARGEST_PBF_PAYLOAD)
        return damaged(&round->error, "a blob is over the 32 MiB allowed");
    if (!read_bytes(round, (size_t)label->payload_size, &bytes, NULL))
        return false;
    frame.is_header = strcmp(label->type, "OSMHeader") == 0;
    if (!frame.is_header && strcmp(label->type, "OSMData") != 0)
        return true;
    round->has_header |= frame.is_header;
    if (!round->has_header)
        return damaged(&round->error, "data comes before the header");
    frame.payload = kerb__pbf__payload__unpack(&allocator, bytes.len, bytes.data);
    if (!check_payload(round, frame.payload))
        return false;
    round->frames[round->count++] = frame;
    return true;
}

/* After a failure the round still holds the frames that came before it. */
static bool fetch_round(struct round *round)
{
    arena_empty(&round->arena, true);
    round->count = 0;
    while (!round->ended && round->count < ROUND_FRAMES && round->arena.asked < ROUND_SIZE) {
        uint64_t start = round->offset;
        if (fetch_frame(round))
            continue;
        if (!round->input_failed)
            kerb_error_prefix(&round->error, "%s: byte %" PRIu64, kerb_input_name(round->input), start);
        return false;
    }
    return true;
}

static bool decode_frame(struct reader *reader, const struct frame *frame)
{
    ProtobufCBinaryData content = frame->payload->raw;
    if (!frame->payload->has_raw) {
        uLongf size = (uLongf)frame->payload->raw_size;
        content = (ProtobufCBinaryData){size, arena_allocate(&reader->arena, size)};
        if (!content.data)
            return KERB_NO_MEMORY(reader->error);
        if (uncompress(content.data, &size, frame->payload->zlib.data, frame->payload->zlib.len) != Z_OK ||
            size != content.len)
            return damaged(reader->error, "a blob does not inflate");
    }
    bool ok = frame->is_header ? decode_header(reader, content) : decode_block(reader, content);
    return reader->arena.asked <= KERB_LARGEST_PBF_BLOCK
               ? ok
               : damaged(reader->error, "a block decodes to over the 512 MiB allowed");
}

/* Run by each thread. The first frame that fails sets `error` and `failed`. */
static void read_round(const struct round *round, struct reader *reader, bool *failed,
                       struct kerb_error *error)
{
#pragma omp for schedule(dynamic) ordered
    for (uint32_t i = 0; i < round->count; i++) {
        const struct frame *frame = &round->frames[i];
        arena_empty(&reader->arena, true);
        bool decoded = decode_frame(reader, frame);
#pragma omp ordered
        if (!*failed) {
            *failed = !decoded || !(frame->is_header ? read_header(reader) : read_block(reader));
            if (*failed)
                kerb_error_set(error, "%s: byte %" PRIu64 ": %s", kerb_input_name(round->input),
                               frame->offset, reader->error->message);
            kerb_osm_report_progress(reader->extract);
        }
    }
}

bool kerb_osm_read_pbf(struct kerb_input *input, struct kerb_osm_extract *extract, struct kerb_error *error)
{
    struct round round = {.input = input};
    bool fetched = fetch_round(&round);
    bool failed = false;
#pragma omp parallel num_threads(extract->threads < MOST_DECODERS ? extract->threads : MOST_DECODERS)
    {
        struct kerb_error own_error;
        struct reader reader = {.extract = extract, .error = &own_error};
        if (omp_get_thread_num() == 1)
            kerb_projection_preload();
        for (bool more = true; more;) {
            read_round(&round, &reader, &failed, error);
#pragma omp single copyprivate(more)
            {
                more = fetched && !failed && !round.ended;
                if (more)
                    fetched = fetch_round(&round);
            }
        }
        arena_empty(&reader.arena, false);
    }
    arena_empty(&round.arena, false);
    if (!failed && !fetched)
        *error = round.error;
    return fetched && !failed;
}
