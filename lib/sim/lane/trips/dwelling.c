/* A vehicle keeps its place in the lane's queue until it stands in a bay, and takes one again as it sets off
 * from there. A bay holds one, so a second halts in the lane beside it. */
#include "sim/lane/trips/dwelling.h"
#include "net/bays.h"
#include "sim/lane/driving/lane_plan.h"
#include "sim/lane/driving/passes.h"
#include "sim/lane/poses/samples.h"
#include "sim/lane/trips/departures.h"
#include "sim/lane/trips/gates.h"
#include "sim/lane/trips/progress.h"

static const double at_its_place = 0.3; /* m */

static bool is_taken(const struct kerb_lane_engine *traffic, uint32_t bay)
{
    for (uint32_t i = 0; i < traffic->parked.count; i++)
        if (traffic->parked.items[i].bay == bay)
            return true;
    for (uint32_t index = lane_at(traffic, traffic->network->bays.items[bay].lane)->head; index != KERB_NONE;
         index = occupancy_at(traffic, index)->behind) {
        const struct vehicle *other = &traffic->vehicles[occupancy_at(traffic, index)->vehicle];
        if (other->calls & CALL_BERTH && call_of(traffic, other)->bay == bay)
            return true;
    }
    return false;
}

/* Whether it can still turn in, and is sure to get to the berth and to be able to set off from there. */
static bool can_berth(const struct kerb_lane_engine *traffic, const struct occupancy *occupancy,
                      const struct kerb_bay *bay)
{
    const struct vehicle *vehicle = &traffic->vehicles[occupancy->vehicle];
    struct kerb_stretch reach = kerb_bay_reach(bay, vehicle->half_length);
    struct kerb_stretch storage =
        kerb_storage(traffic->core, bay->lane, vehicle->size, traffic->core->largest);
    double berth = bay->stretch.to - vehicle->half_length;
    double position = position_of(traffic, occupancy);
    double end = vehicle->plan.required.count ? vehicle->plan.change_by
                                              : metres_between(occupancy->origin, occupancy->line);
    return berth - vehicle->half_length >= bay->stretch.from && position <= reach.from &&
           berth - at_its_place >= storage.from && berth <= kerb_min(storage.to, end) &&
           !(lane_at(traffic, bay->lane)->flags & LANE_GATED) && vehicle->shadow == KERB_NONE &&
           berth - position >= braking_distance(traffic, occupancy->vehicle, 0) &&
           !(traffic->passes && kerb_is_in_a_pass(traffic, occupancy));
}

static void steer_by(struct kerb_lane_engine *traffic, uint32_t slot, uint32_t bay)
{
    struct vehicle *vehicle = &traffic->vehicles[slot];
    vehicle->calls |= CALL_IN_BAY;
    call_of(traffic, vehicle)->bay = bay;
    call_of(traffic, vehicle)->bay_origin = occupancy_at(traffic, vehicle->last)->origin;
    traffic->sample_caches[slot] = (struct sample_cache){0};
}

static void seek_bay(struct kerb_lane_engine *traffic, uint32_t slot, const struct kerb_call *call)
{
    struct vehicle *vehicle = &traffic->vehicles[slot];
    const struct occupancy *last = occupancy_at(traffic, vehicle->last);
    for (const struct kerb_bay *bay = kerb_bays_from(traffic->network, last->lane);
         last->leg == call->leg && kerb_bay_is_on(traffic->network, bay, last->lane); bay++) {
        uint32_t index = (uint32_t)(bay - traffic->network->bays.items);
        if (bay->stop != call->stop || !can_berth(traffic, last, bay) || is_taken(traffic, index))
            continue;
        steer_by(traffic, slot, index);
        vehicle->calls |= CALL_BERTH;
        call_of(traffic, vehicle)->at = last->origin + ticks_of(bay->stretch.to - vehicle->half_length);
        kerb_lane_plan(traffic, slot);
    }
}

static enum outcome park(struct partition *partition, uint32_t slot)
{
    struct kerb_lane_engine *traffic = partition->traffic;
    struct vehicle *vehicle = &traffic->vehicles[slot];
    struct parked parked = {kerb_traveller_of(traffic, slot), kerb_lane_sample_of(traffic, slot),
                            call_of(traffic, vehicle)->leave_at, call_of(traffic, vehicle)->bay};
    parked.traveller.itinerary.calls_left--;
    parked.sample.accel = 0;
    if (!kerb_got_memory(traffic->core, KERB_PUSH(traffic->parked, parked)))
        return DONE;
    vehicle->route = (struct kerb_itinerary){0};
    kerb_progress_remove(partition, slot);
    return REFUSED;
}

