/* Decides who gives way in each conflict. Each rule is above 0 if the first connection has priority, below 0
 * if the second has, and 0 if it leaves the matter to the next rule. */
#include "layout/layout.h"

static const double opposite_angle = KERB_DEGREES(135);
static const double gentle_angle = KERB_DEGREES(35);

struct party {
    const struct kerb_connection *connection;
    const struct move *move;
    const struct kerb_link *entry;
    double heading; /* at the end of its lane */
};

static inline struct party party_of(const struct layout *layout, uint32_t index)
{
    const struct kerb_network *network = layout->network;
    const struct kerb_connection *connection = &network->connections.items[index];
    return (struct party){connection, move_of(layout, index),
                          &network->links.items[entry_of(network, connection)],
                          final_heading(network, connection->from_lane)};
}

static double angle_between(const struct party *a, const struct party *b)
{
    return kerb_wrap(b->heading - a->heading);
}

static bool signals_part(const struct kerb_network *network, const struct party *a, const struct party *b)
{
    if (a->connection->signal == KERB_NONE || b->connection->signal == KERB_NONE)
        return false;
    const struct kerb_controller *controller =
        &network->controllers.items[network->junctions.items[a->entry->to].controller];
    uint32_t both = 1U << (a->connection->signal - controller->first_signal) |
                    1U << (b->connection->signal - controller->first_signal);
    for (uint32_t i = 0; i < controller->phase_count; i++)
        if ((network->phases.items[controller->first_phase + i].green & both) == both)
            return false;
    return true;
}

static bool has_sign(const struct party *party)
{
    return party->move->control == KERB_CONTROL_GIVE_WAY || party->move->control == KERB_CONTROL_STOP;
}

/* Other threads may be adding to its connection's flags. */
static bool is_last_resort(const struct party *party)
{
    uint8_t flags;
#pragma omp atomic read
    flags = party->connection->flags;
    return flags & KERB_CONNECTION_LAST_RESORT;
}

/* How much a road counts for where nothing is signed. */
static int standing_of(const struct layout *layout, const struct party *party)
{
    uint32_t arc = layout->network->link_arcs.items[party->entry->first_arc + party->entry->arc_count - 1];
    const struct kerb_edge *edge = &layout->graph->edges.items[arc / 2];
    bool carries_on = false;
    for (const struct move *move = first_move(layout, party->move->from);
         move < first_move(layout, party->move->from + 1); move++)
        carries_on |= move->turn == KERB_TURN_STRAIGHT && !move->aside;
    int rank = edge->road_class == KERB_UNCLASSIFIED ? KERB_RESIDENTIAL : edge->road_class;
    if (edge->flags & KERB_EDGE_SLIP_ROAD && rank < KERB_TERTIARY)
        rank = KERB_TERTIARY;
    return -4 * rank - 2 * !!(edge->flags & KERB_EDGE_SLIP_ROAD) + carries_on;
}

/* Whether the two run side by side into one road, where drivers can match their speeds. */
static bool merge_gently(const struct party *a, const struct party *b)
{
    return a->move->to == b->move->to && fabs(angle_between(a, b)) < gentle_angle;
}

/* Between the lanes of one street: a bus lane or a cycle lane, and those beside it. Whoever turns across the
 * other's way gives way, and otherwise the one whose lane ends. */
static int side_by_side(const struct layout *layout, const struct party *a, const struct party *b)
{
    const struct kerb_network *network = layout->network;
    int apart = kerb_connection_is_set_apart(network, a->connection) -
                kerb_connection_is_set_apart(network, b->connection);
    const struct party *kept = apart > 0 ? a : b;
    const struct party *other = apart > 0 ? b : a;
    bool cuts_across =
        other->connection->turn != KERB_TURN_STRAIGHT && kept->connection->turn == KERB_TURN_STRAIGHT;
    return cuts_across ? apart : a->entry == b->entry ? 0 : -apart;
}

/* A cycleway gives way to a road, except to those who turn across it from a road that it runs beside. */
static int across_cycleway(const struct party *cycleway, const struct party *road)
{
    double angle = fabs(angle_between(cycleway, road));
    bool beside = angle < gentle_angle || angle > KERB_PI - gentle_angle;
    return beside && cycleway->connection->turn == KERB_TURN_STRAIGHT &&
                   road->connection->turn != KERB_TURN_STRAIGHT
               ? 1
               : -1;
}

