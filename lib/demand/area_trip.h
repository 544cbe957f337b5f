/* A trip over an open surface, rather than along lanes. */
#ifndef KERB_DEMAND_AREA_TRIP_H
#define KERB_DEMAND_AREA_TRIP_H

#include "geom/plane.h"

#include <stdbool.h>
#include <stdint.h>

/* m by which a trip's end or waypoint may lie off its surface. */
#define KERB_AREA_SNAP_REACH 1.0

/* In place of a surface, for a walk along pavements: between its two ends, or between two yet to be drawn. */
#define KERB_LISTED_WALK (UINT32_MAX - 1)
#define KERB_RANDOM_WALK (UINT32_MAX - 2)

struct kerb_area_trip {
    double depart;                 /* s */
    struct kerb_vec from, to;      /* m; each is moved to where the body has room */
    uint32_t surface;              /* KERB_NONE if the trip is unroutable */
    uint32_t goal;                 /* a zone of the scene to reach in place of `to`, or KERB_NONE */
    uint32_t first_via, via_count; /* waypoints to pass, in order */
    uint32_t group;                /* from 1, shared by pedestrians who keep together; 0 if none */
    uint32_t id;                   /* offset into the demand's ids */
    uint32_t type;                 /* of a vehicle: an index into the demand's types */
    float speed;                   /* desired, m/s; 0 leaves it to the parameters */
    uint8_t kind;                  /* enum kerb_kind */
    uint8_t cause;                 /* enum kerb_cause: why it is unroutable */
    bool listed;                   /* it is of the file or the stream */
    bool moving;                   /* it enters at speed */
    uint64_t group_key;            /* what its group's random numbers are drawn for */
};

static inline bool kerb_is_town_walk(const struct kerb_area_trip *trip)
{
    return trip->surface == KERB_LISTED_WALK || trip->surface == KERB_RANDOM_WALK;
}

#endif
