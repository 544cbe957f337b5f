#include "sim/junction/signals.h"

#include <stdlib.h>

static const double call_seconds = 1.6;   /* for which a call outlasts its renewal */
static const double longest_gap = 3;      /* s between two vehicles that keep a green going */
static const double amber_run = 2;        /* s after a green within which those who were near pass the line */
static const double shortest_green = 0.5; /* s */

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
    const double lasts[] = {
        [KERB_COLOUR_RED] = phase->all_red, [KERB_COLOUR_AMBER] = phase->amber, [KERB_COLOUR_GREEN] = 0};
    signals->dues[index] = time + lasts[stage];
    uint32_t staying = phase->green & phase_of(signals, index, controller->next_phase)->green;
    for (uint32_t i = 0; i < plan->signal_count; i++) {
        uint8_t colour = phase->green >> i & 1 ? (uint8_t)stage : KERB_COLOUR_RED;
        struct kerb_signal *signal = &signals->signals[plan->first_signal + i];
        if (stage == KERB_COLOUR_GREEN && phase->late_amber >> i & 1)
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

static void attend(struct kerb_signals *signals, uint32_t index)
{
    const struct kerb_signal_timer *controller = &signals->controllers[index];
    if (controller->stage == KERB_COLOUR_GREEN)
        mind_green(signals, index);
    else
        enter_stage(signals, index,
                    controller->stage == KERB_COLOUR_AMBER ? KERB_COLOUR_RED : KERB_COLOUR_GREEN,
                    signals->dues[index]);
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
        double cycle = 0;
        for (const struct kerb_phase *phase = phase_of(signals, index, 0);
             phase < phase_of(signals, index, plan->phase_count); phase++)
            cycle += kerb_max(phase->max_green, shortest_green) + phase->amber + phase->all_red;
        enter_stage(signals, index, KERB_COLOUR_GREEN, -fmod(fmod(plan->offset, cycle) + cycle, cycle));
    }
    return true;
}

/* The phase after one, if it is sure to run; else NULL. */
static const struct kerb_phase *sure_sequel(const struct kerb_signals *signals, uint32_t index,
                                            const struct kerb_phase *phase)
{
    const struct kerb_controller *plan = &signals->network->controllers.items[index];
    const struct kerb_phase *first = phase_of(signals, index, 0);
    const struct kerb_phase *next = phase + 1 < first + plan->phase_count ? phase + 1 : first;
    return plan->actuated && next->calls ? NULL : next;
}

/* For how long, up to `enough`, a signal goes on showing amber in the phases after one. */
static double late_amber_after(const struct kerb_signals *signals, uint32_t index,
                               const struct kerb_phase *phase, uint32_t bit, double enough)
{
    double seconds = 0;
    while (seconds < enough && (phase = sure_sequel(signals, index, phase)) && phase->late_amber & bit)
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
    for (const struct kerb_phase *next;
         lacking > 0 && (next = sure_sequel(signals, index, phase)) && next->green & bit; phase = next)
        lacking -= phase->amber + phase->all_red + kerb_max(next->max_green, shortest_green);
    return lacking <= 0 ||
           lacking <=
               kerb_min(amber_run, phase->amber + late_amber_after(signals, index, phase, bit, amber_run));
}

double kerb_signal_amber_left(const struct kerb_signals *signals, uint32_t signal)
{
    const double longest_amber = 10; /* s */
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
