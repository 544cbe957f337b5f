/* The ids in a shapefile's table. A whole number is its own source id. Any other text is given a number above
 * all of those, under which the graph keeps it. */
#ifndef KERB_IMPORT_SHAPE_IDS_H
#define KERB_IMPORT_SHAPE_IDS_H

#include "import/shape/columns.h"

struct kerb_shape_ids {
    struct kerb_columns *columns;         /* borrowed */
    struct kerb_graph *graph;             /* borrowed */
    int64_t highest_edge, highest_vertex; /* of the ids that are numbers */
};

/* The source ids of a record's line and of its two ends. A line without one has its record's number from 1,
 * and an end 0. */
struct kerb_record_ids {
    int64_t line, ends[2];
};

struct kerb_shape_ids kerb_shape_ids_survey(struct kerb_columns *columns, int record_count,
                                            struct kerb_graph *graph);

/* Records must be read in order. False if memory ran out. */
bool kerb_shape_ids_read(const struct kerb_shape_ids *ids, int record, struct kerb_record_ids *result);

/* Drops the texts of ends that have become one vertex with another. False if memory ran out. */
bool kerb_shape_ids_prune(const struct kerb_shape_ids *ids);

#endif
