/* Works out where a vehicle is in the world and what it shows. Only steps that are written need this. */
#include "sim/lane/stages.h"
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
static double blend_change(const struct kerb_traffic *traffic, uint32_t slot, struct kerb_sample *at)
{
    const struct vehicle *vehicle = &traffic->vehicles[slot];
    uint32_t old_lane = place_at(traffic, vehicle->ghost)->lane;
    double abreast =
        kerb_lane_abreast(traffic->network, place_at(traffic, vehicle->first)->lane, at->position, old_lane);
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

static void pose(const struct kerb_traffic *traffic, uint32_t slot, struct kerb_sample *sample)
{
    const struct vehicle *vehicle = &traffic->vehicles[slot];
    double curvature = kerb_pose_on_line(traffic->network, sample);
    if (vehicle->ghost != KERB_NONE) {
        bool outwards = place_at(traffic, vehicle->first)->lane > place_at(traffic, vehicle->ghost)->lane;
        sample->lights = (sample->lights & KERB_LIGHT_BRAKE) |
                         indicator_towards(outwards ? traffic->offside : -traffic->offside);
        curvature += blend_change(traffic, slot, sample);
    }
    sample->wheel_angle = kerb_wheel_angle(2 * vehicle->half_length, curvature);
    if (traffic->turnings[slot].tows)
        kerb_trailer_pose(traffic, slot, sample);
    sample->unposed = false;
}

static uint8_t indicator_for(const struct kerb_traffic *traffic, unsigned turn)
{
    const uint8_t indicators[KERB_TURN_COUNT] = {[KERB_TURN_LEFT] = KERB_LIGHT_LEFT,
                                                 [KERB_TURN_RIGHT] = KERB_LIGHT_RIGHT,
                                                 [KERB_TURN_BACK] = indicator_towards(traffic->offside)};
    return indicators[turn];
}

/* Of the path by which the vehicle will leave its place's lane. */
static unsigned next_turn(const struct kerb_traffic *traffic, const struct place *place)
{
    const struct vehicle *vehicle = &traffic->vehicles[place->vehicle];
    if (place->leg + 1 >= vehicle->route.leg_count)
        return KERB_TURN_STRAIGHT;
    const struct lane *lane = lane_at(traffic, place->lane);
    uint32_t link = link_on_route(traffic, vehicle, place->leg + 1);
    unsigned turn = KERB_TURN_STRAIGHT;
    for (uint32_t i = lane->first_path; i < lane->first_path + lane->path_count; i++)
        turn = path_at(traffic, i)->to_link == link ? path_at(traffic, i)->turn : turn;
    return turn;
}

static struct turning look_up(const struct kerb_traffic *traffic, const struct place *place)
{
    const struct vehicle *vehicle = &traffic->vehicles[place->vehicle];
    bool changing = vehicle->ghost != KERB_NONE;
    bool tows = vehicle->size == KERB_LONG && kerb_rig_of(traffic, vehicle).hitch > 0;
    if (!has_reached(traffic, place->vehicle, place->origin))
        return (struct turning){place->start,
                                place->origin - place->start,
                                traffic->network->lanes.count + place->path,
                                vehicle->trip,
                                indicator_for(traffic, path_at(traffic, place->path)->turn),
                                changing,
                                tows};
    return (struct turning){place->origin,
                            place->end - place->origin,
                            place->lane,
                            vehicle->trip,
                            indicator_for(traffic, next_turn(traffic, place)),
                            changing,
                            tows};
}

/* One look-up is a chain of loads that miss the cache, so all the vehicles take each link of it in turn. */
static void renew_turnings(const struct kerb_traffic *traffic, const uint32_t *slots, uint32_t count)
{
    const struct place *places[BATCH];
    for (uint32_t i = 0; i < count; i++) {
        __builtin_prefetch(&traffic->vehicles[slots[i]].route.legs);
        __builtin_prefetch(place_at(traffic, traffic->vehicles[slots[i]].place));
    }
    for (uint32_t i = 0; i < count; i++) {
        const struct place *place = places[i] = place_at(traffic, place_under(traffic, slots[i]));
        __builtin_prefetch(&lane_at(traffic, place->lane)->first_path);
        __builtin_prefetch(traffic->vehicles[slots[i]].route.legs + place->leg + 1);
        __builtin_prefetch(path_at(traffic, place->path == KERB_NONE ? 0 : place->path));
    }
    for (uint32_t i = 0; i < count; i++) {
        const struct lane *lane = lane_at(traffic, places[i]->lane);
        __builtin_prefetch(path_at(traffic, lane->first_path));
        __builtin_prefetch(path_at(traffic, lane->first_path + lane->path_count - (lane->path_count > 0)));
    }
    for (uint32_t i = 0; i < count; i++)
        traffic->turnings[slots[i]] = look_up(traffic, places[i]);
}

/* Whether a vehicle is on a path, near a turn or braking is a toss-up, so none of it is left to a branch. */
static inline void take_sample(const struct kinematics *state, const struct turning *turning,
                               uint32_t lane_count, struct kerb_sample *sample)
{
    uint32_t ticks = state->odometer - turning->start;
    ticks = ticks < turning->length ? ticks : turning->length;
    uint32_t near = (uint32_t)(turning->strip >= lane_count) |
                    (uint32_t)(turning->length - ticks < SIGNALLING_DISTANCE * TICKS_PER_METRE);
    uint32_t braking = (uint32_t)(state->accel < brake_light) | (uint32_t)(state->speed < standstill);
    sample->speed = state->speed;
    sample->accel = state->accel;
    sample->position = (float)metres_between(0, ticks);
    sample->lane = turning->strip;
    sample->agent = turning->trip;
    sample->lights = (uint8_t)(turning->lights * near | braking * KERB_LIGHT_BRAKE);
    sample->unposed = true;
}

static uint32_t sample_batch(const struct kerb_traffic *traffic, uint32_t first_block, uint32_t end_block,
                             bool posed, struct kerb_sample *samples)
{
    const struct kinematics *states = traffic->motion.now;
    const struct turning *turnings = traffic->turnings;
    uint32_t slots[BATCH];
    uint32_t stale[BATCH] = {0};
    uint32_t count = 0;
    uint32_t stale_count = 0;
    for (uint32_t block = first_block; block < end_block; block++)
        for (unsigned bits = traffic->motion.alarms[block].occupied; bits; bits &= bits - 1) {
            uint32_t slot = block * KERB_BLOCK + (uint32_t)__builtin_ctz(bits);
            slots[count++] = stale[stale_count] = slot;
            stale_count += (uint32_t)(states[slot].odometer - turnings[slot].start >= turnings[slot].length) |
                           turnings[slot].changing;
        }
    renew_turnings(traffic, stale, stale_count);
    for (uint32_t i = 0, lane_count = traffic->network->lanes.count; i < count; i++) {
        take_sample(&states[slots[i]], &turnings[slots[i]], lane_count, &samples[i]);
        if (posed || turnings[slots[i]].changing || turnings[slots[i]].tows)
            pose(traffic, slots[i], &samples[i]);
    }
    return count;
}

uint32_t kerb_lanes_sample(const struct kerb_engine *engine, bool posed, struct kerb_sample *samples)
{
    const struct kerb_traffic *traffic = (const struct kerb_traffic *)engine;
    uint32_t count = 0;
    for (uint32_t block = 0, end = block_count(&traffic->zoning); block < end; block += BATCH_BLOCKS)
        count += sample_batch(traffic, block, end - block < BATCH_BLOCKS ? end : block + BATCH_BLOCKS, posed,
                              samples + count);
    return count;
}
