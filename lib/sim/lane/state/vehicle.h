/* What the lane engine keeps for each vehicle, beyond its motion. Readings are of its own odometer. */
#ifndef KERB_SIM_LANE_STATE_VEHICLE_H
#define KERB_SIM_LANE_STATE_VEHICLE_H

#include "base/pages.h"
#include "sim/junction/entry.h"

/* In the queue of one lane. A vehicle gives an occupancy up when it next looks ahead after its rear has left
 * the lane. Until then the occupancy is gone, and nobody follows it. */
struct occupancy {
    _Alignas(KERB_CACHE_LINE) uint32_t vehicle; /* slot */
    uint32_t lane;                              /* KERB_NONE while the occupancy is free */
    /* By which it comes in; the connection is KERB_NONE if it began on this link. */
    uint32_t connection, junction;
    /* The readings at the start of that connection, and at both ends of the lane. */
    uint32_t start, origin, end;
    uint32_t line;          /* and at the end of the storage, or at the goal if the occupancy is final */
    uint32_t ahead, behind; /* in the queue, or KERB_NONE */
    uint32_t next; /* the same vehicle's, or the one that it is changing into; or the next free occupancy */
    uint32_t leg;  /* index into the vehicle's legs */
    double rank;   /* of the reservation that it came with; 0 if none */
    uint32_t half_length;     /* the vehicle's, in ticks */
    bool leaves : 1;          /* the vehicle has a reservation to leave this link */
    bool may_stay : 1;        /* but the green may well end before it does */
    bool final : 1;           /* it leaves the road, or the engine, on this link */
    bool shadow : 1;          /* it is changing out of this lane */
    bool uses_connection : 1; /* it is counted among the connection's users */
    bool waits_turn : 1;      /* it sleeps until the vehicle ahead has a reservation */
    uint8_t size : 2;         /* the vehicle's */
    uint8_t margins;          /* that it leaves for larger vehicles, as a lane has them */
    uint8_t margins_before;   /* likewise, on the lane that its connection leaves */
};

/* Until another vehicle is past, this one stays short of a point or a lead behind it. */
struct wait {
    uint32_t other, trip; /* its slot, and its trip in case it has arrived */
    uint32_t release;     /* its odometer */
    uint32_t stop;
    uint32_t offset;     /* as a leader's */
    uint32_t next;       /* the same vehicle's, or the next free wait, or KERB_NONE */
    uint8_t withdrawals; /* the other's, when the wait began */
};

/* Holding back to let another vehicle in. */
struct courtesy {
    double until;         /* s */
    float began;          /* s */
    uint32_t other, trip; /* KERB_NONE for one that has yet to set off */
    uint32_t offset;      /* as a leader's; or the reading at which to stop for one setting off */
};

/* Changes of lane without which a driver cannot go on. */
struct required_changes {
    float stop; /* m along the kerbside lane, where the driver waits if there has been no gap for the first */
    int8_t count; /* above 0 away from the kerb, and below 0 towards it */
    uint8_t kind; /* whose length of road each takes */
};

/* How the lanes of the last reserved link suit the route. */
struct lane_plan {
    uint8_t costs[KERB_MAX_LANES];
    uint8_t best;    /* the nearest lane of least cost */
    bool wrong;      /* this lane has only a last resort for the next turn, or not even that */
    bool waits;      /* so the driver stops at change_by if there has been no gap */
    bool merges;     /* it is wrong because it ends */
    bool zips;       /* its queue takes turns with the lane beside, as where it ends or the road is fast */
    float change_by; /* m along the lane; beyond it the driver has given up */
    uint32_t choose_from; /* the reading from which a change can begin */
    struct required_changes required;
    float waited; /* s there */
    float asked;  /* s for which others have been asked to hold back */
};

enum {
    KNOWN_LEGS = 3,
    KNOWN_UNIT = 128, /* for a cost of 1 */
    KNOWN_BARRED = UINT16_MAX
};

/* The costs of entering the lanes of some legs ahead, which serve for several junctions. A new route zeroes
 * the count. */
struct known_costs {
    uint32_t first_leg : 30, count : 2;
    uint16_t costs[KNOWN_LEGS][KERB_MAX_LANES];
};

/* A change of lane that a driver has decided on. */
struct intent {
    int8_t side;     /* 1 away from the kerb, -1 towards it, 0 for no change */
    uint8_t changes; /* that the route needs on this link; 0 for a change made for speed */
    float desire;    /* from 0 to 1 */
};

/* Why a vehicle may have to stop within what it has reserved. */
enum {
    HALT_UNSURE = 1, /* a light on its way may not be green */
    HALT_RED = 2,    /* and it stops for that one, at red_at */
    HALT_INSIDE = 4, /* it waits for a gap at inside_at */
    HALT_STANDING = HALT_RED | HALT_INSIDE
};

