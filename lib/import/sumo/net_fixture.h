/* Small SUMO networks for tests, put together from pieces of XML. */
#ifndef KERB_IMPORT_SUMO_NET_FIXTURE_H
#define KERB_IMPORT_SUMO_NET_FIXTURE_H

#include "base/files/sample_fixture.h"
#include "import/sumo/net.h"

#define SUMO_LANE(more, shape) "<lane speed='13.89' length='100' " more " shape='" shape "'/>"
#define SUMO_EDGE(id, from, to, lanes) "<edge id='" id "' from='" from "' to='" to "'>" lanes "</edge>\n"
#define SUMO_END(id, x, y) "<junction id='" id "' x='" #x "' y='" #y "'/>\n"
#define SUMO_JUNCTION(id, x, y, lanes, requests)                                                             \
    "<junction id='" id "' x='" #x "' y='" #y "' incLanes='" lanes "'>" requests "</junction>\n"
#define SUMO_REQUEST(response) "<request response='" response "'/>"
#define SUMO_LINK(from, from_lane, to, to_lane, more)                                                        \
    "<connection from='" from "' fromLane='" #from_lane "' to='" to "' toLane='" #to_lane "' " more "/>\n"
#define SUMO_PHASE(seconds, state) "<phase duration='" #seconds "' state='" state "'/>"

/* One-way roads from the west and from the south cross at C, in nine lines. Link 0 leads from "west" to
 * "east", and link 1 from "south" to "north". */
#define SUMO_CROSSROADS(requests)                                                                            \
    SUMO_EDGE("west", "W", "C", SUMO_LANE("", "-105,0 -5,0"))                                                \
    SUMO_EDGE("south", "S", "C", SUMO_LANE("", "0,-105 0,-5"))                                               \
    SUMO_EDGE("east", "C", "E", SUMO_LANE("", "5,0 105,0"))                                                  \
    SUMO_EDGE("north", "C", "N", SUMO_LANE("", "0,5 0,105"))                                                 \
    SUMO_END("W", -105, 0)                                                                                   \
    SUMO_END("S", 0, -105)                                                                                   \
    SUMO_END("E", 105, 0) SUMO_END("N", 0, 105) SUMO_JUNCTION("C", 0, 0, "west_0 south_0", requests)

#define SUMO_CROSSINGS(west, south)                                                                          \
    SUMO_LINK("west", 0, "east", 0, west) SUMO_LINK("south", 0, "north", 0, south)

/* The crossroads with light "L", at which the south gives way. */
#define SUMO_SIGNALS(logic, phases)                                                                          \
    SUMO_CROSSROADS(SUMO_REQUEST("00") SUMO_REQUEST("01"))                                                   \
    "<tlLogic id='L' programID='0' " logic ">" phases                                                        \
    "</tlLogic>\n" SUMO_CROSSINGS("tl='L' linkIndex='0'", "tl='L' linkIndex='1'")

/* The outcome of the latest reading. Each test has a process of its own. */
struct kerb_sumo_reading {
    struct kerb_world world;
    struct kerb_sumo_net net;
    struct kerb_sumo_omissions omissions;
    struct kerb_error error;
};

extern struct kerb_sumo_reading sumo_reading;

/* `body` goes inside a <net>, whose tag it may go on with if it starts with a blank. `programs`, unless NULL,
 * is a <tlLogic> of an additional file. */
bool kerb_try_sumo_net(const char *body, const char *programs);

/* Fails the test unless that succeeds, and gives a sound graph. */
void kerb_read_sumo_net(const char *body, const char *programs);

void kerb_forget_sumo_net(void);

#endif
