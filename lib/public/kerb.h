/* Kerb's public interface, which libkerb(3) describes. It is the only header that is installed.
 *
 * Later releases keep all of it. So that they can, handles are opaque, settings go by name, and the one open
 * struct is made only by the library, which may add members at its end. */
#ifndef KERB_H
#define KERB_H

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A network, the settings of a run, its summary, and a reader of trajectories. One thread uses it at a time.
 * A function that returns false leaves its cause for kerb_failure, and the network and settings as they were.
 * A path of "-" is standard input or output. */
struct kerb;

/* One agent in one frame, as in a row of traj2csv(1). */
struct kerb_row {
    double t;             /* s */
    const char *id;       /* the user's own */
    const char *kind;     /* car, truck, bus, bicycle or pedestrian */
    double x, y, z;       /* m: the body's centre */
    double heading;       /* degrees anticlockwise from +x */
    double speed, accel;  /* m/s, m/s2 */
    double length, width; /* m */
};

/* Such as "0.1.0". */
const char *kerb_version(void);

/* NULL if memory ran out. */
struct kerb *kerb_create(void);

/* `kerb` may be NULL. */
void kerb_free(struct kerb *kerb);

/* The cause of the last failure, or "" if there has been none. */
const char *kerb_failure(const struct kerb *kerb);

/* Takes the oldest warning, which lasts until the next is taken. NULL if there is none. */
const char *kerb_next_warning(struct kerb *kerb);

/* As osm2graph | cellify. `side` is "left", "right", or NULL to go by the map. */
bool kerb_import_osm(struct kerb *kerb, const char *path, const char *side);

/* From any stream with a graph. One without lanes gets those that cellify would lay. */
bool kerb_read_network(struct kerb *kerb, const char *path);

bool kerb_write_network(struct kerb *kerb, const char *path);

/* `name` is that of an option of simrun(1) that takes a number, such as trips or step; or of one that takes
 * nothing, such as compress, with 1 for on; or of a parameter, such as car.headway. */
bool kerb_set_number(struct kerb *kerb, const char *name, double value);

/* `name` is demand, model, walk, focus, preset, params or set, as in simrun(1). The last three apply at once.
 * A demand or focus of NULL is none. */
bool kerb_set_text(struct kerb *kerb, const char *name, const char *value);

/* Builds the demand and runs it. The trajectories go to `path`, whole or not at all, unless that is NULL. */
bool kerb_simulate(struct kerb *kerb, const char *path);

/* The JSON of simrun --summary, which lasts until the next run. NULL unless the last run succeeded. */
const char *kerb_summary(const struct kerb *kerb);

/* A number at the top of that summary, such as "arrived". NaN if it has none by that key. */
double kerb_result(const struct kerb *kerb, const char *key);

/* Starts to read trajectories, in place of any that were being read. */
bool kerb_open_tracks(struct kerb *kerb, const char *path);

/* Sets `row` to the next in order of time, which lasts until the next call, or to NULL after the last. A
 * stream that is cut off or damaged is a failure, and never an end. */
bool kerb_next_row(struct kerb *kerb, const struct kerb_row **row);

/* Turns a place of those trajectories into WGS 84 degrees. It fails if they are in local metres. */
bool kerb_to_lonlat(struct kerb *kerb, double x, double y, double *lon, double *lat);

#ifdef __cplusplus
}
#endif

#endif
