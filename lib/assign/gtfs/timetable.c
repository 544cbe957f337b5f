/* Each table is read once, in an order that lets the long ones keep only the rows of the buses that run. */
#include "assign/gtfs/timetable.h"

#include "assign/gtfs/calendar.h"
#include "base/text/clock.h"
#include "base/text/text.h"

#include <stdlib.h>
#include <string.h>

struct reading {
    struct kerb_timetable *timetable;
    const struct kerb_timetable_query *query;
    struct kerb_archive *archive;
    struct kerb_calendar calendar;
    json_t *routes, *stops, *trips, *shapes; /* numbers by id; null for a trip that does not run */
    bool *wanted_shapes;
    struct kerb_warnings *warnings;
};

static int compare(double a, double b)
{
    return (a > b) - (a < b);
}

static void warn_of_cell(const struct reading *self, const struct kerb_table *table, uint32_t column,
                         const char *what)
{
    const char *name = kerb_table_name(table);
    kerb_warn(self->warnings, what, "\"%.*s\", on line %lu of %s",
              KERB_QUOTED(kerb_table_text(table, column)), kerb_table_line(table), strrchr(name, '/') + 1);
}

/* The number of the thing that a cell names; KERB_NONE if there is none, with a warning if it is unknown. */
static uint32_t look_up(const struct reading *self, const json_t *numbers, const struct kerb_table *table,
                        uint32_t column, const char *warning)
{
    const json_t *number = json_object_get(numbers, kerb_table_text(table, column));
    if (!number && warning)
        warn_of_cell(self, table, column, warning);
    return json_is_integer(number) ? (uint32_t)json_integer_value(number) : KERB_NONE;
}

/* Checks the id in a table's first column. Of rows with one id, only the first is new. */
static bool check_id(const struct reading *self, const json_t *numbers, const struct kerb_table *table,
                     bool *is_new, struct kerb_error *error)
{
    const char *id = kerb_table_text(table, 0);
    *is_new = !json_object_get(numbers, id);
    if (!*is_new)
        warn_of_cell(self, table, 0, "a feed has an id twice, and the second row is left out");
    return (*id && strlen(id) <= KERB_LONGEST_FEED_ID && !strpbrk(id, "\r\n")) ||
           KERB_TABLE_FAIL(table, 0, error, "an id must be one line of 1 to %d bytes", KERB_LONGEST_FEED_ID);
}

static bool enter(json_t *numbers, const char *id, uint32_t number)
{
    return id && json_object_set_new_nocheck(numbers, id,
                                             number == KERB_NONE ? json_null() : json_integer(number)) == 0;
}

/* The basic route types, and the hundreds of the extended ones. */
static enum kerb_transit_mode mode_of(double type)
{
    /* clang-format off */
    static const struct {
        int first, last;
        enum kerb_transit_mode mode;
    } types[] = {{0, 0, KERB_TRANSIT_TRAM},    {1, 1, KERB_TRANSIT_METRO},    {2, 2, KERB_TRANSIT_RAIL},
                 {3, 3, KERB_TRANSIT_BUS},     {4, 4, KERB_TRANSIT_FERRY},    {5, 5, KERB_TRANSIT_TRAM},
                 {11, 11, KERB_TRANSIT_BUS},   {100, 199, KERB_TRANSIT_RAIL}, {200, 299, KERB_TRANSIT_BUS},
                 {300, 399, KERB_TRANSIT_RAIL}, {400, 699, KERB_TRANSIT_METRO}, {700, 899, KERB_TRANSIT_BUS},
                 {900, 999, KERB_TRANSIT_TRAM}, {1000, 1099, KERB_TRANSIT_FERRY}, {1200, 1299, KERB_TRANSIT_FERRY}};
    /* clang-format on */
    for (uint32_t i = 0; i < KERB_COUNT_OF(types); i++)
        if (type >= types[i].first && type <= types[i].last)
            return types[i].mode;
    return KERB_TRANSIT_OTHER;
}

static const char *const route_columns[] = {"route_id", "route_type", "route_short_name", "route_long_name"};

