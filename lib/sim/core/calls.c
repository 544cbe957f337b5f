#include "base/text/text.h"
#include "sim/core/core.h"

/* NULL if the vehicle makes its calls where the demand has them. */
static const struct kerb_diverted_call *diverted_call(const struct kerb_core *core,
                                                      const struct kerb_itinerary *itinerary)
{
    const struct kerb_diversion *diversion = kerb_diversion_of(&core->diversions, itinerary->trip);
    return diversion ? &diversion->calls.items[diversion->calls.count - itinerary->calls_left] : NULL;
}

static uint32_t next_call(const struct kerb_core *core, const struct kerb_itinerary *itinerary)
{
    const struct kerb_diverted_call *diverted = diverted_call(core, itinerary);
    if (diverted)
        return diverted->index;
    const struct kerb_trip *trip = &core->demand->trips.items[itinerary->trip];
    return trip->first_call + trip->call_count - itinerary->calls_left;
}

const struct kerb_call *kerb_call_due(const struct kerb_core *core, const struct kerb_itinerary *itinerary,
                                      uint32_t leg)
{
    if (itinerary->calls_left == 0)
        return NULL;
    const struct kerb_diverted_call *diverted = diverted_call(core, itinerary);
    const struct kerb_call *call =
        diverted ? &diverted->call : &core->demand->calls.items[next_call(core, itinerary)];
    return call->leg <= leg ? call : NULL;
}

double kerb_call_position(const struct kerb_core *core, const struct kerb_call *call, uint32_t leg,
                          uint32_t lane)
{
    return call->leg < leg ? -INFINITY : kerb_lane_abreast(core->network, call->lane, call->position, lane);
}

double kerb_call_slack(const struct kerb_core *core, const struct kerb_call *call, double length)
{
    const double overhang = 1; /* m by which its rear may be outside the stop */
    const struct kerb_stop *stop =
        call->stop == KERB_NONE ? NULL : &core->world->graph.stops.items[call->stop];
    return overhang + (stop ? kerb_max(stop->to - stop->from - length, 0) : 0);
}

double kerb_call_begin(struct kerb_core *core, const struct kerb_itinerary *itinerary, double time,
                       bool in_bay)
{
    const double long_halt = 120; /* s */
    uint32_t index = next_call(core, itinerary);
    const struct kerb_call *call = &core->demand->calls.items[index];
    double ready = kerb_max(time + call->dwell, call->until);
    if (call->bay && !in_bay && ready - time > long_halt)
        kerb_warn(core->warnings, "a vehicle that was to park found no free bay, and stood in the road",
                  "\"%.*s\" at %.0f s", KERB_QUOTED(kerb_trip_name(core->demand, itinerary->trip)), time);
    core->trips.last_news = kerb_max(core->trips.last_news, ready);
    kerb_got_memory(core, KERB_PUSH(core->visits, (struct kerb_visit){time, ready, itinerary->trip, index}));
    return ready;
}
