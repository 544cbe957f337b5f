/* Measured positions on their way from rows to frames. */
#ifndef KERB_IMPORT_TRACKS_FIXES_H
#define KERB_IMPORT_TRACKS_FIXES_H

#include "base/table/table.h"
#include "import/tracks/tracks.h"
#include "track/track.h"

enum kerb_track_column {
    KERB_COLUMN_TIME,
    KERB_COLUMN_FRAME,
    KERB_COLUMN_ID,
    KERB_COLUMN_KIND,
    KERB_COLUMN_X,
    KERB_COLUMN_Y,
    KERB_COLUMN_Z,
    KERB_COLUMN_LON,
    KERB_COLUMN_LAT,
    KERB_COLUMN_HEADING,
    KERB_COLUMN_SPEED,
    KERB_COLUMN_ACCEL,
    KERB_COLUMN_LENGTH,
    KERB_COLUMN_WIDTH,
    KERB_COLUMN_CLIP,
    KERB_COLUMN_LEADER,
    KERB_COLUMN_FOLLOWER,
    KERB_TRACK_COLUMN_COUNT
};

/* How to find the columns. The form points into the rest. */
struct kerb_track_layout {
    struct kerb_table_form form;
    char *words;
    struct kerb_words order;
    struct KERB_ARRAY(struct kerb_table_alias) aliases;
    uint32_t renamed; /* the first aliases, which are the user's */
};

/* The caller frees it either way. */
bool kerb_track_layout_parse(struct kerb_track_layout *layout, const char *columns, struct kerb_error *error);
void kerb_track_layout_free(struct kerb_track_layout *layout);

/* What one file's header and comments say. */
struct kerb_track_sheet {
    struct kerb_table *table;
    uint32_t clock;    /* the column that tells the time */
    double per_second; /* of its units */
    double metres;     /* in a unit of length */
    bool lonlat;       /* places are in degrees */
    bool pairs;        /* each row has a leader and a follower on a line */
    bool has_motion;   /* heading, speed and accel are given as traj2csv gives them */
};

/* The caller closes the table either way. */
bool kerb_track_sheet_open(struct kerb_track_sheet *sheet, const char *path,
                           const struct kerb_track_layout *layout,
                           const struct kerb_tracks_settings *settings, struct kerb_warnings *warnings,
                           struct kerb_error *error);

/* A kind by Kerb's name or a tracker's. */
bool kerb_track_kind_parse(const char *label, enum kerb_kind *kind);

struct kerb_fix {
    double time; /* s */
    struct kerb_vec at;
    float z, heading, speed, accel; /* as in a sample; the last three are NaN until they are known */
    uint32_t subject;
    uint32_t line;
};

struct kerb_subject {
    char *id; /* owned */
    uint32_t file, clip;
    float length, width; /* m; 0 if unknown */
    uint8_t kind;
    uint32_t first, count; /* of its fixes, once they are sorted */
};

struct kerb_fixes {
    struct KERB_ARRAY(struct kerb_fix) all;
    struct KERB_ARRAY(struct kerb_subject) subjects;
    struct KERB_ARRAY(char *) files; /* owned names */
    uint32_t clip_count;
    bool lonlat;
    double metres; /* in a unit of the ground that a homography gives */
};

/* Adds a file's rows, in s and in m, degrees or pixels. */
bool kerb_fixes_read(struct kerb_fixes *fixes, const char *path, const struct kerb_track_layout *layout,
                     const struct kerb_tracks_settings *settings, struct kerb_warnings *warnings,
                     struct kerb_error *error);

/* Puts clips one after another, sorts the fixes by subject and time, drops repeats, and gives each subject an
 * id of its own. `max_gap` is filled in if it is NaN, and `interval` is the usual s between fixes. */
bool kerb_fixes_arrange(struct kerb_fixes *fixes, double *max_gap, double *interval,
                        struct kerb_warnings *warnings, struct kerb_error *error);

/* Replaces arranged fixes with those at each multiple of `every`, unless that is 0, and fills in their
 * motion. */
bool kerb_fixes_resample(struct kerb_fixes *fixes, double every, double max_gap,
                         struct kerb_warnings *warnings, struct kerb_error *error);

/* s within which two times are the same. */
#define KERB_SAME_TIME 1e-5

#endif
