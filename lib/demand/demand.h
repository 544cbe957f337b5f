/* The trips of a run: who sets off, when, and which way. */
#ifndef KERB_DEMAND_DEMAND_H
#define KERB_DEMAND_DEMAND_H

#include "demand/area_trip.h"
#include "demand/causes.h"
#include "models/parameters/parameters.h"
#include "route/router.h"

enum kerb_trip_form {
    KERB_TRIP_ROUTED,     /* from `start` to `goal` along its legs */
    KERB_TRIP_UNROUTABLE, /* counted, but never driven */
    KERB_TRIP_INFLOW,     /* enters at speed on any lane of start.link, then turns at random */
    KERB_TRIP_PLACED      /* is on `lane` at start.position when the run begins, then turns at random */
};

/* A halt of a trip, as at a bus stop. A trip's calls are in the order of its way, and none lies behind its
 * start or beyond its goal. */
struct kerb_call {
    double until;   /* s before which it does not leave; 0 if there is no timetable */
    float dwell;    /* s for which it stands at least */
    uint32_t leg;   /* counted from the trip's first */
    uint32_t lane;  /* of that leg's link, and open to the vehicle */
    float position; /* of its centre, m along the lane, and not beyond its storage */
    uint32_t stop;  /* among the graph's, or KERB_NONE for a halt at any place */
    bool bay;       /* it leaves the lane while it stands */
};

struct kerb_trip {
    double depart;                 /* s */
    struct kerb_vec from, to;      /* the ends as asked for, m */
    struct kerb_spot start, goal;  /* the ends on the network; start lies in the storage of some lane */
    uint32_t lane;                 /* of a placed vehicle, whose position is along this lane */
    uint32_t first_leg, leg_count; /* from start.link to goal.link inclusive */
    uint32_t first_call, call_count;
    uint32_t id;          /* offset into ids */
    uint32_t type;        /* an index into types */
    uint32_t serial;      /* counts the generated trips, from 1; 0 for a listed one */
    uint32_t flow, route; /* of one of the stream's: its rows in the stored demand */
    float speed;          /* desired, m/s; 0 leaves it to the driver */
    float depart_speed;   /* m/s at most, if `has_depart_speed`; it may be infinite */
    bool has_depart_speed;
    uint8_t depart_lanes; /* the only ones that it sets off in, as a set from the kerb; 0 for any */
    bool fixed;           /* it keeps to its legs whatever the traffic, as any with calls or waypoints does */
    bool habitual; /* but they are only its usual way, which it leaves as readily as any to undo a lock */
    bool diverted; /* some of that way cannot be driven */
    uint8_t kind;  /* enum kerb_kind: its type's class */
    uint8_t form;  /* enum kerb_trip_form */
    uint8_t cause; /* enum kerb_cause: why it is unroutable */
};

struct kerb_demand {
    struct KERB_ARRAY(struct kerb_trip) trips; /* by time of departure, then by id */
    struct kerb_indices legs;                  /* trips may share theirs */
    struct kerb_calls KERB_ARRAY(struct kerb_call) calls;
    struct KERB_ARRAY(struct kerb_area_trip) area_trips; /* likewise */
    struct KERB_ARRAY(struct kerb_vec) vias;             /* m: their waypoints */
    struct KERB_ARRAY(char) ids;                         /* UTF-8 strings, each ended by a zero */
    /* All that the parameters have, so the first are named after the classes and have their numbers. Those of
     * the stream follow. */
    struct KERB_ARRAY(struct kerb_vehicle_parameters) types;
    struct kerb_indices
        expected; /* types of trips that may be added to a run, which must be ready for them */
    struct kerb_long_sweeps long_sweeps; /* of all the long types, if any trip that is driven has one */
    bool *swept_links; /* by link: those to which the sweeps, and so the long vehicles, keep; NULL for all */
};

