/* A demand in the making, and the stages that make it. */
#ifndef KERB_DEMAND_DRAFT_H
#define KERB_DEMAND_DRAFT_H

#include "demand/demand.h"

enum {
    KERB_MOST_LONGITUDE = 180, /* degrees */
    KERB_MOST_LATITUDE = 90
};

/* What a sequence of random numbers is for. These lie beyond any step number, so no driver shares them. */
#define KERB_DRAW_TRIP UINT64_C(0xde00000001)
#define KERB_DRAW_INFLOW UINT64_C(0xde00000002)
#define KERB_DRAW_PLACEMENT UINT64_C(0xde00000003)
#define KERB_DRAW_GAP UINT64_C(0xde00000004)
#define KERB_DRAW_FLOW UINT64_C(0xde00000005)
#define KERB_DRAW_CHOICES UINT64_C(0xde00000006)
#define KERB_DRAW_ENDS UINT64_C(0xde00000007)
#define KERB_DRAW_DEPARTURE UINT64_C(0xde00000008)

/* What a listed trip asks for besides its ends. */
struct kerb_trip_extras {
    uint64_t group_key; /* 0 for none */
    uint32_t first_via, via_count, group;
    bool usual_way;                        /* as KERB_ROUTE_USUAL_WAY says of its waypoints */
    uint32_t first_halt, halt_count;       /* of a row of the file */
    const struct kerb_flow *flow;          /* of one of the stream's, or NULL */
    const struct kerb_stored_route *route; /* likewise */
};

/* A stop of a row of the file. */
struct kerb_halt {
    double until; /* s, as in struct kerb_call */
    float dwell;
    uint32_t first_stop, stop_count; /* in `named_stops`: any one of them will do */
    uint32_t point;                  /* among the demand's waypoints, if there are none of those */
    bool parked;                     /* it leaves the lane */
};

struct kerb_named_stop {
    const char *name;
    uint32_t stop;
    bool is_id;
};

/* Where a vehicle can start depends on its class and its size, which together are its build. A set of builds
 * has a bit for each. */
struct kerb_build {
    enum kerb_kind kind;
    enum kerb_size size;
};

enum {
    KERB_BUILD_COUNT = KERB_VEHICLE_KIND_COUNT * KERB_SIZE_COUNT
};

static inline uint32_t kerb_build_of(const struct kerb_vehicle_parameters *vehicle)
{
    return vehicle->kind * (uint32_t)KERB_SIZE_COUNT + kerb_vehicle_size(vehicle);
}

static inline struct kerb_build kerb_build_at(uint32_t build)
{
    return (struct kerb_build){(enum kerb_kind)(build / KERB_SIZE_COUNT),
                               (enum kerb_size)(build % KERB_SIZE_COUNT)};
}

struct kerb_draft {
    const struct kerb_demand_settings *settings;
    const struct kerb_graph *graph;
    const struct kerb_network *network;
    const struct kerb_parameters *parameters;
    const struct kerb_router *router;
    struct kerb_demand *demand;
    struct kerb_warnings *warnings;
    uint32_t listed_count;               /* the first trips, which come from the file or the stream */
    struct kerb_indices generated_types; /* those with a share and a road */
    unsigned generated_builds;           /* theirs */
    enum kerb_size largest_generated;
    struct KERB_ARRAY(struct kerb_trip_extras) extras; /* for each listed trip */
    struct KERB_ARRAY(struct kerb_halt) halts;
    struct KERB_ARRAY(struct kerb_named_stop) named_stops; /* by name */
    uint32_t
        *stored_types; /* for each of the stream's, its number in the demand; KERB_NONE for a pedestrian's */
    struct kerb_box *surface_boxes;
    uint32_t listed_area_count; /* the first area trips, which come from the file */
    uint32_t group_count;
};

/* Releases what the draft owns, which is not its demand. */
void kerb_draft_free(struct kerb_draft *draft);

/* Gives the demand the types of the parameters, and then those of the stream. */
bool kerb_draft_take_types(struct kerb_draft *draft, struct kerb_error *error);

/* The second half of that. */
bool kerb_draft_take_stored_types(struct kerb_draft *draft, struct kerb_error *error);

