/* What a controller of traffic can see: the vehicles and the queue on each lane and before each signal, how
 * long those have waited, and how many have passed. It all comes from the engines' samples, so it changes
 * nothing, and costs a run that does not watch nothing. */
#ifndef KERB_SIM_CONTROL_DETECTORS_H
#define KERB_SIM_CONTROL_DETECTORS_H

#include "sim/control/control.h"

#define KERB_STANDING_SPEED 0.1 /* m/s, under which a vehicle is in a queue; as trajstat has it */
#define KERB_SIGNAL_REACH 200.0 /* m from which one that is on an earlier link counts for its next signal */
#define KERB_NEAR_SIGNAL 50.0   /* m */

struct kerb_watched {
    uint32_t shape; /* one more than the lane or connection that it was last seen on; 0 before that */
    float waited;   /* s for which it has stood since it came to its link, or left the last */
};

/* Start from zeros. */
struct kerb_detectors {
    struct KERB_ARRAY(struct kerb_watched) trips;
    struct kerb_indices passed; /* vehicles, by lane and then by signal. Empty until the first watch */
    struct KERB_ARRAY(struct kerb_sample) samples; /* the last taken */
};

/* Of the vehicles on one lane, or bound for one signal. */
struct kerb_detection {
    uint32_t vehicles, queue;
    uint32_t near;               /* those within KERB_NEAR_SIGNAL of the end of the lane, or of the signal */
    float queue_length;          /* m from there to the rear of the last that stands */
    float waiting, longest_wait; /* s, summed and at most */
    float speeds;                /* m/s, summed */
};

/* After each step. Running out of memory, here and below, ends the simulation. */
void kerb_detectors_watch(struct kerb_detectors *detectors, struct kerb_core *core);

/* Renews the samples. */
bool kerb_detectors_sample(struct kerb_detectors *detectors, struct kerb_core *core, bool posed);

/* Each fills a detection for every lane, or every signal. */
bool kerb_detect_lanes(struct kerb_detectors *detectors, struct kerb_core *core,
                       struct kerb_detection *lanes);
bool kerb_detect_signals(struct kerb_detectors *detectors, struct kerb_changes *control,
                         struct kerb_detection *signals);

/* The next signal on the route of a sample's vehicle and the m to it, if that is at the end of its link or
 * within KERB_SIGNAL_REACH; else KERB_NONE. */
uint32_t kerb_next_signal(struct kerb_changes *control, const struct kerb_sample *sample, double *distance);

static inline float kerb_waited(const struct kerb_detectors *detectors, uint32_t trip)
{
    return trip < detectors->trips.count ? detectors->trips.items[trip].waited : 0;
}

void kerb_detectors_archive(struct kerb_detectors *detectors, struct kerb_archive *archive);
void kerb_detectors_free(struct kerb_detectors *detectors);

#endif
