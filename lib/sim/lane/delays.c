/* Tells the survey of jams how long each slow vehicle has been held up. */
#include "sim/lane/stages.h"

static void survey_vehicle(struct kerb_traffic *traffic, struct home *home, uint32_t slot)
{
    const struct vehicle *vehicle = &traffic->vehicles[slot];
    kerb_progress_note(traffic, slot);
    if (traffic->core->now - vehicle->entered <= KERB_ORDINARY_WAIT)
        return;
    const struct place *place = place_at(traffic, vehicle->place);
    const struct lane *lane = lane_at(traffic, place->lane);
    double speed = cruising_speed(vehicle, lane->speed_limit, INFINITY);
    double lost = traffic->core->now - vehicle->entered - kerb_max(position_of(traffic, place), 0) / speed;
    if (speed_of(traffic, slot) <= speed / 3 && lost > KERB_ORDINARY_WAIT)
        kerb_got_memory(traffic->core, KERB_PUSH(home->delays, (struct delay){lane->link, (float)lost}));
}

void kerb_delays_survey(struct kerb_traffic *traffic, struct home *home)
{
    for (uint32_t block = home->first_block; block < home->end_block; block++) {
        for (unsigned slots = traffic->motion.alarms[block].occupied; slots; slots &= slots - 1) {
            uint32_t slot = block * KERB_BLOCK + (uint32_t)__builtin_ctz(slots);
            if (speed_of(traffic, slot) <= MOTION_OF(traffic, slot, desired_speed) / 2)
                survey_vehicle(traffic, home, slot);
        }
    }
}

void kerb_delays_report(struct kerb_traffic *traffic)
{
    const struct zoning *zoning = &traffic->zoning;
    for (struct home *home = zoning->homes; home < zoning->homes + zoning->leaf_count; home++) {
        for (uint32_t i = 0; i < home->delays.count; i++)
            kerb_jams_note_slow(&traffic->core->jams, home->delays.items[i].link, home->delays.items[i].lost);
        home->delays.count = 0;
    }
}
