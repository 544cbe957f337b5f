/* Makes streets of a network shared: open ground from wall to wall, with a gate on each lane that leads in or
 * out. The lanes and connections stay, as the lines that routes follow. */
#ifndef KERB_LAYOUT_SHARED_STREET_H
#define KERB_LAYOUT_SHARED_STREET_H

#include "net/world.h"

/* Streets are chosen from junction to junction, in both directions. Motorways never are. */
struct kerb_street_choice {
    const char *const *words; /* each a name in any letter case, or the id of a way, perhaps after "way/" */
    uint32_t word_count;
    const struct kerb_scene *polygons; /* the streets whose middles lie in any of these; may be NULL */
    double speed_limit;                /* m/s */
};

/* For a world whose lanes and surfaces are laid. A word or polygon that finds no street is an error. */
bool kerb_share_streets(struct kerb_world *world, const struct kerb_street_choice *choice,
                        struct kerb_warnings *warnings, struct kerb_error *error);

/* Its first stage: for each link, whether it is chosen. The caller frees that. NULL on failure. */
bool *kerb_choose_streets(const struct kerb_world *world, const struct kerb_street_choice *choice,
                          struct kerb_error *error);

/* Its last stage, once the ground is laid. */
void kerb_close_blocked_streets(struct kerb_world *world, struct kerb_warnings *warnings);

#endif
