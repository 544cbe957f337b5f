/* What the stages of a draft have in common. */
#include "demand/draft.h"

#include "base/limits.h"

#include <string.h>

bool kerb_draft_reserve(struct kerb_draft *draft, double count, const char *cause, struct kerb_error *error)
{
    double total = draft->demand->trips.count + count;
    if (!(total <= KERB_MOST_TRIPS))
        return KERB_FAIL(error, "%s makes %.0f trips, and a run can have %d: ask for fewer", cause, total,
                         KERB_MOST_TRIPS);
    return KERB_RESERVE(draft->demand->trips, (size_t)total) || KERB_NO_MEMORY(error);
}

bool kerb_draft_name(struct kerb_draft *draft, struct kerb_trip *trip, const char *id)
{
    size_t size = strlen(id) + 1;
    trip->id = draft->demand->ids.count;
    if (!KERB_RESIZE(draft->demand->ids, trip->id + size))
        return false;
    memcpy(draft->demand->ids.items + trip->id, id, size);
    return true;
}

enum kerb_kind kerb_draft_draw_kind(const struct kerb_draft *draft, unsigned kinds,
                                    struct kerb_random *random)
{
    double total = 0;
    for (enum kerb_kind kind = KERB_CAR; kind < KERB_VEHICLE_KIND_COUNT; kind++)
        total += kinds & KERB_KIND_BIT(kind) ? draft->parameters->vehicles[kind].share : 0;
    double left = kerb_random_unit(random) * total;
    enum kerb_kind drawn = KERB_CAR;
    for (enum kerb_kind kind = KERB_CAR; kind < KERB_VEHICLE_KIND_COUNT && left >= 0; kind++) {
        if (kinds & KERB_KIND_BIT(kind)) {
            drawn = kind;
            left -= draft->parameters->vehicles[kind].share;
        }
    }
    return drawn;
}

uint32_t kerb_draft_starting_lane(const struct kerb_draft *draft, enum kerb_kind kind, uint32_t link)
{
    const struct kerb_link *road = &draft->network->links.items[link];
    if (!(road->access & KERB_KIND_BIT(kind)))
        return KERB_NONE;
    for (uint32_t lane = road->first_lane; lane < road->first_lane + road->lane_count; lane++)
        if (!kerb_stretch_is_empty(kerb_draft_hold(draft, kind, lane)))
            return lane;
    return KERB_NONE;
}

struct kerb_spot kerb_lane_spot(const struct kerb_network *network, uint32_t lane, double position)
{
    uint32_t link = network->lanes.items[lane].link;
    uint32_t kerbside = network->links.items[link].first_lane;
    if (lane != kerbside)
        position = kerb_lane_abreast(network, lane, position, kerbside);
    return (struct kerb_spot){link, (float)position};
}

struct kerb_vec kerb_lane_point(const struct kerb_network *network, uint32_t lane, double position)
{
    struct kerb_station station = kerb_shape_at(network, &network->lanes.items[lane].shape, position);
    return (struct kerb_vec){station.x, station.y};
}
