/* Reads connections, and the requests that say which of them give way, and makes the graph's turns. */
#include "import/sumo/stages.h"

#include "base/limits.h"
#include "base/text/text.h"

#include <stdlib.h>
#include <string.h>

static const struct kerb_sumo_edge *edge_of(const struct kerb_sumo_net *net, uint32_t lane)
{
    return &net->edges.items[net->lanes.items[lane].edge];
}

bool kerb_sumo_read_approaches(struct kerb_sumo_net *net, const struct kerb_xml_element *element,
                               uint32_t junction, struct kerb_error *error)
{
    const char *list = kerb_xml_text(element, "incLanes");
    for (struct kerb_xml_span id; list && (id = kerb_sumo_word(&list)).length;) {
        const struct kerb_sumo_lane *found = kerb_sumo_find_lane(net, id);
        if (!found)
            return KERB_FAIL(error, "the network has no lane \"%.*s\"", KERB_XML_QUOTED(id));
        uint32_t lane = (uint32_t)(found - net->lanes.items);
        if (edge_of(net, lane)->function != KERB_SUMO_NORMAL)
            continue;
        if (edge_of(net, lane)->to != junction || found->listed)
            return KERB_FAIL(error, "lane \"%.*s\" is listed twice, or does not end at this junction",
                             KERB_XML_QUOTED(id));
        net->lanes.items[lane].listed = true;
        if (!KERB_PUSH(net->approaches, lane))
            return KERB_NO_MEMORY(error);
    }
    return true;
}

/* A response has a digit for each of the junction's links, the last for the first. */
bool kerb_sumo_read_request(struct kerb_sumo_net *net, const struct kerb_xml_element *element,
                            struct kerb_error *error)
{
    struct kerb_sumo_junction *junction = &net->junctions.items[net->open_junction];
    const char *response = kerb_sumo_required(element, "response", error);
    double index = junction->request_count;
    if (!response || !kerb_sumo_number(element, "index", 0, UINT32_MAX, &index, error))
        return false;
    size_t length = strspn(response, "01");
    if (response[length])
        return KERB_FAIL(error, "the response has something other than 0 and 1");
    if (index != junction->request_count)
        return KERB_FAIL(error, "request %g comes where request %u should", index, junction->request_count);
    if (junction->request_count++ == 0)
        junction->first_request = net->requests.count;
    struct kerb_sumo_request request = {net->responses.count, 0};
    for (uint32_t link = 0; link < length; link++)
        if (response[length - 1 - link] == '1' && !KERB_PUSH(net->responses, link))
            return KERB_NO_MEMORY(error);
    request.end = net->responses.count;
    return KERB_PUSH(net->requests, request) || KERB_NO_MEMORY(error);
}

static bool read_end(const struct kerb_sumo_net *net, const struct kerb_xml_element *element,
                     const char *edge_name, const char *lane_name, uint32_t *lane, struct kerb_error *error)
{
    const char *id = kerb_sumo_required(element, edge_name, error);
    double index = 0;
    if (!id || !kerb_sumo_required(element, lane_name, error) ||
        !kerb_sumo_number(element, lane_name, 0, UINT32_MAX, &index, error))
        return false;
    const struct kerb_sumo_edge *edge = kerb_sumo_find_edge(net, (struct kerb_xml_span){id, strlen(id)});
    if (!edge)
        return KERB_FAIL(error, "the network has no edge \"%.*s\"", KERB_QUOTED(id));
    if (index >= edge->lane_count || index != floor(index))
        return KERB_FAIL(error, "edge \"%.*s\" has no lane %g", KERB_QUOTED(id), index);
    *lane = edge->first_lane + (uint32_t)index;
    return true;
}

/* Level crossings and railway signals name a light that has no program. */
static bool read_light(struct kerb_sumo_net *net, const struct kerb_xml_element *element,
                       struct kerb_sumo_connection *connection, struct kerb_error *error)
{
    const char *id = kerb_xml_text(element, "tl");
    double index = -1;
    if (!id || !*id)
        return true;
    uint32_t light = kerb_sumo_ids_find(&net->light_ids, id, strlen(id));
    const struct kerb_sumo_junction *own =
        kerb_sumo_find_junction(net, (struct kerb_xml_span){id, strlen(id)});
    if (light == KERB_NONE)
        return (own && own->railway) ||
               KERB_FAIL(error, "the network has no traffic light \"%.*s\"", KERB_QUOTED(id));
    if (!kerb_sumo_number(element, "linkIndex", -1, INT32_MAX, &index, error))
        return false;
    if (index < 0)
        return true;
    const struct kerb_sumo_program *program = &net->programs.items[net->lights.items[light].program];
    if (!program->off && index >= program->given.light_count)
        return KERB_FAIL(error, "the linkIndex is %g, but the states of light \"%.*s\" have only %u letters",
                         index, KERB_QUOTED(id), program->given.light_count);
    connection->light = light;
    connection->link = (uint32_t)index;
    if (connection->link >= net->lights.items[light].link_count)
        net->lights.items[light].link_count = connection->link + 1;
    return true;
}

