/* Measured tracks, from the tables that trackers and people write, to trajectories. */
#ifndef KERB_IMPORT_TRACKS_TRACKS_H
#define KERB_IMPORT_TRACKS_TRACKS_H

#include "base/files/output.h"
#include "base/text/options.h"

enum kerb_length_unit {
    KERB_UNIT_UNSTATED = -1, /* what the header says, or else metres */
    KERB_UNIT_METRE,
    KERB_UNIT_CENTIMETRE,
    KERB_UNIT_MILLIMETRE,
    KERB_UNIT_FOOT,
    KERB_UNIT_COUNT
};

/* Ended by NULL. */
extern const char *const kerb_length_unit_names[KERB_UNIT_COUNT + 1];

struct kerb_tracks_settings {
    const char *columns;    /* every column's name in order, or NAME=HEADING pairs; or NULL */
    const char *homography; /* a path, or NULL */
    const char *crs;        /* or NULL */
    double fps;             /* NaN for what the file says */
    int unit;               /* enum kerb_length_unit */
    int kind;               /* enum kerb_kind of rows that have none; negative if unstated */
    double pixel_error;     /* pixels */
    double max_error;       /* m */
    double every;           /* s between frames; 0 to keep the rows' own times */
    double max_gap;         /* s: the longest hole that is bridged; NaN for one that suits the rows */
    bool sequence;          /* the files follow one another in time */
    bool compress;
};

struct kerb_tracks_settings kerb_tracks_defaults(void);

/* Whether a value of `columns` makes sense. An error is one of usage. */
bool kerb_tracks_check_columns(const char *columns, struct kerb_error *error);

/* No paths is standard input. `provenance` is the settings as words. */
bool kerb_tracks_import(const struct kerb_words *paths, const struct kerb_tracks_settings *settings,
                        const char *provenance, struct kerb_output *output, struct kerb_warnings *warnings,
                        struct kerb_error *error);

#endif
