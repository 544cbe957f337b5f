/* Tells the survey of jams how long each slow vehicle has been held up. */
#include "sim/lane/delays.h"
#include "sim/lane/trips/progress.h"

static void survey_vehicle(struct kerb_lane_engine *traffic, struct slot_range *slot_range, uint32_t slot)
{
    const struct vehicle *vehicle = &traffic->vehicles[slot];
    kerb_progress_note(traffic, slot);
    if (traffic->core->now - vehicle->entered <= KERB_ORDINARY_WAIT)
        return;
    const struct occupancy *occupancy = occupancy_at(traffic, vehicle->occupancy);
    const struct lane *lane = lane_at(traffic, occupancy->lane);
    double speed = cruising_speed(vehicle, lane->speed_limit, INFINITY);
    double lost =
        traffic->core->now - vehicle->entered - kerb_max(position_of(traffic, occupancy), 0) / speed;
    if (speed_of(traffic, slot) <= speed / 3 && lost > KERB_ORDINARY_WAIT)
        kerb_got_memory(traffic->core,
                        KERB_PUSH(slot_range->delays, (struct delay){lane->link, (float)lost}));
}

void kerb_delays_survey(struct kerb_lane_engine *traffic, struct slot_range *slot_range)
{
    for (uint32_t block = slot_range->first_block; block < slot_range->end_block; block++) {
        for (unsigned slots = traffic->motion.alarms[block].occupied; slots; slots &= slots - 1) {
            uint32_t slot = block * KERB_BLOCK + (uint32_t)__builtin_ctz(slots);
            if (speed_of(traffic, slot) <= MOTION_OF(traffic, slot, desired_speed) / 2)
                survey_vehicle(traffic, slot_range, slot);
        }
    }
}

void kerb_delays_report(struct kerb_lane_engine *traffic)
{
    const struct partitioning *partitioning = &traffic->partitioning;
    for (struct slot_range *slot_range = partitioning->slot_ranges;
         slot_range < partitioning->slot_ranges + partitioning->leaf_count; slot_range++) {
        for (uint32_t i = 0; i < slot_range->delays.count; i++)
            kerb_jams_note_slow(&traffic->core->jams, slot_range->delays.items[i].link,
                                slot_range->delays.items[i].lost);
        slot_range->delays.count = 0;
    }
}
