/* What the readers of a SUMO scenario's configuration, route files and additional files have from one
 * another. They fill the graph's stops and demand. As in SUMO, whatever is referred to must have been read
 * before. */
#ifndef KERB_IMPORT_SUMO_SCENARIO_H
#define KERB_IMPORT_SUMO_SCENARIO_H

#include "base/limits.h"
#include "import/sumo/net.h"

#include <string.h>

/* A file that a configuration names, and the line that does. */
struct kerb_sumo_named_file {
    char *path; /* owned; as it is written there */
    int line;
};

struct kerb_sumo_named_files KERB_ARRAY(struct kerb_sumo_named_file);

/* All zeros is empty. */
struct kerb_sumo_config {
    double begin, end; /* s; an end of 0 is none */
    struct kerb_sumo_named_files nets, additionals, routes;
    bool in_display; /* within a section that says only what SUMO is to write and show */
};

bool kerb_sumo_is_config(const char *root);
bool kerb_sumo_config_open(struct kerb_sumo_config *config, const struct kerb_xml_element *element,
                           struct kerb_sumo_omissions *omissions, struct kerb_error *error);
void kerb_sumo_config_free(struct kerb_sumo_config *config);

/* What a <vType> says, in SUMO's terms. */
enum kerb_sumo_trait {
    KERB_SUMO_LENGTH,
    KERB_SUMO_WIDTH,
    KERB_SUMO_MIN_GAP,
    KERB_SUMO_MAX_SPEED,
    KERB_SUMO_ACCEL,
    KERB_SUMO_DECEL,
    KERB_SUMO_SPEED_DEV,
    KERB_SUMO_TAU,
    KERB_SUMO_DESIRED_SPEED,
    KERB_SUMO_SPEED_FACTOR,
    KERB_SUMO_FACTOR_REACH, /* the most by which a driver's factor differs from the mean */
    KERB_SUMO_TRAIT_COUNT
};

/* A <vType> or a <vTypeDistribution>. */
struct kerb_sumo_type {
    uint32_t first_share, share_count; /* none if Kerb has no such vehicles */
    double probability;
    uint64_t classes;                     /* 0 for a distribution */
    double traits[KERB_SUMO_TRAIT_COUNT]; /* NaN where it says nothing */
};

/* A departPos or an arrivalPos. */
struct kerb_sumo_position {
    enum {
        KERB_SUMO_AT_END, /* the start of the first edge, or the end of the last */
        KERB_SUMO_AT_METRES,
        KERB_SUMO_AT_RANDOM,
        KERB_SUMO_AT_CENTRE,
        KERB_SUMO_AT_STOP
    } form;
    double metres; /* from the end, if below 0 */
};

/* A <route> or a <routeDistribution>. */
struct kerb_sumo_route {
    uint32_t first, count;                 /* of the demand's routes */
    const struct kerb_sumo_edge *edges[2]; /* the first and the last of its first route, for a walk */
    uint32_t first_copy;                   /* of its rows, for vehicles with these ends; 0 if there is none */
    struct kerb_sumo_position start, goal;
};

/* A <busStop>, a <parkingArea> or the like. */
struct kerb_sumo_place {
    struct kerb_stored_call call; /* with no times */
    struct kerb_vec middle;
};

/* The <vehicle>, <trip>, <flow>, <person> or <personFlow> that is being read. */
struct kerb_sumo_traveller {
    struct kerb_flow flow; /* which owns its id until it is stored */
    double written_begin;  /* s: the flow's, before those that depart too early were dropped */
    const char *left_out;  /* why, or NULL */
    uint32_t named_route;  /* or KERB_NONE */
    struct kerb_sumo_route own_routes;
    struct kerb_stored_route way; /* from its own attributes, or of its walks */
    struct kerb_sumo_position start, goal;
    uint32_t lane_index; /* SUMO's, of departure; or KERB_NONE */
    struct KERB_ARRAY(struct kerb_stored_call) calls;
    bool on_foot, has_ridden;
};

