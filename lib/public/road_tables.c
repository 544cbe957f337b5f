/* The lanes, links, connections and signals of a simulation, and what is on them. Each row is built in the
 * order of its table's columns. */
#include "public/handle.h"

#define DETECTED_COLUMNS                                                                                     \
    {"vehicles", 'i', true}, {"near", 'i', true}, {"queue", 'i', true}, {"queue_length", 'n', true},         \
        {"waiting", 'n', true}, {"longest_wait", 'n', true}, {"speed", 'n', true},                           \
    {                                                                                                        \
        "passed", 'i', true                                                                                  \
    }

enum {
    DETECTED_COUNT = 8
};

/* `counter` is an index into the detectors' counts. */
static void put_detected(union kerb_value *row, const struct kerb_detection *found,
                         const struct kerb_detectors *detectors, uint32_t counter)
{
    (row++)->number = found->vehicles;
    (row++)->number = found->near;
    (row++)->number = found->queue;
    (row++)->number = found->queue_length;
    (row++)->number = found->waiting;
    (row++)->number = found->longest_wait;
    (row++)->number = found->vehicles ? found->speeds / (double)found->vehicles : NAN;
    row->number = counter < detectors->passed.count ? detectors->passed.items[counter] : 0;
}

enum {
    LANE_LINK = DETECTED_COUNT,
    LANE_NUMBER,
    LANE_LENGTH,
    LANE_LIMIT,
    LANE_CLOSED,
    LANE_LINK_ID,
    LANE_COLUMN_COUNT
};

static const struct kerb_column lane_columns[LANE_COLUMN_COUNT] = {
    DETECTED_COLUMNS,      {"link", 'i', false},   {"lane", 'i', false},   {"length", 'n', false},
    {"limit", 'n', false}, {"closed", 'i', false}, {"link_id", 't', false}};

/* The lowest along it. */
static double limit_of(const struct kerb_changes *control, uint32_t index)
{
    const struct kerb_network *network = control->core->network;
    const struct kerb_lane *lane = &network->lanes.items[index];
    if (index < control->limits.count && control->limits.items[index] > 0)
        return control->limits.items[index];
    double limit = INFINITY;
    for (uint32_t i = 0; i < lane->speed_limit_count; i++)
        limit = kerb_min(limit, network->speed_limits.items[lane->first_speed_limit + i].speed_limit);
    return limit;
}

static bool fill_lanes(struct kerb *kerb, struct kerb_tabulation *table)
{
    struct kerb_sim *sim = kerb->stepped->run.sim;
    const struct kerb_network *network = sim->core.network;
    if (!KERB_RESERVE(table->detections, (size_t)network->lanes.count + 1) ||
        !kerb_detect_lanes(&sim->detectors, &sim->core, table->detections.items))
        return KERB_NO_MEMORY(&kerb->error);
    kerb_tabulation_begin(table, network->lanes.count);
    struct kerb_source_id id;
    union kerb_value row[LANE_COLUMN_COUNT] = {[LANE_LINK_ID].text = ""};
    for (uint32_t i = 0; i < network->lanes.count; i++) {
        const struct kerb_lane *lane = &network->lanes.items[i];
        put_detected(row, &table->detections.items[i], &sim->detectors, i);
        if (table->wanted >> DETECTED_COUNT) {
            row[LANE_LINK].number = lane->link;
            row[LANE_NUMBER].number = i - network->links.items[lane->link].first_lane;
            row[LANE_LENGTH].number = lane->shape.length;
            row[LANE_LIMIT].number = limit_of(&sim->control, i);
            row[LANE_CLOSED].number = kerb_control_is_closed(&sim->control, i);
        }
        if (kerb_tabulation_wants(table, LANE_LINK_ID)) {
            id = kerb_link_id(&kerb->world.graph, network, lane->link);
            row[LANE_LINK_ID].text = id.text;
        }
        kerb_tabulation_add(table, row);
    }
    return true;
}

static const struct kerb_column link_columns[] = {{"link_id", 't', true},       {"street", 't', true},
                                                  {"from_junction", 'i', true}, {"to_junction", 'i', true},
                                                  {"first_lane", 'i', true},    {"lane_count", 'i', true},
                                                  {"length", 'n', true}};

