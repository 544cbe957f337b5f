/* OpenDRIVE 1.6. Each link is a one-way road and each connection a connecting road, and traffic always runs
 * the way of s. The reference line is the middle of lane -1 (or 1), which laneOffset puts there. Links,
 * connections and junctions are numbered from 1 in one series, since some readers tell them apart by id
 * alone. */
#include "export/exchange/job.h"
#include "export/exchange/true_line.h"

#include "base/version.h"
#include "export/surface.h"

#include <stdlib.h>
#include <string.h>

enum {
    DECIMALS = 6,
    SPEED_DECIMALS = 3
};

static const double SIGN_CLEARANCE = 0.5; /* m from the edge of the road */

struct drive {
    struct kerb_job *job;
    FILE *file;
    const struct kerb_network *network;
    bool keeps_left;
    int side;                     /* of the reference line that lanes are on: -1, or 1 under the rule LHT */
    struct kerb_groups conflicts; /* by the junction of their first connection */
    struct kerb_reference_line line;
    struct kerb_true_line exact; /* which takes its place along a designed road */
};

static const struct kerb_link *link_of(const struct drive *drive, uint32_t lane)
{
    return &drive->network->links.items[drive->network->lanes.items[lane].link];
}

/* Whether OpenDRIVE counts lanes towards the kerb, as it does unless left-hand traffic is on right lanes. */
static bool kerb_is_outermost(const struct drive *drive)
{
    return drive->keeps_left == (drive->side > 0);
}

/* The lane that is `rank` out from the reference line, from 0. */
static uint32_t lane_at_rank(const struct drive *drive, const struct kerb_link *link, uint32_t rank)
{
    return link->first_lane + (kerb_is_outermost(drive) ? link->lane_count - 1 - rank : rank);
}

static int lane_id(const struct drive *drive, uint32_t lane)
{
    const struct kerb_link *link = link_of(drive, lane);
    /* Ranks and lanes run the same way or opposite ways, so the map is its own inverse. */
    return drive->side * (int)(lane_at_rank(drive, link, lane - link->first_lane) - link->first_lane + 1);
}

static uint32_t connection_id(const struct drive *drive, uint32_t connection)
{
    return drive->network->links.count + connection + 1;
}

static uint32_t junction_id(const struct drive *drive, uint32_t junction)
{
    return connection_id(drive, drive->network->connections.count) + junction;
}

/* Other programs would take a connection from the wrong lane for a good one. */
static bool is_exported(const struct drive *drive, uint32_t connection)
{
    return !(drive->network->connections.items[connection].flags & KERB_CONNECTION_LAST_RESORT);
}

static bool print_header(struct drive *drive)
{
    const struct kerb_world *world = drive->job->world;
    char *crs =
        world->graph.crs ? kerb_crs_rewrite(world->graph.crs, KERB_CRS_PROJ, drive->job->error) : NULL;
    if (world->graph.crs && !crs)
        return KERB_FAIL_WITHIN(drive->job->error, "%s", drive->job->name);
    struct kerb_box box = KERB_EMPTY_BOX;
    for (uint32_t i = 0; i < drive->network->stations.count; i++)
        kerb_box_include(
            &box, (struct kerb_vec){drive->network->stations.items[i].x, drive->network->stations.items[i].y},
            0);
    (void)fputs("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<OpenDRIVE>\n"
                "  <header revMajor=\"1\" revMinor=\"6\" vendor=\"Kerb " KERB_VERSION "\"",
                drive->file);
    kerb_print_attribute(drive->file, "north", box.north, DECIMALS);
    kerb_print_attribute(drive->file, "south", box.south, DECIMALS);
    kerb_print_attribute(drive->file, "east", box.east, DECIMALS);
    kerb_print_attribute(drive->file, "west", box.west, DECIMALS);
    (void)fputs(">\n", drive->file);
    if (crs && !strstr(crs, "]]>"))
        (void)fprintf(drive->file, "    <geoReference><![CDATA[%s]]></geoReference>\n", crs);
    (void)fprintf(drive->file, "    <userData code=\"side\" value=\"%s\"/>\n",
                  drive->keeps_left ? "left" : "right");
    if (*kerb_world_credit(world)) {
        (void)fputs("    <userData code=\"attribution\"", drive->file);
        kerb_print_text_attribute(drive->file, "value", kerb_world_credit(world));
        (void)fputs("/>\n", drive->file);
    }
    (void)fputs("  </header>\n", drive->file);
    free(crs);
    return true;
}

