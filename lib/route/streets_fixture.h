/* Small lane networks of straight streets, laid out by hand for tests of routes and demand. */
#ifndef KERB_ROUTE_STREETS_FIXTURE_H
#define KERB_ROUTE_STREETS_FIXTURE_H

#include "route/router.h"

/* m. Lanes run from junction to junction, right of the line between them, and storage stops short of both
 * ends. */
#define KERB_STREETS_LANE_WIDTH 3.0
#define KERB_STREETS_SMALL_MARGIN 5.0F
#define KERB_STREETS_LARGE_MARGIN 15.0F

/* Each gives the index of what it adds. A link is residential, limited to 10 m/s and open to all. */
uint32_t kerb_streets_junction(struct kerb_network *network, double x, double y);
uint32_t kerb_streets_link(struct kerb_network *network, uint32_t from, uint32_t to, uint32_t lane_count);

/* Two links of one lane: the one that it gives, and the next, which leads back. */
uint32_t kerb_streets_two_way(struct kerb_network *network, uint32_t from, uint32_t to);

/* Joins every lane afresh to each link that leaves its junction, turning back only where that is the one way
 * on. */
void kerb_streets_join(struct kerb_network *network);

/* Two-way streets `spacing` m apart, joined. Junction y * side + x is at (x, y) * spacing. */
struct kerb_network kerb_streets_grid(uint32_t side, double spacing);

/* Opens a lane, counted from the kerb, to these kinds alone; or every lane of the link if it is KERB_NONE. */
void kerb_streets_admit(struct kerb_network *network, uint32_t link, uint32_t lane, unsigned kinds);

void kerb_streets_ban(struct kerb_network *network, const uint32_t *links, uint32_t count, unsigned kinds);

/* The link between two junctions, which must exist. */
uint32_t kerb_streets_between(const struct kerb_network *network, uint32_t from, uint32_t to);

/* A router for the set `kinds`, where trucks and buses are large and the rest small. */
bool kerb_streets_router(struct kerb_router **router, const struct kerb_network *network, unsigned kinds,
                         struct kerb_error *error);

#endif
