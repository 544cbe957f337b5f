/* What the files that read a SUMO network have from one another. */
#ifndef KERB_IMPORT_SUMO_STAGES_H
#define KERB_IMPORT_SUMO_STAGES_H

#include "import/sumo/net.h"

/* An id that is there, and short enough to be stored. NULL on failure. */
const char *kerb_sumo_read_id(const struct kerb_xml_element *element, const char *name,
                              struct kerb_error *error);

/* The classes that an element's `allow` or `disallow` admits. */
uint64_t kerb_sumo_read_classes(struct kerb_sumo_net *net, const struct kerb_xml_element *element);

/* Gives the world a one-way edge for each of SUMO's that vehicles may use. */
bool kerb_sumo_make_graph(struct kerb_sumo_net *net, struct kerb_error *error);

#endif
