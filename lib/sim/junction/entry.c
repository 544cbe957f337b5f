#include "sim/junction/entry.h"

static const double longest_reds = 60;  /* s for which a driver waits for several signals to agree */
static const double longest_nap = 10;   /* s for which one does not look at a red light */
static const double usual_delay = 8;    /* s more that one may well lose in a slow queue */
static const double platoon_drag = 1.3; /* how much longer than alone a driver may take to a signal */

static uint32_t signal_at(const struct kerb_junctions *junctions, const struct kerb_entry_calls *calls,
                          const struct kerb_request *request, uint32_t index)
{
    return junctions->core->network->connections.items[calls->connection(request, index)].signal;
}

/* There is nowhere to stand between the signals of one passage, so the driver waits for all to be green, and
 * calls those that are not. They need never be, nor for long enough, so after a while it is enough that the
 * first is green. */
enum kerb_light kerb_entry_read_lights(struct kerb_junctions *junctions, const struct kerb_entry_calls *calls,
                                       struct kerb_request *request)
{
    struct kerb_signals *signals = &junctions->signals;
    struct kerb_approach *approach = request->approach;
    bool near = request->distance < KERB_DETECTOR_DISTANCE;
    bool weary = signals->now - approach->red_since > longest_reds;
    enum kerb_light light = KERB_LIGHT_SAYS_GO;
    request->nap = longest_nap;
    for (uint32_t i = 0; i < request->connection_count; i++) {
        uint32_t signal = signal_at(junctions, calls, request, i);
        if (signal == KERB_NONE)
            continue;
        enum kerb_colour colour = kerb_signal_colour(signals, signal);
        double seconds = colour == KERB_COLOUR_GREEN ? platoon_drag * calls->seconds_to(request, i) : 0;
        if (colour != KERB_COLOUR_GREEN || !kerb_signal_admits(signals, signal, weary ? 0 : seconds)) {
            bool clears = approach->yielding_since != INFINITY && colour != KERB_COLOUR_RED;
            double red = kerb_min(kerb_signal_least_wait(signals, signal), longest_nap);
            light = clears && light != KERB_LIGHT_SAYS_WAIT ? KERB_LIGHT_SAYS_CLEAR : KERB_LIGHT_SAYS_WAIT;
            request->nap = kerb_min(request->nap, red);
            if (near)
                kerb_signal_call(signals, signal, red);
        } else if (light != KERB_LIGHT_SAYS_WAIT) {
            request->late_in_green |= !kerb_signal_admits(signals, signal, seconds + usual_delay);
            request->nap = 0; /* it may have to be called before the others are green */
        }
        if (weary)
            break;
    }
    request->against_light = weary || light == KERB_LIGHT_SAYS_CLEAR;
    if (light == KERB_LIGHT_SAYS_WAIT) {
        *request->held_up = true;
        approach->yielding_since = INFINITY;
        if (near)
            approach->red_since = kerb_min(approach->red_since, signals->now);
    }
    return light;
}

void kerb_entry_tell_lights(struct kerb_junctions *junctions, const struct kerb_entry_calls *calls,
                            const struct kerb_request *request, bool passing)
{
    for (uint32_t i = 0; i < request->connection_count; i++) {
        uint32_t signal = signal_at(junctions, calls, request, i);
        if (signal != KERB_NONE && passing)
            kerb_signal_use(&junctions->signals, signal, platoon_drag * calls->seconds_to(request, i));
        else if (signal != KERB_NONE)
            kerb_signal_call(&junctions->signals, signal, 0);
    }
}

bool kerb_entry_is_let_in(const struct kerb_core *core, const struct kerb_request *request)
{
    const struct kerb_approach *approach = request->approach;
    return core->now - approach->yielding_since >= approach->patience ||
           core->now - approach->blocked_since > KERB_ZIP_WAIT;
}

void kerb_entry_note_wait(struct kerb_junctions *junctions, const struct kerb_entry_calls *calls,
                          const struct kerb_request *request, enum kerb_answer answer)
{
    struct kerb_core *core = junctions->core;
    struct kerb_approach *approach = request->approach;
    *request->held_up = true;
    if (answer == KERB_NO_ROOM) {
        approach->blocked_since = kerb_min(approach->blocked_since, core->now);
        kerb_wait_begin(&core->waits[request->transit.from_lane], request->transit.trip, request->blocked_by);
        return;
    }
    /* Room was wanting only for a moment, as when a platoon passes. */
    if (core->now - approach->blocked_since <= KERB_ZIP_WAIT) {
        approach->blocked_since = INFINITY;
        kerb_wait_end(&core->waits[request->transit.from_lane], request->transit.trip);
    }
    approach->yielding_since = kerb_min(approach->yielding_since, core->now);
    if (request->controls & KERB_CONNECTION_SIGNALLED)
        kerb_entry_tell_lights(junctions, calls, request, false);
}
