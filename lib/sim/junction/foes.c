#include "sim/junction/foes.h"

#include "base/pages.h"

#include <stdlib.h>

/* A conflict of either list. */
struct pair {
    const uint32_t *connections;
    uint32_t conflict;
    uint8_t yielder;
    enum kerb_size size;
};

static struct pair pair_at(const struct kerb_core *core, size_t index)
{
    const struct kerb_conflicts *stored = &core->network->conflicts;
    if (index >= stored->count) {
        const struct kerb_long_conflict *conflict =
            &core->demand->long_sweeps.conflicts.items[index - stored->count];
        return (struct pair){conflict->connections, (uint32_t)(index - stored->count), conflict->yielder,
                             KERB_LONG};
    }
    const struct kerb_conflict *conflict = &stored->items[index];
    return (struct pair){conflict->connections, (uint32_t)index, conflict->yielder,
                         kerb_stretch_is_empty(conflict->overlaps[KERB_SMALL].stretches[0]) ? KERB_LARGE
                                                                                            : KERB_SMALL};
}

/* What the conflicts of a connection need to know of it, in less memory than the network has it in. */
struct brief {
    uint32_t from_lane, junction, to_link;
    uint32_t oncoming; /* the link back along a single track that it leads into, or KERB_NONE */
    bool set_apart, unused;
};

static struct brief brief_of(const struct kerb_core *core, const struct kerb_connection *connection)
{
    const struct kerb_network *network = core->network;
    bool set_apart = kerb_connection_is_set_apart(network, connection);
    uint32_t to_link = network->lanes.items[connection->to_lane].link;
    const struct kerb_link *exit = &network->links.items[to_link];
    return (struct brief){connection->from_lane,
                          exit->from,
                          to_link,
                          exit->flags & KERB_LINK_SINGLE_TRACK ? exit->opposite : KERB_NONE,
                          set_apart,
                          set_apart && !(connection->access & core->kinds)};
}

static int sides_of(const struct kerb_core *core, const struct brief *briefs, struct pair pair)
{
    return pair.size > core->largest || briefs[pair.connections[0]].unused ||
                   briefs[pair.connections[1]].unused
               ? 0
               : 1 + (pair.connections[0] != pair.connections[1]);
}

static struct kerb_foe foe_of(const struct kerb_network *network, const struct brief *briefs,
                              struct pair pair, int side)
{
    const struct brief *own = &briefs[pair.connections[side]];
    const struct brief *other = &briefs[pair.connections[!side]];
    uint32_t number = pair.connections[!side] - network->junctions.items[own->junction].first_connection;
    struct kerb_foe foe = {pair.conflict, side != 0, own->junction != other->junction,
                           own->from_lane == other->from_lane, .size = (uint8_t)pair.size};
    foe.number = foe.elsewhere || number > KERB_FAR_FOE ? KERB_FAR_FOE : (uint8_t)number;
    /* On a single track each direction waits until the other's platoon is through. */
    if (own->oncoming == other->to_link || pair.yielder == KERB_FIRST_YIELDS + side)
        foe.priority = KERB_YIELDS;
    else
        foe.priority = pair.yielder == KERB_NEITHER_YIELDS ? KERB_EQUAL : KERB_PRECEDES;
    return foe;
}

static bool list_foes(struct kerb_foes *foes, const struct kerb_core *core, const struct brief *briefs,
                      size_t count)
{
    const struct kerb_network *network = core->network;
    for (size_t i = 0; i < count; i++) {
        struct pair pair = pair_at(core, i);
        for (int side = 0; side < sides_of(core, briefs, pair); side++)
            foes->firsts[pair.connections[side] + 2]++;
    }
    for (uint32_t connection = 0; connection < network->connections.count; connection++)
        foes->firsts[connection + 2] += foes->firsts[connection + 1];
    if (!KERB_ALLOCATE_LINES(foes->all, foes->firsts[network->connections.count + 1]))
        return false;
    for (size_t i = 0; i < count; i++) {
        struct pair pair = pair_at(core, i);
        for (int side = 0; side < sides_of(core, briefs, pair); side++) {
            uint32_t own = pair.connections[side];
            struct kerb_foe foe = foes->all[foes->firsts[own + 1]++] = foe_of(network, briefs, pair, side);
            if (briefs[pair.connections[!side]].set_apart && !briefs[own].set_apart &&
                foe.size == KERB_SMALL && pair.yielder == KERB_FIRST_YIELDS + side)
                foes->flags[own] |= KERB_CONNECTION_GIVES_WAY | KERB_CONNECTION_LOOKS;
        }
    }
    return true;
}

bool kerb_foes_create(struct kerb_foes *foes, const struct kerb_core *core)
{
    const struct kerb_network *network = core->network;
    size_t count = (size_t)network->conflicts.count + core->demand->long_sweeps.conflicts.count;
    struct brief *briefs = NULL;
    *foes = (struct kerb_foes){0};
    bool ok = count <= UINT32_MAX / 2 &&
              KERB_ALLOCATE(foes->firsts, (size_t)network->connections.count + 2) &&
              KERB_ALLOCATE(foes->flags, network->connections.count) &&
              KERB_ALLOCATE(briefs, network->connections.count);
    for (uint32_t i = 0; ok && i < network->connections.count; i++) {
        briefs[i] = brief_of(core, &network->connections.items[i]);
        foes->flags[i] = network->connections.items[i].flags;
    }
    ok = ok && list_foes(foes, core, briefs, count);
    free(briefs);
    return ok;
}

void kerb_foes_free(struct kerb_foes *foes)
{
    free(foes->firsts);
    free(foes->all);
    free(foes->flags);
}
