/* The one declaration of each parameter. Defaults, files, help and bounds all come from these tables. */
#include "models/parameters/parameters.h"

#include "models/parameters/types.h"
#include "net/network.h"

#include <jansson.h>
#include <stdlib.h>
#include <string.h>

struct initial {
    double mean, spread;
};

struct row {
    const char *key;
    size_t offset;
    enum kerb_parameter_form form; /* a mean brings its spread with it */
    const char *unit;
    double least, most;
    const char *help;
    struct initial initials[KERB_BUILT_IN_TYPE_COUNT]; /* for each type, or only one */
};

#define NUMBER KERB_PARAMETER_NUMBER
#define SWITCH KERB_PARAMETER_SWITCH
#define TRAIT KERB_PARAMETER_MEAN
#define VEHICLE(member) #member, offsetof(struct kerb_vehicle_parameters, member)
#define CHANGE(member) "change." #member, offsetof(struct kerb_parameters, change.member)
#define JUNCTION(member) "junction." #member, offsetof(struct kerb_parameters, junction.member)
#define GENERAL(name, member) name, offsetof(struct kerb_parameters, member)

#define FOOT(key, member) GENERAL("pedestrian." key, area.movers[KERB_ON_FOOT].member)
#define WALK(member) GENERAL("pedestrian." #member, area.walker.member)
#define MOTOR(key, member) GENERAL("area_car." key, area.movers[KERB_BY_MOTOR].member)
#define DRIVE(member) GENERAL("area_car." #member, area.motor.member)
#define BICYCLE(key, member) GENERAL("area_bicycle." key, area.movers[KERB_BY_BICYCLE].member)
#define RIDE(member) GENERAL("area_bicycle." #member, area.bicycle.member)

/* clang-format off */
/* The rows that sections share. Each takes the macro that names the section, and then the defaults. */
/* NOLINTBEGIN(bugprone-macro-parentheses): the name of a member cannot be in parentheses */
#define REPULSION(in, source, member, a, b) \
    {in("from_" source "_strength", member.strength), NUMBER, "m/s2", 0, 100, \
     "A: the push from a " source " that is touching", {{a, 0}}}, \
    {in("from_" source "_range", member.range), NUMBER, "m", 0.02, 20, \
     "B: the gap over which that falls by a factor of e", {{b, 0}}}
