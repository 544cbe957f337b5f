/* Tracks that a function gives, ready to be replayed. */
#ifndef KERB_CALIB_SITE_FIXTURE_H
#define KERB_CALIB_SITE_FIXTURE_H

#include "base/files/memory_fixture.h"
#include "calib/replay.h"

struct kerb_test_site {
    struct kerb_memory memory;
    struct kerb_recording recording;
    struct kerb_replay replay;
    struct kerb_parameters parameters;
};

typedef struct kerb_vec kerb_test_motion(uint32_t agent, double time);

/* Every agent is there for 10 s, and faces east. The site must not move until it is freed. */
void kerb_test_site_open(struct kerb_test_site *site, enum kerb_fitted_model model, enum kerb_kind kind,
                         uint32_t agents, kerb_test_motion *motion);
void kerb_test_site_free(struct kerb_test_site *site);

#endif
