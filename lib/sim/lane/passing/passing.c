#include "sim/lane/passing/passing.h"
#include "sim/lane/driving/closures.h"
#include "sim/lane/passing/pass_plan.h"
#include "sim/lane/state/partition_tree.h"

#include <stdlib.h>

static const double decision_interval = 1; /* s */

/* Moves an occupancy up its queue, to just ahead of another. */
static void put_ahead(struct kerb_lane_engine *traffic, uint32_t index, uint32_t other)
{
    struct occupancy *own = occupancy_at(traffic, index);
    struct lane *lane = lane_at(traffic, own->lane);
    occupancy_at(traffic, own->ahead)->behind = own->behind;
    *(own->behind == KERB_NONE ? &lane->tail : &occupancy_at(traffic, own->behind)->ahead) = own->ahead;
    own->ahead = occupancy_at(traffic, other)->ahead;
    own->behind = other;
    *(own->ahead == KERB_NONE ? &lane->head : &occupancy_at(traffic, own->ahead)->behind) = index;
    occupancy_at(traffic, other)->ahead = index;
}

/* Closing a lane has everyone on it look ahead again. The closure of the passer's own side stops nobody, but
 * nobody sets off in it. */
static void pull_out(struct kerb_lane_engine *traffic, uint32_t index, const struct pass_plan *plan)
{
    struct passes *passes = traffic->passes;
    if (!kerb_got_memory(traffic->core, KERB_PUSH(passes->all, plan->pass)))
        return;
    struct pass *pass = &passes->all.items[passes->all.count - 1];
    struct kerb_stretch zone = pass->zones[OWN_SIDE];
    const struct kerb_closure closures[PASS_SIDES] = {{pass->lanes[OWN_SIDE], {zone, zone, zone}},
                                                      plan->oncoming};
    put_ahead(traffic, index, plan->foremost);
    for (int side = 0; side < PASS_SIDES; side++) {
        passes->counts[pass->lanes[side]]++;
        pass->closures[side] = kerb_road_close(traffic->core, &closures[side]);
    }
    traffic->sample_caches[occupancy_at(traffic, index)->vehicle] = (struct sample_cache){0};
    traffic->core->tally.driving.passes++;
}

/* Whether the foremost of those passed could follow the passer from here without braking to speak of. */
static bool is_clear_ahead(const struct kerb_lane_engine *traffic, const struct occupancy *passer)
{
    const struct occupancy *passed = occupancy_at(traffic, passer->behind);
    uint32_t slot = passed->vehicle;
    float speed = speed_of(traffic, slot);
    double gap = gap_between(traffic, passed, passer);
    if (gap < return_gap(&traffic->vehicles[slot], speed))
        return false;
    struct idm_driver driver = {MOTION_OF(traffic, slot, min_gap), MOTION_OF(traffic, slot, acceleration),
                                braking_of(traffic, slot), MOTION_OF(traffic, slot, headway),
                                MOTION_OF(traffic, slot, caution)};
    struct idm_leader leader = {(float)gap, speed_of(traffic, passer->vehicle), 0};
    return following_speed(traffic->motion.following, &driver, speed, 0, leader) >=
           speed - driver.braking / 2 * traffic->core->settings.step;
}

/* False once the pass is over. */
static bool carry_on(struct kerb_lane_engine *traffic, struct pass *pass)
{
    uint32_t index = kerb_passer_of(traffic, pass);
    if (index == KERB_NONE)
        return false;
    const struct occupancy *passer = occupancy_at(traffic, index);
    double position = position_of(traffic, passer);
    if (!pass->returning && position >= pass->out_from + pass->out_length &&
        (position >= pass->in_from || is_clear_ahead(traffic, passer))) {
        pass->in_from = kerb_min(pass->in_from, position);
        pass->returning = 1;
        kerb_lanes_heed(&traffic->engine, passer->lane);
    }
    return position < pass->in_from + pass->in_length;
}

static void finish(struct kerb_lane_engine *traffic, uint32_t number)
{
    struct passes *passes = traffic->passes;
    struct pass pass = passes->all.items[number];
    passes->all.items[number] = passes->all.items[--passes->all.count];
    for (int side = 0; side < PASS_SIDES; side++) {
        passes->counts[pass.lanes[side]]--;
        kerb_road_reopen(traffic->core, pass.closures[side]);
    }
}

