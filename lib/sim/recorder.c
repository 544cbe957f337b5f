#include "sim/recorder.h"

#include <stdlib.h>

bool kerb_recorder_start(struct kerb_recorder *recorder, const struct kerb_sim *sim,
                         struct kerb_output *output, double every, bool compress, struct kerb_error *error)
{
    const struct kerb_core *core = &sim->core;
    recorder->frame_steps =
        every > 0 ? (uint32_t)kerb_clamp(round(every / core->settings.step), 1, UINT32_MAX) : 0;
    double interval = recorder->frame_steps * core->settings.step;
    if (fabs(interval - every) > 1e-6)
        kerb_warn(core->warnings, "frames are a whole number of steps apart", "every %g s, not %g s",
                  interval, every);
    if (!KERB_ALLOCATE(recorder->numbers, core->trips.engines.count) ||
        !KERB_ALLOCATE(recorder->colours, core->network->signal_count))
        return KERB_NO_MEMORY(error);
    return kerb_track_create(&recorder->writer, core->world, output,
                             (struct kerb_track_settings){interval, compress}, error);
}

static struct kerb_agent agent_of(const struct kerb_core *core, const struct kerb_trip_event *event)
{
    const struct kerb_demand *demand = core->demand;
    const struct kerb_area_trip *off_road = kerb_area_trip_at(demand, event->trip);
    struct kerb_agent agent = {kerb_trip_name(demand, event->trip), event->time,
                               (float)kerb_max(event->time - kerb_trip_due(demand, event->trip), 0),
                               .kind = off_road ? off_road->kind : demand->trips.items[event->trip].kind};
    if (agent.kind == KERB_PEDESTRIAN) {
        agent.length = agent.width = (float)(2 * core->parameters->area.walker.radius);
        return agent;
    }
    const struct kerb_vehicle_parameters *body =
        &demand->types.items[off_road ? off_road->type : demand->trips.items[event->trip].type];
    struct kerb_rig rig = kerb_vehicle_rig(body);
    agent.type = body->name;
    agent.length = (float)rig.length;
    agent.width = (float)rig.width;
    agent.hitch = (float)rig.hitch;
    agent.overhang = (float)rig.overhang;
    return agent;
}

static bool record_event(struct kerb_recorder *recorder, const struct kerb_core *core,
                         const struct kerb_trip_event *event, struct kerb_error *error)
{
    uint32_t *number = &recorder->numbers[event->trip];
    if (event->news != KERB_DEPARTED)
        return event->news == KERB_REFUSED ||
               kerb_track_arrive(recorder->writer, *number, event->time, event->distance, error);
    struct kerb_agent agent = agent_of(core, event);
    return kerb_track_depart(recorder->writer, &agent, number, error);
}

static bool record_frame(struct kerb_recorder *recorder, const struct kerb_sim *sim, struct kerb_error *error)
{
    if (!KERB_RESERVE(recorder->samples, (size_t)sim->core.tally.trips.running + 1))
        return KERB_NO_MEMORY(error);
    struct kerb_sample *samples = recorder->samples.items;
    struct kerb_frame frame = {sim->core.now, samples, kerb_sim_sample(sim, false, samples),
                               recorder->colours};
    for (uint32_t i = 0; i < frame.sample_count; i++)
        samples[i].agent = recorder->numbers[samples[i].agent];
    for (uint32_t signal = 0; signal < sim->core.network->signal_count; signal++)
        recorder->colours[signal] = (uint8_t)kerb_signal_colour(&sim->junctions.signals, signal);
    return kerb_track_write_frame(recorder->writer, &frame, error);
}

bool kerb_recorder_record(struct kerb_recorder *recorder, const struct kerb_sim *sim,
                          struct kerb_error *error)
{
    const struct kerb_core *core = &sim->core;
    for (uint32_t i = 0; i < core->trips.events.count; i++)
        if (!record_event(recorder, core, &core->trips.events.items[i], error))
            return false;
    return !recorder->frame_steps || core->steps % recorder->frame_steps != 0 ||
           record_frame(recorder, sim, error);
}

bool kerb_recorder_finish(struct kerb_recorder *recorder, struct kerb_error *error)
{
    return kerb_track_finish(recorder->writer, error);
}

void kerb_recorder_free(struct kerb_recorder *recorder)
{
    kerb_track_writer_free(recorder->writer);
    free(recorder->numbers);
    free(recorder->samples.items);
    free(recorder->colours);
}
