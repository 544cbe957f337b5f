#include "sim/recorder.h"

#include "base/files/scratch.h"
#include "track/writer_state.h"

#include <stdlib.h>
#include <unistd.h>

enum {
    PIECE_SIZE = 1 << 20 /* bytes */
};

uint32_t kerb_frame_steps(const struct kerb_core *core, double every)
{
    return every > 0 ? (uint32_t)kerb_clamp(round(every / core->settings.step), 1, UINT32_MAX) : 0;
}

bool kerb_recorder_start(struct kerb_recorder *recorder, const struct kerb_sim *sim,
                         const struct kerb_world *world, struct kerb_output *output,
                         struct kerb_track_settings settings, struct kerb_error *error)
{
    const struct kerb_core *core = &sim->core;
    struct kerb_output *kept = &recorder->kept;
    recorder->frame_steps = kerb_frame_steps(core, settings.interval);
    recorder->settings =
        (struct kerb_track_settings){recorder->frame_steps * core->settings.step, settings.compress};
    if (fabs(recorder->settings.interval - settings.interval) > 1e-6)
        kerb_warn(core->warnings, "frames are a whole number of steps apart", "every %g s, not %g s",
                  recorder->settings.interval, settings.interval);
    if (!KERB_ALLOCATE(recorder->colours, core->network->signal_count))
        return KERB_NO_MEMORY(error);
    if (output)
        return kerb_track_create(&recorder->writer, world, output, recorder->settings, error);
    *kept = (struct kerb_output){.name = strdup("the scratch file in TMPDIR"), .file = kerb_scratch_open()};
    if (!kept->name || !kept->file)
        return kerb_scratch_fail(error);
    if (!kerb_track_create(&recorder->writer, world, kept, recorder->settings, error))
        return false;
    recorder->head_chunks = recorder->writer->stream.chunk_count;
    return (fseek(kept->file, 0, SEEK_SET) == 0 && ftruncate(fileno(kept->file), 0) == 0) ||
           kerb_scratch_fail(error);
}

struct kerb_agent kerb_agent_of(const struct kerb_core *core, uint32_t trip)
{
    const struct kerb_demand *demand = core->demand;
    const struct kerb_area_trip *off_road = kerb_area_trip_at(demand, trip);
    double departed = core->trips.departed.items[trip];
    struct kerb_agent agent = {kerb_trip_name(demand, trip), departed,
                               (float)kerb_max(departed - kerb_trip_due(demand, trip), 0),
                               .kind = off_road ? off_road->kind : demand->trips.items[trip].kind};
    if (agent.kind == KERB_PEDESTRIAN) {
        agent.length = agent.width = (float)(2 * core->parameters->area.walker.radius);
        return agent;
    }
    const struct kerb_vehicle_parameters *body =
        &demand->types.items[off_road ? off_road->type : demand->trips.items[trip].type];
    struct kerb_rig rig = kerb_vehicle_rig(body);
    agent.type = body->name;
    agent.length = (float)rig.length;
    agent.width = (float)rig.width;
    agent.hitch = (float)rig.hitch;
    agent.overhang = (float)rig.overhang;
    return agent;
}

static bool introduce(struct kerb_recorder *recorder, const struct kerb_core *core, uint32_t trip,
                      struct kerb_error *error)
{
    struct kerb_agent agent = kerb_agent_of(core, trip);
    uint32_t number;
    if (!kerb_track_depart(recorder->writer, &agent, &number, error))
        return false;
    recorder->numbers.items[trip] = number + 1;
    return true;
}

/* One that set off before the recorder joined is introduced when it is first heard of. */
static bool record_event(struct kerb_recorder *recorder, const struct kerb_core *core,
                         const struct kerb_trip_event *event, struct kerb_error *error)
{
    const uint32_t *number = &recorder->numbers.items[event->trip];
    return event->news == KERB_REFUSED ||
           ((*number || introduce(recorder, core, event->trip, error)) &&
            (event->news == KERB_DEPARTED ||
             kerb_track_arrive(recorder->writer, *number - 1, event->time, event->distance, error)));
}

/* Gives them the writer's numbers. */
static bool take_samples(struct kerb_recorder *recorder, const struct kerb_sim *sim, struct kerb_error *error)
{
    if (!KERB_RESERVE(recorder->samples, (size_t)sim->core.tally.trips.running + 1))
        return KERB_NO_MEMORY(error);
    struct kerb_sample *samples = recorder->samples.items;
    const uint32_t *numbers = recorder->numbers.items;
    recorder->samples.count = kerb_sim_sample(sim, false, samples);
    for (const struct kerb_sample *end = samples + recorder->samples.count; samples < end; samples++) {
        if (!numbers[samples->agent] && !introduce(recorder, &sim->core, samples->agent, error))
            return false;
        samples->agent = numbers[samples->agent] - 1;
    }
    return true;
}

static bool record_frame(struct kerb_recorder *recorder, const struct kerb_sim *sim, struct kerb_error *error)
{
    struct kerb_frame frame = {sim->core.now, recorder->samples.items, recorder->samples.count,
                               recorder->colours};
    for (uint32_t signal = 0; signal < sim->core.network->signal_count; signal++)
        recorder->colours[signal] = (uint8_t)kerb_signal_colour(&sim->junctions.signals, signal);
    return kerb_track_write_frame(recorder->writer, &frame, error);
}

static bool frame_is_due(const struct kerb_recorder *recorder, const struct kerb_core *core)
{
    return recorder->frame_steps && core->steps % recorder->frame_steps == 0;
}

static bool hold_trips(struct kerb_recorder *recorder, const struct kerb_core *core, struct kerb_error *error)
{
    return recorder->numbers.count == core->trips.engines.count ||
           KERB_RESIZE(recorder->numbers, core->trips.engines.count) || KERB_NO_MEMORY(error);
}

