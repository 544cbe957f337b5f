#include "route/legs.h"

#include <stdlib.h>

static uint32_t child_of(const struct kerb_legs *legs, uint32_t leg, uint32_t link)
{
    uint32_t child = legs->items[leg].first_child;
    while (child != KERB_NONE && legs->items[child].link != link)
        child = legs->items[child].next_sibling;
    return child;
}

/* The longest leg that is a suffix of `leg`, which may be KERB_NONE, followed by `link`. */
static uint32_t longest_suffix(const struct kerb_legs *legs, uint32_t leg, uint32_t link)
{
    for (; leg != KERB_NONE; leg = legs->items[leg].shorter) {
        uint32_t child = child_of(legs, leg, link);
        if (child != KERB_NONE)
            return child;
    }
    return link;
}

/* Moves `leg` to its child for `link`, which is added if it is new. All shorter legs must be complete. */
static bool extend(struct kerb_legs *legs, uint32_t *leg, uint32_t link)
{
    uint32_t child = child_of(legs, *leg, link);
    if (child == KERB_NONE) {
        uint32_t shorter = longest_suffix(legs, legs->items[*leg].shorter, link);
        struct kerb_route_leg added = {.link = link,
                                       .shorter = shorter,
                                       .first_child = KERB_NONE,
                                       .next_sibling = legs->items[*leg].first_child,
                                       .banned = legs->items[shorter].banned};
        child = legs->count;
        if (!KERB_PUSH(*legs, added))
            return false;
        legs->items[*leg].first_child = child;
    }
    *leg = child;
    return true;
}

/* A ban of which the first links are a leg already. */
struct unfinished {
    uint32_t ban, leg;
};

static bool add_bans(struct kerb_legs *legs, const struct kerb_network *network, struct unfinished *open)
{
    uint32_t open_count = network->bans.count;
    for (uint32_t i = 0; i < open_count; i++)
        open[i] = (struct unfinished){i, network->ban_links.items[network->bans.items[i].first_link]};
    for (uint32_t depth = 1; open_count > 0; depth++) {
        uint32_t kept = 0;
        for (uint32_t i = 0; i < open_count; i++) {
            const struct kerb_ban *ban = &network->bans.items[open[i].ban];
            if (!extend(legs, &open[i].leg, network->ban_links.items[ban->first_link + depth]))
                return false;
            if (depth + 1 == ban->link_count)
                legs->items[open[i].leg].banned |= ban->kinds;
            else
                open[kept++] = open[i];
        }
        open_count = kept;
    }
    return true;
}

bool kerb_legs_build(struct kerb_legs *legs, const struct kerb_network *network)
{
    if (!KERB_RESIZE(*legs, network->links.count))
        return false;
    for (uint32_t link = 0; link < network->links.count; link++)
        legs->items[link] = (struct kerb_route_leg){link, KERB_NONE, KERB_NONE, KERB_NONE, 0};
    struct unfinished *open = NULL;
    bool ok = KERB_ALLOCATE(open, network->bans.count) && add_bans(legs, network, open);
    free(open);
    return ok;
}

uint32_t kerb_legs_step(const struct kerb_legs *legs, enum kerb_kind kind, uint32_t leg, uint32_t link)
{
    uint32_t next = longest_suffix(legs, leg, link);
    if (legs->items[next].banned & KERB_KIND_BIT(kind))
        return KERB_NONE;
    while (legs->items[next].first_child == KERB_NONE && legs->items[next].shorter != KERB_NONE)
        next = legs->items[next].shorter;
    return next;
}
