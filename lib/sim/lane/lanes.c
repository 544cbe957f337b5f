/* The lane engine's step. Motion raises alarms, and only the vehicles that have one look at the road. */
#include "sim/lane/lanes.h"
#include "sim/lane/agenda.h"
#include "sim/lane/control.h"
#include "sim/lane/delays.h"
#include "sim/lane/driving/closures.h"
#include "sim/lane/junctions/clearance.h"
#include "sim/lane/junctions/lights.h"
#include "sim/lane/junctions/routes.h"
#include "sim/lane/passing/passing.h"
#include "sim/lane/poses/samples.h"
#include "sim/lane/saving.h"
#include "sim/lane/state/fleet.h"
#include "sim/lane/state/partition_tree.h"
#include "sim/lane/state/queues.h"
#include "sim/lane/state/scheduling.h"
#include "sim/lane/state/sorting.h"
#include "sim/lane/trips/departures.h"
#include "sim/lane/trips/dwelling.h"
#include "sim/lane/trips/gates.h"

#include <stdlib.h>

static const double look_ahead_interval = 0.25; /* s */
static const double urge_interval = 0.5;        /* s */
static const double retry_interval = 0.5;       /* s */
static const double sort_interval = 40;         /* s */
static const double longest_sleep = 120;        /* s, too short for any odometer to come round */
static const double notice_seconds = 4;         /* of driving, at which a driver asks */

static void begin_step(struct kerb_lane_engine *traffic)
{
    struct motion *motion = &traffic->motion;
    struct kinematics *spare = motion->before;
    motion->before = motion->now;
    motion->now = spare;
    motion->step = traffic->core->steps;
    traffic->core->tally.updates += traffic->running + traffic->parked.count;
    kerb_partitions_supply(traffic);
}

static void move(struct kerb_engine *engine)
{
    struct kerb_lane_engine *traffic = (struct kerb_lane_engine *)engine;
    kerb_gates_heed(traffic);
    kerb_lights_show(traffic); /* while the odometers of the last step are still the present ones */
    begin_step(traffic);
    kerb_for_each_slot_range(traffic, kerb_slot_range_move);
    kerb_for_each_slot_range(traffic, kerb_slot_range_wake);
    kerb_for_each_partition(traffic, kerb_partition_look_ahead);
    if (kerb_is_surveying(traffic->core))
        kerb_delays_report(traffic);
}

static void plan(struct kerb_engine *engine)
{
    struct kerb_lane_engine *traffic = (struct kerb_lane_engine *)engine;
    kerb_dwelling_pull_out(traffic);
    kerb_clearance_update(traffic);
    kerb_passing_update(traffic);
    kerb_partition_finish(root_partition(&traffic->partitioning));
    kerb_partitions_count(traffic);
    if (!traffic->core->out_of_memory)
        kerb_fleet_sort(traffic);
}

static void free_lanes(struct kerb_engine *engine)
{
    struct kerb_lane_engine *traffic = (struct kerb_lane_engine *)engine;
    for (uint32_t i = 0; i < traffic->leavers.count; i++)
        kerb_itinerary_free(&traffic->leavers.items[i].itinerary);
    kerb_fleet_free_parked(traffic);
    kerb_fleet_free(traffic);
    kerb_partitions_free(traffic);
    kerb_roads_free(&traffic->roads);
    kerb_clearance_free(traffic);
    kerb_passing_free(traffic);
    kerb_groups_free(&traffic->signalled);
    kerb_precedence_free(&traffic->precedence);
    void *arrays[] = {traffic->occupancies.items,
                      traffic->waits.items,
                      traffic->space_reservations,
                      traffic->first_hints,
                      traffic->hints,
                      traffic->limits,
                      traffic->leavers.items,
                      traffic->parked.items,
                      traffic->call_states.items,
                      traffic};
    for (uint32_t i = 0; i < KERB_COUNT_OF(arrays); i++)
        free(arrays[i]);
}

static const struct kerb_engine_calls calls = {
    .move = move,
    .hand_over = kerb_lanes_hand_over,
    .insert = kerb_lanes_insert,
    .plan = plan,
    .sample = kerb_lanes_sample,
    .archive = kerb_lanes_archive,
    .free = free_lanes,
    .room = kerb_lanes_room,
    .take = kerb_lanes_take,
    .threat = kerb_lanes_threat,
    .heed = kerb_lanes_heed,
    .replan = kerb_lanes_replan,
    .control = &kerb_lanes_control,
};

static double steepest_climb(const struct kerb_network *network)
{
    double steepest = 0;
    for (const struct kerb_station *at = network->stations.items + 1; at < KERB_END_OF(network->stations);
         at++)
        if (at->z > at[-1].z && at->position > 0)
            steepest = kerb_max(steepest, (at->z - at[-1].z) / (at->position - at[-1].position));
    return steepest;
}

/* For those who stand on the road at the start. Growing later would hold two copies for a while, and
 * occupancies take no memory until they are used. */
static bool make_room(struct kerb_lane_engine *traffic)
{
    const struct kerb_demand *demand = traffic->core->demand;
    size_t count = 0;
    for (uint32_t trip = 0; trip < demand->trips.count; trip++)
        count += demand->trips.items[trip].form == KERB_TRIP_PLACED;
    return kerb_fleet_reserve(traffic, blocks_for(count)) &&
           KERB_RESERVE_LINES(traffic->occupancies, 3 * count);
}

struct kerb_engine *kerb_lanes_create(struct kerb_junctions *junctions)
{
    struct kerb_core *core = junctions->core;
    const struct kerb_parameters *parameters = core->parameters;
    struct kerb_lane_engine *traffic;
    if (!KERB_ALLOCATE(traffic, 1))
        return NULL;
    *traffic = (struct kerb_lane_engine){
        .engine = {&calls},
        .core = core,
        .junctions = junctions,
        .network = core->network,
        .offside = core->world->graph.side == KERB_DRIVE_RIGHT ? 1 : -1,
        .steepest = steepest_climb(core->network),
        .careful_speed = (float)kerb_min(parameters->change.kerbside_passing_speed,
                                         parameters->change.queue_passing_speed),
        .move = kerb_has_avx2() && !core->settings.plain ? kerb_move_avx2 : kerb_move_plain,
        .intervals = {kerb_steps_in(core, look_ahead_interval),
                      kerb_steps_in(core, parameters->change.interval),
                      kerb_steps_in(core, kerb_min(parameters->change.interval, urge_interval)),
                      kerb_steps_in(core, retry_interval), kerb_steps_in(core, sort_interval),
                      kerb_steps_in(core, longest_sleep)},
    };
    /* Round a shared street, a run in cells has lanes too. */
    enum kerb_driver_model model =
        core->settings.model == KERB_MODEL_NASCH ? KERB_MODEL_IDM_PLUS : core->settings.model;
    traffic->motion.following =
        following_with(model, core->settings.step, parameters->coolness, parameters->relaxed_reach);
    traffic->motion.notice = (struct notice){
        (float)notice_seconds, (float)(2 * traffic->intervals.look_ahead * core->settings.step)};
    if (kerb_roads_create(&traffic->roads, junctions) && kerb_queues_create(traffic) &&
        kerb_partitions_create(traffic) && kerb_clearance_create(traffic) && kerb_passing_create(traffic) &&
        kerb_lights_create(traffic) &&
        kerb_precedence_create(&traffic->precedence, core->demand->trips.count) && make_room(traffic))
        return &traffic->engine;
    free_lanes(&traffic->engine);
    return NULL;
}