static bool take_route(void *context, struct kerb_table *table, struct kerb_error *error)
{
    enum {
        ID,
        TYPE,
        SHORT_NAME,
        LONG_NAME
    };
    struct reading *self = context;
    struct kerb_timetable *timetable = self->timetable;
    bool is_new = false;
    double type = 0;
    if (!check_id(self, self->routes, table, &is_new, error) || !kerb_table_number(table, TYPE, &type, error))
        return false;
    if (!is_new)
        return true;
    if (!KERB_RESIZE(timetable->routes, timetable->routes.count + 1))
        return KERB_NO_MEMORY(error);
    struct kerb_feed_route *route = &timetable->routes.items[timetable->routes.count - 1];
    const char *name = kerb_table_text(table, *kerb_table_text(table, SHORT_NAME) ? SHORT_NAME : LONG_NAME);
    *route = (struct kerb_feed_route){strdup(kerb_table_text(table, ID)), strdup(name), mode_of(type)};
    return (route->name && enter(self->routes, route->id, timetable->routes.count - 1)) ||
           KERB_NO_MEMORY(error);
}

/* From the column of the longitude and the one after it. */
static bool read_place(struct kerb_table *table, uint32_t longitude, struct kerb_vec *at,
                       struct kerb_error *error)
{
    if (!kerb_table_number(table, longitude, &at->x, error) ||
        !kerb_table_number(table, longitude + 1, &at->y, error))
        return false;
    return (fabs(at->x) <= 180 && fabs(at->y) <= 90) ||
           KERB_TABLE_FAIL(table, longitude, error, "%.15g, %.15g is no longitude and latitude", at->x,
                           at->y);
}

static const char *const stop_columns[] = {"stop_id", "stop_lon", "stop_lat", "stop_name"};

static bool take_stop(void *context, struct kerb_table *table, struct kerb_error *error)
{
    enum {
        ID,
        LON,
        LAT,
        NAME
    };
    struct reading *self = context;
    struct kerb_timetable *timetable = self->timetable;
    bool is_new = false;
    struct kerb_vec at = {NAN, NAN};
    if (!check_id(self, self->stops, table, &is_new, error) ||
        ((*kerb_table_text(table, LON) || *kerb_table_text(table, LAT)) &&
         !read_place(table, LON, &at, error)))
        return false;
    if (!is_new)
        return true;
    if (!KERB_RESIZE(timetable->stops, timetable->stops.count + 1))
        return KERB_NO_MEMORY(error);
    struct kerb_feed_stop *stop = &timetable->stops.items[timetable->stops.count - 1];
    *stop =
        (struct kerb_feed_stop){strdup(kerb_table_text(table, ID)), strdup(kerb_table_text(table, NAME)), at};
    /* Exports write 0, 0 for a place that is not known. */
    bool has_place = !isnan(at.x) && (at.x != 0 || at.y != 0);
    return (stop->name && enter(self->stops, stop->id, has_place ? timetable->stops.count - 1 : KERB_NONE)) ||
           KERB_NO_MEMORY(error);
}

static const char *const trip_columns[] = {"trip_id", "route_id", "service_id", "shape_id"};

static bool take_trip(void *context, struct kerb_table *table, struct kerb_error *error)
{
    enum {
        ID,
        ROUTE,
        SERVICE,
        SHAPE
    };
    struct reading *self = context;
    struct kerb_timetable *timetable = self->timetable;
    bool is_new = false;
    if (!check_id(self, self->trips, table, &is_new, error))
        return false;
    if (!is_new)
        return true;
    uint32_t route =
        look_up(self, self->routes, table, ROUTE, "a trip's route is not in the feed, so it is left out");
    uint32_t days = look_up(self, self->calendar.services, table, SERVICE,
                            "a trip's service is in no calendar, so it is left out");
    unsigned near_days = (1U << (KERB_DAYS_BEFORE + (unsigned)ceil(self->query->to / KERB_DAY))) - 1;
    if (route == KERB_NONE || days == KERB_NONE || !(days & near_days))
        return enter(self->trips, kerb_table_text(table, ID), KERB_NONE) || KERB_NO_MEMORY(error);
    const char *shape = kerb_table_text(table, SHAPE);
    if ((*shape && !json_object_get(self->shapes, shape) &&
         !enter(self->shapes, shape, (uint32_t)json_object_size(self->shapes))) ||
        !KERB_RESIZE(timetable->trips, timetable->trips.count + 1))
        return KERB_NO_MEMORY(error);
    struct kerb_feed_trip *trip = &timetable->trips.items[timetable->trips.count - 1];
    *trip = (struct kerb_feed_trip){
        strdup(kerb_table_text(table, ID)), route,        look_up(self, self->shapes, table, SHAPE, NULL),
        .first_sequence = INFINITY,         .start = NAN, .days = days};
    return enter(self->trips, trip->id, timetable->trips.count - 1) || KERB_NO_MEMORY(error);
}

