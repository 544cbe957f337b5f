/* Webster's method. The time that a phase loses is taken to be its amber and all-red, so its effective green
 * is the green that is shown. */
#include "layout/signals/splits.h"

#include <stdlib.h>

static const double least_green = 6;                          /* s, where a plan has none of its own */
static const double shortest_cycle = 30, longest_cycle = 120; /* s */
/* What a turning car counts for, against one that goes straight on. */
static const double free_turn = 1.15, opposed_turn = 1.75;
enum {
    MOST_MOVEMENTS = 16, /* of one approach */
    HELPINGS = 50        /* in which a movement is shared among its lanes */
};

static struct kerb_phase *phases_of(const struct kerb_network *network, uint32_t controller)
{
    return network->phases.items + network->controllers.items[controller].first_phase;
}

/* NOLINTBEGIN(bugprone-macro-parentheses): it declares `phase` */
#define EACH_PHASE(network, controller, phase)                                                               \
    for (struct kerb_phase *phase = phases_of(network, controller);                                          \
         phase < phases_of(network, controller) + (network)->controllers.items[controller].phase_count;      \
         phase++)
/* NOLINTEND(bugprone-macro-parentheses) */

static double length_of(const struct kerb_phase *phase)
{
    return (double)phase->max_green + phase->amber + phase->all_red;
}

double kerb_cycle_of(const struct kerb_network *network, uint32_t controller)
{
    double cycle = 0;
    EACH_PHASE(network, controller, phase)
    cycle += length_of(phase);
    return cycle;
}

/* People's time to cross, and the short steps between the stages of a given program, stay as they are. */
static bool is_stage(const struct kerb_phase *phase)
{
    return phase->green && !phase->late_amber &&
           (phase->max_green >= least_green || phase->min_green < phase->max_green);
}

static double least_green_of(const struct kerb_phase *phase)
{
    if (!is_stage(phase))
        return phase->max_green;
    return phase->min_green < phase->max_green || phase->calls ? kerb_max(phase->min_green, 1) : least_green;
}

static double lost_time(const struct kerb_network *network, uint32_t controller)
{
    double lost = 0;
    EACH_PHASE(network, controller, phase)
    lost += length_of(phase) - (is_stage(phase) ? phase->max_green : 0);
    return lost;
}

double kerb_least_cycle(const struct kerb_network *network, uint32_t controller)
{
    double cycle = lost_time(network, controller);
    EACH_PHASE(network, controller, phase)
    cycle += is_stage(phase) ? least_green_of(phase) : 0;
    return cycle;
}

double kerb_green_start(const struct kerb_network *network, uint32_t controller, uint32_t signal)
{
    const struct kerb_phase *phases = phases_of(network, controller);
    uint32_t count = network->controllers.items[controller].phase_count;
    uint32_t bit = 1U << (signal - network->controllers.items[controller].first_signal);
    double best = 0;
    double longest = 0;
    double start = 0;
    for (uint32_t i = 0; i < count; i++) {
        start += i > 0 ? length_of(&phases[i - 1]) : 0;
        if (phases[(i + count - 1) % count].green & bit)
            continue;
        double green = 0;
        for (uint32_t k = i; phases[k % count].green & bit; k++)
            green += length_of(&phases[k % count]);
        best = green > longest ? start : best;
        longest = kerb_max(green, longest);
    }
    return best;
}

struct movement {
    uint32_t exit;
    unsigned lanes; /* from which it is properly made, under signals */
    double flow, weight;
};

static uint32_t list_movements(const struct kerb_network *network, const struct kerb_link *link,
                               const float *flows, struct movement *movements)
{
    uint32_t count = 0;
    for (uint32_t number = 0; number < link->lane_count; number++) {
        const struct kerb_lane *lane = &network->lanes.items[link->first_lane + number];
        for (uint32_t i = lane->first_connection; i < lane->first_connection + lane->connection_count; i++) {
            const struct kerb_connection *connection = &network->connections.items[i];
            uint32_t exit = network->lanes.items[connection->to_lane].link;
            struct movement *own = movements;
            while (own < movements + count && own->exit != exit)
                own++;
            if (own == movements + MOST_MOVEMENTS)
                continue;
            if (own == movements + count)
                movements[count++] = (struct movement){.exit = exit};
            own->flow += flows[i];
            if (connection->signal == KERB_NONE || connection->flags & KERB_CONNECTION_LAST_RESORT ||
                (link->access & KERB_KIND_BIT(KERB_CAR) & ~kerb_connection_access(network, connection)))
                continue;
            own->lanes |= 1U << number;
            own->weight = connection->turn == KERB_TURN_STRAIGHT          ? 1
                          : connection->flags & KERB_CONNECTION_GIVES_WAY ? opposed_turn
                                                                          : free_turn;
        }
    }
    return count;
}

