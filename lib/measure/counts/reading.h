/* The stages of reading counts. */
#ifndef KERB_MEASURE_COUNTS_READING_H
#define KERB_MEASURE_COUNTS_READING_H

#include "measure/counts/counts.h"

struct kerb_count_reading {
    struct kerb_counts *counts;
    const struct kerb_count_files *files;
    const struct kerb_world *world;
    uint64_t row_count;        /* so far, in the period or not */
    struct kerb_sumo_ids keys; /* one for each site: all that tells it from another */
    struct kerb_warnings *warnings;
    struct kerb_error *error;
};

/* Adds a count at a site with this name, whose members as the file has them are set, and its kinds and turn.
 * The error gives only the cause. */
bool kerb_reading_add_count(struct kerb_count_reading *reading, const char *name, struct kerb_count_site site,
                            struct kerb_count count);

/* Each adds the counts of one file. The first closes the input, even after a failure. */
bool kerb_reading_add_table(struct kerb_count_reading *reading, struct kerb_input *input);
bool kerb_reading_add_edge_data(struct kerb_count_reading *reading, struct kerb_input *input);

/* Gives each site its detectors, or its mismatch. */
bool kerb_reading_match_sites(struct kerb_count_reading *reading);

#endif