static bool has_halted(const struct kerb_lane_engine *traffic, uint32_t slot, const struct kerb_call *call)
{
    const struct vehicle *vehicle = &traffic->vehicles[slot];
    double distance = distance_to(traffic, slot, call_of(traffic, vehicle)->at);
    if (vehicle->calls & CALL_BERTH)
        return speed_of(traffic, slot) == 0 && distance <= at_its_place;
    bool in_its_lane =
        vehicle->shadow == KERB_NONE &&
        vehicle->plan.best == lane_at(traffic, occupancy_at(traffic, vehicle->last)->lane)->number;
    return speed_of(traffic, slot) < KERB_CALLING_SPEED &&
           distance <=
               (in_its_lane ? kerb_call_slack(traffic->core, call, 2 * vehicle->half_length) : at_its_place);
}

static enum outcome begin(struct partition *partition, uint32_t slot)
{
    struct kerb_lane_engine *traffic = partition->traffic;
    struct vehicle *vehicle = &traffic->vehicles[slot];
    if (!partition->is_root)
        return DEFERRED;
    call_of(traffic, vehicle)->leave_at =
        kerb_call_begin(traffic->core, &vehicle->route, traffic->core->now, vehicle->calls & CALL_BERTH);
    if (vehicle->calls & CALL_BERTH)
        return park(partition, slot);
    vehicle->calls |= CALL_DWELLING;
    call_of(traffic, vehicle)->at = odometer_of(traffic, slot);
    vehicle->intent.side = 0;
    vehicle->entered += call_of(traffic, vehicle)->leave_at - traffic->core->now; /* it is no jam */
    return DONE;
}

enum outcome kerb_dwelling_update(struct partition *partition, uint32_t slot)
{
    struct kerb_lane_engine *traffic = partition->traffic;
    struct vehicle *vehicle = &traffic->vehicles[slot];
    if (vehicle->calls & CALL_IN_BAY &&
        -distance_to(traffic, slot, call_of(traffic, vehicle)->bay_origin) >
            kerb_bay_reach(&traffic->network->bays.items[call_of(traffic, vehicle)->bay],
                           vehicle->half_length)
                .to) {
        vehicle->calls &= (uint8_t)~CALL_IN_BAY;
        traffic->sample_caches[slot] = (struct sample_cache){0};
    }
    if (vehicle->calls & CALL_DWELLING && traffic->core->now >= call_of(traffic, vehicle)->leave_at) {
        vehicle->route.calls_left--;
        vehicle->calls &= CALL_IN_BAY;
        vehicle->known.count = 0;
        kerb_lane_plan(traffic, slot);
        return DONE;
    }
    if ((vehicle->calls & (CALL_AHEAD | CALL_DWELLING)) != CALL_AHEAD)
        return DONE;
    const struct kerb_call *call = kerb_call_due(traffic->core, &vehicle->route, UINT32_MAX);
    if (call->bay && !(vehicle->calls & CALL_IN_BAY))
        seek_bay(traffic, slot, call);
    return has_halted(traffic, slot, call) ? begin(partition, slot) : DONE;
}

void kerb_dwelling_pull_out(struct kerb_lane_engine *traffic)
{
    uint32_t kept = 0;
    for (uint32_t i = 0; i < traffic->parked.count; i++) {
        struct parked *parked = &traffic->parked.items[i];
        bool ready = traffic->core->now >= parked->leave_at;
        uint32_t slot =
            ready ? kerb_departure_resume(traffic, &parked->traveller, parked->leave_at) : KERB_NONE;
        uint8_t indicator = traffic->offside > 0 ? KERB_LIGHT_LEFT : KERB_LIGHT_RIGHT;
        parked->sample.lights = KERB_LIGHT_BRAKE | (ready ? indicator : 0);
        if (slot == KERB_NONE)
            traffic->parked.items[kept++] = *parked;
        else
            steer_by(traffic, slot, parked->bay);
    }
    traffic->parked.count = kept;
}
