/* The few stretches of road that mark a route: the quickest way that drives them in order is that route. */
#ifndef KERB_ASSIGN_USUAL_WAY_H
#define KERB_ASSIGN_USUAL_WAY_H

#include "assign/trial.h"

/* Appends the links of the stretches of a routed trip. False if memory ran out. */
bool kerb_usual_way_mark(const struct kerb_trial *trial, const struct kerb_network *network,
                         struct kerb_search *search, const struct kerb_trip *trip,
                         struct kerb_indices *links);

#endif
