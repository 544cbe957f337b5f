/* One run of a world's stored demand, exactly as simrun makes it with the same seed, which notes when each
 * vehicle came on to each link and when it left it:
 *
 *     struct kerb_trial trial;
 *     ok = kerb_trial_prepare(&trial, fitting, warnings, error) && kerb_trial_run(&trial, fitting, end,
 * error);
 *     ... trial.drives[trip], trial.traversals.items[...] ...
 *     kerb_trial_free(&trial);
 */
#ifndef KERB_ASSIGN_TRIAL_H
#define KERB_ASSIGN_TRIAL_H

#include "assign/fitting.h"
#include "demand/demand.h"
#include "sim/core/tally.h"
#include "track/track.h"

/* A vehicle's time on one link, by its centre. From `left` until it enters the next it is in a junction. */
struct kerb_traversal {
    double entered; /* s; on its first link, when it set off */
    double left;    /* s; on its last, when it arrived. INFINITY if it was still there at the end */
    uint32_t link;
};

/* What became of a trip on roads. Its links are those that it drove, whatever it had planned. */
struct kerb_trial_trip {
    double departed, arrived; /* s; INFINITY if it never did */
    uint32_t first_traversal, traversal_count;
};

struct kerb_trial {
    struct kerb_demand demand; /* a trip's `flow` is its row among the stored flows */
    struct kerb_router *router;
    /* If set, it is shown every agent after each step, with its trip's number. False if memory ran out. */
    bool (*look)(void *context, double now, const struct kerb_sample *samples, uint32_t count);
    void *context;
    bool cut_short; /* which that may set, to end the run there */
    /* These are of the last run. */
    struct kerb_trial_trip *drives; /* for each of the demand's `trips` */
    struct KERB_ARRAY(struct kerb_traversal) traversals;
    struct kerb_tally tally;
    double end; /* s at which it stopped */
};

/* Makes and routes the trips. `warnings` may be NULL. The trial must be freed, even after a failure. */
bool kerb_trial_prepare(struct kerb_trial *trial, const struct kerb_fitting *fitting,
                        struct kerb_warnings *warnings, struct kerb_error *error);

/* Simulates them until all are over or until `end`, s, which may be INFINITY. It may be called again. */
bool kerb_trial_run(struct kerb_trial *trial, const struct kerb_fitting *fitting, double end,
                    struct kerb_error *error);

/* Fills in, for each of the demand's types, its row among the stored ones, or KERB_NONE. */
void kerb_trial_stored_types(const struct kerb_trial *trial, const struct kerb_stored_demand *stored,
                             uint32_t *rows);

/* How many trips there are, and how many of them are known to be unroutable. NULL if memory ran out. */
json_t *kerb_trial_describe(const struct kerb_trial *trial);

void kerb_trial_free(struct kerb_trial *trial);

#endif
