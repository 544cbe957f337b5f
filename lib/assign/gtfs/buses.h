/* Buses from a GTFS feed, as formats/gtfs.md specifies them. */
#ifndef KERB_ASSIGN_GTFS_BUSES_H
#define KERB_ASSIGN_GTFS_BUSES_H

#include "assign/fitting.h"
#include "assign/gtfs/timetable.h"

/* Adds the buses to the stored demand, their stops to the graph, and "gtfs" to the report. */
bool kerb_add_buses(struct kerb_fitting *fitting, const struct kerb_timetable_query *query,
                    struct kerb_error *error);

#endif
