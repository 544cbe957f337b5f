/* May a driver enter a junction? That needs a green light, a stop at a stop sign, room beyond, and a gap in
 * the traffic that has priority, unless the driver has waited so long as to be let in. These rules are the
 * same in every engine. Each engine knows where its own vehicles are, so it is asked about room and gaps.
 *
 * A passage is the connections from one place where a vehicle may stand to the next. It is entered whole or
 * not at all. */
#ifndef KERB_SIM_JUNCTION_ENTRY_H
#define KERB_SIM_JUNCTION_ENTRY_H

#include "sim/junction/gaps.h"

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
    if (request->controls & KERB_CONNECTION_CONTROLLED && !kerb_gap_is_next(junctions, calls, request) &&
        light != KERB_LIGHT_SAYS_CLEAR)
        return KERB_NOT_YET;
    request->nap = 0;
    bool insists = light == KERB_LIGHT_SAYS_CLEAR ||
                   (*request->held_up && kerb_entry_is_let_in(junctions->core, request));
    enum kerb_answer gap = !insists && request->controls & KERB_CONNECTION_YIELDS
                               ? kerb_gap_judge(junctions, calls, request)
                               : KERB_GO;
    enum kerb_answer answer = gap == KERB_DEFERRED ? gap : calls->find_room(request);
    request->lacks_gap = answer == KERB_GO && gap == KERB_GIVE_WAY;
    if (answer == KERB_GO)
        answer = gap;
    /* The reds count towards a turn at the room in a crowded region, or short greens would never earn one. */
    if (answer == KERB_GO && request->controls & KERB_CONNECTION_CHANGES_COMPONENT &&
        !kerb_component_admits(&junctions->components, request->transit,
                               kerb_min(request->approach->yielding_since, request->approach->red_since)))
        answer = KERB_GIVE_WAY;
    if (answer == KERB_GO)
        answer = calls->find_gap(request, insists);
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
    *approach = kerb_approach_of(approach->patience, approach->caution, approach->lag);
}

/* A driver who may go, goes. */
static inline void kerb_entry_take(struct kerb_junctions *junctions, const struct kerb_entry_calls *calls,
                                   const struct kerb_request *request)
{
    if (request->controls & KERB_CONNECTION_SIGNALLED)
        kerb_entry_tell_lights(junctions, calls, request, true);
    if (request->controls & KERB_CONNECTION_CONTROLLED)
        kerb_gap_take(junctions, calls, request);
    if (request->controls & KERB_CONNECTION_CHANGES_COMPONENT)
        kerb_component_move(&junctions->components, request->transit);
    if (*request->held_up)
        kerb_approach_end(junctions->core, request->approach, request->transit.from_lane,
                          request->transit.trip);
    *request->held_up = false;
}

#endif