bool kerb_recorder_record(struct kerb_recorder *recorder, const struct kerb_sim *sim,
                          struct kerb_error *error)
{
    const struct kerb_core *core = &sim->core;
    bool ok = hold_trips(recorder, core, error);
    for (uint32_t i = 0; ok && i < core->trips.events.count; i++)
        ok = record_event(recorder, core, &core->trips.events.items[i], error);
    return ok && (!frame_is_due(recorder, core) ||
                  (take_samples(recorder, sim, error) && record_frame(recorder, sim, error)));
}

bool kerb_recorder_join(struct kerb_recorder *recorder, const struct kerb_sim *sim, struct kerb_error *error)
{
    return hold_trips(recorder, &sim->core, error) && take_samples(recorder, sim, error) &&
           (!frame_is_due(recorder, &sim->core) || record_frame(recorder, sim, error));
}

bool kerb_recorder_finish(struct kerb_recorder *recorder, struct kerb_error *error)
{
    return kerb_track_finish(recorder->writer, error);
}

void kerb_recorder_free(struct kerb_recorder *recorder)
{
    kerb_track_writer_free(recorder->writer);
    kerb_output_close(&recorder->kept);
    free(recorder->numbers.items);
    free(recorder->samples.items);
    free(recorder->colours);
    *recorder = (struct kerb_recorder){0};
}

bool kerb_recorder_hand_blocks(struct kerb_recorder *recorder, kerb_piece_taker *take, void *context,
                               struct kerb_error *error)
{
    FILE *file = recorder->kept.file;
    if (!kerb_output_flush(&recorder->kept, error))
        return false;
    char *piece = malloc(PIECE_SIZE);
    bool ok = piece || KERB_NO_MEMORY(error);
    for (off_t done = 0, size = ftello(file); ok && done < size;) {
        ssize_t got = pread(fileno(file), piece, PIECE_SIZE, done);
        ok = got > 0 ? take(context, piece, (size_t)got, error) : kerb_scratch_fail(error);
        done += got;
    }
    free(piece);
    return ok;
}

/* For a text that has just been archived as part of its struct. */
static void archive_text(struct kerb_archive *archive, char **text)
{
    size_t size = !kerb_is_loading(archive) && *text ? strlen(*text) + 1 : 0;
    KERB_ARCHIVE(archive, size);
    kerb_archive_owned(archive, text, size);
}

static void archive_writer(struct kerb_track_writer *writer, struct kerb_archive *archive)
{
    struct kerb_predictor *predictor = &writer->predictor;
    struct kerb_block *block = &writer->block;
    KERB_ARCHIVE_ARRAY(archive, predictor->traces);
    archive->failed |= !KERB_RESERVE(predictor->poses, predictor->traces.count);
    for (uint32_t i = 0; !archive->failed && i < predictor->traces.count; i++)
        if (predictor->traces.items[i].posed_frame)
            KERB_ARCHIVE(archive, predictor->poses.items[i]);
    KERB_ARCHIVE_ITEMS(archive, predictor->successors, predictor->lane_count);
    KERB_ARCHIVE_ITEMS(archive, predictor->colours, predictor->signal_count);
    KERB_ARCHIVE(archive, predictor->frame);
    KERB_ARCHIVE(archive, predictor->time);
    KERB_ARCHIVE(archive, predictor->first_agent);
    KERB_ARCHIVE_ARRAY(archive, block->departures);
    for (uint32_t i = 0; i < block->departures.count; i++) {
        archive_text(archive, &block->departures.items[i].id);
        archive_text(archive, &block->departures.items[i].type);
    }
    KERB_ARCHIVE_ARRAY(archive, block->arrivals);
    KERB_ARCHIVE_ARRAY(archive, block->colours);
    KERB_ARCHIVE_ARRAY(archive, block->frames);
    KERB_ARCHIVE_ARRAY(archive, block->samples);
    KERB_ARCHIVE_ARRAY(archive, block->poses);
    KERB_ARCHIVE(archive, writer->next_frame);
    KERB_ARCHIVE_ARRAY(archive, writer->free_numbers);
}

void kerb_recorder_archive(struct kerb_recorder *recorder, struct kerb_archive *archive)
{
    uint64_t chunks = recorder->writer->stream.chunk_count - recorder->head_chunks;
    KERB_ARCHIVE(archive, chunks);
    recorder->writer->stream.chunk_count = recorder->head_chunks + chunks;
    KERB_ARCHIVE_ARRAY(archive, recorder->numbers);
    archive_writer(recorder->writer, archive);
}

static bool write_piece(void *output, const void *bytes, size_t size, struct kerb_error *error)
{
    return kerb_output_write(output, bytes, size, error);
}

/* The last block is written by a copy, since this one may have more to add to it. */
bool kerb_recorder_write(struct kerb_recorder *recorder, const struct kerb_world *world,
                         struct kerb_output *output, struct kerb_error *error)
{
    struct kerb_recorder copy = {0};
    struct kerb_archive saving = {0};
    kerb_recorder_archive(recorder, &saving);
    struct kerb_archive loading = {saving.bytes, .size = saving.used};
    bool ok = (!saving.failed || KERB_NO_MEMORY(error)) &&
              kerb_track_create(&copy.writer, world, output, recorder->settings, error);
    if (ok) {
        copy.head_chunks = copy.writer->stream.chunk_count;
        kerb_recorder_archive(&copy, &loading);
    }
    ok = ok && (!loading.failed || KERB_NO_MEMORY(error)) &&
         kerb_recorder_hand_blocks(recorder, write_piece, output, error) &&
         kerb_recorder_finish(&copy, error);
    kerb_recorder_free(&copy);
    free(saving.bytes);
    return ok;
}
