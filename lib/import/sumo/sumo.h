/* From SUMO's files to a world. */
#ifndef KERB_IMPORT_SUMO_SUMO_H
#define KERB_IMPORT_SUMO_SUMO_H

#include "import/sumo/values.h"
#include "net/world.h"

/* Reads a network, or a configuration and all that it names, into an empty world, which the caller frees
 * whether or not this succeeds. */
bool kerb_sumo_import(struct kerb_input *input, struct kerb_world *world,
                      struct kerb_sumo_omissions *omissions, struct kerb_error *error);

#endif
