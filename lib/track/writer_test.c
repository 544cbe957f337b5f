#include "track/writer.h"

#include "base/random.h"
#include "net/world_fixture.h"
#include "track/pose.h"
#include "track/track_fixture.h"

#include <criterion/criterion.h>

enum {
    CROWD = 400,
    FRAMES = 250,
    LANES = 6 /* with the connections */
};

static struct kerb_world world;
static struct kerb_memory memory;
static struct kerb_track_writer *writer;
static struct kerb_error error;
static struct kerb_sample run[FRAMES][CROWD];

static void start(double interval, bool compress)
{
    world = kerb_sample_world();
    kerb_memory_open(&memory);
    struct kerb_track_settings settings = {interval, compress};
    kerb_expect_success(kerb_track_create(&writer, &world, &memory.output, settings, &error), &error);
}

static void release(void)
{
    kerb_track_writer_free(writer);
    kerb_memory_free(&memory);
    kerb_world_free(&world);
}

TestSuite(track_writer, .fini = release);

static uint32_t depart(double time)
{
    uint32_t number;
    struct kerb_agent agent = {"id", time, 0, 4, 2, .kind = KERB_CAR};
    kerb_expect_success(kerb_track_depart(writer, &agent, &number, &error), &error);
    return number;
}

static float spread(struct kerb_random *random, double reach)
{
    return (float)((2 * kerb_random_unit(random) - 1) * reach);
}

/* Nothing about these samples can be predicted, and agents come, go and change places. */
static void write_chaos(double interval)
{
    struct kerb_random random = {3};
    uint32_t numbers[CROWD];
    for (uint32_t i = 0; i < CROWD; i++)
        numbers[i] = depart(0);
    for (uint32_t frame = 0; frame < FRAMES; frame++) {
        double time = (frame + frame * frame / 100.0) * interval;
        for (uint32_t i = 0; i < 10; i++) {
            uint32_t leaver = kerb_random_below(&random, CROWD);
            kerb_expect_success(kerb_track_arrive(writer, numbers[leaver], time, 0, &error), &error);
            numbers[leaver] = numbers[i];
            numbers[i] = depart(time);
        }
        for (uint32_t i = 0; i < CROWD; i++) {
            uint32_t lane = kerb_random_below(&random, LANES + 1);
            run[frame][i] = (struct kerb_sample){spread(&random, 2e7) * 1.1,
                                                 spread(&random, 100),
                                                 spread(&random, 900),
                                                 spread(&random, 20),
                                                 spread(&random, 60),
                                                 spread(&random, 10),
                                                 500 + spread(&random, 500),
                                                 spread(&random, 1),
                                                 lane < LANES ? lane : KERB_NONE,
                                                 numbers[i],
                                                 (uint8_t)kerb_random_below(&random, 8),
                                                 .unposed = false};
        }
        kerb_expect_success(
            kerb_track_write_frame(writer, &(struct kerb_frame){time, run[frame], CROWD, NULL}, &error),
            &error);
    }
    kerb_expect_success(kerb_track_finish(writer, &error), &error);
}

static bool is_close(const struct kerb_sample *a, const struct kerb_sample *b, double metres, double degrees)
{
    return fabs(a->x - b->x) <= metres && fabs(a->y - b->y) <= metres && fabsf(a->z - b->z) <= metres &&
           fabsf(a->position - b->position) <= metres && fabsf(a->speed - b->speed) <= metres &&
           fabs(kerb_wrap(a->heading - b->heading)) <= KERB_DEGREES(degrees) &&
           fabsf(a->accel - b->accel) <= 0.0051 &&
           fabsf(a->wheel_angle - b->wheel_angle) <= KERB_DEGREES(0.18) && a->lane == b->lane &&
           a->agent == b->agent && a->lights == b->lights;
}

static void expect_run(double metres, double degrees)
{
    struct kerb_track_reader *reader = kerb_read_memory(&memory);
    uint32_t frame = 0;
    uint32_t close = 0;
    struct kerb_event event;
    do {
        kerb_expect_success(kerb_track_next(reader, &event, &error), &error);
        for (uint32_t i = 0; i < event.frame.sample_count; i++)
            close += is_close(&event.frame.samples[i], &run[frame][i], metres, degrees);
        frame += event.type == KERB_EVENT_FRAME;
    } while (event.type != KERB_EVENT_END);
    cr_assert_eq(close, FRAMES * CROWD);
    kerb_track_close(reader);
}

Test(track_writer, keeps_any_motion_to_the_centimetre)
{
    start(30, true);
    write_chaos(30);
    expect_run(0.0051, 0.045);
}

Test(track_writer, keeps_close_frames_to_the_millimetre)
{
    start(0.1, false);
    write_chaos(0.1);
    expect_run(0.00057, 0.003);
}

