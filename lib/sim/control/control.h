/* What a caller changes in a simulation between its steps: trips, routes, speeds and limits. All of it is
 * saved with the simulation. The scenario's demand is borrowed, so the first change to a trip makes a copy,
 * which the core uses from then on. */
#ifndef KERB_SIM_CONTROL_CONTROL_H
#define KERB_SIM_CONTROL_CONTROL_H

#include "sim/core/control.h"
#include "sim/junction/junctions.h"

/* Set the first three members, and leave the rest zero. */
struct kerb_changes {
    struct kerb_core *core;
    struct kerb_junctions *junctions;
    const struct kerb_demand *asked; /* the scenario's */

    bool changed;              /* in any way */
    struct kerb_demand demand; /* shares all but these arrays, which are empty until a trip has changed */
    struct KERB_ARRAY(struct kerb_trip) trips; /* by number: those of trips off the roads are unused */
    struct kerb_indices legs;
    struct KERB_ARRAY(char) ids;
    struct KERB_ARRAY(float) limits; /* by lane, m/s: 0 for the network's. Empty until one has been set */

    /* The rest is found again when it is needed. */
    struct KERB_ARRAY(void *) outgrown; /* earlier trips and legs, which itineraries may still point into */
    uint32_t trip_room;                 /* the numbers that the engines have been told to hold */
    struct kerb_indices names;          /* a hash table of one more than each trip */
    uint32_t named;                     /* trips in it */
    struct KERB_ARRAY(struct kerb_whereabouts) located;
    struct kerb_indices places; /* by trip: its index among those, if it is there */
    uint32_t located_step;      /* one more than the step of those */
    struct kerb_lane_index *index;
    struct KERB_ARRAY(bool) ready_types; /* those that the router and the engines were prepared for */
};

/* Before the core's own state, whose itineraries point into the demand. */
void kerb_control_archive(struct kerb_changes *control, struct kerb_archive *archive);
void kerb_control_free(struct kerb_changes *control);

/* The number of the trip with an id, or KERB_NONE. So too if memory ran out, which the core is told. */
uint32_t kerb_control_find(struct kerb_changes *control, const char *id);

/* NULL unless the trip's vehicle is in a lane, and not in a bay or a shared street. */
const struct kerb_whereabouts *kerb_control_locate(struct kerb_changes *control, uint32_t trip);

/* A failure of any of the following changes nothing, unless memory ran out. */

/* A trip is routed between two points as a row of a demand file is, or else keeps to some links. */
struct kerb_trip_order {
    const char *id;
    const char *type; /* NULL for a car */
    double depart;    /* s */
    struct kerb_vec from, to;
    const uint32_t *links; /* NULL to go by the points */
    uint32_t link_count;
};

/* Appends it to the demand, for kerb_sim_add_road_trip to enter in the trip table. */
bool kerb_control_add_trip(struct kerb_changes *control, const struct kerb_trip_order *order,
                           uint32_t *number, struct kerb_error *error);

/* Sends a vehicle by the quickest way over some links in turn, to the end of the last. It keeps to that. */
bool kerb_control_set_route(struct kerb_changes *control, const char *id, const uint32_t *links,
                            uint32_t count, struct kerb_error *error);

/* Replaces `links` with those that a trip has yet to drive, from the one that it is on. */
bool kerb_control_get_route(struct kerb_changes *control, const char *id, struct kerb_indices *links,
                            struct kerb_error *error);

/* In m/s. 0 gives back the driver's own, or the network's. */
bool kerb_control_set_desired_speed(struct kerb_changes *control, const char *id, double speed,
                                    struct kerb_error *error);
bool kerb_control_set_limit(struct kerb_changes *control, uint32_t lane, double speed,
                            struct kerb_error *error);

/* Closes a lane to all, or opens it whoever has closed it. */
void kerb_control_close_lane(struct kerb_changes *control, uint32_t lane, bool closed);

/* Whether a lane is closed now to some kind that may use it. */
bool kerb_control_is_closed(const struct kerb_changes *control, uint32_t lane);

/* As kerb_signals_choose, with drivers who know that they cannot count on the plan. */
void kerb_control_choose_phase(struct kerb_changes *control, uint32_t controller, uint32_t phase);

/* For the files of this folder. */

/* Makes the demand the control's own, with room for so many more trips, legs and bytes of ids. */
bool kerb_control_reserve(struct kerb_changes *control, size_t trips, size_t legs, size_t bytes);

/* Finds a trip on roads that is waiting or running, or says why there is none. */
bool kerb_control_find_vehicle(struct kerb_changes *control, const char *id, uint32_t *trip,
                               struct kerb_error *error);

#endif
