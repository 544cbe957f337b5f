/* The days on which each service of a feed runs, round one date. */
#ifndef KERB_ASSIGN_GTFS_CALENDAR_H
#define KERB_ASSIGN_GTFS_CALENDAR_H

#include "assign/gtfs/archive.h"
#include "base/limits.h"

#include <jansson.h>

/* A set of days has a bit for each, and the date's own is bit KERB_DAYS_BEFORE. The earlier days count
 * because their times may pass 24:00. */
enum {
    KERB_DAYS_BEFORE = 2,
    KERB_CALENDAR_DAYS = KERB_DAYS_BEFORE + KERB_MOST_TIMETABLE_DAYS
};

struct kerb_calendar {
    int32_t date;        /* days from 1970 */
    int32_t first, last; /* of any service at all; `first` is the greater if there is none */
    json_t *services;    /* the set of days, by id */
    struct kerb_warnings *warnings;
};

/* Free `services` even after a failure. */
bool kerb_calendar_read(struct kerb_calendar *calendar, struct kerb_archive *archive, int32_t date,
                        struct kerb_warnings *warnings, struct kerb_error *error);

#endif
