/* How trajectories are stored: as blocks of tables, which formats/tracks.md describes. */
#ifndef KERB_TRACK_BLOCK_H
#define KERB_TRACK_BLOCK_H

#include "track/track.h"

/* The empty chunk that ends each block. */
#define KERB_BLOCK_CHUNK "block"

enum {
    KERB_STEPS_PER_ACCEL = 100, /* in 1 m/s2 */
    KERB_WHEEL_BITS = 10,       /* a whole turn has 2^this steps of wheel angle */
    KERB_LEAST_HEADING_BITS = 12,
    KERB_MOST_HEADING_BITS = 24,
    KERB_MOST_RESOLUTION = 1000
};

/* The one row of KERB_TRACKS_CHUNK. */
struct kerb_track_header {
    double interval;      /* s */
    uint32_t resolution;  /* steps in 1 m, and in 1 m/s */
    uint8_t heading_bits; /* a whole turn has 2^this steps of heading */
};

struct kerb_departure {
    char *id;
    char *type; /* NULL if it is named after its kind */
    double time;
    uint32_t agent;
    float wait, length, width, hitch, overhang;
    uint8_t kind;
};

struct kerb_arrival {
    double time;
    uint32_t agent;
    float distance;
};

struct kerb_colour_change {
    uint32_t signal;
    uint8_t colour;
};

/* A sample without its pose in whole steps, or the amounts by which one differs from its prediction. */
struct kerb_sample_row {
    int32_t agent, lane, lights, accel, speed, position;
};

/* The same for a pose. */
struct kerb_pose_row {
    int64_t x, y, z;
    int32_t heading, wheel_angle, articulation;
    uint32_t skipped; /* samples of its frame that have had no pose since the last that had */
};

/* The counts are of the rows of the other tables that come between the frame before and this one. */
struct kerb_frame_row {
    double time;
    uint32_t departure_count, arrival_count, colour_count, sample_count, pose_count;
};

struct kerb_block {
    struct KERB_ARRAY(struct kerb_departure) departures;
    struct KERB_ARRAY(struct kerb_arrival) arrivals;
    struct KERB_ARRAY(struct kerb_colour_change) colours;
    struct KERB_ARRAY(struct kerb_frame_row) frames;
    struct KERB_ARRAY(struct kerb_sample_row) samples;
    struct KERB_ARRAY(struct kerb_pose_row) poses;
};

extern const struct kerb_schema kerb_track_header_schema; /* of a struct kerb_track_header */
extern const struct kerb_schema kerb_block_schema;        /* of a struct kerb_block */

/* In all of its tables. */
uint64_t kerb_block_row_count(const struct kerb_block *block);
void kerb_block_free(struct kerb_block *block);

#endif
