/* Writes what a simulation does to a stream of trajectories. */
#ifndef KERB_SIM_RECORDER_H
#define KERB_SIM_RECORDER_H

#include "sim/sim.h"
#include "track/writer.h"

/* Start from zeros. */
struct kerb_recorder {
    struct kerb_track_writer *writer;
    uint32_t frame_steps; /* 0 for no frames */
    uint32_t *numbers;    /* the writer's, by trip */
    struct KERB_ARRAY(struct kerb_sample) samples;
    uint8_t *colours;
};

/* Writes the world. Frames are `every` s apart, rounded to whole steps; 0 is for none. */
bool kerb_recorder_start(struct kerb_recorder *recorder, const struct kerb_sim *sim,
                         struct kerb_output *output, double every, bool compress, struct kerb_error *error);

/* At time 0, and after each step. */
bool kerb_recorder_record(struct kerb_recorder *recorder, const struct kerb_sim *sim,
                          struct kerb_error *error);

bool kerb_recorder_finish(struct kerb_recorder *recorder, struct kerb_error *error);
void kerb_recorder_free(struct kerb_recorder *recorder);

#endif