/* `junction` is KERB_NONE outside one, where the road is the link numbered one less. */
static bool open_road(struct drive *drive, uint32_t id, const char *name, uint32_t junction,
                      const struct kerb_shape *shape)
{
    drive->exact.pieces.count = 0;
    if (!kerb_reference_line_fit(&drive->line, drive->network, shape) ||
        (junction == KERB_NONE && !kerb_true_line_lay(&drive->exact, &drive->line, &drive->job->world->graph,
                                                      drive->network, &drive->network->links.items[id - 1])))
        return KERB_NO_MEMORY(drive->job->error);
    (void)fprintf(drive->file, "  <road id=\"%u\" junction=\"%lld\" rule=\"%s\"", id,
                  junction == KERB_NONE ? -1 : (long long)junction_id(drive, junction),
                  drive->side > 0 ? "LHT" : "RHT");
    kerb_print_text_attribute(drive->file, "name", name);
    kerb_print_attribute(drive->file, "length", kerb_reference_line_length(&drive->line), DECIMALS);
    (void)fputs(">\n    <link>\n", drive->file);
    return true;
}

static void print_course(struct drive *drive, const struct kerb_link *link)
{
    (void)fprintf(drive->file, "    </link>\n    <type s=\"0\" type=\"%s\"/>\n",
                  link->road_class == KERB_MOTORWAY ? "motorway" : "town");
    const struct kerb_abreast *abreast = drive->exact.pieces.count ? drive->exact.abreast.items : NULL;
    if (abreast)
        kerb_true_line_print_plan(&drive->exact, drive->file);
    else
        kerb_reference_line_print(&drive->line, drive->file);
    for (uint32_t i = 0; i < drive->line.values.count; i++)
        drive->line.values.items[i] =
            drive->line.stations[i].z - (abreast ? abreast[i].camber * abreast[i].offset : 0);
    (void)fputs("    <elevationProfile>\n", drive->file);
    kerb_reference_line_print_profile(&drive->line, "      <elevation", "s", drive->file);
    (void)fputs("    </elevationProfile>\n", drive->file);
    if (abreast)
        kerb_true_line_print_camber(&drive->exact, &drive->line, drive->file);
    (void)fputs("    <lanes>\n", drive->file);
}

/* Sets the line's values to `halves` half-widths of a lane, or of a connection if that is not NULL. */
static void set_widths(struct drive *drive, uint32_t lane, const struct kerb_connection *connection,
                       double halves)
{
    const struct kerb_network *network = drive->network;
    double first =
        connection ? kerb_lane_half_width(network, lane, network->lanes.items[lane].shape.station_count - 1)
                   : 0;
    double last = connection ? kerb_lane_half_width(network, connection->to_lane, 0) : 0;
    for (uint32_t i = 0; i < drive->line.values.count; i++)
        drive->line.values.items[i] =
            halves *
            (connection ? first + (last - first) * drive->line.stations[i].position / connection->shape.length
                        : kerb_lane_half_width(network, lane, i));
}

static void print_mark(FILE *file, double from, const char *type)
{
    kerb_print_number(file, "<roadMark sOffset=\"", from, DECIMALS);
    (void)fprintf(file, "\" type=\"%s\" weight=\"standard\" color=\"standard\" width=\"0.12\"/>", type);
}

static void print_centre(const struct drive *drive, bool painted)
{
    (void)fputs("        <center><lane id=\"0\" type=\"none\" level=\"false\">", drive->file);
    print_mark(drive->file, 0, painted ? "solid" : "none");
    (void)fputs("</lane></center>\n", drive->file);
}