static int by_rule_of_the_road(const struct layout *layout, const struct party *a, const struct party *b)
{
    if ((a->entry->road_class == KERB_CYCLEWAY) != (b->entry->road_class == KERB_CYCLEWAY))
        return a->entry->road_class == KERB_CYCLEWAY ? across_cycleway(a, b) : -across_cycleway(b, a);
    double angle = angle_between(a, b);
    int across = turns_across(layout, b->connection->turn) - turns_across(layout, a->connection->turn);
    if (fabs(angle) > opposite_angle)
        return across;
    if (a->move->mini)
        return angle * layout->offside > 0 ? 1 : -1;
    int standing = standing_of(layout, a) - standing_of(layout, b);
    if (standing || merge_gently(a, b))
        return standing;
    return angle > 0 ? -1 : 1; /* to whoever comes from the right */
}

static int compare(const struct layout *layout, const struct party *a, const struct party *b)
{
    if (a->entry->to != b->entry->to || signals_part(layout->network, a, b))
        return 0;
    if (has_given_lanes(layout) &&
        !(layout->graph->vertices.items[a->entry->to].flags & KERB_VERTEX_REDESIGNED)) {
        int given = kerb_given_precedence(layout, a->move, b->move);
        return a->connection->from_lane == b->connection->from_lane ? 0
               : given                                              ? given
                                                                    : is_last_resort(b) - is_last_resort(a);
    }
    int rule = 0;
    if (a->connection->from_lane != b->connection->from_lane &&
        run_together(layout->network, a->entry, b->entry) &&
        (a->entry != b->entry || is_last_resort(a) == is_last_resort(b)))
        rule = side_by_side(layout, a, b);
    if (rule)
        return rule;
    rule = (a->entry->flags & KERB_LINK_ROUNDABOUT) - (b->entry->flags & KERB_LINK_ROUNDABOUT);
    if (!rule && a->entry != b->entry)
        rule = has_sign(b) - has_sign(a);
    if (!rule && (a->entry == b->entry || !merge_gently(a, b)))
        rule = is_last_resort(b) - is_last_resort(a);
    if (a->connection->from_lane == b->connection->from_lane)
        return 0;
    if (rule || a->entry == b->entry)
        return rule;
    rule = (b->connection->turn == KERB_TURN_BACK) - (a->connection->turn == KERB_TURN_BACK);
    return rule ? rule : by_rule_of_the_road(layout, a, b);
}

void kerb_layout_priorities(struct layout *layout)
{
    struct kerb_network *network = layout->network;
#pragma omp parallel for num_threads(layout->threads) schedule(dynamic, 4096)
    for (uint32_t i = 0; i < network->conflicts.count; i++) {
        struct kerb_conflict *conflict = &network->conflicts.items[i];
        const struct party parties[2] = {party_of(layout, conflict->connections[0]),
                                         party_of(layout, conflict->connections[1])};
        int rule = compare(layout, &parties[0], &parties[1]);
        if (!rule)
            continue;
        conflict->yielder = rule > 0 ? KERB_SECOND_YIELDS : KERB_FIRST_YIELDS;
        if (kerb_stretch_is_empty(conflict->overlaps[KERB_SMALL].stretches[0]))
            continue;
        const struct party *yielder = &parties[rule > 0];
        /* It is for a run that has such traffic to make drivers look for it. */
        if (kerb_connection_is_set_apart(network, parties[rule < 0].connection) &&
            !kerb_connection_is_set_apart(network, yielder->connection))
            continue;
        bool looks = has_sign(yielder) || parties[rule < 0].entry->flags & KERB_LINK_ROUNDABOUT
                         ? parties[0].entry != parties[1].entry
                         : !merge_gently(&parties[0], &parties[1]);
        uint8_t flags = KERB_CONNECTION_GIVES_WAY | (looks ? KERB_CONNECTION_LOOKS : 0);
#pragma omp atomic
        network->connections.items[conflict->connections[rule > 0]].flags |= flags;
    }
    for (uint32_t connection = 0; connection < network->connections.count; connection++)
        if (move_of(layout, connection)->control == KERB_CONTROL_STOP)
            network->connections.items[connection].flags |= KERB_CONNECTION_STOPS;
}
