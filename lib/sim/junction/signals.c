#include "sim/junction/signals.h"

#include <stdlib.h>

static const double call_seconds = 1.6;   /* for which a call outlasts its renewal */
static const double longest_gap = 3;      /* s between two vehicles that keep a green going */
static const double amber_run = 2;        /* s after a green within which those who were near pass the line */
static const double shortest_green = 0.5; /* s */
static const double longest_amber = 10;   /* s */
static const double least_chosen_green = 5; /* s */
static const double least_chosen_amber = 3; /* s */
static const double longest_clearance = 6;  /* s; a longer phase with nothing green is for people to cross */

static const struct kerb_phase *phase_of(const struct kerb_signals *signals, uint32_t index, uint32_t phase)
{
    return &signals->network->phases.items[signals->network->controllers.items[index].first_phase + phase];
}

/* The next phase that anyone is waiting for, or KERB_NONE. */
static uint32_t called_phase(const struct kerb_signals *signals, uint32_t index)
{
    const struct kerb_controller *plan = &signals->network->controllers.items[index];
    uint32_t current = signals->controllers[index].phase;
    uint32_t calls = 0;
    for (uint32_t i = 0; i < plan->signal_count; i++)
        calls |= (uint32_t)(signals->signals[plan->first_signal + i].called + call_seconds > signals->now)
                 << i;
    for (uint32_t ahead = 1; ahead < plan->phase_count; ahead++) {
        uint32_t phase = (current + ahead) % plan->phase_count;
        if (!plan->actuated || !phase_of(signals, index, phase)->calls ||
            phase_of(signals, index, phase)->calls & calls)
            return phase;
    }
    return KERB_NONE;
}

static void enter_stage(struct kerb_signals *signals, uint32_t index, enum kerb_colour stage, double time)
{
    const struct kerb_controller *plan = &signals->network->controllers.items[index];
    struct kerb_signal_timer *controller = &signals->controllers[index];
    if (stage == KERB_COLOUR_GREEN)
        controller->phase = controller->next_phase;
    const struct kerb_phase *phase = phase_of(signals, index, controller->phase);
    controller->stage = (uint8_t)stage;
    controller->began = controller->busy_until = time;
    controller->deadline = INFINITY;
    if (!controller->held)
        controller->intergreen = (struct kerb_intergreen){phase->amber, phase->all_red};
    const double lasts[] = {[KERB_COLOUR_RED] = controller->intergreen.all_red,
                            [KERB_COLOUR_AMBER] = controller->intergreen.amber,
                            [KERB_COLOUR_GREEN] = 0};
    signals->dues[index] = time + lasts[stage];
    uint32_t staying = phase->green & phase_of(signals, index, controller->next_phase)->green;
    for (uint32_t i = 0; i < plan->signal_count; i++) {
        uint8_t colour = phase->green >> i & 1 ? (uint8_t)stage : KERB_COLOUR_RED;
        struct kerb_signal *signal = &signals->signals[plan->first_signal + i];
        if (controller->held ? stage == KERB_COLOUR_AMBER && signal->colour == KERB_COLOUR_AMBER
                             : stage == KERB_COLOUR_GREEN && phase->late_amber >> i & 1)
            colour = KERB_COLOUR_AMBER;
        colour = staying >> i & 1 ? KERB_COLOUR_GREEN : colour;
        if (colour == signal->colour)
            continue;
        if (signal->colour == KERB_COLOUR_GREEN && signal->listed != signals->now) {
            signal->listed = signals->now;
            signals->ended[signals->ended_count++] = plan->first_signal + i;
        }
        signal->colour = colour;
        signal->since = time;
    }
}

static void mind_green(struct kerb_signals *signals, uint32_t index)
{
    struct kerb_signal_timer *controller = &signals->controllers[index];
    const struct kerb_phase *phase = phase_of(signals, index, controller->phase);
    bool actuated = signals->network->controllers.items[index].actuated;
    uint32_t next = called_phase(signals, index);
    if (next == KERB_NONE) {
        signals->dues[index] = controller->deadline = INFINITY;
        return;
    }
    if (controller->deadline == INFINITY)
        controller->deadline =
            (actuated ? signals->now : controller->began) + kerb_max(phase->max_green, shortest_green);
    double end = controller->deadline;
    if (actuated)
        end = kerb_min(end, kerb_max(controller->began + kerb_max(phase->min_green, shortest_green),
                                     controller->busy_until));
    signals->dues[index] = end;
    if (end > signals->now)
        return;
    controller->next_phase = next;
    enter_stage(signals, index, KERB_COLOUR_AMBER, actuated ? signals->now : end);
}

