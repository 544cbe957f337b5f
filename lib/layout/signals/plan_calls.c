#include "layout/signals/plan_calls.h"

static void note_rivalry(const struct kerb_network *network, const struct kerb_connection *own,
                         const struct kerb_connection *other, struct kerb_foe_groups *foes)
{
    const struct kerb_lane *lanes = network->lanes.items;
    const struct kerb_link *entry = &network->links.items[lanes[own->from_lane].link];
    const struct kerb_link *other_entry = &network->links.items[lanes[other->from_lane].link];
    if (entry == other_entry || entry->to != other_entry->to)
        return;
    uint32_t controller = network->junctions.items[entry->to].controller;
    uint32_t bit = 1U << (other->signal - network->controllers.items[controller].first_signal);
    foes[own->signal].meeting |= bit;
    if (own->turn == KERB_TURN_STRAIGHT && other->turn == KERB_TURN_STRAIGHT &&
        lanes[own->to_lane].link != lanes[other->to_lane].link)
        foes[own->signal].crossing |= bit;
}

struct kerb_foe_groups *kerb_find_foe_groups(const struct kerb_network *network)
{
    struct kerb_foe_groups *foes = NULL;
    if (!KERB_ALLOCATE(foes, network->signal_count))
        return NULL;
    for (uint32_t i = 0; i < network->conflicts.count; i++) {
        const struct kerb_conflict *conflict = &network->conflicts.items[i];
        const struct kerb_connection *a = &network->connections.items[conflict->connections[0]];
        const struct kerb_connection *b = &network->connections.items[conflict->connections[1]];
        if (a->signal == KERB_NONE || b->signal == KERB_NONE ||
            (a->flags | b->flags) & KERB_CONNECTION_LAST_RESORT ||
            kerb_stretch_is_empty(conflict->overlaps[KERB_SMALL].stretches[0]))
            continue;
        note_rivalry(network, a, b, foes);
        note_rivalry(network, b, a, foes);
    }
    return foes;
}

/* A turn with a signal of its own wants the phase that protects it best, and other traffic its longest green.
 */
static bool serves_better(const struct kerb_phase *phase, const struct kerb_phase *other,
                          const struct kerb_signal_group *group, const struct kerb_foe_groups *foes)
{
    int hindrance =
        __builtin_popcount(phase->green & foes->meeting) - __builtin_popcount(other->green & foes->meeting);
    return group->secondary && hindrance != 0 ? hindrance < 0 : phase->max_green > other->max_green;
}

void kerb_choose_calls(struct kerb_phase *phases, uint32_t phase_count,
                       const struct kerb_signal_group *groups, const struct kerb_foe_groups *foes,
                       uint32_t signal_count)
{
    for (uint32_t i = 0; i < phase_count; i++)
        phases[i].calls = 0;
    for (uint32_t signal = 0; signal < signal_count; signal++) {
        struct kerb_phase *best = NULL;
        for (struct kerb_phase *phase = phases; phase < phases + phase_count; phase++)
            if (phase->green & 1U << signal &&
                (!best || serves_better(phase, best, &groups[signal], &foes[signal])))
                best = phase;
        if (best)
            best->calls |= 1U << signal;
    }
    for (uint32_t i = 0; i < phase_count; i++)
        if (phases[i].calls == 0)
            phases[i].calls = phases[i].green;
}
