/* The slots that vehicles live in. */
#include "sim/lane/state/fleet.h"
#include "demand/traits.h"

#include <stdlib.h>

void kerb_fleet_park(struct kerb_lane_engine *traffic, uint32_t slot)
{
    uint32_t odometer = odometer_of(traffic, slot);
    traffic->vehicles[slot].trip = KERB_NONE;
    traffic->motion.now[slot] = traffic->motion.before[slot] = (struct kinematics){odometer, .braking = 1};
    for (int i = 0; i < LEADER_COUNT; i++)
        MOTION_OF(traffic, slot, leaders[i].slot) = slot;
    MOTION_OF(traffic, slot, stop_at) = odometer;
    MOTION_OF(traffic, slot, desired_speed) = 1;
}

bool kerb_fleet_reserve(struct kerb_lane_engine *traffic, size_t blocks)
{
    size_t before = traffic->block_capacity;
    if (blocks <= before)
        return true;
    size_t after = blocks > before + before / 2 ? blocks : before + before / 2;
    struct motion *motion = &traffic->motion;
    if (after > UINT32_MAX / KERB_BLOCK ||
        !kerb_lines_grow(&traffic->vehicles, before, after, KERB_BLOCK * sizeof *traffic->vehicles) ||
        !kerb_lines_grow(&traffic->sample_caches, before, after,
                         KERB_BLOCK * sizeof *traffic->sample_caches) ||
        !kerb_lines_grow(&motion->before, before, after, KERB_BLOCK * sizeof *motion->before) ||
        !kerb_lines_grow(&motion->now, before, after, KERB_BLOCK * sizeof *motion->now) ||
        !kerb_lines_grow(&motion->blocks, before, after, sizeof *motion->blocks) ||
        !kerb_lines_grow(&motion->alarms, before, after, sizeof *motion->alarms))
        return false;
    traffic->block_capacity = (uint32_t)after;
    for (size_t slot = before * KERB_BLOCK; slot < after * KERB_BLOCK; slot++)
        kerb_fleet_park(traffic, (uint32_t)slot);
    return true;
}

void kerb_fleet_free_parked(struct kerb_lane_engine *traffic)
{
    for (uint32_t i = 0; i < traffic->parked.count; i++)
        kerb_itinerary_free(&traffic->parked.items[i].traveller.itinerary);
    traffic->parked.count = 0;
}

void kerb_fleet_free(struct kerb_lane_engine *traffic)
{
    for (uint32_t slot = 0; slot < traffic->block_capacity * KERB_BLOCK; slot++)
        if (traffic->vehicles[slot].trip != KERB_NONE)
            kerb_itinerary_free(&traffic->vehicles[slot].route);
    void *arrays[] = {traffic->vehicles,   traffic->sample_caches, traffic->motion.before,
                      traffic->motion.now, traffic->motion.blocks, traffic->motion.alarms};
    for (uint32_t i = 0; i < KERB_COUNT_OF(arrays); i++)
        free(arrays[i]);
}

static void draw_driver(struct kerb_lane_engine *traffic, uint32_t slot)
{
    struct vehicle *vehicle = &traffic->vehicles[slot];
    const struct kerb_core *core = traffic->core;
    struct kerb_traits driver = kerb_trip_traits(
        core->demand, core->parameters, &core->demand->trips.items[vehicle->trip], core->settings.seed);
    vehicle->desired_speed = vehicle->top_speed = driver.desired_speed;
    vehicle->limit_factor = driver.limit_factor;
    vehicle->grip = sqrtf(driver.cornering);
    vehicle->politeness = driver.politeness;
    vehicle->approach = kerb_approach_of(driver.patience, driver.caution, driver.lag);
    vehicle->threshold = driver.threshold;
    traffic->motion.now[slot].braking = driver.braking;
    MOTION_OF(traffic, slot, min_gap) = driver.min_gap;
    MOTION_OF(traffic, slot, acceleration) = driver.acceleration;
    MOTION_OF(traffic, slot, headway) = vehicle->usual_headway = driver.headway;
    MOTION_OF(traffic, slot, most_accel) = INFINITY;
    MOTION_OF(traffic, slot, caution) = 0.5F / sqrtf(driver.acceleration * driver.braking);
    /* In the relaxed model a standing driver's urge to go and to brake balance further back. */
    double balance =
        traffic->motion.following.form.relaxed_reach > 0 ? sqrtf(driver.braking / driver.acceleration) : 1;
    vehicle->standing_gap = (float)kerb_max(driver.min_gap * kerb_max(balance, 1), KERB_LEAST_GAP);
}

