/* The trip table: what has become of each trip, whichever engines it goes through. A trip's number is its
 * index among the demand's trips on roads, followed by those off them, and then by any that a caller has
 * added on roads, which the demand's array of trips holds beyond its count. It only says where the trip is
 * kept: all that is random about a trip comes from its key. */
#ifndef KERB_SIM_CORE_TRIPS_H
#define KERB_SIM_CORE_TRIPS_H

#include "demand/demand.h"
#include "sim/core/archive.h"

struct kerb_core;

enum kerb_trip_news {
    KERB_DEPARTED,
    KERB_ARRIVED,
    KERB_REFUSED /* it has turned out to be unroutable */
};

struct kerb_trip_event {
    double time;     /* s */
    double distance; /* m travelled by one that arrives */
    uint32_t trip;
    uint8_t news;  /* enum kerb_trip_news */
    uint8_t cause; /* enum kerb_cause, of one that is refused */
};

struct kerb_trips {
    struct KERB_ARRAY(uint8_t)
        engines; /* by trip: the enum kerb_engine_name it starts in; KERB_ENGINE_COUNT if unroutable */
    struct KERB_ARRAY(double) departed;               /* by trip, s; once it has */
    struct KERB_ARRAY(bool) arrived;                  /* by trip */
    struct KERB_ARRAY(struct kerb_trip_event) events; /* of the last step */
    double last_news; /* s: the time of the latest event, or of the last departure to come */
    bool any_wanders; /* a trip has no goal */
};

/* NULL for a trip on roads. */
static inline const struct kerb_area_trip *kerb_area_trip_at(const struct kerb_demand *demand, uint32_t trip)
{
    uint32_t index = trip - demand->trips.count;
    return index < demand->area_trips.count ? &demand->area_trips.items[index] : NULL;
}

/* When it is due, s. */
static inline double kerb_trip_due(const struct kerb_demand *demand, uint32_t trip)
{
    const struct kerb_area_trip *off_road = kerb_area_trip_at(demand, trip);
    return off_road ? off_road->depart : demand->trips.items[trip].depart;
}

static inline const char *kerb_trip_name(const struct kerb_demand *demand, uint32_t trip)
{
    const struct kerb_area_trip *off_road = kerb_area_trip_at(demand, trip);
    return demand->ids.items + (off_road ? off_road->id : demand->trips.items[trip].id);
}

/* Enters the demand's next trip in the table, as waiting to start in an engine, or with KERB_ENGINE_COUNT as
 * unroutable. False if memory ran out. */
bool kerb_trips_add(struct kerb_core *core, uint8_t engine);

/* An engine tells of a trip that sets off, that ends, or that it finds no way for. Times are s. */
void kerb_trip_depart(struct kerb_core *core, uint32_t trip, double time);
void kerb_trip_arrive(struct kerb_core *core, uint32_t trip, double time, double distance);
void kerb_trip_refuse(struct kerb_core *core, uint32_t trip, enum kerb_cause cause);

/* At the start of a step. */
void kerb_trips_forget_events(struct kerb_trips *trips);

void kerb_trips_archive(struct kerb_trips *trips, struct kerb_archive *archive);
void kerb_trips_free(struct kerb_trips *trips);

#endif
