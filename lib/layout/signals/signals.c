/* Gives each signalled junction a plan. Opposite approaches share a stage, and a lane of its own for turning
 * across them gets a protected phase after it. Signals with nothing to keep apart are for people crossing.
 * Bicycles go with the motor traffic that they ride beside, and a cycleway that only crosses has its own
 * turn. */
#include "layout/layout.h"

static const double opposite_angle = KERB_DEGREES(135);
static const float least_green = 6;      /* s */
static const float major_green = 45;     /* s at most, for the first stage */
static const float minor_green = 30;     /* s at most */
static const float protected_green = 15; /* s at most */
static const float crossing_green =
    30;                             /* s at least between two turns of people crossing; at most twice it */
static const double invitation = 7; /* s in which people may step off the kerb */
static const double walking_speed = 1.2; /* m/s */
static const double longest_walk = 22;   /* s; wider roads have a refuge */
static const double clearing_speed = 10; /* m/s of the last vehicle through */
static const float least_amber = 3;      /* s */
static const float longest_all_red = 3;  /* s */
enum {
    MOST_APPROACHES = KERB_MAX_SIGNALS / 2
};

struct approach {
    uint32_t link;
    uint32_t stage;
    uint32_t
        signals[2]; /* within the controller: its own, and that for turning across, which may be the same */
    double heading;
};

struct plan {
    struct layout *layout;
    const struct kerb_junction *junction;
    struct approach approaches[MOST_APPROACHES];
    uint32_t count, stage_count;
    bool crossing;
    uint32_t cycle_signal; /* a bit for that of the cycleways that cross, if there are any */
};

/* A slip lane with a sign of its own passes the signals by. */
static bool obeys_signals(const struct layout *layout, uint32_t connection)
{
    uint8_t control = move_of(layout, connection)->control;
    return control != KERB_CONTROL_GIVE_WAY && control != KERB_CONTROL_STOP;
}

static struct approach *approach_of(struct plan *plan, uint32_t link)
{
    for (uint32_t i = 0; i < plan->count; i++)
        if (plan->approaches[i].link == link)
            return &plan->approaches[i];
    return NULL;
}

static uint32_t importance(const struct kerb_link *link)
{
    return (KERB_ROAD_CLASS_COUNT - link->road_class) * 2U * KERB_MAX_LANES + link->lane_count;
}

/* Lists the approaches from the most important down. */
static void find_approaches(struct plan *plan)
{
    const struct kerb_network *network = plan->layout->network;
    for (uint32_t connection = plan->junction->first_connection;
         connection < plan->junction->first_connection + plan->junction->connection_count; connection++) {
        uint32_t link = entry_of(network, &network->connections.items[connection]);
        if (!obeys_signals(plan->layout, connection) || approach_of(plan, link) ||
            kerb_is_cycle_link(&network->links.items[link]) || plan->count == MOST_APPROACHES)
            continue;
        uint32_t at = plan->count++;
        for (; at > 0 && importance(&network->links.items[plan->approaches[at - 1].link]) <
                             importance(&network->links.items[link]);
             at--)
            plan->approaches[at] = plan->approaches[at - 1];
        plan->approaches[at] = (struct approach){
            .link = link, .heading = final_heading(network, network->links.items[link].first_lane)};
    }
}

static bool are_opposite(const struct approach *a, const struct approach *b)
{
    return fabs(kerb_wrap(a->heading - b->heading)) > opposite_angle;
}