/* How far a vehicle is with its next call. */
enum {
    CALL_AHEAD = 1,    /* it is on the road that the vehicle has reserved */
    CALL_DWELLING = 2, /* the vehicle stands there until leave_at */
    CALL_BERTH = 4,    /* it is in a bay, which the vehicle has taken */
    CALL_IN_BAY = 8    /* the vehicle steers by that bay, or by the one of its last call */
};

/* What every look-ahead needs comes first. */
struct vehicle {
    _Alignas(KERB_CACHE_LINE) uint32_t trip; /* KERB_NONE while the slot is free */
    uint32_t first, last;                    /* occupancies: the oldest and the furthest */
    uint32_t occupancy;                      /* that of the lane that it was last seen on or entering */
    uint32_t shadow;                         /* in the lane that it is changing out of, or KERB_NONE */
    uint32_t waits;                          /* the first, or KERB_NONE */
    uint32_t speed_limit_hint;               /* the last one found, as a hint */
    float desired_speed;                     /* m/s: top_speed, or less under a limit for its own kind */
    float limit_factor;
    float grip;         /* sqrt(m)/s: the root of the sideways acceleration that it takes bends at */
    float road_speed;   /* m/s that the road allows it here */
    float held_speed;   /* m/s that anything else does */
    int32_t ask_within; /* ticks from the line, further from which it is no use asking */
    uint8_t size;       /* enum kerb_size */

    uint8_t partition;   /* the least that holds all its occupancies */
    bool pending;        /* it is on an agenda */
    bool gives_way;      /* at the junction that it has been refused at */
    bool courteous;      /* its courtesy may not be over */
    bool urged;          /* to ask now, however far it is from its line */
    bool held_up;        /* its approach may have a time */
    bool relaxing;       /* its headway is shorter than usual */
    uint8_t answer;      /* enum kerb_answer, the last time that it asked */
    uint8_t halts;       /* HALT_* */
    uint8_t calls;       /* CALL_* */
    uint8_t withdrawals; /* of its reservations, so far */
    struct intent intent;

    struct kerb_itinerary route;
    struct lane_plan plan;
    float half_length;
    float standing_gap;   /* m that it leaves in a queue */
    float usual_headway;  /* s */
    uint32_t asking_step; /* before which that answer cannot change */
    uint32_t alert_to;
    float power; /* W/kg */
    float bend;  /* rad between its units, as it came to its oldest occupancy, or to its shadow */
    bool shuns_fast_lane : 1;
    bool from_gate : 1; /* it was handed over on that lane, and so has a bend but no connection */
    bool alert;         /* it keeps a shorter time gap, up to the reading alert_to */
    bool weary;         /* its last reservation took no heed of any light but the first */
    bool dawdles;       /* under the stopping model, and held_speed is what it slows to */

    double entered; /* s: about when it came to its link */
    struct kerb_approach approach;
    double travelled; /* m, at the reading travelled_at */
    uint32_t travelled_at;
    float politeness, threshold;
    float top_speed;       /* m/s */
    uint32_t rested_step;  /* when it may next make a free change of lane */
    uint32_t relaxed_step; /* when its headway was last set */
    uint32_t beside[2];    /* occupancies that it last saw towards the kerb and away from it, as hints */

    struct courtesy courtesy;
    uint32_t red_at, inside_at;
    uint32_t withdrawn_from; /* the reading beyond which it last gave up what it had reserved */

    uint32_t change_from, change_to; /* the readings at the ends of a change of lane */

    uint32_t kept_back_at; /* where it last meant to stop, to have room to pull out and pass */
    uint32_t dawdle_step;  /* when it next slows for no reason, under the stopping model */
    struct known_costs known;
};

_Static_assert(sizeof(struct vehicle) <= 6 * (size_t)KERB_CACHE_LINE, "a seventh line slows every step");

/* What its CALL_* refer to. Few vehicles have any, so this is kept apart. */
struct call_state {
    uint32_t at;              /* the reading */
    uint32_t bay, bay_origin; /* among the network's, and the reading at the start of its lane */
    double leave_at;          /* s */
};

/* A vehicle that stands in a bay. It has no slot, and is in no queue. */
struct parked {
    struct kerb_traveller traveller;
    struct kerb_sample sample;
    double leave_at; /* s */
    uint32_t bay;
};

/* The lane or connection that a vehicle's last sample was on. Whatever could make it wrong zeroes it. */
struct sample_cache {
    uint32_t start, length; /* ticks */
    uint32_t strip;         /* the lane of a sample */
    uint32_t trip;
    uint8_t lights; /* the indicator for the turn */
    bool changing;  /* lanes, and so none of this lasts to the next sample */
    bool tows;      /* it has a trailer, so its pose does not follow from its position */
};

#endif
