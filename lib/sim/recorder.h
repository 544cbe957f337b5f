/* Writes what a simulation does to a stream of trajectories. */
#ifndef KERB_SIM_RECORDER_H
#define KERB_SIM_RECORDER_H

#include "sim/sim.h"
#include "track/writer.h"

/* Start from zeros. */
struct kerb_recorder {
    struct kerb_track_writer *writer;
    struct kerb_track_settings settings;
    uint32_t frame_steps;        /* 0 for no frames */
    struct kerb_indices numbers; /* by trip: one more than the writer's, or 0 if it has not been told of it */
    struct KERB_ARRAY(struct kerb_sample) samples;
    uint8_t *colours;

    /* Only of one that keeps its blocks back. */
    struct kerb_output kept; /* a scratch file of them */
    uint64_t head_chunks;    /* that the writer counts before them */
};

/* Of a trip that has set off. A pedestrian's type is NULL. */
struct kerb_agent kerb_agent_of(const struct kerb_core *core, uint32_t trip);

/* The steps between frames that are about `every` s apart; 0 for none. */
uint32_t kerb_frame_steps(const struct kerb_core *core, double every);

/* Writes `world`, which is the simulation's but for its provenance. With an `output` of NULL the blocks are
 * kept back, so that the recorder can be saved. */
bool kerb_recorder_start(struct kerb_recorder *recorder, const struct kerb_sim *sim,
                         const struct kerb_world *world, struct kerb_output *output,
                         struct kerb_track_settings settings, struct kerb_error *error);

/* At time 0, and after each step. */
bool kerb_recorder_record(struct kerb_recorder *recorder, const struct kerb_sim *sim,
                          struct kerb_error *error);

/* In place of the first of those, for a simulation that is under way. */
bool kerb_recorder_join(struct kerb_recorder *recorder, const struct kerb_sim *sim, struct kerb_error *error);

bool kerb_recorder_finish(struct kerb_recorder *recorder, struct kerb_error *error);
void kerb_recorder_free(struct kerb_recorder *recorder);

/* The rest is for one that keeps its blocks back. */

/* Writes a whole stream of all that it has recorded, and can then go on. */
bool kerb_recorder_write(struct kerb_recorder *recorder, const struct kerb_world *world,
                         struct kerb_output *output, struct kerb_error *error);

/* Hands over the blocks, a piece at a time. */
typedef bool kerb_piece_taker(void *context, const void *bytes, size_t size, struct kerb_error *error);
bool kerb_recorder_hand_blocks(struct kerb_recorder *recorder, kerb_piece_taker *take, void *context,
                               struct kerb_error *error);

/* All but the blocks, which whoever loads it writes to `kept`. It must have recorded nothing before that. */
void kerb_recorder_archive(struct kerb_recorder *recorder, struct kerb_archive *archive);

#endif