bool kerb_phase_can_be_chosen(const struct kerb_network *network, const struct kerb_controller *plan,
                              uint32_t phase)
{
    const struct kerb_phase *phases = network->phases.items + plan->first_phase;
    const struct kerb_phase *own = &phases[phase];
    const struct kerb_phase *before = &phases[(phase ? phase : plan->phase_count) - 1];
    bool follows =
        own->late_amber ? !(own->green & ~before->green) : !own->green && own->max_green <= longest_clearance;
    if (!follows || phase > 0)
        return !follows;
    /* A plan that never starts a green still has one. */
    for (uint32_t i = 1; i < plan->phase_count; i++)
        if (phases[i].green & ~phases[i - 1].green)
            return false;
    return true;
}

struct kerb_intergreen kerb_chosen_intergreen(const struct kerb_network *network,
                                              const struct kerb_controller *plan)
{
    double amber = least_chosen_amber;
    double all_red = 0;
    for (uint32_t i = 0; i < plan->phase_count; i++) {
        const struct kerb_phase *phase = &network->phases.items[plan->first_phase + i];
        double own = kerb_phase_can_be_chosen(network, plan, i) ? 0 : phase->max_green;
        amber = kerb_max(amber, phase->amber + (phase->late_amber ? kerb_min(own, longest_amber) : 0));
        all_red = kerb_max(all_red, phase->all_red + (phase->late_amber ? 0 : own));
    }
    return (struct kerb_intergreen){(float)amber, (float)all_red};
}

/* People who are crossing get all of their time. */
double kerb_least_chosen_green(const struct kerb_phase *phase)
{
    return phase->green ? least_chosen_green : kerb_max(phase->min_green, shortest_green);
}

static void mind_choice(struct kerb_signals *signals, uint32_t index)
{
    const struct kerb_controller *plan = &signals->network->controllers.items[index];
    struct kerb_signal_timer *controller = &signals->controllers[index];
    const struct kerb_phase *phase = phase_of(signals, index, controller->phase);
    bool shows_amber = false;
    for (uint32_t i = 0; i < plan->signal_count; i++)
        shows_amber |= signals->signals[plan->first_signal + i].colour == KERB_COLOUR_AMBER;
    controller->held = true;
    signals->dues[index] = controller->deadline = controller->chosen == controller->phase && !shows_amber
                                                      ? INFINITY
                                                      : controller->began + kerb_least_chosen_green(phase);
    if (controller->deadline > signals->now)
        return;
    controller->next_phase = controller->chosen;
    controller->intergreen = kerb_chosen_intergreen(signals->network, plan);
    if (!phase->green && !shows_amber)
        controller->intergreen.amber = 0;
    enter_stage(signals, index, KERB_COLOUR_AMBER, signals->now);
}

/* From the start of the cycle to that of one of its phases, or to its end. */
static double cycle_up_to(const struct kerb_signals *signals, uint32_t index, uint32_t end)
{
    double seconds = 0;
    for (const struct kerb_phase *phase = phase_of(signals, index, 0); phase < phase_of(signals, index, end);
         phase++)
        seconds += kerb_max(phase->max_green, shortest_green) + phase->amber + phase->all_red;
    return seconds;
}

static void resume_plan(struct kerb_signals *signals, uint32_t index)
{
    const struct kerb_controller *plan = &signals->network->controllers.items[index];
    struct kerb_signal_timer *controller = &signals->controllers[index];
    const struct kerb_phase *phase = phase_of(signals, index, controller->phase);
    double earliest = kerb_max(signals->now, controller->began + kerb_least_chosen_green(phase));
    double cycle = cycle_up_to(signals, index, plan->phase_count);
    double end = cycle_up_to(signals, index, controller->phase) + kerb_max(phase->max_green, shortest_green) -
                 plan->offset;
    controller->held = false;
    controller->deadline = plan->actuated ? INFINITY : end + cycle * ceil((earliest - end) / cycle);
}

void kerb_signals_choose(struct kerb_signals *signals, uint32_t index, uint32_t phase)
{
    struct kerb_signal_timer *controller = &signals->controllers[index];
    if (phase != controller->chosen && controller->stage == KERB_COLOUR_GREEN)
        signals->dues[index] = signals->now;
    controller->chosen = phase;
}

static void attend(struct kerb_signals *signals, uint32_t index)
{
    const struct kerb_signal_timer *controller = &signals->controllers[index];
    if (controller->stage != KERB_COLOUR_GREEN)
        enter_stage(signals, index,
                    controller->stage == KERB_COLOUR_AMBER ? KERB_COLOUR_RED : KERB_COLOUR_GREEN,
                    signals->dues[index]);
    else if (controller->chosen != KERB_NONE)
        mind_choice(signals, index);
    else if (controller->held)
        resume_plan(signals, index);
    else
        mind_green(signals, index);
}

