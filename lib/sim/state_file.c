#include "sim/state_file.h"

#include "base/files/scratch.h"
#include "base/text/text.h"
#include "base/version.h"

#include <jansson.h>
#include <sim/build.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

/* The first is JSON, which every release will be able to read. Each of the others is a piece of its part. */
#define HEAD_CHUNK "state"
#define SIM_CHUNK "state.sim"
#define RUN_CHUNK "state.run"
#define BLOCKS_CHUNK "state.blocks"

enum {
    PIECE_SIZE = 1 << 20 /* bytes */
};

/* Of all that a world's stream says about traffic. How it was made, and what is only drawn, do not count. */
static bool find_checksums(struct kerb_run *run, struct kerb_error *error)
{
    struct kerb_world world = {.graph = run->world->graph,
                               .has_network = true,
                               .network = run->world->network,
                               .footways = run->world->footways};
    struct kerb_output memory = {0};
    char *bytes = NULL;
    size_t size = 0;
    char *changes = kerb_parameters_changes(run->parameters);
    run->has_checksums = (changes || KERB_NO_MEMORY(error)) &&
                         kerb_output_open_memory(&memory, &bytes, &size, error) &&
                         kerb_world_write(&world, &memory, false, error) && kerb_output_flush(&memory, error);
    kerb_output_close(&memory);
    if (run->has_checksums) {
        run->network_checksum = (uint32_t)crc32_z(0, (const Bytef *)bytes, size);
        run->parameters_checksum = (uint32_t)crc32_z(0, (const Bytef *)changes, strlen(changes));
    }
    free(bytes);
    free(changes);
    return run->has_checksums;
}

static json_t *value_of(const struct kerb_option *option)
{
    if (option->flag)
        return json_boolean(*option->flag);
    if (option->integer || option->choice)
        return json_integer(option->integer ? *option->integer : *option->choice);
    if (option->number)
        return json_real(*option->number);
    if (option->text)
        return json_string(*option->text);
    json_t *words = json_array();
    for (uint32_t i = 0; i < option->list->count; i++)
        (void)json_array_append_new(words, json_string(option->list->items[i]));
    return words;
}

/* What is not set has no value in JSON, and is left out. So is a path that is not UTF-8, which must be given
 * again.
 */
static json_t *describe_settings(struct kerb_run_settings settings)
{
    struct kerb_option options[KERB_RUN_OPTION_COUNT];
    kerb_run_options(&settings, options);
    json_t *values = json_object();
    for (int i = 0; i < KERB_RUN_OPTION_COUNT; i++)
        if (!options[i].incidental || options[i].flag == &settings.compress)
            (void)json_object_set_new(values, options[i].name, value_of(&options[i]));
    (void)json_object_set_new(values, "expect", json_string(settings.expect));
    return values;
}

static bool write_head(const struct kerb_run *run, struct kerb_stream_writer *writer,
                       struct kerb_error *error)
{
    json_t *head = json_pack("{ss ss sI sI sf si so}", "release", KERB_VERSION, "build", KERB_BUILD,
                             "network", (json_int_t)run->network_checksum, "parameters",
                             (json_int_t)run->parameters_checksum, "time", run->sim->core.now, "has_tracks",
                             run->recorder.writer != NULL, "settings", describe_settings(run->settings));
    char *text = json_dumps(head, JSON_COMPACT);
    bool ok = text ? kerb_stream_write(writer, HEAD_CHUNK, KERB_CHUNK_REQUIRED, text, strlen(text), error)
                   : KERB_NO_MEMORY(error);
    free(text);
    json_decref(head);
    return ok;
}

static bool write_part(struct kerb_stream_writer *writer, const char *name, const uint8_t *bytes, size_t size,
                       struct kerb_error *error)
{
    for (size_t done = 0; done < size; done += PIECE_SIZE)
        if (!kerb_stream_write(writer, name, KERB_CHUNK_REQUIRED, bytes + done,
                               size - done < PIECE_SIZE ? size - done : PIECE_SIZE, error))
            return false;
    return true;
}

static bool write_blocks(void *writer, const void *bytes, size_t size, struct kerb_error *error)
{
    return write_part(writer, BLOCKS_CHUNK, bytes, size, error);
}