/* Drivers take the emptiest lane that serves them. Raises the load of each signal to that of its busiest. */
static void load_approach(const struct kerb_network *network, const struct kerb_link *link,
                          const float *flows, double *signal_loads)
{
    struct movement movements[MOST_MOVEMENTS];
    double loads[KERB_MAX_LANES] = {0};
    uint32_t count = list_movements(network, link, flows, movements);
    for (uint32_t i = 0; i < HELPINGS * count; i++) {
        const struct movement *own = &movements[i % count];
        uint32_t emptiest = KERB_NONE;
        for (uint32_t lane = 0; lane < link->lane_count; lane++)
            if (own->lanes >> lane & 1 && (emptiest == KERB_NONE || loads[lane] < loads[emptiest]))
                emptiest = lane;
        if (emptiest != KERB_NONE)
            loads[emptiest] += own->flow * own->weight / HELPINGS;
    }
    for (uint32_t number = 0; number < link->lane_count; number++) {
        const struct kerb_lane *lane = &network->lanes.items[link->first_lane + number];
        for (uint32_t i = lane->first_connection; i < lane->first_connection + lane->connection_count; i++) {
            const struct kerb_connection *connection = &network->connections.items[i];
            if (connection->signal != KERB_NONE && !(connection->flags & KERB_CONNECTION_LAST_RESORT))
                signal_loads[connection->signal] = kerb_max(signal_loads[connection->signal], loads[number]);
        }
    }
}

/* The stages in which a signal is green must together serve it. Those with the fewest stages ask first. */
static void rate_phases(const struct kerb_network *network, uint32_t index, const double *signal_ratios,
                        double *ratios)
{
    const struct kerb_controller *controller = &network->controllers.items[index];
    const uint32_t most_stages =
        controller->phase_count < KERB_MAX_SIGNALS ? controller->phase_count : KERB_MAX_SIGNALS;
    for (uint32_t i = 0; i < most_stages * controller->signal_count; i++) {
        uint32_t signal = i % controller->signal_count;
        uint32_t stages = 0;
        double served = 0;
        EACH_PHASE(network, index, phase)
        {
            bool serves = is_stage(phase) && phase->green >> signal & 1;
            stages += serves;
            served += serves ? ratios[phase - network->phases.items] : 0;
        }
        double wanted = signal_ratios[controller->first_signal + signal];
        if (stages != 1 + i / controller->signal_count || wanted <= served)
            continue;
        EACH_PHASE(network, index, phase)
        {
            double *ratio = &ratios[phase - network->phases.items];
            if (is_stage(phase) && phase->green >> signal & 1)
                *ratio = served > 0 ? *ratio * wanted / served : wanted / stages;
        }
    }
}

bool kerb_flow_ratios(const struct kerb_network *network, const float *flows, double saturation_flow,
                      double *ratios)
{
    double *loads;
    if (!KERB_ALLOCATE(loads, network->signal_count))
        return false;
    for (uint32_t i = 0; i < network->links.count; i++)
        if (network->junctions.items[network->links.items[i].to].controller != KERB_NONE)
            load_approach(network, &network->links.items[i], flows, loads);
    for (uint32_t i = 0; i < network->signal_count; i++)
        loads[i] /= saturation_flow;
    for (uint32_t i = 0; i < network->phases.count; i++)
        ratios[i] = 0;
    for (uint32_t i = 0; i < network->controllers.count; i++)
        rate_phases(network, i, loads, ratios);
    free(loads);
    return true;
}

double kerb_critical_ratio(const struct kerb_network *network, uint32_t controller, const double *ratios)
{
    double sum = 0;
    EACH_PHASE(network, controller, phase)
    sum += ratios[phase - network->phases.items];
    return sum;
}

