/* Runs a network's signal controllers. A fixed one keeps to its cycle. An actuated one rests on green until
 * another phase is called, and then ends it at the first gap in its traffic, or at its longest. A caller can
 * also choose the phases. Times are s. */
#ifndef KERB_SIM_JUNCTION_SIGNALS_H
#define KERB_SIM_JUNCTION_SIGNALS_H

#include "sim/core/archive.h"
#include "track/track.h"

struct kerb_signal {
    double called; /* until when someone is known to wait for it */
    double since;  /* it has shown its colour */
    double listed; /* when it was last among those that have ended */
    uint32_t controller;
    uint8_t colour; /* enum kerb_colour */
};

struct kerb_intergreen {
    float amber, all_red;
};

struct kerb_signal_timer {
    double began;      /* its stage */
    double deadline;   /* the latest end of the green */
    double busy_until; /* traffic keeps the green going until then */
    uint32_t phase, next_phase;
    uint32_t chosen;                   /* the phase that a caller wants, or KERB_NONE to follow the plan */
    uint8_t stage;                     /* enum kerb_colour, of the signals that are losing the green */
    bool held;                         /* it has left its plan */
    struct kerb_intergreen intergreen; /* of the present change */
};

struct kerb_signals {
    const struct kerb_network *network;
    struct kerb_signal *signals;
    struct kerb_signal_timer *controllers;
    double *dues; /* when each controller next needs attention */
    double now;
    uint32_t *ended; /* the signals whose greens have ended in the last update */
    uint32_t ended_count;
};

/* False if memory ran out; they must still be freed. */
bool kerb_signals_create(struct kerb_signals *signals, const struct kerb_network *network);
void kerb_signals_archive(struct kerb_signals *signals, struct kerb_archive *archive);
void kerb_signals_free(struct kerb_signals *signals);

void kerb_signals_update(struct kerb_signals *signals, double now);

/* Has the effect of an update at each step after one and up to another, with no traffic, but in a time that
 * does not depend on how many those are. */
void kerb_signals_skip(struct kerb_signals *signals, uint32_t first, uint32_t last, double step);

/* Has a controller change to a phase and hold it, once the present green has had its least time. With
 * KERB_NONE it follows its plan again, and a fixed one holds its green until its cycle has come round to it.
 */
void kerb_signals_choose(struct kerb_signals *signals, uint32_t index, uint32_t phase);

/* False for a phase that is only the amber or the all-red of the one before, as imported programs have them.
 */
bool kerb_phase_can_be_chosen(const struct kerb_network *network, const struct kerb_controller *plan,
                              uint32_t phase);

/* A plan has times only for the changes that it makes, so any that is chosen takes the longest of them. */
struct kerb_intergreen kerb_chosen_intergreen(const struct kerb_network *network,
                                              const struct kerb_controller *plan);

double kerb_least_chosen_green(const struct kerb_phase *phase);

static inline enum kerb_colour kerb_signal_colour(const struct kerb_signals *signals, uint32_t signal)
{
    return signals->signals[signal].colour;
}

/* Whether a vehicle that will reach the line in `seconds` may go. */
bool kerb_signal_admits(const struct kerb_signals *signals, uint32_t signal, double seconds);

/* How long an amber signal will stay so. */
double kerb_signal_amber_left(const struct kerb_signals *signals, uint32_t signal);

/* The time before which a signal cannot turn green; 0 if it is. */
double kerb_signal_least_wait(const struct kerb_signals *signals, uint32_t signal);

/* Tell the controller of a vehicle that must wait, which it must do again within a second after `seconds`,
 * and of one that will pass in `seconds`. Different controllers may be told at once. */
void kerb_signal_call(struct kerb_signals *signals, uint32_t signal, double seconds);
void kerb_signal_use(struct kerb_signals *signals, uint32_t signal, double seconds);

#endif