/* What follows it is the recorder's, if there is one. Gives the steps between frames that the state has. */
static uint32_t archive_run(struct kerb_run *run, struct kerb_archive *archive)
{
    KERB_ARCHIVE(archive, run->step_seconds);
    KERB_ARCHIVE_ARRAY(archive, run->refusals);
    uint32_t frame_steps = run->recorder.frame_steps;
    KERB_ARCHIVE(archive, frame_steps);
    return frame_steps;
}

bool kerb_state_write(struct kerb_run *run, struct kerb_output *output, struct kerb_error *error)
{
    struct kerb_stream_writer writer = {.output = output};
    struct kerb_sim_state sim = {0};
    struct kerb_archive rest = {0};
    (void)archive_run(run, &rest);
    if (run->recorder.writer)
        kerb_recorder_archive(&run->recorder, &rest);
    bool ok =
        (!rest.failed || KERB_NO_MEMORY(error)) && (run->has_checksums || find_checksums(run, error)) &&
        kerb_sim_save(run->sim, &sim, error) && write_head(run, &writer, error) &&
        write_part(&writer, SIM_CHUNK, sim.bytes, sim.size, error) &&
        write_part(&writer, RUN_CHUNK, rest.bytes, rest.used, error) &&
        (!run->recorder.writer || kerb_recorder_hand_blocks(&run->recorder, write_blocks, &writer, error)) &&
        kerb_stream_write_end(&writer, error);
    kerb_stream_writer_free(&writer);
    free(sim.bytes);
    free(rest.bytes);
    return ok;
}

static bool read_head(struct kerb_state_file *state, struct kerb_stream_reader *reader,
                      struct kerb_error *error)
{
    bool is_stream = kerb_input_is_stream(reader->input);
    if (is_stream && !kerb_stream_read(reader, error))
        return false;
    if (is_stream && kerb_stream_at(reader, HEAD_CHUNK))
        state->head = json_loadb((const char *)reader->chunk.bytes, reader->chunk.size, 0, NULL);
    const char *release = json_string_value(json_object_get(state->head, "release"));
    const char *build = json_string_value(json_object_get(state->head, "build"));
    if (!release || !build)
        return KERB_FAIL(error, "%s: is not the saved state of a run", state->name);
    return strcmp(build, KERB_BUILD) == 0 ||
           KERB_FAIL(error,
                     "%s: the state was saved by Kerb %.*s, build %.*s, and this is " KERB_VERSION
                     ", build " KERB_BUILD ": use that one, or run again from the start",
                     state->name, KERB_QUOTED(release), KERB_QUOTED(build));
}

static bool read_piece(struct kerb_state_file *state, const struct kerb_stream_reader *reader,
                       struct kerb_error *error)
{
    const struct kerb_chunk *chunk = &reader->chunk;
    if (chunk->size == 0)
        return true;
    if (kerb_stream_at(reader, BLOCKS_CHUNK))
        return ((state->blocks || (state->blocks = kerb_scratch_open())) &&
                fwrite(chunk->bytes, chunk->size, 1, state->blocks) == 1) ||
               kerb_scratch_fail(error);
    if (!kerb_stream_at(reader, SIM_CHUNK) && !kerb_stream_at(reader, RUN_CHUNK))
        return kerb_stream_may_skip(reader, error);
    struct kerb_bytes *part = kerb_stream_at(reader, SIM_CHUNK) ? &state->sim : &state->run;
    if (!KERB_RESERVE(*part, (size_t)part->count + chunk->size))
        return KERB_FAIL(error, "%s: the state is larger than memory, or than the limit of 4 GB",
                         state->name);
    memcpy(part->items + part->count, chunk->bytes, chunk->size);
    part->count += chunk->size;
    return true;
}

