/* The kinds of movement through a junction that have gaps of their own. */
#ifndef KERB_MODELS_PARAMETERS_MOVEMENT_H
#define KERB_MODELS_PARAMETERS_MOVEMENT_H

#include <stdbool.h>

/* The near turn is that to the kerb side, and the far turn crosses oncoming traffic. Of two drivers who stand
 * and wait for gaps, the one whose movement comes first here keeps its priority over the other. */
enum kerb_movement {
    KERB_SIGNAL_AHEAD,
    KERB_SIGNAL_NEAR_TURN,
    KERB_SIGNAL_FAR_TURN,
    KERB_PERMITTED_TURN, /* the first that gives way */
    KERB_MAIN_ROAD_TURN,
    KERB_GIVE_WAY_NEAR_TURN,
    KERB_STOP_NEAR_TURN,
    KERB_GIVE_WAY_AHEAD,
    KERB_STOP_AHEAD,
    KERB_GIVE_WAY_FAR_TURN,
    KERB_GIVE_WAY_TEE_FAR_TURN,
    KERB_STOP_FAR_TURN,
    KERB_STOP_TEE_FAR_TURN,
    KERB_ALL_WAY_STOP,
    KERB_ROUNDABOUT_ENTRY,
    KERB_WIDE_ROUNDABOUT_KERB_ENTRY,
    KERB_WIDE_ROUNDABOUT_OTHER_ENTRY,
    KERB_MOVEMENT_COUNT,
    KERB_FREE_MOVEMENT = KERB_MOVEMENT_COUNT /* with priority, or a merge at speed */
};

/* s */
struct kerb_gap_parameters {
    /* From KERB_PERMITTED_TURN on: the shortest headway of priority traffic that a driver takes. */
    double critical[KERB_MOVEMENT_COUNT - KERB_PERMITTED_TURN];
    double follow_up[KERB_MOVEMENT_COUNT]; /* between two cars of one queue; 0 leaves it to car following */
};

#endif
