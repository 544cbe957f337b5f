/* On the network that KERB_FUZZ_NETWORK names, any feed is refused or gives a sound demand. A zip file's
 * checksums would stop nearly every mutation, so an input that is none is cut at its form feeds into a
 * folder's tables, in the order below. */
#include "assign/gtfs/buses.h"
#include "assign/world_fuzz_fixture.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    DATE = 20878,         /* 1 March 2027 */
    PERIOD = 600,         /* s from midnight */
    MOST_DEPARTURES = 500 /* more would only take time */
};

static const char *const tables[] = {"calendar", "calendar_dates", "frequencies", "routes",
                                     "shapes",   "stop_times",     "stops",       "trips"};

static bool add_buses(struct kerb_fitting *fitting, const void *path, struct kerb_error *error)
{
    const struct kerb_timetable_query query = {path, DATE, 0, PERIOD};
    struct kerb_timetable timetable = {0};
    bool ok = kerb_timetable_read(&timetable, &query, NULL, error) &&
              (timetable.departures.count > MOST_DEPARTURES || kerb_add_buses(fitting, &query, error));
    kerb_timetable_free(&timetable);
    return ok;
}

static void try_folder(const char *folder, const uint8_t *data, size_t size)
{
    char paths[KERB_COUNT_OF(tables)][PATH_MAX + 32];
    for (size_t i = 0, at = 0; i < KERB_COUNT_OF(tables); i++) {
        const uint8_t *end = memchr(data + at, '\f', size - at);
        size_t length = end ? (size_t)(end - data) - at : size - at;
        (void)snprintf(paths[i], sizeof paths[i], "%s/%s.txt", folder, tables[i]);
        kerb_fuzz_require(rename(kerb_fuzz_file_of("table", data + at, length).path, paths[i]) == 0,
                          "cannot write a table");
        at += length + (end != NULL);
    }
    kerb_fuzz_fitting(add_buses, folder);
    for (size_t i = 0; i < KERB_COUNT_OF(tables); i++)
        (void)unlink(paths[i]);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct kerb_fuzz_file file = kerb_fuzz_file_of("feed", data, size);
    if (size < 2 || memcmp(data, "PK", 2) == 0)
        kerb_fuzz_fitting(add_buses, file.path);
    else if (unlink(file.path) == 0 && mkdir(file.path, S_IRWXU) == 0)
        try_folder(file.path, data, size);
    return remove(file.path);
}
