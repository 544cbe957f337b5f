/* The movements of a network as an engineer counts them: from one link to the next across a junction, and
 * from each entry of a roundabout to each exit. */
#ifndef KERB_MEASURE_JUNCTIONS_MOVEMENTS_H
#define KERB_MEASURE_JUNCTIONS_MOVEMENTS_H

#include "net/network.h"

struct kerb_counted_movement {
    uint32_t from, to; /* links */
    uint32_t queue;    /* the movement whose lanes it waits in: itself, or its roundabout's entry */
    uint8_t turn;      /* enum kerb_turn; KERB_TURN_COUNT for the part of one that begins or ends on a ring */
};

/* From the least control to the most. */
enum kerb_junction_control {
    KERB_UNCONTROLLED, /* a joint or a dead end */
    KERB_BY_PRIORITY,
    KERB_BY_ALL_WAY_STOP,
    KERB_BY_ROUNDABOUT,
    KERB_BY_SIGNALS,
    KERB_JUNCTION_CONTROL_COUNT
};

extern const char *const kerb_junction_control_names[KERB_JUNCTION_CONTROL_COUNT];

struct kerb_counted_movements {
    struct KERB_ARRAY(struct kerb_counted_movement) list; /* by `from` and then `to` */
    struct kerb_groups by_site;
    uint32_t *of_connection; /* KERB_NONE within a ring */
    uint8_t *controls;       /* by site: enum kerb_junction_control */
};

/* `sites` numbers the junctions, giving those of a roundabout one number. False if memory ran out; the caller
 * frees the movements whatever the result. */
bool kerb_counted_movements_list(struct kerb_counted_movements *movements, const struct kerb_network *network,
                                 const uint32_t *sites, uint32_t site_count);
void kerb_counted_movements_free(struct kerb_counted_movements *movements);

/* KERB_NONE if there is no such movement. */
uint32_t kerb_counted_movement_find(const struct kerb_counted_movements *movements, uint32_t from,
                                    uint32_t to);

/* The heading, rad, of the traffic on the last 30 m of a link, or on the first. */
double kerb_arm_heading(const struct kerb_network *network, uint32_t link, bool at_end);

/* The Highway Capacity Manual's level of service for a mean control delay in s: "A" to "F", or empty where
 * there is no delay to grade. */
const char *kerb_level_of_service(enum kerb_junction_control control, double delay);

#endif