static bool fill_links(struct kerb *kerb, struct kerb_tabulation *table)
{
    const struct kerb_network *network = &kerb->world.network;
    kerb_tabulation_begin(table, network->links.count);
    for (uint32_t i = 0; i < network->links.count; i++) {
        const struct kerb_link *link = &network->links.items[i];
        struct kerb_source_id id = kerb_link_id(&kerb->world.graph, network, i);
        const union kerb_value row[] = {{.text = id.text},
                                        {.text = kerb_graph_name(&kerb->world.graph, link->name)},
                                        {link->from},
                                        {link->to},
                                        {link->first_lane},
                                        {link->lane_count},
                                        {network->lanes.items[link->first_lane].shape.length}};
        kerb_tabulation_add(table, row);
    }
    return true;
}

static const struct kerb_column connection_columns[] = {{"from_lane", 'i', true}, {"to_lane", 'i', true},
                                                        {"junction", 'i', true},  {"signal", 'i', true},
                                                        {"turn", 't', true},      {"last_resort", 'i', true}};

static bool fill_connections(struct kerb *kerb, struct kerb_tabulation *table)
{
    static const char *const turns[KERB_TURN_COUNT] = {[KERB_TURN_STRAIGHT] = "ahead",
                                                       [KERB_TURN_LEFT] = "left",
                                                       [KERB_TURN_RIGHT] = "right",
                                                       [KERB_TURN_BACK] = "back"};
    const struct kerb_network *network = &kerb->world.network;
    kerb_tabulation_begin(table, network->connections.count);
    for (uint32_t i = 0; i < network->connections.count; i++) {
        const struct kerb_connection *way = &network->connections.items[i];
        const union kerb_value row[] = {{way->from_lane},
                                        {way->to_lane},
                                        {network->links.items[network->lanes.items[way->from_lane].link].to},
                                        {kerb_row_or_none(way->signal)},
                                        {.text = turns[way->turn]},
                                        {(way->flags & KERB_CONNECTION_LAST_RESORT) != 0}};
        kerb_tabulation_add(table, row);
    }
    return true;
}

static const struct kerb_column signal_columns[] = {
    DETECTED_COLUMNS, {"controller", 'i', true}, {"colour", 'i', true}, {"elapsed", 'n', true}};

static bool fill_signals(struct kerb *kerb, struct kerb_tabulation *table)
{
    struct kerb_sim *sim = kerb->stepped->run.sim;
    const struct kerb_network *network = sim->core.network;
    if (!KERB_RESERVE(table->detections, (size_t)network->signal_count + 1) ||
        !kerb_detect_signals(&sim->detectors, &sim->control, table->detections.items))
        return KERB_NO_MEMORY(&kerb->error);
    kerb_tabulation_begin(table, network->signal_count);
    for (uint32_t i = 0; i < network->signal_count; i++) {
        const struct kerb_signal *signal = &sim->junctions.signals.signals[i];
        union kerb_value row[] = {
            [DETECTED_COUNT] = {signal->controller}, {signal->colour}, {sim->core.now - signal->since}};
        put_detected(row, &table->detections.items[i], &sim->detectors, network->lanes.count + i);
        kerb_tabulation_add(table, row);
    }
    return true;
}

/* How many of a plan's phases before one can be chosen. */
static uint32_t choices_before(const struct kerb_network *network, const struct kerb_controller *plan,
                               uint32_t phase)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < phase; i++)
        count += kerb_phase_can_be_chosen(network, plan, i);
    return count;
}

static const struct kerb_column controller_columns[] = {
    {"phase", 'i', true},        {"changing", 'i', true},    {"elapsed", 'n', true},
    {"chosen", 'i', true},       {"phase_count", 'i', true}, {"junction", 'i', false},
    {"junction_id", 't', false}, {"x", 'n', false},          {"y", 'n', false}};