static uint8_t turn_of(const char *direction)
{
    switch (direction ? *direction : 's') {
    case 'l':
    case 'L':
        return KERB_TURN_LEFT;
    case 'r':
    case 'R':
        return KERB_TURN_RIGHT;
    case 't':
    case 'T':
        return KERB_TURN_BACK;
    default:
        return KERB_TURN_STRAIGHT;
    }
}

bool kerb_sumo_read_connection(struct kerb_sumo_net *net, const struct kerb_xml_element *element,
                               struct kerb_error *error)
{
    const char *state = kerb_xml_text(element, "state");
    struct kerb_sumo_connection connection = {.via = KERB_NONE,
                                              .light = KERB_NONE,
                                              .classes = kerb_sumo_read_classes(net, element),
                                              .line = element->line,
                                              .turn = turn_of(kerb_xml_text(element, "dir")),
                                              .state = *(state ? state : "M")};
    if (!read_end(net, element, "from", "fromLane", &connection.from, error) ||
        !read_end(net, element, "to", "toLane", &connection.to, error) ||
        !read_light(net, element, &connection, error))
        return false;
    const char *id = kerb_xml_text(element, "via");
    if (id && *id) {
        const struct kerb_sumo_lane *via = kerb_sumo_find_lane(net, (struct kerb_xml_span){id, strlen(id)});
        if (!via || net->edges.items[via->edge].function != KERB_SUMO_INTERNAL)
            return KERB_FAIL(error, "the network has no internal lane \"%.*s\"", KERB_QUOTED(id));
        connection.via = (uint32_t)(via - net->lanes.items);
    }
    const struct kerb_sumo_edge *from = edge_of(net, connection.from);
    const struct kerb_sumo_edge *to = edge_of(net, connection.to);
    if (from->function == KERB_SUMO_INTERNAL)
        net->lanes.items[connection.from].onward = connection.via;
    if (to->function == KERB_SUMO_CROSSING)
        net->edges.items[net->lanes.items[connection.to].edge].crossing =
            connection.light != KERB_NONE ? KERB_CROSSING_SIGNAL
            : connection.state == 'M'     ? KERB_CROSSING_ZEBRA
                                          : KERB_CROSSING_UNMARKED;
    if (from->function != KERB_SUMO_NORMAL || to->function != KERB_SUMO_NORMAL)
        return true;
    if (from->to != to->from)
        return KERB_FAIL(error, "the <connection> joins two edges that do not meet at a junction");
    return KERB_PUSH(net->connections, connection) || KERB_NO_MEMORY(error);
}

/* The given lane, or KERB_NONE if no vehicle may use it. */
static uint32_t given_lane(const struct kerb_sumo_net *net, uint32_t lane)
{
    uint32_t own = net->lanes.items[lane].lane;
    return own == KERB_NONE
               ? own
               : net->world->graph.given.edges.items[edge_of(net, lane)->arc / 2].first_lane + own;
}

static double shape_length(const struct kerb_sumo_net *net, uint32_t lane)
{
    return kerb_sumo_shape_length(net, &net->lanes.items[lane]);
}

/* Follows a connection's internal lanes: there are two where it has a place to wait inside its junction. */
static bool trace(const struct kerb_sumo_net *net, const struct kerb_sumo_connection *connection,
                  struct kerb_given_turn *turn, struct kerb_error *error)
{
    const uint32_t most_parts = 16;
    const struct kerb_sumo_lane *lanes = net->lanes.items;
    double length = 0;
    uint64_t classes = connection->classes & lanes[connection->from].classes & lanes[connection->to].classes;
    turn->speed_limit = connection->via == KERB_NONE
                            ? fmaxf(lanes[connection->from].speed, lanes[connection->to].speed)
                            : INFINITY;
    uint32_t parts = 0;
    for (uint32_t lane = connection->via; lane != KERB_NONE; lane = lanes[lane].onward) {
        if (++parts > most_parts)
            return KERB_FAIL(error,
                             "the internal lanes of the <connection> on line %d lead round in a circle",
                             connection->line);
        length += shape_length(net, lane);
        classes &= lanes[lane].classes;
        turn->speed_limit = fminf(turn->speed_limit, lanes[lane].speed);
    }
    if ((edge_of(net, connection->from)->track || edge_of(net, connection->to)->track) &&
        kerb_sumo_has_rail(classes))
        classes |= KERB_KIND_BIT(KERB_BUS);
    unsigned local;
    turn->access = kerb_sumo_access(classes, &local) & KERB_VEHICLE_KINDS;
    turn->length = (float)kerb_min(length, KERB_LONGEST_LANE);
    double left = length / 2;
    for (uint32_t lane = connection->via; lane != KERB_NONE && left > 0; lane = lanes[lane].onward) {
        double own = shape_length(net, lane);
        struct kerb_vec direction;
        turn->middle = kerb_plan(kerb_sumo_shape_point(net, &lanes[lane], kerb_min(left, own), &direction));
        turn->heading = (float)kerb_heading(direction);
        left -= own;
    }
    return true;
}

