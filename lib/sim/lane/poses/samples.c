/* Works out where a vehicle is in the world and what it shows. Only steps that are written need this. */
#include "sim/lane/poses/samples.h"
#include "net/bays.h"
#include "sim/lane/driving/passes.h"
#include "sim/lane/poses/trailers.h"
#include "track/pose.h"

static const float brake_light = -0.6F; /* m/s2 */
static const float standstill = 0.1F;   /* m/s */
enum {
    SIGNALLING_DISTANCE = 35, /* m before a turn */
    BATCH_BLOCKS = 32,
    BATCH = BATCH_BLOCKS * KERB_BLOCK
};

/* Eases the vehicle across from its old lane along a cubic, yawing to follow it. Returns the cubic's
 * curvature. */
static double blend_change(const struct kerb_lane_engine *traffic, uint32_t slot, struct kerb_sample *at)
{
    const struct vehicle *vehicle = &traffic->vehicles[slot];
    uint32_t old_lane = occupancy_at(traffic, vehicle->shadow)->lane;
    double abreast = kerb_lane_abreast(traffic->network, occupancy_at(traffic, vehicle->first)->lane,
                                       at->position, old_lane);
    struct kerb_station old = kerb_shape_at(traffic->network, shape_of(traffic, old_lane), abreast);
    struct kerb_vec across = {at->x - old.x, at->y - old.y};
    double length = metres_between(vehicle->change_from, vehicle->change_to);
    double done = -distance_to(traffic, slot, vehicle->change_from) / length;
    double share = done * done * (3 - 2 * done);
    double leftwards = kerb_cross(kerb_facing(at->heading), across);
    at->x = old.x + share * across.x;
    at->y = old.y + share * across.y;
    at->heading += (float)atan(leftwards * 6 * done * (1 - done) / length);
    return leftwards * 6 * (1 - 2 * done) / (length * length);
}

static uint8_t indicator_towards(double leftwards)
{
    return leftwards > 0 ? KERB_LIGHT_LEFT : KERB_LIGHT_RIGHT;
}

/* Swings the vehicle out of its lane and back along two cubics, showing each. Returns their curvature. */
static double blend_pass(const struct kerb_lane_engine *traffic, const struct pass *pass,
                         struct kerb_sample *at)
{
    bool returns = at->position > pass->in_from;
    double length = returns ? -pass->in_length : pass->out_length;
    double start = returns ? pass->in_from + pass->in_length : pass->out_from;
    double done = kerb_clamp((at->position - start) / length, 0, 1);
    double leftwards = traffic->offside * pass->offset;
    struct kerb_vec place =
        kerb_along((struct kerb_vec){at->x, at->y}, kerb_left_of(kerb_facing(at->heading)),
                   leftwards * done * done * (3 - 2 * done));
    at->x = place.x;
    at->y = place.y;
    at->heading += (float)atan(leftwards * 6 * done * (1 - done) / length);
    at->lights = (at->lights & KERB_LIGHT_BRAKE) | indicator_towards(returns ? -leftwards : leftwards);
    return done < 1 ? leftwards * 6 * (1 - 2 * done) / (length * length) : 0;
}

static void blend_bay(const struct kerb_lane_engine *traffic, uint32_t slot, struct kerb_sample *at)
{
    const struct vehicle *vehicle = &traffic->vehicles[slot];
    const struct kerb_bay *bay = &traffic->network->bays.items[call_of(traffic, vehicle)->bay];
    double position = -distance_to(traffic, slot, call_of(traffic, vehicle)->bay_origin);
    struct kerb_vec centre = {at->x, at->y};
    kerb_bay_steer(bay, position, vehicle->half_length, &centre, &at->heading);
    at->x = centre.x;
    at->y = centre.y;
    if (position > bay->stretch.from - SIGNALLING_DISTANCE)
        at->lights = (at->lights & KERB_LIGHT_BRAKE) |
                     indicator_towards(vehicle->calls & CALL_BERTH ? bay->offset : -bay->offset);
}

/* Of the vehicle on an occupancy's lane, or NULL. */
static const struct pass *pass_on(const struct kerb_lane_engine *traffic, const struct occupancy *occupancy)
{
    return traffic->passes ? kerb_pass_of(traffic, occupancy) : NULL;
}

