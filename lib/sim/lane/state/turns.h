/* Each link's connections, grouped by the link that they lead to. A driver weighs several links' at every
 * junction, so they are kept small and side by side. */
#ifndef KERB_SIM_LANE_STATE_TURNS_H
#define KERB_SIM_LANE_STATE_TURNS_H

#include "net/network.h"

enum way_sort {
    WAY_NATURAL,     /* the first of its lane's into that link */
    WAY_FANNING = 1, /* any other */
    WAY_DROPPED = 2, /* or with either: the last resort of a lane that ends */
    WAY_WRONG = 4    /* or that of a lane which leads elsewhere */
};

/* A turn is a heading, followed by its ways. A heading with no link ends the turns of a link. */
union turn_entry {
    struct {
        uint32_t to_link, count;
    } heading;
    struct way {
        uint32_t connection;
        uint8_t from, to; /* lanes, from the kerb */
        uint8_t sort;     /* WAY_* */
        uint8_t access;   /* the kinds that may take it */
    } way;
};

struct turn_entries KERB_ARRAY(union turn_entry);

/* Adds those of a link. False if memory ran out. */
bool kerb_turn_entries_add(struct turn_entries *entries, const struct kerb_network *network, uint32_t link);

/* Whether a lane has a connection that is no last resort. */
bool kerb_lane_leads_on(const struct kerb_network *network, const struct kerb_lane *lane);

/* The heading of a turn among a link's, or else the one that ends them. */
static inline const union turn_entry *turn_among(const union turn_entry *entry, uint32_t to_link)
{
    while (entry->heading.to_link != to_link && entry->heading.to_link != KERB_NONE)
        entry += 1 + entry->heading.count;
    return entry;
}

#endif
