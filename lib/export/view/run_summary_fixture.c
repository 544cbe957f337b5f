#include "export/view/run_summary_fixture.h"

#include "track/track_fixture.h"

struct kerb_studied studied;
static struct kerb_memory memory;
static struct kerb_track_reader *reader;

void kerb_default_summary(void)
{
    studied = (struct kerb_studied){.settings = kerb_view_defaults(), .frames.room = SIZE_MAX};
    kerb_write_sample_run(&memory, "bus", false);
    reader = kerb_read_memory(&memory);
}

void kerb_forget_summary(void)
{
    kerb_frames_free(&studied.frames);
    kerb_run_summary_free(&studied.summary);
    kerb_track_close(reader);
    kerb_memory_free(&memory);
}

bool kerb_summarise_sample_run(void)
{
    struct kerb_event event = {.type = KERB_EVENT_FRAME};
    bool ok =
        kerb_run_summary_start(&studied.summary, kerb_track_world(reader), &studied.settings, &studied.error);
    while (ok && event.type != KERB_EVENT_END)
        ok = kerb_track_next(reader, &event, &studied.error) &&
             kerb_run_summary_add(&studied.summary, &event, &studied.error) &&
             kerb_frames_add(&studied.frames, &studied.summary, &event);
    return ok;
}