struct turning {
    struct kerb_sumo_net *net;
    struct kerb_groups leaving;   /* by lane, its connections */
    uint32_t *turns;              /* by connection, or KERB_NONE */
    uint32_t *links;              /* by connection: its number in its junction's requests, or KERB_NONE */
    struct kerb_indices numbered; /* the connections, junction after junction, by that number */
    struct kerb_indices sources;  /* by turn, its connection */
};

/* Links are numbered in the order of a junction's incoming lanes, and then in that of the file. */
static bool number_links(struct turning *work)
{
    struct kerb_sumo_net *net = work->net;
    uint32_t *lanes;
    bool ok = KERB_ALLOCATE(lanes, net->connections.count);
    for (uint32_t i = 0; ok && i < net->connections.count; i++) {
        lanes[i] = net->connections.items[i].from;
        work->links[i] = work->turns[i] = KERB_NONE;
    }
    ok = ok && kerb_groups_build(&work->leaving, lanes, net->connections.count, net->lanes.count);
    free(lanes);
    for (uint32_t i = 0; ok && i < net->approaches.count; i++) {
        uint32_t lane = net->approaches.items[i];
        struct kerb_sumo_junction *junction = &net->junctions.items[edge_of(net, lane)->to];
        for (uint32_t k = work->leaving.first[lane]; ok && k < work->leaving.first[lane + 1]; k++) {
            if (junction->link_count == 0)
                junction->first_link = work->numbered.count;
            work->links[work->leaving.members[k]] = junction->link_count++;
            ok = KERB_PUSH(work->numbered, work->leaving.members[k]);
        }
    }
    return ok;
}

static bool add_turn(struct turning *work, uint32_t index, struct kerb_error *error)
{
    struct kerb_sumo_net *net = work->net;
    const struct kerb_sumo_connection *connection = &net->connections.items[index];
    struct kerb_given_turn turn = {.from_lane = given_lane(net, connection->from),
                                   .to_lane = given_lane(net, connection->to),
                                   .program = connection->light,
                                   .light = connection->link,
                                   .turn = connection->turn,
                                   .stops = connection->state == 's' || connection->state == 'w'};
    if (!trace(net, connection, &turn, error))
        return false;
    if (turn.from_lane == KERB_NONE || turn.to_lane == KERB_NONE || !turn.access)
        return true;
    struct kerb_sumo_junction *junction = &net->junctions.items[edge_of(net, connection->from)->to];
    if (junction->light == KERB_NONE)
        junction->light = turn.program;
    if (turn.program != KERB_NONE && turn.program != junction->light) {
        kerb_sumo_omit(net->omissions, "signals of a second program at one junction");
        turn.program = KERB_NONE;
    }
    work->turns[index] = net->world->graph.given.turns.count;
    return (KERB_PUSH(net->world->graph.given.turns, turn) && KERB_PUSH(work->sources, index)) ||
           KERB_NO_MEMORY(error);
}

static int ascending(const void *a, const void *b)
{
    return (*(const uint32_t *)a > *(const uint32_t *)b) - (*(const uint32_t *)a < *(const uint32_t *)b);
}

/* Those who zip take turns, whatever the request says. */
static bool add_foes(const struct turning *work, uint32_t index)
{
    const struct kerb_sumo_net *net = work->net;
    struct kerb_given *given = &net->world->graph.given;
    struct kerb_given_turn *turn = &given->turns.items[index];
    const struct kerb_sumo_connection *connection = &net->connections.items[work->sources.items[index]];
    const struct kerb_sumo_junction *junction = &net->junctions.items[edge_of(net, connection->from)->to];
    uint32_t link = work->links[work->sources.items[index]];
    turn->first_foe = given->foes.count;
    if (link >= junction->request_count || connection->state == 'Z')
        return true;
    struct kerb_sumo_request request = net->requests.items[junction->first_request + link];
    for (uint32_t i = request.first; i < request.end && net->responses.items[i] < junction->link_count; i++) {
        uint32_t foe = work->turns[work->numbered.items[junction->first_link + net->responses.items[i]]];
        if (foe != KERB_NONE && foe != index && !KERB_PUSH(given->foes, foe))
            return false;
    }
    turn->foe_count = given->foes.count - turn->first_foe;
    if (turn->foe_count > 1)
        qsort(given->foes.items + turn->first_foe, turn->foe_count, sizeof *given->foes.items, ascending);
    return true;
}

bool kerb_sumo_make_turns(struct kerb_sumo_net *net, struct kerb_error *error)
{
    struct turning work = {net, .turns = NULL};
    bool ok = (KERB_ALLOCATE(work.turns, net->connections.count) &&
               KERB_ALLOCATE(work.links, net->connections.count) && number_links(&work)) ||
              KERB_NO_MEMORY(error);
    for (uint32_t i = 0; ok && i < net->connections.count; i++)
        ok = add_turn(&work, work.leaving.members[i], error);
    for (uint32_t i = 0; ok && i < work.sources.count; i++)
        ok = add_foes(&work, i) || KERB_NO_MEMORY(error);
    kerb_groups_free(&work.leaving);
    free(work.turns);
    free(work.links);
    free(work.numbered.items);
    free(work.sources.items);
    return ok;
}
