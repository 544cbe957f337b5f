#include "net/world.h"

#include "base/files/memory_fixture.h"
#include "base/files/sample_fixture.h"
#include "net/features.h"
#include "net/stream_tables.h"
#include "net/world_fixture.h"

#include <criterion/criterion.h>
#include <stdlib.h>

static struct kerb_world world;
static struct kerb_world copy;
static struct kerb_error error;

static void prepare(void)
{
    world = kerb_sample_world();
}

static void release(void)
{
    kerb_world_free(&world);
    kerb_world_free(&copy);
}

TestSuite(world, .init = prepare, .fini = release);

static bool read_bytes(const void *bytes, size_t size, enum kerb_need need)
{
    struct kerb_specimen file = kerb_specimen_of_bytes(bytes, size);
    kerb_world_free(&copy);
    bool sound = kerb_world_read(&copy, file.path, need, &error);
    kerb_specimen_remove(&file);
    return sound;
}

static bool pass(bool compress, enum kerb_need need)
{
    struct kerb_memory memory;
    kerb_memory_open(&memory);
    bool sound = kerb_world_write(&world, &memory.output, compress, &error) &&
                 read_bytes(memory.bytes, memory.size, need);
    kerb_memory_free(&memory);
    return sound;
}

static void add_foreign(const char *name, uint32_t flags)
{
    struct kerb_chunk chunk = {.flags = flags, .size = 4, .bytes = (unsigned char *)strdup("data")};
    (void)snprintf(chunk.name, sizeof chunk.name, "%s", name);
    cr_assert(KERB_PUSH(world.foreign, chunk));
}

Test(world, comes_back_the_same)
{
    for (int compress = 0; compress < 2; compress++) {
        kerb_expect_success(pass(compress, KERB_NEED_NETWORK), &error);
        char *before = kerb_world_as_text(&world);
        char *after = kerb_world_as_text(&copy);
        cr_assert_str_eq(after, before);
        cr_assert_str_eq(kerb_graph_name(&copy.graph, copy.network.links.items[1].name), "High Street");
        free(before);
        free(after);
    }
}

static bool is_written(const char *name)
{
    struct kerb_memory memory;
    kerb_memory_open(&memory);
    kerb_expect_success(kerb_world_write(&world, &memory.output, false, &error), &error);
    bool found = false;
    for (size_t i = 0; !found && i + strlen(name) <= memory.size; i++)
        found = memcmp(memory.bytes + i, name, strlen(name)) == 0;
    kerb_memory_free(&memory);
    return found;
}

Test(world, stores_closed_lanes_only_if_it_has_some)
{
    cr_expect(!is_written(KERB_FEATURES_CHUNK) && !is_written("forward_closed_car"));
    kerb_expect_success(pass(false, KERB_NEED_NETWORK), &error);
    cr_expect_eq(copy.network.lanes.items[0].access, KERB_VEHICLE_KINDS);
    world.network.lanes.items[0].access = KERB_KIND_BIT(KERB_BUS);
    cr_expect(is_written(KERB_FEATURES_CHUNK));
    world.graph.edges.items[1].directions[KERB_FORWARD].closed_lanes[KERB_TRUCK] = 2;
    kerb_expect_success(pass(false, KERB_NEED_NETWORK), &error);
    cr_expect_eq(kerb_open_lanes(&copy.network, KERB_CAR, 0), 2);
    cr_expect_eq(kerb_arc_open_lanes(&copy.graph, kerb_arc(1, KERB_FORWARD), KERB_TRUCK), 1);
}

Test(world, is_refused_for_a_feature_of_a_later_release)
{
    static const char body[] = "\1\0\0\0\1\0\0\0\4name\7\6\0\0\0trams";
    size_t size = sizeof body;
    struct kerb_chunk chunk = {KERB_FEATURES_CHUNK, KERB_CHUNK_REQUIRED, sizeof body, malloc(size)};
    memcpy(chunk.bytes, body, sizeof body);
    cr_assert(KERB_PUSH(world.foreign, chunk));
    cr_expect_not(pass(false, KERB_NEED_GRAPH));
    kerb_expect_part(error.message, "lacks the feature \"trams\"");
}

Test(world, keeps_text_ids_beside_numbers)
{
    cr_assert(kerb_text_id_add(&world.graph.ids.vertices, 5000000001, "a/1#0"));
    kerb_expect_success(pass(false, KERB_NEED_NETWORK), &error);
    cr_expect_str_eq(kerb_junction_id(&copy.graph, &copy.network, 1).text, "a/1#0");
    cr_expect_str_eq(kerb_junction_id(&copy.graph, &copy.network, 2).text, "5000000002");
    cr_expect_str_eq(kerb_link_id(&copy.graph, &copy.network, 1).text, "-7");
    cr_assert(kerb_text_id_add(&world.graph.ids.vertices, 3, "b"));
    cr_expect_not(pass(false, KERB_NEED_NETWORK));
    kerb_expect_part(error.message, "vertex id 1 is out of order");
}

Test(world, makes_room_for_a_long_table_once)
{
    cr_assert(KERB_RESIZE(world.graph.points, 3 * KERB_CHUNK_ROWS + 1));
    kerb_expect_success(pass(false, KERB_NEED_GRAPH), &error);
    cr_assert_eq(copy.graph.points.count, world.graph.points.count);
    cr_assert_eq(copy.graph.points.capacity, world.graph.points.count);
    cr_assert_eq(copy.foreign.count, 0);
}

