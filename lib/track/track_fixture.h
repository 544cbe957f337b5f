/* Short trajectories over the world of net/world_fixture.h. */
#ifndef KERB_TRACK_TRACK_FIXTURE_H
#define KERB_TRACK_TRACK_FIXTURE_H

#include "base/files/memory_fixture.h"
#include "track/reader.h"

/* Frames come at 1, 2, ... 12 s. The car "a" drives along lane 0, connection 0 and lane 2 at 10 m/s, from x =
 * 40 m at 0.25 s until it arrives at 10.5 s. The bus `bus_id` stands on lane 1 from 1.5 s, braking and
 * indicating left. The pedestrian "7" walks south from 11 s, on no lane. Signal 0 is green before 8 s and
 * then amber. */
void kerb_write_sample_run(struct kerb_memory *memory, const char *bus_id, bool compress);

struct kerb_track_reader *kerb_read_memory(struct kerb_memory *memory);

#endif
