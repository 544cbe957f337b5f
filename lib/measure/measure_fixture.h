/* Measures of small runs, as text. */
#ifndef KERB_MEASURE_MEASURE_FIXTURE_H
#define KERB_MEASURE_MEASURE_FIXTURE_H

#include "measure/measure.h"
#include "track/track_fixture.h"

/* The default settings, for one measure. */
struct kerb_measure_settings kerb_settings_for(enum kerb_measure measure);

/* Writes a run over the sample world of agents 4 m by 2 m, named "a", "b" and so on by each sample's `agent`.
 * All depart at 0 s and none arrives. Frames come each second from 0, with `agent_count` samples each. */
void kerb_write_agents(struct kerb_memory *run, enum kerb_kind kind, const struct kerb_sample *samples,
                       uint32_t sample_count, uint32_t agent_count);

/* The run must give these rows after its header. Frees the run and the settings' places. */
void kerb_expect_rows(struct kerb_memory *run, struct kerb_measure_settings settings, const char *rows);

/* The same for the run of track/track_fixture.h, whose bus is "b". */
void kerb_expect_sample_rows(struct kerb_measure_settings settings, const char *rows);

#endif
