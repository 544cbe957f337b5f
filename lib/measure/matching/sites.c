/* Junctions of two networks are one site if a section begins or ends at both, they are close together, and
 * neither has a closer such partner. */
#include "measure/matching/parts.h"

#include "base/algorithms/sets.h"

#include <stdlib.h>

static const double REACH = 50; /* m between the middles of two junctions */

/* A network's junctions. Those of a roundabout are known by the first of them. */
struct wholes {
    const struct kerb_matched_network *matched;
    uint32_t *firsts; /* by junction */
    struct whole {
        struct kerb_vec at; /* in the base's metres */
        uint32_t count;     /* of its junctions */
        uint32_t partner;   /* the nearest in the other network, or KERB_NONE */
        double distance;    /* m to that */
    } * items;              /* by the first junction */
};

static bool find_wholes(struct wholes *wholes)
{
    const struct kerb_network *network = &wholes->matched->world->network;
    wholes->firsts = kerb_sets_new(network->junctions.count);
    if (!wholes->firsts || !KERB_ALLOCATE(wholes->items, network->junctions.count))
        return false;
    for (uint32_t i = 0; i < network->links.count; i++)
        if (network->links.items[i].flags & KERB_LINK_ROUNDABOUT)
            kerb_sets_join(wholes->firsts, network->links.items[i].from, network->links.items[i].to);
    for (uint32_t i = 0; i < network->junctions.count; i++) {
        struct whole *whole = &wholes->items[wholes->firsts[i] = kerb_sets_find(wholes->firsts, i)];
        struct kerb_vec at =
            kerb_shifted(&wholes->matched->to_base, kerb_plan(network->junctions.items[i].at));
        whole->at = kerb_between(whole->at, at, 1.0 / ++whole->count);
    }
    return true;
}

static void forget_partners(struct wholes *wholes)
{
    for (uint32_t i = 0; i < wholes->matched->world->network.junctions.count; i++) {
        wholes->items[i].partner = KERB_NONE;
        wholes->items[i].distance = REACH;
    }
}

static void propose(struct wholes *own, uint32_t junction, struct wholes *base, uint32_t base_junction)
{
    const uint32_t firsts[] = {own->firsts[junction], base->firsts[base_junction]};
    struct whole *pair[] = {&own->items[firsts[0]], &base->items[firsts[1]]};
    double distance = kerb_distance(pair[0]->at, pair[1]->at);
    for (int i = 0; i < 2; i++) {
        if (distance < pair[i]->distance) {
            pair[i]->distance = distance;
            pair[i]->partner = firsts[1 - i];
        }
    }
}

static void find_partners(struct wholes *own, struct wholes *base)
{
    const struct kerb_network *network = &own->matched->world->network;
    const struct kerb_groups *members = &base->matched->members;
    forget_partners(own);
    forget_partners(base);
    for (uint32_t i = 0; i < network->links.count; i++) {
        uint32_t section = own->matched->sections[i];
        for (uint32_t j = members->first[section]; j < members->first[section + 1]; j++) {
            const struct kerb_link *other = &base->matched->world->network.links.items[members->members[j]];
            propose(own, network->links.items[i].from, base, other->from);
            propose(own, network->links.items[i].to, base, other->to);
        }
    }
}

static bool number_sites(struct kerb_matching *matching, uint32_t which, const struct wholes *own,
                         const struct wholes *base)
{
    struct kerb_matched_network *matched = &matching->networks.items[which];
    if (!KERB_ALLOCATE(matched->sites, matched->world->network.junctions.count))
        return false;
    for (uint32_t i = 0; i < matched->world->network.junctions.count; i++) {
        const struct whole *whole = &own->items[i];
        if (own->firsts[i] != i) {
            matched->sites[i] = matched->sites[own->firsts[i]];
        } else if (which > 0 && whole->partner != KERB_NONE && base->items[whole->partner].partner == i) {
            matched->sites[i] = base->matched->sites[whole->partner];
            matching->sites.items[matched->sites[i]].networks |= 1U << which;
        } else {
            matched->sites[i] = matching->sites.count;
            if (!KERB_PUSH(matching->sites, (struct kerb_common_part){which, i, 1U << which, whole->at}))
                return false;
        }
    }
    return true;
}

static void free_wholes(struct wholes *wholes)
{
    free(wholes->firsts);
    free(wholes->items);
}

bool kerb_match_sites(struct kerb_matching *matching)
{
    struct wholes base = {.matched = matching->networks.items};
    bool ok = find_wholes(&base) && number_sites(matching, 0, &base, &base);
    for (uint32_t i = 1; ok && i < matching->networks.count; i++) {
        struct wholes own = {.matched = &matching->networks.items[i]};
        ok = find_wholes(&own);
        if (ok)
            find_partners(&own, &base);
        ok = ok && number_sites(matching, i, &own, &base);
        free_wholes(&own);
    }
    free_wholes(&base);
    return ok;
}