/* NaN if the cell is empty. */
static bool read_clock(const struct kerb_table *table, uint32_t column, double *seconds,
                       struct kerb_error *error)
{
    const char *text = kerb_table_text(table, column);
    *seconds = NAN;
    return !*text || (kerb_clock_parse(text, seconds) && *seconds <= KERB_LATEST_DEPARTURE / 2.0) ||
           KERB_TABLE_FAIL(table, column, error, "\"%.*s\" is not a time: write HH:MM:SS", KERB_QUOTED(text));
}

/* Whether a cell that may be empty holds a number. */
static bool read_flag(struct kerb_table *table, uint32_t column, double wanted, bool *holds,
                      struct kerb_error *error)
{
    double number = NAN;
    bool ok = !*kerb_table_text(table, column) || kerb_table_number(table, column, &number, error);
    *holds = number == wanted;
    return ok;
}

static enum kerb_transit_mode mode_of_trip(const struct kerb_timetable *timetable, uint32_t trip)
{
    return timetable->routes.items[timetable->trips.items[trip].route].mode;
}

static const char *const time_columns[] = {"trip_id",        "stop_id",     "stop_sequence", "arrival_time",
                                           "departure_time", "pickup_type", "drop_off_type", "timepoint"};

static bool take_time(void *context, struct kerb_table *table, struct kerb_error *error)
{
    enum {
        TRIP,
        STOP,
        SEQUENCE,
        ARRIVAL,
        DEPARTURE,
        PICKUP,
        DROP_OFF,
        TIMEPOINT
    };
    struct reading *self = context;
    struct kerb_stop_time time = {.trip =
                                      look_up(self, self->trips, table, TRIP,
                                              "a stop time's trip is not in the feed, so it is left out")};
    if (time.trip == KERB_NONE)
        return true;
    double arrival = NAN;
    double departure = NAN;
    bool nobody[2] = {false, false};
    if (!kerb_table_number(table, SEQUENCE, &time.sequence, error) ||
        !read_clock(table, ARRIVAL, &arrival, error) || !read_clock(table, DEPARTURE, &departure, error) ||
        !read_flag(table, PICKUP, 1, &nobody[0], error) ||
        !read_flag(table, DROP_OFF, 1, &nobody[1], error) ||
        !read_flag(table, TIMEPOINT, 0, &time.approximate, error))
        return false;
    time.arrival = (float)(isnan(arrival) ? departure : arrival);
    time.departure = (float)(isnan(departure) ? arrival : departure);
    time.calls = !(nobody[0] && nobody[1]);
    struct kerb_feed_trip *trip = &self->timetable->trips.items[time.trip];
    if (time.sequence < trip->first_sequence && !isnan(time.departure)) {
        trip->first_sequence = time.sequence;
        trip->start = time.departure;
    }
    if (mode_of_trip(self->timetable, time.trip) != KERB_TRANSIT_BUS)
        return true;
    time.stop = look_up(self, self->stops, table, STOP, NULL);
    if (time.stop == KERB_NONE)
        warn_of_cell(self, table, STOP, "a stop is not in the feed, or has no place there, and is left out");
    return time.stop == KERB_NONE || KERB_PUSH(self->timetable->times, time) || KERB_NO_MEMORY(error);
}

/* Adds the departures of the period, among those from `first` and before `end`, s into each of the trip's
 * days.
 */
