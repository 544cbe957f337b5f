/* Why a trip is unroutable. */
#ifndef KERB_DEMAND_CAUSES_H
#define KERB_DEMAND_CAUSES_H

enum kerb_cause {
    KERB_ROUTABLE,
    KERB_CAUSE_NO_MEMORY, /* which ends the run instead */

    KERB_CAUSE_START_TOO_FAR,
    KERB_CAUSE_GOAL_TOO_FAR,
    KERB_CAUSE_WAYPOINT_TOO_FAR,
    KERB_CAUSE_NO_WAY,
    KERB_CAUSE_NO_WAY_THROUGH,
    KERB_CAUSE_NO_ROOM_AT_GATE,

    KERB_CAUSE_ROAD_GONE,
    KERB_CAUSE_ROAD_CLOSED,
    KERB_CAUSE_NO_TURN,
    KERB_CAUSE_NO_ROOM_TO_CHANGE,
    KERB_CAUSE_NO_ROOM_TO_START,
    KERB_CAUSE_STOP_OFF_ROUTE,
    KERB_CAUSE_NO_ROOM_TO_STOP,

    KERB_CAUSE_START_OUTSIDE,
    KERB_CAUSE_GOAL_OUTSIDE,
    KERB_CAUSE_GOAL_CUT_OFF,
    KERB_CAUSE_SOURCE_OUTSIDE,
    KERB_CAUSE_SOURCE_CUT_OFF,
    KERB_CAUSE_NO_ROOM_AT_START,
    KERB_CAUSE_NO_ROOM_AT_GOAL,
    KERB_CAUSE_TOO_NARROW,
    KERB_CAUSE_NO_COURSE,
    KERB_CAUSE_NO_FOOTWAY,
    KERB_CAUSE_COUNT
};

/* The warning for a cause, which is a string literal. */
const char *kerb_cause_warning(enum kerb_cause cause);

/* The same without its opening words, as in "it ends over 100 m from any road that is open to its kind". */
const char *kerb_cause_text(enum kerb_cause cause);

#endif