static void open_section(struct drive *drive, uint32_t inner_lane, const struct kerb_connection *connection)
{
    set_widths(drive, inner_lane, connection, -drive->side);
    for (uint32_t i = 0; drive->exact.pieces.count && i < drive->line.values.count; i++)
        drive->line.values.items[i] += drive->exact.abreast.items[i].offset;
    kerb_reference_line_print_profile(&drive->line, "      <laneOffset", "s", drive->file);
    (void)fputs("      <laneSection s=\"0\">\n", drive->file);
    if (drive->side < 0)
        print_centre(drive, !connection);
    (void)fputs(drive->side < 0 ? "        <right>\n" : "        <left>\n", drive->file);
}

static void close_section(const struct drive *drive, bool painted)
{
    (void)fputs(drive->side < 0 ? "        </right>\n" : "        </left>\n", drive->file);
    if (drive->side > 0)
        print_centre(drive, painted);
    (void)fputs("      </laneSection>\n    </lanes>\n", drive->file);
}

static void open_lane(const struct drive *drive, int id, unsigned access)
{
    (void)fprintf(drive->file, "          <lane id=\"%d\" type=\"%s\" level=\"false\">\n", id,
                  access & KERB_MOTOR_KINDS ? "driving"
                  : access                  ? "biking"
                                            : "restricted");
}

static void print_speed(FILE *file, double from, double limit)
{
    kerb_print_number(file, "            <speed sOffset=\"", from, DECIMALS);
    kerb_print_number(file, "\" max=\"", limit, SPEED_DECIMALS);
    (void)fputs("\" unit=\"m/s\"/>\n", file);
}

static void close_lane(const struct drive *drive, unsigned access)
{
    static const char *const users[KERB_VEHICLE_KIND_COUNT] = {"passengerCar", "truck", "bus", "bicycle"};
    for (enum kerb_kind kind = 0; kind < KERB_VEHICLE_KIND_COUNT; kind++)
        if (!(access & KERB_KIND_BIT(kind)))
            (void)fprintf(drive->file,
                          "            <access sOffset=\"0\" rule=\"deny\" restriction=\"%s\"/>\n",
                          users[kind]);
    (void)fputs("          </lane>\n", drive->file);
}

/* Those between the lane of a rank and the next, or along the road's edge. */
static void print_marks(const struct drive *drive, const struct kerb_link *link, uint32_t rank)
{
    bool edge = rank + 1 == link->lane_count;
    uint32_t lane =
        (uint32_t)kerb_min(lane_at_rank(drive, link, rank), lane_at_rank(drive, link, rank + !edge));
    float length = drive->network->lanes.items[lane].shape.length;
    float to = 0;
    while (to < length) {
        float from = to;
        to = length;
        bool broken = !edge && kerb_offside_line(drive->network, lane, from, &to) == KERB_MARKING_LANE;
        (void)fputs("            ", drive->file);
        print_mark(drive->file, kerb_reference_line_length(&drive->line) * from / length,
                   broken ? "broken" : "solid");
        (void)fputc('\n', drive->file);
    }
}

static void print_lane(struct drive *drive, const struct kerb_link *link, uint32_t rank)
{
    uint32_t index = lane_at_rank(drive, link, rank);
    open_lane(drive, lane_id(drive, index), drive->network->lanes.items[index].access);
    set_widths(drive, index, NULL, 2);
    kerb_reference_line_print_profile(&drive->line, "            <width", "sOffset", drive->file);
    print_marks(drive, link, rank);
    /* A limit changes across the whole road at once, so every lane takes the reference lane's places. */
    const struct kerb_lane *lane = &drive->network->lanes.items[lane_at_rank(drive, link, 0)];
    const struct kerb_speed_limit *limits = drive->network->speed_limits.items + lane->first_speed_limit;
    for (uint32_t i = 0; i < lane->speed_limit_count; i++)
        if (i == 0 || limits[i].speed_limit != limits[i - 1].speed_limit)
            print_speed(drive->file,
                        kerb_reference_line_length(&drive->line) * limits[i].from / lane->shape.length,
                        limits[i].speed_limit);
    close_lane(drive, drive->network->lanes.items[index].access);
}

