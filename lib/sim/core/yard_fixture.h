/* A surface of boxes for tests, and runs on it that check at every step what the engine guarantees. */
#ifndef KERB_SIM_CORE_YARD_FIXTURE_H
#define KERB_SIM_CORE_YARD_FIXTURE_H

#include "sim/core/core.h"

enum {
    YARD_MOST_TRIPS = 2000
};

/* What became of one trip. */
struct yard_track {
    enum kerb_kind kind;
    enum kerb_trip_news news; /* the last */
    double time, distance;    /* s and m, at that news */
    struct kerb_sample last;
    struct kerb_box extent; /* of its centre */
    bool reversed;
};

struct yard {
    struct kerb_world world;
    struct kerb_parameters parameters;
    struct kerb_sim_settings settings;
    struct kerb_demand demand;
    struct kerb_warnings warnings;
    struct kerb_sim *sim; /* made with the first trip, as is its core */
    struct kerb_core *core;
    struct yard_track tracks[YARD_MOST_TRIPS];
    uint32_t trip_count;
    double nearest_walkers; /* m between centres, over the run */
};

extern struct yard yard;

void kerb_yard_begin(void);
void kerb_yard_end(void);

/* The first ring is the surface's outline, and the others are holes that do not touch it. */
void kerb_yard_ring(const struct kerb_vec *corners, uint32_t count);
void kerb_yard_box(double west, double south, double east, double north);

/* Two rooms, 10 m square, west and east of a wall on x = 0 with a door about y = 0. */
void kerb_yard_rooms(double door, double thickness);

void kerb_yard_set(const char *assignment);

struct kerb_area_trip kerb_yard_trip(enum kerb_kind kind, double x, double y, double to_x, double to_y);
uint32_t kerb_yard_add(struct kerb_area_trip trip, const struct kerb_vec *vias);
uint32_t kerb_yard_go(enum kerb_kind kind, double x, double y, double to_x, double to_y);

/* Whether a trip has been refused, with a warning that has these words. */
bool kerb_yard_refused(uint32_t trip, const char *words);

/* Steps until every trip is over, or until this time. True if they are. */
bool kerb_yard_run(double end);

/* A state that is saved lasts until it is loaded, into the same yard or into one made alike. */
void kerb_yard_save(void);
void kerb_yard_load(void);

#endif
