#include "track/track_fixture.h"

#include "net/world_fixture.h"
#include "track/writer.h"

static struct kerb_sample place_car(uint32_t agent, int second)
{
    float x = 37.5F + 10 * (float)second;
    struct kerb_sample sample = {
        x, 1.625, 2, .speed = 10, .position = x, .agent = agent, .unposed = second != 3 && second != 4};
    if (x > 95) {
        sample.lane = x > 105 ? 2 : 4;
        sample.position -= x > 105 ? 105 : 95;
    }
    return sample;
}

static bool write_events(struct kerb_track_writer *writer, const char *bus_id, struct kerb_error *error)
{
    uint32_t car = 0;
    uint32_t bus = 0;
    uint32_t walker = 0;
    bool sound = kerb_track_depart(writer, &(struct kerb_agent){"a", 0.25, 0, 4.5F, 1.8F, .kind = KERB_CAR},
                                   &car, error);
    for (int second = 1; sound && second <= 12; second++) {
        if (second == 2)
            sound = kerb_track_depart(
                writer, &(struct kerb_agent){bus_id, 1.5, 1.5F, 12, 2.55F, .kind = KERB_BUS}, &bus, error);
        if (second == 11)
            sound = kerb_track_arrive(writer, car, 10.5, 102.5, error) &&
                    kerb_track_depart(writer,
                                      &(struct kerb_agent){"7", 11, 0, 0.5F, 0.5F, .kind = KERB_PEDESTRIAN},
                                      &walker, error);
        struct kerb_sample samples[] = {place_car(car, second),
                                        {80, -1.62, 2, 0, 0, -0.25F, 80, (float)KERB_DEGREES(11.25), 1, bus,
                                         KERB_LIGHT_LEFT | KERB_LIGHT_BRAKE, .unposed = false}};
        if (second >= 11)
            samples[0] = (struct kerb_sample){-3,
                                              1.25 * (11 - second),
                                              2,
                                              (float)KERB_DEGREES(-90),
                                              1.25F,
                                              .lane = KERB_NONE,
                                              .agent = walker};
        const uint8_t colours[] = {second < 8 ? KERB_COLOUR_GREEN : KERB_COLOUR_AMBER, KERB_COLOUR_RED};
        struct kerb_frame frame = {second, samples, second < 2 ? 1 : 2, colours};
        sound = sound && kerb_track_write_frame(writer, &frame, error);
    }
    return sound;
}

void kerb_write_sample_run(struct kerb_memory *memory, const char *bus_id, bool compress)
{
    struct kerb_world world = kerb_sample_world();
    struct kerb_track_writer *writer;
    struct kerb_error error;
    kerb_memory_open(memory);
    kerb_expect_success(kerb_track_create(&writer, &world, &memory->output,
                                          (struct kerb_track_settings){1, compress}, &error) &&
                            write_events(writer, bus_id, &error) && kerb_track_finish(writer, &error),
                        &error);
    kerb_track_writer_free(writer);
    kerb_world_free(&world);
}

struct kerb_track_reader *kerb_read_memory(struct kerb_memory *memory)
{
    struct kerb_track_reader *reader;
    struct kerb_error error;
    kerb_expect_success(kerb_track_adopt(&reader, kerb_memory_input(memory), KERB_NEED_NOTHING, &error),
                        &error);
    return reader;
}
