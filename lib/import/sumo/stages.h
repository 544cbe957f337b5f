/* What the files that read a SUMO network have from one another. */
#ifndef KERB_IMPORT_SUMO_STAGES_H
#define KERB_IMPORT_SUMO_STAGES_H

#include "import/sumo/net.h"

/* Between two lanes of normal edges. */
struct kerb_sumo_connection {
    uint64_t classes;
    uint32_t from, to, via; /* lanes; the last may be KERB_NONE */
    uint32_t light, link;   /* KERB_NONE if it has no light; its place in the light's states */
    int line;
    uint8_t turn; /* enum kerb_turn */
    char state;   /* SUMO's letter for its right of way */
};

/* In the net's responses: the links of its junction that one gives way to, ascending. */
struct kerb_sumo_request {
    uint32_t first, end;
};

struct kerb_sumo_program {
    struct kerb_given_program given; /* whose phases are the net's */
    uint32_t light, name;
    bool off;
};

struct kerb_sumo_light {
    uint32_t program;    /* that runs */
    uint32_t link_count; /* that its connections need */
    uint32_t kept;       /* the graph's program, once `served` is there */
    bool *served;        /* by link: it is green in some phase */
};

/* The classes that an element's `allow` or `disallow` admits. */
uint64_t kerb_sumo_read_classes(struct kerb_sumo_net *net, const struct kerb_xml_element *element);

/* In plan, m. */
double kerb_sumo_shape_length(const struct kerb_sumo_net *net, const struct kerb_sumo_lane *lane);

/* The point `along` m from the start of a lane's shape, and the unit vector along it there. */
struct kerb_point kerb_sumo_shape_point(const struct kerb_sumo_net *net, const struct kerb_sumo_lane *lane,
                                        double along, struct kerb_vec *direction);

/* turns.c: a <junction>'s incoming lanes, a <request> of the open junction, and a <connection>. */
bool kerb_sumo_read_approaches(struct kerb_sumo_net *net, const struct kerb_xml_element *element,
                               uint32_t junction, struct kerb_error *error);
bool kerb_sumo_read_request(struct kerb_sumo_net *net, const struct kerb_xml_element *element,
                            struct kerb_error *error);
bool kerb_sumo_read_connection(struct kerb_sumo_net *net, const struct kerb_xml_element *element,
                               struct kerb_error *error);

/* The stages that fill the world, in order. */
bool kerb_sumo_make_graph(struct kerb_sumo_net *net, struct kerb_error *error);
bool kerb_sumo_make_turns(struct kerb_sumo_net *net, struct kerb_error *error);
bool kerb_sumo_make_walkways(struct kerb_sumo_net *net, struct kerb_error *error);
bool kerb_sumo_install_programs(struct kerb_sumo_net *net, struct kerb_error *error);

#endif
