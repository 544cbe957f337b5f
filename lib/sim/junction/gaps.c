#include "sim/junction/gaps.h"

/* s by which a driver may be late at the line, and still count as crossing it a follow-up time after the
 * last. One who was waiting close behind that one, to give way, has to start from rest. */
static const double catching_up = 1, starting_up = 3;
static const double least_anticipation = 0.5; /* s before a gap opens, at which a driver starts to move */
static const double opposed_spell = 60;       /* s after a driver gave way, for which the next take care */
static const double longest_nap = 3;          /* s for which one who gives way does not look */
static const double calling_nap = 1;          /* likewise, for one who must keep calling a signal */
static const double usual_margin = 1;         /* s of each critical gap that junction.gap_margin stands for */

static const struct kerb_gap_parameters *gaps_at(const struct kerb_junctions *junctions, uint32_t connection)
{
    const struct kerb_local_gaps *local = &junctions->local_gaps;
    return local->of_connections ? &local->sets.items[local->of_connections[connection]]
                                 : &junctions->core->parameters->gaps;
}

static double anticipation(const struct kerb_core *core, const struct kerb_request *request)
{
    return request->interval > 0 ? request->interval : kerb_max(core->settings.step, least_anticipation);
}

/* Whether a driver will be at the line in time to keep up with the queue. */
static bool keeps_up(const struct kerb_core *core, const struct kerb_stop_line *line, uint32_t trip,
                     double seconds)
{
    return core->now + seconds <= line->next_entry + (line->follower == trip + 1 ? starting_up : catching_up);
}

double kerb_gap_stopping_speed(const struct kerb_junctions *junctions, uint32_t lane, uint32_t trip)
{
    const double full_stop = 0.1;
    const struct kerb_core *core = junctions->core;
    return keeps_up(core, &junctions->lines[lane], trip, 0)
               ? kerb_max(core->parameters->junction.rolling_stop, full_stop)
               : full_stop;
}

bool kerb_gap_is_next(struct kerb_junctions *junctions, const struct kerb_entry_calls *calls,
                      struct kerb_request *request)
{
    const struct kerb_core *core = junctions->core;
    struct kerb_stop_line *line = &junctions->lines[request->transit.from_lane];
    if (request->controls & KERB_CONNECTION_YIELDS && core->now < line->let_in + catching_up)
        line->follower = request->transit.trip + 1;
    if ((request->distance > kerb_decision_distance(request->controls) && !request->early) ||
        (request->controls & KERB_CONNECTION_STOPS && !request->standing) || request->leisure > 0) {
        request->nap = request->leisure;
        return false;
    }
    double next = line->next_entry - core->now;
    request->seconds = request->standing ? 0 : calls->seconds_to_line(request);
    bool in_queue = request->controls & KERB_CONNECTION_YIELDS &&
                    keeps_up(core, line, request->transit.trip, request->seconds);
    request->entry = in_queue ? next : kerb_max(next, request->seconds);
    request->nap = next - request->seconds - anticipation(core, request);
    return request->nap <= 0;
}

/* From 0 to 1. It grows while a driver is refused, and those who follow into the same gap share it. */
static double impatience_of(const struct kerb_core *core, const struct kerb_stop_line *line,
                            const struct kerb_request *request)
{
    double waited = core->now + request->seconds - line->refused_since;
    if (line->refused == request->transit.trip + 1)
        return kerb_clamp(waited / core->parameters->junction.impatience_time, 0, 1);
    return keeps_up(core, line, request->transit.trip, request->seconds) ? line->impatience : 0;
}

/* Impatience makes up for platoons, and those of several lanes fill one another's gaps. */
static double critical_gap(const struct kerb_junctions *junctions, const struct kerb_request *request,
                           uint32_t connection)
{
    const struct kerb_parameters *parameters = junctions->core->parameters;
    enum kerb_movement kind = junctions->movements.kinds[connection];
    double gap = gaps_at(junctions, connection)->critical[kind - KERB_PERMITTED_TURN] +
                 parameters->junction.gap_margin - usual_margin;
    double share = kind >= KERB_ROUNDABOUT_ENTRY ? parameters->junction.roundabout_impatience
                                                 : parameters->junction.impatience;
    share /= junctions->movements.firsts[connection + 1] - junctions->movements.firsts[connection];
    return gap * request->approach->caution *
           (1 - share * junctions->lines[request->transit.from_lane].impatience);
}

/* Whether a driver stands at the end of a stream's lane, waiting for a gap to take one of its connections. */
static bool is_waiting(const struct kerb_junctions *junctions, struct kerb_stream stream)
{
    const struct kerb_stop_line *line = &junctions->lines[stream.lane];
    return line->waiting_until > junctions->core->now &&
           kerb_stream_has(stream, junctions->core->network->lanes.items[stream.lane].first_connection,
                           line->wanted);
}

static bool another_lane_is_going(const struct kerb_junctions *junctions, uint32_t own)
{
    const struct kerb_network *network = junctions->core->network;
    const struct kerb_link *link = &network->links.items[network->lanes.items[own].link];
    for (uint32_t lane = link->first_lane; lane < link->first_lane + link->lane_count; lane++)
        if (lane != own && junctions->lines[lane].entered + catching_up > junctions->core->now)
            return true;
    return false;
}