static bool add_departures(struct reading *self, uint32_t trip, double first, double end, double headway,
                           struct kerb_error *error)
{
    struct kerb_timetable *timetable = self->timetable;
    const struct kerb_feed_trip *own = &timetable->trips.items[trip];
    for (int day = -KERB_DAYS_BEFORE; day < KERB_MOST_TIMETABLE_DAYS; day++) {
        double start = first + (double)day * KERB_DAY;
        double before = kerb_max(ceil((self->query->from - start) / headway), 0);
        double count = ceil(kerb_min(self->query->to - start, end - first) / headway) - before;
        if (!(own->days >> (day + KERB_DAYS_BEFORE) & 1) || !(count > 0))
            continue;
        if (timetable->departures.count + count > KERB_MOST_FEED_DEPARTURES)
            return KERB_FAIL(error, "%s: the period has more departures than the limit of %d",
                             kerb_archive_name(self->archive), KERB_MOST_FEED_DEPARTURES);
        for (uint32_t i = 0; i < (uint32_t)count; i++)
            if (!KERB_PUSH(timetable->departures,
                           (struct kerb_departure_time){trip, start + (before + i) * headway,
                                                        own->by_frequency || day != 0}))
                return KERB_NO_MEMORY(error);
    }
    return true;
}

static const char *const frequency_columns[] = {"trip_id", "start_time", "end_time", "headway_secs"};

static bool take_frequency(void *context, struct kerb_table *table, struct kerb_error *error)
{
    enum {
        TRIP,
        START,
        END,
        HEADWAY
    };
    struct reading *self = context;
    uint32_t trip =
        look_up(self, self->trips, table, TRIP, "a frequency's trip is not in the feed, so it is left out");
    double first = NAN;
    double end = NAN;
    double headway = 0;
    if (trip == KERB_NONE)
        return true;
    if (!read_clock(table, START, &first, error) || !read_clock(table, END, &end, error) ||
        !kerb_table_number(table, HEADWAY, &headway, error))
        return false;
    if (isnan(first) || isnan(end))
        return KERB_TABLE_FAIL(table, isnan(first) ? START : END, error, "a time is missing");
    if (headway < 1)
        return KERB_TABLE_FAIL(table, HEADWAY, error, "give 1 s or more");
    self->timetable->trips.items[trip].by_frequency = true;
    return add_departures(self, trip, first, end < first ? end + KERB_DAY : kerb_max(end, first + 1), headway,
                          error);
}

static const char *const shape_columns[] = {"shape_id", "shape_pt_lon", "shape_pt_lat", "shape_pt_sequence"};

static bool take_shape_point(void *context, struct kerb_table *table, struct kerb_error *error)
{
    enum {
        SHAPE,
        LON,
        LAT,
        SEQUENCE
    };
    struct reading *self = context;
    struct kerb_shape_point point = {.shape = look_up(self, self->shapes, table, SHAPE, NULL)};
    return point.shape == KERB_NONE || !self->wanted_shapes[point.shape] ||
           (read_place(table, LON, &point.at, error) &&
            kerb_table_number(table, SEQUENCE, &point.sequence, error) &&
            (KERB_PUSH(self->timetable->shape_points, point) || KERB_NO_MEMORY(error)));
}

static int by_sequence(const void *first, const void *second)
{
    const struct kerb_stop_time *a = first;
    const struct kerb_stop_time *b = second;
    if (a->trip != b->trip)
        return compare(a->trip, b->trip);
    return a->sequence != b->sequence ? compare(a->sequence, b->sequence) : compare(a->stop, b->stop);
}

static void sort_times(struct kerb_timetable *timetable)
{
    struct kerb_stop_time *times = timetable->times.items;
    uint32_t kept = 0;
    if (timetable->times.count > 0)
        qsort(times, timetable->times.count, sizeof *times, by_sequence);
    for (uint32_t i = 0; i < timetable->times.count; i++) {
        struct kerb_feed_trip *trip = &timetable->trips.items[times[i].trip];
        if (kept > 0 && by_sequence(&times[kept - 1], &times[i]) == 0)
            continue;
        trip->first_time = kept - trip->time_count++;
        times[kept++] = times[i];
    }
    timetable->times.count = kept;
}

/* Some feeds start again from 0:00 at midnight. */
static bool mend_time(float *time, float earliest)
{
    if (*time < earliest - KERB_DAY / 2.0F)
        *time += KERB_DAY;
    bool is_sound = *time >= earliest;
    *time = fmaxf(*time, earliest);
    return is_sound;
}

