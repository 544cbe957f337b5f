/* What a writer and a reader of trajectories both remember, so that they predict each sample alike and only
 * the differences are stored. All of it is in whole numbers, and formats/tracks.md fixes it for ever. */
#ifndef KERB_TRACK_PREDICTOR_H
#define KERB_TRACK_PREDICTOR_H

#include "track/block.h"

enum {
    KERB_TICK_BITS = 16,   /* a second has 2^this ticks */
    KERB_COSINE_BITS = 14, /* a cosine of 1 is 2^this */
    KERB_COSINE_COUNT = 1 << KERB_LEAST_HEADING_BITS
};

/* An agent's last sample, in steps. Half a cache line. */
struct kerb_trace {
    int32_t position, speed, accel;
    uint32_t lane;
    uint32_t follower;    /* the agent whose sample came next */
    uint32_t frame;       /* the number of its frame, from 1; 0 before any */
    uint32_t posed_frame; /* the same of the last that had a pose */
    uint8_t lights;
    bool abroad; /* it has departed, and has not arrived */
    bool bends;  /* a writer stores its articulation */
};

/* The last pose that was stored of an agent, in steps. */
struct kerb_pose_trace {
    int64_t x, y, z, climb; /* `climb` is how far z rose to it */
    int32_t heading, wheel_angle, articulation;
};

struct kerb_predictor {
    struct kerb_track_header header;
    struct KERB_ARRAY(struct kerb_trace) traces;     /* by agent */
    struct KERB_ARRAY(struct kerb_pose_trace) poses; /* by agent; void until its trace has had one */
    uint32_t lane_count;                             /* lanes and connections */
    uint32_t *successors; /* for each of those, the one that an agent last went on to; at first itself */
    uint32_t signal_count;
    uint8_t *colours;

    uint32_t frame; /* the number of the frame in hand */
    double time;    /* s: its time */
    int64_t ticks;  /* since the frame before */
    int64_t gain; /* the steps of speed that one of acceleration gives in that time, times 2^KERB_TICK_BITS */
    uint32_t first_agent; /* of the last frame that had any */
    int16_t cosines[KERB_COSINE_COUNT];
};

/* `header` must be set, and the rest zero. False if memory ran out. */
bool kerb_predictor_start(struct kerb_predictor *predictor, const struct kerb_world *world);
void kerb_predictor_free(struct kerb_predictor *predictor);

/* An agent takes a number that is free, or the lowest never used. */
bool kerb_predictor_depart(struct kerb_predictor *predictor, uint32_t agent, struct kerb_error *error);
bool kerb_predictor_arrive(struct kerb_predictor *predictor, uint32_t agent, struct kerb_error *error);

/* Moves on to a frame. */
bool kerb_predictor_advance(struct kerb_predictor *predictor, double time, struct kerb_error *error);

/* A frame as it is stored. */
struct kerb_frame_rows {
    struct kerb_sample_row *samples;
    struct kerb_pose_row *poses;
    uint32_t sample_count, pose_count;
};

/* Each converts all of that frame's samples, and refuses any that is out of range or of no agent abroad.
 * Encoding needs room for a pose for each, and sets `pose_count`. */
bool kerb_predictor_encode(struct kerb_predictor *predictor, const struct kerb_sample *samples,
                           struct kerb_frame_rows *rows, struct kerb_error *error);
bool kerb_predictor_decode(struct kerb_predictor *predictor, const struct kerb_frame_rows *rows,
                           struct kerb_sample *samples, struct kerb_error *error);

/* Rounds the poses that were worked out for `unposed` samples as stored ones are, and clears that mark. */
void kerb_predictor_round(const struct kerb_predictor *predictor, struct kerb_sample *samples,
                          uint32_t count);

#endif