/* At an all-way stop the roads take turns, a critical gap apart, in the order in which their drivers stopped.
 * The lanes of one road go together. */
static void take_turns(const struct kerb_junctions *junctions, const struct kerb_request *request,
                       struct kerb_stream stream, struct kerb_gap *gap)
{
    const struct kerb_stop_line *line = &junctions->lines[stream.lane];
    const struct kerb_stop_line *own = &junctions->lines[request->transit.from_lane];
    double since = own->refused == request->transit.trip + 1 ? own->refused_since : INFINITY;
    bool earlier = line->refused_since < since ||
                   (line->refused_since == since && stream.lane < request->transit.from_lane);
    if ((earlier && is_waiting(junctions, stream) &&
         !another_lane_is_going(junctions, request->transit.from_lane)) ||
        !kerb_gap_meet(gap, line->entered + gap->critical - junctions->core->now + gap->ahead))
        gap->spare = gap->closes = -INFINITY;
}

/* False if the engine could not tell. */
static bool look_round(const struct kerb_junctions *junctions, const struct kerb_entry_calls *calls,
                       const struct kerb_request *request, uint32_t index, struct kerb_gap *gap)
{
    const struct kerb_movements *movements = &junctions->movements;
    const uint8_t *kinds = movements->kinds;
    uint32_t connection = calls->connection(request, index);
    const struct kerb_stream *stream = movements->streams.items + movements->firsts[connection];
    const struct kerb_stream *end = movements->streams.items + movements->firsts[connection + 1];
    if (stream == end)
        return true;
    gap->ahead = index ? calls->seconds_to(request, index) - calls->seconds_to(request, 0) : 0;
    gap->critical = critical_gap(junctions, request, connection);
    for (; stream < end && gap->opens <= gap->spare; stream++) {
        gap->halted = false;
        if (kinds[connection] == KERB_ALL_WAY_STOP)
            take_turns(junctions, request, *stream, gap);
        else if (calls->look_along && !calls->look_along(request, *stream, gap))
            return false;
        if (gap->halted && is_waiting(junctions, *stream) &&
            kinds[junctions->lines[stream->lane].wanted] < kinds[connection])
            gap->spare = gap->closes = -INFINITY;
    }
    return true;
}

enum kerb_answer kerb_gap_judge(struct kerb_junctions *junctions, const struct kerb_entry_calls *calls,
                                struct kerb_request *request)
{
    const struct kerb_core *core = junctions->core;
    struct kerb_stop_line *line = &junctions->lines[request->transit.from_lane];
    struct kerb_gap gap = {.opens = request->entry,
                           .passing = request->seconds + anticipation(core, request),
                           .closes = INFINITY,
                           .spare = INFINITY};
    line->impatience = (float)impatience_of(core, line, request);
    for (uint32_t i = 0; i < request->connection_count; i++)
        if (!look_round(junctions, calls, request, i, &gap))
            return KERB_DEFERRED;
    request->entry = gap.opens;
    if (gap.opens <= gap.spare) {
        /* It may yet have to wait a moment for the way to be safe. */
        line->next_entry =
            kerb_max(line->next_entry, core->now + kerb_min(gap.opens, gap.passing - request->seconds));
        return KERB_GO;
    }
    request->nap = kerb_clamp(gap.closes - gap.passing, 0,
                              request->controls & KERB_CONNECTION_SIGNALLED ? calling_nap : longest_nap);
    line->follower = 0;
    line->opposed_until = core->now + opposed_spell;
    if (line->refused != request->transit.trip + 1)
        line->refused_since = core->now + request->entry;
    line->refused = request->transit.trip + 1;
    if (request->standing) {
        line->wanted = calls->connection(request, 0);
        line->waiting_until = core->now + kerb_max(request->nap, least_anticipation) +
                              kerb_max(core->settings.step, request->interval);
    }
    return KERB_GIVE_WAY;
}

/* One who need not stop, where nobody has had to give way for a while, drives on as if at a green light. */
static double follow_up_on(const struct kerb_junctions *junctions, uint32_t connection, bool opposed)
{
    enum kerb_movement kind =
        (opposed ? junctions->movements.kinds : junctions->movements.unopposed)[connection];
    return kind == KERB_FREE_MOVEMENT ? 0 : gaps_at(junctions, connection)->follow_up[kind];
}

void kerb_gap_take(struct kerb_junctions *junctions, const struct kerb_entry_calls *calls,
                   const struct kerb_request *request)
{
    struct kerb_stop_line *line = &junctions->lines[request->transit.from_lane];
    double now = junctions->core->now;
    double follow_up = 0;
    for (uint32_t i = 0; i < request->connection_count; i++)
        follow_up = kerb_max(
            follow_up, follow_up_on(junctions, calls->connection(request, i), now < line->opposed_until));
    line->refused = 0;
    line->let_in = now;
    line->entered = now + request->entry;
    line->next_entry = follow_up > 0 ? line->entered + follow_up + request->approach->lag : 0;
    line->waiting_until = 0;
}
