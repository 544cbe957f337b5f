/* What a GTFS feed says of one period: the buses that set off in it, with their stops, times and shapes. */
#ifndef KERB_ASSIGN_GTFS_TIMETABLE_H
#define KERB_ASSIGN_GTFS_TIMETABLE_H

#include "base/array.h"
#include "base/error.h"
#include "geom/plane.h"

enum kerb_transit_mode {
    KERB_TRANSIT_BUS,
    KERB_TRANSIT_TRAM,
    KERB_TRANSIT_METRO,
    KERB_TRANSIT_RAIL,
    KERB_TRANSIT_FERRY,
    KERB_TRANSIT_OTHER,
    KERB_TRANSIT_COUNT
};

struct kerb_feed_route {
    char *id, *name; /* owned */
    enum kerb_transit_mode mode;
};

struct kerb_feed_stop {
    char *id, *name;    /* owned */
    struct kerb_vec at; /* longitude and latitude; NaN if it has none */
};

struct kerb_stop_time {
    uint32_t trip, stop;
    double sequence;
    float arrival, departure; /* s into the trip's day; both are NaN where the feed gives neither */
    bool calls;               /* passengers may get on or off */
    bool approximate;         /* the feed says that it is no timing point */
};

struct kerb_shape_point {
    uint32_t shape;
    double sequence;
    struct kerb_vec at; /* longitude and latitude */
};

struct kerb_feed_trip {
    char *id; /* owned */
    uint32_t route;
    uint32_t shape; /* or KERB_NONE */
    uint32_t first_time,
        time_count; /* two or more for a bus that departs; the first and the last are timed */
    double first_sequence;
    float start;   /* s at which it leaves its first stop; NaN if that is not known */
    unsigned days; /* as in calendar.h */
    bool by_frequency;
};

struct kerb_departure_time {
    uint32_t trip;
    double start;     /* s from the date's midnight */
    bool is_repeated; /* by frequency, or of another day, so that the trip's id is not enough */
};

/* All zeros is empty. */
struct kerb_timetable {
    struct KERB_ARRAY(struct kerb_feed_route) routes;
    struct KERB_ARRAY(struct kerb_feed_stop) stops;
    struct KERB_ARRAY(struct kerb_feed_trip) trips;           /* those that run round the date */
    struct KERB_ARRAY(struct kerb_stop_time) times;           /* of buses, by trip and in order */
    struct KERB_ARRAY(struct kerb_shape_point) shape_points;  /* by shape and in order */
    uint32_t *first_points;                                   /* for each shape, and one more */
    struct KERB_ARRAY(struct kerb_departure_time) departures; /* of buses, by trip and then by time */
    uint32_t counts[KERB_TRANSIT_COUNT];                      /* of departures */
};

struct kerb_timetable_query {
    const char *path;
    int32_t date;    /* days from 1970 */
    double from, to; /* s from its midnight */
};

/* It fails if the date lies outside the feed's calendar. Free the timetable even then. */
bool kerb_timetable_read(struct kerb_timetable *timetable, const struct kerb_timetable_query *query,
                         struct kerb_warnings *warnings, struct kerb_error *error);
void kerb_timetable_free(struct kerb_timetable *timetable);

#endif