/* KERB_NONE if the slot range is full. */
static uint32_t open_block(const struct kerb_lane_engine *traffic, struct slot_range *slot_range)
{
    while (slot_range->open_block < slot_range->end_block &&
           traffic->motion.alarms[slot_range->open_block].occupied == UINT8_MAX)
        slot_range->open_block++;
    return slot_range->open_block < slot_range->end_block ? slot_range->open_block : KERB_NONE;
}

static uint32_t take_slot(struct kerb_lane_engine *traffic, uint32_t lane)
{
    const struct partitioning *partitioning = &traffic->partitioning;
    uint32_t junction = lane_at(traffic, lane)->junction;
    struct slot_range *last = &partitioning->slot_ranges[partitioning->leaf_count - 1];
    uint32_t block = KERB_NONE;
    for (struct slot_range *slot_range =
             &partitioning->slot_ranges[partition_for(partitioning, (struct span){junction, junction}) / 2];
         slot_range <= last && block == KERB_NONE; slot_range++)
        block = open_block(traffic, slot_range);
    if (block == KERB_NONE) {
        if (!kerb_got_memory(traffic->core, kerb_fleet_reserve(traffic, (size_t)last->end_block + 1)))
            return KERB_NONE;
        block = last->end_block++;
    }
    uint8_t *occupied = &traffic->motion.alarms[block].occupied;
    uint32_t seat = (uint32_t)__builtin_ctz(~(unsigned)*occupied);
    *occupied |= (uint8_t)(1U << seat);
    return block * KERB_BLOCK + seat;
}

uint32_t kerb_fleet_add(struct kerb_lane_engine *traffic, const struct kerb_itinerary *itinerary,
                        uint32_t lane)
{
    if (itinerary->calls_left && itinerary->trip >= traffic->call_states.count &&
        !kerb_got_memory(traffic->core, KERB_RESIZE(traffic->call_states, (size_t)itinerary->trip + 1)))
        return KERB_NONE;
    uint32_t slot = take_slot(traffic, lane);
    if (slot == KERB_NONE)
        return KERB_NONE;
    const struct kerb_demand *demand = traffic->core->demand;
    const struct kerb_vehicle_parameters *body =
        kerb_trip_vehicle(demand, &demand->trips.items[itinerary->trip]);
    traffic->sample_caches[slot] = (struct sample_cache){0};
    traffic->vehicles[slot] = (struct vehicle){
        .trip = itinerary->trip,
        .first = KERB_NONE,
        .shadow = KERB_NONE,
        .waits = KERB_NONE,
        .held_speed = INFINITY,
        .size = (uint8_t)kerb_vehicle_size(body),
        .partition = (uint8_t)traffic->partitioning.leaf_count,
        .route = *itinerary,
        .half_length = (float)body->length / 2,
        .power = (float)body->power,
        .shuns_fast_lane = body->fast_lane == 0,
        .entered = traffic->core->now,

        .travelled_at = odometer_of(traffic, slot),
        .rested_step = traffic->core->steps,
        .beside = {KERB_NONE, KERB_NONE},
        .courtesy.began = -NEVER,

        .dawdle_step = traffic->core->steps,
    };
    draw_driver(traffic, slot);
    return slot;
}

void kerb_fleet_remove(struct kerb_lane_engine *traffic, uint32_t slot)
{
    uint32_t block = slot / KERB_BLOCK;
    kerb_itinerary_free(&traffic->vehicles[slot].route);
    kerb_fleet_park(traffic, slot);
    traffic->motion.alarms[block].occupied &= (uint8_t) ~(1U << slot % KERB_BLOCK);
    struct slot_range *slot_range = traffic->partitioning.slot_ranges;
    while (block >= slot_range->end_block)
        slot_range++;
    if (block < slot_range->open_block)
        slot_range->open_block = block;
}