bool kerb_state_read(struct kerb_state_file *state, struct kerb_input *input, struct kerb_error *error)
{
    struct kerb_stream_reader reader = {.input = input};
    state->name = strdup(kerb_input_name(input));
    bool ok = (state->name || KERB_NO_MEMORY(error)) && read_head(state, &reader, error);
    while (ok && (ok = kerb_stream_read(&reader, error)) && !reader.ended)
        ok = read_piece(state, &reader, error);
    kerb_stream_reader_free(&reader);
    return ok && ((state->sim.count > 0 && state->run.count > 0) ||
                  KERB_FAIL(error, "%s: a part of the state is missing", state->name));
}

void kerb_state_free(struct kerb_state_file *state)
{
    if (state->blocks)
        (void)fclose(state->blocks);
    json_decref(state->head);
    free(state->name);
    free(state->sim.items);
    free(state->run.items);
    *state = (struct kerb_state_file){0};
}

static bool take_value(const struct kerb_option *option, const json_t *value)
{
    if (option->flag)
        *option->flag = json_is_true(value);
    else if (option->integer)
        *option->integer = json_integer_value(value);
    else if (option->choice)
        *option->choice = (int)json_integer_value(value);
    else if (option->number)
        *option->number = json_number_value(value);
    else if (option->text)
        *option->text = json_string_value(value);
    else if (option->list->count > 0)
        option->list->count = 0;
    else
        for (size_t i = 0; json_is_string(json_array_get(value, i)); i++)
            if (!KERB_PUSH(*option->list, json_string_value(json_array_get(value, i))))
                return false;
    return true;
}

bool kerb_state_settings(const struct kerb_state_file *state, struct kerb_run_settings *settings)
{
    const json_t *values = json_object_get(state->head, "settings");
    struct kerb_option options[KERB_RUN_OPTION_COUNT];
    kerb_run_options(settings, options);
    for (int i = 0; i < KERB_RUN_OPTION_COUNT; i++) {
        const json_t *value = json_object_get(values, options[i].name);
        if (value && !take_value(&options[i], value))
            return false;
    }
    const double longest_step = 1; /* s */
    settings->expect = json_string_value(json_object_get(values, "expect"));
    if (settings->end < json_number_value(json_object_get(state->head, "time")) + longest_step / 2)
        settings->end = NAN;
    return true;
}

static bool load_run(struct kerb_state_file *state, struct kerb_run *run, struct kerb_error *error)
{
    struct kerb_recorder *recorder = &run->recorder;
    struct kerb_archive archive = {state->run.items, .size = state->run.count};
    uint32_t frame_steps = archive_run(run, &archive);
    if (!recorder->writer)
        return !archive.failed || KERB_NO_MEMORY(error);
    struct kerb_track_settings settings = recorder->settings;
    kerb_recorder_free(recorder);
    if (!kerb_recorder_start(recorder, run->sim, run->world, NULL, settings, error))
        return false;
    if (!json_integer_value(json_object_get(state->head, "has_tracks")) ||
        frame_steps != recorder->frame_steps) {
        kerb_warn(run->warnings, "the trajectories begin where the state was saved, as it has none like them",
                  "at %g s", run->sim->core.now);
        return kerb_recorder_join(recorder, run->sim, error);
    }
    if (state->blocks) {
        (void)fclose(recorder->kept.file);
        recorder->kept.file = state->blocks;
        state->blocks = NULL;
    }
    kerb_recorder_archive(recorder, &archive);
    return !archive.failed || KERB_NO_MEMORY(error);
}

static bool has_checksum(const struct kerb_state_file *state, const char *key, uint32_t checksum)
{
    return json_integer_value(json_object_get(state->head, key)) == checksum;
}

bool kerb_state_load(struct kerb_state_file *state, struct kerb_run *run, struct kerb_error *error)
{
    if (!run->has_checksums && !find_checksums(run, error))
        return false;
    if (!has_checksum(state, "network", run->network_checksum))
        return KERB_FAIL(error, "%s: the state was saved with another network", state->name);
    if (!has_checksum(state, "parameters", run->parameters_checksum))
        return KERB_FAIL(error, "%s: the state was saved with other parameters", state->name);
    if (!kerb_sim_load(run->sim, (struct kerb_sim_state){state->sim.items, state->sim.count}, error))
        return KERB_FAIL_WITHIN(error, "%s", state->name);
    return kerb_got_memory(&run->sim->core, load_run(state, run, error));
}