enum kerb_sumo_context {
    KERB_SUMO_AT_TOP,
    KERB_SUMO_IN_INTERVAL,
    KERB_SUMO_IN_TYPE,
    KERB_SUMO_IN_TYPES,
    KERB_SUMO_IN_ROUTE,
    KERB_SUMO_IN_ROUTES,
    KERB_SUMO_IN_VEHICLE,
    KERB_SUMO_IN_PERSON,
    KERB_SUMO_IN_PROGRAM,
    KERB_SUMO_IN_LEAF,    /* whatever is within it is left out */
    KERB_SUMO_IN_OMISSION /* and that goes without saying */
};

/* Set the first four members, and leave the rest zero. */
struct kerb_sumo_scenario {
    struct kerb_sumo_net *net;
    struct kerb_stored_demand *demand;
    const struct kerb_sumo_config *config;
    struct kerb_error *error;

    /* files.c */
    struct kerb_sumo_file {
        const char *path;
        int64_t identity;
    } open_files[KERB_DEEPEST_INCLUDE + 2];
    uint32_t open_count, file_count;
    struct kerb_id_map known_files;
    uint64_t distinct_bytes, read_bytes;

    /* elements.c */
    struct KERB_ARRAY(struct kerb_sumo_frame {
        uint8_t context; /* enum kerb_sumo_context */
        bool begins_it;  /* its element began that context, and is not merely within it */
    }) frames;
    double interval[2]; /* s: the begin and the end of the flows within an <interval>; NaN if none */

    /* types.c */
    struct kerb_sumo_ids type_ids;
    struct KERB_ARRAY(struct kerb_sumo_type) types;
    uint32_t open_type, open_types;
    struct KERB_ARRAY(struct kerb_type_share) shares; /* of the open distribution */
    uint32_t member_count;                            /* and how many it has named, of whatever kind */
    struct KERB_ARRAY(struct kerb_sumo_class_kind {
        uint64_t classes;
        enum kerb_kind kind;
    }) class_kinds;

    /* routes.c and stops.c */
    struct kerb_sumo_ids route_ids, place_ids;
    struct KERB_ARRAY(struct kerb_sumo_route) routes;
    struct KERB_ARRAY(struct kerb_sumo_place) places;
    struct kerb_stored_route route;       /* the open one */
    uint32_t open_route, open_routes;     /* among the ids, or KERB_NONE if it has none */
    const struct kerb_sumo_edge *ends[2]; /* the first and the last edge of the list last read */
    const struct kerb_sumo_edge *member_ends[2];
    uint32_t repeats;
    double cycle;                                        /* s between them */
    struct KERB_ARRAY(struct kerb_stored_route) members; /* of the open distribution */
    uint32_t *graph_edges;                               /* for each of the graph's, SUMO's */
    struct kerb_groups leaving, reaching;                /* SUMO's edges by junction, once they are needed */

    /* travellers.c, vehicles.c and persons.c */
    struct kerb_sumo_ids vehicle_ids, person_ids;
    struct kerb_sumo_traveller traveller;
    double trip_count;
};

/* Reads all that a configuration names, whose own file is `path`. */
bool kerb_sumo_scenario_read(struct kerb_sumo_scenario *scenario, const char *path);
void kerb_sumo_scenario_free(struct kerb_sumo_scenario *scenario);

/* Reads the file that an <include> names. */
bool kerb_sumo_include(struct kerb_sumo_scenario *scenario, const char *path);

/* Reads a route file or an additional one. */
bool kerb_sumo_read_elements(struct kerb_sumo_scenario *scenario, struct kerb_input *input);

/* Refuses a demand that copies have made far larger than its files. */
bool kerb_sumo_check_growth(const struct kerb_sumo_scenario *scenario);

/* Counts as left out each attribute whose name is not among some that have a space on either side. */
void kerb_sumo_omit_others(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element,
                           const char *known);

/* Gives the element's id the next number of a table. It must be new, and one line. */
bool kerb_sumo_declare(struct kerb_sumo_scenario *scenario, struct kerb_sumo_ids *ids, const char *id,
                       const struct kerb_xml_element *element, uint32_t *index);

