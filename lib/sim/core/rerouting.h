/* When and how a driver leaves the route: to go round a jam or a closed road, or after a missed turn. */
#ifndef KERB_SIM_CORE_REROUTING_H
#define KERB_SIM_CORE_REROUTING_H

#include "sim/core/core.h"

/* A driver at one leg of an itinerary, and what the thread that deals with it may write to. */
struct kerb_rerouting {
    struct kerb_core *core;
    struct kerb_search *search;
    struct kerb_driving_tally *tally;
    struct kerb_itinerary *itinerary;
    uint32_t leg;
    uint32_t lane; /* of that leg's link */
};

/* Whether it is time for a driver to think about jams again. If so, that is taken to be done now. */
static inline bool kerb_review_is_due(const struct kerb_core *core, struct kerb_itinerary *itinerary)
{
    const double review_interval = 60; /* s */
    if (core->now - itinerary->reviewed < review_interval)
        return false;
    itinerary->reviewed = (float)core->now;
    return !itinerary->wanders && !itinerary->calls_left && core->jams.delayed.count > 0 &&
           core->parameters->reroute > 0;
}

/* Each is true if it has replaced the legs after the driver's. */

/* Leaves a route that is jammed, if another is notably quicker. Near the junction, which is `to_line` m away,
 * only by a turn that the lane makes. */
bool kerb_reroute_round_jams(const struct kerb_rerouting *driver, double to_line);

/* Leaves a route that meets a closed road, or else sets the driver's plight. The driver has done a `share` of
 * the leg. Only while there are roadworks. */
bool kerb_reroute_round_closures(const struct kerb_rerouting *driver, double share);

/* Goes where the driver's lane leads, if that is no great detour. */
bool kerb_reroute_after_missed_turn(const struct kerb_rerouting *driver);

#endif
