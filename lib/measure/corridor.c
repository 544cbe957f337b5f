#include "measure/corridor.h"

#include "base/text/text.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

static bool holds_text(const char *text, const char *part)
{
    for (size_t length = strlen(part); *text; text++)
        if (strncasecmp(text, part, length) == 0)
            return true;
    return false;
}

bool kerb_find_street(const struct kerb_graph *graph, const char *name, const char **spelling,
                      struct kerb_error *error)
{
    const char *similar = NULL;
    *spelling = NULL;
    for (uint32_t i = 0; i < graph->edges.count; i++) {
        const char *own = kerb_graph_name(graph, graph->edges.items[i].name);
        if (*own && (*spelling ? strcmp(own, name) : strcasecmp(own, name)) == 0)
            *spelling = own;
        else if (*own && !similar && (holds_text(own, name) || holds_text(name, own)))
            similar = own;
    }
    if (*spelling)
        return true;
    if (similar)
        return KERB_FAIL(error, "no street is named '%.*s': did you mean '%.*s'?", KERB_QUOTED(name),
                         KERB_QUOTED(similar));
    return KERB_FAIL(error, "no street is named '%.*s': roadinfo --dump lists the names", KERB_QUOTED(name));
}

static const char *name_of(const struct kerb_world *world, uint32_t link)
{
    return kerb_graph_name(&world->graph, world->network.links.items[link].name);
}

/* The straightest connection on to a link of the same name; or NULL. */
static const struct kerb_connection *connection_onwards(const struct kerb_world *world, uint32_t link)
{
    const struct kerb_network *network = &world->network;
    const struct kerb_link *road = &network->links.items[link];
    const struct kerb_connection *best = NULL;
    double least = INFINITY;
    for (uint32_t index = road->first_lane; index < road->first_lane + road->lane_count; index++) {
        const struct kerb_lane *lane = &network->lanes.items[index];
        for (uint32_t i = 0; i < lane->connection_count; i++) {
            const struct kerb_connection *connection =
                &network->connections.items[lane->first_connection + i];
            const struct kerb_station *stations = network->stations.items + connection->shape.first_station;
            double turn = fabsf(stations[connection->shape.station_count - 1].heading - stations[0].heading);
            const char *name = name_of(world, network->lanes.items[connection->to_lane].link);
            if (connection->turn != KERB_TURN_BACK && turn < least &&
                strcmp(name, name_of(world, link)) == 0) {
                best = connection;
                least = turn;
            }
        }
    }
    return best;
}

/* Takes the run from `first`, up to a link that is in it already or is `barred`. */
static bool follow(struct kerb_charted_street *corridor, const struct kerb_world *world, uint32_t first,
                   const bool *barred)
{
    const struct kerb_network *network = &world->network;
    while (corridor->links.count > 0)
        corridor->stretches[corridor->links.items[--corridor->links.count]] = KERB_EMPTY_STRETCH;
    corridor->length = 0;
    for (uint32_t link = first;
         link != KERB_NONE && !barred[link] && kerb_stretch_is_empty(corridor->stretches[link]);
         link = corridor->next[link]) {
        const struct kerb_connection *connection = connection_onwards(world, link);
        double end =
            corridor->length + network->lanes.items[network->links.items[link].first_lane].shape.length;
        corridor->stretches[link] = (struct kerb_stretch){(float)corridor->length, (float)end};
        corridor->length = end + (connection ? connection->shape.length : 0);
        if (!KERB_PUSH(corridor->links, link))
            return false;
    }
    return true;
}

static bool follow_longest(struct kerb_charted_street *corridor, const struct kerb_world *world,
                           const char *street, const bool *barred)
{
    uint32_t best = KERB_NONE;
    double most = 0;
    for (uint32_t link = 0; link < world->network.links.count; link++) {
        /* A run that starts within the last one is no longer than it. */
        if ((street && strcmp(name_of(world, link), street) != 0) ||
            !kerb_stretch_is_empty(corridor->stretches[link]))
            continue;
        if (!follow(corridor, world, link, barred))
            return false;
        double worth = corridor->length / (street ? 1 : 2 + world->network.links.items[link].road_class);
        if (worth > most) {
            best = link;
            most = worth;
        }
    }
    return follow(corridor, world, best, barred);
}