/* Sets the error for an id that nothing has. `noun` is what should have, such as "edge". */
bool kerb_sumo_refuse_id(const struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element,
                         const char *noun, struct kerb_xml_span id);

/* The weight of the next member of a distribution, from its list of probabilities if that goes on. */
bool kerb_sumo_next_probability(const struct kerb_sumo_scenario *scenario, const char **list, double *weight);

static inline struct kerb_xml_span kerb_sumo_span(const char *text)
{
    return (struct kerb_xml_span){text, strlen(text)};
}

/* Each opens or closes the element of its name. `within` is the context of its parent. */
bool kerb_sumo_type_open(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element);
bool kerb_sumo_following_open(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element);
bool kerb_sumo_type_close(struct kerb_sumo_scenario *scenario, enum kerb_sumo_context within);
bool kerb_sumo_types_open(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element);
bool kerb_sumo_types_close(struct kerb_sumo_scenario *scenario, enum kerb_sumo_context within);
bool kerb_sumo_route_open(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element);
bool kerb_sumo_route_close(struct kerb_sumo_scenario *scenario, enum kerb_sumo_context within);
bool kerb_sumo_routes_open(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element);
bool kerb_sumo_routes_close(struct kerb_sumo_scenario *scenario, enum kerb_sumo_context within);
bool kerb_sumo_place_open(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element);
bool kerb_sumo_route_stop_open(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element);
bool kerb_sumo_vehicle_stop_open(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element);
bool kerb_sumo_vehicle_open(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element);
bool kerb_sumo_vehicle_close(struct kerb_sumo_scenario *scenario, enum kerb_sumo_context within);
bool kerb_sumo_person_open(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element);
bool kerb_sumo_stage_open(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element);
bool kerb_sumo_person_close(struct kerb_sumo_scenario *scenario, enum kerb_sumo_context within);

/* A type by its id, which may be one of SUMO's own. It lasts until the next is found or read. NULL on
 * failure. */
const struct kerb_sumo_type *kerb_sumo_find_type(struct kerb_sumo_scenario *scenario,
                                                 const struct kerb_xml_element *element,
                                                 struct kerb_xml_span id);

/* The number of a route that has been read to its end. KERB_NONE on failure. */
uint32_t kerb_sumo_find_route(const struct kerb_sumo_scenario *scenario,
                              const struct kerb_xml_element *element, struct kerb_xml_span id);

/* Sets `place` to the one that the element names, or to NULL if it names none. */
bool kerb_sumo_find_place(const struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element,
                          const struct kerb_sumo_place **place);

/* Appends the arcs of a list of edges, which may be NULL, to the demand's. */
bool kerb_sumo_add_arcs(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element,
                        const char *list);

/* The edge that an arc was made of. */
static inline const struct kerb_sumo_edge *kerb_sumo_edge_of(const struct kerb_sumo_scenario *scenario,
                                                             uint32_t arc)
{
    return &scenario->net->edges.items[scenario->graph_edges[arc / 2]];
}

/* The point so many m along a lane, or from its end if that is below 0; and its position on the lane's arc.
 */
struct kerb_vec kerb_sumo_point_at(const struct kerb_sumo_net *net, const struct kerb_sumo_lane *lane,
                                   double metres);
float kerb_sumo_arc_position(const struct kerb_sumo_net *net, const struct kerb_sumo_lane *lane,
                             double metres);

bool kerb_sumo_read_position(const struct kerb_sumo_scenario *scenario,
                             const struct kerb_xml_element *element, const char *name,
                             struct kerb_sumo_position *position);

/* Begins the traveller: its id, its type and its times. Ends it, once it has its routes. */
bool kerb_sumo_traveller_begin(struct kerb_sumo_scenario *scenario, const struct kerb_xml_element *element,
                               bool on_foot);
bool kerb_sumo_traveller_end(struct kerb_sumo_scenario *scenario);

/* After the last file: renames the persons who have the id of a vehicle. */
bool kerb_sumo_part_namesakes(struct kerb_sumo_scenario *scenario);

#endif
