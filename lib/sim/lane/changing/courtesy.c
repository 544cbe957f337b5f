/* Drivers who hold back so that another can change lane or set off. */
#include "sim/lane/changing/courtesy.h"
#include "sim/lane/changing/bodies.h"
#include "sim/lane/state/partition_tree.h"

static const double longest_courtesy =
    15;                          /* s at a near stand, after which a driver helps nobody for twice as long */
static const double ample = 1.5; /* times the room that comfortable braking takes */
enum {
    FOLLOWERS_ASKED = 8
};

bool kerb_will_let_in(const struct kerb_lane_engine *traffic, uint32_t slot, double gap, double speed,
                      double urgency)
{
    if (speed < CRAWL || gap >= ample * closing_distance(traffic, slot, speed))
        return true;
    const struct kerb_change_parameters *change = &traffic->core->parameters->change;
    struct kerb_random random =
        kerb_itinerary_random(traffic->core, &traffic->vehicles[slot].route, KERB_DRAW_YIELDING, 0);
    double willing =
        kerb_trait_draw(&change->yield_speed, &random) * (1 + traffic->vehicles[slot].politeness + urgency);
    double able = kerb_trait_draw(&change->yield_time, &random) * braking_of(traffic, slot);
    return speed_of(traffic, slot) - speed <= kerb_min(willing, able);
}

uint32_t kerb_find_helper(const struct kerb_lane_engine *traffic, uint32_t index, double rear, double speed,
                          double urgency)
{
    for (int asked = 0; index != KERB_NONE && asked < FOLLOWERS_ASKED;
         asked++, index = occupancy_at(traffic, index)->behind) {
        const struct occupancy *occupancy = occupancy_at(traffic, index);
        const struct vehicle *other = &traffic->vehicles[occupancy->vehicle];
        struct kerb_stretch storage = storage_at(traffic, occupancy);
        double limit = rear - other->half_length - other->standing_gap; /* of its centre */
        if (kerb_stretch_is_empty(storage) || (limit < storage.from && speed < FLOWING))
            break;
        double slack = is_courteous(traffic, other) ? other->standing_gap - KERB_LEAST_GAP : 0;
        double needed = is_courteous(traffic, other) ? 0.5 : 1;
        double courteous = traffic->core->now - other->courtesy.began;
        if (!occupancy->leaves && (courteous < longest_courtesy || courteous > 3 * longest_courtesy) &&
            limit + slack - position_of(traffic, occupancy) >=
                needed * closing_distance(traffic, occupancy->vehicle, speed) &&
            kerb_will_let_in(traffic, occupancy->vehicle, limit - position_of(traffic, occupancy), speed,
                             urgency))
            return index;
    }
    return KERB_NONE;
}

/* Whether a driver stands so close behind another that it holds up nobody by being courteous. */
static bool is_queued(const struct kerb_lane_engine *traffic, uint32_t slot)
{
    const double longest_opening = 20; /* m */
    const struct occupancy *own = occupancy_at(traffic, traffic->vehicles[slot].last);
    if (own->ahead == KERB_NONE)
        return false;
    const struct occupancy *ahead = occupancy_at(traffic, own->ahead);
    return !ahead->shadow && speed_of(traffic, ahead->vehicle) < CRAWL / 2 &&
           position_of(traffic, ahead) - position_of(traffic, own) < longest_opening;
}

void kerb_hold_back(struct partition *partition, uint32_t slot, uint32_t other, uint32_t offset,
                    double seconds)
{
    struct kerb_lane_engine *traffic = partition->traffic;
    struct courtesy *courtesy = &traffic->vehicles[slot].courtesy;
    double began = (float)traffic->core->now - courtesy->began < longest_courtesy &&
                           speed_of(traffic, slot) < CRAWL / 2 && !is_queued(traffic, slot)
                       ? courtesy->began
                       : traffic->core->now;
    *courtesy = (struct courtesy){traffic->core->now + seconds, (float)began, other,
                                  other == KERB_NONE ? KERB_NONE : traffic->vehicles[other].trip, offset};
    traffic->vehicles[slot].courteous = true;
    wake(partition, slot);
}