/* Conflicts are in the order of their first connections. */
static uint32_t first_conflict(const struct kerb_network *network, uint32_t connection)
{
    uint32_t low = 0;
    for (uint32_t high = network->conflicts.count; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        if (network->conflicts.items[middle].connections[0] < connection)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static bool interfere(const struct plan *plan, const struct approach *a, const struct approach *b)
{
    const struct kerb_network *network = plan->layout->network;
    uint32_t end = plan->junction->first_connection + plan->junction->connection_count;
    for (uint32_t i = first_conflict(network, plan->junction->first_connection);
         i < network->conflicts.count && network->conflicts.items[i].connections[0] < end; i++) {
        const struct kerb_conflict *conflict = &network->conflicts.items[i];
        const struct kerb_connection *connections[2] = {
            &network->connections.items[conflict->connections[0]],
            &network->connections.items[conflict->connections[1]]};
        uint32_t entries[2] = {entry_of(network, connections[0]), entry_of(network, connections[1])};
        bool between = (entries[0] == a->link && entries[1] == b->link) ||
                       (entries[0] == b->link && entries[1] == a->link);
        if (between && !move_of(plan->layout, conflict->connections[0])->aside &&
            !move_of(plan->layout, conflict->connections[1])->aside &&
            !((connections[0]->flags | connections[1]->flags) & KERB_CONNECTION_LAST_RESORT) &&
            connections[0]->turn != KERB_TURN_BACK && connections[1]->turn != KERB_TURN_BACK &&
            !kerb_stretch_is_empty(conflict->overlaps[KERB_SMALL].stretches[0]))
            return true;
    }
    return false;
}

static void form_stages(struct plan *plan)
{
    for (uint32_t i = 0; i < plan->count; i++) {
        struct approach *own = &plan->approaches[i];
        uint32_t closed = 0; /* a bit for each stage that it cannot join */
        for (const struct approach *other = plan->approaches; !plan->crossing && other < own; other++)
            if (!are_opposite(own, other) && interfere(plan, own, other))
                closed |= 1U << other->stage;
        own->stage = (uint32_t)__builtin_ctz(~closed);
        for (const struct approach *other = plan->approaches; other < own; other++)
            if (are_opposite(own, other) && !(closed >> other->stage & 1))
                own->stage = other->stage;
        plan->stage_count += own->stage == plan->stage_count;
    }
    plan->crossing |= plan->stage_count == 1;
}

static bool needs_protection(const struct plan *plan, const struct approach *own)
{
    const struct layout *layout = plan->layout;
    bool opposed = false;
    for (uint32_t i = 0; i < plan->count; i++)
        opposed |= plan->approaches[i].stage == own->stage && are_opposite(own, &plan->approaches[i]);
    unsigned lanes[2] = {0, 0}; /* those used for other moves, and for turning across */
    for (const struct move *move = first_move(layout, own->link); move < first_move(layout, own->link + 1);
         move++)
        lanes[turns_across(layout, move->turn)] |= move->aside ? 0 : move->lanes;
    return !plan->crossing && opposed && lanes[0] && lanes[1] & ~lanes[0];
}

/* What people need to cross the widest of the roads that are stopped while `stage` is green, s. */
static float walking_time(const struct plan *plan, uint32_t stage)
{
    const struct kerb_link *links = plan->layout->network->links.items;
    double width = 0;
    for (const struct approach *own = plan->approaches; own < plan->approaches + plan->count; own++) {
        const struct kerb_link *link = &links[own->link];
        uint32_t lanes =
            link->lane_count + (link->opposite == KERB_NONE ? 0 : links[link->opposite].lane_count);
        if (own->stage != stage)
            width = kerb_max(width, lanes * (double)link->lane_width + link->cycle_widths[0] +
                                        link->cycle_widths[1]);
    }
    return (float)kerb_min(round(invitation + width / walking_speed), longest_walk);
}

static float clearing_time(const struct plan *plan)
{
    const struct kerb_connection *connections =
        plan->layout->network->connections.items + plan->junction->first_connection;
    double longest = 0;
    for (uint32_t i = 0; i < plan->junction->connection_count; i++)
        if (!kerb_is_for_bicycles(connections[i].access))
            longest = kerb_max(longest, connections[i].shape.length);
    return (float)kerb_clamp(round(longest / clearing_speed), 1, longest_all_red);
}

static bool add_crossing(const struct plan *plan, struct kerb_phase phase)
{
    float walk = walking_time(plan, KERB_NONE);
    phase.min_green = crossing_green;
    phase.max_green = 2 * crossing_green;
    phase.all_red = longest_all_red;
    float amber = plan->cycle_signal ? least_amber : 0;
    return KERB_PUSH(plan->layout->network->phases, phase) &&
           KERB_PUSH(plan->layout->network->phases,
                     (struct kerb_phase){plan->cycle_signal, .min_green = walk - amber,
                                         .max_green = walk - amber, .amber = amber,
                                         .all_red = longest_all_red});
}

static bool add_stage(const struct plan *plan, uint32_t stage)
{
    struct kerb_network *network = plan->layout->network;
    struct kerb_phase phase = {.min_green = walking_time(plan, stage),
                               .max_green = stage ? minor_green : major_green,
                               .amber = least_amber,
                               .all_red = clearing_time(plan)};
    uint32_t turns = 0;
    for (const struct approach *own = plan->approaches; own < plan->approaches + plan->count; own++) {
        if (own->stage != stage)
            continue;
        const struct kerb_lane *lane = &network->lanes.items[network->links.items[own->link].first_lane];
        float speed =
            network->speed_limits.items[lane->first_speed_limit + lane->speed_limit_count - 1].speed_limit;
        phase.amber =
            (float)kerb_clamp(roundf(1 + speed / 6), phase.amber, 5); /* to react, and to brake at 3 m/s2 */
        phase.calls |= 1U << own->signals[0];
        turns |= 1U << own->signals[1];
    }
    phase.green = phase.calls | turns;
    turns &= ~phase.calls;
    if (plan->crossing)
        return add_crossing(plan, phase);
    /* Where only one side turns, its other traffic need not stop. */
    struct kerb_phase protection = {turns,           turns,       least_green,
                                    protected_green, phase.amber, .all_red = phase.all_red};
    for (const struct approach *own = plan->approaches; own < plan->approaches + plan->count; own++)
        if (turns == 1U << own->signals[1])
            protection.green |= 1U << own->signals[0];
    return KERB_PUSH(network->phases, phase) && (!turns || KERB_PUSH(network->phases, protection));
}

/* The approach that a cycle lane or cycleway runs beside, in either direction; NULL if none. */
static const struct approach *approach_beside(const struct plan *plan, const struct kerb_link *link)
{
    const struct kerb_network *network = plan->layout->network;
    double heading = final_heading(network, link->first_lane);
    const struct approach *best = NULL;
    double most = -cos(opposite_angle);
    for (const struct approach *own = plan->approaches; own < plan->approaches + plan->count; own++) {
        if (run_together(network, link, &network->links.items[own->link]))
            return own;
        if (fabs(cos(heading - own->heading)) > most) {
            most = fabs(cos(heading - own->heading));
            best = own;
        }
    }
    return best;
}

/* Within the controller, or KERB_NONE. */
static uint32_t signal_for(struct plan *plan, const struct kerb_connection *connection,
                           struct kerb_controller *controller)
{
    const struct kerb_network *network = plan->layout->network;
    uint32_t link = entry_of(network, connection);
    if (!kerb_is_cycle_link(&network->links.items[link])) {
        const struct approach *own = approach_of(plan, link);
        return own ? own->signals[turns_across(plan->layout, connection->turn)] : KERB_NONE;
    }
    const struct approach *beside = approach_beside(plan, &network->links.items[link]);
    if (beside)
        return beside->signals[0];
    if (!plan->cycle_signal && controller->signal_count < KERB_MAX_SIGNALS)
        plan->cycle_signal = 1U << controller->signal_count++;
    return plan->cycle_signal ? (uint32_t)__builtin_ctz(plan->cycle_signal) : KERB_NONE;
}

static bool add_controller(struct plan *plan, uint32_t junction)
{
    struct kerb_network *network = plan->layout->network;
    struct kerb_controller controller = {
        .junction = junction,
        .first_signal = network->signal_count,
        .first_phase = network->phases.count,
        /* Crossings are out of step with one another, as the people who use them are. */
        .offset = plan->crossing ? (float)(network->controllers.count * 11 % (uint32_t)crossing_green) : 0,
        .actuated = !plan->layout->settings->fixed_time,
    };
    for (struct approach *own = plan->approaches; own < plan->approaches + plan->count; own++) {
        own->signals[0] = controller.signal_count++;
        own->signals[1] = needs_protection(plan, own) ? controller.signal_count++ : own->signals[0];
    }
    for (uint32_t index = plan->junction->first_connection;
         index < plan->junction->first_connection + plan->junction->connection_count; index++) {
        struct kerb_connection *connection = &network->connections.items[index];
        uint32_t signal =
            obeys_signals(plan->layout, index) ? signal_for(plan, connection, &controller) : KERB_NONE;
        connection->signal = signal == KERB_NONE ? KERB_NONE : controller.first_signal + signal;
    }
    for (uint32_t stage = 0; stage < plan->stage_count; stage++)
        if (!add_stage(plan, stage))
            return false;
    const struct kerb_phase cycling = {plan->cycle_signal, plan->cycle_signal, least_green,
                                       protected_green,    least_amber,        .all_red = longest_all_red};
    if (plan->cycle_signal && !plan->crossing && !KERB_PUSH(network->phases, cycling))
        return false;
    controller.phase_count = network->phases.count - controller.first_phase;
    network->signal_count += controller.signal_count;
    network->junctions.items[junction].controller = network->controllers.count;
    return KERB_PUSH(network->controllers, controller);
}

bool kerb_layout_signals(struct layout *layout)
{
    for (uint32_t index = 0; index < layout->network->junctions.count; index++) {
        struct plan plan = {.layout = layout, .junction = &layout->network->junctions.items[index]};
        unsigned controls = 0;
        for (uint32_t i = 0; i < plan.junction->connection_count; i++)
            controls |= 1U << move_of(layout, plan.junction->first_connection + i)->control;
        if (!(controls & (1U << KERB_CONTROL_SIGNAL | 1U << KERB_CONTROL_CROSSING)) ||
            plan.junction->flags & KERB_JUNCTION_TERMINAL || plan.junction->controller != KERB_NONE)
            continue;
        plan.crossing = !(controls & 1U << KERB_CONTROL_SIGNAL);
        find_approaches(&plan);
        form_stages(&plan);
        if (plan.count && !add_controller(&plan, index))
            return false;
    }
    return true;
}
