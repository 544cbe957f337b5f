#include "import/osm/map_fixture.h"
#include "import/osm/pbf.pb-c.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <string.h>
#include <zlib.h>

enum {
    ROOM = 1024,
    MANY_FRAMES = 600, /* more than two rounds take */
    HIGHWAY = 1,
    PRIMARY,
    BARRIER,
    BOLLARD
};

/* A file of one road north from 10 E, 50 N, through a bollard. Tests change it before they write it. */
static ProtobufCBinaryData texts[] = {{0, (uint8_t *)""},
                                      {7, (uint8_t *)"highway"},
                                      {7, (uint8_t *)"primary"},
                                      {7, (uint8_t *)"barrier"},
                                      {7, (uint8_t *)"bollard"}};
static char *features[] = {"OsmSchema-V0.6", "DenseNodes"};
static int64_t id_steps[] = {5000000000, 1, 1};
static int64_t lat_steps[] = {0, 1000, 1000};
static int64_t lon_steps[] = {0, 0, 0};
static uint32_t dense_tags[] = {0, BARRIER, BOLLARD, 0, 0};
static uint32_t way_tags[] = {HIGHWAY, PRIMARY};
static Kerb__Pbf__DenseNodes dense = KERB__PBF__DENSE_NODES__INIT;
static Kerb__Pbf__Way way = KERB__PBF__WAY__INIT;
static Kerb__Pbf__Group group = KERB__PBF__GROUP__INIT;
static Kerb__Pbf__Strings strings = KERB__PBF__STRINGS__INIT;
static Kerb__Pbf__Block block = KERB__PBF__BLOCK__INIT;
static Kerb__Pbf__Header header = KERB__PBF__HEADER__INIT;

static uint8_t file[MANY_FRAMES * ROOM];
static size_t file_size;

static void set_up(void)
{
    static Kerb__Pbf__Way *ways[] = {&way};
    static Kerb__Pbf__Group *groups[] = {&group};
    dense = (Kerb__Pbf__DenseNodes){dense.base, 3, id_steps, 3, lat_steps, 3, lon_steps, 5, dense_tags};
    way = (Kerb__Pbf__Way){way.base, 1, 1, &way_tags[0], 1, &way_tags[1], .n_node_steps = 3, id_steps};
    group = (Kerb__Pbf__Group){group.base, .dense = &dense, 1, ways};
    strings = (Kerb__Pbf__Strings){strings.base, KERB_COUNT_OF(texts), texts};
    block =
        (Kerb__Pbf__Block){block.base, &strings, 1, groups, true, 1000, true, 50000000000, true, 10000000000};
    header = (Kerb__Pbf__Header){header.base, .n_required_features = KERB_COUNT_OF(features),
                                 .required_features = features};
}

TestSuite(pbf, .init = set_up);

static void write_label(const char *type, size_t payload_size)
{
    Kerb__Pbf__Label label = KERB__PBF__LABEL__INIT;
    label.type = (char *)type;
    label.payload_size = (int32_t)payload_size;
    memset(file + file_size, 0, 4);
    file[file_size + 3] = (uint8_t)kerb__pbf__label__pack(&label, file + file_size + 4);
    file_size += 4U + file[file_size + 3];
}

static void write_payload(const char *type, const Kerb__Pbf__Payload *payload)
{
    write_label(type, kerb__pbf__payload__get_packed_size(payload));
    file_size += kerb__pbf__payload__pack(payload, file + file_size);
}

static void write_frame(const char *type, const ProtobufCMessage *message, bool deflated)
{
    uint8_t raw[ROOM];
    uint8_t packed[ROOM];
    uLongf packed_size = sizeof packed;
    size_t size = protobuf_c_message_pack(message, raw);
    cr_assert_eq(compress(packed, &packed_size, raw, size), Z_OK);
    Kerb__Pbf__Payload payload = KERB__PBF__PAYLOAD__INIT;
    payload.has_raw = !deflated;
    payload.raw = (ProtobufCBinaryData){size, raw};
    payload.has_zlib = payload.has_raw_size = deflated;
    payload.zlib = (ProtobufCBinaryData){packed_size, packed};
    payload.raw_size = (int32_t)size;
    write_payload(type, &payload);
}

static void write_file(bool deflated)
{
    file_size = 0;
    write_frame("OSMHeader", &header.base, deflated);
    write_frame("Index", &header.base, deflated);
    write_frame("OSMData", &block.base, deflated);
}

