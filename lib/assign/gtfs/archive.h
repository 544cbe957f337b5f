/* The tables of a GTFS feed, in a folder or a zip file, read one at a time. */
#ifndef KERB_ASSIGN_GTFS_ARCHIVE_H
#define KERB_ASSIGN_GTFS_ARCHIVE_H

#include "base/table/table.h"

struct kerb_archive;

/* Finds the one folder of a zip file that has stop_times.txt. Close the archive even after a failure. */
bool kerb_archive_open(struct kerb_archive **archive, const char *path, struct kerb_warnings *warnings,
                       struct kerb_error *error);
void kerb_archive_close(struct kerb_archive *archive);

/* The path, or "standard input". */
const char *kerb_archive_name(const struct kerb_archive *archive);

struct kerb_feed_table {
    const char *file;
    bool optional; /* it may be absent or empty */
    const char *const *columns;
    uint32_t column_count;
    uint32_t needed; /* the first so many columns */
    bool (*take_row)(void *context, struct kerb_table *table, struct kerb_error *error);
};

/* Gives each row to `take_row`. */
bool kerb_archive_read(struct kerb_archive *archive, const struct kerb_feed_table *wanted, void *context,
                       struct kerb_error *error);

#endif
