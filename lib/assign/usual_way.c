/* Each mark lies as far on as the route from the mark before is still the quickest. */
#include "assign/usual_way.h"

#include "route/lanes.h"

#include <string.h>

static const double short_link = 20; /* m, under which another network may have no such link */
enum {
    MOST_STEPS_BACK = 2 /* to a link that is longer */
};

struct marking {
    const struct kerb_router *router;
    const struct kerb_network *network;
    struct kerb_search *search;
    const uint32_t *legs;
    struct kerb_detour from; /* the last mark */
    uint32_t at;             /* its number among the legs */
};

static uint32_t link_at(const struct marking *marking, uint32_t leg)
{
    return kerb_leg_link(marking->router, marking->legs[leg]);
}

static bool is_quickest_to(struct marking *marking, uint32_t leg)
{
    struct kerb_found found;
    marking->from.goal = link_at(marking, leg);
    return kerb_route_detour(marking->router, marking->search, &marking->from, &found) &&
           found.leg_count == leg - marking->at &&
           memcmp(found.legs, marking->legs + marking->at + 1, found.leg_count * sizeof *found.legs) == 0;
}

static bool is_short(const struct marking *marking, uint32_t leg)
{
    const struct kerb_network *network = marking->network;
    return network->lanes.items[network->links.items[link_at(marking, leg)].first_lane].shape.length <
           short_link;
}

/* For a route that is not the quickest to leg `beyond`. */
static uint32_t next_mark(struct marking *marking, uint32_t beyond)
{
    uint32_t reached = marking->at + 1;
    while (beyond - reached > 1) {
        uint32_t middle = reached + (beyond - reached) / 2;
        *(is_quickest_to(marking, middle) ? &reached : &beyond) = middle;
    }
    for (uint32_t back = 0; back <= MOST_STEPS_BACK && reached - back > marking->at; back++)
        if (!is_short(marking, reached - back))
            return reached - back;
    return reached;
}

static void go_on_to(struct marking *marking, uint32_t leg)
{
    struct kerb_detour *from = &marking->from;
    for (; marking->at < leg; marking->at++) {
        uint32_t next = link_at(marking, marking->at + 1);
        unsigned entering =
            kerb_lanes_after(marking->network, from->kind, link_at(marking, marking->at), from->lanes, next);
        from->lanes = kerb_lanes_reached(marking->router, from->kind, next, entering);
    }
    from->leg = marking->legs[leg];
}

bool kerb_usual_way_mark(const struct kerb_trial *trial, const struct kerb_network *network,
                         struct kerb_search *search, const struct kerb_trip *trip, struct kerb_indices *links)
{
    const uint32_t *legs = trial->demand.legs.items + trip->first_leg;
    struct marking marking = {
        trial->router, network, search, legs,
        .from = {.kind = trip->kind,
                 .leg = legs[0],
                 .lanes = kerb_starting_lanes(&trial->demand, network, trip, trip->start.link)}};
    uint32_t last = trip->leg_count - 1;
    while (marking.at + 1 < last && !is_quickest_to(&marking, last)) {
        go_on_to(&marking, next_mark(&marking, last));
        if (!KERB_PUSH(*links, link_at(&marking, marking.at)))
            return false;
    }
    return true;
}