/* Leaves a bus's times in order. False if it cannot be run. */
static bool mend_times(const struct reading *self, const struct kerb_feed_trip *trip)
{
    if (trip->time_count < 2 || trip->time_count > KERB_MOST_LINE_STOPS) {
        kerb_warn(self->warnings, "a trip with under 2 stops, or over 1,000, is left out", "\"%.*s\"",
                  KERB_QUOTED(trip->id));
        return false;
    }
    struct kerb_stop_time *times = self->timetable->times.items + trip->first_time;
    if (isnan(times[0].departure) || isnan(times[trip->time_count - 1].arrival)) {
        kerb_warn(self->warnings, "a trip with no time at its first or last stop is left out", "\"%.*s\"",
                  KERB_QUOTED(trip->id));
        return false;
    }
    bool is_sound = true;
    float earliest = times[0].arrival = times[0].departure;
    for (struct kerb_stop_time *time = times; time < times + trip->time_count; time++) {
        if (isnan(time->arrival))
            continue;
        is_sound &= mend_time(&time->arrival, earliest);
        is_sound &= mend_time(&time->departure, time->arrival);
        earliest = time->departure;
    }
    if (!is_sound)
        kerb_warn(self->warnings, "a trip's times run backwards, and the later time is kept", "\"%.*s\"",
                  KERB_QUOTED(trip->id));
    return true;
}

static int by_trip(const void *first, const void *second)
{
    const struct kerb_departure_time *a = first;
    const struct kerb_departure_time *b = second;
    return a->trip != b->trip ? compare(a->trip, b->trip) : compare(a->start, b->start);
}

/* Counts the departures of each mode, and keeps those of the buses that can be run. */
static void keep_buses(const struct reading *self)
{
    struct kerb_timetable *timetable = self->timetable;
    struct kerb_departure_time *departures = timetable->departures.items;
    struct kerb_departure_time last = {.trip = KERB_NONE};
    uint32_t kept = 0;
    bool is_kept = false;
    if (timetable->departures.count > 0)
        qsort(departures, timetable->departures.count, sizeof *departures, by_trip);
    for (uint32_t i = 0; i < timetable->departures.count; i++) {
        const struct kerb_feed_trip *trip = &timetable->trips.items[departures[i].trip];
        enum kerb_transit_mode mode = mode_of_trip(timetable, departures[i].trip);
        if (departures[i].trip != last.trip)
            is_kept = mode == KERB_TRANSIT_BUS && mend_times(self, trip);
        else if (floor(departures[i].start) == floor(last.start))
            continue;
        last = departures[i];
        timetable->counts[mode]++;
        if (is_kept)
            departures[kept++] = last;
        if (is_kept && trip->shape != KERB_NONE)
            self->wanted_shapes[trip->shape] = true;
    }
    timetable->departures.count = kept;
}

static bool list_departures(struct reading *self, struct kerb_error *error)
{
    struct kerb_timetable *timetable = self->timetable;
    sort_times(timetable);
    for (uint32_t i = 0; i < timetable->trips.count; i++) {
        const struct kerb_feed_trip *trip = &timetable->trips.items[i];
        if (isnan(trip->start) && trip->days >> KERB_DAYS_BEFORE & 1 &&
            mode_of_trip(timetable, i) == KERB_TRANSIT_BUS)
            kerb_warn(self->warnings, "a trip with no times is left out", "\"%.*s\"", KERB_QUOTED(trip->id));
        if (!trip->by_frequency && !isnan(trip->start) &&
            !add_departures(self, i, trip->start, trip->start + 1.0, KERB_DAY, error))
            return false;
    }
    if (!KERB_ALLOCATE(self->wanted_shapes, json_object_size(self->shapes)))
        return KERB_NO_MEMORY(error);
    keep_buses(self);
    return true;
}

static int along_shapes(const void *first, const void *second)
{
    const struct kerb_shape_point *a = first;
    const struct kerb_shape_point *b = second;
    if (a->shape != b->shape)
        return compare(a->shape, b->shape);
    if (a->sequence != b->sequence)
        return compare(a->sequence, b->sequence);
    return a->at.x != b->at.x ? compare(a->at.x, b->at.x) : compare(a->at.y, b->at.y);
}

