#include "layout/signals/plan_names.h"

#include "base/text/decimal.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const double heading_reach = 15; /* m from the position in a heading to its junction */

/* Anticlockwise from +x. */
static const struct compass_point {
    const char *letters, *word;
} compass[] = {{"E", "east"}, {"NE", "north-east"}, {"N", "north"}, {"NW", "north-west"},
               {"W", "west"}, {"SW", "south-west"}, {"S", "south"}, {"SE", "south-east"}};

static const struct compass_point *side_of(const struct kerb_network *network, uint32_t link)
{
    const struct kerb_shape *shape = &network->lanes.items[network->links.items[link].first_lane].shape;
    double arrival =
        kerb_wrap(network->stations.items[shape->first_station + shape->station_count - 1].heading);
    const uint32_t count = KERB_COUNT_OF(compass);
    return &compass[lround((arrival + KERB_PI) / (2 * KERB_PI) * count) % count];
}

static void name_group(const struct kerb_network *network, struct kerb_signal_group *groups, uint32_t index)
{
    struct kerb_signal_group *group = &groups[index];
    const struct compass_point *side = side_of(network, group->link);
    uint32_t approach = 1; /* among those from this side */
    for (uint32_t i = 0; i < index && !group->secondary; i++) {
        group->secondary = groups[i].link == group->link;
        approach += !group->secondary && !groups[i].secondary && groups[i].side == side->word;
    }
    const char *turn = "";
    if (group->secondary && group->turns & 1U << KERB_TURN_LEFT)
        turn = "-left";
    else if (group->secondary)
        turn = group->turns & 1U << KERB_TURN_RIGHT ? "-right" : "-back";
    group->side = side->word;
    if (approach > 1)
        (void)snprintf(group->name, sizeof group->name, "%s%u%s", side->letters, approach, turn);
    else
        (void)snprintf(group->name, sizeof group->name, "%s%s", side->letters, turn);
}

void kerb_name_groups(const struct kerb_network *network, const struct kerb_controller *controller,
                      struct kerb_signal_group groups[KERB_MAX_SIGNALS])
{
    const struct kerb_junction *junction = &network->junctions.items[controller->junction];
    memset(groups, 0, KERB_MAX_SIGNALS * sizeof *groups);
    for (uint32_t i = 0; i < junction->connection_count; i++) {
        const struct kerb_connection *connection =
            &network->connections.items[junction->first_connection + i];
        if (connection->signal == KERB_NONE)
            continue;
        struct kerb_signal_group *group = &groups[connection->signal - controller->first_signal];
        group->link = network->lanes.items[connection->from_lane].link;
        group->turns |= 1U << connection->turn;
    }
    for (uint32_t i = 0; i < controller->signal_count; i++)
        name_group(network, groups, i);
}

static const struct kerb_junction *junction_of(const struct kerb_network *network, uint32_t controller)
{
    return &network->junctions.items[network->controllers.items[controller].junction];
}

static bool vertex_is(const struct kerb_graph *graph, uint32_t vertex, const char *id)
{
    return vertex != KERB_NONE &&
           kerb_source_id_is(&graph->ids.vertices, graph->vertices.items[vertex].source_id, id);
}

/* Whether traffic enters the controller's junction at this node. */
static bool is_entered_at(const struct kerb_controller_finder *finder, uint32_t controller, const char *id)
{
    const struct kerb_network *network = finder->network;
    const struct kerb_junction *junction = junction_of(network, controller);
    for (uint32_t i = 0; junction->vertex != KERB_NONE && i < junction->connection_count; i++) {
        uint32_t lane = network->connections.items[junction->first_connection + i].from_lane;
        const struct kerb_link *link = &network->links.items[network->lanes.items[lane].link];
        uint32_t arc = network->link_arcs.items[link->first_arc + link->arc_count - 1];
        if (vertex_is(finder->graph, kerb_arc_head(finder->graph, arc), id))
            return true;
    }
    return false;
}

static bool find_by_node(const struct kerb_controller_finder *finder, const char *id, uint32_t *controller,
                         struct kerb_error *error)
{
    int64_t number = 0;
    if (finder->graph->ids.vertices.count == 0 && !kerb_source_id_number(id, &number))
        return KERB_FAIL(error, "\"%s\" is not the id of a node", id);
    uint32_t count = finder->network->controllers.count;
    for (uint32_t i = 0; i < count; i++)
        if (vertex_is(finder->graph, junction_of(finder->network, i)->vertex, id) &&
            (*controller == KERB_NONE || finder->claims[*controller]))
            *controller = i;
    for (uint32_t i = 0; i < count && *controller == KERB_NONE; i++)
        if (is_entered_at(finder, i, id))
            *controller = i;
    return *controller != KERB_NONE ||
           KERB_FAIL(error,
                     "this network has no signals at node %s: cellify --write-plans lists those that it has",
                     id);
}

static bool project(struct kerb_controller_finder *finder, struct kerb_vec *point, struct kerb_error *error)
{
    if (!finder->graph->crs)
        return KERB_FAIL(error, "this network is in local metres: write the heading as [xy X Y]");
    if (!finder->projection)
        finder->projection = kerb_projection_open(finder->graph->crs, error);
    return finder->projection && (kerb_projection_from_lonlat(finder->projection, point, 1) ||
                                  KERB_FAIL(error, "that longitude and latitude are not on this map"));
}

static bool find_by_position(const struct kerb_controller_finder *finder, struct kerb_vec point,
                             uint32_t *controller, struct kerb_error *error)
{
    double least = heading_reach;
    for (uint32_t i = 0; i < finder->network->controllers.count; i++) {
        double distance = kerb_distance(point, kerb_plan(junction_of(finder->network, i)->at));
        if (distance < least ||
            (distance == least && (*controller == KERB_NONE || finder->claims[*controller]))) {
            least = distance;
            *controller = i;
        }
    }
    return *controller != KERB_NONE || KERB_FAIL(error,
                                                 "this network has no signals within %g m of there: cellify "
                                                 "--write-plans lists those that it has",
                                                 heading_reach);
}

bool kerb_find_controller(struct kerb_controller_finder *finder, const char *heading, uint32_t *controller,
                          struct kerb_error *error)
{
    char copy[sizeof error->message];
    char *words[4];
    char *rest = NULL;
    (void)snprintf(copy, sizeof copy, "%s", heading);
    for (uint32_t i = 0; i < KERB_COUNT_OF(words); i++)
        words[i] = strtok_r(i == 0 ? copy : NULL, " \t,", &rest);
    *controller = KERB_NONE;
    /* A text id is all the rest of the heading. */
    if (words[1] && (!words[2] || finder->graph->ids.vertices.count > 0) && strcasecmp(words[0], "node") == 0)
        return find_by_node(finder, words[2] ? heading + (words[1] - copy) : words[1], controller, error);
    if (!words[2] || words[3] || (strcasecmp(words[0], "lonlat") != 0 && strcasecmp(words[0], "xy") != 0))
        return KERB_FAIL(error, "a plan needs a heading that is [node ID], [lonlat LON LAT] or [xy X Y]");
    struct kerb_vec point;
    return kerb_decimal_parse(words[1], '.', &point.x, error) &&
           kerb_decimal_parse(words[2], '.', &point.y, error) &&
           (strcasecmp(words[0], "xy") == 0 || project(finder, &point, error)) &&
           find_by_position(finder, point, controller, error);
}