/* Where a sign stands, in m to the left of the reference line, at a share of the road's length. */
static double beside_kerb(const struct drive *drive, const struct kerb_link *link, double share)
{
    const struct kerb_network *network = drive->network;
    uint32_t inner = lane_at_rank(drive, link, 0);
    const struct kerb_shape *shape = &network->lanes.items[inner].shape;
    uint32_t station = kerb_shape_segment(network, shape, share * shape->length);
    double out = SIGN_CLEARANCE + kerb_lane_half_width(network, inner, station);
    for (uint32_t rank = 1; kerb_is_outermost(drive) && rank < link->lane_count; rank++)
        out += 2 * kerb_lane_half_width(network, lane_at_rank(drive, link, rank), station);
    return (drive->exact.pieces.count ? drive->exact.abreast.items[station].offset : 0) +
           (drive->keeps_left ? out : -out);
}

/* Types are those of Germany's catalogue of signs, which OpenDRIVE's readers know. A sign's id is its
 * connection's. */
static void print_sign(const struct drive *drive, uint32_t index)
{
    const struct kerb_connection *connection = &drive->network->connections.items[index];
    const struct kerb_link *link = link_of(drive, connection->from_lane);
    const char *type = "205";
    if (connection->signal != KERB_NONE || connection->flags & KERB_CONNECTION_STOPS)
        type = connection->signal != KERB_NONE ? "1000001" : "206";
    int lane = lane_id(drive, connection->from_lane);
    (void)fprintf(drive->file,
                  "      <signal id=\"%u\" type=\"%s\" subtype=\"-1\" country=\"%s\" dynamic=\"%s\" "
                  "orientation=\"+\" zOffset=\"2\"",
                  connection_id(drive, index), type, connection->signal != KERB_NONE ? "OpenDRIVE" : "DE",
                  connection->signal != KERB_NONE ? "yes" : "no");
    const struct kerb_lane *from = &drive->network->lanes.items[connection->from_lane];
    double share = kerb_stop_line(from) / from->shape.length;
    kerb_print_attribute(drive->file, "s", kerb_reference_line_length(&drive->line) * share, DECIMALS);
    kerb_print_attribute(drive->file, "t", beside_kerb(drive, link, share), DECIMALS);
    (void)fprintf(drive->file, "><validity fromLane=\"%d\" toLane=\"%d\"/></signal>\n", lane, lane);
}

/* Whether a connection is the first from its lane to have its signal, and so stands for the head that shows
 * it. */
static bool has_head(const struct drive *drive, uint32_t index)
{
    const struct kerb_connection *connections = drive->network->connections.items;
    for (uint32_t i = drive->network->lanes.items[connections[index].from_lane].first_connection; i < index;
         i++)
        if (is_exported(drive, i) && connections[i].signal == connections[index].signal)
            return false;
    return is_exported(drive, index) && connections[index].signal != KERB_NONE;
}

static void print_signs(const struct drive *drive, const struct kerb_link *link)
{
    (void)fputs("    <signals>\n", drive->file);
    for (uint32_t i = link->first_lane; i < link->first_lane + link->lane_count; i++) {
        const struct kerb_lane *lane = &drive->network->lanes.items[i];
        bool all_give_way = lane->connection_count > 0;
        for (uint32_t connection = lane->first_connection;
             connection < lane->first_connection + lane->connection_count; connection++) {
            const struct kerb_connection *row = &drive->network->connections.items[connection];
            all_give_way &= row->signal == KERB_NONE &&
                            row->flags & (KERB_CONNECTION_GIVES_WAY | KERB_CONNECTION_STOPS) &&
                            !(drive->network->junctions.items[link->to].flags & KERB_JUNCTION_TERMINAL);
            if (has_head(drive, connection))
                print_sign(drive, connection);
        }
        if (all_give_way)
            print_sign(drive, lane->first_connection);
    }
    (void)fputs("    </signals>\n", drive->file);
}

