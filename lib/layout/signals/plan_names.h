/* What a plan file calls controllers and their signal groups. Names come from the map and from geometry,
 * never from an index, so a plan still fits after the map has changed elsewhere. */
#ifndef KERB_LAYOUT_SIGNALS_PLAN_NAMES_H
#define KERB_LAYOUT_SIGNALS_PLAN_NAMES_H

#include "net/junction_names.h"

enum {
    KERB_GROUP_NAME_SIZE = 24
};

struct kerb_signal_group {
    char name[KERB_GROUP_NAME_SIZE]; /* such as N, SW2 or E-left */
    const char *side;                /* where its traffic comes from, such as "north" */
    uint32_t link;                   /* that the traffic arrives on */
    unsigned turns;                  /* a bit for each enum kerb_turn */
    bool secondary;                  /* an earlier group has the same link */
};

/* Fills one for each of the controller's signals. */
void kerb_name_groups(const struct kerb_network *network, const struct kerb_controller *controller,
                      struct kerb_signal_group groups[KERB_MAX_SIGNALS]);

/* The number of the group with a name of so many bytes, in any letter case. */
bool kerb_find_group(const struct kerb_signal_group *groups, uint32_t count, const char *name, size_t length,
                     uint32_t *number, struct kerb_error *error);

/* The controller of a heading, by a finder to which only junctions with signals have merit. */
bool kerb_find_controller(struct kerb_junction_finder *finder, const char *heading, uint32_t *controller,
                          struct kerb_error *error);

#endif
