#include "measure/measure_fixture.h"

#include "net/world_fixture.h"
#include "track/writer.h"

#include <criterion/criterion.h>

struct kerb_measure_settings kerb_settings_for(enum kerb_measure measure)
{
    struct kerb_measure_settings settings = kerb_measure_defaults();
    settings.measure = measure;
    return settings;
}

void kerb_write_agents(struct kerb_memory *run, enum kerb_kind kind, const struct kerb_sample *samples,
                       uint32_t sample_count, uint32_t agent_count)
{
    struct kerb_world world = kerb_sample_world();
    struct kerb_track_writer *writer;
    struct kerb_error error;
    kerb_memory_open(run);
    bool ok =
        kerb_track_create(&writer, &world, &run->output, (struct kerb_track_settings){1, false}, &error);
    for (uint32_t i = 0, number; ok && i < agent_count; i++)
        ok = kerb_track_depart(
            writer, &(struct kerb_agent){(char[]){(char)('a' + i), 0}, 0, 0, 4, 2, .kind = (uint8_t)kind},
            &number, &error);
    for (uint32_t i = 0, second = 0; ok && i < sample_count; i += agent_count)
        ok = kerb_track_write_frame(writer, &(struct kerb_frame){second++, samples + i, agent_count, NULL},
                                    &error);
    kerb_expect_success(ok && kerb_track_finish(writer, &error), &error);
    kerb_track_writer_free(writer);
    kerb_world_free(&world);
}

void kerb_expect_rows(struct kerb_memory *run, struct kerb_measure_settings settings, const char *rows)
{
    struct kerb_memory page;
    kerb_memory_open(&page);
    struct kerb_track_reader *reader = kerb_read_memory(run);
    struct kerb_sheet sheet = {.output = &page.output};
    struct kerb_meter *meter;
    struct kerb_error error;
    kerb_expect_success(kerb_meter_create(&meter, reader, &settings, &sheet, NULL, &error), &error);
    struct kerb_event event;
    do
        kerb_expect_success(kerb_track_next(reader, &event, &error) && kerb_meter_add(meter, &event, &error),
                            &error);
    while (event.type != KERB_EVENT_END);
    kerb_expect_success(kerb_output_flush(&page.output, &error), &error);
    cr_assert_str_eq(strchr(page.bytes, '\n') + 1, rows, "expected\n%sbut got\n%s", rows, page.bytes);
    kerb_meter_free(meter);
    kerb_sheet_free(&sheet);
    kerb_measure_settings_free(&settings);
    kerb_track_close(reader);
    kerb_memory_free(run);
    kerb_memory_free(&page);
}

void kerb_expect_sample_rows(struct kerb_measure_settings settings, const char *rows)
{
    struct kerb_memory run;
    kerb_write_sample_run(&run, "b", false);
    kerb_expect_rows(&run, settings, rows);
}
