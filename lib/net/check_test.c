#include "net/check.h"

#include "base/files/memory_fixture.h"
#include "net/world_fixture.h"

#include <criterion/criterion.h>

static struct kerb_world world;
static struct kerb_graph *const graph = &world.graph;
static struct kerb_network *const network = &world.network;

static void prepare(void)
{
    world = kerb_sample_world();
}

static void release(void)
{
    kerb_world_free(&world);
}

TestSuite(check, .init = prepare, .fini = release);

/* The world must be refused with `message`. A sound one then takes its place. */
static void expect_fault(const char *message)
{
    struct kerb_error error;
    kerb_expect_refusal(kerb_graph_check(graph, &error) && kerb_network_check(network, graph, &error), &error,
                        message);
    release();
    prepare();
    kerb_expect_success(kerb_graph_check(graph, &error) && kerb_network_check(network, graph, &error),
                        &error);
}

#define SPOIL(change, message) ((change), expect_fault(message))

Test(check, finds_each_fault_of_a_graph)
{
    SPOIL(graph->edges.items[1].to = 3, "edge 1 has a vertex that does not exist");
    SPOIL(graph->edges.items[1].first_point = UINT32_MAX, "edge 1 has points that do not exist");
    SPOIL(graph->points.items[1].y = 1, "edge 0 does not end at its vertices");
    SPOIL(graph->edges.items[0].road = 1, "has a road or a name");
    SPOIL(graph->edges.items[0].name = graph->names.count, "has a road or a name");
    SPOIL(graph->edges.items[0].directions[KERB_BACKWARD].lanes = 1, "has lanes but no speed limit");
    SPOIL(graph->names.count--, "the names do not begin and end with a zero");
    SPOIL(graph->restrictions.items[0].arc_count = 3, "restriction 0 has no arcs of its own");
    SPOIL(graph->restriction_arcs.items[1] = 4, "has an arc that does not exist");
    SPOIL(graph->restriction_arcs.items[1] = 3, "has arcs that do not join");
}

Test(check, finds_each_fault_of_links_and_lanes)
{
    SPOIL(network->link_arcs.items[1] = 4, "link arc 1 is not in the graph");
    SPOIL(network->links.items[1].to = 3, "link 1 has a junction that does not exist");
    SPOIL(network->links.items[1].lane_count = 3, "link 1 has lanes that do not exist");
    SPOIL(network->links.items[1].arc_count = 2, "link 1 has arcs that do not exist");
    SPOIL(network->links.items[1].opposite = 2, "link 1 has an opposite or a name");
    SPOIL(network->links.items[0].lane_count = 3, "link 0 has another link's lane");
    SPOIL(network->links.items[1].lane_count = 1, "lane 3 is not among its link's lanes");
    SPOIL(network->lanes.items[1].shape.station_count = 2, "stations are not abreast");
    SPOIL(network->lanes.items[1].connection_count = 2, "lane 1 has paths that do not exist");
    SPOIL(network->lanes.items[0].connection_count = 2, "lane 0 has another lane's path");
    SPOIL(network->lanes.items[2].storage[1].to = 93, "lane 2 has storage that is not within");
    SPOIL(network->lanes.items[3].speed_limit_count = 3, "lane 3 has no paces of its own");
    SPOIL(network->speed_limits.items[0].from = 1, "lane 0 has paces that do not rise from 0");
    SPOIL(network->lanes.items[0].shape.length = 96, "do not run from 0 to its length");
    SPOIL(network->stations.items[1].position = 0, "lane 0 has stations whose positions do not rise");
}

Test(check, finds_each_fault_of_junctions)
{
    SPOIL(network->junctions.items[0].vertex = 3, "junction 0 has a vertex or a controller");
    SPOIL(network->junctions.items[0].controller = 1, "junction 0 has a vertex or a controller");
    SPOIL(network->junctions.items[0].connection_count = 1, "junction 1 has paths that do not follow");
    SPOIL(network->junctions.items[1].connection_count = 1, "path 1 does not join two lanes of its junction");
    SPOIL(network->connections.items[1].to_lane = 0, "path 1 does not join two lanes of its junction");
    SPOIL(network->lanes.items[1].connection_count = 0, "path 1 is not among its lane's paths");
    SPOIL(network->connections.items[1].signal = 2, "path 1 has a signal that does not exist");
    SPOIL(network->connections.items[1].shape.first_station++, "path 1 has no stations of its own");
    SPOIL(network->links.items[0].access = KERB_MOTOR_KINDS,
          "link 0 does not admit the kinds that its lanes");
    SPOIL(graph->edges.items[0].directions[0].closed_lanes[KERB_CAR] = 3, "edge 0 closes a lane that");
    SPOIL(graph->edges.items[0].directions[0].closed_lanes[KERB_CAR] = 4, "edge 0 closes a lane that");
    SPOIL(network->conflicts.items[0].connections[1] = 2, "conflict 0 is not of two paths in order");
    SPOIL(network->bans.items[0].first_link = 1, "ban 0 has no links of its own");
    SPOIL(network->ban_links.items[2] = 2, "ban 0 has a link that does not exist");
}

Test(check, finds_each_fault_of_signals)
{
    SPOIL(network->controllers.items[0].junction = 3, "controller 0 has a junction that does not exist");
    SPOIL(network->controllers.items[0].first_signal = 1, "has signals that do not follow");
    SPOIL(network->controllers.items[0].phase_count = 3, "has no phases of its own");
    SPOIL(network->phases.items[1].green = 4, "has a phase for a signal that is not its own");
    SPOIL(network->phases.items[0] = network->phases.items[1] = (struct kerb_phase){0}, "takes no time");
    SPOIL(network->signal_count = 3, "signals are not the network's 3");
}
