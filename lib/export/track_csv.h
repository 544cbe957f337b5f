/* Trajectories as CSV, a row for each sample, in constant memory. */
#ifndef KERB_EXPORT_TRACK_CSV_H
#define KERB_EXPORT_TRACK_CSV_H

#include "track/reader.h"

enum kerb_csv_column {
    KERB_CSV_T,
    KERB_CSV_ID,
    KERB_CSV_KIND,
    KERB_CSV_X,
    KERB_CSV_Y,
    KERB_CSV_Z,
    KERB_CSV_HEADING,
    KERB_CSV_SPEED,
    KERB_CSV_ACCEL,
    KERB_CSV_LENGTH,
    KERB_CSV_WIDTH,
    KERB_CSV_LINK,
    KERB_CSV_LANE,
    KERB_CSV_JUNCTION,
    KERB_CSV_POSITION,
    KERB_CSV_LEFT_INDICATOR,
    KERB_CSV_RIGHT_INDICATOR,
    KERB_CSV_BRAKE_LIGHT,
    KERB_CSV_WHEEL_ANGLE,
    KERB_CSV_LON,
    KERB_CSV_LAT,
    KERB_CSV_TYPE,
    KERB_CSV_ARTICULATION,
    KERB_CSV_HITCH_X,
    KERB_CSV_HITCH_Y,
    KERB_CSV_TRACTOR_HEADING,
    KERB_CSV_TRAILER_HEADING,
    KERB_CSV_LINK_ID,
    KERB_CSV_JUNCTION_ID
};

enum {
    KERB_MAX_CSV_COLUMNS = 32
};

struct kerb_csv_selection {
    enum kerb_csv_column columns[KERB_MAX_CSV_COLUMNS]; /* none of them twice */
    uint32_t column_count;
    double from, to; /* s, inclusive */
    unsigned kinds;  /* a set */
};

/* Appends those of the columns in a list with commas that are not there yet. "default" stands for the usual
 * ones, "all" for all before lon, and "trailer" for those after type. */
bool kerb_csv_select_columns(struct kerb_csv_selection *selection, const char *list,
                             struct kerb_error *error);

/* Adds the kinds in a list with commas. */
bool kerb_csv_select_kinds(struct kerb_csv_selection *selection, const char *list, struct kerb_error *error);

struct kerb_track_csv;

/* Begins with the header. The reader and the output are borrowed. */
bool kerb_track_csv_create(struct kerb_track_csv **csv, const struct kerb_track_reader *reader,
                           const struct kerb_csv_selection *selection, struct kerb_output *output,
                           struct kerb_error *error);

/* Takes each of the reader's events in turn, up to and including the end. */
bool kerb_track_csv_add(struct kerb_track_csv *csv, const struct kerb_event *event, struct kerb_error *error);

uint64_t kerb_track_csv_row_count(const struct kerb_track_csv *csv);

/* `csv` may be NULL. */
void kerb_track_csv_free(struct kerb_track_csv *csv);

#endif
