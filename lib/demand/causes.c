#include "demand/causes.h"

#include <string.h>

#define TRIP "a trip is unroutable: "
#define SOURCE "a source's trips are unroutable: "

static const char *const warnings[KERB_CAUSE_COUNT] = {
    [KERB_CAUSE_START_TOO_FAR] = TRIP "it starts over 100 m from any lane where its kind can start",
    [KERB_CAUSE_GOAL_TOO_FAR] = TRIP "it ends over 100 m from any road that is open to its kind",
    [KERB_CAUSE_WAYPOINT_TOO_FAR] =
        TRIP "a waypoint or a stop is over 100 m from any road that is open to its kind",
    [KERB_CAUSE_NO_WAY] = TRIP "no legal way joins the roads within 100 m of its ends",
    [KERB_CAUSE_NO_WAY_THROUGH] =
        TRIP "no legal way leads from its start past any waypoints and stops to its goal",
    [KERB_CAUSE_NO_ROOM_AT_GATE] =
        TRIP "its route has no room for a long vehicle at the edge of a shared street",
    [KERB_CAUSE_ROAD_GONE] = TRIP "it names a road that the network does not have for vehicles",
    [KERB_CAUSE_ROAD_CLOSED] = TRIP "it names a road that is closed to its kind",
    [KERB_CAUSE_NO_TURN] = TRIP "its fixed route has a turn that the network does not allow its kind",
    [KERB_CAUSE_NO_ROOM_TO_CHANGE] =
        TRIP "its fixed route needs a change of lane that the road has no room for",
    [KERB_CAUSE_NO_ROOM_TO_START] = TRIP "no road of its route has room for it to set off",
    [KERB_CAUSE_STOP_OFF_ROUTE] = TRIP "one of its stops is not on its route, or is out of order",
    [KERB_CAUSE_NO_ROOM_TO_STOP] = TRIP "its route has no room for it to stand at one of its stops",
    [KERB_CAUSE_START_OUTSIDE] = TRIP "it starts outside the areas that are open to its kind",
    [KERB_CAUSE_GOAL_OUTSIDE] =
        TRIP "its goal or a waypoint cannot be reached, being outside the areas that are open to its kind",
    [KERB_CAUSE_GOAL_CUT_OFF] =
        TRIP "its goal or a waypoint cannot be reached, being in an area that is cut off from its start",
    [KERB_CAUSE_SOURCE_OUTSIDE] = SOURCE "it lies outside the areas that are open to their kind",
    [KERB_CAUSE_SOURCE_CUT_OFF] = SOURCE "no goal of theirs can be reached from it",
    [KERB_CAUSE_NO_ROOM_AT_START] = TRIP "there is no room for its body where it starts",
    [KERB_CAUSE_NO_ROOM_AT_GOAL] =
        TRIP "its goal or a waypoint cannot be reached, having no room for its body",
    [KERB_CAUSE_TOO_NARROW] = TRIP "its goal cannot be reached, for no way there is wide enough",
    [KERB_CAUSE_NO_COURSE] = TRIP "its goal cannot be reached by any course that the vehicle can steer",
    [KERB_CAUSE_NO_FOOTWAY] = "a walk is unroutable: no pavement or footway within 100 m of its start leads "
                              "to within 100 m of its goal",
};

const char *kerb_cause_warning(enum kerb_cause cause)
{
    return warnings[cause];
}

const char *kerb_cause_text(enum kerb_cause cause)
{
    return warnings[cause] ? strchr(warnings[cause], ':') + strlen(": ") : "";
}