/* NOLINTEND(bugprone-macro-parentheses) */
#define CRITICAL_GAP(key, movement, seconds, what) \
    {GENERAL("critical_gap." #key, gaps.critical[(movement) - KERB_PERMITTED_TURN]), NUMBER, "s", 0, 30, "Critical gap for " what, \
     {{seconds, 0}}}
#define FOLLOW_UP(key, movement, seconds, what) \
    {GENERAL("follow_up." #key, gaps.follow_up[movement]), NUMBER, "s", 0, 30, "Follow-up time for " what, \
     {{seconds, 0}}}
#define URGE(in, fastest, speed, spread, tau, lambda) \
    {in("desired_speed", desired_speed), TRAIT, "m/s", 0.1, fastest, "Speed with nobody in the way", \
     {{speed, spread}}}, \
    {in("pace_blend", pace_blend), NUMBER, "", 0, 1, \
     "For calibrate: where a track's desired speed lies from its mean to its greatest", {{0, 0}}}, \
    {in("relaxation", relaxation), NUMBER, "s", 0.1, 20, "Time to take up the desired velocity", {{tau, 0}}}, \
    {in("start_rate", start_rate), NUMBER, "1/s", 0, 5, "Added rate of taking it up from a standstill", {{0, 0}}}, \
    {in("anisotropy", anisotropy), NUMBER, "", 0, 1, "Weight of a push from straight behind", {{lambda, 0}}}
#define ALIGNMENT(in, range, speed) \
    {in("alignment", alignment), NUMBER, "1/s", 0, 20, "Rate of taking up the velocity of those going the same way", \
     {{0, 0}}}, \
    {in("alignment_range", alignment_range), NUMBER, "m", 0.1, 100, "Distance at which one of them counts half", \
     {{range, 0}}}, \
    {in("alignment_speed", alignment_speed), NUMBER, "m/s", 0.05, 20, "Difference of velocity at which likewise", \
     {{speed, 0}}}
#define CONFLICT(in, weight, horizon, margin) \
    {in("conflict_weight", conflict_weight), NUMBER, "", 0, 5, \
     "Weight of the change that clears a conflict in which a vehicle has a part", {{weight, 0}}}, \
    {in("conflict_horizon", conflict_horizon), NUMBER, "s", 0.1, 10, "Time over which those are foreseen", \
     {{horizon, 0}}}, \
    {in("conflict_margin", conflict_margin), NUMBER, "m", 0, 5, "Gap that counts as clear", {{margin, 0}}}
#define YIELDING(in) \
    {in("yielding", yielding), NUMBER, "1/s", 0, 10, \
     "Rate of giving way by who is first where a pedestrian crosses a vehicle's path", {{0, 0}}}, \
    {in("yield_lead", yield_lead), NUMBER, "s", -5, 5, "Lead with which going and giving way are equally likely", \
     {{0, 0}}}, \
    {in("yield_doubt", yield_doubt), NUMBER, "s", 0.1, 5, "Change of lead that alters those odds by a factor of e", \
     {{0.5, 0}}}, \
    {in("yield_horizon", yield_horizon), NUMBER, "s", 0.5, 30, "Time ahead over which a crossing fades by a factor of e", \
     {{8, 0}}}, \
    {in("yield_margin", yield_margin), NUMBER, "m", 0, 5, "Width beside a vehicle that counts as its path", {{0.8, 0}}}
#define STEERING(in, degrees, sideways, gap, gentle, sharp, wide) \
    {in(lock), NUMBER, "degrees", 10, 70, "Greatest steering angle", {{degrees, 0}}}, \
    {in(cornering), NUMBER, "m/s2", 0.5, 8, "Greatest sideways acceleration", {{sideways, 0}}}, \
    {in(reach), NUMBER, "m", 1, 100, "Gap at which pushes between it and others end, if they have not faded", {{100, 0}}}, \
    {in(noise), NUMBER, "", 0, 10, "Variance of the sideways share of a push", {{0, 0}}}, \
    {in(view), NUMBER, "degrees", 0, 180, "Angle to either side within which others are felt", {{30, 0}}}, \
    {in(following), NUMBER, "", 0, 5, "Weight of the force from a vehicle ahead that goes the same way", {{1, 0}}}, \
    {in(headway), NUMBER, "s", 0, 5, "T: time gap to a vehicle going the same way", {{0.74, 0}}}, \
    {in(min_gap), NUMBER, "m", 0, 10, "Gap to it at a standstill", {{gap, 0}}}, \
    {in(braking_time), NUMBER, "s", 0.1, 10, "Time to match its speed", {{0.7, 0}}}, \
    {in(acceleration_range), NUMBER, "m", 0.1, 20, "B': range of its check on speed", {{gentle, 0}}}, \
    {in(braking_range), NUMBER, "m", 0.1, 20, "B'': range of braking for it", {{sharp, 0}}}, \
    {in(response), NUMBER, "s", 0, 10, "Time in which the acceleration follows the forces", {{0, 0}}}, \
    {in(reflex), NUMBER, "", 0, 1, "Share of the forces from others that acts without that lag", {{0, 0}}}, \
    {in(stop_gap), NUMBER, "m", 0, 5, "Gap at which to stop short of a vehicle; for a person, 3/4 of it", {{0.8, 0}}}, \
    {in(yield_braking), NUMBER, "m/s2", 0.5, 20, "Deceleration counted on to stop for another in the way", {{2, 0}}}, \
    {in(passing_angle), NUMBER, "degrees", 0, 80, \
     "Angle from head-on within which vehicles pass on the driving side", {{40, 0}}}, \
    {in(patience), NUMBER, "s", 0.1, 600, "Time at a crawl before people are made to give way", {{4, 0}}}, \
    {in(sidestep), NUMBER, "m", 0, 12, "Furthest from its line that it steers round others; 0 for never", {{6, 0}}}, \
    {in(berth), NUMBER, "m", 0, 3, "Gap that it likes to leave beside those it passes", {{wide, 0}}}

static const struct row vehicle_rows[] = {
    {VEHICLE(share), NUMBER, "", 0, 1e6, "Weight of this type among generated trips",
     {{1, 0}, {0, 0}, {0, 0}, {0, 0}, {0, 0}, {0, 0}, {0, 0}}},
    {VEHICLE(length), NUMBER, "m", 1, KERB_LONG_LENGTH, "Length of the body",
     {{4.5, 0}, {10, 0}, {12, 0}, {1.8, 0}, {5.9, 0}, {16.5, 0}, {18, 0}}},
    {VEHICLE(width), NUMBER, "m", 0.4, KERB_LARGE_WIDTH, "Width of the body",
     {{1.8, 0}, {2.5, 0}, {2.55, 0}, {0.65, 0}, {2, 0}, {2.55, 0}, {2.55, 0}}},
    {VEHICLE(power), NUMBER, "W/kg", 0.5, 500, "Power for each kilogram, which limits the speed uphill",
     {{60, 0}, {8, 0}, {11, 0}, {1.8, 0}, {35, 0}, {7, 0}, {9, 0}}},
    {VEHICLE(desired_speed), TRAIT, "m/s", 0.5, 70, "Speed on an open road, where the limit allows",
     {{36, 5}, {24, 1}, {24, 2}, {5, 1.2}, {33, 4}, {23.5, 1}, {22, 2}}},
    {VEHICLE(limit_factor), TRAIT, "", 0.3, 2, "Multiple of the speed limit that the driver keeps to",
     {{1, 0.1}, {0.95, 0.05}, {0.95, 0.05}, {1, 0}, {1, 0.1}, {0.95, 0.05}, {0.95, 0.05}}},
    {VEHICLE(min_gap), TRAIT, "m", KERB_LEAST_GAP, 10, "Gap to the vehicle ahead at a standstill",
     {{2, 0.4}, {2.5, 0.4}, {2.5, 0.4}, {1.2, 0.2}, {2, 0.4}, {2.5, 0.4}, {2.5, 0.4}}},
    {VEHICLE(acceleration), TRAIT, "m/s2", 0.1, 6, "Greatest acceleration",
     {{2.2, 0.4}, {1, 0.2}, {1.2, 0.2}, {1.1, 0.2}, {1.8, 0.3}, {0.8, 0.2}, {1, 0.2}}},
    {VEHICLE(braking), TRAIT, "m/s2", 0.5, 6, "Comfortable deceleration",
     {{2.4, 0.4}, {1.8, 0.3}, {1.6, 0.2}, {1.8, 0.3}, {2.2, 0.4}, {1.7, 0.3}, {1.5, 0.2}}},
    {VEHICLE(headway), TRAIT, "s", 0.3, 5, "Time gap to the vehicle ahead",
     {{1.1, 0.2}, {1.6, 0.2}, {1.5, 0.2}, {1, 0.2}, {1.2, 0.2}, {1.8, 0.2}, {1.6, 0.2}}},
    {VEHICLE(cornering), TRAIT, "m/s2", 0.5, 8, "Greatest sideways acceleration in a bend",
     {{3.4, 0.4}, {1.8, 0.2}, {1.6, 0.2}, {2.2, 0.3}, {2.5, 0.4}, {1.5, 0.2}, {1.4, 0.2}}},
    {VEHICLE(politeness), TRAIT, "", 0, 1, "Weight of other drivers' gain in a change of lane",
     {{0.25, 0.15}, {0.35, 0.1}, {0.35, 0.1}, {0.25, 0.15}, {0.25, 0.15}, {0.35, 0.1}, {0.35, 0.1}}},
    {VEHICLE(fast_lane), SWITCH, "", 0, 1, "Allow passing in the furthest from the kerb of three lanes or more",
     {{1, 0}, {0, 0}, {1, 0}, {0, 0}, {1, 0}, {0, 0}, {0, 0}}},
    {VEHICLE(dwell), NUMBER, "s", 0, 3600, "Time at each bus stop on the way of a trip that lists none; 0 passes them",
     {{0, 0}, {0, 0}, {20, 0}, {0, 0}, {0, 0}, {0, 0}, {20, 0}}},
    {VEHICLE(patience), TRAIT, "s", 1, 3600, "Wait at a give-way line before someone lets the driver in",
     {{60, 20}, {60, 20}, {40, 10}, {60, 20}, {60, 20}, {60, 20}, {40, 10}}},
    {VEHICLE(caution), TRAIT, "", 0.1, 5, "Multiple of each critical gap that the driver needs",
     {{1, 0.15}, {1.2, 0.1}, {1.2, 0.1}, {1, 0.15}, {1, 0.15}, {1.3, 0.1}, {1.3, 0.1}}},
    {VEHICLE(hitch), NUMBER, "m", 0, KERB_LARGE_LENGTH, "Distance from the front to the pivot of a trailer; 0 for none",
     {{0, 0}, {0, 0}, {0, 0}, {0, 0}, {0, 0}, {4.5, 0}, {10.5, 0}}},
    {VEHICLE(trailer_overhang), NUMBER, "m", 0, 3, "How far the trailer reaches ahead of the pivot, and its tractor behind",
     {{0, 0}, {0, 0}, {0, 0}, {0, 0}, {0, 0}, {1.6, 0}, {0, 0}}},
    {VEHICLE(trailer_wheelbase), NUMBER, "m", 0, 12, "Distance from the pivot to the trailer's axle",
     {{0, 0}, {0, 0}, {0, 0}, {0, 0}, {0, 0}, {7.7, 0}, {4.2, 0}}},
    {VEHICLE(articulation), NUMBER, "degrees", 10, 85, "Greatest angle between the trailer and what draws it",
     {{80, 0}, {80, 0}, {55, 0}, {80, 0}, {80, 0}, {80, 0}, {55, 0}}},
};

/* The rows of one section stay together. */
static const struct row general_rows[] = {
    {GENERAL("following.coolness", coolness), NUMBER, "", 0, 1,
     "Weight of the heuristic that keeps a driver calm after a cut-in", {{0.99, 0}}},
    {GENERAL("following.relaxed_reach", relaxed_reach), NUMBER, "", 1, 10,
     "Desired gaps beyond which idm-relaxed ignores a leader that pulls away", {{1, 0}}},
    {GENERAL("following.dawdle_interval", dawdle_interval), NUMBER, "s", 0, 3600,
     "Mean time between a driver's random slowdowns under the stopping model; 0 for none", {{30, 0}}},
    {GENERAL("nasch.slowdown", cell_slowdown), NUMBER, "", 0, 0.95,
     "Chance each second that a vehicle in cells slows by one cell a second", {{0.15, 0}}},
    {GENERAL("nasch.top_speed", cell_top_speed), NUMBER, "cells/s", 0, 50,
     "Greatest speed on every road, rounded; 0 takes it from each limit and driver", {{0, 0}}},
    {CHANGE(free), SWITCH, "", 0, 1, "Allow changes of lane for speed", {{1, 0}}},
    {CHANGE(imperative), SWITCH, "", 0, 1, "Allow changes for which a follower gives up speed", {{1, 0}}},
    {CHANGE(duration), NUMBER, "s", 1, 10, "Time that a change takes at 20 m/s", {{3, 0}}},
    {CHANGE(interval), NUMBER, "s", 0.01, 60, "Time between one driver's decisions", {{1, 0}}},
    {CHANGE(kerb_bias), NUMBER, "m/s2", -2, 2, "Gain counted for the lane nearer the kerb", {{0.2, 0}}},
    {CHANGE(kerbside_passing_speed), NUMBER, "m/s", 0, 100,
     "Speed above which a vehicle is not passed on its kerb side; 100 for no such rule", {{16.67, 0}}},
    {CHANGE(queue_passing_speed), NUMBER, "m/s", 5, 100,
     "Greatest difference in speed at which a queue in the next lane is passed", {{16.67, 0}}},
    {CHANGE(density_bias), NUMBER, "m2/s2", 0, 1000,
     "Gain counted for each vehicle a metre by which a lane is sparser ahead", {{0, 0}}},
    {CHANGE(cut_in_blend), SWITCH, "", 0, 1, "Judge a change by accelerations that following.coolness softens", {{0, 0}}},
    {CHANGE(growing_clone), SWITCH, "", 0, 1, "Judge a change as if the vehicle grew from a point in the new lane", {{0, 0}}},
    {CHANGE(route_distance), NUMBER, "m", 10, 5000,
     "Distance before a turn or a lane's end, for each change, from which its lane matters", {{295, 0}}},
    {CHANGE(route_time), NUMBER, "s", 0, 300, "The same as a time, where that is further", {{43, 0}}},
    {CHANGE(zip_limit), NUMBER, "m/s", 0, 100, "Speed limit above which a queue seeks its lane as early as free traffic", {{21, 0}}},
    {CHANGE(least_headway), NUMBER, "", 0.1, 1, "Share of the headway that a driver puts up with after a change",
     {{0.47, 0}}},
    {CHANGE(relaxation), NUMBER, "s", 1, 300, "Time in which that grows back to the whole", {{25, 0}}},
    {CHANGE(gap_weight), NUMBER, "", 0, 2, "Share of the desired gap that a free change needs", {{0.5, 0}}},
    {CHANGE(courtesy_weight), NUMBER, "", 0, 10, "Weight of politeness in that gap", {{1, 0}}},
    {CHANGE(threshold), TRAIT, "m/s2", 0, 5, "Gain that makes a change worth while", {{0.1, 0.02}}},
    {CHANGE(large_gain), NUMBER, "m/s2", 0, 20, "Gain for which a driver presses into a gap that is too short", {{1.5, 0}}},
    {CHANGE(rest), TRAIT, "s", 0, 600, "Time after a change before the next free one", {{12.5, 7.5}}},
    {CHANGE(yield_speed), TRAIT, "m/s", 0, 15, "Speed that a follower gives up to let a driver in", {{3.8, 1}}},
    {CHANGE(yield_time), TRAIT, "s", 0.1, 10, "Time within which the follower must be able to", {{2.75, 0.95}}},
    {JUNCTION(gap_margin), NUMBER, "s", 0, 10,
     "Margin ahead of priority traffic; what it has over 1 s is added to every critical gap", {{1, 0}}},
    {JUNCTION(impatience), NUMBER, "", 0, 0.9,
     "Greatest share by which waiting shortens a critical gap", {{0.1, 0}}},
    {JUNCTION(roundabout_impatience), NUMBER, "", 0, 0.9,
     "The same at a roundabout", {{0.35, 0}}},
    {JUNCTION(impatience_time), NUMBER, "s", 0.1, 3600,
     "Wait after which that share is reached", {{5, 0}}},
    {JUNCTION(rolling_stop), NUMBER, "m/s", 0, 5,
     "Speed to which one who has queued for a stop sign must slow; 0 for a full stop", {{2, 0}}},
    {JUNCTION(headway_share), NUMBER, "", 0.1, 1,
     "Share of the time gap that a driver keeps through signals, a stop or a give-way line", {{0.5, 0}}},
    CRITICAL_GAP(permitted_turn, KERB_PERMITTED_TURN, 4.5, "a turn that gives way on green"),
    CRITICAL_GAP(main_road_turn, KERB_MAIN_ROAD_TURN, 4.1, "the far turn off a main road"),
    CRITICAL_GAP(give_way_near_turn, KERB_GIVE_WAY_NEAR_TURN, 6.2, "the near turn out of a minor road"),
    CRITICAL_GAP(give_way_ahead, KERB_GIVE_WAY_AHEAD, 6.5, "crossing from a minor road"),
    CRITICAL_GAP(give_way_far_turn, KERB_GIVE_WAY_FAR_TURN, 7.1, "the far turn out of a minor road"),
    CRITICAL_GAP(give_way_tee_far_turn, KERB_GIVE_WAY_TEE_FAR_TURN, 6.4, "the same at a T-junction"),
    CRITICAL_GAP(stop_near_turn, KERB_STOP_NEAR_TURN, 6.2, "the near turn from a stop sign"),
    CRITICAL_GAP(stop_ahead, KERB_STOP_AHEAD, 6.5, "crossing from a stop sign"),
    CRITICAL_GAP(stop_far_turn, KERB_STOP_FAR_TURN, 7.1, "the far turn from a stop sign"),
    CRITICAL_GAP(stop_tee_far_turn, KERB_STOP_TEE_FAR_TURN, 6.4, "the same at a T-junction"),
    CRITICAL_GAP(all_way_stop, KERB_ALL_WAY_STOP, 2.4, "an all-way stop, after the last from another road"),
    CRITICAL_GAP(roundabout, KERB_ROUNDABOUT_ENTRY, 4.98, "entering a ring of one lane"),
    CRITICAL_GAP(wide_roundabout_kerb, KERB_WIDE_ROUNDABOUT_KERB_ENTRY, 4.32, "entering a wider ring from the kerbside lane"),
    CRITICAL_GAP(wide_roundabout_other, KERB_WIDE_ROUNDABOUT_OTHER_ENTRY, 4.65, "entering it from another lane"),
    FOLLOW_UP(signal_ahead, KERB_SIGNAL_AHEAD, 1.89, "ahead on green"),
    FOLLOW_UP(signal_near_turn, KERB_SIGNAL_NEAR_TURN, 2.23, "the near turn on green"),
    FOLLOW_UP(signal_far_turn, KERB_SIGNAL_FAR_TURN, 1.99, "a protected far turn"),
    FOLLOW_UP(permitted_turn, KERB_PERMITTED_TURN, 2.5, "a turn that gives way on green"),
    FOLLOW_UP(main_road_turn, KERB_MAIN_ROAD_TURN, 2.2, "the far turn off a main road"),
    FOLLOW_UP(give_way_near_turn, KERB_GIVE_WAY_NEAR_TURN, 3.3, "the near turn out of a minor road"),
    FOLLOW_UP(give_way_ahead, KERB_GIVE_WAY_AHEAD, 4, "crossing from a minor road"),
    FOLLOW_UP(give_way_far_turn, KERB_GIVE_WAY_FAR_TURN, 3.5, "the far turn out of a minor road"),
    FOLLOW_UP(give_way_tee_far_turn, KERB_GIVE_WAY_TEE_FAR_TURN, 3.5, "the same at a T-junction"),
    FOLLOW_UP(stop_near_turn, KERB_STOP_NEAR_TURN, 3.3, "the near turn from a stop sign"),
    FOLLOW_UP(stop_ahead, KERB_STOP_AHEAD, 4, "crossing from a stop sign"),
    FOLLOW_UP(stop_far_turn, KERB_STOP_FAR_TURN, 3.5, "the far turn from a stop sign"),
    FOLLOW_UP(stop_tee_far_turn, KERB_STOP_TEE_FAR_TURN, 3.5, "the same at a T-junction"),
    FOLLOW_UP(all_way_stop, KERB_ALL_WAY_STOP, 3.9, "an all-way stop"),
    FOLLOW_UP(roundabout, KERB_ROUNDABOUT_ENTRY, 2.61, "entering a ring of one lane"),
    FOLLOW_UP(wide_roundabout_kerb, KERB_WIDE_ROUNDABOUT_KERB_ENTRY, 2.54, "entering a wider ring from the kerbside lane"),
    FOLLOW_UP(wide_roundabout_other, KERB_WIDE_ROUNDABOUT_OTHER_ENTRY, 2.67, "entering it from another lane"),
    {GENERAL("passing.allowed", passing.allowed), SWITCH, "", 0, 1,
     "Allow passing slow and standing vehicles across the centre line", {{1, 0}}},
    {GENERAL("passing.slow_speed", passing.slow_speed), NUMBER, "m/s", 0, 20,
     "Speed up to which a vehicle is slow enough to be passed", {{8, 0}}},
    {GENERAL("passing.clearance", passing.clearance), NUMBER, "m", 0.4, 3,
     "Room that a passer leaves beside a bicycle", {{1.5, 0}}},
    {GENERAL("passing.vehicle_clearance", passing.vehicle_clearance), NUMBER, "m", 0.4, 3,
     "Room that a passer leaves beside a motor vehicle", {{0.6, 0}}},
    {GENERAL("passing.margin", passing.margin), NUMBER, "s", 0, 30,
     "Time that a passer leaves to oncoming traffic once back in lane", {{3, 0}}},
    {GENERAL("route.reroute", reroute), SWITCH, "", 0, 1, "Let drivers go round jams", {{1, 0}}},
    {GENERAL("demand.period", demand_period), NUMBER, "s", 0, 1e7,
     "Time over which generated trips depart", {{900, 0}}},
    {GENERAL("demand.unevenness", unevenness), NUMBER, "", 0, 1,
     "How unevenly the vehicles of --density stand, as a share of their spare room", {{0, 0}}},
    {GENERAL("demand.border_reach", border_reach), NUMBER, "m", 0, 1e4,
     "Distance from where a road enters the map within which a trip starts at speed", {{50, 0}}},

    {GENERAL("town.caution", town.caution), NUMBER, "", 0, 10,
     "Times as long as a crossing takes, for which a walker wants it clear", {{1.3, 0}}},
    {GENERAL("town.patience", town.patience), NUMBER, "s", 0, 100,
     "Wait at an unmarked crossing before drivers are asked to stop", {{30, 0}}},
    {GENERAL("town.turn_rate", town.turn_rate), NUMBER, "deg/s", 45, 720,
     "Fastest turn of a steering pedestrian", {{150, 0}}},
    {GENERAL("town.climb", town.climb), NUMBER, "", 0, 20,
     "Metres on the level that take a walker as long as a metre of steps or slope adds", {{2.2, 0}}},

    {GENERAL("area.step", area.step), NUMBER, "s", 0.001, 0.2,
     "Longest step in an area; a longer --step is divided", {{0.1, 0}}},
    {GENERAL("area.skin", area.skin), NUMBER, "", 0, 2,
     "Share of the reach by which lists of neighbours exceed it", {{0.35, 0}}},
    {GENERAL("area.sources", area.sources), NUMBER, "", 0, 1000, "Factor on the rate of every source", {{1, 0}}},

    URGE(FOOT, 10, 1.34, 0.25, 0.4, 0.65),
    {WALK(radius), NUMBER, "m", 0.1, 0.9, "Radius of the body", {{0.2, 0}}},
    {WALK(core), NUMBER, "m", 0, 0.4, "Distance that two centres keep, whatever the forces", {{0.24, 0}}},
    {WALK(reach), NUMBER, "m", 2, 30, "Distance beyond which another pedestrian has no effect", {{3, 0}}},
    REPULSION(FOOT, "pedestrian", from[KERB_ON_FOOT], 0.8, 0.3),
    REPULSION(FOOT, "bicycle", from[KERB_BY_BICYCLE], 2, 0.5),
    REPULSION(FOOT, "car", from[KERB_BY_MOTOR], 2, 0.8),
    REPULSION(FOOT, "wall", from_wall, 2.5, 0.08),
    {WALK(contact), NUMBER, "1/s2", 0, 5000, "k: push for each metre of overlap", {{10, 0}}},
    {WALK(friction), NUMBER, "1/(m s)", 0, 10000, "Drag for each metre of overlap", {{1.8, 0}}},
    {WALK(noise), NUMBER, "", 0, 10, "Variance of the sideways share of a push", {{0.1, 0}}},
    {WALK(agitation), NUMBER, "m/s2", 0, 100, "Random force, as its standard deviation over a second", {{0, 0}}},
    {WALK(headway), NUMBER, "s", 0, 5, "Time gap to the person ahead; 0 for none", {{0.42, 0}}},
    {WALK(standstill), NUMBER, "m", 0, 2, "Distance between centres from which that gap counts", {{0.44, 0}}},
    {WALK(prospect), NUMBER, "s", 0, 2, "Time ahead at which that distance is judged", {{0.75, 0}}},
    {WALK(shuffle), NUMBER, "m/s", 0, 2, "Speed that it allows however near", {{0.35, 0}}},
    {WALK(file_width), NUMBER, "m", 0.1, 2, "Distance to either side within which a person is ahead", {{0.3, 0}}},
    {WALK(anticipation), NUMBER, "", 0, 10, "Weight of stepping aside from other pedestrians", {{1, 0}}},
    {WALK(horizon), NUMBER, "s", 0.1, 10, "Time over which they are foreseen", {{3, 0}}},
    {WALK(berth), NUMBER, "m", 0, 2, "Distance between centres at which to pass them", {{0.6, 0}}},
    {WALK(response), NUMBER, "s", 0, 10, "Time in which the acceleration follows the forces, unless gear is on", {{0, 0}}},
    {WALK(turning), NUMBER, "", 0.1, 10, "Factor on the rate of taking up the desired direction", {{1, 0}}},
    {WALK(homing), NUMBER, "", 0, 10, "Adds to that rate, when divided by the time left to the aim", {{0, 0}}},
    {WALK(detour), NUMBER, "m", 0, 10, "Distance ahead within which a slow vehicle is walked round", {{4, 0}}},
    ALIGNMENT(FOOT, 1, 0.5),
    CONFLICT(FOOT, 1, 4, 0.5),
    YIELDING(FOOT),
    {WALK(wary_share), NUMBER, "", 0, 1, "Share of people who stand and wait for a gap between vehicles", {{0, 0}}},
    {WALK(wary_gap), NUMBER, "s", 0, 20, "Time that they want between having crossed and the next vehicle", {{3, 0}}},
    {WALK(queue_weight), NUMBER, "", 0, 10, "Weight of time lost in queues in choosing a way; 0 for the shortest way", {{1, 0}}},
    {WALK(group_pull), NUMBER, "m/s2", 0, 10, "Pull towards the middle of one's group", {{0.6, 0}}},
    {WALK(patience), NUMBER, "s", 1, 3600, "Time without progress before pressing on", {{20, 0}}},
    {WALK(gear), SWITCH, "", 0, 1, "Integrate by Gear's predictor-corrector, not semi-implicit Euler", {{0, 0}}},

    URGE(MOTOR, 30, 8.9, 0.9, 2.4, 0.2),
    REPULSION(MOTOR, "pedestrian", from[KERB_ON_FOOT], 4, 3),
    REPULSION(MOTOR, "bicycle", from[KERB_BY_BICYCLE], 3, 3),
    REPULSION(MOTOR, "car", from[KERB_BY_MOTOR], 2, 3),
    REPULSION(MOTOR, "wall", from_wall, 0.5, 1),
    ALIGNMENT(MOTOR, 15, 3),
    CONFLICT(MOTOR, 1, 4, 0.4),
    YIELDING(MOTOR),
    STEERING(DRIVE, 30, 3.4, 1, 4, 6, 1),

    URGE(BICYCLE, 15, 4.2, 0.9, 1.5, 0.2),
    REPULSION(BICYCLE, "pedestrian", from[KERB_ON_FOOT], 2, 1),
    REPULSION(BICYCLE, "bicycle", from[KERB_BY_BICYCLE], 2, 1),
    REPULSION(BICYCLE, "car", from[KERB_BY_MOTOR], 2, 2),
    REPULSION(BICYCLE, "wall", from_wall, 0.5, 0.5),
    ALIGNMENT(BICYCLE, 3, 1),
    CONFLICT(BICYCLE, 1, 3, 0.3),
    YIELDING(BICYCLE),
    STEERING(RIDE, 45, 2.2, 0.5, 1.5, 3, 0.5),
};
/* clang-format on */

static const struct {
    const char *name;
    enum kerb_kind kind;
} built_in_types[KERB_BUILT_IN_TYPE_COUNT] = {{"car", KERB_CAR},
                                              {"truck", KERB_TRUCK},
                                              {"bus", KERB_BUS},
                                              {"bicycle", KERB_BICYCLE},
                                              {"van", KERB_CAR},
                                              {"articulated_truck", KERB_TRUCK},
                                              {"articulated_bus", KERB_BUS}};

/* A row, as it applies to one type of vehicle or to all. */
struct entry {
    const struct row *row;
    const char *section; /* NULL if the row's key holds it */
    size_t offset;
    struct initial initial;
};

static struct entry entry_of_type(const struct kerb_parameters *parameters, uint32_t type,
                                  const struct row *row)
{
    const size_t size = sizeof(struct kerb_vehicle_parameters);
    if (type < KERB_BUILT_IN_TYPE_COUNT)
        return (struct entry){row, built_in_types[type].name,
                              offsetof(struct kerb_parameters, vehicles) + type * size + row->offset,
                              row->initials[type]};
    const struct kerb_vehicle_parameters *vehicle = kerb_type_at(parameters, type);
    struct entry entry = {row,
                          vehicle->name,
                          sizeof *parameters + (type - KERB_BUILT_IN_TYPE_COUNT) * size + row->offset,
                          {0, 0}};
    if (row->offset != offsetof(struct kerb_vehicle_parameters, share))
        memcpy(&entry.initial, (const char *)&parameters->vehicles[vehicle->kind] + row->offset,
               row->form == TRAIT ? sizeof entry.initial : sizeof entry.initial.mean);
    return entry;
}

/* Among those that are built in. */
static bool entry_at(uint32_t number, struct entry *entry)
{
    uint32_t type = number / KERB_COUNT_OF(vehicle_rows);
    if (type < KERB_BUILT_IN_TYPE_COUNT) {
        *entry = entry_of_type(NULL, type, &vehicle_rows[number % KERB_COUNT_OF(vehicle_rows)]);
        return true;
    }
    number -= KERB_BUILT_IN_TYPE_COUNT * KERB_COUNT_OF(vehicle_rows);
    if (number >= KERB_COUNT_OF(general_rows))
        return false;
    const struct row *row = &general_rows[number];
    *entry = (struct entry){row, NULL, row->offset, row->initials[0]};
    return true;
}

struct kerb_parameters kerb_default_parameters(void)
{
    struct kerb_parameters parameters = {0};
    struct entry entry;
    for (uint32_t i = 0; entry_at(i, &entry); i++) {
        struct kerb_trait trait = {entry.initial.mean, entry.initial.spread, entry.row->least,
                                   entry.row->most};
        memcpy((char *)&parameters + entry.offset, &trait,
               entry.row->form == TRAIT ? sizeof trait : sizeof trait.mean);
    }
    for (uint32_t i = 0; i < KERB_BUILT_IN_TYPE_COUNT; i++) {
        (void)snprintf(parameters.vehicles[i].name, sizeof parameters.vehicles[i].name, "%s",
                       built_in_types[i].name);
        parameters.vehicles[i].kind = (uint8_t)built_in_types[i].kind;
    }
    return parameters;
}

bool kerb_parameters_copy(struct kerb_parameters *copy, const struct kerb_parameters *parameters)
{
    *copy = *parameters;
    memset(&copy->user_types, 0, sizeof copy->user_types);
    copy->junction_values = json_copy(parameters->junction_values);
    if ((parameters->junction_values && !copy->junction_values) ||
        !KERB_RESIZE(copy->user_types, parameters->user_types.count))
        return false;
    for (uint32_t i = 0; i < copy->user_types.count; i++)
        copy->user_types.items[i] = parameters->user_types.items[i];
    return true;
}

void kerb_parameters_free(struct kerb_parameters *parameters)
{
    free(parameters->user_types.items);
    memset(&parameters->user_types, 0, sizeof parameters->user_types);
    json_decref(parameters->junction_values);
    parameters->junction_values = NULL;
}

static struct kerb_parameter describe(const struct entry *entry, bool spread)
{
    const struct row *row = entry->row;
    struct kerb_parameter parameter = {.unit = row->unit,
                                       .help = row->help,
                                       .initial = entry->initial.mean,
                                       .least = row->least,
                                       .most = row->most,
                                       .offset = entry->offset,
                                       .form = row->form};
    (void)snprintf(parameter.name, sizeof parameter.name, "%s%s%s%s", entry->section ? entry->section : "",
                   entry->section ? "." : "", row->key, spread ? "_spread" : "");
    if (spread) {
        parameter.help = "How far a driver's own value may lie from that mean";
        parameter.initial = entry->initial.spread;
        parameter.least = 0;
        parameter.offset += offsetof(struct kerb_trait, spread);
        parameter.form = KERB_PARAMETER_SPREAD;
    }
    return parameter;
}

/* The row that has a number, which becomes 1 for a spread and 0 otherwise. If there is none, the number loses
 * the count of theirs. */
static const struct row *row_with(const struct row *rows, uint32_t count, uint32_t *number)
{
    for (const struct row *row = rows; row < rows + count; row++) {
        uint32_t own = row->form == TRAIT ? 2 : 1;
        if (*number < own)
            return row;
        *number -= own;
    }
    return NULL;
}

bool kerb_type_describe(const struct kerb_parameters *parameters, uint32_t type, uint32_t number,
                        struct kerb_parameter *parameter)
{
    const struct row *row = row_with(vehicle_rows, KERB_COUNT_OF(vehicle_rows), &number);
    if (!row)
        return false;
    struct entry entry = entry_of_type(parameters, type, row);
    *parameter = describe(&entry, number == 1);
    return true;
}

bool kerb_parameters_describe(const struct kerb_parameters *parameters, uint32_t number,
                              struct kerb_parameter *parameter)
{
    uint32_t beyond = UINT32_MAX;
    (void)row_with(vehicle_rows, KERB_COUNT_OF(vehicle_rows), &beyond);
    uint32_t each = UINT32_MAX - beyond;
    if (number / each < KERB_BUILT_IN_TYPE_COUNT)
        return kerb_type_describe(parameters, number / each, number % each, parameter);
    number -= each * KERB_BUILT_IN_TYPE_COUNT;
    const struct row *row = row_with(general_rows, KERB_COUNT_OF(general_rows), &number);
    if (row) {
        *parameter = describe(&(struct entry){row, NULL, row->offset, row->initials[0]}, number == 1);
        return true;
    }
    return number / each < parameters->user_types.count &&
           kerb_type_describe(parameters, KERB_BUILT_IN_TYPE_COUNT + number / each, number % each, parameter);
}

bool kerb_parameter_describe(uint32_t number, struct kerb_parameter *parameter)
{
    static const struct kerb_parameters no_user_types;
    return kerb_parameters_describe(&no_user_types, number, parameter);
}

bool kerb_gap_parameter_describe(uint32_t number, struct kerb_parameter *parameter)
{
    size_t offset = number * sizeof(double);
    for (const struct row *row = general_rows;
         offset < sizeof(struct kerb_gap_parameters) && row < general_rows + KERB_COUNT_OF(general_rows);
         row++)
        if (row->offset == offsetof(struct kerb_parameters, gaps) + offset) {
            *parameter = describe(&(struct entry){row, NULL, row->offset, row->initials[0]}, false);
            return true;
        }
    return false;
}

double kerb_parameter_get(const struct kerb_parameters *parameters, const struct kerb_parameter *parameter)
{
    double value = 0;
    bool built_in = parameter->offset < sizeof *parameters;
    memcpy(&value,
           built_in ? (const char *)parameters + parameter->offset
                    : (const char *)parameters->user_types.items + (parameter->offset - sizeof *parameters),
           sizeof value);
    return value;
}

bool kerb_parameter_allows(const struct kerb_parameter *parameter, double value, struct kerb_error *error)
{
    if (parameter->form == SWITCH && value != 0 && value != 1)
        return KERB_FAIL(error, "%s cannot be %.15g: it is 0 for off or 1 for on", parameter->name, value);
    if (!(value >= parameter->least && value <= parameter->most))
        return KERB_FAIL(error, "%s cannot be %.15g: its range is %.15g to %.15g%s%s", parameter->name, value,
                         parameter->least, parameter->most, *parameter->unit ? " " : "", parameter->unit);
    return true;
}

bool kerb_parameter_set(struct kerb_parameters *parameters, const struct kerb_parameter *parameter,
                        double value, struct kerb_error *error)
{
    if (!kerb_parameter_allows(parameter, value, error))
        return false;
    bool built_in = parameter->offset < sizeof *parameters;
    memcpy(built_in ? (char *)parameters + parameter->offset
                    : (char *)parameters->user_types.items + (parameter->offset - sizeof *parameters),
           &value, sizeof value);
    return true;
}

double kerb_trait_reach(const struct kerb_trait *trait)
{
    return kerb_min(trait->spread, kerb_min(trait->mean - trait->least, trait->most - trait->mean));
}

double kerb_trait_draw(const struct kerb_trait *trait, struct kerb_random *random)
{
    double value = trait->mean + kerb_trait_reach(trait) * (2 * kerb_random_unit(random) - 1);
    return kerb_clamp(value, trait->least, trait->most);
}