/* The run's type that one of the stream's starts from. */
uint32_t kerb_stored_model(const struct kerb_stored_demand *stored, const struct kerb_parameters *parameters,
                           uint32_t type);

/* One of the values of a type in the stream, or NaN if it has none for the parameter. */
double kerb_stored_value(const struct kerb_stored_demand *stored, uint32_t type, const char *parameter);

/* Each of these appends trips. Only those of the first two, which are the listed ones, have ids. */
bool kerb_draft_read_trips(struct kerb_draft *draft, struct kerb_error *error);
bool kerb_draft_add_flows(struct kerb_draft *draft, struct kerb_error *error);
bool kerb_draft_add_random_trips(struct kerb_draft *draft, struct kerb_error *error);
bool kerb_draft_add_inflow(struct kerb_draft *draft, struct kerb_error *error);
bool kerb_draft_place_vehicles(struct kerb_draft *draft, struct kerb_error *error);

/* Numbers the groups of the listed trips. False if memory ran out. */
bool kerb_draft_number_groups(struct kerb_draft *draft);

/* Moves the listed trips that are over surfaces to the area trips. False if memory ran out. */
bool kerb_draft_take_area_trips(struct kerb_draft *draft);

/* Appends the area trips of sources and random ones, with no ids. */
bool kerb_draft_add_area_trips(struct kerb_draft *draft, struct kerb_error *error);

/* Turns the ends and waypoints of every trip so far into the network's metres. */
bool kerb_draft_locate_ends(struct kerb_draft *draft, bool in_degrees, struct kerb_error *error);

bool kerb_demand_has_long_trip(const struct kerb_demand *demand);

/* Makes a router for the listed trips and the generated types, after the sweeps of any long ones among them.
 */
bool kerb_draft_make_router(struct kerb_draft *draft, struct kerb_router **router, struct kerb_error *error);

/* Snaps the listed trips and finds the legs of every routed one. False if memory ran out. */
bool kerb_draft_route_trips(struct kerb_draft *draft);

/* Gives the routed trips that have no calls those of their type's `dwell`; the stream's only if their route
 * asks for it. False if memory ran out. */
bool kerb_draft_serve_stops(struct kerb_draft *draft);

/* Makes room for `count` more trips, which `cause` asks for. */
bool kerb_draft_reserve(struct kerb_draft *draft, double count, const char *cause, struct kerb_error *error);

/* Only whether so many more, on roads or in areas, are within the limit. */
bool kerb_draft_admits(const struct kerb_draft *draft, double count, const char *cause,
                       struct kerb_error *error);

/* Gives a trip its id. False if memory ran out. */
bool kerb_draft_name(struct kerb_draft *draft, struct kerb_trip *trip, const char *id);

/* One of the generated types that have one of `builds`, in proportion to its share. */
uint32_t kerb_draft_draw_type(const struct kerb_draft *draft, unsigned builds, struct kerb_random *random);

/* Where a generated vehicle may start on a lane: clear of any other that could be generated. */
static inline struct kerb_stretch kerb_draft_storage(const struct kerb_draft *draft, struct kerb_build build,
                                                     uint32_t lane)
{
    return kerb_lane_storage(draft->network, &draft->demand->long_sweeps, lane, build.size,
                             draft->largest_generated);
}

/* The lane of a link that is nearest the kerb among those where it can, or KERB_NONE. */
uint32_t kerb_draft_starting_lane(const struct kerb_draft *draft, struct kerb_build build, uint32_t link);

static inline struct kerb_build kerb_draft_build(const struct kerb_draft *draft, uint32_t type)
{
    return kerb_build_at(kerb_build_of(&draft->demand->types.items[type]));
}

/* Routes a trip between the spots of a journey, from the lanes in which it can set off. False if there is no
 * way. */
bool kerb_draft_find_route(const struct kerb_draft *draft, struct kerb_search *search,
                           const struct kerb_trip *trip, struct kerb_journey *journey,
                           struct kerb_route *route);

/* The spot abreast of a position on any lane. */
struct kerb_spot kerb_lane_spot(const struct kerb_network *network, uint32_t lane, double position);

/* Where a position on a lane is in the plane. */
struct kerb_vec kerb_lane_point(const struct kerb_network *network, uint32_t lane, double position);

#endif