static bool print_link(struct drive *drive, uint32_t index)
{
    const struct kerb_network *network = drive->network;
    const struct kerb_link *link = &network->links.items[index];
    uint32_t inner = lane_at_rank(drive, link, 0);
    if (!open_road(drive, index + 1, kerb_graph_name(&drive->job->world->graph, link->name), KERB_NONE,
                   &network->lanes.items[inner].shape))
        return false;
    if (network->junctions.items[link->from].connection_count)
        (void)fprintf(drive->file, "      <predecessor elementType=\"junction\" elementId=\"%u\"/>\n",
                      junction_id(drive, link->from));
    /* Readers invent turns for a road that meets a junction with none. */
    if (network->lanes.items[inner].connection_count)
        (void)fprintf(drive->file, "      <successor elementType=\"junction\" elementId=\"%u\"/>\n",
                      junction_id(drive, link->to));
    print_course(drive, link);
    open_section(drive, inner, NULL);
    /* Lanes are listed from left to right. */
    for (uint32_t i = 0; i < link->lane_count; i++)
        print_lane(drive, link, drive->side < 0 ? i : link->lane_count - 1 - i);
    close_section(drive, true);
    print_signs(drive, link);
    (void)fputs("  </road>\n", drive->file);
    return kerb_job_can_write(drive->job);
}

static bool print_connection(struct drive *drive, uint32_t index)
{
    const struct kerb_connection *connection = &drive->network->connections.items[index];
    const struct kerb_lane *lanes = drive->network->lanes.items;
    const struct kerb_link *link = link_of(drive, connection->from_lane);
    if (!open_road(drive, connection_id(drive, index), "", link->to, &connection->shape))
        return false;
    (void)fprintf(drive->file,
                  "      <predecessor elementType=\"road\" elementId=\"%u\" contactPoint=\"end\"/>\n"
                  "      <successor elementType=\"road\" elementId=\"%u\" contactPoint=\"start\"/>\n",
                  lanes[connection->from_lane].link + 1, lanes[connection->to_lane].link + 1);
    print_course(drive, link);
    open_section(drive, connection->from_lane, connection);
    open_lane(drive, drive->side, kerb_connection_access(drive->network, connection));
    (void)fprintf(drive->file, "            <link><predecessor id=\"%d\"/><successor id=\"%d\"/></link>\n",
                  lane_id(drive, connection->from_lane), lane_id(drive, connection->to_lane));
    set_widths(drive, connection->from_lane, connection, 2);
    kerb_reference_line_print_profile(&drive->line, "            <width", "sOffset", drive->file);
    print_speed(drive->file, 0, connection->speed_limit);
    close_lane(drive, kerb_connection_access(drive->network, connection));
    close_section(drive, false);
    (void)fputs("  </road>\n", drive->file);
    return kerb_job_can_write(drive->job);
}

/* Each signal is a controller of its heads. With `define` false, only names those that have any. */
static void print_controllers(const struct drive *drive, const struct kerb_junction *junction, bool define)
{
    if (junction->controller == KERB_NONE)
        return;
    const struct kerb_controller *controller = &drive->network->controllers.items[junction->controller];
    for (uint32_t signal = controller->first_signal;
         signal < controller->first_signal + controller->signal_count; signal++) {
        bool opened = false;
        for (uint32_t connection = junction->first_connection;
             connection < junction->first_connection + junction->connection_count; connection++) {
            if (drive->network->connections.items[connection].signal != signal ||
                !has_head(drive, connection))
                continue;
            if (!opened)
                (void)fprintf(drive->file,
                              define ? "  <controller id=\"%u\">\n" : "    <controller id=\"%u\"/>\n",
                              signal + 1);
            if (define)
                (void)fprintf(drive->file, "    <control signalId=\"%u\"/>\n",
                              connection_id(drive, connection));
            opened = true;
        }
        if (opened && define)
            (void)fputs("  </controller>\n", drive->file);
    }
}