/* What asks for trips, in any combination, besides the scene's sources. Zero leaves one out. */
struct kerb_demand_settings {
    const char *path; /* of a demand CSV; "-" is standard input */
    uint32_t trips;   /* random routed trips */
    double inflow;    /* vehicles an hour on each entry link */
    double duration;  /* s that the inflow lasts; 0 for the parameters' demand_period */
    double density;   /* vehicles for each metre of each lane */
    uint64_t seed;
    int threads;
    bool in_cells;        /* placed vehicles need no gaps between them */
    uint32_t walkers;     /* random walks */
    bool stored;          /* the graph's own demand */
    const char *expected; /* names of types, with commas. A demand that has no trips expects cars */
};

/* Makes the trips, routed and in order, and a router for all their kinds. The caller frees both; after a
 * failure there is nothing to free. Placed vehicles are in order of lane, then of position. */
bool kerb_demand_create(struct kerb_demand *demand, struct kerb_router **router,
                        const struct kerb_demand_settings *settings, const struct kerb_graph *graph,
                        const struct kerb_network *network, const struct kerb_parameters *parameters,
                        struct kerb_warnings *warnings, struct kerb_error *error);
void kerb_demand_free(struct kerb_demand *demand);

/* False if every seed gives the same demand, as a list of trips does. */
bool kerb_demand_has_chance(const struct kerb_demand_settings *settings, const struct kerb_graph *graph);

/* A type of the stream's, or else of the parameters'. */
bool kerb_demand_find_type(const struct kerb_demand *demand, const char *name, uint32_t *type,
                           struct kerb_error *error);

/* A number of random trips that is a light load for the network. */
uint32_t kerb_default_trip_count(const struct kerb_network *network,
                                 const struct kerb_parameters *parameters);

/* A number of random walks that is a light load for its areas; none if a source has a rate. */
uint32_t kerb_default_walker_count(const struct kerb_graph *graph, const struct kerb_network *network);

/* Whether a trip's vehicle may take some legs, as all but long ones may. Those need the links to be swept,
 * and room at the gates of shared streets. */
bool kerb_trip_fits(const struct kerb_demand *demand, const struct kerb_trip *trip,
                    const struct kerb_network *network, const struct kerb_router *router,
                    const uint32_t *legs, uint32_t count);

/* Whether any of its area trips is not a walk along streets. */
bool kerb_demand_uses_areas(const struct kerb_demand *demand);

/* The lanes of a link in which a trip can set off, as a set from the kerb. */
unsigned kerb_starting_lanes(const struct kerb_demand *demand, const struct kerb_network *network,
                             const struct kerb_trip *trip, uint32_t link);

/* The most at which a trip enters, m/s. Unless it says otherwise that is infinite for one that is already
 * under way when it comes on to the map, as those are that start at its border, and 0 for any other. */
double kerb_trip_entry_speed(const struct kerb_network *network, const struct kerb_parameters *parameters,
                             const struct kerb_trip *trip);

static inline const char *kerb_trip_id(const struct kerb_demand *demand, const struct kerb_trip *trip)
{
    return demand->ids.items + trip->id;
}

/* What a trip's random numbers are drawn for, so that they do not depend on any other trip. The id of a
 * generated one does, as it passes over those that are listed. */
static inline uint64_t kerb_trip_key(const struct kerb_demand *demand, const struct kerb_trip *trip)
{
    return trip->serial ? trip->serial : kerb_random_key(kerb_trip_id(demand, trip));
}

static inline const struct kerb_vehicle_parameters *kerb_trip_vehicle(const struct kerb_demand *demand,
                                                                      const struct kerb_trip *trip)
{
    return &demand->types.items[trip->type];
}

static inline enum kerb_size kerb_vehicle_size(const struct kerb_vehicle_parameters *vehicle)
{
    if (vehicle->length > KERB_LARGE_LENGTH || vehicle->hitch > 0)
        return KERB_LONG;
    return vehicle->length > KERB_SMALL_LENGTH || vehicle->width > KERB_SMALL_WIDTH ? KERB_LARGE : KERB_SMALL;
}

static inline enum kerb_size kerb_trip_size(const struct kerb_demand *demand, const struct kerb_trip *trip)
{
    return kerb_vehicle_size(kerb_trip_vehicle(demand, trip));
}

#endif