bool kerb_corridor_find(struct kerb_charted_street *corridor, const struct kerb_world *world,
                        const char *street, bool reverse, struct kerb_error *error)
{
    const struct kerb_network *network = &world->network;
    if (street && !kerb_find_street(&world->graph, street, &street, error))
        return false;
    bool *barred = NULL;
    bool ok = KERB_ALLOCATE(corridor->stretches, network->links.count) &&
              KERB_ALLOCATE(corridor->next, network->links.count) &&
              KERB_ALLOCATE(barred, network->links.count);
    for (uint32_t link = 0; ok && link < network->links.count; link++) {
        const struct kerb_connection *connection = connection_onwards(world, link);
        corridor->next[link] = connection ? network->lanes.items[connection->to_lane].link : KERB_NONE;
        corridor->stretches[link] = KERB_EMPTY_STRETCH;
    }
    ok = ok && follow_longest(corridor, world, street, barred);
    if (ok && reverse && corridor->links.count > 0) {
        for (uint32_t i = 0; i < corridor->links.count; i++)
            barred[corridor->links.items[i]] = true;
        ok = follow_longest(corridor, world, name_of(world, corridor->links.items[0]), barred);
    }
    free(barred);
    if (!ok)
        return KERB_NO_MEMORY(error);
    return corridor->links.count > 0 ||
           KERB_FAIL(error, reverse ? "the street runs only one way: leave out --reverse"
                                    : "the street has no lanes of its own: choose another with --street");
}

const char *kerb_corridor_direction(const struct kerb_charted_street *corridor,
                                    const struct kerb_network *network)
{
    static const char *const points[] = {"east", "north", "west", "south"};
    const struct kerb_link *first = &network->links.items[corridor->links.items[0]];
    const struct kerb_link *last = &network->links.items[corridor->links.items[corridor->links.count - 1]];
    double heading = kerb_heading(kerb_minus(kerb_plan(network->junctions.items[last->to].at),
                                             kerb_plan(network->junctions.items[first->from].at)));
    return points[(lrint(heading / (KERB_PI / 2)) + 4) % 4];
}

uint32_t kerb_corridor_signal(const struct kerb_charted_street *corridor, const struct kerb_network *network,
                              uint32_t link)
{
    const struct kerb_junction *junction = &network->junctions.items[network->links.items[link].to];
    uint32_t signal = KERB_NONE;
    int best = -1;
    for (uint32_t i = 0; junction->controller != KERB_NONE && i < junction->connection_count; i++) {
        const struct kerb_connection *connection =
            &network->connections.items[junction->first_connection + i];
        int fitness = 2 * (network->lanes.items[connection->to_lane].link == corridor->next[link]) +
                      (connection->turn == KERB_TURN_STRAIGHT);
        if (network->lanes.items[connection->from_lane].link == link && fitness > best) {
            best = fitness;
            signal = connection->signal;
        }
    }
    return signal;
}

void kerb_corridor_free(struct kerb_charted_street *corridor)
{
    free(corridor->links.items);
    free(corridor->stretches);
    free(corridor->next);
    *corridor = (struct kerb_charted_street){0};
}

double kerb_corridor_place(const struct kerb_charted_street *corridor, const struct kerb_network *network,
                           const struct kerb_sample *sample)
{
    if (sample->lane == KERB_NONE)
        return NAN;
    if (sample->lane < network->lanes.count) {
        const struct kerb_lane *lane = &network->lanes.items[sample->lane];
        struct kerb_stretch stretch = corridor->stretches[lane->link];
        return kerb_stretch_is_empty(stretch)
                   ? NAN
                   : stretch.from + (stretch.to - stretch.from) * sample->position / lane->shape.length;
    }
    const struct kerb_connection *connection =
        &network->connections.items[sample->lane - network->lanes.count];
    uint32_t link = network->lanes.items[connection->from_lane].link;
    if (kerb_stretch_is_empty(corridor->stretches[link]) ||
        corridor->next[link] != network->lanes.items[connection->to_lane].link)
        return NAN;
    return corridor->stretches[link].to + sample->position;
}
