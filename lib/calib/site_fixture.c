#include "calib/site_fixture.h"

#include "track/writer.h"

#include <criterion/criterion.h>

enum {
    MOST_AGENTS = 64,
    LAST_TICK = 100
};

static void write_tracks(struct kerb_output *output, enum kerb_kind kind, uint32_t agents,
                         kerb_test_motion *motion)
{
    struct kerb_error error;
    struct kerb_track_writer *writer = NULL;
    struct kerb_sample samples[MOST_AGENTS];
    uint32_t numbers[MOST_AGENTS] = {0};
    cr_assert_leq(agents, MOST_AGENTS);
    kerb_expect_success(kerb_track_create(&writer, &(struct kerb_world){0}, output,
                                          (struct kerb_track_settings){KERB_TICK, false}, &error),
                        &error);
    for (uint32_t i = 0; i < agents; i++) {
        char id[16];
        (void)snprintf(id, sizeof id, "%u", i);
        kerb_expect_success(kerb_track_depart(writer,
                                              &(struct kerb_agent){id, 0, 0, 4, 2, .kind = (uint8_t)kind},
                                              &numbers[i], &error),
                            &error);
    }
    for (int tick = 0; tick <= LAST_TICK; tick++) {
        double time = tick * KERB_TICK;
        for (uint32_t i = 0; i < agents; i++) {
            struct kerb_vec at = motion(i, time);
            samples[i] = (struct kerb_sample){
                at.x, at.y, .speed = (float)(kerb_distance(at, motion(i, time - KERB_TICK)) / KERB_TICK),
                .lane = KERB_NONE, .agent = numbers[i]};
        }
        kerb_expect_success(
            kerb_track_write_frame(writer, &(struct kerb_frame){time, samples, agents, NULL}, &error),
            &error);
    }
    kerb_expect_success(kerb_track_finish(writer, &error), &error);
    kerb_track_writer_free(writer);
}

void kerb_test_site_open(struct kerb_test_site *site, enum kerb_fitted_model model, enum kerb_kind kind,
                         uint32_t agents, kerb_test_motion *motion)
{
    struct kerb_error error;
    struct kerb_track_reader *reader = NULL;
    const struct kerb_replay_settings settings = {
        .model = (int)model, .side = -1, .velocity_span = NAN, .step = NAN};
    site->parameters = kerb_default_parameters();
    kerb_memory_open(&site->memory);
    write_tracks(&site->memory.output, kind, agents, motion);
    kerb_expect_success(
        kerb_track_adopt(&reader, kerb_memory_input(&site->memory), KERB_NEED_TRACKS, &error) &&
            kerb_recording_read(&site->recording, reader, &error) &&
            kerb_replay_prepare(&site->replay, &site->recording, &settings, &site->parameters, NULL, &error),
        &error);
}

void kerb_test_site_free(struct kerb_test_site *site)
{
    kerb_replay_free(&site->replay);
    kerb_recording_free(&site->recording);
    kerb_memory_free(&site->memory);
}