void kerb_signals_update(struct kerb_signals *signals, double now)
{
    const double *end = signals->dues + signals->network->controllers.count;
    signals->now = now;
    signals->ended_count = 0;
    for (const double *due = signals->dues; due < end; due++)
        while (*due <= now)
            attend(signals, (uint32_t)(due - signals->dues));
}

static void postpone(struct kerb_signals *signals, uint32_t index, double seconds)
{
    const struct kerb_controller *plan = &signals->network->controllers.items[index];
    struct kerb_signal_timer *controller = &signals->controllers[index];
    controller->began += seconds;
    controller->busy_until += seconds;
    signals->dues[index] += seconds;
    for (uint32_t i = plan->first_signal; i < plan->first_signal + plan->signal_count; i++)
        signals->signals[i].since += seconds;
}

/* Left alone, a controller comes to rest or goes round. Once a green has recurred, whole rounds are passed
 * over. */
static void skip_controller(struct kerb_signals *signals, uint32_t index, double steps, double last,
                            double step)
{
    const struct kerb_signal_timer *controller = &signals->controllers[index];
    uint32_t phase_count = signals->network->controllers.items[index].phase_count;
    struct kerb_signal_timer marked = {.phase = KERB_NONE};
    for (uint32_t greens = 0; (steps = kerb_max(steps + 1, floor(signals->dues[index] / step))) <= last;) {
        signals->now = steps * step;
        signals->ended_count = 0;
        while (signals->dues[index] <= signals->now) {
            bool turns_green = controller->stage == KERB_COLOUR_RED;
            attend(signals, index);
            double round = controller->began - marked.began;
            if (turns_green && controller->phase == marked.phase &&
                last * step - controller->began > 2 * round)
                postpone(signals, index, round * floor((last * step - controller->began) / round - 1));
            if (turns_green && (controller->phase == marked.phase || ++greens % (phase_count + 1) == 0))
                marked = *controller;
        }
    }
}

void kerb_signals_skip(struct kerb_signals *signals, uint32_t first, uint32_t last, double step)
{
    for (uint32_t index = 0; index < signals->network->controllers.count; index++)
        skip_controller(signals, index, first, last, step);
    kerb_signals_update(signals, last * step);
}

bool kerb_signals_create(struct kerb_signals *signals, const struct kerb_network *network)
{
    *signals = (struct kerb_signals){.network = network};
    if (!KERB_ALLOCATE(signals->signals, network->signal_count) ||
        !KERB_ALLOCATE(signals->ended, network->signal_count) ||
        !KERB_ALLOCATE(signals->dues, network->controllers.count) ||
        !KERB_ALLOCATE(signals->controllers, network->controllers.count))
        return false;
    for (uint32_t index = 0; index < network->controllers.count; index++) {
        const struct kerb_controller *plan = &network->controllers.items[index];
        for (uint32_t i = 0; i < plan->signal_count; i++)
            signals->signals[plan->first_signal + i] =
                (struct kerb_signal){.called = -INFINITY, .controller = index};
        double cycle = cycle_up_to(signals, index, plan->phase_count);
        signals->controllers[index].chosen = KERB_NONE;
        enter_stage(signals, index, KERB_COLOUR_GREEN, -fmod(fmod(plan->offset, cycle) + cycle, cycle));
    }
    return true;
}

static const struct kerb_phase *sequel_of(const struct kerb_signals *signals, uint32_t index,
                                          const struct kerb_phase *phase)
{
    const struct kerb_phase *first = phase_of(signals, index, 0);
    return phase + 1 < first + signals->network->controllers.items[index].phase_count ? phase + 1 : first;
}

/* Whether the phase after one is sure to run. */
static bool has_sure_sequel(const struct kerb_signals *signals, uint32_t index,
                            const struct kerb_phase *phase)
{
    return !signals->controllers[index].held &&
           !(signals->network->controllers.items[index].actuated && sequel_of(signals, index, phase)->calls);
}

/* For how long, up to `enough`, a signal goes on showing amber in the phases after one. */
static double late_amber_after(const struct kerb_signals *signals, uint32_t index,
                               const struct kerb_phase *phase, uint32_t bit, double enough)
{
    double seconds = 0;
    while (seconds < enough && has_sure_sequel(signals, index, phase) &&
           (phase = sequel_of(signals, index, phase))->late_amber & bit)
        seconds += kerb_max(phase->min_green, shortest_green);
    return seconds;
}

