/* Writes a world and then its trajectories, in constant memory. After any failure, only free the writer. */
#ifndef KERB_TRACK_WRITER_H
#define KERB_TRACK_WRITER_H

#include "track/track.h"

struct kerb_track_writer;

struct kerb_track_settings {
    /* The usual s between frames, or 0 if there are none. Under half a second, lengths are kept to the
     * millimetre and not the centimetre, so that differences between frames stay sound. */
    double interval;
    bool compress;
};

/* Writes the world at once, and does not keep it. The output is borrowed. */
bool kerb_track_create(struct kerb_track_writer **writer, const struct kerb_world *world,
                       struct kerb_output *output, struct kerb_track_settings settings,
                       struct kerb_error *error);

/* Gives the agent its number. The id and the type are copied. */
bool kerb_track_depart(struct kerb_track_writer *writer, const struct kerb_agent *agent, uint32_t *number,
                       struct kerb_error *error);

/* `time` in s; `distance` in m over the whole trip, or 0 if unknown. No later frame may have the agent. */
bool kerb_track_arrive(struct kerb_track_writer *writer, uint32_t number, double time, double distance,
                       struct kerb_error *error);

bool kerb_track_write_frame(struct kerb_track_writer *writer, const struct kerb_frame *frame,
                            struct kerb_error *error);

/* Completes the stream. Agents that have not arrived were still running. */
bool kerb_track_finish(struct kerb_track_writer *writer, struct kerb_error *error);

/* `writer` may be NULL. */
void kerb_track_writer_free(struct kerb_track_writer *writer);

#endif