/* A stage that is held at its least green loses the rest of it to the others, as its intergreen does. */
double kerb_best_cycle(const struct kerb_network *network, uint32_t controller, const double *ratios)
{
    const double lost_factor = 1.5; /* of Webster's (1.5 L + 5) / (1 - Y) */
    const double allowance = 5;     /* of Webster's (1.5 L + 5) / (1 - Y) */
    const double practical_saturation = 0.9;
    double spare = 1 - kerb_critical_ratio(network, controller, ratios);
    double lost = lost_time(network, controller);
    double cycle = spare > 0 ? round((lost_factor * lost + allowance) / spare) : longest_cycle;
    cycle = kerb_max(kerb_clamp(cycle, shortest_cycle, longest_cycle),
                     ceil(kerb_least_cycle(network, controller)));
    while (cycle < longest_cycle) {
        double needed = lost;
        EACH_PHASE(network, controller, phase)
        if (is_stage(phase))
            needed += kerb_max(least_green_of(phase),
                               ratios[phase - network->phases.items] * cycle / practical_saturation);
        if (needed <= cycle)
            break;
        cycle++;
    }
    return cycle;
}

static double weight_of(const struct kerb_network *network, const struct kerb_phase *phase,
                        const double *ratios)
{
    return ratios ? ratios[phase - network->phases.items] : phase->max_green;
}

/* The green for a weight of 1, with which the stages fill their time. It falls as more are held at their
 * least. */
static double find_rate(const struct kerb_network *network, uint32_t controller, double greens,
                        const double *ratios)
{
    double rate = INFINITY;
    for (double before = 0; rate != before;) {
        double left = greens;
        double weights = 0;
        EACH_PHASE(network, controller, phase)
        {
            double weight = is_stage(phase) ? weight_of(network, phase, ratios) : 0;
            bool is_held = weight == 0 || weight * rate < least_green_of(phase);
            left -= is_held && is_stage(phase) ? least_green_of(phase) : 0;
            weights += is_held ? 0 : weight;
        }
        before = rate;
        rate = weights > 0 ? kerb_min(left / weights, rate) : 0;
    }
    return rate;
}

void kerb_share_cycle(struct kerb_network *network, uint32_t controller, double cycle, const double *ratios)
{
    ratios = ratios && kerb_critical_ratio(network, controller, ratios) > 0 ? ratios : NULL;
    double greens = cycle - lost_time(network, controller);
    double rate = find_rate(network, controller, greens, ratios);
    double exact = 0;
    double given = 0;
    EACH_PHASE(network, controller, phase)
    {
        if (!is_stage(phase))
            continue;
        /* Greens end on whole seconds, but for the last. */
        double least = least_green_of(phase);
        exact += kerb_max(rate * weight_of(network, phase, ratios), least);
        phase->max_green = (float)(kerb_max((exact > greens - 0.5 ? greens : round(exact)) - given, 1));
        phase->min_green = fminf((float)least, phase->max_green);
        given += phase->max_green;
    }
}

static double spare_green(const struct kerb_network *network, const struct kerb_phase *phase, double cycle,
                          const double *ratios)
{
    const double easy_saturation = 0.75;
    double needed = ratios ? ceil(weight_of(network, phase, ratios) * cycle / easy_saturation) : 0;
    return kerb_max(floor(phase->max_green - kerb_max(least_green_of(phase), needed)), 0);
}

void kerb_widen_green(struct kerb_network *network, uint32_t controller, uint32_t signal,
                      const double *ratios)
{
    uint32_t bit = 1U << (signal - network->controllers.items[controller].first_signal);
    double cycle = kerb_cycle_of(network, controller);
    double green = 0;
    double spare = 0;
    struct kerb_phase *longest = NULL;
    ratios = ratios && kerb_critical_ratio(network, controller, ratios) > 0 ? ratios : NULL;
    EACH_PHASE(network, controller, phase)
    {
        bool serves = phase->green & bit;
        green += serves ? phase->max_green : 0;
        spare += serves ? 0 : spare_green(network, phase, cycle, ratios);
        if (serves && is_stage(phase) && (!longest || phase->max_green > longest->max_green))
            longest = phase;
    }
    if (!longest || spare == 0)
        return;
    double share = ratios ? 1 : kerb_clamp((cycle / 2 - green) / spare, 0, 1);
    EACH_PHASE(network, controller, phase)
    {
        float taken =
            phase->green & bit ? 0 : (float)ceil(share * spare_green(network, phase, cycle, ratios));
        phase->max_green -= taken;
        phase->min_green = fminf(phase->min_green, phase->max_green);
        longest->max_green += taken;
    }
}
