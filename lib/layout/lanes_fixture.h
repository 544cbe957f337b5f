/* Lane networks for tests, from the shorthand of import/osm/map_fixture.h. The network's metres are the
 * map's. */
#ifndef KERB_LAYOUT_LANES_FIXTURE_H
#define KERB_LAYOUT_LANES_FIXTURE_H

#include "import/osm/map_fixture.h"
#include "layout/cellify.h"

/* Ways 1 to 4 lead from nodes 1 to 4, 200 m west, east, south and north, to node 5. */
#define KERB_CROSSROADS(centre, west_east, south_north)                                                      \
    "n1 -200 0\nn2 200 0\nn3 0 -200\nn4 0 200\nn5 0 0: " centre "\nw1 1 5: " west_east                       \
    "\nw2 2 5: " west_east "\nw3 3 5: " south_north "\nw4 4 5: " south_north "\n"

/* Two divided roads cross at nodes 1 to 4. Traffic comes from nodes 11 (west), 13 (south), 15 and 17, and
 * leaves by 12 (east), 14 (north), 16 and 18. */
#define KERB_DIVIDED_CROSSING(corner)                                                                        \
    "n1 -7 -7: " corner "\nn2 7 -7: " corner "\nn3 7 7: " corner "\nn4 -7 7: " corner "\n"                   \
    "n11 -300 -7\nn12 300 -7\nn13 7 -300\nn14 7 300\nn15 300 7\nn16 -300 7\nn17 -7 300\nn18 -7 -300\n"       \
    "w1 11 1: highway=primary, oneway=yes, lanes=2\nw2 1 2: highway=primary, oneway=yes, lanes=2\n"          \
    "w3 2 12: highway=primary, oneway=yes, lanes=2\nw4 13 2: highway=primary, oneway=yes, lanes=2\n"         \
    "w5 2 3: highway=primary, oneway=yes, lanes=2\nw6 3 14: highway=primary, oneway=yes, lanes=2\n"          \
    "w7 15 3 4: highway=primary, oneway=yes, lanes=2\nw8 4 16: highway=primary, oneway=yes, lanes=2\n"       \
    "w9 17 4 1 18: highway=primary, oneway=yes, lanes=2\n"

/* The latest, whose graph is imported.graph. Each test has a process of its own. */
extern struct kerb_network laid;
extern struct kerb_cellify_settings lay_settings;

/* Fails the test unless the network is built and sound. */
void kerb_lay(const char *shorthand, enum kerb_side side);
void kerb_forget_lanes(void);

/* Lays the network again, after a test has changed the graph. */
void kerb_lay_again(void);

/* Closes some lanes of an arc, as a set from the driver's left, to all but buses. The network must be laid
 * again. */
void kerb_keep_for_buses(uint32_t arc, unsigned lanes);

/* Leaves only the connections from the proper lanes for each turn, as other programs' networks have. */
void kerb_strip_last_resorts(void);

/* A ring of nodes 11 to 26, the first to the east, that turns the way of `side`. Two-way arms lead to it from
 * nodes 1 to 4, 200 m east, north, west and south, and meet it at 11, 15, 19 and 23. */
void kerb_lay_roundabout(double radius, int lanes, enum kerb_side side);

/* The last link along the arc between two nodes. Fails the test if there is none. */
const struct kerb_link *kerb_link_along(int64_t from, int64_t to);

/* The first connection from a lane, counted from the kerb, into another link; or NULL. */
const struct kerb_connection *kerb_connection_from(const struct kerb_link *entry, uint32_t lane,
                                                   const struct kerb_link *exit);

/* A bit for each lane of `entry` from which `exit` is properly reached. */
unsigned kerb_lanes_towards(const struct kerb_link *entry, const struct kerb_link *exit);

/* The conflict of two connections, if small bodies on them could touch; or NULL. */
const struct kerb_conflict *kerb_conflict_of(const struct kerb_connection *a,
                                             const struct kerb_connection *b);

/* Whether the two conflict and the first gives way. */
bool kerb_gives_way(const struct kerb_connection *a, const struct kerb_connection *b);

#endif
