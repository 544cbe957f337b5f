#include "layout/signals/plan_names.h"

#include "geom/compass.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

/* The way from a junction back along one of its approaches. */
static struct kerb_vec side_of(const struct kerb_network *network, uint32_t link)
{
    const struct kerb_shape *shape = &network->lanes.items[network->links.items[link].first_lane].shape;
    return kerb_facing(network->stations.items[shape->first_station + shape->station_count - 1].heading +
                       KERB_PI);
}

static void name_group(const struct kerb_network *network, struct kerb_signal_group *groups, uint32_t index)
{
    struct kerb_signal_group *group = &groups[index];
    struct kerb_vec side = side_of(network, group->link);
    uint32_t approach = 1; /* among those from this side */
    for (uint32_t i = 0; i < index && !group->secondary; i++) {
        group->secondary = groups[i].link == group->link;
        approach += !group->secondary && !groups[i].secondary && groups[i].side == kerb_compass_word(side);
    }
    const char *turn = "";
    if (group->secondary && group->turns & 1U << KERB_TURN_LEFT)
        turn = "-left";
    else if (group->secondary && group->turns & 1U << KERB_TURN_STRAIGHT)
        turn = "-ahead";
    else if (group->secondary)
        turn = group->turns & 1U << KERB_TURN_RIGHT ? "-right" : "-back";
    group->side = kerb_compass_word(side);
    if (approach > 1)
        (void)snprintf(group->name, sizeof group->name, "%s%u%s", kerb_compass_letters(side), approach, turn);
    else
        (void)snprintf(group->name, sizeof group->name, "%s%s", kerb_compass_letters(side), turn);
    for (uint32_t i = 0; i < index; i++)
        if (strcmp(groups[i].name, group->name) == 0)
            (void)snprintf(group->name + strlen(group->name), sizeof group->name - strlen(group->name), "-%u",
                           index + 1);
}

void kerb_name_groups(const struct kerb_network *network, const struct kerb_controller *controller,
                      struct kerb_signal_group groups[KERB_MAX_SIGNALS])
{
    memset(groups, 0, KERB_MAX_SIGNALS * sizeof *groups);
    uint32_t found = 0;
    /* A given program may have signals at later junctions too. */
    for (const struct kerb_junction *junction = &network->junctions.items[controller->junction];
         found < controller->signal_count && junction < KERB_END_OF(network->junctions); junction++) {
        for (uint32_t i = 0; i < junction->connection_count; i++) {
            const struct kerb_connection *connection =
                &network->connections.items[junction->first_connection + i];
            if (connection->signal == KERB_NONE ||
                connection->signal - controller->first_signal >= controller->signal_count)
                continue;
            struct kerb_signal_group *group = &groups[connection->signal - controller->first_signal];
            found += !group->turns;
            uint32_t link = network->lanes.items[connection->from_lane].link;
            /* A group is named for its motor traffic, and not for the bicycles that go with that. */
            if (group->turns && kerb_is_cycle_link(&network->links.items[group->link]) &&
                !kerb_is_cycle_link(&network->links.items[link]))
                group->turns = 0;
            if (group->turns && group->link != link)
                continue;
            group->link = link;
            group->turns |= 1U << connection->turn;
        }
    }
    for (uint32_t i = 0; i < controller->signal_count; i++)
        name_group(network, groups, i);
}

bool kerb_find_group(const struct kerb_signal_group *groups, uint32_t count, const char *name, size_t length,
                     uint32_t *number, struct kerb_error *error)
{
    char known[KERB_MAX_SIGNALS * KERB_GROUP_NAME_SIZE + 1] = "";
    for (*number = 0; *number < count; ++*number) {
        const char *candidate = groups[*number].name;
        if (strlen(candidate) == length && strncasecmp(candidate, name, length) == 0)
            return true;
        (void)snprintf(known + strlen(known), sizeof known - strlen(known), " %s", candidate);
    }
    return KERB_FAIL(error, "these signals have no group \"%.*s\": choose from%s", (int)length, name, known);
}

bool kerb_find_controller(struct kerb_junction_finder *finder, const char *heading, uint32_t *controller,
                          struct kerb_error *error)
{
    struct kerb_junction_name name;
    uint32_t junction = KERB_NONE;
    if (!kerb_junction_name_parse(
            &name, heading,
            "a plan needs a heading that is [node ID], [lonlat LON LAT] or [xy X Y]; or, for timings alone, "
            "[street NAME] or [all]",
            error) ||
        !kerb_junction_find(finder, &name, &junction, error))
        return false;
    const char *advice = "cellify --write-plans lists those that it has";
    if (junction == KERB_NONE && name.naming == KERB_BY_NODE)
        return KERB_FAIL(error, "this network has no signals at node %s: %s", name.id, advice);
    if (junction == KERB_NONE)
        return KERB_FAIL(error, "this network has no signals within %g m of there: %s", KERB_NAMING_REACH,
                         advice);
    *controller = finder->network->junctions.items[junction].controller;
    return true;
}