static void print_junction(const struct drive *drive, uint32_t index)
{
    const struct kerb_network *network = drive->network;
    const struct kerb_junction *junction = &network->junctions.items[index];
    (void)fprintf(drive->file, "  <junction id=\"%u\" name=\"\">\n", junction_id(drive, index));
    for (uint32_t i = 0; i < junction->connection_count; i++) {
        uint32_t connection = junction->first_connection + i;
        uint32_t lane = network->connections.items[connection].from_lane;
        if (is_exported(drive, connection))
            (void)fprintf(
                drive->file,
                "    <connection id=\"%u\" incomingRoad=\"%u\" connectingRoad=\"%u\" contactPoint=\"start\">"
                "<laneLink from=\"%d\" to=\"%d\"/></connection>\n",
                i, network->lanes.items[lane].link + 1, connection_id(drive, connection),
                lane_id(drive, lane), drive->side);
    }
    for (uint32_t i = drive->conflicts.first[index]; i < drive->conflicts.first[index + 1]; i++) {
        const struct kerb_conflict *conflict = &network->conflicts.items[drive->conflicts.members[i]];
        bool second_yields = conflict->yielder == KERB_SECOND_YIELDS;
        (void)fprintf(drive->file, "    <priority high=\"%u\" low=\"%u\"/>\n",
                      connection_id(drive, conflict->connections[!second_yields]),
                      connection_id(drive, conflict->connections[second_yields]));
    }
    print_controllers(drive, junction, false);
    (void)fputs("  </junction>\n", drive->file);
}

/* Leaves out those that give no priority within one junction. */
static bool group_conflicts(struct drive *drive)
{
    const struct kerb_network *network = drive->network;
    uint32_t *junctions;
    if (!KERB_ALLOCATE(junctions, network->conflicts.count))
        return false;
    for (uint32_t i = 0; i < network->conflicts.count; i++) {
        const uint32_t *connections = network->conflicts.items[i].connections;
        uint32_t junction = link_of(drive, network->connections.items[connections[0]].from_lane)->to;
        bool counts = network->conflicts.items[i].yielder != KERB_NEITHER_YIELDS &&
                      is_exported(drive, connections[0]) && is_exported(drive, connections[1]) &&
                      link_of(drive, network->connections.items[connections[1]].from_lane)->to == junction;
        junctions[i] = counts ? junction : KERB_NONE;
    }
    bool ok =
        kerb_groups_build(&drive->conflicts, junctions, network->conflicts.count, network->junctions.count);
    free(junctions);
    return ok;
}

bool kerb_write_opendrive(struct kerb_job *job)
{
    const struct kerb_network *network = &job->world->network;
    if (network->links.count == 0)
        return KERB_FAIL(job->error, "%s: has no roads, and OpenDRIVE holds nothing else: try GeoJSON",
                         job->name);
    bool keeps_left = job->world->graph.side == KERB_DRIVE_LEFT;
    struct drive drive = {job, job->file, network, keeps_left,
                          .side = keeps_left && job->settings->lht ? 1 : -1};
    bool ok = (group_conflicts(&drive) || KERB_NO_MEMORY(job->error)) && print_header(&drive);
    for (uint32_t i = 0; ok && i < network->links.count; i++)
        ok = print_link(&drive, i);
    for (uint32_t i = 0; ok && i < network->connections.count; i++)
        ok = !is_exported(&drive, i) || print_connection(&drive, i);
    for (uint32_t i = 0; ok && i < network->junctions.count; i++)
        print_controllers(&drive, &network->junctions.items[i], true);
    for (uint32_t i = 0; ok && i < network->junctions.count; i++)
        if (network->junctions.items[i].connection_count)
            print_junction(&drive, i);
    if (ok)
        (void)fputs("</OpenDRIVE>\n", job->file);
    kerb_groups_free(&drive.conflicts);
    kerb_reference_line_free(&drive.line);
    kerb_true_line_free(&drive.exact);
    return ok;
}