/* Lists, in the order of their trips, the obstacles that have someone behind. */
static void list_obstacles(struct kerb_lane_engine *traffic)
{
    struct kerb_indices *obstacles = &traffic->passes->obstacles;
    obstacles->count = 0;
    if (!kerb_got_memory(traffic->core, KERB_RESERVE(*obstacles, (size_t)traffic->running + 1)))
        return;
    for (uint32_t block = 0; block < block_count(&traffic->partitioning); block++) {
        for (unsigned bits = traffic->motion.alarms[block].occupied; bits; bits &= bits - 1) {
            uint32_t slot = block * KERB_BLOCK + (uint32_t)__builtin_ctz(bits);
            if (!may_be_obstacle(traffic, slot))
                continue;
            const struct occupancy *occupancy = occupancy_at(traffic, traffic->vehicles[slot].last);
            struct obstacle obstacle;
            if (occupancy->behind != KERB_NONE && kerb_is_obstacle(traffic, occupancy, &obstacle)) {
                kerb_precedence_note(&traffic->precedence, traffic->vehicles[slot].trip, slot);
                obstacles->count++;
            }
        }
    }
    kerb_precedence_list(&traffic->precedence, obstacles->items);
}

static void try_to_pass(struct kerb_lane_engine *traffic, uint32_t slot)
{
    const struct occupancy *ahead = occupancy_at(traffic, traffic->vehicles[slot].last);
    struct obstacle obstacle;
    if (ahead->behind == KERB_NONE || !kerb_is_obstacle(traffic, ahead, &obstacle))
        return;
    const struct occupancy *own = occupancy_at(traffic, ahead->behind);
    struct pass_plan plan;
    if (kerb_pass_plan(traffic, own, &plan))
        pull_out(traffic, ahead->behind, &plan);
    else if (kerb_keep_back(traffic, own, ahead, obstacle) < INFINITY)
        wake(root_partition(&traffic->partitioning), own->vehicle);
}

void kerb_passing_update(struct kerb_lane_engine *traffic)
{
    struct passes *passes = traffic->passes;
    if (!passes)
        return;
    for (uint32_t number = passes->all.count; number-- > 0;)
        if (!carry_on(traffic, &passes->all.items[number]))
            finish(traffic, number);
    if (traffic->core->steps % kerb_steps_in(traffic->core, decision_interval) != 0)
        return;
    list_obstacles(traffic);
    for (uint32_t i = 0; i < passes->obstacles.count; i++)
        try_to_pass(traffic, passes->obstacles.items[i]);
}

static bool has_obstacles(const struct kerb_core *core)
{
    const struct kerb_demand *demand = core->demand;
    for (const struct kerb_trip *trip = demand->trips.items; trip < KERB_END_OF(demand->trips); trip++) {
        const struct kerb_trait *desired = &kerb_trip_vehicle(demand, trip)->desired_speed;
        double speed = trip->speed > 0 ? trip->speed : desired->mean - kerb_trait_reach(desired);
        if (trip->call_count > 0 || speed <= core->parameters->passing.slow_speed)
            return true;
    }
    return core->kinds & ~KERB_KIND_BIT(KERB_CAR);
}

/* One lane wide, and all of it this engine's. */
static bool is_plain(const struct kerb_core *core, uint32_t index)
{
    const struct kerb_link *link = &core->network->links.items[index];
    for (int name = 0; name < KERB_ENGINE_COUNT; name++)
        if (core->gates[name].positions && core->gates[name].positions[link->first_lane] < INFINITY)
            return false;
    return link->lane_count == 1 && !(link->flags & KERB_LINK_SINGLE_TRACK) &&
           link->road_class != KERB_MOTORWAY;
}

bool kerb_passing_create(struct kerb_lane_engine *traffic)
{
    const struct kerb_network *network = traffic->network;
    if (traffic->core->parameters->passing.allowed == 0 || !has_obstacles(traffic->core))
        return true;
    if (!KERB_ALLOCATE(traffic->passes, 1) ||
        !KERB_ALLOCATE(traffic->passes->opposites, network->lanes.count) ||
        !KERB_ALLOCATE(traffic->passes->counts, network->lanes.count))
        return false;
    for (uint32_t lane = 0; lane < network->lanes.count; lane++) {
        uint32_t link = network->lanes.items[lane].link;
        uint32_t opposite = network->links.items[link].opposite;
        traffic->passes->opposites[lane] =
            opposite != KERB_NONE && is_plain(traffic->core, link) && is_plain(traffic->core, opposite)
                ? network->links.items[opposite].first_lane
                : KERB_NONE;
    }
    return true;
}

void kerb_passing_archive(struct kerb_lane_engine *traffic, struct kerb_archive *archive)
{
    if (!traffic->passes)
        return;
    KERB_ARCHIVE_ARRAY(archive, traffic->passes->all);
    KERB_ARCHIVE_ITEMS(archive, traffic->passes->counts, traffic->network->lanes.count);
}

void kerb_passing_free(struct kerb_lane_engine *traffic)
{
    struct passes *passes = traffic->passes;
    if (!passes)
        return;
    void *arrays[] = {passes->all.items, passes->opposites, passes->counts, passes->obstacles.items, passes};
    for (uint32_t i = 0; i < KERB_COUNT_OF(arrays); i++)
        free(arrays[i]);
}
