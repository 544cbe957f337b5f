/* Studies of the run of track/track_fixture.h. */
#ifndef KERB_EXPORT_VIEW_RUN_SUMMARY_FIXTURE_H
#define KERB_EXPORT_VIEW_RUN_SUMMARY_FIXTURE_H

#include "export/view/frames.h"

/* The latest. Each test has a process of its own. */
struct kerb_studied {
    struct kerb_view_settings settings;
    struct kerb_run_summary summary;
    struct kerb_frames frames;
    struct kerb_error error;
};

extern struct kerb_studied studied;

/* For a suite's start and end. */
void kerb_default_summary(void);
void kerb_forget_summary(void);

/* With `studied.settings`. */
bool kerb_summarise_sample_run(void);

#endif
