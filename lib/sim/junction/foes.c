#include "sim/junction/foes.h"

#include "base/pages.h"

#include <stdlib.h>

/* A conflict of either list. */
struct pair {
    const uint32_t *paths;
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
        return (struct pair){conflict->paths, (uint32_t)(index - stored->count), conflict->yielder,
                             KERB_LONG};
    }
    const struct kerb_conflict *conflict = &stored->items[index];
    return (struct pair){conflict->paths, (uint32_t)index, conflict->yielder,
                         kerb_stretch_is_empty(conflict->overlaps[KERB_SMALL].stretches[0]) ? KERB_LARGE
                                                                                            : KERB_SMALL};
}

static int sides_of(const struct kerb_core *core, struct pair pair)
{
    return pair.size > core->largest ? 0 : 1 + (pair.paths[0] != pair.paths[1]);
}

/* What the conflicts of a path need to know of it, in less memory than the network has it in. */
struct brief {
    uint32_t from_lane, junction, to_link;
    uint32_t oncoming; /* the link back along a single track that it leads into, or KERB_NONE */
};

static struct brief brief_of(const struct kerb_network *network, const struct kerb_path *path)
{
    uint32_t to_link = network->lanes.items[path->to_lane].link;
    const struct kerb_link *exit = &network->links.items[to_link];
    return (struct brief){path->from_lane, exit->from, to_link,
                          exit->flags & KERB_LINK_SINGLE_TRACK ? exit->opposite : KERB_NONE};
}

static struct kerb_foe foe_of(const struct kerb_network *network, const struct brief *briefs,
                              struct pair pair, int side)
{
    const struct brief *own = &briefs[pair.paths[side]];
    const struct brief *other = &briefs[pair.paths[!side]];
    uint32_t number = pair.paths[!side] - network->junctions.items[own->junction].first_path;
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

bool kerb_foes_create(struct kerb_foes *foes, const struct kerb_core *core)
{
    const struct kerb_network *network = core->network;
    size_t count = (size_t)network->conflicts.count + core->demand->long_sweeps.conflicts.count;
    *foes = (struct kerb_foes){0};
    if (count > UINT32_MAX / 2 || !KERB_ALLOCATE(foes->firsts, (size_t)network->paths.count + 2))
        return false;
    for (size_t i = 0; i < count; i++) {
        struct pair pair = pair_at(core, i);
        for (int side = 0; side < sides_of(core, pair); side++)
            foes->firsts[pair.paths[side] + 2]++;
    }
    for (uint32_t path = 0; path < network->paths.count; path++)
        foes->firsts[path + 2] += foes->firsts[path + 1];
    struct brief *briefs;
    if (!KERB_ALLOCATE_LINES(foes->all, foes->firsts[network->paths.count + 1]) ||
        !KERB_ALLOCATE(briefs, network->paths.count))
        return false;
    for (uint32_t path = 0; path < network->paths.count; path++)
        briefs[path] = brief_of(network, &network->paths.items[path]);
    for (size_t i = 0; i < count; i++) {
        struct pair pair = pair_at(core, i);
        for (int side = 0; side < sides_of(core, pair); side++)
            foes->all[foes->firsts[pair.paths[side] + 1]++] = foe_of(network, briefs, pair, side);
    }
    free(briefs);
    return true;
}

void kerb_foes_free(struct kerb_foes *foes)
{
    free(foes->firsts);
    free(foes->all);
}
