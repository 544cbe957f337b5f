/* Trajectories held in memory, at ten ticks a second. Constant once read. */
#ifndef KERB_CALIB_RECORDING_H
#define KERB_CALIB_RECORDING_H

#include "track/reader.h"

enum {
    KERB_TICKS_PER_SECOND = 10
};

#define KERB_TICK (1.0 / KERB_TICKS_PER_SECOND) /* s */

struct kerb_posture {
    struct kerb_vec at;
    float heading, speed; /* rad and m/s, as the stream has them: they may owe something to later places */
    uint32_t lane;        /* as in a sample */
    uint32_t piece, frame;
    int32_t band;
};

/* A stretch of one agent's track without holes. */
struct kerb_piece {
    char *id; /* owned */
    int64_t first_tick;
    uint32_t first, count; /* of its poses, one for each tick */
    uint32_t agent;        /* counted in order of departure */
    float length, width;   /* m */
    uint8_t kind;
};

struct kerb_recording {
    struct kerb_track_reader *reader; /* read to its end, and kept for its world and its name */
    struct KERB_ARRAY(struct kerb_posture) poses;
    struct KERB_ARRAY(struct kerb_piece) pieces; /* in order of their first ticks */
    struct kerb_groups frames; /* the poses of each tick that has any, by band and from west to east */
    struct kerb_box box;
    uint32_t agent_count;
    uint64_t digest; /* of all the above */
};

/* Takes over the reader. The caller frees the recording either way. */
bool kerb_recording_read(struct kerb_recording *recording, struct kerb_track_reader *reader,
                         struct kerb_error *error);
void kerb_recording_free(struct kerb_recording *recording);

/* Indices of poses. */
struct kerb_company {
    const uint32_t *begin, *end;
};

/* A frame's pedestrians lie in bands from south to north. Its vehicles are fewer and seen from further, and
 * share one. */
#define KERB_VEHICLE_BAND INT32_MIN

static inline int32_t kerb_band_at(double y)
{
    const double depth = 8; /* m */
    return (int32_t)floor(kerb_clamp(y / depth, -1e9, 1e9));
}

/* Every pose in one band of a frame that lies within `reach` of `x`, to the east or west. */
struct kerb_company kerb_recording_near(const struct kerb_recording *recording, uint32_t frame, int32_t band,
                                        double x, double reach);

/* The mean over the `ticks` before a pose, or over as many as there are. At a piece's first pose, over those
 * after it. */
struct kerb_vec kerb_recording_velocity(const struct kerb_recording *recording, uint32_t pose,
                                        uint32_t ticks);

/* m/s2, from the mean velocities of the two half seconds before a pose; 0 if its past is shorter. */
struct kerb_vec kerb_recording_acceleration(const struct kerb_recording *recording, uint32_t pose);

/* m: the standard deviation of a coordinate's noise, from the median third difference. */
bool kerb_recording_noise(const struct kerb_recording *recording, double *noise);

/* FNV-1a. Start from 0. */
uint64_t kerb_digest(uint64_t digest, const void *bytes, size_t size);

#endif