bool kerb_signal_admits(const struct kerb_signals *signals, uint32_t signal, double seconds)
{
    const double horizon = 120; /* s */
    uint32_t index = signals->signals[signal].controller;
    const struct kerb_signal_timer *controller = &signals->controllers[index];
    if (signals->signals[signal].colour != KERB_COLOUR_GREEN)
        return false;
    double lacking = signals->now + kerb_min(seconds, horizon) - controller->deadline;
    uint32_t bit = 1U << (signal - signals->network->controllers.items[index].first_signal);
    const struct kerb_phase *phase = phase_of(signals, index, controller->phase);
    if (controller->chosen != KERB_NONE && phase_of(signals, index, controller->chosen)->green & bit)
        return true;
    while (lacking > 0 && has_sure_sequel(signals, index, phase) &&
           sequel_of(signals, index, phase)->green & bit) {
        lacking -= phase->amber + phase->all_red;
        phase = sequel_of(signals, index, phase);
        lacking -= kerb_max(phase->max_green, shortest_green);
    }
    return lacking <= 0 ||
           lacking <=
               kerb_min(amber_run, phase->amber + late_amber_after(signals, index, phase, bit, amber_run));
}

double kerb_signal_amber_left(const struct kerb_signals *signals, uint32_t signal)
{
    uint32_t index = signals->signals[signal].controller;
    uint32_t bit = 1U << (signal - signals->network->controllers.items[index].first_signal);
    const struct kerb_phase *phase = phase_of(signals, index, signals->controllers[index].phase);
    return signals->dues[index] - signals->now + late_amber_after(signals, index, phase, bit, longest_amber);
}

double kerb_signal_least_wait(const struct kerb_signals *signals, uint32_t signal)
{
    uint32_t index = signals->signals[signal].controller;
    const struct kerb_controller *plan = &signals->network->controllers.items[index];
    const struct kerb_signal_timer *controller = &signals->controllers[index];
    const struct kerb_phase *phase = phase_of(signals, index, controller->phase);
    if (signals->signals[signal].colour == KERB_COLOUR_GREEN)
        return 0;
    /* Any phase may be chosen at any time. */
    if (controller->held || controller->chosen != KERB_NONE)
        return controller->stage != KERB_COLOUR_GREEN
                   ? kerb_max(signals->dues[index] - signals->now, 0)
                   : kerb_max(controller->began + kerb_least_chosen_green(phase) - signals->now, 0) +
                         (phase->green ? least_chosen_amber : 0) + phase->all_red;
    if (controller->stage == KERB_COLOUR_GREEN) {
        double longest = kerb_min(controller->deadline, signals->now + phase->max_green);
        double end =
            plan->actuated
                ? kerb_min(longest, kerb_max(controller->began + phase->min_green, controller->busy_until))
                : longest;
        return kerb_max(end - signals->now, 0) + phase->amber + phase->all_red;
    }
    const struct kerb_phase *next = phase_of(signals, index, controller->next_phase);
    return signals->dues[index] - signals->now +
           (controller->stage == KERB_COLOUR_AMBER ? phase->all_red : 0) +
           (next->green >> (signal - plan->first_signal) & 1
                ? 0
                : kerb_min(next->min_green, next->max_green) + next->amber + next->all_red);
}

void kerb_signal_call(struct kerb_signals *signals, uint32_t signal, double seconds)
{
    double *due = &signals->dues[signals->signals[signal].controller];
    signals->signals[signal].called = kerb_max(signals->signals[signal].called, signals->now + seconds);
    if (*due == INFINITY)
        *due = signals->now;
}

void kerb_signal_use(struct kerb_signals *signals, uint32_t signal, double seconds)
{
    struct kerb_signal_timer *controller = &signals->controllers[signals->signals[signal].controller];
    controller->busy_until =
        kerb_max(controller->busy_until, signals->now + kerb_max(seconds - amber_run, longest_gap));
}

void kerb_signals_archive(struct kerb_signals *signals, struct kerb_archive *archive)
{
    KERB_ARCHIVE_ITEMS(archive, signals->signals, signals->network->signal_count);
    KERB_ARCHIVE_ITEMS(archive, signals->controllers, signals->network->controllers.count);
    KERB_ARCHIVE_ITEMS(archive, signals->dues, signals->network->controllers.count);
    KERB_ARCHIVE(archive, signals->now);
}

void kerb_signals_free(struct kerb_signals *signals)
{
    free(signals->signals);
    free(signals->controllers);
    free(signals->dues);
    free(signals->ended);
}