Test(track_writer, packs_smooth_motion_into_six_bytes_a_sample)
{
    start(1, true);
    for (uint32_t i = 0; i < CROWD; i++)
        (void)depart(0);
    for (uint32_t frame = 0; frame < FRAMES; frame++) {
        for (uint32_t i = 0; i < CROWD; i++) {
            double phase = 0.2 * frame + i;
            double distance = 12.0 * frame - 20 * cos(phase) + 20;
            double radius = 300.0 + i;
            double angle = distance / radius;
            run[frame][i] = (struct kerb_sample){radius * sin(angle),
                                                 -radius * cos(angle),
                                                 0,
                                                 (float)angle,
                                                 (float)(12 + 4 * sin(phase)),
                                                 (float)(0.8 * cos(phase)),
                                                 (float)fmod(distance, 100),
                                                 0.01F,
                                                 (uint32_t)(distance / 100) % LANES,
                                                 i,
                                                 0,
                                                 .unposed = false};
        }
        kerb_expect_success(
            kerb_track_write_frame(writer, &(struct kerb_frame){frame, run[frame], CROWD, NULL}, &error),
            &error);
    }
    kerb_expect_success(kerb_track_finish(writer, &error), &error);
    expect_run(0.0051, 0.045);
    cr_assert_leq(memory.size, (size_t)6 * FRAMES * CROWD);
}

Test(track_writer, keeps_the_poses_given_and_works_out_the_rest)
{
    start(1, false);
    struct kerb_random random = {5};
    for (uint32_t i = 0; i < CROWD; i++)
        (void)depart(0);
    for (uint32_t frame = 0; frame < FRAMES; frame++) {
        struct kerb_sample given[CROWD];
        for (uint32_t i = 0; i < CROWD; i++) {
            struct kerb_sample *sample = &run[frame][i];
            *sample = (struct kerb_sample){spread(&random, 50),
                                           spread(&random, 50),
                                           spread(&random, 5),
                                           .speed = 3,
                                           .position = (float)kerb_random_below(&random, 40) / 4,
                                           .lane = kerb_random_below(&random, LANES),
                                           .agent = i,
                                           .unposed = kerb_random_below(&random, 4) > 0};
            given[i] = *sample;
            if (sample->unposed)
                sample->wheel_angle = kerb_wheel_angle(4, kerb_pose_on_line(&world.network, sample));
        }
        kerb_expect_success(
            kerb_track_write_frame(writer, &(struct kerb_frame){frame, given, CROWD, NULL}, &error), &error);
    }
    kerb_expect_success(kerb_track_finish(writer, &error), &error);
    expect_run(0.0051, 0.045);
}

Test(track_writer, reuses_numbers_so_that_memory_does_not_grow)
{
    start(0, false);
    uint32_t highest = 0;
    for (int trip = 0; trip < 100000; trip++) {
        uint32_t number = depart(trip);
        highest = number > highest ? number : highest;
        kerb_expect_success(kerb_track_arrive(writer, number, trip + 0.5, 1, &error), &error);
    }
    kerb_expect_success(kerb_track_finish(writer, &error), &error);
    cr_assert_lt(highest, 20000);
    struct kerb_track_reader *reader = kerb_read_memory(&memory);
    double seconds = 0;
    struct kerb_event event;
    do {
        kerb_expect_success(kerb_track_next(reader, &event, &error), &error);
        if (event.type == KERB_EVENT_ARRIVAL)
            seconds += event.time - event.agents[event.agent].depart;
    } while (event.type != KERB_EVENT_END);
    cr_assert_eq(seconds, 50000);
    kerb_track_close(reader);
}

Test(track_writer, refuses_what_a_reader_would)
{
    static const struct {
        double time;
        struct kerb_sample samples[2];
        const char *message;
    } cases[] = {
        {1, {{.agent = 0}, {.agent = 0}}, "the frame at 1 s has agent 0 twice"},
        {1, {{.agent = 0}, {.agent = 2}}, "agent 2 when it is not abroad"},
        {1, {{.agent = 0}, {.agent = 1, .lane = LANES}}, "agent 1 has a value that is out of range"},
        {1, {{.agent = 0, .speed = NAN}, {.agent = 1}}, "not a number"},
        {1, {{.agent = 0, .lane = KERB_NONE, .unposed = true}, {.agent = 1}}, "agent 0 has a value"},
        {0, {{.agent = 0}, {.agent = 1}}, "a frame at 0 s follows one at 0 s"},
    };
    for (uint32_t i = 0; i < KERB_COUNT_OF(cases); i++) {
        start(1, false);
        cr_assert_eq(depart(0), 0);
        cr_assert_eq(depart(0), 1);
        cr_assert(kerb_track_write_frame(writer, &(struct kerb_frame){0}, &error));
        struct kerb_frame frame = {cases[i].time, cases[i].samples, 2, NULL};
        kerb_expect_refusal(kerb_track_write_frame(writer, &frame, &error), &error, cases[i].message);
        release();
    }
    start(1, false);
    kerb_expect_refusal(kerb_track_arrive(writer, 0, 1, 0, &error), &error, "arrives, but is not abroad");
}
