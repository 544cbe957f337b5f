/* The state of the shared streets, and the stages that change it. No two claims meet. A vehicle enters a
 * junction only with its turn: nobody holds a path that it could touch, and there is room for it beyond. So
 * nobody has to back out of one. */
#ifndef KERB_SIM_SPACE_STREET_STATE_H
#define KERB_SIM_SPACE_STREET_STATE_H

#include "sim/lane/borders.h"
#include "sim/space/street/streets.h"

#define DRAW_GUEST UINT64_C(0x7800000001)
#define DRAW_GUEST_TURN UINT64_C(0x7900000000)

/* m from one vehicle to the next in a queue, at most. */
#define QUEUE_GAP 2.0

/* A lane or path of a course. Lanes have the even indices. */
struct reach {
    uint32_t shape; /* a lane, or the count of lanes plus a path */
    double origin;  /* the course's position at its start */
};

struct guest {
    struct kerb_driver driver;
    struct kerb_course course;               /* owned, as are the arrays below */
    struct KERB_ARRAY(struct reach) reaches; /* a lane first and last */
    struct kerb_indices legs;                /* from that of the first reach */
    struct kerb_traveller traveller;         /* as it came, but for its legs */
    double end;                              /* the position at which it rejoins its lane, or arrives */
    bool arrives;
    uint8_t kind;

    uint32_t reach;      /* the one that it is on */
    uint32_t granted;    /* the furthest lane that it may drive to */
    uint32_t held;       /* the first reach whose path it may still hold */
    double asked;        /* s: when it first asked for its next turn; infinite if it has not */
    double looked_round; /* s: when it last looked for another exit */
    bool has_room;       /* beyond that junction */
    double stalled;      /* s for which another vehicle has stopped it */
    double pace;         /* m/s: the driver's, or that at which it is inching */
    double limit;        /* the position of the rear of the hindmost in the lane that it will rejoin */
    uint32_t guard;      /* the closure that keeps its place in the lane ahead, or KERB_NONE */
};

/* Two paths on which bodies could touch. */
struct clash {
    uint64_t paths; /* the lower above the higher */
    bool small;     /* even small ones */
};

struct kerb_streets {
    struct kerb_scenario scenario;
    const struct kerb_network *network;
    /* By kind: as the user's, but with lock enough for the street's tightest turn. */
    struct kerb_parameters parameters[KERB_VEHICLE_KIND_COUNT];
    struct kerb_space_model models[KERB_VEHICLE_KIND_COUNT];
    struct kerb_territory territory;
    struct kerb_search *search;
    float *exit_gates;
    bool *in_lanes;                          /* by trip: whether it starts there */
    struct KERB_ARRAY(struct clash) clashes; /* ascending */

    struct KERB_ARRAY(struct guest) guests;
    uint32_t next_trip;
    struct kerb_indices due; /* trips that wait for room */
    struct kerb_street_tally tally;
    double now; /* s */
    bool failed;

    struct KERB_ARRAY(struct kerb_sighting) sightings, near_vehicles;
    struct kerb_passers passers, near_walkers;
};

static inline double half_length_of(const struct guest *guest)
{
    return guest->driver.presence.body.outline.half_length;
}

static inline const struct reach *reach_at(const struct guest *guest, uint32_t reach)
{
    return &guest->reaches.items[reach];
}

/* m along a reach; below 0 while it is on its way there. */
static inline double position_on(const struct guest *guest, uint32_t reach)
{
    return guest->driver.position - reach_at(guest, reach)->origin;
}

static inline struct kerb_stretch hold_for(const struct kerb_streets *streets, enum kerb_kind kind,
                                           uint32_t lane)
{
    return streets->network->lanes.items[lane].holds[streets->scenario.demand->hold_cases[kind]];
}

/* courses.c */

/* A traveller where it is, with no course yet and nothing to free. */
struct guest kerb_guest_of(const struct kerb_streets *streets, const struct kerb_traveller *traveller);

/* Gives it a course from its traveller. False if memory ran out. */
bool kerb_guest_plan(struct kerb_streets *streets, struct guest *guest);

/* Gives it a course, and adds it to the guests. */
void kerb_guest_welcome(struct kerb_streets *streets, struct guest *guest);
void kerb_guest_free(struct guest *guest);

/* driving.c: fills the passers with the walkers in a box. */
void kerb_streets_look(struct kerb_streets *streets, const struct kerb_walkers *walkers, struct kerb_box box);

/* detours.c */
void kerb_detour_consider(struct kerb_streets *streets, struct guest *guest);

/* turns.c */

bool kerb_turns_prepare(struct kerb_streets *streets);

/* Asks for the next junction when it is time to, and returns the position that it may not pass. */
double kerb_turns_ask(struct kerb_streets *streets, struct guest *guest);

/* Whether a lane has room for one more, who can stand no further on than `end` m. */
bool kerb_turns_have_room(const struct kerb_streets *streets, const struct guest *guest, uint32_t lane,
                          double end);

#endif
