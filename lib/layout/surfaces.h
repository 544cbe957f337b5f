/* From a scene to the surfaces on which each kind can move: its areas joined, less its obstacles, the
 * buildings, and the ground that vehicles in lanes sweep. So nobody on a surface can meet a vehicle in a
 * lane. */
#ifndef KERB_LAYOUT_SURFACES_H
#define KERB_LAYOUT_SURFACES_H

#include "net/world.h"

/* Fills the surfaces of a world whose lanes, if it has any, are laid. */
bool kerb_lay_surfaces(struct kerb_world *world, struct kerb_warnings *warnings, struct kerb_error *error);

#endif
