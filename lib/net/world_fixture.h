/* A small world with rows in every table. */
#ifndef KERB_NET_WORLD_FIXTURE_H
#define KERB_NET_WORLD_FIXTURE_H

#include "net/world.h"

/* A one-way street of two lanes runs 200 m east from the origin, which is at 10 E 50 N. Lanes 0 and 1 lead by
 * connections 0 and 1, under signals 0 and 1, to lanes 2 and 3. */
struct kerb_world kerb_sample_world(void);

/* Every table as text, which the caller frees. */
char *kerb_world_as_text(const struct kerb_world *world);

#endif
