/* Studies of the run of track/track_fixture.h. */
#ifndef KERB_EXPORT_VIEW_STUDY_FIXTURE_H
#define KERB_EXPORT_VIEW_STUDY_FIXTURE_H

#include "export/view/reel.h"

/* The latest. Each test has a process of its own. */
struct kerb_studied {
    struct kerb_view_settings settings;
    struct kerb_study study;
    struct kerb_reel reel;
    struct kerb_error error;
};

extern struct kerb_studied studied;

/* For a suite's start and end. */
void kerb_default_study(void);
void kerb_forget_study(void);

/* With `studied.settings`. */
bool kerb_study_sample_run(void);

#endif
