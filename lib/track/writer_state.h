/* What a writer of trajectories holds, for whoever saves one in mid-stream and takes it up again. */
#ifndef KERB_TRACK_WRITER_STATE_H
#define KERB_TRACK_WRITER_STATE_H

#include "track/predictor.h"
#include "track/writer.h"

struct kerb_track_writer {
    struct kerb_stream_writer stream;
    struct kerb_predictor predictor;
    struct kerb_block block;
    struct kerb_frame_row next_frame; /* counts what has been added since the last */
    struct kerb_indices free_numbers;
};

#endif
