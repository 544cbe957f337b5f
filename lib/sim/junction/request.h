/* A driver's request to enter a junction, and what an engine must be able to tell about it. */
#ifndef KERB_SIM_JUNCTION_REQUEST_H
#define KERB_SIM_JUNCTION_REQUEST_H

#include "sim/junction/junctions.h"

#define KERB_AT_THE_LINE 1        /* m from it */
#define KERB_SIGHT_DISTANCE 22    /* m from the line, where the view is not open */
#define KERB_DETECTOR_DISTANCE 25 /* m from a signal, within which a vehicle calls it */
#define KERB_ZIP_WAIT 4           /* s without room, after which a driver takes the next in turn */

/* A driver's wait at the next junction. Times are s, and INFINITY until it has happened. */
struct kerb_approach {
    double red_since;             /* when it first met a red light there */
    double yielding_since;        /* when it began to stand at the line with no red light */
    double blocked_since;         /* when it first found no room beyond */
    float patience, caution, lag; /* as in struct kerb_traits */
};

static inline struct kerb_approach kerb_approach_of(float patience, float caution, float lag)
{
    return (struct kerb_approach){INFINITY, INFINITY, INFINITY, patience, caution, lag};
}

struct kerb_request {
    struct kerb_approach *approach;
    bool *held_up; /* set once the approach has a time; an engine keeps it at hand, to leave the approach
                      unread */
    struct kerb_transit transit; /* from the driver's lane to the last of the passage */
    uint32_t connection_count;
    unsigned controls; /* kerb_connection_controls, of all the connections together */
    float distance;    /* m to the line */
    bool standing;     /* at the line */
    bool early; /* it decides before it can see, as those behind cannot enter its short lane until it has */
    float leisure;  /* s for which the driver need not decide, and would lose nothing */
    float interval; /* s between the driver's moves, where that is not the step; or 0 */
    /* Part of the answer. */
    double seconds;      /* to the line, where there are signals or a driver must look */
    double entry;        /* s from now, at which the driver counts as crossing it there */
    double nap;          /* s for which it is no use asking again */
    bool lacks_gap;      /* it must give way for that reason alone */
    bool late_in_green;  /* any delay may leave it at a red light */
    bool against_light;  /* it goes though a light on its way is not green */
    uint32_t blocked_by; /* the lane without room */
};

enum kerb_answer {
    KERB_GO,
    KERB_AT_RED,
    KERB_NOT_YET, /* it cannot see yet, has not stopped, or is too close behind the last */
    KERB_NO_ROOM,
    KERB_GIVE_WAY,
    KERB_DEFERRED /* the engine could not tell, and will ask again in this step */
};

/* m from the line, further from which it is no use asking. */
static inline float kerb_decision_distance(unsigned controls)
{
    if (controls & KERB_CONNECTION_STOPS)
        return KERB_AT_THE_LINE;
    return controls & KERB_CONNECTION_LOOKS ? KERB_SIGHT_DISTANCE : INFINITY;
}

struct kerb_gap;

/* What the engine knows. The request is the first member of whatever else it needs for that. */
struct kerb_entry_calls {
    uint32_t (*connection)(const struct kerb_request *request, uint32_t index);
    /* Until the vehicle is at the start of that connection of the passage. */
    double (*seconds_to)(const struct kerb_request *request, uint32_t index);
    double (*seconds_to_line)(const struct kerb_request *request);
    /* Has the gap meet those who are coming in a stream, the nearest first. False if the engine cannot tell
     * in this part of the step. NULL where `find_gap` sees to priority. */
    bool (*look_along)(const struct kerb_request *request, struct kerb_stream stream, struct kerb_gap *gap);
    /* KERB_GO; or KERB_NO_ROOM, with `blocked_by` set; or KERB_DEFERRED. */
    enum kerb_answer (*find_room)(struct kerb_request *request);
    /* KERB_GO, KERB_GIVE_WAY or KERB_DEFERRED. Whether it is safe. A driver who insists will wait inside for
     * it to be. */
    enum kerb_answer (*find_gap)(struct kerb_request *request, bool insists);
};

#endif