static void pose(const struct kerb_lane_engine *traffic, uint32_t slot, struct kerb_sample *sample)
{
    const struct vehicle *vehicle = &traffic->vehicles[slot];
    double curvature = kerb_pose_on_line(traffic->network, sample);
    if (vehicle->shadow != KERB_NONE) {
        bool outwards =
            occupancy_at(traffic, vehicle->first)->lane > occupancy_at(traffic, vehicle->shadow)->lane;
        sample->lights = (sample->lights & KERB_LIGHT_BRAKE) |
                         indicator_towards(outwards ? traffic->offside : -traffic->offside);
        curvature += blend_change(traffic, slot, sample);
    }
    const struct pass *pass = traffic->sample_caches[slot].changing
                                  ? pass_on(traffic, occupancy_at(traffic, occupancy_under(traffic, slot)))
                                  : NULL;
    if (pass)
        curvature += blend_pass(traffic, pass, sample);
    sample->wheel_angle = kerb_wheel_angle(2 * vehicle->half_length, curvature);
    if (traffic->sample_caches[slot].tows)
        kerb_trailer_pose(traffic, slot, sample);
    if (vehicle->calls & CALL_IN_BAY)
        blend_bay(traffic, slot, sample);
    sample->unposed = false;
}

static uint8_t indicator_for(const struct kerb_lane_engine *traffic, unsigned turn)
{
    const uint8_t indicators[KERB_TURN_COUNT] = {[KERB_TURN_LEFT] = KERB_LIGHT_LEFT,
                                                 [KERB_TURN_RIGHT] = KERB_LIGHT_RIGHT,
                                                 [KERB_TURN_BACK] = indicator_towards(traffic->offside)};
    return indicators[turn];
}

/* Of the connection by which the vehicle will leave its occupancy's lane. */
static unsigned next_turn(const struct kerb_lane_engine *traffic, const struct occupancy *occupancy)
{
    const struct vehicle *vehicle = &traffic->vehicles[occupancy->vehicle];
    if (occupancy->leg + 1 >= vehicle->route.leg_count)
        return KERB_TURN_STRAIGHT;
    const struct lane *lane = lane_at(traffic, occupancy->lane);
    uint32_t link = link_on_route(traffic, vehicle, occupancy->leg + 1);
    unsigned turn = KERB_TURN_STRAIGHT;
    for (uint32_t i = lane->first_connection; i < lane->first_connection + lane->connection_count; i++)
        turn = connection_at(traffic, i)->to_link == link ? connection_at(traffic, i)->turn : turn;
    return turn;
}

static struct sample_cache look_up(const struct kerb_lane_engine *traffic, const struct occupancy *occupancy)
{
    const struct vehicle *vehicle = &traffic->vehicles[occupancy->vehicle];
    bool changing =
        vehicle->shadow != KERB_NONE || vehicle->calls & CALL_IN_BAY || pass_on(traffic, occupancy);
    bool tows = vehicle->size == KERB_LONG && kerb_rig_of(traffic, vehicle).hitch > 0;
    if (!has_reached(traffic, occupancy->vehicle, occupancy->origin))
        return (struct sample_cache){
            occupancy->start,
            occupancy->origin - occupancy->start,
            traffic->network->lanes.count + occupancy->connection,
            vehicle->trip,
            indicator_for(traffic, connection_at(traffic, occupancy->connection)->turn),
            changing,
            tows};
    return (struct sample_cache){occupancy->origin,
                                 occupancy->end - occupancy->origin,
                                 occupancy->lane,
                                 vehicle->trip,
                                 indicator_for(traffic, next_turn(traffic, occupancy)),
                                 changing,
                                 tows};
}

