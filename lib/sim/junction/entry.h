/* May a driver enter a junction? That needs a green light, a stop at a stop sign, room beyond, and a gap in
 * the traffic that has priority, unless the driver has waited so long as to be let in. These rules are the
 * same in every engine. Each engine knows where its own vehicles are, so it is asked about room and gaps.
 *
 * A passage is the connections from one place where a vehicle may stand to the next. It is entered whole or
 * not at all. */
#ifndef KERB_SIM_JUNCTION_ENTRY_H
#define KERB_SIM_JUNCTION_ENTRY_H

#include "sim/junction/junctions.h"

#define KERB_AT_THE_LINE 1        /* m from it */
#define KERB_SIGHT_DISTANCE 22    /* m from the line, where the view is not open */
#define KERB_DETECTOR_DISTANCE 25 /* m from a signal, within which a vehicle calls it */
#define KERB_ZIP_WAIT 4           /* s without room, after which a driver takes the next in turn */

/* A driver's wait at the next junction. Times are s, and INFINITY until it has happened. */
struct kerb_approach {
    double red_since;      /* when it first met a red light there */
    double yielding_since; /* when it began to stand at the line with no red light */
    double blocked_since;  /* when it first found no room beyond */
    float patience;        /* s that it gives way for */
};

static inline struct kerb_approach kerb_approach_of(float patience)
{
    return (struct kerb_approach){INFINITY, INFINITY, INFINITY, patience};
}

struct kerb_request {
    struct kerb_approach *approach;
    bool *held_up; /* set once the approach has a time; an engine keeps it at hand, to leave the approach
                      unread */
    struct kerb_transit transit; /* from the driver's lane to the last of the passage */
    uint32_t connection_count;
    unsigned controls;     /* kerb_connection_controls, of all the connections together */
    float distance;        /* m to the line */
    bool standing;         /* at the line */
    const double *entered; /* s: when the driver came to the link */
    /* Part of the answer. */
    double red_for;      /* s before which a red light cannot change */
    uint32_t blocked_by; /* the lane without room */
};

enum kerb_answer {
    KERB_GO,
    KERB_AT_RED,
    KERB_NOT_YET, /* it cannot see yet, or has not stopped */
    KERB_NO_ROOM,
    KERB_GIVE_WAY,
    KERB_DEFERRED /* the engine could not tell, and will ask again in this step */
};

/* What the engine knows. The request is the first member of whatever else it needs for that. */
struct kerb_entry_calls {
    uint32_t (*connection)(const struct kerb_request *request, uint32_t index);
    /* Until the vehicle is at the start of that connection of the passage. */
    double (*seconds_to)(const struct kerb_request *request, uint32_t index);
    /* KERB_GO; or KERB_NO_ROOM, with `blocked_by` set; or KERB_DEFERRED. */
    enum kerb_answer (*find_room)(struct kerb_request *request);
    /* KERB_GO, KERB_GIVE_WAY or KERB_DEFERRED. A driver who insists takes any gap that is safe. */
    enum kerb_answer (*find_gap)(struct kerb_request *request, bool insists);
};

/* m from the line, further from which it is no use asking. */
static inline float kerb_decision_distance(unsigned controls)
{
    if (controls & KERB_CONNECTION_STOPS)
        return KERB_AT_THE_LINE;
    return controls & KERB_CONNECTION_LOOKS ? KERB_SIGHT_DISTANCE : INFINITY;
}

/* The parts of the two functions below that most vehicles never need. */
enum kerb_light {
    KERB_LIGHT_SAYS_GO,
    KERB_LIGHT_SAYS_WAIT,
    KERB_LIGHT_SAYS_CLEAR /* on amber, for one that has waited at the line to turn */
};
enum kerb_light kerb_entry_read_lights(struct kerb_junctions *junctions, const struct kerb_entry_calls *calls,
                                       struct kerb_request *request);
void kerb_entry_tell_lights(struct kerb_junctions *junctions, const struct kerb_entry_calls *calls,
                            const struct kerb_request *request, bool passing);
bool kerb_entry_is_let_in(const struct kerb_core *core, const struct kerb_request *request);
void kerb_entry_note_wait(struct kerb_junctions *junctions, const struct kerb_entry_calls *calls,
                          const struct kerb_request *request, enum kerb_answer answer);

/* Inlined, so that an engine's own calls are too. */
static inline __attribute__((always_inline)) enum kerb_answer
kerb_entry_ask(struct kerb_junctions *junctions, const struct kerb_entry_calls *calls,
               struct kerb_request *request)
{
    enum kerb_light light = request->controls & KERB_CONNECTION_SIGNALLED
                                ? kerb_entry_read_lights(junctions, calls, request)
                                : KERB_LIGHT_SAYS_GO;
    if (light == KERB_LIGHT_SAYS_WAIT)
        return KERB_AT_RED;
    if (request->distance > kerb_decision_distance(request->controls) ||
        (request->controls & KERB_CONNECTION_STOPS && !request->standing))
        return KERB_NOT_YET;
    enum kerb_answer answer = calls->find_room(request);
    if (answer == KERB_GO && request->controls & KERB_CONNECTION_CHANGES_COMPONENT &&
        !kerb_component_admits(&junctions->components, request->transit, request->approach->yielding_since))
        answer = KERB_GIVE_WAY;
    if (answer == KERB_GO)
        answer = calls->find_gap(request,
                                 light == KERB_LIGHT_SAYS_CLEAR ||
                                     (*request->held_up && kerb_entry_is_let_in(junctions->core, request)));
    if (request->standing && (answer == KERB_NO_ROOM || answer == KERB_GIVE_WAY))
        kerb_entry_note_wait(junctions, calls, request, answer);
    return answer;
}

/* The driver no longer waits at the end of this lane. */
static inline void kerb_approach_end(struct kerb_core *core, struct kerb_approach *approach, uint32_t lane,
                                     uint32_t trip)
{
    if (approach->blocked_since != INFINITY)
        kerb_wait_end(&core->waits[lane], trip);
    *approach = kerb_approach_of(approach->patience);
}

/* A driver who may go, goes. */
static inline void kerb_entry_take(struct kerb_junctions *junctions, const struct kerb_entry_calls *calls,
                                   const struct kerb_request *request)
{
    if (request->controls & KERB_CONNECTION_SIGNALLED)
        kerb_entry_tell_lights(junctions, calls, request, true);
    if (request->controls & KERB_CONNECTION_CHANGES_COMPONENT)
        kerb_component_move(&junctions->components, request->transit);
    if (*request->held_up)
        kerb_approach_end(junctions->core, request->approach, request->transit.from_lane,
                          request->transit.trip);
    *request->held_up = false;
}

#endif
