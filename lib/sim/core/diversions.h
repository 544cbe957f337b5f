/* How traffic gets round closed roads. Drivers know of every closure, and reckon when they would reach it.
 *
 * A trip is diverted as it falls due, or waits at its origin if no way is open. One that is under way thinks
 * again at each junction. With no other way it waits at the barrier. But one who set off in time to pass
 * before a long closure, and has been held up, is let through, and so is one who is already within it. */
#ifndef KERB_SIM_CORE_DIVERSIONS_H
#define KERB_SIM_CORE_DIVERSIONS_H

#include "demand/demand.h"
#include "sim/core/roadworks.h"

#define KERB_PROHIBITIVE 20000.0F /* s that a long closure costs, which any way round is quicker than */

struct kerb_diverted_call {
    struct kerb_call call; /* on a leg of the diversion */
    uint32_t index;        /* among the demand's */
};

/* What a trip sets off with in place of its own legs and calls. */
struct kerb_diversion {
    struct kerb_indices legs; /* none if it keeps its own */
    struct KERB_ARRAY(struct kerb_diverted_call) calls;
};

/* By trip, as far as the last that has one. */
struct kerb_diversions KERB_ARRAY(struct kerb_diversion);

void kerb_diversions_archive(struct kerb_diversions *diversions, struct kerb_archive *archive);
void kerb_diversions_free(struct kerb_diversions *diversions);

/* NULL if the trip has none. */
static inline const struct kerb_diversion *kerb_diversion_of(const struct kerb_diversions *diversions,
                                                             uint32_t trip)
{
    return trip < diversions->count && diversions->items[trip].legs.count ? &diversions->items[trip] : NULL;
}

/* Diverts a trip that is due, if need be. Returns when it may set off, s, which is now unless it must wait
 * and ask again then. */
double kerb_diversion_plan(struct kerb_core *core, uint32_t number);

/* What a search needs to know of a driver, to charge for closures. */
struct kerb_timekeeping {
    const struct kerb_core *core;
    enum kerb_kind kind;
    double behind; /* s of the route, by its costs, that the driver has done already */
};

/* For a driver who has done a share of one leg. */
struct kerb_timekeeping kerb_timekeeping_at(const struct kerb_core *core,
                                            const struct kerb_itinerary *itinerary, uint32_t leg,
                                            double share);

/* The s that closures add, for one who comes to a link so many s after the start of the leg. It is the
 * `surcharge` of a detour whose context is a struct kerb_timekeeping. */
float kerb_closure_surcharge(const void *context, uint32_t link, float seconds);

/* The closure that a driver would meet first beyond a leg, or NULL. */
const struct kerb_posted_closure *kerb_closure_on_route(const struct kerb_timekeeping *clock,
                                                        const struct kerb_itinerary *itinerary, uint32_t leg);

/* For a driver under way who has found no way round a closure. */
enum kerb_plight kerb_plight_at(const struct kerb_core *core, const struct kerb_itinerary *itinerary,
                                uint32_t leg, const struct kerb_posted_closure *closure);

/* Whether a barrier keeps a driver out of a link now. */
bool kerb_is_barred(const struct kerb_core *core, const struct kerb_itinerary *itinerary, uint32_t link);

#endif