/* While the lights change, the phase is the one that they are changing to. */
static bool fill_controllers(struct kerb *kerb, struct kerb_tabulation *table)
{
    const unsigned id_column = 6;
    const struct kerb_sim *sim = kerb->stepped->run.sim;
    const struct kerb_network *network = sim->core.network;
    struct kerb_source_id id = {""};
    kerb_tabulation_begin(table, network->controllers.count);
    for (uint32_t i = 0; i < network->controllers.count; i++) {
        const struct kerb_controller *plan = &network->controllers.items[i];
        const struct kerb_signal_timer *timer = &sim->junctions.signals.controllers[i];
        struct kerb_point at = network->junctions.items[plan->junction].at;
        uint32_t count = choices_before(network, plan, plan->phase_count);
        bool changing =
            timer->stage != KERB_COLOUR_GREEN || !kerb_phase_can_be_chosen(network, plan, timer->phase);
        if (kerb_tabulation_wants(table, id_column))
            id = kerb_junction_id(&kerb->world.graph, network, plan->junction);
        uint32_t phase = choices_before(network, plan, timer->next_phase);
        const union kerb_value row[] = {
            {phase < count ? phase : 0},
            {changing},
            {changing ? 0 : sim->core.now - timer->began},
            {timer->chosen == KERB_NONE ? -1.0 : choices_before(network, plan, timer->chosen)},
            {count},
            {plan->junction},
            {.text = id.text},
            {at.x},
            {at.y}};
        kerb_tabulation_add(table, row);
    }
    return true;
}

static const struct kerb_column phase_columns[] = {{"controller", 'i', true}, {"phase", 'i', true},
                                                   {"min_green", 'n', true},  {"max_green", 'n', true},
                                                   {"amber", 'n', true},      {"all_red", 'n', true}};

static const struct kerb_column green_columns[] = {
    {"controller", 'i', true}, {"phase", 'i', true}, {"signal", 'i', true}};

/* A row for each phase that can be chosen, or for each signal that one makes green. */
static void list_phases(const struct kerb_network *network, bool by_signal, struct kerb_tabulation *table)
{
    kerb_tabulation_begin(table, (size_t)network->phases.count * (by_signal ? KERB_MAX_SIGNALS : 1));
    for (uint32_t index = 0; index < network->controllers.count; index++) {
        const struct kerb_controller *plan = &network->controllers.items[index];
        struct kerb_intergreen intergreen = kerb_chosen_intergreen(network, plan);
        for (uint32_t i = 0, number = 0; i < plan->phase_count; i++) {
            const struct kerb_phase *phase = &network->phases.items[plan->first_phase + i];
            if (!kerb_phase_can_be_chosen(network, plan, i))
                continue;
            union kerb_value row[] = {{index},
                                      {number++},
                                      {kerb_least_chosen_green(phase)},
                                      {phase->max_green},
                                      {phase->green ? intergreen.amber : 0},
                                      {intergreen.all_red}};
            if (!by_signal)
                kerb_tabulation_add(table, row);
            for (uint32_t greens = by_signal ? phase->green : 0; greens; greens &= greens - 1) {
                row[2].number = plan->first_signal + (uint32_t)__builtin_ctz(greens);
                kerb_tabulation_add(table, row);
            }
        }
    }
}

static bool fill_phases(struct kerb *kerb, struct kerb_tabulation *table)
{
    list_phases(&kerb->world.network, false, table);
    return true;
}

static bool fill_greens(struct kerb *kerb, struct kerb_tabulation *table)
{
    list_phases(&kerb->world.network, true, table);
    return true;
}

#define FORM(name, columns)                                                                                  \
    {                                                                                                        \
#name, columns, KERB_COUNT_OF(columns), fill_##name                                                  \
    }

const struct kerb_tabulator kerb_lanes_form = FORM(lanes, lane_columns);
const struct kerb_tabulator kerb_links_form = FORM(links, link_columns);
const struct kerb_tabulator kerb_connections_form = FORM(connections, connection_columns);
const struct kerb_tabulator kerb_signals_form = FORM(signals, signal_columns);
const struct kerb_tabulator kerb_controllers_form = FORM(controllers, controller_columns);
const struct kerb_tabulator kerb_phases_form = FORM(phases, phase_columns);
const struct kerb_tabulator kerb_greens_form = FORM(greens, green_columns);
