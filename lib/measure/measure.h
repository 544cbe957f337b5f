/* Measures trajectories as they stream past. Memory follows the network and the agents abroad, and never the
 * length of the run. trajstat(1) defines each measure. */
#ifndef KERB_MEASURE_MEASURE_H
#define KERB_MEASURE_MEASURE_H

#include "base/text/options.h"
#include "geom/polyline.h"
#include "measure/fuel.h"
#include "measure/matching/matching.h"
#include "measure/sheet.h"
#include "measure/trip_book.h"
#include "track/reader.h"

enum kerb_measure {
    KERB_MEASURE_TRIPS,
    KERB_MEASURE_SUMMARY,
    KERB_MEASURE_LINKS,
    KERB_MEASURE_STREETS,
    KERB_MEASURE_FLOW,
    KERB_MEASURE_CROSSINGS,
    KERB_MEASURE_DENSITY,
    KERB_MEASURE_GRID,
    KERB_MEASURE_HISTOGRAM,
    KERB_MEASURE_LANE_CHANGES,
    KERB_MEASURE_NEAR_MISSES,
    KERB_MEASURE_SITES,
    KERB_MEASURE_TURNS,
    KERB_MEASURE_JUNCTIONS,
    KERB_MEASURE_ROUTES,
    KERB_MEASURE_ENERGY,
    KERB_MEASURE_COUNT
};

/* What a histogram counts: samples, or from KERB_OF_TIME on, trips that arrived. */
enum kerb_quantity {
    KERB_OF_SPEED,
    KERB_OF_ACCEL,
    KERB_OF_TIME,
    KERB_OF_DISTANCE,
    KERB_OF_DELAY,
    KERB_QUANTITY_COUNT
};

/* Each is ended by NULL. */
extern const char *const kerb_measure_names[KERB_MEASURE_COUNT + 1];
extern const char *const kerb_quantity_names[KERB_QUANTITY_COUNT + 1];

/* Lines of two points, areas of three or more corners, or the timing points of routes. */
struct kerb_places KERB_ARRAY(struct kerb_polyline);

/* Appends a line, X1,Y1,X2,Y2, or an area: a box, W,S,E,N, or its corners in order. */
bool kerb_places_add_line(struct kerb_places *places, const char *text, struct kerb_error *error);
bool kerb_places_add_area(struct kerb_places *places, const char *text, struct kerb_error *error);
void kerb_places_free(struct kerb_places *places);

/* A run's part in a study. All zeros for one that is measured alone. */
struct kerb_comparand {
    const struct kerb_matching *matching;
    uint32_t network;                        /* which of its networks the run is on */
    struct kerb_trip_book *record;           /* where a run of the base books its trips, or NULL */
    const struct kerb_trip_book *base_trips; /* those to look its own up in, or NULL */
    bool same_seed;                          /* as that run had */
};

struct kerb_measure_settings {
    enum kerb_measure measure;
    double from, to;           /* s; either may be infinite */
    double warm_up;            /* s to leave out, from the start of the minute of the first departure */
    double interval;           /* s; 0 for the whole run */
    unsigned kinds;            /* a set */
    struct kerb_places places; /* the lines of a flow or of crossings, the areas of a density, or routes */
    struct kerb_words streets; /* more routes */
    bool lonlat;               /* places are in degrees, and rows with a position gain lon and lat */
    double cell;               /* m */
    enum kerb_quantity quantity;
    double bin;                     /* in the quantity's unit; 0 for one that suits it */
    double stop_speed;              /* m/s, under which an agent stands */
    double ttc;                     /* s to collision, under which it is a near miss; 0 to seek none */
    const char *const *count_files; /* borrowed paths */
    uint32_t count_file_count;
    double queue_speed; /* m/s, under which a vehicle joins a queue */
    struct kerb_vehicle_masses masses;
    struct kerb_comparand comparand;
};

struct kerb_measure_settings kerb_measure_defaults(void);
void kerb_measure_settings_free(struct kerb_measure_settings *settings);

/* Appends a route: two or more points, X1,Y1,X2,Y2..., or else the name of a street, which is borrowed. */
bool kerb_measure_add_route(struct kerb_measure_settings *settings, const char *text,
                            struct kerb_error *error);

/* Whether a measure can be cut into intervals, and whether its rows can be paired with another run's. */
bool kerb_measure_has_intervals(const struct kerb_measure_settings *settings);
bool kerb_measure_can_be_compared(enum kerb_measure measure);

struct kerb_meter;

/* Starts the sheet. The settings are copied; what they point at, and all else, is borrowed. */
bool kerb_meter_create(struct kerb_meter **meter, const struct kerb_track_reader *reader,
                       const struct kerb_measure_settings *settings, struct kerb_sheet *sheet,
                       struct kerb_warnings *warnings, struct kerb_error *error);

/* Takes each of the reader's events in turn, up to and including the end. */
bool kerb_meter_add(struct kerb_meter *meter, const struct kerb_event *event, struct kerb_error *error);

/* `meter` may be NULL. */
void kerb_meter_free(struct kerb_meter *meter);

#endif
