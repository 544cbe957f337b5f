/* Kerb's public interface, which libkerb(3) describes. It is the only header that is installed.
 *
 * Later releases keep all of it. So that they can, handles are opaque, settings go by name, and the open
 * structs are made only by the library, which may add members at their ends. */
#ifndef KERB_H
#define KERB_H

#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A network, the settings of a run, its summary, a simulation that the caller steps, and a reader of
 * trajectories. One thread uses it at a time, and handles share nothing.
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

/* Some columns of a table. A column holds numbers or texts, and those of each sort lie one after another. */
struct kerb_column_set {
    size_t row_count, column_count;
    const char *const *names;
    const char *sorts;        /* a letter for each: n for numbers, i for whole ones, t for texts */
    const double *numbers;    /* where one does not apply it is NaN, or -1 among whole ones */
    const char *const *texts; /* UTF-8 */
    const char *characters;   /* all of those, in their order, each with its zero */
    size_t character_count;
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
 * Or it is end, as a clock time; or expect, for the types of the trips that will be added, with commas.
 * A demand, focus or expect of NULL is none. */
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

/* A simulation that the caller steps. Links, lanes, signals and controllers go by their rows in kerb_table.
 */

/* Starts one with the present network and settings, in place of any other. It records if `tracks` is set. */
bool kerb_start(struct kerb *kerb, bool tracks);

/* Takes it back to its start, with the present seed, and undoes every change. That is quicker than a start.
 */
bool kerb_restart(struct kerb *kerb);

/* Takes the fewest steps that cover `seconds`, and at least one, unless the run is over sooner. */
bool kerb_step(struct kerb *kerb, double seconds);

/* Whether there is a simulation with a step left to take. */
bool kerb_is_running(const struct kerb *kerb);

/* Its clock, and the length of a step, s. NaN if there is none. */
double kerb_time(const struct kerb *kerb);
double kerb_time_step(const struct kerb *kerb);

/* Gives kerb_summary and kerb_result the simulation as it is now. */
bool kerb_summarize(struct kerb *kerb);

/* Writes the trajectories that it has recorded so far. */
bool kerb_write_tracks(struct kerb *kerb, const char *path);

/* Of agents, lanes, signals, controllers, links, connections, phases or greens; or, as tracks, the next rows
 * of the open trajectories, until there are none. `names` has commas, and is NULL for the usual ones or
 * "all". The result lasts until the next table or route is asked for. NULL on failure. */
const struct kerb_column_set *kerb_table(struct kerb *kerb, const char *name, const char *names);

/* The links that a vehicle has yet to drive, from the one that it is on, as the column link. */
const struct kerb_column_set *kerb_route(struct kerb *kerb, const char *id);

/* A column's rows. NULL if `columns` is, or has none of that name and sort. */
const double *kerb_numbers(const struct kerb_column_set *columns, const char *name);
const char *const *kerb_texts(const struct kerb_column_set *columns, const char *name);

/* Has a controller change to a phase as soon as is safe, and hold it. -1 gives it back to its plan. */
bool kerb_set_phase(struct kerb *kerb, int controller, int phase);

/* The same for every controller in turn. */
bool kerb_set_phases(struct kerb *kerb, const int *phases, size_t count);

/* Adds a vehicle that is due at `depart` s, between the x and y of two places, or over some links. A `type`
 * of NULL is a car. */
bool kerb_add_trip(struct kerb *kerb, const char *id, const char *type, double depart, const double ends[4]);
bool kerb_add_trip_over(struct kerb *kerb, const char *id, const char *type, double depart, const int *links,
                        size_t count);

/* Turns WGS 84 degrees into the metres of the network. */
bool kerb_from_lonlat(struct kerb *kerb, double lon, double lat, double *x, double *y);

/* Sends a vehicle over some links in turn, by the quickest way between any that do not meet. */
bool kerb_set_route(struct kerb *kerb, const char *id, const int *links, size_t count);

/* In m/s; 0 gives back the driver's own, or the network's. */
bool kerb_set_desired_speed(struct kerb *kerb, const char *id, double speed);
bool kerb_set_limit(struct kerb *kerb, int lane, double speed);

/* Nobody enters a closed lane. Those on it drive on. */
bool kerb_set_closed(struct kerb *kerb, int lane, bool closed);

/* The state, with all that the caller has changed. Its bytes last until the next is saved, and are those of
 * the file. Only the same build restores it, into a simulation of the same network and settings. */
bool kerb_save(struct kerb *kerb, const void **bytes, size_t *size);
bool kerb_restore(struct kerb *kerb, const void *bytes, size_t size);
bool kerb_save_file(struct kerb *kerb, const char *path);
bool kerb_restore_file(struct kerb *kerb, const char *path);

#ifdef __cplusplus
}
#endif

#endif
