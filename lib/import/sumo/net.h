/* A SUMO network, read an element at a time, and then asked for what routes and stops refer to:
 *
 *     struct kerb_sumo_net net = {.world = world, .omissions = omissions};
 *     kerb_sumo_net_open and kerb_sumo_net_close, for each element of the network, the root included
 *     kerb_sumo_program_open and kerb_sumo_program_close, for each <tlLogic> of an additional file
 *     kerb_sumo_net_finish
 *     kerb_sumo_net_free
 *
 * Once the root is closed the world has its graph, and edges, lanes and junctions can be found. */
#ifndef KERB_IMPORT_SUMO_NET_H
#define KERB_IMPORT_SUMO_NET_H

#include "import/sumo/values.h"
#include "net/world.h"

enum kerb_sumo_function {
    KERB_SUMO_NORMAL,
    KERB_SUMO_INTERNAL,
    KERB_SUMO_CROSSING,
    KERB_SUMO_WALKING_AREA
};

struct kerb_sumo_lane {
    uint64_t classes;                  /* that may use it */
    uint32_t first_point, point_count; /* in the net's points, which are in the graph's coordinates */
    uint32_t edge;
    uint32_t lane;              /* of the edge's arc, from the kerb; KERB_NONE if no vehicle may use it */
    float length, width, speed; /* m, as SUMO has it whatever its shape; m; m/s */
    uint32_t onward;            /* the internal lane that carries an internal one on, or KERB_NONE */
    bool solid[2];              /* by enum kerb_flank: cars may not leave it on that side */
    bool listed;                /* among its junction's incoming lanes */
};

struct kerb_sumo_edge {
    uint32_t arc;      /* of the graph; KERB_NONE unless it is normal and open to some vehicle */
    uint32_t from, to; /* junctions; KERB_NONE unless it is normal */
    uint32_t first_lane, lane_count; /* in the order of SUMO's index */
    uint32_t name;                   /* offset into the graph's names */
    float length;                    /* m; that of its first lane */
    int line;
    uint8_t function; /* enum kerb_sumo_function */
    uint8_t road_class, flags;
    bool track;       /* it is only for rail, and has been kept */
    uint8_t crossing; /* enum kerb_crossing_type, if it is one */
};

struct kerb_sumo_junction {
    struct kerb_point at; /* in the graph's coordinates */
    uint32_t vertex;      /* KERB_NONE if no arc meets it */
    uint32_t light;       /* whose program it has, or KERB_NONE */
    uint32_t first_request, request_count;
    uint32_t first_link, link_count;
    bool defined, railway;
};

struct kerb_sumo_net {
    struct kerb_world *world;
    struct kerb_sumo_omissions *omissions;
    bool tracks;       /* edges that are only for rail become roads for buses, which stand in for trains */
    bool wants_tracks; /* a train was left out for lack of them */
    struct kerb_vec offset; /* add it to SUMO's coordinates for the graph's */
    struct kerb_sumo_ids edge_ids, junction_ids, street_names;
    struct KERB_ARRAY(struct kerb_sumo_edge) edges;         /* as their ids */
    struct KERB_ARRAY(struct kerb_sumo_junction) junctions; /* likewise */
    struct KERB_ARRAY(struct kerb_sumo_lane) lanes;
    struct KERB_ARRAY(struct kerb_point) points;

    /* The rest is for the reader's own files. */
    struct KERB_ARRAY(struct kerb_sumo_connection) connections;
    struct KERB_ARRAY(struct kerb_sumo_request) requests;
    struct kerb_indices responses;
    struct kerb_indices approaches; /* the incoming lanes of junction after junction */
    struct kerb_sumo_ids light_ids, program_ids;
    struct KERB_ARRAY(struct kerb_sumo_light) lights; /* as their ids */
    struct KERB_ARRAY(struct kerb_sumo_program) programs;
    struct kerb_indices named_programs; /* by program id: one more than the last that had phases, or 0 */
    struct KERB_ARRAY(struct kerb_given_phase) phases;
    uint32_t open_junction;
    bool in_edge, in_junction, in_program;
    bool complete; /* the root has been closed */
};

bool kerb_sumo_net_open(struct kerb_sumo_net *net, const struct kerb_xml_element *element,
                        struct kerb_error *error);
bool kerb_sumo_net_close(struct kerb_sumo_net *net, const struct kerb_xml_element *element,
                         struct kerb_error *error);

/* Reads a whole network file through those two. */
bool kerb_sumo_net_read(struct kerb_sumo_net *net, struct kerb_input *input, struct kerb_error *error);

/* Each takes a <tlLogic> and every element within it. The last program for a light is the one that runs. */
bool kerb_sumo_program_open(struct kerb_sumo_net *net, const struct kerb_xml_element *element,
                            struct kerb_error *error);
bool kerb_sumo_program_close(struct kerb_sumo_net *net, const struct kerb_xml_element *element,
                             struct kerb_error *error);

/* Completes the world, after the last program. */
bool kerb_sumo_net_finish(struct kerb_sumo_net *net, struct kerb_error *error);

/* Leaves the world to its owner. */
void kerb_sumo_net_free(struct kerb_sumo_net *net);

/* Each is NULL if the network has none with that id. A lane's is its edge's, an underscore and its index. */
const struct kerb_sumo_edge *kerb_sumo_find_edge(const struct kerb_sumo_net *net, struct kerb_xml_span id);
const struct kerb_sumo_lane *kerb_sumo_find_lane(const struct kerb_sumo_net *net, struct kerb_xml_span id);
const struct kerb_sumo_junction *kerb_sumo_find_junction(const struct kerb_sumo_net *net,
                                                         struct kerb_xml_span id);

/* The point of a lane's shape that SUMO puts `position` m along it. */
struct kerb_point kerb_sumo_lane_point(const struct kerb_sumo_net *net, const struct kerb_sumo_lane *lane,
                                       double position);

#endif