static void expect_road(uint32_t edges)
{
    cr_assert(kerb_import_bytes(file, file_size), "%s", imported.error.message);
    cr_expect_eq(imported.graph.edges.count, edges);
    cr_expect_float_eq(kerb_imported_length(), 222.458, 0.01);
    cr_expect_not_null(kerb_vertex_at(5000000002));
    kerb_expect_part(imported.graph.crs, "+lat_0=50.0010 +lon_0=10.0000");
}

static void expect_refusal(const char *cause)
{
    cr_expect_not(kerb_import_bytes(file, file_size));
    kerb_expect_part(imported.error.message, cause);
}

Test(pbf, dense_nodes_with_granularity_and_offsets_in_raw_and_zlib_blobs)
{
    for (int deflated = 0; deflated < 2; deflated++) {
        write_file(deflated);
        expect_road(2);
    }
    dense.n_tags = 0;
    write_file(true);
    expect_road(1);
}

Test(pbf, frames_count_in_order_through_many_rounds)
{
    file_size = 0;
    write_frame("OSMHeader", &header.base, true);
    for (int64_t left = MANY_FRAMES - 1; left >= 0; left--) {
        lat_steps[2] = 1000 + left;
        write_frame("OSMData", &block.base, true);
    }
    expect_road(2);
}

Test(pbf, the_first_of_several_faults_is_named)
{
    write_file(true);
    char place[ROOM];
    (void)snprintf(place, sizeof place, "byte %zu: the PBF data is damaged (a tag is not in", file_size);
    way_tags[1] = KERB_COUNT_OF(texts);
    write_frame("OSMData", &block.base, true);
    block.granularity = 0;
    write_frame("OSMData", &block.base, true);
    write_label("OSMData", ROOM);
    expect_refusal(place);
}

Test(pbf, plain_nodes)
{
    static Kerb__Pbf__Node nodes[3];
    static Kerb__Pbf__Node *pointers[] = {&nodes[0], &nodes[1], &nodes[2]};
    for (int64_t i = 0; i < 3; i++)
        nodes[i] = (Kerb__Pbf__Node){PROTOBUF_C_MESSAGE_INIT(&kerb__pbf__node__descriptor),
                                     id_steps[0] + i,
                                     i == 1,
                                     &dense_tags[1],
                                     i == 1,
                                     &dense_tags[2],
                                     1000 * i,
                                     0};
    group.dense = NULL;
    group.nodes = pointers;
    group.n_nodes = 3;
    write_file(true);
    expect_road(2);
}

Test(pbf, locations_on_ways)
{
    group.dense = NULL;
    way.n_lat_steps = way.n_lon_steps = 3;
    way.lat_steps = lat_steps;
    way.lon_steps = lon_steps;
    write_file(true);
    expect_road(1);
}

Test(pbf, features_and_compressions_that_are_not_read_are_named)
{
    Kerb__Pbf__Payload payload = KERB__PBF__PAYLOAD__INIT;
    payload.has_zstd = true;
    payload.zstd = texts[HIGHWAY];
    write_file(true);
    write_payload("OSMData", &payload);
    expect_refusal("Zstandard");
    features[1] = "Teleporters";
    write_file(true);
    expect_refusal("\"Teleporters\"");
    features[1] = "HistoricalInformation";
    write_file(true);
    expect_refusal("history file");
}

Test(pbf, sizes_past_the_limits_are_refused_before_they_are_read)
{
    write_file(true);
    write_label("OSMData", (32 << 20) + 1);
    expect_refusal("32 MiB");
    Kerb__Pbf__Payload payload = KERB__PBF__PAYLOAD__INIT;
    payload.has_zlib = payload.has_raw_size = true;
    payload.zlib = texts[HIGHWAY];
    payload.raw_size = INT32_MAX;
    write_file(true);
    write_payload("OSMData", &payload);
    expect_refusal("32 MiB");
    write_file(true);
    memcpy(file + file_size, (uint8_t[]){0, 1, 0, 1}, 4);
    file_size += 4;
    expect_refusal("64 KiB");
}

Test(pbf, indices_and_counts_are_checked)
{
    way_tags[1] = KERB_COUNT_OF(texts);
    write_file(true);
    expect_refusal("string table");
    dense.n_lon_steps = 2;
    write_file(true);
    expect_refusal("differ in number");
}

Test(pbf, no_cut_gives_a_graph_and_no_changed_byte_an_unsound_one)
{
    write_file(false);
    for (size_t size = 1; size < file_size; size++)
        cr_expect_not(kerb_import_bytes(file, size));
    kerb_expect_part(imported.error.message, "cut short");
    for (size_t i = 0; i < file_size; i++) {
        file[i] ^= 0x55;
        if (kerb_import_bytes(file, file_size))
            kerb_expect_sound_graph();
        file[i] ^= 0x55;
    }
}
