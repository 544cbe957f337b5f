/* A fit to counts, and its stages.
 *
 * The prior is a set of routes with volumes. Those are fitted to the sites' volumes over the whole period,
 * then spread over time as departures, which are fitted to each count and made whole vehicles. A run of these
 * measures the travel times and finds the bottlenecks, for the next round. */
#ifndef KERB_ASSIGN_COUNTS_STATE_H
#define KERB_ASSIGN_COUNTS_STATE_H

#include "assign/counts/profile.h"
#include "assign/counts/scaling.h"
#include "assign/counts/trip_ends.h"
#include "assign/equilibrium/drivers.h"
#include "assign/equilibrium/times.h"

#define KERB_QUARTER_HOUR 900.0 /* s over which a capacity holds */
#define KERB_QUEUE_WINDOW 300.0 /* s over which a queue is judged */

/* What a sequence of random numbers is for. */
#define KERB_DRAW_PRIOR_ENDS UINT64_C(0xc000000001)
#define KERB_DRAW_PRIOR_COSTS UINT64_C(0xc000000002)
#define KERB_DRAW_SITE_ROUTES UINT64_C(0xc000000003)
#define KERB_DRAW_PRIOR_TIMES UINT64_C(0xc000000004)
#define KERB_DRAW_ROUNDING UINT64_C(0xc000000005)

enum kerb_route_source {
    KERB_FROM_MAP,
    KERB_FROM_DEMAND, /* one trip that was stored */
    KERB_FOR_SITE,    /* it was made to pass a site that the others do not serve */
    KERB_BACKGROUND   /* a stored trip that is counted, but stays as it is */
};

struct kerb_prior_route {
    struct kerb_spot start, goal;
    uint32_t first_leg, leg_count;
    uint32_t first_mark, mark_count;
    uint32_t trip; /* of a stored one, among those of the first trial */
    uint32_t flow; /* of one that may change, among the `given_flows` */
    uint32_t site; /* that it was made for */
    double weight; /* its volume, before the prior is scaled; among a site's, its share */
    float traits[KERB_END_TRAIT_COUNT]; /* of one from the map: the sums of those of its ends */
    uint8_t kind;
    uint8_t source;   /* enum kerb_route_source */
    bool from_beyond; /* it is under way as it comes on to the map */
};

/* A place at which a route is counted, or uses up a capacity. */
struct kerb_route_mark {
    uint32_t row; /* a site; or the count of sites plus a place among the `watched` */
    uint32_t leg; /* counted from the route's first */
    float share;  /* of the time on that leg, which has passed by then */
};

/* Of a link, or of a turn. Those are numbered from the count of links on, as by kerb_turn_number. */
struct kerb_capacity {
    float flow;       /* motor vehicles a second */
    uint32_t watched; /* its place among those, or KERB_NONE */
    bool measured;    /* a run has shown that it passes no more */
};

/* When each link was full in a run, by windows of time that are counted back from the end. */
struct kerb_queue_survey {
    const struct kerb_network *network;
    double end;    /* s */
    bool gives_up; /* the run is cut short if it jams */
    uint32_t window_count;
    uint32_t *full_seconds; /* by link and window: for which its queue reached its entrance */
    double *noted;          /* by link: s at which it last did */
};

/* A capacity that has held a plan back, as it was then. */
struct kerb_bottleneck {
    uint32_t place;
    struct kerb_capacity capacity;
};

struct kerb_fitted_vehicle {
    double depart; /* s */
    uint32_t route;
    bool is_given; /* it is the route's own stored trip */
};

/* Why the plan itself falls short of a count. */
enum kerb_count_shortfall {
    KERB_NO_SHORTFALL,
    KERB_OVER_CAPACITY,
    KERB_CONTRADICTED,
    KERB_NO_ROUTE,
    KERB_BACKGROUND_EXCEEDS
};

/* What a round comes to. */
struct kerb_fitted_round {
    struct KERB_ARRAY(struct kerb_fitted_vehicle) vehicles;
    uint8_t *shortfalls; /* by count: enum kerb_count_shortfall */
    double *modelled;    /* by count: vehicles in the run */
    bool jammed;         /* its run was cut short, and the next three say nothing */
    double mean_geh;
    uint32_t waiting; /* trips that were long overdue at its end, and had found no room to set off */
    double error;     /* the root mean square of GEH, with a penalty for those */
    uint32_t number;  /* from 1 */
    struct KERB_ARRAY(struct kerb_bottleneck) bottlenecks;
};

