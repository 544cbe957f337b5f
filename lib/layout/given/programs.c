/* Makes controllers of given programs, and reads the right of way from them and from the given foes. The
 * lights of a program that always show one colour are one signal. A fixed program has a controller at each of
 * its junctions, as the clock keeps those in step, and an actuated one has a single controller. */
#include "layout/given/given.h"

#include "base/limits.h"
#include "base/text/text.h"

#include <stdlib.h>

static const float longest_amber = 10, longest_all_red = 60; /* s, as a plan can give them */

/* A controller in the making. */
struct grouping {
    const struct kerb_given_program *program;
    const struct kerb_given_phase *phases;
    uint32_t lights[KERB_MAX_SIGNALS]; /* one of each signal's */
    uint32_t count;
};

static char colour_of(char letter)
{
    return (char)(kerb_state_is_green(letter) ? KERB_STATE_GREEN : letter);
}

static bool agree(const struct grouping *work, uint32_t a, uint32_t b)
{
    for (uint32_t i = 0; a != b && i < work->program->phase_count; i++)
        if (colour_of(work->phases[i].state[a]) != colour_of(work->phases[i].state[b]))
            return false;
    return true;
}

/* KERB_MAX_SIGNALS if there is no room for another. */
static uint32_t signal_of(struct grouping *work, uint32_t light)
{
    uint32_t signal = 0;
    while (signal < work->count && !agree(work, work->lights[signal], light))
        signal++;
    if (signal == work->count && signal < KERB_MAX_SIGNALS)
        work->lights[work->count++] = light;
    return signal;
}

static struct kerb_phase phase_at(const struct grouping *work, uint32_t index, bool actuated)
{
    const struct kerb_given_phase *given = &work->phases[index % work->program->phase_count];
    struct kerb_phase phase = {.min_green = actuated ? given->least : given->duration,
                               .max_green = actuated ? given->most : given->duration};
    for (uint32_t i = 0; i < work->count; i++) {
        phase.green |= (uint32_t)kerb_state_is_green(given->state[work->lights[i]]) << i;
        phase.late_amber |= (uint32_t)(given->state[work->lights[i]] == KERB_STATE_AMBER) << i;
    }
    return phase;
}

/* Leaves a phase with the like ones that follow it, and moves `next` on past them. */
static struct kerb_phase take_phase(const struct grouping *work, uint32_t *next, bool actuated)
{
    struct kerb_phase phase = phase_at(work, (*next)++, actuated);
    for (; *next < work->program->phase_count; ++*next) {
        struct kerb_phase same = phase_at(work, *next, actuated);
        if (same.green != phase.green || same.late_amber != phase.late_amber ||
            phase.max_green + same.max_green > KERB_LONGEST_PHASE)
            break;
        phase.min_green += same.min_green;
        phase.max_green += same.max_green;
    }
    return phase;
}

static bool is_interval(struct kerb_phase phase, uint32_t green, uint32_t amber, float longest)
{
    return phase.green == green && phase.late_amber == amber && phase.min_green == phase.max_green &&
           phase.max_green <= longest;
}

/* Makes the phases after a green its amber and all-red, where that is just what they are. */
static void take_intergreen(const struct grouping *work, uint32_t *next, bool actuated,
                            struct kerb_phase *phase)
{
    uint32_t count = work->program->phase_count;
    uint32_t after = *next;
    if (after == count || phase->late_amber)
        return;
    struct kerb_phase amber = take_phase(work, &after, actuated);
    uint32_t staying = amber.green;
    if (staying & ~phase->green || staying == phase->green ||
        !is_interval(amber, staying, phase->green & ~staying, longest_amber))
        return;
    uint32_t last = after;
    struct kerb_phase red = after < count ? take_phase(work, &last, actuated) : amber;
    bool clears = is_interval(red, staying, 0, longest_all_red) &&
                  (phase_at(work, last, actuated).green & phase->green) == staying;
    if (!clears && (phase_at(work, after, actuated).green & phase->green) != staying)
        return;
    phase->amber = amber.max_green;
    phase->all_red = clears ? red.max_green : 0;
    *next = clears ? last : after;
}

static bool add_controller(struct kerb_network *network, const struct grouping *work, uint32_t junction,
                           bool actuated)
{
    struct kerb_controller controller = {junction, network->signal_count, work->count, network->phases.count,
                                         .actuated = actuated};
    double cycle = 0;
    for (uint32_t next = 0; next < work->program->phase_count; controller.phase_count++) {
        struct kerb_phase phase = take_phase(work, &next, actuated);
        take_intergreen(work, &next, actuated, &phase);
        cycle += (double)phase.max_green + phase.amber + phase.all_red;
        if (!KERB_PUSH(network->phases, phase))
            return false;
    }
    controller.offset = (float)fmod(cycle - fmod(work->program->offset, cycle), cycle);
    network->signal_count += work->count;
    return KERB_PUSH(network->controllers, controller);
}