static bool sort_shapes(struct reading *self)
{
    struct kerb_timetable *timetable = self->timetable;
    size_t count = json_object_size(self->shapes);
    if (!KERB_ALLOCATE(timetable->first_points, count + 1))
        return false;
    if (timetable->shape_points.count > 0)
        qsort(timetable->shape_points.items, timetable->shape_points.count,
              sizeof *timetable->shape_points.items, along_shapes);
    for (uint32_t i = 0; i < timetable->shape_points.count; i++)
        timetable->first_points[timetable->shape_points.items[i].shape + 1]++;
    for (size_t i = 0; i < count; i++)
        timetable->first_points[i + 1] += timetable->first_points[i];
    return true;
}

/* The night's last buses may run on the day after a calendar ends. */
static bool check_date(const struct reading *self, struct kerb_error *error)
{
    const struct kerb_calendar *calendar = &self->calendar;
    const char *name = kerb_archive_name(self->archive);
    if (calendar->first > calendar->last)
        return KERB_FAIL(error, "%s: it has no service in calendar.txt or calendar_dates.txt", name);
    return (calendar->date >= calendar->first && calendar->date <= calendar->last) ||
           self->timetable->departures.count > 0 ||
           KERB_FAIL(error, "%s: its calendar runs from %s to %s: give a --date between them", name,
                     kerb_date_text(calendar->first).text, kerb_date_text(calendar->last).text);
}

#define COLUMNS(names, needed) names, KERB_COUNT_OF(names), needed

static bool read_tables(struct reading *self, struct kerb_error *error)
{
    static const struct kerb_feed_table tables[] = {
        {"routes.txt", false, COLUMNS(route_columns, 2), take_route},
        {"stops.txt", false, COLUMNS(stop_columns, 3), take_stop},
        {"trips.txt", false, COLUMNS(trip_columns, 3), take_trip},
        {"stop_times.txt", false, COLUMNS(time_columns, 3), take_time},
        {"frequencies.txt", true, COLUMNS(frequency_columns, 4), take_frequency}};
    static const struct kerb_feed_table shapes = {"shapes.txt", true, COLUMNS(shape_columns, 4),
                                                  take_shape_point};
    for (uint32_t i = 0; i < KERB_COUNT_OF(tables); i++)
        if (!kerb_archive_read(self->archive, &tables[i], self, error))
            return false;
    return list_departures(self, error) && check_date(self, error) &&
           kerb_archive_read(self->archive, &shapes, self, error) &&
           (sort_shapes(self) || KERB_NO_MEMORY(error));
}

bool kerb_timetable_read(struct kerb_timetable *timetable, const struct kerb_timetable_query *query,
                         struct kerb_warnings *warnings, struct kerb_error *error)
{
    struct reading self = {timetable,
                           query,
                           .routes = json_object(),
                           .stops = json_object(),
                           .trips = json_object(),
                           .shapes = json_object(),
                           .warnings = warnings};
    bool ok = ((self.routes && self.stops && self.trips && self.shapes) || KERB_NO_MEMORY(error)) &&
              kerb_archive_open(&self.archive, query->path, warnings, error) &&
              kerb_calendar_read(&self.calendar, self.archive, query->date, warnings, error) &&
              read_tables(&self, error);
    json_decref(self.calendar.services);
    json_decref(self.routes);
    json_decref(self.stops);
    json_decref(self.trips);
    json_decref(self.shapes);
    kerb_archive_close(self.archive);
    free(self.wanted_shapes);
    return ok;
}

void kerb_timetable_free(struct kerb_timetable *timetable)
{
    for (uint32_t i = 0; i < timetable->routes.count; i++) {
        free(timetable->routes.items[i].id);
        free(timetable->routes.items[i].name);
    }
    for (uint32_t i = 0; i < timetable->stops.count; i++) {
        free(timetable->stops.items[i].id);
        free(timetable->stops.items[i].name);
    }
    for (uint32_t i = 0; i < timetable->trips.count; i++)
        free(timetable->trips.items[i].id);
    void *arrays[] = {timetable->routes.items,    timetable->stops.items,  timetable->trips.items,
                      timetable->times.items,     timetable->first_points, timetable->shape_points.items,
                      timetable->departures.items};
    for (uint32_t i = 0; i < KERB_COUNT_OF(arrays); i++)
        free(arrays[i]);
}