Test(world, may_be_empty)
{
    kerb_world_free(&world);
    kerb_expect_success(pass(false, KERB_NEED_NOTHING), &error);
    cr_assert(!copy.graph.crs && !copy.has_network && copy.graph.edges.count == 0);
}

Test(world, passes_on_foreign_chunks_until_their_source_changes)
{
    add_foreign("x.lanes", KERB_CHUNK_FROM_NETWORK);
    add_foreign("x.roads", KERB_CHUNK_FROM_GRAPH);
    add_foreign("x.notes", 0);
    kerb_expect_success(pass(true, KERB_NEED_GRAPH), &error);
    cr_assert_eq(copy.foreign.count, 3);
    kerb_world_drop_network(&copy);
    cr_assert(copy.foreign.count == 2 && !copy.has_network);
    kerb_world_graph_changed(&copy, NULL);
    cr_assert_eq(copy.foreign.count, 1);
    cr_assert_str_eq(copy.foreign.items[0].name, "x.notes");
    cr_assert_arr_eq(copy.foreign.items[0].bytes, "data", 4);
}

Test(world, refuses_a_required_chunk_that_it_does_not_know)
{
    add_foreign("x.future", KERB_CHUNK_REQUIRED);
    kerb_expect_refusal(pass(false, KERB_NEED_GRAPH), &error, "use a newer Kerb");
    cr_assert_eq(copy.graph.edges.count, 0);
}

Test(world, refuses_a_second_graph)
{
    add_foreign("graph", 0);
    kerb_expect_refusal(pass(false, KERB_NEED_GRAPH), &error, "out of order");
}

Test(world, names_the_tool_that_adds_what_is_missing)
{
    kerb_expect_refusal(pass(false, KERB_NEED_TRACKS), &error, "no trajectories yet: pipe it through simrun");
    kerb_world_drop_network(&world);
    kerb_expect_refusal(pass(false, KERB_NEED_TRACKS), &error, "pipe it through cellify and simrun");
    kerb_expect_refusal(pass(false, KERB_NEED_NETWORK), &error, "no lanes yet: pipe it through cellify");
}

Test(world, says_what_another_file_looks_like)
{
    static const char xml[] = "<?xml version='1.0'?>\n<osm version='0.6'>";
    static const char pbf[] = "\0\0\0\x0d\x0a\x09OSMHeader\x18";
    static const char shapefile[] = "\0\0\x27\x0a\0\0\0\0";
    kerb_expect_refusal(read_bytes(xml, sizeof xml, KERB_NEED_GRAPH), &error,
                        "XML: pipe it through osm2graph");
    kerb_expect_refusal(read_bytes(pbf, sizeof pbf, KERB_NEED_NETWORK), &error,
                        "PBF: pipe it through osm2graph and cellify");
    kerb_expect_refusal(read_bytes(shapefile, sizeof shapefile, KERB_NEED_GRAPH), &error,
                        "through shp2graph");
    kerb_expect_refusal(read_bytes("t,id,x\n", 7, KERB_NEED_TRACKS), &error,
                        "CSV: give it the output of simrun");
    kerb_expect_refusal(read_bytes("hello", 5, KERB_NEED_NETWORK), &error, "is not a Kerb stream");
}

Test(world, is_checked_when_written_and_when_read)
{
    world.network.connections.items[0].to_lane = 4;
    kerb_expect_refusal(pass(false, KERB_NEED_GRAPH), &error,
                        "will not write an inconsistent network: path 0");

    struct kerb_memory memory;
    kerb_memory_open(&memory);
    struct kerb_stream_writer writer = {.output = &memory.output};
    kerb_expect_success(kerb_schema_write(&kerb_graph_schema, &world.graph, &writer, &error) &&
                            kerb_schema_write(&kerb_network_schema, &world.network, &writer, &error) &&
                            kerb_stream_write_end(&writer, &error),
                        &error);
    kerb_expect_refusal(read_bytes(memory.bytes, memory.size, KERB_NEED_GRAPH), &error,
                        "is inconsistent: path 0");
    kerb_stream_writer_free(&writer);
    kerb_memory_free(&memory);
}

Test(world, refuses_a_stream_that_expands_without_bound)
{
    static const char points[] = "\0\0\1\0\3\0\0\0\1x\0\0\0\0\0\1y\0\0\0\0\0\1z\0\0\0\0\0";
    struct kerb_memory memory;
    kerb_memory_open(&memory);
    struct kerb_stream_writer writer = {.output = &memory.output};
    kerb_expect_success(kerb_world_encode(&world, &writer, &error), &error);
    for (int i = 0; i < 100; i++)
        kerb_expect_success(kerb_stream_write(&writer, "points", 0, points, sizeof points - 1, &error),
                            &error);
    kerb_expect_success(kerb_stream_write_end(&writer, &error), &error);
    kerb_expect_refusal(read_bytes(memory.bytes, memory.size, KERB_NEED_GRAPH), &error, "expands to over");
    kerb_stream_writer_free(&writer);
    kerb_memory_free(&memory);
}