static uint32_t program_of(const struct layout *layout, uint32_t connection)
{
    return given_turn(layout, move_of(layout, connection))->program;
}

static uint32_t junction_of(const struct kerb_network *network, uint32_t connection)
{
    return network->links.items[entry_of(network, &network->connections.items[connection])].to;
}

/* For the connections of one program, which are in the order of their junctions. */
static bool add_program(struct layout *layout, uint32_t index, const uint32_t *connection,
                        const uint32_t *end)
{
    struct kerb_network *network = layout->network;
    const struct kerb_given *given = &layout->graph->given;
    const struct kerb_given_program *program = &given->programs.items[index];
    bool actuated = program->actuated && !layout->settings->fixed_time;
    while (connection < end) {
        struct grouping work = {program, given->phases.items + program->first_phase, .count = 0};
        uint32_t junction = junction_of(network, *connection);
        for (; connection < end && (actuated || junction_of(network, *connection) == junction);
             connection++) {
            uint32_t *controller = &network->junctions.items[junction_of(network, *connection)].controller;
            uint32_t signal = signal_of(&work, given_turn(layout, move_of(layout, *connection))->light);
            if (signal == KERB_MAX_SIGNALS || *controller < network->controllers.count) {
                struct kerb_source_id id = kerb_junction_id(layout->graph, network, junction);
                layout->paving.failed = true;
                kerb_error_set(
                    &layout->paving.error,
                    "junction \"%.*s\" has two signal programs, or more than the limit of %d lights "
                    "that change at different times",
                    KERB_QUOTED(id.text), KERB_MAX_SIGNALS);
                return true;
            }
            network->connections.items[*connection].signal = network->signal_count + signal;
            *controller = network->controllers.count;
        }
        if (!add_controller(network, &work, junction, actuated))
            return false;
    }
    return true;
}

bool kerb_given_signals(struct layout *layout)
{
    uint32_t count = layout->network->connections.count;
    uint32_t *programs;
    struct kerb_groups groups = {0};
    bool ok = KERB_ALLOCATE(programs, count);
    for (uint32_t i = 0; ok && i < count; i++)
        programs[i] = program_of(layout, i);
    ok = ok && kerb_groups_build(&groups, programs, count, layout->graph->given.programs.count);
    for (uint32_t i = 0; ok && !layout->paving.failed && i < layout->graph->given.programs.count; i++)
        ok = add_program(layout, i, groups.members + groups.first[i], groups.members + groups.first[i + 1]);
    free(programs);
    kerb_groups_free(&groups);
    return ok;
}

static bool gives_way(const struct layout *layout, const struct move *own, const struct move *other)
{
    const struct kerb_given_turn *turn = given_turn(layout, own);
    for (uint32_t low = turn->first_foe, high = low + turn->foe_count; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        if (layout->graph->given.foes.items[middle] == other->given)
            return true;
        if (layout->graph->given.foes.items[middle] < other->given)
            low = middle + 1;
        else
            high = middle;
    }
    return false;
}

/* One with a full green gives way to nobody. Where each gives way to the other at some time, a turn across
 * oncoming traffic is the one that must. */
int kerb_given_precedence(const struct layout *layout, const struct move *a, const struct move *b)
{
    const struct kerb_given *given = &layout->graph->given;
    const struct kerb_given_turn *turns[] = {given_turn(layout, a), given_turn(layout, b)};
    bool yields[] = {gives_way(layout, a, b), gives_way(layout, b, a)};
    bool together = false;
    bool minor[] = {false, false};
    if (turns[0]->program != KERB_NONE && turns[0]->program == turns[1]->program) {
        const struct kerb_given_program *program = &given->programs.items[turns[0]->program];
        for (uint32_t i = program->first_phase; i < program->first_phase + program->phase_count; i++) {
            const char *state = given->phases.items[i].state;
            bool both =
                kerb_state_is_green(state[turns[0]->light]) && kerb_state_is_green(state[turns[1]->light]);
            together |= both;
            for (int k = 0; k < 2; k++)
                minor[k] |= both && state[turns[k]->light] == KERB_STATE_GIVE_WAY;
        }
    }
    if (together && !(minor[0] && minor[1]))
        return yields[0] || yields[1] ? minor[1] - minor[0] : 0;
    if (yields[0] && yields[1])
        return turns_across(layout, b->turn) - turns_across(layout, a->turn);
    return yields[1] - yields[0];
}
