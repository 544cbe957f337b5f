#include "track/block.h"

#include <float.h>
#include <stdlib.h>

#define TIME .low = -1e12, .high = 1e12
#define NOT_NEGATIVE .high = FLT_MAX
#define BODY .high = 1000
/* Wide enough for any real residual, and narrow enough that no sum with a prediction overflows. */
#define WIDE .low = -0x1p50, .high = 0x1p50
#define NARROW .low = -0x1p29, .high = 0x1p29

static const struct kerb_schema_column HEADER[] = {
    {"interval", KERB_MEMBER(kerb_track_header, interval), NOT_NEGATIVE},
    {"resolution", KERB_MEMBER(kerb_track_header, resolution), .low = 1, .high = KERB_MOST_RESOLUTION},
    {"heading_bits", KERB_MEMBER(kerb_track_header, heading_bits), .low = KERB_LEAST_HEADING_BITS,
     .high = KERB_MOST_HEADING_BITS},
};

static const struct kerb_schema_table HEADER_TABLE = {KERB_TRACKS_CHUNK, KERB_COLUMNS(HEADER)};

const struct kerb_schema kerb_track_header_schema = {&HEADER_TABLE, 1, KERB_CHUNK_REQUIRED};

static const struct kerb_schema_column DEPARTURES[] = {
    {"time", KERB_MEMBER(kerb_departure, time), TIME},
    {"agent", KERB_MEMBER(kerb_departure, agent)},
    {"id", KERB_MEMBER(kerb_departure, id)},
    {"kind", KERB_MEMBER(kerb_departure, kind), .high = KERB_KIND_COUNT - 1},
    {"length", KERB_MEMBER(kerb_departure, length), BODY},
    {"width", KERB_MEMBER(kerb_departure, width), BODY},
    {"wait", KERB_MEMBER(kerb_departure, wait)},
    {"type", KERB_MEMBER(kerb_departure, type), .optional = true},
    {"hitch", KERB_MEMBER(kerb_departure, hitch), BODY, .optional = true},
    {"overhang", KERB_MEMBER(kerb_departure, overhang), BODY, .optional = true},
};

static const struct kerb_schema_column ARRIVALS[] = {
    {"time", KERB_MEMBER(kerb_arrival, time), TIME},
    {"agent", KERB_MEMBER(kerb_arrival, agent)},
    {"distance", KERB_MEMBER(kerb_arrival, distance), NOT_NEGATIVE},
};

static const struct kerb_schema_column COLOURS[] = {
    {"signal", KERB_MEMBER(kerb_colour_change, signal)},
    {"colour", KERB_MEMBER(kerb_colour_change, colour), .high = KERB_COLOUR_COUNT - 1},
};

static const struct kerb_schema_column FRAMES[] = {
    {"time", KERB_MEMBER(kerb_frame_row, time), TIME},
    {"departure_count", KERB_MEMBER(kerb_frame_row, departure_count)},
    {"arrival_count", KERB_MEMBER(kerb_frame_row, arrival_count)},
    {"colour_count", KERB_MEMBER(kerb_frame_row, colour_count)},
    {"sample_count", KERB_MEMBER(kerb_frame_row, sample_count)},
    {"pose_count", KERB_MEMBER(kerb_frame_row, pose_count)},
};

static const struct kerb_schema_column SAMPLES[] = {
    {"agent", KERB_MEMBER(kerb_sample_row, agent)},
    {"lane", KERB_MEMBER(kerb_sample_row, lane)},
    {"lights", KERB_MEMBER(kerb_sample_row, lights), NARROW},
    {"accel", KERB_MEMBER(kerb_sample_row, accel), NARROW},
    {"speed", KERB_MEMBER(kerb_sample_row, speed), NARROW},
    {"position", KERB_MEMBER(kerb_sample_row, position)},
};

static const struct kerb_schema_column POSES[] = {
    {"skipped", KERB_MEMBER(kerb_pose_row, skipped)},
    {"z", KERB_MEMBER(kerb_pose_row, z), WIDE},
    {"wheel_angle", KERB_MEMBER(kerb_pose_row, wheel_angle), NARROW},
    {"heading", KERB_MEMBER(kerb_pose_row, heading), NARROW},
    {"x", KERB_MEMBER(kerb_pose_row, x), WIDE},
    {"y", KERB_MEMBER(kerb_pose_row, y), WIDE},
    {"articulation", KERB_MEMBER(kerb_pose_row, articulation), NARROW, .optional = true},
};

static const struct kerb_schema_table BLOCK_TABLES[] = {
    {"departures", KERB_COLUMNS(DEPARTURES), KERB_ROWS(kerb_block, departures)},
    {"arrivals", KERB_COLUMNS(ARRIVALS), KERB_ROWS(kerb_block, arrivals)},
    {"colours", KERB_COLUMNS(COLOURS), KERB_ROWS(kerb_block, colours)},
    {"frames", KERB_COLUMNS(FRAMES), KERB_ROWS(kerb_block, frames)},
    {"samples", KERB_COLUMNS(SAMPLES), KERB_ROWS(kerb_block, samples), .residuals = true},
    {"poses", KERB_COLUMNS(POSES), KERB_ROWS(kerb_block, poses), .residuals = true},
};

const struct kerb_schema kerb_block_schema = {BLOCK_TABLES, KERB_COUNT_OF(BLOCK_TABLES), KERB_CHUNK_REQUIRED};

uint64_t kerb_block_row_count(const struct kerb_block *block)
{
    return (uint64_t)block->departures.count + block->arrivals.count + block->colours.count +
           block->frames.count + block->samples.count + block->poses.count;
}

void kerb_block_free(struct kerb_block *block)
{
    kerb_schema_clear(&kerb_block_schema, block);
    free(block->departures.items);
    free(block->arrivals.items);
    free(block->colours.items);
    free(block->frames.items);
    free(block->samples.items);
    free(block->poses.items);
    *block = (struct kerb_block){0};
}