struct kerb_count_fit {
    struct kerb_fitting *fitting;
    const struct kerb_network *network;
    const struct kerb_counts *counts;
    unsigned named_kinds; /* that make up the counts: cars, where all are counted */
    struct kerb_traffic_profile profile;

    struct kerb_route_choosers given;                /* the demand as it came, split into trips */
    struct KERB_ARRAY(struct kerb_flow) given_flows; /* its rows, which own their ids */
    double *given_modelled;                          /* by count: its vehicles; NULL if it is no prior */
    unsigned given_kinds;                            /* of those of its trips that may change */

    struct kerb_router *router;
    struct kerb_search *search;
    struct kerb_trip_ends ends[KERB_VEHICLE_KIND_COUNT]; /* found when they are first needed */
    struct KERB_ARRAY(struct kerb_prior_route) routes;
    struct kerb_indices legs;
    struct kerb_indices turns; /* for each leg, that which leads into it; KERB_NONE for a route's first */
    bool *served;              /* by site: it has been given routes of its own */
    struct kerb_measured_times times;

    struct kerb_capacity *capacities;
    struct kerb_indices watched; /* those of them that the fit comes near */
    struct KERB_ARRAY(struct kerb_route_mark) marks;

    struct kerb_incidence passes;                   /* of routes, in the rows of their marks */
    struct KERB_ARRAY(struct kerb_scaled_row) rows; /* of those */
    struct KERB_ARRAY(double) volumes;              /* by route: vehicles over the counted period */
    double growths[KERB_VEHICLE_KIND_COUNT];        /* of the stored demand as a whole */
};

static inline struct kerb_route kerb_prior_route_view(const struct kerb_count_fit *fit,
                                                      const struct kerb_prior_route *route)
{
    return (struct kerb_route){route->start, route->goal, fit->legs.items + route->first_leg,
                               route->leg_count, 0};
}

static inline uint32_t kerb_capacity_count(const struct kerb_network *network)
{
    return network->links.count + network->connections.count;
}

/* Those below that have no error are false if memory ran out. */

/* prior.c. The first makes the routes of the stored demand and of the map. The second adds some through one
 * site. */
bool kerb_prior_make(struct kerb_count_fit *fit, struct kerb_error *error);
bool kerb_prior_serve_site(struct kerb_count_fit *fit, uint32_t site);

/* levels.c: sets the volumes of the stored trips and the map's routes, and the growth of each kind, by the
 * sites' rows. */
void kerb_prior_level(const struct kerb_count_fit *fit, const struct kerb_scaled_row *rows, double *growths,
                      double *volumes);

/* capacities.c: at first from lanes and signals, and then lowered where a run has a lasting queue. */
bool kerb_capacities_guess(struct kerb_count_fit *fit);
bool kerb_capacities_learn(struct kerb_count_fit *fit, const struct kerb_trial *run,
                           const struct kerb_queue_survey *survey, bool *lowered);

/* The survey must be freed either way. It is shown each vehicle once a second. */
bool kerb_queue_survey_open(struct kerb_queue_survey *survey, const struct kerb_count_fit *fit);
void kerb_queue_survey_note(struct kerb_queue_survey *survey, double now, const struct kerb_sample *sample);
void kerb_queue_survey_free(struct kerb_queue_survey *survey);

/* volumes.c. The second gives, for each site, the volume that the fit has there if it is not told of it;
 * where there are many it leaves them out in groups, and says in how many. */
bool kerb_volumes_fit(struct kerb_count_fit *fit);
bool kerb_volumes_predict(const struct kerb_count_fit *fit, double *predicted, uint32_t *group_count);

/* departures.c: fills a round's vehicles, shortfalls and bottlenecks. */
bool kerb_departures_fit(const struct kerb_count_fit *fit, struct kerb_fitted_round *round,
                         struct kerb_error *error);

/* runs.c. The first replaces the stored trips with a round's. The second runs a trial that has been prepared,
 * and counts its vehicles; the survey may be NULL. */
bool kerb_round_store(struct kerb_count_fit *fit, const struct kerb_fitted_round *round);
bool kerb_round_run(const struct kerb_count_fit *fit, struct kerb_trial *trial, double *modelled,
                    struct kerb_queue_survey *survey, struct kerb_error *error);

#endif
