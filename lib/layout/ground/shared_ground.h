/* The open ground of shared streets: their outline, less all that stands in it. No vehicle that is still in a
 * lane can touch it, and nothing that the map shows closes it to those that have left theirs. */
#ifndef KERB_LAYOUT_GROUND_SHARED_GROUND_H
#define KERB_LAYOUT_GROUND_SHARED_GROUND_H

#include "net/world.h"

/* Replaces the shared grounds of a world that has its shared links, and lays its surfaces again round them.
 */
bool kerb_pave_shared_streets(struct kerb_world *world, struct kerb_warnings *warnings,
                              struct kerb_error *error);

#endif
