#include "net/world_fixture.h"

#include "base/files/memory_fixture.h"
#include "net/stream_tables.h"

#include <criterion/criterion.h>

#define ADD(array, ...) cr_assert(KERB_PUSH(array, __VA_ARGS__))

static void add_graph(struct kerb_graph *graph)
{
    static const char names[] = "\0High Street";
    graph->crs = strdup("+proj=tmerc +lat_0=50.0000 +lon_0=10.0000 +k=1 +x_0=0 +y_0=0 +datum=WGS84 +units=m");
    graph->side = KERB_DRIVE_LEFT;
    graph->road_count = 1;
    for (size_t i = 0; i < sizeof names; i++)
        ADD(graph->names, names[i]);
    for (uint32_t i = 0; i < 3; i++)
        ADD(graph->vertices, (struct kerb_vertex){.at = {100.0 * i, 0, 2}, .source_id = 5000000000 + i});
    for (uint32_t i = 0; i < 2; i++) {
        struct kerb_direction forward = {13.9F, 2, KERB_ALL_KINDS, .arrows = {KERB_ARROW_THROUGH}};
        ADD(graph->edges,
            (struct kerb_edge){i, i + 1, 2 * i, 2, .name = 1, .source_id = -7, .lane_width = 3.25F,
                               .road_class = KERB_PRIMARY, .level = -1, .directions = {forward}});
        ADD(graph->points, graph->vertices.items[i].at);
        ADD(graph->points, graph->vertices.items[i + 1].at);
        ADD(graph->restriction_arcs, kerb_arc(i, KERB_FORWARD));
    }
    ADD(graph->restrictions, (struct kerb_restriction){0, 2, KERB_MOTOR_KINDS, 1});
}

static struct kerb_shape add_shape(struct kerb_network *network, double x, uint32_t lane, float length)
{
    for (int i = 0; i < 3; i++) {
        float position = length * (float)i / 2;
        ADD(network->stations, (struct kerb_station){x + position, 1.625 - 3.25 * lane, 2, 0, position, -1});
    }
    return (struct kerb_shape){network->stations.count - 3, 3, (uint32_t)length / 5, length};
}

static void add_link(struct kerb_network *network, uint32_t link)
{
    ADD(network->links, (struct kerb_link){link, link + 1, 2 * link, 2, link, 1, KERB_NONE, 1, 3.25F,
                                           KERB_PRIMARY, .access = KERB_VEHICLE_KINDS});
    ADD(network->link_arcs, kerb_arc(link, KERB_FORWARD));
    for (uint32_t i = 0; i < 2; i++) {
        struct kerb_shape shape = add_shape(network, 105.0 * link, i, 95);
        ADD(network->lanes,
            (struct kerb_lane){shape, link, link ? 2 : i, 1 - link, network->speed_limits.count, 2,
                               .storage = {{3, 92}, {6, 89}, KERB_EMPTY_STRETCH}, KERB_VEHICLE_KINDS});
        ADD(network->speed_limits, (struct kerb_speed_limit){0, 13.9F, 0});
        ADD(network->speed_limits, (struct kerb_speed_limit){50, 8.3F, 0.01F});
    }
}

static void add_network(struct kerb_network *network)
{
    *network = (struct kerb_network){.cell_length = 5, .signal_count = 2};
    ADD(network->junctions, (struct kerb_junction){{0, 0, 2}, 0, 0, 0, KERB_NONE, KERB_JUNCTION_TERMINAL});
    ADD(network->junctions, (struct kerb_junction){{100, 0, 2}, 1, 0, 2, 0, KERB_JUNCTION_JOINT});
    ADD(network->junctions, (struct kerb_junction){{200, 0, 2}, 2, 2, 0, KERB_NONE, KERB_JUNCTION_TERMINAL});
    add_link(network, 0);
    add_link(network, 1);
    for (uint32_t i = 0; i < 2; i++) {
        struct kerb_shape shape = add_shape(network, 95, i, 10);
        ADD(network->connections,
            (struct kerb_connection){shape, i, i + 2, i, 13.9F, .access = KERB_VEHICLE_KINDS});
        ADD(network->phases, (struct kerb_phase){1U << i, 1U << i, 5, 30, 3, .all_red = 2});
    }
    struct kerb_overlap apart = {{KERB_EMPTY_STRETCH, KERB_EMPTY_STRETCH}, {0, 0}};
    struct kerb_overlap touching = {{{-1, 11}, {-2, 12}}, {13, INFINITY}};
    ADD(network->conflicts, (struct kerb_conflict){{0, 1}, {apart, touching}, KERB_SECOND_YIELDS});
    ADD(network->controllers, (struct kerb_controller){1, 0, 2, 0, 2, 4, 1});
    ADD(network->bans, (struct kerb_ban){0, 3, KERB_KIND_BIT(KERB_TRUCK)});
    for (uint32_t i = 0; i < 3; i++)
        ADD(network->ban_links, i % 2);
}

struct kerb_world kerb_sample_world(void)
{
    struct kerb_world world = {.has_network = true};
    struct kerb_error error;
    kerb_expect_success(kerb_world_record(&world, "sample", "--side left", &error), &error);
    add_graph(&world.graph);
    add_network(&world.network);
    return world;
}

char *kerb_world_as_text(const struct kerb_world *world)
{
    struct kerb_memory page;
    kerb_memory_open(&page);
    kerb_schema_print(&kerb_provenance_schema, world, page.output.file);
    kerb_schema_print(&kerb_graph_schema, &world->graph, page.output.file);
    kerb_schema_print(&kerb_source_ids_schema, &world->graph.ids, page.output.file);
    kerb_schema_print(&kerb_network_schema, &world->network, page.output.file);
    kerb_output_close(&page.output);
    return page.bytes;
}