/* One look-up is a chain of loads that miss the cache, so all the vehicles take each link of it in turn. */
static void renew_sample_caches(const struct kerb_lane_engine *traffic, const uint32_t *slots, uint32_t count)
{
    const struct occupancy *occupancies[BATCH];
    for (uint32_t i = 0; i < count; i++) {
        __builtin_prefetch(&traffic->vehicles[slots[i]].route.legs);
        __builtin_prefetch(occupancy_at(traffic, traffic->vehicles[slots[i]].occupancy));
    }
    for (uint32_t i = 0; i < count; i++) {
        const struct occupancy *occupancy = occupancies[i] =
            occupancy_at(traffic, occupancy_under(traffic, slots[i]));
        __builtin_prefetch(&lane_at(traffic, occupancy->lane)->first_connection);
        __builtin_prefetch(traffic->vehicles[slots[i]].route.legs + occupancy->leg + 1);
        __builtin_prefetch(
            connection_at(traffic, occupancy->connection == KERB_NONE ? 0 : occupancy->connection));
    }
    for (uint32_t i = 0; i < count; i++) {
        const struct lane *lane = lane_at(traffic, occupancies[i]->lane);
        __builtin_prefetch(connection_at(traffic, lane->first_connection));
        __builtin_prefetch(connection_at(traffic, lane->first_connection + lane->connection_count -
                                                      (lane->connection_count > 0)));
    }
    for (uint32_t i = 0; i < count; i++)
        traffic->sample_caches[slots[i]] = look_up(traffic, occupancies[i]);
}

/* Whether a vehicle is on a connection, near a turn or braking is a toss-up, so none of it is left to a
 * branch. */
static inline void take_sample(const struct kinematics *state, const struct sample_cache *sample_cache,
                               uint32_t lane_count, struct kerb_sample *sample)
{
    uint32_t ticks = state->odometer - sample_cache->start;
    ticks = ticks < sample_cache->length ? ticks : sample_cache->length;
    uint32_t near = (uint32_t)(sample_cache->strip >= lane_count) |
                    (uint32_t)(sample_cache->length - ticks < SIGNALLING_DISTANCE * TICKS_PER_METRE);
    uint32_t braking = (uint32_t)(state->accel < brake_light) | (uint32_t)(state->speed < standstill);
    sample->speed = state->speed;
    sample->accel = state->accel;
    sample->position = (float)metres_between(0, ticks);
    sample->lane = sample_cache->strip;
    sample->agent = sample_cache->trip;
    sample->lights = (uint8_t)(sample_cache->lights * near | braking * KERB_LIGHT_BRAKE);
    sample->unposed = true;
}

static uint32_t sample_batch(const struct kerb_lane_engine *traffic, uint32_t first_block, uint32_t end_block,
                             bool posed, struct kerb_sample *samples)
{
    const struct kinematics *states = traffic->motion.now;
    const struct sample_cache *sample_caches = traffic->sample_caches;
    uint32_t slots[BATCH];
    uint32_t stale[BATCH] = {0};
    uint32_t count = 0;
    uint32_t stale_count = 0;
    for (uint32_t block = first_block; block < end_block; block++)
        for (unsigned bits = traffic->motion.alarms[block].occupied; bits; bits &= bits - 1) {
            uint32_t slot = block * KERB_BLOCK + (uint32_t)__builtin_ctz(bits);
            slots[count++] = stale[stale_count] = slot;
            stale_count +=
                (uint32_t)(states[slot].odometer - sample_caches[slot].start >= sample_caches[slot].length) |
                sample_caches[slot].changing;
        }
    renew_sample_caches(traffic, stale, stale_count);
    for (uint32_t i = 0, lane_count = traffic->network->lanes.count; i < count; i++) {
        take_sample(&states[slots[i]], &sample_caches[slots[i]], lane_count, &samples[i]);
        if (posed || sample_caches[slots[i]].changing || sample_caches[slots[i]].tows)
            pose(traffic, slots[i], &samples[i]);
    }
    return count;
}

uint32_t kerb_lanes_sample(const struct kerb_engine *engine, bool posed, struct kerb_sample *samples)
{
    const struct kerb_lane_engine *traffic = (const struct kerb_lane_engine *)engine;
    uint32_t count = 0;
    for (uint32_t block = 0, end = block_count(&traffic->partitioning); block < end; block += BATCH_BLOCKS)
        count += sample_batch(traffic, block, end - block < BATCH_BLOCKS ? end : block + BATCH_BLOCKS, posed,
                              samples + count);
    for (uint32_t i = 0; i < traffic->parked.count; i++)
        samples[count++] = traffic->parked.items[i].sample;
    return count;
}

struct kerb_sample kerb_lane_sample_of(const struct kerb_lane_engine *traffic, uint32_t slot)
{
    struct kerb_sample sample = {0};
    renew_sample_caches(traffic, &slot, 1);
    take_sample(&traffic->motion.now[slot], &traffic->sample_caches[slot], traffic->network->lanes.count,
                &sample);
    pose(traffic, slot, &sample);
    return sample;
}
